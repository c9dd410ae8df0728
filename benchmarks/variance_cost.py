"""Times the closed-form variances of a total over a million rows, beside the imputation itself."""

import statistics
import time

from pyengine._engines.database import Database
from pyengine._engines.names import Relation
from pyengine._runner.compile.compiler import compile_text

SETUP = {"id": "id", "impute": ["y"], "cells": ["cell"]}
JOBS = {
    "random deck, Rao-Shao": ("hot_deck", {"method": "random", "weight": "w"}),
    "balanced deck, Rao-Shao": ("hot_deck", {}),
    "ratio, Rao-Shao": ("ratio_impute", {"scale_by": "x", "weight": "w"}),
    "nearest, donor reuse": ("hot_deck", {"match_on": "x", "scale_by": "x"}),
}
ESTIMATE = """estimate(
    sample, 'y', weight='w', strata='stratum', population_size='size', imputation=name, setup=setup
)"""


def seconds(database: Database, call: str, **values: object) -> float:
    sample = Relation("memory", "main", "sample")
    sql = compile_text("{{ duckdeck." + call + " }}", database, sample=sample, **values).sql
    times = []
    for _ in range(5):
        started = time.perf_counter()
        database.execute(f"create or replace table result as {sql}")
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def main() -> None:
    database = Database()
    database.execute(
        """
        create table sample as
        select
            n as id, n % 20 as stratum, hash('cell', n) % 50 as cell,
            2e0 + stratum as w, w * 50000 as size, 1 + hash('x', n) % 1000000 / 7 as x,
            case when hash('gap', n) % 10 >= 3 then x * (hash('y', n) % 1000) / 500 end as y
        from range(1000000) as numbers (n)
        """
    )
    print("| imputation and estimator | imputing, s | estimating, s | ratio |")
    print("| --- | ---: | ---: | ---: |")
    for label, (name, options) in JOBS.items():
        imputing = seconds(database, f"{name}(sample, **setup)", setup=SETUP | options)
        both = seconds(database, ESTIMATE, name=name, setup=SETUP | options)
        print(f"| {label} | {imputing:.2f} | {both:.2f} | {both / imputing:.1f} |", flush=True)


if __name__ == "__main__":
    main()
