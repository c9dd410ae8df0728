"""Designs that once gave a standard error or an interval that was too small, in silence."""

import shutil
import subprocess
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from harness import survey
from scipy import stats

from pyengine._errors import DuckdeckError

CENSUS = (
    "select range as id, 1e0 as x, 100 as size, case when range < 70 then range % 10 * 1e0 end as y"
    " from range(100)"
)
MACROS = """
{% macro ratio(relation, id) %}
{{ duckdeck.ratio_impute(relation, id, 'y', 'x', CELLS) }}
{% endmacro %}
{% macro drawn(relation, id) %}
{{ duckdeck.hot_deck(relation, id, 'y', cells=CELLS, method='random') }}
{% endmacro %}
{% macro mean_for_codes(relation, id) %}
select * replace (if(y < 0, avg(y) filter (y >= 0) over (), y) as y),
    if(y < 0, 'imputed', 'observed') as imputation_status from {{ relation }}
{% endmacro %}
{% macro mean_for_flag(relation, id) %}
select * replace (if(GAP, avg(y) filter (not GAP) over (), y) as y),
    if(GAP, 'mean', 'observed') as imputation_status from {{ relation }}
{% endmacro %}
{% macro constant(relation, id) %}
select * replace (coalesce(y, 4.5) as y),
    if(y is null, 'imputed', 'observed') as imputation_status from {{ relation }}
{% endmacro %}
{% macro second_step(relation, id) %}
{% set first = duckdeck.ratio_impute(relation, id, 'k', 'x') %}
{{ duckdeck.ratio_impute(first, id, 'y', 'x', prefix='y_') }}
{% endmacro %}
{% macro drawn_by_hand(relation, id) %}
select * replace (if(GAP, hash(id) % 10, y) as y),
    if(GAP, 'imputed', 'observed') as imputation_status from {{ relation }}
{% endmacro %}
"""


def with_macros(db, call, macros=MACROS, cells="[]", gap="is_gap", **names):
    code = macros.replace("CELLS", cells).replace("GAP", gap) + "{{ duckdeck." + call + " }}"
    return pd.DataFrame(db.rows(db.render(code, **names)))


def test_the_bootstrap_of_a_census_has_the_recipients_own_error(db):
    # The 30 gaps take the mean of 70: its error counts 30 times, and each gap's own once.
    spread = np.var(np.arange(70) % 10, ddof=1)
    whole = 30**2 * spread / 70 + 30 * spread
    table = db.table_as("t", CENSUS)
    options = {
        "population_size": "size",
        "imputation": "ratio_impute",
        "setup": {"id": "id", "impute": "y", "scale_by": "x"},
    }
    assert db.frame("estimate", table, "y", **options).std_error[0] ** 2 == pytest.approx(whole)
    found = db.frame("estimate", table, "y", variance_method="bootstrap", **options)
    assert found.std_error[0] ** 2 == pytest.approx(whole, rel=0.1)


OWN_CENSUS = "estimate(t, ['y', 'x'], population_size='size', imputation={}, setup={{'id': 'id'}})"
FLAGGED = "* replace (coalesce(y, 9 + id) as y), y is null as is_gap"


@pytest.mark.parametrize(
    ("macro", "columns", "mean_is_known"),
    [
        ("mean_for_codes", "* replace (coalesce(y, -8 - id % 2) as y)", False),
        ("mean_for_flag", FLAGGED, False),
        ("constant", "*", True),
        pytest.param("second_step", "*, nullif(id, 3) as k", False, marks=pytest.mark.slow),
    ],
)
def test_so_has_that_of_a_users_macro(db, macro, columns, mean_is_known):
    spread = np.var(np.arange(70) % 10)
    table = db.table_as("t", f"select {columns} from ({CENSUS})")
    errors = with_macros(db, OWN_CENSUS.format(macro), t=table).set_index("variable").std_error
    of_the_mean = 0 if mean_is_known else 30**2 * spread / 70
    # 30 replicates give that part to within a quarter or so.
    assert errors.y**2 == pytest.approx(30 * spread + of_the_mean, abs=0.7 * of_the_mean + 1e-6)
    assert errors.x == 0


def test_a_census_is_refused_where_that_error_cannot_be_measured(db):
    table = db.table_as(
        "t", f"select * replace (coalesce(y, 9 + id) as y), id as age from ({CENSUS})"
    )
    call, gap = OWN_CENSUS.format("mean_for_flag"), "age >= 70"
    with pytest.raises(DuckdeckError, match=r"30 imputed value.s. are in strata that are sampled"):
        with_macros(db, call, gap=gap, t=table)
    sample = db.table_as("s", "select * replace (5000 as size) from t")
    for found in (
        with_macros(db, call, gap=gap, t=sample),
        with_macros(db, OWN_CENSUS.format("drawn_by_hand"), gap=gap, t=table),
    ):
        assert (found.std_error > found.naive_std_error).sum() == 1


@pytest.mark.parametrize(
    ("gap", "size", "is_refused"),
    [("psu < 12", 40, True), ("id % 3 = 0", 40, False), ("psu < 12", 400, False)],
)
def test_whole_missing_clusters_of_a_census_are_refused(db, gap, size, is_refused):
    rows = f"select range as id, range // 5 as psu, 1 as x, {size} as size from range(200)"
    table = db.table_as("t", f"select *, if({gap}, null, psu * 7 % 11 + id % 2) as y from ({rows})")
    setup = {"id": "id", "impute": "y", "scale_by": "x"}
    sql = db.sql(
        "estimate",
        table,
        "y",
        cluster="psu",
        population_size="size",
        imputation="ratio_impute",
        setup=setup,
    )
    if is_refused:
        with pytest.raises(
            DuckdeckError, match=r"60 imputed value.s. are in clusters that are missing"
        ):
            db.rows(sql)
    else:
        assert db.rows(sql)[0]["std_error"] > 0


@pytest.mark.parametrize(
    "imputation", ["'ratio_impute'", "ratio", pytest.param("drawn", marks=pytest.mark.slow)]
)
def test_the_bootstrap_matches_a_simulation_at_large_fractions(db, imputation):
    """From each of 600 populations, a census of 40 and 40 of 50; domains cut across the cells."""
    rng = np.random.default_rng(3)
    frame = pd.DataFrame({"s": np.repeat(range(600), 90), "h": np.tile([0] * 40 + [1] * 50, 600)})
    frame["x"] = rng.uniform(5, 15, len(frame)) * np.where(frame.h == 0, 2, 1)
    frame["y"] = frame.x + np.sqrt(frame.x) * rng.normal(size=len(frame))
    frame["d"] = rng.random(len(frame)) < 0.3
    truth = frame.groupby(["s", "d"]).y.sum()
    frame = frame[frame.index % 90 < 80].reset_index(names="id")
    frame = frame.assign(y=frame.y.where(rng.random(len(frame)) > 0.4), size=40 + 10 * frame.h)
    setup = {"id": "id"}
    if imputation.startswith("'"):
        setup |= {"impute": "y", "scale_by": "x", "cells": ["s", "h"]}
    call = (
        "estimate(t, 'y', strata=['s', 'h'], population_size='size', by=['s', 'd'], replicates=20, "
        f"imputation={imputation}, setup=setup, variance_method='bootstrap')"
    )
    found = with_macros(db, call, cells="['s', 'h']", t=db.load("t", frame), setup=setup)
    found = found.set_index(["s", "d"])
    # The simulated error is itself uncertain by 4%.
    ratio = (found.std_error**2).mean() / ((found.estimate - truth) ** 2).mean()
    assert ratio == pytest.approx(1, abs=0.15)


ESTIMATE = "estimate(t, 'y', weight='x', replicates=20, imputation={}, setup={{'id': 'id'}})"
MULTIPLY = "multiple_impute(t, {}, {{'id': 'id'}}, 2)"
EVALUATE = "evaluate_imputation(t, {}, {{'id': 'id'}}, columns='y')"


@pytest.mark.parametrize(
    ("call", "macro", "text", "relation"),
    [
        (ESTIMATE, "ratio", "'select * from (' ~ r ~ ')'", "select * from t"),
        (MULTIPLY, "drawn", "r ~ ' where true'", "select * from t"),
        (MULTIPLY, "drawn", "'select * from ' ~ r", None),
        (EVALUATE, "ratio", "'select * from (' ~ r ~ ')'", "select * from t"),
        (EVALUATE, "ratio", "'select * from ' ~ r ~ ' as a'", None),
    ],
)
def test_a_users_macro_may_put_its_relation_in_a_select(db, call, macro, text, relation):
    table = db.table_as("t", CENSUS)
    macros = MACROS + f"{{% macro wrapped(r, id) %}}{{{{ {macro}({text}, id) }}}}{{% endmacro %}}"
    found, plain = (
        with_macros(db, call.format(name), macros, t=relation or table).map(str)
        for name in ("wrapped", macro)
    )
    assert sorted(found.to_numpy().tolist()) == sorted(plain.to_numpy().tolist())


def schools():
    """13 clusters in two strata. Domain a lies in one cluster, b in two, c in one a stratum."""
    rng = np.random.default_rng(0)
    psu = np.repeat(range(13), 6)
    domain = pd.Series(psu).map({0: "a", 1: "b", 2: "b", 3: "c", 12: "c"}).fillna("d")
    return pd.DataFrame(
        {"id": range(78), "h": psu // 8, "psu": psu, "d": domain, "w": 20.0 * (psu != 5)}
    ).assign(y=rng.normal(50, 20, 13)[psu] + rng.normal(0, 5, 78))


def domain_means(db, **options):
    design = {"weight": "w", "strata": "h", "cluster": "psu", "by": "d"} | options
    found = db.frame("estimate", db.load("s", schools()), means="y", **design)
    return found.set_index("d").sort_index()


def test_a_domain_has_its_own_degrees_of_freedom(either_db):
    found = domain_means(either_db, interval="t")
    assert found.degrees_of_freedom.to_dict() == {"a": 0, "b": 1, "c": 0, "d": 5}
    widths = (found.ci_upper - found.estimate) / found.std_error
    assert [widths.b, widths.d] == pytest.approx(stats.t.isf(0.025, [1, 5]), rel=1e-5)
    assert found.loc["a", ["std_error", "naive_std_error", "ci_lower", "cv"]].isna().all()
    assert found.std_error.c > 0 and pd.isna(found.ci_lower.c)
    assert pd.isna(domain_means(either_db).ci_lower.a)
    unclustered = domain_means(either_db, cluster=None)
    assert unclustered.degrees_of_freedom.to_dict() == {"a": 5, "b": 11, "c": 10, "d": 40}


def test_one_unit_of_a_census_has_an_exact_mean(db):
    select = "select range as id, 3 as size, range as y from range(3)"
    found = db.frame("estimate", select, means="y", by="id", population_size="size", interval="t")
    assert (found.std_error == 0).all() and (found.ci_lower == found.id).all()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R's survey")
def test_degrees_of_freedom_agree_with_rs_survey(db, tmp_path):
    schools().to_csv(tmp_path / "s.csv")
    script = f"""
        suppressMessages(library(survey)); s <- read.csv("{tmp_path / "s.csv"}")
        design <- svydesign(~psu, strata = ~h, weights = ~w, data = s)
        write.csv(sapply(letters[1:4], function(name) degf(subset(design, d == name))))
    """
    printed = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True)
    theirs = pd.read_csv(StringIO(printed.stdout), index_col=0).x
    assert domain_means(db).degrees_of_freedom.to_dict() == theirs.to_dict()


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.95, 0.999])
def test_t_quantiles_for_fractional_degrees_of_freedom(db, confidence):
    code = "select df, {{ duckdeck._critical_value(confidence, 't', 'df') }} as t from d"
    db.table_as("d", "select range / 20 as df from range(2, 400)")
    found = pd.DataFrame(db.rows(db.render(code, confidence=confidence)))
    exact = stats.t.isf((1 - confidence) / 2, found.df)
    assert found.t.to_numpy() == pytest.approx(exact, rel=3e-4)


def warnings_of(project, frame, **design):
    project.write({"seeds/s.csv": frame.to_csv(index=False)})
    arguments = ", ".join(f"{name}={value!r}" for name, value in design.items())
    project.write({"models/m.sql": f"{{{{ duckdeck.estimate(ref('s'), {arguments}) }}}}"})
    return project.run("build").text


@pytest.mark.parametrize(
    ("size", "weight", "cluster", "said"),
    [
        (8, 20, "psu", "80 rows lay in strata whose weights are too large"),
        (16, 20, "psu", "80 rows lay in strata whose weights are too large"),
        (80, 20, None, "80 rows lay in strata whose weights are too large"),
        (8000, 200, None, "80 rows lay in strata whose weights are too large"),
        (8000, 1, None, "80 rows lay in strata whose weights add up to far less"),
        (8, 1, "psu", None),
        (160, 20, "psu", None),
        (800, 400, "psu", None),
        (1600, 21, None, None),
    ],
)
def test_weights_that_contradict_the_population_are_pointed_out(
    project, size, weight, cluster, said
):
    frame = pd.DataFrame({"psu": np.arange(80) % 8, "y": range(80), "w": weight, "size": size})
    printed = warnings_of(
        project, frame, totals="y", weight="w", cluster=cluster, population_size="size"
    )
    assert said in printed if said else "weights" not in printed


def test_gaps_in_the_design_and_in_the_intervals_are_counted(project):
    frame = schools().assign(h=lambda f: f.h.mask(f.psu.isin([6, 7])))
    design = {"means": "y", "weight": "w", "strata": "h", "cluster": "psu", "by": "d"}
    printed = warnings_of(project, frame, **design)
    assert "12 rows had a null or blank stratum" in printed
    assert "1 figure got no interval" in printed
    assert "3 figures had under 5 degrees of freedom" in printed
    assert "under 5" not in warnings_of(project, frame, **design, interval="t")
    assert "stratum" not in warnings_of(project, schools(), **design | {"by": None})


def test_a_null_cluster_is_an_error_that_counts_the_rows(either_db):
    frame = schools().assign(psu=lambda f: f.psu.mask(f.id < 3))
    with pytest.raises(DuckdeckError, match=r'3 row.s. have a null in "psu"'):
        either_db.frame("estimate", either_db.load("s", frame), "y", weight="w", cluster="psu")


def stacked(factors, columns, is_dropped):
    frame = schools().query("psu < 12").assign(w=20.0, flag=lambda f: f.y > 50)
    copies = pd.concat(
        frame.assign(w=frame.w * np.asarray(row)[frame.psu], replicate=n, factor=n)
        for n, row in enumerate(factors)
    )
    copies["afresh"] = copies.y.mask(copies.id % 4 == 0, copies.replicate)
    return (copies[copies.w > 0] if is_dropped else copies)[[*columns, "w", "replicate"]]


HALVES = np.kron(
    [[1, 1, 1, 1, 1, 1], [1, -1, 1, -1, 1, -1], [-1, 1, 1, -1, -1, 1], [-1, -1, -1, 1, -1, -1]],
    [1, -1],
)
FACTORS = {
    "jackknife": (1 - np.eye(12)) * 12 / 11,
    "jackknife beside a census": np.hstack([(1 - np.eye(9)) * 9 / 8, np.ones((9, 3))]),
    "brr": 1 + np.vstack([HALVES, -HALVES]),
    "fay": 1 + np.vstack([HALVES, -HALVES]) / 2,
    "fay at 0.9": 1 + np.vstack([HALVES, -HALVES]) / 10,
    "bootstrap": np.random.default_rng(1).multinomial(11, [1 / 12] * 12, 30) * 12 / 11,
}


@pytest.mark.parametrize("kind", FACTORS)
@pytest.mark.parametrize(
    ("columns", "is_dropped"),
    [
        (["y", "id"], False),
        (["flag", "id"], True),
        (["y"], True),
        (["y", "factor", "id"], True),
        (["afresh", "id"], False),
        (["afresh", "id"], True),
    ],
)
def test_replicates_of_the_design_are_not_taken_for_imputations(db, kind, columns, is_dropped):
    copies = db.load("copies", stacked(FACTORS[kind], columns, is_dropped))
    with pytest.raises(DuckdeckError, match="jackknife, bootstrap and BRR replicates"):
        db.frame("estimate", copies, columns[0], weight="w", replicate="replicate")


@pytest.mark.parametrize("columns", [["id", "y"], ["y"], ["c", "d", "y"]])
@pytest.mark.parametrize("gaps", [0, 0.3, 1])
@pytest.mark.slow
def test_true_imputations_are_taken_with_or_without_an_id(db, columns, gaps):
    rng, frame = np.random.default_rng(2), survey(1)
    is_gap, parts = rng.random(80) < gaps, []
    for values in ([0, 1], frame.y[:25], rng.normal(size=9999)):
        for m in (2, 5, 20):
            # Weights that were calibrated again in each copy differ a little.
            parts = [
                frame.assign(
                    y=np.where(is_gap, rng.choice(values, 80), np.resize(values, 80)),
                    w=frame.w * rng.uniform(0.97, 1.03, 80),
                    replicate=n,
                )[[*columns, "w", "replicate"]]
                for n in range(m)
            ]
            copies = db.load("copies", pd.concat(parts))
            found = db.frame("estimate", copies, "y", weight="w", replicate="replicate")
            assert found.estimate[0] == pytest.approx(np.mean([p.w @ p.y for p in parts]))


def test_imputations_that_deal_the_same_donors_or_are_calibrated_again_are_taken(db):
    rng, frame = np.random.default_rng(4), survey(1)[["id", "y", "w"]]
    parts = [
        frame.assign(
            y=np.append(frame.y[:40], rng.permutation(frame.y[:40])),
            w=frame.w * rng.normal(1, 0.1, 80),
            replicate=n,
        )
        for n in range(5)
    ]
    found = db.frame(
        "estimate", db.load("c", pd.concat(parts)), "y", weight="w", replicate="replicate"
    )
    assert found.estimate[0] == pytest.approx(np.mean([part.w @ part.y for part in parts]))


def test_a_doubt_is_found_behind_any_cte_and_by_show(project):
    project.write({"seeds/s.csv": schools().to_csv(index=False)}).run("seed")
    call = "select * from ({{ duckdeck.estimate('d', 'y', weight='w', strata='h') }})"
    for stratum, warnings in (("h", 0), ("if(psu = 1, '', 'a')", 2)):
        rows = f"select y, w, {stratum} as h from {{{{ ref('s') }}}}"
        query = f"select * from (with d as ({rows}) {call} union all {call})"
        printed = project.run("show", "--inline", query).err
        assert printed.count("Warning") == printed.count("6 rows had a null or blank") == warnings


def test_another_tools_stacked_imputations_are_pointed_out(db, capsys):
    db.sql("estimate", 'select 1 as y, 1 as w, 1 as "_Imputation_"', "y", weight="w")
    assert "'_Imputation_' numbers the copies" in capsys.readouterr().err


def test_a_doubt_is_sought_in_this_builds_rows_under_a_name_that_is_spelt_out(project):
    name = "'select * from ' ~ ref('s').schema ~ '.' ~ ref('s').name"
    project.write(
        {"models/m.sql": f"{{{{ duckdeck.estimate({name}, 'y', weight='w', strata='h') }}}}"}
    )
    for frame, is_warned in ((schools(), False), (schools().assign(h=None), True)):
        printed = project.write({"seeds/s.csv": frame.to_csv(index=False)}).run("build").err
        assert ("78 rows had a null or blank stratum" in printed) == is_warned
