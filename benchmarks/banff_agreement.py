"""Gives flag_outliers and prorate the same synthetic records as Banff, and counts the differences.

Banff is installed on the first run, as for peers.py, unless --banff names a Python that has it.
"""

import argparse
import json
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from peers import HERE, environment, run

import duckdeck

Options = dict[str, Any]
TRENDS = {"previous": True}
OUTLIERS: dict[str, Options] = {
    "hb, values": {},
    "hb, values, left, weighted": {"side": "left", "weight": "w", "min_spread": 0.6},
    "hb, values, no zeros": {"skip_zeros": True, "min_count": 12},
    "hb, ratios": {"ratio_to": "base"},
    "hb, ratios, exponent": {"ratio_to": "base", "exponent": 0.4, "side": "right"},
    "hb, ratios, weighted": {"ratio_to": "base", "exponent": 0.7, "weight": "w"},
    "hb, trends": {**TRENDS, "exponent": 1},
    "sigma-gap, values": {"method": "sigma_gap"},
    "sigma-gap, values, left, std": {"method": "sigma_gap", "side": "left", "sigma": "std"},
    "sigma-gap, values, right": {"method": "sigma_gap", "side": "right", "start_centile": 61},
    "sigma-gap, ratios, weighted": {"method": "sigma_gap", "ratio_to": "base", "weight": "w"},
    "sigma-gap, trends": {"method": "sigma_gap", **TRENDS, "start_centile": 90},
}
WEIGHTS = {"p": 1, "q": 2, "r": 0.5}
PRORATINGS: dict[str, Options] = {
    "basic": {},
    "basic, weights": {"weights": WEIGHTS},
    "basic, bounds": {"lower_bound": 0.8, "upper_bound": 1.25},
    "scaling": {"method": "scaling"},
    "scaling, weights, 2 decimals": {"method": "scaling", "weights": WEIGHTS, "decimals": 2},
    "nested totals": {"subtotals": {"r": ["s", "t"]}},
}
_BANFF_NAMES = {
    "ratio_to": "with_var",
    "min_spread": "mdm",
    "min_count": "min_obs",
    "decimals": "decimal",
}


def records(size: int) -> pd.DataFrame:
    """Groups of about 5 to 100 records, with ties, zeros, gaps and losses."""
    rng = np.random.default_rng(1)
    base = np.round(rng.lognormal(6, 1, size))
    x = np.round(base * np.exp(0.3 * rng.standard_t(2, size).clip(-20, 20)), -1)
    x *= rng.choice([1, -1, 0, np.nan], size, p=[0.88, 0.04, 0.04, 0.04])
    signs = rng.choice([1, -1, 0], (5, size), p=[0.85, 0.1, 0.05])
    parts = dict(zip("pqrst", np.round(rng.lognormal(6, 1, (5, size))) * signs, strict=True))
    total = np.round((parts["p"] + parts["q"] + parts["r"]) * rng.normal(1, 0.2, size))
    group = np.floor(rng.random(size) ** 2 * size / 25)
    weight = rng.uniform(1, 3, size)
    # Banff pads ids to one width.
    ids = [f"{n:09}" for n in range(size)]
    return pd.DataFrame(dict(id=ids, g=group, x=x, base=base, w=weight, total=total, **parts))


def thresholds(options: Options) -> tuple[float, float]:
    return (0.613, 1.937) if "method" in options else (2.113, 5.171)


def renamed(options: Options, *left_out: str) -> Options:
    return {_BANFF_NAMES.get(k, k): v for k, v in options.items() if k not in left_out}


def outlier_call(options: Options) -> Options:
    # Banff's own default is 10.
    call: Options = {"var": "x", "by": "g", "min_obs": 5 if "method" in options else 3}
    call |= renamed(options, "skip_zeros")
    names = ("beta_e", "beta_i") if "method" in options else ("mei", "mii")
    call |= dict(zip(names, thresholds(options), strict=True))
    if options.get("skip_zeros"):
        call["accept_zero"] = False
    kind = "historic" if "previous" in options else "ratio" if "ratio_to" in options else "current"
    return call | {
        "method": "sigmagap" if "method" in options else kind,
        "accept_negative": kind == "current",
    }


def prorate_call(options: Options) -> Options:
    weights = options.get("weights", {})
    edits = [" + ".join(f"{weights.get(part, '')} {part}" for part in "pqr") + " = total;"]
    edits += [f"{' + '.join(v)} = {k};" for k, v in options.get("subtotals", {}).items()]
    call = renamed(options, "weights", "subtotals")
    return call | {"edits": " ".join(edits), "accept_negative": True}


def compare_outliers(data: pd.DataFrame, options: Options, theirs: pd.DataFrame) -> list[int]:
    low, high = thresholds(options)
    if "previous" in options:
        options = options | {"previous": data[["id"]].assign(x=data.base)}
    ours = duckdeck.flag_outliers(data, "id", "x", "g", exclude_at=low, impute_at=high, **options)
    flags = ours.x_outlier.map({"impute": "FTI", "exclude": "FTE"}).fillna("")
    banffs = data.id.map(theirs.set_index("id").STATUS).fillna("")
    return [(banffs != "").sum(), (flags != "").sum(), (flags != banffs).sum()]


def compare_prorating(data: pd.DataFrame, options: Options, theirs: pd.DataFrame) -> list[int]:
    ours = duckdeck.prorate(data, "id", list("pqr"), "total", keep={}, **options).set_index("id")
    before = data.set_index("id")[list("pqrst")]
    banffs = before.copy()
    banffs.update(theirs.set_index("id"))
    moved = [((each[before.columns] - before).abs() > 1e-9).any(axis=1) for each in (banffs, ours)]
    units = (ours[before.columns] - banffs).abs().max(axis=1) * 10 ** options.get("decimals", 0)
    units = units[moved[0] & moved[1]].round()
    alone = [(moved[0] & ~moved[1]).sum(), (moved[1] & ~moved[0]).sum()]
    return [(units == 0).sum(), (units == 1).sum(), (units > 1).sum(), *alone]


def row(label: str, *counts: int) -> str:
    return f"| {label} | {' | '.join(f'{count:,}' for count in counts)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000)
    parser.add_argument("--banff", type=Path, help="a Python that has Banff")
    given = parser.parse_args()
    warnings.simplefilter("ignore", duckdeck.DuckdeckWarning)
    data = records(given.rows)
    calls = [("outlier", outlier_call(options)) for options in OUTLIERS.values()]
    calls += [("prorate", prorate_call(options)) for options in PRORATINGS.values()]
    with TemporaryDirectory() as name:
        folder = Path(name)
        data.to_parquet(folder / "data.parquet")
        (folder / "calls.json").write_text(json.dumps(calls))
        python = given.banff or environment("banff") / "python"
        run(python, HERE / "contenders/banff_calls.py", folder=folder)
        answers = (pd.read_parquet(folder / f"{n}.parquet") for n in range(len(calls)))
        print("| outliers | Banff flags | duckdeck flags | differ |\n" + "| --- " * 4 + "|")
        for label, options in OUTLIERS.items():
            print(row(label, *compare_outliers(data, options, next(answers))))
        print("\n| prorating | same | a last place apart | further | only Banff | only duckdeck |")
        print("| --- " * 6 + "|")
        for label, options in PRORATINGS.items():
            print(row(label, *compare_prorating(data, options, next(answers))))


if __name__ == "__main__":
    main()
