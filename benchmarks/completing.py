"""Runs `duckdeck complete`, mice and miceforest on the same gaps, from file to file.

It needs the cps and trees extras, and R with mice, nnet and data.table. miceforest is installed
on the first run, into its own environment under benchmarks/.environments.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import hidden_values as hiding
import pandas as pd
from hidden_values import Case
from methods import CPS
from peers import DUCKDECK, HERE, Timing, at_least, environment, line, median, run

CONTENDERS = ["duckdeck", "duckdeck, trees", "mice", "miceforest"]
R_PACKAGES = "r-cran-mice r-cran-data.table r-cran-nnet"


def complete(name: str, source: Path, output: Path, seed: int, categories: list[str]) -> Timing:
    """duckdeck is told nothing. The peers are told which columns are categories."""
    if name.startswith("duckdeck"):
        trees = ["--method", "trees"] if name.endswith("trees") else []
        return run(*DUCKDECK, "complete", source, "--output", output, "--seed", seed, *trees)
    script = HERE / "contenders" / f"with_{name}"
    if name == "mice":
        return run("Rscript", f"{script}.R", source, output, seed, *categories)
    return run(environment(name) / "python", f"{script}.py", source, output, seed, *categories)


def compare(
    title: str,
    cases: Iterable[Case],
    score: Callable[[Case, pd.DataFrame], dict[str, float]],
    folder: Path,
    names: list[str],
) -> None:
    source, output, scores = folder / "gaps.csv", folder / "filled.csv", []
    for seed, case in enumerate(cases, start=1):
        case.gaps.to_csv(source, index=False)
        for name in names:
            timing = complete(name, source, output, seed, case.categories)
            filled = pd.read_csv(output)[case.truth.columns]
            if filled.isna().any(axis=None):
                raise SystemExit(f"{name} left gaps in {title}.")
            scores.append({"name": name, **score(case, filled), "seconds": timing.seconds})
    by_name = pd.DataFrame(scores).groupby("name", sort=False)
    means, errors = by_name.mean(), by_name.sem()
    print(f"\n{title}: the mean of each score over the draws, and its standard error\n")
    print(f"| | {' | '.join(means)} |\n| --- |{' ---: |' * means.shape[1]}")
    for name in names:
        cells = (f"{means[c][name]:.3g} ({errors[c][name]:.1g})" for c in means)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def speed(folder: Path, repeats: int) -> None:
    print("\n| job | duckdeck, s | peak MB | against | s | peak MB | result and target |")
    print("| --- | ---: | ---: | --- | ---: | ---: | --- |")
    source, output = folder / "gaps.csv", folder / "filled.csv"
    for rows, runs, target in ((20_000, repeats, 1), (1_000_000, 1, 5)):
        case = hiding.tax_case(hiding.itemizers(), rows, seed=1)
        case.gaps.to_csv(source, index=False)
        pairs = [
            [complete(name, source, output, 1, case.categories) for name in ("duckdeck", "mice")]
            for _ in range(runs)
        ]
        ours, mice = (median(list(timings)) for timings in zip(*pairs, strict=True))
        result = at_least(mice.seconds / ours.seconds, target)
        print(line(f"{rows:,} rows", ours, "mice", mice, result), flush=True)


def large(folder: Path) -> None:
    source, output = folder / "large.parquet", folder / "filled.parquet"
    hiding.tax_case(hiding.itemizers(), 10_000_000, seed=1).gaps.to_parquet(source)
    os.environ["DUCKDECK_MEMORY_LIMIT"] = "4GB"
    ours = complete("duckdeck", source, output, 1, [])
    del os.environ["DUCKDECK_MEMORY_LIMIT"]
    has_gaps = pd.read_parquet(output, columns=hiding.AMOUNTS).isna().any(axis=None)
    result = "LEFT GAPS" if has_gaps else "finishes"
    print(line("10,000,000 rows, Parquet, a limit of 4 GB", ours, "", None, result))


def main() -> None:
    parts = ["tax", "surveys", "speed", "large"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, default=CONTENDERS)
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if not shutil.which("Rscript"):
        raise SystemExit(f"mice needs R. On Debian: apt-get install {R_PACKAGES}")
    if not CPS.is_file():
        run(*DUCKDECK, "build", "--select", "+itemizers", folder=CPS.parent)
    seeds = range(1, options.draws + 1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "tax" in options.parts:
            population = hiding.itemizers()
            cases = (hiding.tax_case(population, 20_000, seed) for seed in seeds)
            compare("20,000 CPS itemizers", cases, hiding.tax_scores, folder, options.contenders)
        for survey in hiding.SURVEYS if "surveys" in options.parts else ():
            cases = (hiding.survey_case(survey, folder, seed) for seed in seeds)
            compare(survey, cases, hiding.survey_scores, folder, options.contenders)
        if "speed" in options.parts:
            speed(folder, options.repeats)
        if "large" in options.parts:
            large(folder)


if __name__ == "__main__":
    main()
