"""Runs duckdeck and its peers on the same data, checks the answers, and prints each target.

It needs the cps extra, and R with VIM. Banff and dbt-core are installed on the first run, each
into its own environment under benchmarks/.environments.
"""

import argparse
import json
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import agreement
import duckdb
from methods import CELLS, CPS, LINES, load, match_on

from pyengine._engines.database import Database
from pyengine._engines.names import literal

HERE = Path(__file__).parent
DUCKDECK = [sys.executable, "-m", "pyengine"]
PACKAGES = {
    "banff": ["banff"],
    "dbt": ["dbt-core>=1.11,<1.12", "dbt-duckdb"],
    # It calls a private method that LightGBM 4.7 changed.
    "miceforest": ["miceforest", "lightgbm<4.7"],
}
# A process starts with its parent's peak memory, so a small one stands between.
WATCHER = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([time.perf_counter() - started, peak * (1 if sys.platform == 'darwin' else 1024)]))
sys.exit(code)
"""


@dataclass
class Timing:
    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        return f"{self.seconds:.2f} | {f'{self.megabytes:,.0f}' if self.megabytes else ''}"


def run(*words: object, folder: Path = HERE) -> Timing:
    """The whole process."""
    done = subprocess.run(
        [sys.executable, "-S", "-c", WATCHER, *map(str, words)],
        cwd=folder,
        env=os.environ | {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false"},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, words))} failed:\n{done.stderr[-3000:]}")
    seconds, peak = json.loads(done.stdout)
    return Timing(seconds, peak / 1e6)


def median(timings: list[Timing]) -> Timing:
    peak = max(timing.megabytes or 0 for timing in timings)
    return Timing(statistics.median(timing.seconds for timing in timings), peak)


def environment(name: str) -> Path:
    programs = HERE / ".environments" / name / "bin"
    if not (programs / "ready").exists():
        run(sys.executable, "-m", "venv", programs.parent)
        run(programs / "pip", "install", *PACKAGES[name])
        (programs / "ready").touch()
    return programs


def line(job: str, ours: Timing, name: str, other: Timing | None, result: str) -> str:
    return f"| {job} | {ours} | {name} | {other or ' | '} | {result} |"


def at_least(ratio: float, target: float) -> str:
    return f"{ratio:.1f} x faster; {'meets' if ratio >= target else 'MISSES'} {target}"


def at_most(figure: float, target: float, unit: str) -> str:
    return f"{figure:.2f} {unit}; {'meets' if figure <= target else 'MISSES'} {target}"


class Trial:
    def __init__(self, folder: Path, repeats: int, scale: float) -> None:
        self.folder, self.repeats, self.scale = folder, repeats, scale
        self.checks: list[str] = []

    def data(self, rows: int, amounts: str = "dollars") -> Path:
        """A folder with the returns as a database, and as CSV if the peers could hold them."""
        folder = self.folder / f"{amounts}_{rows}"
        if not folder.exists():
            folder.mkdir()
            with closing(Database(str(folder / "data.duckdb"), {"memory_limit": "8GB"})) as made:
                made.execute(f"attach {literal(CPS)} as cps (read_only)")
                load(made, int(rows * self.scale), amounts)
                if rows <= 1_000_000:
                    made.export("from returns", folder / "returns.csv", "format csv")
        return folder

    def contend(self, name: str, data: Path, job: str, *more: str) -> Timing:
        """The job alone: a contender loads the data, and then times itself."""
        script = HERE / "contenders" / f"with_{name}"
        columns = [",".join(names) for names in (LINES, CELLS, match_on(job))]
        if name == "duckdeck":
            module = "contenders.with_duckdeck"
            whole = run(sys.executable, "-m", module, data, self.repeats, job, *more)
        elif name == "banff":
            whole = run(environment(name) / "python", f"{script}.py", data, self.repeats, *columns)
        else:
            whole = run("Rscript", f"{script}.R", data, self.repeats, *columns)
        times = json.loads((data / f"{name}.json").read_text())
        return Timing(statistics.median(times["job"]), whole.megabytes)

    def nearest(self) -> Iterator[str]:
        data, job = self.data(1_000_000), "nearest donor and scaling, 1 million rows"
        ours = self.contend("duckdeck", data, "nearest")
        self.checks.append(agreement.with_brute_force(data, "nearest"))
        for name, label, target in (("banff", "Banff", 15), ("vim", "VIM `hotdeck`", 6)):
            peer = self.contend(name, data, "nearest")
            self.checks.append(agreement.with_peer(data, name, "nearest"))
            yield line(job, ours, label, peer, at_least(peer.seconds / ours.seconds, target))

    def sort(self) -> Iterator[str]:
        for amounts in ("dollars", "fractions"):
            data = self.data(10_000_000, amounts)
            ours = self.contend("duckdeck", data, "nearest", "with_sort")
            self.checks.append(agreement.with_brute_force(data, "nearest"))
            sorts = json.loads((data / "duckdeck.json").read_text())["sort"]
            sort = Timing(statistics.median(sorts))
            result = at_most(ours.seconds / sort.seconds, 1.5, "x as long")
            yield line(f"the same, 10 million rows, {amounts}", ours, "one sort", sort, result)

    def large(self) -> Iterator[str]:
        small = self.contend("duckdeck", self.data(10_000_000), "nearest", "on_disk")
        once = Trial(self.folder, 1, self.scale)
        ours = once.contend("duckdeck", self.data(100_000_000), "nearest", "on_disk")
        self.checks.append(agreement.with_brute_force(self.data(100_000_000), "nearest", 50))
        result = at_most(ours.seconds / small.seconds, 15, "x as long")
        yield line("the same, 100 million rows, 8 GB", ours, "10 million rows", small, result)

    def three_variables(self) -> Iterator[str]:
        data, job = self.data(1_000_000), "three_variables"
        ours, peer = (self.contend(name, data, job) for name in ("duckdeck", "banff"))
        self.checks += [
            agreement.with_brute_force(data, job),
            agreement.with_peer(data, "banff", job),
        ]
        result = at_least(peer.seconds / ours.seconds, 1)
        yield line("three variables, 1 million rows", ours, "Banff", peer, result)
        # kNN compares every pair, which takes a hundred times as long at a million rows.
        data = self.data(100_000)
        ours, peer = (self.contend(name, data, job) for name in ("duckdeck", "vim"))
        self.checks.append(agreement.with_peer(data, "vim", job, is_exact=True))
        result = f"{peer.seconds / ours.seconds:.1f} x faster"
        yield line("three variables, 100,000 rows", ours, "VIM `kNN`", peer, result)

    def trivial_models(self) -> Iterator[str]:
        timings = []
        for name, program in (("duckdeck", DUCKDECK), ("dbt", [str(environment("dbt") / "dbt")])):
            project = self.folder / name
            (project / "models").mkdir(parents=True)
            target = "{type: duckdb, path: chain.duckdb}"
            (project / "profiles.yml").write_text(f"chain: {{target: a, outputs: {{a: {target}}}}}")
            (project / "dbt_project.yml").write_text(
                "{name: chain, profile: chain, models: {chain: {+materialized: table}}}"
            )
            for n in range(1, 31):
                source = f"{{{{ ref('m{n - 1}') }}}}" if n > 1 else "(select 0 as n)"
                (project / "models" / f"m{n}.sql").write_text(f"select n + 1 as n from {source}")
            # The first run is left out, so that dbt has its parse cache.
            runs = [run(*program, "build", folder=project) for _ in range(self.repeats + 1)]
            with closing(Database(str(project / "chain.duckdb"))) as built:
                agreement.require(built.value("select n from m30") == 30, f"{name}'s chain")
            timings.append(median(runs[1:]))
        ours, dbt = timings
        yield line(
            "30 trivial models", ours, "dbt-core", dbt, at_least(dbt.seconds / ours.seconds, 5)
        )

    def help(self) -> Iterator[str]:
        ours = median([run(*DUCKDECK, "--help") for _ in range(self.repeats)])
        yield line("`duckdeck --help`", ours, "", None, at_most(ours.seconds, 0.3, "s"))

    def readme(self) -> Iterator[str]:
        runs = []
        for repeat in range(self.repeats):
            project = self.folder / f"readme_{repeat}"
            for name in ("sql", "seeds", "macros", "tests/sql"):
                shutil.copytree(HERE.parent / name, project / name)
            shutil.copy(HERE.parent / "dbt_project.yml", project)
            runs.append(run(*DUCKDECK, "build", folder=project))
        ours = median(runs)
        yield line("the README's build", ours, "", None, at_most(ours.seconds, 30, "s"))


def main() -> None:
    jobs = ["nearest", "sort", "large", "three_variables", "trivial_models", "help", "readme"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", nargs="+", choices=jobs, default=jobs)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--scale", type=float, default=1, help="a share of the rows, for a trial")
    options = parser.parse_args()
    if not shutil.which("Rscript") and {"nearest", "three_variables"} & set(options.jobs):
        raise SystemExit("VIM needs R. On Debian: apt-get install r-cran-vim")
    if not CPS.is_file():
        run(*DUCKDECK, "build", "--select", "+itemizers", folder=CPS.parent)

    print(f"DuckDB {duckdb.__version__}, {os.cpu_count()} cores, {platform.machine()}")
    if options.scale != 1:
        print(f"With {options.scale:g} of the rows that are named, so the targets do not apply.")
    print("| job | duckdeck, s | peak MB | against | s | peak MB | result and target |")
    print("| --- | ---: | ---: | --- | ---: | ---: | --- |")
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder), options.repeats, options.scale)
        for job in options.jobs:
            for text in getattr(trial, job)():
                print(text, flush=True)
    print(
        "", *trial.checks, f"It took {(time.perf_counter() - started) / 60:.0f} minutes.", sep="\n"
    )


if __name__ == "__main__":
    main()
