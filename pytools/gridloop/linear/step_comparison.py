"""The linear model's step response over that of the system itself."""

import math
from dataclasses import dataclass

import numpy as np

from gridloop.linear.experiment import Experiment
from gridloop.linear.systems import Array, Linear

# The step down is smaller than the step up, so that a symmetric limit shows as well as a one-sided one.
DOWN = -0.5

_FEWEST_STEPS, _MOST_STEPS = 200, 50_000


@dataclass(frozen=True, eq=False)
class StepCheck:
    """The change of each output, a row each, after a step of `amplitude`. `down` is scaled to that step.

    A change below an output's `floor` may be no more than the error of an FMU's solver. Without any step,
    it moves by its `drift`.
    """

    amplitude: float
    time: Array
    linear: Array
    up: Array
    down: Array
    floor: Array
    drift: Array

    def gap(self, first: Array, second: Array) -> Array:
        """For each output, the RMS difference as a part of the largest response."""
        peaks = abs(np.array([self.linear, self.up, self.down])).max(axis=(0, 2))
        squares = np.average((first - second) ** 2, axis=1, weights=np.gradient(self.time))
        return np.asarray(np.sqrt(squares) / np.maximum(peaks, self.floor))

    @property
    def errors(self) -> Array:
        """Of the linear model, in the worse direction."""
        return np.maximum(self.gap(self.linear, self.up), self.gap(self.linear, self.down))

    @property
    def nonlinearity(self) -> Array:
        return self.gap(self.up, self.down)


def duration(system: Linear, step: float) -> float:
    """Long enough to see the slowest mode settle, or the fastest unstable one grow."""
    least = system.minimal()
    growth = least.poles().real.max(initial=0.0)
    span = 3 / growth if growth > 1e-6 else least.settling() or _FEWEST_STEPS * step
    return max(span, (least.order + 20) * system.period)


def step_check(experiment: Experiment, system: Linear, name: str, amplitude: float) -> StepCheck:
    """`system` is the model from the input `name` alone."""
    step = experiment.settings.step
    samples = int(np.clip(math.ceil(duration(system, step) / step), _FEWEST_STEPS, _MOST_STEPS))
    if system.poles().real.max(initial=0.0) > 1e-6:
        samples = int(np.clip(duration(system, step) / step, 4, _MOST_STEPS))
    time, linear = (system if system.period else system.sampled(step)).step(samples * step)
    shown = time <= max((samples - 1) * step, time[2])
    time, linear = time[shown], amplitude * linear[:, shown]
    samples = min(math.ceil(time[-1] / step) + 2, 10 * _MOST_STEPS)
    rest, rows = experiment.run(samples), np.minimum(np.ceil(time / step - 1e-6).astype(int), samples - 1)
    up, down = (
        (experiment.run(samples, name, [size * amplitude]) - rest)[rows].T / size for size in (1.0, DOWN)
    )
    floor = 1e-3 * np.ptp(rest, axis=0) + 1e-5 * abs(rest).max(axis=0) + 1e-9 * abs(amplitude)
    return StepCheck(amplitude, time, linear, up, down, floor, np.ptp(rest, axis=0))
