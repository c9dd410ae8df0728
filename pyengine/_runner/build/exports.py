"""Models with materialized='external': tables that are also written to a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from pyengine._engines.engine import Engine
from pyengine._engines.staging import Staging
from pyengine._engines.warehouses import option_list
from pyengine._errors import DuckdeckError, SqlError, refuse_unsupported
from pyengine._files.formats import COPY_ENDINGS, copy_options, ending_of
from pyengine._runner.build.drafts import finish
from pyengine._runner.compile.file_sources import files_at, location_of, would_read
from pyengine._runner.compile.relations import relation_of
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project
from pyengine._runner.project.yaml_files import as_mapping

_OPTIONS = (
    *("codec", "compression", "compression_level", "row_group_size"),
    *("header", "delimiter", "quote", "escape", "nullstr", "dateformat", "timestampformat"),
)


@dataclass(frozen=True)
class Export:
    node: Node
    path: Path
    options: str

    @property
    def draft(self) -> Path:
        return self.path.with_name(f".duckdeck-draft.{self.path.name}")


def _export_of(project: Project, node: Node) -> Export:
    config = node.config
    default = f"{relation_of(project, node).name}.{config.get('format', 'parquet')}"
    location = str(config.get("location", f"{project.target.external_root}/{default}"))
    path = Path(location)
    usual = copy_options(path)
    if "://" in location or path.is_dir() or ending_of(path) not in COPY_ENDINGS:
        raise DuckdeckError(
            f"In {node}: location must be a file on this machine whose name ends in "
            f"{', '.join(COPY_ENDINGS)}, not {location}."
        )
    if config.get("format", usual["format"]) != usual["format"]:
        raise DuckdeckError(f"In {node}: {path} is no name for a {config['format']} file.")
    given = {k.lower(): v for k, v in as_mapping(config.get("options"), "options").items()}
    refuse_unsupported(given, _OPTIONS, f"In {node}, options")
    if "delimiter" in config.keys() & usual.keys():
        usual["delimiter"] = config["delimiter"]
    return Export(node, path, option_list(usual | given))


def _locations(project: Project, manifest: Manifest) -> dict[Node, str]:
    return {
        node: location_of(node, relation_of(project, node))
        for node in manifest.nodes + manifest.disabled
        if "external_location" in node.config
    }


def input_files(project: Project, manifest: Manifest) -> dict[Path, Node]:
    """The files that no command may replace or delete, with the node of each."""
    owners = {node.path.resolve(): node for node in manifest.nodes + manifest.disabled}
    for source, location in _locations(project, manifest).items():
        owners |= {path.resolve(): source for path in files_at(location)}
    return owners


def plan_exports(project: Project, manifest: Manifest, selected: list[Node]) -> list[Export]:
    """The selected models' files. None may be an input, or another model's."""
    exports = [_export_of(project, n) for n in manifest.nodes if n.materialized == "external"]
    if not exports:
        return []
    owners, locations = input_files(project, manifest), _locations(project, manifest)
    for export in exports:
        if (owner := owners.setdefault(export.path.resolve(), export.node)) is not export.node:
            raise DuckdeckError(
                f"{export.node} would overwrite {export.path}, the file of {owner}. "
                "Give it another location."
            )
        for source, location in locations.items():
            if would_read(location, export.path):
                raise DuckdeckError(
                    f"{export.node} would write {export.path} among the files of {source}. "
                    "Give it another location."
                )
    return [export for export in exports if export.node in selected]


@contextmanager
def exported(
    project: Project, database: Engine, staging: Staging, exports: list[Export]
) -> Iterator[None]:
    """Writes drafts, and gives them their names if the block succeeds."""
    try:
        for export in exports:
            rows = f"select * from {staging.current(relation_of(project, export.node))}"
            try:
                export.path.parent.mkdir(parents=True, exist_ok=True)
                # DuckDB would write a second draft beside one that a killed build left.
                export.draft.unlink(missing_ok=True)
                database.export(rows, export.draft, export.options)
                finish(export.draft, export.path)
            except (OSError, SqlError) as error:
                raise DuckdeckError(
                    f"Cannot write {export.path}, so nothing was published.\n{error}"
                ) from None
        yield
        for export in exports:
            try:
                export.draft.replace(export.path)
            except OSError as error:
                raise DuckdeckError(
                    f"The tables are published, but {export.path} is still the old file: "
                    f"{error.strerror}. Close the program that has it open, and build again."
                ) from None
    finally:
        for export in exports:
            if export.draft.is_file():
                export.draft.unlink()
