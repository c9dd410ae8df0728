"""Python models: a file with `def model(dbt, session)` that returns a table."""

import ast
import sys
import traceback
import warnings
from dataclasses import replace
from types import ModuleType, SimpleNamespace
from typing import Any

import duckdb

from pyengine import _console as console
from pyengine._engines.engine import Engine, running_model
from pyengine._errors import DataError, DuckdeckError, FitWarning, RecordedWarning
from pyengine._interrupts import is_interruption, running_user_code, stop_if_interrupted
from pyengine._runner.compile.compiler import Compiler
from pyengine._runner.project.nodes import Node


def parse_python_model(node: Node, compiler: Compiler) -> None:
    """Find the model's refs and config without running it, as dbt does."""
    try:
        tree = ast.parse(node.code, filename=str(node.path))
    except SyntaxError as error:
        raise DuckdeckError(f"line {error.lineno}: {error.msg}") from None
    if not any(
        isinstance(statement, ast.FunctionDef)
        and statement.name == "model"
        and len(statement.args.args) == 2
        for statement in tree.body
    ):
        raise DuckdeckError("A Python model must define `def model(dbt, session)`.")

    functions: dict[str, Any] = {
        "dbt.ref": compiler.ref,
        "dbt.source": compiler.source,
        "dbt.config": compiler.config,
        "dbt.config.get": compiler.config.get,
    }
    for call in ast.walk(tree):
        if not isinstance(call, ast.Call) or (name := ast.unparse(call.func)) not in functions:
            continue
        try:
            arguments = [ast.literal_eval(argument) for argument in call.args]
            named = {str(word.arg): ast.literal_eval(word.value) for word in call.keywords}
            functions[name](*arguments, **named)
        except (ValueError, TypeError):
            raise DuckdeckError(
                f"line {call.lineno}: {name}() is read before the model runs, "
                "so write its arguments out as plain values."
            ) from None


def literal_queries(node: Node) -> list[str]:
    """The model's strings, any of which may be SQL, with session.table(x) as a query."""
    found = []
    for part in ast.walk(ast.parse(node.code)):
        if isinstance(part, ast.Constant) and isinstance(part.value, str):
            found.append(part.value)
        elif isinstance(part, ast.Call) and ast.unparse(part.func).endswith((".table", ".view")):
            found += [
                f"from {name.value!s}" for name in part.args if isinstance(name, ast.Constant)
            ]
    return found


def run_python_model(node: Node, compiler: Compiler, database: Engine) -> object:
    session = database.session
    dbt = SimpleNamespace(
        ref=lambda *names: session.sql(f"select * from {compiler.ref(*names)}"),
        source=lambda *names: session.sql(f"select * from {compiler.source(*names)}"),
        config=compiler.config,
        this=replace(compiler.this, in_other_database=True),
        is_incremental=False,
    )

    def show_warning(message: Warning | str, *_place: Any, **_named: Any) -> None:
        console.warn(f"{node.name}: {message}")
        if isinstance(message, FitWarning | RecordedWarning):
            compiler.compiled.warnings.append(str(message))

    # Dataclasses and pickling look a module up by name. The model's own name may be a library's.
    module = sys.modules["_duckdeck_model"] = ModuleType("_duckdeck_model")
    module.__file__ = str(node.path.resolve())
    outer = running_model.set(database)
    try:
        with running_user_code(database.local.session.interrupt):
            exec(compile(node.code, str(node.path), "exec"), vars(module))
            with warnings.catch_warnings():
                warnings.showwarning = show_warning
                result = module.model(dbt, session)
        # A model may have caught the signal, and what it returns may take long to store.
        stop_if_interrupted()
    except (Exception, SystemExit) as error:
        if is_interruption(error):
            database.local.session.interrupt()
            raise KeyboardInterrupt from None
        if isinstance(error, DuckdeckError) and not isinstance(error, DataError):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename == str(node.path)]
        place = f"line {own[-1].lineno}: {own[-1].line}\n" if own else ""
        kind = "" if isinstance(error, DataError) else f"{type(error).__name__}: "
        raise DuckdeckError(f"{place}{kind}{error}") from None
    finally:
        running_model.reset(outer)
        sys.modules.pop(module.__name__, None)
    if not isinstance(result, duckdb.DuckDBPyRelation) and not hasattr(result, "columns"):
        raise DuckdeckError(
            f"model() must return a DuckDB relation or a DataFrame, not {type(result).__name__}."
        )
    if any(getattr(getattr(result, "index", None), "names", [])):
        raise DuckdeckError("The DataFrame's index would be lost. Call .reset_index() on it.")
    return result
