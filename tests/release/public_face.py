"""Prints the names and arguments that programs may rely on, from whichever duckdeck runs it."""

import contextlib
import inspect
import io
import json
import re
import runpy
import sys
from pathlib import Path

import pyengine


def macros():
    package = Path(pyengine.__file__).parent
    folder = package / "_macros" if (package / "_macros").is_dir() else package.parent / "macros"
    text = "".join(path.read_text() for path in folder.rglob("*.sql"))
    for name, arguments in re.findall(r"{%-? (?:macro|test) ([a-z]\w*)\((.*?)\) -?%}", text, re.S):
        # Either quote makes the same default.
        yield f"macro {name}", [word.strip() for word in arguments.replace('"', "'").split(",")]


def functions():
    for name in pyengine.__all__:
        value = getattr(pyengine, name)
        parameters = (
            inspect.signature(value).parameters.values() if inspect.isfunction(value) else []
        )
        yield f"function {name}", [str(p.replace(annotation=p.empty)) for p in parameters]


def help_text(*command):
    sys.argv = ["duckdeck", *command, "--help"]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        runpy.run_module("pyengine", run_name="__main__")
    return printed.getvalue()


def commands():
    for command in re.findall(r"^    (\w+) ", help_text(), re.M):
        yield f"command {command}", re.findall(r"(?<![\w-])--?[a-z][\w-]*", help_text(command))


if __name__ == "__main__":
    print(json.dumps(dict([*macros(), *functions(), *commands()])))
