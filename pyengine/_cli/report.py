"""`duckdeck report`: hands the report what the runner knows."""

from argparse import Namespace
from contextlib import closing
from dataclasses import asdict
from functools import partial
from pathlib import Path

from pyengine import _console as console
from pyengine._engines.engine import Engine
from pyengine._errors import DuckdeckError
from pyengine._report.assembly import make_report
from pyengine._report.design import Design
from pyengine._report.disclosure import Guard
from pyengine._report.evidence import Estimated, Evidence, Model
from pyengine._report.totals import flag
from pyengine._runner.build import artifacts, ledger
from pyengine._runner.build.connection import connect
from pyengine._runner.compile.compiler import compile_text
from pyengine._runner.compile.notices import count_notices
from pyengine._runner.compile.relations import relation_of
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project


def _design(options: Namespace) -> Design:
    design = Design.of(vars(options))
    for name, value in asdict(design).items():
        if value is not None and not value:
            raise DuckdeckError(f"{flag(name)} needs a column's name.")
        if value and not design.weighted_by:
            raise DuckdeckError(f"{flag(name)} needs --weight or --population-size.")
    return design


def _estimate(database: Engine, relation: str, arguments: dict[str, object]) -> Estimated:
    code, table = "{{ duckdeck.estimate(relation, **arguments) }}", "_duckdeck_report_estimates"
    compiled = compile_text(code, database, relation=relation, arguments=arguments)
    database.keep(table, compiled.sql)
    notices = count_notices(database, compiled.notices, compiled.sql, table)
    return Estimated(table, compiled.warnings, [ledger.notice_entry(n) for n in notices])


def report(
    project: Project,
    manifest: Manifest,
    selected: list[Node],
    output: Path | None,
    options: Namespace,
) -> int:
    output = output or project.target_folder / "report.html"
    if output.suffix.lower() not in (".html", ".htm"):
        raise DuckdeckError(f"The report is a web page, so {output.name} must end in .html.")
    if options.min_count < 2:
        raise DuckdeckError("--min-count must be 2 or more, or a cell could be one record.")
    if not 0 <= options.dominance <= 100:
        raise DuckdeckError("--dominance must be a percentage from 0 to 100.")
    design = _design(options)
    history = ledger.read(project)
    if not any(node.kind == "model" and node.unique_id in history["nodes"] for node in selected):
        raise DuckdeckError(
            f"{project.target_folder}/ has no record of a published build. Run `duckdeck build`."
        )
    models = {
        node.unique_id: Model(
            node.name,
            node.kind,
            relation_of(project, node),
            [parent.name for parent in node.parents],
            history["nodes"].get(node.unique_id),
            artifacts.checksum(node.path),
        )
        for node in manifest.nodes
    }
    shown = [models[node.unique_id] for node in manifest.nodes if node in selected]
    guard = Guard(options.min_count, options.dominance)
    with closing(connect(project.target, read_only=True)) as database:
        estimate = partial(_estimate, database)
        evidence = Evidence(database, estimate, guard, design, list(models.values()))
        page, concerns = make_report(project.name, shown, history, evidence)
    artifacts.write_text(output, page)
    console.say(
        f"Wrote {output.resolve()}, with {console.counted(concerns, 'point')} for attention."
    )
    return 0
