"""Jinja as dbt speaks it."""

import os
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, NoReturn

import jinja2
from jinja2 import nodes
from jinja2.ext import Extension
from jinja2.parser import Parser
from jinja2.runtime import Context
from jinja2.sandbox import SandboxedEnvironment

from pyengine import _console as console
from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._secrets import remember

_NO_DEFAULT = object()

# Names that dbt offers a template and duckdeck does not.
_DBT_ONLY = frozenset(
    {
        *("api", "builtins", "dbt", "dbt_version", "doc", "flags", "graph", "invocation_id"),
        *("is_incremental", "load_result", "metric", "model", "modules", "run_started_at"),
        *("selected_resources", "statement", "dbt_utils", "fromyaml", "toyaml"),
        *("context", "database", "invocation_args_dict", "schema", "thread_id"),
    }
)


class _DbtBlocks(Extension):
    """Reads {% test %} as a macro, and refuses dbt's other blocks by name."""

    tags = {"test", "snapshot", "materialization", "docs"}  # noqa: RUF012

    def parse(self, parser: Parser) -> nodes.Node:
        tag = next(parser.stream)
        if tag.value != "test":
            parser.fail(f"the {tag.value} block is not supported by duckdeck", tag.lineno)
        macro = nodes.Macro(lineno=tag.lineno)
        macro.name = "test_" + parser.parse_assign_target(name_only=True).name
        parser.parse_signature(macro)
        macro.body = parser.parse_statements(("name:endtest",), drop_needle=True)
        return macro


def _unconverted(name: str) -> Callable[..., object]:
    @jinja2.pass_context
    def keep(context: Context, value: object) -> object:
        if context.get("execute") and isinstance(value, str) != (name == "as_text"):
            console.warn(f"as in dbt, {name} converts only in YAML, so {value!r} stays as it is.")
        return value

    return keep


environment = SandboxedEnvironment(
    extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols", _DbtBlocks],
    undefined=jinja2.StrictUndefined,
)
environment.filters.update(
    {name: _unconverted(name) for name in ("as_bool", "as_number", "as_text")}
)


class _Lenient(jinja2.ChainableUndefined):
    _names: ClassVar[set[str | None]] = set()

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        if not arguments and named.keys() == {"name"}:
            self._names.add(named["name"])


def refuse_missed_names() -> None:
    """A config that rests on one of dbt's names could disable a node, and so hide the fault."""
    for name in sorted(_DBT_ONLY.intersection(_Lenient._names)):
        raise DuckdeckError(f"dbt's '{name}' is not supported by duckdeck.")


@contextmanager
def lenient_names() -> Iterator[None]:
    """While parsing, a name that is set only under `if execute` reads as empty, as in dbt."""
    environment.undefined = _Lenient
    try:
        yield
    finally:
        environment.undefined = jinja2.StrictUndefined
        _Lenient._names.clear()


class MacroReturn(Exception):
    """How `return(value)` leaves a macro."""


def leave_macro(value: object) -> NoReturn:
    raise MacroReturn(value)


def env_var(name: str, default: object = None) -> object:
    if name not in os.environ and default is None:
        raise DuckdeckError(
            f"The environment variable '{name}' is not set. "
            "Set it, or give env_var a default other than none."
        )
    remember(os.environ.get(name, default), name)
    return os.environ.get(name, default)


class Variables:
    """dbt's `var`. It remembers what was read, for the record of the build."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = dict(values)
        remember({name: value for name, value in self.values.items() if isinstance(value, str)})
        self.read: dict[str, Any] = {}

    def __call__(self, name: str, default: object = _NO_DEFAULT) -> Any:
        if name not in self.values and default is _NO_DEFAULT:
            raise DuckdeckError(
                f"The var '{name}' is not set.{did_you_mean(name, self.values)} "
                "Set it in dbt_project.yml or with --vars, or give var() a default."
            )
        self.read[name] = self.values.get(name, default)
        return self.read[name]

    def has_var(self, name: str) -> bool:
        return name in self.values


class CommandVariables(Variables):
    """`var` in dbt_project.yml and profiles.yml, which dbt reads before it knows the project's."""

    def __init__(self, given: Mapping[str, Any], every: Variables) -> None:
        super().__init__(given)
        self.read = every.read
        self._unseen = {name: v for name, v in every.values.items() if name not in given}

    def __call__(self, name: str, default: object = _NO_DEFAULT) -> Any:
        if self._unseen.get(name, default) != default:
            message = (
                "as in dbt, var() in dbt_project.yml and profiles.yml sees only --vars, "
                f"not the project's '{name}'."
            )
            if default is _NO_DEFAULT:
                raise DuckdeckError(f"{message} Pass it with --vars, or give var() a default.")
            console.warn(f"{message} Its default is used.")
        return super().__call__(name, default)


def parse(text: str, path: str) -> nodes.Template:
    with explained({}):
        return environment.parse(text, filename=path)


def compile_template(source: str | nodes.Template, path: str) -> jinja2.Template:
    with explained({}):
        code = environment.compile(source, filename=path)
    return jinja2.Template.from_code(environment, code, environment.make_globals(None))


@contextmanager
def explained(context: Mapping[str, Any]) -> Iterator[None]:
    """Turn whatever a template raises into a message that says where."""
    try:
        yield
    except DuckdeckError:
        raise
    except jinja2.TemplateSyntaxError as error:
        raise DuckdeckError(f"{error.filename}, line {error.lineno}: {error.message}") from None
    except MacroReturn:
        raise DuckdeckError("return() can be used only inside a macro.") from None
    except Exception as error:
        message = str(error)
        if isinstance(error, jinja2.UndefinedError) and message.endswith("' is undefined"):
            name = message.split("'")[1]
            message += "." + did_you_mean(name, context)
            if name in _DBT_ONLY:
                message = f"dbt's '{name}' is not supported by duckdeck."
        elif isinstance(error, jinja2.UndefinedError) and message.startswith("'pyengine."):
            owner, attribute = message.split("'")[1::2]
            owner = owner.removesuffix(" object").rpartition(".")[2]
            message = f"{owner}.{attribute} is not supported by duckdeck."
        frames = traceback.extract_tb(error.__traceback__)
        places = [frame for frame in frames if frame.filename.endswith(".sql")]
        where = f"{places[-1].filename}, line {places[-1].lineno}: " if places else ""
        raise DuckdeckError(where + message) from None
