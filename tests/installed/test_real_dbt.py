"""The repository as a dbt project and as a dbt package, under dbt-core and DuckDB 1.5."""

import json
import shutil
from pathlib import Path

import duckdb
import pytest
import surveys
from harness import (
    REPOSITORY,
    USERS_TABLES,
    Workspace,
    copy_of_repository,
    git_copy,
    other_environment,
    run_program,
)
from pandas.testing import assert_frame_equal
from runner.dbt_cases import CASES, Case

pytestmark = pytest.mark.slow

SETUP = "{'id': 'id', 'impute': ['y'], 'cells': ['c'], 'method': 'random'}"
CONSUMER = {
    "profiles.yml": "shop: {target: t, outputs: {t: {type: duckdb, path: shop.duckdb}}}",
    "dbt_project.yml": "name: shop\nprofile: shop\nmodels: {shop: {+materialized: table}}",
    "models/gaps.sql": "select range as id, range % 2 as c, 3 as w, "
    "case when range % 5 > 0 then range * range end as y from range(60)",
    "models/filled.sql": f"{{{{ duckdeck.hot_deck(ref('gaps'), **{SETUP}) }}}}",
    "models/copies.sql": f"{{{{ duckdeck.multiple_impute(ref('gaps'), setup={SETUP}) }}}}",
    "models/scores.sql": f"{{{{ duckdeck.evaluate_imputation(ref('gaps'), setup={SETUP}) }}}}",
    "models/total.sql": f"{{{{ duckdeck.estimate(ref('gaps'), 'y', weight='w', setup={SETUP}) }}}}",
    "models/by_own_rules.sql": "{{ duckdeck.estimate(ref('gaps'), 'y', weight='w', replicates=20, "
    "imputation=fill, setup={'id': 'id'}) }}",
    "macros/fill.sql": "{% macro fill(relation, id) %}"
    "{{ duckdeck.ratio_impute(relation, id, 'y', 'w') }}{% endmacro %}",
    "models/models.yml": """
        models:
          - name: filled
            data_tests:
              - duckdeck.all_filled: {arguments: {columns: "{{ var('filled', ['y']) }}"}}
              - duckdeck.observed_unchanged:
                  arguments: {original: "{{ ref('gaps') }}", id: id, columns: [y]}
    """,
}


def tables_in(file):
    with duckdb.connect(file, read_only=True) as connection:
        names = connection.sql(f"select table_name from {USERS_TABLES}").fetchall()
        return {name: connection.sql(f"from {name} order by all").df() for (name,) in names}


def assert_same_tables(ours, theirs, tolerance):
    assert ours.keys() == theirs.keys()
    for name in ours:
        assert_frame_equal(ours[name], theirs[name], check_dtype=False, obj=name, **tolerance(name))


@pytest.fixture(scope="module")
def built_here(built_repository):
    return tables_in(built_repository / "duckdeck.duckdb")


def test_dbt_builds_the_same_tables(tmp_path, built_here):
    shutil.copy(REPOSITORY / "profiles.yml", copy_of_repository(tmp_path))
    run_program(other_environment("dbt"), "build", "--target", "dbt", folder=tmp_path)
    assert_same_tables(built_here, tables_in(tmp_path / "by_dbt.duckdb"), lambda _: {"rtol": 1e-9})


def test_duckdb_1_5_and_2_impute_identically(tmp_path, built_here):
    code = "import duckdb; print(duckdb.__version__)"
    older = run_program(other_environment("python"), "-c", code, folder=tmp_path)
    assert older.startswith("1.5.") and duckdb.__version__.startswith("2.")
    run_program(other_environment("duckdeck"), "build", folder=copy_of_repository(tmp_path))
    imputed = [name for name in built_here if "matches" in name or "completed" in name]
    exact = [name for name in imputed if not name.startswith("portion")]
    assert len(exact) > 5
    assert_same_tables(
        built_here,
        tables_in(tmp_path / "duckdeck.duckdb"),
        lambda name: {"check_exact": True} if name in exact else {"rtol": 1e-9},
    )


@pytest.mark.parametrize("route", ["local", "git"])
def test_a_consumer_gets_the_macros_and_not_the_pipelines(project, tmp_path, route):
    package = git_copy(tmp_path / "duckdeck")
    entry = {
        "local": f"{{local: {package}}}",
        "git": f"{{git: {package.as_uri()}, revision: main}}",
    }
    project.write(CONSUMER | {"packages.yml": f"packages: [{entry[route]}]"})
    dbt, file = other_environment("dbt"), project.folder / "shop.duckdb"
    run_program(dbt, "deps", folder=project.folder)
    printed = run_program(dbt, "build", folder=project.folder)
    assert "PASS=9 WARN=0" in printed and "WARNING" not in printed
    theirs = tables_in(file)
    assert set(theirs) == {"gaps", "filled", "copies", "scores", "total", "by_own_rules"}
    failing = ("test", "--vars", "{filled: [donor_id]}")
    assert "FAIL 48" in run_program(dbt, *failing, folder=project.folder, expect=1)

    file.unlink()
    project.run("build")
    assert_same_tables(tables_in(file), theirs, lambda _: {"rtol": 1e-9})


def test_complete_draws_the_same_values_under_dbt_and_duckdb_1_5(project):
    gaps = surveys.with_gaps(surveys.people(300), ["works", "wages", "rent", "region"])
    arguments = {"applies": {"wages": "works"}, "bounds": {"rent": (None, "300 + 20 * age")}}
    model = surveys.MODEL.format(f"household='home', replicates=2, **{arguments}")
    project.write({"seeds/gaps.csv": gaps.to_csv(index=False), "models/filled.py": model})
    project.write({name: CONSUMER[name] for name in ("profiles.yml", "dbt_project.yml")})
    query = "select cast(wages as double), cast(rent as double), works, region from filled"
    query += " order by id, replicate"
    project.run("build")
    ours = project.query(query)
    (project.folder / "shop.duckdb").unlink()
    run_program(other_environment("dbt"), "build", folder=project.folder)
    assert project.query(query) == ours and len(ours) == 600


@pytest.fixture(scope="module")
def built_by_dbt(tmp_path_factory):
    """Each case's project, and dbt's exit code."""
    top = tmp_path_factory.mktemp("cases")
    projects = [case.write(Workspace(top / str(n), None)) for n, case in enumerate(CASES.values())]
    runs = [
        (str(project.folder), case.options, case.environment)
        for project, case in zip(projects, CASES.values(), strict=True)
    ]
    script = Path(__file__).with_name("dbt_in_turn.py")
    run_program(
        other_environment("python"), script, json.dumps(runs), top / "codes.json", folder=top
    )
    codes = json.loads((top / "codes.json").read_text())
    return dict(zip(CASES, zip(projects, codes, strict=True), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_a_case_expects_what_dbt_does(built_by_dbt, name):
    project, code = built_by_dbt[name]
    printed = (project.folder / "printed.txt").read_text()
    assert "Traceback" not in printed
    CASES[name].check(project, code, printed)


def test_dbt_declines_to_resume_or_compare_with_our_build(project):
    """A retry would skip the models that succeeded, and a failed build publishes none of them."""
    Case({"tests/t.sql": "from {{ ref('m') }}"}).write(project).run("build", expect=1)
    shutil.copytree(project.folder / "target", project.folder / "last")
    for words in (["retry"], ["ls", "--select", "state:modified", "--state", "last"]):
        printed = run_program(other_environment("dbt"), *words, folder=project.folder, expect=2)
        assert "duckdeck's own format" in printed and "Traceback" not in printed
