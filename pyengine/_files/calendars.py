"""Turns the counts that SAS, Stata and SPSS store into dates and times, in SQL."""

from datetime import date

from pyengine._engines.database import Database
from pyengine._files.date_formats import Count

DAY = 86_400
# A clock that has run for longer than this is showing the time of a timestamp.
LONGEST_DURATION = 365 * DAY
_MONTHS = {"month": 1, "quarter": 3, "half": 6}
_ORIGIN = date(1960, 1, 1)
_LAST_DAY = (date.max - _ORIGIN).days
# The days that began after a leap second.
_AFTER_LEAP_SECONDS = sorted(
    [date(year, 1, 1) for year in (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009)]
    + [date(year, 7, 1) for year in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997)]
    + [date(2012, 7, 1), date(2015, 7, 1), date(2017, 1, 1)]
)


def in_seconds(number: str, count: Count) -> str:
    return f"({number} / 1000)" if count.unit.startswith("ms") else number


def as_timestamp(number: str, count: Count) -> str:
    """A period is its first day."""
    origin = f"timestamp '{count.origin}'"
    if count.unit in _MONTHS:
        return f"({origin} + to_months(cast(floor({number}) as int) * {_MONTHS[count.unit]}))"
    if count.unit == "week":
        # Each of Stata's years has 52 weeks from 1 January, and the last is the longer for it.
        years = f"cast(floor({number} / 52) as int)"
        days = f"7 * (cast(floor({number}) as int) - 52 * {years})"
        return f"({origin} + to_years({years}) + to_days({days}))"
    if count.unit == "day":
        return f"({origin} + to_days(cast(floor({number}) as int)))"
    if count.unit == "ms with leaps":
        number = f"({number} - 1000 * {_passed(number, _leap_seconds())})"
    # By way of its shortest spelling, so that 59.999 does not become 59.998993.
    seconds = f"cast(cast({in_seconds(number, count)} as varchar) as decimal(18, 6))"
    moment = f"({origin} + to_microseconds(cast({seconds} * 1000000::hugeint as bigint)))"
    # A double rounds the last instant of 9999 up.
    return f"({moment} - to_microseconds(({moment} = timestamp '10000-01-01')::int))"


def _leap_seconds() -> list[int]:
    """When each began, on a clock that counts them."""
    return [((day - _ORIGIN).days * DAY + n) * 1000 for n, day in enumerate(_AFTER_LEAP_SECONDS)]


def _passed(number: str, limits: list[int]) -> str:
    steps = [f"when {number} >= {limit} then {n}" for n, limit in enumerate(limits, start=1)]
    return f"(case {' '.join(reversed(steps))} else 0 end)"


def from_sas_calendar(
    database: Database, table: str, number: str, count: Count, is_by_sas: bool
) -> str:
    """SAS has no 29 February in 4000 or 8000. Other programs that write its files do."""
    day = 1 if count.unit == "day" else DAY
    last = database.value(
        f"select max(floor({number} / {day})) from {table} where {number} < {(_LAST_DAY + 1) * day}"
    )
    # 31 December 9999 is a common stand-in for "never", and shows which calendar it is.
    if not {_LAST_DAY - 2: True, _LAST_DAY: False}.get(last, is_by_sas):
        return number
    skipped = [(date(year, 2, 29) - _ORIGIN).days - n for n, year in enumerate((4000, 8000))]
    return f"({number} + {day} * {_passed(number, [each * day for each in skipped])})"


def type_of(database: Database, table: str, number: str, count: Count) -> str | None:
    """The type that holds every value: INTERVAL for durations, and none if some are no dates."""
    seconds, moment = in_seconds(number, count), f"try({as_timestamp(number, count)})"
    least, most, strays, has_times = database.query(
        f"""
        select
            min(seconds), max(seconds),
            count(seconds) - count(*) filter (where year(moment) between 1 and 9999),
            bool_or(moment != cast(moment as date))
        from (select {seconds} as seconds, {moment} as moment from {table})
        """
    ).values[0]
    least, most = least or 0, most or 0
    if count.shows in ("time", "clock") and least >= 0 and round(most, 6) < DAY:
        return "TIME"
    is_short = max(-least, most) < LONGEST_DURATION
    if count.shows in ("time", "elapsed") or (count.shows == "clock" and is_short):
        return "INTERVAL"
    if strays:
        return None
    return "DATE" if count.shows == "date" and not has_times else "TIMESTAMP"
