"""How often nominal 95% intervals cover a population's total, when 30% of the values are imputed.

Run `duckdeck build --project-dir examples/cps --select +itemizers` first, for the CPS population.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import trange

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, literal
from pyengine._runner.compile.compiler import compile_text

CPS = Path(__file__).parents[1] / "examples" / "cps" / "cps.duckdb"
# Strata by size: the share of the population in each, and the units that are drawn from it.
SHARES = [0.6, 0.3, 0.09, 0.009, 0.001]
DRAWN = [300, 250, 200, 150, 100]
BATCH = 100
RANDOM: dict[str, object] = {"method": "random"}
METHODS: dict[str, tuple[str, dict[str, object], str]] = {
    "random deck": ("hot_deck", RANDOM, "rao_shao"),
    "balanced deck": ("hot_deck", {}, "rao_shao"),
    "scaled balanced deck": ("hot_deck", {"scale_by": "x"}, "donor_reuse"),
    "ratio": ("ratio_impute", {"scale_by": "x"}, "rao_shao"),
    "nearest": ("hot_deck", {"match_on": "x"}, "donor_reuse"),
    "nearest, scaled": ("hot_deck", {"match_on": "x", "scale_by": "x"}, "donor_reuse"),
    "10 random decks": ("hot_deck", RANDOM, "rubin"),
    "two stages, scaled": ("two_stage_impute", {"scale_by": "x"}, "bootstrap"),
}


def synthetic(_: Database) -> pd.DataFrame:
    """An amount that is zero for a fifth of the units, and else a gamma multiple of their size."""
    rng = np.random.default_rng(1)
    x = rng.lognormal(10, 0.7, 100_000)
    return pd.DataFrame({"x": x, "y": x * rng.gamma(4, 0.05, len(x)) * (rng.random(len(x)) < 0.8)})


def cps(database: Database) -> pd.DataFrame:
    """The itemizers' gifts, beside the deduction on their main form."""
    database.execute(f"attach {literal(CPS)} as cps (read_only)")
    columns = "1e0 * itemized_deduction as x, 1e0 * gift_deduction as y"
    return database.session.sql(f"select {columns} from cps.itemizers order by return_id").df()


def stratified(units: pd.DataFrame) -> pd.DataFrame:
    """Each stratum is cut at its median size into two imputation cells."""
    rank = (units.x.rank(method="first") - 0.5) / len(units)
    units = units.assign(stratum=np.searchsorted(np.cumsum(SHARES), rank))
    strata = units.groupby("stratum").x
    return units.assign(size=strata.transform("size"), half=units.x > strata.transform("median"))


def draw(population: pd.DataFrame, batch: int) -> pd.DataFrame:
    rng = np.random.default_rng([2, batch])
    places = population.groupby("stratum").indices
    rows = [
        rng.choice(places[stratum], size, replace=False)
        for _ in range(BATCH)
        for stratum, size in enumerate(DRAWN)
    ]
    samples = population.iloc[np.concatenate(rows)].reset_index(drop=True).reset_index(names="id")
    gaps = rng.random(len(samples)) < 0.3
    return samples.assign(run=samples.id // sum(DRAWN), truth=samples.y, y=samples.y.mask(gaps))


def call(database: Database, macro: str, *arguments: object, **named: object) -> str:
    code = f"{{{{ duckdeck.{macro}(*arguments, **named) }}}}"
    return compile_text(code, database, arguments=arguments, named=named).sql


def estimates(database: Database, seed: int) -> dict[str, pd.DataFrame]:
    """A batch's samples are estimated at once: no stratum, cell or domain holds two of them."""
    samples = Relation("memory", "main", "samples")

    def estimate(relation: object, variable: str, **options: Any) -> pd.DataFrame:
        design = {"strata": ["run", "stratum"], "population_size": "size", "by": "run"}
        sql = call(database, "estimate", relation, variable, seed=seed, **design, **options)
        return database.session.sql(sql).df()

    found = {"complete": estimate(samples, "truth")}
    for label, (imputation, options, variance) in METHODS.items():
        cells = ["run", "stratum", "half"]
        setup = {"id": "id", "impute": "y", "cells": cells} | options
        setup |= {} if imputation == "ratio_impute" else {"seed": seed}
        if variance == "rubin":
            copies = call(database, "multiple_impute", samples, imputation, setup, 10, seed)
            found[label] = estimate(copies, "y", replicate="replicate")
        else:
            found[label] = estimate(
                samples,
                "y",
                imputation=imputation,
                setup=setup,
                variance_method=variance,
                replicates=50 if variance == "bootstrap" else None,
            )
    return found


def report(name: str, results: dict[str, pd.DataFrame], total: float) -> None:
    complete = results.pop("complete")
    for label, rows in results.items():
        errors = rows.estimate - total
        shares = [
            (errors.abs() <= 1.96 * rows.naive_std_error).mean(),
            *(((r.ci_lower <= total) & (total <= r.ci_upper)).mean() for r in (rows, complete)),
        ]
        coverage = " | ".join(f"{100 * share:.1f}" for share in shares)
        ratio = (rows.std_error**2).mean() / (errors**2).mean()
        print(
            f"| {name} | {label} | `{METHODS[label][2]}` | {coverage} | {ratio:.2f} |", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000)
    batches = parser.parse_args().samples // BATCH
    print("| population | imputation | estimator | naive | full | complete data | variance / MSE |")
    print("| --- | --- | --- | ---: | ---: | ---: | ---: |")
    for name, make in {"synthetic": synthetic, "CPS": cps}.items():
        database = Database()
        population = stratified(make(database))
        parts = []
        for batch in trange(batches, disable=None, leave=False):
            with database.registered(draw(population, batch)) as select:
                database.execute(f"create or replace table samples as {select}")
            parts.append(estimates(database, batch))
        results = {label: pd.concat(part[label] for part in parts) for label in parts[0]}
        report(name, results, population.y.sum())


if __name__ == "__main__":
    main()
