"""Reads target/ledger.json, where version 0.1 kept the record, as entries of today's."""

import json
from typing import Any

from pyengine._runner.project.settings import Project
from pyengine._secrets import masked

_WITH_DONORS = ("hot_deck", "two_stage_impute", "multiple_impute", "apply_rules", "own")
_FILLING = (*_WITH_DONORS, "ratio_impute", "logistic_impute")
_AS_GIVEN = ("id", "recipients", "donors", "min_donors", "scale_by", "weight")


def _description(call: dict[str, Any]) -> dict[str, Any] | None:
    """What the report reads of macros/imputation/description.sql, from the call's arguments."""
    macro = call["arguments"].get("imputation") or call["macro"]
    if macro not in (*_FILLING, "match_donors"):
        return None
    given = call["arguments"].get("setup") or call["arguments"] | (call.get("setup") or {})
    cells, *collapse = given.get("levels") or [given.get("cells"), *(given.get("collapse") or [])]
    impute = given.get("impute") or given.get("rules") or []
    prefix = given.get("prefix") or ""
    return {
        **{key: given.get(key) for key in _AS_GIVEN},
        "macro": macro,
        "impute": [impute] if isinstance(impute, str) else list(impute),
        "cells": [cells] if isinstance(cells, str) else cells or [],
        "collapse": collapse,
        "replaces_observed": macro == "apply_rules" or bool(given.get("recipients")),
        "has_donor_relation": bool(given.get("donor_relation")),
        "variance_methods": ["bootstrap"] if macro == "two_stage_impute" else [],
        "status_column": f"{prefix}imputation_status" if macro in _FILLING else None,
        "donor_column": f"{prefix}donor_id" if macro in _WITH_DONORS else None,
    }


def released_entries(project: Project) -> dict[str, dict[str, Any]]:
    place = masked(f"{project.target.place}: {project.target.schema}")
    try:
        content = json.loads((project.target_folder / "ledger.json").read_text(encoding="utf-8"))
        ledger = content["targets"][place]
        for unique_id, entry in ledger["nodes"].items():
            # Only its rows were counted. If a build stopped while publishing it, none will match.
            rows = -1 if entry.pop("in_doubt", False) else entry["rows"]
            entry["fingerprints"] = (
                {} if unique_id.startswith("test.") else {unique_id: ["", rows, ""]}
            )
            for call in entry["calls"]:
                call["runs" if "setup" in call["arguments"] else "imputation"] = _description(call)
            entry |= ledger["builds"][entry["time"]]
        return {**ledger["nodes"], "last_build": {"failures": ledger["failures"]}}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
