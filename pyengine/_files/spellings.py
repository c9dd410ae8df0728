"""The ways to write a number, a date or a missing value, as SQL over a text."""

import re
from enum import IntFlag, auto

from pyengine._engines.names import literal
from pyengine._files.options import ReadOptions

# The digits that a double is sure to keep.
DOUBLE_DIGITS = 15
# A leading zero marks a code, so it is in no pattern for a number.
WHOLE = r"[-+]?(0|[1-9][0-9]*)"
# How R, SAS, Stata, Excel and databases write a missing number.
MISSING_MARK = r"(?i)<?na>?|#?n/a|n\.a\.|nan|#null!|null|none|\\n|\.[a-z_]?"
CURRENCY = "[$€£¥]"
_SPACE = r"[ \x{a0}\x{202f}\x{2009}]"
_MINUS = r"[-\x{2212}]"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIMESTAMP = _DATE + r"([ T][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?)?"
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


def without_null_numbers(number: str, options: ReadOptions, sql_type: str = "double") -> str:
    """Null for a number that is one of the user's null_values: -99 stands for -99.00 too."""
    marks = [
        f"try_cast({literal(mark.replace(',', '.'))} as {sql_type})"
        for mark in options.null_values
        if re.fullmatch(_plain_number(options.decimal_mark or "."), mark)
        and (sql_type != "double" or len(mark) <= DOUBLE_DIGITS)
    ]
    is_mark = f"try_cast({number} as {sql_type}) in ({', '.join(marks)})"
    return f"case when {is_mark} then null else {number} end" if marks else number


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
        Reading.TIMESTAMP: fits(_TIMESTAMP, "timestamp"),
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
