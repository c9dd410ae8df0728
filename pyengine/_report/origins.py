"""Says whose value each imputed one is, so that copies of one donor never pass for many records."""

from collections.abc import Iterable

from pyengine._engines.names import is_number, quote
from pyengine._report.evidence import Call, Evidence

# A test of a status: the row holds imputed values.
FILLED = "in ('imputed', 'fails_edits')"


def trace_origins(
    evidence: Evidence, call: Call, tables: tuple[str, str], names: Iterable[str]
) -> None:
    """`tables` are the rows before and after the imputation, and `names` columns of the latter."""
    before, after = map(call.keyed, tables)
    old, new = evidence.types(before), evidence.types(after)
    donor = call.imputation["donor_column"] or ""
    selects = []
    for name in names:
        column = quote(name)
        if donor.lower() in new:
            rows, origin = before, f"a.{quote(donor)}"
        elif name.lower() in old:
            rows = _with_pool_donors(before, call, column, old[name.lower()])
            origin = "b._duckdeck_donor"
        else:
            continue
        is_new = f"a.{column} is distinct from b.{column}" if name.lower() in old else "true"
        selects.append(
            f"select _duckdeck_key as id, a.{column} as value, {origin} as donor "
            f"from {after} as a inner join {rows} as b using (_duckdeck_key) "
            f"where a.{quote(call.imputation['status_column'])} {FILLED} "
            f"and {origin} is not null and {is_new}"
        )
    evidence.measure.remember_copies(selects)


def _with_pool_donors(before: str, call: Call, column: str, kind: str) -> str:
    """A ratio or a mean has no one donor, so its pool's donors are dealt to its recipients."""
    imputation = call.imputation
    if imputation["has_donor_relation"]:
        # Its pools cannot be counted, so each value may be that of one record.
        return f"(select *, 'pool' as _duckdeck_donor from {before})"
    tests = [imputation["donors"] or "true", f"{column} is not null"]
    tests += [f"{quote(imputation['scale_by'])} is not null"] if imputation["scale_by"] else []
    tests += [f"{quote(imputation['weight'])} > 0"] if imputation["weight"] else []
    if imputation["replaces_observed"] and imputation["recipients"]:
        tests.append(f"({imputation['recipients']}\n) is not true")
    gives = " and ".join(f"({test}\n)" for test in tests)
    branches = []
    for level in call.levels:
        cells = [quote(name) for name in level]
        pool = f"partition by {', '.join(cells)}" * bool(cells)
        donors, nonzero = (
            f"sum(case when {test} then 1 else 0 end) over ({pool})"
            for test in (gives, f"{gives} and {column} != 0" if is_number(kind) else gives)
        )
        turn = f"row_number() over ({pool} order by {column} is null, _duckdeck_key)"
        label = ", ".join(
            f"cast({part} as varchar)" for part in [*cells, f"{turn} % greatest({nonzero}, 1)"]
        )
        branches.append(
            f"when {donors} >= {int(imputation['min_donors'] or 1)} "
            f"then concat_ws('/', 'pool', {label})"
        )
    return f"(select *, case {' '.join(branches)} end as _duckdeck_donor from {before})"
