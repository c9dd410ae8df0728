"""The part of dbt's Jinja and configuration that the runner offers."""

import pytest
from harness import USERS_TABLES


def value_of(project, model, *options, **files):
    project.write({"models/m.sql": model, **files}).run("build", *options)
    return project.query("from m")[0][0]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("var('absent', 'fallback')", "fallback"),
        ("env_var('REGION') ~ env_var('ABSENT_VARIABLE', '!')", "west!"),
        ("this.schema ~ '.' ~ this.name", "main.m"),
        (
            "[target.name, target.type, target.schema, target.database] | join(' ')",
            "dev duckdb main shop",
        ),
        ("adapter.quote('a b')", '"a b"'),
        ("adapter.get_relation(target.database, 'main', 'absent')", "None"),
    ],
)
def test_context(project, monkeypatch, expression, expected):
    monkeypatch.setenv("REGION", "west")
    assert value_of(project, f"select '{{{{ {expression} }}}}'") == expected


def test_vars_from_the_command_line_beat_scoped_ones_which_beat_global_ones(project):
    project.write({"dbt_project.yml": "name: shop\nvars: {a: 1, b: 1, c: 1, shop: {b: 2, c: 2}}"})
    assert (
        value_of(project, "select {{ var('a') }}{{ var('b') }}{{ var('c') }}", "--vars", "c: 3")
        == 123
    )


def test_run_query_reads_this_builds_tables(project):
    model = """
        {% set found = run_query('select * from ' ~ ref('a') ~ ' order by n') %}
        {% if execute %}{% set values = found.columns[0].values() %}{% endif %}
        select '{% for n in values %}{{ n }}{% endfor %}
        {%- if execute %} {{ found.rows[1]['n'] }} {{ found.rows[0].n }}
        {{- ' ' ~ found.columns['n'].name }}
        {{- ' ' ~ adapter.get_columns_in_relation(ref('a'))[0].data_type }}{% endif %}'
    """
    files = {"models/a.sql": "select unnest([4, 5]) as n"}
    assert value_of(project, model, **files) == "45 5 4 n INTEGER"


def test_a_projects_macros_stand_beside_duckdecks(project):
    macros = """
        {% macro _edges() %}{{ return([1, 5]) }}{% endmacro %}
        {% macro classed(x) %}
            {{ log('classing', info=true) }}{{ duckdeck.band(x, _edges()) }}
        {% endmacro %}
        {% macro band() %}{{ adapter.dispatch('band')() }}{% endmacro %}
        {% macro default__band() %}100{% endmacro %}
    """
    project.write(
        {"macros/own.sql": macros, "models/m.sql": "select {{ shop.classed('3') }} + {{ band() }}"}
    )
    assert project.run("build").out.count("classing") == 1
    assert project.query("from m") == [(102,)]


def test_config_comes_from_the_project_then_yaml_then_the_model(project):
    project.write(
        {
            "dbt_project.yml": """
                name: shop
                model-paths: [sql]
                models:
                  shop:
                    +tags: top
                    marts: {+materialized: table, +schema: marts}
                    off_duty: {+enabled: "{{ var('on_duty', false) }}"}
                    mrats: {+tags: typo}
            """,
            "sql/plain.sql": "select 1",
            "sql/off_duty/skipped.sql": "select 1",
            "sql/marts/a.sql": "select 1",
            "sql/marts/b.sql": "{{ config(alias='bee', tags=['own']) }} select 1",
            "sql/models.yml": "models: [{name: b, config: {alias: overruled, materialized: view}}]",
        }
    )
    assert "shop.mrats applies to no model. Did you mean 'marts'?" in project.run("build").err
    assert sorted(
        project.query(f"select table_schema, table_name, table_type from {USERS_TABLES}")
    ) == [
        ("main", "plain", "VIEW"),
        ("main_marts", "a", "BASE TABLE"),
        ("main_marts", "bee", "VIEW"),
    ]
    assert project.artifact("manifest.json")["nodes"]["model.shop.b"]["tags"] == ["top", "own"]


def test_profiles_and_targets(project, tmp_path, monkeypatch):
    monkeypatch.setenv("DATABASE", "shop_prod.duckdb")
    (tmp_path / "profiles.yml").write_text(
        """
        shop:
          target: dev
          outputs:
            dev: {type: duckdb, path: "{{ env_var('UNSET_AND_UNUSED') }}"}
            prod:
              type: duckdb
              path: "{{ env_var('DATABASE') }}"
              schema: shop_prod
              settings: {threads: 1}
        """
    )
    project.write({"models/m.sql": "select current_setting('threads')"})
    project.run("build", "--profiles-dir", tmp_path, "--target", "prod")
    assert project.query("from shop_prod.shop_prod.m", file="shop_prod.duckdb") == [(1,)]
    assert (
        "Did you mean 'prod'"
        in project.run("build", "--profiles-dir", tmp_path, "-t", "prd", expect=2).err
    )


def test_sources_in_the_database_and_in_files(project):
    project.query("create schema raw; create table raw.t as select 1 as n")
    project.query(f"copy (select 20 as n) to '{project.folder}/p.parquet'")
    sources = """
        sources:
          - name: raw
            tables: [{name: stored, identifier: t, columns: [{name: n, tests: [not_null]}]}]
          - name: files
            meta: {external_location: "{name}.csv"}
            tables: [{name: c}, {name: p, config: {external_location: p.parquet}}]
    """
    model = """select (from {{ source('raw', 'stored') }}) + (from {{ source('files', 'p') }})
        + (select sum(n) from {{ source('files', 'c') }})"""
    late_fraction = "n\n" + "0\n" * 30_000 + "0.25\n"
    assert value_of(project, model, **{"models/s.yml": sources, "c.csv": late_fraction}) == 21.25


def test_python_models(project):
    project.write(
        {
            "models/a.sql": "select unnest([1, 2]) as n",
            "models/frame.py": """
                def model(dbt, session):
                    dbt.config(materialized="table", tags=["py"])
                    frame = dbt.ref("a").df()
                    frame["n"] *= dbt.config.get("factor")
                    return frame
            """,
            "models/relation.py": """
                def model(dbt, session):
                    return dbt.ref("frame").aggregate("sum(n) as n")
            """,
            "models/models.yml": """
                models: [{name: frame, config: {factor: "{{ var('factor') }}"}}]
            """,
        }
    ).run("build", "--vars", "factor: 10")
    assert project.query("from relation") == [(30,)]


def test_a_python_model_can_use_what_looks_its_module_up(project):
    model = """
        from __future__ import annotations
        import dataclasses, json, pickle

        @dataclasses.dataclass
        class Rate:
            percent: int

        def model(dbt, session):
            rate = pickle.loads(pickle.dumps(Rate(7)))
            return session.sql(f"select {json.dumps(rate.percent)} as n")
    """
    project.write({"models/json.py": model}).run("build")
    assert project.query("from json") == [(7,)]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "line 2: return 1 / 0\n  ZeroDivisionError"),
        ("pass", "not NoneType"),
        ("return session.sql('select 1 a, 2 b').df().set_index('a')", "index would be lost"),
    ],
)
def test_a_python_model_that_fails(project, body, message):
    project.write({"models/p.py": f"def model(dbt, session):\n    {body}"})
    assert message in project.run("build", expect=1).err


def model(text):
    return {"models/m.sql": text}


def settings(text):
    return {"dbt_project.yml": f"name: shop\n{text}", **model("select 1")}


def properties(text):
    return {"models/p.yml": text, **model("select 1 as x")}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (model("{{ config(materialized='incremental') }}"), "'incremental' is not supported"),
        (model("{{ config(materialized='ephemeral') }}"), "'ephemeral' is not supported"),
        (model("{{ config(post_hook='select 1') }}"), "'post_hook' is not supported"),
        (model("{{ config(materialised='table') }}"), "Did you mean 'materialized'"),
        (model("{% if is_incremental() %}{% endif %}"), "'is_incremental' is not supported"),
        (model("{{ dbt_utils.star(this) }}"), "'dbt_utils' is not supported"),
        (model("{{ adapter.drop_relation(this) }}"), "adapter.drop_relation is not supported"),
        (model("{{ ref('m', v=2) }}"), "versions in ref() are not supported"),
        (model("{% snapshot s %}{% endsnapshot %}"), "snapshot block is not supported"),
        (settings("on-run-end: [select 1]"), "'on-run-end' is not supported"),
        (settings("models: {shop: {+pre-hook: select 1}}"), "'pre-hook' is not supported"),
        (settings("models: {shop: {contract: {enforced: true}}}"), "'contract' is not supported"),
        (settings("models: {+grants: {select: [x]}}"), "'grants' is not supported"),
        (properties("unit_tests: []"), "'unit_tests' is not supported"),
        (
            properties("models: [{name: m, columns: [{name: x, constraints: []}]}]"),
            "'constraints' is not",
        ),
        (properties("sources: [{name: s, freshness: {}}]"), "'freshness' is not supported"),
        (model("{{ this.include(schema=false) }}"), "Relation.include is not supported"),
        ({".dbtignore": "x"}, ".dbtignore is not supported"),
        ({"selectors.yml": ""}, "selectors.yml is not supported"),
        ({"snapshots/s.sql": ""}, "snapshot files are not supported"),
        ({"packages.yml": "packages: [{package: dbt-labs/dbt_utils}]"}, "dbt-labs/dbt_utils"),
        (
            {"macros/m.sql": "{% macro generate_schema_name() %}{% endmacro %}"},
            "'generate_schema_name'",
        ),
        (
            {"profiles.yml": "shop: {target: t, outputs: {t: {type: snowflake}}}"},
            "'snowflake' is not",
        ),
        (
            {"profiles.yml": "shop: {target: t, outputs: {t: {type: duckdb, plugins: []}}}"},
            "'plugins' is not",
        ),
        # Mistakes, as against features.
        (model("{{ ref('retruns') }}") | {"seeds/returns.csv": "a"}, "Did you mean 'returns'"),
        (model("{{ duckdeck.hotdeck() }}"), "Did you mean 'hot_deck'"),
        (model("{{ duckdeck.hot_deck(cell='a') }}"), "Did you mean 'cells'"),
        (model("{{ rfe('a') }}"), "Did you mean 'ref'"),
        (settings("vars: {year: 1}") | model("{{ var('yaer') }}"), "Did you mean 'year'"),
        (model("{{ env_var('ABSENT_VARIABLE') }}"), "'ABSENT_VARIABLE' is not set"),
        (model("select 1\n{% if %}"), "models/m.sql, line 2"),
        (
            model("{{ exceptions.raise_compiler_error('not so') }}"),
            "model m (models/m.sql): not so",
        ),
        (model("{{ ref('n') }}") | {"models/n.sql": "{{ ref('m') }}"}, "form a cycle"),
        (
            model("{{ ref('n') }}") | {"models/n.sql": "{{ config(enabled=false) }}"},
            "'n' is disabled",
        ),
        (model("") | {"models/deep/M.sql": ""}, "share a name"),
        (properties("models: [{name: mm}]"), "Did you mean 'm'"),
        (properties("models: [{name: m, tests: [uniqe]}]"), "Did you mean 'unique'"),
        (
            properties("models: [{name: m, tests: [all_filled]}]"),
            "Did you mean 'duckdeck.all_filled'",
        ),
        (properties("models: [{name: m, tests: [not_null], tests: []}]"), "given twice"),
        (properties("models: [{name: m, tests: [not_null]}]"), "needs the argument 'column_name'"),
        (properties("models: ["), "not valid YAML"),
        (properties("models: {name: m}"), "must be a list"),
        ({"models/p.py": "def model(dbt, session):\n  return dbt.ref(name)"}, "plain values"),
    ],
)
def test_what_is_unsupported_or_mistaken_is_refused_by_name(project, files, message):
    assert message in project.write(files).run("build", expect=2).err
    assert not (project.folder / "shop.duckdb").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("select {{ amuont }} 1", "'amuont' is undefined"),
        ("{% if execute %}from {{ ref('a') }}{% endif %}", "-- depends_on: {{ ref('a') }}"),
        ("", "The model is empty"),
    ],
)
def test_mistakes_that_show_only_when_a_model_runs(project, text, message):
    project.write({"models/a.sql": "select 1", **model(text)})
    assert message in project.run("build", expect=1).err


def test_a_fits_warning_is_shown_by_the_build(project):
    model = """
        import pyengine

        def model(dbt, session):
            data = session.sql("select range > 4 as y, range as x from range(9)")
            return pyengine.fit_logistic(data, "y", "x")
    """
    assert (
        "Warning: fit: In the fit of 'y', 'x'"
        in project.write({"models/fit.py": model}).run("build").err
    )
