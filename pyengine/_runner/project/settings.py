"""Reads dbt_project.yml. The working directory is the project's folder."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, cast

from pyengine import _console as console
from pyengine._errors import DuckdeckError, refuse_unsupported
from pyengine._runner.project.dbt_flags import Strictness, flag, read_strictness
from pyengine._runner.project.dbt_names import CALLED_MACROS
from pyengine._runner.project.macros import (
    PACKAGE,
    Macro,
    load_macros,
    package_macros,
    refuse_overrides,
)
from pyengine._runner.project.profile import Target, load_target
from pyengine._runner.project.templates import CommandVariables, Variables, env_var
from pyengine._runner.project.yaml_files import as_list, as_mapping, read_yaml
from pyengine._runner.project.yaml_values import render_values
from pyengine._secrets import remember

PROJECT_FILE = "dbt_project.yml"

DEFAULT_FOLDERS = {
    "model": "models",
    "seed": "seeds",
    "test": "tests",
    "macro": "macros",
    "snapshot": "snapshots",
    "analysis": "analyses",
    "function": "functions",
}
_KEYS = (
    *("name", "profile", "vars", "models", "seeds", "tests", "data_tests"),
    *("target-path", "clean-targets"),
    *(f"{kind}-paths" for kind in DEFAULT_FOLDERS),
    # These have no bearing on what is built.
    *("version", "config-version", "require-dbt-version", "flags"),
    *("log-path", "docs-paths", "asset-paths", "packages-install-path"),
)
# Under dbt it does what this runner does as it publishes.
_RECORDING_HOOK = "{{ config(enabled=true) }}{{ duckdeck._write_record(results) }}"
_FLAGS = ("send_anonymous_usage_stats", "use_colors", "partial_parse")


@dataclass
class Project:
    name: str
    target: Target = field(default_factory=Target)
    var: Variables = field(default_factory=lambda: Variables({}))
    settings: dict[str, Any] = field(default_factory=dict)
    macros: dict[str, Macro] = field(default_factory=dict)
    strictness: Strictness = field(default_factory=Strictness)

    @cached_property
    def packages(self) -> dict[str, Mapping[str, Macro]]:
        if self.name == PACKAGE:
            return {PACKAGE: ChainMap(self.macros, cast(dict[str, Macro], package_macros()))}
        return {PACKAGE: package_macros(), self.name: self.macros}

    @property
    def target_folder(self) -> Path:
        return Path(flag("TARGET_PATH") or str(self.settings.get("target-path", "target")))

    def folders(self, kind: str) -> list[Path]:
        key = f"{kind}-paths"
        names = as_list(self.settings.get(key, [DEFAULT_FOLDERS[kind]]), f"{PROJECT_FILE}: {key}")
        return [Path(str(name)) for name in names]

    def files(self, kind: str, *suffixes: str) -> list[tuple[Path, Path]]:
        """Each file of a kind, with the folder under which it was found."""
        return [
            (folder, path)
            for folder in self.folders(kind)
            for path in sorted(folder.rglob("*"))
            if path.name.lower().endswith(suffixes)
            and path.is_file()
            and not path.name.startswith((".", "#", "~"))
            and ".ipynb_checkpoints" not in path.parts
        ]

    def render(self, value: Any, where: object) -> Any:
        context = {"var": self.var, "env_var": env_var, "target": self.target}
        return render_values(value, context, str(where))


def find_project_folder(option: str | PathLike[str] | None) -> Path:
    start = Path(option or ".").resolve()
    for folder in [start] if option else [start, *start.parents]:
        if (folder / PROJECT_FILE).is_file():
            return folder
    raise DuckdeckError(
        f"There is no {PROJECT_FILE} in {start}. Go to a project's folder, name it with "
        "--project-dir, or start one with `duckdeck init NAME`."
    )


def is_generic_test(folder: Path, path: Path) -> bool:
    return path.is_relative_to(folder / "generic")


def refuse_both_test_keys(entry: Mapping[str, Any], where: str) -> None:
    if entry.get("tests") and entry.get("data_tests"):
        raise DuckdeckError(f"{where} has both tests and data_tests. Put all under data_tests.")


def load_project(
    command_vars: Mapping[str, Any], target_name: str | None, profiles_folder: Path | None
) -> Project:
    raw = read_yaml(Path(PROJECT_FILE))
    if raw.get("name") == PACKAGE and raw.get("on-run-end") == _RECORDING_HOOK:
        del raw["on-run-end"]
    refuse_unsupported(raw, _KEYS, PROJECT_FILE)
    refuse_unsupported(as_mapping(raw.get("flags"), "flags"), _FLAGS, f"{PROJECT_FILE}, flags")
    refuse_both_test_keys(raw, PROJECT_FILE)
    name = raw.get("name")
    if not isinstance(name, str) or not name.isidentifier():
        raise DuckdeckError(
            f"{PROJECT_FILE} needs a `name` of letters, digits and underscores, not {name!r}."
        )

    declared = as_mapping(raw.pop("vars", None), f"{PROJECT_FILE}: vars")
    scoped = declared[name] if isinstance(declared.get(name), dict) else {}
    remember(scoped)
    if name != PACKAGE and isinstance(declared.get(PACKAGE), dict):
        raise DuckdeckError(
            f"{PROJECT_FILE}: vars scoped to the package '{PACKAGE}' are not supported by "
            "duckdeck. Put them directly under `vars`."
        )
    var = Variables(declared | scoped | dict(command_vars))
    context = {"var": CommandVariables(command_vars, var), "env_var": env_var}
    profile_name = flag("PROFILE") or render_values(raw.get("profile"), context, PROJECT_FILE)
    target = load_target(name, profile_name, target_name, profiles_folder, context)
    settings = render_values(raw, context | {"target": target}, PROJECT_FILE)

    project = Project(name, target, var, settings, strictness=read_strictness())
    for word, usual in (("target", "target"), ("log", "logs")):
        if settings.get(f"{word}-path", usual) != usual:
            message = f"{PROJECT_FILE}: dbt deprecates {word}-path. Set DBT_{word.upper()}_PATH."
            project.strictness.check(f"Config{word.title()}PathDeprecation", message)
    _refuse_unsupported_files(project)
    for folder in project.folders("model") if "model-paths" in raw else []:
        if not folder.is_dir():
            console.warn(f"{PROJECT_FILE}: model-paths names '{folder}', which is not a folder.")
    macro_files = [path for _, path in project.files("macro", ".sql")]
    macro_files += [
        path for top, path in project.files("test", ".sql") if is_generic_test(top, path)
    ]
    project.macros = load_macros(macro_files)
    refuse_overrides(project.macros, CALLED_MACROS)
    return project


def _refuse_unsupported_files(project: Project) -> None:
    for name in (".dbtignore", "selectors.yml"):
        if Path(name).is_file():
            raise DuckdeckError(
                f"{name} is not supported by duckdeck. Remove it, or build with dbt."
            )
    for kind in ("snapshot", "analysis", "function"):
        for _, path in project.files(kind, ".sql"):
            raise DuckdeckError(
                f"{path}: {kind} files are not supported by duckdeck. Move it, or build with dbt."
            )
    for path in (Path("packages.yml"), Path("dependencies.yml")):
        listed = read_yaml(path) if path.is_file() else {}
        refuse_unsupported(listed, ("packages",), str(path))
        for package in as_list(listed.get("packages"), f"{path}: packages"):
            if not _is_duckdeck(as_mapping(package, str(path))):
                raise DuckdeckError(
                    f"{path}: packages other than duckdeck are not supported by duckdeck, and "
                    f"this lists {package}. Copy the macros you need into macros/, or use dbt."
                )


def _is_duckdeck(package: dict[str, Any]) -> bool:
    if "local" in package and (file := Path(str(package["local"])) / PROJECT_FILE).is_file():
        return read_yaml(file).get("name") == PACKAGE
    address = package.get("git") or package.get("package") or package.get("local")
    return Path(str(address)).stem == PACKAGE
