"""Lets the numerics, which read pandas frames and relations, take every kind of table."""

import inspect
from collections.abc import Callable
from functools import wraps
from os import PathLike
from typing import Any

from pyengine._jobs.given import File

_TABLES = ("data", "weights", "sample", "targets")


def taking_any_table(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        bound = inspect.signature(function).bind(*arguments, **named)
        given = bound.arguments
        for name in given.keys() & _TABLES:
            is_file = isinstance(given[name], str | PathLike | File)
            if is_file or type(given[name]).__module__.startswith(("polars", "pyarrow")):
                from pyengine._jobs.opening import open_job
                from pyengine._jobs.pandas_frames import as_pandas

                with open_job({name: given[name], "id": given.get("id")}, [name]) as job:
                    given[name] = as_pandas(job.database.local, f"from {job.arguments[name]}")
        return function(*bound.args, **bound.kwargs)

    return call
