"""Errors that are shown to the user as a message, with no traceback."""

import inspect
import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from pyengine._secrets import masked


class DuckdeckError(Exception):
    """A fault in the user's project, data or command."""

    def __str__(self) -> str:
        return str(masked(super().__str__()))


class DataError(DuckdeckError, ValueError):
    """The numerics cannot use the data or an argument."""


class LockedError(DuckdeckError):
    """Another program has the database open."""


class FitWarning(UserWarning):
    """A fit is finite, but is not the plain one that was asked for."""


class DuckdeckWarning(UserWarning):
    """A result needs a second look: rows were left unfilled, say, or a file may be misread."""


class RecordedWarning(DuckdeckWarning):
    """One that holds no record's values, so that a build may keep it for the report."""


class Note(DuckdeckWarning):
    """What was done as asked. A command prints it with its results."""


class SqlError(DuckdeckError):
    """The database refused a statement."""

    def __init__(self, message: str, sql: str) -> None:
        super().__init__(message)
        self.sql = sql


def warn(message: str, category: type[Warning] = DuckdeckWarning) -> None:
    """A Python warning that points at the caller's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("pyengine.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def without_excerpt(error: object) -> str:
    """DuckDB's message, for SQL that the user never wrote: its excerpt would not help."""
    return str(error).partition("\nLINE ")[0].strip()


def did_you_mean(name: object, known: Iterable[str], likeness: float = 0.6) -> str:
    """A sentence to append to an error, or nothing if no known name is near."""
    spellings = {candidate.lower(): candidate for candidate in known}
    near = get_close_matches(str(name).lower(), spellings, n=1, cutoff=likeness)
    return f" Did you mean '{spellings[near[0]]}'?" if near else ""


def refuse_unsupported(keys: Iterable[str], supported: Collection[str], where: str) -> None:
    for key in keys:
        if key not in supported:
            # Most such keys are real dbt features, so only a close likeness suggests a typo.
            mend = did_you_mean(key, supported, likeness=0.8) or " Remove it, or build with dbt."
            raise DuckdeckError(f"{where}: '{key}' is not supported by duckdeck.{mend}")
