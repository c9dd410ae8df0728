"""The commands that are functions. Their flags come from the signature and the docstring."""

import argparse
import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from pyengine._errors import DuckdeckError, DuckdeckWarning, Note, SqlError
from pyengine._functions.by_column import ByColumn
from pyengine._functions.define import REQUIRED, Command, meanings
from pyengine._functions.vocabulary import Column, Condition, Levels, RulesText
from pyengine._jobs.given import CommandFile, File, split_names

_IN_FLAGS = {
    "recipients": {"`recipients`": "--recipients"},
    "keep_observed": {
        "keep_observed=true": "--keep-observed",
        "keep_observed=false": "--no-keep-observed",
    },
    "interval": {"interval='t'": "--interval t"},
}


def _numbers(text: str) -> list[float]:
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of numbers, like 2,1") from None


class _Pairs(argparse.Action):
    def __call__(
        self, parser: object, options: argparse.Namespace, text: object, *_: object
    ) -> None:
        name, equals, value = str(text).rpartition("=")
        if not equals:
            raise argparse.ArgumentError(self, f"write it as {self.metavar}, not '{text}'")
        setattr(options, self.dest, (getattr(options, self.dest) or {}) | {name.strip(): value})


class _Joined(argparse.Action):
    def __call__(
        self, parser: object, options: argparse.Namespace, text: object, *_: object
    ) -> None:
        earlier = getattr(options, self.dest)
        setattr(options, self.dest, f"{earlier},{text}" if earlier else text)


def _by_column(name: str, form: ByColumn, texts: list[str]) -> object:
    """Each text is COLUMN=VALUE or a YAML mapping; or a value for all, if the form allows one."""
    from pyengine._runner.project.yaml_files import parse_pairs

    by_column: dict[str, Any] = {}
    for_all: list[Any] = []
    for text in texts:
        column, equals, value = text.partition("=")
        try:
            if text.lstrip().startswith("{"):
                by_column |= parse_pairs(text, _flag(name))
            elif equals:
                by_column[column.strip()] = form.read(value)
            elif form.metavar.startswith("["):
                for_all.append(form.read(text))
            else:
                raise ValueError
        except ValueError:
            raise DuckdeckError(f"Write {_flag(name)} as {form.metavar}, not '{text}'.") from None
    if by_column and for_all:
        raise DuckdeckError(f"Give {_flag(name)} for all columns or by column, not both.")
    if for_all and isinstance(for_all[0], list):
        return [each for names in for_all for each in names]
    return for_all[-1] if for_all else by_column


def _forms_by_column(function: Callable[..., Any]) -> dict[str, ByColumn]:
    return {
        name: note
        for name, hint in get_type_hints(function, include_extras=True).items()
        for each in get_args(hint)
        for note in getattr(each, "__metadata__", ())
        if isinstance(note, ByColumn)
    }


# How a flag is read, by the first of these types that its argument takes. Any other is YAML.
_FORMS: dict[object, dict[str, Any]] = {
    File: {"metavar": "FILE"},
    bool: {"action": argparse.BooleanOptionalAction},
    Levels: {"type": split_names, "action": "append", "metavar": "A,B"},
    Sequence[str]: {"type": split_names, "action": "extend", "metavar": "A,B"},
    Sequence[float]: {"type": _numbers, "metavar": "2,1"},
    Mapping[str, str]: {"action": _Pairs, "metavar": "COLUMN=TYPE"},
    int: {"type": int, "metavar": "N"},
    float: {"type": float, "metavar": "NUMBER"},
    Condition: {"metavar": "SQL"},
    Column: {"metavar": "COLUMN"},
    RulesText: {"metavar": "RULES"},
    str: {"metavar": "TEXT"},
}


def _flags(function: Callable[..., Any]) -> dict[str, dict[str, Any]]:
    """argparse's settings for each argument but the first, which is the file."""
    hints, words, flags = get_type_hints(function, include_extras=True), meanings(function), {}
    by_column = _forms_by_column(function)
    for name, parameter in list(inspect.signature(function).parameters.items())[1:]:
        is_union = get_origin(hints[name]) in (Union, UnionType)
        types = [t for t in (get_args(hints[name]) if is_union else [hints[name]]) if t != NoneType]
        form = next((_FORMS[each] for each in _FORMS if each in types), {"metavar": "YAML"})
        if name in by_column:
            form = {"action": "append", "metavar": by_column[name].metavar}
        elif get_origin(types[0]) is Literal:
            form = {"choices": get_args(types[0])}
        elif name == "id":
            # Only the file can tell two names from one that has a comma.
            form = {"action": _Joined, "metavar": "A,B"}
        text = words[name].replace("%", "%%")
        if form.get("action") in ("append", _Pairs):
            text += " Repeat it for each."
        if parameter.default not in (None, parameter.empty):
            text = f"{text.removesuffix('.')} ({parameter.default})."
        is_required = parameter.default is parameter.empty or text.startswith(REQUIRED)
        flags[name] = {**form, "help": text, "required": is_required}
    return flags


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_flags(group: Any, function: Callable[..., Any], only: Sequence[str] = ()) -> None:
    for name, settings in _flags(function).items():
        if name in only or not only:
            group.add_argument(_flag(name), **settings)


def add_options(parser: argparse.ArgumentParser, command: Command) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=meanings(File)["path"])
    add_flags(parser, command.function)
    add_flags(parser.add_argument_group("reading", "for what a file does not settle itself"), File)
    words = "A .csv, .tsv, .parquet or .xlsx file."
    words += "" if command.fills else " Without it the table is printed."
    add("--output", "-o", type=Path, required=command.fills, metavar="OUT", help=words)
    if command.fills:
        add("--status", type=Path, metavar="FILE", help="Write a row for each changed value here.")


def run_function(command: Command, options: argparse.Namespace) -> int:
    from pyengine import _console as console

    reading = {name: getattr(options, name) for name in _flags(File)}
    arguments = {
        name: _value(name, settings.get("metavar"), getattr(options, name), reading)
        for name, settings in _flags(command.function).items()
        if getattr(options, name) is not None
    }
    for name, form in _forms_by_column(command.function).items():
        if name in arguments:
            arguments[name] = _by_column(name, form, arguments[name])
    status = getattr(options, "status", None)
    file = CommandFile(File(options.file, **reading), options.output, status, command.fills)
    show_others = warnings.showwarning

    def show(message: Warning | str, *place: Any, **named: Any) -> None:
        if not isinstance(message, DuckdeckWarning):
            return show_others(message, *place, **named)
        text = str(message)
        for name in _IN_FLAGS.keys() & vars(options).keys():
            for argument, flag in _IN_FLAGS[name].items():
                text = text.replace(argument, flag)
        (console.say if isinstance(message, Note) else console.warn)(text)

    try:
        with warnings.catch_warnings(action="always", category=DuckdeckWarning):
            warnings.showwarning = show
            console.say(command.function(file, **arguments))
    except SqlError as error:
        console.complain(f"Error: {error}")
        return 1
    except DuckdeckError as error:
        if not any(words in str(error) for words in ("Cast it", "one type")):
            raise
        mend = "--column-types sets a type, as in zip=text or income=bigint."
        raise DuckdeckError(f"{error} {mend}") from None
    return 0


def _value(name: str, form: str | None, given: Any, reading: dict[str, Any]) -> Any:
    if form == "FILE":
        return File(given, **reading)
    if form == "YAML":
        from pyengine._runner.project.yaml_files import parse_pairs

        return parse_pairs(given, _flag(name))
    if form == "SQL":
        import sqlglot

        try:
            statements = sqlglot.parse(given, read="duckdb")
        except sqlglot.errors.SqlglotError:
            statements = []
        if len(statements) != 1:
            raise DuckdeckError(
                f"{_flag(name)} must be one SQL condition, such as 'taxes = 0', not: {given}"
            )
    return given
