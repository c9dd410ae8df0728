"""What a file's name says of its format."""

import glob
from importlib import import_module
from pathlib import PurePath
from typing import Any

from pyengine._engines.names import literal
from pyengine._errors import DuckdeckError

_TEXT = (".csv", ".tsv", ".tab", ".txt")
_FORMATS = {
    **dict.fromkeys([*_TEXT, *(f"{ending}.gz" for ending in _TEXT)], "text"),
    ".parquet": "parquet",
    **dict.fromkeys((".xlsx", ".xlsm", ".xls"), "workbook"),
    **dict.fromkeys((".sas7bdat", ".xpt", ".dta", ".sav", ".zsav", ".por"), "statistical"),
}
READ_ENDINGS = tuple(_FORMATS)
# What DuckDB's `copy` writes.
COPY_ENDINGS = (".csv", ".tsv", ".csv.gz", ".tsv.gz", ".parquet")


def ending_of(name: object) -> str:
    """Such as '.csv.gz', in lower case; empty if it is none that duckdeck reads."""
    return next((ending for ending in _FORMATS if str(name).lower().endswith(ending)), "")


def format_of(name: object) -> str | None:
    return _FORMATS.get(ending_of(name))


def usual_delimiter(name: object) -> str:
    return "\t" if ending_of(name).startswith((".tsv", ".tab")) else ","


def copy_options(name: object) -> dict[str, object]:
    if format_of(name) == "parquet":
        return {"format": "parquet"}
    compression = {"compression": "gzip"} if ending_of(name).endswith(".gz") else {}
    return {"format": "csv", "header": True, "delimiter": usual_delimiter(name), **compression}


def file_literal(path: PurePath) -> str:
    """A path for DuckDB's readers, which would take [ ] * ? for a pattern."""
    return literal(glob.escape(str(path)))


def library(name: str, path: PurePath) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise DuckdeckError(
            f"{path} needs the library {name}, which comes with the `files` extra. "
            "In duckdeck's folder, run: pip install '.[files]'"
        ) from None
