"""A project written against the release: a model for each method and estimator, on synthetic rows.

Add to it, but change nothing: it stands for what users have written.
"""

from harness import survey

CELLS = "cells=['c', 'd'], collapse=[['c'], []], min_donors=4"
DESIGN = "weight='w', strata='h', population_size='size'"
RANDOM = "{'id': 'id', 'impute': 'y', 'cells': 'h', 'method': 'random', 'seed': 3}"
RATIO = "imputation='ratio_impute', setup={'id': 'id', 'impute': 'y', 'scale_by': 'x'}"
NEAREST = "{'id': 'id', 'impute': 'y', 'match_on': 'x'}"
OWN = "imputation=own, setup={'id': 'id'}, replicates=20"

CALLS = {
    "deck": f"hot_deck(s, 'id', ['y', 'z'], {CELLS})",
    "deck_by_text_id": "hot_deck(s, 'name', 'y', seed=7)",
    "drawn": f"hot_deck(s, 'id', 'y', method='random', weight='w', {CELLS})",
    "nearest": f"hot_deck(s, 'id', ['y', 'z'], 'x', match_on='x', {CELLS})",
    "nearest_tied": "hot_deck(s, 'id', 'y', match_on='psu', seed=2)",
    "nearest_on_two": "hot_deck(s, 'id', 'y', match_on=['x', 'psu'], match_weights=[2, 1])",
    "previous": "hot_deck(s, 'id', 'y', method='previous', match_on='x', cells='c')",
    "limited": "hot_deck(s, 'id', 'y', match_on='psu', max_uses=1)",
    "replaced": "hot_deck(s, 'id', ['y', 'z'], recipients='psu = 0', donors='x > 20')",
    "from_elsewhere": "hot_deck(s, 'id', 'y', donor_relation='select * from ' ~ s)",
    "two_stages": f"two_stage_impute(s, 'id', 'y', 'x', {CELLS})",
    "ratio": f"ratio_impute(s, 'id', ['y', 'z'], 'x', weight='w', {CELLS})",
    "prorated": "prorate(s, 'id', ['x', 'z', 'psu'], 'size')",
    "copies": f"multiple_impute(s, setup={RANDOM}, replicates=5)",
    "scores": f"evaluate_imputation(s, setup={RANDOM}, weight='w')",
    "systematic": "systematic_sample(s, 'id', 0.3, strata='h', order_by='x')",
    "weighted": "weighted_sample(s, 'id', 'x', 20)",
    "by_design": f"estimate(s, 'x', 'x', counts='*', {DESIGN})",
    "by_rao_shao": f"estimate(s, 'y', 'y', setup={RANDOM}, {DESIGN})",
    "by_donor_reuse": f"estimate(s, 'y', setup={NEAREST}, {DESIGN})",
    "by_bootstrap": f"estimate(s, 'y', setup={RANDOM}, variance_method='bootstrap', {DESIGN})",
    "ratio_by_bootstrap": f"estimate(s, 'y', weight='w', {RATIO}, variance_method='bootstrap')",
    "ratio_in_a_census": f"estimate(s, 'y', {RATIO}, variance_method='bootstrap', {DESIGN})",
    "own_by_bootstrap": f"estimate(s, 'y', weight='w', {OWN})",
    "own_in_a_census": f"estimate(s, 'y', {OWN}, {DESIGN})",
    "domains": "estimate(s, 'x', 'x', weight='w', strata='h', by='d', interval='t')",
    "domains_in_one_cluster": "estimate(s, means='x', weight='w', cluster='psu', by='psu')",
    "by_rubin": "estimate(ref('copies'), 'y', weight='w', strata='h', replicate='replicate')",
}

FROM_PYTHON = """
import pyengine


def model(dbt, session):
    return pyengine.hot_deck(dbt.ref("s").order("id"), "id", "y", match_on="x", cells="h")
"""


def files():
    frame = survey(11).round(2)
    frame = frame.assign(
        y=frame.y.mask(frame.id % 4 == 1),
        z=(frame.id * 37 % 101).mask(frame.id % 7 == 3).astype("Int64"),
        name="r" + frame.id.astype(str),
    )
    models = {
        f"models/{name}.sql": f"{{% set s = ref('s') %}}{{{{ duckdeck.{call} }}}}"
        for name, call in CALLS.items()
    }
    return models | {
        "seeds/s.csv": frame.to_csv(index=False),
        "models/from_python.py": FROM_PYTHON,
        "macros/own.sql": "{% macro own(relation, id) %}"
        "{{ duckdeck.ratio_impute(relation, id, 'y', 'x') }}{% endmacro %}",
    }
