import pytest

from pyengine._errors import DuckdeckError

ROWS = [(1, 100, 30, 0), (2, 50, 0, 0), (3, 70, 0, 0)]


def apply(db, rules, pairs=((2, 1), (3, None)), **arguments):
    table = db.table("t", "id int, total int, a int, b int", ROWS)
    matches = db.table("m", "recipient_id int, donor_id int", pairs)
    found = db.call("apply_rules", table, matches, "id", rules, **arguments)
    return {key: tuple(row.values())[1:] for key, row in found.items()}


def test_rules_run_in_order_and_only_on_matched_rows(either_db):
    rules = {
        "_ratio": "recipient.total / donor.total",
        "a": "donor.a * filled._ratio",
        "b": "recipient.total - filled.a",
    }
    assert apply(either_db, rules) == {
        1: (100, 30, 0, None, "observed"),
        2: (50, 15, 35, 1, "imputed"),
        3: (70, 0, 0, None, "no_donor"),
    }


def test_a_later_rule_sees_the_stored_value_and_recipient_the_original(either_db):
    rules = {"a": "10.4", "b": 'FILLED."A" * 10 + recipient.a', "total": 7}
    assert apply(either_db, rules)[2][:3] == (7, 10, 100)


def test_new_columns(either_db):
    found = apply(either_db, {"share": "donor.a / donor.total"}, new_columns=["share"])
    assert (found[1][3], found[2][3]) == (None, 0.3)


def test_donors_from_another_relation(db):
    prior = db.table("prior", "id int, a int", [(1, 999)])
    assert apply(db, {"a": "donor.a"}, donor_relation=prior)[2][1] == 999


def test_a_prior_years_donors_are_not_looked_up_in_this_year(either_db):
    table = either_db.table("t", "id int, total int, a int, b int", ROWS)
    prior = either_db.table("prior", "id int, a int", [(1, 999)])
    matches = either_db.table_as(
        "m", either_db.sql("match_donors", table, "id", "a = 0", donor_relation=prior)
    )
    arguments = table, matches, "id", {"a": "donor.a"}
    assert either_db.call("apply_rules", *arguments, donor_relation=prior)[2]["a"] == 999
    with pytest.raises(DuckdeckError, match="Give it to apply_rules too"):
        either_db.call("apply_rules", *arguments)


def test_matches_may_be_the_macro_itself(db):
    table = db.table("t", "id int, total int, a int, b int", ROWS)
    matches = db.sql("match_donors", table, "id", "a = 0")
    assert db.call("apply_rules", table, matches, "id", {"a": "donor.a"})[3]["a"] == 30


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"totl": "1"}, "Did you mean 'total'.*new_columns"),
        ({"id": "1"}, "no rule may change the id"),
        ({}, "rules must map columns"),
        ({"a": None}, "the rule for 'a' must be SQL"),
        ({"a": "donor.a / donor.b"}, 'the value for "a" is NaN or infinite'),
        ({"a": "filled.b", "b": "1"}, "filled"),
        ({"a": "total"}, "Ambiguous"),
    ],
)
def test_bad_rules_are_errors(db, rules, message):
    with pytest.raises(DuckdeckError, match=message):
        apply(db, rules)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(2, 1), (2, 1)], "duplicate id"),
        ([(9, 1)], r"1 recipient\(s\) in the matches are not in the relation"),
        ([(2, 9)], r"1 donor\(s\) in the matches are not in the relation"),
        ([(2, 2)], "recipients too"),
    ],
)
def test_matches_that_do_not_fit_are_errors(db, pairs, message):
    with pytest.raises(DuckdeckError, match=message):
        apply(db, {"a": "donor.a"}, pairs)
