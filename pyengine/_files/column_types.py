"""Gives each column of text the type that all of its values fit."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyengine._engines.database import Database
from pyengine._engines.names import Column, literal, quote
from pyengine._errors import DuckdeckError, SqlError, without_excerpt
from pyengine._files import spellings
from pyengine._files.cells import Cells
from pyengine._files.decimal_marks import choose_decimal_mark
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import DOUBLE_DIGITS, NUMBER_WITH, Reading, matches, unless_missing
from pyengine._files.table import Field

_FITS_64 = "count(VALUE) = count(try_cast(VALUE as bigint))"
_MAY_HAVE_LETTER_CODES = "bool_or(starts_with(VALUE, '.') and VALUE >= '.A')"


class Typist:
    def __init__(
        self,
        database: Database,
        path: Path,
        cells: Cells,
        options: ReadOptions,
        warnings: list[str],
    ) -> None:
        self._database = database
        self._path = path
        self._cells = cells
        self._options = options
        self._warnings = warnings
        # A code to keep has no say in its column's type.
        self._text = {
            name: spellings.unless(
                spellings.is_spelt_as(quote(name), options.codes_for(name)),
                spellings.without_null_texts(quote(name), options),
            )
            for name in cells.names
        }

    def fields(self, texts: Collection[str], exact_decimals: bool) -> list[Field]:
        """`texts` are declared as text. With `exact_decimals`, fixed places make a DECIMAL."""
        found = self._aggregate(
            {name: text for name, text in self._text.items() if name not in texts},
            [f"bit_and({spellings.readings('VALUE')})", "count(VALUE)", _MAY_HAVE_LETTER_CODES],
        )
        readings = {name: Reading(bits) for name, (bits, *_) in found.items() if bits is not None}
        mark = choose_decimal_mark(
            self._path,
            readings,
            self._cells.delimiter,
            self._example,
            self._options,
            self._warnings,
        )
        fields = {name: self._as_text(name) for name in self._text}
        for name, (bits, count, _) in found.items():
            # A column of nothing but marks may be a code such as NA; an empty one is a number.
            if not count or (bits is None and self._has_kept_code(name)):
                fields[name] = self._as(name, "DOUBLE")
        dates = self._dates(readings)
        if self._cells.files > 1:
            self._warn_of_mixed_files(readings, mark, dates)
        numbers = {}
        for name, reading in readings.items():
            if name in dates:
                fields[name] = dates[name]
            elif NUMBER_WITH[mark] in reading:
                is_plain = Reading.PLAIN in reading and (mark == "." or Reading.WHOLE in reading)
                field = self._as(name, "DOUBLE") if is_plain else self._respelt(name, mark)
                value = spellings.without_null_numbers(field.value, self._options)
                numbers[name] = replace(field, value=value)
            else:
                fields[name] = self._as_other(name, reading)
        wholes = {n: numbers.pop(n) for n in list(numbers) if Reading.WHOLE in readings[n]}
        fields |= self._as_integers(wholes) | self._narrowed(numbers, exact_decimals)
        for name, field in fields.items():
            cell = quote(name)
            code = f"case when {matches(cell, spellings.LETTER_CODE)} then {cell} end"
            has_codes = name in found and found[name][2]
            fields[name] = replace(field, stored=cell, code=code if has_codes else None)
        return list(fields.values())

    def _warn_of_mixed_files(
        self, readings: dict[str, Reading], mark: str, dates: Collection[str]
    ) -> None:
        """One file's values have settled the others', which may have been saved elsewhere."""
        options = self._options
        if dates and not options.date_format:
            self._warnings.append(
                "All of the files are taken to write day and month in one order. "
                f"To confirm it, set {options.spelt('date_format', 'PATTERN')}."
            )
        bare = Reading.HAS_NO_POINT | Reading.HAS_NO_COMMA
        has_marks = any(NUMBER_WITH[mark] in r and bare not in r for r in readings.values())
        if has_marks and self._cells.delimiter != "," and not options.decimal_mark:
            self._warnings.append(
                f"All of the files are taken to have the decimal mark '{mark}'. "
                f"To confirm it, set {options.spelt('decimal_mark', repr(mark))}."
            )

    def _aggregate(
        self, values: dict[str, str], aggregates: list[str]
    ) -> dict[str, tuple[Any, ...]]:
        """The aggregates of each value, which they call VALUE, in one pass over the rows."""
        if not values:
            return {}
        inner = ", ".join(f"{value} as value_{n}" for n, value in enumerate(values.values()))
        outer = ", ".join(
            f"value_{n}".join(each.split("VALUE"))
            for n in range(len(values))
            for each in aggregates
        )
        [row] = self._database.query(
            f"select {outer} from (select {inner} from {self._cells.rows})"
        ).values
        size = len(aggregates)
        return {name: row[n * size : (n + 1) * size] for n, name in enumerate(values)}

    def _has_kept_code(self, name: str) -> bool:
        is_kept = spellings.is_spelt_as(quote(name), self._options.codes_for(name))
        return is_kept != "false" and self._aggregate({name: is_kept}, ["bool_or(VALUE)"])[name][0]

    def _example(self, name: str) -> str:
        marked = "min(VALUE) filter (where regexp_matches(VALUE, '[0-9][.,]|[.,][0-9]'))"
        return str(self._aggregate({name: self._text[name]}, [marked])[name][0])

    def _as_text(self, name: str) -> Field:
        value = f"nfc_normalize({self._text[name]})"
        return Field(Column(name, "VARCHAR"), value, self._written(name))

    def _written(self, name: str) -> str:
        return f"nfc_normalize({spellings.without_null_texts(quote(name), ReadOptions())})"

    def _as(self, name: str, sql_type: str, value: str | None = None) -> Field:
        """`value` is for a column that a cast alone cannot read."""
        column, written = Column(name, sql_type), self._written(name)
        if value is None:
            return Field(column, unless_missing(self._text[name]), written)
        return Field(column, value, f"coalesce(cast({value} as varchar), {written})")

    def _as_other(self, name: str, reading: Reading) -> Field:
        for wanted in (Reading.BOOLEAN, Reading.DATE, Reading.TIMESTAMP):
            if wanted in reading:
                return self._as(name, str(wanted.name))
        # Among codes that are all digits, NA is no code.
        return self._as(name, "VARCHAR") if Reading.DIGITS in reading else self._as_text(name)

    def _respelt(self, name: str, mark: str) -> Field:
        sign = f"nullif(regexp_extract(VALUE, {literal(spellings.CURRENCY)}), '')"
        text = self._text[name]
        least, most = self._aggregate({name: text}, [f"min({sign})", f"max({sign})"])[name]
        if least != most:
            raise DuckdeckError(
                f"{self._path}: '{name}' has amounts in both {least} and {most}. Convert them to "
                f"one currency, or set {self._options.as_text(name)}."
            )
        return self._as(name, "DOUBLE", spellings.as_plain_number(unless_missing(text), mark))

    def _as_integers(self, wholes: dict[str, Field]) -> dict[str, Field]:
        found = self._aggregate({name: field.value for name, field in wholes.items()}, [_FITS_64])
        return {
            name: replace(wholes[name], column=Column(name, "BIGINT" if fits else "VARCHAR"))
            for name, (fits,) in found.items()
        }

    def _narrowed(self, numbers: dict[str, Field], exact_decimals: bool) -> dict[str, Field]:
        point = "strpos(VALUE || '.', '.')"
        places = f"greatest(length(VALUE) - {point}, 0)"
        whole_digits = f"{point} - 1 - starts_with(VALUE, '-')::int"
        has_exponent = "contains(lower(VALUE), 'e')"
        cut_short = matches("VALUE", r"[1-9]\.[0-9]{3,5}E\+(1[1-9]|2[0-9])")
        found = self._aggregate(
            {name: field.value for name, field in numbers.items()},
            [
                f"bool_or({has_exponent})",
                f"min({places}) filter (where VALUE is not null)",
                f"max({places})",
                f"max({whole_digits}) filter (where not {has_exponent})",
                _FITS_64,
                f"min(VALUE) filter (where {cut_short})",
                f"min(VALUE) filter (where {matches('VALUE', '[0-9]{2,}[eE][0-9]+')})",
            ],
        )
        fields = {}
        for name, (exponents, fewest, most, digits, fits, shortened, code) in found.items():
            sql_type = "DOUBLE"
            if not exponents and not most:
                sql_type = "BIGINT" if fits else "VARCHAR"
            elif not exponents and exact_decimals and 2 <= fewest == most <= min(6, 17 - digits):
                sql_type = f"DECIMAL(18,{most})"
            elif (digits or 0) + (most if most <= 4 and not exponents else 0) > DOUBLE_DIGITS:
                sql_type = "VARCHAR" if exponents or digits + most > 38 else f"DECIMAL(38,{most})"
            if shortened:
                self._warnings.append(
                    f"'{name}' has numbers like {shortened}, which is how a spreadsheet cuts a "
                    "long id short. If they are ids, get the file again from where it was made."
                )
            if code:
                self._warnings.append(
                    f"'{name}' has values like {code}, which are read as powers of ten. "
                    f"If they are codes, set {self._options.as_text(name)}."
                )
            fields[name] = replace(numbers[name], column=Column(name, sql_type))
        return fields

    def _dates(self, readings: dict[str, Reading]) -> dict[str, Field]:
        """The columns that fit the given format, or exactly one of the usual ones."""
        given = self._options.date_format
        formats = [given] if given else spellings.DATE_FORMATS
        values = {
            name: unless_missing(self._text[name])
            for name, reading in readings.items()
            if given or Reading.LOCAL_DATE in reading
        }
        try:
            found = self._aggregate(values, [_all_dates(each) for each in formats])
        except SqlError as error:
            raise DuckdeckError(
                f"The date format '{given}' failed: {without_excerpt(error)}"
            ) from None
        fields = {}
        for name, results in found.items():
            fitting = [each for each, fits in zip(formats, results, strict=True) if fits]
            if len(fitting) == 1:
                has_time = any(
                    part in fitting[0] for part in ("%H", "%I", "%-H", "%-I", "%T", "%X")
                )
                sql_type = "TIMESTAMP" if has_time else "DATE"
                value = f"cast(strptime({values[name]}, {literal(fitting[0])}) as {sql_type})"
                fields[name] = self._as(name, sql_type, value)
        return fields


def _all_dates(date_format: str) -> str:
    """Spelt in full, so that 2024115 is no date under %Y%m%d, nor the year 24 one under %Y."""
    pattern = literal(date_format)
    is_long_enough = f"length(VALUE) = length(strftime(date '2000-01-01', {pattern}))"
    year = f"year(try_strptime(VALUE, {pattern}))"
    return f"""count(VALUE) = count(*) filter (
        where case when {matches("VALUE", "[0-9]+")} then {year} > 1700 and {is_long_enough}
            else {year} > 1700 or contains(VALUE, printf('%04d', {year})) end)"""
