"""Sections for area weights: the graph, the comparison with known totals, and the targets."""

import json
from typing import Any

from pyengine._engines.names import quote
from pyengine._report import charts
from pyengine._report.domains import DOMAIN, REST, Domains
from pyengine._report.evidence import Call, Evidence, Model
from pyengine._report.parts import Concern, Section, Table, table_of

_HIGH_MARD = 0.1
_MOST_POINTS = 2000


def split_section(evidence: Evidence, call: Call) -> Section:
    arguments = call.arguments
    select = f"select distinct cell_level as figure, {call.key} as id"
    levels = evidence.measure.counts(f"{select} from {evidence.table(call)}")
    kept = ["the whole model", *(", ".join(level) or "none" for level in arguments["collapse"])]
    counts = evidence.guard.counts("records", levels, len(kept))
    rows = [row for row in zip(kept, counts, strict=True) if row[1]]
    section = Section(f"{call.model.name}: area_weights", f"{len(arguments['cliques'])} clique(s)")
    if any(arguments["cliques"]):
        section.blocks.append(
            charts.clique_graph("The graph within each area", arguments["cliques"])
        )
    section.blocks.append(
        Table("Cliques", ["variables"], [[", ".join(c)] for c in arguments["cliques"]])
    )
    section.blocks.append(Table("Back-off", ["variables used", "records"], rows))
    return section


def search_section(evidence: Evidence, model: Model) -> Section:
    steps = evidence.rows(f"select * from {model.relation} order by step")
    columns = ["step", "action", "variable_1", "variable_2", "deviance", "df", "change"]
    graph = charts.clique_graph("The graph that was found", json.loads(steps[-1]["cliques"]))
    table = table_of("Steps", steps[1:], columns)
    return Section(f"{model.name}: graph search", f"{len(steps) - 1} steps", [graph, table])


def _safe_areas(evidence: Evidence, call: Call, domains: Domains) -> list[dict[str, Any]]:
    weights, sample = (call.keyed(evidence.step(call, name)) for name in ("_input", "_sample"))
    weights, weight = domains.joined(weights), quote(call.arguments["weight"])
    kept = []
    for name in call.arguments["variables"]:
        parts = evidence.measure.shares(
            f"select w.{DOMAIN} as figure, _duckdeck_key as id, "
            f"cast(w.{weight} as double) * cast(s.{quote(name)} as double) as amount "
            f"from {weights} as w inner join {sample} as s using (_duckdeck_key)"
        )
        rows = [row for row in domains.rows if row["variable"] == name]
        withheld = {REST, *parts.keys() - {row[DOMAIN] for row in rows}}
        shown = evidence.guard.screen_shares(parts, withheld)
        kept += [row for row in rows if row[DOMAIN] in shown]
    return kept


def comparison_section(evidence: Evidence, call: Call) -> Section:
    area, large = call.arguments["area"], f"records >= {evidence.min_count}"
    known = f"(select * from {evidence.table(call)} where relative_difference is not null)"
    domains = Domains(evidence, known, [area], large, _MOST_POINTS)
    rows = _safe_areas(evidence, call, domains)
    note = domains.note(len(rows))
    section = Section(f"{call.model.name}: compare_areas", "estimates against known totals")
    differences, scores = {}, []
    for name in call.arguments["variables"]:
        if own := [row for row in rows if row["variable"] == name]:
            differences[name] = {row[area]: row["relative_difference"] for row in own}
            scores.append((name, len(own), sum(map(abs, differences[name].values())) / len(own)))
            axes = ([row[f"ablog_{side}"] for row in own] for side in ("actual", "estimate"))
            section.blocks.append(charts.diagonal(name, list(differences[name]), *axes))
    section.blocks.insert(
        0, Table("Mean absolute relative difference", ["variable", "areas", "MARD"], scores, note)
    )
    if tiles := charts.tile_map("Estimate less actual", differences):
        section.blocks.insert(0, tiles)
    if poor := [name for name, _, mard in scores if mard > _HIGH_MARD]:
        section.concerns.append(Concern(f"The MARD is over {_HIGH_MARD} for {', '.join(poor)}."))
    return section


def target_section(evidence: Evidence, model: Model) -> Section:
    rows = evidence.rows(
        f"""
        select variable, count(*) as targets, count(*) filter (where status = 'met') as met,
            count(*) filter (where status not in ('met', 'redundant')) as unmet,
            max(national_gap) as national_gap, max(abs(relative_difference)) as worst_error
        from {model.relation} where status is not null group by 1 order by unmet desc, 1
        """
    )
    met, targets = (sum(row[name] for row in rows) for name in ("met", "targets"))
    columns = ["variable", "targets", "met", "unmet", "national_gap", "worst_error"]
    table = table_of("Targets", rows, columns)
    section = Section(f"{model.name}: calibration", f"{met:,} of {targets:,} targets met", [table])
    if unmet := sum(row["unmet"] for row in rows):
        section.concerns.append(Concern(f"{unmet:,} target(s) were not met."))
    return section
