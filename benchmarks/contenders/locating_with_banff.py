"""Banff's turn in locating.py: errorloc, from one Parquet file to two."""

import sys
from pathlib import Path

import banff
import pyarrow as pa
from pyarrow import parquet


def main() -> None:
    data, edits, located, rejected = map(Path, sys.argv[1:5])
    table = parquet.read_table(data)
    # Banff's ids are text, and its amounts are doubles.
    types = [(name, pa.string() if name == "id" else pa.float64()) for name in table.column_names]
    result = banff.errorloc(
        indata=table.cast(pa.schema(types)),
        unit_id="id",
        edits=edits.read_text(),
        accept_negative=True,
        no_by_stats=True,
        seed=1,
        capture=None,
    )
    parquet.write_table(result.outstatus, located)
    parquet.write_table(result.outreject, rejected)


if __name__ == "__main__":
    main()
