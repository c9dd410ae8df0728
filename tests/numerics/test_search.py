import json
from itertools import combinations, product

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from harness import proportional_fit

from pyengine import search_graph

NAMES = list("abcde")


def table(seed, size):
    """Counts from a cycle of dependences, which no decomposable graph holds exactly."""
    rng = np.random.default_rng(seed)
    shape = (2, 3, 2, 3, 2)
    logs = np.zeros(shape)
    for pair in [(0, 1), (1, 2), (2, 3), (0, 3), (3, 4)]:
        logs = logs + rng.normal(0, 0.7, [n if k in pair else 1 for k, n in enumerate(shape)])
    counts = rng.multinomial(size, np.exp(logs).ravel() / np.exp(logs).sum()).reshape(shape)
    frame = pd.DataFrame(product(*map(range, shape)), columns=NAMES).assign(n=counts.ravel())
    return counts, frame


def deviance(counts, graph):
    fitted = proportional_fit(counts, [list(map(NAMES.index, c)) for c in nx.find_cliques(graph)])
    return 2 * np.sum(counts[counts > 0] * np.log(counts[counts > 0] / fitted[counts > 0]))


def changes(counts, frame, graph, action, penalty):
    """Every move, scored by fitting both whole models."""
    found = {}
    for edge in combinations(NAMES, 2):
        other = graph.copy()
        (other.remove_edge if graph.has_edge(*edge) else other.add_edge)(*edge)
        if graph.has_edge(*edge) == (action == "remove") and nx.is_chordal(other):
            given = ["all", *nx.common_neighbors(graph, *edge)]
            lines = frame[frame.n > 0].assign(all=1).groupby(given)[list(edge)].nunique()
            df = (lines - 1).prod(axis=1).sum() * (1 if action == "add" else -1)
            found[edge] = deviance(counts, other) - deviance(counts, graph) + penalty * df
    return found


def graph_of(cliques):
    graph = nx.empty_graph(NAMES)
    graph.add_edges_from(pair for clique in cliques for pair in combinations(clique, 2))
    return graph


@pytest.mark.parametrize(
    ("seed", "size", "start", "direction", "penalty"),
    [
        (1, 2000, "independence", "both", 2),
        (2, 150, "independence", "forward", 2),
        (3, 150, "saturated", "both", "aic"),
        (4, 2000, "saturated", "backward", "bic"),
        (5, 400, "saturated", "both", "bic"),
    ],
)
def test_each_step_is_the_brute_force_choice(seed, size, start, direction, penalty):
    counts, frame = table(seed, size)
    result = search_graph(frame, NAMES, "n", start, direction, penalty)
    penalty = np.log(size) if penalty == "bic" else 2
    graphs = [graph_of(json.loads(cliques)) for cliques in result.steps.cliques]
    assert len(graphs) > 2
    for graph, step in zip(graphs, result.steps[1:].itertuples(), strict=False):
        scores = changes(counts, frame, graph, step.action, penalty)
        assert step.change == pytest.approx(min(scores.values()), abs=1e-5)
        assert step.change == pytest.approx(scores[step.variable_1, step.variable_2], abs=1e-5)
    assert nx.utils.graphs_equal(graphs[-1], graph_of(result.cliques))
    actions = {"forward": ["add"], "backward": ["remove"], "both": ["add", "remove"]}
    for action in actions[direction]:
        assert min(changes(counts, frame, graphs[-1], action, penalty).values(), default=0) > -1e-6


def test_records_in_the_database_give_what_their_counts_do():
    _, frame = table(6, 900)
    records = duckdb.sql("select * replace (nullif(b, 0) as b) from frame, range(n)")
    found, expected = search_graph(records, NAMES[::-1]), search_graph(frame, NAMES, "n")
    pd.testing.assert_frame_equal(found.steps, expected.steps)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": ["a", "z"]}, "no column 'z'"),
        ({"variables": ["a", "a"]}, "once each"),
        ({"variables": list(map(str, range(41)))}, "at most 40"),
        ({"direction": "backward"}, "No backward step"),
        ({"penalty": -1}, "penalty must be"),
        ({"count": "minus"}, "negative or not a number in 1,999"),
        ({"variables": ["a", "minus"]}, "2,000 categories"),
    ],
)
def test_refusals(options, message):
    frame = pd.DataFrame({"a": 1, "b": 2, "minus": -np.arange(2000)})
    with pytest.raises(ValueError, match=message):
        search_graph(frame, **{"variables": ["a", "b"]} | options)
