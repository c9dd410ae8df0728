import subprocess
import sys

import pytest
from harness import copy_of_repository

GRAPH = {
    "seeds/s.csv": "n\n1\n",
    "models/staging/a.sql": "{{ config(tags='daily') }} from {{ ref('s') }}",
    "models/marts/b.sql": "{{ config(tags='daily') }} from {{ ref('a') }}",
    "models/marts/c.sql": "from {{ ref('b') }}",
    "models/d.sql": "select 1",
    "tests/t.sql": "from {{ ref('b') }} where n != 1",
}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", "abcdst"),
        ("-s a", "a"),
        ("-s b", "bt"),
        ("-s +b", "abst"),
        ("-s 1+b", "abt"),
        ("-s a+", "abct"),
        ("-s s+1", "as"),
        ("-s tag:daily", "abt"),
        ("-s path:models/marts", "bct"),
        ("-s models/marts/c.sql d.sql", "cd"),
        ("-s marts", "bct"),
        ("-s shop.staging.*", "a"),
        ("-s a d", "ad"),
        ("-s a -s d", "ad"),
        ("-s tag:daily,path:models/marts", "bt"),
        ("-s +c --exclude b", "acs"),
        ("--exclude resource_type:test d", "abcs"),
    ],
)
def test_selectors(project, options, expected):
    listed = project.write(GRAPH).run("ls", "--output", "name", *options.split()).out.split()
    assert "".join(sorted(listed)) == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("ls -s tag:dialy", "Did you mean 'daily'"),
        ("ls -s state:modified", "'state:' is not supported"),
        ("ls -s @a", "@ in '@a' is not supported"),
        ("biuld", "Did you mean 'build'"),
        ("snapshot", "'snapshot' is not supported"),
        ("build --full-refresh", "'--full-refresh' is not supported"),
        ("build --selcet a", "Did you mean '--select'"),
        ("build --vars {seed:2}", "with a space"),
        ("build --vars seed=2", "name: value"),
        ("build --target prod", "needs a profile"),
        ("build --profiles-dir nowhere", "no profiles.yml"),
        ("show", "either --select"),
    ],
)
def test_bad_commands(project, words, message):
    assert message in project.write(GRAPH).run(*words.split(), expect=2).err


def test_seed_run_and_test_each_do_their_part(project):
    project.write(GRAPH).run("seed")
    assert project.tables() == {"s"}
    project.run("run")
    assert set(project.statuses()) == set("abcd")
    project.run("test")
    assert project.statuses() == {"t": "pass"}


def test_show(project):
    project.write(GRAPH).run("build")
    assert project.run("show", "-s", "b").out.split() == ["b", "n", "-", "1"]
    query = "select n + range as x from {{ ref('c') }}, range(9) order by x desc"
    assert project.run("show", "--inline", query, "--limit", "2").out.split() == [
        "x",
        "-",
        "9",
        "8",
    ]
    assert "nope" in project.run("show", "--inline", "select nope", expect=1).err


def test_init_writes_a_project_that_compiles_and_builds(project, tmp_path):
    project.folder = tmp_path / "my-study"
    assert project.command("init", project.folder).code == 0
    project.run("compile")
    assert not list(project.folder.glob("*.duckdb"))
    early = (project.folder / "target/compiled/my_study/models/imputed.sql").read_text()

    project.run("build")
    rows = project.query("from imputed order by 1", file="my_study.duckdb")
    assert [row[0] for row in rows if row[-1] == "imputed"] == [3, 9, 13]
    assert sorted(project.query(early, file="my_study.duckdb")) == rows
    assert "not an empty folder" in project.command("init", project.folder).err


def test_clean_deletes_only_the_target_folder(project):
    project.write(GRAPH).run("build")
    project.run("clean")
    assert {path.name for path in project.folder.iterdir()} == {
        *("dbt_project.yml", "models", "seeds", "tests", "shop.duckdb")
    }


@pytest.mark.parametrize("folder", [".", "..", "../elsewhere", "models", "models/marts"])
def test_clean_refuses_to_take_more(project, folder):
    project.write(GRAPH | {"dbt_project.yml": f"name: shop\nclean-targets: ['{folder}']"})
    assert "Nothing was deleted" in project.run("clean", expect=2).err
    assert (project.folder / "models/marts/b.sql").exists()


def test_the_project_is_found_from_a_subfolder(project, monkeypatch):
    monkeypatch.chdir(project.write(GRAPH).folder / "models")
    assert project.command("ls", "-s", "a").out == "shop.staging.a\n"
    monkeypatch.chdir(project.folder.parent)
    assert "duckdeck init" in project.command("build").err


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "pyengine", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "impute" in done.stdout
    assert not any(name in done.stderr for name in ("duckdb", "jinja2", "pandas", "sqlglot"))


def test_the_repositorys_pipelines_compile_before_anything_is_built(project):
    project.folder = copy_of_repository(project.folder / "repository")
    assert "portion_imputations.sql" in project.run("compile").out
