"""Models and tests in Spark's own SQL. Only those marked `spark` need a session."""

import duckdb
import pytest
from harness import DOCS_BLOCK, REPOSITORY
from twin import shared_spark

from pyengine._engines.names import Relation
from pyengine._engines.translator.native import carried
from pyengine._errors import DuckdeckError

OWN = "{{ config(meta={'dialect': 'spark'}) }}"
VIEW = "{{ config(materialized='view') }}"


def rows(shop, sql):
    spark = shared_spark()
    spark.begin_node()
    return spark.query(sql.replace("@", shop.schema)).values


@pytest.mark.spark
def test_the_example_in_the_docs_feeds_a_macro(shop):
    blocks = DOCS_BLOCK.findall((REPOSITORY / "docs/spark.md").read_text())
    shop.write({title: body for _, title, body in blocks if title})
    shop.write(
        {
            "seeds/returns.csv": "id,filed,wages\n1,2024-03-30,\n2,2024-01-02,10\n3,2024-03-01,20",
            "models/filled.sql": "{{ duckdeck.hot_deck(ref('monthly'), 'id', 'wages', cells='month') }}",  # noqa: E501
            "models/s.yml": "models: [{name: monthly, columns: [{name: id, tests: [unique]}]}]",
        }
    ).run("build", "-s", "+filled")
    found = rows(shop, "select id, month::varchar, typeof(month), wages from @.filled order by id")
    assert found == [
        (1, "2024-03-01", "DATE", 20),
        (2, "2024-01-01", "DATE", 10),
        (3, "2024-03-01", "DATE", 20),
    ]


@pytest.mark.spark
def test_tables_views_and_tests_are_staged_like_any_other(shop):
    shop.write(
        {
            "models/seen.sql": OWN
            + VIEW
            + r"""
                -- depends_on: {{ ref('a') }}
                with a as (select 100 as n), v as (select v.n from {{ ref('v') }})
                select 'it\'s' as s, (x.n + v.n + a.n) div 2 as half, size(array(1))
                from {{ ref('a') }} x, v, a; -- "done"
            """,
            "models/kept.sql": OWN + "select half, '{{ ref('seen').name }}' from {{ ref('seen') }}",
            "tests/low.sql": OWN + "select * from {{ ref('kept') }} where `half` > 53",
        }
    )
    state = "select * from @.seen, @.kept"
    assert "cannot keep this as a view" not in shop.run("build").err
    assert rows(shop, state) == [("it's", 51, 1, 51, "seen")]
    assert "1 row failed" in shop.run("build", "--vars", "{n: 4}", expect=1).err
    assert rows(shop, state) == [("it's", 51, 1, 51, "seen")]
    assert rows(shop, "from @__failures.low") == [(54, "seen")]
    shop.run("run", "-s", "a", "kept", "--vars", "{n: 2}")
    assert rows(shop, state) == [("it's", 52, 1, 52, "seen")]
    shop.run("run", "-s", "a", "--vars", "{n: 3}")
    assert rows(shop, state) == [("it's", 53, 1, 52, "seen")]
    assert "53" in shop.run("show", "-s", "kept").out


@pytest.mark.spark
def test_sources_are_read_and_types_are_kept(shop):
    duckdb.sql(f"copy (select 1.25::decimal(9, 2) as m) to '{shop.folder}/p.parquet'")
    shop.write(
        {
            "c.csv": "d\n2024-02-29\n",
            "models/s.yml": """
                sources:
                  - name: f
                    tables:
                      - {name: p, config: {external_location: p.parquet}}
                      - {name: c, config: {external_location: c.csv}}
            """,
            "models/wide.sql": "select 5::hugeint as h",
            "models/own.sql": OWN
            + """
                select 'p.parquet' as file, p.m, c.d, h, cast(d as timestamp_ntz) as t,
                    array(m) as list, named_struct('a', 1, 'b c', array('x')) as pair,
                    map('k', 1L) as by_key
                from {{ source('f', 'p') }}, {{ source('f', 'c') }}, {{ ref('wide') }}
            """,
        }
    ).run("build", "-s", "+own")
    [(*plain, pair, by_key)] = rows(shop, "from @.own")
    assert list(map(str, plain[:5])) == [
        "p.parquet",
        "1.25",
        "2024-02-29",
        "5",
        "2024-02-29 00:00:00",
    ]
    assert (pair, by_key) == ({"a": 1, "b c": ["x"]}, {"k": 1})
    types = [column.dtype for column in shared_spark().columns(f"from {shop.schema}.own")]
    assert types[:6] == [
        "VARCHAR",
        "DECIMAL(9,2)",
        "DATE",
        "HUGEINT",
        "TIMESTAMP",
        "DECIMAL(9,2)[]",
    ]
    assert "2024-02-29" in shop.run("show", "-s", "own").out


@pytest.mark.spark
def test_faults_are_named_and_nothing_is_lost(shop):
    shop.run("run", "-s", "a")
    faults = {
        "select * from {{ target.schema }}.a": "last build's rows",
        "select m from {{ ref('a') }}": "`m` cannot be resolved",
        "drop view {{ target.schema }}.a": "Syntax error",
        "select interval 1 day as span": "cannot read a column of Spark's type interval day",
        "select 'a' collate utf8_lcase as s": "Spark's type string collate",
        "{{ duckdeck.weighted_sample(ref('a'), 'n', 'n', 1) }}": "in a model of its own",
        "{{ wrapped(ref('a')) }}": "in a model of its own",
        "select {{ duckdeck.exact_sum('n') }} from {{ ref('a') }}": "in a model of its own",
    }
    wrapped = "{% macro wrapped(r) %}{{ duckdeck.weighted_sample(r, 'n', 'n', 1) }}{% endmacro %}"
    shop.write({f"models/own/m{n}.sql": OWN + sql for n, sql in enumerate(faults)})
    printed = shop.write({"macros/m.sql": wrapped}).run("run", "-s", "a", "own", expect=1).err
    errors = dict(part.split(" ", 1) for part in printed.split("Error in model ")[1:])
    for n, message in enumerate(faults.values()):
        assert message in errors[f"m{n}"]
    assert rows(shop, "from @.a") == [(1,)]


@pytest.mark.parametrize("words", [("build",), ("show", "-s", "own")])
def test_duckdb_refuses_sparks_sql(project, words):
    project.write({"models/own.sql": OWN + "select 1 as n"})
    assert "the target is DuckDB" in project.run(*words, expect=1).err


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("models: {+meta: {dialect: pyspark}}", "Did you mean 'spark'?"),
        ("data_tests: {+meta: {dialect: spark}}", "A test in YAML is in DuckDB's SQL"),
    ],
)
def test_a_dialect_that_would_be_misread_is_refused(project, config, message):
    project.write(
        {
            "dbt_project.yml": f"name: shop\n{config}",
            "models/a.sql": "select 1 as n",
            "models/s.yml": "models: [{name: a, columns: [{name: n, tests: [not_null]}]}]",
        }
    )
    assert message in project.run("build", expect=2).err


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ('select "Net Income" from "main"."a"', 'Spark takes "Net Income" for text'),
        ("""select * from identifier('"main"."a"')""", "stand only for a table"),
        ("select 'open", "never closed"),
    ],
)
def test_text_that_spark_would_misread_is_refused(sql, message):
    with pytest.raises(DuckdeckError, match=message):
        carried(sql, [Relation("spark_catalog", "main", "a")])
