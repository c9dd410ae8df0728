"""Building a project, and imputing a DataFrame, from Python."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from os import PathLike
from typing import Any

import duckdb
import pandas as pd

from pyengine._engines.database import Database
from pyengine._engines.names import Relation, quote
from pyengine._errors import DuckdeckError, SqlError, without_excerpt
from pyengine._numerics.columns import as_names, fetch_frame
from pyengine._runner.build.invocation import Invocation
from pyengine._runner.build.results import cause
from pyengine._runner.compile.notices import describe_notice
from pyengine._runner.one_table import DONORS, INPUT, audit_columns, run_hot_deck


def build(
    project_dir: str | PathLike[str] = ".",
    *,
    select: str | Sequence[str] = (),
    exclude: str | Sequence[str] = (),
    vars: Mapping[str, Any] | None = None,
    target: str | None = None,
    profiles_dir: str | PathLike[str] | None = None,
    fail_fast: bool = False,
) -> pd.DataFrame:
    """Do what `duckdeck build` does. Returns a row a node; raises DuckdeckError if any failed."""
    results = Invocation(
        "build",
        project_dir,
        profiles_dir,
        target,
        dict(vars or {}),
        as_names(select),
        as_names(exclude),
    ).build(fail_fast)
    if failures := [f"{result.node}: {result.message}" for result in results if result.failed]:
        raise DuckdeckError("\n".join(["Nothing was published.", *failures]))
    rows = [(r.node.name, r.node.kind, r.status, r.rows, r.seconds) for r in results]
    return pd.DataFrame(rows, columns=["name", "kind", "status", "rows", "seconds"])


def hot_deck(
    data: pd.DataFrame | duckdb.DuckDBPyRelation,
    id: str,
    impute: str | Sequence[str],
    **arguments: Any,
) -> pd.DataFrame:
    """A filled copy of `data`, in its order, with donor_id and imputation_status.

    The other arguments are the macro's; `donor_relation` is a DataFrame too.
    """
    names = as_names(impute)
    data, donors = _as_frame(data), _as_frame(arguments.get("donor_relation"))
    with closing(Database()) as database:
        _load(database, data, INPUT, "data")
        if donors is not None:
            _load(database, donors, DONORS, "donor_relation")
            arguments["donor_relation"] = DONORS
        try:
            notices = run_hot_deck(database, {"id": id, "impute": names, **arguments})
        except SqlError as error:
            raise DuckdeckError(without_excerpt(cause(error))) from None
        audit = audit_columns(database)
        key = quote(id)
        places = _places(database, INPUT, id)
        donor_places = places if donors is None else _places(database, DONORS, id)
        values = [
            f"case when filled.{name} is distinct from given.{name} then filled.{name} end"
            for name in map(quote, names)
        ]
        changes = database.query(
            f"select {key}, {', '.join([*map(quote, audit), *values])} "
            f"from filled inner join {INPUT} as given using ({key}) "
            f"where {quote(audit[1])} != 'observed'"
        ).values
    for notice in notices:
        warnings.warn(describe_notice(notice), stacklevel=2)

    filled = data.copy()
    for n, name in enumerate(names, start=3):
        changed = [row for row in changes if row[n] is not None]
        new = [row[n] for row in changed]
        if not arguments.get("scale_by"):
            # Straight from the donor, so that no trip through SQL can alter a value.
            given = _column(data if donors is None else donors, name)
            new = given.iloc[[donor_places[row[1]] for row in changed]].tolist()
        column = _column(data, name)
        filled[column.name] = _with_values(column, [places[row[0]] for row in changed], new)
    donor_ids, statuses = [None] * len(data), ["observed"] * len(data)
    for row in changes:
        donor_ids[places[row[0]]], statuses[places[row[0]]] = row[1:3]
    filled[audit[0]], filled[audit[1]] = pd.array(donor_ids), statuses
    return filled


def _as_frame(given: Any) -> pd.DataFrame:
    is_relation = isinstance(given, duckdb.DuckDBPyRelation)
    return fetch_frame(given, given.columns, exact=given.columns) if is_relation else given


def _load(database: Database, frame: object, table: Relation, label: str) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise DuckdeckError(
            f"{label} must be a pandas DataFrame or a DuckDB relation, not {type(frame).__name__}."
        )
    names = [name.lower() for name in frame.columns if isinstance(name, str) and name]
    if len(set(names)) < len(frame.columns):
        raise DuckdeckError(
            f"The columns of {label} need names that are text, and differ in more than case."
        )
    # Otherwise a column of objects would get its type from a sample of its values.
    database.execute(f"set pandas_analyze_sample = {len(frame) + 1}")
    rows = frame.reset_index(drop=True)
    for name, dtype in rows.dtypes.items():
        # DuckDB has no type for these, as pd.cut gives.
        held = dtype.categories.dtype if isinstance(dtype, pd.CategoricalDtype) else dtype
        if isinstance(held, pd.IntervalDtype | pd.PeriodDtype):
            rows[name] = rows[name].astype("string")
    with database.registered(rows) as select:
        database.execute(f"create table {table} as {select}")


def _places(database: Database, table: Relation, id: str) -> dict[Any, int]:
    """Each id's position: a table keeps the order of the frame that it was made from."""
    ids = database.query(f"select {quote(id)} from {table}").values
    return {row[0]: n for n, row in enumerate(ids)}


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    return frame[next(own for own in frame.columns if own.lower() == name.lower())]


def _with_values(column: pd.Series, places: list[int], values: list[Any]) -> pd.Series:
    """The column in its own dtype, with new values at some positions."""
    result = column.copy()
    if isinstance(column.dtype, pd.CategoricalDtype):
        new = dict.fromkeys(value for value in values if value not in column.cat.categories)
        result = result.cat.add_categories(list(new)) if new else result
    result.iloc[places] = pd.array(values, dtype=result.dtype)
    return result
