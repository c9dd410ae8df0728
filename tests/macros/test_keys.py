"""Keys that cannot match between two inputs are named."""

import pytest

from pyengine._errors import DuckdeckError


@pytest.mark.parametrize(("ours", "theirs"), [("'01'", "'1'"), ("'ny '", "'NY'"), ("'01'", "1")])
def test_cells_that_are_spelt_differently_in_the_donors_are_named(db, ours, theirs):
    table = db.table_as("t", f"select 1 as id, {ours} as state, null::int as y")
    donors = db.table_as("d", f"select 2 as id, {theirs} as state, 5 as y")
    with pytest.raises(DuckdeckError, match=r"state.*('01'|'ny ')"):
        db.frame("hot_deck", table, "id", "y", cells="state", collapse=[[]], donor_relation=donors)


def test_codes_that_the_input_tells_apart_are_not_taken_for_misspellings(db):
    table = db.table_as("t", "from (values (1, '01', null::int), (2, '1', null)) as t (id, c, y)")
    donors = db.table_as("d", "select 3 as id, '1' as c, 5 as y")
    found = db.call("hot_deck", table, "id", "y", cells="c", donor_relation=donors)
    assert [found[key]["imputation_status"] for key in (1, 2)] == ["no_donor", "imputed"]


def test_a_clique_variable_may_have_any_name(db):
    table = db.table_as(
        "t", 'select range as id, range % 2 as area, 1 as "Größe", 1 as w from range(4)'
    )
    tables = db.table_as("tables", db.sql("clique_tables", table, "area", [["Größe"]]))
    sample = db.table_as("s", "select * exclude (area) from t")
    found = db.frame("area_weights", sample, tables, "id", "w", "area", [["Größe"]])
    assert list(found.w) == [0.5] * 8


@pytest.mark.parametrize(
    ("population", "sample", "message"),
    [
        ("'1'", "('01')", "differ from those of the tables only in leading zeros"),
        ("1", "('01'), ('1')", "stand for several codes in the sample"),
    ],
)
def test_a_samples_codes_must_be_the_tables(db, population, sample, message):
    counted = db.table_as("p", f"select 'A' as area, {population} as c")
    tables = db.table_as("tables", db.sql("clique_tables", counted, "area", [["c"]]))
    records = db.table_as("s", f"select c as id, 1 as w, c from (values {sample}) as t (c)")
    with pytest.raises(DuckdeckError, match=message):
        db.frame("area_weights", records, tables, "id", "w", "area")


def test_a_text_id_does_not_join_a_number(either_db):
    weights = either_db.table_as("w", "select 1 as id, 'A' as area, 5 as w")
    sample = either_db.table_as("s", "from (values ('01', 10), ('1', 20)) as t (id, x)")
    targets = either_db.table_as("k", "select 'A' as area, 100 as x")
    with pytest.raises(DuckdeckError, match=r"id.* in .*the weights and .*the sample.*one type"):
        either_db.frame("compare_areas", weights, sample, targets, "id", "w", "area", "x")


def test_matches_must_have_the_relations_kind_of_id(db):
    table = db.table_as("t", "from (values ('01', 5), ('02', null)) as t (id, x)")
    matches = db.table_as("m", "select 2 as recipient_id, 1 as donor_id")
    with pytest.raises(DuckdeckError, match="VARCHAR in the relation and INTEGER in the matches"):
        db.frame("apply_rules", table, matches, "id", {"x": "donor.x"})


def test_a_code_that_lost_its_zeros_has_changed(db):
    before = db.table_as("b", "select 1 as id, '007' as zip")
    after = db.table_as("a", "select 1 as id, 7 as zip")
    with pytest.raises(DuckdeckError, match="'zip' is INTEGER in the model and VARCHAR"):
        db.frame("test_observed_unchanged", after, before, "id", "zip")
