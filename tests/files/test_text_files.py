"""One table, saved as people save it. Each form gives the same values, or says what to set."""

import gzip
import random
import re
from datetime import date, datetime
from decimal import Decimal
from unicodedata import normalize

import pytest

from pyengine import DuckdeckError

CLEAN = """id,zip,Net Income,filed,name
123456789012345671,00501,10500.5,2024-02-05,Peña
123456789012345672,94110,,2024-11-25,"Smith, ""J""; Jr"
123456789012345673,,-1200.0,,Lee
"""
TYPES = {
    "id": "BIGINT",
    "zip": "VARCHAR",
    "net income": "DOUBLE",
    "filed": "DATE",
    "name": "VARCHAR",
}
ROWS = [
    (123456789012345671, "00501", 10500.5, date(2024, 2, 5), "Peña"),
    (123456789012345672, "94110", None, date(2024, 11, 25), 'Smith, "J"; Jr'),
    (123456789012345673, None, -1200.0, None, "Lee"),
]


def separated(delimiter):
    return re.sub(",(?! )", delimiter, CLEAN)


def amounts(gain, loss, text=CLEAN):
    return text.replace("10500.5", gain).replace("-1200.0", loss)


def dates(first, second):
    return CLEAN.replace("2024-02-05", first).replace("2024-11-25", second)


SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "unicode text": separated("\t").replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip of utf-16": gzip.compress(CLEAN.encode("utf-16")),
    "mac accents": normalize("NFD", CLEAN),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "empty rows": CLEAN.replace("Peña\n", "Peña\n\n,,,,\n  \n") + ",,,,\n\n",
    "only rows of commas": CLEAN + ",,,,\n",
    "empty first line": "\n" + CLEAN,
    "trailing comma": CLEAN.replace("\n", ",\n"),
    "one space": separated(", "),
    "more spaces": separated(",   "),
    "header": CLEAN.replace("id,zip,Net Income", " ID ,Zip,NET  INCOME\xa0"),
    "pipes": separated("|"),
    "sep line": "sep=;\n" + separated(";"),
    "decimal commas": amounts("10500,5", "-1200,0", separated(";")),
    "thousands points": amounts("10.500,50 €", "-1.200 €", separated(";")),
    "thousands spaces": amounts("10\xa0500,5", "1\u202f200-", separated(";")),
    "swiss": amounts("10'500.5", "\u22121'200", separated(";")),
    "accountants": amounts('"$10,500.50 "', '"($1,200)"'),
    "sign after currency": amounts("1.05005E+04", '"$-1,200"'),
    **{mark: separated(",").replace(",,", f",{mark},") for mark in ("NA", ".", "#N/A", "NULL")},
    "month first": dates("2/5/2024", "11/25/2024"),
    "day first": dates("05/02/2024", "25/11/2024"),
    "dots": dates("5.2.2024", "25.11.2024"),
    "sas dates": dates("05FEB2024", "25NOV2024"),
}


@pytest.mark.parametrize("form", SAME)
def test_a_form_gives_the_clean_values_and_no_warning(read, form):
    found = read(SAME[form])
    assert (found.types, found.rows, found.said) == (TYPES, ROWS, "")


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (CLEAN.encode("cp1252"), "line 2: .*Peña.*`encoding: cp1252`", {"encoding": "cp1252"}),
        (CLEAN + "Total,,9300.5,,\n", "'Total'.*`footer_rows: 1`", {"footer_rows": 1}),
        (CLEAN + "Source: a survey,,,,\n", "`footer_rows: 1`", {"footer_rows": 1}),
        (CLEAN + "\nSource\nNote\n", "line 6: .*footer_rows", {"footer_rows": 2}),
        ("a,a,b,b,b\n" + CLEAN, "repeats the name 'a'.*header_row", {"header_row": 2}),
        (amounts('"10500,5"', "-1200"), "'10500,5'.*decimal_mark", {"decimal_mark": ","}),
    ],
)
def test_an_error_names_the_option_that_settles_it(read, content, message, options):
    with pytest.raises(DuckdeckError, match=message):
        read(content)
    found = read(content, **options)
    assert (found.rows, found.said) == (ROWS, "")


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("Returns of 2024\n\n" + CLEAN, 3),
        ("Returns,,,,\n,,,,\n" + CLEAN, 3),
        ("Exported by,the office\nRows,3\n" + CLEAN, 3),
        ("Returns, all states\n" + amounts("10500,5", "-1200,0", separated(";")), 2),
    ],
)
def test_a_title_is_passed_over_with_a_warning(read, content, line):
    found = read(content)
    assert (found.types, found.rows) == (TYPES, ROWS)
    assert f"`header_row: {line}`" in found.said
    assert read(content, header_row=line).said == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,A\n1,2\n", "repeats the name"),
        ("a,,c\n1,2,3\n", "column 2 has no name"),
        ("a,b\n1,2,3\n", "line 2: there are 3 value"),
        ("a,b\nx,y\np,q,r\n", "line 3: there are 3 value"),
        ("a,b\n" + "1,2\n" * 30_000 + "1\n", "line 30,002: there are 1 value"),
        ('a,b\n1,"x\n2,y\n', "line 2: a value in quotes"),
        ("1,2.5\n3,4\n", "numbers, not columns' names"),
        ("a\n$1\n€2\n", r"both \$ and €"),
        ("a;b,c\n1;2,5\n", "may be separated by"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04", "is a workbook"),
        (b"a\n" + b"x\n" * 600_000 + b"\xf1\n", "line 600,002"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_broken_file_is_refused_with_its_line(read, content, message):
    with pytest.raises(DuckdeckError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "first", "is_warned"),
    [
        ("a,b\n1.200,1\n", 1.2, False),
        ('a,b\n"1,200",0.5\n', 1200, False),
        ('a,b\n"1,200",1\n"1,200,000",1\n', 1200, False),
        ('a,b\n"1,200",1\n', 1200, True),
        ("a;b\n1.200;0,5\n", 1200, False),
        ("a;b\n1,200;0,5\n", 1.2, False),
        ("a;b\n1.200;47.11\n", 1.2, True),
        ("a\tb\n1.200\t1\n", 1.2, True),
        ("a;b\n1.200;1\n", None, False),
        ("a;b\n1,200;1\n", None, False),
        ("a\tb\n1,200\t1\n", None, False),
        ("a;b\n12,5;47.11\n", None, False),
    ],
)
def test_the_decimal_mark_is_never_guessed_in_silence(read, content, first, is_warned):
    if first is None:
        with pytest.raises(DuckdeckError, match="decimal_mark"):
            read(content)
        return
    found = read(content)
    assert (found.rows[0][0], "decimal_mark" in found.said) == (first, is_warned)


def test_a_decimal_comma_leaves_codes_with_points_as_text(read):
    found = read("a;b;c\n12,5;47.10;1.200\n", decimal_mark=",")
    assert found.rows == [(12.5, "47.10", 1200)]


@pytest.mark.parametrize("seed", range(5))
def test_random_amounts_survive_every_spelling(read, seed):
    rng = random.Random(seed)
    cents = [rng.randrange(-(10**digits), 10**digits) for digits in range(1, 15) for _ in range(20)]
    for group, mark in ((",", "."), (".", ","), (" ", ","), ("", ",")):
        lines = []
        for amount in cents:
            text = f"{abs(Decimal(amount)) / 100:,.2f}".translate({44: group, 46: mark})
            text = rng.choice(["{}", "${}", "$ {}", "{} $"]).format(text)
            lines.append(rng.choice(["-{}", "({})"]).format(text) if amount < 0 else text)
        found = read("id;amount\n" + "".join(f"1;{line}\n" for line in lines))
        assert [row[1] for row in found.rows] == [amount / 100 for amount in cents]


def test_dates_that_read_both_ways_wait_for_a_format(read):
    content = "filed,at\n01/02/2024,20240201\n"
    found = read(content)
    assert found.rows == [("01/02/2024", 20240201)]
    assert "date_format" in found.said
    assert read(content, date_format="%d/%m/%Y").rows == [(date(2024, 2, 1), 20240201)]
    assert read(content, date_format="%Y%m%d").rows == [("01/02/2024", date(2024, 2, 1))]
    timed = read("at\n01/02/2024 13:05\n", date_format="%d/%m/%Y %H:%M")
    assert timed.rows == [(datetime(2024, 2, 1, 13, 5),)]


def test_long_numbers_keep_every_digit(read):
    assert read("id\n123456789012345671.0\n5\n").rows[0] == (Decimal("123456789012345671"),)
    assert "cuts a long id short" in read("id\n1.23457E+17\n").said


def test_null_values_and_declared_types(read):
    content = 'n,region,code,amount\n-99,NA,007,"1,200.50"\n5,EU,8,3\n'
    types = {"code": "integer", "amount": "decimal(9,2)"}
    found = read(content, null_values=[-99, "NA"], column_types=types)
    assert found.rows == [(None, None, 7, Decimal("1200.50")), (5, "EU", 8, Decimal("3.00"))]
    assert read(content, column_types={"amount": "text"}).rows[0] == (-99, "NA", "007", "1,200.50")


def test_row_labels_and_a_record_called_total(read):
    assert list(read('"","a"\n"1",5\n').types) == ["column_1", "a"]
    assert read("k,n\nTotal,5\n", footer_rows=0).rows == [("Total", 5)]


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "rot13"},
        {"encoding": "latin-99"},
        {"delimiter": ",,"},
        {"decimal_mark": "comma"},
        {"header_row": 0},
        {"footer_rows": "one"},
        {"date_format": "DMY"},
        {"null_values": [None]},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises(DuckdeckError, match=f"{next(iter(options))} must be"):
        read(CLEAN, **options)
