"""The stable regions of set point modulation."""

from typing import Any

import numpy as np

from gridloop.linear.systems import Array
from gridloop.pages.chart import Chart
from gridloop.pages.figures import GREEN, INK, translucent


def region_chart(horizons: Array, ranges: Array, horizon: float, m: float) -> Chart:
    """The stable range of m at each prediction horizon, with the chosen point."""
    top = 1.25 * max(m, ranges[np.isfinite(ranges)].max(initial=0.0)) or 1.0
    top *= 1 if np.isfinite(ranges[:, 1]).any() else 3
    return _chart(horizons, ranges[:, 0], ranges[:, 1], top, (horizon, m), ("T_pred (s)", "m (–)"))


def delay_chart(gains: Array, delays: Array, m: float, delay: float) -> Chart:
    """The link delays that each m bears, with the chosen point."""
    limited = delays[np.isfinite(delays) & (delays > 0)]
    top = max(1.25 * delay, 3 * float(np.median(limited)) if len(limited) else 0.0) or 1.0
    return _chart(gains, 0 * gains, delays, top, (m, delay), ("m (–)", "Link delay (s)"))


def _chart(
    x: Array, low: Array, high: Array, top: float, point: tuple[float, float], titles: tuple[str, str]
) -> Chart:
    area = {"x": x, "mode": "lines", "name": "Stable", "legendgroup": "Stable"}
    traces: list[dict[str, Any]] = [
        {**area, "y": np.nan_to_num(low), "line": {"width": 0}, "showlegend": False, "hoverinfo": "skip"},
        {
            **area,
            "y": np.nan_to_num(high, posinf=10 * top),
            "line": {"color": GREEN},
            "fill": "tonexty",
            "fillcolor": translucent(GREEN, 0.15),
            "hoverinfo": np.where(np.isfinite(high), "x+y", "skip").tolist(),
        },
        {
            "x": [point[0]],
            "y": [point[1]],
            "mode": "markers",
            "name": "Chosen",
            "legendgroup": "Chosen",
            "marker": {"color": INK, "size": 10},
        },
    ]
    layout = {
        "xaxis": {"title": {"text": titles[0]}, "range": [x[0], x[-1]]},
        "yaxis": {"title": {"text": titles[1]}, "range": [0, top]},
    }
    return Chart(traces, layout, height=320)
