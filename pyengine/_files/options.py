"""The options that settle how a file is read."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from pathlib import Path
from typing import Any, NoReturn

import duckdb

from pyengine._engines.names import is_number
from pyengine._errors import DuckdeckError, did_you_mean

_LISTS = ("null_values", "keep_codes")


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    delimiter: str | None = None
    decimal_mark: str | None = None
    date_format: str | None = None
    header_row: int | None = None
    footer_rows: int | None = None
    sheet: str | None = None
    null_values: tuple[str, ...] = ()
    # Each is a column, or '' for any, and a code.
    keep_codes: tuple[tuple[str, str], ...] = ()
    column_types: Mapping[str, str] = field(default_factory=dict)
    # How messages spell an option: as "yaml", "flags" or "python".
    spelling: str = "yaml"
    # What a job knows of the columns, in lower case.
    id: tuple[str, ...] = ()
    imputed: tuple[str, ...] = ()

    def label(self, name: str) -> str:
        return f"--{name.replace('_', '-')}" if self.spelling == "flags" else name

    def spelt(self, name: str, value: object) -> str:
        if self.spelling == "flags":
            return f"{self.label(name)} {value}"
        if self.spelling == "python" and name == "encoding":
            value = repr(value)
        value = f"[{value}]" if name in _LISTS else value
        is_yaml = self.spelling == "yaml"
        return f"`{name}: {value}`" if is_yaml else f"duckdeck.File(path, {name}={value})"

    def as_text(self, column: str) -> str:
        return self.as_type(column, "text")

    def as_type(self, column: str, sql_type: str) -> str:
        """The option that declares a column's type."""
        pairs = {
            "yaml": f"{{{column}: {sql_type}}}",
            "flags": f"'{column}={sql_type}'",
            "python": {column: sql_type},
        }
        return self.spelt("column_types", pairs[self.spelling])

    def declared_type(self, column: str) -> str | None:
        for name, declared in self.column_types.items():
            if name.lower() == column.lower():
                return _known_type(name, declared)
        return None

    def is_declared_number(self, column: str) -> bool:
        return is_number(self.declared_type(column) or "")

    def imputes(self, column: str) -> bool:
        return column.lower() in self.imputed

    def codes_for(self, column: str) -> list[str]:
        """The codes to keep that name this column, or none. An id of 97 is no code."""
        names = [column.lower()] if column.lower() in self.id else [column.lower(), ""]
        return [code for name, code in self.keep_codes if name.lower() in names]

    def names_code(self, column: str, code: str) -> bool:
        return (column.lower(), code) in ((name.lower(), each) for name, each in self.keep_codes)

    def chosen_table(
        self, path: Path, kind: str, names: Sequence[str], in_use: Sequence[str]
    ) -> str:
        """The sheet of a workbook, or the member of a transport file."""
        wanted = self.sheet
        if wanted is None and len(in_use) < 2:
            return (in_use or names)[0]
        for name in names:
            if wanted is not None and name.lower() == wanted.lower():
                return name
        fault = (
            f"no {kind} '{wanted}'.{did_you_mean(wanted, names)}" if wanted else f"several {kind}s."
        )
        raise DuckdeckError(
            f"{path} has {fault} Choose one of {', '.join(map(repr, names))}, "
            f"as in {self.spelt('sheet', repr((in_use or names)[0]))}."
        )


OPTION_NAMES = tuple(
    each.name for each in fields(ReadOptions) if each.name not in ("spelling", "id", "imputed")
)


def _known_type(name: str, declared: str) -> str:
    try:
        return str(duckdb.sqltype(declared))
    except duckdb.Error:
        raise DuckdeckError(
            f"'{name}' is given the unknown type '{declared}'. "
            "Use a DuckDB type, such as text, bigint or decimal(18, 2)."
        ) from None


def read_options(given: Mapping[str, Any], spelling: str = "yaml") -> ReadOptions:
    """Picks the options out of a node's config, or a job's file."""
    values = {name: given[name] for name in OPTION_NAMES if given.get(name) is not None}

    def refuse(name: str, meaning: str) -> NoReturn:
        label = ReadOptions(spelling=spelling).label(name)
        raise DuckdeckError(f"{label} must be {meaning}, not {given[name]!r}.")

    for name in values.keys() & {"encoding", "delimiter", "date_format", "sheet"}:
        values[name] = str(values[name])
    if values.get("delimiter") in ("tab", "\\t"):
        values["delimiter"] = "\t"
    if len(delimiter := values.get("delimiter", ",")) != 1 or delimiter in '"\r\n':
        refuse("delimiter", "one character, or tab")
    if values.get("decimal_mark", ".") not in (".", ","):
        refuse("decimal_mark", "'.' or ','")
    if "%" not in values.get("date_format", "%"):
        refuse("date_format", "a pattern such as '%d/%m/%Y'")
    for name, least in (("header_row", 1), ("footer_rows", 0)):
        if type(number := values.get(name, least)) is not int or number < least:
            refuse(name, f"a whole number, {least} or more")
    if "encoding" in values:
        try:
            "".encode(values["encoding"])
            values["encoding"] = codecs.lookup(values["encoding"]).name
        except LookupError:
            refuse("encoding", "the name of an encoding, such as cp1252 or utf-16")
    for name, example in zip(_LISTS, ("['NULL', '-99']", "['.a', 'income=97']"), strict=True):
        marks = values.get(name, [])
        marks = marks if isinstance(marks, list | tuple) else [marks]
        # YAML takes a bare 9999-12-31 for a date.
        if any(type(mark) not in (str, int, float, date, datetime) for mark in marks):
            refuse(name, f"a list of texts in quotes, such as {example}")
        values[name] = tuple(dict.fromkeys(str(mark).strip() for mark in marks))
    codes = [each.rpartition("=") for each in values["keep_codes"]]
    if not all(code and bool(column) == bool(equals) for column, equals, code in codes):
        refuse("keep_codes", "codes, each alone or after its column, such as .a or income=97")
    values["keep_codes"] = tuple((column.strip(), code.strip()) for column, _, code in codes)
    types = dict(values.get("column_types", {}))
    values["column_types"] = {str(name): str(declared) for name, declared in types.items()}
    return ReadOptions(**values, spelling=spelling)
