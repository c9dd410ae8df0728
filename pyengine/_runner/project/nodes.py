"""The things a project is made of: sources, seeds, models and tests."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import jinja2

from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._runner.project import templates


@dataclass
class GenericTest:
    """A test from a YAML file: a macro, what it is applied to, and its arguments."""

    macro: str
    # A model's name, or a source's name and table.
    subject: tuple[str, ...]
    arguments: dict[str, Any]
    # The config in its YAML entry, which beats the macro's own.
    config: dict[str, Any]
    # Unless the test is given a name, dbt's is made from all of its arguments.
    dbt_name: str


@dataclass(eq=False)
class Node:
    kind: str
    name: str
    path: Path
    # The project, the folders and the name; a source has its source's name for a folder.
    fqn: tuple[str, ...]
    code: str = ""
    config: dict[str, Any] = field(default_factory=dict)
    description: str = ""
    described_in: Path | None = None
    generic_test: GenericTest | None = None
    # What ref() and source() named: a model's name, or a source's name and table.
    references: list[tuple[str, ...]] = field(default_factory=list)
    parents: list["Node"] = field(default_factory=list, repr=False)

    @property
    def reference(self) -> tuple[str, ...]:
        return self.fqn[-2:] if self.kind == "source" else (self.name,)

    @property
    def dbt_fqn(self) -> tuple[str, ...]:
        return (*self.fqn[:-1], self.generic_test.dbt_name) if self.generic_test else self.fqn

    @property
    def unique_id(self) -> str:
        return ".".join((self.kind, self.fqn[0], *self.reference))

    @property
    def is_python(self) -> bool:
        return self.path.suffix == ".py"

    @property
    def materialized(self) -> str:
        default = "view" if self.kind == "model" and not self.is_python else "table"
        return str(self.config.get("materialized", default))

    @property
    def is_view(self) -> bool:
        return self.kind == "model" and self.materialized == "view"

    @property
    def enabled(self) -> bool:
        return bool(self.config.get("enabled", True))

    @property
    def tags(self) -> list[str]:
        return list(self.config.get("tags", []))

    @cached_property
    def template(self) -> jinja2.Template:
        return templates.compile_template(self.code, str(self.path))

    def __str__(self) -> str:
        return f"{self.kind} {self.name} ({self.path})"


@dataclass
class Manifest:
    """Every enabled node, parents before children."""

    nodes: list[Node]
    disabled: list[Node] = field(default_factory=list)

    @cached_property
    def _by_reference(self) -> dict[tuple[str, ...], Node]:
        return {node.reference: node for node in self.nodes if node.kind != "test"}

    def find(self, reference: tuple[str, ...]) -> Node:
        if reference in self._by_reference:
            return self._by_reference[reference]
        kind = "source" if len(reference) == 2 else "model or seed"
        name = ".".join(reference)
        known = [".".join(other) for other in self._by_reference if len(other) == len(reference)]
        raise DuckdeckError(f"There is no {kind} '{name}'.{did_you_mean(name, known)}")

    @cached_property
    def children(self) -> dict[Node, list[Node]]:
        children: dict[Node, list[Node]] = {node: [] for node in self.nodes}
        for node in self.nodes:
            for parent in node.parents:
                children[parent].append(node)
        return children

    def relatives(self, start: set[Node], upstream: bool, depth: int | None = None) -> set[Node]:
        """Ancestors or descendants, up to `depth` steps away."""
        found: set[Node] = set()
        for _ in range(len(self.nodes) if depth is None else depth):
            start = {
                relative
                for node in start
                for relative in (node.parents if upstream else self.children[node])
            } - found
            if not start:
                break
            found |= start
        return found
