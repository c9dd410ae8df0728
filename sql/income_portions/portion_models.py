from typing import Any

import pandas as pd

import pyengine


def model(dbt: Any, session: Any) -> Any:
    timely = dbt.ref("portion_roles").filter("not is_delinquent")
    uses = dbt.ref("portion_predictors").order("predictor").df()
    replicates = dbt.config.get("replicates")
    seed = dbt.config.get("bootstrap_seed")
    stay = dbt.config.get("stay")
    reselect = dbt.config.get("reselect")
    # dbt hands these over as text.
    return pd.concat(
        pyengine.bootstrap_logistic(
            timely,
            f"{name}_is_one",
            uses.predictor[uses[name]],
            id="return_id",
            replicates=int(replicates),
            seed=int(seed),
            stay=float(stay),
            reselect=str(reselect).lower() == "true",
            leave_out=f"{name}_is_copy",
        )
        for name in ("y0", "y1", "y2")
    )
