"""Reads profiles.yml: which database to build in."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyengine import _console as console
from pyengine._engines.database import IN_MEMORY
from pyengine._engines.warehouses import Attachment
from pyengine._errors import DuckdeckError, did_you_mean, refuse_unsupported
from pyengine._runner.project.yaml_files import as_list, as_mapping, read_yaml
from pyengine._runner.project.yaml_values import render_values
from pyengine._secrets import masked, remember

_COMMON_KEYS = ("type", "schema", "threads", "settings", "external_root")
_TARGET_KEYS = {
    "duckdb": (*_COMMON_KEYS, "path", "database", "extensions", "secrets", "attach"),
    "spark": (*_COMMON_KEYS, "master", "remote"),
}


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
    external_root: str = "."
    extensions: tuple[str, ...] = ()
    secrets: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    attach: tuple[Attachment, ...] = ()
    master: str | None = None
    remote: str | None = field(default=None, repr=False)

    @property
    def place(self) -> str:
        """Where the tables go, in words."""
        where = self.remote or self.master or "its default master"
        return str(masked(f"Spark at {where}")) if self.type == "spark" else self.path

    @property
    def database(self) -> str:
        """The name that DuckDB gives the file, unless that would be ambiguous."""
        if self.type == "spark":
            return "spark_catalog"
        if self.path == IN_MEMORY:
            return "memory"
        name = Path(self.path).name.lstrip(".").split(".")[0]
        return (
            f"{name}_db"
            if name.lower() in ("main", "temp", "system", self.schema.lower())
            else name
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
    # The old place of `flags`. The file may serve other projects, so any harmless key may stay.
    flags = as_mapping(profiles.get("config"), f"{path}, config")
    for key in ("warn_error", "warn_error_options", "indirect_selection"):
        if flags.get(key) and flags[key] != "eager":
            refuse_unsupported([key], (), f"{path}, config")
    name = profile_name or project_name
    remember(profiles.get(name))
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
        return Target(path=f"{project_name}.duckdb", profile_name=name)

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
    remember(output)
    return _target(output, name, chosen, where)


def _target(output: dict[str, Any], profile_name: str, name: str, where: str) -> Target:
    kind = str(output.get("type"))
    if kind not in _TARGET_KEYS:
        raise DuckdeckError(
            f"{where}: type '{kind}' is not supported by duckdeck. Use type: duckdb, and attach "
            "that database, or type: spark."
        )
    refuse_unsupported(output, _TARGET_KEYS[kind], where)
    if "master" in output and "remote" in output:
        raise DuckdeckError(f"{where} has both master and remote. Remove one.")

    def listed(key: str) -> list[Any]:
        return as_list(output.get(key), f"{where}, {key}")

    target = Target(
        path=os.path.expanduser(str(output.get("path", IN_MEMORY))),  # noqa: PTH111
        name=name,
        profile_name=profile_name,
        schema=str(output.get("schema", "main")),
        threads=output.get("threads", 1),
        settings=as_mapping(output.get("settings"), f"{where}, settings"),
        type=kind,
        external_root=str(output.get("external_root", ".")),
        extensions=tuple(
            str(entry.get("name") if isinstance(entry, dict) else entry)
            for entry in listed("extensions")
        ),
        secrets=tuple(as_mapping(entry, f"{where}, secrets") for entry in listed("secrets")),
        attach=tuple(_attachment(entry, f"{where}, attach") for entry in listed("attach")),
        master=output.get("master"),
        remote=output.get("remote"),
    )
    if output.get("database", target.database) != target.database:
        raise DuckdeckError(
            f"{where}: duckdeck builds only in the file at `path`, whose name is "
            f"'{target.database}'. Remove `database`."
        )
    return target


def _attachment(entry: object, where: str) -> Attachment:
    fields = as_mapping(entry, where)
    refuse_unsupported(fields, ("path", "alias", "type", "read_only", "secret", "options"), where)
    options = {k.lower(): v for k, v in as_mapping(fields.get("options"), where).items()}
    fields = {key: options.pop(key) for key in ("type", "read_only") if key in options} | fields
    read_only = str(fields.get("read_only", True)).lower()
    if "path" not in fields or read_only not in ("true", "false"):
        raise DuckdeckError(f"{where}: each entry needs a path, and read_only is true or false.")
    return Attachment(
        os.path.expanduser(str(fields["path"] or "")),  # noqa: PTH111
        fields.get("alias"),
        fields.get("type"),
        read_only == "true",
        options | ({"secret": fields["secret"]} if "secret" in fields else {}),
    )
