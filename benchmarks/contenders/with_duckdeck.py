"""duckdeck's turn in peers.py: the macro is compiled and run into a new table, with its checks."""

import json
import sys
import time
from pathlib import Path

from methods import LINES, SORT, hot_deck

from pyengine._engines.database import Database
from pyengine._engines.names import literal


def main() -> None:
    data, repeats, job, modes = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3], sys.argv[4:]
    if "on_disk" in modes:
        database = Database(str(data / "data.duckdb"), {"memory_limit": "8GB"})
    else:
        database = Database()
        database.execute(f"attach {literal(data / 'data.duckdb')} as stored (read_only)")
        database.execute("create table returns as from stored.returns; detach stored")

    times: dict[str, list[float]] = {"sort": [], "job": []}
    for kind in (["sort", "job"] if "with_sort" in modes else ["job"]) * repeats:
        database.execute("drop table if exists result")
        started = time.perf_counter()
        select = hot_deck(database, job) if kind == "job" else SORT
        database.execute(f"create table result as {select}")
        times[kind].append(time.perf_counter() - started)
    if database.count("result") != database.count("returns"):
        raise SystemExit("Rows were lost or doubled.")
    filled = f"select return_id, donor_id, {', '.join(LINES)} from result where donor_id >= 0"
    database.export(filled, data / "duckdeck.csv", "format csv")
    database.execute("drop table result")
    (data / "duckdeck.json").write_text(json.dumps(times))


if __name__ == "__main__":
    main()
