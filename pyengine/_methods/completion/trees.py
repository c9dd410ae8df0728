"""Predictions by boosted trees. Their library needs the rows' scores in this process."""

from itertools import product
from typing import Any

import numpy as np

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.completion.variables import refuse

_FOLDS = 3
_ROUNDS = 100
_SETTINGS = {
    "objective": "regression",
    "learning_rate": 0.1,
    "num_leaves": 31,
    "lambda_l2": 1,
    "verbosity": -1,
    # One thread adds its sums in one order.
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
}


def require_trees(job: Job) -> Any:
    if job.database.local is not job.database:
        refuse("method='trees' would take the rows out of Spark. Use the linear method there.")
    try:
        import lightgbm
    except (ImportError, OSError):
        refuse("method='trees' needs LightGBM. Install the extra: pip install '.[trees]'")
    return lightgbm


def tree_scores(
    job: Job, state: Relation, plan: dict[str, Any], seed: int
) -> tuple[Relation, float]:
    """A table like that of `_completion_linear`, and the share of the variance explained.

    Each row is scored by trees that did not see it. Trees fit their own donors so well that the
    draws would vary too little.
    """
    lightgbm = require_trees(job)
    rows = job.download(job.sql("_completion_features", state=state, step=plan))
    names = [name for name in rows if name.startswith("_x_")]
    features = np.column_stack([rows[name] for name in names])
    levels = list(range(len(plan["features"]), len(names)))
    outcome, scores = rows["_outcome"], np.zeros(len(features))
    folds = rows["_lot"] % _FOLDS
    for part, fold in product(np.unique(rows["_part"]), np.unique(folds)):
        here = (rows["_part"] == part) & (folds == fold)
        fitted = (rows["_part"] == part) & rows["_fits"] & ~here
        if not (fitted.any() and here.any()):
            continue
        weights = rows["_weight"][fitted] / rows["_weight"][fitted].mean()
        leaf = int(np.clip(fitted.sum() // 20, 2, 20))
        settings = _SETTINGS | {"seed": seed % 2**31, "min_data_in_leaf": leaf}
        data = lightgbm.Dataset(
            features[fitted], outcome[fitted], weight=weights, categorical_feature=levels
        )
        scores[here] = lightgbm.train(settings, data, _ROUNDS).predict(features[here])
    fits = rows["_fits"]
    spread = float(np.var(outcome[fits])) if fits.any() else 0
    explained = 1 - float(np.mean((outcome - scores)[fits] ** 2)) / spread if spread else 0
    kept = {name: rows[name] for name in ("_slot", "_unit", "_part", "_weight", "_is_donor")}
    return job.upload(kept | {"_score": np.floor(scores)}), explained
