"""The ways to write a number, a date or a missing value, as SQL over a text."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from enum import IntFlag, auto

from pyengine._engines.names import Column, literal
from pyengine._files.options import ReadOptions

# The digits that a double is sure to keep.
DOUBLE_DIGITS = 15
# A leading zero marks a code, so it is in no pattern for a number.
WHOLE = r"[-+]?(0|[1-9][0-9]*)"
# How R, SAS, Stata, Excel and databases write a missing number.
MISSING_MARK = r"(?i)<?na>?|#?n/a|n\.a\.|nan|#null!|null|none|\\n|\.[a-z_]?"
# SAS's and Stata's special missing values.
LETTER_CODE = r"\.[A-Za-z_]"
CURRENCY = "[$€£¥]"
_SPACE = r"[ \x{a0}\x{202f}\x{2009}]"
_MINUS = r"[-\x{2212}]"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
ISO_TIMESTAMP = _DATE + r"([ T][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?)?"
# Only years of four digits: 03/04/05 can be read too many ways.
LOCAL_DATE = r"[0-9]{1,2}[-/. ]?([0-9]{1,2}[-/.]|[A-Za-z]{3}[- ]?)[0-9]{4}|[0-9]{4}/[0-9]+/[0-9]+"
DATE_FORMATS = (
    *("%m/%d/%Y", "%d/%m/%Y", "%m-%d-%Y", "%d-%m-%Y", "%d.%m.%Y"),
    *("%Y/%m/%d", "%d %b %Y", "%d-%b-%Y", "%d%b%Y"),
)


class Reading(IntFlag):
    """What a value can be taken for. A column can be taken for what all of its values can."""

    DIGITS = auto()
    WHOLE = auto()
    PLAIN = auto()
    # A number of any spelling, if this is the decimal mark.
    WITH_POINT = auto()
    WITH_COMMA = auto()
    HAS_NO_POINT = auto()
    HAS_NO_COMMA = auto()
    BOOLEAN = auto()
    DATE = auto()
    TIMESTAMP = auto()
    LOCAL_DATE = auto()


NUMBER_WITH = {".": Reading.WITH_POINT, ",": Reading.WITH_COMMA}


def matches(text: str, pattern: str) -> str:
    return f"regexp_full_match({text}, {literal(pattern)})"


def _plain_number(mark: str) -> str:
    return rf"[-+]?((0|[1-9][0-9]*)([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?"


def _any_number(mark: str) -> str:
    separators = ("[,]" if mark == "." else "[.]", _SPACE, r"['\x{2019}]")
    groups = "|".join(f"({separator}[0-9]{{3}})+" for separator in separators)
    digits = rf"((0|[1-9][0-9]*|[1-9][0-9]{{0,2}}({groups}))([{mark}][0-9]+)?|[{mark}][0-9]+)"
    before, after = f"({CURRENCY}{_SPACE}*)?", f"({_SPACE}*{CURRENCY})?"
    signed = (
        f"({_MINUS}|[+])?{before}{digits}|{before}{_MINUS}{digits}|{before}{digits}{_MINUS}"
        rf"|\({before}{digits}{after}\)|{before}\({digits}\)"
    )
    return f"{_plain_number(mark)}|({signed}){after}"


def trimmed(text: str) -> str:
    """The plain trim takes every kind of space but no tab, and is five times as quick."""
    blanks = f"{literal(' ' + chr(0xA0))} || chr(9) || chr(13)"
    has_controls = f"contains({text}, chr(9)) or contains({text}, chr(13))"
    return f"trim(case when {has_controls} then trim({text}, {blanks}) else {text} end)"


def without_null_texts(text: str, options: ReadOptions) -> str:
    """Null if it is empty or one of the user's null_values."""
    marks = ", ".join(map(literal, ("", *options.null_values)))
    return f"case when {text} not in ({marks}) then {text} end"


def without_null_numbers(number: str, options: ReadOptions) -> str:
    """Null for a number that is one of the user's null_values: -99 stands for -99.00 too."""
    return unless(is_among_numbers(number, options.null_values, options.decimal_mark), number)


def unless(condition: str, value: str) -> str:
    return value if condition == "false" else f"(case when {condition} then null else {value} end)"


def _is_in(value: str, marks: Sequence[str]) -> str:
    return f"({value} in ({', '.join(marks)}))" if marks else "false"


def is_among_numbers(
    number: str, marks: Sequence[str], decimal_mark: str | None = None, sql_type: str = "double"
) -> str:
    numbers = [
        f"try_cast({literal(mark.replace(',', '.'))} as {sql_type})"
        for mark in marks
        if re.fullmatch(_plain_number(decimal_mark or "."), mark)
        and (sql_type != "double" or len(mark) <= DOUBLE_DIGITS)
    ]
    return _is_in(f"try_cast({number} as {sql_type})", numbers)


def is_spelt_as(text: str, codes: Sequence[str]) -> str:
    """SAS's .A is .a, and a file that stores 97.0 calls it 97."""
    spellings = list(codes)
    for code in codes:
        if re.fullmatch(LETTER_CODE, code):
            spellings.append(code.swapcase())
        elif whole := re.fullmatch(f"({WHOLE})[.]0+", code):
            spellings.append(whole[1])
    return _is_in(text, [literal(each) for each in spellings])


def is_among(value: str, column: Column, marks: Sequence[str], options: ReadOptions) -> str:
    """Whether a value of this column equals one of the marks, however each is spelt."""
    if column.is_number():
        exact = column.dtype if column.is_float() else "decimal(38, 12)"
        return is_among_numbers(value, marks, options.decimal_mark, exact)
    if column.is_string():
        return _is_in(value, [literal(mark) for mark in marks])
    if column.dtype == "TIME":
        times = [f"try_cast({literal(mark)} as time)" for mark in marks if ":" in mark]
        return _is_in(value, times)
    if not has_dates(column):
        return "false"
    # A day stands for any time on it, and a second for any part of it.
    tests = [
        f"date_trunc('{unit}', cast({value} as timestamp)) = timestamp '{moment}'"
        for mark in marks
        if (moment := _moment(mark, options))
        for unit in ["microsecond" if moment.microsecond else "second" if ":" in mark else "day"]
    ]
    return f"({' or '.join(tests)})" if tests else "false"


def has_dates(column: Column) -> bool:
    return column.dtype.startswith(("DATE", "TIMESTAMP")) and not column.dtype.endswith("]")


def _moment(mark: str, options: ReadOptions) -> datetime | None:
    """None unless there is just one way to read it."""
    if re.fullmatch(ISO_TIMESTAMP, mark):
        with suppress(ValueError):
            return datetime.fromisoformat(mark)
    found = set()
    for pattern in [options.date_format] if options.date_format else DATE_FORMATS:
        with suppress(ValueError, re.error):
            found.add(datetime.strptime(mark, pattern))
    return found.pop() if len(found) == 1 else None


def is_missing_mark(value: str) -> str:
    return matches(value, MISSING_MARK)


def unless_missing(value: str) -> str:
    return f"case when not {is_missing_mark(value)} then {value} end"


def readings(value: str) -> str:
    """The value's Reading, or null if it is missing. The commonest spellings are tried first."""

    def flag(condition: str, reading: Reading) -> str:
        return f"case when {condition} then {int(reading)} else 0 end"

    def fits(pattern: str, sql_type: str) -> str:
        return f"{matches(value, pattern)} and try_cast({value} as {sql_type}) is not null"

    bare = Reading.HAS_NO_POINT | Reading.HAS_NO_COMMA
    whole = Reading.WHOLE | Reading.PLAIN | Reading.WITH_POINT | Reading.WITH_COMMA | bare
    fraction = Reading.PLAIN | Reading.WITH_POINT | Reading.HAS_NO_COMMA
    tests = {
        Reading.DIGITS: matches(value, "[0-9]+"),
        Reading.WHOLE: matches(value, WHOLE),
        Reading.PLAIN: matches(value, _plain_number(".")),
        **{reading: matches(value, _any_number(mark)) for mark, reading in NUMBER_WITH.items()},
        Reading.HAS_NO_POINT: f"not contains({value}, '.')",
        Reading.HAS_NO_COMMA: f"not contains({value}, ',')",
        Reading.DATE: fits(_DATE, "date"),
        Reading.TIMESTAMP: fits(ISO_TIMESTAMP, "timestamp"),
        Reading.LOCAL_DATE: matches(value, LOCAL_DATE),
    }
    return f"""case
        when {value} is null then null
        when {matches(value, "0|[1-9][0-9]*")} then {int(whole | Reading.DIGITS)}
        when {matches(value, "-?(0|[1-9][0-9]*)[.]([0-9]{1,2}|[0-9]{4,})")} then {int(fraction)}
        when {is_missing_mark(value)} then null
        when {matches(value, "(?s)[A-Za-z].*")}
            then {flag(f"lower({value}) in ('true', 'false')", Reading.BOOLEAN)}
        else {" + ".join(flag(test, reading) for reading, test in tests.items())} end"""


def as_plain_number(value: str, mark: str) -> str:
    """($1,200.50) as -1200.50. The value must have the Reading for this mark."""
    is_negative = f"regexp_matches({value}, {literal(f'[(]|{_MINUS}')})"
    return f"""replace(case
        when {matches(value, _plain_number(mark))} then {value}
        else case when {is_negative} then '-' else '' end
            || regexp_replace({value}, '[^0-9{mark}]', '', 'g') end, '{mark}', '.')"""
