"""Reads the YAML beside the models: sources, descriptions, configs and generic tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyengine import _console as console
from pyengine._engines.names import quote
from pyengine._errors import DuckdeckError, did_you_mean, refuse_unsupported
from pyengine._files.options import OPTION_NAMES
from pyengine._runner.project import configs
from pyengine._runner.project.dbt_names import TEST_CONFIGS, generic_test_name
from pyengine._runner.project.nodes import GenericTest, Node
from pyengine._runner.project.settings import DEFAULT_FOLDERS, Project, refuse_both_test_keys
from pyengine._runner.project.yaml_files import as_list, as_mapping, named_entries, read_yaml

_FILE_KEYS = ("version", "models", "seeds", "sources", "macros", "tests", "data_tests")
_ENTRY_KEYS = ("name", "description", "config", "meta", "tags", "docs")
_TESTED_KEYS = (*_ENTRY_KEYS, "tests", "data_tests")
_SOURCE_KEYS = ("schema", "database", "identifier")
# These are rendered later, or never.
_UNRENDERED = ("description", "tests", "data_tests", "columns", "tables")


def read_properties(project: Project, files: list[Node]) -> list[Node]:
    """Apply every YAML file to the nodes that it describes; return its sources and tests."""
    found: list[Node] = []
    paths = {
        path: kind for kind in DEFAULT_FOLDERS for _, path in project.files(kind, ".yml", ".yaml")
    }
    for path, kind in paths.items():
        content = read_yaml(path)
        # Beside the macros, what has no bearing on a build may stay.
        keys = content.keys() & {"unit_tests", "snapshots"} if kind == "macro" else content
        refuse_unsupported(keys, _FILE_KEYS, str(path))
        for source in _entries(project, content, "sources", path):
            found += _source_nodes(project, path, source)
        for key in ("models", "seeds", "tests", "data_tests"):
            for entry in _entries(project, content, key, path):
                found += _describe(project, files, key, entry, path)
    return found


def _entries(
    project: Project, owner: dict[str, Any], key: str, where: object
) -> Iterator[dict[str, Any]]:
    for entry in named_entries(owner.get(key), f"{where}: {key}"):
        refuse_both_test_keys(entry, f"{where}, {entry['name']}")
        entry |= project.render({k: v for k, v in entry.items() if k not in _UNRENDERED}, where)
        entry["config"] = as_mapping(entry.get("config"), f"{where}: config")
        yield entry | {"name": str(entry["name"])}


def _entry_config(entry: dict[str, Any], *outside: str) -> dict[str, Any]:
    config: dict[str, Any] = {}
    for part in ({key: entry[key] for key in outside if entry.get(key)}, entry["config"]):
        configs.merge(config, part)
    return config


def _describe(
    project: Project, files: list[Node], key: str, entry: dict[str, Any], path: Path
) -> Iterator[Node]:
    kind, name = key.removeprefix("data_").removesuffix("s"), entry["name"]
    known = {node.name: node for node in files if node.kind == kind}
    if name not in known:
        raise DuckdeckError(
            f"{path} describes the {kind} '{name}', which does not exist."
            f"{did_you_mean(name, known)}"
        )
    node, where = known[name], f"{path}, {name}"
    refuse_unsupported(entry, (*_TESTED_KEYS, "columns"), where)
    if node.described_in and kind != "test":
        raise DuckdeckError(f"{where}: {node.described_in} describes it already. Join the two.")
    if key == "tests" and entry["config"]:
        raise DuckdeckError(f"{where}: dbt reads a test's config only under data_tests. Move it.")
    if kind == "test" and not node.enabled and entry["config"].get("enabled"):
        raise DuckdeckError(f"{where}: YAML cannot enable a test in dbt. Do it in the test's SQL.")
    if entry.get("tags"):
        console.warn(f"{where}: as in dbt, these tags have no effect. Put them under config.")
    # Of two with one name, all but one are disabled, perhaps by SQL that is not yet read.
    namesakes = [each for each in files if (each.kind, each.name) == (kind, name)]
    for each in [each for each in namesakes if each.enabled] or namesakes:
        each.description, each.described_in = str(entry.get("description", "")), path
        configs.merge(each.config, _entry_config(entry, "meta"))
    return _tests(project, node, entry, path)


def _source_nodes(project: Project, path: Path, source: dict[str, Any]) -> Iterator[Node]:
    where = f"{path}, source {source['name']}"
    refuse_unsupported(source, (*_ENTRY_KEYS, "schema", "database", "loader", "tables"), where)
    for table in _entries(project, source, "tables", where):
        refuse_unsupported(table, (*_TESTED_KEYS, "identifier", "columns"), where)
        node = Node("source", table["name"], path, (project.name, source["name"], table["name"]))
        node.description = str(table.get("description", ""))
        for entry in (source, table):
            configs.merge(node.config, _entry_config(entry, "tags", "meta", *_SOURCE_KEYS))
        meta = node.config.get("meta", {})
        refuse_unsupported(meta.keys() & {"plugin"}, (), where)
        if "external_location" in node.config or meta.get("external_location"):
            # dbt-duckdb reads these from meta too, unless a config has them.
            if location := meta.pop("external_location", None):
                node.config.setdefault("external_location", location)
            configs.merge(node.config, {key: meta.pop(key) for key in OPTION_NAMES if key in meta})
        else:
            for key in (source["config"] | table["config"]).keys() & set(_SOURCE_KEYS):
                raise DuckdeckError(f"{where}: dbt would ignore it. Put '{key}' beside the name.")
        yield node
        yield from _tests(project, node, table, path)


def _tests(project: Project, subject: Node, entry: dict[str, Any], path: Path) -> Iterator[Node]:
    for owner in (entry, *_entries(project, entry, "columns", f"{path}, {subject.name}")):
        column = None
        if owner is not entry:
            where = f"{path}, column {owner['name']}"
            refuse_unsupported(owner, (*_TESTED_KEYS, "quote", "data_type"), where)
            column = quote(owner["name"]) if owner.get("quote") else owner["name"]
        for key in ("tests", "data_tests"):
            for declaration in as_list(owner.get(key), f"{path}, {owner['name']}: {key}"):
                test = _test_node(project, subject, column, declaration, path)
                if column is not None:
                    configs.merge(
                        test.config, {"tags": _entry_config(owner, "tags").get("tags", [])}
                    )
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

    nested = as_mapping(fields.pop("arguments", None), f"{where}: arguments")
    for key in fields:
        if key in TEST_CONFIGS:
            message = f"{where}: dbt deprecates '{key}' outside config."
            project.strictness.check("PropertyMovedToConfigDeprecation", message)
        elif not nested and key not in ("config", "column_name", "description", "name"):
            message = f"{where}: dbt deprecates '{key}' outside arguments."
            project.strictness.check("MissingArgumentsPropertyInGenericTestDeprecation", message)
    arguments = fields | ({} if column is None else {"column_name": column}) | nested
    given_name = str(arguments.pop("name", ""))
    description = str(arguments.pop("description", ""))
    own = project.render(_take_config(project, macro, arguments, where), path)

    label = "_".join([macro, *subject.reference, *([column] if column else [])]).replace('"', "")
    name = given_name or "".join(c if c.isalnum() else "_" for c in label)
    dbt_name = given_name or generic_test_name(macro, subject.reference, arguments)
    own = {key: value for key, value in own.items() if value is not None}
    if "\\" in str(own.get("where")) and macro not in ("unique", "not_null"):
        own["where"] = _unescaped(project, str(own["where"]), where)
    test = GenericTest(macro, subject.reference, arguments, own, dbt_name)
    # dbt drops the first folder of the YAML file's path, however deep model-paths goes.
    fqn = (project.name, *path.parent.parts[1:], name)
    node = Node("test", name, path, fqn, description=description, generic_test=test)
    node.config = configs.project_config(project, "test", node.dbt_fqn)
    configs.merge(node.config, own)
    return node


def _unescaped(project: Project, condition: str, where: str) -> str:
    """dbt writes the config into Jinja as a string, and so reads its backslashes once more."""
    escaped = condition.replace('"', '\\"')
    read = str(project.render(f'{{{{ "{escaped}" }}}}', where))
    if read != condition:
        console.warn(f"{where}: as in dbt, `where` is read as {read!r}. Double each backslash.")
    return read


def _take_config(
    project: Project, macro: str, arguments: dict[str, Any], where: str
) -> dict[str, Any]:
    """Takes a generic test's configs from among its arguments."""
    has_block = "config" in arguments
    config = as_mapping(arguments.pop("config", None), f"{where}: config")
    definition = project.macros.get(f"test_{macro.rpartition('.')[2]}")
    for key in [key for key in TEST_CONFIGS if key in arguments]:
        is_needed = definition and key in definition.required_parameters
        if is_needed and key not in configs.SUPPORTED["test"]:
            console.warn(
                f"{where}: dbt takes '{key}' for a config, and cannot run it. Rename that."
            )
            continue
        value = arguments.pop(key)
        if key in config or (has_block and key == "enabled" and value is False):
            raise DuckdeckError(f"{where}: dbt would not see it. Give '{key}' once, under config.")
        config[key] = value
    return config
