"""Simulates the corporate pipeline over many draws of the subsample, for Other Income.

Each draw builds sql/corporate itself with another seed. The first-phase sample stays fixed,
so bias and error are measured from the estimate that editing every return would give.
"""

import argparse
import contextlib
import io
import json
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from pyengine._cli.main import main as duckdeck

REPOSITORY = Path(__file__).parents[1]
POPULATIONS = {"R depends on the amount": 1, "R does not": 0}
ESTIMATORS = ["double_sample", "amount_hot_deck", "ratio_hot_deck", "combined_ratio", "two_stage"]
METHODS = ["method_1982", "method_1985"]
PROFILE = (
    "duckdeck: {target: t, outputs: {t: {type: duckdb, path: s.duckdb, settings: {threads: 1}}}}"
)
# Other Income's total, and the one other line that its edits read.
INCOME_ONLY = {
    "total_income": ["other_income", "business_receipts", "rents", "interest", "dividends"],
    "total_assets": ["investments"],
}
ESTIMATES = f"""
    select item as line, minor_industry, size_class, estimator, complete, estimate
    from corporate_estimates
    unpivot include nulls (estimate for estimator in ({", ".join(ESTIMATORS)}))
    union all
    select line, minor_industry, size_class, estimator, complete, estimate
    from corporate_line_totals
    unpivot include nulls (estimate for estimator in ({", ".join(METHODS)}))
    where line in ('other_income', 'business_receipts')
"""


def build(folder: Path, selectors: list[str], **variables: Any) -> None:
    command = ["build", "--project-dir", str(folder), "--vars", json.dumps(variables)]
    with contextlib.redirect_stdout(io.StringIO()):
        if duckdeck([*command, "--select", *selectors, "--exclude", "resource_type:test"]):
            raise SystemExit("The pipeline failed.")


def prepare(folder: Path, dependence: int) -> None:
    """A copy of the project with one schedule, built up to the subsample."""
    for name in ("sql", "seeds"):
        shutil.copytree(REPOSITORY / name, folder / name)
    shutil.copy(REPOSITORY / "dbt_project.yml", folder)
    (folder / "profiles.yml").write_text(PROFILE)
    schedules = folder / "seeds/corporate/corporate_schedules.csv"
    pd.read_csv(schedules).query("item == 'other_income'").to_csv(schedules, index=False)
    build(folder, ["+corporate_groups", "+stg_corporate_truth"], synthetic_dependence=dependence)


def simulate(dependence: int, draws: int) -> pd.DataFrame:
    """One row a line, reporting cell, estimator and draw."""
    wanted = [f"corporate_subsample+,+corporate_{name}" for name in ("estimates", "line_totals")]
    found = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder, dependence)
        for seed in range(1, draws + 1):
            build(folder, wanted, seed=seed, corporate_totals=INCOME_ONLY)
            with duckdb.connect(folder / "s.duckdb", read_only=True) as connection:
                found.append(connection.sql(ESTIMATES).df().assign(seed=seed))
    estimates: pd.DataFrame = pd.concat(found)
    if estimates[["estimate", "complete"]].isna().any(axis=None):
        raise SystemExit("Some return found no donor, so an estimate is missing.")
    return estimates


def errors(estimates: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Bias, its standard error, and root MSE, in percent of the complete-sample total."""
    keys = ["line", "estimator", *by]
    totals = estimates.groupby([*keys, "seed"])[["estimate", "complete"]].sum()
    error = (100 * (totals.estimate - totals.complete) / totals.complete.abs()).groupby(keys)
    root_mse = error.apply(lambda values: np.sqrt(np.mean(values**2)))
    return pd.DataFrame({"bias": error.mean(), "bias_se": error.sem(), "rmse": root_mse})


def report(title: str, estimates: pd.DataFrame) -> pd.DataFrame:
    national = errors(estimates, [])
    cells = errors(estimates, ["minor_industry", "size_class"])
    # Cells of large returns are fully edited, and would only dilute the averages.
    cells = cells[
        cells.groupby(["line", "minor_industry", "size_class"]).rmse.transform("max") > 1e-9
    ]

    print(f"\n{title}\n")
    print(
        "| line | estimator | national bias (s.e.) | national RMSE "
        "| cell bias, RMS | cell RMSE, RMS | cell RMSE, median |"
    )
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for line, names in [("other_income", ESTIMATORS + METHODS), ("business_receipts", METHODS)]:
        for name in names:
            whole, parts = national.loc[(line, name)], cells.loc[(line, name)]
            # A cell's squared mean error overstates its squared bias by the simulation's own noise.
            cell_bias = np.sqrt(max((parts.bias**2 - parts.bias_se**2).mean(), 0))
            print(
                f"| {line} | {name} | {whole.bias:.3f} ({whole.bias_se:.3f}) | {whole.rmse:.3f} "
                f"| {cell_bias:.2f} | {np.sqrt((parts.rmse**2).mean()):.2f} "
                f"| {parts.rmse.median():.2f} |"
            )
    old, new = (cells.loc[("other_income", name)].rmse for name in METHODS)
    print(f"\n1985 has the lower MSE for Other Income in {(new < old).sum()} of {len(old)} cells.")
    return cells.assign(population=title)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument(
        "--cells", type=Path, help="write every reporting cell's errors to this CSV"
    )
    options = parser.parse_args()
    with ProcessPoolExecutor(len(POPULATIONS)) as pool:
        runs = pool.map(simulate, POPULATIONS.values(), [options.draws] * len(POPULATIONS))
        cells = [report(title, run) for title, run in zip(POPULATIONS, runs, strict=True)]
    if options.cells:
        pd.concat(cells).to_csv(options.cells)


if __name__ == "__main__":
    main()
