"""The arguments of repair that can be checked before any data are read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._jobs.arguments import Arguments
from pyengine._methods.known_errors.causes import Causes
from pyengine._methods.rules.rule_set import RuleSet
from pyengine._runner.project.macros import package_macros

_OF_KNOWN_ERRORS = ("factor", "rounding", "reference", "amounts")
_SET_BY_REPAIR = ("relation", "id", "previous", "blank", "prefix")


@dataclass(frozen=True)
class Settings:
    causes: Causes
    # Arguments of flag_outliers; empty if it is not to run.
    outliers: dict[str, Any]
    # The columns that may change, as the user spells them.
    named: list[str]

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> "Settings":
        arguments = Arguments({key: given[key] for key in ("causes", "known_errors", "outliers")})
        wanted = arguments["causes"]
        causes = Causes.read(
            [] if wanted in ("none", ["none"]) else wanted,
            **_options("known_errors", arguments["known_errors"], _OF_KNOWN_ERRORS),
        )
        allowed = package_macros()["flag_outliers"].parameters
        outliers = _options(
            "outliers", arguments["outliers"], [n for n in allowed if n not in _SET_BY_REPAIR]
        )
        if given["previous"] is not None and not (outliers and given["id"] is not None):
            raise DuckdeckError("previous is for judging outliers, so give outliers and an id too.")
        if given["weight"] is not None and given["review"] is None:
            raise DuckdeckError("weight is for the totals under review, so give review too.")
        named = [*RuleSet.parse(given["edits"]).variables, *causes.reference, *causes.amounts]
        named += listed(outliers.get("columns"))
        if not named:
            raise DuckdeckError("No rule reads a column. A column's name takes no single quotes.")
        return cls(causes, outliers, list(dict.fromkeys(named)))


def listed(names: object) -> list[str]:
    """One name or several. The macros refuse anything else."""
    each = names if isinstance(names, list | tuple) else [names]
    return [name for name in each if isinstance(name, str)]


def _options(argument: str, given: object, allowed: Collection[str]) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, dict):
        raise DuckdeckError(f"{argument} must map some of {', '.join(allowed)} to their values.")
    for name in given:
        if name not in allowed:
            raise DuckdeckError(
                f"{argument} has no option '{name}'.{did_you_mean(name, allowed)} "
                f"It takes {', '.join(allowed)}."
            )
    return given
