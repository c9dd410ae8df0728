"""`duckdeck report`: hands the report what the runner knows."""

from argparse import Namespace
from contextlib import closing
from pathlib import Path

from pyengine._errors import DuckdeckError
from pyengine._report.assembly import make_report
from pyengine._report.evidence import Evidence, Model
from pyengine._runner import artifacts, console, ledger
from pyengine._runner.compiler import compile_text
from pyengine._runner.connection import connect
from pyengine._runner.nodes import Manifest, Node
from pyengine._runner.project import Project
from pyengine._runner.relations import relation_of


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
    if options.strata and not options.weight:
        raise DuckdeckError("--strata needs --weight.")
    history = ledger.read(project)
    if not any(node.kind == "model" and node.unique_id in history["nodes"] for node in selected):
        raise DuckdeckError(
            f"{project.target_folder}/ has no record of a published build. Run `duckdeck build`."
        )
    models = [
        Model(
            node.name,
            node.kind,
            relation_of(project, node),
            [parent.name for parent in node.parents],
            history["nodes"].get(node.unique_id),
            artifacts.checksum(node.path),
        )
        for node in manifest.nodes
        if node in selected
    ]
    with closing(connect(project.target, read_only=True)) as database:

        def estimate(relation: str, arguments: dict[str, object]) -> str:
            code = "{{ duckdeck.estimate(relation, **arguments) }}"
            return compile_text(code, database, relation=relation, arguments=arguments).sql

        evidence = Evidence(database, estimate, options.min_count, options.weight, options.strata)
        page, concerns = make_report(project.name, models, history, evidence)
    artifacts.write_text(output, page)
    console.say(
        f"Wrote {output.resolve()}, with {console.counted(concerns, 'point')} for attention."
    )
    return 0
