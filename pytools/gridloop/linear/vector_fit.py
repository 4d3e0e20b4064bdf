"""A sampled state-space model for a measured frequency response, by vector fitting.

The fit is in the variable δ = (z − 1)/T. Each pass solves a linear problem that moves the poles.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from gridloop.linear.systems import Array, Complex, Linear

MAX_ORDER = 20

_PASSES = 12
_GOOD_ENOUGH = 1e-3
_STEADY_WEIGHT = 10.0  # the steady gain comes from a step, which noise and aliasing disturb least
_FLOOR = 0.01  # errors count relative to the response, but to no less than this part of its peak


def fit(omega: Array, values: Complex, period: float, is_direct: NDArray[np.bool_]) -> tuple[Linear, Array]:
    """The simplest good model from one input to each column of `values`, and its relative error at each.

    Only an output that `is_direct` gets a term in D.
    """
    delta, sizes = np.asarray(np.expm1(1j * omega * period) / period, complex), abs(values)
    weights = 1 / np.maximum(np.maximum(sizes, _FLOOR * sizes.max(axis=0)), 1e-100)
    weights[:, ~sizes.any(axis=0)] = 0.0
    emphasis = np.where(omega == 0, _STEADY_WEIGHT, 1.0)[:, None]
    weights, tried = weights * emphasis, []
    for order in range(min(MAX_ORDER, len(omega) // 2) + 1):
        corners = np.geomspace(omega[omega > 0].min(), omega.max(), order + 2)[1:-1]
        poles = (np.expm1(-corners * period) / period).astype(np.complex128)
        for _ in range(_PASSES * bool(order)):
            poles = _relocated(poles, delta, values, weights, period, is_direct)
        A, B, basis = _basis(poles, delta)
        terms = np.array(
            [
                _least_squares(own, h)
                for own, h in zip(_weighted(basis, weights, is_direct), (weights * values).T, strict=True)
            ]
        )
        terms[~is_direct, -1] = 0.0
        errors = abs((basis @ terms.T - values) * weights / emphasis)
        tried.append((Linear(A, B, terms[:, :-1], terms[:, -1:], period), errors))
        if errors.max() < _GOOD_ENOUGH:
            return tried[-1]
    return first_good(tried)


def first_good(tried: Sequence[tuple[Linear, Array]]) -> tuple[Linear, Array]:
    """The first model that is nearly as good as the best.

    The mean error decides: by the largest, one wild point would make no model at all look as good as any.
    """
    least = min(errors.mean() for _, errors in tried)
    return next(found for found in tried if found[1].mean() <= 1.5 * least)


def _basis(poles: Complex, delta: Complex) -> tuple[Array, Array, Complex]:
    """Real matrices with these poles, and the response of each state and of a constant."""
    blocks = [[[p.real, p.imag], [-p.imag, p.real]] if p.imag else [[p.real]] for p in poles if p.imag >= 0]
    A = linalg.block_diag(*map(np.array, blocks)) if blocks else np.zeros((0, 0))
    B = np.array([n == 0 for block in blocks for n in range(len(block))], float)[:, None]
    states = np.linalg.solve(delta[:, None, None] * np.eye(len(A)) - A, B[None])[..., 0]
    return A, B, np.column_stack([states, np.ones(len(delta))])


def _weighted(basis: Complex, weights: Array, is_direct: NDArray[np.bool_]) -> Complex:
    """The basis of each output, without the constant where it has none."""
    each = weights.T[:, :, None] * basis
    each[~is_direct, :, -1] = 0.0
    return np.asarray(each, complex)


def _relocated(
    poles: Complex,
    delta: Complex,
    values: Complex,
    weights: Array,
    period: float,
    is_direct: NDArray[np.bool_],
) -> Complex:
    """The zeros of the σ for which σ·values has the present poles, mirrored into the stable region."""
    A, B, basis = _basis(poles, delta)
    own = linalg.block_diag(*_weighted(basis, weights, is_direct))
    shared = np.vstack([-(w * h)[:, None] * basis[:, :-1] for h, w in zip(values.T, weights.T, strict=True)])
    sigma = _least_squares(np.hstack([own, shared]), (weights * values).T.ravel())[-len(A) :]
    z = 1 + period * np.linalg.eigvals(A - B * sigma).astype(complex)
    return np.asarray((z / np.maximum(abs(z), 1) ** 2 * (1 - 1e-14) - 1) / period)


def _least_squares(matrix: Complex, target: Complex) -> Array:
    real, wanted = np.vstack([matrix.real, matrix.imag]), np.hstack([target.real, target.imag])
    sizes = np.maximum(np.linalg.norm(real, axis=0), 1e-200)
    return np.asarray(np.linalg.lstsq(real / sizes, wanted)[0] / sizes)
