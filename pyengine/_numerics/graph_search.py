"""A greedy search over decomposable graphs, one edge at a time."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import pandas as pd

from pyengine._errors import DataError
from pyengine._numerics.columns import as_names
from pyengine._numerics.contingency import ContingencyTable

_MOST_VARIABLES = 40
_PHASES = {"forward": ["add"], "backward": ["remove"], "both": ["add", "remove"]}
# Changes that differ by no more than rounding are ties, which go to the first edge by name.
_DECIMALS = 6


@dataclass(frozen=True)
class SearchResult:
    cliques: list[list[str]]
    steps: pd.DataFrame


class _Move(NamedTuple):
    change: float
    edge: tuple[str, str]
    given: tuple[str, ...]
    deviance: float
    df: int


def _cliques(graph: nx.Graph) -> list[list[str]]:
    return sorted(sorted(clique) for clique in nx.find_cliques(graph))


def _keeps_decomposable(graph: nx.Graph, edge: tuple[str, str], given: Sequence[str]) -> bool:
    """`given` holds the common neighbours of the edge's ends."""
    if graph.has_edge(*edge):
        return all(graph.has_edge(*pair) for pair in combinations(given, 2))
    return not nx.has_path(nx.restricted_view(graph, given, []), *edge)


def _gains(
    graph: nx.Graph, table: ContingencyTable, action: str, penalty: float
) -> Iterator[_Move]:
    for edge in combinations(sorted(graph), 2):
        given = tuple(sorted(nx.common_neighbors(graph, *edge)))
        is_candidate = graph.has_edge(*edge) == (action == "remove")
        if is_candidate and _keeps_decomposable(graph, edge, given):
            deviance, df = table.independence(edge, given)
            change = (penalty * df - deviance) * (1 if action == "add" else -1)
            if round(change, _DECIMALS) < 0:
                yield _Move(round(change, _DECIMALS), edge, given, deviance, df)


def _search(
    graph: nx.Graph, table: ContingencyTable, phases: list[str], penalty: float
) -> Iterator[dict[str, object]]:
    """Changes the graph in place, and yields each step."""
    # With df for sparse tables the changes need not add up to one criterion, so a search could
    # go round for ever. It never returns to a graph.
    edges = frozenset(edge for edge in combinations(sorted(graph), 2) if graph.has_edge(*edge))
    visited = {edges}
    seen = 0
    while seen < len(visited):
        seen = len(visited)
        for action in phases:
            while moves := [
                move
                for move in _gains(graph, table, action, penalty)
                if edges ^ {move.edge} not in visited
            ]:
                best = min(moves)
                (graph.add_edge if action == "add" else graph.remove_edge)(*best.edge)
                edges ^= {best.edge}
                visited.add(edges)
                yield {
                    "action": action,
                    "variable_1": best.edge[0],
                    "variable_2": best.edge[1],
                    "given": json.dumps(best.given),
                    "deviance": best.deviance,
                    "df": best.df,
                    "change": best.change,
                    "cliques": json.dumps(_cliques(graph)),
                }


def _penalty(penalty: float | str, total: float) -> float:
    if isinstance(penalty, str) and penalty.lower() in ("aic", "bic"):
        return 2.0 if penalty.lower() == "aic" else math.log(total)
    if not isinstance(penalty, Real) or not 0 <= penalty < math.inf:
        raise DataError(f"penalty must be 'aic', 'bic' or a number, 0 or more, not {penalty!r}.")
    return float(penalty)


def search_graph(
    data: Any,
    variables: Sequence[str],
    count: str | None = None,
    start: str = "independence",
    direction: str = "both",
    penalty: float | str = 2,
) -> SearchResult:
    """Find a decomposable model of categorical `variables`. See docs/state_weights.md."""
    names = sorted(as_names(variables))
    if not names or len(set(names)) < len(names) or count in names:
        raise DataError("variables must name one or more columns, once each, and not the count.")
    if len(names) > _MOST_VARIABLES:
        raise DataError(
            f"A search takes at most {_MOST_VARIABLES} variables, not {len(names)}. "
            "Leave out those that say least about the area."
        )
    if start not in ("independence", "saturated"):
        raise DataError(f"start must be 'independence' or 'saturated', not {start!r}.")
    if direction not in _PHASES:
        raise DataError(f"direction must be 'forward', 'backward' or 'both', not {direction!r}.")
    if (start, direction) in (("independence", "backward"), ("saturated", "forward")):
        raise DataError(f"No {direction} step leads from start='{start}'. Change one of the two.")

    table = ContingencyTable(data, names, count)
    if table.total <= 1:
        raise DataError(f"The counts add up to {table.total:g}. Give counts, not proportions.")
    graph = nx.complete_graph(names) if start == "saturated" else nx.empty_graph(names)
    first = {"action": "start", "cliques": json.dumps(_cliques(graph))}
    taken = _search(graph, table, _PHASES[direction], _penalty(penalty, table.total))
    types = dict.fromkeys(["action", "variable_1", "variable_2", "given"], "string")
    types |= {"deviance": "Float64", "df": "Int64", "change": "Float64", "cliques": "string"}
    steps = pd.DataFrame([first, *taken], columns=list(types)).astype(types)
    return SearchResult(_cliques(graph), steps.rename_axis("step").reset_index())
