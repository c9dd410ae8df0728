"""What was written against the release, and what it stored, under today's code.

The release is installed from git history, and builds each project. Today's code then opens it,
reports on it and builds it again. Every table must come out the same, but for CORRECTED.
"""

import json
import shlex
import shutil
import sys
from pathlib import Path

import duckdb
import pytest
import released_calls
from harness import DOCS_BLOCK, REPOSITORY, USERS_TABLES, install_apart, run_program
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.slow

RELEASE = "91e6e56"

INTERVAL = {"ci_lower", "ci_upper"}
ERROR = {"std_error", "cv", *INTERVAL}
# Table: the columns that must differ from the release's, and why that was wrong.
CORRECTED = {
    "ratio_in_a_census": (ERROR, "The bootstrap left out the recipients' own deviations."),
    "own_in_a_census": (ERROR, "The bootstrap left out the recipients' own deviations."),
    "domains": ({"degrees_of_freedom", *INTERVAL}, "A domain took the whole design's."),
    "domains_in_one_cluster": (
        {"degrees_of_freedom", "naive_std_error", *ERROR},
        "A mean within one cluster had an interval of no width.",
    ),
    "by_rubin": ({"degrees_of_freedom", *INTERVAL}, "They lacked Barnard and Rubin's correction."),
}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The release's source, and the folder of its installed programs."""
    folder = tmp_path_factory.mktemp("release")
    run_program("git", "archive", "-o", folder / "source.tar", RELEASE, folder=REPOSITORY)
    shutil.unpack_archive(folder / "source.tar", folder / "source")
    return folder / "source", install_apart(folder / "source", folder / "environment")


def released(release, *words, folder):
    return run_program(release[1] / "duckdeck", *words, folder=folder, PYTHONPATH="")


def today(*words, folder):
    return run_program(sys.executable, "-m", "pyengine", *words, folder=folder)


def tables_in(folder):
    [file] = folder.glob("*.duckdb")
    with duckdb.connect(file, read_only=True) as connection:
        names = connection.sql(f"select table_schema, table_name from {USERS_TABLES}")
        relations = {
            n: connection.sql(f'from "{s}"."{n}" order by all') for s, n in names.fetchall()
        }
        return {name: (rows.df(), list(map(str, rows.types))) for name, rows in relations.items()}


def differing_columns(before, after):
    """Doubles may differ in their last digits; anything else, such as a donor, may not."""
    for column in before:
        tolerance = {"rtol": 1e-9, "atol": 1e-9} if before[column].dtype == float else {}
        try:
            assert_frame_equal(
                before[[column]], after[[column]], check_exact=not tolerance, **tolerance
            )
        except AssertionError:
            yield column


def assert_same_tables(stored, folder):
    rebuilt = tables_in(folder)
    assert stored.keys() <= rebuilt.keys()
    differences = {}
    for name, (before, types) in stored.items():
        after, new_types = rebuilt[name]
        assert (list(after), new_types, len(after)) == (list(before), types, len(before)), name
        differences[name] = set(differing_columns(before, after))
    assert differences == {name: CORRECTED.get(name, [set()])[0] for name in stored}


def assert_opens_and_rebuilds(release, folder, *reused):
    """`reused` are stored models that a first rebuild reads as the release left them."""
    released(release, "build", folder=folder)
    stored = tables_in(folder)
    assert stored
    today("report", folder=folder)
    assert "Model graph" in (folder / "target/report.html").read_text()
    today("test", folder=folder)
    if reused:
        today("run", "--exclude", *reused, folder=folder)
        assert_same_tables(stored, folder)
    assert "Published" in today("build", folder=folder)
    assert_same_tables(stored, folder)
    return stored


@pytest.mark.parametrize("name", ["schedule_a", "corporate", "income_portions", "state_weights"])
def test_an_example_as_released_and_as_it_is_written_today(release, tmp_path, name):
    released(release, "init", "stored", "--example", name, folder=tmp_path)
    stored = assert_opens_and_rebuilds(release, tmp_path / "stored")
    today("init", "new", "--example", name, folder=tmp_path)
    today("build", folder=tmp_path / "new")
    assert_same_tables(stored, tmp_path / "new")


def test_every_method_keeps_its_donors_and_figures(release, project):
    project.write(released_calls.files())
    assert CORRECTED.keys() <= assert_opens_and_rebuilds(release, project.folder).keys()


def sections_in(folder):
    page = (folder / "target/report.html").read_text()
    return page.partition('id="attention"')[2].partition("</section>")[2].partition(">Tests ")[0]


def test_a_released_ledger_gives_the_page_that_the_record_does(release, project):
    setup = "{'id': 'id', 'impute': 'y', 'cells': 'c', 'collapse': [[]], 'donors': 'id > 9'}"
    calls = {
        "dealt": f"hot_deck(ref('gaps'), **{setup})",
        "staged": f"two_stage_impute(ref('gaps'), **{setup})",
        "scaled": f"ratio_impute(ref('gaps'), scale_by='w', **{setup})",
        "copies": "multiple_impute(ref('gaps'), setup={'id': 'id', 'impute': 'y', "
        "'method': 'random'})",
        "pairs": "match_donors(ref('gaps'), 'id', 'y is null', cells='c')",
        "ruled": "apply_rules(ref('gaps'), ref('pairs'), 'id', {'y': 'donor.y'})",
        "scores": f"evaluate_imputation(ref('gaps'), setup={setup})",
    }
    project.write({f"models/{n}.sql": f"{{{{ duckdeck.{call} }}}}" for n, call in calls.items()})
    gaps = "select range as id, id % 2 as c, 1 + id % 3 as w, if(id % 5 > 0, id, null) as y"
    project.write({"models/gaps.sql": f"{gaps} from range(300)"})
    released(release, "build", folder=project.folder)
    project.run("report")
    migrated = sections_in(project.folder)
    assert migrated.count("60 of 300 records missing") == 6
    project.run("run", "-s", "dealt")
    shutil.rmtree(project.folder / "target")
    project.run("report")
    assert sections_in(project.folder) == migrated
    project.run("build")
    project.run("report")
    assert sections_in(project.folder) == migrated

    project.write({"models/gaps.sql": f"{gaps} from range(1, 301)"})
    released(release, "build", folder=project.folder)
    project.run("report")
    assert "records missing" not in sections_in(project.folder)


def follow_page(page, folder, run):
    """Does what a page says, with each query as a model. Returns the last folder that it is in."""
    for name in ("models", "seeds"):
        (folder / name).mkdir(parents=True)
    (folder / "dbt_project.yml").write_text("name: docs\nmodels: {+materialized: table}\n")
    for n, (language, title, body) in enumerate(DOCS_BLOCK.findall(page)):
        if title or language == "sql":
            (folder / (title or f"models/query_{n}.sql")).write_text(body)
        elif language == "sh":
            for program, *words in map(shlex.split, body.replace("\\\n", "").splitlines()):
                if program == "cd":
                    folder /= words[0]
                elif program == "cp":
                    shutil.copy(folder / words[0], folder / words[1])
                elif program == "duckdeck":
                    run(*words, folder=folder)
    return folder


@pytest.mark.parametrize("name", ["macros.md", "tutorial.md", "files.md"])
def test_the_released_docs(release, tmp_path, name):
    page = (release[0] / "docs" / name).read_text()
    folder = follow_page(
        page, tmp_path / "then", lambda *w, folder: released(release, *w, folder=folder)
    )
    if name != "files.md":
        assert_opens_and_rebuilds(
            release, folder, *(["fits", "tables"] if name == "macros.md" else [])
        )
    if name != "macros.md":
        follow_page(page, tmp_path / "now", today)
        then, now = ((tmp_path / when / "filled.csv").read_bytes() for when in ("then", "now"))
        assert now == then


def test_no_released_name_or_argument_is_gone(release, tmp_path):
    script = Path(__file__).with_name("public_face.py")
    then = json.loads(run_program(release[1] / "python", script, folder=tmp_path, PYTHONPATH=""))
    now = json.loads(run_program(sys.executable, script, folder=tmp_path))
    assert {"macro hot_deck", "function fit_linear", "command impute"} <= then.keys()
    for name, arguments in then.items():
        if name.startswith("command"):
            assert set(arguments) <= set(now[name]), name
        else:
            # Order and defaults count too. What `**arguments` took may now be spelt out.
            fixed = [argument for argument in arguments if not argument.startswith("**")]
            assert now[name][: len(fixed)] == fixed, name
