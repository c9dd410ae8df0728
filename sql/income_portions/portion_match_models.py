from typing import Any

import pandas as pd

import pyengine


def model(dbt: Any, session: Any) -> Any:
    timely = dbt.ref("portion_variables").filter("not is_delinquent")
    uses = dbt.ref("portion_predictors").order("predictor").df()
    stay = float(dbt.config.get("stay"))
    return pd.concat(
        pyengine.fit_linear(timely, name, uses.predictor[uses[name]], stay=stay)
        for name in ("y0", "y1", "y2")
    )
