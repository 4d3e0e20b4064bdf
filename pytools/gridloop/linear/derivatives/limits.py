"""Signs that a part sits on a limit or behind a quantiser: no slope here, yet an effect farther away."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from gridloop.errors import GridloopError
from gridloop.linear.derivatives.differences import Function, shifted
from gridloop.linear.systems import Array

_FAR = (0.01, -0.01, 0.1, -0.1, 1.0, -1.0, 10.0, -10.0)
_STAIRS = (0.1013, -0.1013, 0.0517, -0.0517)  # uneven, so as to miss the edges of round steps


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A function with its `slopes` at a point. `outputs` names the rows that other parts read."""

    function: Function
    slopes: Array
    point: Array
    scales: Array
    outputs: Mapping[int, str]

    def flat_outputs(self) -> tuple[list[str], list[str]]:
        """Those that climb in steps, which get their mean slope in `slopes`, and those that are stuck."""
        flat = [row for row in self.outputs if not self.slopes[row].any()]
        moved: set[int] = set()
        for column in range(len(self.point)) if flat else ():
            if rows := self._distant_effects(column).intersection(flat):
                self.slopes[flat, column] = self._mean_slopes(column)[flat]
                moved |= rows
        in_steps = [self.outputs[row] for row in sorted(moved) if self.slopes[row].any()]
        return in_steps, [self.outputs[row] for row in sorted(moved) if not self.slopes[row].any()]

    def _distant_effects(self, column: int) -> set[int]:
        """The rows that change at all when this column moves far."""
        value, rows = self.function(self.point), set[int]()
        for reach in _FAR:
            with suppress(GridloopError):
                rows.update(np.flatnonzero(self._at(column, reach) != value).tolist())
        return rows

    def _mean_slopes(self, column: int) -> Array:
        """Of each row that climbs in even steps; 0 for the others."""
        value = self.function(self.point)
        with suppress(GridloopError):
            far, nudged = (
                np.array([self._at(column, k * reach) for reach in _STAIRS]) for k in (1, 1 + 1e-6)
            )
            secants = (far - value) / (self.scales[column] * np.array(_STAIRS)[:, None])
            is_even = np.ptp(secants, axis=0) < 0.1 * abs(secants[0])
            return np.where(is_even & ((far == nudged).sum(axis=0) > 2), secants[:2].mean(axis=0), 0.0)
        return np.zeros(len(value))

    def _at(self, column: int, reach: float) -> Array:
        return self.function(shifted(self.point, column, reach * self.scales[column]))

    def answers_afar(self, columns: Sequence[int]) -> bool:
        """Whether a large change in any of these columns has an effect."""
        return any(self._distant_effects(column) for column in columns)


def ignored_inputs(each: Sequence[Surroundings], states: int, inputs: Sequence[str]) -> list[str]:
    """The inputs that act only from farther away. They follow the states in each point, once or twice."""
    ignored = []
    for n, name in enumerate(inputs):
        columns = {one: range(states + n, len(one.point), len(inputs)) for one in each}
        has_slope = any(one.slopes[:, own].any() for one, own in columns.items())
        if not has_slope and any(one.answers_afar(own) for one, own in columns.items()):
            ignored.append(name)
    return ignored
