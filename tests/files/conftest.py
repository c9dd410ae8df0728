from dataclasses import dataclass

import pytest

from pyengine._engines.database import Database
from pyengine._files.options import read_options
from pyengine._files.reader import read_file


@dataclass
class Read:
    types: dict
    rows: list
    said: str


@pytest.fixture(scope="session")
def file_database():
    return Database()


@pytest.fixture
def read(tmp_path, file_database):
    """Reads bytes, text or a path as a seed would be read."""

    def run(content, name="data.csv", **options):
        path = content if hasattr(content, "suffix") else tmp_path / name
        if path is not content:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_file(file_database, [path], read_options(options))
        types = {each.name.lower(): each.dtype for each in file_database.columns(table.select)}
        said = "\n".join([*table.warnings, *(doubt.message for doubt in table.doubts)])
        return Read(types, file_database.query(table.select).values, said)

    return run
