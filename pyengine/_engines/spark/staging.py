"""Staging on Spark, which has no transaction over several tables.

Each build writes new versions into a store schema. A published name is a view of one version, so
publishing moves no data, and a reader of a name finds either the old table or the new one, whole.
"""

import re
from contextlib import suppress
from dataclasses import replace
from secrets import token_hex

from pyengine._engines.names import Relation
from pyengine._engines.spark.execution import Execution
from pyengine._engines.spark.session import explained
from pyengine._engines.spark.tables import new_view
from pyengine._engines.staging import Staged, Staging, StoredObject, aside_view, stale_read
from pyengine._engines.translator.steps import Step, statement, steps_to_keep, upstream
from pyengine._engines.translator.typed import NULL, TYPE_NOTE, name_on_spark, text_on_spark
from pyengine._errors import DuckdeckError

# These names are stored in users' catalogs: see docs/spark.md.
STORE = "__duckdeck"
_VERSION = "__v[0-9a-f]{12}"
_UNFINISHED = "__publishing"


def parts_of(relation: Relation) -> tuple[str, ...]:
    parts = (relation.database, relation.schema, relation.name)
    return tuple(part.lower() for part in parts[0 if relation.in_other_database else 1 :])


def full_name(relation: Relation) -> str:
    return ".".join(map(name_on_spark, parts_of(relation)))


def _fits_a_view(root: Step) -> bool:
    """A view of Spark's can hold neither kept steps nor files that duckdeck has opened."""
    steps = upstream(root)
    is_passing = any(step.sql.startswith("select * from _duckdeck_view_") for step in steps)
    return not is_passing and not steps_to_keep(steps)


class SparkStaging(Staging):
    def __init__(self, execution: Execution, project_name: str) -> None:
        super().__init__(project_name)
        self._execution = execution
        self._tables = execution.tables
        self._spark = execution.tables.spark
        self._run = execution.sql
        self._project_name = project_name
        self._version = f"__v{token_hex(6)}"
        self._unpublished: dict[Relation, Relation] = {}
        self._listings: dict[str, set[str] | None] = {}
        self._found: dict[Relation, StoredObject] = {}

    def _names_in(self, schema: str) -> set[str] | None:
        """None if there is no such schema."""
        if schema not in self._listings:
            spark, name = self._spark, name_on_spark(schema)
            with explained(schema):
                is_there = spark.catalog.databaseExists(name)
                rows = spark.sql(f"show tables in {name}").collect() if is_there else []
            self._listings[schema] = {row[1] for row in rows if not row[2]} if is_there else None
        return self._listings[schema]

    def _find(self, relation: Relation) -> StoredObject | None:
        if relation.name.lower() not in (self._names_in(relation.schema) or ()):
            return None
        if relation not in self._found:
            with explained(str(relation)):
                table = self._spark.catalog.getTable(full_name(relation))
            kind = "view" if table.tableType == "VIEW" else "table"
            self._found[relation] = StoredObject(relation, kind, table.description)
        return self._found[relation]

    def _create(self, kind: str, relation: Relation, sql: str) -> None:
        names = self._names_in(relation.schema)
        if names is None:
            self._run(f"create schema if not exists {name_on_spark(relation.schema)}")
        mark = text_on_spark(self._mark)
        options = "using parquet " if kind == "table" else ""
        self._run(f"create {kind} {full_name(relation)} {options}comment {mark} as {sql}")
        self._listings[relation.schema] = {*(names or ()), relation.name.lower()}
        self._found[relation] = StoredObject(relation, kind, self._mark)

    def _drop(self, relation: Relation) -> None:
        stored = self._find(relation)
        if stored and stored.comment == self._mark:
            self._run(f"drop {stored.kind} if exists {full_name(relation)}")
            (self._names_in(relation.schema) or set()).discard(relation.name.lower())

    def _write(self, relation: Relation, step: Step) -> None:
        columns = [(name, "INTEGER" if type == NULL else type) for name, type in step.columns]
        frame = self._execution.frame(self._tables.planner.converted(step, columns))
        with explained(step.sql):
            frame = frame.select(
                [
                    frame[n].alias(name, metadata={TYPE_NOTE: type})
                    for n, (name, type) in enumerate(columns)
                ]
            )
            view = new_view(frame)
        self._create("table", relation, f"select * from {view}")
        self._spark.catalog.dropTempView(view)

    def _journal(self, relation: Relation) -> Relation:
        name = self._project_name + _UNFINISHED
        return replace(relation, schema=relation.schema + STORE, identifier=name)

    def begin(self, relations: list[Relation]) -> None:
        for relation in relations:
            if not re.fullmatch(r"\w+", relation.schema + relation.name, re.ASCII):
                raise DuckdeckError(
                    f"Spark allows only letters, digits and _ in the name {relation}. Rename it."
                )
            self.require_ownership(relation)
        self._replacing = [relation for relation in relations if self.is_published(relation)]
        for journal in filter(self._find, dict.fromkeys(map(self._journal, relations))):
            with explained(str(journal)):
                names = {row[0] for row in self._spark.table(full_name(journal)).collect()}
            if left := sorted(names - {str(relation) for relation in relations}):
                raise DuckdeckError(
                    f"A build stopped while it was publishing, so these may be of two builds: "
                    f"{', '.join(left)}. Build them too, or drop the view {journal} to accept that."
                )

    def refuse_stale_reads(self, sql: str, reader: Relation | None = None) -> None:
        try:
            steps = upstream(self._tables.plan(sql)) if self._replacing else []
        except DuckdeckError:
            return
        self._refuse_stale_steps(steps, reader)

    def _refuse_stale_steps(self, steps: list[Step], reader: Relation | None) -> None:
        """Spark's plan names every view that is read, and a published table is a view."""
        old = [relation for relation in self._replacing if relation != reader]
        for step in steps if old else []:
            if step in self._tables.catalog_readers and self._version not in step.sql:
                with explained(step.sql):
                    [(plan,)] = self._spark.sql(f"explain extended {statement(step)}").collect()
                for relation in old:
                    if full_name(relation) in plan.lower():
                        raise stale_read(relation)

    def stage(self, relation: Relation, kind: str, select: str, publish: bool = True) -> None:
        step = self._tables.plan(select)
        self._refuse_stale_steps(upstream(step), relation)
        if kind != "view" or not _fits_a_view(step):
            kind = "table"
            version = replace(
                relation, schema=relation.schema + STORE, identifier=relation.name + self._version
            )
            self._unpublished[relation] = version
            self._write(version, step)
            step = self._tables.named(parts_of(version))
        self._tables.aliases[parts_of(aside_view(relation))] = step
        # A view that is kept as a table would go stale if its new rows were not published.
        self._staged[relation] = Staged(kind, select, publish or kind == "table")

    def publish(self) -> None:
        self._listings.clear()
        self._found.clear()
        due = [relation for relation, staged in self._staged.items() if staged.publish]
        for relation in due:
            self.require_ownership(relation)
            if relation in self._unpublished and not self._find(self._unpublished[relation]):
                raise DuckdeckError(
                    f"Another build has dropped the new {relation}. Run one at a time."
                )
        names = ", ".join(text_on_spark(str(relation)) for relation in due)
        journals = list(dict.fromkeys(map(self._journal, due)))
        for journal in journals:
            self._point(journal, f"select explode(array({names})) as name")
        try:
            for relation in due:
                self._switch(relation)
        except (DuckdeckError, KeyboardInterrupt) as error:
            raise DuckdeckError(
                f"Publishing stopped part way, so some tables are new and some old. "
                f"Build again.\n{error}"
            ) from None
        for journal in journals:
            self._drop(journal)
        for relation in due:
            self._drop_other_versions(relation)

    def _point(self, view: Relation, sql: str) -> None:
        if self._find(view):
            # One change in the catalog, where `create or replace` would drop the view first.
            self._run(f"alter view {full_name(view)} as {sql}")
        else:
            self._create("view", view, sql)

    def _switch(self, relation: Relation) -> None:
        if version := self._unpublished.pop(relation, None):
            self._point(relation, f"select * from {full_name(version)}")
        else:
            self._tables.forget()
            step = self._tables.plan(self.as_published(self._staged[relation].select))
            self._point(relation, statement(step))

    def _drop_other_versions(self, relation: Relation) -> None:
        store = relation.schema + STORE
        for name in sorted(self._names_in(store) or ()):
            if re.fullmatch(relation.name.lower() + _VERSION, name) and not name.endswith(
                self._version
            ):
                with suppress(DuckdeckError):
                    self._drop(replace(relation, schema=store, identifier=name))

    def clear(self) -> None:
        # After Ctrl-C, a write may still be running.
        with explained(""):
            self._spark.interruptAll()
        for relation in self._staged:
            self._tables.aliases.pop(parts_of(aside_view(relation)), None)
        self._staged.clear()
        while self._unpublished:
            self._drop(self._unpublished.popitem()[1])

    def keep_rows(self, relation: Relation, select: str | None) -> None:
        if select is not None:
            self.require_ownership(relation)
        self._drop(relation)
        if select is not None:
            self._write(relation, self._tables.plan(select))
