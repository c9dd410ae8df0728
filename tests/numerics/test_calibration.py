import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import root
from scipy.special import softmax

from pyengine import DuckdeckError, FitWarning, calibrate_areas
from pyengine._numerics import area_targets, tilting

pytestmark = pytest.mark.filterwarnings("error")


def problem(seed, records=200, areas=4):
    """Targets that some split meets: a count, skewed dollars, signed dollars and a rare flag."""
    rng = np.random.default_rng(seed)
    sample = pd.DataFrame(
        {
            "one": 1,
            "income": rng.lognormal(10, 1.5, records),
            "profit": rng.normal(-500, 9000, records),
            "rare": np.arange(records) < 12,
        }
    )
    weights = rng.uniform(1, 50, (records, 1))
    base, hidden = (weights * rng.dirichlet([k] * areas, records) for k in (5, 0.5))
    targets = pd.DataFrame(hidden.T @ sample.to_numpy(float), columns=sample.columns)
    return base, sample, targets


def calibrate(base, sample, targets):
    long = pd.DataFrame(base).rename_axis(index="id", columns="area").stack().reset_index(name="w")
    given = sample.reset_index(names="id"), targets.reset_index(names="area")
    found, table = calibrate_areas(long, *given, "id", "w", "area", return_targets=True)
    weights = found.w.to_numpy().reshape(base.shape)
    assert weights.min() >= 0
    assert weights.sum(axis=1) == pytest.approx(base.sum(axis=1), rel=1e-12)
    totals = pd.DataFrame(weights.T @ sample.to_numpy(float), columns=sample.columns)
    table = table.set_index(["area", "variable"])
    assert table.achieved.to_numpy() == pytest.approx(totals.stack()[table.index].to_numpy())
    return weights, totals, table


@pytest.mark.parametrize("seed", range(12))
def test_targets_that_can_be_met_are(seed):
    base, sample, targets = problem(seed, areas=2 + seed)
    _, totals, table = calibrate(base, sample, targets)
    assert totals.to_numpy() == pytest.approx(targets.to_numpy(), rel=1e-8)
    assert set(table.status) == {"met"}


def test_the_weights_are_the_multinomial_logit_that_scipy_finds():
    base, sample, targets = problem(1, areas=3)
    scale = sample.to_numpy(float).std(axis=0) + 1
    x = sample.to_numpy(float) / scale

    def tilted(tilts):
        logs = np.log(base) + x @ np.vstack([np.zeros(4), tilts.reshape(2, 4)]).T
        return base.sum(axis=1, keepdims=True) * softmax(logs, axis=1)

    wanted = targets.to_numpy() / scale
    solved = root(lambda tilts: (tilted(tilts).T @ x - wanted)[1:].ravel(), np.zeros(8), tol=1e-12)
    assert calibrate(base, sample, targets)[0] == pytest.approx(tilted(solved.x), rel=1e-6)


def test_a_gap_is_spread_in_proportion_to_each_targets_size():
    base, sample, exact = problem(2)
    published = exact * [1.03, 0.98, 1, 1]
    published["profit"] = [-5e5, 2e5, -1e5, 0] + np.array([0, 0, 1.02, 0]) * (
        exact.profit.sum() + 4e5
    )
    _, totals, table = calibrate(base, sample, published)
    gap = (exact.sum() - published.sum()) / published.abs().sum()
    expected = (published + published.abs() * gap).to_numpy()
    assert totals.to_numpy() == pytest.approx(expected, rel=1e-8, abs=0.01)
    assert table.national_gap[0].tolist() == pytest.approx(gap.tolist())
    assert table.reconciled.to_numpy() == pytest.approx(expected.ravel(), rel=1e-8)


def test_a_zero_target_is_met_exactly():
    base, sample, targets = problem(3)
    targets["rare"] = np.array([0, 0.5, 0.3, 0.2]) * targets.rare.sum()
    weights, totals, _ = calibrate(base, sample, targets.drop(columns="income"))
    assert not weights[:12, 0].any()
    assert totals.rare.to_numpy() == pytest.approx(targets.rare.to_numpy(), rel=1e-8)


def test_an_area_without_a_target_takes_what_is_left():
    base, sample, targets = problem(4)
    targets.loc[:2] *= 1.02
    targets.loc[3] = np.nan
    _, totals, table = calibrate(base, sample, targets)
    assert totals[:3].to_numpy() == pytest.approx(targets[:3].to_numpy(), rel=1e-8)
    assert len(table) == 12
    with pytest.warns(FitWarning, match="no row for 3"):
        calibrate(base, sample, targets[:3])


def test_a_target_that_no_record_can_meet_is_named_and_the_rest_are_met():
    base, sample, targets = problem(5, areas=20)
    base[:12, 1] += base[:12, 0]
    base[:12, 0] = 0
    with (
        pytest.warns(FitWarning, match="unmet ones leave: rare by 5%"),
        pytest.warns(FitWarning, match="1 target.s. cannot be met by any split.*rare in 0"),
    ):
        _, totals, table = calibrate(base, sample, targets)
    assert table.status.value_counts().to_dict() == {"met": 79, "unattainable": 1}
    others = targets.rare[1:] * targets.rare.sum() / targets.rare[1:].sum()
    assert totals.rare[1:].to_numpy() == pytest.approx(others.to_numpy(), rel=1e-8)
    assert table.relative_difference[0, "rare"] == -1


def test_of_targets_that_conflict_one_is_eased():
    base, sample, targets = problem(6, records=2000, areas=30)
    # More rare returns than returns.
    sample["rare"] = np.arange(2000) < 1000
    targets["rare"] = base[:1000].sum(axis=0)
    targets.loc[2, "rare"] = 1.3 * targets.one[2]
    with (
        pytest.warns(FitWarning, match="unmet ones leave"),
        pytest.warns(FitWarning, match="1 target.s. could not be met together.* in 2"),
    ):
        _, _, table = calibrate(base, sample, targets)
    met = table[table.status == "met"]
    assert len(met) == 119
    assert met.achieved.to_numpy() == pytest.approx(met.reconciled.to_numpy(), rel=1e-6)


def small(base, sample, targets):
    return calibrate(
        np.array(base, float), pd.DataFrame(sample), pd.DataFrame(targets, dtype=float)
    )


def test_targets_at_the_very_edge_are_met():
    base = np.outer([1, 1, 10, 10, 10], [1 / 3] * 3)
    sample = {"n": 1, "x": [50000, 10000, 9000, 1e6, 1000]}
    _, _, table = small(base, sample, {"n": [12, 10, 10], "x": [10060000, 10000, 90000]})
    assert set(table.status) == {"met"}


def test_a_slight_conflict_costs_little():
    with pytest.warns(FitWarning, match="could not be met together"):
        _, totals, _ = small(np.full((4, 4), 7.5), {"n": [1] * 4}, {"n": [60, 40, 20.1, None]})
    assert totals.n[:3].tolist() == pytest.approx([60, 40, 20.1], rel=0.01)


def test_a_target_out_of_reach_is_approached():
    with pytest.warns(FitWarning, match="cannot be met by any split"):
        _, totals, _ = small([[50, 50, 0], [4.5, 4.5, 1]], {"x": [1, 1]}, {"x": [49.9, 49.9, 10.2]})
    assert totals.x.tolist() == pytest.approx([50.045, 50.045, 9.91])
    with pytest.warns(FitWarning, match="cannot be met by any split"):
        _, totals, _ = small([[1, 0], [20, 20]], {"x": [1, 100]}, {"x": [0, 4001]})
    assert totals.x.tolist() == pytest.approx([1, 4000])


def test_a_total_beside_its_parts_follows_from_them():
    base, sample, targets = problem(7)
    sample["common"], targets["common"] = ~sample.rare, targets.one - targets.rare
    assert set(calibrate(base, sample, targets)[2].status[:, "common"]) == {"redundant"}
    targets["common"] *= [1.01, 1, 1, 1]
    with pytest.warns(FitWarning, match="follow from earlier columns.*common in 0"):
        calibrate(base, sample, targets)


def test_targets_in_other_units_are_warned_of():
    base, sample, targets = problem(8)
    with pytest.warns(FitWarning, match="moved by more than 10% to agree.*income"):
        calibrate(base, sample, targets.assign(income=targets.income / 1000))


def test_non_convergence_is_told(monkeypatch):
    monkeypatch.setattr(tilting, "_MOST_STEPS", 1)
    monkeypatch.setattr(area_targets, "_MOST_ROUNDS", 1)
    with pytest.warns(FitWarning, match="did not converge"):
        assert "missed" in set(calibrate(*problem(9))[2].status)


@pytest.fixture
def tables():
    sql = duckdb.connect().sql
    return {
        "weights": sql("from (values ('N', 3), ('S', 1)) as t(area, w)"),
        "sample": sql("from (values (1, 8, 0), (2, 8, 5), (3, 0, 5)) as t(id, w, x)"),
        "targets": sql("from (values ('S', 30), ('N', 10)) as t(area, x)"),
    }


def test_area_sizes_serve_as_weights(tables):
    found = calibrate_areas(**tables, id="id", area="area", weight="w")
    assert list(found.columns) == ["id", "area", "w"]
    assert found.w.tolist() == pytest.approx([6, 2, 2, 6, 0, 0])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("targets", lambda t: t.assign(area=["S", "US"]), "no area 'US'"),
        ("targets", lambda t: t.assign(area="S"), "two rows for S"),
        ("targets", lambda t: t.assign(y=1), "no column 'y'"),
        ("targets", lambda t: t.assign(x="1,200"), "must hold numbers"),
        ("sample", lambda t: t.assign(x=[1, None, 2]), "null in 1 row"),
        ("sample", lambda t: t.assign(w=9), "do not add up"),
        ("sample", lambda t: t.rename(columns={"w": "W"}), "spelt 'W'"),
        ("sample", lambda t: t[:2], "not in the sample"),
        ("weights", lambda t: t[:4], "have no weights"),
        ("weights", lambda t: t.assign(area="N"), "repeated"),
        ("weights", lambda t: t.assign(w=-1), "negative"),
    ],
)
def test_refusals(tables, name, change, message):
    long = calibrate_areas(**tables, id="id", area="area", weight="w")
    frames = {name: table.df() for name, table in tables.items()} | {"weights": long}
    with pytest.raises(ValueError, match=message):
        calibrate_areas(**frames | {name: change(frames[name])}, id="id", area="area", weight="w")


@pytest.mark.parametrize("shares", [[[1], [1], [1]], [[1, 0], [1, 0], [0, 1]]])
def test_national_calibration_is_refused_by_name(shares):
    base, sample = 15.0 * np.array(shares), pd.DataFrame({"one": [1, 1, 1]})
    met = pd.DataFrame({"one": base.sum(axis=0)})
    with pytest.raises(DuckdeckError, match=r"no weight can move.*not national calibration"):
        calibrate(base, sample, met * 48 / 45)
    assert set(calibrate(base, sample, met)[2].status) == {"met"}


def test_a_total_that_cannot_move_is_not_met_by_rewriting_its_target():
    base, sample, _ = problem(5)
    base[:12, 1:] = 0
    rare = [base[:12].sum() * 48 / 45, 0, 0, 0]
    with pytest.warns(FitWarning, match="1 target.s. cannot be met by any split.*rare in 0"):
        _, _, table = calibrate(base, sample, pd.DataFrame({"rare": rare}))
    assert table.status.tolist() == ["unattainable", "met", "met", "met"]
