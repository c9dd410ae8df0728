"""Files that hold more than one table."""

import random

import pytest
from files.office import statistical, workbook
from openpyxl.worksheet.table import Table

from pyengine import DuckdeckError

MEMBERS = {
    "PEOPLE": {"id": [1.0, 2, 3], "name": ["Ann", "Bo", "Cy"]},
    "EMPTY": {"x": []},
    "HOMES": {"rent": [10.5, 20.5]},
}


def transport(folder, version, library_header=0, members=MEMBERS):
    """Without its first three records, a file is a member."""
    first, *rest = (
        statistical(
            folder / "a.xpt", rows, table_name=name, file_format_version=version
        ).read_bytes()
        for name, rows in members.items()
    )
    return first + b"".join(each[240 - library_header :] for each in rest)


@pytest.mark.parametrize("library_header", [0, 240])
@pytest.mark.parametrize("version", [5, 8])
def test_a_member_must_be_chosen_among_several(read, tmp_path, version, library_header):
    content = transport(tmp_path, version, library_header)
    with pytest.raises(DuckdeckError, match=r"several members.*'PEOPLE', 'EMPTY', 'HOMES'.*sheet"):
        read(content, "a.xpt")
    with pytest.raises(DuckdeckError, match="Did you mean 'HOMES'"):
        read(content, "a.xpt", sheet="HOME")
    for name, columns in MEMBERS.items():
        found = read(content, "a.xpt", sheet=name.lower())
        assert (found.rows, found.said) == (list(zip(*columns.values(), strict=True)), "")


def test_a_transport_file_that_cannot_be_read_whole_says_why(read, tmp_path):
    one = transport(tmp_path, 8, members={"A_NAME_OF_OVER_8": {"x": [1.0] * 20}})
    assert len(read(one, "a.xpt", sheet="a_name_of_over_8").rows) == 20
    assert "rows may be lost" in read(one[:-20], "a.xpt").said
    with pytest.raises(DuckdeckError, match="several members called"):
        read(one + one, "a.xpt", sheet="a_name_of_over_8")
    with pytest.raises(DuckdeckError, match="PROC CPORT"):
        read(b"**COMPRESSED** " * 20, "a.xpt")


def test_a_damaged_transport_file_gives_the_first_rows_or_an_error(read, tmp_path):
    content, draw = transport(tmp_path, 5), random.Random(1)
    for _ in range(60):
        try:
            rows = read(content[: draw.randrange(len(content))], "a.xpt", sheet="HOMES").rows
        except DuckdeckError:
            continue
        assert rows == [(10.5,), (20.5,)][: len(rows)]


def test_two_tables_on_one_sheet_are_pointed_out(read, tmp_path):
    def add_tables(sheet):
        sheet.add_table(Table(displayName="one", ref="A1:A2"))
        sheet.add_table(Table(displayName="two", ref="C1:C2"))

    path = workbook(tmp_path / "a.xlsx", [["a", None, "b"], [1, None, 2]], add_tables)
    assert "holds 2 tables" in read(path).said
