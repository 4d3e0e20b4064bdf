"""The tolerance tube around a recorded signal, by pyfunnel."""

import tempfile
from pathlib import Path

import numpy as np

from gridloop.errors import GridloopError
from gridloop.lab.experiment import Array
from gridloop.native.short_paths import ascii_path

# pyfunnel's time grows with the square of the length, so a long signal goes to it in overlapping pieces.
_PIECE = 2000


def _bounds(time: Array, values: Array, width: float, folder: Path) -> list[Array]:
    import pyfunnel

    if pyfunnel.compareAndReport(time, values, time, values, str(folder), atolx=width, atoly=1.0):
        raise GridloopError("pyfunnel could not build the tolerance tube.")
    corners = (
        np.loadtxt(folder / f"{side}Bound.csv", delimiter=",", skiprows=1) for side in ("lower", "upper")
    )
    return [np.interp(time, corner[:, 0], corner[:, 1]) for corner in corners]


def tube(time: Array, values: Array, time_tolerance: float, tolerance: float) -> tuple[Array, Array]:
    """At each time, the lowest and highest value within both tolerances of the line through the samples."""
    if not time_tolerance or not np.ptp(time):
        return values - tolerance, values + tolerance
    # pyfunnel compares with fixed thresholds, so it gets numbers near 1, and a jump as a steep ramp.
    step, level = np.ptp(time) / len(time), values.mean()
    x, y = (time - time[0]) / step, (values - level) / tolerance
    x += 1e-6 * (np.arange(len(x)) - x.searchsorted(x))
    width, sides = time_tolerance / step + 1e-4, np.empty((2, len(x)))
    piece = max(_PIECE, int(2 * width))
    with tempfile.TemporaryDirectory(prefix="gridloop-") as folder:
        for begin in range(0, len(x), piece):
            end = min(begin + piece, len(x))
            first = max(0, int(x.searchsorted(x[begin] - width)) - 1)
            last = int(x.searchsorted(x[end - 1] + width)) + 1
            bounds = np.array(
                _bounds(x[first:last] - x[first], y[first:last], width, ascii_path(Path(folder)))
            )
            sides[:, begin:end] = bounds[:, begin - first : end - first]
    return level + tolerance * sides[0], level + tolerance * sides[1]
