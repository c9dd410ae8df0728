"""Banff's turn in peers.py: massimp, then prorate on the recipients alone."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import banff
import pandas as pd
import pyarrow as pa

TOTAL = "itemized_deduction"


def by_id(table: Any, id: str = "return_id") -> pd.DataFrame:
    """Banff's ids are text, which it pads with spaces."""
    return table.to_pandas().rename(columns=str.lower).astype({id: int}).set_index(id)


def impute(returns: Any, lines: list[str], cells: list[str], match_on: list[str]) -> pd.DataFrame:
    quiet = {"unit_id": "return_id", "accept_negative": True, "no_by_stats": True, "capture": None}
    copied = banff.massimp(
        indata=returns,
        by=" ".join(cells),
        must_impute=" ".join(lines),
        must_match=" ".join(match_on),
        min_donors=1,
        percent_donors=1,
        seed=1,
        **quiet,
    )
    totals = returns.select(["return_id", TOTAL])
    rows = copied.outdata.select(["return_id", *lines]).join(totals, "return_id")
    scaled = banff.prorate(indata=rows, edits=f"{' + '.join(lines)} = {TOTAL};", **quiet)
    # Its output holds only what it changed.
    filled = by_id(scaled.outdata).combine_first(by_id(rows))[lines]
    return filled.assign(donor_id=by_id(copied.outdonormap, "recipient").donor.astype(int))


def main() -> None:
    data, repeats = Path(sys.argv[1]), int(sys.argv[2])
    lines, cells, match_on = (names.split(",") for names in sys.argv[3:6])
    frame = pd.read_csv(data / "returns.csv", dtype={"return_id": str})
    frame = frame.astype(dict.fromkeys([*lines, *match_on], float))
    frame.loc[frame[lines].sum(axis=1) == 0, lines] = None
    returns = pa.Table.from_pandas(frame)
    del frame
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        filled = impute(returns, lines, cells, match_on)
        times.append(time.perf_counter() - started)
    filled.to_csv(data / "banff.csv")
    (data / "banff.json").write_text(json.dumps({"job": times}))


if __name__ == "__main__":
    main()
