"""Gathers the sections, and writes the page."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.resources import files

import jinja2
import networkx as nx

from pyengine._errors import DuckdeckError
from pyengine._report import areas, build, fits, results
from pyengine._report.design import flag
from pyengine._report.estimates import estimate_section
from pyengine._report.evidence import Call, Evidence, Model, calls_of
from pyengine._report.freshness import check_tables
from pyengine._report.gaps import gaps_section, is_completed
from pyengine._report.imputations import imputation_section
from pyengine._report.parts import Chart, Concern, Section, shown
from pyengine._report.repairs import repair_prefixes, repair_section
from pyengine._report.totals import OptionError

_BY_MACRO: dict[str, tuple[str, Callable[[Evidence, Call], Section]]] = {
    "estimate": ("Estimates", estimate_section),
    "evaluate_imputation": ("Imputation", results.evaluation_section),
    "apply_edits": ("Edits", results.edit_section),
    "prorate": ("Edits", results.prorate_section),
    "imputation_error": ("Fitted models", results.error_section),
    "area_weights": ("Area weights", areas.split_section),
    "compare_areas": ("Area weights", areas.comparison_section),
}
_TURNS = [imputation_section, estimate_section]
# The tables of Python functions are known by their columns.
_BY_COLUMNS: dict[str, tuple[str, Callable[[Evidence, Model], Section]]] = {
    "term estimate variable outcome link": ("Fitted models", fits.coefficient_section),
    "step action deviance df cliques": ("Area weights", areas.search_section),
    "variable wanted reconciled national_gap status": ("Area weights", areas.target_section),
}


@dataclass(frozen=True)
class _Maker:
    model: Model
    chapter: str
    name: str
    make: Callable[[], Section]
    # Of two figures that may not both be shown, that of the earlier turn is.
    turn: tuple[int, int] = (len(_TURNS), 0)


def _makers(evidence: Evidence, model: Model) -> Iterator[_Maker]:
    for call in calls_of(model):
        if call.macro in _BY_MACRO or call.trace.get("imputation"):
            chapter, make = _BY_MACRO.get(call.macro, ("Imputation", imputation_section))
            turn = _TURNS.index(make) if make in _TURNS else len(_TURNS)
            detail = len(call.arguments.get("by", []))
            yield _Maker(model, chapter, call.macro, partial(make, evidence, call), (turn, detail))
    try:
        columns = set(evidence.types(str(model.relation)))
    except DuckdeckError:
        gone = Section(model.name, "", [], [Concern("It is gone.", True)])
        yield _Maker(model, "Build", "table", lambda: gone)
        return
    if is_completed(evidence, model):
        yield _Maker(
            model, "Imputation", "complete", partial(gaps_section, evidence, model), (0, 0)
        )
    for prefix in repair_prefixes(evidence, model):
        make_repair = partial(repair_section, evidence, model, prefix)
        # With the imputations, as later figures must know which values are donors' copies.
        yield _Maker(model, "Edits", "repair", make_repair, (0, 0))
    for marks, (chapter, make_of_table) in _BY_COLUMNS.items():
        if columns >= set(marks.split()):
            yield _Maker(model, chapter, "table", partial(make_of_table, evidence, model))


def _section(maker: _Maker) -> Section:
    if maker.model.is_outdated and maker.chapter != "Build":
        text = "It is not described, as it or a table upstream is not as on record. Build again."
        return Section(
            f"{maker.model.name}: {maker.name}", "out of date", [], [Concern(text, True)]
        )
    try:
        return maker.make()
    except OptionError:
        raise
    except DuckdeckError:
        # The database's message is left out, as it may quote a record.
        text = (
            f"Its {maker.name} could not be examined. Give it a model of its own, and build again."
        )
        return Section(
            f"{maker.model.name}: {maker.name}", "not examined", [], [Concern(text, True)]
        )


def _sections(evidence: Evidence, models: list[Model]) -> dict[str, list[tuple[str, Section]]]:
    """Each model's sections, after their chapters. Parents go first, for their donors."""
    tables = {model.name: model for model in models if model.record and model.kind != "test"}
    order = [n for n in nx.lexicographical_topological_sort(build.graph_of(models)) if n in tables]
    makers = [maker for name in order for maker in _makers(evidence, tables[name])]
    made = {id(maker): _section(maker) for maker in sorted(makers, key=lambda maker: maker.turn)}
    sections = defaultdict(list)
    seen: Counter[str] = Counter()
    for maker in makers:
        section = made[id(maker)]
        seen[section.title] += 1
        if seen[section.title] > 1:
            section.title += f", call {seen[section.title]}"
        sections[maker.model.name].append((maker.chapter, section))
    return sections


def make_report(
    project: str, models: list[Model], failures: list[str], evidence: Evidence
) -> tuple[str, int]:
    """The page, and the number of points for attention on it."""
    if not any(model.kind == "model" and model.record for model in models):
        raise DuckdeckError(
            "The database has no record of a published build. Run `duckdeck build`."
        )
    check_tables(evidence.database, evidence.models)
    chapters: dict[str, list[Section]] = {name: [] for name, _ in _BY_MACRO.values()} | {
        "Build": []
    }
    concerns: list[tuple[str, Section | None, Concern]] = []
    if failures:
        text = f"It failed at {', '.join(failures)}. This page shows the tables that stand."
        concerns.append(("The last build", None, Concern(text, True)))
    if unchecked := [model.name for model in models if model.is_unchecked and not model.changed]:
        text = f"It cannot show that these are unchanged: {', '.join(sorted(unchecked))}."
        concerns.append(("The record", None, Concern(text)))
    by_model = _sections(evidence, models)
    is_all_examined = not any(model.is_outdated for model in models)
    if evidence.design.weighted_by and not evidence.design_was_found and is_all_examined:
        argument, name = evidence.design.columns()[0]
        raise DuckdeckError(f"{flag(argument)}: no imputed table has a column '{name}'.")
    for model in sorted(models, key=lambda model: model.name):
        sections = by_model.get(model.name, []) if model.kind != "test" else []
        first = sections[0][1] if sections else None
        concerns += [(model.name, first, c) for c in build.model_concerns(model, models, evidence)]
        for chapter, section in sections:
            chapters[chapter].append(section)
            said = {concern for name, _, concern in concerns if name == model.name}
            concerns += [(model.name, section, c) for c in section.concerns if c not in said]
    chapters["Build"] += [
        build.test_section(models),
        build.graph_section(models, {name for name, _, _ in concerns}),
        build.repeat_section(models),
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
        dominance=evidence.guard.dominance,
        built=max(model.record["time"] for model in models if model.record)[:16].replace("T", " "),
        plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8"),
    )
    return page, len(concerns)
