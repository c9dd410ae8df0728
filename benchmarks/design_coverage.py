"""How often nominal 95% intervals cover the truth where much is sampled, or a domain is small."""

import argparse
from typing import Any

import numpy as np
import pandas as pd

from pyengine._engines.database import Database
from pyengine._engines.names import Relation
from pyengine._runner.compile.compiler import compile_text

MACROS = """
{% macro cell_mean(relation, id) %}
select * replace (coalesce(y, avg(y) over (partition by run, cell)) as y),
    if(y is null, 'imputed', 'observed') as imputation_status
from {{ relation }}
{% endmacro %}
{% macro ratio(relation, id) %}
{{ duckdeck.ratio_impute(relation, id, 'y', 'x', ['run', 'cell']) }}
{% endmacro %}
"""
RATIO = {"id": "id", "impute": "y", "scale_by": "x", "cells": ["run", "cell"]}
IMPUTATIONS = {
    "`ratio_impute`": ("'ratio_impute'", RATIO),
    "a macro: ratio": ("ratio", {"id": "id"}),
    "a macro: cell mean": ("cell_mean", {"id": "id"}),
}
SAMPLED = 200


def coverage(samples: pd.DataFrame, truth: Any, arguments: str, **values: object) -> str:
    """All runs are estimated at once: no stratum, cell or domain holds two of them."""
    database = Database()
    with database.registered(samples.reset_index(drop=True).reset_index(names="id")) as select:
        database.execute(f"create table samples as {select}")
    code = f"{MACROS}{{{{ duckdeck.estimate(samples, strata='run', {arguments}) }}}}"
    sql = compile_text(code, database, samples=Relation("memory", "main", "samples"), **values).sql
    rows = database.session.sql(sql).df().sort_values("run")
    rows = rows[rows.inside] if "inside" in rows else rows
    return f"{100 * ((rows.ci_lower <= truth) & (truth <= rows.ci_upper)).mean():.1f}"


def large_fraction(runs: int, size: int) -> tuple[pd.DataFrame, Any]:
    rng = np.random.default_rng(size)
    units = pd.DataFrame({"run": np.repeat(range(runs), size), "size": size})
    units["x"] = rng.lognormal(3, 0.5, len(units))
    units["cell"] = units.x > 20
    units["y"] = units.x * rng.gamma(6, 0.1, len(units))
    sample = units[units.index % size < SAMPLED]
    gaps = rng.random(len(sample)) < 0.3
    return sample.assign(y=sample.y.mask(gaps)), units.groupby("run").y.sum().to_numpy()


def small_domain(runs: int, clusters: int) -> pd.DataFrame:
    """13 clusters of 10, with a true mean of zero."""
    rng = np.random.default_rng(clusters)
    psu = np.repeat(range(runs * 13), 10)
    y = rng.normal(size=runs * 13)[psu] + rng.normal(size=len(psu))
    return pd.DataFrame({"run": psu // 13, "psu": psu, "inside": psu % 13 < clusters, "y": y})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000)
    runs = parser.parse_args().samples
    print("| bootstrap of | census | half sampled |\n| --- | ---: | ---: |")
    for label, (imputation, setup) in IMPUTATIONS.items():
        arguments = (
            f"totals='y', by='run', population_size='size', imputation={imputation}, setup=setup, "
            "variance_method='bootstrap', replicates=30"
        )
        found = [coverage(*large_fraction(runs, n), arguments, setup=setup) for n in (200, 400)]
        print(f"| {label} | {' | '.join(found)} |", flush=True)
    print("\n| a domain's mean, in clusters | normal | t |\n| --- | ---: | ---: |")
    for clusters in (2, 4, 8):
        design = "means='y', weight='w', cluster='psu', by=['run', 'inside'], interval=interval"
        sample = small_domain(runs, clusters).assign(w=20)
        found = [coverage(sample, 0, design, interval=interval) for interval in ("normal", "t")]
        print(f"| {clusters} of 13 | {' | '.join(found)} |", flush=True)


if __name__ == "__main__":
    main()
