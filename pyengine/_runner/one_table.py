"""Runs hot_deck on one table, with no project: for `duckdeck impute` and for Python."""

from typing import Any

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, enclosed
from pyengine._runner.compile.compiler import compile_text
from pyengine._runner.compile.notices import count_notices

INPUT = Relation("memory", "main", "input")
DONORS = Relation("memory", "main", "donors")


def run_hot_deck(database: Database, arguments: dict[str, Any]) -> list[dict[str, Any]]:
    """Makes the table `filled` from INPUT, and returns the notices of what it left unfilled."""
    code = "{{ duckdeck.hot_deck(relation, **arguments) }}"
    compiled = compile_text(code, database, relation=INPUT, arguments=arguments)
    database.execute(f"create table filled as {enclosed(compiled.sql)}")
    return count_notices(database, compiled.notices, compiled.sql, "filled")


def audit_columns(database: Database) -> list[str]:
    """The names of `filled`'s donor_id and imputation_status."""
    return [column.name for column in database.columns("from filled")[-2:]]
