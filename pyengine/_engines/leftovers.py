"""Clears the files that DuckDB leaves beside a database when it is killed."""

from contextlib import suppress
from pathlib import Path

# A database's three headers. No table can be stored in a shorter file.
_HEADER_BYTES = 3 * 4096


def is_database(path: Path) -> bool:
    """By its first bytes, since a DuckDB or SQLite file may have any name."""
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError:
        return False
    return start[8:12] == b"DUCK" or start.startswith(b"SQLite format 3")


def remove_stub(path: Path) -> bool:
    """Removes a database whose making was cut short, which DuckDB cannot open."""
    if not path.is_file() or path.with_name(path.name + ".wal").exists():
        return False
    size = path.stat().st_size
    is_stub = size == 0 or (size < _HEADER_BYTES and path.read_bytes()[8:12] == b"DUCK")
    if is_stub:
        path.unlink()
    return is_stub


def clear_spill(path: Path) -> None:
    """Only while the database is held: nobody else can then be using its spill folder."""
    folder = path.with_name(path.name + ".tmp")
    with suppress(OSError):
        for file in folder.glob("duckdb_temp_*"):
            file.unlink()
        folder.rmdir()
