from typing import Any

import pyengine


def model(dbt: Any, session: Any) -> Any:
    variables = dbt.config.get("variables")
    penalty = dbt.config.get("penalty")
    return pyengine.search_graph(dbt.ref("state_resample"), variables, penalty=penalty).steps
