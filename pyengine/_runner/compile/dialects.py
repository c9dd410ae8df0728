"""What an engine is given for a model or a test, which may be written in Spark's own SQL."""

from jinja2.meta import find_undeclared_variables

from pyengine._errors import DuckdeckError
from pyengine._runner.compile.compiler import Compiled
from pyengine._runner.compile.relations import Resolver
from pyengine._runner.project import configs, templates
from pyengine._runner.project.macros import PACKAGE
from pyengine._runner.project.nodes import Node
from pyengine._runner.project.settings import Project


def runnable(project: Project, node: Node, resolver: Resolver, compiled: Compiled) -> str:
    if not compiled.sql or not configs.is_in_spark_sql(node):
        return compiled.sql
    if project.target.type != "spark":
        raise DuckdeckError(
            f"This {node.kind} is written in Spark's SQL, and the target is DuckDB. Use a Spark "
            f"target, or leave it out with --exclude {node.name}+."
        )
    # The macros that give an expression leave no record of their call.
    names = find_undeclared_variables(templates.environment.parse(node.code))
    if compiled.calls or PACKAGE in names:
        raise DuckdeckError(
            f"duckdeck's macros write DuckDB's SQL, and this {node.kind} is in Spark's. Call the "
            "macro in a model of its own, with no dialect, and read that with ref()."
        )
    from pyengine._engines.translator.native import carried

    return carried(compiled.sql, [resolver.resolve(node, each.reference) for each in node.parents])
