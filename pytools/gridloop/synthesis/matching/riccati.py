"""H∞ state feedback for one sampled system, from the Riccati equation of the game between control and input.

It solves what `lmi` does for a single vertex without bounds, at a cost that grows as the order's third power.
"""

import numpy as np

from gridloop.linear.systems import Array, Linear

# Gains grow without bound at the optimum itself, so the solution is taken from just above it.
BACK_OFF = 1.05

_DOUBLINGS = 60
_ROUNDING = 1e-6


def synthesise(system: Linear) -> tuple[Array, float] | None:
    """The gain K and a bound on the norm from n to the outputs under v = K x; None if no K gives stability.

    The control v is the first input, and n the others.
    """
    low, high = 0.0, 1.0
    while _central(system, high) is None:
        low, high = high, 8 * high
        if high > 1e9:
            return None
    while high > 1.01 * low and high > 1e-9:
        level = float(np.sqrt(low * high)) or high / 8
        low, high = (level, high) if _central(system, level) is None else (low, level)
    for level in (BACK_OFF * high, high):
        if (gain := _central(system, level)) is not None:
            return gain, level
    return None


def _central(system: Linear, level: float) -> Array | None:
    """The gain at the saddle point of Σ|z|² − level²|n|², if that proves the norm to be below `level`."""
    period, scale = system.period, np.array([1.0] + [1 / level] * (system.B.shape[1] - 1))
    A, B = np.eye(system.order) + period * system.A, period * system.B * scale
    C, D = np.sqrt(period) * system.C, np.sqrt(period) * system.D * scale
    R = D.T @ D - period * np.diag(np.arange(len(scale)) > 0)
    try:
        with np.errstate(all="ignore"):
            cross = np.linalg.solve(R, D.T @ C)
            P = _doubled(A - B @ cross, B @ np.linalg.solve(R, B.T), C.T @ C - C.T @ D @ cross)
            curvature = R + B.T @ P @ B
            if np.linalg.eigvalsh(curvature[1:, 1:]).max() >= 0:
                return None
            gains = -np.linalg.solve(curvature, B.T @ P @ A + D.T @ C)
            sizes = np.linalg.eigvalsh(P)
            residual = A.T @ P @ A - P + C.T @ C - gains.T @ curvature @ gains
            if sizes[0] < -_ROUNDING * sizes[-1] or abs(residual).max() > _ROUNDING * period * sizes[-1]:
                return None
            is_stable = abs(np.linalg.eigvals(A + B[:, :1] @ gains[:1])).max() < 1
    except np.linalg.LinAlgError:
        return None
    return np.asarray(gains[0], float) if is_stable else None


def _doubled(A: Array, G: Array, H: Array) -> Array:
    """The P of P = A'P(I + G P)⁻¹A + H. Each pass doubles the horizon (Chu, Fan, Lin and Wang, 2004).

    SciPy's solver takes ten times as long, and a search needs hundreds of solutions.
    """
    order = len(A)
    for _ in range(_DOUBLINGS):
        solved = np.linalg.solve(np.eye(order) + G @ H, np.hstack([A, G]))
        change = A.T @ H @ solved[:, :order]
        A, G, H = A @ solved[:, :order], G + A @ solved[:, order:] @ A.T, H + (change + change.T) / 2
        if abs(change).max() <= 1e-13 * abs(H).max():
            return np.asarray(H, float)
        if not np.isfinite(H).all() or H.diagonal().min() < -_ROUNDING * abs(H).max():
            break
    raise np.linalg.LinAlgError("the cost grows without bound")
