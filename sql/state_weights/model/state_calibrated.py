from typing import Any

import pyengine


def model(dbt: Any, session: Any) -> Any:
    filers = dbt.ref("state_sample").filter("is_filer")
    inputs = dbt.ref("state_filer_split"), filers, dbt.ref("state_wanted")
    return pyengine.calibrate_areas(*inputs, id="return_id", weight="weight", area="state")
