"""Keeps passwords out of what duckdeck prints and writes."""

import re
from typing import Any

MASK = "*****"
_SECRET_NAME = re.compile(
    r"passw|_pwd$|(pg|db_?)pass$|.secret|secret[._]|token$|(access|account|api)[._]?key", re.I
)
# As in `password=x` or `password='x y'`, and in `postgresql://user:x@host`.
_IN_ADDRESS = re.compile(
    r"""\b(?:password|passwd|pwd)\s*=\s*(?:''?([^']+)'|([^\s'"{]+))"""
    r"""|[;?&]token=([^\s;&'"{]+)|://[^/\s:@]*:([^/\s{]+)@""",
    re.I,
)
# To star these out everywhere would spoil counts and SQL. In an address they are still hidden.
_TOO_COMMON = re.compile(r".{0,3}|[\d.]{0,6}|true|false|none|null", re.I)
_known: set[str] = set()


def remember(value: Any, name: str = "") -> None:
    """Note the secrets in a setting, or in any nest of them."""
    if isinstance(value, dict):
        for key, item in value.items():
            remember(item, str(key))
    elif isinstance(value, list):
        for item in value:
            remember(item, name)
    elif isinstance(value, str | int) and not isinstance(value, bool):
        found = {part for parts in _IN_ADDRESS.findall(str(value)) for part in parts}
        found |= {str(value)} if _SECRET_NAME.search(name) else set()
        # SQL doubles a quote, and an error may repeat the SQL.
        rare = [text for text in found if not _TOO_COMMON.fullmatch(text.strip())]
        _known.update(rare, (text.replace("'", "''") for text in rare))


def masked(value: Any) -> Any:
    """Text, or the text in a nest of lists and mappings, with the secrets starred out."""
    if isinstance(value, dict):
        return {key: masked(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [masked(item) for item in value]
    if not isinstance(value, str):
        return value
    for secret in sorted(_known, key=len, reverse=True):
        # Only as a whole word, since a weak password may be a part of many.
        value = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", MASK, value)
    return _IN_ADDRESS.sub(_starred, value)


def _starred(found: re.Match[str]) -> str:
    start, end = found.span(found.lastindex or 0)
    return found.string[found.start() : start] + MASK + found.string[end : found.end()]
