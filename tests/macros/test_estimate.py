import shutil
import subprocess
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from harness import survey
from scipy import stats

from pyengine._errors import DuckdeckError

DESIGN = {"weight": "w", "strata": "h", "population_size": "size"}


def linearised(frame, values, unit, fractions):
    scores = values.groupby([frame.h, frame[unit]]).sum().groupby("h")
    return (scores.size() * scores.var() * (1 - fractions)).sum() ** 0.5


@pytest.mark.parametrize("cluster", [None, "psu"])
@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_domains_by_the_textbook_formula(either_db, cluster, scale):
    frame = survey(1, cluster).assign(y=lambda f: f.y * scale)
    relation = either_db.load("s", frame)
    found = either_db.frame(
        "estimate", relation, "y", "y", by="d", counts=["y", "*"], cluster=cluster, **DESIGN
    )
    strata = frame.groupby("h")
    fractions = strata[cluster or "id"].nunique() / strata["size"].first()
    assert len(found) == 4 * 3
    for row in found.itertuples():
        w = frame.w * (frame.d == row.d)
        y = 1 if row.variable == "*" else frame.y != 0 if row.statistic == "count" else frame.y
        estimate = (w * y).sum() / (w.sum() if row.statistic == "mean" else 1)
        z = w * (y - estimate) / w.sum() if row.statistic == "mean" else w * y
        error = linearised(frame, z, cluster or "id", fractions)
        interval = stats.norm.interval(0.95, estimate, error)
        assert [row.estimate, row.std_error, row.cv, row.ci_lower, row.ci_upper] == pytest.approx(
            [estimate, error, error / estimate, *interval], rel=1e-10, abs=0
        )
        assert row.naive_std_error == row.std_error


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R's survey")
@pytest.mark.parametrize("cluster", [None, "psu"])
@pytest.mark.parametrize("size", [None, "size"])
@pytest.mark.parametrize("rule", ["certainty", "adjust"])
def test_agrees_with_rs_survey(db, tmp_path, cluster, size, rule):
    frame = survey(2, cluster)
    frame.loc[frame.index[0], ["h", "size"]] = 9, 30
    frame.to_csv(tmp_path / "s.csv")
    script = f"""
        suppressMessages(library(survey)); options(survey.lonely.psu = "{rule}")
        design <- svydesign(~{cluster or 1}, strata = ~h, weights = ~w, nest = TRUE,
            fpc = {f"~{size}" if size else "NULL"}, data = read.csv("{tmp_path / "s.csv"}"))
        both <- lapply(c(svymean, svytotal), function(f) svyby(~y, ~d, design, f))
        write.csv(do.call(rbind, lapply(both, function(r) cbind(coef(r), SE(r), confint(r)))))
    """
    printed = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True)
    design = DESIGN | {"population_size": size, "cluster": cluster, "single_unit": rule}
    found = db.frame("estimate", db.load("s", frame), "y", "y", by="d", **design)
    ours = found.sort_values(["statistic", "d"])[["estimate", "std_error", "ci_lower", "ci_upper"]]
    theirs = pd.read_csv(StringIO(printed.stdout), index_col=0)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-8)


def test_a_census_and_a_fixed_count_have_no_error(db):
    frame = survey(3).assign(w=lambda f: f["size"] / f.groupby("h").id.transform("size"))
    design = DESIGN | {"weight": None}
    [count] = db.frame("estimate", db.load("s", frame), counts="*", **design).itertuples()
    assert count.estimate == pytest.approx(frame.w.sum())
    assert count.std_error < 1e-9
    by_stratum = db.frame("estimate", db.relation("s"), "y", by="h", **DESIGN).set_index("h")
    assert by_stratum.std_error[3] == 0 < by_stratum.std_error[2]


def test_area_weights_are_estimated_with_the_record_as_the_cluster(db):
    frame = survey(4)
    share = np.random.default_rng(0).random(len(frame))
    areas = {"N": frame.assign(w=frame.w * share), "S": frame.assign(w=frame.w * (1 - share))}
    long = db.load("long", pd.concat(areas, names=["area"]).reset_index(level=0))
    found = db.frame("estimate", long, "y", by="area", cluster="id", **DESIGN).set_index("area")
    for area, records in areas.items():
        alone = db.frame("estimate", db.load("alone", records), "y", **DESIGN)
        assert found.std_error[area] == pytest.approx(alone.std_error[0])


@pytest.mark.parametrize(("units", "within"), [(2, 1e-12), (3, 1e-12), (4, 5e-3), (11, 1e-4)])
@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_t_intervals(db, units, within, confidence):
    select = f"select 2 as w, range * range as y from range({units})"
    found = db.frame("estimate", select, "y", weight="w", confidence=confidence, interval="t")
    width = (found.ci_upper - found.estimate) / found.std_error
    assert width[0] == pytest.approx(stats.t.isf((1 - confidence) / 2, units - 1), rel=within * 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("update s set y = null where id < 2", "2 row.s. have a null, NaN"),
        ("update s set y = 'inf' where id = 0", "1 row.s. have a null, NaN"),
        ("update s set w = -1 where id = 0", "negative or infinite weight"),
        ("update s set size = 5 where h = 1", "1 stratum.s. have a population_size"),
        ("update s set size = size + 1 where id = 0", "1 stratum.s. have a population_size"),
        ("update s set h = 7 where id = 0", "1 stratum.s. have one sampled unit"),
        ("alter table s add column replicate int", "copies would be added up"),
        ("delete from s", "the relation has no rows"),
    ],
)
def test_bad_data_are_named(db, change, message):
    relation = db.load("s", survey(5))
    db.database.execute(change)
    with pytest.raises(DuckdeckError, match=message):
        db.frame("estimate", relation, "y", **DESIGN)


def test_a_seed_that_would_do_nothing_is_pointed_out(db, capsys):
    table = db.table_as("t", "select range as id, nullif(range, 2) as x, 9 as w from range(5)")
    db.frame("estimate", table, "x", weight="w", setup={"id": "id", "impute": "x"}, seed=5)
    assert "seed goes in setup" in capsys.readouterr().err
