"""The `duckdeck` command. Only the command that is asked for is imported."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from pyengine._cli.arguments import parse_arguments
from pyengine._cli.functions import run_function
from pyengine._errors import DuckdeckError
from pyengine._functions.define import commands
from pyengine._interrupts import INTERRUPTED, explain, listening

COULD_NOT_START = 2


def _run(options: Namespace) -> int:
    if options.command == "init":
        from pyengine._cli.init import init

        return init(options.name or options.example, options.example)
    if command := commands().get(options.command):
        return run_function(command, options)
    from pyengine._cli.commands import run_in_project

    return run_in_project(options)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that cannot show a character must not stop the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with listening(may_exit=argv is None):
            return _run(parse_arguments(argv))
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; keep Python's exit from writing more.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (DuckdeckError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return COULD_NOT_START
    except KeyboardInterrupt as stop:
        explain(stop)
        return INTERRUPTED
