"""Reads the project's text and YAML files."""

from pathlib import Path
from typing import Any

import yaml

from pyengine._errors import DuckdeckError


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, whose first value YAML would drop without a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key '{key.value}' is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_text(path: Path) -> str:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    except OSError as error:
        raise DuckdeckError(f"Cannot read {path}: {error.strerror}.") from None
    if "\0" in text:
        raise DuckdeckError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    return text


def parse_yaml(text: str, where: str) -> dict[str, Any]:
    try:
        content = yaml.load(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        # A profile's line is not quoted, as it may hold a password.
        detail = f"see line {line}." if where.endswith("profiles.yml") else error
        raise DuckdeckError(f"{where} is not valid YAML: {detail}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise DuckdeckError(f"{where} is not valid YAML: {error}") from None
    return as_mapping(content, where)


def parse_pairs(text: str, flag: str) -> dict[str, Any]:
    pairs = parse_yaml(text, flag)
    for name, value in pairs.items():
        if value is None and (":" in name or "=" in name):
            raise DuckdeckError(f"{flag}: write '{name}' as `name: value`, with a space.")
    return pairs


def read_yaml(path: Path) -> dict[str, Any]:
    return parse_yaml(read_text(path), str(path))


def as_mapping(value: object, where: str) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise DuckdeckError(f"{where} must hold `name: value` pairs, not {value!r}.")
    return {str(key): item for key, item in value.items()}


def as_list(value: object, where: str) -> list[Any]:
    if value is None:
        return []
    if not isinstance(value, list):
        raise DuckdeckError(f"{where} must be a list, not {value!r}.")
    return value


def named_entries(value: object, where: str) -> list[dict[str, Any]]:
    entries = [as_mapping(entry, f"Each entry of {where}") for entry in as_list(value, where)]
    if any("name" not in entry for entry in entries):
        raise DuckdeckError(f"Each entry of {where} needs a `name`.")
    return [entry | {"name": str(entry["name"])} for entry in entries]
