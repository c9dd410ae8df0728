"""A file as it has been read."""

from dataclasses import dataclass, field

from pyengine._engines.names import Column


@dataclass(frozen=True)
class Field:
    """A column, and SQL over the file's rows for its values before they are cast."""

    column: Column
    value: str
    # For writing it out again: a plain value, or a mark such as .a, stays as the file spelt it.
    spelling: str | None = None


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

    @property
    def select(self) -> str:
        columns = ",\n    ".join(
            f"cast({each.value} as {each.column.dtype}) as {each.column.quoted}"
            for each in self.fields
        )
        return f"select\n    {columns}\nfrom {self.rows}"
