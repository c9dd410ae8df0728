"""What ref() and source() stand for."""

from dataclasses import replace

from pyengine._engines.engine import Engine
from pyengine._engines.names import Relation, quote
from pyengine._engines.spelled_names import redirect
from pyengine._errors import DuckdeckError
from pyengine._runner.compile.file_sources import source_reader
from pyengine._runner.project.configs import is_in_spark_sql
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project


def relation_of(project: Project, node: Node) -> Relation:
    """Where a node is published; for a test, where its failing rows are kept."""
    target, config = project.target, node.config
    if node.kind == "source":
        database = str(config.get("database") or target.database)
        return Relation(
            database,
            str(config.get("schema") or node.reference[0]),
            str(config.get("identifier") or node.name),
            in_other_database=database != target.database,
        )
    if node.kind == "test":
        return Relation(target.database, f"{target.schema}__failures", node.name)
    custom = config.get("schema")
    schema = target.schema if custom is None else f"{target.schema}_{str(custom).strip()}"
    return Relation(target.database, schema, str(config.get("alias") or node.name).strip())


def this_of(project: Project, node: Node, is_parsing: bool) -> Relation:
    """dbt's `this`. While dbt parses a node it knows none of the node's config."""
    target = project.target
    if is_parsing:
        return Relation(target.database, target.schema, node.dbt_fqn[-1])
    if node.kind == "test":
        return Relation(target.database, f"{target.schema}_dbt_test__audit", node.dbt_fqn[-1])
    return relation_of(project, node)


def copy_of_source(project: Project, source: Node) -> Relation:
    """Where a file's rows are stored: a view could not check the file again, as a build does."""
    name = "".join(c if c.isalnum() else "_" for c in "__".join(source.reference))
    return Relation(project.target.database, f"{project.target.schema}__files", name)


class Resolver:
    """While the project is parsed: notes each reference, and answers with `this`, as dbt does."""

    def __init__(self, project: Project) -> None:
        self._project = project
        # The nodes that `compile` was asked for and that read a model which is not built yet.
        self.awaiting: set[Node] = set()

    def current(self, relation: Relation) -> Relation:
        return relation

    def refuse_stale_reads(self, sql: str, reader: Relation) -> None:
        """Nothing can be stale outside a build."""

    def redirect(self, node: Node, sql: str, spelled: set[Relation]) -> str:
        return sql

    def resolve(self, node: Node, reference: tuple[str, ...]) -> Relation:
        if reference not in node.references:
            node.references.append(reference)
        return this_of(self._project, node, is_parsing=True)


class DatabaseResolver(Resolver):
    """Answers with the relation to read now: the new version, if this build has made one."""

    def __init__(
        self,
        project: Project,
        manifest: Manifest,
        database: Engine,
        must_exist: bool = True,
        can_store: bool = False,
    ) -> None:
        super().__init__(project)
        self.staging = database.staging(project.name)
        self._manifest = manifest
        self._database = database
        self._must_exist = must_exist
        self._can_store = can_store
        self._files: dict[Node, Relation] = {}

    def current(self, relation: Relation) -> Relation:
        return self.staging.current(relation)

    def redirect(self, node: Node, sql: str, spelled: set[Relation]) -> str:
        named = [relation_of(self._project, each) for each in (node, *node.parents)]
        return sql if is_in_spark_sql(node) else redirect(sql, named, spelled, self.staging)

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
            if parent not in self._files:
                self._files[parent] = self._read_source(parent, relation)
            file = self._files[parent]
            # Among Spark's SQL, a bare path could not be told from the model's own text.
            return replace(file, reader=f"(from {file})") if is_in_spark_sql(node) else file
        is_there = self.staging.is_staged(relation) or self.staging.is_published(relation)
        if not is_there and not self._must_exist:
            self.awaiting.add(node)
        elif not is_there:
            raise DuckdeckError(
                f"The {parent.kind} '{parent.name}' has not been built. "
                f"Run `duckdeck build --select +{parent.name}` first."
            )
        return self.current(relation)

    def _read_source(self, source: Node, relation: Relation) -> Relation:
        reader = source_reader(self._database, source, relation)
        if isinstance(reader, str):
            return replace(relation, reader=reader)
        rows = self._database.from_local(reader.select)
        copy = copy_of_source(self._project, source)
        if not self._can_store:
            self._database.keep(copy.name, rows)
            return replace(relation, reader=quote(copy.name))
        self.staging.require_ownership(copy)
        self.staging.stage(copy, "table", rows)
        return replace(relation, reader=str(self.current(copy)))
