"""Scores correct_known_errors against the truth, on synthetic records with planted errors."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import planted_errors

import duckdeck

# The form, its records, and the bad values that one has on average.
SETTINGS = [
    (planted_errors.accounts(), 100_000, 0.16),
    (planted_errors.accounts(), 20_000, 1.5),
    (planted_errors.ledger(), 20_000, 0.5),
]


def score(form: planted_errors.Form, rows: int, errors: float) -> str:
    with TemporaryDirectory() as folder:
        files = Path(folder, "data.parquet"), Path(folder, "truth.parquet")
        planted_errors.write(form, rows, *files, errors)
        data, truth = map(pd.read_parquet, files)
    corrected = duckdeck.correct_known_errors(data, "id", form.edits)
    old, true, new = (each[list(form.columns)].to_numpy(float) for each in (data, truth, corrected))
    is_changed, is_right = (old != new) & ~np.isnan(old), new == true
    undone = [f"{is_right[(old == true * by) & (true != 0)].mean():.0%}" for by in (1000, -1)]
    counts = (len(form.columns), rows, errors, is_changed.sum(), (is_changed & ~is_right).sum())
    return f"| {' | '.join([*(f'{count:,}' for count in counts), *undone])} |"


if __name__ == "__main__":
    print(
        "| columns | records | errors a record | changed | wrongly | units undone | signs undone |"
    )
    print("| --- " * 7 + "|")
    for setting in SETTINGS:
        print(score(*setting))
