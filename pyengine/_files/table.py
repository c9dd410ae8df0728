"""A file as it has been read."""

from dataclasses import dataclass, field

from pyengine._engines.names import Column, literal
from pyengine._files.spellings import WHOLE, matches


@dataclass(frozen=True)
class Field:
    """A column, and SQL over the file's rows for its values before they are cast."""

    column: Column
    value: str
    # For writing it out again: a plain value, or a mark such as .a, stays as the file spelt it.
    spelling: str | None = None
    is_plain: bool = True


@dataclass(frozen=True)
class Doubt:
    """A text column that was probably meant as something else."""

    column: str
    message: str
    # False if its values are all there as written, and only some may be meant as the same.
    is_misread: bool


@dataclass(frozen=True)
class FileTable:
    rows: str
    fields: list[Field]
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    rows_by_name: str | None = None

    @property
    def select(self) -> str:
        return self._select([each.value for each in self.fields], self.rows)

    @property
    def lasting_select(self) -> str | None:
        """For a view, which may outlive this version of the file: by name, and never rounding."""
        if not self.rows_by_name or not all(each.is_plain for each in self.fields):
            return None
        values = [
            f"case when not {matches(each.value, WHOLE)} then error({fault}) else {each.value} end"
            if each.column.is_integer()
            else each.value
            for each in self.fields
            for fault in [
                literal(f"'{each.column.name}' no longer holds whole numbers. Build again.")
            ]
        ]
        return self._select(values, self.rows_by_name)

    def _select(self, values: list[str], rows: str) -> str:
        columns = ",\n    ".join(
            f"cast({value} as {each.column.dtype}) as {each.column.quoted}"
            for each, value in zip(self.fields, values, strict=True)
        )
        return f"select\n    {columns}\nfrom {rows}"
