"""Synthetic business accounts that pass their rules, and a copy with errors planted in it.

`accounts` has 16 amounts and 22 linear rules, which Banff can read too. `ledger` has 100 columns
that one tree of totals links. `two_way` is a table of 4 by 4 with its margins. Every draw comes
from the id, so a size always gives the same rows.
"""

from dataclasses import dataclass
from pathlib import Path

import duckdb

from pyengine._engines.names import literal


@dataclass(frozen=True)
class Form:
    # Each column's true value, as SQL over the id and the columns before it.
    columns: dict[str, str]
    edits: dict[str, str]

    def banff_edits(self) -> str:
        return "; ".join(self.edits.values()) + ";"


def _uniform(purpose: str) -> str:
    return f"((md5_number_lower(id || '/{purpose}') >> 11) / {2**53})"


def _share(name: str, of: str, low: float, high: float) -> dict[str, str]:
    return {name: f"cast(floor({of} * ({low} + {high - low} * {_uniform(name)})) as bigint)"}


def accounts() -> Form:
    columns = {
        "employees": f"cast(ceil(exp(6 * {_uniform('employees')})) as bigint)",
        **_share("wages", "employees", 20_000, 90_000),
        **_share("benefits", "wages", 0.05, 0.35),
        "payroll": "wages + benefits",
        **_share("materials", "payroll", 0.1, 2),
        **_share("energy", "payroll", 0.01, 0.2),
        **_share("rent", "payroll", 0, 0.3),
        **_share("other_costs", "payroll", 0, 0.4),
        "expenses": "payroll + materials + energy + rent + other_costs",
        **_share("goods", "expenses", 0.4, 0.9),
        **_share("services", "expenses", 0.2, 0.6),
        **_share("other_income", "expenses", 0, 0.1),
        "revenue": "goods + services + other_income",
        "profit": "revenue - expenses",
        **_share("exports", "goods", 0, 0.6),
        **_share("taxes", "revenue", 0.01, 0.2),
    }
    totals = ("payroll", "expenses", "revenue", "profit")
    edits = {f"{name}_adds_up": f"{columns[name]} = {name}" for name in totals}
    parts = [name for name in columns if name not in (*totals, "employees", "wages")]
    edits |= {f"{name}_not_negative": f"{name} >= 0" for name in parts}
    edits |= {
        # Banff refuses a column that has no bound.
        "greatest_loss": "profit >= -1000000000",
        "has_staff": "employees >= 1",
        "least_wage": "wages >= 10000 * employees",
        "most_wage": "wages <= 150000 * employees",
        "benefit_share": "benefits <= 0.4 * wages",
        "energy_share": "energy <= 0.25 * expenses",
        "export_share": "exports <= goods",
        "tax_share": "taxes <= 0.3 * revenue",
    }
    return Form(columns, edits)


def ledger() -> Form:
    columns = {"size": f"exp(8 + 6 * {_uniform('size')})"}
    edits = {}
    for group in range(9):
        lines = [f"line_{group}_{line}" for line in range(10)]
        for name in lines:
            columns |= _share(name, "size", 0, 1)
            edits[f"{name}_not_negative"] = f"{name} >= 0"
        columns[f"sum_{group}"] = " + ".join(lines)
    columns["total"] = " + ".join(f"sum_{group}" for group in range(9))
    size = columns.pop("size")
    totals = [name for name in columns if not name.startswith("line")]
    edits |= {f"{name}_adds_up": f"{columns[name]} = {name}" for name in totals}
    return Form({name: sql.replace("(size ", f"({size} ") for name, sql in columns.items()}, edits)


def two_way() -> Form:
    cells = [[f"cell_{row}_{column}" for column in range(4)] for row in range(4)]
    names = [name for row in cells for name in row]
    columns = {name: _share(name, "10000", 0, 1)[name] for name in names}
    sums = {f"row_{n}": " + ".join(row) for n, row in enumerate(cells)}
    sums |= {f"column_{n}": " + ".join(row[n] for row in cells) for n in range(4)}
    sums["total"] = " + ".join(f"row_{n}" for n in range(4))
    edits = {f"{name}_adds_up": f"{sql} = {name}" for name, sql in sums.items()}
    edits["columns_add_up"] = " + ".join(f"column_{n}" for n in range(4)) + " = total"
    edits |= {f"{name}_not_negative": f"{name} >= 0" for name in names}
    return Form(columns | sums, edits)


def write(
    form: Form, rows: int, data: Path, truth: Path | None = None, errors: float = 0.16
) -> None:
    """Writes CSV or Parquet files with an `id`. A record has `errors` bad values on average.

    Of those, a quarter are null. The rest are too large by 1,000 or by 10, have the wrong sign,
    or are off by up to a half.
    """
    true = f"select range as id from range(1, {rows + 1})"
    true = (
        f"select id, {', '.join(f'{sql} as {n}' for n, sql in form.columns.items())} from ({true})"
    )
    rate = errors / len(form.columns)
    spoilt = [
        f"case when {_uniform(f'{name}/wrong')} >= {rate} then {name} "
        f"else case floor(8 * {_uniform(f'{name}/how')}) "
        f"when 0 then null when 1 then null when 2 then {name} * 1000 when 3 then {name} * 10 "
        f"when 4 then -{name} "
        f"else cast({name} * (0.5 + {_uniform(f'{name}/off')}) as bigint) end end as {name}"
        for name in form.columns
    ]
    with duckdb.connect() as database:
        database.execute(f"create table truth as {true}")
        database.execute(f"copy (select id, {', '.join(spoilt)} from truth) to {literal(data)}")
        if truth:
            database.execute(f"copy truth to {literal(truth)}")
