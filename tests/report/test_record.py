"""The build's record in the database, and the report's check of the tables against it."""

import json
import shutil

import pytest
from harness import REPOSITORY
from pages import attention, content, section

from pyengine._engines.database import Database
from pyengine._engines.duckdb_staging import DuckdbStaging
from pyengine._errors import SqlError

SHOP = {
    "models/gaps.sql": "select range as id, range % 2 as c, 'k' || id % 3 as kind, "
    "case when id % 4 > 0 then id + {{ var('shift', 0) }} end as y from range(80)",
    "models/seen.sql": "{{ config(materialized='view') }} select * from {{ ref('gaps') }}",
    "models/filled.sql": "{{ duckdeck.match_donors(ref('seen'), 'id', 'y is null') }}",
    "tests/few.sql": "select * from {{ ref('gaps') }} where y > {{ var('most', 100) }}",
}
DESCRIBED = "20 of 80 records missing"
RECORD = "main__record.shop__builds"


@pytest.fixture
def shop(project):
    project.write(SHOP).run("build")
    return project


def test_the_database_file_alone_carries_the_record(shop, tmp_path):
    before = content(shop)
    assert DESCRIBED in before and "Nothing was flagged" in attention(before)
    shutil.rmtree(shop.folder / "target")
    shop.folder = shop.folder.rename(tmp_path / "elsewhere")
    assert content(shop) == before


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ("update filled set donor_id = donor_id + 1 where recipient_id = 4", "It has changed"),
        ("update gaps set y = 3 - y where id in (1, 2)", "built from other rows of gaps"),
        ("alter table gaps rename c to d", "built from other rows of gaps"),
        ("create or replace view seen as from gaps where id > 0", "It has changed"),
    ],
)
def test_changed_rows_are_named_and_not_described(shop, change, told):
    shop.query(change)
    page = content(shop)
    assert told in attention(page) and "records missing" not in page
    assert "out of date" in section(page, "filled")


def test_only_other_rows_put_a_child_out_of_date(shop):
    shop.query("create or replace table filled as from filled order by recipient_id desc")
    shop.run("run", "-s", "gaps")
    assert DESCRIBED in content(shop)
    shop.run("run", "-s", "gaps", "seen", "--vars", "{shift: 1}")
    page = content(shop)
    assert "built from other rows of gaps" in attention(page) and DESCRIBED not in page


def test_a_view_that_is_defined_anew_puts_its_readers_out_of_date(shop):
    shop.write({"models/seen.sql": SHOP["models/seen.sql"] + " where id < 40"})
    shop.run("run", "-s", "seen")
    page = content(shop)
    assert "other rows of seen" in attention(page) and "records missing" not in page


def test_under_another_hash_only_the_counts_are_compared_and_the_page_says_so(shop):
    shop.query(f"""update {RECORD} set entry = replace(entry, '["duckdb ', '["other ')""")
    page = content(shop)
    assert DESCRIBED in page and "unchanged: filled, gaps, seen" in attention(page)
    shop.query("delete from filled where recipient_id = 0")
    assert DESCRIBED not in content(shop)


def test_a_view_that_differs_from_itself_is_not_called_changed(project):
    view = "{{ config(materialized='view') }} select uuid() as u"
    project.write({"models/v.sql": view}).run("build")
    found = attention(content(project))
    assert "unchanged: v" in found and "It has changed" not in found


def test_a_fingerprint_is_that_of_duckdb_1_5():
    rows = "(select range as id, id / 3 as x, 'k' || id as s, 1.5 as d, null as n from range(5))"
    assert Database().fingerprint(rows) == (
        "duckdb 9977314443126786732",
        5,
        "39422607566696254659 11169479454358792075",
    )


def test_tables_and_record_are_published_together_or_not_at_all(shop, monkeypatch):
    before, drop = shop.record(), DuckdbStaging._drop

    def failing(staging, relation):
        # The record is the last to take its place.
        if staging.is_staged(relation) and relation.name == "shop__builds":
            raise SqlError("It broke.", "")
        drop(staging, relation)

    monkeypatch.setattr(DuckdbStaging, "_drop", failing)
    assert "Publishing failed" in shop.run("build", "--vars", "{shift: 1}", expect=2).err
    assert shop.query("select max(y) from gaps") == [(79,)] and shop.record() == before


def test_tests_and_failures_go_on_record(shop):
    shop.run("build", "--vars", "{shift: 50}", expect=1)
    shop.run("test", "--vars", "{most: 0}", expect=1)
    page = content(shop)
    assert DESCRIBED in page
    assert "It failed at few" in attention(page) and "60 rows failed" in attention(page)
    shop.run("build")
    assert "Nothing was flagged" in attention(content(shop))


def test_projects_and_targets_in_one_database_keep_their_own(shop):
    outputs = {name: {"type": "duckdb", "path": "shop.duckdb", "schema": name} for name in "ab"}
    profile = json.dumps({"shop": {"target": "a", "outputs": outputs}})
    shop.write({"profiles.yml": profile}).run("build", "-s", "gaps")
    shop.run("build", "--target", "b", "-s", "gaps", "--vars", "{shift: 1}")
    other = "name: other\nprofile: shop\nmodels: {+schema: more}"
    shop.write({"dbt_project.yml": other}).run("build", "-s", "gaps", "--vars", "{shift: 2}")
    select = "select entry ->> '$.vars.shift' from {} where ends_with(unique_id, 'gaps')"
    places = ("a__record.shop__builds", "b__record.shop__builds", "a__record.other__builds")
    assert [shop.query(select.format(place)) for place in places] == [[(n,)] for n in "012"]


def test_a_table_of_the_records_name_is_left_alone(shop):
    shop.query(f"create or replace table {RECORD} as select 7 as mine")
    assert "this project did not make it" in shop.run("build", expect=2).err
    assert "not on record" in shop.run("test").err
    assert "is not a record" in shop.run("report", expect=2).err
    assert shop.query(f"from {RECORD}") == [(7,)]


def test_a_later_format_is_refused_until_it_is_built_over(shop):
    shop.query(f"update {RECORD} set format_version = 2")
    assert "A later duckdeck" in shop.run("report", expect=2).err
    shop.run("build")
    assert DESCRIBED in content(shop)


def test_no_password_goes_on_record(project):
    view = "{{ config(materialized='view') }} select '{{ var('db_password') }}' as a"
    project.write({"models/v.sql": view}).run("build", "--vars", "{db_password: opensesame}")
    entry = project.record()["model.shop.v"]
    assert entry["sql"] == "select '*****' as a" and entry["vars"] == {"db_password": "*****"}


def test_only_the_packages_own_hook_is_accepted(project):
    lines = (REPOSITORY / "dbt_project.yml").read_text().splitlines()
    [hook] = [line for line in lines if line.startswith("on-run-end")]
    project.write({"dbt_project.yml": f"name: duckdeck\n{hook}"}).run("ls")
    for settings in (f"name: shop\n{hook}", "name: duckdeck\non-run-end: select 1"):
        project.write({"dbt_project.yml": settings})
        assert "'on-run-end' is not supported" in project.run("ls", expect=2).err
