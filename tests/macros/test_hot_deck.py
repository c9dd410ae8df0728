from datetime import date
from decimal import Decimal

import pytest

from pyengine._errors import DuckdeckError

FORMS = "id int, cell text, total int, a int, b int"
BLANK = "total > 0 and a + b = 0"
EVERY_METHOD = [
    {"match_on": "total"},
    {"match_on": ["total", "id"]},
    {"match_on": "total", "method": "previous"},
    {"method": "deck"},
    {"method": "random"},
    {"match_on": "total", "max_uses": 2},
]


def fill(db, rows, **arguments):
    found = db.call("hot_deck", db.table("t", FORMS, rows), "id", ["a", "b"], **arguments)
    return {key: tuple(row.values())[3:] for key, row in found.items()}


def test_a_block_is_replaced_and_scaled(either_db):
    rows = [(1, "x", 100, 30, 70), (2, "x", 900, 900, 0), (3, "x", 200, 0, 0), (4, "x", 0, 0, 0)]
    assert fill(either_db, rows, recipients=BLANK, match_on="total", scale_by="total") == {
        1: (30, 70, None, "observed"),
        2: (900, 0, None, "observed"),
        3: (60, 140, 1, "imputed"),
        4: (0, 0, None, "observed"),
    }


def test_without_recipients_only_nulls_are_filled(either_db):
    rows = [(1, "x", 100, 30, 70), (2, "x", 200, 5, None), (3, "x", 201, None, None)]
    found = fill(either_db, rows, match_on="total", scale_by="total")
    assert (found[2], found[3]) == ((5, 140, 1, "imputed"), (60, 141, 1, "imputed"))


def test_a_large_observed_value_beside_a_null_keeps_every_digit(either_db):
    table = either_db.table(
        "t", "id int, s int, a bigint, b int", [(1, 1, 1, 1), (2, 2, 2**60 + 1, None)]
    )
    assert either_db.call("hot_deck", table, "id", ["a", "b"], "s")[2]["a"] == 2**60 + 1


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_cell_with_one_donor_and_a_cell_with_none(db, method):
    rows = [(1, "x", 10, 4, 6), (2, "x", 11, None, None), (3, "x", 12, None, None)]
    rows += [(4, "y", 10, 99, 1), (5, "y", 10, None, 7)]
    found = fill(db, rows, cells="cell", donors="a < 50", **method)
    assert found[2] == found[3] == (4, 6, 1, "imputed")
    assert found[5] == (None, 7, None, "no_donor")


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_no_recipients_no_donors_and_no_rows(db, method):
    assert fill(db, [(1, "x", 10, 4, 6)], **method) == {1: (4, 6, None, "observed")}
    assert fill(db, [(1, "x", 10, None, 6)], **method) == {1: (None, 6, None, "no_donor")}
    assert fill(db, [], **method) == {}


def test_a_zero_or_null_scale_cannot_serve(db):
    rows = [(1, "x", 0, 1, 1), (2, "x", None, 1, 1), (3, "x", 50, 20, 30)]
    rows += [(4, "x", 5, None, None), (5, "x", None, None, None), (6, "x", 0, None, None)]
    found = fill(db, rows, scale_by="total")
    assert [found[key] for key in (4, 5, 6)] == [
        (2, 3, 3, "imputed"),
        (None, None, None, "no_donor"),
        (0, 0, 3, "imputed"),
    ]


def test_a_null_matching_value_is_flagged_not_guessed(db):
    rows = [
        (1, "x", None, 1, 1),
        (2, "x", 90, 2, 2),
        (3, "x", 1, None, None),
        (4, "x", None, None, None),
    ]
    found = fill(db, rows, match_on="total")
    assert (found[3], found[4]) == ((2, 2, 2, "imputed"), (None, None, None, "no_donor"))


def test_a_row_with_nulls_never_gives(db):
    rows = [(1, "x", 10, None, 3), (2, "x", 500, 2, 2), (3, "x", 10, 0, 0)]
    assert fill(db, rows, recipients=BLANK, match_on="total")[3] == (2, 2, 2, "imputed")


@pytest.mark.parametrize("method", ["deck", "random"])
def test_all_fields_come_from_one_donor_in_any_column_order(db, method):
    table = db.table_as(
        "t",
        "select i as id, if(i % 4 > 0, i, null) as a, if(i % 4 > 0, -i, null) as b, "
        "if(i % 4 > 0, 'n' || i, null) as c from range(200) as r(i)",
    )
    found = db.call("hot_deck", table, "id", ["a", "b", "c"], method=method)
    assert found == db.call("hot_deck", table, "id", ["c", "a", "b"], method=method)
    for key in range(0, 200, 4):
        donor = found[key]["donor_id"]
        assert [found[key][name] for name in "abc"] == [donor, -donor, f"n{donor}"]


def test_types_and_column_order_are_kept(db):
    db.database.execute("create type grade as enum ('low', 'high')")
    columns = "id text, s double, money decimal(12, 2), n smallint, day date, g grade, ok boolean"
    rows = [("007", 3, "10.00", 10, date(2020, 2, 29), "high", True), ("o'k", 1, *[None] * 5)]
    table = db.table("t", columns, rows)
    sql = db.sql("hot_deck", table, "id", ["ok", "g", "day", "n", "money"], "s")
    assert db.database.columns(sql)[:-2] == db.database.columns("from t")
    [filled] = db.database.query(f"from ({sql}) where id != '007'").values
    assert filled[2:] == (Decimal("3.33"), 3, date(2020, 2, 29), "high", True, "007", "imputed")


@pytest.mark.parametrize("max_uses", [None, 1])
@pytest.mark.parametrize(
    "names",
    [
        ["order", "select", "group", "from", "Net Income"],
        ["x", "rn", "donor", "recipient", "filled"],
        ["_pool", "_id", "_match_1", "_value_1", "_cell_1"],
        ["recipient_id", "distance", "cell_level", "_input", "_fills"],
        ['a"b', "it's", "{{ x }}", "a.b; --", "{model}"],
    ],
)
def test_any_column_names_work(either_db, names, max_uses):
    columns = ", ".join('"' + name.replace('"', '""') + '" int' for name in names)
    table = either_db.table(
        "t", columns, [(1, 7, 10, 4, 6), (2, 7, 20, None, None), (3, 8, 20, 1, 1)]
    )
    key, cell, total, *parts = names
    sql = either_db.sql(
        "hot_deck", table, key, parts, total, cells=cell, match_on=total, max_uses=max_uses
    )
    row = either_db.call("prorate", sql, key, parts, total)[2]
    assert list(row)[:5] == names
    assert list(row.values()) == [2, 7, 20, 8, 12, 1, "imputed", "unchanged"]


def test_a_predicate_may_end_in_a_comment(db):
    rows = [(1, "x", 10, 4, 6), (2, "x", 10, 0, 0)]
    assert fill(db, rows, recipients="a = 0 -- blank", donors="b > 0 -- real")[2][:2] == (4, 6)


def test_donors_from_a_prior_year_skip_its_blank_forms(either_db):
    prior = either_db.table("prior", FORMS, [(1, "x", 100, 0, 0), (2, "x", 50, 10, 40)])
    rows = [(1, "x", 100, 99, 1), (2, "x", 100, 0, 0)]
    found = fill(
        either_db, rows, recipients=BLANK, match_on="total", scale_by="total", donor_relation=prior
    )
    assert found == {1: (99, 1, None, "observed"), 2: (20, 80, 2, "imputed")}


@pytest.mark.parametrize("recipients", ["cell = 'x'", "true", True])
def test_a_prior_year_needs_only_the_columns_that_are_used(db, recipients):
    prior = db.table("prior", "id int, a int, b int", [(9, 1, 2)])
    assert fill(db, [(1, "x", 5, 0, 0)], recipients=recipients, donor_relation=prior)[1] == (
        1,
        2,
        9,
        "imputed",
    )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (
            "id int, cell int, a int, b int",
            "'cell' is VARCHAR in the relation and INTEGER in the donor",
        ),
        ("id int, cell text, a int", "the donor_relation has no column 'b'"),
    ],
)
def test_a_prior_year_that_does_not_fit_is_refused(db, columns, message):
    with pytest.raises(DuckdeckError, match=message):
        fill(db, [], cells="cell", donor_relation=db.table("prior", columns))


def test_a_prior_years_value_is_never_rounded_to_fit(either_db):
    def fill_from(value):
        prior = either_db.table("prior", "id int, a double, b int", [(9, value, 1)])
        return fill(either_db, [(1, "x", 5, None, None)], donor_relation=prior)[1][0]

    assert fill_from(4.0) == 4
    with pytest.raises(DuckdeckError, match="would round a donor's value"):
        fill_from(0.4)


def test_a_prior_years_blank_form_serves_only_if_the_user_says_so(db):
    prior = db.table("prior", "id int, total int, a int, b int", [(7, 5, 0, 0), (8, 90, 5, 4)])

    def donor(**arguments):
        return fill(db, [(1, "x", 5, 0, 0)], match_on="total", donor_relation=prior, **arguments)[
            1
        ][2]

    assert donor(recipients=BLANK, donors="total > 0") == 8
    assert donor(recipients=BLANK, donors="true") == 7
    assert donor(recipients=f"cell = 'x' and {BLANK}", donors="a > 0") == 8
    with pytest.raises(DuckdeckError, match=r"1 row.* may be blank"):
        donor(recipients=f"cell = 'x' and {BLANK}")


def test_later_steps_number_their_audit_columns(db):
    table = db.table("t", FORMS, [(1, "x", 10, 4, 6), (2, "y", 20, None, None)])
    sql = db.sql("hot_deck", table, "id", "a", cells="cell")
    sql = db.sql("ratio_impute", sql, "id", "a", "total")
    sql = db.sql(
        "apply_rules", sql, "select 2 recipient_id, 1 donor_id", "id", {"b": "donor.b * 2"}
    )
    row = db.call(
        "prorate", db.sql("prorate", sql, "id", ["a", "b"], "total"), "id", ["a", "b"], "total"
    )[2]
    assert (row["a"], row["b"]) == (8, 12)
    assert {name: value for name, value in row.items() if name.endswith("status")} == {
        "imputation_status": "no_donor",
        "step2_imputation_status": "imputed",
        "step3_imputation_status": "imputed",
        "total_prorate_status": "unchanged",
        "step2_total_prorate_status": "unchanged",
    }


def test_calls_chain_as_fallbacks(either_db):
    table = either_db.table("t", FORMS, [(1, "x", 1, 4, 6), (2, "y", 1, None, None)])
    first = either_db.sql("hot_deck", table, "id", "a", cells="cell")
    row = either_db.call("hot_deck", first, "id", "a", prefix="again_")[2]
    assert list(row.values())[3:] == [4, None, None, "no_donor", 1, "imputed"]
    with pytest.raises(DuckdeckError, match=r"Give a prefix|Ambiguous reference"):
        either_db.call("hot_deck", first, "id", "a", prefix="")


def test_a_second_call_numbers_its_audit_columns(db):
    table = db.table("t", FORMS, [(1, "x", 1, 4, 6), (2, "y", 1, None, None)])
    row = db.call("hot_deck", db.sql("hot_deck", table, "id", "a", cells="cell"), "id", "a")[2]
    assert (row["step2_donor_id"], row["step2_imputation_status"]) == (1, "imputed")


@pytest.mark.parametrize("argument", ["match_on", "cells", "scale_by"])
def test_an_imputed_column_cannot_also_choose_the_donor(db, argument):
    with pytest.raises(DuckdeckError, match=f"'A' is in both impute and {argument}"):
        fill(db, [], **{argument: "A"})


@pytest.mark.parametrize("column", ["a", "s", "x"])
@pytest.mark.parametrize("value", ["nan", "-inf"])
def test_nan_and_infinity_are_errors(either_db, column, value):
    table = either_db.table(
        "t", "id int, a double, s double, x double", [(1, 1, 1, 1), (2, None, 1, 1), (3, 1, 1, 9)]
    )
    either_db.database.execute(f"update t set {column} = '{value}' where id = 3")
    with pytest.raises(DuckdeckError, match=f'1 row.* NaN or infinity in "{column}"'):
        either_db.call("hot_deck", table, "id", "a", "s", match_on="x")
