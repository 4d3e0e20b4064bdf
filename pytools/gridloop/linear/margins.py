"""The stability margins of one loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from gridloop.linear.systems import Array, Complex, Linear


@dataclass(frozen=True)
class Margins:
    """The nearest `gain` factor and `phase` lag, in degrees, that put the loop on −1; infinite if none does.

    Their frequencies are in rad/s. `modulus` is the least distance of the Nyquist curve from −1.
    """

    gain: float
    gain_frequency: float
    phase: float
    phase_frequency: float
    modulus: float
    is_stable: bool


def margins(system: Linear, factor: float = 1.0) -> Margins:
    """Of the loop gain factor·system under negative feedback."""
    least = system.minimal()

    def loop(omega: Array | float) -> Complex:
        return factor * least.response(omega)[:, 0, 0]

    def crossings(measure: Callable[[Complex], Any]) -> list[float]:
        signs = np.sign(measure(values))
        return [
            float(
                optimize.brentq(lambda w: measure(loop(w))[0], omega[n], omega[n + 1], xtol=1e-12 * omega[n])
            )
            for n in np.flatnonzero(signs[:-1] * signs[1:] < 0)
        ]

    through = 1 + factor * least.D[0, 0]
    A = least.A - factor * least.B @ least.C / (through or np.inf)
    closed = Linear(A, least.B, least.C, least.D, least.period)
    grid = np.union1d(least.frequencies(600), closed.frequencies(600))
    omega = np.union1d(grid, [grid[0] / 100, grid[-1] * (1 if least.period else 100)])
    values = loop(omega)
    ends = [0.0] * bool((abs(least.poles()) > 1e-7).all()) + [omega[-1]] * bool(least.period)
    real = [(w, loop(w)[0]) for w in (*ends, *crossings(np.imag))]
    gains = [
        (-1 / value.real, w) for w, value in real if value.real < 0 and abs(value.imag) < -1e-4 * value.real
    ]
    phases = [(np.angle(-loop(w)[0], deg=True), w) for w in crossings(lambda values: abs(values) - 1)]
    gain, at_gain = map(float, min(gains, key=lambda one: abs(np.log(one[0])), default=(np.inf, np.nan)))
    phase, at_phase = map(float, min(phases, key=lambda one: abs(one[0]), default=(np.inf, np.nan)))
    is_stable = bool(through) and closed.is_stable()
    return Margins(gain, at_gain, phase, at_phase, float(abs(1 + values).min()), is_stable)
