"""A result table with a row for each domain, beside the records of each."""

from collections.abc import Sequence
from typing import Any

from pyengine._engines.names import quote
from pyengine._report.evidence import Evidence
from pyengine._report.parts import MOST_ROWS

DOMAIN = "_duckdeck_domain"
# The domain of the records whose own is not examined, and so not shown.
REST = 0
_RESULTS = "_duckdeck_report_results"


class Domains:
    """Numbers the domains from 1, as far as those that are `large` would fill a table."""

    def __init__(
        self, evidence: Evidence, results: str, by: Sequence[str], large: str, most: int = MOST_ROWS
    ) -> None:
        self._most = most
        self._by = [quote(name) for name in by]
        order = ", ".join(self._by)
        number = f"dense_rank() over (order by {order})" if by else "1"
        evidence.database.keep(
            _RESULTS,
            f"select * from (select {number} as {DOMAIN}, * from {results} where {large}) "
            f"order by all limit {most}",
        )
        self.rows: list[dict[str, Any]] = evidence.rows(f"select * from {_RESULTS} order by all")
        self.count = evidence.database.count(results)

    def joined(self, records: str, columns: Sequence[str] | None = None) -> str:
        """The records with their domain's number. `columns` are their names for `by`."""
        pairs = zip(self._by if columns is None else columns, self._by, strict=False)
        same = " and ".join(f"r.{own} is not distinct from d.{name}" for own, name in pairs)
        return f"""(
            select r.*, coalesce(d.{DOMAIN}, {REST}) as {DOMAIN} from {records} as r
            left join (select distinct {", ".join([*self._by, DOMAIN])} from {_RESULTS}) as d
                on {same or "true"}
        )"""

    def note(self, shown: int) -> str:
        text = f"{self.count - shown:,} row(s) rest on fewer records than may be shown, are "
        text += "dominated by one, or would give away such a figure. They are hidden"
        text += f", as are any past the first {self._most:,}." if self.count > self._most else "."
        return text * (shown < self.count)
