"""What a function is made with: its documentation, its job, and its command."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from textwrap import fill
from types import NoneType
from typing import TYPE_CHECKING, Any, TypeVar, get_args, get_type_hints

from pyengine._errors import DuckdeckError
from pyengine._functions.vocabulary import SHARED, Levels
from pyengine._jobs.given import File

if TYPE_CHECKING:
    from pyengine._jobs.job import Job

Function = TypeVar("Function", bound=Callable[..., Any])
REQUIRED = "Required."
_HEADING = "\n\nArgs:\n"


@dataclass(frozen=True)
class Command:
    function: Callable[..., Any]
    summary: str
    fills: bool


_commands: dict[str, Command] = {}


def meanings(function: Callable[..., Any]) -> dict[str, str]:
    """What each argument means: as the docstring's `Args:` say, or else as the vocabulary does."""
    found, name = dict(SHARED), ""
    for line in (inspect.getdoc(function) or "").partition(_HEADING)[2].splitlines():
        if line.startswith(" " * 8):
            found[name] += f" {line.strip()}"
        else:
            name, _, words = line.strip().partition(": ")
            found[name] = words
    for name in (names := inspect.signature(function).parameters).keys() - found.keys():
        raise TypeError(f"Describe '{name}' under Args: in the docstring of {function.__name__}.")
    return {name: found[name] for name in names}


def documented(function: Function) -> Function:
    """Completes the docstring with the arguments that the vocabulary describes."""
    # Under python -OO there is none.
    if text := inspect.getdoc(function):
        margins: dict[str, Any] = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
        lines = [fill(": ".join(entry), 92, **margins) for entry in meanings(function).items()]
        function.__doc__ = text.partition(_HEADING)[0] + _HEADING + "\n".join(lines)
    return function


def command(name: str, summary: str, *, fills: bool = False) -> Callable[[Function], Function]:
    """Makes a function a command too, with a flag for each argument.

    One that `fills` a file's own rows needs --output, and offers --status.
    """

    def register(function: Function) -> Function:
        _commands[name] = Command(function, summary, fills)
        return function

    return register


def commands() -> dict[str, Command]:
    for module in iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    return _commands


def job_of(
    function: Callable[..., Any], arguments: Mapping[str, Any], numbers_rows: bool = False
) -> AbstractContextManager["Job"]:
    """A job that has loaded the arguments which the function's types say are tables."""
    from pyengine._jobs.opening import open_job

    first, *others = hints = get_type_hints(function)
    tables = [first] + [
        name
        for name in others
        if File in (types := get_args(hints[name]))
        and (arguments[name] is not None or NoneType not in types)
        and not (Levels in types and isinstance(arguments[name], list | tuple))
    ]
    if "id" in arguments and arguments["id"] is None and not numbers_rows:
        raise DuckdeckError(
            f"{function.__name__} needs an id, as a row's number does not say whose row it is."
        )
    return open_job(arguments, tables, numbers_rows)


def same_rows(
    function: Callable[..., Any], arguments: Mapping[str, Any], then_by: Sequence[str] = ()
) -> Any:
    """Runs the macro of the function's name, which returns rows of its first table."""
    with job_of(function, arguments, numbers_rows=True) as job:
        return job.same_rows(job.call(function.__name__, **job.arguments), then_by)


def new_table(
    function: Callable[..., Any], arguments: Mapping[str, Any], numbers_rows: bool = False
) -> Any:
    """Runs the macro of the function's name, which returns a table of another shape."""
    with job_of(function, arguments, numbers_rows) as job:
        return job.new_table(job.call(function.__name__, **job.arguments).table)
