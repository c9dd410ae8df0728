"""What was reported changes only where the user asked, and then the build says so."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from harness import survey

from pyengine._errors import DuckdeckError

ASKED = "id int, asked boolean, x int, a int, b int"
ANSWERS = [
    (1, True, 10, 20, 30),
    (2, True, 20, 7, None),
    (3, True, 30, None, None),
    (4, False, 40, None, 1),
    (5, False, 100, 900, 100),
]
FILLERS = {
    "hot_deck": {"match_on": "x", "scale_by": "x"},
    "two_stage_impute": {"match_on": "x", "scale_by": "x"},
    "ratio_impute": {"scale_by": "x", "donors": "id in (1, 5) and asked or id = 0"},
}


def values(rows, *names):
    return {id: tuple(row[name] for name in names) for id, row in rows.items()}


@pytest.mark.parametrize("macro", FILLERS)
def test_keep_observed_fills_only_the_nulls_of_the_recipients(either_db, macro):
    table = either_db.table("t", ASKED, ANSWERS)
    options = {"recipients": "asked", "keep_observed": True} | FILLERS[macro]
    rows = either_db.call(macro, table, "id", ["a", "b"], **options)
    # Row 1 meets `recipients` and lacks nothing, so it serves.
    assert values(rows, "a", "b", "imputation_status") == {
        1: (20, 30, "observed"),
        2: (7, 60, "imputed"),
        3: (60, 90, "imputed"),
        4: (None, 1, "observed"),
        5: (900, 100, "observed"),
    }


def test_keep_observed_takes_any_complete_row_of_a_donor_relation(db):
    table = db.table("t", ASKED, ANSWERS)
    prior = db.table("prior", "id int, a int, b int", [(8, 5, 6), (9, None, 1)])
    options = {"recipients": "asked", "keep_observed": True, "donor_relation": prior}
    assert values(db.call("hot_deck", table, "id", ["a", "b"], **options), "a", "b")[2] == (7, 6)


def test_a_ratio_replaces_its_recipients_and_takes_nothing_from_them(either_db):
    table = either_db.table("t", ASKED, [*ANSWERS, (6, True, None, 3, 4)])
    rows = either_db.call("ratio_impute", table, "id", ["a", "b"], "x", recipients="asked")
    assert values(rows, "a", "b", "imputation_status") == {
        **{id: (9 * x, round(x * 101 / 140), "imputed") for id, _, x, *_ in ANSWERS[:3]},
        4: (None, 1, "observed"),
        5: (900, 100, "observed"),
        6: (3, 4, "no_donor"),
    }


@pytest.mark.parametrize(
    ("imputation", "extra"), [("hot_deck", {}), ("ratio_impute", {"scale_by": "x"})]
)
def test_estimate_counts_what_recipients_and_keep_observed_fill(db, imputation, extra):
    frame = survey(1)
    is_gap = frame.id % 3 == 0

    def estimated(y, **gaps):
        setup = {"id": "id", "impute": "y"} | extra | gaps
        relation = db.load("s", frame.assign(y=y))
        return db.frame("estimate", relation, "y", weight="w", imputation=imputation, setup=setup)

    plain = estimated(frame.y.mask(is_gap))
    assert plain.equals(estimated(frame.y.mask(is_gap, -9), recipients="y = -9"))
    assert plain.equals(estimated(frame.y.mask(is_gap), recipients="x > 0", keep_observed=True))


@pytest.mark.parametrize("macro", FILLERS)
@pytest.mark.parametrize("form", ["{}", "with t as (from {{{{ ref('t') }}}}) select id from ({})"])
def test_the_build_counts_the_observed_values_that_were_replaced(project, macro, form):
    relation = "ref('t')" if form == "{}" else "'t'"
    rows = "\n".join(",".join("" if v is None else str(v) for v in row) for row in ANSWERS)
    project.write({"seeds/t.csv": "id,asked,x,a,b\n" + rows})
    for keep, is_said in (("none", True), ("true", False), ("false", False)):
        call = (
            f"{macro}({relation}, 'id', ['a', 'b'], 'x', recipients='asked', keep_observed={keep})"
        )
        project.write({"models/m.sql": form.format("{{ duckdeck." + call + " }}")})
        printed = project.run("build").text
        assert ("3 observed values of rows that meet" in printed) == is_said
        assert ("got replaced" in printed) == is_said


FORM = "id int, total decimal(9, 2), wage decimal(9, 2), other decimal(9, 2), has_wage boolean"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((100, 90, 50, True), (90, 10, "prorated")),
        ((100, 90, 50, False), (64, 36, "prorated")),
        ((100, 90, 50, None), (64, 36, "prorated")),
        ((100, 90, 10, True), (90, 10, "unchanged")),
        ((100, 100, 50, True), (100, 0, "prorated")),
        ((100.5, 90.5, 50, True), (90.5, 10, "prorated")),
        ((-100, -90, -50, True), (-90, -10, "prorated")),
        ((100, 120, 50, True), (120, 50, "failed_sign")),
        ((100, 90, 0, True), (90, 0, "failed_zero_sum")),
        ((100, 90.5, 50, True), (90.5, 50, "failed_decimals")),
        ((100, None, 50, True), (None, 50, "failed_null")),
    ],
)
def test_a_kept_part_does_not_move(either_db, given, expected):
    table = either_db.table("t", FORM, [(1, *given)])
    rows = either_db.call(
        "prorate", table, "id", ["wage", "other"], "total", keep={"WAGE": "has_wage"}
    )
    assert values(rows, "wage", "other", "total_prorate_status")[1] == expected


def test_the_free_parts_share_what_the_kept_ones_leave(db):
    rng = np.random.default_rng(0)
    parts = pd.DataFrame(rng.integers(1, 9000, (300, 4)) / 100, columns=list("abcd"))
    is_kept = (rng.random(parts.shape) < 0.4) & [True, True, True, False]
    frame = parts.assign(id=range(300), total=400.01, **{f"k{n}": is_kept[:, n] for n in range(3)})
    keep = {name: f"k{n}" for n, name in enumerate("abc")}
    found = db.frame("prorate", db.load("t", frame), "id", list(parts), "total", 2, keep=keep)
    after = (found.sort_values("id")[list(parts)] * 100).round().astype(int).to_numpy()
    for old, new, kept in zip(
        (parts * 100).round().astype(int).to_numpy(), after, is_kept, strict=True
    ):
        assert new.sum() == 40001 and (new == old)[kept].all()
        factor = Fraction(int(40001 - old[kept].sum()), int(old[~kept].sum()))
        assert all(abs(n - o * factor) < 1 for o, n in zip(old[~kept], new[~kept], strict=True))


def test_prorating_without_keep_is_counted(project):
    project.write({"seeds/t.csv": "id,total,a,b\n1,100,90,50\n2,10,4,6\n3,10,0,6\n"})
    for keep, is_said in (("none", True), ("{}", False), ("{'a': true}", False)):
        call = f"prorate(ref('t'), 'id', ['a', 'b'], 'total', keep={keep})"
        project.write({"models/m.sql": "{{ duckdeck." + call + " }}"})
        assert ("3 values got prorated to total" in project.run("build").text) == is_said


@pytest.mark.parametrize(
    ("macro", "options", "message"),
    [
        ("prorate", {"keep": ["a"]}, "keep must map parts to conditions"),
        ("prorate", {"keep": {"x": "true"}}, "keep names 'x', which is not in parts"),
        ("prorate", {"keep": {"a": 1}}, "must be a SQL condition"),
        ("hot_deck", {"keep_observed": "false"}, "keep_observed must be true or false"),
    ],
)
def test_bad_options_are_named(db, macro, options, message):
    with pytest.raises(DuckdeckError, match=message):
        db.sql(macro, db.table("t", ASKED, ANSWERS), "id", ["a", "b"], "x", **options)


def test_a_set_up_that_replaces_observed_values_is_counted_too(project):
    setup = "setup={'id': 'id', 'impute': 'y', 'recipients': 'id < 7', 'method': 'random'}"
    project.write(
        {
            "seeds/t.csv": survey(1).to_csv(index=False),
            "models/a.sql": f"{{{{ duckdeck.estimate(ref('t'), 'y', weight='w', {setup}) }}}}",
            "models/b.sql": f"{{{{ duckdeck.multiple_impute(ref('t'), {setup}) }}}}",
        }
    )
    assert project.run("build").err.count("7 observed values of rows that meet") == 2
