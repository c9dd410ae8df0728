"""Reads SAS, Stata and SPSS files."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from pyengine._engines.database import Database
from pyengine._engines.names import Column, literal
from pyengine._errors import DuckdeckError
from pyengine._files import calendars, transport
from pyengine._files.date_formats import Count, count_under
from pyengine._files.formats import ending_of, library
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import (
    is_among_numbers,
    trimmed,
    unless,
    without_null_numbers,
    without_null_texts,
)
from pyengine._files.table import Field

_PARSERS = {
    ".sas7bdat": "sas7bdat",
    ".xpt": "xport",
    ".dta": "dta",
    ".sav": "sav/zsav",
    ".zsav": "sav/zsav",
    ".por": "por",
}
# Formats that show a number with leading zeros: SAS's Z5., SPSS's N5 and Stata's %05.0f.
_PADDED = re.compile(r"[ZN]([0-9]+)(?:\.0?)?|%0([0-9]+)\.0[fg]")
_FIRST_INEXACT = 2**53
# Under an SPSS date format, a code of fewer seconds than this was typed as a number, such as 99.
_FIRST_DATE_CODE = 10**9


def _parse(path: Path, options: ReadOptions) -> tuple[Any, Any]:
    """The stored numbers, with missing codes, and what the file says of them."""
    ending = ending_of(path)
    # The public functions drop the missing codes of .xpt and .por files.
    parse = getattr(library("pyreadstat", path)._readstat_parser, "parser_entry_point", None)
    if parse is None:
        raise DuckdeckError(f"{path} needs a later pyreadstat. Run: pip install -U pyreadstat")
    source = transport.member_of(path, options) if ending == ".xpt" else str(path)
    settings = {"encoding": options.encoding, "disable_datetime_conversion": True}
    try:
        frame, about = parse(source, _PARSERS[ending], user_missing=True, **settings)
        letters = about.missing_user_values
        # After a letter in a column of integers, pyreadstat gives stray memory for a plain null.
        integers = [name for name in letters if "int" in about.readstat_variable_types[name]]
        numbers = parse(source, "dta", usecols=integers, **settings)[0] if integers else {}
    except MemoryError:
        raise
    except Exception as error:
        raise DuckdeckError(
            f"Cannot read {path}: {error}. If its text is in a code page, set "
            f"{options.spelt('encoding', 'cp1252')} or the like; otherwise copy it again."
        ) from None
    if len({name.lower() for name in frame.columns}) < len(frame.columns):
        raise DuckdeckError(f"{path} has columns whose names differ only in case. Rename one.")
    columns = {}
    for n, name in enumerate(frame.columns):
        values = frame[name]
        if name in letters:
            is_letter = values.isin(letters[name])
            columns[f"letter_{n}"] = values.where(is_letter)
            values = numbers.get(name, values.mask(is_letter))
        is_text = about.readstat_variable_types[name] == "string"
        columns[f"value_{n}"] = values if is_text else values.astype(float)
    return type(frame)(columns, copy=False), about


def read_statistical(
    database: Database, path: Path, options: ReadOptions, warnings: list[str], table: str
) -> list[Field]:
    """Copies the rows into the temporary `table`. Values come as their codes, not their labels."""
    frame, about = _parse(path, options)
    if ending_of(path) == ".xpt" and transport.is_cut_short(path):
        warnings.append("It ends inside a record, so rows may be lost. Copy it again.")
    # Otherwise a column of objects would get its type from a sample of its values.
    database.execute(f"set pandas_analyze_sample = {len(frame) + 1}")
    with database.registered(frame) as select:
        database.keep(table, select)
    variables = _Variables(database, table, path, about, options, warnings)
    return [variables.field(n, name) for n, name in enumerate(about.column_names)]


class _Variables:
    def __init__(
        self,
        database: Database,
        table: str,
        path: Path,
        about: Any,
        options: ReadOptions,
        warnings: list[str],
    ) -> None:
        self._database = database
        self._table = table
        self._path = path
        self._about = about
        self._options = options
        self._warnings = warnings

    def field(self, n: int, name: str) -> Field:
        about = self._about
        ranges = [(each["lo"], each["hi"]) for each in about.missing_ranges.get(name, [])]
        stored_type = about.readstat_variable_types[name]
        shown_as = about.original_variable_types.get(name) or ""
        count = count_under(shown_as, ending_of(self._path))
        if stored_type == "string":
            stored = f"cast(value_{n} as varchar)"
            text = f"nfc_normalize({trimmed(stored)})"
        else:
            stored = f"value_{n}"
            if stored_type == "float":
                # As Stata shows it: 0.1, not 0.10000000149.
                short = f"cast(cast(cast({stored} as float) as varchar) as double)"
                stored = f"(case when {stored} = floor({stored}) then {stored} else {short} end)"
            text = f"regexp_replace(cast({stored} as varchar), '[.]0$', '')"
        value, code = stored, None
        if ranges:
            is_code = _is_within(stored, ranges)
            if count and stored_type != "string":
                day = f"cast(try({calendars.as_timestamp(stored, count)}) as varchar)"
                day = f"replace({day}, ' 00:00:00', '')"
                text = f"coalesce(case when {stored} > {_FIRST_DATE_CODE} then {day} end, {text})"
            value = f"(case when not ({is_code}) then {stored} end)"
            code = f"case when {is_code} then nullif({text}, '') end"
        elif name in about.missing_user_values:
            code = f"('.' || letter_{n})"
            text = f"coalesce({code}, {text})"

        if stored_type == "string":
            value = without_null_texts(trimmed(value), self._options)
            field = Field(Column(name, "VARCHAR"), f"nfc_normalize({value})")
        elif count:
            field = self._counted(name, value, count, shown_as)
        else:
            field = self._number(name, value, shown_as)
        labels = {
            _spelt(each, stored_type, count): label
            for each, label in about.variable_value_labels.get(name, {}).items()
        }
        return replace(field, stored=text, code=code, labels=labels, declares_codes=bool(ranges))

    def _counted(self, name: str, stored: str, count: Count, shown_as: str) -> Field:
        options, database, table = self._options, self._database, self._table
        is_duration = count.shows in ("time", "clock", "elapsed")
        in_seconds = calendars.in_seconds(stored, count)
        if options.is_declared_number(name):
            return self._number(name, in_seconds if is_duration else stored)
        declares = bool(self._about.missing_ranges)
        kept = [c for c in options.codes_for(name) if not declares or options.names_code(name, c)]
        is_mark = is_among_numbers(stored, [*options.null_values, *kept])
        number = unless(is_mark, stored)
        if (ending := ending_of(self._path)) in (".sas7bdat", ".xpt") and (
            count.shows not in ("time", "elapsed")
        ):
            is_by_sas = ending == ".sas7bdat" or not transport.is_by_readstat(self._path)
            moment = calendars.from_sas_calendar(database, table, number, count, is_by_sas)
        else:
            moment = number
        sql_type = calendars.type_of(database, table, moment, count)
        confirm = f"set {options.as_type(name, 'double')}"
        if sql_type == "INTERVAL":
            self._warnings.append(
                f"'{name}' holds durations ({shown_as}), which are read as seconds. "
                f"To confirm it, {confirm}."
            )
            return self._number(name, calendars.in_seconds(number, count))
        if sql_type is None:
            stray = database.value(f"select arg_max({number}, abs({number})) from {table}")
            self._warnings.append(
                f"'{name}' has the date format {shown_as}, but {stray:.15g} is no date of the "
                f"years 1 to 9999, so the column is read as the stored numbers. If that one means "
                f"missing, set {options.spelt('null_values', f'{stray:.15g}')}; if not, {confirm}."
            )
            return self._number(name, stored)
        is_null = is_among_numbers(stored, options.null_values)
        if options.null_values and (nulls := database.count(f"{table} where {is_null}")):
            self._warnings.append(
                f"{nulls:,} date(s) or time(s) of '{name}' are null, since the number that is "
                f"stored for them is in {options.label('null_values')}."
            )
        value = f"cast({calendars.as_timestamp(moment, count)} as {sql_type})"
        return Field(Column(name, sql_type), value)

    def _number(self, name: str, stored: str, shown_as: str = "") -> Field:
        """SAS and SPSS store every number as a double. Whole ones are typed as they are in CSV."""
        value = without_null_numbers(stored, self._options)
        is_whole, least, most = self._database.query(
            f"select bool_and(x = floor(x)), min(x), max(x) "
            f"from (select {value} as x from {self._table})"
        ).values[0]
        if shown_as.startswith(("%tb", "%-tb")) and not self._options.is_declared_number(name):
            self._warnings.append(
                f"'{name}' counts the days of a business calendar ({shown_as}), which is not in "
                "the file, so it is read as numbers. For dates, convert it in Stata with dofb()."
            )
        if is_whole and max(-least, most) > _FIRST_INEXACT:
            self._warnings.append(
                f"'{name}' has numbers of over 15 digits, which this kind of file cannot hold "
                "exactly. If they are ids, get them again as text."
            )
        if not is_whole or max(-least, most) >= 2**63:
            return Field(Column(name, "DOUBLE"), value)
        value = f"cast({value} as bigint)"
        if (padded := _PADDED.fullmatch(shown_as)) and least >= 0:
            return Field(
                Column(name, "VARCHAR"), f"printf('%0{int(padded[1] or padded[2])}d', {value})"
            )
        return Field(Column(name, "BIGINT"), value)


def _is_within(value: str, ranges: list[tuple[object, object]]) -> str:
    """A plain list where it can be, since a survey may have thousands of such columns."""
    single = ", ".join(literal(low) for low, high in ranges if low == high)
    tests = [f"{value} between {literal(a)} and {literal(b)}" for a, b in ranges if a != b]
    return " or ".join([*tests, f"{value} in ({single})"] if single else tests)


def _spelt(labelled: str | float, stored_type: str, count: Count | None) -> str:
    """A value that has a label, as a code is spelt."""
    if isinstance(labelled, str):
        return labelled.strip() if stored_type == "string" else f".{labelled}"
    if count and labelled > _FIRST_DATE_CODE:
        with suppress(OverflowError):
            moment = datetime.fromisoformat(count.origin) + timedelta(seconds=labelled)
            return str(moment).removesuffix(" 00:00:00")
    return str(labelled).removesuffix(".0")
