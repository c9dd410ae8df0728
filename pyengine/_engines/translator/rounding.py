"""How the installed DuckDB rounds floating-point numbers, in Spark's SQL and to the last bit.

Spark's own `round` and casts work on a double's shortest decimal, which DuckDB never looks at.
"""

import duckdb

from pyengine._engines.translator.typed import Value

# The largest power of ten that a double holds exactly, and the largest that it holds at all.
_EXACT_PLACES = 22
MOST_PLACES = 308
IS_DUCKDB_1 = duckdb.__version__.startswith("1.")


def rounded(value: Value, places: int) -> str:
    """`round(value, places)` as a double. DuckDB scales, rounds a half outward and goes back."""
    number = f"double({value})"
    if places == 0:
        return f"round({number})"
    unit = f"{10.0 ** abs(places)!r}D"
    scaled, back = (f"{number} * {unit}", "/") if places > 0 else (f"{number} / {unit}", "*")
    result = f"round({scaled}) {back} {unit}"
    unscalable = f"if({number} is null, null, 0D)" if places < 0 and IS_DUCKDB_1 else number
    result = f"if(abs({result}) < double('inf'), {result}, {unscalable})"
    if not 0 < places <= _EXACT_PLACES or IS_DUCKDB_1:
        return result
    # DuckDB 2 sees that 1.115 * 100 comes to a half only by being rounded up. A remainder is
    # exact, so it tells the same: it is small, but not zero, just if the product was rounded up.
    excess = f"try_divide(try_mod({number} * {5**places}D, {number}), {number})"
    is_false_half = f"abs({scaled} % 1) = 0.5D and {excess} between 1e-300D and 0.5D"
    return f"if({is_false_half}, try_cast({scaled} as bigint) / {unit}, {result})"


def in_units(value: Value, scale: int) -> str:
    """The whole double that holds a decimal's digits, when `value` is cast to it."""
    whole = f"round(double({value}) * 1e{scale}D)"
    return f"double(float({whole}))" if value.type == "FLOAT" and IS_DUCKDB_1 else whole


def as_decimal(whole: str, precision: int, or_null: bool) -> str:
    """A whole double as a decimal, with all of its digits: Spark's cast keeps 17 at most."""
    verb = "try_cast" if or_null else "cast"
    if precision <= 18:
        return f"{verb}({whole} as bigint)"
    high, middle, low = (
        f"{verb}({part} as bigint)"
        for part in (f"{whole} / {2**84}D", f"{whole} % {2**84}D / {2**42}D", f"{whole} % {2**42}D")
    )
    rest = f"({middle} * {2**42}BD + {low})"
    if or_null:
        return f"try_add(try_multiply({high}, {2**84}BD), {rest})"
    return f"({high} * {2**84}BD + {rest})"
