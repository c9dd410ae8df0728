"""Reads profiles.yml: which database to build in."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyengine._engines.database import IN_MEMORY, Database
from pyengine._errors import DuckdeckError, did_you_mean, refuse_unsupported
from pyengine._runner import console
from pyengine._runner.templates import render_values
from pyengine._runner.yaml_files import as_mapping, read_yaml

_TARGET_KEYS = ("type", "path", "schema", "threads", "settings")


@dataclass(frozen=True)
class Target:
    """Templates see this as `target`."""

    path: str = IN_MEMORY
    name: str = "dev"
    profile_name: str | None = None
    schema: str = "main"
    # In dbt, how many models run at once. Here one runs at a time, on every core.
    threads: int = 1
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    type: str = "duckdb"

    @property
    def database(self) -> str:
        """The name that DuckDB gives the file, unless that would be ambiguous."""
        if self.path == IN_MEMORY:
            return "memory"
        name = Path(self.path).name.lstrip(".").split(".")[0]
        return (
            f"{name}_db"
            if name.lower() in ("main", "temp", "system", self.schema.lower())
            else name
        )


def connect(target: Target, read_only: bool = False) -> Database:
    # DuckDB 2 cannot make a view over a schema that has the database's name.
    is_renamed = target.database.lower() == f"{target.schema.lower()}_db"
    return Database(
        target.path, target.settings, read_only, target.database if is_renamed else None
    )


def _profiles_file(folder: Path | None) -> Path | None:
    if folder is not None:
        if not (folder / "profiles.yml").is_file():
            raise DuckdeckError(f"There is no profiles.yml in {folder}. Check --profiles-dir.")
        return folder / "profiles.yml"
    places = (Path("profiles.yml"), Path.home() / ".dbt" / "profiles.yml")
    return next((place for place in places if place.is_file()), None)


def load_target(
    project_name: str,
    profile_name: str | None,
    target_name: str | None,
    folder: Path | None,
    context: dict[str, Any],
) -> Target:
    path = _profiles_file(folder)
    profiles = read_yaml(path) if path else {}
    name = profile_name or project_name
    if name not in profiles:
        # The file in the home folder serves other projects too; any other is meant for this one.
        if path and (folder or not path.is_absolute()):
            raise DuckdeckError(
                f"{path} has no profile '{name}'.{did_you_mean(name, profiles)} "
                "Name the right one with `profile:` in dbt_project.yml."
            )
        if target_name not in (None, Target.name):
            raise DuckdeckError(f"--target {target_name} needs a profile '{name}' in profiles.yml.")
        if name != project_name:
            console.warn(
                f"there is no profile '{name}', so the database is {project_name}.duckdb."
                f"{did_you_mean(name, profiles)}"
            )
        return Target(path=f"{project_name}.duckdb")

    where = f"{path}, profile '{name}'"
    profile = as_mapping(profiles[name], where)
    refuse_unsupported(profile, ("target", "outputs"), where)
    outputs = as_mapping(profile.get("outputs"), f"{where}, outputs")
    chosen = str(target_name or render_values(profile.get("target", "default"), context, where))
    if chosen not in outputs:
        raise DuckdeckError(
            f"{where} has no target '{chosen}'.{did_you_mean(chosen, outputs)} "
            f"It has: {', '.join(outputs) or 'none'}."
        )
    output = as_mapping(render_values(outputs[chosen], context, where), where)
    if output.get("type") != "duckdb":
        raise DuckdeckError(
            f"{where}: type '{output.get('type')}' is not supported by duckdeck. Use type: duckdb."
        )
    refuse_unsupported(output, _TARGET_KEYS, where)
    return Target(
        path=os.path.expanduser(str(output.get("path", IN_MEMORY))),  # noqa: PTH111
        name=chosen,
        profile_name=name,
        schema=str(output.get("schema", "main")),
        threads=output.get("threads", 1),
        settings=as_mapping(output.get("settings"), f"{where}, settings"),
    )
