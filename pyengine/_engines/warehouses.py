"""Connects DuckDB to other databases: extensions, secrets and attachments."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import duckdb

from pyengine._engines.database import Database
from pyengine._engines.names import literal, quote
from pyengine._errors import DuckdeckError, SqlError, without_excerpt

_SCANNERS = {"postgres": "postgres_scanner", "mysql": "mysql_scanner", "sqlite": "sqlite_scanner"}


@dataclass(frozen=True)
class Attachment:
    path: str = field(repr=False)
    alias: str | None
    type: str | None
    read_only: bool
    options: Mapping[str, Any] = field(repr=False)


def option_list(options: Mapping[str, Any]) -> str:
    """Options as DuckDB's `attach`, `copy` and `create secret` take them."""
    return ", ".join(
        f"{quote(name.lower())} {value if isinstance(value, bool | int) else literal(value)}"
        for name, value in options.items()
    )


def load_extension(database: Database, name: str) -> None:
    """From its PyPI package if that is installed, else from DuckDB's own folder."""
    name = _SCANNERS.get(name, name)
    package = find_spec(f"duckdb_extension_{name}") if name.isidentifier() else None
    folders = (package and package.submodule_search_locations) or []
    version = duckdb.__version__
    files = [Path(top, "extensions", f"v{version}", f"{name}.duckdb_extension") for top in folders]
    try:
        database.execute(f"load {literal(next(filter(Path.is_file, files), name))}")
    except SqlError as error:
        raise DuckdeckError(
            f"Cannot load the extension '{name}' for DuckDB {version}, and duckdeck downloads "
            f"nothing. Install the package duckdb-extension-{name.replace('_', '-')} and duckdb "
            f"at one version, or run `install {name}` in DuckDB.\n{str(error).splitlines()[0]}"
        ) from None


def create_secret(database: Database, number: int, fields: Mapping[str, Any]) -> None:
    """In memory only: DuckDB would store a persistent one as plain text."""
    name = str(fields.get("name", f"_duckdeck_secret_{number}"))
    options = {key: str(v) for key, v in fields.items() if key not in ("name", "persistent")}
    if options.get("type") in _SCANNERS:
        load_extension(database, options["type"])
    try:
        database.execute(f"create temporary secret {quote(name)} ({option_list(options)})")
    except SqlError as error:
        cause = without_excerpt(error)
        raise DuckdeckError(f"The profile's secret '{name}' failed: {cause}") from None


def attach(database: Database, attachment: Attachment, read_only: bool) -> None:
    kind = attachment.type or attachment.path.partition(":")[0].replace("postgresql", "postgres")
    if kind in _SCANNERS:
        load_extension(database, kind)
    is_url = kind in _SCANNERS and "://" in attachment.path
    options = {"type": kind} if attachment.type or is_url else {}
    mode = {"read_only": True} if read_only or attachment.read_only else {}
    listed = option_list({**attachment.options, **options, **mode})
    alias = f" as {quote(attachment.alias)}" if attachment.alias else ""
    try:
        database.execute(f"attach {literal(attachment.path)}{alias} {listed and f'({listed})'}")
    except SqlError as error:
        raise DuckdeckError(
            f"Cannot attach {attachment.alias or attachment.path}. Check its path in the profile, "
            f"and that it can be reached.\n{without_excerpt(error)}"
        ) from None
