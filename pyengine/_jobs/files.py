"""A file, read by the one reader with an eye to what the job will do with its columns."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pyengine._engines.database import Database
from pyengine._engines.names import Column, Relation, literal
from pyengine._errors import DuckdeckError, Note, SqlError, warn, without_excerpt
from pyengine._files.options import read_options
from pyengine._files.reader import read_file, require_declared_columns
from pyengine._files.table import Field, FileTable
from pyengine._jobs.arguments import GROUPING, MEASURED, SQL, Arguments
from pyengine._jobs.given import File
from pyengine._jobs.table import Table, cast_to
from pyengine._runner.build.results import cause


class GivenFile(Table):
    def __init__(self, given: File, argument: str, relation: Relation, spelling: str) -> None:
        super().__init__(given, argument, relation)
        self.path = Path(given.path)
        self.reading = read_options(vars(given), spelling)
        # A command's files share their options, so only its first must have what they name.
        self.has_own_options = spelling != "flags"

    def require_file(self) -> None:
        if not self.path.is_file():
            raise DuckdeckError(f"There is no file {self.path}.")

    def load(self, database: Database, arguments: Arguments) -> None:
        self.require_file()
        file = self._read(database, arguments)
        if arguments.uses_every_column and (marks := _evident_marks(database, file)):
            self.reading = replace(self.reading, null_values=(*self.reading.null_values, *marks))
            file = self._read(database, arguments)
            warn(f"{self.path}: {', '.join(marks)} means missing in the text columns too.", Note)
        self.file = file
        for message in file.notes:
            warn(f"{self.path}: {message}", Note)
        for message in file.warnings:
            warn(f"{self.path}: {message}")
        self._judge_doubts(arguments)
        self._refuse_merged_codes(database, arguments.texts(*GROUPING))
        try:
            database.execute(f"create table {self.relation} as {file.select}")
        except SqlError as error:
            raise DuckdeckError(
                f"Cannot read {self.path}: {without_excerpt(cause(error))}"
            ) from None
        if self.has_own_options:
            require_declared_columns(self.reading, file, self.path)

    def _read(self, database: Database, arguments: Arguments) -> FileTable:
        ids, imputed = arguments.texts("id"), arguments.texts("impute")
        self.reading = replace(self.reading, id=tuple(ids), imputed=tuple(imputed))
        # Filled amounts get the file's own decimals, unless they come from another file.
        is_exact = bool(imputed) or arguments.uses_every_column
        is_exact &= arguments.get("donor_relation") is None
        scratch = f"_cells_of_{self.relation.name}"
        file = read_file(database, [self.path], self.reading, scratch, is_exact)
        # The matches hold the same ids under other names.
        ids += ["recipient_id", "donor_id"] if self.argument == "matches" else []
        return replace(file, fields=[_as_id(field, ids) for field in file.fields])

    def fetch(self, database: Database, select: str) -> Any:
        from pyengine._jobs.pandas_frames import as_pandas

        # Amounts that were read as decimals only to be rounded alike are floats in pandas.
        spelt = [field.column for field in self.file.fields if field.spelling]
        floats = {
            column.name: "double"
            for column in database.columns(select)
            if column in spelt
            and column.dtype.startswith("DECIMAL(18,")
            and not self.reading.declared_type(column.name)
            and not database.count(
                f"({select}) where {column.quoted}::double::{column.dtype} != {column.quoted}"
            )
        }
        return as_pandas(database, f"select {cast_to(floats)} from ({select})")

    def _judge_doubts(self, arguments: Arguments) -> None:
        """One stray value makes an amount text, to be missorted, or handed on as a value."""
        measured, conditions = arguments.texts(*MEASURED), " ".join(arguments.texts(*SQL))
        for doubt in self.file.doubts:
            name = doubt.column.lower()
            if doubt.is_misread and name in measured:
                raise DuckdeckError(f"{self.path}: {doubt.message}")
            is_used = name in arguments.texts("id", *MEASURED, *GROUPING) or name in conditions
            if is_used or arguments.uses_every_column:
                warn(f"{self.path}: {doubt.message}")

    def _refuse_merged_codes(self, database: Database, cells: list[str]) -> None:
        for field in self.file.fields:
            name = field.column.name
            is_guessed = field.spelling and not self.reading.declared_type(name)
            if not (is_guessed and field.column.is_float() and name.lower() in cells):
                continue
            for one, other in database.query(
                "select min(code), max(code) "
                f"from (select {field.value} as code from {self.file.rows}) "
                "group by cast(code as double) having min(code) != max(code) order by 1 limit 1"
            ).values:
                raise DuckdeckError(
                    f"{self.path}: '{name}' has both {one} and {other}. If they are two codes, set "
                    f"{self.reading.as_text(name)}; if they are one number, say {name}=double."
                )

    def widen_for(self, database: Database, donors: Relation, names: list[str]) -> None:
        """A column with no values, or only whole ones, takes its type from the donors."""
        table = self.relation
        ours, theirs = (
            {column.name.lower(): column for column in database.columns(f"from {each}")}
            for each in (table, donors)
        )
        for name in ours.keys() & theirs.keys() & set(names):
            column = ours[name].quoted
            if not database.value(f"select count({column}) from {table}"):
                database.execute(
                    f"alter table {table} alter {column} type {theirs[name].dtype} using null"
                )
            elif (
                ours[name].is_integer()
                and theirs[name].is_float()
                and not database.count(f"{table} where abs({column}) > {2**53}")
            ):
                database.execute(f"alter table {table} alter {column} type double")


def _as_id(field: Field, ids: list[str]) -> Field:
    """The id 1.10 is not the number 1.1."""
    column = field.column
    is_fraction = field.spelling and (column.is_float() or column.is_numeric())
    if not is_fraction or column.name.lower() not in ids:
        return field
    return replace(field, column=Column(column.name, "VARCHAR"))


def _evident_marks(database: Database, file: FileTable) -> list[str]:
    """Marks such as NA, among text, by which the file's other columns say missing, as R's do."""
    others = [field.stored for field in file.own_fields if field.column.dtype != "VARCHAR"]
    return [
        mark
        for mark in sorted({doubt.mark for doubt in file.doubts if doubt.mark})
        if others and database.count(f"{file.rows} where {literal(mark)} in ({', '.join(others)})")
    ]
