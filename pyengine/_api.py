"""Building a project, and imputing a DataFrame, from Python."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import duckdb
import pandas as pd

from pyengine._errors import DuckdeckError
from pyengine._jobs.opening import open_job
from pyengine._numerics.columns import as_names, fetch_frame
from pyengine._runner.build.invocation import Invocation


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
    id: str | Sequence[str],
    impute: str | Sequence[str],
    **arguments: Any,
) -> pd.DataFrame:
    """A filled copy of `data`, in its order, with donor_id and imputation_status.

    The other arguments are the macro's; `donor_relation` is a DataFrame too.
    """
    given = {"relation": data, "id": id, "impute": impute, **arguments}
    tables = ["relation"] + ["donor_relation"] * (given.get("donor_relation") is not None)
    for name in tables:
        if isinstance(table := given[name], duckdb.DuckDBPyRelation):
            given[name] = fetch_frame(table, table.columns, exact=table.columns)
    with open_job(given, tables, numbers_rows=True) as job:
        step = job.call("hot_deck", **job.arguments)
        filled = job.same_rows(step)
    # The widest nullable dtype, whatever the id's own.
    ids = filled[name := step.imputation["donor_column"]]
    filled[name] = pd.array(ids.astype(object).where(ids.notna(), None).tolist())
    return filled
