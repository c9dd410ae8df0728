"""Predictions by boosted trees. Their library needs the rows' scores in this process."""

from typing import Any

import numpy as np

from pyengine._engines.names import Relation
from pyengine._jobs.job import Job
from pyengine._methods.completion.screening import Floats
from pyengine._methods.completion.variables import refuse
from pyengine._numerics.ridge import ridge

_FOLDS = 3
_ROUNDS, _PATIENCE = 150, 10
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
    """A table like that of `_completion_linear`, and the share of the variance explained."""
    lightgbm = require_trees(job)
    rows = job.download(job.sql("_completion_features", state=state, step=plan))
    features = np.column_stack([rows[name] for name in rows if name.startswith("_x_")])
    outcome, fits, scores = rows["_outcome"], rows["_fits"], np.zeros(len(features))
    for part in np.unique(rows["_part"][fits]):
        here = rows["_part"] == part
        own = {name: rows[name][here] for name in ("_outcome", "_fits", "_weight", "_lot")}
        scores[here] = _boosted(lightgbm, features[here], len(plan["features"]), own, seed)
    spread = float(np.var(outcome[fits])) if fits.any() else 0
    explained = 1 - float(np.mean((outcome - scores)[fits] ** 2)) / spread if spread else 0
    kept = {name: rows[name] for name in ("_slot", "_unit", "_part", "_weight", "_is_donor")}
    return job.upload(kept | {"_score": np.floor(scores)}), explained


def _boosted(
    lightgbm: Any, features: Floats, terms: int, rows: dict[str, Any], seed: int
) -> Floats:
    """The first `terms` features are numbers, and the rest categories.

    The trees mend a line, which alone can tell how far out a vast amount lies. Each row is scored
    by trees that did not see it, since draws among overfitted donors would vary too little.
    """
    fits, weights = rows["_fits"], rows["_weight"] / rows["_weight"][rows["_fits"]].mean()
    design = np.column_stack([np.ones(len(features)), features[:, :terms], rows["_outcome"]])
    products = np.einsum("ij,ik", design[fits] * weights[fits, None], design[fits])
    line = np.einsum("ij,j", design[:, :-1], ridge(products, int(fits.sum()))[0]).round()
    scores, left = line.copy(), rows["_outcome"] - line
    for fold in range(_FOLDS):
        here = rows["_lot"] % _FOLDS == fold
        if not (fits & here).any() or not (fits & ~here).any():
            continue
        seen, unseen = (
            lightgbm.Dataset(
                features[chosen],
                left[chosen],
                weight=weights[chosen],
                categorical_feature=list(range(terms, features.shape[1])),
            )
            for chosen in (fits & ~here, fits & here)
        )
        leaf = int(np.clip(fits.sum() // 30, 2, 20))
        trees = lightgbm.train(
            _SETTINGS | {"seed": seed % 2**31, "min_data_in_leaf": leaf},
            seen,
            _ROUNDS,
            valid_sets=[unseen],
            callbacks=[lightgbm.early_stopping(_PATIENCE, verbose=False)],
        )
        scores[here] += trees.predict(features[here], num_threads=1)
    return np.asarray(scores)
