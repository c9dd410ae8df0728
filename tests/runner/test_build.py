"""`build` publishes everything or nothing, and touches only its own tables."""

import os
import pty
import shlex
import signal
import termios

import pytest
from harness import USERS_TABLES, start

CHAIN = {
    "seeds/raw.csv": "id,amount\n1,10\n2,20\n",
    "models/doubled.sql": """
        select id, raw.amount * {{ var('factor', 2) }} as amount from {{ ref('raw') }}
    """,
    "models/seen.sql": "{{ config(materialized='view') }} select * from {{ ref('doubled') }};",
    "models/total.sql": "select sum(amount) as amount from {{ ref('seen') }} -- the end",
    "models/other.sql": "select {{ var('factor', 2) }} as factor",
    "tests/small.sql": "select * from {{ ref('doubled') }} where amount > 100",
}
SLOW = "select sum(hash(a.range + b.range) % 7) from range(1000000) as a, range(1000000) as b"


def published(project):
    return project.query(
        "select total.amount, factor, (select max(amount) from seen) from total, other"
    )


def test_a_build_publishes_tables_and_views_and_nothing_else(project):
    outcome = project.write(CHAIN).run("build")
    assert published(project) == [(60, 2, 40)]
    assert project.tables() == {"raw", "doubled", "seen", "total", "other"}
    assert project.query(
        "select schema_name from duckdb_schemas() where not internal and schema_name != 'main'"
    ) == [("main__record",)]
    assert any(
        "doubled" in line and "2 rows" in line and line.endswith(" s")
        for line in outcome.out.splitlines()
    )


def test_after_a_failed_test_the_last_good_tables_stand_and_the_rows_can_be_seen(project):
    project.write(CHAIN).run("build")
    outcome = project.run("build", "--vars", "{factor: 7}", expect=1)
    assert published(project) == [(60, 2, 40)]
    assert project.statuses() == {
        **{"raw": "success", "other": "success", "doubled": "success"},
        **{"small": "fail", "seen": "skipped", "total": "skipped"},
    }
    [advice] = [line for line in outcome.err.splitlines() if "duckdeck show" in line]
    assert "140" in project.run(*shlex.split(advice)[1:]).out

    project.run("build", "--vars", "{factor: 3}")
    assert published(project) == [(90, 3, 60)]
    assert project.tables() == {"raw", "doubled", "seen", "total", "other"}


def test_a_failed_model_names_itself_its_file_and_its_sql(project):
    project.write(CHAIN).run("build")
    project.write({"models/total.sql": "select\n  amuont\nfrom {{ ref('seen') }}"})
    outcome = project.run("run", "--vars", "{factor: 3}", expect=1)
    for part in ("model total (models/total.sql)", "LINE 2:", '"amount"', 'from "main"."seen"'):
        assert part in outcome.err
    assert published(project) == [(60, 2, 40)]


def test_fail_fast_stops_at_once(project):
    project.write({"models/a.sql": "select nope", "models/b.sql": "select 1"})
    project.run("build", "--fail-fast", expect=1)
    assert project.statuses() == {"a": "error", "b": "skipped"}


@pytest.mark.parametrize(
    "reader",
    [
        {"tests/late.sql": "from doubled where amount < 0"},
        {
            "models/late.sql": "-- depends_on: {{ ref('doubled') }}\n"
            "from {{ target.schema }}.Doubled"
        },
        {"models/late.sql": "from {{ ref('seen').name }}"},
        {"models/late.sql": "from analysts_own"},
        {"models/late.sql": "{% do run_query('from doubled') %} select 1"},
        {"models/late.py": "def model(dbt, session): return session.sql('from doubled').df()"},
        {"models/late.py": "def model(dbt, session): return session.table('doubled').df()"},
    ],
)
def test_reading_the_last_builds_table_by_name_is_refused(project, reader):
    project.write(CHAIN).run("build")
    project.query("create view analysts_own as from doubled")
    outcome = project.write(reader).run("build", "--vars", "{factor: -1}", expect=1)
    assert "would get the last build's rows" in outcome.err
    assert published(project) == [(60, 2, 40)]


def test_a_name_that_only_looks_like_a_model_is_allowed(project):
    model = "with total as (select 'é' as doubled) from total; -- the end; really"
    for _ in range(2):
        project.write(CHAIN | {"models/late.sql": model}).run("build")
    assert project.query("from late") == [("é",)]


def test_an_unselected_view_passes_on_the_new_rows(project):
    project.write(CHAIN).run("build")
    project.run("run", "--select", "doubled", "total", "--vars", "{factor: 3}")
    assert published(project) == [(90, 2, 60)]


@pytest.mark.parametrize("kind", ["table", "view"])
def test_a_table_that_the_project_did_not_make_is_never_touched(project, kind):
    project.query(f"create {kind} \"Total\" as select 'precious' as x")
    outcome = project.write(CHAIN).run("build", expect=2)
    assert "did not make it" in outcome.err
    assert project.query("from total") == [("precious",)]
    assert project.tables() == {"Total"}


def test_another_projects_table_is_never_touched(project):
    project.write({"models/a.sql": "select 1"}).run("build")
    project.write(
        {
            "dbt_project.yml": "name: rival",
            "profiles.yml": "rival: {target: t, outputs: {t: {type: duckdb, path: shop.duckdb}}}",
        }
    )
    assert "the project 'shop' made it" in project.run("build", expect=2).err


def test_a_database_with_the_first_ownership_mark_is_rebuilt(project):
    project.query("create table a as select 0; comment on table a is 'duckdeck:1:shop'")
    project.write({"models/a.sql": "select 1"}).run("build")
    assert project.query("from a") == [(1,)]


def test_a_model_may_change_between_table_and_view(project):
    for kind, stored in [("table", "BASE TABLE"), ("view", "VIEW"), ("table", "BASE TABLE")]:
        project.write({"models/a.sql": f"{{{{ config(materialized='{kind}') }}}} select 1"}).run(
            "build"
        )
        assert project.query(f"select table_type from {USERS_TABLES}") == [(stored,)]


def test_a_model_whose_parent_is_not_built_says_what_to_run(project):
    assert "--select +seen" in project.write(CHAIN).run("run", "-s", "total", expect=1).err


def start_slow_build(project, **streams):
    project.write(CHAIN).run("build")
    project.write({"models/slow.sql": "-- depends_on: {{ ref('total') }}\n" + SLOW})
    return start("build", "--vars", "{factor: 3}", "--project-dir", project.folder, **streams)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_long_model_shows_a_bar_and_can_be_stopped_without_harm(project, stop):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with start_slow_build(project, stderr=terminal) as build:
        os.close(terminal)
        try:
            shown = b""
            while b"% |" not in shown.partition(b"slow")[2]:
                shown += os.read(screen, 1000)
            assert "has it open" in project.run("build", expect=2).err
            build.send_signal(stop)
            assert build.wait(60) == (130 if stop == signal.SIGINT else -stop)
        finally:
            build.kill()
            os.close(screen)
    assert published(project) == [(60, 2, 40)]
    project.run("build", "--exclude", "slow")
    assert project.tables() == {"raw", "doubled", "seen", "total", "other"}


UNFILLED = (
    "from (values (1, 'a', 5), (2, 'a', null), (3, 'b', null), (4, 'b', null)) t(id, cell, x)"
)
HOT_DECK = "{{ duckdeck.hot_deck(ref('t'), 'id', 'x', cells='cell') }}"


@pytest.mark.parametrize(
    "model",
    [
        HOT_DECK,
        f"select id, x from ({HOT_DECK})",
        f"with filled as ({HOT_DECK}) select * from filled where x > 0",
        "with c as (from {{ ref('t') }}), filled as ("
        + HOT_DECK.replace("ref('t')", "'c'")
        + ") select count(x) from filled",
        "{{ duckdeck.match_donors(ref('t'), 'id', 'x is null', cells='cell') }}",
        "with c as (from {{ ref('t') }}) from (" + HOT_DECK.replace("ref('t')", "'c'") + ")",
    ],
)
def test_the_build_says_how_many_rows_were_not_filled_and_where(project, model):
    outcome = project.write({"models/t.sql": UNFILLED, "models/m.sql": model}).run("build")
    assert "m: 2 rows found no donor" in outcome.err
    assert outcome.err.split()[-2:] == ["b", "2"]
    [notice] = project.artifact("run_results.json")["results"][1]["notices"]
    assert notice["groups"] == [["b", 2]]


@pytest.mark.parametrize(
    ("call", "warning"),
    [
        ("hot_deck(ref('t'), 'id', 'x', recipients='x = 0')", "3 rows did not meet `recipients`"),
        (
            "apply_rules(ref('t'), 'select 2 recipient_id, 1 donor_id', 'id', {'x': 'null'})",
            "1 row got a null from a rule",
        ),
        ("apply_edits(ref('t'), {'big': 'x > 1'})", "3 rows still fail an edit"),
    ],
)
def test_the_build_reports_nulls_that_remain(project, call, warning):
    project.write({"models/t.sql": UNFILLED, "models/m.sql": "{{ duckdeck." + call + " }}"})
    assert warning in project.run("build").err


def test_the_build_reports_rows_that_could_not_be_prorated(project):
    model = "{{ duckdeck.prorate('select 1 as id, 0 as a, 5 as t', 'id', ['a'], 't') }}"
    outcome = project.write({"models/m.sql": model}).run("build")
    assert "1 row could not be prorated to t" in outcome.err
    assert "failed_zero_sum" in outcome.err


def test_the_artifacts_hold_what_is_needed_to_repeat_the_build(project):
    project.write({"models/t.sql": UNFILLED, "models/m.sql": HOT_DECK})
    outcome = project.run("build", "--vars", "{seed: 7, sede: 1}")
    assert "no model read the var 'sede'. Did you mean 'seed'?" in outcome.err
    results = project.artifact("run_results.json")
    assert (results["seed"], results["vars"]["seed"], results["published"]) == (7, 7, True)
    assert {"duckdeck", "duckdb", "python"} <= set(results["metadata"]["versions"])
    assert [result["rows"] for result in results["results"]] == [4, 4]
    assert results["results"][1]["macro_calls"][0]["arguments"]["seed"] == 7
    nodes = project.artifact("manifest.json")["nodes"]
    assert nodes["model.shop.m"]["depends_on"]["nodes"] == ["model.shop.t"]
    compiled = (project.folder / "target/compiled/shop/models/m.sql").read_text()
    assert sorted(project.query(compiled)) == sorted(project.query("from m"))
