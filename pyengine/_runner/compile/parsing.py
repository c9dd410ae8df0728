"""Turns a project's files into a graph of nodes, without opening the database."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from pyengine._errors import DuckdeckError
from pyengine._files.formats import READ_ENDINGS, ending_of
from pyengine._runner.compile.compiler import Compiler
from pyengine._runner.compile.python_models import parse_python_model
from pyengine._runner.compile.relations import Resolver, copy_of_source, relation_of
from pyengine._runner.project import configs, templates
from pyengine._runner.project.dbt_names import CALLED_FOR_EXTERNAL
from pyengine._runner.project.macros import refuse_overrides
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.properties import read_properties
from pyengine._runner.project.settings import Project, is_generic_test
from pyengine._runner.project.yaml_files import read_text

_SUFFIXES = {"seed": READ_ENDINGS, "model": (".sql", ".py"), "test": (".sql",)}


@contextmanager
def blamed_on(node: Node) -> Iterator[None]:
    try:
        yield
    except DuckdeckError as error:
        raise DuckdeckError(f"In {node}: {error}") from None


def parse_project(project: Project) -> Manifest:
    nodes = list(_file_nodes(project))
    nodes += read_properties(project, nodes)
    _number_repeated_tests(nodes)
    for node in nodes:
        parse_node(project, node)
    configs.check_config_paths(project, nodes)
    if any(node.materialized == "external" for node in nodes):
        refuse_overrides(project.macros, CALLED_FOR_EXTERNAL)

    enabled = [node for node in nodes if node.enabled]
    disabled = {node.reference for node in nodes if not node.enabled and node.kind != "test"}
    disabled -= {node.reference for node in enabled if node.kind != "test"}
    # The tests of a disabled model go with it.
    enabled = [n for n in enabled if n.kind != "test" or disabled.isdisjoint(n.references)]
    _refuse_shared_names(project, enabled)
    unordered = Manifest(enabled)
    for node in enabled:
        with blamed_on(node):
            for reference in disabled.intersection(node.references):
                raise DuckdeckError(f"'{'.'.join(reference)}' is disabled. Enable it, or this too.")
            node.parents = [unordered.find(reference) for reference in node.references]
    try:
        order = TopologicalSorter({node: node.parents for node in enabled}).static_order()
        return Manifest(list(order), [node for node in nodes if not node.enabled])
    except CycleError as error:
        cycle = " -> ".join(node.name for node in error.args[1])
        raise DuckdeckError(f"These models form a cycle: {cycle}. Remove one ref().") from None


def parse_node(project: Project, node: Node) -> None:
    """Fill in the node's references and config."""
    with blamed_on(node):
        keys_read: set[str] = set()
        if node.kind in ("model", "test"):
            inherited = dict(node.config)
            compiler = Compiler(project, node, Resolver(project), database=None)
            keys_read = compiler.config.keys_read
            if node.is_python:
                parse_python_model(node, compiler)
            else:
                with templates.lenient_names():
                    compiler.compile()
                    if keys_read:
                        _parse_with_blank_config(project, node, inherited)
        if node.generic_test:
            configs.merge(node.config, node.generic_test.config)
        configs.check_config(node, keys_read)


def _parse_with_blank_config(project: Project, node: Node, inherited: dict[str, Any]) -> None:
    """While dbt parses, config.get gives '', and that decides what config() is called with.

    The first pass, with the real values, has found every key that the node reads.
    """
    blank = replace(node, config=inherited, references=[])
    compiler = Compiler(project, blank, Resolver(project), database=None)
    compiler.config.is_blank = True
    # dbt forgives more while it parses, such as a call to what '' does not have.
    with suppress(DuckdeckError):
        compiler.compile()
        node.config = blank.config


def _file_nodes(project: Project) -> Iterator[Node]:
    for kind, suffixes in _SUFFIXES.items():
        for folder, path in project.files(kind, *suffixes):
            is_fixture = path.is_relative_to(folder / "fixtures")
            if kind == "test" and (is_generic_test(folder, path) or is_fixture):
                continue
            name = path.name[: -len(ending_of(path) or path.suffix)]
            if kind == "seed" and not _is_seed(path, name):
                continue
            fqn = (project.name, *path.relative_to(folder).parent.parts, name)
            code = "" if kind == "seed" else read_text(path)
            node = Node(kind, name, path, fqn, code, configs.project_config(project, kind, fqn))
            if node.is_python:
                # In dbt this default beats the project's.
                node.config["materialized"] = "table"
            yield node


def _is_seed(path: Path, name: str) -> bool:
    """Not a note, nor the workbook from which a CSV file beside it was saved."""
    ending = ending_of(path)
    return ending == ".csv" or not (ending == ".txt" or path.with_name(f"{name}.csv").exists())


def _number_repeated_tests(nodes: list[Node]) -> None:
    seen: Counter[str] = Counter()
    for node in nodes:
        if node.kind == "test":
            name = node.name.lower()
            seen[name] += 1
            if seen[name] > 1 and node.generic_test:
                node.name += f"_{seen[name]}"
                node.fqn = (*node.fqn[:-1], node.name)


def _refuse_shared_names(project: Project, nodes: list[Node]) -> None:
    owners: dict[object, Node] = {}
    for node in nodes:
        names: list[object] = [(node.kind == "test", node.reference)]
        if node.kind != "source":
            names.append(str(relation_of(project, node)).lower())
        elif "external_location" in node.config:
            names.append(str(copy_of_source(project, node)).lower())
        for name in names:
            if owners.setdefault(name, node) is not node:
                raise DuckdeckError(f"{owners[name]} and {node} share a name. Rename one.")
