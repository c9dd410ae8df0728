"""Reads SAS, Stata and SPSS files."""

import re
from pathlib import Path

from pyengine._engines.database import Database
from pyengine._engines.names import Column
from pyengine._errors import DuckdeckError
from pyengine._files.formats import ending_of, library
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import trimmed, without_null_numbers, without_null_texts
from pyengine._files.table import Field

_READERS = {
    ".sas7bdat": "read_sas7bdat",
    ".xpt": "read_xport",
    ".dta": "read_dta",
    ".sav": "read_sav",
    ".zsav": "read_sav",
    ".por": "read_por",
}
# Formats that show a number with leading zeros: SAS's Z5., SPSS's N5 and Stata's %05.0f.
_PADDED = re.compile(r"[ZN]([0-9]+)(?:\.0?)?|%0([0-9]+)\.0[fg]")
_FIRST_INEXACT = 2**53


def read_statistical(
    database: Database, path: Path, options: ReadOptions, warnings: list[str], table: str
) -> list[Field]:
    """Copies the rows into the temporary `table`. Values come as their codes, not their labels."""
    read = getattr(library("pyreadstat", path), _READERS[ending_of(path)])
    try:
        frame, about = read(
            str(path), **({"encoding": options.encoding} if options.encoding else {})
        )
    except MemoryError:
        raise
    except Exception as error:
        raise DuckdeckError(
            f"Cannot read {path}: {error}. If its text is in a code page, set "
            f"{options.spelt('encoding', 'cp1252')} or the like; otherwise copy it again."
        ) from None
    if len({name.lower() for name in frame.columns}) < len(frame.columns):
        raise DuckdeckError(f"{path} has columns whose names differ only in case. Rename one.")
    # Otherwise a column of objects would get its type from a sample of its values.
    database.execute(f"set pandas_analyze_sample = {len(frame) + 1}")
    with database.registered(frame) as select:
        database.keep(table, select)

    fields = []
    for column in database.columns(f"from {table}"):
        if about.readstat_variable_types[column.name] == "string":
            text = without_null_texts(trimmed(f"cast({column.quoted} as varchar)"), options)
            fields.append(Field(Column(column.name, "VARCHAR"), f"nfc_normalize({text})"))
        elif column.is_number():
            shown_as = about.original_variable_types.get(column.name) or ""
            value = f"cast({column.quoted} as double)"
            if about.readstat_variable_types[column.name] == "float":
                # As Stata shows it: 0.1, not 0.10000000149.
                short = f"cast(cast(cast({value} as float) as varchar) as double)"
                value = f"case when {value} = floor({value}) then {value} else {short} end"
            value = without_null_numbers(value, options)
            fields.append(_number(database, table, column.name, value, shown_as, warnings))
        else:
            sql_type = "TIMESTAMP" if column.dtype.startswith("TIMESTAMP_") else column.dtype
            fields.append(Field(Column(column.name, sql_type), column.quoted))
    return fields


def _number(
    database: Database,
    table: str,
    name: str,
    value: str,
    shown_as: str,
    warnings: list[str],
) -> Field:
    """SAS and SPSS store every number as a double. Whole ones are typed as they are in CSV."""
    is_whole, least, most = database.query(
        f"select bool_and({value} = floor({value})), min({value}), max({value}) from {table}"
    ).values[0]
    if is_whole and max(-least, most) > _FIRST_INEXACT:
        warnings.append(
            f"'{name}' has numbers of over 15 digits, which this kind of file cannot hold exactly. "
            "If they are ids, get them again as text."
        )
    if not is_whole or max(-least, most) >= 2**63:
        return Field(Column(name, "DOUBLE"), value)
    value = f"cast({value} as bigint)"
    if (padded := _PADDED.fullmatch(shown_as)) and least >= 0:
        return Field(
            Column(name, "VARCHAR"), f"printf('%0{int(padded[1] or padded[2])}d', {value})"
        )
    return Field(Column(name, "BIGINT"), value)
