"""Slopes by finite differences, with the kinks that they meet."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gridloop.errors import GridloopError
from gridloop.linear.systems import Array

Function = Callable[[Array], Array]

_STEP, _FINER = 2.0**-20, 8


@dataclass(frozen=True)
class Slopes:
    """A function's `value` and `matrix` of slopes. In the columns `kinks`, left and right slopes differ."""

    value: Array
    matrix: Array
    kinks: tuple[int, ...] = ()


def differences(function: Function, point: Array, scales: Array) -> Slopes:
    """Central differences. Where the function jumps, the slope is that of the side without the jump."""
    value, steps = function(point), _STEP * 2.0 ** np.round(np.log2(scales))

    def sides(column: int, step: float) -> Array:
        """The slopes to the right and to the left. One side will do where the FMU refuses the other."""
        found, refusal = [], None
        for change in (step, -step):
            try:
                found.append((function(shifted(point, column, change)) - value) / change)
            except GridloopError as error:
                refusal = error
        if refusal and not found:
            raise refusal
        return np.array([found[0], found[-1]])

    both = np.zeros((2, len(value), len(point)))
    for column, step in enumerate(steps):
        both[..., column] = sides(column, step)
    matrix, kinks = both.mean(axis=0), []
    gaps = abs(both[0] - both[1])
    noise = 1e-6 * (abs(both).min(axis=0) @ scales + abs(value))[:, None] / scales
    suspects = gaps > 0.01 * abs(both).max(axis=0) + noise
    for column in np.flatnonzero(suspects.any(axis=0)).tolist():
        # Over a finer step the gap shrinks on a curve, stays at a kink and grows at a jump.
        rows, finer = suspects[:, column], sides(column, steps[column] / _FINER)
        growth = abs(finer[0] - finer[1])[rows] / gaps[rows, column]
        jumps = growth > 0.9 * _FINER
        calmer = np.where(abs(finer[0]) < abs(finer[1]), finer[0], finer[1])[rows]
        matrix[rows, column] = np.where(jumps, calmer, finer.mean(axis=0)[rows])
        both_jump = (abs(finer).min(axis=0) > 0.9 * _FINER * abs(both[..., column]).min(axis=0))[rows]
        matrix[np.flatnonzero(rows)[both_jump], column] = 0.0
        if (growth > 0.5).any():
            kinks.append(column)
    return Slopes(value, matrix, tuple(kinks))


def shifted(point: Array, column: int, change: float) -> Array:
    """A copy of the point, moved along one axis."""
    moved = point.copy()
    moved[column] += change
    return moved
