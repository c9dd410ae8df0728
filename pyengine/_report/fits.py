"""A section for each table of coefficients."""

import json
from typing import Any

from pyengine._engines.names import quote
from pyengine._report.evidence import Evidence, Model
from pyengine._report.parts import Section, table_of


def _rare_levels(evidence: Evidence, model: Model, variable: str, outcome: str) -> set[str]:
    """The categories that have few records in a table that the model reads."""
    rare: set[str] = set()
    for parent in (str(m.relation) for m in evidence.models.values() if m.name in model.parents):
        columns = evidence.types(parent)
        if variable.lower() in columns:
            records = f"count({quote(outcome) if outcome.lower() in columns else '*'})"
            found = evidence.database.query(
                f"select cast({quote(variable)} as varchar) from {parent} group by 1 "
                f"having {records} between 1 and {evidence.min_count - 1}"
            )
            rare |= {level for (level,) in found.values}
    return rare


def _common_terms(
    evidence: Evidence, model: Model, terms: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """One fit's terms, less those that would give the outcomes of a rare category."""
    hidden: set[str] = set()
    for name, levels in {r["variable"]: r["levels"] for r in terms if r.get("levels")}.items():
        rare = _rare_levels(evidence, model, name, terms[0]["outcome"])
        rare &= set(map(str, json.loads(levels)))
        evidence.rare_terms |= {f"{name}={level}" for level in rare}
        own = {str(row["level"]): row["term"] for row in terms if row["variable"] == name}
        hidden |= {term for level, term in own.items() if level in rare}
        # The level with no term is the one that the intercept and the others are measured from.
        if rare - own.keys():
            hidden |= {"intercept", *own.values()}
    return [row for row in terms if row["term"] not in hidden]


def coefficient_section(evidence: Evidence, model: Model) -> Section:
    source, errors = str(model.relation), ["std_error", "p_value"]
    if "replicate" in evidence.types(source):
        errors = ["bootstrap_std_error", "replicates"]
        term = "filter (where replicate > 0) over (partition by outcome, term)"
        source = f"""(
            select *, stddev(estimate) {term} as bootstrap_std_error, count(*) {term} as replicates
            from {source} qualify replicate = 0
        )"""
    rows = evidence.rows(f"select * from {source} order by outcome, variable nulls first, term")
    section = Section(f"{model.name}: fitted terms")
    for outcome in dict.fromkeys(row["outcome"] for row in rows):
        own = [row for row in rows if row["outcome"] == outcome]
        columns = [name for name in ("term", "estimate", *errors) if name in own[0]]
        common = _common_terms(evidence, model, own)
        note = "The terms of rare categories are hidden." * (len(common) < len(own))
        section.blocks.append(table_of(f"{outcome} ({own[0]['link']})", common, columns, note))
    section.summary = f"{len(section.blocks)} model(s)"
    return section
