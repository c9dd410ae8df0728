"""Banff's turn in repairing.py: errorloc, deterministic and donorimp, from file to file."""

import sys
from pathlib import Path
from typing import Any

import banff
import pandas as pd

# As many donors as duckdeck tries at the least.
DONORS_TRIED = 128


def plain(table: Any) -> pd.DataFrame:
    """Banff's ids and names are text, which it pads with spaces."""
    frame: pd.DataFrame = table.to_pandas().rename(columns=str.lower)
    for name in {"id", "fieldid", "status"} & set(frame.columns):
        frame[name] = frame[name].str.strip().str.lower() if name != "status" else frame[name]
    return frame


def main() -> None:
    data, edits, output = sys.argv[1], Path(sys.argv[2]).read_text(), sys.argv[3]
    frame = pd.read_csv(data, dtype={"id": str}).set_index("id").astype(float)
    shared = {"unit_id": "id", "edits": edits, "accept_negative": True, "capture": None}
    status = plain(banff.errorloc(indata=frame.reset_index(), seed=1, **shared).outstatus)
    donating = {"n": DONORS_TRIED, "min_donors": 1, "percent_donors": 1, "seed": 1, "random": True}
    for procedure, options in [(banff.deterministic, {}), (banff.donorimp, donating)]:
        done = procedure(indata=frame.reset_index(), instatus=status, **shared, **options)
        # Its output holds only what it changed.
        flags = plain(done.outstatus)
        frame.update(flags.pivot(index="id", columns="fieldid", values="value"))
        status = pd.concat([status, flags]).drop_duplicates(["id", "fieldid"], keep="last")
    frame.to_csv(output)


if __name__ == "__main__":
    main()
