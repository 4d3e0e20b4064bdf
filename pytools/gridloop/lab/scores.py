"""How well a run agrees with a recorded signal."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from scipy import ndimage

from gridloop.documents.frames import Source
from gridloop.lab.experiment import Array, Channel, Response
from gridloop.lab.tube import tube
from gridloop.study.metrics import kinds
from gridloop.study.metrics.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Score:
    """A recorded `channel`, and at its times the `model` and the tube. Errors are normalised by `scale`."""

    channel: Channel
    model: Array
    lower: Array
    upper: Array
    scale: float
    tolerance: float
    time_tolerance: float
    band: float

    @property
    def residual(self) -> Array:
        """Model less recording."""
        return self.model - self.channel.values

    @cached_property
    def outside(self) -> Array:
        """The recorded times at which the model is outside the tube."""
        return self.channel.time[~((self.lower <= self.model) & (self.model <= self.upper))]

    @property
    def passed(self) -> bool:
        return not len(self.outside)

    @cached_property
    def figures(self) -> dict[str, float]:
        """Overshoot is in percent; `nrmse` and `share_outside` are fractions."""
        time, rmse = self.channel.time, float(np.sqrt(np.mean(self.residual**2)))
        worst = np.abs(self.residual).argmax()
        figures = {
            "rmse": rmse,
            "nrmse": rmse / self.scale,
            "max_error": float(abs(self.residual[worst])),
            "max_error_time": float(time[worst]),
            "share_outside": len(self.outside) / len(time),
        }
        width = _smoothing(self.channel.values, self.band)
        for side, values in (("recording", self.channel.values), ("model", self.model)):
            overshoot, settling_time = _step_figures(time, values, width, self.band)
            figures |= {f"overshoot_{side}": overshoot, f"settling_time_{side}": settling_time}
        return figures


def _smoothing(values: Array, band: float) -> int:
    """Samples to average so that noise stays well inside the settling band; at most 2 % of them."""
    if len(values) < 150 or not np.ptp(values):
        return 1
    noise = np.median(np.abs(np.diff(values, 2))) / (0.6745 * math.sqrt(6))
    return int(min((10 * noise / (band * np.ptp(values))) ** 2, len(values) / 50)) | 1


def _step_figures(time: Array, values: Array, width: int, band: float) -> tuple[float, float]:
    """Overshoot and settling time towards the mean of the last 5 %; NaN if the signal ends where it began."""
    smooth = ndimage.uniform_filter1d(values, width, mode="reflect")
    final = values[time >= time[-1] - 0.05 * np.ptp(time)].mean()
    if abs(final - smooth[0]) <= 0.1 * np.ptp(smooth) + 1e-12 * abs(final):
        return math.nan, math.nan
    trajectory = Trajectory.of(time, smooth, final)
    return kinds.overshoot(trajectory), kinds.settling_time(trajectory, band)


def score(
    channel: Channel,
    response: Response,
    offset: float,
    *,
    scale: float,
    time_tolerance: float | None,
    band: float,
) -> Score:
    """Hold the run against each recorded sample. The default time tolerance is the longer of their steps."""
    if time_tolerance is None:
        time_tolerance = max(channel.step, float(np.median(np.diff(response.time))))
    tolerance = channel.tolerance.value * (scale if channel.tolerance.relative else 1)
    lower, upper = tube(channel.time, channel.values, time_tolerance, tolerance)
    model = response.at(channel, channel.time, offset)
    return Score(channel, model, lower, upper, scale, tolerance, time_tolerance, band)


@dataclass(frozen=True, eq=False, repr=False)
class ScoredRecording:
    """The `scores` of a run against a `recording`, whose clock is `offset` seconds ahead of the model's."""

    title: str
    recording: Source
    offset: float
    offset_origin: str
    """ "found", "given" or "not found"."""
    inputs: tuple[Channel, ...]
    scores: tuple[Score, ...]
    notices: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every signal stays in its tube."""
        return all(one.passed for one in self.scores)


_Scored_co = TypeVar("_Scored_co", bound=ScoredRecording, covariant=True)


@dataclass(frozen=True, eq=False)
class Agreement(Generic[_Scored_co]):
    """One recording: the `fit` and `validation` windows after fitting, and the latter `before` it."""

    fit: _Scored_co
    validation: _Scored_co
    before: _Scored_co
