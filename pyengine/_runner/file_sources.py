"""The SQL that reads a seed, or a source's external_location."""

import glob
from pathlib import Path

from pyengine._engines.csv_doubts import find_doubts
from pyengine._engines.csv_file import CsvFile, read_csv
from pyengine._engines.database import Database
from pyengine._engines.engine import Engine
from pyengine._engines.names import Relation, enclosed, literal
from pyengine._errors import DuckdeckError
from pyengine._runner import console
from pyengine._runner.nodes import Node


def seed_select(database: Engine, seed: Node) -> str:
    file = read_csv(
        database.local,
        seed.path,
        delimiter=seed.config.get("delimiter"),
        column_types=seed.config.get("column_types"),
    )
    _warn_of_doubts(database.local, file, seed)
    return file.select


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


def source_reader(database: Engine, source: Node, relation: Relation) -> str:
    location = location_of(source, relation)
    if _is_sql(location):
        return location
    paths = files_at(location)
    if not paths and "://" not in location:
        raise DuckdeckError(f"The source '{source.name}' has no file at {location}.")
    if paths and location.lower().removesuffix(".gz").endswith((".csv", ".tsv")):
        file = read_csv(database.local, *paths, with_partitions=True)
        _warn_of_doubts(database.local, file, source)
        return enclosed(file.lasting_select)
    if {".csv", ".tsv"} & set(Path(location.lower()).suffixes[-2:]) and not location.endswith(
        ".parquet"
    ):
        # By default DuckDB would choose the types from the first rows, and round the rest.
        return f"read_csv({literal(location)}, sample_size = -1)"
    if paths[1:] and location.lower().endswith(".parquet"):
        _require_alike(database.local, source, location)
    return literal(location)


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


def _warn_of_doubts(database: Database, file: CsvFile, node: Node) -> None:
    declared = [name.lower() for name in node.config.get("column_types", {})]
    inferred = [column.name for column in file.columns if column.name.lower() not in declared]
    mend = " If text is meant, say so in column_types." if node.kind == "seed" else ""
    for doubt in find_doubts(database, file, inferred):
        console.warn(f"{node.name}: {doubt.message}{mend}")
