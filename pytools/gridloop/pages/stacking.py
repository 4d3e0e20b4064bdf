"""Several charts as one figure, and the choice of a result's charts by name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from gridloop.errors import InputError, did_you_mean
from gridloop.pages.chart import Chart
from gridloop.pages.layout import with_domains

_AXIS = re.compile(r"([xy])axis(\d*)")
_REFERENCE = re.compile(r"([xy])(\d*)( domain)?")
_REFERRING = ("xaxis", "yaxis", "xref", "yref", "anchor", "matches", "scaleanchor", "overlaying")
# Pixels above a chart's panels, for its heading, and below them, for the axis.
_HEADING, _FOOT, _MARGINS = 28, 56, 84


def chosen(names: Sequence[str], known: Iterable[str], noun: str) -> list[str]:
    """The `names` that a user asked to plot, or without any all that are `known`."""
    known = list(known)
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"plot: give each {noun} as a name of its own, not as {type(name).__name__}.")
        if name not in known:
            raise InputError(f'plot: there is no {noun} "{name}".{did_you_mean(name, known)}')
    return list(dict.fromkeys(names)) or known


def stacked(charts: Iterable[Chart]) -> Chart:
    """Charts above each other, each with its title and its own legend."""
    charts = list(charts)
    if not charts:
        raise InputError("plot: this result holds nothing to draw.")
    if len(charts) == 1:
        return charts[0]
    height = sum(chart.height - _MARGINS + _HEADING + chart.legend_height + _FOOT for chart in charts) - _FOOT
    traces: list[Mapping[str, Any]] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": [], "showlegend": True, "margin": {"t": 12}}
    top, count = 1.0, 0
    for index, chart in enumerate(charts):
        top -= (_HEADING + chart.legend_height) / height
        size = (chart.height - _MARGINS) / height
        part = _moved(chart, index, count, top, size)
        traces += part.traces
        for key, value in part.layout.items():
            layout[key] = layout[key] + value if key in ("annotations", "shapes") else layout.get(key, value)
        count = max(int(found[2] or 1) for key in layout if (found := _AXIS.fullmatch(key)))
        top -= size + _FOOT / height
    return Chart(traces, layout, height=height + 60)


def _moved(chart: Chart, index: int, count: int, top: float, size: float) -> Chart:
    """The `index`-th chart, with axes numbered after `count` others. It takes `size` of the height."""

    def level(y: float) -> float:
        return max(0, top - (1 - y) * size)

    def shifted(number: str) -> str:
        return str(int(number or 1) + count) if count else number

    def renamed(item: Mapping[str, Any]) -> dict[str, Any]:
        item = dict(item)
        for key in _REFERRING:
            if found := _REFERENCE.fullmatch(item.get(key) or ""):
                item[key] = found[1] + shifted(found[2]) + (found[3] or "")
        if item.get("yref") == "paper":
            item |= {key: level(item[key]) for key in ("y", "y0", "y1") if key in item}
        return item | ({"coloraxis": f"coloraxis{own}"} if "coloraxis" in item else {})

    own, given = index + 1 if index else "", {"xaxis": {}, "yaxis": {}, **with_domains(chart.layout)}
    layout = {key: [renamed(item) for item in given.get(key, ())] for key in ("annotations", "shapes")}
    parts: dict[str, Any] = {"hovermode": given.get("hovermode", "closest")}
    for key, axis in given.items():
        if found := _AXIS.fullmatch(key):
            axis = renamed({"anchor": "y" if found[1] == "x" else "x", **axis})
            if found[1] == "y":
                axis["domain"] = [level(end) for end in axis.get("domain", (0, 1))]
            parts[f"{found[1]}axis{shifted(found[2])}"] = axis
    if scale := given.get("coloraxis"):
        place = {"y": level(0.5), "len": level(1) - level(0)}
        parts[f"coloraxis{own}"] = scale | {"colorbar": scale.get("colorbar", {}) | place}
    parts[f"legend{own}"] = {"orientation": "h", "x": 0, "y": level(1), "yanchor": "bottom"}
    if chart.title:
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": level(1), "yshift": chart.legend_height}
        heading = {"text": Markup("<b>{}</b>").format(chart.title), "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append({"name": "title", "showarrow": False, **corner, **heading})
    traces = [
        renamed({"xaxis": "x", "yaxis": "y", **trace})
        | {"legend": f"legend{own}"}
        | ({"legendgroup": f"{index} {trace['legendgroup']}"} if trace.get("legendgroup") else {})
        | ({} if given.get("showlegend", len(chart.traces) > 1) else {"showlegend": False})
        for trace in chart.traces
    ]
    return replace(chart, traces=traces, layout=layout | parts)
