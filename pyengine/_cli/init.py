"""`duckdeck init`: copies the starter project, or one of the worked pipelines."""

import shutil
from pathlib import Path

from pyengine._errors import DuckdeckError

_PACKAGE = Path(__file__).parents[1]
_STARTER = _PACKAGE / "_cli" / "starter"
_EXAMPLE_SETTINGS = _PACKAGE / "_cli" / "example_settings"
_IGNORED = ("target/", "*.duckdb", "*.duckdb.wal", "metastore_db/", "spark-warehouse/", "derby.log")


def init(location: str, example: str | None) -> int:
    folder = Path(location)
    name = "".join(c if c.isalnum() else "_" for c in folder.resolve().name)
    if not name.isidentifier() or name == "duckdeck":
        raise DuckdeckError(
            f"'{name}' cannot name a project. Start with a letter, and do not use 'duckdeck'."
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise DuckdeckError(f"{folder} exists and is not an empty folder. Choose another name.")
    if example:
        _copy_example(example, folder)
    else:
        _copy(_STARTER, folder)
    source = _EXAMPLE_SETTINGS / f"{example}.yml" if example else _STARTER / "dbt_project.yml"
    settings = source.read_text(encoding="utf-8").replace("name: starter", f'name: "{name}"', 1)
    for empty in ("macros", "tests"):
        (folder / empty).mkdir(exist_ok=True)
    (folder / "dbt_project.yml").write_text(settings, encoding="utf-8")
    (folder / ".gitignore").write_text("\n".join(_IGNORED) + "\n", encoding="utf-8")
    last = "duckdeck report" if example else "duckdeck show -s completed"
    print(f"Wrote {folder}/. Next:\n  cd {folder}\n  duckdeck build\n  {last}")
    return 0


def _copy(source: Path, folder: Path) -> None:
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(
        source, folder, ignore=unwanted, dirs_exist_ok=True, copy_function=shutil.copyfile
    )


def _copy_example(example: str, folder: Path) -> None:
    # A checkout keeps the pipelines at its top; a wheel carries a copy.
    top = _PACKAGE / "_examples" if (_PACKAGE / "_examples").is_dir() else _PACKAGE.parent
    for source, place in (("sql", "models"), ("seeds", "seeds"), ("tests/sql", "tests")):
        _copy(top / source / example, folder / place)
