"""Translates aggregates and window functions."""

from dataclasses import dataclass, field

from sqlglot import exp

from pyengine._engines.names import FLOATS
from pyengine._engines.translator import functions
from pyengine._engines.translator.expressions import Node, Translator, name_of, operands_of
from pyengine._engines.translator.typed import Value, on_spark, refuse

_WRAPPERS = (exp.Window, exp.Filter, exp.IgnoreNulls)


@dataclass
class _Call:
    name: str = ""
    arguments: list[Node] = field(default_factory=list)
    window: Node | None = None
    condition: Node | None = None
    order: list[Node] = field(default_factory=list)
    is_distinct: bool = False
    skips_nulls: bool = False


def is_aggregate(node: Node) -> bool:
    return isinstance(node, _WRAPPERS) or name_of(node) in functions.AGGREGATES


def _unwrapped(node: Node) -> _Call:
    call = _Call()
    while isinstance(node, _WRAPPERS):
        if isinstance(node, exp.Window):
            call.window = node
        elif isinstance(node, exp.Filter):
            call.condition = node.expression.this
        else:
            call.skips_nulls = True
        node = node.this
    call.name = name_of(node)
    for argument in operands_of(node):
        if isinstance(argument, exp.Order):
            call.order, argument = argument.expressions, argument.this
        if isinstance(argument, exp.Distinct):
            call.is_distinct = True
            call.arguments += argument.expressions
        elif not isinstance(argument, exp.Star):
            call.arguments.append(argument)
    return call


def direction(key: Node) -> str:
    nulls = "first" if key.args.get("nulls_first") else "last"
    return f"{'desc' if key.args.get('desc') else 'asc'} nulls {nulls}"


def _sorting(translate: Translator, keys: list[Node]) -> str:
    return "order by " + ", ".join(f"{translate(key.this)} {direction(key)}" for key in keys)


def _over(translate: Translator, window: Node | None, named: dict[str, Node]) -> str:
    if window is None:
        return ""
    parts = {key: value for key, value in window.args.items() if value}
    while base := parts.pop("alias", None):
        parts = {
            key: value for key, value in named[base.name.lower()].args.items() if value
        } | parts
    clauses = []
    if "partition_by" in parts:
        clauses.append(
            "partition by " + ", ".join(str(translate(k)) for k in parts["partition_by"])
        )
    if "order" in parts:
        clauses.append(_sorting(translate, parts["order"].expressions))
    if frame := parts.get("spec"):
        if frame.args.get("exclude") or frame.find(exp.Column, exp.Interval):
            refuse(frame)
        clauses.append(frame.sql("spark"))
    return f" over ({' '.join(clauses)})"


def translate_aggregate(translate: Translator, node: Node, windows: dict[str, Node]) -> Value:
    """An `order by` in a sum or a statistic is dropped: it settles only the last digits."""
    call = _unwrapped(node)
    over = _over(translate, call.window, windows)
    values = [translate(argument) for argument in call.arguments]
    if call.name in functions.WINDOW_FUNCTIONS:
        if call.order or call.condition:
            refuse(node)
        return _window_function(translate, call, values, over)
    if call.name not in functions.AGGREGATES or (call.name == "percentilecont" and call.order):
        refuse(node)
    values = values or [Value("1", "INTEGER")]
    type = _result_type(translate, call.name, values) or refuse(node)

    if call.name == "countif" or (call.name == "sum" and values[0].type == "BOOLEAN"):
        values = [Value(f"int({translate.cast(values[0], 'BOOLEAN')})", "INTEGER")]
    elif call.name == "groupconcat":
        values = [translate.cast(values[0], "VARCHAR"), *(values[1:] or [Value("','", "VARCHAR")])]
    elif call.name not in functions.PLAIN_AGGREGATES:
        values = [translate.cast(value, "DOUBLE") for value in values]
    texts = [value.text for value in values]
    if call.condition:
        # Spark has no `filter` on a window.
        texts[0] = f"if({translate.condition(call.condition)}, {texts[0]}, null)"

    def called(name: str, *arguments: str) -> str:
        distinct = "distinct " if call.is_distinct else ""
        return f"{name}({distinct}{', '.join(arguments)}){over}"

    if call.name == "corr":
        text = _correlation(translate, texts, over) if not call.is_distinct else refuse(node)
    elif call.name == "groupconcat":
        text = _joined(translate, call, *texts) if call.order and not over else refuse(node)
    else:
        if call.name in ("argmin", "argmax"):
            # DuckDB passes over the rows whose result would be null.
            texts[1] = f"if({texts[0]} is null, null, {texts[1]})"
        text = called((functions.STATISTICS | functions.PLAIN_AGGREGATES)[call.name], *texts)
    return Value(text if type == "DOUBLE" else f"cast({text} as {on_spark(type)})", type)


def _result_type(translate: Translator, name: str, values: list[Value]) -> str | None:
    """None where DuckDB would answer in a type that Spark's function does not work in."""
    if name in ("sum", "countif"):
        call = f"{'sum' if name == 'sum' else 'count_if'}({values[0].stand_in})"
        return translate.binder.type_of(call, values[0])
    if name in ("median", "percentilecont", "avg", "mean"):
        call = f"{'avg' if name in ('avg', 'mean') else 'median'}({values[0].stand_in})"
        type = translate.binder.type_of(call, values[0])
        is_one = not values[-1].type.endswith("]")
        return type if type in FLOATS and is_one else None
    if name in ("min", "max", "argmin", "argmax", "bitwiseoragg"):
        return values[0].type if len(values) == 1 + name.startswith("arg") else None
    fixed = {"count": "BIGINT", "groupconcat": "VARCHAR"}
    return "BOOLEAN" if name.startswith("logical") else fixed.get(name, "DOUBLE")


def _joined(translate: Translator, call: _Call, item: str, separator: str) -> str:
    """Spark's listagg fails beside other distinct aggregates, so structs are sorted instead."""
    is_descending = bool(call.order[0].args.get("desc"))
    fields = []
    for key in call.order:
        if bool(key.args.get("desc")) != is_descending:
            refuse("string_agg with both asc and desc")
        value = translate(key.this)
        is_null_low = bool(key.args.get("nulls_first")) != is_descending
        fields += [f"{value} is {'not ' if is_null_low else ''}null", value.text]
    named = ", ".join(f"{field} as key_{n}" for n, field in enumerate(fields))
    row = f"if({item} is null, null, struct({named}, {item} as item))"
    rows = f"collect_{'set' if call.is_distinct else 'list'}({row})"
    items = f"sort_array({rows}, {not is_descending}).item"
    return f"if(count({item}) = 0, null, array_join({items}, {separator}))"


def _correlation(translate: Translator, pair: list[str], over: str) -> str:
    """NaN for a constant, where Spark's own would stop the query."""
    x, y = pair
    spreads = (f"stddev_pop(if({b} is null, null, {a})){over}" for a, b in ((x, y), (y, x)))
    product = Value(f"({' * '.join(spreads)})", "DOUBLE")
    return translate.quotient(Value(f"covar_pop({x}, {y}){over}", "DOUBLE"), product)


def _window_function(translate: Translator, call: _Call, values: list[Value], over: str) -> Value:
    name = functions.WINDOW_FUNCTIONS[call.name]
    if name in ("lag", "lead", "first_value", "last_value"):
        type = values[0].type
        values[2:] = [translate.cast(default, type) for default in values[2:]]
    else:
        type = "DOUBLE" if name in ("percent_rank", "cume_dist") else "BIGINT"
    nulls = " ignore nulls" if call.skips_nulls else ""
    text = f"{name}({', '.join(map(str, values))}){nulls}{over}"
    return Value(f"bigint({text})" if type == "BIGINT" else text, type)
