"""Builds tables aside and publishes them together, touching only what a project owns."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

from pyengine._engines.database import Database, StoredObject
from pyengine._engines.names import Relation, enclosed, literal, quote
from pyengine._errors import DuckdeckError, SqlError

# The comment that marks ownership is stored in users' databases: see docs/building.md.
OWNER_MARK = "duckdeck:1:"
ASIDE = "__duckdeck_build"


def _key(relation: Relation) -> tuple[str, str]:
    return relation.schema.lower(), relation.identifier.lower()


def _aside_view(relation: Relation) -> Relation:
    return replace(relation, schema=relation.schema + ASIDE)


def _aside_table(relation: Relation) -> Relation:
    return replace(relation, identifier=relation.identifier + ASIDE)


@dataclass(frozen=True)
class _Staged:
    kind: str
    select: str
    publish: bool


class Staging:
    """One build's unpublished work.

    DuckDB cannot move a table between schemas, so a new table waits in its final
    schema under a working name. Later models read it through a view in a working
    schema, which has the final name, so that `returns.agi` still resolves.
    """

    def __init__(self, database: Database, project_name: str) -> None:
        self._database = database
        self._mark = OWNER_MARK + project_name
        self._staged: dict[Relation, _Staged] = {}
        self._stored: dict[tuple[str, str], StoredObject] = {}
        self._replacing: list[Relation] = []
        self._read_catalog()

    def _read_catalog(self) -> None:
        self._stored = {_key(stored.relation): stored for stored in self._database.objects()}

    def require_ownership(self, relation: Relation) -> None:
        for name in (relation, _aside_table(relation), _aside_view(relation)):
            stored = self._stored.get(_key(name))
            if stored is None or stored.comment == self._mark:
                continue
            comment = stored.comment or ""
            maker = (
                f"the project '{comment.removeprefix(OWNER_MARK)}' made it"
                if comment.startswith(OWNER_MARK)
                else "this project did not make it"
            )
            raise DuckdeckError(
                f"The {stored.kind} {name} exists and {maker}, so it is left alone. Rename the "
                f"model, build into another schema, or drop the {stored.kind} yourself."
            )

    def begin(self, relations: list[Relation]) -> None:
        """Start a build of these relations, having cleared what a killed one left."""
        for relation in relations:
            self.require_ownership(relation)
        self.clear()
        self._replacing = [relation for relation in relations if self.is_published(relation)]

    def refuse_stale_reads(self, sql: str, reader: Relation | None = None) -> None:
        """Refuse SQL that would read the last build's version of something being rebuilt.

        Names in the text only say whether to ask. The database decides, by binding the SQL
        while the old versions are dropped, in a transaction that is rolled back.
        """
        old = [relation for relation in self._replacing if relation != reader]
        if not old:
            return
        text = sql
        for relation in self._staged:
            text = text.replace(str(_aside_view(relation)), "")
        words = set(re.findall(r"\w+", text.lower()))
        views = [stored.relation for stored in self._stored.values() if stored.kind == "view"]
        if not any(words >= set(re.findall(r"\w+", each.name.lower())) for each in old + views):
            return
        self._database.execute("begin")
        try:
            for relation in old:
                self._drop(relation)
            self._database.columns(sql)
        except SqlError as error:
            for relation in old:
                if f"with name {relation.name} does not exist".lower() in str(error).lower():
                    raise DuckdeckError(
                        f"This reads {relation} by name or through a view, so it would get the "
                        "last build's rows, not this one's. Read it with ref()."
                    ) from None
        finally:
            self._database.execute("rollback")

    def is_staged(self, relation: Relation) -> bool:
        return relation in self._staged

    def is_published(self, relation: Relation) -> bool:
        return _key(relation) in self._stored

    def current(self, relation: Relation) -> Relation:
        """Where this build reads the relation: its new version, if it has one."""
        return _aside_view(relation) if relation in self._staged else relation

    def as_published(self, sql: str) -> str:
        """The same SQL as it reads once the build is published."""
        for relation in self._staged:
            sql = sql.replace(str(_aside_view(relation)), str(relation))
        return sql

    def _create(self, kind: str, relation: Relation, select: str) -> None:
        self._database.execute(f"create schema if not exists {quote(relation.schema)}")
        # One line comes before the select, so line numbers in errors are off by one.
        self._database.execute(f"create {kind} {relation} as {enclosed(select)}")
        self._database.execute(f"comment on {kind} {relation} is {literal(self._mark)}")

    def _drop(self, relation: Relation) -> None:
        if stored := self._stored.get(_key(relation)):
            self._database.execute(f"drop {stored.kind} if exists {relation}")

    def stage(self, relation: Relation, kind: str, select: str, publish: bool = True) -> None:
        self.refuse_stale_reads(select, relation)
        with self._database.transaction():
            if kind == "table":
                self._create("table", _aside_table(relation), select)
                select = f"select * from {_aside_table(relation)}"
            self._create("view", _aside_view(relation), select)
        self._staged[relation] = _Staged(kind, select, publish)

    def publish(self) -> None:
        # A model's own SQL may have made a table since the build began.
        self._read_catalog()
        with self._database.transaction():
            for relation, staged in self._staged.items():
                if not staged.publish:
                    continue
                self.require_ownership(relation)
                self._drop(relation)
                if staged.kind == "table":
                    self._database.execute(
                        f"alter table {_aside_table(relation)} rename to {quote(relation.name)}"
                    )
                else:
                    self._create("view", relation, self.as_published(staged.select))

    def clear(self) -> None:
        """Drop unpublished work, this build's or that of one that was killed."""
        self._read_catalog()
        leftovers = [
            stored.relation
            for stored in self._stored.values()
            if stored.comment == self._mark
            and (stored.relation.schema.endswith(ASIDE) or stored.relation.name.endswith(ASIDE))
        ]
        with self._database.transaction():
            for relation in leftovers:
                self._drop(relation)
        for schema in {quote(r.schema) for r in leftovers if r.schema.endswith(ASIDE)}:
            # It stays if someone else keeps a table there.
            with suppress(SqlError):
                self._database.execute(f"drop schema {schema}")
        self._staged.clear()
        self._read_catalog()

    def keep_rows(self, relation: Relation, select: str | None) -> None:
        """Store rows at once, outside the publishing step; None removes the old ones."""
        if select is None:
            stored = self._stored.get(_key(relation))
            if stored and stored.comment == self._mark:
                self._drop(relation)
            return
        self.require_ownership(relation)
        with self._database.transaction():
            self._drop(relation)
            self._create("table", relation, select)
