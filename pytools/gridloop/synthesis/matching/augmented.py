"""The system that H∞ and LPV matching control are designed on, with its limits and its observers.

The state z holds the device's states, its last set point, the reference model's states and the integral of
the error ε. It is counted from the steady state X·w that the present w leads to, so the input is the rate of
w, and a step of w is a start at −X·w. The control is the rate of the set point, so that can have a limit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg

from gridloop.errors import InputError
from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.matching import lmi
from gridloop.synthesis.matching.closed_loop import RATE, SET_POINT, Limit, Problem
from gridloop.synthesis.matching.laws import Observer, StateFeedback
from gridloop.synthesis.matching.reference import Scheduled
from gridloop.synthesis.participation import Shares

# An offset of the output, as a part of the response. Without it nothing would ask for feedback.
_OFFSET = 0.02


class Augmented:
    """The vertices of the design problem, with every state and signal scaled to about 1."""

    def __init__(self, problem: Problem, is_scheduled: bool, slower: float) -> None:
        self.problem, self.shares = problem, problem.reference.matrix.shares if is_scheduled else ()
        self.bandwidth, self.effort = problem.table.bandwidth / slower, problem.table.effort * slower
        self.steady = Scheduled.of(problem.reference.matrix.shares, self._steady)
        plant = problem.plant.sampled
        self.unit = problem.size / abs(plant.response(1 / problem.duration)[0, 0, 0])
        references = [_swings(problem.reference.at(shares), problem.duration) for shares in problem.vertices]
        growth = plant.poles().real.max(initial=0)
        swings = [
            self.unit * _swings(plant, min(problem.duration, 5 / max(growth, 1e-9))),
            [self.unit],
            np.max(references, axis=0),
        ]
        scales = np.hstack([*swings, problem.size * _OFFSET / self.bandwidth])
        self.scales = np.where(scales > 0, scales, 1.0)
        self.estimates = list(_estimates(problem))
        self.vertices = [self._vertex(shares) for shares in problem.vertices]

    def _steady(self, shares: Shares) -> Array:
        """The state at which the error is zero for w = 1."""
        plant, reference = self.problem.plant.sampled.part([0]), self.problem.reference.at(shares)
        if self.problem.plant.response.steady == 0:
            raise InputError(
                "the device gives nothing lasting for a lasting set point, so no integral can act."
            )
        x_r = np.asarray(np.linalg.solve(reference.A, -reference.B), float)
        wanted = np.vstack([np.zeros((plant.order, 1)), reference.outputs(x_r, np.ones((1, 1)))])
        steady = np.linalg.lstsq(plant.matrix, wanted * (abs(wanted) > 1e-9 * self.problem.size))[0]
        return np.vstack([steady, x_r, [[0.0]]])

    def _vertex(self, shares: Shares) -> lmi.Vertex:
        plant, reference = self.problem.plant.sampled.part([0]), self.problem.reference.at(shares)
        size, omega, steady = self.problem.size, self.bandwidth, self.steady.at(shares)
        z, v, n, offset = signals(len(self.scales), 1, 1, 1)
        x, last, x_r, integral = np.split(
            self.scales[:, None] * z, np.cumsum([plant.order, 1, reference.order])
        )
        u = last + plant.period * self.unit * v
        errors = np.hstack([plant.C, plant.D, -reference.C, [[0.0]]])
        gathered = plant.outputs(x, u) - reference.C @ x_r + size * _OFFSET / omega * offset
        slopes = np.vstack([plant.slopes(x, u), self.unit * v, reference.A @ x_r, gathered]) - steady @ n
        costs = [
            errors @ slopes,
            omega * errors * self.scales @ z,
            omega**2 * integral,
            size * self.effort * v,
        ]
        system = Linear.of_rows(slopes / self.scales[:, None], np.vstack(costs) / size, plant.period)
        weights = np.array([1.0, *(shares[name] for name in self.shares)])
        return lmi.Vertex(system, weights, -steady[:, 0] / self.scales)

    def row(self, limit: Limit) -> Array:
        """A limited output by the unscaled state; zero for the rate, which is the control."""
        plant, row = self.problem.plant.sampled, np.zeros(len(self.scales))
        if limit.output == SET_POINT:
            row[plant.order] = 1.0
        elif limit.output > RATE:
            row[: plant.order + 1] = plant.matrix[
                plant.order + len(self.problem.plant.measured) + limit.output - RATE
            ]
        return row

    def weighted(self, bounds: Sequence[lmi.Bound], weight: float) -> list[lmi.Vertex]:
        """The vertices with the bounded signals among the costs."""
        z, v, _ = signals(len(self.scales), 1, 2)
        rows = [(v[0] if bound.row is None else bound.row @ z) / bound.radius for bound in bounds if weight]
        costs = weight * self.bandwidth * np.reshape(rows, (len(rows), v.size))
        systems = (vertex.system for vertex in self.vertices)
        wider = (
            Linear.of_rows(one.matrix[: one.order], np.vstack([one.matrix[one.order :], costs]), one.period)
            for one in systems
        )
        return [replace(vertex, system=system) for vertex, system in zip(self.vertices, wider, strict=True)]

    def bound(self, limit: Limit, wider: float) -> lmi.Bound:
        """About the final value: `wider` times the way from the start to there and on to the limit."""
        step, radius = self.problem.step, np.inf
        for shares in self.problem.vertices:
            final = step * (self.row(limit) @ self.steady.at(shares)).item()
            radius = min(radius, wider * (min(limit.high - final, final - limit.low) + abs(final)))
        radius = max(radius / abs(step), 1e-9)
        if limit.output == RATE:
            return lmi.Bound(None, radius / self.unit)
        return lmi.Bound(self.row(limit) * self.scales, radius)

    def law(self, gains: Array) -> StateFeedback:
        """The law in the device's own units. On its model, every estimate gives the same step response."""
        gain = Scheduled(self.shares, (self.unit * gains / self.scales)[:, None])
        return StateFeedback(gain, self.steady, self.estimates[0])

    def reach(self, solution: lmi.Solution, limit: Limit) -> float:
        """How far the solution's ellipsoid lets a limited output be from its final value."""
        rows = [self.row(limit) * self.scales]
        if limit.output == RATE:
            rows = [self.unit * vertex.weights @ solution.gains for vertex in self.vertices]
        return abs(self.problem.step) * float(np.sqrt(max(row @ solution.ellipsoid @ row for row in rows)))


def _swings(system: Linear, duration: float) -> Array:
    """The largest size of each state after a unit step."""
    states = replace(system, C=np.eye(system.order), D=np.zeros((system.order, 1)))
    time, values = states.step(duration)
    return np.asarray(abs(values[:, time <= max(duration, system.period * system.order)]).max(axis=1))


def _estimates(problem: Problem) -> Iterator[Observer | Array]:
    """The measurements themselves if they give every state, and then Kalman filters, the fastest first."""
    plant = problem.plant.sensed
    if not plant.order or (not plant.D.any() and np.linalg.matrix_rank(plant.C) == plant.order):
        yield np.asarray(np.linalg.pinv(plant.C), float)
    if not plant.order:
        return
    A, B = np.eye(plant.order) + plant.period * plant.A, plant.period * plant.B
    noise = np.diag(np.maximum(abs(plant.response(plant.frequencies(20))).max(axis=0)[:, 0], 1e-9) ** 2)
    for trust in (1e4, 1e2, 1.0, 1e-2, 1e-4):
        try:
            P = linalg.solve_discrete_are(A.T, plant.C.T, trust * B @ B.T, noise)
        except (linalg.LinAlgError, ValueError) as error:
            if trust < 1e-2:  # a mode that hardly decays leaves so slow a filter no room
                return
            raise InputError("the measurements do not show every lasting mode; add to `measured`.") from error
        yield Observer(
            plant, A @ P @ plant.C.T @ np.linalg.inv(plant.C @ P @ plant.C.T + noise) / plant.period
        )
