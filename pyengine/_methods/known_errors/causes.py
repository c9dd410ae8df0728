"""Which errors to look for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from numbers import Real

from pyengine._errors import DuckdeckError, did_you_mean

CAUSES = ("units", "sign", "swap", "rounding")


@dataclass(frozen=True)
class Causes:
    wanted: tuple[str, ...]
    factor: float
    # The largest difference, in units of the last place. By default half a unit for each term.
    rounding: float | None
    reference: dict[str, str | float]
    amounts: tuple[str, ...]

    @classmethod
    def read(
        cls,
        causes: str | Sequence[str] | None = None,
        factor: float = 1000,
        rounding: float | None = None,
        reference: Mapping[str, str | float] | None = None,
        amounts: str | Sequence[str] | None = None,
    ) -> "Causes":
        wanted = CAUSES if causes is None else _texts("causes", causes)
        for cause in wanted:
            if cause not in CAUSES:
                raise DuckdeckError(
                    f"causes may be {', '.join(CAUSES)}, and not '{cause}'."
                    + did_you_mean(cause, CAUSES)
                )
        if not _is_number(factor) or not 100 <= factor <= 1e9:
            raise DuckdeckError(
                f"factor must be a number from 100 to 1e9, not {factor!r}. "
                "A smaller one cannot be told from other errors."
            )
        if rounding is not None and (not _is_number(rounding) or rounding < 0):
            raise DuckdeckError(f"rounding must be a number from 0 up, not {rounding!r}.")
        if reference is not None and not (
            isinstance(reference, Mapping)
            and all(isinstance(name, str) for name in reference)
            and all(isinstance(size, str) or _is_number(size) for size in reference.values())
        ):
            raise DuckdeckError(
                "reference must map columns to their usual size, which is a number or SQL, "
                "as in {'sales': 'sales_last_year'}."
            )
        if reference and "units" not in wanted:
            raise DuckdeckError("reference finds errors of units, so causes must have 'units'.")
        if amounts is not None and not reference:
            raise DuckdeckError("amounts are rescaled against a reference, so give that too.")
        listed = () if amounts is None else _texts("amounts", amounts)
        return cls(
            tuple(dict.fromkeys(wanted)), float(factor), rounding, dict(reference or {}), listed
        )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)


def _texts(argument: str, given: object) -> tuple[str, ...]:
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, list | tuple) or not all(isinstance(each, str) for each in texts):
        raise DuckdeckError(f"{argument} must be a name or a list of names, not {given!r}.")
    return tuple(texts)
