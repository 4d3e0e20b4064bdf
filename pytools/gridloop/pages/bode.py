"""Frequency responses as Bode plots."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridloop.pages.chart import Chart
from gridloop.pages.layout import COLOURS


@dataclass(frozen=True, eq=False)
class Response:
    """Complex `values` over `omega` in rad/s. `style` is "solid", "dashed" or "points"."""

    name: str
    omega: NDArray[np.float64]
    values: NDArray[np.complex128]
    colour: str = COLOURS[0]
    style: str = "solid"


def bode_figure(
    responses: Sequence[Response],
    title: str = "",
    caption: str = "",
    *,
    has_phase: bool = True,
    depth: float = 160,
    unit: str = "",
) -> Chart:
    """Gain, which has the `unit`, over phase. Gains more than `depth` dB below the highest are left out."""
    traces: list[dict[str, Any]] = []
    highest = max((np.nanmax(abs(one.values), initial=0.0) for one in responses), default=0.0)
    first = None
    for one in responses:
        shown = np.isfinite(one.values) & (abs(one.values) > highest * 10 ** (-depth / 20))
        omega, values = one.omega[shown], one.values[shown]
        if not len(omega):
            continue
        phase = np.degrees(np.unwrap(np.angle(values)))
        if first is None:
            first = omega, phase
        elif one.style == "points":  # too sparse to unwrap by themselves
            phase -= 360 * np.round((phase - np.interp(omega, *first)) / 360)
        else:
            phase -= 360 * np.round((phase[0] - first[1][0]) / 360)
        width, dash = (1.4, "6px,4px") if one.style == "dashed" else (2.2, "solid")
        shared = {
            "name": one.name,
            "legendgroup": one.name,
            "x": omega,
            "mode": "markers" if one.style == "points" else "lines",
            "line": {"color": one.colour, "width": width, "dash": dash},
            "marker": {"color": one.colour, "size": 5},
        }
        traces.append({**shared, "y": 20 * np.log10(abs(values))})
        traces += [{**shared, "y": phase, "yaxis": "y2", "showlegend": False}] * has_phase
    layout = {
        "xaxis": {
            "type": "log",
            "title": {"text": "Frequency (rad/s)"},
            "anchor": "y2" if has_phase else "y",
        },
        "yaxis": {
            "title": {"text": f"Gain (dB re 1 {unit})" if unit else "Gain (dB)"},
            "domain": [0.46 * has_phase, 1],
        },
        "yaxis2": {"title": {"text": "Phase (°)"}, "domain": [0, 0.4]},
        "hovermode": "x unified",
    }
    return Chart(traces, layout, title, caption, 480 if has_phase else 340)
