"""Translates one select, all of whose tables are steps with known columns."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlglot import exp

from pyengine._engines.translator import aggregates
from pyengine._engines.translator.expressions import Node, Translator
from pyengine._engines.translator.steps import Step
from pyengine._engines.translator.typed import Binder, Value, name_on_spark, refuse

_CLAUSES = (
    *("expressions", "from_", "joins", "where", "group", "having", "qualify", "windows"),
    *("distinct", "order", "limit", "offset"),
)
_JOINS = {
    **{("", kind): "inner" for kind in ("", "INNER", "CROSS")},
    **{(side, kind): side.lower() for side in ("LEFT", "RIGHT", "FULL") for kind in ("", "OUTER")},
    **{("", kind): f"left {kind.lower()}" for kind in ("SEMI", "ANTI")},
}


@dataclass(frozen=True)
class _Field:
    table: str
    name: str
    value: Value


def tables_of(select: Node) -> list[Node]:
    first = select.args.get("from_")
    return [part.this for part in (first, *(select.args.get("joins") or [])) if part]


def require_only(node: Node, *keys: str) -> None:
    """An option that is not read here would be dropped without a word."""
    for key, value in node.args.items():
        if value and key not in keys:
            part = value[0] if isinstance(value, list) else value
            refuse(part if isinstance(part, Node) else node)


class Select:
    """Names resolve as in DuckDB: to a table's column, else an alias, else the select outside."""

    def __init__(
        self,
        binder: Binder,
        steps: Mapping[str, Step],
        node: Node,
        outer: "Select | None" = None,
    ) -> None:
        require_only(node, *_CLAUSES)
        self._steps, self._node, self._outer = steps, node, outer
        self._depth: int = outer._depth + 1 if outer else 0
        self._translate = Translator(binder, self)
        self._windows = {window.name.lower(): window for window in node.args.get("windows") or []}
        self._fields: list[_Field] = []
        # What * and bare names see: a column that is joined by `using` stands once.
        self._visible: list[_Field] = []
        self._aliases: dict[str, Value] = {}
        self._prefers_aliases = False
        self._aggregates: set[str] = set()
        self._lists: list[Value] = []
        self._from = self._from_clause()
        self._names: list[str] = []
        self.outputs: list[Value] = []
        for item in node.expressions:
            for name, value in self._outputs_of(item):
                self._names.append(name.lower())
                self.outputs.append(value)
        if self._lists and (self._lists[1:] or self._aggregates or node.args.get("group")):
            refuse("an unnest beside another, a window or a group by")
        for items in self._lists:
            self._from = (
                f"{self._from or ' from range(1)'}\nlateral view explode({items}) _list as _member"
            )

    def column(self, node: exp.Column) -> Value:
        name, table = node.name.lower(), node.table.lower()
        fields = [f for f in self._fields if f.table == table] if table else self._visible
        found = [field.value for field in fields if field.name.lower() == name]
        if not table and name in self._aliases:
            found.insert(0 if self._prefers_aliases else len(found), self._aliases[name])
        return found[0] if found else self._outer.column(node) if self._outer else refuse(node)

    def subquery(self, node: Node) -> Value:
        inner = Select(self._translate.binder, self._steps, node.unnest(), self)
        names = [f"_value_{n}" for n in range(len(inner.outputs))]
        return Value(f"({inner.sql(names)})", inner.outputs[0].type)

    def unnested(self, items: Value) -> Value:
        self._lists.append(items)
        return Value("_list._member", items.type.removesuffix("[]"))

    def aggregate(self, node: Node) -> Value | None:
        if not aggregates.is_aggregate(node):
            return None
        preference, self._prefers_aliases = self._prefers_aliases, False
        value = aggregates.translate_aggregate(self._translate, node, self._windows)
        self._prefers_aliases = preference
        self._aggregates.add(value.text)
        return value

    @property
    def is_light(self) -> bool:
        """True if it only filters and computes row by row."""
        heavy = ("joins", "group", "distinct", "order", "limit", "offset")
        has_subquery = len(list(self._node.find_all(exp.Select))) > 1
        return not (self._aggregates or has_subquery or any(map(self._node.args.get, heavy)))

    def _from_clause(self) -> str:
        text = ""
        for place, table in enumerate(tables_of(self._node)):
            alias = f"t{self._depth or ''}_{place}"
            fields = [
                _Field(table.alias.lower(), name, Value(f"{alias}.{name_on_spark(name)}", type))
                for name, type in self._steps[table.name].columns
            ]
            source = f"{table.name} as {alias}"
            if place == 0:
                self._fields, self._visible = fields, list(fields)
                text = f"\nfrom {source}"
            else:
                text += self._join(self._node.args["joins"][place - 1], source, fields)
        return text

    def _join(self, join: exp.Join, source: str, fields: list[_Field]) -> str:
        require_only(join, "this", "on", "using", "side", "kind")
        kind = _JOINS.get((join.side, join.kind)) or refuse(join)
        before = self._fields, list(self._visible)
        self._fields = self._fields + fields
        terms = []
        for key in join.args.get("using") or []:
            [right] = [field for field in fields if field.name.lower() == key.name.lower()]
            left = next(f for f in self._visible if f.name.lower() == key.name.lower())
            ours, theirs = self._translate.comparable(left.value, right.value)
            terms.append(f"{ours} = {theirs}")
            either = Value(f"coalesce({ours}, {theirs})", ours.type)
            merged = {"right": right.value, "full": either}.get(kind, left.value)
            self._visible[self._visible.index(left)] = _Field(left.table, left.name, merged)
            fields = [field for field in fields if field is not right]
        self._visible += fields
        if join.args.get("on"):
            terms.append(self._translate.condition(join.args["on"]).text)
        if kind.endswith(("semi", "anti")):
            self._fields, self._visible = before
        return f"\n{kind} join {source} on {' and '.join(terms) or 'true'}"

    def _outputs_of(self, item: Node) -> list[tuple[str, Value]]:
        star = item.this if isinstance(item, exp.Column) else item
        if not isinstance(star, exp.Star):
            value = self._translate(item.unalias())
            if isinstance(item, exp.Alias):
                self._aliases[item.alias.lower()] = value
            return [(item.output_name, value)]
        require_only(star, "except_", "replace")
        table = item.text("table").lower()
        fields = [f for f in self._fields if f.table == table] if table else self._visible
        left_out = star.args.get("except_") or []
        excluded = {(column.text("table").lower(), column.name.lower()) for column in left_out}
        if not table and len(self._visible) < len(self._fields) and any(t for t, _ in excluded):
            refuse(item)
        replaced = {part.alias.lower(): part.this for part in star.args.get("replace") or []}
        return [
            (name, self._translate(replaced[name]) if name in replaced else field.value)
            for field in fields
            for name in [field.name.lower()]
            if excluded.isdisjoint({("", name), (field.table, name)})
        ]

    def _key(self, node: Node) -> Value:
        node = node.unnest() if isinstance(node, exp.Paren) else node
        return self.outputs[int(node.name) - 1] if node.is_int else self._translate(node)

    def _grouping(self) -> str:
        group = self._node.args.get("group")
        keys: list[Value] = []
        if group:
            require_only(group, "expressions", "all")
            keys = [self._key(key) for key in group.expressions] or [
                value
                for value in self.outputs
                if any(field.value.text in value.text for field in self._fields)
                and not any(text in value.text for text in self._aggregates)
            ]
            if not keys and not self._aggregates:
                refuse("group by all, with only constants")
        # A bare number would be taken for a position.
        texts = [f"int({key})" if key.text.lstrip("-").isdigit() else key.text for key in keys]
        text = f"\ngroup by {', '.join(texts)}" if keys else ""
        if having := self._node.args.get("having"):
            grouped = {key.text for key in keys}
            aliases = self._aliases
            is_key = {f.name.lower() for f in self._visible if f.value.text in grouped}
            self._aliases = {name: value for name, value in aliases.items() if name not in is_key}
            self._prefers_aliases = True
            text += f"\nhaving {self._translate.condition(having.this)}"
            self._aliases, self._prefers_aliases = aliases, False
        return text

    def _sort_keys(self) -> list[tuple[Value, str]]:
        keys = []
        for key in self._node.args["order"].expressions if self._node.args.get("order") else []:
            node = key.this.unnest() if isinstance(key.this, exp.Paren) else key.this
            name = node.name.lower()
            if isinstance(node, exp.Var) and name == "all":
                values = self.outputs
            elif isinstance(node, exp.Column) and not node.table and name in self._names:
                values = [self._aliases.get(name) or self.outputs[self._names.index(name)]]
            else:
                values = [self._key(node)]
            keys += [(value, aggregates.direction(key)) for value in values]
        return keys

    def sql(self, names: list[str]) -> str:
        arguments = self._node.args
        names = [name_on_spark(name) for name in names]
        where = arguments.get("where")
        body = self._from + (f"\nwhere {self._translate.condition(where.this)}" if where else "")
        body += self._grouping()
        verb = "select"
        if arguments.get("distinct"):
            require_only(arguments["distinct"])
            verb = "select distinct"
        ending = ""
        for word in ("limit", "offset"):
            if clause := arguments.get(word):
                require_only(clause, "expression")
                count = self._translate.cast(self._translate(clause.expression), "INTEGER")
                ending += f"\n{word} {count}"
        texts = [value.text for value in self.outputs]
        keys = self._sort_keys()
        if not keys and not arguments.get("qualify"):
            return f"{verb}\n    {_named(texts, names)}{body}{ending}"

        # What is sorted or filtered by is worked out beside the outputs, and dropped outside.
        kept = [self._translate.condition(q.this).text for q in [arguments.get("qualify")] if q]
        inner = list(dict.fromkeys([*texts, *(value.text for value, _ in keys), *kept]))
        working = {text: f"_column_{n}" for n, text in enumerate(inner)}
        rows = f"select\n    {_named(inner, list(working.values()))}{body}"
        text = f"{verb}\n    {_named([working[text] for text in texts], names)}\nfrom ({rows})"
        text += "".join(f"\nwhere {working[condition]}" for condition in kept)
        sort_names = working | dict(zip(texts, names, strict=True))
        order = ", ".join(f"{sort_names[value.text]} {way}" for value, way in keys)
        return text + (f"\norder by {order}" if keys else "") + ending


def _named(texts: list[str], names: list[str]) -> str:
    return ",\n    ".join(f"{text} as {name}" for text, name in zip(texts, names, strict=True))
