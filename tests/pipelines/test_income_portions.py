import numpy as np
import pytest
import statsmodels.api as sm
from harness import build, copy_of_repository


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return build(copy_of_repository(tmp_path_factory.mktemp("p")), "-s", "+tag:income_portions")


def test_the_sample_and_the_simulated_variables_are_the_papers(read):
    returns = read(
        "from portion_variables join stg_portion_returns using (return_id, is_delinquent)"
    )
    timely = returns[~returns.is_delinquent]
    assert (len(timely), returns.is_delinquent.sum()) == (8173, 121)
    assert timely.y0.isin([0, 1]).mean() == pytest.approx(0.95, abs=0.01)
    assert (~timely.y1.isin([0, 1])).sum() == pytest.approx(385, abs=2)
    assert list(returns.y2) == pytest.approx(
        list(returns.reported_interest / returns.examined_interest)
    )
    assert ((returns.y1 > 0) == (returns.y2 > 0)).all()
    indicators = timely.occupation.nunique() - 1 + timely.exam_class.nunique() - 1
    assert 1 + indicators + read("from portion_predictors").y0.sum() - 2 == 57


def refit(read, table, outcome, fitter):
    """statsmodels' predictions for every return, from the terms that the pipeline chose."""
    returns = read("from portion_variables").set_index("return_id")
    terms = read(
        f"select distinct variable, level from {table} "
        f"where outcome = '{outcome}' and variable != ''"
    )
    columns = [
        returns[name] == level if level else returns[name] for name, level in terms.to_numpy()
    ]
    matrix = sm.add_constant(np.column_stack(columns).astype(float))
    timely = ~returns.is_delinquent.to_numpy()
    fit = fitter(returns[outcome][timely].astype(float), matrix[timely]).fit(disp=0)
    return returns.assign(prediction=fit.predict(matrix))


@pytest.mark.parametrize("name", ["y0", "y1", "y2"])
def test_pseudo_copies_are_distinct_and_no_unused_filer_is_nearer(read, name):
    returns = refit(read, "portion_match_models", name, sm.OLS)
    pairs = read(f"from portion_pseudo_copies where variable = '{name}'")
    assert pairs.pseudo_copy_id.nunique() == 121
    unused = returns[~returns.is_delinquent].drop(pairs.pseudo_copy_id).prediction
    for own, copy in (
        returns.prediction[pairs[["return_id", "pseudo_copy_id"]].stack()].to_numpy().reshape(-1, 2)
    ):
        assert abs(own - copy) <= (unused - own).abs().min() + 1e-9


def test_the_completed_table_holds_the_original_models_fractions(read):
    returns = refit(read, "portion_models", "y0_is_one", sm.Logit)
    completed = read("from portion_completed").set_index("return_id").loc[returns.index]
    assert list(completed.y0) == pytest.approx(list(returns.y0.fillna(returns.prediction)))


def test_table_1_is_whole_and_shows_the_papers_negative_finding(read):
    table = read("from portion_table_1").set_index(["variable", "statistic", "method"]).sort_index()
    assert len(table) == 12
    assert table.loc["y0"].true_rmse.isna().all()
    values = read(
        "from portion_imputations where variable = 'y2' and method = 'zero_one' and is_delinquent"
    )
    means = values[values.replicate > 0].groupby("replicate").imputed.mean()
    assert len(means) == 100
    assert table.std_dev["y2", "average", "zero_one"] == pytest.approx(means.std(), abs=0.0005)
    for name in ("y1", "y2"):
        individual, average = (
            table.loc[name, kind, "fractional"] for kind in ("individual", "average")
        )
        assert individual.original_model_rmse > 0.75 * individual.true_rmse
        assert average.original_model_rmse < 0.5 * average.true_rmse
        assert "capture little of the bias" in average.caution


def test_selection_can_be_repeated_in_every_replicate(tmp_path):
    variables = "{portion_reselect: true, portion_replicates: 3}"
    read = build(copy_of_repository(tmp_path), "-s", "+portion_errors", "--vars", variables)
    terms = (
        read("from portion_models where outcome = 'y0_is_one'")
        .groupby("replicate")
        .term.agg(frozenset)
    )
    assert terms.nunique() == 4
