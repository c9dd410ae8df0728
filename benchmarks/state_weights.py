"""Times the four steps of the state weights at the paper's sizes.

Run `duckdeck build --project-dir examples/cps --select +study_paper +study_totals +study_targets`
first: the data are made from its tables.
"""

import argparse
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import yaml

import pyengine
from pyengine._engines.database import Database
from pyengine._engines.names import Relation, literal
from pyengine._runner.compile.compiler import compile_text

CPS = Path(__file__).parents[1] / "examples" / "cps"
CLIQUES = yaml.safe_load((CPS / "dbt_project.yml").read_text())["vars"]["study_cliques"]
VARIABLES = sorted({name for clique in CLIQUES for name in clique})


def seconds(label: str, job: Callable[[], object]) -> float:
    """The median of three runs."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        job()
        times.append(time.perf_counter() - started)
    print(f"{label:<58}{statistics.median(times):7.2f} s", flush=True)
    return statistics.median(times)


def units(database: Database, rows: int) -> str:
    """The CPS units over and over, each time in a drawn one of 52 areas, so that cells fill up."""
    size = database.count("cps.study_population")
    return f"""
        select n as id, cast(52 * pow(hash(n) / 2 ** 64, 2) - 0.5 as tinyint) as state,
            weight, {", ".join(VARIABLES)}
        from (select n, n % {size} as place from range({rows}) as numbers (n))
        inner join (
            select *, row_number() over (order by return_id) - 1 as place from cps.study_population
        ) using (place)
    """


def store(database: Database, name: str, call: str, **values: object) -> None:
    sql = compile_text("{{ duckdeck." + call + " }}", database, **values).sql
    database.execute(f"create or replace table {name} as {sql}")


def time_tables(database: Database, rows: int, folder: Path) -> None:
    file = literal(folder / "population.parquet")
    database.execute(
        f"copy (select * exclude (id, weight) from ({units(database, rows)})) to {file}"
    )

    def scan(names: list[str]) -> None:
        columns = ", ".join(["state", *names])
        database.execute(
            f"create or replace table scan as select {columns}, count(*) from {file} group by all"
        )

    whole = seconds(f"group by the area and nine variables, {rows:,} rows", lambda: scan(VARIABLES))
    one = seconds("group by the area and one clique", lambda: scan(CLIQUES[0]))
    call = "clique_tables(file, 'state', cliques)"
    ours = seconds(
        "clique_tables", lambda: store(database, "tables", call, file=file, cliques=CLIQUES)
    )
    print(f"  {ours / whole:.2f} and {ours / one:.2f} times those scans")
    print(f"  peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")


def time_weights(database: Database) -> None:
    database.execute(f"create table records as {units(database, 300_000)}")
    inputs = {name: Relation("memory", "main", name) for name in ("records", "tables")}
    call = "area_weights(records, tables, 'id', 'weight', 'state')"
    seconds("area_weights, 300,000 x 52", lambda: store(database, "split", call, **inputs))

    sql = database.session.sql
    resample = sql("from records where id < 100000")
    for start in ("independence", "saturated"):
        seconds(
            f"search_graph, nine variables, 100,000 records, {start}",
            partial(pyengine.search_graph, resample, VARIABLES, start=start),
        )

    names = database.value(
        "select string_agg(variable, ', ') from cps.study_targets where is_basic"
    )
    weights = sql("from cps.study_paper where record_id < 2000000")
    sample = sql("from cps.study_samples where sample = 1")
    targets = sql(f"select state, {names} from cps.study_totals")
    seconds(
        "calibrate_areas, the study's 1,020 targets",
        lambda: pyengine.calibrate_areas(weights, sample, targets, "record_id", "weight", "state"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=150_000_000)
    with tempfile.TemporaryDirectory() as folder:
        database = Database(settings={"memory_limit": "8GB", "temp_directory": folder})
        database.execute(f"attach {literal(CPS / 'cps.duckdb')} as cps (read_only)")
        time_tables(database, parser.parse_args().rows, Path(folder))
        time_weights(database)


if __name__ == "__main__":
    main()
