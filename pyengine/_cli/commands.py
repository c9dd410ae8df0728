"""The commands that work on a project."""

from argparse import Namespace
from contextlib import closing
from pathlib import Path

from pyengine import _console as console
from pyengine._cli.clean import clean
from pyengine._engines.engine import Engine
from pyengine._engines.names import enclosed
from pyengine._errors import DuckdeckError
from pyengine._runner.build import artifacts
from pyengine._runner.build.connection import connect
from pyengine._runner.build.invocation import Invocation
from pyengine._runner.build.results import explain_failure
from pyengine._runner.compile.compiler import Compiler
from pyengine._runner.compile.dialects import runnable
from pyengine._runner.compile.file_sources import read_node
from pyengine._runner.compile.notices import count_notices, describe_notice
from pyengine._runner.compile.parsing import blamed_on, parse_node
from pyengine._runner.compile.relations import DatabaseResolver
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project
from pyengine._runner.project.yaml_files import parse_pairs


def run_in_project(options: Namespace) -> int:
    variables = parse_pairs(options.vars, "--vars")
    selectors = [getattr(options, name, []) for name in ("select", "exclude")]
    invocation = Invocation(
        options.command,
        options.project_dir,
        options.profiles_dir,
        options.target,
        variables,
        *selectors,
    )
    if options.command in ("build", "run", "seed", "test"):
        return int(any(result.failed for result in invocation.build(options.fail_fast)))
    output = (
        Path(options.output).resolve() if options.command == "report" and options.output else None
    )
    with invocation.inside_project() as project:
        if options.command == "clean":
            return clean(project)
        manifest, selected = invocation.parse(project)
        if options.command == "ls":
            return _list(selected, options)
        if options.command == "show":
            return _show(project, manifest, selected, options)
        if options.command == "report":
            from pyengine._cli.report import report

            return report(project, manifest, selected, output, options)
        artifacts.write_manifest(project, manifest)
        return _compile(project, manifest, selected)


def _compile(project: Project, manifest: Manifest, selected: list[Node]) -> int:
    with closing(connect(project.target, read_only=True)) as database:
        resolver = DatabaseResolver(project, manifest, database, must_exist=False)
        for node in selected:
            with blamed_on(node):
                compiler = Compiler(project, node, resolver, database)
                sql = node.code if node.is_python else compiler.compile().sql
            console.say(artifacts.write_compiled(project, node, sql))
    return 0


def _show(project: Project, manifest: Manifest, selected: list[Node], options: Namespace) -> int:
    if bool(options.inline) == bool(options.select):
        raise DuckdeckError("show needs either --select MODEL or --inline SQL.")
    if options.inline:
        query = Node("model", "inline", Path("--inline"), (project.name, "inline"), options.inline)
        parse_node(project, query)
        query.parents = [manifest.find(reference) for reference in query.references]
        selected = [query]
    with closing(connect(project.target, read_only=True)) as database:
        resolver = DatabaseResolver(project, manifest, database)
        for node in [node for node in selected if node.kind != "test"] or selected:
            sql = ""
            try:
                compiler = Compiler(project, node, resolver, database)
                sql = _preview_sql(node, compiler, database)
                select = runnable(project, node, resolver, compiler.compiled) or sql
                rows = database.as_text(select, None if options.limit < 0 else options.limit)
            except DuckdeckError as error:
                console.complain(f"Error in {node}: {explain_failure(error, sql, None)}")
                return 1
            heading = "" if options.inline else f"{node.name}\n"
            console.say(f"{heading}{console.table(rows)}\n")
            # The other notices count what can be seen in the rows.
            unseen = [notice for notice in compiler.compiled.notices if notice.query]
            for notice in count_notices(database, unseen, sql, enclosed(sql)):
                console.warn(f"{node.name}: {describe_notice(notice)}")
    return 0


def _preview_sql(node: Node, compiler: Compiler, database: Engine) -> str:
    if node.kind == "seed":
        return database.from_local(read_node(database.local, node, [node.path]).select)
    # A Python model may be slow or write files, so its published table is shown.
    return f"select * from {compiler.this}" if node.is_python else compiler.compile().sql


def _list(selected: list[Node], options: Namespace) -> int:
    for node in sorted(selected, key=lambda node: node.unique_id):
        if node.kind in (options.resource_type or [node.kind]):
            selector = ("source:" if node.kind == "source" else "") + ".".join(node.fqn)
            console.say(
                {"selector": selector, "name": node.name, "path": node.path}[options.output]
            )
    return 0
