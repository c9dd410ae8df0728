"""What the number under a SAS, Stata or SPSS format counts."""

import re
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Count:
    # A clock shows the time of day, of a time or of a whole timestamp. Elapsed time has no clock.
    shows: Literal["date", "timestamp", "time", "clock", "elapsed"]
    unit: Literal["ms", "ms with leaps", "second", "day", "week", "month", "quarter", "half"]
    origin: str = "1960-01-01"


_SPSS_ORIGIN = "1582-10-14"
_WIDTH = r"[0-9]*\.?[0-9]*"
_ISO = "(B|E|IS)8601"
_SAS = {
    r"DATE|DAY|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYQZ|MONYY|YYMON|MONTH|MONNAME"
    r"|YEAR|QTRR?|DOWNAME|WEEKDAY|(WEEK|WORD)DAT[EX]|(YY)?WEEK[UVW]|JULDAY|JULIAN|PDJUL[GI]"
    rf"|NENGO|MINGUO|H(EB)?DATE|{_ISO}DA|NLDATE[A-Z]*|[A-Z]{{3}}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)": (
        Count("date", "day")
    ),
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|WEEKV|YEAR|YYQC)"
    rf"|{_ISO}(D[NTXZ]|LX)|NLDATM[A-Z]*|[A-Z]{{3}}DFDT": Count("timestamp", "second"),
    rf"TIME|HHMM|{_ISO}(T[MXZ]|LZ)": Count("time", "second"),
    r"TOD|TIMEAMPM|NLTIME|NLTIMAP": Count("clock", "second"),
    r"HOUR|MMSS": Count("elapsed", "second"),
}
# WKDAY and MONTH hold 1 to 7 and 1 to 12, and are no counts.
_SPSS = {
    r"[AEJS]?DATE|QYR|MOYR|WKYR": Count("date", "second", _SPSS_ORIGIN),
    r"DATETIME|YMDHMS": Count("timestamp", "second", _SPSS_ORIGIN),
    r"D?TIME": Count("time", "second"),
    r"MTIME": Count("elapsed", "second"),
}
# %ty holds the year itself.
_STATA = {
    r"tc[^CYyJjNnDdqWwo]*([Hh]{2}|MM|SS)[^CYyJjNnDdqWwo]*": Count("clock", "ms"),
    r"tc.*": Count("timestamp", "ms"),
    r"tC.*": Count("timestamp", "ms with leaps"),
    r"t?d.*": Count("date", "day"),
    r"tw.*": Count("date", "week"),
    r"tm.*": Count("date", "month"),
    r"tq.*": Count("date", "quarter"),
    r"th.*": Count("date", "half"),
}


def count_under(shown_as: str, ending: str) -> Count | None:
    if ending == ".dta":
        counts = {f"%-?{pattern}": count for pattern, count in _STATA.items()}
    else:
        formats = _SAS if ending in (".sas7bdat", ".xpt") else _SPSS
        counts = {f"(?i)({pattern}){_WIDTH}": count for pattern, count in formats.items()}
    return next((each for pattern, each in counts.items() if re.fullmatch(pattern, shown_as)), None)
