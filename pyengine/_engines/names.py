"""Names and text as they are written in SQL."""

from dataclasses import dataclass, field
from typing import SupportsFloat

import duckdb

FLOATS = ("FLOAT", "DOUBLE")


def quote(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def double(number: SupportsFloat) -> str:
    """A literal that no engine takes for a decimal."""
    text = repr(float(number)).removesuffix(".0")
    return text if "e" in text else f"{text}e0"


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def is_integer(type: str) -> bool:
    return type.endswith(("INT", "INTEGER")) and type != "VARINT"


def is_decimal(type: str) -> bool:
    return type.startswith("DECIMAL") and type.endswith(")")


def is_number(type: str) -> bool:
    return is_integer(type) or is_decimal(type) or type in FLOATS


def enclosed(select: str) -> str:
    """A select in brackets, safe against a closing semicolon or comment."""
    text = select.strip()
    # In ASCII, the tokens' offsets count characters.
    tokens = duckdb.tokenize(text.encode("ascii", "replace").decode()) if ";" in text else []
    for start, kind in reversed(tokens):
        if text[start] == ";":
            text = text[:start]
        elif kind.name != "comment":
            break
    return f"(\n{text}\n)"


@dataclass(frozen=True, repr=False)
class Relation:
    """A table or view, with the attributes that dbt gives one."""

    database: str
    schema: str
    identifier: str
    in_other_database: bool = field(default=False, compare=False)
    # The SQL that reads it, if not its name: for a file, or a version that is not yet published.
    reader: str | None = None

    is_cte = False

    @property
    def name(self) -> str:
        return self.identifier

    def render(self) -> str:
        if self.reader:
            return self.reader
        parts = [self.schema, self.identifier]
        # The database is left out so that views survive a renamed file, unless
        # its name would make the schema ambiguous.
        if self.in_other_database or self.database.lower() == self.schema.lower():
            parts.insert(0, self.database)
        return ".".join(map(quote, parts))

    def __repr__(self) -> str:
        return self.render()


@dataclass(frozen=True)
class Column:
    """A column, with the attributes that dbt gives one."""

    name: str
    dtype: str

    @property
    def column(self) -> str:
        return self.name

    @property
    def data_type(self) -> str:
        return self.dtype

    @property
    def quoted(self) -> str:
        return quote(self.name)

    def is_string(self) -> bool:
        return self.dtype == "VARCHAR"

    def is_integer(self) -> bool:
        return is_integer(self.dtype)

    def is_float(self) -> bool:
        return self.dtype in FLOATS

    def is_numeric(self) -> bool:
        return is_decimal(self.dtype)

    def is_number(self) -> bool:
        return is_number(self.dtype)
