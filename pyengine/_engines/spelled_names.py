"""Gives dbt's meaning to SQL that spells a name out, while the table has a working name."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import duckdb

from pyengine._engines.names import Relation, literal, quote
from pyengine._engines.staging import Staging
from pyengine._errors import DuckdeckError

# These take a table's name as text, which must go on leading to the new rows.
_READERS = {"query", "query_table", "pragma_table_info", "pragma_storage_info", "pragma_show"}
_OTHER_CATALOGS = {"duckdb_columns", "duckdb_tables", "duckdb_views", "pg_tables", "pg_namespace"}


@dataclass(frozen=True, repr=False, eq=False)
class _Watched(Relation):
    _spelled: set[Relation] = field(default_factory=set)

    def __getattribute__(self, name: str) -> Any:
        value = super().__getattribute__(name)
        if name == "schema":
            self._spelled.add(Relation(self.database, value, self.identifier))
        return value


def watched(relation: Relation, spelled: set[Relation]) -> Relation:
    """The same relation, which joins `spelled` when a template asks for its schema."""
    return _Watched(**vars(relation), _spelled=spelled) if relation.reader else relation


def redirect(sql: str, named: list[Relation], spelled: set[Relation], staging: Staging) -> str:
    """In text, the `named` relations get dbt's full names. The `spelled` ones, where they stand as
    schema.name, and information_schema's tables and columns lead to what the build will publish.
    """
    # In ASCII, the tokens' offsets count characters.
    kinds = dict(duckdb.tokenize(sql.encode("ascii", "replace").decode()))
    tokens = [sql[start:end] for start, end in pairwise([0, *kinds, len(sql)])]
    # Most SQL is a macro's, is long, and has no word of interest.
    signs = filter(sql.lower().__contains__, ("information_schema", *_READERS, *_OTHER_CATALOGS))
    words = [_bare(token).strip('"').lower() for token in tokens] if spelled or any(signs) else []
    _refuse_other_catalogs(words, list(filter(staging.is_staged, named)))
    if not any(word in _READERS and following == "(" for word, following in pairwise(words)):
        for place, kind in enumerate(kinds.values(), start=1):
            if kind == duckdb.token_type.string_const and '"."' in tokens[place]:
                tokens[place] = _in_full(tokens[place], named, staging)

    database = named[0].database
    catalog = [Relation(database, "information_schema", name) for name in ("tables", "columns")]
    by_name = {f"{each.schema}.{each.name}".lower(): each for each in (*spelled, *catalog)}
    # In `main.a`, main may be an alias.
    alone = {word for word, following in pairwise([*words, ""]) if following != "."}
    for place in [place - 1 for place, word in enumerate(words) if word == "."]:
        relation = by_name.get("".join(words[place : place + 3]))
        first = place - 2 if words[place - 1] == "." else place
        is_here = first == place or words[first] == database.lower()
        if relation and is_here and words[place] not in alone:
            new = staging.catalog(relation) if relation in catalog else staging.current(relation)
            if new.reader:
                last = tokens[place + 2]
                tokens[first : place + 2] = [""] * (place + 2 - first)
                tokens[place + 2] = new.reader + last.removeprefix(_bare(last))
    return "".join(tokens)


def _bare(token: str) -> str:
    """Without the space and comments that follow it."""
    return token.partition("--")[0].partition("/*")[0].rstrip()


def _refuse_other_catalogs(words: list[str], staged: list[Relation]) -> None:
    texts = {literal(part).lower() for each in staged for part in (each.schema, each.name)}
    if (catalogs := _OTHER_CATALOGS.intersection(words)) and not texts.isdisjoint(words):
        raise DuckdeckError(
            f"{min(catalogs)} does not know a table until the build is published. "
            "Ask information_schema.tables or information_schema.columns."
        )


def _in_full(text: str, named: list[Relation], staging: Staging) -> str:
    for relation in named:
        short = f"{quote(relation.schema)}.{quote(relation.name)}"
        full = f"{quote(relation.database)}.{short}"
        for written in (str(staging.current(relation)), full):
            text = text.replace(written, short)
        text = text.replace(short, full)
    return text
