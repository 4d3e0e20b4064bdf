"""How far one of our signals lies from omc's.

Nothing is interpolated: ours is taken at omc's output times. Nor is anything left out near events, since a
sampled or switched model may have one at every output time. There, ours may be on either side of the jump.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LIMIT = 0.01
# An event counts as being at an output time if it is within this share of the output interval.
EVENT_WINDOW = 0.1
# Over a run, a solver's error adds up to some times its relative tolerance.
ERROR_GROWTH = 10


@dataclass(frozen=True, eq=False)
class Deviation:
    """One signal at the output times. `omc` is, at an event, the value of omc's that is nearest to ours.

    `errors` are shares of the signal's range. `floored` says that the range was too small to serve, so
    that they are scaled to make `LIMIT` the floor that the tolerance sets.
    """

    signal: str
    times: Array
    ours: Array
    omc: Array
    errors: Array
    floored: bool

    @property
    def error(self) -> float:
        return float(self.errors.max())

    @property
    def time(self) -> float:
        """When the error is largest."""
        return float(self.times[self.errors.argmax()])


class Alignment:
    """The rows of omc's result that lie at each of our times. omc writes a row before and after an event."""

    def __init__(self, omc_times: Array, times: Array, interval: float) -> None:
        # Locating an event can take omc's time back by a rounding error.
        ordered, window = np.maximum.accumulate(omc_times), EVENT_WINDOW * interval
        first = np.searchsorted(ordered, times - window, "left")
        after = np.searchsorted(ordered, times + window, "right")
        self._shared = after > first
        self._bounds = np.column_stack([first, after])[self._shared].ravel()
        self.times: Array = times[self._shared]

    def deviation(self, signal: str, omc: Array, ours: Array, tolerance: float, nominal: float) -> Deviation:
        """`omc` and `ours` have a value for each of the times that were aligned."""
        padded, ours = np.append(omc, 0.0), ours[self._shared]
        lowest, highest = (one.reduceat(padded, self._bounds)[::2] for one in (np.minimum, np.maximum))
        # The least range and size that fit either side of each event: a spike there must not loosen the test.
        top, bottom = float(lowest.max()), float(highest.min())
        floor = tolerance * (ERROR_GROWTH * max(top, -bottom, 0.0) + nominal)
        scale = max(top - bottom, floor / LIMIT)
        is_finite = np.isfinite(ours)
        nearest = np.clip(np.where(is_finite, ours, lowest), lowest, highest)
        errors = np.where(is_finite, np.abs(ours - nearest) / scale, math.inf)
        return Deviation(signal, self.times, ours, nearest, errors, floored=scale > top - bottom)
