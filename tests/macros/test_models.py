"""score, logistic_impute and imputation_error."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from pyengine import bootstrap_logistic, fit_linear, fit_logistic
from pyengine._engines.names import Relation
from pyengine._errors import DuckdeckError

# A model as format 1 stores it. Every later version must score it the same.
STORED = """
    from (values
        ('intercept', -1.0, '', '', ''), ('x', 0.5, 'x', '', ''),
        ('kind=o''k', 2.0, 'kind', 'o''k', '["01", "o''k"]')
    ) as t(term, estimate, variable, level, levels),
    (select 'y' as outcome, 'logit' as link, 1 as format_version, '' as note)
"""
ROWS = "id int, x double, kind text, y double"


def stored(db, name, frame):
    db.database.session.register("frame", frame)
    return db.table_as(name, "from frame")


def model_table(db, frame):
    stored(db, "model", frame)
    return Relation("memory", "main", "model")


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"id": range(500), "x": rng.normal(size=500), "kind": rng.choice(list("abc"), 500)}
    )
    return frame.assign(
        flag=rng.random(500) < 0.5, y=(rng.logistic(size=500) < frame.x).astype(int)
    )


@pytest.mark.parametrize(("ours", "theirs"), [(fit_logistic, smf.logit), (fit_linear, smf.ols)])
def test_scores_equal_statsmodels(either_db, frame, ours, theirs):
    model = model_table(either_db, ours(frame, "y", ["x", "kind", "flag"]))
    found = either_db.call("score", stored(either_db, "t", frame), "id", model)
    expected = theirs("y ~ x + kind + flag", frame).fit(disp=0).predict(frame)
    assert [found[key]["prediction"] for key in frame.id] == pytest.approx(list(expected), abs=1e-9)


def test_every_replicate_is_scored_with_its_own_terms_and_its_own_draws(db, frame):
    table = bootstrap_logistic(frame, "y", ["x", "flag"], "id", 30, 1, stay=0.3, reselect=True)
    scores = pd.DataFrame(
        db.rows(db.sql("score", stored(db, "t", frame), "id", model_table(db, table)))
    )
    wide = table.pivot(index="replicate", columns="term", values="estimate")
    assert wide.flag.isna().any() and wide.flag.notna().any()
    own = wide.fillna(0).loc[scores.replicate].reset_index()
    logits = own.intercept + own.x * scores.x + own.flag * scores.flag
    assert len(scores) == 500 * 31
    assert list(scores.prediction) == pytest.approx(list(stats.logistic.cdf(logits)))

    surprise = (scores.zero_one - scores.prediction) / np.sqrt(
        scores.prediction * (1 - scores.prediction)
    )
    for key in ("id", "replicate"):
        sums = surprise.groupby(scores[key]).agg(lambda values: values.sum() / np.sqrt(len(values)))
        assert 0.001 < stats.chi2.sf((sums**2).sum(), len(sums)) < 0.999


def test_a_stored_model_fills_only_the_nulls(either_db):
    rows = [
        (1, 2, "01", None),
        (2, 2, "o'k", None),
        (3, None, "01", None),
        (4, 2, "new", 0.25),
        (5, -1e6, "01", None),
    ]
    table = either_db.table("t", ROWS, rows)
    found = either_db.call("logistic_impute", table, "id", "y", STORED)
    assert [(found[key]["y"], found[key]["imputation_status"]) for key in range(1, 6)] == [
        (0.5, "imputed"),
        (pytest.approx(stats.logistic.cdf(2)), "imputed"),
        (None, "no_donor"),
        (0.25, "observed"),
        (pytest.approx(0), "imputed"),
    ]


def test_zero_one_draws_at_the_models_chance(either_db):
    table = either_db.table_as(
        "t", "select i as id, 0 as x, '01' as kind, null::boolean as y from range(9000) r(i)"
    )
    found = either_db.call("logistic_impute", table, "id", "y", STORED, method="zero_one")
    assert (
        stats.binomtest(
            sum(row["y"] for row in found.values()), 9000, stats.logistic.cdf(-1)
        ).pvalue
        > 0.001
    )
    scores = either_db.call("score", table, "id", STORED)
    assert all(scores[key]["zero_one"] == row["y"] for key, row in found.items())
    other = either_db.call("score", table, "id", STORED.replace("'y' as", "'z' as"))
    pairs = [(scores[key]["zero_one"], other[key]["zero_one"]) for key in scores]
    assert stats.pearsonr(*zip(*pairs, strict=True)).pvalue > 0.001
    with pytest.raises(DuckdeckError, match="outside 0 to 1"):
        either_db.call(
            "logistic_impute", either_db.table("u", ROWS, [(1, 0, "01", 2)]), "id", "y", STORED
        )
    with pytest.raises(DuckdeckError, match="would be rounded"):
        either_db.call("logistic_impute", table, "id", "y", STORED)


def test_a_model_survives_a_csv_file(project, frame):
    frame["kind"] = frame.kind.map({"a": "1.0", "b": "1.10", "c": "2"})
    project.write(
        {
            "dbt_project.yml": "name: shop\nseeds: {shop: {t: {+column_types: {kind: text}}}}",
            "seeds/t.csv": frame.to_csv(index=False),
            "seeds/model.csv": fit_logistic(frame, "y", ["x", "kind"]).to_csv(index=False),
            "models/m.sql": "{{ duckdeck.score(ref('t'), 'id', ref('model')) }}",
        }
    )
    project.run("compile")
    project.run("build")
    expected = smf.logit("y ~ x + kind", frame).fit(disp=0).predict(frame)
    assert [
        row[0] for row in project.query("select prediction from m order by id")
    ] == pytest.approx(list(expected))


@pytest.mark.parametrize(
    ("row", "model", "message"),
    [
        ((1, 1, "1", 1), STORED, 'a category of "kind" that the model never saw'),
        ((1, float("nan"), "01", 1), STORED, 'NaN or infinity in "x"'),
        ((1, 1, "01", 1), f"{STORED} union all {STORED}", "more than one model"),
        ((1, 1, "01", 1), f"{STORED} where term = 'x'", "no intercept"),
        ((1, 1, "01", 1), STORED.replace("1 as format", "2 as format"), "Upgrade duckdeck"),
        ((1, 1, "01", 1), STORED.replace("0.5", "null"), "the estimate of 'x' is null"),
        ((1, 1, "01", 1), STORED.replace("'x'", "'xx'"), "no column 'xx'"),
    ],
)
def test_what_does_not_fit_the_model_is_an_error(db, row, model, message):
    with pytest.raises(DuckdeckError, match=message):
        db.call("score", db.table("t", ROWS, [row]), "id", model)


# id: the truth, then the original model's value and those of two replicates.
WORKED = {
    "d1": (0, 0.2, 0.1, 0.5),
    "d2": (0, 0.6, 0.7, 0.5),
    "p1": (1, 0.4, 0.2, 0.4),
    "p2": (0, 0.8, 0.6, 1.0),
}


def errors(db, change="true", truth="truth", **arguments):
    rows = [
        (key, number, value, values[0])
        for key, values in WORKED.items()
        for number, value in enumerate(values[1:])
    ]
    db.table("worked", "id text, replicate int, y double, truth double", rows)
    table = db.table_as(
        "t",
        f"select * replace ({truth} as truth) "
        f"from worked, (values (1), (null)) g(g) where {change}",
    )
    return db.rows(
        db.sql(
            "imputation_error", table, "id", "y", "truth", "id like 'p%'", **{"by": "g"} | arguments
        )
    )


def test_every_error_formula_on_a_case_worked_by_hand(either_db):
    found = errors(either_db)
    assert len(found) == 4
    for row in found:
        expected = {
            "true_mean": 0,
            "imputed_mean": 0.4,
            "pseudo_true_mean": 0.5,
            "pseudo_imputed_mean": 0.6,
        }
        expected |= {"records": 2, "pseudo_copies": 2, "replicates": 2}
        expected |= {
            "individual": {
                "variance": (0.08 + 0.02) / 2,
                "mse_1": (0.36 + 0.64) / 2,
                "mse_2": (0.64 + 0.36 + 0.36 + 1) / 4,
                "mse_3": None,
                "true_mse": (0.04 + 0.36) / 2,
            },
            "average": {
                # The replicates' means are 0.4 and 0.5; the pseudo-copies' are 0.4 and 0.7.
                "variance": 0.005,
                "mse_1": 0.08 / 2 + 0.1**2,
                "mse_2": (0.08 / 2 + 0.1**2 + 0.18 / 2 + 0.2**2) / 2,
                "mse_3": 0.045 + 0.1**2,
                "true_mse": 0.08 / 2 + 0.4**2,
            },
        }[row["statistic"]]
        assert {name: row[name] for name in expected} == pytest.approx(expected)
        assert bool(row["caution"]) == (row["statistic"] == "average")


def test_a_truth_that_is_known_only_in_part_gives_no_true_error(db):
    for row in errors(db, truth="if(id = 'd1', null, truth)"):
        assert (row["true_mean"], row["true_mse"]) == (None, None)
        assert row["mse_1"] > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"change": "not (id = 'd1' and replicate = 2)"}, "exactly one row for replicate 0"),
        ({"change": "replicate > 0"}, "exactly one row for replicate 0"),
        ({"by": None}, "exactly one row for replicate 0"),
        ({"change": "id like 'd%'"}, "lack either records or pseudo-copies"),
        ({"truth": "if(id = 'p1', null, truth)"}, "for a pseudo-copy, a finite"),
    ],
)
def test_incomplete_imputations_are_errors(db, arguments, message):
    with pytest.raises(DuckdeckError, match=message):
        errors(db, **arguments)
