from typing import Any

import pyengine


def model(dbt: Any, session: Any) -> Any:
    return pyengine.bootstrap_logistic(
        dbt.ref("dividend_roles").filter("not is_hidden"),
        "has_dividends",
        dbt.config.get("predictors"),
        id="return_id",
        replicates=100,
        seed=int(dbt.config.get("bootstrap_seed")),
        stay=0.05,
        leave_out="is_copy",
    )
