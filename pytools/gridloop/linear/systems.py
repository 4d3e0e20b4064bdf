"""Linear systems in delta form, which is the same for continuous and for sampled time.

With a `period` T, δx = (x[k+1] − x[k])/T = A x + B u; with a period of 0, δx is dx/dt. The matrices of a fast
sampled system then stay near the continuous ones instead of crowding around the identity, so they can be
rounded, read and put into matrix inequalities.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg, optimize

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]

MAX_DELAY_SAMPLES = 500

_POINTS_PER_OCTAVE = 256


@dataclass(frozen=True, eq=False)
class Linear:
    """δx = A x + B u and y = C x + D u."""

    A: Array
    B: Array
    C: Array
    D: Array
    period: float = 0.0

    @classmethod
    def of_rows(cls, slopes: Array, outputs: Array, period: float = 0.0) -> "Linear":
        """The system whose δx and y are these rows, each over the states and then the inputs."""
        order = len(slopes)
        return cls(slopes[:, :order], slopes[:, order:], outputs[:, :order], outputs[:, order:], period)

    @property
    def order(self) -> int:
        return len(self.A)

    @property
    def matrix(self) -> Array:
        """[A B; C D]."""
        return np.block([[self.A, self.B], [self.C, self.D]])

    def slopes(self, x: Array, u: Array) -> Array:
        return self.A @ x + self.B @ u

    def outputs(self, x: Array, u: Array) -> Array:
        return self.C @ x + self.D @ u

    def part(self, outputs: Sequence[int] | slice, inputs: Sequence[int] | slice = slice(None)) -> "Linear":
        """The system between some of the inputs and outputs."""
        return replace(self, B=self.B[:, inputs], C=self.C[outputs], D=self.D[outputs][:, inputs])

    def poles(self) -> Complex:
        """The poles as continuous ones, in rad/s. A pure delay's lie far to the left."""
        return self.continuous(np.linalg.eigvals(self.A))

    def continuous(self, eigenvalues: ArrayLike) -> Complex:
        """The continuous poles that eigenvalues of A stand for."""
        roots = np.asarray(eigenvalues, complex)
        if not self.period:
            return roots
        z = 1 + self.period * roots
        return np.asarray(np.log(np.where(abs(z) < 1e-12, 1e-12, z)) / self.period, complex)

    def is_stable(self) -> bool:
        return bool((self.poles().real < -1e-9).all())

    def response(self, omega: ArrayLike) -> Complex:
        """The frequency response, indexed by frequency, output and input."""
        s = 1j * np.atleast_1d(omega)
        delta = np.expm1(s * self.period) / self.period if self.period else s
        if self.order > 30 and len(s) > 8:  # one Schur form is cheaper than a factorisation at each
            upper, basis = linalg.schur(self.A, output="complex")
            left, right, unit = self.C @ basis, basis.conj().T @ self.B, np.eye(self.order)
            return np.array([left @ linalg.solve_triangular(d * unit - upper, right) + self.D for d in delta])
        states = np.linalg.solve(delta[:, None, None] * np.eye(self.order) - self.A, self.B[None])
        return np.asarray(self.C @ states + self.D, complex)

    def frequencies(self, count: int = 300) -> Array:
        """A logarithmic grid that covers the poles and hits each resonance, up to the Nyquist frequency."""
        poles = self.poles()
        corners = abs(poles[abs(poles) > 1e-7])
        top = np.pi / self.period if self.period else 30 * (corners.max() if len(corners) else 1.0)
        bottom = min(corners.min(), top / 30) / 30 if len(corners) else top / 1e4
        resonances = poles.imag[(bottom < poles.imag) & (poles.imag < top) & (poles.real != 0)]
        return np.unique([*np.geomspace(bottom, top, count), *(resonances * (1 + 1e-9))])

    def peak_gain(self) -> float:
        """The H∞ norm of a stable system with one input and one output, by a search over frequency."""
        # A sharp peak lies beside its pole if a zero is near, and need not be the grid's highest.
        poles, omega = self.poles(), self.frequencies()
        sharp = poles[poles.imag > 10 * abs(poles.real)]
        sharp = sharp[np.argsort(abs(sharp.real / sharp.imag))[:6], None]
        beside = (sharp.imag + sharp.real * np.sinh(np.linspace(-2.2, 2.2, 22))).ravel()
        omega = np.union1d(omega, beside[beside < omega[-1]])
        gains = abs(self.response(omega)[:, 0, 0])
        best = int(gains.argmax())
        bounds = omega[max(best - 1, 0)], omega[min(best + 1, len(omega) - 1)]
        found = optimize.minimize_scalar(lambda w: -abs(self.response(w)[0, 0, 0]), bounds=bounds)
        return float(max(gains[best], -found.fun))

    def sampled(self, period: float) -> "Linear":
        """This continuous system behind a zero-order hold."""
        size = sum(self.B.shape)
        held = np.vstack([np.hstack([self.A, self.B]), np.zeros((size - self.order, size))])
        slopes = (linalg.expm(held * period) - np.eye(size))[: self.order] / period
        return Linear.of_rows(slopes, np.hstack([self.C, self.D]), period)

    def slowed(self, samples: int) -> "Linear":
        """This sampled system with its input held for several samples."""
        period, size = self.period * samples, sum(self.B.shape)
        slopes = (np.linalg.matrix_power(self._transition(), samples) - np.eye(size))[: self.order] / period
        return Linear.of_rows(slopes, np.hstack([self.C, self.D]), period)

    def delayed(self, samples: int) -> "Linear":
        """This sampled system with its one input arriving some samples late."""
        x, line, u = signals(self.order, samples, 1)
        passing = np.vstack([u, line])
        slopes = np.vstack([self.slopes(x, passing[-1:]), (passing[:-1] - line) / self.period])
        return Linear.of_rows(slopes, self.outputs(x, passing[-1:]), self.period)

    def inverse(self) -> "Linear":
        """The inverse of a system with direct feedthrough."""
        x, y = signals(self.order, len(self.D))
        u = np.asarray(np.linalg.solve(self.D, y - self.C @ x), float)
        return Linear.of_rows(self.slopes(x, u), u, self.period)

    def step(self, duration: float) -> tuple[Array, Array]:
        """Times, and each output of this sampled system after a unit step of its first input.

        The first samples all appear; later ones are thinned, so that slow modes cost little.
        """
        transition = self._transition()
        even = np.eye(len(transition))[:, self.order : self.order + 1]
        while even.shape[1] < _POINTS_PER_OCTAVE:
            even, transition = np.hstack([even, transition @ even]), transition @ transition
        counts, stride = np.arange(_POINTS_PER_OCTAVE, dtype=float), 1.0
        times, states = [counts], [even]
        while times[-1][-1] * self.period < duration:
            times.append((counts + _POINTS_PER_OCTAVE) * stride)
            states.append(transition @ even)
            even, transition = np.hstack([even, states[-1]])[:, ::2], transition @ transition
            stride *= 2
        return np.hstack(times) * self.period, np.hstack([self.C, self.D]) @ np.hstack(states)

    def settling(self) -> float:
        """About how long the slowest decaying mode lasts; 0 if there is none."""
        rates = -self.poles().real
        return float(5 / rates[rates > 1e-7].min()) if (rates > 1e-7).any() else 0.0

    def minimal(self) -> "Linear":
        """Without the states that the inputs do not move or the outputs do not show."""
        kept = _reached(self.A, self.B) & _reached(self.A.T, self.C.T)
        A, B, C = self.A[np.ix_(kept, kept)], self.B[kept], self.C[:, kept]
        for is_dual in (False, True):
            scale = np.diag(linalg.matrix_balance(A, permute=False)[1]) if len(A) else np.ones(0)
            even = A * scale / scale[:, None], B / scale[:, None], C * scale
            basis = _span(even[0].T, even[2].T) if is_dual else _span(even[0], even[1])
            if basis.shape[1] < len(A):
                A, B, C = basis.T @ even[0] @ basis, basis.T @ even[1], even[2] @ basis
        return replace(self, A=A, B=B, C=C)

    def _transition(self) -> Array:
        """One sample's map of the states and the held inputs."""
        transition = np.eye(sum(self.B.shape))
        transition[: self.order] += self.period * np.hstack([self.A, self.B])
        return transition


def signals(*sizes: int) -> list[Array]:
    """Vectors of these sizes as rows over all of them. Linear equations in them give a system's matrices."""
    return np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])


def gain(value: float, period: float = 0.0) -> Linear:
    """A system without states."""
    return Linear.of_rows(np.zeros((0, 1)), np.array([[value]], float), period)


def _reached(A: Array, B: Array) -> NDArray[np.bool_]:
    reached = np.asarray(B.any(axis=1))
    while (further := reached | A[:, reached].any(axis=1)).sum() > reached.sum():
        reached = further
    return reached


def _span(A: Array, B: Array) -> Array:
    """An orthonormal basis of B, AB, A²B and so on."""
    basis = np.zeros((len(A), 0))
    waiting = [(column, 1e-9 * np.linalg.norm(column)) for column in B.T]
    while waiting and basis.shape[1] < len(A):
        vector, noise = waiting.pop(0)
        for _ in range(2):
            vector = vector - basis @ (basis.T @ vector)
        if (size := np.linalg.norm(vector)) > noise:
            basis = np.column_stack([basis, vector / size])
            waiting.append((A @ vector / size, 1e-10 * np.linalg.norm(A)))
    return basis
