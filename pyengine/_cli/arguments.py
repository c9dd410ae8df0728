"""The commands and their options."""

import argparse
import sys
from collections.abc import Sequence

from pyengine import __version__
from pyengine._cli.functions import add_flags, add_options
from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._functions.define import commands
from pyengine._functions.estimation import estimate

_COMMANDS = {
    "init": "write a small project that builds at once",
    "build": "load seeds, run models and tests; publish everything or nothing",
    "run": "run models, without their tests",
    "seed": "load seeds",
    "test": "test the published tables",
    "compile": "write each model's SQL to target/compiled/",
    "show": "print the first rows of a model or a query",
    "ls": "list the selected seeds, models, sources and tests",
    "clean": "delete target/",
    "report": "write one HTML page on the published tables, with no record's values",
}
_EXAMPLES = ("schedule_a", "corporate", "income_portions", "state_weights")
_DESIGN = ("strata", "cluster", "population_size", "single_unit")
_DBT_COMMANDS = (
    *("clone", "debug", "deps", "docs", "parse", "retry"),
    *("run-operation", "snapshot", "source"),
)


def _add_project_options(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command != "clean":
        for flags, words in (
            (["--select", "-s"], "m, +m, m+, tag:T or path:P; a space is or, a comma is and"),
            (["--exclude"], "leave these out"),
        ):
            add(*flags, nargs="+", action="extend", default=[], metavar="SELECTOR", help=words)
    add("--vars", default="{}", metavar="YAML", help="set vars, as in '{seed: 7}'")
    for flags, name, words in (
        (["--target", "-t"], "TARGET", "the target in profiles.yml"),
        (["--project-dir"], "PROJECT_DIR", "the folder that holds dbt_project.yml"),
        (["--profiles-dir"], "PROFILES_DIR", "the folder that holds profiles.yml"),
    ):
        add(*flags, help=f"{words} (or DBT_{name})")
    if command in ("build", "run", "seed", "test"):
        add("--fail-fast", "-x", action="store_true", help="stop at the first failure")
    if command == "show":
        add("--inline", metavar="SQL", help="a query, which may use ref() and macros")
        add("--limit", type=int, default=5, metavar="N", help="rows to print (5); -1 for all")
    if command == "report":
        add("--output", "-o", metavar="FILE", help="where to write it (target/report.html)")
        add("--min-count", type=int, default=10, metavar="N", help="hide smaller cells (10)")
        words = "hide a sum that gives its largest record to within P%% (10); 0 for no such rule"
        add("--dominance", type=float, default=10, metavar="P", help=words)
        design = parser.add_argument_group("design", "as duckdeck.estimate takes it")
        add_flags(design, estimate, only=_DESIGN)
        words = "weights the totals; by default they are plain sums"
        design.add_argument("--weight", metavar="COLUMN", help=words)
    if command == "ls":
        add("--resource-type", action="append", choices=["model", "seed", "source", "test"])
        add("--output", choices=["selector", "name", "path"], default="selector")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="duckdeck",
        description="Impute tax and survey microdata inside the database.",
        epilog="Exit codes: 0 done, 1 a model or test failed, 2 could not start.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"duckdeck {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    functions = commands()
    summaries = _COMMANDS | {name: each.summary for name, each in functions.items()}
    for command, words in summaries.items():
        subparser = subparsers.add_parser(
            command, help=words, description=words, allow_abbrev=False
        )
        if command == "init":
            words = "the new project's folder; with --example, that name by default"
            subparser.add_argument("name", metavar="NAME", nargs="?", help=words)
            subparser.add_argument("--example", choices=_EXAMPLES, help="start from this pipeline")
        elif command in functions:
            add_options(subparser, functions[command])
        else:
            _add_project_options(subparser, command)

    words_given = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    command = words_given[0]
    for place, word in reversed(list(enumerate(words_given[:-1]))):
        # argparse would take -99,-98 for an option.
        takes_codes = word in ("--null-values", "--keep-codes")
        if takes_codes and not words_given[place + 1].startswith("--"):
            words_given[place : place + 2] = [f"{word}={words_given[place + 1]}"]
    if command in _DBT_COMMANDS:
        raise DuckdeckError(f"dbt's command '{command}' is not supported by duckdeck.")
    if not command.startswith("-") and command not in summaries:
        raise DuckdeckError(
            f"There is no command '{command}'.{did_you_mean(command, summaries)} "
            "See `duckdeck --help`."
        )
    options, unknown = parser.parse_known_args(words_given)
    if unknown:
        flags = ["--" + name.replace("_", "-") for name in vars(options) if name != "command"]
        raise DuckdeckError(
            f"'{unknown[0]}' is not supported by duckdeck {options.command}."
            f"{did_you_mean(unknown[0], flags)} See `duckdeck {options.command} --help`."
        )
    if options.command == "init" and not (options.name or options.example):
        raise DuckdeckError(
            "init needs a name for the project's folder, as in `duckdeck init study`."
        )
    return options
