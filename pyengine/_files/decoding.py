"""From a text file's bytes to its lines."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from pyengine._errors import DuckdeckError
from pyengine._files.options import ReadOptions

UTF_8 = "utf-8-sig"
_CHUNK = 1 << 20
# UTF-32's mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): UTF_8,
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"PAR1\x15": "a Parquet file",
}


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with gzip.open(path) if is_gzip(path) else path.open("rb") as file:
            yield cast(BinaryIO, file)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise DuckdeckError(f"{path} is damaged or cut short: {error}. Copy it again.") from None
    except OSError as error:
        raise DuckdeckError(f"Cannot read {path}: {error.strerror}.") from None


def encoding_of(path: Path, options: ReadOptions, warnings: list[str]) -> str:
    """The encoding that the file marks, else the one given, else UTF-8. All of it must decode."""
    with _opened(path) as file:
        head = file.read(_CHUNK)
    for start, other in _OTHER_FORMATS.items():
        if head.startswith(start):
            raise DuckdeckError(f"{path} is {other}, not text. Give its name the right ending.")
    encoding = next(
        (name for marks, name in _BYTE_ORDER_MARKS.items() if head.startswith(marks)), ""
    )
    for name, high_byte in (("utf-16-le", 1), ("utf-16-be", 0)):
        if not encoding and head[high_byte:2000:2].count(0) > len(head[:2000]) / 4:
            encoding = name
    if not encoding and options.encoding not in (None, "utf-8", UTF_8):
        encoding = str(options.encoding)
        if not head.isascii() and "\ufffd" not in head.decode(errors="replace")[:-1]:
            warnings.append(f"It is read as {encoding}, as you ask, but it looks like UTF-8.")
    _require_decodable(path, encoding or UTF_8, options)
    return encoding or UTF_8


def _require_decodable(path: Path, encoding: str, options: ReadOptions) -> None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with _opened(path) as file:
        try:
            while chunk := file.read(_CHUNK):
                line += decoder.decode(chunk).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            before, after = error.object[: error.start], error.object[error.start :]
            line += before.count(b"\n")
            if encoding != UTF_8:
                raise DuckdeckError(
                    f"{path}, line {line:,}: this is not {encoding} text. Name the file's own "
                    f"encoding with {options.spelt('encoding', 'NAME')}, or save it again."
                ) from None
            around = before.rpartition(b"\n")[2][-20:] + after.splitlines()[0][:20]
            raise DuckdeckError(
                f"{path}, line {line:,}: this is not UTF-8, and the file does not say which code "
                f"page it is in. If {around.decode('cp1252', 'replace')!r} reads right, set "
                f"{options.spelt('encoding', 'cp1252')}; otherwise name its own, such as cp1250."
            ) from None
        except UnicodeError as error:
            raise DuckdeckError(f"{path} is not {encoding} text: {error}.") from None


def lines_of(path: Path, encoding: str) -> Iterator[str]:
    with _opened(path) as file:
        yield from io.TextIOWrapper(file, encoding, newline="")
