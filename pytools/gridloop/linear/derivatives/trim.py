"""How far coupled parts are from a steady state, and Newton's method to get them there."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from gridloop.errors import GridloopError
from gridloop.linear.derivatives.local_model import Probe
from gridloop.linear.derivatives.network import Link, common_period
from gridloop.linear.systems import Array

# A slow state needs more seconds than this to change by its own size.
SLOW = 100.0

_ITERATIONS, _HALVINGS = 30, 12
_STEADY, _SOLVED = 1e-6, 1e-12


@dataclass(frozen=True, eq=False)
class _Residuals:
    """The rows' values, their slopes, the size of each one's terms, and the size of each unknown."""

    values: Array
    matrix: Array
    sizes: Array
    scales: Array
    is_read: NDArray[np.bool_]
    is_slow: NDArray[np.bool_]


class Balance:
    """What is zero in a steady state: each derivative, each change at a sample, and the gap in each link.

    The unknowns are all states and connected inputs. A state that neither the equations nor the `outputs`
    read, such as an energy meter's, may keep moving, and so may those that are `held`.
    """

    def __init__(self, probes: Sequence[Probe], links: Sequence[Link], outputs: Collection[str]) -> None:
        self.probes, self.links, self.held = probes, links, list[str]()
        self.names = [
            name for probe in probes for name in probe.full([*probe.part.states, *probe.part.inputs])
        ]
        self.states = {
            full: probe.part.variable_of_state(name)
            for probe in probes
            for name, full in zip(probe.part.states, probe.full(probe.part.states), strict=True)
        }
        self._given = [name for probe in probes for name in probe.full(probe.part.outputs)]
        self._is_asked = np.isin(self._given, list(outputs))
        self._ends = np.cumsum([len(probe.part.point) for probe in probes])[:-1]
        self._is_unknown = np.isin(self.names, [*self.states, *(link.target for link in links)])
        self.rows, seconds = list[str](), list[float]()
        for probe in probes:
            jumping = probe.part.states * len(probe.ticks)
            self.rows += probe.full([*probe.part.continuous, *jumping])
            seconds += [1.0] * len(probe.part.continuous) + [float(common_period(probe.clocks))] * len(
                jumping
            )
        self.rows += [link.target for link in links]
        self._seconds = np.array(seconds + [0.0] * len(links))
        self._columns = np.array([self.names.index(name) for name in self.rows], int)
        self._start, self._first_sizes = self.point, np.full(len(self.rows), np.nan)
        self._known: tuple[bytes, _Residuals] | None = None

    @property
    def point(self) -> Array:
        return np.hstack([probe.part.point for probe in self.probes])

    @point.setter
    def point(self, values: Array) -> None:
        for probe, own in zip(self.probes, np.split(values, self._ends), strict=True):
            probe.part.point = own

    @property
    def levels(self) -> dict[str, float]:
        return dict(zip(self.names, self.point.tolist(), strict=True))

    def hold(self, levels: Mapping[str, float]) -> None:
        """Put these states at these values, and keep them there."""
        self.held += levels
        if all(probe.part.can_move for probe in self.probes):
            self.point = np.array(list((self.levels | dict(levels)).values()))

    def moving(self) -> str:
        """The state that is farthest from rest; empty at a steady state."""
        found = self._residuals()
        misses = abs(found.values) * self._weights(found)
        if misses.max(initial=0.0) > _STEADY:
            return self.rows[misses.argmax()]
        winding = np.flatnonzero(self._is_drifting(found) & ~found.is_slow & ~np.isin(self.rows, self.held))
        return next((self.rows[row] for row in winding if self._is_read_later(found, int(row))), "")

    def drifts(self) -> dict[str, float]:
        """The change per second of each state that may keep moving, and does."""
        found = self._residuals()
        rows = np.flatnonzero(self._is_drifting(found))
        return {self.rows[row]: float(found.values[row] / self._seconds[row]) for row in rows}

    def slow(self) -> list[str]:
        """The slow states that something reads."""
        found = self._residuals()
        fast = {*np.compress(~found.is_slow | ~found.is_read, self.rows)}
        return [name for name in dict.fromkeys(self.rows) if name not in fast]

    def solve(self) -> bool:
        """Move the parts' points to a steady state nearby, within the states' bounds. Else leave them."""
        start = self.point
        if all(probe.part.can_move for probe in self.probes):
            for _ in range(_ITERATIONS):
                if (trial := self._newton_step(self._residuals())) is None:
                    break
                self.point = trial
        if not self.moving() and self._is_within_bounds():
            return True
        self.point = start
        return False

    def _newton_step(self, found: _Residuals) -> Array | None:
        """The longest step along which the rows fall as their slopes say, or else one that lowers them.

        A longer one could leap over the steady state nearby, to another.
        """
        weights, start = self._weights(found), self.point
        misses, scales = (
            found.values * weights,
            found.scales * self._is_unknown * ~np.isin(self.names, self.held),
        )
        if abs(misses).max(initial=0.0) < _SOLVED:
            return None
        step = scales * np.linalg.lstsq(found.matrix * scales * weights[:, None], -misses, rcond=1e-10)[0]
        change, size, lower = found.matrix @ step * weights, np.linalg.norm(misses), None

        def at(share: float) -> Array:
            return self._values(start + share * step)[: len(misses)] * weights

        def is_as_foreseen(share: float, values: Array) -> bool:
            return bool(np.linalg.norm(values - misses - share * change) < 0.5 * share * size)

        for share in 0.5 ** np.arange(_HALVINGS):
            with suppress(GridloopError):
                if np.linalg.norm(values := at(share)) < 0.999 * size:
                    if is_as_foreseen(share, values) and is_as_foreseen(share / 2, at(share / 2)):
                        return np.asarray(start + share * step)
                    lower = start + share * step if lower is None else lower
        return lower

    def _weights(self, found: _Residuals) -> Array:
        return np.asarray((found.is_read & ~np.isin(self.rows, self.held)) / found.sizes)

    def _is_drifting(self, found: _Residuals) -> NDArray[np.bool_]:
        return np.asarray((self._weights(found) == 0) & (abs(found.values) > _STEADY * found.sizes))

    def _is_read_later(self, found: _Residuals, row: int) -> bool:
        """Whether a state drifts to where it acts again, as an integrator that unwinds behind a limit."""
        column = self._columns[row]
        if not all(probe.part.can_move for probe in self.probes):
            return False
        now, later = self._values(self.point), self.point
        # Rounding in a sampled state's own change grows with the state.
        noise = _STEADY * np.append(found.sizes, abs(now[len(self.rows) :]))
        noise[: len(self.rows)][self._columns == column] = np.inf
        for times in (2, 1e3):
            later[column] += np.sign(found.values[row]) * times * found.scales[column]
            with suppress(GridloopError):
                if (abs(self._values(later) - now) > noise).any():
                    return True
        return False

    def _is_within_bounds(self) -> bool:
        """A state that the run itself took beyond its declared bounds may stay there."""
        for (name, level), start in zip(self.levels.items(), self._start, strict=True):
            if state := self.states.get(name):
                low = -np.inf if state.minimum is None else min(state.minimum, start)
                high = np.inf if state.maximum is None else max(state.maximum, start)
                if abs(level - np.clip(level, low, high)) > _STEADY * max(abs(level), abs(state.nominal)):
                    return False
        return True

    def _values(self, point: Array) -> Array:
        """The rows, and then the outputs that were asked for."""
        rates, outputs = [], []
        for probe, own in zip(self.probes, np.split(point, self._ends), strict=True):
            flow, count = probe.part.flow(own), len(probe.part.continuous)
            jumps = (probe.jump_function(time)(probe.doubled(own)) for time in probe.ticks.values())
            rates += [flow[:count], *jumps]
            outputs.append(flow[count:])
        given = np.hstack(outputs)
        gaps = [
            link.factor * given[self._given.index(link.source)]
            + link.offset
            - point[self.names.index(link.target)]
            for link in self.links
        ]
        return np.hstack([*rates, gaps, given[self._is_asked]])

    def _residuals(self) -> _Residuals:
        if not self._known or self._known[0] != self.point.tobytes():
            self._known = self.point.tobytes(), self._linearised()
        return self._known[1]

    def _linearised(self) -> _Residuals:
        blocks, readings = [], []
        for probe in self.probes:
            flow, count, width = probe.flow().matrix, len(probe.part.continuous), len(probe.part.point)
            jumps = [slopes.matrix for slopes in probe.jumps().values()]
            for jump in jumps:
                jump[:, len(probe.part.states) : width] += jump[:, width:]
            blocks.append(np.vstack([flow[:count], *(jump[:, :width] for jump in jumps)]))
            readings.append(flow[count:])
        rates, outputs = (
            linalg.block_diag(*parts).reshape(-1, len(self.names)) for parts in (blocks, readings)
        )
        gaps = np.zeros((len(self.links), len(self.names)))
        for row, link in zip(gaps, self.links, strict=True):
            row += link.factor * outputs[self._given.index(link.source)]
            row[self.names.index(link.target)] -= 1
        matrix, scales = np.vstack([rates, gaps]), np.hstack([probe.part.scales for probe in self.probes])
        is_read = abs(np.vstack([matrix, outputs[self._is_asked]])).sum(axis=0)[self._columns] > 0
        values, sizes = self._values(self.point)[: len(self.rows)], abs(matrix) @ scales
        is_slow = SLOW * np.maximum(sizes, abs(values)) < scales[self._columns] * self._seconds
        # Where one state runs away, the slope by another grows although that one shrinks below its nominal
        # value. Any miss would then look small, so a size may grow only as the terms themselves do.
        self._first_sizes = np.where(self._first_sizes > 0, self._first_sizes, sizes)
        sizes = np.maximum(np.minimum(sizes, self._first_sizes), abs(matrix) @ abs(self.point))
        return _Residuals(values, matrix, np.where(sizes > 0, sizes, 1e-6), scales, is_read, is_slow)
