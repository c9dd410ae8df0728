"""Reads the YAML beside the models: sources, descriptions, configs and generic tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyengine._engines.names import quote
from pyengine._errors import DuckdeckError, did_you_mean, refuse_unsupported
from pyengine._files.options import OPTION_NAMES
from pyengine._runner import configs
from pyengine._runner.nodes import GenericTest, Node
from pyengine._runner.project import Project
from pyengine._runner.yaml_files import as_list, as_mapping, named_entries, read_yaml

_FILE_KEYS = ("version", "models", "seeds", "sources", "macros", "tests", "data_tests")
_ENTRY_KEYS = ("name", "description", "config", "meta", "tags", "docs")
_TESTED_KEYS = (*_ENTRY_KEYS, "tests", "data_tests")
_SOURCE_KEYS = ("schema", "database", "identifier")


def read_properties(project: Project, files: list[Node]) -> list[Node]:
    """Apply every YAML file to the nodes that it describes; return its sources and tests."""
    found: list[Node] = []
    paths = [
        path
        for kind in ("model", "seed", "test")
        for _, path in project.files(kind, ".yml", ".yaml")
    ]
    for path in dict.fromkeys(paths):
        content = read_yaml(path)
        refuse_unsupported(content, _FILE_KEYS, str(path))
        for source in named_entries(content.get("sources"), f"{path}: sources"):
            found += _source_nodes(project, path, source)
        for key in ("models", "seeds", "tests", "data_tests"):
            kind = key.removeprefix("data_").removesuffix("s")
            known = {node.name: node for node in files if node.kind == kind}
            for entry in named_entries(content.get(key), f"{path}: {key}"):
                name = entry["name"]
                if name not in known:
                    raise DuckdeckError(
                        f"{path} describes the {kind} '{name}', which does not exist."
                        f"{did_you_mean(name, known)}"
                    )
                refuse_unsupported(entry, (*_TESTED_KEYS, "columns"), f"{path}, {name}")
                _describe(project, known[name], entry, path)
                found += _tests(project, known[name], entry, path)
    return found


def _entry_config(project: Project, entry: dict[str, Any], path: Path) -> dict[str, Any]:
    config: dict[str, Any] = {}
    outside = {key: entry[key] for key in ("tags", "meta", *_SOURCE_KEYS) if key in entry}
    for part in (outside, as_mapping(entry.get("config"), f"{path}: config")):
        configs.merge(config, project.render(part, path))
    return config


def _describe(project: Project, node: Node, entry: dict[str, Any], path: Path) -> None:
    node.description = str(entry.get("description", ""))
    configs.merge(node.config, _entry_config(project, entry, path))


def _source_nodes(project: Project, path: Path, source: dict[str, Any]) -> Iterator[Node]:
    where = f"{path}, source {source['name']}"
    refuse_unsupported(source, (*_ENTRY_KEYS, "schema", "database", "loader", "tables"), where)
    for table in named_entries(source.get("tables"), f"{where}: tables"):
        refuse_unsupported(table, (*_TESTED_KEYS, "identifier", "columns"), where)
        node = Node("source", table["name"], path, (project.name, source["name"], table["name"]))
        for entry in (source, table):
            _describe(project, node, entry, path)
            # dbt-duckdb reads the location from meta too.
            if location := node.config.get("meta", {}).pop("external_location", None):
                node.config["external_location"] = location
            meta = node.config.get("meta", {}) if "external_location" in node.config else {}
            configs.merge(node.config, {key: meta.pop(key) for key in OPTION_NAMES if key in meta})
        yield node
        yield from _tests(project, node, table, path)


def _tests(project: Project, subject: Node, entry: dict[str, Any], path: Path) -> Iterator[Node]:
    columns = named_entries(entry.get("columns"), f"{path}, {subject.name}: columns")
    for owner in (entry, *columns):
        column = None
        if owner is not entry:
            where = f"{path}, column {owner['name']}"
            refuse_unsupported(owner, (*_TESTED_KEYS, "quote", "data_type"), where)
            column = quote(owner["name"]) if owner.get("quote") else owner["name"]
        for key in ("tests", "data_tests"):
            for declaration in as_list(owner.get(key), f"{path}, {owner['name']}: {key}"):
                test = _test_node(project, subject, column, declaration, path)
                if column is not None:
                    tags = _entry_config(project, owner, path).get("tags", [])
                    configs.merge(test.config, {"tags": tags})
                yield test


def _test_node(
    project: Project, subject: Node, column: str | None, declaration: object, path: Path
) -> Node:
    where = f"{path}, a test of {subject.name}"
    fields = {declaration: None} if isinstance(declaration, str) else as_mapping(declaration, where)
    if "test_name" in fields:
        macro = str(fields.pop("test_name"))
    elif len(fields) == 1:
        [(macro, body)] = fields.items()
        fields = as_mapping(body, f"{where}, {macro}")
    else:
        raise DuckdeckError(f"{where} has the keys {list(fields)}. Indent its arguments under it.")

    label = [macro, *subject.reference, *([column] if column else [])]
    default_name = "_".join(label).replace('"', "")
    name = str(fields.pop("name", "".join(c if c.isalnum() else "_" for c in default_name)))
    description = str(fields.pop("description", ""))
    own = {key: fields.pop(key) for key in configs.SUPPORTED["test"] if key in fields}
    own |= as_mapping(fields.pop("config", None), f"{where}: config")
    arguments = as_mapping(fields.pop("arguments", None), f"{where}: arguments") | fields
    if column is not None:
        arguments["column_name"] = column

    fqn = (*subject.fqn[:-1], name)
    config = configs.project_config(project, "test", fqn)
    configs.merge(config, project.render(own, path))
    test = GenericTest(macro, subject.reference, arguments)
    return Node("test", name, path, fqn, config=config, description=description, generic_test=test)
