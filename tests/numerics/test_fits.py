import shutil
import subprocess
import warnings
from decimal import Decimal
from io import StringIO

import duckdb
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from harness import skewed_dollars
from scipy import optimize, special, stats

from pyengine import FitWarning, fit_linear, fit_logistic
from pyengine._numerics import solvers

pytestmark = pytest.mark.filterwarnings("error::pyengine.FitWarning", "error::RuntimeWarning")

FIGURES = ["estimate", "std_error", "p_value"]


def sample(seed=0, size=600):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(size, 4)), columns=["a", "b", "noise", "more_noise"])
    frame["b"] += frame.a
    frame["kind"] = rng.choice(["x", "y", "z"], size)
    frame["w"] = rng.lognormal(3, 0.8, size)
    logit = 0.3 + 0.8 * frame.a - 0.4 * frame.b + 0.9 * (frame.kind == "z")
    return frame.assign(y=(rng.random(size) < special.expit(logit)).astype(int))


def figures_of(result):
    return np.column_stack([result.params, result.bse, result.pvalues])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("ours", "theirs"), [(fit_logistic, smf.logit), (fit_linear, smf.ols)])
def test_agrees_with_statsmodels(seed, ours, theirs):
    frame = sample(seed)
    table = ours(frame, "y", ["kind", "a", "b"])
    assert list(table.term) == ["intercept", "kind=y", "kind=z", "a", "b"]
    expected = figures_of(theirs("y ~ kind + a + b", frame).fit(disp=0))
    np.testing.assert_allclose(table[FIGURES], expected, rtol=1e-7)


def test_weights_give_the_weighted_fit_with_a_sandwich_whatever_their_scale():
    frame = sample()
    table = fit_linear(frame, "y", ["a", "b"], "w")
    expected = smf.wls("y ~ a + b", frame, weights=frame.w).fit(cov_type="HC0")
    np.testing.assert_allclose(table.estimate, expected.params, rtol=1e-9)
    np.testing.assert_allclose(table.std_error, expected.bse * np.sqrt(600 / 599), rtol=1e-9)

    table = fit_logistic(frame, "y", ["a", "b"], "w")
    expected = smf.glm("y ~ a + b", frame, family=sm.families.Binomial(), var_weights=frame.w).fit()
    np.testing.assert_allclose(table.estimate, expected.params, rtol=1e-7)
    padded = pd.concat([frame.assign(w=frame.w * 1e6), sample(1).assign(w=0)])
    np.testing.assert_allclose(
        fit_logistic(padded, "y", ["a", "b"], "w")[FIGURES], table[FIGURES], rtol=1e-7
    )


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R with the survey package")
@pytest.mark.parametrize(
    ("ours", "family"), [(fit_logistic, "quasibinomial"), (fit_linear, "gaussian")]
)
def test_agrees_with_svyglm(ours, family):
    script = f"""
        design <- survey::svydesign(~1, weights = ~w, data = read.csv(file("stdin")))
        fit <- survey::svyglm(y ~ kind + a + b, design, family = {family}(), epsilon = 1e-14)
        write.csv(coef(summary(fit))[, 1:2], row.names = FALSE)
    """
    frame = sample()
    done = subprocess.run(
        ["Rscript", "-e", script], input=frame.to_csv(), capture_output=True, text=True, check=True
    )
    table = ours(frame, "y", ["kind", "a", "b"], "w")
    np.testing.assert_allclose(table[FIGURES[:2]], pd.read_csv(StringIO(done.stdout)), rtol=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("ours", "theirs"), [(fit_logistic, sm.Logit), (fit_linear, sm.OLS)])
def test_elimination_equals_differences_of_joint_wald_tests_on_the_full_fit(seed, ours, theirs):
    frame, names = sample(seed, size=120), ["a", "b", "noise", "more_noise", "w"]
    full = theirs(frame.y, sm.add_constant(frame[names])).fit(disp=0)
    test = stats.f(1, full.df_resid) if ours is fit_linear else stats.chi2(1)

    def wald(terms):
        estimates = full.params[terms]
        return (
            estimates @ np.linalg.solve(full.cov_params().loc[terms, terms], estimates)
            if terms
            else 0
        )

    removed = []
    while rises := {
        name: wald([*removed, name]) - wald(removed) for name in names if name not in removed
    }:
        if test.sf(min(rises.values())) <= 0.05:
            break
        removed.append(min(rises, key=rises.get))
    kept = [name for name in names if name not in removed]
    table = ours(frame, "y", names, stay=0.05)
    assert list(table.term[1:]) == kept
    refit = theirs(frame.y, frame.assign(one=1)[["one", *kept]]).fit(disp=0)
    np.testing.assert_allclose(table[FIGURES], figures_of(refit), rtol=1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("ours", "theirs"), [(fit_logistic, sm.Logit), (fit_linear, sm.OLS)])
def test_dollars_beside_their_squares(seed, ours, theirs):
    frame = sample(seed, size=3000)
    millions = np.exp(2 * frame.a - 3)
    table = ours(frame.assign(d=millions * 1e6, d2=(millions * 1e6) ** 2), "y", ["d", "d2"])
    expected = theirs(frame.y, np.column_stack([millions**0, millions, millions**2])).fit(disp=0)
    units = np.array([[1], [1e6], [1e12]])
    np.testing.assert_allclose(table[FIGURES[:2]] * units, figures_of(expected)[:, :2], rtol=1e-6)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("spread", "outlier"), [(0.7, 1e7), (0.7, 1e9), (2, None)])
def test_an_outlier_that_is_fitted_perfectly_is_no_separation(seed, spread, outlier):
    frame = skewed_dollars(seed, spread, outlier)
    table = fit_logistic(frame, "y", ["x", "x2"])
    # At the maximum, each term is uncorrelated with the residuals.
    matrix = frame.assign(one=1)[["one", "x", "x2"]].to_numpy()
    signs = 2 * frame.y.to_numpy() - 1
    pulls = matrix.T * signs * special.expit(-signs * (matrix @ table.estimate))
    assert (np.abs(pulls.sum(axis=1)) < 1e-6 * np.abs(pulls).sum(axis=1)).all()


def test_separation_does_not_shrink_the_weighted_errors_of_other_terms():
    frame = sample().assign(w=lambda frame: frame.w**3, rare=lambda frame: frame.index < 4)
    frame.loc[frame.rare, "y"] = 1
    with pytest.warns(FitWarning, match="'rare'"):
        table = fit_logistic(frame, "y", ["a", "rare"], "w")
    assert table.std_error[1] == pytest.approx(
        fit_logistic(frame[4:], "y", "a", "w").std_error[1], rel=0.05
    )
    assert table.std_error[2] > 1


@pytest.mark.parametrize("fit", [fit_logistic, fit_linear])
def test_constant_and_collinear_terms_are_named_and_left_out(fit):
    frame = sample().assign(same=0.1, lone="k", both=lambda frame: 1e6 * frame.a - frame.b + 3)
    with pytest.warns(FitWarning, match="'same', 'lone=k', 'both': left out"):
        table = fit(frame, "y", ["a", "same", "lone", "b", "both"])
    assert "'both'" in table.note[0]
    np.testing.assert_allclose(table[FIGURES], fit(frame, "y", ["a", "b"])[FIGURES], rtol=1e-8)


def test_a_separated_table_gets_a_half_added_to_each_cell():
    frame = pd.DataFrame({"x": [0] * 10 + [1] * 5, "y": [0] * 6 + [1] * 9})
    with pytest.warns(FitWarning, match="'x': no finite maximum likelihood"):
        table = fit_logistic(frame, "y", "x")
    odds = 4.5 / 6.5
    np.testing.assert_allclose(table.estimate, np.log([odds, 5.5 / 0.5 / odds]), rtol=1e-6)


@pytest.mark.parametrize("size", [12, 200, 3000])
def test_complete_separation_gives_the_maximum_of_firths_likelihood(size):
    frame = sample(size=size).assign(y=lambda frame: frame.a > 0.1)
    with pytest.warns(FitWarning, match="'a'"):
        table = fit_logistic(frame, "y", ["a", "noise"])
    assert np.isfinite(table[FIGURES]).all(axis=None)
    matrix = sm.add_constant(frame[["a", "noise"]]).to_numpy()

    def loss(coefficients):
        logits = matrix @ coefficients
        information = matrix.T * (special.expit(logits) * special.expit(-logits)) @ matrix
        return (
            np.logaddexp(0, np.where(frame.y, -logits, logits)).sum()
            - np.linalg.slogdet(information)[1] / 2
        )

    assert (
        optimize.minimize(loss, table.estimate, method="Nelder-Mead").fun
        > loss(table.estimate) - 1e-7
    )


@pytest.mark.parametrize("seed", range(60))
def test_awkward_samples_give_finite_results_and_separation_is_judged_as_by_a_linear_program(seed):
    warnings.simplefilter("ignore", FitWarning)
    rng = np.random.default_rng(seed)
    size = rng.integers(8, 60)
    frame = sample(seed, size).assign(rare=rng.random(size) < 0.1, d=rng.lognormal(8, 2, size))
    frame = frame.assign(d2=frame.d**2, y=np.r_[0, 1, frame.y[2:]])
    names = ["a", "kind", "rare", "d", "d2"]
    table = fit_logistic(frame, "y", names, "w" if seed % 2 else None)
    assert np.isfinite(table[FIGURES]).all(axis=None)
    assert np.isfinite(fit_logistic(frame, "y", names, stay=0.2)[FIGURES]).all(axis=None)

    matrix = pd.get_dummies(frame[names]).to_numpy(dtype=float)
    signed = (
        matrix
        / np.maximum(np.median(np.abs(matrix), axis=0), 1)
        * (2 * frame[["y"]].to_numpy() - 1)
    )
    best = optimize.linprog(-signed.sum(axis=0), -signed, np.zeros(size), bounds=(-1, 1))
    if best.fun < -1e-7:
        assert "separation" in table.note[0]
    elif "separation" in table.note[0]:
        # The maximum is finite, but so flat that doubles cannot find it.
        with warnings.catch_warnings(action="ignore"):
            plain = smf.logit("y ~ a + kind + rare + I(d / 1e4) + I(d2 / 1e8)", frame).fit(disp=0)
        assert plain.bse.max() > 1e4


def test_non_convergence_is_an_error_that_names_the_terms(monkeypatch):
    monkeypatch.setattr(solvers, "MAX_ITERATIONS", 2)
    with pytest.raises(ValueError, match="did not converge: 'a'"):
        fit_logistic(sample(), "y", ["a"])


def test_an_exact_linear_fit_is_finite():
    frame = sample().assign(y=lambda frame: 2 * frame.a)
    table = fit_linear(frame, "y", ["a", "b"], stay=0.05)
    assert list(table.term) == ["intercept", "a"]
    assert np.isfinite(table[FIGURES]).all(axis=None)


def test_relations_decimals_and_row_order_make_no_difference():
    frame = sample().round(2).rename(columns={"a": 'Net "Income"'})
    arguments = "y", ['Net "Income"', "kind"], "w"
    expected = fit_logistic(frame, *arguments)
    assert expected.equals(fit_logistic(duckdb.from_df(frame[::-1].copy()), *arguments))
    in_decimals = frame.assign(w=[Decimal(str(w)) for w in frame.w], y=frame.y == 1)
    np.testing.assert_allclose(fit_logistic(in_decimals, *arguments)[FIGURES], expected[FIGURES])


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        ({}, {"predictors": ["knd"]}, "no column 'knd'. Did you mean 'kind'"),
        ({}, {"predictors": ["y"]}, "both the outcome and a predictor"),
        ({}, {"predictors": ["a", "a"]}, "Two terms would be named 'a'"),
        ({}, {"stay": 5}, "stay must be"),
        ({"a": np.nan}, {}, "'a' is null in 600"),
        ({"a": np.inf}, {}, "'a' is infinite in 600"),
        ({"a": pd.Timestamp(0)}, {}, "'a' must hold numbers"),
        ({"a": [str(n) for n in range(600)]}, {}, "'a' is text with 600 values"),
        ({"y": 0.5}, {}, "'y' is neither 0 nor 1"),
        ({"y": 1}, {}, "'y' never varies"),
        ({"w": -1}, {"weight": "w"}, "'w' is negative in 600"),
    ],
)
def test_bad_input_names_the_column(change, arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_logistic(sample().assign(**change), "y", **{"predictors": ["a"]} | arguments)
