"""Colours, and signals over time in stacked panels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike, NDArray

from gridloop.pages.chart import Chart
from gridloop.pages.layout import COLOURS as COLOURS
from gridloop.pages.layout import INK as INK

GREY, GREEN, RED = "#8793a0", "#1a7f4b", "#c0322b"
POINTS = 4000

_LEGEND_LIMIT, _LONGEST_LABEL = 24, 18


def colour(index: int) -> str:
    """The colour of the `index`-th curve."""
    return COLOURS[index % len(COLOURS)]


def darker(shade: str) -> str:
    """A colour for a dashed line that must show where it lies on a solid one of colour `shade`."""
    return "#" + bytes(level // 2 for level in bytes.fromhex(shade[1:])).hex()


def translucent(shade: str, opacity: float) -> str:
    """A colour for an area."""
    return "rgba({},{},{},{})".format(*bytes.fromhex(shade[1:]), opacity)


def axis_title(quantity: str, unit: str) -> str:
    """Such as "grid.f (Hz)". A dash stands for a pure number."""
    unit = {"1": "–", "degC": "°C"}.get(unit, unit)
    return f"{quantity} ({unit})".lstrip() if unit and (quantity or unit == "–") else quantity or unit


def thin(
    time: NDArray[np.float64], values: NDArray[np.float64], points: int = POINTS
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """At most about `points` samples: both ends, and the lowest and highest of each stretch between."""
    if len(time) <= points:
        return time, values
    size = -(-len(time) // max(1, points // 2))
    stretches = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    gaps, starts = np.isnan(stretches), np.arange(len(stretches)) * size
    lowest = np.where(gaps, np.inf, stretches).argmin(axis=1)
    highest = np.where(gaps, -np.inf, stretches).argmax(axis=1)
    kept = np.zeros(len(time), dtype=bool)
    kept[[0, -1]] = kept[starts + lowest] = kept[starts + highest] = True
    return time[kept], values[kept]


@dataclass(frozen=True, eq=False)
class Curve:
    """One line. Curves of one `name` share a legend entry; `held` draws a staircase.

    With `lower`, the curve is the shaded band between that and `values`.
    """

    name: str
    time: ArrayLike
    values: ArrayLike
    colour: str = COLOURS[0]
    dashed: bool = False
    held: bool = False
    lower: ArrayLike | None = None


@dataclass(frozen=True)
class Panel:
    """Curves on one vertical axis, which names their `quantity` and `unit`, with dotted lines at `limits`."""

    curves: Sequence[Curve]
    unit: str = ""
    title: str = ""
    limits: Sequence[float] = ()
    quantity: str = ""


def time_figure(panels: Sequence[Panel], title: str = "", caption: str = "") -> Chart:
    """Panels above each other that zoom together in time. Long curves are thinned, keeping their peaks."""
    ends = [np.asarray(curve.time)[-1:] for panel in panels for curve in panel.curves]
    seconds, time_unit = (3600, "h") if np.concatenate([[0], *ends]).max() > 3 * 3600 else (1, "s")
    each, gap = (300, 0) if len(panels) == 1 else (170, 34)
    height = len(panels) * (each + gap)
    traces: list[dict[str, Any]] = []
    is_named = all(curve.name == panel.quantity for panel in panels for curve in panel.curves)
    named = {panel.quantity for panel in panels} if is_named and gap else set()
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    for row, panel in enumerate(panels):
        axis, top = f"y{row + 1}" if row else "y", 1 - (row * (each + gap) + gap) / height
        quantity = panel.quantity if not gap or len(panel.quantity) <= _LONGEST_LABEL else ""
        heading = [
            text for text in dict.fromkeys((panel.title, panel.quantity)) if text not in ("", quantity)
        ]
        layout[f"yaxis{axis[1:]}"] = {
            "domain": [max(0, top - each / height), top],
            "title": {"text": axis_title(quantity, panel.unit)},
        }
        if gap and heading:
            where = {
                "xref": "paper",
                "yref": "paper",
                "x": 0,
                "y": top,
                "xanchor": "left",
                "yanchor": "bottom",
            }
            text = Markup("<b>{}</b>").format(": ".join(heading))
            layout["annotations"].append({"text": text, "showarrow": False, **where})
        for level in panel.limits:
            where = {"xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": level, "y1": level}
            layout["shapes"].append(
                {"type": "line", "line": {"color": RED, "width": 1.5, "dash": "dot"}, **where}
            )
        for curve in panel.curves:
            shared = {"yaxis": axis, "legendgroup": curve.name, "showlegend": curve.name not in named}
            traces += [{**shared, **trace} for trace in _traces(curve, seconds)]
            named.add(curve.name)
        layout["xaxis"] = {"title": {"text": f"Time ({time_unit})"}, "anchor": axis, "zeroline": False}
    is_crowded = len(named) > _LEGEND_LIMIT
    layout["hovermode"] = "closest" if is_crowded else "x unified"
    if not (is_named and len(traces) == 1):  # There Plotly shows a legend once a user adds a trace.
        layout["showlegend"] = not is_crowded
    return Chart(traces, layout, title, caption, height + 84)


def _traces(curve: Curve, seconds: float) -> list[dict[str, Any]]:
    def line(values: ArrayLike, **style: Any) -> dict[str, Any]:
        x, y = thin(np.asarray(curve.time, dtype=float), np.asarray(values, dtype=float))
        shape = {"color": curve.colour, "shape": "hv" if curve.held else "linear", **style}
        mode = "markers" if np.isfinite(y).sum() == 1 else "lines"
        return {"name": curve.name, "x": x / seconds, "y": y, "mode": mode, "line": shape}

    if curve.lower is None:
        return [
            line(
                curve.values, width=1.4 if curve.dashed else 2.2, dash="6px,4px" if curve.dashed else "solid"
            )
        ]
    fill = {"fill": "tonexty", "fillcolor": translucent(curve.colour, 0.2), "hoverinfo": "skip"}
    return [
        line(curve.lower, width=0) | {"showlegend": False, "hoverinfo": "skip"},
        line(curve.values, width=0) | fill,
    ]
