"""The control laws, each with its linear form while no limit acts.

In that form the inputs are the disturbance w, the reference r, the reference model's states and the measured
outputs of the device, in this order; the output is the set point u.
"""

from dataclasses import dataclass

import numpy as np

from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.matching.reference import Filter, Scheduled
from gridloop.synthesis.participation import Shares


@dataclass(frozen=True)
class Sizes:
    """The number of the reference model's states and of the measured outputs, and the sample period."""

    reference: int
    measured: int
    period: float


@dataclass(frozen=True)
class Direct:
    """u = gain·r."""

    gain: float

    def linear(self, shares: Shares, sizes: Sizes) -> Linear:
        none, _, r, _ = signals(0, 1, 1, sizes.reference + sizes.measured)
        return Linear.of_rows(none, self.gain * r, sizes.period)


@dataclass(frozen=True)
class Inverse:
    """u = reference model/plant · w."""

    filter: Filter

    def linear(self, shares: Shares, sizes: Sizes) -> Linear:
        system = self.filter.at(shares)
        x, w, _ = signals(system.order, 1, 1 + sizes.reference + sizes.measured)
        return Linear.of_rows(system.slopes(x, w), system.outputs(x, w), sizes.period)


@dataclass(frozen=True)
class Pid:
    """u = (kp + ki/s + kd·s/(1 + lag·s))·(r − y): forward Euler for the integral, backward for the rest."""

    kp: float
    ki: float
    kd: float
    lag: float

    def linear(self, shares: Shares, sizes: Sizes) -> Linear:
        integral, lagged, _, r, _, y = signals(1, 1, 1, 1, sizes.reference, sizes.measured)
        error = r - y[:1]
        slope = (error - lagged) / (self.lag + sizes.period)
        u = self.kp * error + self.ki * integral + self.kd * slope
        summed = error if self.ki else -integral / sizes.period  # an unused integral is no lasting mode
        return Linear.of_rows(np.vstack([summed, slope]), u, sizes.period)


@dataclass(frozen=True, eq=False)
class Observer:
    """δx̂ = A x̂ + B u + gain·(y − C x̂ − D u), with the matrices of `model`."""

    model: Linear
    gain: Array


@dataclass(frozen=True, eq=False)
class StateFeedback:
    """δu = gain·(z − steady·w), where z holds the device's states, the last u, the reference's and ∫(y − r).

    `estimate` gives the device's states: an observer, or a matrix that takes them from the measurements.
    """

    gain: Scheduled
    steady: Scheduled
    estimate: Observer | Array

    def linear(self, shares: Shares, sizes: Sizes) -> Linear:
        observer = self.estimate
        order = observer.model.order if isinstance(observer, Observer) else 0
        x, last, integral, w, r, reference, y = signals(order, 1, 1, 1, 1, sizes.reference, sizes.measured)
        z = np.vstack([x if isinstance(observer, Observer) else observer @ y, last, reference, integral])
        rate = self.gain.at(shares) @ (z - self.steady.at(shares) @ w)
        u, slopes = last + sizes.period * rate, x
        if isinstance(observer, Observer):
            slopes = observer.model.slopes(x, u) + observer.gain @ (y - observer.model.outputs(x, u))
        return Linear.of_rows(np.vstack([slopes, rate, y[:1] - r]), u, sizes.period)


Law = Direct | Inverse | Pid | StateFeedback
