"""Sections on the build itself: its state, its tests, its graph, and how to repeat it."""

import json
from typing import Any

import networkx as nx

from pyengine._report import charts
from pyengine._report.evidence import Evidence, Model, calls_of
from pyengine._report.gaps import has_imputed_columns
from pyengine._report.parts import Concern, Section, Table


def graph_of(models: list[Model]) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(model.name for model in models if model.kind != "test")
    edges = [(parent, model.name) for model in models for parent in model.parents]
    graph.add_edges_from((a, b) for a, b in edges if a != b and a in graph and b in graph)
    return graph


def notice_concerns(evidence: Evidence, notices: list[Any]) -> list[Concern]:
    """A notice has a count, a message and, unless it counts rows, its unit."""
    found = []
    for count, message, *unit in notices:
        # So many values may be those of a few records.
        text = "some" if count is None or unit else evidence.guard.loose_count_text(count)
        noun = unit[0] if unit else "row"
        found.append(Concern(f"{text.capitalize()} {noun}s {message}.", is_serious=not unit))
    return found


def _told_by_macros(model: Model, record: dict[str, Any], evidence: Evidence) -> list[Concern]:
    found = []
    for text in record["warnings"]:
        for term in evidence.rare_terms:
            text = text.replace(f"'{term}'", "a rare category")
        found.append(Concern(text))
    counted = evidence.count(record.get("notice_requests", []), record["sql"], model.relation)
    return found + notice_concerns(evidence, record["notices"] + counted)


def model_concerns(model: Model, models: list[Model], evidence: Evidence) -> list[Concern]:
    if model.kind == "source":
        return []
    if model.record is None:
        return [
            Concern("It has not been run." if model.kind == "test" else "It has not been built.")
        ]
    record = model.record
    found = [] if model.is_outdated else _told_by_macros(model, record, evidence)
    if record["status"] in ("fail", "warn"):
        count = evidence.guard.loose_count_text(record["rows"])
        text = f"{count.capitalize()} rows failed this test."
        found.append(Concern(text, record["status"] == "fail"))
    elif record["status"] in ("error", "skipped"):
        found.append(Concern("This test could not be run.", True))
    if model.name in model.changed:
        found.append(Concern("It has changed since it went on record. Build it again.", True))
    elif model.changed:
        text = f"It may be built from other rows of {', '.join(model.changed)}. Build it again."
        found.append(Concern(text, True))
    if model.is_edited:
        found.append(Concern("Its file has changed since. Build it again.", True))
    built = {other.name: other for other in models if other.record and other.kind != "test"}
    newer = [
        n for n in model.parents if n in built and (built[n].record or {})["time"] > record["time"]
    ]
    if newer := [name for name in newer if name not in model.changed]:
        found.append(Concern(f"It is older than {', '.join(newer)}. Build it again.", True))
    if {c.arguments["variance"] for c in calls_of(model) if c.macro == "estimate"} - {"rubin"}:
        above = {model.name, *nx.ancestors(graph_of(models), model.name)} & set(built)
        is_filled = any(call.fills for name in above for call in calls_of(built[name]))
        if is_filled or any(has_imputed_columns(evidence, built[name]) for name in above):
            found.append(Concern("Its standard errors leave out an imputation upstream.", True))
    return found


def test_section(models: list[Model]) -> Section:
    rows = [
        [model.name, (model.record or {}).get("status", "not run")]
        for model in models
        if model.kind == "test"
    ]
    passed = sum(status == "pass" for _, status in rows)
    rows.sort(key=lambda row: row[1] == "pass")
    return Section(
        "Tests", f"{passed} of {len(rows)} passed", [Table("Results", ["test", "status"], rows)]
    )


def graph_section(models: list[Model], marked: set[str]) -> Section:
    graph = graph_of(models)
    section = Section("Model graph", f"{len(graph)} tables; orange ones need attention")
    for names in sorted(nx.weakly_connected_components(graph), key=min):
        part = graph.subgraph(names)
        layers = [sorted(layer) for layer in nx.topological_generations(part)]
        places = {
            # Neighbours are staggered, so that long names do not run into each other.
            name: ((n + 0.5) / len(layer), -depth - 0.35 * (n % 2))
            for depth, layer in enumerate(layers)
            for n, name in enumerate(layer)
        }
        edges, height = sorted(part.edges), 60 + 55 * len(layers)
        section.blocks.append(charts.network(f"To {layers[-1][0]}", places, edges, marked, height))
    return section


def repeat_section(models: list[Model]) -> Section:
    section = Section("Repeating the build", "the same files, inputs and vars give the same tables")
    built = [(m, m.record) for m in models if m.record and m.kind != "test" and not m.changed]
    for time, build in sorted({record["time"]: record for _, record in built}.items()):
        rows = [*build["versions"].items()]
        rows += [(f"var {k}", json.dumps(v)) for k, v in sorted(build["vars"].items())]
        section.blocks.append(Table(f"Build of {time[:19]} UTC", ["setting", "value"], rows))
    seeds = {
        model.name: sorted(
            {str(c.arguments["seed"]) for c in calls_of(model) if "seed" in c.arguments}
        )
        for model, _ in built
    }
    files = [
        [
            model.name,
            record["time"][:19],
            ", ".join(seeds[model.name]),
            (record["checksum"] or "")[:16],
        ]
        for model, record in built
    ]
    sources = ", ".join(model.name for model in models if model.kind == "source")
    note = f"Sources have no checksum, so keep a copy of each: {sources}." * bool(sources)
    section.blocks.append(
        Table("Files", ["model", "built", "seeds", "SHA-256 begins"], files, note)
    )
    return section
