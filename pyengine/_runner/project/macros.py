"""Finds macros and binds them to the node that calls them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes

from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._runner.project import templates
from pyengine._runner.project.dbt_names import DISPATCH_PREFIXES
from pyengine._runner.project.yaml_files import read_text

PACKAGE = "duckdeck"

# Jinja exports no name that starts with an underscore, and calls within a file
# must pass through the wrapper that handles `return`. A prefix settles both.
_PREFIX = "macro__"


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
        macro: Any = None

        def call(*arguments: Any, **named: Any) -> Any:
            nonlocal macro
            if macro is None:
                module = self.template.make_module(context, shared=True)
                macro = getattr(module, _PREFIX + self.name)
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
        for macro in _macros_in(read_text(path), path):
            if (name := macro.name) in macros:
                raise DuckdeckError(
                    f"The macro '{name}' is in both {macros[name].path} and {path}. Rename one."
                )
            macros[name] = macro
    return macros


@lru_cache(maxsize=1024)
def _macros_in(text: str, path: Path) -> tuple[Macro, ...]:
    """A process that builds again parses and compiles only the files that have changed."""
    macros = []
    for definition in templates.parse(text, str(path)).find_all(nodes.Macro):
        macros.append(Macro(definition.name, path, definition))
        definition.name = _PREFIX + definition.name
    return tuple(macros)


def refuse_overrides(macros: Mapping[str, Macro], called_by_dbt: Iterable[str]) -> None:
    """To leave uncalled what dbt would call by itself would change a project's meaning."""
    names = [prefix + name for name in called_by_dbt for prefix in ("", *DISPATCH_PREFIXES)]
    names += [
        p + test for test in generic_tests().keys() - macros.keys() for p in DISPATCH_PREFIXES
    ]
    for name in filter(macros.__contains__, names):
        raise DuckdeckError(
            f"{macros[name].path}: overriding '{name}' is not supported by duckdeck. "
            "Rename the macro, or build with dbt."
        )


class _PackageMacros(Mapping[str, Macro]):
    """duckdeck's own. A file is parsed when it is first needed: all of them take a second."""

    def __init__(self) -> None:
        top = Path(__file__).parents[2]
        # A checkout keeps them at its top, where dbt looks; a wheel carries a copy.
        folder = top / "_macros" if (top / "_macros").is_dir() else top.parent / "macros"
        self._files = {
            ("test_" if tag == "test" else "") + name: path
            for path in sorted(folder.rglob("*.sql"))
            for tag, name in re.findall(
                r"^{%-? (macro|test) (\w+)\(", read_text(path), re.MULTILINE
            )
        }
        self._parsed: dict[str, Macro] = {}

    def __getitem__(self, name: str) -> Macro:
        if name not in self._parsed:
            self._parsed |= load_macros([self._files[name]])
        return self._parsed[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


@cache
def package_macros() -> Mapping[str, Macro]:
    return _PackageMacros()


class BoundMacros(Mapping[str, Callable[..., Any]]):
    """Macros as one node calls them. A node calls few, so each is bound on first use."""

    def __init__(self, macros: Mapping[str, Macro], context: dict[str, Any]) -> None:
        self._macros = macros
        self._context = context
        self._bound: dict[str, Callable[..., Any]] = {}

    def __getitem__(self, name: str) -> Callable[..., Any]:
        if name not in self._bound:
            self._bound[name] = self._macros[name].bind(self._context)
        return self._bound[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._macros)

    def __len__(self) -> int:
        return len(self._macros)


@cache
def generic_tests() -> dict[str, Macro]:
    return load_macros([Path(__file__).with_name("generic_tests.sql")])


class Namespace:
    """A package's macros, as in `duckdeck.hot_deck`. Looked up by item, to pass the sandbox."""

    def __init__(self, name: str, macros: Mapping[str, Callable[..., Any]]) -> None:
        self.__name = name
        self.__macros = macros

    def __iter__(self) -> Iterator[str]:
        return iter(self.__macros)

    def __getitem__(self, name: str) -> Callable[..., Any]:
        if name not in self.__macros:
            public = [known for known in self.__macros if not known.startswith("_")]
            raise DuckdeckError(f"{self.__name} has no macro '{name}'.{did_you_mean(name, public)}")
        return self.__macros[name]
