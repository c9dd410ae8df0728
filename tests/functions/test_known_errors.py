from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from harness import DOCS_BLOCK, REPOSITORY

import duckdeck

NAMES = ["a", "b", "total", "cost", "profit"]
RULES = {"sum": "a + b = total", "net": "total - cost = profit", "signs": "least(a, b, cost) >= 0"}
RIGHT = (60, 40, 100, 70, 30)
# Each record, what it must become, and why.
CORRECTED = [
    ((60, 40, 100000, 70, 30), RIGHT, "total: units"),
    ((60400, 40, 100, 70, 30), RIGHT, "a: units"),
    ((60000, 40000, 100, 70, 30), RIGHT, "a: units, b: units"),
    ((60, 40007, 100007, 7, 100000), (60000, 40007, 100007, 7, 100000), "a: units"),
    ((60, 40, 100, -70, 30), RIGHT, "cost: sign"),
    ((-60, -40, 100, 70, 30), RIGHT, "a: sign, b: sign"),
    ((60, 40, 100, 130, 30), (60, 40, 100, 130, -30), "profit: sign"),
    ((100, 40, 60, 70, 30), RIGHT, "a: swap, total: swap"),
    ((61, 40, 100, 70, 30), RIGHT, "a: rounding"),
    ((60, 40, 101, 70, 30), RIGHT, "total: rounding"),
    ((60000, 40, 100, -70, 30), RIGHT, "a: units, cost: sign"),
    ((60, -40, 100, None, 30), (60, 40, 100, None, 30), "b: sign"),
]
LEFT = [
    RIGHT,
    (60, 40, 1000, 70, 30),
    (60, None, 100, 70, 30),
    (100, None, 100, None, 100),
    (60, 45, 100, 70, 30),
    # No sum confirms the sign; too small to be more than chance; not rounding, in such counts.
    (-60, None, 100, 70, 30),
    (3, 1, 2, None, None),
    (2, 1, 4, 1, 3),
    # Either side may be in the wrong units.
    (60000, 40000, 100, None, None),
    (60, 0, 60000, None, None),
    # a and cost may have changed places, or b and profit.
    (7000, 4000, 10000, 6000, 3000),
    # A wrong total explains both failures, and the sign of profit only one.
    (60, 40, 40, 70, 30),
    # The sum would hold, but a would be negative still.
    (-60000, 160, 100, 70, 30),
]


def records(frame):
    return [tuple(None if pd.isna(x) else x for x in row) for row in frame.to_numpy(object)]


def corrected(rows, names=NAMES, edits=RULES, dtype="Int64", **options):
    frame = pd.DataFrame(rows, columns=names).astype(dtype)
    found = duckdeck.correct_known_errors(frame, edits=edits, **options)
    assert found.dtypes[:-1].tolist() == frame.dtypes.tolist()
    return records(found)


@pytest.mark.parametrize("dtype", ["Int64", "float64"])
def test_what_is_sure_is_corrected_and_the_rest_is_left(dtype):
    found = corrected([row for row, _, _ in CORRECTED] + LEFT, dtype=dtype)
    assert found == [(*row, why) for _, row, why in CORRECTED] + [(*row, None) for row in LEFT]


@pytest.mark.parametrize(
    ("causes", "expected"),
    [
        (None, (1000, 400, 600, None)),
        ([], (1000, 400, 600, None)),
        ("sign", (1000, -400, 600, "b: sign")),
        ("swap", (600, 400, 1000, "a: swap, total: swap")),
    ],
)
def test_the_user_chooses_between_causes_that_fit_as_well(causes, expected):
    rows, edits = [(1000, 400, 600)], {"sum": RULES["sum"]}
    assert corrected(rows, NAMES[:3], edits, causes=causes) == [expected]


def test_columns_of_two_sums_are_swapped_back():
    names, edits = [*NAMES[:3], "c", "d", "all"], {"sum": RULES["sum"], "other": 'c + d = "all"'}
    assert corrected([(7100, 4000, 10300, 6300, 2500, 9600)], names, edits) == [
        (6300, 4000, 10300, 7100, 2500, 9600, "a: swap, c: swap")
    ]


def test_the_example_in_the_docs():
    [(_, _, code)] = DOCS_BLOCK.findall((REPOSITORY / "docs/known_errors.md").read_text())
    exec(code, names := {})
    assert records(names["corrected"][NAMES]) == [RIGHT] * 3


def test_money_names_ids_and_notes():
    rows = [
        ("-60.10", "40.25", "100.35"),
        ("60.11", "40.25", "100.35"),
        ("60100", "40.25", "100.35"),
    ]
    frame = pd.DataFrame([map(Decimal, row) for row in rows], columns=["order", "Net Income", "t"])
    frame = duckdeck.track_changes(frame.assign(h=["x/", "x/", "y"], p=[1, 2, 1]))
    edits = {"sum": '"ORDER" + "Net Income" = t'}
    found = duckdeck.correct_known_errors(frame, ["h", "p"], edits)
    assert found["order"].tolist() == [Decimal("60.10")] * 3
    changes = duckdeck.status_table(found, ["h", "p"])
    assert changes[["column", "step", "method", "new_value"]].values.tolist() == [
        ["order", 1, f"correct_known_errors: {cause}", "60.10"]
        for cause in ("sign", "rounding", "units")
    ]


def test_conditions_tolerances_codes_and_rules_outside_the_class_are_heeded():
    edits = {"sum": "kind != 'long' or a + b = total", "odd": "a * b < 5000"}
    rows = [("long", -60, 41, 100, None), ("short", -60, 40, 100, None)]
    rows += [("long", -60, 40, 100, "40"), ("long", -600, 400, 1000, None)]
    frame = pd.DataFrame(rows, columns=["kind", "a", "b", "total", "b_kept_code"])
    found = duckdeck.correct_known_errors(frame, edits=edits, tolerance=1)
    assert found.a.tolist() == [60, -60, -60, -600]


def test_rounding_passes_down_through_subtotals():
    names = ["a", "b", "s", "c", "d", "u", "total"]
    edits = {"s": "a + b = s", "u": "c + d = u", "all": "s + u = total", "fixed": "total <= 300"}
    assert corrected([(60, 40, 100, 150, 51, 201, 300)], names, edits) == [
        (60, 40, 100, 149, 51, 200, 300, "c: rounding, u: rounding")
    ]
    assert corrected([(160, 43, 200)], NAMES[:3], {"sum": RULES["sum"]}, rounding=3) == [
        (157, 43, 200, "a: rounding")
    ]


def test_a_whole_record_is_rescaled_against_its_reference():
    names = ["a", "b", "total", "last", "staff", "tax"]
    edits = {"sum": RULES["sum"], "floor": "a >= 5 * staff"}
    rows = [
        (60400, 40400, 100800, 90, 3, 9000),
        (60, 40, 100, 90000, 3, 9),
        (60, 40, 100000, 90, 3, 9),
        (60, 40, 100, 5, 3, 9),
        (60000, None, 100000, 90, 3, 9),
        (60000, 40000, 100000, 90, 300, 9),
    ]
    with pytest.warns(duckdeck.DuckdeckWarning, match="^2 row.s. have an amount"):
        found = corrected(rows, names, edits, reference={"total": "last"}, amounts="tax")
    assert found == [
        (61, 40, 101, 90, 3, 9, "a: units and rounding, b: units, tax: units, total: units"),
        (60000, 40000, 100000, 90000, 3, 9000, "a: units, b: units, tax: units, total: units"),
        (60, 40, 100, 90, 3, 9, "total: units"),
        *((*row, None) for row in rows[3:]),
    ]


def test_a_column_in_no_sum_is_rescaled_alone():
    reference = {"x": "median(x) over ()"}
    found = corrected([[50], [70], [60000]], ["x"], {"sign": "x >= 0"}, reference=reference)
    assert found == [(50, None), (70, None), (60, "x: units")]


def test_planted_errors_are_undone_and_others_are_not_guessed_at():
    rng, size = np.random.default_rng(1), 2000
    a, b, cost = rng.lognormal(7, 1, (3, size)).round() + 1
    truth = np.column_stack([a, b, a + b, cost, a + b - cost])
    data, kinds = truth.copy(), np.arange(size) % 4
    for row, kind in zip(data, kinds, strict=True):
        one, other = rng.choice([0, 1, 3, 4]), 2
        if kind == 0:
            row[[one, other]] = row[[other, one]]
        else:
            row[rng.integers(5)] *= [1000, -1, rng.uniform(0, 3)][kind - 1]
    data = data.round()
    found = np.array([row[:5] for row in corrected(data, causes=["units", "sign", "swap"])])
    is_changed, is_right = (found != data).any(axis=1), (found == truth).all(axis=1)
    assert not (is_changed & ~is_right).any()
    assert min(is_right[kinds == kind].mean() for kind in range(3)) > 0.85


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"causes": ["signs"]}, "Did you mean 'sign'"),
        ({"factor": 10}, "from 100"),
        ({"rounding": -1}, "from 0 up"),
        ({"reference": ["a"]}, "must map columns"),
        ({"reference": {"z": 1}}, "no such column"),
        ({"amounts": "a"}, "give that too"),
        ({"id": "a"}, "duplicate id"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(duckdeck.DuckdeckError, match=message):
        corrected([RIGHT, RIGHT], **options)
