"""Times each method of hot_deck beside one DuckDB sort of the same table.

Run `duckdeck build --project-dir examples/cps` first: the data are its itemizers.
"""

import argparse
import os
import platform
import statistics
import time
from pathlib import Path

import duckdb

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, literal
from pyengine._runner.compile.compiler import compile_text

CPS = Path(__file__).parents[1] / "examples" / "cps" / "cps.duckdb"
LINES = [
    "medical_deduction",
    "tax_deduction",
    "interest_deduction",
    "gift_deduction",
    "misc_deduction",
]
IS_BLANK = f"{' + '.join(LINES)} = 0"
CELLS = ["filing_status", "agi_class", "family_size"]
SORT = f"select * from returns order by {', '.join(CELLS)}, itemized_deduction"
JOBS: dict[str, dict[str, object]] = {
    "nearest": {"match_on": "itemized_deduction"},
    "previous": {"match_on": "itemized_deduction", "method": "previous"},
    "deck": {"method": "deck"},
    "random": {"method": "random", "weight": "weight"},
    "three_variables": {"match_on": ["itemized_deduction", "agi", "weight"]},
    "max_uses": {"match_on": "itemized_deduction", "max_uses": 1},
}
# Whole dollars tie all the time; fractions almost never do. The two take different paths.
AMOUNTS = {"dollars": "cast({} as bigint)", "fractions": "{}"}


def match_on(job: str) -> list[str]:
    names = JOBS[job]["match_on"]
    return names if isinstance(names, list) else [str(names)]


def load(database: Database, rows: int, amounts: str) -> None:
    """The itemizers, repeated with every amount moved by up to 5%; a tenth are blank.

    The total is the sum of the lines, so that scaling by it and prorating to it are one job.
    """

    def jittered(column: str) -> str:
        return AMOUNTS[amounts].format(f"{column} * jitter")

    lines = ", ".join(f"case when is_blank then 0 else {jittered(n)} end as {n}" for n in LINES)
    database.execute(
        f"""
        create or replace table returns as
        with itemizers as (
            select *, row_number() over (order by return_id) - 1 as place from cps.itemizers
        ),
        copies as (
            select
                n,
                n % (select count(*) from itemizers) as place,
                0.95 + 0.1 * md5_number_lower('jitter' || n) / 2 ** 64 as jitter,
                md5_number_lower('blank' || n) % 10 = 0 as is_blank
            from range({rows}) as numbers (n)
        )
        select
            n as return_id, weight, {", ".join(CELLS)}, {jittered("agi")} as agi,
            {" + ".join(map(jittered, LINES))} as itemized_deduction, {lines}
        from copies inner join itemizers using (place)
        order by n
        """
    )


def seconds(database: Database, select: str) -> float:
    database.execute("drop table if exists result")
    started = time.perf_counter()
    database.execute(f"create table result as {select}")
    return time.perf_counter() - started


def hot_deck(database: Database, job: str) -> str:
    """The job's SQL, over the table `returns`."""
    return compile_text(
        "{{ duckdeck.hot_deck(returns, 'return_id', lines, 'itemized_deduction', **arguments) }}",
        database,
        returns=Relation(database.value("select current_database()"), "main", "returns"),
        lines=LINES,
        arguments={"recipients": IS_BLANK, "cells": CELLS, "collapse": [CELLS[:2], []]} | JOBS[job],
    ).sql


def measure(database: Database, job: str, repeats: int) -> tuple[float, float]:
    """Median seconds of the sort and of the hot deck, run in turn."""
    select = hot_deck(database, job)
    times = [(seconds(database, SORT), seconds(database, select)) for _ in range(repeats)]
    if unfilled := database.count(f"result where {IS_BLANK}"):
        raise SystemExit(f"{unfilled} rows were not filled, so the time means nothing.")
    sorts, decks = zip(*times, strict=True)
    return statistics.median(sorts), statistics.median(decks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000])
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--amounts", nargs="+", choices=AMOUNTS, default=["dollars"])
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if not CPS.is_file():
        raise SystemExit("Run `duckdeck build --project-dir examples/cps` first.")

    database = Database()
    database.execute(f"attach {literal(CPS)} as cps (read_only)")
    print(f"DuckDB {duckdb.__version__}, {os.cpu_count()} cores, {platform.machine()}, in memory")
    print("| job | amounts | rows | cells | sort, s | hot deck, s | ratio |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    for amounts in options.amounts:
        for rows in options.rows:
            load(database, rows, amounts)
            cells = database.count(f"(select distinct {', '.join(CELLS)} from returns)")
            for job in options.jobs:
                sort, deck = measure(database, job, options.repeats)
                figures = f"{sort:.2f} | {deck:.2f} | {deck / sort:.1f}"
                print(f"| {job} | {amounts} | {rows:,} | {cells} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
