"""Gathers the sections, and writes the page."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from importlib.resources import files
from typing import Any

import jinja2

from pyengine._errors import DuckdeckError
from pyengine._report import areas, build, results
from pyengine._report.evidence import Call, Evidence, Model, calls_of
from pyengine._report.imputations import imputation_section
from pyengine._report.parts import Chart, Concern, Section, shown
from pyengine._report.totals import OptionError

_BY_MACRO: dict[str, tuple[str, Callable[[Evidence, Call], Section]]] = {
    "estimate": ("Estimates", results.estimate_section),
    "hot_deck": ("Imputation", imputation_section),
    "two_stage_impute": ("Imputation", imputation_section),
    "ratio_impute": ("Imputation", imputation_section),
    "logistic_impute": ("Imputation", imputation_section),
    "multiple_impute": ("Imputation", imputation_section),
    "match_donors": ("Imputation", imputation_section),
    "apply_rules": ("Imputation", imputation_section),
    "evaluate_imputation": ("Imputation", results.evaluation_section),
    "apply_edits": ("Edits", results.edit_section),
    "prorate": ("Edits", results.prorate_section),
    "imputation_error": ("Fitted models", results.error_section),
    "area_weights": ("Area weights", areas.split_section),
    "compare_areas": ("Area weights", areas.comparison_section),
}
# The tables of Python functions are known by their columns.
_BY_COLUMNS: dict[str, tuple[str, Callable[[Evidence, Model], Section]]] = {
    "term estimate variable outcome link": ("Fitted models", results.coefficient_section),
    "step action deviance df cliques": ("Area weights", areas.search_section),
    "variable wanted reconciled national_gap status": ("Area weights", areas.target_section),
}


def _makers(evidence: Evidence, model: Model) -> Iterator[tuple[str, str, Callable[[], Section]]]:
    """Each section of a model: its chapter, its name, and what makes it."""
    for call in calls_of(model):
        if call.macro in _BY_MACRO:
            chapter, make = _BY_MACRO[call.macro]
            yield chapter, call.macro, partial(make, evidence, call)
    try:
        columns = set(evidence.types(str(model.relation)))
    except DuckdeckError:
        yield "Build", "table", lambda: Section(model.name, "", [], [Concern("It is gone.", True)])
        return
    for marks, (chapter, make_of_table) in _BY_COLUMNS.items():
        if columns >= set(marks.split()):
            yield chapter, "table", partial(make_of_table, evidence, model)


def _model_sections(evidence: Evidence, model: Model) -> Iterator[tuple[str, Section]]:
    seen: Counter[str] = Counter()
    for chapter, name, make in _makers(evidence, model):
        try:
            section = make()
            seen[section.title] += 1
            if seen[section.title] > 1:
                section.title += f", call {seen[section.title]}"
            yield chapter, section
        except OptionError:
            raise
        except DuckdeckError:
            # The database's message is left out, as it may quote a record.
            text = f"Its {name} could not be examined. Give it a model of its own, and build again."
            yield (
                chapter,
                Section(f"{model.name}: {name}", "not examined", [], [Concern(text, True)]),
            )


def make_report(
    project: str, models: list[Model], history: dict[str, Any], evidence: Evidence
) -> tuple[str, int]:
    """The page, and the number of points for attention on it."""
    chapters: dict[str, list[Section]] = {name: [] for name, _ in _BY_MACRO.values()} | {
        "Build": []
    }
    concerns: list[tuple[str, Section | None, Concern]] = []
    if history["failures"]:
        text = f"It failed at {', '.join(history['failures'])}. This page shows the older tables."
        concerns.append(("The last build", None, Concern(text, True)))
    for model in sorted(models, key=lambda model: model.name):
        is_table = model.record is not None and model.kind != "test"
        sections = list(_model_sections(evidence, model)) if is_table else []
        first = sections[0][1] if sections else None
        concerns += [(model.name, first, c) for c in build.model_concerns(model, models, evidence)]
        for chapter, section in sections:
            repeats = sum(other.title.startswith(section.title) for other in chapters[chapter])
            section.title += f", call {repeats + 1}" if repeats else ""
            chapters[chapter].append(section)
            concerns += [(model.name, section, concern) for concern in section.concerns]
    if evidence.weight and not evidence.weight_was_found:
        raise DuckdeckError(f"--weight: no imputed table has a column '{evidence.weight}'.")
    chapters["Build"] += [
        build.test_section(models),
        build.graph_section(models, {name for name, _, _ in concerns}),
        build.repeat_section(models, history["builds"]),
    ]

    sections_in_order = [section for sections in chapters.values() for section in sections]
    anchors = {id(section): f"s{n}" for n, section in enumerate(sections_in_order)}
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"shown": shown, "anchor": lambda section: anchors[id(section)]}
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = environment.from_string(template).render(
        project=project,
        chapters={name: sections for name, sections in chapters.items() if sections},
        concerns=sorted(concerns, key=lambda entry: not entry[2].is_serious),
        min_count=evidence.min_count,
        built=max(history["builds"])[:16].replace("T", " "),
        plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8"),
    )
    return page, len(concerns)
