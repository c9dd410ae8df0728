"""A connection to embedded DuckDB."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from pyengine._engines import leftovers
from pyengine._engines.duckdb_staging import DuckdbStaging
from pyengine._engines.engine import Engine, Fingerprint, Rows
from pyengine._engines.names import Column, Relation, enclosed, literal, quote
from pyengine._engines.staging import Staging
from pyengine._errors import DuckdeckError, LockedError, SqlError

IN_MEMORY = ":memory:"
Outcome = TypeVar("Outcome")


def _open(path: str, read_only: bool, alias: str | None) -> duckdb.DuckDBPyConnection:
    config: dict[str, Any] = {
        # A download would hang on a closed network.
        "autoinstall_known_extensions": False,
        # New files stay readable by the oldest DuckDB that duckdeck supports.
        "storage_compatibility_version": "v1.5.0",
    }
    if alias is None:
        return duckdb.connect(path, read_only=read_only, config=config)
    spill = {} if path == IN_MEMORY else {"temp_directory": f"{path}.tmp"}
    session = duckdb.connect(config=config | spill)
    session.execute(
        f"attach {literal(path)} as {quote(alias)} {'(read_only)' if read_only else ''}"
    )
    return session.execute(f"use {quote(alias)}")


def _is_locked(error: duckdb.Error) -> bool:
    return any(
        sign in str(error) for sign in ("set lock", "used by another process", "already open")
    )


class Database(Engine):
    def __init__(
        self,
        path: str = IN_MEMORY,
        settings: Mapping[str, Any] | None = None,
        read_only: bool = False,
        alias: str | None = None,
    ) -> None:
        """`alias` opens the file under another name than the one DuckDB would give it."""
        super().__init__()
        self._worker = ThreadPoolExecutor(max_workers=1)
        if read_only and not Path(path).is_file():
            path, read_only = IN_MEMORY, False
        is_held = path != IN_MEMORY and not read_only
        try:
            try:
                self.session = _open(path, read_only, alias)
            except duckdb.Error as error:
                if not is_held or _is_locked(error) or not leftovers.remove_stub(Path(path)):
                    raise
                self.session = _open(path, read_only, alias)
        except duckdb.Error as error:
            if _is_locked(error):
                raise LockedError(
                    f"Cannot open the database {path}. Close the program that has it open, "
                    f"or wait for its build to end.\n{error}"
                ) from None
            raise DuckdeckError(f"Cannot open the database {path}.\n{error}") from None
        if is_held and not self.value("select count(*) from duckdb_temporary_files()"):
            leftovers.clear_spill(Path(path))
        self.execute("set enable_progress_bar = true; set enable_progress_bar_print = false")
        # DuckDB would take both from the machine. A profile's settings may name others.
        self.execute("set global TimeZone = 'UTC'; set global Calendar = 'gregorian'")
        try:
            self.configure(settings or {})
        except DuckdeckError:
            self.close()
            raise

    def configure(self, settings: Mapping[str, Any]) -> None:
        for name, value in settings.items():
            try:
                self.execute(f"set {quote(name)} = {literal(value)}")
            except SqlError as error:
                raise DuckdeckError(f"The profile's setting '{name}' failed: {error}") from None

    def staging(self, project_name: str) -> Staging:
        return DuckdbStaging(self, project_name)

    def close(self) -> None:
        self._worker.shutdown()
        self.session.close()

    def _fetch(self, sql: str) -> Rows:
        cursor = self.session.execute(sql)
        return Rows([column[0] for column in cursor.description or []], cursor.fetchall())

    def _on_worker(self, sql: str, work: Callable[[], Outcome]) -> Outcome:
        """On another thread, since a thread inside DuckDB may not hear Ctrl-C for a long time."""
        running = self._worker.submit(work)
        try:
            # A wait without an end misses a signal that another thread takes.
            while not running.done():
                wait([running], timeout=0.1)
            return running.result()
        except duckdb.Error as error:
            raise SqlError(str(error).strip(), sql) from None
        finally:
            while not running.done():
                self.session.interrupt()
                wait([running], timeout=0.1)

    def query(self, sql: str) -> Rows:
        return self._on_worker(sql, lambda: self._fetch(sql))

    def arrow(self, select: str) -> Any:
        return self._on_worker(select, lambda: self.session.sql(select).to_arrow_table())

    def execute(self, sql: str) -> None:
        self.query(sql)

    def keep(self, name: str, select: str) -> None:
        self.execute(f"create or replace temp table {quote(name)} as {select}")

    def update(self, table: Relation, key: str, select: str, names: Sequence[str]) -> None:
        values = ", ".join(f"{name} = new.{name}" for name in map(quote, names))
        self.execute(
            f"update {table} as old set {values} "
            f"from {enclosed(select)} as new where new.{key} = old.{key}"
        )

    def release(self, name: str) -> None:
        self.execute(f"drop table if exists temp.main.{quote(name)}")

    def holds(self, table: object) -> bool:
        if not isinstance(table, duckdb.DuckDBPyRelation):
            return False
        try:
            with self.registered(table):
                return True
        except DuckdeckError:
            return False

    def from_local(self, select: str) -> str:
        return select

    def stream(self, select: str) -> Iterator[tuple[Any, ...]]:
        """Rows for a library to write out, without holding them all."""
        cursor = self._on_worker(select, lambda: self.session.execute(select))
        while rows := self._on_worker(select, lambda: cursor.fetchmany(10_000)):
            yield from rows

    def export(self, select: str, file: object, options: str) -> None:
        self.execute(f"copy {enclosed(select)} to {literal(file)} ({options})")

    def columns(self, select: str) -> list[Column]:
        return [Column(*row[:2]) for row in self.query(f"describe {enclosed(select)}").values]

    def as_text(self, select: str, limit: int | None = None) -> Rows:
        ending = "" if limit is None else f" limit {limit}"
        return self.query(f"select cast(columns(*) as varchar) from {enclosed(select)}{ending}")

    def fingerprint(self, relation: str) -> Fingerprint:
        """As macros/record/fingerprint.sql, which says why."""
        select = f"""
            select 'duckdb ' || hash(1, 1.5, 1.5e0, 'a text of some length', null), count(*),
                concat(
                    sum(hash(hash(*columns(*)))), ' ',
                    (select hash(list(column_name)) from (describe from {relation}))
                )
            from {relation}
        """
        return Fingerprint(*self.query(select).values[0])

    def exists(self, relation: Relation) -> bool:
        return bool(
            self.value(
                f"""
                select count(*) from information_schema.tables
                where lower(table_catalog) = lower({literal(relation.database)})
                    and lower(table_schema) = lower({literal(relation.schema)})
                    and lower(table_name) = lower({literal(relation.identifier)})
                """
            )
        )

    @contextmanager
    def registered(self, data: object) -> Iterator[str]:
        name = "_duckdeck_python_result"
        try:
            self.session.register(name, data)
        except duckdb.Error as error:
            raise DuckdeckError(f"DuckDB cannot read the model's result: {error}") from None
        try:
            yield f"select * from {name}"
        finally:
            self.session.unregister(name)

    def percent_done(self) -> float:
        return float(self.session.query_progress())
