"""Says whose value each imputed one is, so that copies of one donor never pass for many records."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyengine._engines.names import quote
from pyengine._report.evidence import Evidence


def trace_origins(
    evidence: Evidence,
    macro: str,
    setup: Mapping[str, Any],
    tables: tuple[str, str],
    names: Iterable[str],
) -> None:
    """`tables` are the rows before and after the imputation, and `names` columns of the latter."""
    before, after = tables
    old, new = evidence.types(before), evidence.types(after)
    key, donor = quote(setup["id"]), f"{setup.get('prefix') or ''}donor_id"
    status = quote(f"{setup.get('prefix') or ''}imputation_status")
    selects = []
    for name in names:
        column = quote(name)
        if macro == "ratio_impute":
            rows, origin = _with_ratio_donors(before, setup, column), "b._duckdeck_donor"
        elif donor.lower() in new and macro != "logistic_impute":
            rows, origin = before, f"a.{quote(donor)}"
        else:
            continue
        is_new = f"a.{column} is distinct from b.{column}" if name.lower() in old else "true"
        selects.append(
            f"select a.{key} as id, a.{column} as value, {origin} as donor "
            f"from {after} as a inner join {rows} as b on a.{key} = b.{key} "
            f"where a.{status} = 'imputed' and {origin} is not null and {is_new}"
        )
    evidence.measure.remember_copies(selects)


def _with_ratio_donors(before: str, setup: Mapping[str, Any], column: str) -> str:
    """A ratio has no one donor, so its pool's donors are dealt to its recipients in turn."""
    tests = [setup.get("donors") or "true", f"{quote(setup['scale_by'])} is not null"]
    tests += [f"{quote(setup['weight'])} > 0"] if setup.get("weight") else []
    gives = " and ".join(f"({test}\n)" for test in [*tests, f"{column} is not null"])
    levels = [setup.get("cells") or [], *(setup.get("collapse") or [])]
    branches = []
    for level in ([names] if isinstance(names, str) else names for names in levels):
        cells = [quote(name) for name in level]
        pool = f"partition by {', '.join(cells)}" * bool(cells)
        donors, nonzero = (
            f"sum(case when {test} then 1 else 0 end) over ({pool})"
            for test in (gives, f"{gives} and {column} != 0")
        )
        turn = f"row_number() over ({pool} order by {column} is null, {quote(setup['id'])})"
        label = ", ".join(
            f"cast({part} as varchar)" for part in [*cells, f"{turn} % greatest({nonzero}, 1)"]
        )
        branches.append(
            f"when {donors} >= {int(setup.get('min_donors') or 1)} "
            f"then concat_ws('/', 'pool', {label})"
        )
    return f"(select *, case {' '.join(branches)} end as _duckdeck_donor from {before})"
