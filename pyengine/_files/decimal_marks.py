"""Decides whether 1,200 is over a thousand or just over one."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pyengine._errors import DuckdeckError
from pyengine._files.options import ReadOptions
from pyengine._files.spellings import Reading

_EITHER = Reading.WITH_POINT | Reading.WITH_COMMA


def choose_decimal_mark(
    path: Path,
    readings: Mapping[str, Reading],
    delimiter: str,
    example: Callable[[str], str],
    options: ReadOptions,
    warnings: list[str],
) -> str:
    """One mark serves the file, so a column that fits only one mark settles the others."""
    if options.decimal_mark:
        return options.decimal_mark
    points, commas, either = (
        [name for name, reading in readings.items() if reading & _EITHER == wanted]
        for wanted in (Reading.WITH_POINT, Reading.WITH_COMMA, _EITHER)
    )
    open_commas = [name for name in either if Reading.HAS_NO_COMMA not in readings[name]]
    open_points = [name for name in either if Reading.HAS_NO_POINT not in readings[name]]

    if delimiter == ",":
        # Here 1,5 may as well be a list. Beside decimal points it is left as text.
        unsettled = [] if points else commas
        doubtful = [] if points else open_commas
    elif points or commas:
        unsettled = commas if points else []
        # 47.11 may be a code, and 1,2 a list. Only semicolons speak for the comma by themselves.
        doubtful = [] if commas and delimiter == ";" else open_commas + open_points
    else:
        unsettled = open_commas + (open_points if delimiter == ";" else [])
        doubtful = open_points
    mend = " or ".join(options.spelt("decimal_mark", repr(mark)) for mark in ".,")
    for name in unsettled:
        other = f", and '{points[0]}' like '{example(points[0])}'" if points else ""
        raise DuckdeckError(
            f"{path}: '{name}' has values like '{example(name)}'{other}, so the decimal mark "
            f"could be a point or a comma. Set {mend}."
        )
    mark = "," if commas and delimiter != "," else "."
    for name in doubtful[:1]:
        warnings.append(
            f"'{name}' has values like '{example(name)}'. The decimal mark is taken to be a "
            f"{'point' if mark == '.' else 'comma'}. To settle it, set {mend}."
        )
    return mark
