"""The corporate pipeline on its synthetic sample, checked in pandas."""

import numpy as np
import pandas as pd
import pytest
import yaml
from harness import REPOSITORY, build, copy_of_repository

VARS = yaml.safe_load((REPOSITORY / "dbt_project.yml").read_text())["vars"]
LINES = [line for lines in VARS["corporate_totals"].values() for line in lines]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return build(copy_of_repository(tmp_path_factory.mktemp("c")), "-s", "+tag:corporate")


@pytest.fixture(scope="module")
def returns(read):
    return read("from corporate_returns where is_current").set_index("return_id").sort_index()


@pytest.fixture(scope="module")
def income(read):
    return read("from corporate_changes where item = 'other_income'")


def test_the_sample_has_the_papers_size_skew_and_change_rates(returns, income):
    is_large = returns.total_assets >= 50e6
    assets = returns.weight * returns.total_assets
    assert len(returns) == 90_000
    assert returns.weight[is_large].sum() / returns.weight.sum() == pytest.approx(0.004, abs=0.0005)
    assert assets[is_large].sum() / assets.sum() == pytest.approx(0.837, abs=0.02)
    group_b = income[income.item_group == "B"]
    assert list((group_b.complete != 0).groupby(group_b.is_financial).mean()) == pytest.approx(
        [0.14, 0.59], abs=0.015
    )


def test_the_subsample_takes_its_rate_of_every_cell_to_within_one(read):
    cells = read("from corporate_subsample").groupby(["minor_industry", "size_class"])
    rates = np.where(cells.is_financial.first(), 0.2, 0.1)
    assert ((cells.is_sampled.sum() - rates * cells.size()).abs() < 1).all()


def test_1982_pools_are_balanced_and_never_cross_the_financial_split(read):
    cells = read("from corporate_1982_cells").set_index("return_id")
    matches = read("from corporate_1982_matches").join(cells, on="recipient_id")
    assert (cells.is_financial[matches.donor_id].to_numpy() == matches.is_financial).all()
    pools = []
    for level, columns in enumerate(VARS["corporate_levels_1982"]):
        donors = dict(list(cells[cells.may_donate].groupby(columns)))
        for key, pool in matches[matches.cell_level == level].groupby(columns):
            members = donors[key].index
            uses = pool.donor_id.value_counts().reindex(members, fill_value=0)
            assert len(uses) >= 2
            assert uses.sum() == len(pool)
            assert uses.max() - uses.min() <= 1
            pools.append((key[0], len(uses), len(pool), level))

    pools = pd.DataFrame(pools, columns=["is_financial", "donors", "imputes", "level"])
    for row in read("from corporate_table_1").itertuples():
        own = pools[pools.is_financial == row.is_financial]
        assert (row.adjustment_cells, row.imputes, row.max_cell_donors) == (
            len(own),
            own.imputes.sum(),
            own.donors.max(),
        )
        assert row.mean_donors_per_impute == pytest.approx(
            (own.donors / own.imputes).mean(), abs=0.005
        )
        uncollapsed = 100 * own.imputes[own.level == 0].sum() / own.imputes.sum()
        assert row.percent_uncollapsed == pytest.approx(uncollapsed, abs=0.005)


def test_1982_gives_a_return_one_donor_and_1985_a_changed_one_with_the_same_items(read):
    donors = read("from corporate_donors")
    per_return = donors.groupby(["method", "return_id"]).donor_return_id.nunique()
    assert (per_return[1982] == 1).all()
    assert per_return[1985].max() > 1
    changed = donors[(donors.method == 1985) & donors.donor_return_id.notna()]
    assert changed.donor_original.notna().all()
    assert changed.groupby(["return_id", "donor_return_id"]).is_changed.any().all()


def test_what_is_imputed_is_the_donors_relative_change(read):
    moves = read(
        "from corporate_moves join corporate_donors using (method, return_id, item, original)"
    )
    exact = moves.original * moves.donor_change / moves.donor_original
    assert (moves.original < 0).sum() > 100
    assert (moves.change - exact).abs().max() <= 0.5
    assert (moves.filter(regex="^to_").sum(axis=1) == moves.change).all()


@pytest.mark.parametrize("method", [1982, 1985])
def test_no_total_moves_no_edit_is_broken_and_edited_returns_equal_the_truth(read, returns, method):
    final = read(f"from corporate_completed_{method}").set_index("return_id").sort_index()
    for total, lines in VARS["corporate_totals"].items():
        assert (final[lines].sum(axis=1) == returns[total]).all()
    assert ((final[LINES] >= 0) | (returns[LINES] < 0)).all(axis=None)
    assert ((final.dividends <= returns.dividends) | (returns.investments > 0)).all()
    assert (final.other_income[returns.other_income == 0] == 0).all()
    assert final.edit_dividends_need_investments.any()
    assert final.edit_rents_not_negative.any()

    edited = final.index[final.imputation_status == "observed"]
    truth = read("from stg_corporate_truth where amount != 0")
    into, out_of = (
        truth.pivot_table("amount", "return_id", column, "sum")
        .reindex(index=edited, columns=LINES)
        .fillna(0)
        for column in ("line", "item")
    )
    assert len(edited) > 20_000
    assert (final.loc[edited, LINES] == returns.loc[edited, LINES] + into - out_of).all(axis=None)


def test_table_a(read, income):
    table = read("from corporate_table_a where item = 'other_income'").set_index("estimator")
    weighted = (income.weight * income.change).astype(float)
    in_b = income.item_group == "B"
    reweighted = weighted[in_b].groupby(income.is_financial).agg(lambda y: y.mean() * len(y)).sum()
    expected = income.weight @ income.original - weighted[~in_b].sum() - reweighted
    assert table.total["double_sample"] == pytest.approx(expected, abs=1)
    assert table.total["complete"] == pytest.approx(
        income.weight @ (income.original - income.complete), abs=1
    )
    assert table.removes_too_much["amount_hot_deck"] > 1000
    assert table.removes_too_much["ratio_hot_deck"] == table.removes_too_much["two_stage"] == 0


def test_the_variance_formulas(read, returns, income):
    where = "item = 'other_income' and not is_financial and size_class = 5"
    [got] = read(f"from corporate_variances where {where}").itertuples()
    n = len(returns.query("not is_financial and size_class == 5"))
    stratum = income.query("not is_financial and size_class == 5").astype({"change": float})
    group_b = stratum[stratum.item_group == "B"]
    k = len(group_b) / group_b.change.count()
    edited = stratum.dropna(subset="change")
    z, stands_for = edited.original - edited.change, np.where(edited.item_group == "B", k, 1)
    s2 = (stands_for @ z**2 - (stands_for @ z) ** 2 / n) / (n - 1)
    assert got.var_double_sample == pytest.approx(
        (s2 + len(group_b) / n * (k - 1) * group_b.change.var()) / n
    )

    # The t donors that serve once more are a simple random sample of the d.
    d = group_b.change.count()
    t = (len(group_b) - d) % d
    added = t * (1 - t / d) * group_b.change.var() / n**2
    assert got.var_amount_hot_deck - got.var_double_sample == pytest.approx(added)
    assert read("from corporate_variances").c2.between(0, 0.125).all()


def test_equation_6(read, income):
    terms = read("from corporate_covariances where item = 'other_income'")
    rebuilt = terms.returns * (terms.mean_original * (1 - terms.mean_ratio) - terms.covariance)
    assert list(rebuilt) == pytest.approx(list(terms.final))
    cell = "minor_industry == 'Metals' and size_class == 5"
    rows = income.query(f"{cell} and needs_imputing")
    expected = np.cov(rows.original, rows.two_stage / rows.original, aweights=rows.weight, ddof=0)[
        0, 1
    ]
    assert terms.query(f"{cell} and estimator == 'two_stage'").covariance.item() == pytest.approx(
        expected
    )


def test_table_2(read, returns):
    chosen = returns.query("minor_industry == 'Insurance agents' and total_assets < 25e6")
    final = read("from corporate_completed_1982").set_index("return_id").loc[chosen.index]
    truth = (
        read("from stg_corporate_truth where line = 'business_receipts'")
        .groupby("return_id")
        .amount.sum()
    )
    true_total = chosen.weight @ (
        chosen.business_receipts + truth.reindex(chosen.index, fill_value=0)
    )
    got = read(
        "from corporate_table_2 where line = 'business_receipts' "
        "and minor_industry = 'Insurance agents' and sizes = 'under_25_million'"
    )
    expected = 100 * (final.weight @ final.business_receipts / true_total - 1)
    assert got.true_error_1982.item() == pytest.approx(expected, abs=0.005)

    # Reweighting by line and by item must agree on an item.
    by_line, by_item = (
        read(f"select sum(double_sample) from {table} = 'other_income'").iloc[0, 0]
        for table in ("corporate_line_totals where line", "corporate_estimates where item")
    )
    assert by_line == pytest.approx(by_item)
