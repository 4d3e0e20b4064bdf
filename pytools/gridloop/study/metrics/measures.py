"""Metrics of a signal over time. Each reads the signal piece by piece, so a long run needs no more memory."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A signal, and perhaps its reference, from `start` to `stop`.

    `read` gives consecutive pieces whose rows are time, signal and, if there is one, reference. With
    `is_open`, it ends with the last sample before `stop`, where the next step may already have begun.
    """

    read: Callable[[], Iterable[Array]]
    start: float = -math.inf
    stop: float = math.inf
    is_open: bool = False

    @classmethod
    def of(cls, time: ArrayLike, signal: ArrayLike, reference: ArrayLike | None = None) -> "Trajectory":
        """A trajectory that is all in memory."""
        rows = np.array(np.broadcast_arrays(time, signal, *([] if reference is None else [reference])), float)
        return cls(lambda: [rows])

    def __iter__(self) -> Iterator[Array]:
        """The pieces inside the window, cut at its edges. Each starts where the one before ends."""
        return (piece for _, piece in self._cut())

    def _cut(self) -> Iterator[tuple[float, Array]]:
        """Each piece, after the signal's last value before it."""
        tail = None
        for rows in self.read():
            rows, tail = rows if tail is None else np.hstack([tail, rows]), rows[:, -1:]
            time = rows[0]
            # Times such as 3 * 0.1 miss a window's edge by rounding.
            slack = 1e-12 * max(abs(time[0]), abs(time[-1]))
            first, last = time.searchsorted(self.start - slack), time.searchsorted(self.stop + slack, "right")
            if self.is_open:
                last = time.searchsorted(self.stop - slack)
            goes_on = last < len(time)
            parts = [rows[:, first:last]]
            if 0 < first < len(time) and time[first] > self.start + slack:
                parts.insert(0, _between(rows, first, self.start))
            if not self.is_open and goes_on and last > 0 and time[last - 1] < self.stop - slack:
                parts.append(_between(rows, last, self.stop))
            piece = parts[0] if len(parts) == 1 else np.hstack(parts)
            if piece.size:
                yield rows[1, max(first - 1, 0)], piece
            if goes_on:
                return

    @cached_property
    def ends(self) -> tuple[float, Array, Array]:
        """The signal just before the window, the window's first sample and its last."""
        pieces = self._cut()
        before, piece = next(pieces)
        first, last = piece[:, 0], piece[:, -1]
        for _, piece in pieces:
            last = piece[:, -1]
        return before, first, last

    @property
    def duration(self) -> float:
        """The length of the window, as far as the run covers it."""
        return float(self.ends[2][0] - self.ends[1][0])

    @property
    def step(self) -> float:
        """From the signal before the window to the last value of its target."""
        return float(self.ends[2][-1] - self.ends[0])

    def errors(self) -> Iterator[tuple[Array, Array]]:
        """Time, and the signal less its target: the reference or, without one, the signal's last value."""
        return ((rows[0], rows[1] - (rows[2] if len(rows) > 2 else self.ends[2][1])) for rows in self)


def _between(rows: Array, after: int, time: float) -> Array:
    left, right = rows[:, after - 1 : after], rows[:, after : after + 1]
    return np.asarray(left + (right - left) * (time - left[0]) / (right[0] - left[0]))


def _highest(values: Iterable[float]) -> float:
    """Unlike Python's `max`, this passes on a NaN."""
    return float(np.max(list(values)))


def _area(time: Array, values: Array) -> float:
    return float(np.dot(values[1:] + values[:-1], time[1:] - time[:-1]) / 2)


def _ratio(value: float, base: float) -> float:
    return value / base if base else math.nan


def maximum(trajectory: Trajectory) -> float:
    """The highest value."""
    return _highest(rows[1].max() for rows in trajectory)


def minimum(trajectory: Trajectory) -> float:
    """The lowest value."""
    return -_highest(-rows[1].min() for rows in trajectory)


def final(trajectory: Trajectory) -> float:
    """The last value."""
    return float(trajectory.ends[2][1])


def integral(trajectory: Trajectory) -> float:
    """The area under the signal, by the trapezoidal rule."""
    return sum(_area(rows[0], rows[1]) for rows in trajectory)


def mean(trajectory: Trajectory) -> float:
    """The mean over time."""
    return _ratio(integral(trajectory), trajectory.duration)


def standard_deviation(trajectory: Trajectory) -> float:
    """The root mean square, over time, of the signal less its mean."""
    centre = mean(trajectory)
    return math.sqrt(
        _ratio(sum(_area(rows[0], (rows[1] - centre) ** 2) for rows in trajectory), trajectory.duration)
    )


def rms_error(trajectory: Trajectory) -> float:
    """The root mean square, over time, of the signal less its reference."""
    return math.sqrt(
        _ratio(sum(_area(time, error**2) for time, error in trajectory.errors()), trajectory.duration)
    )


def largest_deviation(trajectory: Trajectory) -> float:
    """The largest distance from the reference or, without one, from the value before the window."""
    return _highest(
        np.abs(rows[1] - (rows[2] if len(rows) > 2 else trajectory.ends[0])).max() for rows in trajectory
    )


def largest_rate(trajectory: Trajectory, over: float | None = None) -> float:
    """The largest absolute slope between samples, or across `over` seconds."""
    slopes, earlier = [], np.empty((2, 0))
    for rows in trajectory:
        if over is None:
            spans = np.diff(rows[0])
            rates = np.diff(rows[1])[spans > 0] / spans[spans > 0]
        else:
            time, values = earlier = np.hstack([earlier[:, :-1], rows[:2]])
            fresh = rows[:2, rows[0] >= time[0] + over * (1 - 1e-9)]
            rates = (fresh[1] - np.interp(fresh[0] - over, time, values)) / over
            earlier = earlier[:, max(0, time.searchsorted(time[-1] - over) - 1) :]
        slopes += [np.abs(rates).max()] if rates.size else []
    return _highest(slopes or [math.nan])


def first_time(trajectory: Trajectory, holds: Callable[[Array], NDArray[np.bool_]]) -> float:
    """Seconds from the window's start to the first sample of which `holds` is true; NaN if there is none."""
    for rows in trajectory:
        if (found := holds(rows[1])).any():
            return float(rows[0, found.argmax()] - trajectory.ends[1][0])
    return math.nan


def time_of(trajectory: Trajectory, value: float) -> float:
    """Seconds from the window's start to the first sample that has exactly this value."""
    return first_time(trajectory, lambda signal: signal == value)


def overshoot(trajectory: Trajectory, base: float | None = None) -> float:
    """How far the signal passes the last value of its target, in percent of the step or of `base`."""
    extreme = minimum(trajectory) if trajectory.step < 0 else maximum(trajectory)
    beyond = (extreme - trajectory.ends[2][-1]) * math.copysign(1, trajectory.step)
    return 100 * _ratio(_highest([beyond, 0.0]), base or abs(trajectory.step))


def rise_time(trajectory: Trajectory) -> float:
    """Seconds from first covering 10 % of the step to first covering 90 %; NaN if it never does."""

    def reaches(share: float) -> float:
        for rows in trajectory:
            covered = (rows[1] - trajectory.ends[0]) / trajectory.step
            if (found := covered >= share).any():
                pair = slice(max(0, found.argmax() - 1), found.argmax() + 1)
                return float(np.interp(share, covered[pair], rows[0, pair]))
        return math.nan

    return reaches(0.9) - reaches(0.1) if trajectory.step else math.nan


def settling_time(trajectory: Trajectory, band: float = 0.03, base: float | None = None) -> float:
    """Seconds until the signal stays within `band` times the step, or `base`, of its target; else NaN."""
    limit, settled = band * (base or abs(trajectory.step)), float(trajectory.ends[1][0])
    for time, error in trajectory.errors():
        outside = np.flatnonzero(~(np.abs(error) <= limit))
        if outside.size and (last := outside[-1]) + 1 < len(time):
            share = (error[last] - math.copysign(limit, error[last])) / (error[last] - error[last + 1])
            settled = time[last] + share * (time[last + 1] - time[last])
        elif outside.size:
            settled = math.nan
    return float(settled - trajectory.ends[1][0])


def cumulative_tracking_error(trajectory: Trajectory, band: float = 0.03, base: float | None = None) -> float:
    """The integral of the absolute error until the signal settles, or to the end if it never does."""
    settled = trajectory.ends[1][0] + settling_time(trajectory, band, base)
    errors = Trajectory(lambda: (np.array([time, np.abs(error)]) for time, error in trajectory.errors()))
    return integral(errors if math.isnan(settled) else replace(errors, stop=settled))
