from typing import Any

import pyengine


def model(dbt: Any, session: Any) -> Any:
    known = dbt.ref("dividend_units").filter("not is_hidden")
    return pyengine.fit_linear(known, "has_dividends", dbt.config.get("predictors"), stay=0.05)
