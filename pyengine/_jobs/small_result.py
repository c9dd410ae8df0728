"""The result of a command whose file is not a table of records."""

from contextlib import ExitStack, closing

from pyengine._engines.database import Database
from pyengine._engines.names import Relation
from pyengine._jobs.command_files import RewrittenFile
from pyengine._jobs.files import GivenFile
from pyengine._jobs.given import CommandFile, File


def written(command: CommandFile, frame: object, other: object = None) -> str:
    """Writes the frame to the output, which must not be `other`. Returns the text to print."""
    unread = Relation("memory", "main", "input")
    file = RewrittenFile(command, "file", unread)
    inputs = [GivenFile(other, "file", unread, "flags")] if isinstance(other, File) else []
    with ExitStack() as stack:
        file.prepare(stack, inputs)
        database = stack.enter_context(closing(Database()))
        return file.fetch(database, stack.enter_context(database.registered(frame)))
