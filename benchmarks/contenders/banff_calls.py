"""Makes each call in calls.json on data.parquet, for banff_agreement.py."""

import json
from pathlib import Path

import banff
import pandas as pd

data = pd.read_parquet("data.parquet")
for number, (procedure, options) in enumerate(json.loads(Path("calls.json").read_text())):
    if options.pop("previous", False):
        options["indata_hist"] = data[["id", "g"]].assign(x=data.base)
    output = "outstatus" if procedure == "outlier" else "outdata"
    getattr(banff, procedure)(indata=data, unit_id="id", **options, **{output: f"{number}.parquet"})
