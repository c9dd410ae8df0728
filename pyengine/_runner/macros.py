"""Finds macros and binds them to the node that calls them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes

from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._runner import templates
from pyengine._runner.yaml_files import read_text

PACKAGE = "duckdeck"

# Jinja exports no name that starts with an underscore, and calls within a file
# must pass through the wrapper that handles `return`. A prefix settles both.
_PREFIX = "macro__"

# dbt calls these by itself, so to leave one uncalled would change a project's meaning.
_DBT_HOOKS = (
    "generate_schema_name",
    "generate_alias_name",
    "generate_database_name",
    "ref",
    "source",
)


@dataclass
class Macro:
    name: str
    path: Path
    definition: nodes.Macro

    @property
    def parameters(self) -> list[str]:
        return [argument.name for argument in self.definition.args]

    @property
    def required_parameters(self) -> list[str]:
        return self.parameters[: len(self.parameters) - len(self.definition.defaults)]

    @cached_property
    def template(self) -> jinja2.Template:
        module = nodes.Template([self.definition]).set_environment(templates.environment)
        assert isinstance(module, nodes.Template)
        return templates.compile_template(module, str(self.path))

    def bind(self, context: dict[str, Any]) -> Callable[..., Any]:
        @cache
        def load() -> Any:
            return getattr(self.template.make_module(context, shared=True), _PREFIX + self.name)

        def call(*arguments: Any, **named: Any) -> Any:
            macro = load()
            unknown = [name for name in named if name not in (*self.parameters, "caller")]
            if unknown and not macro.catch_kwargs:
                raise DuckdeckError(
                    f"{self.name} has no argument '{unknown[0]}'."
                    f"{did_you_mean(unknown[0], self.parameters)} "
                    f"It takes: {', '.join(self.parameters)}."
                )
            try:
                return macro(*arguments, **named)
            except templates.MacroReturn as returned:
                return returned.args[0]

        return call


def load_macros(files: Iterable[Path]) -> dict[str, Macro]:
    macros: dict[str, Macro] = {}
    for path in files:
        for definition in templates.parse(read_text(path), str(path)).find_all(nodes.Macro):
            name = definition.name
            if name in macros:
                raise DuckdeckError(
                    f"The macro '{name}' is in both {macros[name].path} and {path}. Rename one."
                )
            if name in _DBT_HOOKS:
                raise DuckdeckError(f"{path}: overriding '{name}' is not supported by duckdeck.")
            definition.name = _PREFIX + name
            macros[name] = Macro(name, path, definition)
    return macros


@cache
def package_macros() -> dict[str, Macro]:
    package = Path(__file__).parents[1]
    # A checkout keeps them at its top, where dbt looks; a wheel carries a copy.
    folder = package / "_macros" if (package / "_macros").is_dir() else package.parent / "macros"
    return load_macros(sorted(folder.rglob("*.sql")))


@cache
def generic_tests() -> dict[str, Macro]:
    return load_macros([Path(__file__).with_name("generic_tests.sql")])


class Namespace:
    """A package's macros, as in `duckdeck.hot_deck`. Looked up by item, to pass the sandbox."""

    def __init__(self, name: str, macros: Mapping[str, Callable[..., Any]]) -> None:
        self.__name = name
        self.__macros = macros

    def __getitem__(self, name: str) -> Callable[..., Any]:
        if name not in self.__macros:
            public = [known for known in self.__macros if not known.startswith("_")]
            raise DuckdeckError(f"{self.__name} has no macro '{name}'.{did_you_mean(name, public)}")
        return self.__macros[name]
