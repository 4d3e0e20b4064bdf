"""A recording over time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.pages.chart import Chart
from gridloop.pages.figures import POINTS, Curve, Panel, colour, thin, time_figure
from gridloop.pages.stacking import chosen

MOST_COLUMNS = 12

_MOST_GAPS = POINTS // 5
_GAP_IN_STEPS = 5

Array = NDArray[np.float64]


def drawable(recording: pd.DataFrame) -> list[str]:
    """The columns that hold a number."""
    return [
        name
        for name in recording.columns[1:]
        if recording[name].dtype.kind == "f" and recording[name].count()
    ]


def recording_chart(recording: pd.DataFrame, columns: Sequence[str] = ()) -> Chart:
    """A panel for each of the columns; by default for the first `MOST_COLUMNS` that hold numbers."""
    if not (known := drawable(recording)):
        raise InputError("plot: the recording has no column of numbers.")
    time, units = recording["time"].to_numpy(), recording.attrs["units"]
    panels = [
        Panel(
            [Curve(name, *_line(time, recording[name].to_numpy()), colour(n))],
            units.get(name, ""),
            name,
            (),
            name,
        )
        for n, name in enumerate(chosen(columns, known, "column of numbers")[: len(columns) or MOST_COLUMNS])
    ]
    start = recording.attrs["start"]
    return time_figure(panels, caption=f"Time 0 is {start}." if start else "")


def _line(time: Array, values: Array) -> tuple[Array, Array]:
    """The readings, thinned, with a break at each of the longest gaps. A slow channel is still a line."""
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    steps = np.diff(time)
    gaps = (
        np.flatnonzero(steps > _GAP_IN_STEPS * np.median(steps[steps > 0]))
        if steps.any()
        else np.empty(0, int)
    )
    gaps = np.sort(gaps[np.argsort(-steps[gaps])[: _MOST_GAPS // 3]])
    kept = thin(np.arange(len(time), dtype=float), values, POINTS - _MOST_GAPS - 2)[0].astype(int)
    kept = np.union1d(kept, [*gaps, *(gaps + 1)]).astype(int)
    breaks = kept.searchsorted(gaps, "right")
    return np.insert(time[kept], breaks, time[gaps]), np.insert(values[kept], breaks, np.nan)
