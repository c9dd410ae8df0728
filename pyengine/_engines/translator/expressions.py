"""Translates an expression, so that it has on Spark the type and the value that DuckDB gives it."""

from collections.abc import Callable
from typing import Protocol

from sqlglot import exp

from pyengine._engines.names import FLOATS, is_decimal, is_integer, is_number, literal
from pyengine._engines.translator import casts, functions, rounding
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

Node = exp.Expr
_SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "intdiv": "//", "mod": "%"}


class Scope(Protocol):
    """What an expression needs of the select around it."""

    def column(self, node: exp.Column) -> Value: ...

    def subquery(self, node: Node) -> Value:
        """The subquery in brackets, with the type of its first column."""

    def unnested(self, items: Value) -> Value: ...

    def aggregate(self, node: Node) -> Value | None:
        """None if the node is neither an aggregate nor a window."""


def name_of(node: Node) -> str:
    if isinstance(node, exp.Trim) and node.args.get("position"):
        return "ltrim" if node.args["position"] == "LEADING" else "rtrim"
    if isinstance(node, exp.Pad):
        return "lpad" if node.args.get("is_left") else "rpad"
    return node.name.lower() if isinstance(node, exp.Anonymous) else node.key


def operands_of(node: Node) -> list[Node]:
    if isinstance(node, exp.Anonymous):
        return list(node.expressions)
    found = [node.args.get(key) for key in node.arg_types]
    flat = [item for part in found for item in (part if isinstance(part, list) else [part])]
    return [item for item in flat if isinstance(item, Node)]


def _over_stand_ins(node: Node, values: list[Value]) -> str:
    """The node as DuckDB's SQL, with its operands replaced."""
    stand_ins = (exp.Var(this=value.stand_in) for value in values)

    def replaced(part: object) -> object:
        if isinstance(part, list):
            return [replaced(item) for item in part]
        return next(stand_ins) if isinstance(part, Node) else part

    if isinstance(node, exp.Anonymous):
        return f"{node.name}({', '.join(value.stand_in for value in values)})"
    arguments = {key: replaced(node.args.get(key)) for key in node.arg_types}
    return type(node)(**arguments).sql("duckdb")


class Translator:
    def __init__(self, binder: Binder, scope: Scope) -> None:
        self.binder = binder
        self._scope = scope

    def __call__(self, node: Node) -> Value:
        if isinstance(node, exp.Paren):
            return self(node.this)
        if isinstance(node, exp.Column):
            return self._scope.column(node)
        if isinstance(node, exp.Query):
            return self._scope.subquery(node)
        if isinstance(node, exp.Literal | exp.Boolean | exp.Null) or node.is_number:
            return self._constant(node)
        if node.args.get("negate"):
            positive = node.copy()
            positive.set("negate", None)
            return Value(f"(not {self(positive)})", "BOOLEAN")
        name = name_of(node)
        if name in _SIGNS:
            return self._arithmetic(_SIGNS[name], self(node.this), self(node.expression))
        special: Callable[[Node], Value] | None = getattr(self, f"_on_{name}", None)
        return special(node) if special else self._scope.aggregate(node) or self._listed(node)

    def cast(self, value: Value, type: str, or_null: bool = False) -> Value:
        return casts.cast(self.binder, value, type, or_null)

    def condition(self, node: Node) -> Value:
        return self.cast(self(node), "BOOLEAN")

    def alike(self, *values: Value) -> list[Value]:
        common = self.binder.common_type(*values)
        return [self.cast(value, common) for value in values]

    def comparable(self, *values: Value) -> list[Value]:
        """Unlike a `case`, a comparison rounds no decimal, and reads text as the other side."""
        typed = [value for value in values if value.type != "VARCHAR" or value.constant]
        has_others = any(value.type not in ("VARCHAR", NULL) for value in typed)
        common = self.binder.common_type(*(typed if has_others else values))
        if is_decimal(common):
            scale = max(digits(value.type)[1] for value in typed if is_decimal(value.type))
            common = common if digits(common)[1] >= scale else f"DECIMAL(38,{scale})"
        return [self.cast(value, common) for value in values]

    def _constant(self, node: Node) -> Value:
        if node.is_string:
            return Value(text_on_spark(node.name), "VARCHAR", literal(node.name))
        if isinstance(node, exp.Null):
            return Value("null", NULL)
        sql = node.sql("duckdb")
        type = self.binder.type_of(sql)
        is_plain = type in ("INTEGER", "BOOLEAN")
        return Value(sql if is_plain else casts.constant(self.binder, sql, type).text, type, sql)

    def _listed(self, node: Node, *translated: Value) -> Value:
        """A function from the tables, whose operands the caller may have translated."""
        template, wanted = functions.LISTED.get(name_of(node)) or refuse(node)
        values = list(translated or map(self, operands_of(node)))
        used = {n for n in range(len(values) + 1) if f"{{{n}}}" in template}
        if used != set(range(len(values))) and "{all}" not in template and "{rest}" not in template:
            refuse(node)
        is_test = wanted in ("BOOLEAN", "compared")
        type = "BOOLEAN" if is_test else self.binder.type_of(_over_stand_ins(node, values), *values)
        if wanted == "compared":
            values = self.comparable(*values)
        elif wanted:
            values = [self.cast(value, type if wanted == "result" else wanted) for value in values]
        texts = [value.text for value in values]
        text = template.format(*texts, all=", ".join(texts), rest=", ".join(texts[1:]))
        return Value(text if type in ("BOOLEAN", "VARCHAR", "DOUBLE") else _typed(text, type), type)

    def _arithmetic(self, sign: str, left: Value, right: Value) -> Value:
        type = self.binder.type_of(f"{left.stand_in} {sign} {right.stand_in}", left, right)
        if NULL in (left.type, right.type):
            return Value(_typed("null", type), type)
        if left.type == right.type == "DATE":
            return Value(f"bigint(datediff({left}, {right}))", type)
        if type == left.type == "DATE" and is_integer(right.type):
            return Value(f"date_add({left}, 0 {sign} int({right}))", type)
        if not is_number(type):
            refuse(f"{left.type} {sign} {right.type}")
        if is_decimal(type):
            if "VARCHAR" in (left.type, right.type):
                left, right = self.cast(left, type), self.cast(right, type)
        else:
            left, right = (
                # Spark widens these by itself, and exactly.
                side if side.type == "INTEGER" and type == "BIGINT" else self.cast(side, type)
                for side in (left, right)
            )
        if sign in ("/", "//") and type in FLOATS:
            text = self.quotient(left, right) if sign == "/" else f"{left} / {right}"
        elif sign == "//":
            # Spark's `div` gives 64 bits at most.
            is_wide = on_spark(type).startswith("decimal")
            text = f"({left} - {left} % {right}) / {right}" if is_wide else f"{left} div {right}"
        elif sign == "%" and type in FLOATS and not _is_nonzero(right):
            text = f"if({right} = 0, {left} * double('nan'), {left} % {right})"
        else:
            text = f"{left} {sign} {right}"
        return Value(f"({text})" if type in ("BIGINT", "DOUBLE") else _typed(text, type), type)

    def quotient(self, left: Value, right: Value) -> str:
        return f"{left} / {right}" if _is_nonzero(right) else functions.DIVISION.format(left, right)

    def _on_cast(self, node: Node, or_null: bool = False) -> Value:
        type = self.binder.type_of(f"cast(null as {node.args['to'].sql('duckdb')})")
        text = node.this
        if isinstance(text, exp.DPipe) and text.this.name == "0x" and is_integer(type):
            return Value(_typed(f"conv({self(text.expression)}, 16, 10)", type), type)
        return Value(self.cast(self(text), type, or_null).text, type)

    def _on_trycast(self, node: Node) -> Value:
        return self._on_cast(node, or_null=True)

    def _on_cast_to_type(self, node: Node) -> Value:
        value, model = map(self, node.expressions)
        return Value(self.cast(value, model.type).text, model.type)

    def _on_typeof(self, node: Node) -> Value:
        return Value(text_on_spark(self(node.this).type), "VARCHAR")

    def _on_error(self, node: Node) -> Value:
        return Value(f"raise_error({self.cast(self(node.expressions[0]), 'VARCHAR')})", NULL)

    def _on_is(self, node: Node) -> Value:
        test = node.expression
        if isinstance(test, exp.Boolean):
            return Value(f"({self.condition(node.this)} <=> {test.sql()})", "BOOLEAN")
        return Value(f"({self(node.this)} is {test.sql()})", "BOOLEAN")

    def _on_if(self, node: Node) -> Value:
        return self._choice([node], None, node.args.get("false"))

    def _on_case(self, node: Node) -> Value:
        return self._choice(node.args["ifs"], node.this, node.args.get("default"))

    def _choice(self, branches: list[Node], subject: Node | None, default: Node | None) -> Value:
        tests = [
            "{} = {}".format(*self.comparable(self(subject), self(branch.this)))
            if subject
            else self.condition(branch.this).text
            for branch in branches
        ]
        results = [self(branch.args["true"]) for branch in branches]
        *results, otherwise = self.alike(*results, self(default or exp.Null()))
        cases = " ".join(f"when {t} then {r}" for t, r in zip(tests, results, strict=True))
        return Value(f"case {cases} else {otherwise} end", otherwise.type)

    def _on_nullif(self, node: Node) -> Value:
        """Spark's own would give the value as it was compared: 7 for '007'."""
        value, other = map(self, operands_of(node))
        ours, theirs = self.comparable(value, other)
        if ours == value:
            return Value(f"nullif({value}, {theirs})", value.type)
        return Value(f"if({ours} = {theirs}, null, {value})", value.type)

    def _on_array(self, node: Node) -> Value:
        if not node.expressions or isinstance(node.expressions[0], exp.Query):
            refuse(node)
        items = self.alike(*map(self, node.expressions))
        return Value(f"array({', '.join(map(str, items))})", f"{items[0].type}[]")

    def _on_exists(self, node: Node) -> Value:
        return Value(f"exists {self(node.this)}", "BOOLEAN")

    def _on_in(self, node: Node) -> Value:
        if not node.args.get("query"):
            return self._listed(node) if node.expressions else refuse(node)
        rows = self(node.args["query"])
        value, member = self.comparable(self(node.this), Value("_member", rows.type))
        rows_named = f"{rows} as _members (_member)"
        is_in = f"{value} in (select {member} from {rows_named})"
        around = node.parent
        while isinstance(around, exp.And | exp.Paren):
            around = around.parent
        if isinstance(around, exp.Where):
            return Value(f"({is_in})", "BOOLEAN")
        # Spelt out, as Spark's `in` may say false for null, and its `not in` broadcasts the rows.
        has_null = f"(select bool_or(_member is null) from {rows_named})"
        unknown = f"when {has_null} is null then false when {has_null} or {value} is null then null"
        return Value(f"case when {is_in} then true {unknown} else false end", "BOOLEAN")

    def _on_isfinite(self, node: Node) -> Value:
        value = self(node.expressions[0])
        if is_number(value.type):
            return self._listed(node, value)
        return Value(f"if({value} is null, null, true)", "BOOLEAN")

    def _on_round(self, node: Node) -> Value:
        value, places = self(node.this), node.args.get("decimals") or exp.Literal.number(0)
        count = int(places.sql()) if places.is_int else refuse(node)
        type = self.binder.type_of(f"round({value.stand_in}, {count})", value)
        if type not in FLOATS:
            return Value(_typed(f"round({value}, {count})", type), type)
        if abs(count) > rounding.MOST_PLACES:
            refuse(node)
        return Value(_typed(rounding.rounded(value, count), type), type)

    def _on_floor(self, node: Node) -> Value:
        [value] = map(self, operands_of(node))
        type = self.binder.type_of(f"{node.key}({value.stand_in})", value)
        text = f"{node.key}({value})"
        if value.type in FLOATS:
            # Spark gives a bigint, which holds neither NaN nor a huge number.
            text = f"if(abs({value}) < 1e18D, double({text}), double({value}))"
        return Value(_typed(text, type), type)

    _on_ceil = _on_floor

    def _on_log(self, node: Node) -> Value:
        *base, number = operands_of(node)
        name = f"log{base[0].sql() if base else 10}"
        call = exp.Anonymous(this=name) if name in functions.LISTED else refuse(node)
        return self._listed(call, self(number))

    def _on_substring(self, node: Node) -> Value:
        node.set("length", node.args.get("length") or exp.Literal.number(2**31 - 1))
        return self._listed(node)

    def _on_year(self, node: Node) -> Value:
        time = self(node.this)
        if time.type == ZONED:
            self.binder.warn(
                f"{node.sql('duckdb')} is taken in UTC, whatever Spark's time zone. If that is "
                "meant, write `at time zone 'UTC'` after the time. For local time, read a "
                "TIMESTAMP_NTZ column."
            )
        return self._listed(node, time)

    _on_quarter = _on_month = _on_day = _on_year

    def _on_extract(self, node: Node) -> Value:
        parts = {"year": exp.Year, "quarter": exp.Quarter, "month": exp.Month, "day": exp.Day}
        part = parts.get(node.name.lower()) or refuse(node)
        return self(part(this=node.expression.copy()))

    def _on_attimezone(self, node: Node) -> Value:
        """Only UTC, since Java's rules for another zone need not be those of DuckDB."""
        value, zone = self(node.this), node.args["zone"]
        other = {ZONED: "TIMESTAMP", "TIMESTAMP": ZONED}.get(value.type)
        if not other or not zone.is_string or zone.name.upper() != "UTC":
            refuse(node)
        return Value(_typed(value.text, other), other)

    def _on_generateseries(self, node: Node) -> Value:
        if node.args.get("step"):
            refuse(node)
        start, end = (self.cast(self(node.args[key]), "BIGINT") for key in ("start", "end"))
        last = f"{end} - 1" if node.args.get("is_end_exclusive") else end
        return Value(f"if({start} > {last}, array(), sequence({start}, {last}))", "BIGINT[]")

    def _on_explode(self, node: Node) -> Value:
        [items] = map(self, operands_of(node))
        return self._scope.unnested(items) if items.type.endswith("[]") else refuse(node)


def _typed(text: str, type: str) -> str:
    return f"cast({text} as {on_spark(type)})"


def _is_nonzero(value: Value) -> bool:
    number = value.text.rstrip("LD")
    return number.replace(".", "", 1).isdigit() and float(number) != 0
