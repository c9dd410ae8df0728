"""How often intervals from 20 replicates of `complete` cover the truth, on CPS itemizers.

Each sample is drawn with replacement, in three strata of income with unequal weights. A fifth of
each amount is then hidden, more often at a high income and a young age. It needs the cps extra.
"""

import argparse
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any

import hidden_values as hiding
import numpy as np
import pandas as pd

import duckdeck

AMOUNTS = ["wages", "real_estate_tax", "interest_paid", "cash_gifts"]
EDGES, SHARES = [50_000, 150_000], [0.2, 0.45, 0.35]


@cache
def population() -> pd.DataFrame:
    units = hiding.itemizers()
    return units.assign(stratum=np.searchsorted(EDGES, units.agi), older=units.age >= 45)


def figures(rows: pd.DataFrame) -> pd.DataFrame:
    design: dict[str, Any] = {"weight": "weight", "strata": "stratum", "replicate": "replicate"}
    whole = duckdeck.estimate(rows, totals=AMOUNTS, means=AMOUNTS, **design)
    parts = duckdeck.estimate(rows, means=AMOUNTS, by="older", **design)
    return pd.concat([whole, parts.assign(statistic="domain mean")], ignore_index=True)


def one_sample(seed: int, size: int) -> pd.DataFrame:
    random, units = np.random.default_rng(seed), population()
    strata = [
        rows.sample(round(size * share), replace=True, random_state=random).assign(
            weight=len(rows) / round(size * share)
        )
        for (_, rows), share in zip(units.groupby("stratum"), SHARES, strict=True)
    ]
    sample = pd.concat(strata, ignore_index=True).rename_axis("id").reset_index()
    kept = ["id", "weight", "stratum", "older", *hiding.OBSERVED, *AMOUNTS]
    gaps = hiding.hide_amounts(sample, random).gaps[kept]
    with warnings.catch_warnings(action="ignore"):
        filled = duckdeck.complete(
            gaps, "id", weight="weight", seed=seed, replicates=20, quiet=True
        )
        found = figures(filled)
    domains = [units[units.older == older] if pd.notna(older) else units for older in found.older]
    truth = pd.Series(
        rows[name].agg("sum" if statistic == "total" else "mean")
        for rows, name, statistic in zip(domains, found.variable, found.statistic, strict=True)
    )
    return found[["statistic", "variable"]].assign(
        covered=100.0 * truth.between(found.ci_lower, found.ci_upper),
        bias=(found.estimate - truth) / found.std_error,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--size", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    seeds = range(1, options.samples + 1)
    with ProcessPoolExecutor(options.workers) as pool:
        found = pd.concat(pool.map(one_sample, seeds, [options.size] * len(seeds)))
    print(f"{options.samples} samples of {options.size:,}: % covered, and bias in standard errors")
    print(found.groupby(["statistic", "variable"]).mean().round(2).to_string())
    print(found.groupby("statistic")[["covered", "bias"]].mean().round(2).to_string())


if __name__ == "__main__":
    main()
