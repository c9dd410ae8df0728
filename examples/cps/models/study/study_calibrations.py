"""Calibrates each sample in each way. The tables of targets ride along, with no record_id."""

from typing import Any

import pandas as pd

import pyengine

COLUMNS = ("record_id", "weight", "state")


def national_factors(records: pd.DataFrame, targets: pd.DataFrame) -> pd.Series:
    """Factors from 0 to 3 that make the sample's own weights meet the national totals.

    The nation is taken as one area, with a third of each tripled weight; the rest has no target.
    """
    sizes = pd.DataFrame({"state": ["nation", "rest"], "weight": [1, 2]})
    totals = targets.drop(columns="state").sum().to_frame("nation").T.reindex(sizes.state)
    tripled = records.assign(weight=3 * records.weight)
    split = pyengine.calibrate_areas(sizes, tripled, totals.reset_index(), *COLUMNS)
    nation = split[split.state == "nation"].set_index("record_id")
    return nation.weight / records.set_index("record_id").weight


def model(dbt: Any, session: Any) -> Any:
    listed = dbt.ref("study_targets").order("place").df()
    totals, paper = dbt.ref("study_totals").df(), dbt.ref("study_paper").df()
    results = []
    for sample, records in dbt.ref("study_samples").df().groupby("sample"):
        for method in dbt.config.get("methods").split():
            names = listed.variable[listed.is_basic | (method != "calibrated")]
            targets = totals[["state", *names]]
            weights = paper.loc[paper.record_id.isin(records.record_id), list(COLUMNS)]
            if method == "national":
                weights["weight"] *= weights.record_id.map(national_factors(records, targets))
            values = records.drop(columns="weight")
            both = pyengine.calibrate_areas(weights, values, targets, *COLUMNS, return_targets=True)
            results += [table.assign(sample=sample, method=method) for table in both]
    return pd.concat(results).astype({"record_id": "Int64"})
