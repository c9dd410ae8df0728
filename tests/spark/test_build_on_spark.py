"""Projects on a Spark target: the pipelines, publishing, files and Python models."""

import shutil
from contextlib import closing

import duckdb
import pytest
from harness import REPOSITORY, USERS_TABLES, build, copy_of_repository
from pandas.testing import assert_frame_equal
from twin import shared_spark

from pyengine._cli.main import main
from pyengine._engines.spark.staging import SparkStaging

pytestmark = pytest.mark.spark


def on_spark(sql):
    spark = shared_spark()
    spark.begin_node()
    return spark.query(sql).values


def values(shop):
    return [on_spark(f"from {shop.schema}.{name}")[0][0] for name in "avb"]


def versions(shop):
    return (
        shared_spark().spark.sql(f"show tables in {shop.schema}__duckdeck").where("not isTemporary")
    )


@pytest.mark.parametrize("name", ["schedule_a", "corporate", "income_portions", "state_weights"])
def test_a_pipeline_gives_duckdbs_tables(tmp_path, name):
    spark = shared_spark()
    shutil.copy(REPOSITORY / "profiles.yml", copy_of_repository(tmp_path))
    chosen = ("--select", f"+tag:{name}")
    build(tmp_path, *chosen)
    assert main(["build", "--project-dir", str(tmp_path), "--target", "spark", *chosen]) == 0
    spark.begin_node()
    with closing(duckdb.connect(tmp_path / "duckdeck.duckdb")) as ours:
        tables = ours.sql(f"select table_name from {USERS_TABLES}").fetchall()
        assert len(tables) > 10
        for (table,) in tables:
            here, there = ours.sql(f"from {table}"), spark.session.sql(f"from main.{table}")
            assert there.types == list(map(str, here.types))
            # Floats sort last, since their last digits may differ.
            columns = sorted(
                zip(there.types, there.columns, strict=True), key=lambda c: c[0] == "DOUBLE"
            )
            keys = ", ".join(f'"{name}"' for _, name in columns)
            with spark.execution.fetched(there.sql_query()) as rows:
                theirs = spark.local.session.sql(rows).order(keys).df()
            expected = here.order(keys).df()
            exact = [name for type, name in columns if type != "DOUBLE"]
            assert theirs[exact].equals(expected[exact]), table
            assert_frame_equal(theirs, expected, rtol=1e-9, atol=1e-9, obj=table)


def test_a_failed_build_publishes_nothing(shop):
    shop.run("build")
    shop.run("build", "--vars", "{n: 2}")
    assert (values(shop), versions(shop).count()) == ([2, 2, 20], 2)
    assert "Nothing was published" in shop.run("build", "--vars", "{n: 9}", expect=1).out
    assert (values(shop), versions(shop).count()) == ([2, 2, 20], 2)
    shop.run("report")
    page = (shop.folder / "target/report.html").read_text()
    assert "It failed at small" in page and "changed" not in page.partition("<script>")[0]
    assert "90" in shop.run("show", "--inline", f"from {shop.schema}__failures.small").out
    shop.run("run", "-s", "a", "--vars", "{n: 3}")
    assert values(shop) == [3, 3, 20]
    assert "create table" in (shop.folder / "target/spark/shop/models/a.sql").read_text()


def test_a_stop_while_publishing_leaves_whole_tables_and_is_named(shop, monkeypatch):
    shop.run("build")
    switch = SparkStaging._switch

    def interrupted(staging, relation):
        if relation.name == "b":
            raise KeyboardInterrupt
        switch(staging, relation)

    with monkeypatch.context() as patch:
        patch.setattr(SparkStaging, "_switch", interrupted)
        assert "some tables are new" in shop.run("build", "--vars", "{n: 2}", expect=2).err
    assert values(shop) == [2, 2, 10]
    shop.run("report")
    assert "It has changed since" in (shop.folder / "target/report.html").read_text()
    assert "may be of two builds" in shop.run("build", "-s", "b", expect=2).err
    shop.run("build", "--vars", "{n: 3}")
    assert (values(shop), versions(shop).count()) == ([3, 3, 30], 2)


def test_others_tables_and_old_rows_are_left_alone(shop):
    shop.run("build")
    spark = shared_spark().spark
    spark.sql(f"create view {shop.schema}.theirs as select * from {shop.schema}.a")
    for name in ("a", "theirs"):
        shop.write({"models/c.sql": f"select * from {shop.schema}.{name}"})
        assert "last build's rows" in shop.run("build", expect=1).err
    shop.write({"models/theirs.sql": "select 5 as n"})
    assert "this project did not make it" in shop.run("build", "-s", "theirs", expect=2).err


def test_files_python_models_and_the_report(shop):
    for state, rows in (("01", "range(30)"), ("12", "range(30, 60)")):
        folder = shop.folder / f"data/year=2023/state={state}"
        folder.mkdir(parents=True)
        select = f"select range as id, nullif(range % 3, 0) * 1.5 as y from {rows}"
        for suffix in ("parquet", "csv"):
            duckdb.sql(f"copy ({select}) to '{folder}/part.{suffix}'")
    shutil.copytree(
        shop.folder / "data", shop.folder / "only", ignore=shutil.ignore_patterns("*.csv")
    )
    shop.write(
        {
            "models/s.yml": """
                sources:
                  - name: f
                    tables:
                      - {name: folder, config: {external_location: only}}
                      - {name: pattern, config: {external_location: data/*/*/*.parquet}}
                      - {name: deep, config: {external_location: data/**/*.parquet}}
                      - {name: text, config: {external_location: data/*/*/*.csv}}
            """,
            "models/read.sql": "{{ config(materialized='external', location='read.csv') }}"
            + " union ".join(
                f"select id, y, year + 1 as next, state from {{{{ source('f', '{name}') }}}}"
                for name in ("folder", "pattern", "deep", "text")
            ),
            "models/filled.sql": "{{ config(materialized='view') }}"
            "{{ duckdeck.hot_deck(ref('read'), 'id', 'y', cells='state', donors='id < 30') }}",
            "models/sums.sql": "select sum(id) as whole from {{ ref('read') }}",
            "models/halves.sql": "select whole // 4 as part from {{ ref('sums') }}",
            "models/lazy.py": "def model(dbt, session):\n"
            "    return dbt.ref('read').filter('id < 9').aggregate('state, count(*) as n')",
            "models/native.py": "def model(dbt, session):\n"
            "    return dbt.ref('lazy').to_spark().selectExpr('n + 1 as n')",
            "models/framed.py": "def model(dbt, session):\n"
            "    return dbt.ref('native').df().assign(more=lambda rows: rows.n / 4)",
        }
    )
    warned = shop.run("build").err
    assert "cannot keep this as a view" in warned and "10 rows found no donor" in warned
    lines = sorted((shop.folder / "read.csv").read_text().splitlines())
    assert (len(lines), lines[0], lines[-1]) == (61, "0,,2024,01", "id,y,next,state")
    assert on_spark(f"from {shop.schema}.halves, {shop.schema}.framed") == [(442, 10, 2.5)]
    shop.run("report")
    page = (shop.folder / "target/report.html").read_text()
    assert "20 of 60 records missing" in page and "not examined" not in page
