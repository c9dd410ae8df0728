from typing import Any

import pyengine


def model(dbt: Any, session: Any) -> Any:
    return pyengine.search_graph(dbt.ref("study_resample"), dbt.config.get("variables")).steps
