"""The operators and functions that have a translation, by sqlglot's names for them.

A template's `{0}`, `{1}` are the operands, each first cast as its table says. The result is cast
to the type that DuckDB gives it.
"""

_INFINITY = "double('inf')"
# DuckDB trims every kind of space.
_SPACES = "' \u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))) + "'"


def _guarded(condition: str, fault: str, result: str) -> str:
    return f"if({condition}, raise_error('{fault}'), {result})"


def _logarithm(name: str) -> str:
    return _guarded("{0} <= 0", "cannot take the logarithm of zero or less", f"{name}({{0}})")


def _shifting(result: str) -> str:
    fault = "on Spark, a shift is of 0 to 62 bits, or up to 7 for a negative number"
    return _guarded("{1} not between 0 and if({0} < 0, 7, 62)", fault, result)


def _counting(result: str) -> str:
    return _guarded("{1} < 0", "on Spark, a length cannot be negative", result)


def _matching(pattern: str) -> str:
    fault = "on Spark, a pattern cannot hold a class such as [:digit:], so write [0-9]"
    return _guarded("contains({1}, '[:')", fault, f"({{0}} rlike {pattern})")


DIVISION = "if({1} = 0, {0} * pow({1}, -1), {0} / {1})"

ON_DOUBLES = {
    **{name: f"{name}({{0}})" for name in ("exp", "sin", "cos", "tan", "atan", "cbrt")},
    "isnan": "({0} = double('nan'))",
    "pi": "pi()",
    "pow": "pow({0}, {1})",
    "ln": _logarithm("ln"),
    "log10": _logarithm("log10"),
    "log2": _logarithm("log2"),
    "sqrt": _guarded("{0} < 0", "cannot take the square root of a negative number", "sqrt({0})"),
    "sign": "nanvl(signum({0}), 0)",
    "isfinite": f"(abs({{0}}) < {_INFINITY})",
    "isinf": f"(abs({{0}}) = {_INFINITY})",
}
ON_RESULT_TYPE = {
    "neg": "(- {0})",
    "abs": "abs({0})",
    "coalesce": "coalesce({all})",
    "greatest": "greatest({all}, null)",
    "least": "least({all}, null)",
    "bitwiseand": "({0} & {1})",
    "bitwiseor": "({0} | {1})",
    "bitwiseleftshift": _shifting("bigint({0}) * shiftleft(1L, int({1}))"),
    "bitwiserightshift": _shifting("shiftright(bigint({0}), int({1}))"),
}
COMPARISONS = {
    **{"eq": "({0} = {1})", "neq": "({0} != {1})", "gt": "({0} > {1})", "gte": "({0} >= {1})"},
    **{"lt": "({0} < {1})", "lte": "({0} <= {1})", "between": "({0} between {1} and {2})"},
    **{"nullsafeeq": "({0} <=> {1})", "nullsafeneq": "(not {0} <=> {1})"},
    "in": "({0} in ({rest}))",
}
ON_BOOLEANS = {"and": "({0} and {1})", "or": "({0} or {1})", "not": "(not {0})"}
ON_TEXT = {
    **{name: f"{name}({{0}})" for name in ("lower", "upper", "length", "md5", "reverse")},
    **{name: f"{name}({{0}}, {{1}})" for name in ("contains", "startswith", "endswith")},
    "dpipe": "({0} || {1})",
    "concat": "concat_ws('', {all})",
    "concatws": "concat_ws({all})",
    "replace": "replace({0}, {1}, {2})",
    "strposition": "instr({0}, {1})",
    # In DuckDB a backslash is an ordinary character.
    "like": r"({0} like replace({1}, '\\', '\\\\'))",
    "ilike": r"({0} ilike replace({1}, '\\', '\\\\'))",
    "regexplike": _matching("{1}"),
    "regexpfullmatch": _matching(r"('^(?:' || {1} || ')\\z')"),
    "split": _guarded(
        r"{1} = '' or contains({1}, '\\')",
        "on Spark, string_split needs a separator with no backslash",
        r"split({0}, '\\Q' || {1} || '\\E', -1)",
    ),
    "trim": f"btrim({{0}}, {_SPACES})",
    "ltrim": "trim(leading {1} from {0})",
}
AS_GIVEN = {
    **{name: f"{name}({{0}})" for name in ("year", "quarter", "month", "day", "bit_count")},
    "datefromparts": "make_date({0}, {1}, {2})",
    "epoch_us": "unix_micros(timestamp({0}))",
    "list_position": "nullif(array_position(transform({0}, item -> item <=> {1}), true), 0)",
    "left": _counting("left({0}, {1})"),
    "right": _counting("right({0}, {1})"),
    "lpad": "lpad({0}, {1}, {2})",
    "rpad": "rpad({0}, {1}, {2})",
    "splitpart": _guarded(
        "{1} = '' or {2} < 1",
        "on Spark, split_part needs a separator and a position from 1",
        "split_part({0}, {1}, int(if({2} > 2147483647, 2147483647, {2})))",
    ),
    "substring": _guarded(
        "{1} < 1 or {2} < 0",
        "on Spark, substring needs a start from 1 and a length from 0",
        "substring({0}, {1}, {2})",
    ),
}
# Each template, with the type of its operands.
LISTED = {
    name: (template, operands)
    for table, operands in (
        *((ON_DOUBLES, "DOUBLE"), (ON_TEXT, "VARCHAR"), (ON_BOOLEANS, "BOOLEAN")),
        *((ON_RESULT_TYPE, "result"), (COMPARISONS, "compared"), (AS_GIVEN, None)),
    )
    for name, template in table.items()
}

# Spark's name for each aggregate of doubles.
STATISTICS = {
    **{"avg": "avg", "mean": "avg", "fsum": "sum", "median": "median"},
    **{"variance": "var_samp", "variancepop": "var_pop"},
    **{"stddev": "stddev_samp", "stddevsamp": "stddev_samp", "stddevpop": "stddev_pop"},
    **{"covarsamp": "covar_samp", "covarpop": "covar_pop", "percentilecont": "percentile"},
}
PLAIN_AGGREGATES = {
    **{"count": "count", "min": "min", "max": "max", "sum": "sum", "countif": "sum"},
    **{"logicaland": "bool_and", "logicalor": "bool_or", "bitwiseoragg": "bit_or"},
    **{"argmin": "min_by", "argmax": "max_by"},
}
AGGREGATES = {*STATISTICS, *PLAIN_AGGREGATES, "corr", "groupconcat"}
WINDOW_FUNCTIONS = {
    **{"rownumber": "row_number", "rank": "rank", "denserank": "dense_rank", "ntile": "ntile"},
    **{"percentrank": "percent_rank", "cumedist": "cume_dist", "lag": "lag", "lead": "lead"},
    **{"firstvalue": "first_value", "lastvalue": "last_value"},
}
