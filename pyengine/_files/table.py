"""A file as it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pyengine._engines.names import Column


@dataclass(frozen=True)
class Field:
    """A column, and SQL over the file's rows for its values before they are cast."""

    column: Column
    value: str
    # For writing it out again: a plain value, or a mark such as .a, stays as the file spelt it.
    spelling: str | None = None
    # The file's own value as text, before anything was made null.
    stored: str = "null"
    # The missing code, such as 99 or .a, for which the value is null.
    code: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    # Whether the file lists values of this column as missing, which only SPSS can.
    declares_codes: bool = False


@dataclass(frozen=True)
class Doubt:
    """A text column that was probably meant as something else."""

    column: str
    message: str
    # False if its values are all there as written, and only some may be meant as the same.
    is_misread: bool
    # A value of its own, such as NA, that may mean missing.
    mark: str | None = None


@dataclass(frozen=True)
class FileTable:
    rows: str
    fields: list[Field]
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The columns of kept codes that are not the file's own.
    added: list[str] = field(default_factory=list)

    @property
    def own_fields(self) -> list[Field]:
        return [each for each in self.fields if each.column.name not in self.added]

    @property
    def select(self) -> str:
        columns = ",\n    ".join(
            f"cast({each.value} as {each.column.dtype}) as {each.column.quoted}"
            for each in self.fields
        )
        return f"select\n    {columns}\nfrom {self.rows}"
