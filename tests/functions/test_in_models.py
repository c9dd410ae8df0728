"""In a Python model a function works in the build's own database."""

import pytest

import duckdeck

MODEL = """
import duckdeck

def model(dbt, session):
    filled = duckdeck.hot_deck(dbt.ref("gaps"), impute="y", match_on="x")
    working = session.sql("select count(*) from duckdb_tables() where temporary").fetchall()[0][0]
    return filled.project(f"*, {working} > 0 as was_here")
"""
LATER = """
-- depends_on: {{ ref('filled') }}
select count(*) from duckdb_tables() where starts_with(table_name, '_duckdeck_step')
"""


def test_the_rows_stay_in_the_build_and_its_working_tables_are_freed(project):
    gaps = "from (values (9, null), (1, 10), (8, 80), (2, null)) as t (x, y)"
    project.write({"models/gaps.sql": gaps, "models/filled.py": MODEL, "models/later.sql": LATER})
    project.run("build")
    assert project.query("select x, y, donor_id, was_here from filled") == [
        (9, 80, 3, True),
        (1, 10, None, True),
        (8, 80, None, True),
        (2, 10, 2, True),
    ]
    assert project.query("from later") == [(0,)]


def test_a_relation_of_another_connection_is_copied(project):
    model = """
    import duckdb, duckdeck

    def model(dbt, session):
        own = duckdb.connect().sql("from (values (1, 5), (2, null)) as t (id, y)")
        return duckdeck.hot_deck(own, "id", "y").df()
    """
    project.write({"models/m.py": model}).run("build")
    assert project.query("select y from m") == [(5,), (5,)]


def test_a_jobs_memory_can_be_limited(monkeypatch, tmp_path):
    (file := tmp_path / "a.csv").write_text("x,y\n1,5\n2,\n")
    monkeypatch.setenv("DUCKDECK_MEMORY_LIMIT", "plenty")
    with pytest.raises(duckdeck.DuckdeckError, match="a size like 4GB, not plenty"):
        duckdeck.hot_deck(file, impute="y")
    monkeypatch.setenv("DUCKDECK_MEMORY_LIMIT", "1KB")
    with pytest.raises(duckdeck.DuckdeckError, match=r"(?i)memory"):
        duckdeck.hot_deck(file, impute="y")
