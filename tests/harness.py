"""Ways to run a macro or a project from a test."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from textwrap import dedent

import duckdb
import numpy as np
import pandas as pd
import pytest

from pyengine._cli.main import main
from pyengine._engines.database import Database
from pyengine._engines.names import Relation
from pyengine._runner.compile.compiler import compile_text

REPOSITORY = Path(__file__).parents[1]
USERS_TABLES = "information_schema.tables where not ends_with(table_schema, '__record')"
DOCS_BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


class Sandbox:
    """An in-memory database. If `blind`, macros get bare names, as they do of a CTE."""

    def __init__(self, blind=False, database=None):
        self.database = database or Database()
        self.blind = blind

    def table(self, name, columns, rows=()):
        self.database.execute(f"create or replace table {name} ({columns})")
        if rows:
            row = "(" + ", ".join("?" * len(rows[0])) + ")"
            values = [value for row in rows for value in row]
            self.database.session.execute(
                f"insert into {name} values {', '.join([row] * len(rows))}", values
            )
        return self.relation(name)

    def table_as(self, name, select):
        self.database.execute(f"create or replace table {name} as {select}")
        return self.relation(name)

    def load(self, name, frame):
        with self.database.registered(frame) as select:
            return self.table_as(name, select)

    def frame(self, macro, *arguments, **named):
        found = self.database.query(self.sql(macro, *arguments, **named))
        return pd.DataFrame(found.values, columns=found.columns)

    def relation(self, name):
        return name if self.blind else Relation("memory", "main", name)

    def render(self, code, **names):
        return compile_text(code, self.database, **names).sql

    def sql(self, macro, *arguments, **named):
        code = f"{{{{ duckdeck.{macro}(*arguments, **named) }}}}"
        return self.render(code, arguments=arguments, named=named)

    def rows(self, sql):
        found = self.database.query(sql)
        return [dict(zip(found.columns, row, strict=True)) for row in found.values]

    def call(self, macro, *arguments, **named):
        """The macro's rows, by the value of their first column."""
        rows = self.rows(self.sql(macro, *arguments, **named))
        by_id = {next(iter(row.values())): row for row in rows}
        assert len(by_id) == len(rows)
        return by_id


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def text(self):
        return self.out + self.err


class Workspace:
    """A project folder, and the command line run in it."""

    def __init__(self, folder, capsys):
        self.folder = folder
        self._capsys = capsys

    def write(self, files):
        for name, text in files.items():
            path = self.folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return self

    def command(self, *words):
        code = main([str(word) for word in words])
        return Outcome(code, *self._capsys.readouterr())

    def run(self, *words, expect=0):
        outcome = self.command(*words, "--project-dir", self.folder)
        assert outcome.code == expect, outcome.text
        return outcome

    def query(self, sql, file="shop.duckdb"):
        with duckdb.connect(self.folder / file) as connection:
            return connection.execute(sql).fetchall()

    def tables(self):
        found = self.query(f"select table_schema, table_name from {USERS_TABLES}")
        return {name if schema == "main" else f"{schema}.{name}" for schema, name in found}

    def artifact(self, name):
        return json.loads((self.folder / "target" / name).read_text())

    def record(self):
        rows = self.query("select unique_id, entry from main__record.shop__builds")
        return {key: json.loads(entry) for key, entry in rows}

    def statuses(self):
        results = self.artifact("run_results.json")["results"]
        return {result["unique_id"].split(".")[-1]: result["status"] for result in results}


def copy_of_repository(folder):
    """The repository's own dbt project, so that no test builds in the checkout."""
    for name in ("sql", "seeds", "macros", "tests/sql"):
        shutil.copytree(REPOSITORY / name, folder / name)
    shutil.copy(REPOSITORY / "dbt_project.yml", folder)
    return folder


def other_environment(program):
    """A program of the environment that has dbt, DuckDB 1.5 and its PostgreSQL extension."""
    if "DBT" not in os.environ:
        pytest.skip("set DBT to the dbt of the second environment: see docs/developing.md")
    return Path(os.environ["DBT"]).with_name(program)


def run_program(*words, folder, expect=0, **variables):
    environment = os.environ | {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false"} | variables
    done = subprocess.run(
        list(map(str, words)), cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == expect, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout + done.stderr


def start(*words, **options):
    """duckdeck as a process of its own. By default all that it prints is in its stdout."""
    # A test run started in the background would pass on its deafness to Ctrl-C.
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [sys.executable, "-m", "pyengine", *map(str, words)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command, preexec_fn=hear_ctrl_c, **streams | options)


def git_copy(folder):
    """A git repository of the checkout's files as they are now, committed or not."""
    listed = run_program("git", "ls-files", "-co", "--exclude-standard", folder=REPOSITORY)
    for name in listed.splitlines():
        if (REPOSITORY / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(REPOSITORY / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for words in (("init", "-b", "main"), ("add", "."), (*author, "commit", "-m", "Copy")):
        run_program("git", *words, folder=folder)
    return folder


def install_apart(wanted, environment):
    """Installs a duckdeck in a new environment, and returns the folder of its programs."""
    folder, scripts = environment.parent, environment / "bin"
    run_program(sys.executable, "-m", "venv", "--without-pip", environment, folder=folder)
    pip = (sys.executable, "-m", "pip", "--python", scripts / "python")
    run_program(*pip, "install", "--no-deps", wanted, folder=folder)
    # It borrows this environment's libraries, but not its link to the checkout.
    [libraries] = environment.glob("lib/*/site-packages")
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    code = "import pyengine; print(pyengine.__file__)"
    found = run_program(scripts / "python", "-c", code, folder=folder, PYTHONPATH="")
    assert Path(found.strip()).is_relative_to(libraries)
    return scripts


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def build(folder, *options):
    """Build a project; return a function that reads a query on it into a DataFrame."""
    assert main(["build", "--project-dir", str(folder), *options]) == 0

    def read(sql):
        [file] = folder.glob("*.duckdb")
        with duckdb.connect(file, read_only=True) as connection:
            return connection.execute(sql).df()

    return read


def skewed_dollars(seed, spread, outlier=None):
    """An outcome that is all but certain at large amounts, beside the amount and its square."""
    rng = np.random.default_rng(seed)
    x = np.round(rng.lognormal(9, spread, 2000))
    x[0] = outlier or x[0]
    y = rng.logistic(size=2000) < x / 1e4 + (x / 2e4) ** 2 - 2
    return pd.DataFrame({"id": range(2000), "x": x, "x2": x * x, "y": y.astype(int)})


def proportional_fit(counts, margins):
    """Iterative proportional fitting of an array to its sums over each list of axes."""
    fitted = np.ones(counts.shape)
    for kept in margins * 30:
        others = tuple(axis for axis in range(counts.ndim) if axis not in kept)
        has = fitted.sum(others, keepdims=True)
        fitted = fitted * counts.sum(others, keepdims=True) / np.where(has > 0, has, 1)
    return fitted


def survey(seed, cluster=None):
    """Four strata h, the last a census, with domains d and cells c, of which one is thin."""
    rng = np.random.default_rng(seed)
    h = np.repeat(range(4), [30, 24, 16, 10])
    x = rng.lognormal(h + 3, 0.5)
    frame = pd.DataFrame(
        {
            "id": range(80),
            "h": h,
            "psu": np.arange(80) % 5,
            "d": rng.integers(0, 3, 80),
            "c": np.where(np.arange(80) % 14 == 0, 2, rng.integers(0, 2, 80)),
            "x": x,
            "y": x * rng.gamma(2, 1, 80) * (rng.random(80) < 0.8),
            "w": np.array([30, 8, 2, 1])[h] * rng.uniform(0.8, 1.2, 80),
        }
    )
    return frame.assign(size=np.array([150, 40, 10, 5] if cluster else [900, 192, 32, 10])[h])
