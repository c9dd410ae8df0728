"""Repairs synthetic accounts with planted errors, beside Banff, and scores both against the truth.

Each is timed as a whole process, from a CSV file to a CSV file. The rules are then checked here,
as they are written, by DuckDB alone. Banff is installed on the first run, as by peers.py.
"""

import argparse
import os
import tempfile
from pathlib import Path

import duckdb
import yaml
from peers import DUCKDECK, HERE, Timing, at_least, environment, run
from planted_errors import Form, accounts, ledger, write

from pyengine._engines.names import literal

TARGET = 20
HEADINGS = (
    "| data | by | seconds | MB | records that still fail | wrong values put right exactly "
    "| right values changed | error of a total: median, worst |"
)


def scores(form: Form, folder: Path, output: str) -> tuple[int, str]:
    """The records that fail a rule, and the table's cells for all the scores."""
    with duckdb.connect() as database:
        for table, file in [("truth", "truth.csv"), ("given", "data.csv"), ("made", output)]:
            columns = ", ".join(f"cast({name} as double) as {name}" for name in form.columns)
            database.execute(
                f"create table {table} as select id, {columns} from {literal(folder / file)}"
            )
            database.execute(
                f"create view {table}_cells as from {table} "
                f"unpivot include nulls ({table} for name in ({', '.join(form.columns)}))"
            )
        passes = " and ".join(f"({rule})" for rule in form.edits.values())
        [(failing,)] = database.sql(
            f"select count(*) from truth anti join (from made where {passes}) using (id)"
        ).fetchall()
        [(wrong, mended, spoilt, typical, worst)] = database.sql(
            """
            select sum(wrong), sum(mended), sum(spoilt), median(error), max(error) from (
                select count(*) filter (given is distinct from truth) as wrong,
                    count(*) filter (given is distinct from truth and made = truth) as mended,
                    count(*) filter (given = truth and made is distinct from truth) as spoilt,
                    abs(sum(made) / sum(truth) - 1) as error
                from truth_cells join given_cells using (id, name) join made_cells using (id, name)
                group by name
            )
            """
        ).fetchall()
    exactly = f"{mended:,} of {wrong:,} ({mended / wrong:.1%})"
    return failing, f"{failing:,} | {exactly} | {spoilt:,} | {typical:.3%}, {worst:.3%}"


def prepare(form: Form, rows: int, folder: Path, errors: float) -> str:
    write(form, rows, folder / "data.csv", folder / "truth.csv", errors)
    (folder / "rules.yml").write_text(yaml.safe_dump(form.edits))
    (folder / "rules.txt").write_text(form.banff_edits())
    return f"{rows:,} rows, {len(form.columns)} columns, {errors:g} errors a row"


def command(folder: Path) -> list[object]:
    words = ["--id", "id", "--edits", folder / "rules.yml", "--output", folder / "duckdeck.csv"]
    return [*DUCKDECK, "repair", folder / "data.csv", *words]


def ours(form: Form, folder: Path, title: str) -> tuple[Timing, int]:
    timing = run(*command(folder))
    failing, cells = scores(form, folder, "duckdeck.csv")
    print(f"| {title} | duckdeck | {timing} | {cells} |", flush=True)
    return timing, failing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000, help="for the run beside Banff")
    parser.add_argument("--sizes", type=int, nargs="*", default=[], help="more, for duckdeck alone")
    options = parser.parse_args()
    python, form = environment("banff") / "python", accounts()
    print(HEADINGS, "| --- " * (HEADINGS.count("|") - 1) + "|", sep="\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Both sides run from compiled bytecode, as they do once pip has installed them.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        files = [folder / each for each in ("data.csv", "rules.txt", "banff.csv")]
        banff = [python, HERE / "contenders/repair_with_banff.py", *files]
        prepare(form, 500, folder, 1.0)
        run(*command(folder))
        run(*banff)

        title = prepare(form, options.rows, folder, 0.16)
        print(f"| {title} | unrepaired | | | {scores(form, folder, 'data.csv')[1]} |")
        timing, failing = ours(form, folder, title)
        other = run(*banff)
        print(f"| {title} | Banff | {other} | {scores(form, folder, 'banff.csv')[1]} |", flush=True)
        alone = [(form, options.rows // 2, 1.0), (ledger(), options.rows // 10, 1.0)]
        for each, rows, errors in alone + [(form, size, 0.16) for size in options.sizes]:
            failing += ours(each, folder, prepare(each, rows, folder, errors))[1]
    print(f"\nBeside Banff: {at_least(other.seconds / timing.seconds, TARGET)}.")
    print(f"Records left unfinished: {failing:,}; {'MISSES' if failing else 'meets'} 0.")


if __name__ == "__main__":
    main()
