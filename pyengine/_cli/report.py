"""`duckdeck report`: hands the report what the runner knows."""

from argparse import Namespace
from contextlib import closing
from functools import partial
from pathlib import Path

from pyengine import _console as console
from pyengine._engines.engine import Engine
from pyengine._errors import DuckdeckError
from pyengine._report.assembly import make_report
from pyengine._report.design import Design
from pyengine._report.disclosure import Guard
from pyengine._report.evidence import Estimated, Evidence, Model
from pyengine._runner.build import artifacts, record
from pyengine._runner.build.connection import connect
from pyengine._runner.compile.compiler import compile_text
from pyengine._runner.compile.relations import relation_of
from pyengine._runner.project.nodes import Manifest, Node
from pyengine._runner.project.settings import Project


def _estimate(database: Engine, relation: str, arguments: dict[str, object]) -> Estimated:
    code, table = "{{ duckdeck.estimate(relation, **arguments) }}", "_duckdeck_report_estimates"
    compiled = compile_text(code, database, relation=relation, arguments=arguments)
    database.keep(table, compiled.sql)
    notices = record.counted(database, map(vars, compiled.notices), compiled.sql, table)
    return Estimated(table, compiled.warnings, notices)


def _model(project: Project, node: Node, entry: record.Entry | None) -> Model:
    parents = [parent.name for parent in node.parents]
    is_edited = entry is not None and artifacts.has_changed(node.path, entry["checksum"])
    return Model(node.name, node.kind, relation_of(project, node), parents, entry, is_edited)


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
    guard, design = Guard(options.min_count, options.dominance), Design.of_options(vars(options))
    with closing(connect(project.target, read_only=True)) as database:
        entries = record.read(project, database)
        models = {
            node.unique_id: _model(project, node, record.entry_of(node, entries))
            for node in manifest.nodes
        }
        shown = [models[node.unique_id] for node in manifest.nodes if node in selected]
        estimate, count = partial(_estimate, database), partial(record.counted, database)
        evidence = Evidence(database, estimate, count, guard, design, models)
        failures = entries.get(record.LAST_BUILD, {}).get("failures", [])
        page, concerns = make_report(project.name, shown, failures, evidence)
    artifacts.write_text(output, page)
    console.say(
        f"Wrote {output.resolve()}, with {console.counted(concerns, 'point')} for attention."
    )
    return 0
