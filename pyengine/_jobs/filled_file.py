"""Writes what a command has filled, with the rest as the file had it."""

from pathlib import Path

from pyengine._engines.database import Database
from pyengine._engines.names import Column, Relation, quote
from pyengine._engines.warehouses import option_list
from pyengine._files import formats
from pyengine._files.missing_codes import KEPT_CODE, as_held
from pyengine._files.options import ReadOptions
from pyengine._files.table import FileTable
from pyengine._files.workbook_writer import write_workbook


def write_filled(
    database: Database, file: FileTable, given: Relation, draft: Path, options: ReadOptions
) -> None:
    """Writes the table `ordered`, which has the rows of `given`, the file's own, in their order."""
    read = {field.column.name for field in file.fields}
    audit = [c.name for c in database.columns("from ordered") if c.name not in read]
    file_format = formats.format_of(draft)
    if file_format == "text" and all(field.spelling for field in file.own_fields):
        rows = _as_spelt(database, file, given, audit)
    else:
        codes = _put_codes_back(database, file, options)
        if file_format == "workbook":
            write_workbook(database, "ordered", draft, codes)
            return
        columns = [c for c in database.columns("from ordered") if c.name not in codes.values()]
        if file_format == "text":
            values = [_with_code(column, codes.get(column.name)) for column in columns]
        else:
            values = _with_code_columns(database, columns, codes, audit)
        rows = f"select {', '.join(values)} from ordered"
    database.export(rows, draft, option_list(formats.copy_options(draft)))


def _put_codes_back(database: Database, file: FileTable, options: ReadOptions) -> dict[str, str]:
    """Into each column of `ordered` that can hold them. Returns the columns of codes, by column.

    One who keeps a code wants the columns that are not imputed as they were, with all of theirs.
    """
    columns = {column.name: column for column in database.columns("from ordered")}
    values = {name: f"ordered.{column.quoted}" for name, column in columns.items()}
    codes, passed = {}, []
    for n, field in enumerate(file.own_fields):
        name = field.column.name
        if name + KEPT_CODE in file.added:
            codes[name] = name + KEPT_CODE
        if field.code and options.keep_codes and not options.imputes(name):
            passed.append(f"{field.code} as code_{n}")
            codes.setdefault(name, f"_duckdeck_code_{n}")
            values[name] = f"coalesce({values[name]}, {as_held(f'passed.code_{n}', columns[name])})"
            values[codes[name]] = f"coalesce({values.get(codes[name], 'null')}, passed.code_{n})"
    if passed:
        named = ", ".join(f"{value} as {quote(name)}" for name, value in values.items())
        database.execute(
            f"create or replace table ordered as select {named} from ordered "
            f"positional join (select {', '.join(passed)} from {file.rows}) as passed"
        )
    return codes


def _with_code(column: Column, code: str | None) -> str:
    if code is None:
        return column.quoted
    texts = [f"cast({column.quoted} as varchar)", quote(code)]
    # The code 97, not 97.0.
    return f"coalesce({', '.join(texts[::-1] if column.is_float() else texts)}) as {column.quoted}"


def _with_code_columns(
    database: Database, columns: list[Column], codes: dict[str, str], audit: list[str]
) -> list[str]:
    """A column of codes stays only if it has one that its own column could not hold."""
    values = {column.name.lower(): (column.quoted, column.name) for column in columns}
    last = [values.pop(name.lower()) for name in audit]
    for name, code in codes.items():
        if database.count(f"ordered where {quote(name)} is null and {quote(code)} is not null"):
            key = (name + KEPT_CODE).lower()
            own, title = values.get(key, ("null", name + KEPT_CODE))
            values[key] = (f"coalesce(cast({own} as varchar), {quote(code)})", title)
    return [f"{value} as {quote(name)}" for value, name in [*values.values(), *last]]


def _as_spelt(database: Database, file: FileTable, given: Relation, audit: list[str]) -> str:
    """The rows of `ordered`, with each unchanged value as the file spelt it."""
    kept = {column.quoted for column in database.columns("from ordered")}
    spelt = ", ".join(f"{field.spelling} as value_{n}" for n, field in enumerate(file.own_fields))
    values = [
        f"case when ordered.{name} is not distinct from typed.{name} then spelt.value_{n} "
        f"else cast(ordered.{name} as varchar) end as {name}"
        for n, field in enumerate(file.own_fields)
        for name in [field.column.quoted]
        if name in kept
    ]
    values += [f"ordered.{quote(name)}" for name in audit]
    return (
        f"select {', '.join(values)} from (select {spelt} from {file.rows}) as spelt "
        f"positional join {given} as typed positional join ordered"
    )
