"""Python derives each pattern of nulls' implied rules, and the database finds what they allow."""

from collections.abc import Sequence
from typing import Any

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.deduction.leftovers import forced_values
from pyengine._methods.deduction.shadows import shadows
from pyengine._methods.rules.atoms import Variable
from pyengine._methods.rules.implied import Implications, places
from pyengine._methods.rules.program import Budget, TooHard
from pyengine._methods.rules.records import (
    TERM_COLUMNS,
    Terms,
    as_number,
    gaps_in,
    read_records,
    record_in,
    upload,
)
from pyengine._methods.rules.rule_set import RuleSet
from pyengine._methods.rules.solver import MAX_WORK, require_max_work

# A decimal with finer steps than this is a measure like a float, and its last digits may be noise.
_FINEST_STEP = 1e-4


def deduce(
    job: Job,
    relation: Relation,
    id: str | Sequence[str],
    rules: RuleSet,
    max_work: int = MAX_WORK,
    prefix: str | None = None,
    caller: str = "deduce",
    checks_rules: bool = True,
) -> Relation:
    """The same rows, with each null that the usable rules force filled, and `deduction_status`.

    A caller that knows that the rules do not clash may turn off `checks_rules`.
    """
    require_max_work(max_work)
    implied = Implications(rules)
    given = {"macro": caller, "relation": relation, "id": id}
    records, _ = read_records(job, implied, given, checks_rules)
    patterns = sorted(row[0] for row in job.rows("_gap_patterns", records=records).values)
    cells = job.store(job.sql("_rule_cells", records=records, count=len(implied.columns)))
    tables = _shadow_tables(job, implied, patterns)
    verdicts = job.store(job.sql("_deduced_cells", records=records, cells=cells, **tables))
    left = job.store(job.sql("_undecided_records", records=records, verdicts=verdicts))
    solved = _solved(job, implied, left, max_work)
    has_nulls = {place for pattern in patterns for place in places(gaps_in(pattern)[0])}
    columns = [
        _filled_column(place, rules.variables[implied.columns[place]])
        for place in sorted(has_nulls)
    ]
    work = {"records": records, "verdicts": verdicts, "left": left, "solved": solved}
    filled = job.store(job.sql("_deduced_rows", **given, **work, columns=columns, prefix=prefix))
    job.drop(cells, *tables.values(), *work.values())
    return filled


def _filled_column(place: int, variable: Variable) -> dict[str, Any]:
    return {
        "place": place,
        "name": variable.name,
        "type": variable.type,
        "categories": [each for each in variable.categories if each is not None],
        "is_number": variable.is_number,
        "is_fine": bool(variable.step) and _is_fine(variable),
    }


def _is_fine(variable: Variable) -> bool:
    return float(variable.step) < _FINEST_STEP


def _shadow_tables(job: Job, implied: Implications, patterns: list[str]) -> dict[str, Relation]:
    """Tier 0 has the rules with their tolerance, and tier 1 without it."""
    rules, maker = implied.rules, Terms(implied)
    tiers = [implied, Implications(rules.exact)] if rules.tolerance else [implied]
    groups: dict[tuple[int, int], int] = {}
    uses = [
        (pattern, groups.setdefault((group, coded), len(groups)))
        for pattern in patterns
        for nulls, _, coded in [gaps_in(pattern)]
        for group in implied.groups(nulls, coded)
    ]
    members = [(n, place) for (group, _), n in groups.items() for place in places(group)]
    heads: list[tuple[Any, ...]] = []
    terms, probes = [], []
    for (group, coded), number in groups.items():
        for tier, each in enumerate(tiers):
            for shadow in shadows(each.clauses(group, coded), each.names(group), rules.variables):
                n, place = len(heads), implied.columns.index(shadow.column)
                variable = rules.variables[shadow.column]
                flags = _is_fine(variable), shadow.is_outer, shadow.is_inner
                heads.append((number, n, place, float(variable.step), tier, *flags))
                probes += [(n, *probe) for probe in shadow.probes]
                for test, clause in enumerate(shadow.clauses):
                    terms += [(n, test, *term) for term in maker.of(clause)]
    types = {"_group": "i8", "_shadow": "i8", "_target": "i4", "_step": "f8", "_tier": "i4"}
    types |= dict.fromkeys(["_is_fine", "_is_outer", "_is_inner"], "?")
    return {
        "uses": upload(job, {"_gaps": "U", "_group": "i8"}, uses),
        "members": upload(job, {"_group": "i8", "_target": "i4"}, members),
        "shadows": upload(job, types, heads),
        "terms": upload(job, {"_shadow": "i8", "_test": "i8"} | TERM_COLUMNS, terms),
        "probes": upload(job, {"_shadow": "i8", "_point": "f8", "_is_many": "?"}, probes),
    }


def _solved(job: Job, implied: Implications, left: Relation, max_work: int) -> Relation:
    """As the verdicts of _deduced_cells, by each leftover's `_number`."""
    found: list[tuple[int, int, str, float, float]] = []
    variables, rows = implied.rules.variables, job.database.query(f"select * from {left}")
    for values in rows.values:
        row = dict(zip(rows.columns, values, strict=True))
        nulls, _, coded = map(implied.names, gaps_in(row["_gaps"]))
        record = record_in(row, implied)
        size = sum(abs(each) for each in record.values() if isinstance(each, float))
        try:
            forced = forced_values(implied.rules, record, nulls, coded, Budget(max_work))
        except TooHard:
            found.append((row["_number"], -1, "too_hard", 0, 0))
            continue
        if forced is None:
            found.append((row["_number"], -1, "inconsistent", 0, 0))
            continue
        for name in nulls:
            variable, place = variables[name], implied.columns.index(name)
            if name not in forced:
                found.append((row["_number"], place, "free", 0, 0))
                continue
            noise = variable.relative_noise * size + variable.absolute_noise
            is_exact = _is_fine(variable) or variable.step >= 2 * noise
            verdict = "forced" if is_exact else "too_hard"
            found.append((row["_number"], place, verdict, as_number(variable, forced[name]), noise))
    types = {"_number": "i8", "_target": "i4", "_verdict": "U", "_point": "f8", "_noise": "f8"}
    return upload(job, types, found)
