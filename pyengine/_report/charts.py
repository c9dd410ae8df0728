"""Figures, as Plotly's JSON. Plotly reads tags in text, so every label is escaped."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from pyengine._report.parts import Chart, shown

BLUE, ORANGE, GREY = "#1f6aa5", "#d9731a", "#8a939c"
_NO_AXIS = {"visible": False, "fixedrange": True}
_TILES = """
    AK .  .  .  .  .  .  .  .  .  ME
    .  .  .  .  .  WI .  .  .  VT NH
    WA ID MT ND MN IL MI .  NY MA .
    OR NV WY SD IA IN OH PA NJ CT RI
    CA UT CO NE MO KY WV VA MD DE .
    .  AZ NM KS AR TN NC SC DC .  .
    .  .  .  OK LA MS AL GA .  .  .
    HI .  .  TX .  .  .  .  FL .  .
"""
_PLACES = {
    code: (x, y)
    for y, line in enumerate(_TILES.strip().splitlines())
    for x, code in enumerate(line.split())
    if code != "."
}
# By FIPS code, from 1.
_FIPS = """
    AL AK . AZ AR CA . CO CT DE DC FL GA . HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH
    NJ NM NY NC ND OH OK OR PA . RI SC SD TN TX UT VT VA . WA WV WI WY
"""


def _texts(labels: Sequence[object]) -> list[str]:
    return [escape(str(label), quote=False) for label in labels]


def bars(
    title: str,
    labels: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    unit: str,
    is_cut: bool = False,
) -> Chart:
    data = [
        {"type": "bar", "name": name, "x": _texts(labels), "y": values, "marker": {"color": colour}}
        for (name, values), colour in zip(series.items(), (BLUE, ORANGE), strict=False)
    ]
    layout = {"xaxis": {"type": "category"}, "yaxis": {"title": {"text": unit}}}
    is_cut |= any(None in values for values in series.values())
    note = "Small bars are hidden, and any that would give them away." * is_cut
    return Chart(title, data, layout | {"showlegend": len(series) > 1}, note)


def intervals(
    title: str, labels: Sequence[str], rows: Sequence[Mapping[str, Any]], note: str
) -> Chart:
    """Each interval as a percentage of its estimate, so that variables share an axis."""
    halves = [100 * (row["ci_upper"] - row["estimate"]) / abs(row["estimate"]) for row in rows]
    naive = [
        half * row["naive_std_error"] / (row["std_error"] or 1)
        for half, row in zip(halves, rows, strict=True)
    ]
    data = [
        {
            **{"type": "bar", "orientation": "h", "name": name, "y": _texts(labels)},
            **{"base": [-half for half in widths], "x": [2 * half for half in widths]},
            **{"marker": {"color": colour}, "width": thickness, "hoverinfo": "skip"},
        }
        for name, widths, colour, thickness in (
            ("reported", halves, ORANGE, 0.6),
            ("as if nothing were imputed", naive, BLUE, 0.25),
        )
    ]
    layout = {
        "barmode": "overlay",
        "height": 130 + 22 * len(rows),
        "xaxis": {"title": {"text": "% of the estimate"}},
        "yaxis": {"type": "category", "autorange": "reversed"},
    }
    return Chart(title, data, layout, note)


def diagonal(title: str, areas: Sequence[object], x: Sequence[float], y: Sequence[float]) -> Chart:
    ends = [min(*x, *y), max(*x, *y)]
    data = [
        {"x": ends, "y": ends, "mode": "lines", "line": {"color": GREY}, "hoverinfo": "skip"},
        {"x": x, "y": y, "text": _texts(areas), "mode": "markers", "marker": {"color": BLUE}},
    ]
    axes = {"xaxis": "actual (ablog)", "yaxis": "estimate (ablog)"}
    layout: dict[str, Any] = {axis: {"title": {"text": text}} for axis, text in axes.items()}
    return Chart(title, data, layout | {"showlegend": False})


def patterns(
    title: str, columns: Sequence[str], rows: Sequence[tuple[int | str, list[bool]]]
) -> Chart:
    """A row for each pattern: its count of records, and whether each column is a gap in it."""
    heatmap = {
        **{"type": "heatmap", "x": _texts(columns), "z": [[*map(int, gaps)] for _, gaps in rows]},
        **{"zmin": 0, "zmax": 1, "colorscale": [[0, "#dfe6ec"], [1, ORANGE]], "xgap": 2, "ygap": 2},
        **{"hoverinfo": "skip", "showscale": False},
    }
    counts = {"tickvals": [*range(len(rows))], "ticktext": [f"{shown(n)} " for n, _ in rows]}
    plain = {"automargin": True, "showgrid": False, "zeroline": False, "fixedrange": True}
    layout = {
        "height": 120 + 22 * len(rows),
        "xaxis": plain | {"type": "category", "side": "top"},
        "yaxis": plain | counts | {"autorange": "reversed", "title": {"text": "records"}},
    }
    note = "Orange was missing. Rare patterns are left out, and counts that would tell of them."
    return Chart(title, [heatmap], layout, note, is_wide=True)


def _state(area: object) -> str:
    text, codes = str(area).upper(), _FIPS.split()
    return codes[int(text) - 1] if text.isdecimal() and 0 < int(text) <= len(codes) else text


def tile_map(title: str, series: Mapping[str, Mapping[object, float]]) -> Chart | None:
    """Relative differences by US state, with a menu of variables; None for other areas."""
    areas = {area for values in series.values() for area in values}
    is_numbered = any(str(area).isdecimal() for area in areas)
    states = {_state(area) for area in areas} & set(_PLACES)
    # Areas that are merely numbered from 1 also have the numbers that FIPS skips.
    if (
        len(states) < 0.9 * len(areas)
        or not states
        or (is_numbered and (len(states) < 40 or "." in map(_state, areas)))
    ):
        return None
    data: list[dict[str, Any]] = []
    for values in series.values():
        by_state = {_state(area): 100 * value for area, value in values.items()}
        grid: list[list[float | None]] = [[None] * 11 for _ in range(8)]
        labels = [[""] * 11 for _ in range(8)]
        for code, (x, y) in _PLACES.items():
            grid[y][x] = by_state.get(code)
            labels[y][x] = code + (f"<br>{by_state[code]:+z.0f}%" if code in by_state else "")
        data.append(
            {
                **{"type": "heatmap", "z": grid, "text": labels, "texttemplate": "%{text}"},
                **{"zmin": -25, "zmax": 25, "xgap": 3, "ygap": 3, "visible": not data},
                "colorscale": [[0, BLUE], [0.5, "#eef0f2"], [1, ORANGE]],
                **{"hoverinfo": "skip", "showscale": False},
            }
        )
    buttons = [
        {
            "label": label,
            "method": "restyle",
            "args": ["visible", [n == k for k in range(len(data))]],
        }
        for n, label in enumerate(_texts(list(series)))
    ]
    layout = {
        **{"height": 440, "xaxis": _NO_AXIS},
        "yaxis": _NO_AXIS | {"autorange": "reversed", "scaleanchor": "x"},
        "updatemenus": [{"buttons": buttons, "x": 0, "xanchor": "left", "y": 1.12}],
    }
    return Chart(title, data, layout, is_wide=True)


def network(
    title: str,
    places: Mapping[str, tuple[float, float]],
    edges: Sequence[tuple[str, str]],
    marked: set[str],
    height: int,
) -> Chart:
    lines = [[end for a, b in edges for end in (places[a][k], places[b][k], None)] for k in (0, 1)]
    x, y = zip(*places.values(), strict=True)
    data: list[dict[str, Any]] = [
        {"x": lines[0], "y": lines[1], "mode": "lines", "line": {"color": "#c9cfd6", "width": 1}},
        {
            **{"x": x, "y": y, "text": _texts(list(places)), "mode": "markers+text"},
            **{"textposition": "top center", "textfont": {"size": 10}, "cliponaxis": False},
            "marker": {"size": 9, "color": [ORANGE if name in marked else BLUE for name in places]},
        },
    ]
    layout = {"xaxis": _NO_AXIS, "yaxis": _NO_AXIS, "height": height, "showlegend": False}
    margin = {"margin": {"l": 60, "r": 60, "t": 20, "b": 10}, "hovermode": False}
    return Chart(title, data, layout | margin, is_wide=True)


def clique_graph(title: str, cliques: Sequence[Sequence[str]]) -> Chart:
    names = list(dict.fromkeys(name for clique in cliques for name in clique))
    turn = 2 * math.pi / len(names)
    places = {name: (math.sin(n * turn), math.cos(n * turn)) for n, name in enumerate(names)}
    edges = {(a, b) for clique in cliques for a in clique for b in clique if a < b}
    return network(title, places, sorted(edges), set(), 360)
