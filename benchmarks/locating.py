"""Locates planted errors in synthetic records, file to file, beside Banff's errorloc.

Banff is installed on the first run, under benchmarks/.environments, unless --banff names a Python
that has it.
"""

import argparse
import json
import os
import platform
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb
import planted_errors
from peers import DUCKDECK, HERE, Timing, at_least, environment, line, median, run

from pyengine._engines.names import literal

COSTS = """
with
    ours as (
        select id, count(*) filter (reason = 'inconsistent') as cost from {ours} group by id
    ),
    theirs as (
        select cast(id as bigint) as id, count(value) as cost from {theirs} group by 1
    ),
    rejected as (select cast(id as bigint) as id from {rejected})
select
    count(*),
    count(*) filter (coalesce(ours.cost, 0) > coalesce(theirs.cost, 0)),
    count(*) filter (coalesce(ours.cost, 0) < coalesce(theirs.cost, 0)),
    (select count(*) from rejected)
from ours full join theirs using (id)
where id not in (from rejected)
"""


class Trial:
    def __init__(self, folder: Path, banff: Path | None, repeats: int) -> None:
        self.folder, self.banff, self.repeats = folder, banff, repeats
        self.data, self.located = folder / "data.parquet", folder / "located.parquet"
        self.checks: list[str] = []

    def ours(self, form: planted_errors.Form, rows: int, errors: float, repeats: int = 1) -> Timing:
        planted_errors.write(form, rows, self.data, errors=errors)
        (rules := self.folder / "rules.yml").write_text(json.dumps(form.edits))
        words = (self.data, "--id", "id", "--edits", rules, "--output", self.located)
        return median([run(*DUCKDECK, "locate-errors", *words) for _ in range(repeats)])

    def tally(self) -> str:
        [(records, unsolved)] = duckdb.execute(
            f'select count(distinct id), count(*) - count("column") from {literal(self.located)}'
        ).fetchall()
        return f"{records:,} records with a value to change, {unsolved:,} unsolved"

    def against_banff(self, rows: int) -> Iterator[str]:
        form = planted_errors.accounts()
        self.ours(form, 1000, 0.16)
        ours = self.ours(form, rows, 0.16, self.repeats)
        (edits := self.folder / "edits.txt").write_text(form.banff_edits())
        files = {name: self.folder / f"{name}.parquet" for name in ("theirs", "rejected")}
        python = self.banff or environment("banff") / "python"
        script = HERE / "contenders" / "locating_with_banff.py"
        run(python, "-c", "import banff, pyarrow.parquet")
        peer = run(python, script, self.data, edits, *files.values())
        paths = {name: literal(path) for name, path in (files | {"ours": self.located}).items()}
        [(both, higher, lower, rejected)] = duckdb.execute(COSTS.format(**paths)).fetchall()
        self.checks.append(
            f"duckdeck: {self.tally()}. Banff rejected {rejected:,}. Of the {both:,} others, "
            f"duckdeck's cost is lower in {lower:,} and higher in {higher:,}: "
            f"{'MISSES' if higher else 'meets'} the target of none higher."
        )
        result = at_least(peer.seconds / ours.seconds, 50)
        yield line(f"16 amounts, 22 rules, {rows:,} rows", ours, "Banff", peer, result)

    def growth(self, sizes: list[int]) -> Iterator[str]:
        for rows in sizes:
            ours = self.ours(planted_errors.accounts(), rows, 0.16)
            result = f"{1e6 * ours.seconds / rows:.2f} s a million; {self.tally()}"
            yield line(f"the same, {rows:,} rows", ours, "", None, result)

    def harder_forms(self, rows: int) -> Iterator[str]:
        for title, form, count, errors in (
            ("100 linked columns", planted_errors.ledger(), rows, 0.16),
            ("100 linked columns", planted_errors.ledger(), rows // 100, 3),
            ("a two-way table", planted_errors.two_way(), rows, 0.16),
            ("a two-way table", planted_errors.two_way(), rows // 400, 4),
        ):
            ours = self.ours(form, count, errors)
            job = f"{title}, {count:,} rows, {errors} errors a row"
            yield line(job, ours, "", None, self.tally())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000, help="the target is for 100,000")
    parser.add_argument(
        "--sizes", type=int, nargs="*", default=[1_000_000], help="rows, without Banff"
    )
    parser.add_argument("--repeats", type=int, default=3, help="of duckdeck's run beside Banff")
    parser.add_argument("--banff", type=Path, metavar="PYTHON")
    options = parser.parse_args()
    print(f"DuckDB {duckdb.__version__}, {os.cpu_count()} cores, {platform.machine()}")
    print("| job | duckdeck, s | peak MB | against | s | peak MB | result and target |")
    print("| --- | ---: | ---: | --- | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as folder:
        # Both sides run from compiled bytecode, as they do once pip has installed them.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(folder, "bytecode"))
        trial = Trial(Path(folder), options.banff, options.repeats)
        for lines in (
            trial.against_banff(options.rows),
            trial.growth(options.sizes),
            trial.harder_forms(options.rows),
        ):
            for text in lines:
                print(text, flush=True)
    print("", *trial.checks, sep="\n")


if __name__ == "__main__":
    main()
