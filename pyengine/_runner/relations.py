"""What ref() and source() stand for."""

import glob
from dataclasses import replace
from pathlib import Path

from pyengine._engines.csv_doubts import find_doubts
from pyengine._engines.csv_file import CsvFile, read_csv
from pyengine._engines.database import Database
from pyengine._engines.names import Relation, enclosed, literal
from pyengine._engines.staging import Staging
from pyengine._errors import DuckdeckError
from pyengine._runner import console
from pyengine._runner.nodes import Manifest, Node
from pyengine._runner.project import Project


def relation_of(project: Project, node: Node) -> Relation:
    """Where a node is published; for a test, where its failing rows are kept."""
    target, config = project.target, node.config
    if node.kind == "source":
        database = str(config.get("database", target.database))
        return Relation(
            database,
            str(config.get("schema", node.reference[0])),
            str(config.get("identifier", node.name)),
            in_other_database=database != target.database,
        )
    if node.kind == "test":
        return Relation(target.database, f"{target.schema}__failures", node.name)
    schema = f"{target.schema}_{config['schema']}" if config.get("schema") else target.schema
    return Relation(target.database, schema, str(config.get("alias") or node.name))


class Resolver:
    """While the project is parsed: notes each reference, and answers with a stand-in."""

    def __init__(self, project: Project) -> None:
        self._project = project
        # What `compile` was asked for and does not exist yet, so cannot be looked into.
        self.unbuilt: set[str] = set()

    def current(self, relation: Relation) -> Relation:
        return relation

    def refuse_stale_reads(self, sql: str, reader: Relation) -> None:
        """Nothing can be stale outside a build."""

    def resolve(self, node: Node, reference: tuple[str, ...]) -> Relation:
        if reference not in node.references:
            node.references.append(reference)
        target = self._project.target
        return Relation(target.database, target.schema, reference[-1])


class DatabaseResolver(Resolver):
    """Answers with the relation to read now: the new version, if this build has made one."""

    def __init__(
        self, project: Project, manifest: Manifest, database: Database, must_exist: bool = True
    ) -> None:
        super().__init__(project)
        self.staging = Staging(database, project.name)
        self._manifest = manifest
        self._database = database
        self._must_exist = must_exist
        self._file_readers: dict[Node, str] = {}

    def current(self, relation: Relation) -> Relation:
        return self.staging.current(relation)

    def refuse_stale_reads(self, sql: str, reader: Relation) -> None:
        self.staging.refuse_stale_reads(sql, reader)

    def resolve(self, node: Node, reference: tuple[str, ...]) -> Relation:
        parent = self._manifest.find(reference)
        if parent not in node.parents:
            call = f"{'source' if len(reference) == 2 else 'ref'}({str(list(reference))[1:-1]})"
            comment = f"# depends on: dbt.{call}" if node.is_python else "-- depends_on: {{ %s }}"
            raise DuckdeckError(
                f"{call} was not seen when the project was parsed, so the order of the build "
                "does not allow for it. "
                + ("Write the name out." if node.is_python else f"Add the line: {comment % call}")
            )
        relation = relation_of(self._project, parent)
        if parent.kind == "source":
            if "external_location" not in parent.config:
                return self.current(relation)
            if parent not in self._file_readers:
                self._file_readers[parent] = self._file_reader(parent, relation)
            return replace(relation, reader=self._file_readers[parent])
        is_there = self.staging.is_staged(relation) or self.staging.is_published(relation)
        if not is_there and not self._must_exist:
            self.unbuilt.add(str(relation))
        elif not is_there:
            raise DuckdeckError(
                f"The {parent.kind} '{parent.name}' has not been built. "
                f"Run `duckdeck build --select +{parent.name}` first."
            )
        return self.current(relation)

    def _file_reader(self, source: Node, relation: Relation) -> str:
        location = str(source.config["external_location"])
        for key in ("name", "identifier", "schema"):
            location = location.replace(
                f"{{{key}}}", source.name if key == "name" else getattr(relation, key)
            )
        if location.endswith(")") or location.startswith("'"):
            return location
        if not location.lower().endswith((".csv", ".tsv")):
            return literal(location)
        matches = sorted(glob.glob(location, recursive=True))  # noqa: PTH207
        paths = [Path(name) for name in ([location] if Path(location).is_file() else matches)]
        if not paths:
            raise DuckdeckError(f"The source '{source.name}' has no file at {location}.")
        file = read_csv(self._database, *paths)
        _warn_of_doubts(self._database, file, source)
        return enclosed(file.lasting_select)


def seed_select(database: Database, seed: Node) -> str:
    file = read_csv(
        database,
        seed.path,
        delimiter=seed.config.get("delimiter"),
        column_types=seed.config.get("column_types"),
    )
    _warn_of_doubts(database, file, seed)
    return file.select


def _warn_of_doubts(database: Database, file: CsvFile, node: Node) -> None:
    declared = [name.lower() for name in node.config.get("column_types", {})]
    inferred = [column.name for column in file.columns if column.name.lower() not in declared]
    mend = " If text is meant, say so in column_types." if node.kind == "seed" else ""
    for doubt in find_doubts(database, file, inferred):
        console.warn(f"{node.name}: {doubt.message}{mend}")
