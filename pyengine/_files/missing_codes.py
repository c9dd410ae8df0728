"""Codes such as 97 or .a, which say why a value is missing: those to keep, and those now null."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from pyengine._engines.database import Database
from pyengine._engines.names import Column, literal
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import LETTER_CODE, is_among, is_spelt_as, matches, unless
from pyengine._files.table import Field, FileTable

# The macros know a column of kept codes by this ending.
KEPT_CODE = "_kept_code"
_MOST_COLUMNS = 20
_MOST_CODES = 12
# How often each code occurs, by column.
Counts = dict[str, dict[str, int]]


def with_kept_codes(database: Database, table: FileTable, options: ReadOptions) -> FileTable:
    """Adds a column of codes for each that has a kept one, and says what became of every code."""
    declares = any(field.declares_codes for field in table.fields)
    kept_codes, lost_codes = {}, {}
    for field in table.fields:
        name = field.column.name
        if code := _kept_code(field, declares, options):
            kept_codes[name] = code
        if field.code:
            # Among other text, .a is a value.
            stays = [f"{field.value} is not null"] if field.column.is_string() else []
            stays += [f"{code} is not null"] if code else []
            lost_codes[name] = unless(" or ".join(stays) or "false", field.code)
    kept, lost = (_count(database, table.rows, codes) for codes in (kept_codes, lost_codes))

    fields = {}
    for field in table.fields:
        name = field.column.name
        field = replace(field, code=lost_codes[name] if name in lost else None)
        if name in kept:
            field = _with_codes_in_place(field, kept_codes[name], kept[name])
        fields[name.lower()] = field
    added = []
    for name in kept:
        key, code = f"{name}{KEPT_CODE}".lower(), kept_codes[name]
        if own := fields.get(key):
            # An earlier run wrote this column.
            code = f"coalesce(cast({own.value} as varchar), {code})"
            fields[key] = Field(Column(own.column.name, "VARCHAR"), code, own.spelling and code)
        else:
            fields[key] = Field(Column(name + KEPT_CODE, "VARCHAR"), code)
            added.append(name + KEPT_CODE)
    warnings = _of_kept(table.fields, kept, options) + _of_lost(table.fields, lost, options)
    return replace(
        table,
        fields=list(fields.values()),
        added=added,
        notes=[f"Kept codes:{_listed(table.fields, kept, options)}"] if kept else [],
        warnings=table.warnings + warnings,
    )


def _with_codes_in_place(field: Field, code: str, codes: Collection[str]) -> Field:
    cases = " ".join(f"when {c} then {as_held(c, field.column)}" for c in map(literal, codes))
    # A value that was read from text stays text until it is cast, so that 1.10 is not yet 1.1.
    sql_type = "varchar" if field.spelling else field.column.dtype
    values = (f"cast({each} as {sql_type})" for each in (field.value, f"case {code} {cases} end"))
    return replace(field, value=f"coalesce({', '.join(values)})")


def as_held(code: str, column: Column) -> str:
    """The code as a value of the column, or null if its type would change it."""
    held = f"try_cast({code} as {column.dtype})"
    if column.is_number():
        exact = column.dtype if column.is_float() else "double"
        return f"case when {held} = try_cast({code} as {exact}) then {held} end"
    if column.is_string():
        return unless(matches(code, LETTER_CODE), held)
    return "null" if column.dtype == "BOOLEAN" else held


def _kept_code(field: Field, declares: bool, options: ReadOptions) -> str | None:
    """Where a file declares its missing codes, an age of 97 that is not declared is an age."""
    cases = []
    for code in options.codes_for(field.column.name):
        if not declares or options.names_code(field.column.name, code):
            by_value = is_among(field.value, field.column, [code], options)
            cases.append(
                f"when {is_spelt_as(field.stored, [code])} or {by_value} then {literal(code)}"
            )
        elif field.code:
            cases.append(f"when {is_spelt_as(field.code, [code])} then {literal(code)}")
    return f"(case {' '.join(cases)} end)" if cases else None


def _count(database: Database, rows: str, codes: Mapping[str, str]) -> Counts:
    if not codes:
        return {}
    names, values = list(codes), ", ".join(codes.values())
    found: Counts = {}
    for place, code, count in database.query(
        f"""
        select place, code, count(*)
        from (select unnest(range({len(names)})) as place, unnest([{values}]) as code from {rows})
        where code is not null
        group by place, code order by place, try_cast(code as double), code
        """
    ).values:
        found.setdefault(names[place], {})[code] = count
    return found


def _of_kept(fields: Sequence[Field], kept: Counts, options: ReadOptions) -> list[str]:
    warnings = []
    names = [field.column.name.lower() for field in fields]
    declares = any(field.declares_codes for field in fields)
    for column, code in options.keep_codes:
        places = [n for n in kept if code in kept[n] and column.lower() in ("", n.lower())]
        unnamed = [
            name for name in _in_order(places, options) if not options.names_code(name, code)
        ]
        mend = options.spelt("keep_codes", repr(f"{(unnamed or ['COLUMN'])[0]}={code}"))
        if column and not places and column.lower() in names:
            warnings.append(f"The code {code} is not in '{column}', so it is not kept there.")
        elif not column and not places and declares:
            warnings.append(
                f"The code {code} is in no column that declares it missing, so it is not kept. "
                f"To keep it in another, set {mend}."
            )
        elif not column and not places:
            warnings.append(f"The code {code} is in no column, so it is not kept.")
        elif unnamed[1:] and not declares and not re.fullmatch(LETTER_CODE, code):
            warnings.append(
                f"{code} is kept as a code in {len(unnamed)} columns, though the file does not say "
                f"where it is one. If it is a real value in some, name its columns, as in {mend}."
            )
    return warnings


def _of_lost(fields: Sequence[Field], lost: Counts, options: ReadOptions) -> list[str]:
    meant = {mark.lower() for mark in options.null_values}
    lost = {
        name: left
        for name, counts in lost.items()
        if (left := {code: n for code, n in counts.items() if code.lower() not in meant})
    }
    if not lost:
        return []
    example = next(iter(lost[_in_order(lost, options)[0]]))
    of_output = (
        " With that option, the columns that are not imputed are written with all their codes."
    )
    return [
        "These missing codes are read as null, so they count as gaps to fill. To keep one, such as "
        f'"not applicable", set {options.spelt("keep_codes", repr(example))} or the like.'
        f"{of_output if options.imputed else ''}{_listed(fields, lost, options)}"
    ]


def _in_order(names: Collection[str], options: ReadOptions) -> list[str]:
    return sorted(names, key=lambda name: not options.imputes(name))


def _listed(fields: Sequence[Field], found: Counts, options: ReadOptions) -> str:
    """A line for each column. Past the limit, the columns share one."""
    labels = {field.column.name: field.labels for field in fields}
    names = _in_order(found, options)
    lines: dict[str, dict[str, int]] = {}
    for place, name in enumerate(names):
        is_alone = place < max(_MOST_COLUMNS, len(options.imputed))
        line = lines.setdefault(name if is_alone else "other columns", {})
        for code, count in found[name].items():
            label = labels[name].get(code) or labels[name].get(code.lower())
            entry = f"{code} {label!r}" if label else code
            line[entry] = line.get(entry, 0) + count
    text = ""
    for name, line in lines.items():
        entries = [f"{entry} ({count:,})" for entry, count in line.items()]
        if entries[_MOST_CODES:]:
            rest = list(line.values())[_MOST_CODES:]
            entries[_MOST_CODES:] = [f"{len(rest):,} more code(s) ({sum(rest):,})"]
        text += f"\n  {name}: {', '.join(entries)}"
    return text
