"""The eigenvalues of a matrix over frequency, as short straight segments."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from gridloop.errors import InputError
from gridloop.linear.systems import Array, Complex

MAX_FREQUENCIES = 200_000

_PARTS, _MOST_SPLITS = 4, 16
_COARSE, _FINE = 0.15, 1e-3

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Segments:
    """Between the frequencies `low` and `high` of a row, each eigenvalue goes from `start` to `end`."""

    low: Array
    high: Array
    start: Complex
    end: Complex

    def scaled(self, factor: Callable[[Array], Complex]) -> "Segments":
        """The eigenvalues times a function of frequency."""
        return Segments(self.low, self.high, self.start * factor(self.low), self.end * factor(self.high))

    def is_coarse(self, floor: float) -> Mask:
        """Which are too long to be taken as straight. Within `floor` of 0 their shape does not matter."""
        return np.asarray(abs(self.end - self.start) > _COARSE * np.maximum(abs(self.start), floor))

    def is_unsure(self, distance: Callable[[Complex], Array]) -> Mask:
        """Which cross or graze the curve where the signed `distance` is 0, and are too long to say where."""
        length, before, after = abs(self.end - self.start), distance(self.start), distance(self.end)
        is_near = (before * after <= 0) | (np.minimum(abs(before), abs(after)) < _COARSE * length)
        return np.asarray(is_near & (length > _FINE * abs(self.start)))

    def crossings(self, distance: Callable[[Complex], Array]) -> tuple[Array, Complex, Array]:
        """The frequency, the eigenvalue and the sign of the change wherever `distance` passes 0."""
        before, after = distance(self.start), distance(self.end)
        where = (before > 0) != (after > 0)
        share = before[where] / (before[where] - after[where])
        low, high = (np.broadcast_to(ends, where.shape)[where] for ends in (self.low, self.high))
        values = self.start[where] + share * (self.end[where] - self.start[where])
        return low + share * (high - low), values, np.sign(after[where] - before[where])


def joined(low: Array, high: Array, start: Complex, end: Complex) -> Segments:
    """The segments from each row of eigenvalues in `start` to the nearest ones in that row of `end`."""
    order = [linear_sum_assignment(abs(a[:, None] - b) ** 2)[1] for a, b in zip(start, end, strict=True)]
    return Segments(low[:, None], high[:, None], start, np.take_along_axis(end, np.array(order), axis=1))


def traced(
    eigenvalues: Callable[[Array], Complex], omega: Array, is_rough: Callable[[Segments], Mask]
) -> Segments:
    """The loci over `omega`, whose intervals are split until no segment is rough."""
    values = eigenvalues(omega)
    open_ = joined(omega[:-1], omega[1:], values[:-1], values[1:])
    done, count = [], len(omega)
    for splits_left in range(_MOST_SPLITS, -1, -1):
        rough = is_rough(open_).any(axis=1) & bool(splits_left)
        done.append([rows[~rough] for rows in (open_.low, open_.high, open_.start, open_.end)])
        if not rough.any():
            break
        count += int(rough.sum()) * (_PARTS - 1)
        check_count(count)
        grid = np.linspace(open_.low[rough, 0], open_.high[rough, 0], _PARTS + 1, axis=1)
        inner = eigenvalues(grid[:, 1:-1].ravel()).reshape(len(grid), _PARTS - 1, -1)
        values = np.concatenate([open_.start[rough, None], inner, open_.end[rough, None]], axis=1)
        starts, ends = (part.reshape(-1, values.shape[2]) for part in (values[:, :-1], values[:, 1:]))
        open_ = joined(grid[:, :-1].ravel(), grid[:, 1:].ravel(), starts, ends)
    return Segments(*map(np.concatenate, zip(*done, strict=True)))


def check_count(count: float) -> None:
    """Refuse a search over too many frequencies."""
    if count > MAX_FREQUENCIES:
        raise InputError(
            f"the margins would take more than {MAX_FREQUENCIES:,} frequencies, because m, T_pred or the "
            "delay is very large for units this fast. Times are in seconds. If they are right, give the "
            "modulators' sample period T."
        )
