"""dbt's DBT_* environment variables. One that changes an outcome is obeyed or refused."""

import os
from dataclasses import dataclass

from pyengine import _console as console
from pyengine._errors import DuckdeckError
from pyengine._runner.project.yaml_files import as_list, parse_yaml

_ON = ("1", "true", "t", "yes", "y", "on")
_OFF = ("0", "false", "f", "no", "n", "off")
_UNSUPPORTED = (
    *("EMPTY", "SAMPLE", "DEFER", "DEFER_TO_STATE"),
    *("RESOURCE_TYPES", "EXCLUDE_RESOURCE_TYPES"),
)


def _variable(name: str) -> str:
    return f"DBT_ENGINE_{name}" if os.environ.get(f"DBT_ENGINE_{name}") else f"DBT_{name}"


def flag(name: str) -> str | None:
    return os.environ.get(_variable(name)) or None


def is_on(name: str) -> bool:
    word = (flag(name) or "off").strip().lower()
    if word not in (*_ON, *_OFF):
        raise DuckdeckError(f"{_variable(name)} must be true or false, not '{flag(name)}'.")
    return word in _ON


def refuse_unsupported_flags(has_selectors: bool) -> None:
    harmless = dict.fromkeys(_UNSUPPORTED, _OFF)
    for name, words in (harmless | {"INDIRECT_SELECTION": ("eager",)}).items():
        is_set = (flag(name) or words[0]).strip().lower() not in words
        if is_set and (name in harmless or has_selectors):
            raise DuckdeckError(
                f"{_variable(name)} is not supported by duckdeck. Unset it, or build with dbt."
            )


@dataclass(frozen=True)
class Strictness:
    """Which of dbt's warnings are errors. A warning goes by the name of dbt's event."""

    variable: str = ""
    errors: tuple[str, ...] = ()
    spared: tuple[str, ...] = ()

    def is_error(self, event: str) -> bool:
        names = {event, "Deprecations"} if event.endswith("Deprecation") else {event}
        is_covered = names.isdisjoint(self.spared) and bool({"all", *names} & {*self.errors})
        return is_covered or (event in self.errors and event not in self.spared)

    def check(self, event: str, message: object) -> None:
        if self.is_error(event):
            raise DuckdeckError(f"{message}\n{self.variable} makes this warning an error.")

    def warn(self, event: str, message: object) -> None:
        self.check(event, message)
        console.warn(message)


def read_strictness() -> Strictness:
    if is_on("WARN_ERROR"):
        return Strictness(_variable("WARN_ERROR"), ("all",))
    variable = _variable("WARN_ERROR_OPTIONS")
    options = parse_yaml(flag("WARN_ERROR_OPTIONS") or "", variable)

    def listed(*keys: str) -> tuple[str, ...]:
        lists = [["all"] if options.get(key) in ("all", "*") else options.get(key) for key in keys]
        return tuple(str(name) for names in lists for name in as_list(names, variable))

    return Strictness(variable, listed("error", "include"), listed("warn", "exclude", "silence"))
