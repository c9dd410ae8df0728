"""Takes one member out of a SAS transport file. ReadStat would read the others as its rows."""

import re
from io import BytesIO
from pathlib import Path

from pyengine._errors import DuckdeckError
from pyengine._files.options import ReadOptions

_RECORD = 80
_LIBRARY_HEADER = 3 * _RECORD
_MEMBER = re.compile(
    rb"HEADER RECORD\*{7}MEMB(ER|V8)  HEADER RECORD!{7}.{32}"
    rb"HEADER RECORD\*{7}DSC(?:RPTR|PTV8) HEADER RECORD!{7}.{32}SAS {5}(.{32})",
    re.DOTALL,
)
_LIBRARY = re.compile(rb"HEADER RECORD\*{7}LIB(RARY|V8  ) HEADER RECORD!{7}")


def member_of(path: Path, options: ReadOptions) -> BytesIO:
    """The chosen member, as a transport file of its own."""
    content = path.read_bytes()
    if content.startswith(b"**COMPRESSED**"):
        raise DuckdeckError(
            f"Cannot read {path}: PROC CPORT wrote it, and only SAS reads that. "
            "Write it again with the XPORT engine, or as .sas7bdat."
        )
    members = [each for each in _MEMBER.finditer(content) if each.start() % _RECORD == 0]
    if not members or members[0].start() != _LIBRARY_HEADER:
        raise DuckdeckError(f"Cannot read {path}: it is no SAS transport file. Copy it again.")
    names = [each[2][: 8 if each[1] == b"ER" else 32].decode("latin-1").strip() for each in members]
    name = options.chosen_table(path, "member", names, names)
    if [each.lower() for each in names].count(name.lower()) > 1:
        raise DuckdeckError(f"{path} has several members called '{name}'. Write each to a file.")

    # Files that were joined end to end each bring a library header.
    starts = [each.start() for each in members]
    heads = [n - _LIBRARY_HEADER for n in starts if _LIBRARY.match(content, n - _LIBRARY_HEADER)]
    start = starts[names.index(name)]
    head = max((n for n in heads if n < start), default=0)
    end = min((n for n in starts + heads if n > start), default=len(content))
    return BytesIO(content[head : head + _LIBRARY_HEADER] + memoryview(content)[start:end])


def is_cut_short(path: Path) -> bool:
    return path.stat().st_size % _RECORD != 0


def is_by_readstat(path: Path) -> bool:
    """R's haven and pyreadstat always give this release and system."""
    with path.open("rb") as file:
        return b"6.06    bsd4.2" in file.read(2 * _RECORD)
