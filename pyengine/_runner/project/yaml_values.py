"""The Jinja in YAML values, to which dbt gives types by rules of their own."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

import jinja2
from jinja2.nativetypes import NativeCodeGenerator

from pyengine._errors import DuckdeckError
from pyengine._runner.project.templates import environment, explained


class _Text(str):
    """What a filter returns. It is converted only if it is all that the value holds."""

    types: tuple[type, ...] = ()
    fault = ""

    def converted(self) -> object:
        if not self.types:
            return str(self)
        with suppress(ValueError, SyntaxError, TypeError):
            if type(value := ast.literal_eval(self)) in self.types:
                return value
        raise DuckdeckError(self.fault.format(str(self)))


class _Bool(_Text):
    types = (bool,)
    fault = "as_bool needs True or False, not {!r}. Put `| capitalize` before it."


class _Number(_Text):
    types = (int, float)
    fault = "as_number needs a number, not {!r}."


_native = environment.overlay()
_native.code_generator_class = NativeCodeGenerator
_native.filters = environment.filters | {"as_text": _Text, "as_bool": _Bool, "as_number": _Number}


def _has_jinja(text: str) -> bool:
    return any(mark in text for mark in ("{{", "{%", "{#"))


@contextmanager
def _blamed(text: str, context: Mapping[str, Any], where: str) -> Iterator[None]:
    try:
        with explained(context):
            yield
    except DuckdeckError as error:
        cause = str(error).removeprefix("None, ")
        raise DuckdeckError(f"{where}, in {text.strip()}: {cause}") from None


def render_var(value: Any, context: Mapping[str, Any], where: str) -> Any:
    """A var that is text is rendered to text. Nothing inside a list or a mapping is rendered."""
    if not isinstance(value, str) or not _has_jinja(value):
        return value
    with _blamed(value, context, where):
        return environment.from_string(value).render(context)


def render_values(value: Any, context: Mapping[str, Any], where: str) -> Any:
    """A value that puts out one expression, other than a constant, keeps that one's type."""
    if isinstance(value, dict):
        return {key: render_values(item, context, where) for key, item in value.items()}
    if isinstance(value, list):
        return [render_values(item, context, where) for item in value]
    if not isinstance(value, str):
        return value.isoformat() if isinstance(value, date) else value
    if not _has_jinja(value):
        return value.removesuffix("\n")
    with _blamed(value, context, where):
        _native.undefined = environment.undefined
        template = _native.from_string(value)
        parts = list(template.root_render_func(template.new_context(dict(context))))
        if len(parts) != 1 or isinstance(parts[0], jinja2.Undefined):
            return "".join(map(str, parts))
        return parts[0].converted() if isinstance(parts[0], _Text) else parts[0]
