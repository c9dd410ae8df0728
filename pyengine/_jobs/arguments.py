"""What a job's arguments say of its columns. Every method uses these names in one sense."""

from collections.abc import Iterator, Mapping
from typing import Any

from pyengine._errors import DuckdeckError
from pyengine._runner.project.macros import package_macros

# The id of a table that was given none.
ROW_NUMBER = "_duckdeck_row"
MEASURED = (
    *("impute", "match_on", "scale_by", "weight", "parts", "total"),
    *("totals", "means", "counts", "population_size"),
    *("columns", "ratio_to", "subtotals"),
)
GROUPING = ("cells", "collapse", "probability_cells", "strata", "cluster", "by")
SQL = ("recipients", "donors", "where", "rules", "edits", "keep", "hide", "pseudo_copies")


class Arguments(dict[str, Any]):
    """A macro's arguments. Those of an imputation that it runs are under `setup`."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__({name: _plain(value) for name, value in given.items()})
        # Of a method that chooses its own columns, any may be measured or filled.
        self.uses_every_column = bool(self.pop("uses_every_column", False))
        # The levels of the first table's ordered categories, which SQL cannot tell from others.
        self.category_orders: dict[str, list[Any]] = {}
        if callable(function := self.get("imputation")):
            self["imputation"] = _macro_name(function)
        if self.of_rows is not self and self.of_rows.get("donor_relation") is not None:
            raise DuckdeckError("setup cannot hold a donor_relation. Take donors from the table.")

    @property
    def of_rows(self) -> dict[str, Any]:
        """The arguments among which the id belongs."""
        setup = self.get("setup")
        return setup if isinstance(setup, dict) else self

    @property
    def id(self) -> list[str]:
        return list(_texts(self.of_rows.get("id")))

    def texts(self, *names: str) -> list[str]:
        """Every text under these arguments, in lower case."""
        values = [each.get(name) for each in (self, self.of_rows) for name in names]
        return list(dict.fromkeys(text.lower() for text in _texts(values)))


def _plain(value: Any) -> Any:
    """A copy, with NumPy's and pandas' values as Python's own."""
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return value.tolist() if hasattr(value, "tolist") else value


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)


def _macro_name(function: Any) -> str:
    is_ours = str(getattr(function, "__module__", "")).startswith("pyengine.")
    # estimate has its own words for complete, which is no macro.
    if not is_ours or function.__name__ not in (*package_macros(), "complete"):
        raise DuckdeckError(
            "imputation must be one of duckdeck's own, such as duckdeck.hot_deck, as it is run "
            "inside the query. For a method of yours, write a macro in a project."
        )
    return str(function.__name__)
