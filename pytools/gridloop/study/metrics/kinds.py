"""The kinds of metric. `@kind` on a function is all that the schema, a run and the manual know of one."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gridloop.study.metrics.settling import creeps, settling
from gridloop.study.metrics.trajectory import Array, Trajectory

_Function = TypeVar("_Function", bound=Callable[..., float])
_BAND = 0.03


@dataclass(frozen=True)
class Kind:
    """A kind of metric.

    Attributes
    ----------
    function
        Of a `Trajectory`. Each further argument gets the metric's key of that name.
    meaning
        Its line of the manual.
    needed, optional
        The keys of `[metrics.NAME]` that it takes, beside those that every metric may have.
    unit
        In which {} is the signal's.
    is_level
        A level, unlike a difference, converts to another unit with an offset.
    is_step_response
        It ends just before its window does, where the next step may begin.
    lower_is_better
        A sweep's Pareto front takes it as a cost, unless the study says otherwise.
    """

    function: Callable[..., float] | None
    meaning: str
    needed: tuple[str, ...] = ("signal",)
    optional: tuple[str, ...] = ()
    unit: str = "{}"
    is_level: bool = False
    is_step_response: bool = False
    lower_is_better: bool = False

    @cached_property
    def arguments(self) -> list[str]:
        """The keys that `function` is given."""
        return list(inspect.signature(self.function).parameters)[1:] if self.function else []

    def measure(self, trajectory: Trajectory, keys: Mapping[str, Any]) -> float:
        """The value of a metric that has these `keys`."""
        assert self.function is not None
        return self.function(trajectory, **{name: keys[name] for name in self.arguments})


KINDS: dict[str, Kind] = {}


def kind(name: str, meaning: str, **attributes: Any) -> Callable[[_Function], _Function]:
    """Enter a function in `KINDS`, with these attributes of a `Kind`."""

    def enter(function: _Function) -> _Function:
        KINDS[name] = Kind(function, meaning, **attributes)
        return function

    return enter


def _highest(values: Iterable[float]) -> float:
    """Unlike Python's `max`, this passes on a NaN."""
    numbers = list(map(float, values))
    return math.nan if any(map(math.isnan, numbers)) else max(numbers)


def _area(time: Array, values: Array) -> float:
    return float(np.dot(values[1:] + values[:-1], time[1:] - time[:-1]) / 2)


def _ratio(value: float, base: float) -> float:
    return value / base if base else math.nan


def _time_until(trajectory: Trajectory, holds: Callable[[Array], NDArray[np.bool_]]) -> float:
    """Seconds from the window's start to the first sample of which `holds` is true; NaN if there is none."""
    for rows in trajectory:
        if (found := holds(rows[1])).any():
            return float(rows[0, found.argmax()] - trajectory.ends[1][0])
    return math.nan


def _no_value(trajectory: Trajectory, cause: str) -> float:
    trajectory.remarks.append(f"has no value: {cause}")
    return math.nan


def _settled_at(trajectory: Trajectory, band: float, base: float | None) -> float:
    """The time at which the signal settles; NaN, with a remark, if it does not."""
    limit = band * (base or abs(trajectory.step))
    found, advice = settling(trajectory, limit), ""
    if not trajectory.has_reference:
        advice = ", so its last value is no target. Run longer, or give a `reference`"
    if math.isnan(found.time):
        cause = f"the signal {found.why_not} when the window ends"
        if not limit:
            advice = ". It makes no step, so the band has no width: give a `base`"
        return _no_value(trajectory, cause + advice)
    if advice and creeps(trajectory, limit, found.time):
        trajectory.remarks.append(
            "is rough: the signal's last value is its target, but still creeps. "
            "Run longer, or give a `reference`"
        )
    return found.time


def _lacks_target(trajectory: Trajectory, base: float | None = None) -> bool:
    """The last value stands for the target only if the signal has come to rest."""
    return not trajectory.has_reference and math.isnan(_settled_at(trajectory, _BAND, base))


def time_of(trajectory: Trajectory, value: float) -> float:
    """Seconds from the window's start to the first sample that has exactly this value."""
    return _time_until(trajectory, lambda signal: signal == value)


@kind("min", "The lowest value", optional=("window", "base"), is_level=True)
def minimum(trajectory: Trajectory) -> float:
    return -_highest(-rows[1].min() for rows in trajectory)


@kind("max", "The highest value", optional=("window", "base"), is_level=True)
def maximum(trajectory: Trajectory) -> float:
    return _highest(rows[1].max() for rows in trajectory)


@kind("range", "The highest value less the lowest", optional=("window", "base"))
def peak_to_peak(trajectory: Trajectory) -> float:
    return maximum(trajectory) - minimum(trajectory)


@kind("final", "The last value", optional=("window", "base"), is_level=True)
def final(trajectory: Trajectory) -> float:
    return float(trajectory.ends[2][1])


@kind("mean", "The mean over time, by the trapezoidal rule", optional=("window", "base"), is_level=True)
def mean(trajectory: Trajectory) -> float:
    return _ratio(integral(trajectory), trajectory.duration)


@kind("std", "The standard deviation over time, by the trapezoidal rule", optional=("window", "base"))
def standard_deviation(trajectory: Trajectory) -> float:
    centre = mean(trajectory)
    return math.sqrt(
        _ratio(sum(_area(rows[0], (rows[1] - centre) ** 2) for rows in trajectory), trajectory.duration)
    )


@kind(
    "integral",
    'Over time, by the trapezoidal rule. The integral of `"grid.f < 49.8"` is the time spent there',
    optional=("window", "base"),
    unit="{}.s",
)
def integral(trajectory: Trajectory) -> float:
    return sum(_area(rows[0], rows[1]) for rows in trajectory)


@kind("travel", "All rises and falls added up", optional=("window", "base"), lower_is_better=True)
def travel(trajectory: Trajectory) -> float:
    """A jump at the window's start counts."""
    jump = abs(trajectory.ends[1][1] - trajectory.ends[0])
    return float(jump + sum(np.abs(np.diff(rows[1])).sum() for rows in trajectory))


@kind("time_of_min", "When the lowest value is first reached", optional=("window",), unit="s")
def time_of_min(trajectory: Trajectory) -> float:
    return time_of(trajectory, minimum(trajectory))


@kind("time_of_max", "When the highest value is first reached", optional=("window",), unit="s")
def time_of_max(trajectory: Trajectory) -> float:
    return time_of(trajectory, maximum(trajectory))


@kind(
    "first_time",
    'When `signal`, a condition such as `"wind.p > 1"`, first holds',
    optional=("window",),
    unit="s",
)
def first_time(trajectory: Trajectory) -> float:
    return _time_until(trajectory, lambda signal: np.abs(signal) > 0)


@kind("value_at", "The value at time `at`", needed=("signal", "at"), optional=("base",), is_level=True)
def value_at(trajectory: Trajectory) -> float:
    """With `at`, the window is that one instant."""
    return final(trajectory)


@kind(
    "largest_rate",
    "The largest absolute slope, between samples or across `over` seconds",
    optional=("window", "base", "over"),
    unit="{}/s",
    lower_is_better=True,
)
def largest_rate(trajectory: Trajectory, over: float | None = None) -> float:
    slopes, earlier = [], np.empty((2, 0))
    for rows in trajectory:
        if over is None:
            spans = np.diff(rows[0])
            rates = np.diff(rows[1])[spans > 0] / spans[spans > 0]
        else:
            time, values = earlier = np.hstack([earlier[:, :-1], rows[:2]]) if earlier.size else rows[:2]
            fresh = rows[:2, rows[0].searchsorted(time[0] + over * (1 - 1e-9)) :]
            rates = (fresh[1] - np.interp(fresh[0] - over, time, values)) / over
            earlier = earlier[:, max(0, time.searchsorted(time[-1] - over) - 1) :]
        slopes += [np.abs(rates).max()] if rates.size else []
    return _highest(slopes or [math.nan])


@kind(
    "rms_error",
    "The root mean square of `signal` less `reference`",
    needed=("signal", "reference"),
    optional=("window", "base"),
    lower_is_better=True,
)
def rms_error(trajectory: Trajectory) -> float:
    return math.sqrt(
        _ratio(sum(_area(time, error**2) for time, error in trajectory.errors()), trajectory.duration)
    )


@kind(
    "largest_deviation",
    "The largest absolute difference from `reference`, by default from the first value",
    optional=("window", "base", "reference"),
    lower_is_better=True,
)
def largest_deviation(trajectory: Trajectory) -> float:
    """Without a reference, from the value just before the window."""
    return _highest(
        np.abs(rows[1] - (rows[2] if len(rows) > 2 else trajectory.ends[0])).max() for rows in trajectory
    )


@kind(
    "overshoot",
    "How far the signal passes its target, in % of the step; 0 if it comes to rest without doing so",
    optional=("window", "base", "reference"),
    unit="%",
    is_step_response=True,
    lower_is_better=True,
)
def overshoot(trajectory: Trajectory, base: float | None = None) -> float:
    if _lacks_target(trajectory, base):
        return math.nan
    extreme = minimum(trajectory) if trajectory.step < 0 else maximum(trajectory)
    beyond = (extreme - trajectory.ends[2][-1]) * math.copysign(1, trajectory.step)
    size = base or abs(trajectory.step)
    if beyond < -_BAND * size:
        alone = replace(trajectory, read=lambda: (rows[:2] for rows in trajectory.read()))
        if math.isnan(settling(alone, _BAND * abs(alone.step)).time):
            return _no_value(trajectory, "the signal has not reached its target, and still moves")
        trajectory.remarks.append("is 0 because the signal comes to rest short of its target")
    return 100 * _ratio(_highest([beyond, 0.0]), size)


@kind(
    "rise_time",
    "From 10 % to 90 % of the step",
    optional=("window", "reference"),
    unit="s",
    is_step_response=True,
    lower_is_better=True,
)
def rise_time(trajectory: Trajectory) -> float:

    def reaches(share: float) -> float:
        for rows in trajectory:
            covered = (rows[1] - trajectory.ends[0]) / trajectory.step
            if (found := covered >= share).any():
                pair = slice(max(0, found.argmax() - 1), found.argmax() + 1)
                return float(np.interp(share, covered[pair], rows[0, pair]))
        return math.nan

    if not trajectory.step or _lacks_target(trajectory):
        return math.nan
    if math.isnan(risen := reaches(0.9)):
        return _no_value(trajectory, "the signal does not reach 90 % of the step")
    return risen - reaches(0.1)


@kind(
    "settling_time",
    "Until the signal stays within `band` times the step of its target",
    optional=("window", "base", "reference", "band"),
    unit="s",
    is_step_response=True,
    lower_is_better=True,
)
def settling_time(trajectory: Trajectory, band: float = _BAND, base: float | None = None) -> float:
    return _settled_at(trajectory, band, base) - float(trajectory.ends[1][0])


@kind(
    "cumulative_tracking_error",
    "The integral of the absolute error until the settling time, "
    "or over the whole window if it never settles at its `reference`",
    optional=("window", "base", "reference", "band"),
    unit="{}.s",
    is_step_response=True,
    lower_is_better=True,
)
def cumulative_tracking_error(
    trajectory: Trajectory, band: float = _BAND, base: float | None = None
) -> float:
    if trajectory.has_reference:
        settled = settling(trajectory, band * (base or abs(trajectory.step))).time
    elif math.isnan(settled := _settled_at(trajectory, band, base)):
        return math.nan
    errors = Trajectory(lambda: (np.array([time, np.abs(error)]) for time, error in trajectory.errors()))
    return integral(errors if math.isnan(settled) else replace(errors, stop=settled))


KINDS["formula"] = Kind(
    None,
    "The value of `formula`, which reads other metrics and constants; `kind` may be left out",
    needed=("formula",),
    optional=("base",),
)
