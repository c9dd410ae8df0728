"""Attached databases, file sources, exported models, and secrets."""

import gzip

import duckdb
import pytest

from pyengine import _secrets

SECRET = "hunter2-x"


@pytest.fixture(autouse=True)
def no_secret_outlives_its_test(monkeypatch):
    monkeypatch.setattr(_secrets, "_known", set())


def profile(project, keys):
    target = f"{{type: duckdb, path: shop.duckdb, {keys}}}"
    return project.write({"profiles.yml": f"shop: {{target: t, outputs: {{t: {target}}}}}"})


def source(project, location):
    table = f'{{name: returns, config: {{external_location: "{location}"}}}}'
    return project.write(
        {
            "models/s.yml": f"sources: [{{name: files, tables: [{table}]}}]",
            "models/m.sql": "select * from {{ source('files', 'returns') }}",
        }
    )


def save(project, name, select):
    (project.folder / name).parent.mkdir(parents=True, exist_ok=True)
    duckdb.sql(f"copy ({select}) to '{project.folder / name}'")


def test_an_attached_file_is_read_only_by_default(project):
    project.query("create table returns as select 7 as n", "raw.duckdb")
    project.write(
        {
            "models/s.yml": "sources: [{name: r, database: raw, schema: main, tables: [{name: returns}]}]",  # noqa: E501
            "models/m.sql": "select * from {{ source('r', 'returns') }}",
            "models/w.sql": "{% do run_query('delete from raw.returns') %} select 1",
        }
    )
    profile(project, "attach: [{path: raw.duckdb}]").run("build", "-s", "m")
    assert "read-only" in project.run("build", expect=1).err
    assert project.query("from m") == project.query("from returns", "raw.duckdb") == [(7,)]
    profile(project, "attach: [{path: raw.duckdb, read_only: false}]").run("build", "-s", "w")
    assert project.query("from returns", "raw.duckdb") == []


def test_settings_reach_duckdb(project, monkeypatch):
    monkeypatch.setenv("SPILL", "elsewhere")
    settings = """memory_limit: 1GiB, threads: 1, temp_directory: "{{ env_var('SPILL') }}" """
    names = ", ".join(
        f"current_setting('{n}')" for n in ("memory_limit", "threads", "temp_directory")
    )
    profile(project, f"extensions: [json, {{name: parquet}}], settings: {{{settings}}}")
    project.write({"models/m.sql": f"select {names}"}).run("build")
    assert project.query("from m") == [("1.0 GiB", 1, "elsewhere")]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("extensions: [no_such]", "package duckdb-extension-no-such"),
        ("attach: [{path: absent.duckdb}]", "Cannot attach absent.duckdb"),
        ("attach: [{alias: a}]", "needs a path"),
        ("attach: [{path: a, readonly: false}]", "Did you mean 'read_only'"),
        ("attach: [{path: a, read_only: perhaps}]", "true or false"),
        ("database: other", "Remove `database`"),
        ("master: local", "'master' is not supported"),
    ],
)
def test_a_bad_profile_is_explained(project, keys, message):
    assert message in profile(project, keys).run("build", expect=2).err
    assert not (project.folder / "absent.duckdb").exists()


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("location", ["data", "data/", "data/*/*/*.SUFFIX", "data/**/*.SUFFIX"])
def test_partitioned_folders_give_their_columns(project, suffix, location):
    save(project, f"data/year=2023/state=01/a.{suffix}", "select 1 as id")
    save(project, f"data/year=2024/state=12/a.{suffix}", "select 2 as id")
    source(project, location.replace("SUFFIX", suffix)).run("build")
    rows = project.query("select id, year, state from m order by id")
    assert rows == [(1, 2023, "01"), (2, 2024, "12")]


def test_parquet_files_of_different_types_are_not_rounded(project):
    save(project, "data/a.parquet", "select 1 as amount")
    save(project, "data/b.parquet", "select 1.4e0 as amount")
    assert "differ in the column(s) amount" in source(project, "data").run("build", expect=1).err
    source(project, "read_parquet('data/*.parquet', union_by_name = true)").run("build")
    assert project.query("from m order by 1") == [(1,), (1.4,)]
    assert "no file at" in source(project, "none/*.parquet").run("build", expect=1).err


@pytest.mark.parametrize("name", ["big.csv.gz", "big.csv.zst"])
def test_a_compressed_csv_file_is_typed_from_all_of_its_rows(project, name):
    save(
        project,
        name,
        "select case when range < 30000 then '1' else '1.6' end as v from range(30001)",
    )
    source(project, name).run("build")
    assert project.query("select max(v) from m") == [(1.6,)]


def test_a_source_that_is_a_call_is_not_overwritten(project):
    save(project, "a.csv", "select 1 as v")
    external(source(project, "read_csv('a.csv')"), ", location='a.csv'")
    assert "the file of source returns" in project.run("build", expect=2).err


def test_a_short_value_spoils_no_number(project, monkeypatch):
    monkeypatch.setenv("USE_API_KEY", "1")
    project.write({"models/m.sql": "select {{ env_var('USE_API_KEY') }} as n"})
    assert "1 row" in project.run("build").out


def external(project, options="", select="select '01' as code, 1.50 as amount"):
    return project.write(
        {"models/out.sql": f"{{{{ config(materialized='external'{options}) }}}} {select}"}
    )


def test_a_model_is_written_out_and_keeps_its_types(project):
    project.write({"models/next.sql": "select code from {{ ref('out') }}"})
    profile(external(project), "external_root: files").run("build")
    file = project.folder / "files/out.parquet"
    assert duckdb.sql(f"from '{file}'").fetchall() == project.query("from out")
    external(project, ", format='csv', delimiter=';'").run("build")
    assert file.with_suffix(".csv").read_text() == "code;amount\n01;1.50\n"
    assert project.query("from next") == [("01",)]
    external(project, ", location='a/b.tsv.gz', options={'header': false}").run("build")
    assert gzip.decompress((project.folder / "a/b.tsv.gz").read_bytes()) == b"01\t1.50\n"


def test_a_failed_build_leaves_the_file_and_the_table(project):
    external(project, ", location='out.csv'", "select 1 as n").run("build")
    external(project, ", location='out.csv'", "select 2 as n")
    project.write({"tests/fails.sql": "select * from {{ ref('out') }}"}).run("build", expect=1)
    external(project, ", location='out.csv/x.csv'", "select 3 as n")
    assert "nothing was published" in project.run("run", expect=2).err
    assert (project.folder / "out.csv").read_text() == "n\n1\n"
    assert project.query("from out") == [(1,)]
    assert not list(project.folder.glob(".duckdeck*"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (", location='seeds/rates.csv'", "the file of seed rates"),
        (", location='data/a.parquet'", "the file of source returns"),
        (", location='shop.duckdb'", "whose name ends in"),
        (", location='x.csv', format='parquet'", "no name for a parquet file"),
        (", options={'partition_by': 'code'}", "'partition_by' is not supported"),
    ],
)
def test_an_export_never_replaces_an_input(project, options, message):
    save(project, "data/a.parquet", "select 1 as id")
    source(project, "data").write({"seeds/rates.csv": "n\n1\n"})
    assert message in external(project, options).run("build", expect=2).err


@pytest.mark.parametrize(
    "keys",
    [
        f"attach: [{{type: postgres, path: 'host=127.0.0.1 port=1 password={SECRET}'}}]",
        f"attach: [{{path: \"nowhere/a password='{SECRET} b'\"}}]",
        f"attach: [{{path: \"nowhere/{{{{ env_var('DB_PASSWORD') }}}}/a.duckdb\"}}]",  # noqa: F541
        f"attach: [{{path: \"password={SECRET} {{{{ env_var('UNSET') }}}}\"}}]",
        f"attach: 'postgresql://me:{SECRET}@127.0.0.1:1/tax'",
        f"secrets: [{{type: no_such, password: {SECRET}}}]",
        f"attach: [{{path: 'nowhere password = {SECRET}'}}]",
        f"attach: [{{path: 'nowhere password=ab;{SECRET}'}}]",
        f"settings: {{no_such_password: {SECRET}}}",
        f"password: {SECRET}: [",
    ],
)
def test_no_error_repeats_a_password(project, monkeypatch, keys):
    monkeypatch.setenv("DB_PASSWORD", SECRET)
    assert SECRET not in profile(project, keys).run("build", expect=2).text


def test_a_password_in_a_model_stays_out_of_target_and_the_report(project, monkeypatch):
    monkeypatch.setenv("DBT_ENV_SECRET_LOGIN", SECRET)
    login = "{{ env_var('DBT_ENV_SECRET_LOGIN') }}"
    project.write({"models/m.sql": f"select length('{login} {{{{ var('api_token') }}}}') as n"})
    printed = project.run("build", "--vars", "{api_token: other-one}").text
    assert project.query("from m") == [(19,)]
    project.write({"models/bad.sql": f"select '{login}'::int"})
    printed += project.run("build", "-s", "bad", "--vars", "{api_token: other-one}", expect=1).text
    printed += project.run("report", "--vars", "{api_token: other-one}").text
    written = "".join(f.read_text() for f in project.folder.glob("target/**/*.*") if f.is_file())
    assert "'*****'" in printed and "***** *****" in written
    assert SECRET not in printed + written and "other-one" not in printed + written
