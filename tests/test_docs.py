"""Runs the examples in the docs, and compares what they print with what the page shows.

A block with a title is a file. An `sh` block is commands, an `sql` block is a query, and a
`text` block is the output of the block before it.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from harness import DOCS_BLOCK, REPOSITORY

from pyengine._runner.project.macros import package_macros

PAGES = ["tutorial.md", "macros.md", "files.md", "edit_rules.md", "repair.md"]


def outputs(page, project, monkeypatch):
    """Each `text` block of a page, with what was really printed."""
    monkeypatch.chdir(project.folder)
    for folder in ("models", "seeds"):
        Path(folder).mkdir()
    printed = ""
    for language, title, body in DOCS_BLOCK.findall(page):
        if title:
            Path(title).write_text(body)
        elif language == "text":
            yield body, printed
        elif language == "sql":
            query = f"select * from ({body}) order by 1"
            printed = project.run("show", "--inline", query, "--limit", "-1").text
        elif language == "sh":
            for program, *words in map(shlex.split, body.replace("\\\n", "").splitlines()):
                if program == "cd":
                    monkeypatch.chdir(words[0])
                elif program == "cp":
                    Path(words[1], Path(words[0]).name).write_text(Path(words[0]).read_text())
                elif program == "cat":
                    printed = Path(words[0]).read_text()
                else:
                    outcome = project.command(*words)
                    assert (program, outcome.code) == ("duckdeck", 0), outcome.text
                    printed = outcome.text


@pytest.mark.parametrize("name", PAGES)
def test_a_pages_examples_print_what_it_shows(name, project, monkeypatch):
    compared = list(outputs((REPOSITORY / "docs" / name).read_text(), project, monkeypatch))
    assert compared
    for shown, printed in compared:
        assert shown.strip() == printed.strip()


def test_the_python_examples_run(project, monkeypatch):
    monkeypatch.chdir(project.folder.parent)
    assert project.command("init", "study").code == 0
    blocks = DOCS_BLOCK.findall((REPOSITORY / "docs/python.md").read_text())
    exec("\n".join(body for language, _, body in blocks if language == "python"), names := {})
    assert names.keys() >= {"filled", "status", "results"}


def test_the_readmes_survey_is_completed_as_shown(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    shutil.copytree(REPOSITORY / "examples", "examples", ignore=shutil.ignore_patterns("cps"))
    [_, (*_, command), (*_, shown), *_] = DOCS_BLOCK.findall((REPOSITORY / "README.md").read_text())
    assert (
        project.command(*shlex.split(command.replace("\\\n", ""))[1:]).text.strip() == shown.strip()
    )


@pytest.mark.slow
def test_the_examples_of_complete_run(monkeypatch):
    monkeypatch.chdir(REPOSITORY)
    blocks = DOCS_BLOCK.findall((REPOSITORY / "docs/complete.md").read_text())
    exec("\n".join(body for language, _, body in blocks if language == "python"), names := {})
    assert names["figures"].std_error[0] > names["figures"].naive_std_error[0]
    assert names["filled"].savings.notna().all()


def test_the_reference_names_every_public_macro_and_argument():
    page = (REPOSITORY / "docs/macros.md").read_text()
    for name, macro in package_macros().items():
        if not name.startswith("_"):
            assert f"## {name.removeprefix('test_')}\n" in page
            assert [word for word in macro.parameters if f"`{word}`" not in page] in (
                [],
                ["model"],
                ["model", "column_name"],
            )


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text().lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in [
        REPOSITORY / "README.md",
        *REPOSITORY.glob("docs/*.md"),
        *REPOSITORY.glob("examples/*/*.md"),
    ]:
        for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
