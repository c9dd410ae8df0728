import numpy as np
import pytest
from harness import build, copy_of_repository

SELECTION = ("--select", "tag:state_weights", "state_bands")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return build(copy_of_repository(tmp_path_factory.mktemp("states")), *SELECTION)


def test_filers_meet_the_published_shares_and_non_filers_keep_the_models_split(read):
    totals = read(
        """
        select sum(w.weight * real_estate_tax) as total
        from state_weights as w join state_sample using (return_id)
        where is_filer group by state order by state
        """
    ).total
    published = read("from stg_state_totals order by state").real_estate_tax
    assert (totals / totals.sum()).to_numpy() == pytest.approx(published / published.sum())
    moved = read(
        """
        select a.weight - b.weight as change
        from state_weights as a join state_split as b using (return_id, state)
        join state_sample using (return_id) where not is_filer
        """
    )
    assert len(moved) and not moved.change.any()


def test_every_form_of_the_weights_adds_up(read):
    wide = read("from state_weights_wide order by return_id").drop(columns="return_id")
    assert wide.shape[1] == 52
    assert np.allclose(wide.sum(axis=1), read("from state_sample order by return_id").weight)
    grown, own = (
        read(
            f"select sum(weight) as w from {name} group by return_id, year order by return_id, year"
        )
        for name in ("state_weights_by_year", "stg_state_years")
    )
    assert np.allclose(grown.w, own.w)


def test_the_repeal_by_state_follows_the_population(read):
    change = read("from state_tax_change order by state")
    national = read("select sum(weight * amt) as amt from state_sample").amt[0]
    assert change.tax_change.sum() == pytest.approx(-national)
    assert (
        np.corrcoef(-change.tax_change, read("from stg_state_totals order by state").amt)[0, 1]
        > 0.95
    )
    assert change.quarter.value_counts().tolist() == [13] * 4


def test_the_domains_weights_take_on_the_surveys_distribution(read):
    query = "select sum(weight) as n, weighted_avg(cast(age <= 50 as int), weight) as young from {}"
    survey = read(query.format("stg_domain_survey"))
    before = read(query.format("state_sample where filing_status = 2"))
    after = read(
        query.format(
            "(select d.weight, age from domain_weights d join state_sample using (return_id))"
        )
    )
    assert after.n[0] == pytest.approx(survey.n[0])
    assert abs(after.young[0] - survey.young[0]) < 0.01 < 0.2 < survey.young[0] - before.young[0]


def test_the_searched_cliques_can_be_used_without_calibration(tmp_path):
    options = "--vars", "{state_cliques: searched, state_penalty: bic, state_calibrate: false}"
    read = build(copy_of_repository(tmp_path), "--select", "+state_weights", *options)
    found = read("from state_graph_steps order by step").cliques.iloc[-1]
    used = read("select distinct clique from state_clique_tables order by 1").clique
    assert found == f"[{', '.join(used)}]"
