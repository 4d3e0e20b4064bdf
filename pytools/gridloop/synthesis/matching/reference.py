"""Sampled filters whose matrices are linear in the adaptive shares, such as a device's reference model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gridloop.linear.rational import ONE, Rational
from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.participation import Factor, Shares


@dataclass(frozen=True, eq=False)
class Scheduled:
    """The matrix terms[0] + Σ μ·terms[i], with a further term for each of the `shares`."""

    shares: tuple[str, ...]
    terms: Array

    @classmethod
    def of(cls, shares: Sequence[str], matrix: Callable[[Shares], Array]) -> "Scheduled":
        """From a function that is linear in the shares."""
        none = dict.fromkeys(shares, 0.0)
        base = matrix(none)
        raised = [matrix(none | {name: 1.0}) for name in shares]
        slopes = [np.where(abs(one - base) > 1e-10 * abs(base), one - base, 0.0) for one in raised]
        return cls(tuple(shares), np.array([base, *slopes]))

    def at(self, shares: Shares) -> Array:
        return np.tensordot([1.0, *(shares[name] for name in self.shares)], self.terms, 1)


@dataclass(frozen=True, eq=False)
class Filter:
    """A sampled system [A B; C D] of one input and one output. If `is_inverted`, its inverse."""

    matrix: Scheduled
    period: float
    is_inverted: bool = False

    @property
    def order(self) -> int:
        return int(self.matrix.terms.shape[1]) - 1

    def at(self, shares: Shares) -> Linear:
        matrix = self.matrix.at(shares)
        system = Linear.of_rows(matrix[:-1], matrix[-1:], self.period)
        return system.inverse() if self.is_inverted else system


def following_filter(factor: Factor, desired: Rational, period: float) -> Filter:
    """m·desired, exact for a held input.

    A share multiplies the signal before the factor's lags, so a sudden change of it asks for no jump.
    """
    front = desired if factor.slopes and _splits(factor, desired) else ONE
    parts = [(m * desired / front).realised() for m in (factor.base, *factor.slopes.values())]

    def matrix(shares: Shares) -> Array:
        return _weighted(front.realised(), parts, shares).sampled(period).matrix

    return Filter(Scheduled.of(list(factor.slopes), matrix), period)


def forming_filter(factor: Factor, desired: Rational, period: float) -> Filter:
    """The inverse of m·desired.

    That product is linear in the shares and may be improper. Backward Euler gives it a state-space form with
    direct feedthrough, which a controller can solve for the frequency at each sample.
    """
    if not factor.slopes:
        inverse = (ONE / (factor.base * desired)).substituted(period).realised(period)
        return Filter(Scheduled((), inverse.matrix[None]), period)
    parts = [(m * desired).substituted(period).realised() for m in (factor.base, *factor.slopes.values())]
    matrix = Scheduled.of(list(factor.slopes), lambda shares: _weighted(ONE.realised(), parts, shares).matrix)
    return Filter(matrix, period, is_inverted=True)


def _splits(factor: Factor, desired: Rational) -> bool:
    """Whether the desired response can be filtered by itself, before the factor."""
    return (
        desired.is_proper and not desired.lasting_poles and all(m.is_proper for m in factor.slopes.values())
    )


def _weighted(front: Linear, parts: Sequence[Linear], shares: Shares) -> Linear:
    """The sum of the parts, each fed with the output of `front` times its share; the first has none."""
    x, *states, w = signals(front.order, *(part.order for part in parts), 1)
    fed = [weight * front.outputs(x, w) for weight in (1.0, *shares.values())]
    each = list(zip(parts, states, fed, strict=True))
    slopes = np.vstack([front.slopes(x, w), *(part.slopes(state, u) for part, state, u in each)])
    return Linear.of_rows(slopes, np.sum([part.outputs(state, u) for part, state, u in each], axis=0))
