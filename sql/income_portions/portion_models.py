from typing import Any

import pandas as pd

import pyengine


def model(dbt: Any, session: Any) -> Any:
    timely = dbt.ref("portion_roles").filter("not is_delinquent")
    uses = dbt.ref("portion_predictors").order("predictor").df()
    return pd.concat(
        pyengine.bootstrap_logistic(
            timely,
            f"{name}_is_one",
            uses.predictor[uses[name]],
            id="return_id",
            replicates=int(dbt.config.get("replicates")),
            seed=int(dbt.config.get("bootstrap_seed")),
            stay=float(dbt.config.get("stay")),
            reselect=str(dbt.config.get("reselect")).lower() == "true",
            leave_out=f"{name}_is_copy",
        )
        for name in ("y0", "y1", "y2")
    )
