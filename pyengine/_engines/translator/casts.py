"""DuckDB's casts, in Spark's SQL. Spark's own truncate where DuckDB's round, among other things."""

from contextlib import suppress

from pyengine._engines.names import FLOATS, is_decimal, is_integer, is_number
from pyengine._engines.translator import rounding
from pyengine._engines.translator.typed import (
    NULL,
    ZONED,
    Binder,
    Value,
    digits,
    on_spark,
    refuse,
    text_on_spark,
)
from pyengine._errors import SqlError

_TIMES = ("DATE", "TIMESTAMP", ZONED)
_UNSIGNED_BITS = {"UTINYINT": 8, "USMALLINT": 16, "UINTEGER": 32, "UBIGINT": 64}
_NUMERAL = r"(?i)^\s*[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)\s*$"
_DATE = r"^\s*\d{4}-\d\d?-\d\d?([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?)?\s*$"
_FLAG = r"^\S+\z"
# DuckDB may read these and Spark cannot, so try_cast stops rather than give a null.
_OTHER_NUMERAL = r"(?i)^\s*(0x[\da-f_]+|0b[01_]+|[+-]?[\d.]+(_[\d.]+)+(e[+-]?\d+)?)\s*$"
_OTHER_DATE = r"(?i)^\s*-?(\d+[-/\\ ]\d+[-/\\ ]\d|inf|epoch)"


def cast(binder: Binder, value: Value, type: str, or_null: bool = False) -> Value:
    if value.type == type:
        return value
    if value.constant and value.type != NULL and not type.endswith("]"):
        # A constant that does not fit may lie in a branch that no row takes.
        with suppress(SqlError):
            return constant(binder, f"cast({value.constant} as {type})", type)
    return Value(_in_range(_cast(value, type, or_null), value, type, or_null), type)


def constant(binder: Binder, sql: str, type: str) -> Value:
    """A constant as DuckDB works it out."""
    [(text,)] = binder.run(f"select cast({sql} as varchar)")
    if type == "VARCHAR":
        return Value(text_on_spark(text), type)
    suffix = {"BIGINT": "L", "DOUBLE": "D"}.get(type)
    if suffix and text[0].isdigit():
        return Value(text + suffix, type)
    return Value(f"cast({text_on_spark(text)} as {on_spark(type)})", type)


def _in_range(result: str, value: Value, type: str, or_null: bool) -> str:
    """Spark lets these overflow: it has no unsigned types, and takes 2^63 for a bigint."""
    if type in _UNSIGNED_BITS:
        overflows = f"{result} not between 0 and {2 ** _UNSIGNED_BITS[type] - 1}"
    elif value.type in FLOATS and type == "BIGINT":
        overflows = f"{value} = {2**63}D"
    elif value.type == "DOUBLE" and type == "FLOAT":
        overflows = f"abs({result}) = double('inf') and abs({value}) < double('inf')"
    else:
        return result
    fault = "null" if or_null else f"raise_error('A value is out of range for {type}')"
    return f"if({overflows}, {fault}, {result})"


def _cast(value: Value, type: str, or_null: bool) -> str:
    source, verb = value.type, "try_cast" if or_null else "cast"

    def plainly(text: object) -> str:
        return f"{verb}({text} as {on_spark(type)})"

    if source == NULL:
        return f"cast({value} as {on_spark(type)})"
    if type == "VARCHAR":
        return _as_text(value)
    if source == "VARCHAR":
        return _from_text(value, type, or_null)
    if {source, type} == {"DATE", "TIMESTAMP"}:
        return plainly(value)
    if or_null and source in _TIMES and is_number(type):
        return f"cast(null as {on_spark(type)})"
    if not all(is_number(side) or side == "BOOLEAN" for side in (source, type)):
        refuse(f"a cast from {source} to {type}")
    if source in FLOATS and (is_integer(type) or is_decimal(type)):
        return _from_float(value, type, or_null)
    if is_decimal(source) and is_integer(type):
        return plainly(f"round({value})")
    if is_decimal(source) and type == "DOUBLE" and rounding.IS_DUCKDB_1:
        precision, scale = digits(source)
        if scale and precision > 15:
            # It converts the whole and the fraction of a long decimal apart.
            parts = f"double({value} - {value} % 1) + double({value} % 1)"
            return f"if(abs({value}) <= {2**53}e-{scale}BD, double({value}), {parts})"
    return plainly(value)


def _from_float(value: Value, type: str, or_null: bool) -> str:
    verb = "try_cast" if or_null else "cast"
    if type in ("TINYINT", "SMALLINT", "INTEGER", "BIGINT"):
        return f"{verb}(rint({value}) as {on_spark(type)})"
    precision, scale = digits(type) if is_decimal(type) else (38, 0)
    rounded = rounding.in_units(value, scale) if is_decimal(type) else f"rint({value})"
    whole = rounding.as_decimal(rounded, precision, or_null)
    if scale:
        unit = f"1e-{scale}BD"
        whole = f"try_multiply({whole}, {unit})" if or_null else f"{whole} * {unit}"
    return f"{verb}({whole} as {on_spark(type)})"


def _from_text(value: Value, type: str, or_null: bool) -> str:
    verb = "try_cast" if or_null else "cast"
    if not is_number(type) and type not in ("BOOLEAN", "DATE", "TIMESTAMP"):
        refuse(f"a cast from VARCHAR to {type}")
    # Spark would read '12F' as a number, and '2020' as a date.
    plain, other = (_NUMERAL, _OTHER_NUMERAL) if is_number(type) else (_DATE, _OTHER_DATE)
    fault = f"raise_error(concat('On Spark, cannot convert \\'', {value}, '\\' to {type}'))"
    if or_null:
        fault = (
            "null"
            if type == "BOOLEAN"
            else f"if({value} rlike {text_on_spark(other)}, {fault}, null)"
        )
    pattern = text_on_spark(_FLAG if type == "BOOLEAN" else plain)
    text = f"if(not {value} rlike {pattern}, {fault}, {value})"
    if is_integer(type):
        text = f"{verb}({text} as decimal(38,0))"
    return f"{verb}({text} as {on_spark(type)})"


def _as_text(value: Value) -> str:
    if value.type in FLOATS:
        return _float_as_text(value)
    if is_decimal(value.type) and digits(value.type)[0] == digits(value.type)[1]:
        return f"replace(string({value}), '0.', '.')"
    if not is_number(value.type) and value.type not in ("BOOLEAN", "DATE", "TIMESTAMP"):
        refuse(f"a cast from {value.type} to VARCHAR")
    return f"string({value})"


def _float_as_text(value: Value) -> str:
    """Draws hang on an id's text, and Java writes 10000000.0 as 1.0E7."""

    def edited(text: str, *edits: tuple[str, str]) -> str:
        for pattern, new in edits:
            text = f"regexp_replace({text}, {text_on_spark(pattern)}, {text_on_spark(new)})"
        return text

    java = f"string({value})"
    plain = edited(f"string(cast({java} as decimal(38,21)))", (r"(\.\d+?)0*$", "$1"))
    edits = [(r"(\.0)?e(?=\d)", "e+"), (r"(\.0)?e-", "e-"), (r"e-(\d)$", "e-0$1"), ("inity", "")]
    other = edited(f"lower({java})", *edits)
    return f"if(abs({value}) >= 1e-4D and abs({value}) < 1e16D, {plain}, {other})"
