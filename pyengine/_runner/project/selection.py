"""dbt's --select and --exclude."""

import glob
from fnmatch import fnmatchcase
from pathlib import Path

from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._runner.project.nodes import Manifest, Node

_METHODS = ("tag", "path", "file", "fqn", "source", "resource_type")


def select(manifest: Manifest, include: list[str], exclude: list[str]) -> list[Node]:
    chosen = _union(manifest, include) if include else set(manifest.nodes)
    chosen -= _union(manifest, exclude)
    return [node for node in manifest.nodes if node in chosen]


def _union(manifest: Manifest, selectors: list[str]) -> set[Node]:
    chosen: set[Node] = set()
    for term in " ".join(selectors).split():
        chosen |= set.intersection(*(_with_relatives(manifest, part) for part in term.split(",")))
    return chosen


def _with_relatives(manifest: Manifest, selector: str) -> set[Node]:
    if selector.startswith("@"):
        raise DuckdeckError(f"The @ in '{selector}' is not supported by duckdeck. Use + instead.")
    before, plus, rest = selector.partition("+")
    has_ancestors = bool(plus) and (before == "" or before.isdecimal())
    core = rest if has_ancestors else selector
    rest, plus, after = core.rpartition("+")
    has_descendants = bool(plus) and (after == "" or after.isdecimal())
    core = rest if has_descendants else core

    named = _matching(manifest, core)
    chosen = set(named)
    if has_ancestors:
        chosen |= manifest.relatives(named, upstream=True, depth=int(before) if before else None)
    if has_descendants:
        chosen |= manifest.relatives(named, upstream=False, depth=int(after) if after else None)
    # As in dbt, a test comes along with any of the models that it reads.
    return chosen | {
        child for node in chosen for child in manifest.children[node] if child.kind == "test"
    }


def _matching(manifest: Manifest, selector: str) -> set[Node]:
    method, colon, value = selector.partition(":")
    if not colon:
        value = selector
        is_file = value.endswith((".sql", ".py", ".csv"))
        method = "path" if "/" in value or "\\" in value else "file" if is_file else "fqn"
    if method not in _METHODS:
        raise DuckdeckError(
            f"The selector method '{method}:' is not supported by duckdeck."
            f"{did_you_mean(method, _METHODS)} Use one of: {', '.join(_METHODS)}."
        )
    is_pattern = any(mark in value for mark in "*?[")
    names = {node: _names(node, method, is_pattern) for node in manifest.nodes}
    if method == "path":
        # Unlike in a name, a * stays within one folder.
        found = {Path(path).as_posix() for path in glob.glob(value, recursive=True)}  # noqa: PTH207
        chosen = {node for node in names if not found.isdisjoint(names[node])}
    else:
        chosen = {node for node in names if any(fnmatchcase(name, value) for name in names[node])}
    if not chosen:
        near = did_you_mean(value, (name for node in names for name in names[node]))
        raise DuckdeckError(f"The selector '{selector}' matches nothing.{near}")
    return chosen


def _names(node: Node, method: str, is_pattern: bool) -> list[str]:
    """Everything that selects the node under one method."""
    if method == "tag":
        return node.tags
    if method == "path":
        paths = (node.path, *node.path.parents, node.described_in)
        return [path.as_posix() for path in paths if path]
    if method == "file":
        return [node.path.name, node.path.stem]
    if method == "resource_type":
        return [node.kind]
    if (method == "source") != (node.kind == "source"):
        return []
    fqn = node.fqn
    folders = [".".join(fqn[start:end]) for start in (0, 1) for end in range(2, len(fqn) + 1)]
    if method == "source":
        return folders
    whole = [".".join(each[start:]) for each in (fqn, node.dbt_fqn) for start in (0, 1, -1)]
    return whole if is_pattern else [*whole, fqn[0], *folders]
