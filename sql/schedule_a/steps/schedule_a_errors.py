"""The fewest lines to change, on each form that breaks the rules in the seed schedule_a_edits."""

from typing import Any

import duckdeck

# These come from the main form, which is taken to be right.
FIXED = ["itemized_deduction", "excess_agi", "medical_floor", "expenses_floor"]


def model(dbt: Any, session: Any) -> Any:
    return duckdeck.locate_errors(
        dbt.ref("schedule_a_completed"),
        id="return_id",
        edits=dbt.ref("schedule_a_edits"),
        reliability=dict.fromkeys(FIXED, float("inf")),
        seed=int(dbt.config.get("tie_seed")),
    )
