"""The loop of modulated units, judged in the frequency domain, where delays need no approximation.

With the units G, the predictor h = 2 − exp(−s T_pred), the adjacency A and the link delay τ, the poles are
the roots of det(I + m h G (I + exp(−sτ) A)).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridloop.linear.modulation.loci import Mask, Segments, check_count, joined, traced
from gridloop.linear.systems import Array, Complex, Linear

# The search for the largest stable m ends at the last.
REACHES = (3.0, 15.0, 100.0)

_PER_DECADE, _PHASE_STEP = 16, 0.25
# The predictor's gain is 3 at most, and it turns the phase by 30° at most.
_PREDICTOR_GAIN, _SECTOR = 3.0, math.radians(45)


@dataclass(frozen=True, eq=False)
class Group:
    """Units on a graph, as modulators with the sample `period` see them. No pole has a real part of 0."""

    units: Sequence[Linear]
    adjacency: Array
    period: float

    @cached_property
    def unstable_poles(self) -> int:
        return sum(int((unit.poles().real > 0).sum()) for unit in self.units)

    @property
    def nyquist(self) -> float:
        """The highest frequency at which every unit has a response."""
        return min(math.pi / unit.period if unit.period else math.inf for unit in self.units)

    @property
    def is_synchronous(self) -> bool:
        """Whether the whole loop is one sampled system."""
        return bool(self.period) and all(math.isclose(unit.period, self.period) for unit in self.units)

    def responses(self, omega: Array) -> Complex:
        """Indexed by frequency and unit."""
        each = {unit: unit.response(omega)[:, 0, 0] for unit in set(self.units)}
        return np.column_stack([each[unit] for unit in self.units])

    def gain_bound(self, omega: Array) -> Array:
        """No eigenvalue of the loop at m = 1 is larger, whatever the delays."""
        radius = abs(np.linalg.eigvals(self.adjacency)).max()
        return np.asarray(_PREDICTOR_GAIN * (1 + radius) * abs(self.responses(omega)).max(axis=1))

    def frequencies(self, m: float, lag: float) -> Array:
        """A grid that follows a delay of `lag`, up to where the loop with this m can no longer reach −1."""
        omega, bound = self._survey
        omega = omega[: np.flatnonzero(m * bound > 0.9).max(initial=0) + 2]
        check_count(omega[-1] * lag / _PHASE_STEP)
        even = np.arange(omega[0], omega[-1], _PHASE_STEP / lag) if lag else omega
        return np.union1d(omega, even)

    @cached_property
    def _survey(self) -> tuple[Array, Array]:
        poles = np.concatenate([unit.poles() for unit in self.units])
        bottom = 1e-5 * min(abs(poles).min(initial=1.0), self.nyquist)
        top = min(self.nyquist * (1 - 1e-7), 1e9 * abs(poles).max(initial=1.0))
        around = (poles.imag[:, None] + np.outer(poles.real, [-3, -1, -0.3, 0, 0.3, 1, 3])).ravel()
        omega = np.union1d(
            np.geomspace(bottom, top, math.ceil(_PER_DECADE * math.log10(top / bottom))),
            around[(bottom < around) & (around < top)],
        )
        return omega, self.gain_bound(omega)


@dataclass(frozen=True, eq=False)
class Loop:
    """A group with its prediction horizon and its link delay."""

    group: Group
    horizon: float
    delay: float

    def is_stable(self, m: float) -> bool:
        """Whether all poles lie in the open left half plane."""
        gains, changes = self._critical_gains(max(m, REACHES[0]))
        is_marginal = np.isclose(gains, m, rtol=1e-6, atol=0).any()
        return not is_marginal and bool(self.group.unstable_poles + changes[gains < m].sum() == 0)

    def stable_range(self) -> tuple[float, float]:
        """The first range of m that is stable; NaN if there is none."""
        low = math.nan
        for reach in REACHES:
            gains, changes = self._critical_gains(reach)
            edges = [0.0, *gains, math.inf]
            unstable = self.group.unstable_poles + np.cumsum([0, *changes])
            stable = [n for n in np.flatnonzero(unstable == 0) if edges[n + 1] > edges[n] * (1 + 1e-6)]
            if stable:
                low, high = float(edges[stable[0]]), float(edges[stable[0] + 1])
                if high < math.inf:
                    return low, high
        return low, low + math.inf

    def delay_margin(self, m: float) -> tuple[float, float]:
        """The least further delay that puts a pole of this stable loop on the axis, and its frequency.

        With T = L/(1 + L) and L = m h G, that turns an eigenvalue of T A of modulus 1 onto −1.
        """

        def eigenvalues(omega: Array) -> Complex:
            own = m * self._predictor(omega)[:, None] * self.group.responses(omega)
            return np.linalg.eigvals((own / (1 + own))[:, :, None] * self.group.adjacency).astype(complex)

        def outside(values: Complex) -> Array:
            return np.asarray(abs(values) - 1)

        grid = self.group.frequencies(m, self.horizon)
        if self.group.is_synchronous and abs(eigenvalues(np.array([self.group.nyquist]))).max() >= 1:
            return 0.0, self.group.nyquist  # One sample more flips that eigenvalue's sign.
        loci = traced(eigenvalues, grid, lambda loci: loci.is_coarse(0.5) | loci.is_unsure(outside))
        omega, values, _ = loci.crossings(outside)
        delays = (np.angle(-values) - omega * self.delay) % (2 * math.pi) / omega
        return min(zip(delays.tolist(), omega.tolist(), strict=True), default=(math.inf, math.nan))

    def _predictor(self, omega: Array) -> Complex:
        return np.asarray(2 - np.exp(-1j * omega * self.horizon), complex)

    def _critical_gains(self, reach: float) -> tuple[Array, Array]:
        """Each m up to `reach` at which poles cross the axis, and how many go to the right there.

        By the generalised Nyquist criterion, that is where a locus of the loop at m = 1 passes −1/m.
        """
        group, floor = self.group, 0.5 / (_PREDICTOR_GAIN * reach)

        def eigenvalues(omega: Array) -> Complex:
            links = (
                np.eye(len(group.units)) + np.exp(-1j * omega * self.delay)[:, None, None] * group.adjacency
            )
            return np.linalg.eigvals(group.responses(omega)[:, :, None] * links).astype(complex)

        def is_rough(loci: Segments) -> Mask:
            matters = (abs(np.angle(-loci.start)) < _SECTOR) & (abs(loci.start) > floor)
            is_long = (loci.high - loci.low) * self.horizon > _PHASE_STEP / 2
            is_unsure = loci.scaled(self._predictor).is_unsure(np.imag)
            return np.asarray(loci.is_coarse(floor) | matters & (is_long | is_unsure))

        grid = group.frequencies(reach, self.delay)
        # Negative frequencies mirror the loci. The halves join across 0, and across a Nyquist frequency.
        pieces = [(2, traced(eigenvalues, grid, is_rough).scaled(self._predictor))]
        for sign, omega in [(1, grid[:1]), *[(-1, grid[-1:])] * group.is_synchronous]:
            values = eigenvalues(omega) * self._predictor(omega)
            pieces.append((sign, joined(omega, omega, values.conj(), values)))
        gains, changes = [], []
        for weight, loci in pieces:
            _, values, upwards = loci.crossings(np.imag)
            kept = values.real * reach < -1 + 1e-5
            gains.append(-1 / values.real[kept])
            changes.append(weight * upwards[kept])
        order = np.argsort(np.concatenate(gains))
        return np.concatenate(gains)[order], np.concatenate(changes)[order]
