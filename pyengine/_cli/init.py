"""`duckdeck init`: copies the starter project."""

import shutil
from pathlib import Path

from pyengine._errors import DuckdeckError

_STARTER = Path(__file__).with_name("starter")


def init(location: str) -> int:
    folder = Path(location)
    name = "".join(c if c.isalnum() else "_" for c in folder.resolve().name)
    if not name.isidentifier() or name == "duckdeck":
        raise DuckdeckError(
            f"'{name}' cannot name a project. Start with a letter, and do not use 'duckdeck'."
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise DuckdeckError(f"{folder} exists and is not an empty folder. Choose another name.")
    shutil.copytree(_STARTER, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    for empty in ("macros", "tests"):
        (folder / empty).mkdir()
    project_file = folder / "dbt_project.yml"
    settings = project_file.read_text(encoding="utf-8")
    project_file.write_text(settings.replace("starter", f'"{name}"'), encoding="utf-8")
    (folder / ".gitignore").write_text("target/\n*.duckdb\n*.duckdb.wal\n", encoding="utf-8")
    print(f"Wrote {folder}/. Next:\n  cd {folder}\n  duckdeck build\n  duckdeck show -s completed")
    return 0
