"""A command's file. Its result appears whole or not at all, and never in place of an input."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path

from pyengine import _console as console
from pyengine._engines.database import Database
from pyengine._engines.names import Relation, quote
from pyengine._engines.warehouses import option_list
from pyengine._errors import DuckdeckError
from pyengine._files import formats
from pyengine._files.table import FileTable
from pyengine._files.workbook_writer import require_room, write_workbook
from pyengine._interrupts import begin_publishing
from pyengine._jobs.arguments import Arguments
from pyengine._jobs.files import GivenFile
from pyengine._jobs.filled_file import write_filled
from pyengine._jobs.given import CommandFile, split_names
from pyengine._jobs.table import ORDERED, PLACE, SameRows
from pyengine._runner.build.drafts import finish, scratch_folder

_WRITTEN = (*formats.COPY_ENDINGS, ".xlsx")
# Where the macros note each change, if their input has it.
_CHANGES = "duckdeck_changes"
_STATUSES = ("observed", "imputed", "no_donor")


class RewrittenFile(GivenFile):
    """What it gives back is the text for the command to print."""

    def __init__(self, given: CommandFile, argument: str, relation: Relation) -> None:
        super().__init__(given.file, argument, relation, "flags")
        self.has_own_options = True
        self.output, self.status, self._fills = given.output, given.status, given.fills
        self._drafts: dict[Path, Path] = {}

    def prepare(self, stack: ExitStack, inputs: list[GivenFile]) -> Path | None:
        """Checks the paths before any work is done. Returns a folder to spill in, if it has one."""
        outputs = {"--output": self.output, "--status": self.status}
        for flag, output in outputs.items():
            if output:
                _check_output(flag, output, inputs)
        if self.output and self.status and self.output.resolve() == self.status.resolve():
            raise DuckdeckError("--status and --output name the same file. Name another.")
        for output in filter(None, outputs.values()):
            # Beside the output, so that the finished file can be renamed into place.
            self._drafts[output] = stack.enter_context(scratch_folder(output)) / output.name
        return self.output and self._drafts[self.output].with_name("spill")

    def progress_bar(self, percent_done: Callable[[], float]) -> AbstractContextManager[None]:
        return console.progress_bar(self.path.name, percent_done)

    def load(self, database: Database, arguments: Arguments) -> None:
        super().load(database, arguments)
        # A file that has the column keeps it, and its status table has the earlier steps too.
        is_tracked = _CHANGES in (field.column.name.lower() for field in self.file.fields)
        self.starts_tracking = bool(self.status) and not is_tracked
        if self._fills and formats.format_of(self.output) == "workbook":
            require_room(database.count(self.relation), len(self.file.own_fields) + 2)

    def _read(self, database: Database, arguments: Arguments) -> FileTable:
        """`--id a,b` is two columns, unless the file has one of that name."""
        whole = arguments.get("id")
        if isinstance(whole, str) and "," in whole:
            arguments["id"] = split_names(whole)
            file = super()._read(database, arguments)
            if whole.lower() not in (field.column.name.lower() for field in file.fields):
                return file
            arguments["id"] = whole
        return super()._read(database, arguments)

    def draft_status(self, database: Database, select: str) -> None:
        assert self.status
        _write(database, select, self._drafts[self.status])

    def fetch(self, database: Database, select: str) -> str:
        if not self.output:
            return console.table(database.as_text(select))
        _write(database, select, self._drafts[self.output])
        self._publish()
        return f"Wrote {self.output}: {console.counted(database.count(f'({select})'), 'row')}."

    def same_rows(self, database: Database, rows: SameRows) -> str:
        for name in (PLACE, _CHANGES) if self.starts_tracking else (PLACE,):
            database.execute(f"alter table {ORDERED} drop column {name}")
        also = f"\nWrote {self.status}." if self.status else ""
        if not (self.output and rows.is_whole):
            return self.fetch(database, f"from {ORDERED}") + also
        tally = rows.tally or console.counted(database.count(ORDERED), "row")
        if not rows.tally and (status := rows.imputation.get("status_column")):
            found = database.query(f"select {quote(status)}, count(*) from {ORDERED} group by 1")
            counts = dict(found.values)
            tally = ", ".join(f"{counts.get(word, 0):,} {word}" for word in _STATUSES)
        imputed = (*self.reading.imputed, *map(str.lower, rows.imputation.get("impute", [])))
        reading = replace(self.reading, imputed=imputed)
        write_filled(database, self.file, self.relation, self._drafts[self.output], reading)
        self._publish()
        return f"Wrote {self.output}: {tally}.{also}"

    def _publish(self) -> None:
        for output, draft in self._drafts.items():
            finish(draft, output)
        begin_publishing()
        for output, draft in self._drafts.items():
            draft.replace(output)


def _write(database: Database, select: str, draft: Path) -> None:
    if formats.format_of(draft) == "workbook":
        database.keep("sheet", select)
        write_workbook(database, "sheet", draft, {})
    else:
        database.export(select, draft, option_list(formats.copy_options(draft)))


def _check_output(flag: str, output: Path, inputs: list[GivenFile]) -> None:
    if formats.ending_of(output) not in _WRITTEN:
        raise DuckdeckError(f"{output}: the name must end in one of {', '.join(_WRITTEN)}.")
    if formats.format_of(output) == "workbook":
        formats.library("xlsxwriter", output)
    for file in inputs:
        file.require_file()
        if output.exists() and output.samefile(file.path):
            raise DuckdeckError(
                f"{flag} would overwrite the input, {file.path}. Name another file."
            )
    if output.is_dir():
        raise DuckdeckError(f"{flag} must name a file, and {output} is a folder.")
    if not output.parent.is_dir():
        raise DuckdeckError(f"There is no folder {output.parent} to write in. Make it first.")
