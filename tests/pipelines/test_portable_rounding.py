"""round(x, places) of a double differs between DuckDB's versions, so nothing shipped may use it."""

import json
import re

import pytest
from harness import REPOSITORY, Sandbox, other_environment, run_program
from near_ties import exactly_rounded, near_ties

# The lines on which the side that a half falls to changes no result.
HARMLESS = {
    # Asks only whether a value is far from its rounding, and a half is far from both.
    '{% set gap = "abs(" ~ value ~ " - round(" ~ value ~ ", " ~ decimals ~ "))" %}',
    # A figure in a message.
    'count="round(max(_percent), 1)",',
}


def roundings_to_places(template):
    """The line of each call with two arguments. This is Jinja, which no SQL parser reads."""
    text = re.sub(r"\{#.*?#\}", "", template, flags=re.DOTALL)
    for call in re.finditer(r"(?<!\| )\b(round|round_even|roundbankers)\s*\(", text, re.IGNORECASE):
        depth = 0
        for character in text[call.end() :]:
            depth += (character in "([") - (character in ")]")
            if depth < 0:
                break
            if depth == 0 and character == ",":
                yield text[text.rfind("\n", 0, call.start()) + 1 :].split("\n")[0].strip()
                break


def test_the_search_tells_the_two_forms_apart():
    template = "round(least(a, b)) + {{ z | round(1, 'ceil') }}\nROUND(f(a, b)\n, 2)"
    assert list(roundings_to_places(template)) == ["ROUND(f(a, b)"]


def test_nothing_shipped_rounds_to_places():
    folders = ("macros", "sql", "examples", "tests/sql", "pyengine")
    files = [file for folder in folders for file in (REPOSITORY / folder).rglob("*.sql")]
    found = {
        f"{file.name}: {line}"
        for file in files
        if "target" not in file.relative_to(REPOSITORY).parts
        for line in roundings_to_places(file.read_text())
        if line not in HARMLESS
    }
    assert len(files) > 100
    assert not found, "Write round(100 * x) / 100, or call duckdeck._round."


def rounding_query(places):
    values = [*near_ties(places), 0.0, 1.115, 0.125, 123456.789]
    rows = ", ".join(f"({n}, '{value!r}'::double)" for n, value in enumerate(values))
    rounded = Sandbox().sql("_round", "x", places)
    expected = [exactly_rounded(value, places) for value in values]
    return f"select {rounded} from (values {rows}) as t (n, x) order by n", expected


@pytest.mark.parametrize("places", [2, 12])
def test_the_macros_rounding_is_that_of_exact_arithmetic(db, places):
    sql, expected = rounding_query(places)
    assert [value for (value,) in db.database.query(sql).values] == expected


@pytest.mark.slow
def test_the_macros_rounding_is_the_same_on_the_oldest_duckdb(tmp_path):
    sql, expected = rounding_query(12)
    code = "import duckdb, sys; print([x for x, in duckdb.sql(sys.argv[1]).fetchall()])"
    printed = run_program(other_environment("python"), "-c", code, sql, folder=tmp_path)
    assert json.loads(printed) == expected


@pytest.mark.slow
def test_floats_are_added_and_prorated_alike_on_the_oldest_duckdb(db, tmp_path):
    rows = "select 1 as id, 12185234::float as a, 0.5::float as b, 12185240::float as total"
    shares = db.sql("prorate", rows, id="id", parts=["a", "b"], total="total")
    sql = f"select a, b, (select {db.sql('exact_sum', 'a')} from ({rows})) from ({shares})"
    code = "import duckdb, sys; print(list(duckdb.sql(sys.argv[1]).fetchone()))"
    printed = run_program(other_environment("python"), "-c", code, sql, folder=tmp_path)
    assert json.loads(printed) == [12185239, 1, 12185234]
