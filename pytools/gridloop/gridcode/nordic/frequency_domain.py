"""Requirements 8 to 10: stability, performance and linearity, from the sine tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridloop.gridcode.nordic.rules import Array, Limits, Phasors, Service
from gridloop.gridcode.nordic.segments import SineTest
from gridloop.gridcode.requirement import Requirement


@dataclass(frozen=True, eq=False)
class SineResponse:
    """At each tested period, rising: the normalised response F, and how far the power is from a sine."""

    periods: Array
    values: Phasors
    distortion: Array
    complete: bool


def fit_sine(time: Array, values: Array, period: float) -> tuple[complex, Array]:
    """The phasor of the least-squares sine, and that sine with its offset."""
    angle = 2 * np.pi * time / period
    basis = np.column_stack([np.cos(angle), -np.sin(angle), np.ones_like(angle)])
    weights = np.linalg.lstsq(basis, values - values[0])[0]
    return complex(weights[0], weights[1]), basis @ weights + values[0]


def sine_response(tests: Sequence[SineTest], service: Service, capacity: float) -> SineResponse:
    """F is taken from the frequency's fall to the power's rise, so an ideal reserve has F = 1."""
    values, distortion = [], []
    for test in tests:
        time, power = test.log.time[test.rows], test.log.response[test.rows]
        applied, _ = fit_sine(time, test.log.frequency[test.rows], test.sine.period)
        answered, fitted = fit_sine(time, power, test.sine.period)
        values.append(-answered / applied * service.band / capacity)
        size = float(np.linalg.norm(fitted - fitted.mean()))
        distortion.append(float(np.linalg.norm(power - fitted)) / size if size else math.inf)
    periods = np.array([test.sine.period for test in tests], dtype=float)
    return SineResponse(
        periods, np.array(values, complex), np.array(distortion), len(tests) == len(service.sines)
    )


def nyquist_curve(response: SineResponse, service: Service) -> Phasors:
    """F·G from the longest period to the shortest, and on to the origin, where every such curve ends."""
    return np.append((response.values * service.stability(response.periods))[::-1], 0)


def stability_margin(curve: Phasors) -> float:
    """The least distance from -1 to the straight lines through `curve`; negative if they pass on its left."""
    points = curve + 1
    starts, sides = points[:-1], np.diff(points)
    along = np.clip(-(starts * sides.conj()).real / np.maximum(np.abs(sides) ** 2, 1e-300), 0, 1)
    distance = float(np.abs(starts + along * sides).min())
    # The curve comes from the positive real axis and lags, so a start in the second quadrant has passed -1.
    first = float(np.angle(points[0]))
    turned = first - 2 * np.pi * (first > np.pi / 2) + np.angle(points[1:] * starts.conj()).sum()
    return -distance if abs(turned) > np.pi else distance


def stability(response: SineResponse, service: Service, limits: Limits) -> Requirement:
    """Requirement 8. A curve with points missing may run anywhere, so it is not judged."""
    margin = stability_margin(nyquist_curve(response, service)) if response.complete else math.nan
    radius = limits.stability_radius * limits.stability_allowance
    return Requirement(
        8, "stability_margin", "Distance of the Nyquist curve to the right of -1", margin, "", radius
    )


def closed_loop(response: SineResponse, service: Service, limits: Limits, factor: float = 1.0) -> Array:
    """The gain from disturbance to frequency, with its allowance, if `factor` of the capacity is sold."""
    system = service.performance(response.periods)
    return np.asarray(limits.performance_allowance * np.abs(system / (1 + response.values / factor * system)))


def performance_bound(periods: Array, limits: Limits) -> Array:
    """What `closed_loop` must stay under."""
    return np.hypot(1, limits.disturbance_time * 2 * np.pi / periods)


def performance(response: SineResponse, service: Service, limits: Limits, factor: float = 1.0) -> Requirement:
    """Requirement 9."""
    ratios = closed_loop(response, service, limits, factor) / performance_bound(response.periods, limits)
    return _worst(9, "performance", "Closed-loop gain over its bound", ratios, 1.0, response)


def linearity(response: SineResponse, limits: Limits) -> Requirement:
    """Requirement 10."""
    return _worst(
        10, "linearity", "Misfit of a sine to the power", response.distortion, limits.linearity, response
    )


def _worst(
    number: int, name: str, what: str, values: Array, limit: float, response: SineResponse
) -> Requirement:
    if not len(values):
        return Requirement(number, name, what, math.nan, "", maximum=limit)
    description = f"{what}, worst at {response.periods[values.argmax()]:g} s"
    return Requirement(number, name, description, float(values.max()), "", None, limit, response.complete)
