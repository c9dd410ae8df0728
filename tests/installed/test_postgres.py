"""A real PostgreSQL server on loopback, read through DuckDB 1.5 and the extension from PyPI."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import free_port, other_environment, run_program

pytestmark = pytest.mark.slow

PASSWORD = "Tr0ub4dor-and-3"
TABLE = """
    create schema tax;
    create table tax.returns as
    select n as id, lpad((n % 3)::text, 2, '0') as state, (n * 37 % 101)::numeric(12, 2) as agi,
        case when n % 4 > 0 then n * 1.25 end::numeric(12, 2) as taxes
    from generate_series(1, 200) as n
"""
CALL = "{{ duckdeck.hot_deck(%s, 'id', 'taxes', cells='state', match_on='agi') }}"


@pytest.fixture(scope="module")
def port():
    other_environment("duckdeck")
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb")).parent
    # The server refuses to run as root.
    user = ("runuser", "-u", "postgres", "--") if os.geteuid() == 0 else ()
    number = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, "postgres")
        options = ("-U", "analyst", "-A", "scram-sha-256", "--pwfile", "password")
        run_program(*user, programs / "initdb", "-D", "data", *options, folder=folder)
        control = (*user, programs / "pg_ctl", "-D", "data", "-l", "log", "-w")
        run_program(*control, "-o", f"-h 127.0.0.1 -p {number} -k {folder}", "start", folder=folder)
        try:
            client = (programs / "psql", address(number), "-v", "ON_ERROR_STOP=1")
            run_program(*client, "-c", TABLE, folder=folder)
            yield number
        finally:
            run_program(*control, "-m", "immediate", "stop", folder=folder)


def address(port, password=PASSWORD):
    return f"host=127.0.0.1 port={port} user=analyst dbname=postgres password={password}"


def warehouse(project, attachment, more=""):
    """Returns a function that runs duckdeck, and requires that no password shows anywhere."""
    project.write(
        {
            "profiles.yml": "shop: {target: t, outputs: {t: {type: duckdb, path: shop.duckdb, "
            f"{more} attach: [{{alias: office, {attachment}}}]}}}}}}",
            "models/sources.yml": "sources:\n"
            "- {name: tax, database: office, tables: [{name: returns}]}",
            "models/filled.sql": CALL % "source('tax', 'returns')",
        }
    )

    def run(*words, expect=0):
        program = other_environment("duckdeck")
        printed = run_program(program, *words, folder=project.folder, expect=expect, LOGIN=PASSWORD)
        files = [*project.folder.glob("target/**/*.*"), *project.folder.glob("*.duckdb*")]
        assert PASSWORD not in printed and "Traceback" not in printed
        assert [f for f in files if f.is_file() and PASSWORD.encode() in f.read_bytes()] == []
        return printed

    return run


@pytest.mark.parametrize("spelling", ["keywords", "url", "secret"])
def test_a_table_is_imputed_where_it_lies(project, port, spelling):
    login = "{{ env_var('LOGIN') }}"
    secret = f'{{name: s, type: postgres, host: 127.0.0.1, port: {port}, user: analyst, password: "{login}"}}'  # noqa: E501
    run = warehouse(
        project,
        *{
            "keywords": [
                f'type: postgres, path: "{address(port, login)}"',
                "extensions: [postgres],",
            ],
            "url": [f'path: "postgresql://analyst:{PASSWORD}@127.0.0.1:{port}/postgres"'],
            "secret": ["type: postgres, path: dbname=postgres, secret: s", f"secrets: [{secret}],"],
        }[spelling],
    )
    project.write(
        {
            "models/copied.sql": "select * from {{ source('tax', 'returns') }}",
            "models/filled_here.sql": CALL % "ref('copied')",
        }
    )
    run("build")
    assert "not examined" not in run("report") + (project.folder / "target/report.html").read_text()
    rows = project.query("from filled order by id")
    assert rows == project.query("from filled_here order by id")
    assert (len(rows), rows[0][1], str(rows[0][3])) == (200, "01", "1.25")
    assert sum(row[-1] == "imputed" for row in rows) == 50


def test_it_is_read_only_unless_the_profile_says_otherwise(project, port):
    project.write(
        {"models/note.sql": "{% do run_query('create table office.tax.note (n int)') %} select 1"}
    )
    attachment = f'type: postgres, path: "{address(port)}"'
    assert "read-only" in warehouse(project, attachment)("build", expect=1)
    run = warehouse(project, attachment + ", read_only: false")
    run("build")
    assert "note" in run("show", "--inline", "select count(*) as note from office.tax.note")


@pytest.mark.parametrize("fault", ["port", "password"])
def test_a_failed_login_is_explained_without_the_password(project, port, fault):
    path = address(free_port()) if fault == "port" else address(port, PASSWORD + "!")
    printed = warehouse(project, f'type: postgres, path: "{path}"')("build", expect=2)
    assert "Cannot attach office" in printed
    assert {"port": "refused", "password": "authentication failed"}[fault] in printed
