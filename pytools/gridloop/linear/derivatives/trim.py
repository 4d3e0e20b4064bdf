"""How far coupled parts are from a steady state, and Newton's method to get them there."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np
from scipy import linalg

from gridloop.errors import GridloopError
from gridloop.linear.derivatives.local_model import Probe
from gridloop.linear.derivatives.network import Link
from gridloop.linear.systems import Array

_ITERATIONS, _HALVINGS = 30, 12
_STEADY, _SOLVED = 1e-6, 1e-12


class Balance:
    """What is zero in a steady state: each derivative, each change at a sample, and the gap in each link.

    The unknowns are all states and connected inputs. A state that neither the equations nor the `outputs`
    read, such as an energy meter's, may keep moving.
    """

    def __init__(self, probes: Sequence[Probe], links: Sequence[Link], outputs: Collection[str]) -> None:
        self.probes, self.links, self.outputs = probes, links, outputs
        self.names = [
            name for probe in probes for name in probe.full([*probe.part.states, *probe.part.inputs])
        ]
        self._given = [name for probe in probes for name in probe.full(probe.part.outputs)]
        self._ends = np.cumsum([len(probe.part.point) for probe in probes])[:-1]
        states = [name for probe in probes for name in probe.full(probe.part.states)]
        self._is_free = np.isin(self.names, [*states, *(link.target for link in links)])
        self.rows = [
            name
            for probe in probes
            for name in probe.full([*probe.part.continuous, *probe.part.states * len(probe.ticks)])
        ]
        self.rows += [link.target for link in links]

    @property
    def point(self) -> Array:
        return np.hstack([probe.part.point for probe in self.probes])

    def moving(self) -> str:
        """The state that is farthest from rest; empty at a steady state."""
        values, _, sizes, _ = self._linearised()
        misses = abs(values) / sizes
        return self.rows[misses.argmax()] if len(misses) and misses.max() > _STEADY else ""

    def solve(self) -> bool:
        """Move the parts' points to a steady state nearby, if one is found."""
        for _ in range(_ITERATIONS):
            (values, matrix, sizes, scales), start = self._linearised(), self.point
            if not len(values) or abs(values / sizes).max() < _SOLVED:
                return True
            weighted = matrix * (scales * self._is_free) / sizes[:, None]
            step = scales * self._is_free * np.linalg.lstsq(weighted, -values / sizes, rcond=1e-10)[0]
            for halvings in range(_HALVINGS):
                with suppress(GridloopError):
                    trial = start + step / 2**halvings
                    if np.linalg.norm(self._values(trial) / sizes) < 0.999 * np.linalg.norm(values / sizes):
                        break
            else:
                break
            for probe, point in zip(self.probes, np.split(trial, self._ends), strict=True):
                probe.part.point = point
        return not self.moving()

    def _values(self, point: Array) -> Array:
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
        return np.hstack([*rates, gaps])

    def _linearised(self) -> tuple[Array, Array, Array, Array]:
        """The values, their slopes, the size of each one's terms, and the size of each unknown."""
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
        is_read = abs(np.vstack([matrix, outputs[np.isin(self._given, list(self.outputs))]])).sum(axis=0) > 0
        sizes = abs(matrix) @ scales
        sizes = np.where(sizes > 0, sizes, 1e-6)
        sizes[~is_read[[self.names.index(name) for name in self.rows]]] = np.inf
        return self._values(self.point), matrix, sizes, scales
