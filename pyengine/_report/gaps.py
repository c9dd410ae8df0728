"""A section for a table that `complete` made: the pattern of its gaps, and what filled them."""

from pyengine._engines.names import literal, quote
from pyengine._errors import DuckdeckError
from pyengine._report import charts
from pyengine._report.disclosure import HIDDEN
from pyengine._report.distributions import distribution
from pyengine._report.evidence import Call, Evidence, Model
from pyengine._report.figures import whole_of
from pyengine._report.parts import Concern, Section, Table

_MARK = "imputed_columns"
_ROWS = "_duckdeck_report_completed"
_PATTERNS = "_duckdeck_report_patterns"
_MOST_PATTERNS, _MOST_COLUMNS, _MOST_DISTRIBUTIONS = 15, 30, 12
_MOSTLY_MISSING = 0.5


def is_completed(evidence: Evidence, model: Model) -> bool:
    """Whether the gaps were filled here, and not in a table that it reads."""
    parents = [each for each in evidence.models.values() if each.name in model.parents]
    return has_imputed_columns(evidence, model) and not any(
        has_imputed_columns(evidence, parent) for parent in parents
    )


def has_imputed_columns(evidence: Evidence, model: Model) -> bool:
    try:
        return _MARK in evidence.types(str(model.relation))
    except DuckdeckError:
        return False


def _was_gap(name: str) -> str:
    return f"instr(concat(',', {_MARK}, ','), {literal(f',{name},')}) > 0"


def gaps_section(evidence: Evidence, model: Model) -> Section:
    section, table = Section(f"{model.name}: complete"), str(model.relation)
    types = {column.name: column.dtype for column in evidence.database.columns(f"from {table}")}
    if "replicate" in types:
        table = f"(select * from {table} where replicate = 1)"
        section.title += ", first replicate"
    key = evidence.record_key(table, Call(model, "complete", {}, {}))
    evidence.database.keep(
        _ROWS,
        f"select * replace (coalesce(cast({_MARK} as varchar), '') as {_MARK}), "
        f"{key} as _duckdeck_key from {table}",
    )
    counts = ", ".join(f"count(*) filter (where {_was_gap(name)})" for name in types)
    [found] = evidence.database.query(f"select {counts} from {_ROWS}").values
    gaps = {name: count for name, count in zip(types, found, strict=True) if count}
    evidence.measure.remember_copies([_copies(name) for name in gaps])
    # In the table's order, since an order by hidden counts would tell of them.
    by_size = sorted(gaps, key=lambda name: -max(gaps[name], evidence.min_count))
    names = [name for name in gaps if name in by_size[:_MOST_COLUMNS]]
    _add_counts(section, evidence, names)
    if len(names) < len(gaps):
        section.summary += f"; the {len(names)} of {len(gaps):,} columns with the most are shown"
    for name in (name for name in names if name in by_size[:_MOST_DISTRIBUTIONS]):
        if chart := distribution(evidence, name, _values(name), types[name]):
            section.blocks.append(chart)
    return section


def _values(name: str) -> str:
    return f"""(
        select _duckdeck_key as id, {quote(name)} as value, {_was_gap(name)} as is_imputed
        from {_ROWS} where {quote(name)} is not null
    )"""


def _copies(name: str) -> str:
    """The table names no donors, so those who reported a value are dealt to those who got it."""
    turns = f"""(
        select *, row_number() over (partition by value, is_imputed order by id) - 1 as turn,
            sum(cast(not is_imputed as integer)) over (partition by value) as holders
        from {_values(name)}
    )"""
    return f"""
        select copied.id, copied.value, coalesce(cast(holder.id as varchar), 'pool') as donor
        from (
            select *, turn % greatest(holders, 1) as dealt from {turns} where is_imputed
        ) as copied
        left join (select * from {turns} where not is_imputed) as holder
            on holder.value = copied.value and holder.turn = copied.dealt
        """


def _add_counts(section: Section, evidence: Evidence, names: list[str]) -> None:
    guard, measure = evidence.guard, evidence.measure
    evidence.database.keep(
        _PATTERNS,
        f"""
        select {_MARK}, row_number() over (order by {_MARK}) - 1 as place from (
            select {_MARK} from {_ROWS} where {_MARK} != '' group by 1
            having count(*) >= {evidence.min_count} order by count(*) desc, 1 limit {_MOST_PATTERNS}
        )
        """,
    )
    patterns = [row[_MARK] for row in evidence.rows(f"select * from {_PATTERNS} order by place")]
    by_pattern = measure.counts(
        f"select coalesce(place, {len(patterns)}) as figure, _duckdeck_key as id "
        f"from {_ROWS} left join {_PATTERNS} using ({_MARK}) where {_MARK} != ''"
    )
    records = measure.counts(f"select 0 as figure, _duckdeck_key as id from {_ROWS}")[0]
    total = guard.count_text("records", records)
    gapped = guard.count_text("missing", whole_of(by_pattern.values()))
    section.summary = f"{gapped} of {total} records had gaps"
    rows = []
    for name in names:
        select = f"select 0 as figure, _duckdeck_key as id from {_ROWS} where {_was_gap(name)}"
        figures = measure.counts(select)
        [count] = guard.counts("missing", figures, 1)
        share = figures[0].total / records.total
        rows.append([name, count, f"{share:.1%}" if count != HIDDEN and total[0].isdigit() else ""])
        if share > _MOSTLY_MISSING and figures[0].total >= evidence.min_count:
            section.concerns.append(Concern(f"Over half of '{name}' was imputed."))
    counts = guard.counts("missing", by_pattern, len(patterns) + 1)
    grid = [
        (count, [f",{name}," in f",{pattern}," for name in names])
        for count, pattern in zip(counts, patterns, strict=False)
    ]
    grid.sort(key=lambda row: -row[0] if isinstance(row[0], int) else 0)
    if grid:
        section.blocks.append(charts.patterns("The commonest patterns of gaps", names, grid))
    if rows:
        section.blocks.append(
            Table("Gaps by column", ["column", "imputed", "of all records"], rows)
        )
