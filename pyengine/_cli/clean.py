"""`duckdeck clean`: deletes what a build can make again, and nothing else."""

import shutil
from pathlib import Path

from pyengine import _console as console
from pyengine._engines.leftovers import is_database
from pyengine._errors import DuckdeckError
from pyengine._runner.build.exports import input_files
from pyengine._runner.compile.parsing import parse_project
from pyengine._runner.project.settings import PROJECT_FILE, Project
from pyengine._runner.project.yaml_files import as_list


def clean(project: Project) -> int:
    listed = project.settings.get("clean-targets", [project.target_folder])
    folders = [Path(str(name)) for name in as_list(listed, f"{PROJECT_FILE}: clean-targets")]
    kept = _kept(project)
    # A project that does not parse can still have its target cleaned.
    if folders != [project.target_folder]:
        kept += input_files(project, parse_project(project))
    for folder in folders:
        if fault := _fault(folder, kept):
            raise DuckdeckError(
                f"Nothing was deleted: {folder} {fault}. "
                f"Change clean-targets or target-path in {PROJECT_FILE}."
            )
    for folder in folders:
        if folder.is_dir():
            shutil.rmtree(folder.resolve())
            console.say(f"Deleted {folder}/")
    return 0


def _fault(folder: Path, kept: list[Path]) -> str | None:
    place = folder.resolve()
    if not place.is_relative_to(Path.cwd()):
        return "lies outside the project"
    for path in kept:
        if path.resolve().is_relative_to(place) or place.is_relative_to(path.resolve()):
            return f"would take {path} with it"
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink() and is_database(path):
            return f"would take the database {path} with it"
    return None


def _kept(project: Project) -> list[Path]:
    target = project.target
    warehouse = str(target.settings.get("spark.sql.warehouse.dir", "spark-warehouse"))
    names = [PROJECT_FILE, ".git", target.path, "metastore_db", warehouse.removeprefix("file:")]
    kinds = ("model", "seed", "test", "macro")
    return [*map(Path, names), *(path for kind in kinds for path in project.folders(kind))]
