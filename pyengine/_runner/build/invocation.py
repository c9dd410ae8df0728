"""One use of a project, from the command line or from Python."""

from collections.abc import Iterator
from contextlib import chdir, closing, contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pyengine import _console as console
from pyengine._errors import DuckdeckError, did_you_mean
from pyengine._interrupts import listening
from pyengine._runner.build import artifacts
from pyengine._runner.build.connection import connect
from pyengine._runner.build.results import Result
from pyengine._runner.build.schedule import Build
from pyengine._runner.compile.parsing import parse_project
from pyengine._runner.project import dbt_flags
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.selection import select
from pyengine._runner.project.settings import Project, find_project_folder, load_project

_KINDS = {
    "build": ("seed", "model", "test"),
    "run": ("model",),
    "seed": ("seed",),
    "test": ("test",),
    "compile": ("model", "test"),
    "show": ("seed", "model", "test"),
    "report": ("source", "seed", "model", "test"),
    "ls": ("source", "seed", "model", "test"),
}


@dataclass(frozen=True)
class Invocation:
    command: str
    project_dir: str | PathLike[str] | None
    profiles_dir: str | PathLike[str] | None
    target: str | None
    variables: dict[str, Any]
    select: list[str]
    exclude: list[str]

    @contextmanager
    def inside_project(self) -> Iterator[Project]:
        profiles_dir = self.profiles_dir or dbt_flags.flag("PROFILES_DIR")
        profiles_folder = Path(profiles_dir).resolve() if profiles_dir else None
        target = self.target or dbt_flags.flag("TARGET")
        with chdir(find_project_folder(self.project_dir or dbt_flags.flag("PROJECT_DIR"))):
            yield load_project(self.variables, target, profiles_folder)

    def parse(self, project: Project) -> tuple[Manifest, list[Node]]:
        dbt_flags.refuse_unsupported_flags(has_selectors=bool(self.select or self.exclude))
        manifest = parse_project(project)
        chosen = select(manifest, self.select, self.exclude)
        return manifest, [node for node in chosen if node.kind in _KINDS[self.command]]

    def build(self, fail_fast: bool) -> list[Result]:
        arguments = {"which": self.command, "select": self.select, "exclude": self.exclude}
        with listening(), self.inside_project() as project:
            # If this run cannot start, the last one's record must not pass for its own.
            (project.target_folder / "run_results.json").unlink(missing_ok=True)
            manifest, selected = self.parse(project)
            if not selected:
                project.strictness.check("NothingToDo", "There is nothing to do.")
            fail_fast = fail_fast or dbt_flags.is_on("FAIL_FAST")
            with closing(connect(project.target)) as database:
                # Only now is it certain that no other build is writing these files.
                artifacts.write_manifest(project, manifest)
                build = Build(project, manifest, database, fail_fast)
                try:
                    build.run(selected)
                except BaseException:
                    with suppress(DuckdeckError):
                        artifacts.write_run_results(
                            project, arguments, build.results, build.published
                        )
                    raise
                # First, so that a full disk cannot keep back what became of the tables.
                build.summarize()
                artifacts.write_run_results(project, arguments, build.results, build.published)
        for name in self.variables.keys() - project.var.read.keys():
            console.warn(f"no model read the var '{name}'.{did_you_mean(name, project.var.read)}")
        return build.results
