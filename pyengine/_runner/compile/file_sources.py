"""Seeds, and sources that have an external_location."""

import glob
from fnmatch import fnmatchcase
from pathlib import Path

from pyengine import _console as console
from pyengine._engines.database import Database
from pyengine._engines.engine import Engine
from pyengine._engines.names import Relation, literal
from pyengine._errors import DuckdeckError
from pyengine._files.formats import ending_of, format_of
from pyengine._files.options import OPTION_NAMES, read_options
from pyengine._files.reader import read_file, require_declared_columns
from pyengine._files.table import FileTable
from pyengine._runner.project.nodes import Node


def read_node(database: Database, node: Node, paths: list[Path]) -> FileTable:
    options = read_options(node.config)
    table = read_file(database, paths, options, with_partitions=node.kind == "source")
    require_declared_columns(options, table, paths[0])
    for message in table.notes:
        console.complain(f"{node.name}: {message}")
    for message in [*table.warnings, *(doubt.message for doubt in table.doubts)]:
        console.warn(f"{node.name}: {message}")
    return table


def location_of(source: Node, relation: Relation) -> str:
    """A folder stands for all of the Parquet files under it, or else all of the CSV files."""
    location = str(source.config["external_location"])
    parts = {"name": source.name, "identifier": relation.identifier, "schema": relation.schema}
    for key, value in parts.items():
        location = location.replace(f"{{{key}}}", value)
    if _is_sql(location) or not Path(location).is_dir():
        return location
    suffix = "parquet" if any(Path(location).rglob("*.parquet")) else "csv"
    return f"{glob.escape(location.rstrip('/'))}/**/*.{suffix}"


def _is_sql(location: str) -> bool:
    return location.endswith(")") or location.startswith("'")


def files_at(location: str) -> list[Path]:
    if _is_sql(location):
        from sqlglot import TokenType, tokenize

        texts = [t.text for t in tokenize(location, "duckdb") if t.token_type == TokenType.STRING]
        return [path for text in texts for path in _matching(text)]
    return _matching(location)


def _matching(location: str) -> list[Path]:
    matches = sorted(glob.glob(location, recursive=True))  # noqa: PTH207
    return [Path(name) for name in ([location] if Path(location).is_file() else matches)]


def source_reader(database: Engine, source: Node, relation: Relation) -> str | FileTable:
    """SQL that reads the source where it lies, or else its rows, which must be stored."""
    location = location_of(source, relation)
    paths = [] if _is_sql(location) else files_at(location)
    if not paths and not _is_sql(location) and "://" not in location:
        raise DuckdeckError(
            f"The source '{source.name}' has no file at {location}. "
            "Put the file there, or mend its external_location."
        )
    _refuse_left_out(source, location, paths)
    has_codes = source.config.get("keep_codes") or source.config.get("null_values")
    is_one_with_codes = has_codes and paths == [Path(location)] and format_of(location)
    if is_one_with_codes or (paths and format_of(paths[0]) not in ("parquet", None)):
        return read_node(database.local, source, paths)
    for name in source.config.keys() & set(OPTION_NAMES):
        raise DuckdeckError(
            f"The source '{source.name}' is read by DuckDB itself, so remove its {name}."
        )
    if _is_sql(location):
        return location
    if "text" in map(format_of, (location, location.removesuffix(".zst"))):
        # By default DuckDB would choose the types from the first rows, and round the rest.
        return f"read_csv({literal(location)}, sample_size = -1)"
    if paths[1:] and format_of(location) == "parquet":
        _require_alike(database.local, source, location)
    if format_of(location) == "parquet" and "*" in location and database is database.local:
        # A view will meet files that were not checked here.
        return f"read_parquet({literal(location)}, union_by_name = true)"
    return literal(location)


def _refuse_left_out(source: Node, location: str, paths: list[Path]) -> None:
    folder, is_folder, _ = location.partition("/**/")
    if not is_folder or "*" in str(source.config["external_location"]) or not paths:
        return
    for path in set(_matching(f"{folder}/**/*")) - set(paths):
        if format_of(path) == format_of(paths[0]) and ending_of(path) != ".txt":
            raise DuckdeckError(
                f"The source '{source.name}' stands for {location}, which would leave out {path}. "
                "Give the files one ending, or give a pattern as its external_location."
            )


def would_read(location: str, path: Path) -> bool:
    """Whether a file would be among a source's, if it existed."""
    pattern = str(Path(location).resolve())
    if "**" in pattern:
        return fnmatchcase(str(path.resolve()), pattern.replace("**/", ""))
    return not _is_sql(location) and path.resolve().match(pattern)


def _require_alike(database: Database, source: Node, location: str) -> None:
    """DuckDB would round every file's values to the types of the first."""
    first, every = (
        set(database.columns(f"from read_parquet({literal(location)}, union_by_name = {flag})"))
        for flag in ("false", "true")
    )
    if names := sorted({column.name for column in first ^ every}):
        raise DuckdeckError(
            f"The files of the source '{source.name}' differ in the column(s) {', '.join(names)}. "
            "Make them alike, or give as its external_location "
            f"read_parquet({literal(location)}, union_by_name = true)."
        )
