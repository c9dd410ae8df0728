"""What the user sees while a command runs."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Number
from typing import Any

from pyengine._engines.engine import Rows
from pyengine._secrets import masked

BAR_DELAY_SECONDS = 1.5


def say(text: object = "") -> None:
    print(masked(str(text)), flush=True)


def complain(text: object) -> None:
    print(masked(str(text)), file=sys.stderr, flush=True)


def warn(text: object) -> None:
    complain(f"Warning: {text}")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _looks_numeric(value: object) -> bool:
    return isinstance(value, Number) or str(value).lstrip("-").replace(".", "", 1).isdigit()


def table_of(columns: list[str], values: list[Any]) -> str:
    return table(Rows(columns, values))


def table(rows: Rows) -> str:
    lines = [[] for _ in range(len(rows.values) + 2)]  # type: list[list[str]]
    for position, name in enumerate(rows.columns):
        values = [row[position] for row in rows.values]
        texts = ["null" if value is None else str(value) for value in values]
        width = max(map(len, [name, *texts]))
        is_number = all(value is None or _looks_numeric(value) for value in values)
        for line, text in zip(lines, [name, "-" * width, *texts], strict=True):
            line.append(text.rjust(width) if is_number else text.ljust(width))
    return "\n".join("  ".join(line).rstrip() for line in lines)


@contextmanager
def progress_bar(label: str, percent_done: Callable[[], float]) -> Iterator[None]:
    """On a terminal, a bar that appears once the work has taken a while."""
    if not sys.stderr.isatty():
        yield
        return
    finished = threading.Event()

    def watch() -> None:
        if finished.wait(BAR_DELAY_SECONDS):
            return
        from tqdm import tqdm

        layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}"
        with tqdm(total=100, desc=label, leave=False, bar_format=layout) as bar:
            while not finished.wait(0.2):
                bar.n = min(max(percent_done(), bar.n), 100)
                bar.refresh()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
