"""Whether a signal has settled, as against being inside its band just when the window ends."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gridloop.study.metrics.trajectory import Array, Trajectory

_LONG_STAY = 0.2  # Of the window.
_LIKE_STAY = 0.8  # Of the last stay.
_SLICES = 6


@dataclass(frozen=True)
class Settling:
    """The `time` from which a signal stays in its band: NaN, and `why_not`, if the window shows none."""

    time: float
    why_not: str = ""


def settling(trajectory: Trajectory, limit: float) -> Settling:
    """When the signal comes within `limit` of its target for good.

    Without a reference the target is the last value, so any signal ends inside the band. A drift or a swing
    also may with one. Its last stay there must therefore outlast the earlier ones, and not be heading out.
    """
    start, end = float(trajectory.ends[1][0]), float(trajectory.ends[2][0])
    entered, stays, samples = _stays(trajectory, limit)
    if math.isnan(entered):
        return Settling(math.nan, "is outside its band")
    stay, took = end - entered, entered - start
    if stay >= took:
        return Settling(entered)
    is_long = stay >= _LONG_STAY * (end - start)
    if np.count_nonzero(stays >= _LIKE_STAY * stay) > is_long:
        return Settling(math.nan, "still swings through its band")
    if samples < 3 and not is_long:
        return Settling(math.nan, "has only just entered its band")
    course = _slice_means(replace(trajectory, start=entered), entered, end)
    ahead = _ahead(course, (took - stay) / stay, limit)
    is_flat = np.ptp(course[_SLICES // 2 :]) <= limit / 20
    has_target = trajectory.has_reference or is_long or is_flat
    last_error = trajectory.ends[2][1] - trajectory.ends[2][-1]
    if not has_target or abs(last_error + ahead) > limit:
        return Settling(math.nan, "still moves")
    return Settling(entered)


def creeps(trajectory: Trajectory, limit: float, since: float) -> bool:
    """Whether a signal that settled at `since` still crosses a good part of its band late in the window."""
    end = float(trajectory.ends[2][0])
    start = max(end - _LONG_STAY * trajectory.duration, (since + end) / 2)
    late = replace(trajectory, start=start)
    if not start < end or all(np.abs(error).max() <= limit / 8 for _, error in late.errors()):
        return False
    return bool(np.ptp(_slice_means(late, start, end)) > limit / 4)


def _stays(trajectory: Trajectory, limit: float) -> tuple[float, Array, int]:
    """When the error last enters the band, the length of each earlier stay, and the samples in the last."""
    entered, stays, samples = float(trajectory.ends[1][0]), [np.empty(0)], 1
    last_outside = np.empty(0)
    for time, error in trajectory.errors():
        outside = np.flatnonzero(~(np.abs(error) <= limit))
        samples += len(time) - 1
        if not outside.size:
            continue
        last, times = outside[-1], time[outside]
        entered, samples = math.nan, len(time) - 1 - last
        if samples:
            share = (error[last] - math.copysign(limit, error[last])) / (error[last] - error[last + 1])
            entered = float(time[last] + share * (time[last + 1] - time[last]))
        stays += [np.diff(times)[np.diff(outside) > 1], times[0] - last_outside]
        last_outside = times[-1:]
    return entered, np.concatenate(stays), samples


def _slice_means(trajectory: Trajectory, start: float, end: float) -> Array:
    """The mean error in equal slices of time, which evens out noise."""
    edges, areas = np.linspace(start, end, _SLICES + 1), np.zeros(_SLICES + 1)
    for time, error in trajectory.errors():
        knots = np.sort(np.concatenate([time, edges.clip(time[0], time[-1])]), kind="stable")
        values = np.interp(knots, time, error)
        area = np.concatenate([[0], np.cumsum((values[1:] + values[:-1]) * np.diff(knots) / 2)])
        areas += np.interp(edges, knots, area)
    return np.diff(areas) * _SLICES / (end - start)


def _ahead(course: Array, stays: float, limit: float) -> float:
    """How far a signal moves in so many more stays, if it goes on slowing as it did. 0 if it has turned."""
    moves = np.diff(course)
    if min(moves[moves > 0].sum(), -moves[moves < 0].sum()) > limit / 5:
        return 0.0
    earlier, later = course[-3] - course[-5], course[-1] - course[-3]
    ratio, slices = math.sqrt(min(abs(later / earlier), 1.0)) if earlier else 1.0, stays * _SLICES
    # A geometric series of the moves in each slice, from the middle of the last.
    series = slices if ratio > 1 - 1e-9 else (1 - ratio**slices) / (1 - ratio)
    return float(later * ratio**2.5 / (1 + ratio) * series)
