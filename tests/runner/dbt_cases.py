"""Projects with what dbt makes of each. duckdeck must make the same of it, or refuse it by name.

test_as_dbt.py runs them here, and tests/installed/test_real_dbt.py under dbt.
"""

from dataclasses import dataclass, field

PROFILES = """
    shop:
      target: t
      outputs:
        t: {type: duckdb, path: shop.duckdb}
        other: {type: duckdb, path: shop.duckdb, schema: other}
    second: {target: t, outputs: {t: {type: duckdb, path: shop.duckdb, schema: second}}}
"""
# The exit code of a project that does not start, in both.
STOPS = 2


@dataclass(frozen=True)
class Case:
    files: dict
    # What dbt gives: the status of every test, and the one row of some tables.
    tests: dict = field(default_factory=dict)
    rows: dict = field(default_factory=dict)
    code: int = 0
    settings: str = ""
    options: tuple = ()
    environment: dict = field(default_factory=dict)
    # A part of duckdeck's message, if it refuses the project or warns of it.
    refusal: str = ""
    warning: str = ""

    def write(self, project):
        settings = f"name: shop\nprofile: shop\n{self.settings}"
        model = "select 1 as x, null::int as gap"
        usual = {"dbt_project.yml": settings, "profiles.yml": PROFILES, "models/m.sql": model}
        return project.write(usual | self.files)

    def check(self, project, code, printed):
        assert code == self.code, printed
        found = project.folder / "target/run_results.json"
        results = project.artifact(found.name)["results"] if found.exists() else []
        names = [(result["unique_id"].split("."), result["status"]) for result in results]
        assert {name[2]: status for name, status in names if name[0] == "test"} == self.tests
        assert {table: project.query(f"from {table}") for table in self.rows} == {
            table: [row] for table, row in self.rows.items()
        }


def shown(*expressions):
    """A select of each Jinja expression as text."""
    return "select " + ", ".join(f"$${{{{ {e} }}}}$$ as c{n}" for n, e in enumerate(expressions))


def on_gap(*tests, model="m"):
    return (
        f"models: [{{name: {model}, columns: [{{name: gap, data_tests: [{', '.join(tests)}]}}]}}]"
    )


def failing(config):
    return f"{{{{ config({config}) }}}} select 1"


def generic(name, config):
    return f"{{% test {name}(model, column_name) %}}{failing(config)}{{% endtest %}}"


GAPS = "select null::int as gap"
WARNS = {"models/p.yml": on_gap("{not_null: {name: t, config: {severity: warn}}}")}
WARN_ERROR = {"DBT_WARN_ERROR": "true"}
HAS_ARGUMENT = (
    "{% test below(model, column_name, limit=9) %}select 1 where 5 > {{ limit }}{% endtest %}"
)

TEST_CONFIGS = {
    "a test's YAML beats its macro, which beats the project": Case(
        settings="data_tests: {shop: {strict: {+severity: error}, lax: {+severity: warn},"
        " cleared: {+where: 'false'}}}",
        files={
            "macros/t.sql": generic("soft", "severity='warn', error_if='>5'")
            + generic("hard", "severity='error'"),
            "models/p.yml": on_gap(
                "{soft: {name: raised, config: {severity: error, error_if: '>0'}}}",
                "{soft: {name: raised_outside, severity: error, error_if: '>0'}}",
                "{hard: {name: lowered, config: {severity: warn}}}",
                "{soft: {name: strict}}",
                "{hard: {name: lax}}",
                "{not_null: {name: among_arguments, arguments: {severity: warn}}}",
                "{not_null: {name: cleared, config: {where: null, severity: null}}}",
                "{not_null: {name: dropped, config: {enabled: false}}}",
                "{not_null: {name: few, config: {error_if: '> 1', warn_if: '>=1'}}}",
                "{not_null: {name: fewer, config: {severity: WARN, warn_if: '>1'}}}",
                "{not_null: {name: elsewhere, arguments: {column_name: x}}}",
            ),
            "tests/by_yaml.sql": "select 1",
            "tests/by_itself.sql": failing("severity='error'"),
            "tests/switched_off.sql": "select 1",
            "tests/p.yml": """
                data_tests:
                  - {name: by_yaml, config: {severity: warn}}
                  - {name: by_itself, config: {severity: warn}}
                  - {name: switched_off, config: {enabled: false}}
            """,
        },
        code=1,
        tests=dict.fromkeys(["raised", "raised_outside", "lax", "by_itself"], "fail")
        | dict.fromkeys(["lowered", "strict", "among_arguments", "few", "by_yaml"], "warn")
        | dict.fromkeys(["cleared", "fewer", "elsewhere"], "pass"),
    ),
    "a test lies in its YAML file's folder, and every folder's YAML is read": Case(
        settings="model-paths: [models, src/more]\ndata_tests: {shop: {lax: {+severity: warn},"
        " raw: {+severity: warn}, more: {+severity: warn}}}",
        files={
            "models/lax/a.sql": GAPS,
            "models/a.yml": on_gap("{not_null: {name: model_in_lax}}", model="a"),
            "models/lax/m.yml": on_gap("{not_null: {name: yaml_in_lax}}"),
            "src/more/b.sql": GAPS,
            "src/more/b.yml": on_gap("{not_null: {name: under_a_deep_path}}", model="b"),
            "models/s.yml": "sources: [{name: raw, tables: [{name: t, meta: {external_location:"
            f" '({GAPS})'}}, columns: [{{name: gap, tests: [{{not_null: {{name: of_a_source}}}}]}}]"
            "}]}]",
            **{f"models/{name}.sql": GAPS for name in "cde"},
            "macros/c.yml": on_gap("{not_null: {name: under_macros}}", model="c") + "\nnotes: 1",
            "analyses/d.yaml": on_gap("{not_null: {name: under_analyses}}", model="d"),
            "snapshots/e.yaml": on_gap("{not_null: {name: under_snapshots}}", model="e"),
            "tests/.old/in_a_hidden_folder.sql": "select 1",
            "tests/#draft.sql": "select 1",
            "tests/fixtures/rows.sql": "select 1",
        },
        code=1,
        tests=dict.fromkeys(["yaml_in_lax", "under_a_deep_path"], "warn")
        | dict.fromkeys(["model_in_lax", "of_a_source", "in_a_hidden_folder"], "fail")
        | dict.fromkeys(["under_macros", "under_analyses", "under_snapshots"], "fail"),
    ),
    "a test is configured and selected by the name that dbt gives it": Case(
        settings="data_tests: {shop: {accepted_values_m_x__2__a_b: {+enabled: false},"
        " source_not_null_raw_t_gap: {+enabled: false}, +severity: error}}",
        options=("--exclude", "relationships_m_x__gap__ref_m_"),
        files={
            "models/p.yml": f"""
                models:
                  - name: m
                    columns:
                      - name: x
                        data_tests:
                          - not_null
                          - accepted_values: {{arguments: {{values: [2, a b]}}}}
                          - relationships: {{arguments: {{to: "ref('m')", field: gap}}}}
                sources:
                  - name: raw
                    meta: {{external_location: "({GAPS})"}}
                    tables: [{{name: t, columns: [{{name: gap, data_tests: [not_null]}}]}}]
            """
        },
        tests={"not_null_m_x": "pass"},
    ),
    "a test's arguments and its column's name are rendered": Case(
        settings="vars: {kind: a, column: kind}",
        files={
            "models/m.sql": "select unnest(['a', 'o''k', 'None']) as kind",
            "models/p.yml": """
                models:
                  - name: m
                    columns:
                      - name: "{{ var('column') }}"
                        data_tests:
                          - accepted_values: {name: t, values: ["var('kind') ", "o''k", null]}
                          - accepted_values: {name: u, values: [x], where: len('\\\\') = 2}
            """,
        },
        tests={"t": "pass", "u": "pass"},
    ),
    "limit is a config, never an argument": Case(
        {"macros/t.sql": HAS_ARGUMENT, "models/p.yml": on_gap("{below: {name: t, limit: 1}}")},
        tests={"t": "pass"},
        refusal="'limit'",
    ),
    "fail_calc is refused even if the test reads it": Case(
        {"tests/t.sql": failing("fail_calc='max(7)'") + " -- {{ config.get('fail_calc') }}"},
        code=1,
        tests={"t": "fail"},
        refusal="'fail_calc' is not supported",
    ),
    "enabled: false beside a config is lost": Case(
        {"models/p.yml": on_gap("{not_null: {name: t, enabled: false, config: {tags: a}}}")},
        code=1,
        tests={"t": "fail"},
        refusal="Give 'enabled' once, under config",
    ),
    "a singular test is not configured under the key tests": Case(
        {"tests/t.sql": "select 1", "tests/p.yml": "tests: [{name: t, config: {severity: warn}}]"},
        code=1,
        tests={"t": "fail"},
        refusal="under data_tests",
    ),
    "a built-in test can be replaced through dispatch": Case(
        {
            "macros/t.sql": "{% macro default__test_unique(model, column_name) %}select 1"
            "{% endmacro %}",
            "models/p.yml": on_gap("{unique: {name: t}}"),
        },
        code=1,
        tests={"t": "fail"},
        refusal="overriding 'default__test_unique'",
    ),
    "a name that only dbt has cannot disable a test": Case(
        {"tests/t.sql": failing("enabled=flags.WHICH == 'build'")},
        code=1,
        tests={"t": "fail"},
        refusal="dbt's 'flags' is not supported",
    ),
    "a model is described once": Case(
        {"models/p.yml": on_gap(), "macros/p.yml": on_gap()}, code=STOPS, refusal="already"
    ),
    "tests and data_tests exclude each other": Case(
        {},
        settings="tests: {+severity: error}\ndata_tests: {+severity: warn}",
        code=STOPS,
        refusal="both tests and data_tests",
    ),
}

ENVIRONMENT = {
    "DBT_WARN_ERROR fails a test that warns, and a model that warns": Case(
        WARNS | {"models/w.sql": "select 1"}, environment=WARN_ERROR, code=1, tests={"t": "fail"}
    ),
    "DBT_WARN_ERROR and exceptions.warn": Case(
        {"models/w.sql": "{% if execute %}{{ exceptions.warn('odd') }}{% endif %} select 1"},
        environment={"DBT_ENGINE_WARN_ERROR": "1", "DBT_WARN_ERROR": "0"},
        code=1,
    ),
    "DBT_WARN_ERROR and exceptions.warn in a model that is not selected": Case(
        {"models/w.sql": "{{ exceptions.warn('odd') }} select 1"},
        options=("--select", "m"),
        environment=WARN_ERROR,
        code=STOPS,
    ),
    "DBT_WARN_ERROR and a config for nothing": Case(
        {}, settings="seeds: {shop: {+tags: a}}", environment=WARN_ERROR, code=STOPS
    ),
    "DBT_WARN_ERROR and a test's arguments in the old place": Case(
        {"models/p.yml": on_gap("{accepted_values: {values: [1]}}")},
        environment=WARN_ERROR,
        code=STOPS,
    ),
    "DBT_WARN_ERROR_OPTIONS names what is an error": Case(
        WARNS | {"models/w.sql": "{{ exceptions.warn('odd') }} select 1"},
        environment={"DBT_WARN_ERROR_OPTIONS": "{error: [LogTestResult]}"},
        code=1,
        tests={"t": "fail"},
    ),
    "DBT_WARN_ERROR_OPTIONS names what is none": Case(
        {"models/p.yml": on_gap("{not_null: {name: t, severity: warn}}")},
        environment={"DBT_WARN_ERROR_OPTIONS": "{error: all, warn: [LogTestResult, Deprecations]}"},
        tests={"t": "warn"},
    ),
    "variables that are off change nothing, and others choose the target": Case(
        WARNS,
        environment={"DBT_WARN_ERROR": "no", "DBT_EMPTY": "False", "DBT_ENGINE_TARGET": "other"}
        | {"DBT_INDIRECT_SELECTION": "cautious", "DBT_FULL_REFRESH": "1"},
        tests={"t": "warn"},
        rows={"other.m": (1, None)},
    ),
    "DBT_PROFILE and DBT_TARGET_PATH, under DBT_WARN_ERROR with nothing to warn of": Case(
        {"models/p.yml": on_gap("unique")},
        environment={"DBT_PROFILE": "second", "DBT_TARGET_PATH": "out"} | WARN_ERROR,
        rows={"second.m": (1, None)},
    ),
    "DBT_EMPTY": Case(
        {"models/n.sql": "select count(*) from {{ ref('m') }}"},
        environment={"DBT_EMPTY": "true"},
        rows={"n": (0,)},
        refusal="DBT_EMPTY is not supported",
    ),
    "DBT_EXCLUDE_RESOURCE_TYPES": Case(
        WARNS, environment={"DBT_EXCLUDE_RESOURCE_TYPES": "test"}, refusal="RESOURCE_TYPES is not"
    ),
    "flags in the project": Case(
        WARNS,
        settings="flags: {warn_error: true}",
        code=1,
        tests={"t": "fail"},
        refusal="'warn_error' is not supported",
    ),
    "flags in profiles.yml": Case(
        WARNS | {"profiles.yml": PROFILES + "    config: {indirect_selection: empty}"},
        options=("--select", "m"),
        refusal="'indirect_selection' is not supported",
    ),
}

VALUES = {
    "vars": Case(
        settings="""vars:
  place: project
  sum: "{{ 1 + 1 }}"
  flag: "{{ target.name == 'prod' }}"
  noted: "a{# b #}"
  nested: ["{{ 1 }}"]
  n: 3
  shop: {scoped: 1}
models:
  shop:
    placed:
      +schema: "{{ var('place', 'default') }}"
      +alias: "{{ var('given') }}"
""",
        options=("--vars", "given: named"),
        files={
            "models/placed.sql": "select 1",
            "models/typed.sql": shown(
                "var('sum') * 2",
                "'on' if var('flag') else 'off'",
                "var('noted')",
                "var('nested')[0]",
                "var('absent', '{' ~ '{ 1 }' ~ '}')",
                "var('shop', none)",
            ),
            "models/filtered.sql": shown(
                "'on' if 'False' | as_bool else 'off'",
                "('2' | as_number) * 2",
                "(2 | as_text) * 2",
                "tojson({'b': 1, 'a': 2}, true)",
            ),
            "models/from_yaml.sql": shown(*(f"[config.get('{key}')]" for key in "abcdefgh")),
            "models/p.yml": """
                models:
                  - name: from_yaml
                    config:
                      a: "{{ var('n') }}"
                      b: "{{ 1 + 1 }}"
                      c: "{% if true %}{{ var('n') }}{% endif %}"
                      d: " {{ var('n') }}"
                      e: "{{ 'False' | as_bool }}"
                      f: "{{ '1_000' | as_number }}"
                      g: 2024-01-02
                      h: "{{ var('sum') }}"
            """,
        },
        rows={
            "main_default.named": (1,),
            "typed": ("22", "on", "a", "{{ 1 }}", "{{ 1 }}", "{'scoped': 1}"),
            "filtered": ("on", "22", "4", '{"b": 1, "a": 2}'),
            "from_yaml": (
                *("[3]", "['2']", "[3]", "[' 3']", "[False]", "[1000]"),
                *("['2024-01-02']", "['{{ 1 + 1 }}']"),
            ),
        },
        warning="sees only --vars",
    ),
    "the project's vars do not reach dbt_project.yml": Case(
        {},
        settings="vars: {s: a}\nmodels: {+schema: \"{{ var('s') }}\"}",
        code=STOPS,
        refusal="sees only --vars",
    ),
    "as_bool takes True, not true": Case(
        {},
        settings="models: {+enabled: \"{{ 'true' | as_bool }}\"}",
        code=STOPS,
        refusal="as_bool needs True or False",
    ),
    "configs": Case(
        settings="""models:
  +materialized: view
  shop:
    docs: {+schema: a_folder}
    defaults: {meta: {ignored: 1}}
    blank: {+schema: ''}
    padded: {+schema: ' s ', +alias: ' a '}
""",
        files={
            "models/docs/d.sql": "select 1",
            "models/blank.sql": "select 1",
            "models/padded.sql": "select 1",
            "models/defaults.sql": shown(
                *(f"config.get('{key}', 'mine')" for key in ("materialized", "schema", "enabled")),
                *(f"config.get('{key}', 'mine')" for key in ("tags", "meta", "unique_key", "own")),
                "config.require('alias')",
            ),
            "models/early.sql": "{{ config(alias='e' ~ config.get('k', 'x') ~ ref('m').name) }}"
            "{% if config.get('k') %}select {{ config.get('j') }}{% endif %}",
            "models/py.py": "def model(dbt, session):\n"
            "    return session.sql('select ?', params=[dbt.config.get('materialized', 'mine')])"
            ".project(f'*, $${dbt.this}$$ as own')",
            "models/own_log.sql": "select {{ log(100) }}",
            "macros/log.sql": "{% macro log(x) %}log10({{ x }}){% endmacro %}",
            "models/one/twin.sql": "select 1",
            "models/two/twin.sql": "{{ config(enabled=false) }} select 2",
            "models/p.yml": "models: [{name: early, config: {k: 1, j: 2}},"
            " {name: twin, config: {alias: enabled_twin}}]",
            "tests/t.sql": "select 1 where '{{ config.get('severity') }} {{ this.schema }}'"
            " != 'ERROR main_dbt_test__audit'",
        },
        tests={"t": "pass"},
        rows={
            "main_a_folder.d": (1,),
            "main_.blank": (1,),
            "main_s.a": (1,),
            "defaults": ("view", "None", "True", "[]", "{}", "None", "mine", "None"),
            "eearly": (2,),
            "py": ("table", '"shop"."main"."py"'),
            "own_log": (2,),
            "enabled_twin": (1,),
        },
    ),
    "column_types needs its +": Case(
        {"seeds/s.csv": "zip\n1\n"},
        settings="seeds: {shop: {s: {column_types: {zip: text}}}}",
        rows={"s": (1,)},
        refusal="without a +",
    ),
    "a hook is refused even if the model reads it": Case(
        {
            "models/h.sql": "{{ config(materialized='table', post_hook='update h set n = 2') }}"
            "{% do config.get('post_hook') %} select 1 as n"
        },
        rows={"h": (2,)},
        refusal="'post_hook' is not supported",
    ),
    "default__generate_schema_name": Case(
        {
            "macros/n.sql": "{% macro default__generate_schema_name(custom, node) %}own"
            "{% endmacro %}"
        },
        rows={"own.m": (1, None)},
        refusal="overriding 'default__generate_schema_name'",
    ),
    "duckdb__generate_alias_name": Case(
        {"macros/n.sql": "{% macro duckdb__generate_alias_name(custom, node) %}own{% endmacro %}"},
        rows={"own": (1, None)},
        refusal="overriding 'duckdb__generate_alias_name'",
    ),
    "relations": Case(
        settings="models: {+materialized: table}",
        files={
            "models/a.sql": "{{ config(schema='s', alias='b') }} select 1 as n, 'x' as word",
            "models/parts.sql": shown(
                *(f"ref('a').{part}" for part in ("database", "schema", "identifier", "name")),
                "this.schema == ref('m').schema",
                "adapter.get_relation(target.database, 'main_s', 'b').schema",
                "source('raw', 'file').schema ~ '.' ~ source('raw', 'file').identifier",
            ),
            "models/texts.sql": "select 'from {{ ref('a') }}' as parent, $${{ this }}$$ as own",
            "models/spelled.sql": "{% set a = ref('a') %}"
            'select n from {{ a.database }}.{{ a.schema }}."{{ a.name }}" -- note',
            "models/spelled_view.sql": "{{ config(materialized='view') }}{% set a = ref('a') %}"
            "{% set found = run_query('select n from ' ~ a.schema ~ '.' ~ a.name) %}"
            "select n, {{ found[0][0] if execute }} as again from {{ a.schema }}.{{ a.name }}",
            "models/aliased.sql": "select main.m from (select x as m from {{ ref('m') }}) as main",
            "models/named.sql": "select count(*) from query_table('{{ ref('a') }}')",
            "models/catalog.sql": "select table_schema, table_type, count(*) "
            "from information_schema.columns join information_schema.tables "
            "using (table_schema, table_name) where table_name = '{{ ref('a').name }}' "
            "and table_schema = '{{ ref('a').schema }}' group by all",
            "models/types.sql": "{% set columns = adapter.get_columns_in_relation(ref('a')) %}"
            "{% set found = run_query(\"select ['a'], {'k': 1.5}\") %}{% if execute %}"
            + shown("columns[1].dtype", "columns[1].data_type", "found[0][0]", "found[0][1]")
            + "{% endif %}",
            "models/located.sql": "from {{ source('config_wins', 't') }}",
            "models/s.yml": """
                sources:
                  - name: raw
                    tables: [{name: file, identifier: f, meta: {external_location: f.csv}}]
                  - name: config_wins
                    config: {external_location: (select 1)}
                    tables: [{name: t, meta: {external_location: (select 2)}}]
            """,
            "f.csv": "n\n1\n",
        },
        rows={
            "parts": ("shop", "main_s", "b", "b", "True", "main_s", "raw.f"),
            "texts": ('from "shop"."main_s"."b"', '"shop"."main"."texts"'),
            "spelled": (1,),
            "spelled_view": (1, 1),
            "aliased": (1,),
            "named": (1,),
            "catalog": ("main_s", "BASE TABLE", 2),
            "types": ("VARCHAR", "character varying(256)", '["a"]', '{"k": 1.5}'),
            "located": (1,),
        },
    ),
    "DuckDB's own catalog": Case(
        {
            "models/c.sql": "select count(*) from duckdb_columns() where table_name = 'm'"
            " and schema_name = '{{ ref('m').schema }}'"
        },
        rows={"c": (2,)},
        refusal="Ask information_schema",
    ),
    "a decimal column is no number": Case(
        {
            "models/m.sql": "select 1.5 as x",
            "models/c.sql": "{% for column in adapter.get_columns_in_relation(ref('m')) %}"
            "select {{ column.is_number() }}{% endfor %}",
        },
        rows={"c": (False,)},
        refusal="dbt does not take DECIMAL(2,1) for a number",
    ),
    "a source's schema is no config": Case(
        {
            "models/s.yml": "sources: [{name: raw, config: {schema: s}, tables: [{name: t}]}]",
            "models/c.sql": shown("source('raw', 't').schema"),
        },
        rows={"c": ("raw",)},
        refusal="Put 'schema' beside",
    ),
    "selectors": Case(
        options=("--exclude", "tag:old", "*_old", "path:models/*.sql", "path:models/a/p.yml"),
        files={
            "models/a/tagged.sql": "select 1",
            "models/a/described.sql": "select 1",
            "models/a/p.yml": "models: [{name: described}]",
            "models/a/q.yml": "models: [{name: tagged, tags: [old]}]",
            "models/a/is_old.sql": "{{ config(tags='old') }} select error('built')",
            "models/b_old/kept.sql": "select 1",
            "tests/t.sql": "select * from {{ ref('described') }}",
        },
        rows={"tagged": (1,), "kept": (1,)},
        warning="Put them under config",
    ),
}

CASES = TEST_CONFIGS | ENVIRONMENT | VALUES
