"""Hides known values in public files, and scores what was imputed for them."""

import subprocess
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from methods import CPS
from scipy import special, stats

from pyengine._engines.database import Database
from pyengine._engines.names import literal

OBSERVED = ["filing_status", "exemptions", "age", "children", "agi"]
AMOUNTS = [
    "wages",
    "interest",
    "dividends",
    "business_income",
    "medical_expenses",
    "state_local_tax",
    "real_estate_tax",
    "interest_paid",
    "cash_gifts",
    "misc_expenses",
]
# From R's mice: the columns to leave out, and those that are categories.
SURVEYS = {
    "boys": ([], ["gen", "phb", "reg"]),
    "brandsma": (["sch", "pup"], ["sex", "min", "rpg", "den"]),
}


@dataclass(frozen=True)
class Case:
    truth: pd.DataFrame
    gaps: pd.DataFrame
    categories: list[str]

    def hidden(self) -> dict[str, pd.Series]:
        masks = self.gaps.isna() & self.truth.notna()
        return {name: masks[name] for name in masks if masks[name].any()}


def itemizers(*more: str) -> pd.DataFrame:
    with closing(Database()) as database:
        database.execute(f"attach {literal(CPS)} as cps (read_only)")
        columns = ", ".join([*OBSERVED, *AMOUNTS, *more])
        select = f"select {columns} from cps.tax_units where itemizes order by return_id"
        return database.session.sql(select).df()


def hide_amounts(truth: pd.DataFrame, random: np.random.Generator) -> Case:
    """About a fifth of each amount, more often at a high income and a young age."""
    income, age = (truth[name].rank(pct=True) - 0.5 for name in ("agi", "age"))
    chance = special.expit(-1.45 + 1.5 * income - age).to_numpy()
    gaps = truth.astype(dict.fromkeys(AMOUNTS, "Int64"))
    gaps[AMOUNTS] = gaps[AMOUNTS].mask(random.random((len(truth), len(AMOUNTS))) < chance[:, None])
    return Case(truth, gaps, ["filing_status"])


def tax_case(population: pd.DataFrame, rows: int, seed: int) -> Case:
    """For more rows than there are, they are repeated with each amount moved by up to 5%."""
    random, repeats = np.random.default_rng(seed), rows > len(population)
    truth = population.sample(rows, replace=repeats, random_state=random, ignore_index=True)
    for name in ["agi", *AMOUNTS] if repeats else []:
        truth[name] = np.rint(truth[name] * random.uniform(0.95, 1.05, rows)).astype("int64")
    return hide_amounts(truth, random)


def survey_case(name: str, folder: Path, seed: int) -> Case:
    """The file's own gaps stay, and a tenth of what its gapped columns do hold is hidden."""
    path, (left_out, categories) = folder / f"{name}.csv", SURVEYS[name]
    if not path.exists():
        code = f"write.csv(mice::{name}, commandArgs(TRUE), row.names = FALSE, na = '')"
        subprocess.run(["Rscript", "-e", code, path], check=True)
    truth = pd.read_csv(path).drop(columns=left_out)
    is_hidden = np.random.default_rng(seed).random(truth.shape) < 0.1
    return Case(truth, truth.mask(is_hidden & truth.isna().any().to_numpy()), categories)


def _rank_change(case: Case, filled: pd.DataFrame) -> float:
    numbers = [name for name in case.truth if name not in case.categories]
    known = filled[numbers].astype(float).where(case.truth[numbers].notna())
    change = known.corr("spearman") - case.truth[numbers].corr("spearman")
    is_gapped = case.gaps[numbers].isna().any().to_numpy()
    pairs = np.triu(is_gapped[:, None] | is_gapped, 1)
    return float(np.abs(change.to_numpy()[pairs]).mean())


def tax_scores(case: Case, filled: pd.DataFrame) -> dict[str, float]:
    """Each is a mean over the columns, or over their pairs."""
    pairs = [
        (case.truth[name][mask].astype(float), filled[name][mask].astype(float))
        for name, mask in case.hidden().items()
    ]
    each = {
        "KS distance": [stats.ks_2samp(true, got, method="asymp")[0] for true, got in pairs],
        "error of asinh, in deviations": [
            np.abs(np.arcsinh(got) - np.arcsinh(true)).mean() / np.arcsinh(true).std()
            for true, got in pairs
        ],
        "error of a total, %": [100 * abs(got.sum() / true.sum() - 1) for true, got in pairs],
        "change of a rank correlation": [_rank_change(case, filled)],
    }
    return {name: float(np.mean(values)) for name, values in each.items()}


def survey_scores(case: Case, filled: pd.DataFrame) -> dict[str, float]:
    distances, errors, wrong = [], [], []
    for name, mask in case.hidden().items():
        true, got = case.truth[name][mask], filled[name][mask]
        if name in case.categories:
            wrong.append(100 * (true != got).mean())
        else:
            distances.append(stats.ks_2samp(true, got, method="asymp")[0])
            errors.append(np.abs(got - true).mean() / case.truth[name].std())
    return {
        "KS distance": float(np.mean(distances)),
        "error, in deviations": float(np.mean(errors)),
        "wrong categories, %": float(np.mean(wrong)),
        "change of a rank correlation": _rank_change(case, filled),
    }
