"""Cuts a query into steps: each CTE, subquery and branch of a union is one, in Spark's SQL."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Protocol

import sqlglot
from sqlglot import exp

from pyengine._engines.names import quote
from pyengine._engines.translator import casts
from pyengine._engines.translator.expressions import Node
from pyengine._engines.translator.native import NATIVE
from pyengine._engines.translator.precedence import require_plain_grouping
from pyengine._engines.translator.selects import Select, require_only, tables_of
from pyengine._engines.translator.steps import Columns, Step
from pyengine._engines.translator.typed import (
    NULL,
    Binder,
    Value,
    empty,
    name_on_spark,
    refuse,
    text_on_spark,
)
from pyengine._errors import SqlError

_STEP_NAME = re.compile(r"\b_step_[0-9a-f]{16}\b")

Ctes = Mapping[str, Callable[[], Step]]


class Tables(Protocol):
    def named(self, parts: tuple[str, ...]) -> Step: ...

    def parquet(self, location: str) -> Step: ...

    def native(self, sql: str) -> Step:
        """A select in Spark's own SQL, which may read steps."""

    def uploaded(self, select: str) -> Step:
        """The rows of a select that runs on this machine."""


class Planner:
    def __init__(self, binder: Binder, tables: Tables) -> None:
        self._binder = binder
        self._tables = tables
        self._steps: dict[str, Step] = {}

    def plan(self, sql: str) -> Step:
        try:
            [query] = [statement for statement in sqlglot.parse(sql, read="duckdb") if statement]
        except (sqlglot.errors.SqlglotError, ValueError):
            # If it is no SQL at all, DuckDB says why.
            self._binder.check_syntax(sql)
            refuse(sql.strip())
        require_plain_grouping(query)
        return self._query(query, {})

    def step(
        self,
        sql: str,
        columns: Columns,
        is_light: bool = True,
        next_round: Callable[[Step], Step] | None = None,
    ) -> Step:
        """Steps are named by their content, so the same one is never run twice."""
        name = "_step_" + hashlib.sha256(f"{sql} {columns}".encode()).hexdigest()[:16]
        if name not in self._steps:
            self._steps[name] = Step(name, sql, columns, self.reads(sql), is_light, next_round)
            row = ", ".join(f"{empty(type)} as {quote(column)}" for column, type in columns)
            self._binder.run(f"create temp view {name} as select {row}")
        return self._steps[name]

    def reads(self, sql: str) -> Counter[Step]:
        return Counter(self._steps[name] for name in _STEP_NAME.findall(sql) if name in self._steps)

    def converted(self, step: Step, columns: Columns) -> Step:
        """The same rows under other names and types."""
        if columns == step.columns:
            return step
        outputs = ", ".join(
            f"{casts.cast(self._binder, Value(f't.{name_on_spark(old)}', had), type)} "
            f"as {name_on_spark(new)}"
            for (old, had), (new, type) in zip(step.columns, columns, strict=True)
        )
        return self.step(f"select {outputs} from {step.name} as t", columns)

    def _renamed(self, step: Step, alias: Node | None) -> Step:
        names = [name.name for name in alias.args.get("columns") or []] if alias else []
        names += [name for name, _ in step.columns[len(names) :]]
        return self.converted(
            step, [(n, type) for n, (_, type) in zip(names, step.columns, strict=False)]
        )

    def _query(self, node: Node, ctes: Ctes) -> Step:
        ctes = self._with(node, ctes)
        if isinstance(node, exp.Select):
            return self._select(node, ctes)
        if any(node.args.get(key) for key in ("order", "limit", "offset")):
            clauses = {key: node.args.pop(key, None) for key in ("order", "limit", "offset")}
            rows = exp.select("*").from_(self._query(node, ctes).name)
            for key, clause in clauses.items():
                rows.set(key, clause)
            return self._select(rows, ctes)
        if isinstance(node, exp.SetOperation):
            require_only(node, "this", "expression", "distinct")
            parts = [self._query(side, ctes) for side in (node.this, node.expression)]
            return self._combined(parts, node.key + ("" if node.args["distinct"] else " all"))
        if isinstance(node, exp.Values):
            require_only(node, "expressions", "alias")
            rows_given = [exp.Select(expressions=row.expressions) for row in node.expressions]
            return self._values(rows_given)
        if isinstance(node, exp.Subquery):
            require_only(node, "this", "alias")
            return self._query(node.this, ctes)
        return self._source(node, ctes) if isinstance(node, exp.Table) else refuse(node)

    def _with(self, node: Node, ctes: Ctes) -> Ctes:
        """A CTE is planned when it is first read, as DuckDB ignores one that is not."""
        if clause := node.args.pop("with_", None):
            for cte in clause.expressions:
                require_only(cte, "this", "alias", "materialized")
                name = cte.alias.lower()
                reads_itself = any(t.name.lower() == name for t in cte.find_all(exp.Table))
                is_recursive = clause.args.get("recursive") and reads_itself
                plan = self._recursion if is_recursive else self._cte
                ctes = {**ctes, name: cache(partial(plan, cte, ctes))}
        return ctes

    def _cte(self, cte: Node, ctes: Ctes) -> Step:
        return self._renamed(self._query(cte.this.copy(), ctes), cte.args["alias"])

    def _recursion(self, cte: Node, ctes: Ctes) -> Step:
        union = cte.this
        if not isinstance(union, exp.Union) or union.args["distinct"]:
            refuse("a recursive CTE without union all")
        require_only(union, "this", "expression")
        first = self._renamed(self._query(union.this.copy(), ctes), cte.args["alias"])

        def next_round(rows: Step) -> Step:
            found = self._query(union.expression.copy(), {**ctes, cte.alias.lower(): lambda: rows})
            return self.converted(found, first.columns)

        # Its name must tell it from another recursion with the same first round.
        sql = f"select * from {first.name} -- then {next_round(first).name.removeprefix('_step_')}"
        return self.step(sql + "\n", first.columns, is_light=False, next_round=next_round)

    def _combined(self, parts: list[Step], operator: str) -> Step:
        rows = [f"select {', '.join(empty(type) for _, type in part.columns)}" for part in parts]
        types = [type for _, type in self._binder.columns(" union all ".join(rows))]
        columns = [
            (name, type if any(part.columns[n][1] != NULL for part in parts) else NULL)
            for n, ((name, _), type) in enumerate(zip(parts[0].columns, types, strict=True))
        ]
        selects = [f"select * from {self.converted(part, columns).name}" for part in parts]
        return self.step(f"\n{operator}\n".join(selects), columns, is_light=False)

    def _values(self, rows: list[exp.Select]) -> Step:
        sql = ", ".join(f"({', '.join(v.sql('duckdb') for v in row.expressions)})" for row in rows)
        columns = self._binder.columns(f"values {sql}")
        texts = [
            ", ".join(
                casts.cast(self._binder, value, type).text
                for value, (_, type) in zip(outputs, columns, strict=True)
            )
            for outputs in (Select(self._binder, self._steps, row).outputs for row in rows)
        ]
        names = ", ".join(name for name, _ in columns)
        return self.step(f"select * from values ({'), ('.join(texts)}) as t ({names})", columns)

    def _select(self, node: exp.Select, ctes: Ctes) -> Step:
        tables = list(node.find_all(exp.Table))
        if len(tables) == 1 and isinstance(tables[0].this, exp.ReadCSV):
            return self._tables.uploaded(node.sql("duckdb"))
        self._hoist(node, ctes)
        bound = self._binder.columns(node.sql("duckdb"))
        select = Select(self._binder, self._steps, node)
        if len(select.outputs) != len(bound):
            refuse(node)
        select.outputs = [
            value if value.type == NULL else casts.cast(self._binder, value, type)
            for value, (_, type) in zip(select.outputs, bound, strict=True)
        ]
        sql = select.sql([name for name, _ in bound])
        columns = [(name, v.type) for (name, _), v in zip(bound, select.outputs, strict=True)]
        return self.step(sql, columns, select.is_light)

    def _hoist(self, select: Node, ctes: Ctes) -> None:
        """Put steps in the place of the select's tables, and of subqueries that stand alone."""
        for first in tables_of(select)[:1]:
            # Where `from` comes first, sqlglot hangs the joins on the first table.
            select.set(
                "joins", (first.args.pop("joins", None) or []) + (select.args.get("joins") or [])
            )
        for place, table in enumerate(tables_of(select)):
            pivots = table.args.get("pivots")
            alias = (pivots and pivots[-1].alias) or table.alias_or_name or f"_unnamed_{place}"
            named = exp.TableAlias(this=exp.to_identifier(alias, quoted=True))
            table.replace(
                exp.Table(this=exp.to_identifier(self._source(table, ctes).name), alias=named)
            )
        inside = select.walk(prune=lambda part: part is not select and isinstance(part, exp.Query))
        for part in list(inside):
            if isinstance(part, exp.Column):
                part.set("db", None)
                part.set("catalog", None)
            elif isinstance(part, exp.Query) and part is not select:
                query = part.unnest()
                try:
                    name = self._query(query.copy(), ctes).name
                    query.replace(exp.select("*").from_(name))
                except SqlError:
                    # It may read the select around it. If not, binding that one names the fault.
                    if not isinstance(query, exp.Select):
                        raise
                    self._hoist(query, self._with(query, ctes))

    def _source(self, node: Node, ctes: Ctes) -> Step:
        pivots, alias = node.args.pop("pivots", None), node.args.get("alias")
        if isinstance(node, exp.Table):
            require_only(node, "this", "db", "catalog", "alias")
            step = self._table(node, ctes)
        else:
            step = self._query(node, ctes)
        step = self._renamed(step, alias)
        for pivot in pivots or []:
            step = self._unpivoted(step, pivot)
        return step

    def _table(self, node: exp.Table, ctes: Ctes) -> Step:
        source = node.this
        if isinstance(source, exp.GenerateSeries):
            [(name, _)] = self._binder.columns(f"from {source.sql('duckdb')}")
            [(least, most, count)] = self._binder.run(
                f"select min(n), max(n), count(*) from {source.sql('duckdb')} as t (n)"
            )
            if count and most - least + 1 != count:
                refuse(source)
            rows = f"range({least}, {most + 1})" if count else "range(0)"
            return self.step(f"select id as {name} from {rows}", [(name, "BIGINT")])
        if isinstance(source, exp.Values):
            return self._query(source, ctes)
        if isinstance(source, exp.ReadCSV):
            return self._tables.uploaded(f"select * from {source.sql('duckdb')}")
        if isinstance(source, exp.ReadParquet):
            is_plain = len(source.expressions) == 1 and source.expressions[0].is_string
            return self._tables.parquet(source.expressions[0].name if is_plain else refuse(source))
        if isinstance(source, exp.Anonymous) and source.name == NATIVE:
            pieces = source.expressions
            sql = "".join(p.name if p.is_string else self._query(p, {}).name for p in pieces)
            return self._tables.native(sql)
        if not isinstance(source, exp.Identifier):
            refuse(node)
        if not node.db and node.name.lower() in ctes:
            return ctes[node.name.lower()]()
        if not node.db and node.name.lower().endswith(".parquet"):
            return self._tables.parquet(node.name)
        return self._steps.get(node.name) or self._tables.named(tuple(p.name for p in node.parts))

    def _unpivoted(self, step: Step, pivot: exp.Pivot) -> Step:
        fields = pivot.args["fields"]
        listed = fields[0].expressions if pivot.unpivot and len(fields) == 1 else refuse(pivot)
        if not all(isinstance(item, exp.Column) for item in listed) or len(pivot.expressions) > 1:
            refuse(pivot)
        columns = self._binder.columns(f"from {step.name} {pivot.sql('duckdb')}")
        *kept, label, amount = (name_on_spark(name) for name, _ in columns)
        known = {name.lower(): (name, type) for name, type in step.columns}
        pairs = ", ".join(
            f"{text_on_spark(name)}, "
            f"{casts.cast(self._binder, Value(f't.{name_on_spark(name)}', type), columns[-1][1])}"
            for name, type in (known[item.name.lower()] for item in listed)
        )
        outputs = ", ".join([*kept, f"stack({len(listed)}, {pairs}) as ({label}, {amount})"])
        sql = f"select {outputs} from {step.name} as t"
        if not pivot.args.get("include_nulls"):
            sql = f"select * from ({sql}) where {amount} is not null"
        return self.step(sql, columns)
