"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from pyengine._engines.database import Database
from pyengine._errors import DuckdeckError, LockedError


def finish(draft: Path, output: Path) -> None:
    """Makes a draft ready to take the place of `output`."""
    # Else a power cut could keep its new name and lose its content.
    with draft.open("r+b") as written:
        os.fsync(written.fileno())
    # Some network drives have no modes.
    with suppress(OSError):
        shutil.copymode(output, draft)


@contextmanager
def scratch_folder(output: Path) -> Iterator[Path]:
    """A private folder beside `output`. What a killed run left in it is cleared."""
    folder = output.with_name(f".duckdeck-work.{output.name}")
    if folder.is_symlink():
        raise DuckdeckError(f"{folder} is a link, and duckdeck needs that name. Remove it.")
    folder.mkdir(mode=0o700, exist_ok=True)
    try:
        # DuckDB locks its files on every system, and a lock ends with its process.
        lock = Database(str(folder / "lock"))
    except LockedError:
        raise DuckdeckError(f"Another run is writing {output}. Wait for it to end.") from None
    except DuckdeckError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise DuckdeckError(f"Cannot write in {output.parent}.\n{error}") from None
    try:
        with closing(lock):
            shutil.rmtree(folder / "work", ignore_errors=True)
            (folder / "work").mkdir()
            yield folder / "work"
    finally:
        shutil.rmtree(folder, ignore_errors=True)
