"""The commands and their options."""

import argparse
import sys
from collections.abc import Sequence

from pyengine import __version__
from pyengine._errors import DuckdeckError, did_you_mean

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
    "impute": "fill one file by hot deck, with no project",
}
_EXAMPLES = ("schedule_a", "corporate", "income_portions", "state_weights")
_DBT_COMMANDS = (
    *("clone", "debug", "deps", "docs", "parse", "retry"),
    *("run-operation", "snapshot", "source"),
)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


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


def _add_design_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("design", "as duckdeck.estimate takes it").add_argument
    add("--weight", metavar="COLUMN", help="weights the totals; by default they are plain sums")
    add("--strata", type=_names, metavar="A,B", help="the sample's strata")
    add("--cluster", metavar="COLUMN", help="the unit that was drawn, if not the record")
    add("--population-size", metavar="COLUMN", help="the stratum's number of units or clusters")
    add(
        "--single-unit",
        choices=["fail", "certainty", "adjust"],
        help="the rule for a stratum of one unit (fail)",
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
        _add_design_options(parser)
    if command == "ls":
        add("--resource-type", action="append", choices=["model", "seed", "source", "test"])
        add("--output", choices=["selector", "name", "path"], default="selector")


def _add_impute_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument

    def add_columns(flag: str, words: str, required: bool = False) -> None:
        add(flag, type=_names, action="extend", required=required, metavar="A,B", help=words)

    add("file", metavar="FILE", help="a CSV, TSV, Parquet, Excel, SAS, Stata or SPSS file")
    add("--id", required=True, metavar="COLUMN", help="identifies a row")
    add_columns("--impute", "the columns to fill", required=True)
    add("--output", "-o", required=True, metavar="OUT", help="a .csv, .tsv, .parquet or .xlsx file")
    add("--recipients", metavar="SQL", help="rows to replace whole; by default nulls are filled")
    add(
        "--keep-observed",
        action=argparse.BooleanOptionalAction,
        help="fill only the nulls of --recipients, or else replace all of their values",
    )
    add("--donors", metavar="SQL", help="a condition that donors must meet")
    add_columns("--cells", "a donor has the recipient's values of these")
    add(
        "--collapse",
        type=_names,
        action="append",
        metavar="A,B",
        help="a coarser level of cells; repeat for more levels; '' is the whole file",
    )
    add("--min-donors", type=int, metavar="N", help="donors that a cell needs (1)")
    add("--method", choices=["nearest", "previous", "deck", "random"])
    add_columns("--match-on", "take the donor that is nearest on these")
    add("--match-weights", type=_numbers, metavar="2,1", help="one for each of --match-on")
    add("--scale-by", metavar="COLUMN", help="multiply by recipient's value / donor's value")
    add("--weight", metavar="COLUMN", help="donors' weights, for --method random")
    add("--max-uses", type=int, metavar="N", help="how often one donor may serve")
    add("--donor-relation", metavar="FILE", help="take the donors from this file")
    add("--prefix", metavar="TEXT", help="put before donor_id and imputation_status")
    add("--seed", type=int, metavar="N", help="decides ties and draws (1)")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading", "for what a file does not settle itself"
    ).add_argument
    add("--encoding", metavar="NAME", help="the code page, such as cp1252")
    add("--delimiter", metavar="CHARACTER", help="what stands between columns, or tab")
    add("--decimal-mark", metavar="MARK", help="'.' or ','")
    add("--date-format", metavar="PATTERN", help="such as %%d/%%m/%%Y")
    add("--header-row", type=int, metavar="N", help="the line that names the columns")
    add("--footer-rows", type=int, metavar="N", help="rows of totals or notes to leave out")
    add("--sheet", metavar="NAME", help="which sheet of a workbook")
    add("--null-values", type=_names, action="extend", metavar="A,B", help="these mean missing")
    add(
        "--keep-codes",
        type=_names,
        action="extend",
        metavar="A,B",
        help="missing codes, such as 97 or .a, that are neither gaps nor donors' values",
    )
    add("--column-types", action=_Pairs, metavar="COLUMN=TYPE", help="such as zip=text; repeat it")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="duckdeck",
        description="Impute tax and survey microdata inside the database.",
        epilog="Exit codes: 0 done, 1 a model or test failed, 2 could not start.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"duckdeck {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command, words in _COMMANDS.items():
        subparser = subparsers.add_parser(
            command, help=words, description=words, allow_abbrev=False
        )
        if command == "init":
            words = "the new project's folder; with --example, that name by default"
            subparser.add_argument("name", metavar="NAME", nargs="?", help=words)
            subparser.add_argument("--example", choices=_EXAMPLES, help="start from this pipeline")
        elif command == "impute":
            _add_impute_options(subparser)
            _add_reading_options(subparser)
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
    if not command.startswith("-") and command not in _COMMANDS:
        raise DuckdeckError(
            f"There is no command '{command}'.{did_you_mean(command, _COMMANDS)} "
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
