"""Times the hot deck and the clique tables on DuckDB and on Spark, from the same Parquet files."""

import argparse
import tempfile
import time
from contextlib import chdir, closing
from pathlib import Path

from pyengine._engines.database import Database
from pyengine._engines.engine import Engine
from pyengine._engines.names import Relation, literal
from pyengine._engines.spark.engine import SparkEngine
from pyengine._runner.compile.compiler import compile_text

HOT_DECK = "hot_deck(rows, 'id', ['taxes', 'gifts'], 'total', match_on='total', cells={})"
CLIQUES = [["a", "b", "c"], ["b", "c", "d"], ["c", "d", "e"], ["d", "e", "f"]]
MATCHES = "count(donor_id), sum(id * donor_id % 1000003), sum(taxes)"
# The call, the file that it reads, and figures on which the engines must agree.
JOBS = {
    "hot deck, 200 cells": (HOT_DECK.format("'cell'"), "returns", MATCHES),
    "hot deck, one cell": (HOT_DECK.format("none"), "returns", MATCHES),
    "clique tables": (
        f"clique_tables(rows, 'area', {CLIQUES})",
        "population",
        "count(*), sum(cell_count * cell_count)",
    ),
}
SYNTHETIC = {
    "returns": """
        range as id, cast(hash(range, 1) % 200 as integer) as cell,
        cast(exp(7 + hash(range, 2) / 2 ** 64 * 5) as bigint) as total,
        case when hash(range, 3) % 10 > 0
            then cast(hash(range, 4) / 2 ** 64 * total as bigint) end as taxes,
        total - taxes as gifts
    """,
    "population": ", ".join(
        f"cast(hash(range, {n}) % {52 if name == 'area' else 6} as tinyint) as {name}"
        for n, name in enumerate(["area", *"abcdef"])
    ),
}


def run(engine: Engine, call: str, file: Path, figures: str) -> tuple[float, object]:
    """Seconds to compile the call and store its table, as a build does; and the figures."""
    staging, table = engine.staging("benchmark"), Relation("benchmark", "main", "result")
    engine.begin_node()
    started = time.perf_counter()
    sql = compile_text("{{ duckdeck." + call + " }}", engine, rows=literal(file)).sql
    staging.stage(table, "table", sql)
    seconds = time.perf_counter() - started
    found = engine.query(f"select {figures} from {staging.current(table)}").values
    staging.clear()
    return seconds, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--returns", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--population", type=int, nargs="+", default=[10_000_000, 100_000_000])
    parser.add_argument("--master", default="local[*]", help="it must see this machine's files")
    options = parser.parse_args()
    settings = {
        "spark.driver.memory": "8g",
        "spark.sql.shuffle.partitions": 8,
        "spark.sql.catalogImplementation": "in-memory",
    }
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        closing(Database("benchmark.duckdb", {"memory_limit": "8GB"})) as duckdb,
        closing(SparkEngine(options.master, settings=settings)) as spark,
    ):
        print("| job | rows | DuckDB, s | Spark, s | ratio |\n| --- | ---: | ---: | ---: | ---: |")
        for job, (call, data, figures) in JOBS.items():
            # The first size only warms Java up.
            for place, rows in enumerate([100_000, *getattr(options, data)]):
                file = Path(folder, f"{data}_{rows}.parquet")
                duckdb.export(
                    f"select {SYNTHETIC[data]} from range({rows})", file, "format parquet"
                )
                (ours, expected), (theirs, found) = (
                    run(engine, call, file, figures) for engine in (duckdb, spark)
                )
                if found != expected:
                    raise SystemExit(f"The engines differ in {job}: {expected} and {found}.")
                if place:
                    times = f"{ours:.1f} | {theirs:.1f} | {theirs / ours:.0f}"
                    print(f"| {job} | {rows:,} | {times} |", flush=True)


if __name__ == "__main__":
    main()
