from collections import Counter
from datetime import date, datetime

import pytest
from scipy import stats

from pyengine._errors import DuckdeckError


def donors_of(db, table, **arguments):
    found = db.call("match_donors", table, "id", "wants", **arguments)
    return {recipient: row["donor_id"] for recipient, row in found.items()}


def ties(db, donor_values, recipient_values):
    rows = [(n, False, x, 0) for n, x in enumerate(donor_values)]
    rows += [(1000 + n, True, x, 0) for n, x in enumerate(recipient_values)]
    return db.table("t", "id int, wants boolean, x int, y int", rows)


@pytest.mark.parametrize("match_on", ["x", ["x", "y"]])
@pytest.mark.parametrize(
    ("donors", "recipients"),
    [
        ([5] * 10, [5] * 30),
        ([5] * 10, range(100, 130)),
        ([4] * 3 + [6] * 7, [5] * 30),
        ([4] + [6] * 9, [5] * 23),
        ([4] * 5 + [6] * 5, [5] * 7),
    ],
)
def test_tied_donors_are_used_evenly(either_db, match_on, donors, recipients):
    uses = Counter(
        donors_of(either_db, ties(either_db, donors, recipients), match_on=match_on).values()
    )
    counts = [uses[donor] for donor in range(10)]
    assert sum(counts) == len(recipients)
    assert max(counts) - min(counts) <= 1


@pytest.mark.parametrize("arguments", [{"match_on": "x"}, {}, {"method": "random"}])
def test_a_lone_recipient_gets_each_tied_donor_equally_often(db, arguments):
    table = db.table_as(
        "t",
        "select i as id, i // 5 as cell, i % 5 = 0 as wants, [5, 4, 6, 6, 6][i % 5 + 1] as x "
        "from range(20000) as r(i)",
    )
    chosen = Counter(
        donor % 5 for donor in donors_of(db, table, cells="cell", **arguments).values()
    )
    assert stats.chisquare([chosen[place] for place in (1, 2, 3, 4)]).pvalue > 0.001


def test_tied_donors_serve_in_the_order_of_their_draws(db):
    """The cutoff that spares sorting must not change who serves, even where it falls short."""
    table = db.table_as(
        "t", "select i as id, i // 50 as cell, i % 50 < 2 as wants from range(40000) as r(i)"
    )
    draw = db.sql("_draw", "id", 1, "donor order")
    expected = db.database.query(
        "select id from t where not wants "
        f"qualify row_number() over (partition by cell order by {draw}) <= 2"
    )
    assert sorted(donors_of(db, table, cells="cell").values()) == sorted(
        row[0] for row in expected.values
    )


def test_the_seed_decides_ties(db):
    table = ties(db, [5] * 20, [5] * 20)
    first = donors_of(db, table, match_on="x", seed=1)
    assert first == donors_of(db, table, match_on="x")
    assert first != donors_of(db, table, match_on="x", seed=2)


def test_random_follows_weights_of_one_and_nine(either_db):
    table = either_db.table_as(
        "t",
        "select i as id, i > 2 as wants, [1, 9, 0][i + 1] as w from range(20003) as r(i)",
    )
    uses = Counter(donors_of(either_db, table, method="random", weight="w").values())
    assert set(uses) == {0, 1}
    assert stats.binomtest(uses[1], 20000, 0.9).pvalue > 0.001


@pytest.mark.parametrize("weight", [None, -1.0, float("inf"), float("nan")])
def test_a_bad_weight_is_an_error(db, weight):
    table = db.table(
        "t", "id int, wants boolean, w double", [(1, False, 1), (2, False, weight), (3, True, None)]
    )
    with pytest.raises(
        DuckdeckError, match=r"1 donor\(s\) have a null, negative or infinite weight"
    ):
        donors_of(db, table, method="random", weight="w")


def test_a_column_named_at_every_level_is_never_crossed(db):
    rows = [
        (1, False, "a", 1),
        (2, True, "a", 2),
        (3, True, "b", 1),
        (4, True, None, 1),
        (5, False, None, 1),
    ]
    table = db.table("t", "id int, wants boolean, sector text, size int", rows)
    found = db.call(
        "match_donors", table, "id", "wants", cells=["sector", "size"], collapse=[["sector"]]
    )
    assert [(row["donor_id"], row["cell_level"]) for _, row in sorted(found.items())] == [
        (1, 1),
        (None, None),
        (5, 0),
    ]


@pytest.mark.parametrize(
    ("sql_type", "values", "days"),
    [
        ("date", [date(2020, 1, 1), date(2020, 3, 1), date(2020, 2, 27)], 3),
        ("timestamp", [datetime(2020, 1, 1), datetime(2020, 1, 9), datetime(2020, 1, 8, 12)], 0.5),
        ("int", [-2_000_000_000, 2_000_000_000, 1_000_000_000], 1e9),
        ("utinyint", [1, 200, 255], 55),
        ("decimal(9, 2)", ["1.10", "1.31", "1.21"], 0.1),
    ],
)
def test_matching_types(db, sql_type, values, days):
    rows = [(n, n == 2, value, 0) for n, value in enumerate(values)]
    table = db.table("t", f"id int, wants boolean, x {sql_type}, y int", rows)
    found = db.call("match_donors", table, "id", "wants", match_on="x")
    assert (found[2]["donor_id"], found[2]["distance"]) == (1, days)
    assert donors_of(db, table, match_on=["x", "y"]) == {2: 1}


def test_match_weights_by_name(db):
    rows = [(1, False, 0, 10), (2, False, 10, 0), (3, True, 0, 0)]
    table = db.table("t", "id int, wants boolean, x int, y int", rows)
    assert donors_of(db, table, match_on=["x", "y"], match_weights={"x": 2}) == {3: 1}
    assert donors_of(db, table, match_on=["x", "y"], match_weights={"y": 2}) == {3: 2}


def test_a_donor_in_demand_goes_to_its_nearest_recipient(db):
    table = ties(db, [10, 50], [13, 11, 12])
    assert donors_of(db, table, match_on="x", max_uses=1) == {1000: 1, 1001: 0, 1002: None}


@pytest.mark.parametrize("max_uses", [None, 1])
def test_text_ids_draw_as_their_numbers_do(db, max_uses):
    select = "select {} as id, i % 3 = 0 as wants from range(-9, 60) as r(i)"
    numbers = donors_of(db, db.table_as("t", select.format("i")), max_uses=max_uses)
    texts = donors_of(db, db.table_as("t", select.format("i::text")), max_uses=max_uses)
    assert texts == {str(recipient): str(donor) for recipient, donor in numbers.items()}


@pytest.mark.parametrize("arguments", [{"match_on": "x"}, {"method": "random"}, {"max_uses": 1}])
def test_donors_may_have_another_type_of_id(db, arguments):
    table = db.table("t", "id int, wants boolean, x int", [(1, True, 5)])
    prior = db.table("prior", "id text, x double", [("a-1", 4.5)])
    assert donors_of(db, table, donor_relation=prior, **arguments) == {1: "a-1"}


def test_ids_at_the_ends_of_their_type_are_told_apart(db):
    ids = [-(2**63), -33, -32, -1, 0, 31, 32, 63, 2**63 - 1]
    rows = [(key, key == 0) for key in ids]
    assert donors_of(db, db.table("t", "id bigint, wants boolean", rows))[0] in ids
    with pytest.raises(DuckdeckError, match=r"9 row.* duplicate id"):
        donors_of(db, db.table("t", "id bigint, wants boolean", rows * 2))


@pytest.mark.parametrize("wants", [True, False])
@pytest.mark.parametrize(
    ("bad_id", "fault"), [(None, "1 row.* null id"), (1, "1 row.* duplicate id")]
)
def test_a_bad_id_is_an_error_even_with_no_recipient(either_db, wants, bad_id, fault):
    table = either_db.table("t", "id int, wants boolean", [(1, False), (bad_id, False), (3, wants)])
    with pytest.raises(DuckdeckError, match=fault):
        donors_of(either_db, table)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "neerest"}, "Did you mean 'nearest'"),
        ({"method": "nearest"}, "needs match_on"),
        ({"match_on": "amont"}, "no column 'amont'. Did you mean 'amount'"),
        ({"match_on": "label"}, "has no nearest value"),
        ({"match_on": "amount", "weight": "amount"}, "takes no weight"),
        ({"cells": ["label"], "collapse": ["label"]}, "list of lists"),
        ({"collapse": [["label"]]}, "nothing to collapse"),
        ({"cells": ["label", "Label"]}, "twice"),
        ({"donors": "RANDOM () < 0.5"}, "cannot use random"),
        ({"min_donors": 0}, "min_donors must be a whole number, 1 or more"),
        ({"max_uses": 1.5}, "max_uses must be a whole number"),
        ({"seed": "1; drop"}, "seed must be a whole number"),
        ({"match_on": ["amount", "label"], "match_weights": [1]}, "one positive number for each"),
        (
            {"match_on": ["amount", "label"], "match_weights": [1, 0]},
            "one positive number for each",
        ),
        ({"match_on": ["amount", "label"], "match_weights": {"x": 1}}, "not in match_on"),
        ({"max_use": 1}, "no argument 'max_use'. Did you mean 'max_uses'"),
    ],
)
def test_bad_arguments_are_named(db, arguments, message):
    table = db.table("t", "id int, wants boolean, amount int, label text")
    with pytest.raises(DuckdeckError, match=message):
        donors_of(db, table, **arguments)
