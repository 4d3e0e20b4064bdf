"""Dead time: taking it out of a sampled model, and standing in for it with a few states."""

import math

import numpy as np

from gridloop.linear.rational import ONE, Rational
from gridloop.linear.systems import Linear, signals


def split(system: Linear) -> tuple[Linear, float]:
    """A system of one input without the states that only pass that input on, and the seconds they take."""
    samples = 0
    while system.period and not system.D.any() and np.count_nonzero(system.B) == 1:
        first = int(np.flatnonzero(system.B)[0])
        others = np.arange(system.order) != first
        row = system.period * system.matrix[first]
        if not np.allclose(row, np.append(others - 1.0, 1.0), rtol=0, atol=1e-9):
            break
        A, C = system.A[others], system.C
        system = Linear(A[:, others], A[:, [first]], C[:, others], C[:, [first]], system.period)
        samples += 1
    return system, samples * system.period


def pade(delay: float, order: int) -> Rational:
    """The all-pass whose phase is that of the delay, up to about `order` radians."""
    if not delay:
        return ONE
    terms = [math.comb(order, n) / math.perm(2 * order, n) for n in range(order + 1)]
    poles = np.roots(terms[::-1]) / delay
    return Rational.of((-1.0) ** order, -poles, poles)


def approximated(system: Linear, samples: int, order: int) -> Linear:
    """A sampled system behind a delay, with `order` more states at most. One sample stays a true delay."""
    if samples <= order:
        return system.delayed(samples)
    period = system.period
    front = pade((samples - 1) * period, order - 1).substituted(period / 2).realised(period)
    x, passing, u = signals(system.order, front.order, 1)
    late = front.outputs(passing, u)
    slopes = np.vstack([system.slopes(x, late), front.slopes(passing, u)])
    return Linear.of_rows(slopes, system.outputs(x, late), period).delayed(1)
