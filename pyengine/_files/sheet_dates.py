"""Excel's dates, times and durations, which are all counts of days."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import PurePath

from pyengine._files.calendars import DAY, LONGEST_DURATION
from pyengine._files.formats import library

# Excel builds these in for East Asian and Thai dates and times, and a file gives only the number.
_LOCAL_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LITERALS = re.compile(r'".*?"|\[.*?\]|[\\_].')


@dataclass(frozen=True)
class Duration:
    seconds: float

    @property
    def is_time_of_day(self) -> bool:
        return 0 <= self.seconds < DAY

    def __str__(self) -> str:
        return (datetime.min + timedelta(seconds=self.seconds)).time().isoformat()


def format_of_cell(format_id: int, number_format: str | None) -> str:
    is_unnamed = format_id in _LOCAL_FORMATS and number_format in (None, "", "General")
    return "h:mm" if is_unnamed else number_format or ""


@cache
def _shows(number_format: str) -> str | None:
    numbers = library("openpyxl.styles.numbers", PurePath("A workbook"))
    if numbers.is_timedelta_format(number_format):
        return "elapsed"
    if not numbers.is_date_format(number_format):
        return None
    parts = _LITERALS.sub("", number_format).lower()
    return "clock" if re.search("[hs]", parts) and not re.search("[dy]|mmm", parts) else "date"


def as_shown(days: float, number_format: str, epoch: datetime) -> object:
    """The number itself, if its format is no date's or no date has that number."""
    shows = _shows(number_format)
    if shows is None or (shows == "date" and days == 0 and epoch.year != 1904):
        return days
    seconds = round(days * DAY, 3)
    if shows == "elapsed" or (shows == "clock" and abs(seconds) < LONGEST_DURATION) or 0 < days < 1:
        return Duration(seconds)
    # Excel counts a 29 February in 1900.
    is_early = epoch.year != 1904 and 0 < days < 60
    try:
        return epoch + timedelta(days=days // 1 + is_early, seconds=round(days % 1 * DAY, 3))
    except OverflowError:
        return days
