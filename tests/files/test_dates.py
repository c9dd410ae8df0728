"""Dates, times, periods and durations, which SAS, Stata, SPSS and Excel all store as counts."""

from datetime import date, datetime, time, timedelta

import duckdb
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from files.office import statistical

MOMENT = datetime(2024, 2, 29, 14, 30, 5, 250_000)
DAY = MOMENT.date()
SAS_DAYS = (DAY - date(1960, 1, 1)).days
SAS_SECONDS = (MOMENT - datetime(1960, 1, 1)).total_seconds()
SPSS_SECONDS = (MOMENT - datetime(1582, 10, 14)).total_seconds()
SPSS_DAY = (DAY - date(1582, 10, 14)).days * 86_400


@pytest.fixture
def shown(read, tmp_path):
    """Reads the same numbers under each format."""

    def run(ending, formats, numbers, **options):
        formats = {f"x{n}": each for n, each in enumerate(formats.split())}
        columns = {name: pd.Series(numbers, dtype=float) for name in formats}
        path = statistical(tmp_path / f"a.{ending}", columns, variable_format=formats)
        return read(path, **options)

    return run


def column(found):
    """The values, which must be the same under every format."""
    assert all(len(set(row)) == 1 for row in found.rows), found.rows
    return [row[0] for row in found.rows]


@pytest.mark.parametrize(
    ("ending", "formats", "number", "value"),
    [
        (
            "xpt",
            "DATE9. date7. MONYY7. YYQ6. YYQRD8. YYMMN6. YYMMDDC10. MMYYS7. YYMON7. YEAR4. QTR1. "
            "WEEKU5. WORDDATX18. JULIAN7. DOWNAME9. E8601DA10. NLDATEYM20. EURDFDE9. DEUDFMY7.",
            SAS_DAYS,
            DAY,
        ),
        (
            "xpt",
            "DATETIME22.2 DTDATE9. DTMONYY7. DTYEAR4. DTYYQC6. DTWKDATX29. E8601DN10. B8601DN8. "
            "E8601DZ25. NLDATM30. EURDFDT18. TOD8. TIMEAMPM11.",
            SAS_SECONDS,
            MOMENT,
        ),
        ("xpt", "TIME8. HHMM5. TOD8. E8601TM8. E8601LZ14. NLTIME8.", 52_200, time(14, 30)),
        ("xpt", "BEST12. COMMA9. YEARS4. DATEFMT. TIMES.", 5, 5),
        ("sav", "DATE11 ADATE10 JDATE7 SDATE10 QYR8 MOYR8 WKYR10", SPSS_DAY, DAY),
        ("sav", "DATETIME23.2 YMDHMS22.2 DATE11", SPSS_SECONDS, MOMENT),
        ("sav", "TIME8 DTIME11", 52_200, time(14, 30)),
        ("sav", "WKDAY9 MONTH9 F8.2", 5, 5),
        ("dta", "%td %-td %d %tdDD/NN/CCYY %tdMon_YY %dD_m_Y", SAS_DAYS, DAY),
        ("dta", "%tc %tcDDmonCCYY %tcCCYY.NN.DD_HH:MM %tcHH:MM", SAS_SECONDS * 1000, MOMENT),
        ("dta", "%tcHH:MM %tcHH:MM:SS.sss %tchh:MM_am", 52_200_000, time(14, 30)),
        ("dta", "%ty %tg %9.0g", 2024, 2024),
    ],
)
def test_a_count_is_what_its_format_says(shown, ending, formats, number, value):
    found = shown(ending, formats, [number, None])
    assert (column(found), found.said) == ([value, None], "")


@pytest.mark.parametrize("period", ["%tw", "%tm", "%tq", "%th", "%tmCCYY-NN"])
def test_a_stata_period_is_its_first_day_as_in_pandas(shown, tmp_path, period):
    found = shown("dta", period, range(-110, 110))
    assert column(found) == list(pd.read_stata(tmp_path / "a.dta").x0.dt.date)
    assert column(shown("dta", period, [7], column_types={"x0": "int"})) == [7]


def test_leap_seconds_are_taken_out(shown):
    # TAI was 10 s ahead of UTC in 1972, 32 s in 1999 and 37 s from 2017.
    leaps = {
        datetime(1972, 6, 30, 23, 59, 59): 0,
        datetime(1972, 7, 1): 1,
        datetime(1999, 1, 1): 22,
        datetime(2016, 12, 31, 23, 59, 59): 26,
        datetime(2017, 1, 1): 27,
    }
    counts = [1000 * ((at - datetime(1960, 1, 1)).total_seconds() + n) for at, n in leaps.items()]
    assert column(shown("dta", "%tC %tCDDmonCCYY_HH:MM", counts)) == list(leaps)


@pytest.mark.parametrize("seconds", [138_600, -90, 86_400])
@pytest.mark.parametrize(
    ("ending", "formats", "unit"),
    [
        ("xpt", "TIME10. HHMM7. HOUR5. MMSS8. TOD8.", 1),
        ("sav", "TIME9 DTIME12 MTIME8", 1),
        ("dta", "%tcHH:MM:SS", 1000),
    ],
)
def test_a_duration_is_its_seconds(shown, ending, formats, unit, seconds):
    found = shown(ending, formats, [seconds * unit, 60 * unit])
    assert column(found) == [seconds, 60]
    assert "'x0' holds durations" in found.said


def test_a_declared_number_gives_seconds_whatever_the_values(shown):
    found = shown("xpt", "TIME8.", [60], column_types={"x0": "double"})
    assert (found.rows, found.said) == ([(60,)], "")


def test_the_last_day_of_9999(shown, read, tmp_path):
    # SAS's own counts are two days short, since it has no leap day in 4000 or 8000.
    for last in (2_936_547, 2_936_549):
        assert column(shown("xpt", "DATE9.", [last, SAS_DAYS])) == [date.max, DAY]
        found = shown("xpt", "DATETIME22.3 DTDATE9.", [last * 86_400 + 86_399.999])
        assert column(found) == [datetime(9999, 12, 31, 23, 59, 59, 999_000)]
    assert column(shown("xpt", "DATETIME26.6", [2_936_550 * 86_400])) == [datetime.max]
    assert column(shown("dta", "%td", [2_936_549])) == [date.max]
    assert column(shown("sav", "DATE11", [265_621_593_600])) == [date.max]

    first = (date(9999, 1, 1) - date(1960, 1, 1)).days
    assert column(shown("xpt", "DATE9.", [first])) == [date(9999, 1, 1)]
    shown("xpt", "DATE9.", [first - 2, 745_153, 745_154])
    by_sas = (tmp_path / "a.xpt").read_bytes().replace(b"6.06    bsd4.2", b"9.4     Linux ")
    days = [date(9999, 1, 1), date(4000, 2, 28), date(4000, 3, 1)]
    assert column(read(by_sas, "a.xpt")) == days


def test_a_count_that_is_no_date_is_named(shown):
    found = shown("xpt", "DATE9.", [SAS_DAYS, 99_999_999])
    assert column(found) == [SAS_DAYS, 99_999_999]
    assert "`null_values: [99999999]`" in found.said
    found = shown("xpt", "DATE9.", [SAS_DAYS, 99_999_999], null_values=[99_999_999])
    assert column(found) == [DAY, None]
    assert "1 date(s) or time(s) of 'x0' are null" in found.said
    assert "business calendar" in shown("dta", "%tbsimple", [3]).said


def sheet_of(path, cells, is_1904=False):
    """A column of numbers, each with its format."""
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        book.dates_1904 = is_1904
        sheet = book.add_sheet("data")
        style = lambda shown_as: xlwt.easyxf(num_format_str=shown_as)  # noqa: E731
    else:
        book = xlsxwriter.Workbook(path, {"date_1904": is_1904})
        sheet = book.add_worksheet()
        style = lambda shown_as: book.add_format({"num_format": shown_as})  # noqa: E731
    sheet.write(0, 0, "x")
    for line, (number, shown_as) in enumerate(cells, start=1):
        sheet.write(line, 0, number, style(shown_as))
    book.save(path) if path.suffix == ".xls" else book.close()
    return path


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("cells", "values", "said"),
    [
        ([(38.5 / 24, "[h]:mm"), (0.25, "h:mm")], [138_600, 21_600], "Column A holds durations"),
        ([(38.5 / 24, "h:mm"), (-0.5, "[mm]:ss")], [138_600, -43_200], "Column A holds durations"),
        ([(14.5 / 24, "h:mm AM/PM"), (0, "[h]:mm")], ["14:30:00", "00:00:00"], ""),
        ([(45_351, "mmm-yy"), (2_958_465, "d/m/yyyy")], [DAY, date.max], ""),
        (
            [(45_351.5, "h:mm"), (59, "d-mmm")],
            [datetime(2024, 2, 29, 12), datetime(1900, 2, 28)],
            "",
        ),
        (
            [(45_351, "d-mmm"), (0, "d-mmm")],
            ["2024-02-29", "0"],
            "mixes dates with values like '0'",
        ),
    ],
)
def test_excel(read, tmp_path, ending, cells, values, said):
    found = read(sheet_of(tmp_path / f"a.{ending}", cells))
    assert column(found) == values
    assert said in found.said if said else not found.said


def test_excels_other_calendar_and_its_local_formats(read, tmp_path):
    for name in ("a.xlsx", "a.xls"):
        path = sheet_of(tmp_path / name, [(0, "d-mmm"), (45_351, "d-mmm")], is_1904=True)
        assert column(read(path)) == [date(1904, 1, 1), DAY + timedelta(1462)]
    assert column(read(sheet_of(tmp_path / "a.xlsx", [(45_351, 31)]))) == [DAY]


@pytest.mark.parametrize("mark", ["9999-12-31", date.max, "31DEC9999", "12/31/9999"])
def test_null_values_hold_in_dates(read, shown, tmp_path, mark):
    options = {"null_values": [mark]}
    duckdb.execute(
        f"copy (select unnest(?) as x) to '{tmp_path}/a.parquet'", [[MOMENT, datetime.max]]
    )
    sheet = sheet_of(tmp_path / "a.xlsx", [(45_351, "d-mmm"), (2_958_465, "d-mmm")])
    for found, value in [
        (shown("xpt", "DATE9.", [SAS_DAYS, 2_936_547], **options), DAY),
        (shown("dta", "%tc", [SAS_SECONDS * 1000, 253_717_919_999_000], **options), MOMENT),
        (shown("sav", "DATE11", [SPSS_DAY, 265_621_593_600], **options), DAY),
        (read(tmp_path / "a.parquet", **options), MOMENT),
        (read(sheet, **options), DAY),
        (read("x\n29.02.2024\n31.12.9999", **options), DAY),
    ]:
        assert (column(found), found.said) == ([value, None], "")


def test_a_null_value_may_be_a_time_or_the_number_in_a_cell(read, shown, tmp_path):
    assert column(shown("sav", "TIME8", [60, 0], null_values=["00:00"])) == [time(0, 1), None]
    path = sheet_of(tmp_path / "a.xlsx", [(45_351, "d-mmm"), (-99, "d-mmm"), (0, "d-mmm")])
    assert column(read(path, null_values=[-99, 0])) == [DAY, None, None]


def test_far_dates_in_text(read):
    assert column(read("x\n29/02/2024\n01/01/0001\n31/12/9999")) == [DAY, date.min, date.max]
    assert "values like '9999-99-99'" in read("x\n2024-02-29\n9999-99-99").said
