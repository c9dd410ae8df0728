"""Staging on DuckDB, where one transaction publishes everything."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from pyengine._engines.engine import Engine
from pyengine._engines.names import Relation, enclosed, literal, quote
from pyengine._engines.staging import ASIDE, Staged, Staging, StoredObject, aside_view, stale_read
from pyengine._errors import SqlError


def _key(relation: Relation) -> tuple[str, str]:
    return relation.schema.lower(), relation.identifier.lower()


def _aside_table(relation: Relation) -> Relation:
    return replace(relation, identifier=relation.identifier + ASIDE)


class DuckdbStaging(Staging):
    """DuckDB cannot move a table between schemas, so a new table waits in its final
    schema under a working name. Later models read it through a view in a working
    schema, which has the final name, so that `returns.agi` still resolves.
    """

    def __init__(self, database: Engine, project_name: str) -> None:
        super().__init__(project_name)
        self._database = database
        self._run = database.query
        self._stored: dict[tuple[str, str], StoredObject] = {}
        self._read_catalog()

    def _read_catalog(self) -> None:
        rows = self._run(
            """
            select table_catalog, table_schema, table_name, table_type, table_comment
            from information_schema.tables where table_catalog = current_database()
            """
        )
        found = (
            StoredObject(Relation(*row[:3]), "view" if row[3] == "VIEW" else "table", row[4])
            for row in rows.values
        )
        self._stored = {_key(stored.relation): stored for stored in found}

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._run("begin")
        try:
            yield
            self._run("commit")
        except BaseException:
            # A failed commit has already rolled back.
            with suppress(SqlError):
                self._run("rollback")
            raise

    def _find(self, relation: Relation) -> StoredObject | None:
        return self._stored.get(_key(relation))

    def require_ownership(self, relation: Relation) -> None:
        for name in (relation, _aside_table(relation), aside_view(relation)):
            super().require_ownership(name)

    def begin(self, relations: list[Relation]) -> None:
        for relation in relations:
            self.require_ownership(relation)
        self.clear()
        self._replacing = [relation for relation in relations if self.is_published(relation)]

    def refuse_stale_reads(self, sql: str, reader: Relation | None = None) -> None:
        """Names in the text only say whether to ask. The database decides, by binding the SQL
        while the old versions are dropped, in a transaction that is rolled back.
        """
        old = [relation for relation in self._replacing if relation != reader]
        if not old:
            return
        text = sql
        for relation in self._staged:
            text = text.replace(str(aside_view(relation)), "")
        words = set(re.findall(r"\w+", text.lower()))
        views = [stored.relation for stored in self._stored.values() if stored.kind == "view"]
        if not any(words >= set(re.findall(r"\w+", each.name.lower())) for each in old + views):
            return
        self._run("begin")
        try:
            for relation in old:
                self._drop(relation)
            self._database.columns(sql)
        except SqlError as error:
            for relation in old:
                if f"with name {relation.name} does not exist".lower() in str(error).lower():
                    raise stale_read(relation) from None
        finally:
            self._run("rollback")

    def _create(self, kind: str, relation: Relation, select: str) -> None:
        self._run(f"create schema if not exists {quote(relation.schema)}")
        # One line comes before the select, so line numbers in errors are off by one.
        self._run(f"create {kind} {relation} as {enclosed(select)}")
        self._run(f"comment on {kind} {relation} is {literal(self._mark)}")

    def _drop(self, relation: Relation) -> None:
        if stored := self._stored.get(_key(relation)):
            self._run(f"drop {stored.kind} if exists {relation}")

    def stage(self, relation: Relation, kind: str, select: str, publish: bool = True) -> None:
        self.refuse_stale_reads(select, relation)
        with self._transaction():
            if kind == "table":
                self._create("table", _aside_table(relation), select)
                select = f"select * from {_aside_table(relation)}"
            self._create("view", aside_view(relation), select)
        self._staged[relation] = Staged(kind, select, publish)

    def catalog(self, relation: Relation) -> Relation:
        if self._staged and not self.is_staged(relation):
            schema, name = (
                f"replace(own.table_{part}, '{ASIDE}', '')" for part in ("schema", "name")
            )
            select = f"""
                select * replace ({schema} as table_schema, {name} as table_name)
                from {relation} as own
                qualify 1 = rank() over (
                    partition by table_catalog, lower({schema}), lower({name})
                    order by len(own.table_name) desc, len(own.table_schema) desc
                )
            """
            self.stage(relation, "view", select, publish=False)
        return self.current(relation)

    def publish(self) -> None:
        # A model's own SQL may have made a table since the build began.
        self._read_catalog()
        with self._transaction():
            for relation, staged in self._staged.items():
                if not staged.publish:
                    continue
                self.require_ownership(relation)
                self._drop(relation)
                if staged.kind == "table":
                    self._run(
                        f"alter table {_aside_table(relation)} rename to {quote(relation.name)}"
                    )
                else:
                    self._create("view", relation, self.as_published(staged.select))

    def clear(self) -> None:
        self._read_catalog()
        leftovers = [
            stored.relation
            for stored in self._stored.values()
            if stored.comment == self._mark
            and (stored.relation.schema.endswith(ASIDE) or stored.relation.name.endswith(ASIDE))
        ]
        with self._transaction():
            for relation in leftovers:
                self._drop(relation)
        for schema in {quote(r.schema) for r in leftovers if r.schema.endswith(ASIDE)}:
            # It stays if someone else keeps a table there.
            with suppress(SqlError):
                self._run(f"drop schema {schema}")
        self._staged.clear()
        self._read_catalog()

    def keep_rows(self, relation: Relation, select: str | None) -> None:
        if select is None:
            stored = self._stored.get(_key(relation))
            if stored and stored.comment == self._mark:
                self._drop(relation)
            return
        self.require_ownership(relation)
        with self._transaction():
            self._drop(relation)
            self._create("table", relation, select)
