"""The options that settle how a file is read."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NoReturn

from pyengine._errors import DuckdeckError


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
    column_types: Mapping[str, str] = field(default_factory=dict)
    # Messages spell an option as a flag, or else as YAML.
    as_flags: bool = False

    def label(self, name: str) -> str:
        return f"--{name.replace('_', '-')}" if self.as_flags else name

    def spelt(self, name: str, value: object) -> str:
        if self.as_flags:
            return f"{self.label(name)} {value}"
        return f"`{name}: {f'[{value}]' if name == 'null_values' else value}`"

    def as_text(self, column: str) -> str:
        """The option that declares a column to be text."""
        pair = f"'{column}=text'" if self.as_flags else f"{{{column}: text}}"
        return self.spelt("column_types", pair)


OPTION_NAMES = tuple(each.name for each in fields(ReadOptions) if each.name != "as_flags")


def read_options(given: Mapping[str, Any], as_flags: bool = False) -> ReadOptions:
    """Picks the options out of a node's config, or the command line's."""
    values = {name: given[name] for name in OPTION_NAMES if given.get(name) is not None}

    def refuse(name: str, meaning: str) -> NoReturn:
        label = ReadOptions(as_flags=as_flags).label(name)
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
    marks = values.get("null_values", [])
    marks = marks if isinstance(marks, list | tuple) else [marks]
    if any(type(mark) not in (str, int, float) for mark in marks):
        refuse("null_values", "a list of texts in quotes, such as ['NULL', '-99']")
    values["null_values"] = tuple(str(mark).strip() for mark in marks)
    types = dict(values.get("column_types", {}))
    values["column_types"] = {str(name): str(declared) for name, declared in types.items()}
    return ReadOptions(**values, as_flags=as_flags)
