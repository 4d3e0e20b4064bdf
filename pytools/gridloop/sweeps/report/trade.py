"""The trade in a sweep of a design: the matching error against what each device spends on it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from gridloop.documents.wording import abridged, number
from gridloop.pages.chart import Chart
from gridloop.pages.layout import COLOURS
from gridloop.sweeps.analysis import pareto_front
from gridloop.sweeps.report import figures
from gridloop.sweeps.report.axes import Axes

Trade = Mapping[str, Sequence[Sequence[str]]]

CAPTION = (
    "Lower is better on both axes. In each panel the front joins the designs that pass every check and that "
    "none beats in those two metrics, with the effort taken to three digits. The table lists those that "
    "none beats in all of the metrics together."
)
_NARROWEST = 0.02


def trade_figures(axes: Axes, runs: pd.DataFrame, trade: Trade) -> list[Chart]:
    """A row of panels for each device, of one variant's `runs`."""
    return [
        _row(axes, runs, error, costs)
        for error, rows in trade.items()
        for costs in rows
        if {error, *costs} <= set(runs) and runs[error].notna().any()
    ]


def _row(axes: Axes, runs: pd.DataFrame, error: str, costs: Sequence[str]) -> Chart:
    grid = {"rows": 1, "columns": len(costs), "pattern": "independent", "xgap": 0.08}
    layout: dict[str, Any] = {"grid": grid, "showlegend": True}
    low, high = runs[error].agg(["min", "max"])
    scale = axes.with_log(error) if 0 < 30 * low < high else axes
    traces, named = [], set()
    for index, cost in enumerate(costs):
        n = str(index + 1) if index else ""
        layout[f"xaxis{n}"], layout[f"yaxis{n}"] = axes.axis(runs[cost]), scale.axis(runs[error])
        layout[f"yaxis{n}"] |= {"matches": "y", "title": None, "showticklabels": False} if index else {}
        # An effort that no value moves, as a low pass's peak, must not seem to trade by its last digits.
        least, most = runs[cost].agg(["min", "max"])
        if most - least < _NARROWEST * most:
            layout[f"xaxis{n}"]["range"] = [least - _NARROWEST * most, most + _NARROWEST * most]
        efforts = runs[cost].map(lambda value: float(f"{value:.3g}"))
        values = np.where(runs[["passed"]], np.column_stack([efforts, runs[error]]), np.nan)
        own = figures.to_show(runs.assign(pareto=pareto_front(values))).dropna(subset=[cost, error])
        for name, group, marker in figures.groups(axes, own.sort_values(cost), with_front=True):
            if len(group):
                trace = figures.dots(name, group, cost, error, marker) | _hover(axes, group)
                if name == figures.FRONT:
                    trace |= {"mode": "lines+markers", "line": {"color": COLOURS[0], "width": 1}}
                shared = {"xaxis": f"x{n}", "yaxis": f"y{n}", "legendgroup": name}
                traces.append(trace | shared | {"showlegend": name not in named})
                named.add(name)
    return Chart(traces, layout, costs[0].removesuffix("_peak_power"), height=320)


def _hover(axes: Axes, runs: pd.DataFrame) -> dict[str, Any]:
    """The axes do not show a point's own values."""
    texts = [
        Markup("<br>").join(
            f"{key} = {number(value) if isinstance(value, float) else abridged(value)}"
            for key, value in row.items()
        )
        for row in runs[list(axes.varied)].to_dict("records")
    ]
    return {"text": texts, "hovertemplate": "run %{customdata}: %{x:.4g}, %{y:.4g}<br>%{text}<extra></extra>"}
