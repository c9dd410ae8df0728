"""Column types. They go by DuckDB's names, and an empty DuckDB says what type a result has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NoReturn

import duckdb
from sqlglot import exp

from pyengine._engines.names import FLOATS, quote
from pyengine._errors import DuckdeckError, SqlError, without_excerpt

NULL = '"NULL"'
ZONED = "TIMESTAMP WITH TIME ZONE"
# Where a stored column notes a type that Spark lacks, such as HUGEINT.
TYPE_NOTE = "duckdeck_type"

_ON_SPARK = {
    **{
        name: name.lower() for name in ("BOOLEAN", "TINYINT", "SMALLINT", "BIGINT", "DATE", *FLOATS)
    },
    **{"INTEGER": "int", "VARCHAR": "string", "BLOB": "binary", NULL: "void"},
    **{"TIMESTAMP": "timestamp_ntz", ZONED: "timestamp_ltz"},
}
# In SQL, a setting says which of the two `timestamp` means. In a schema it has a zone.
_FROM_SPARK = {theirs: ours for ours, theirs in _ON_SPARK.items()} | {"timestamp": ZONED}
WIDENED = {
    **{"UTINYINT": "smallint", "USMALLINT": "int", "UINTEGER": "bigint"},
    **{"UBIGINT": "decimal(20,0)", "HUGEINT": "decimal(38,0)"},
}


@dataclass(frozen=True)
class Value:
    """An expression in Spark's SQL. A constant keeps its DuckDB text, which binds more freely."""

    text: str
    type: str
    constant: str | None = None

    @property
    def stand_in(self) -> str:
        return self.constant or ("null" if self.type == NULL else quote(self.type))

    def __str__(self) -> str:
        return self.text


def refuse(what: object) -> NoReturn:
    text = what.sql("duckdb") if isinstance(what, exp.Expr) else str(what)
    raise DuckdeckError(
        f"On Spark, duckdeck has no exact translation of: {text[:200]}\nWrite it with the SQL "
        "that docs/spark.md lists, or write the model in Spark's own SQL, under "
        "{{ config(meta={'dialect': 'spark'}) }}."
    )


def name_on_spark(name: str) -> str:
    return exp.to_identifier(name, quoted=True).sql("spark")


def text_on_spark(text: str) -> str:
    return exp.Literal.string(text).sql("spark")


def on_spark(type: str) -> str:
    if type.endswith("[]"):
        return f"array<{on_spark(type[:-2])}>"
    if type.startswith("DECIMAL"):
        return type.lower()
    return _ON_SPARK.get(type) or WIDENED.get(type) or refuse(f"the type {type}")


def from_spark(type: Any) -> str:
    name = type.simpleString()
    if name.startswith("array"):
        return f"{from_spark(type.elementType)}[]"
    if name.startswith("map"):
        return f"MAP({from_spark(type.keyType)}, {from_spark(type.valueType)})"
    if name.startswith("struct"):
        return f"STRUCT({', '.join(f'{quote(f.name)} {from_spark(f.dataType)}' for f in type)})"
    if name.startswith("decimal"):
        return str(name.upper())
    if name not in _FROM_SPARK:
        raise DuckdeckError(
            f"duckdeck cannot read a column of Spark's type {name}. "
            "Cast it or leave it out, in Spark's own SQL."
        )
    return _FROM_SPARK[name]


def digits(decimal: str) -> tuple[int, int]:
    precision, scale = decimal.removeprefix("DECIMAL(").removesuffix(")").split(",")
    return int(precision), int(scale)


def empty(type: str) -> str:
    return "null" if type == NULL else f"cast(null as {type})"


class Binder:
    """Asks a DuckDB that holds no rows, so that types and name errors are DuckDB's own."""

    def __init__(self, session: duckdb.DuckDBPyConnection, warn: Callable[[str], None]) -> None:
        self._session = session
        # A query is planned several times.
        self.warn = cache(warn)
        self._types: dict[str, str] = {}

    def run(self, sql: str) -> list[tuple[Any, ...]]:
        try:
            return self._session.execute(sql).fetchall()
        except duckdb.Error as error:
            raise SqlError(without_excerpt(error), sql) from None

    def check_syntax(self, sql: str) -> None:
        try:
            self._session.extract_statements(sql)
        except duckdb.Error as error:
            raise SqlError(str(error), sql) from None

    def columns(self, select: str) -> list[tuple[str, str]]:
        return [row[:2] for row in self.run(f"describe select * from ({select})")]

    def type_of(self, sql: str, *operands: Value) -> str:
        """The type of an expression that is written over its operands' stand-ins."""
        if sql not in self._types:
            # Columns, not null constants, which DuckDB would fold before it had typed them.
            kinds = {operand.type for operand in operands} - {NULL}
            row = ", ".join(["1", *(f"{empty(kind)} as {quote(kind)}" for kind in kinds)])
            self._types[sql] = self.columns(f"select {sql} from (select {row})")[0][1]
        return self._types[sql]

    def common_type(self, *values: Value) -> str:
        known = [value for value in values if value.type != NULL]
        if len({value.type for value in known}) < 2:
            return known[0].type if known else NULL
        return self.type_of(f"coalesce({', '.join(value.stand_in for value in known)})", *known)
