"""What the runner accepts means what it means in dbt. The rest is refused by name."""

import random

import pytest
from runner.dbt_cases import CASES

from pyengine._engines.names import Relation
from pyengine._engines.spelled_names import redirect


@pytest.mark.parametrize("name", CASES)
def test_as_under_dbt(project, monkeypatch, name):
    case = CASES[name]
    for variable, value in case.environment.items():
        monkeypatch.setenv(variable, value)
    outcome = case.write(project).command("build", "--project-dir", project.folder, *case.options)
    assert case.warning in outcome.err
    if case.refusal:
        assert outcome.code and case.refusal in outcome.err, outcome.text
    else:
        case.check(project, outcome.code, outcome.text)


@pytest.mark.parametrize("kind", ["table", "view"])
def test_a_spelled_name_leads_to_this_builds_table_and_not_the_last_ones(project, kind):
    reader = f"{{{{ config(materialized='{kind}') }}}}{{% set a = ref('a') %}}"
    files = {
        "models/a.sql": "select {{ var('columns') }}",
        "models/last.sql": reader + "from {{ a.schema }}.{{ a.name }}",
        "models/width.sql": reader + "select count(*) from information_schema.columns "
        "where table_name = 'a'",
    }
    project.write(files).run("build", "--vars", "columns: 1 as x")
    project.run("build", "--vars", "columns: 2 as x, 3 as y")
    assert project.query("from last, width") == [(2, 3, 2)]
    assert project.tables() == {"a", "last", "width"}


def test_only_names_and_whole_tokens_are_redirected(db):
    staging, a = db.database.staging("shop"), Relation("memory", "main", "a")
    staging.stage(a, "table", "select 1")
    kept = [
        "'é main.a'",
        "-- main.a 'é\n",
        "/* main.a */",
        '"main.a"',
        "other.main.a",
        "$$main.a$$",
    ]
    kept += ["main.ab", "'it''s -- main.a'", "1.5", "(", ",", '\'"main"."b"\'']
    spelled = ["main.a", 'MAIN . "a"', '"memory"."main".A']
    rng = random.Random(1)
    for _ in range(300):
        pieces = rng.choices(kept + spelled, k=rng.randrange(8))
        expected = [str(staging.current(a)) if piece in spelled else piece for piece in pieces]
        assert redirect(" ".join(pieces), [a], {a}, staging) == " ".join(expected)


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("DBT_WARN_ERROR", "maybe", "DBT_WARN_ERROR must be true or false"),
        ("DBT_WARN_ERROR_OPTIONS", "{error: 1}", "DBT_WARN_ERROR_OPTIONS must be a list"),
        ("DBT_ENGINE_DEFER", "1", "DBT_ENGINE_DEFER is not supported"),
        ("DBT_SAMPLE", "3 days", "DBT_SAMPLE is not supported"),
        ("DBT_INDIRECT_SELECTION", "cautious", "DBT_INDIRECT_SELECTION is not supported"),
    ],
)
def test_a_variable_that_cannot_be_obeyed_is_refused(
    project, monkeypatch, variable, value, message
):
    monkeypatch.setenv(variable, value)
    project.write({"models/m.sql": "select 1"})
    assert message in project.run("build", "--select", "m", expect=2).err


def test_warn_error_stops_at_a_macros_warning_and_not_at_a_count_of_rows(project, monkeypatch):
    monkeypatch.setenv("DBT_WARN_ERROR", "true")
    model = "{{ duckdeck.hot_deck('select 1 as id, null::int as y', 'id', 'y', **var('more')) }}"
    project.write({"models/m.sql": model})
    assert "1 row found no donor" in project.run("build", "--vars", "more: {}").err
    unused = "more: {method: random, match_on: id}"
    outcome = project.run("build", "--vars", unused, expect=1)
    assert "does not use match_on.\n  DBT_WARN_ERROR makes this warning an error" in outcome.err
