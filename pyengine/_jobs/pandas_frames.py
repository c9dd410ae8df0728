"""A pandas DataFrame, which keeps its index and dtypes."""

from typing import Any

import pandas as pd

from pyengine._engines.database import Database
from pyengine._engines.names import enclosed
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.frames import Frame, Places
from pyengine._numerics.columns import fetch_frame


class PandasFrame(Frame):
    def load(self, database: Database, arguments: Arguments) -> None:
        self._require_names(self.given.columns)
        # Otherwise a column of objects would get its type from a sample of its values.
        database.execute(f"set pandas_analyze_sample = {len(self.given) + 1}")
        rows, types = self.given.reset_index(drop=True), {}
        for name, dtype in rows.dtypes.items():
            is_category = isinstance(dtype, pd.CategoricalDtype)
            if is_category and dtype.ordered:
                arguments.category_orders.setdefault(name, list(map(str, dtype.categories)))
            held = dtype.categories.dtype if is_category else dtype
            # DuckDB has no type for these, as pd.cut gives.
            if isinstance(held, pd.IntervalDtype | pd.PeriodDtype) or held.kind == "c":
                rows[name], types[name] = rows[name].astype("string"), "varchar"
            elif isinstance(dtype, pd.SparseDtype):
                rows[name] = rows[name].sparse.to_dense()
            elif isinstance(dtype, pd.StringDtype):
                types[name] = "varchar"
            elif is_category and name.lower() in arguments.texts("impute"):
                # Another table's donors may bring new categories.
                types |= {name: "varchar"} if dtype.categories.inferred_type == "string" else {}
        self._store(database, rows, types)
        for column in database.columns(f"from {self.relation}"):
            # A column of Decimal objects has no width, and DuckDB gives it that of its values.
            if column.is_numeric() and rows[column.name].dtype == object:
                width, scale = map(int, column.dtype.strip("DECIMAL()").split(","))
                wider = f"decimal({18 if width <= 12 and scale <= 4 else 38}, {scale})"
                database.execute(f"alter table {self.relation} alter {column.quoted} type {wider}")

    def fetch(self, database: Database, select: str) -> Any:
        return as_pandas(database, select, date_as_object=True)

    def take(self, frame: Any, places: Places) -> Any:
        return frame.take(places)

    def put(self, frame: Any, name: str, places: Places, values: Any) -> Any:
        column = frame[name].copy()
        new = values.astype(object).where(values.notna(), None).tolist()
        if isinstance(column.dtype, pd.CategoricalDtype):
            unseen = (v for v in new if v is not None and v not in column.cat.categories)
            if categories := list(dict.fromkeys(unseen)):
                column = column.cat.add_categories(categories)
        elif column.dtype.kind in "iub" and values.hasnans:
            # Only the nullable twin of a NumPy type has room for a null.
            column = column if hasattr(column.dtype, "na_value") else column.convert_dtypes()
        column.iloc[places] = pd.array(new, dtype=column.dtype)
        frame = frame.copy(deep=False)
        frame[name] = column
        return frame

    def beside(self, frame: Any, added: Any) -> Any:
        frame = frame.copy()
        frame[list(added.columns)] = added.set_axis(frame.index)
        return frame


def as_pandas(database: Database, select: str, **options: bool) -> pd.DataFrame:
    """Decimals and very long integers stay exact, and a column of text stays one if it is empty."""
    relation = database.session.sql(f"from {enclosed(select)}")
    frame = fetch_frame(relation, relation.columns, exact=relation.columns, **options)
    for name, dtype in zip(relation.columns, map(str, relation.types), strict=True):
        if dtype.endswith("HUGEINT"):
            whole = [None if pd.isna(value) else int(value) for value in frame[name]]
            is_small = all(abs(value or 0) < 2**63 for value in whole)
            frame[name] = pd.Series(whole, dtype="Int64" if is_small else object)
        elif dtype == "VARCHAR" and frame[name].dtype == object and not frame[name].count():
            frame[name] = frame[name].astype("string")
    return frame
