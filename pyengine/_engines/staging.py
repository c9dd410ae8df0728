"""Builds tables aside and publishes them at the end, touching only what a project owns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from pyengine._engines.names import Relation
from pyengine._errors import DuckdeckError

# The comment that marks ownership is stored in users' databases: see docs/building.md.
OWNER_MARK = "duckdeck:1:"
ASIDE = "__duckdeck_build"


@dataclass(frozen=True)
class StoredObject:
    relation: Relation
    kind: str
    comment: str | None


@dataclass(frozen=True)
class Staged:
    kind: str
    select: str
    publish: bool


def aside_view(relation: Relation) -> Relation:
    return replace(relation, schema=relation.schema + ASIDE)


def stale_read(relation: Relation) -> DuckdeckError:
    return DuckdeckError(
        f"This reads {relation} by name or through a view, so it would get the "
        "last build's rows, not this one's. Read it with ref()."
    )


class Staging(ABC):
    """One build's unpublished work."""

    def __init__(self, project_name: str) -> None:
        self._mark = OWNER_MARK + project_name
        self._staged: dict[Relation, Staged] = {}
        self._replacing: list[Relation] = []

    @abstractmethod
    def _find(self, relation: Relation) -> StoredObject | None: ...

    @abstractmethod
    def begin(self, relations: list[Relation]) -> None:
        """Start a build of these relations."""

    @abstractmethod
    def refuse_stale_reads(self, sql: str, reader: Relation | None = None) -> None:
        """Refuse SQL that would read the last build's version of something being rebuilt."""

    @abstractmethod
    def stage(self, relation: Relation, kind: str, select: str, publish: bool = True) -> None: ...

    @abstractmethod
    def publish(self) -> None: ...

    @abstractmethod
    def clear(self) -> None:
        """Drop unpublished work."""

    @abstractmethod
    def keep_rows(self, relation: Relation, select: str | None) -> None:
        """Store rows at once, outside the publishing step; None removes the old ones."""

    def require_ownership(self, relation: Relation) -> None:
        stored = self._find(relation)
        if stored is None or stored.comment == self._mark:
            return
        comment = stored.comment or ""
        maker = (
            f"the project '{comment.removeprefix(OWNER_MARK)}' made it"
            if comment.startswith(OWNER_MARK)
            else "this project did not make it"
        )
        raise DuckdeckError(
            f"The {stored.kind} {relation} exists and {maker}, so it is left alone. Rename the "
            f"model, build into another schema, or drop the {stored.kind} yourself."
        )

    def is_staged(self, relation: Relation) -> bool:
        return relation in self._staged

    def staged_kind(self, relation: Relation) -> str:
        return self._staged[relation].kind

    def is_published(self, relation: Relation) -> bool:
        return self._find(relation) is not None

    def current(self, relation: Relation) -> Relation:
        """The relation with its published attributes, written as its new version if it has one."""
        if relation not in self._staged:
            return relation
        return replace(relation, reader=str(aside_view(relation)))

    def catalog(self, relation: Relation) -> Relation:
        """A table of information_schema, as it will be once this build is published."""
        return relation

    def as_published(self, sql: str) -> str:
        """The same SQL as it reads once the build is published."""
        for relation in self._staged:
            sql = sql.replace(str(aside_view(relation)), str(relation))
        return sql
