"""H∞ and LPV matching control: the augmented system, its limits and its observer.

The state z holds the device's states, its last set point, the reference model's states and the integral of
the error ε. It is counted from the steady state X·w that the present w leads to, so the input is the rate of
w, and a step of w is a start at −X·w. The control is the rate of the set point, so that can have a limit.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from gridloop.errors import InputError
from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.matching import lmi
from gridloop.synthesis.matching.closed_loop import RATE, SET_POINT, Limit, Problem
from gridloop.synthesis.matching.laws import Observer, StateFeedback
from gridloop.synthesis.matching.reference import Scheduled
from gridloop.synthesis.participation import Shares

MAX_STATES = 30

# An offset of the output, as a part of the response. Without it nothing would ask for feedback.
_OFFSET = 0.02
_SLOWER = (1.0, 3.0, 10.0, 30.0)
_ATTEMPTS = ((4.0, 0.0), (2.0, 0.0), (1.0, 0.0), *((1.0, 0.05 * 2.5**n) for n in range(8)))


@dataclass(frozen=True)
class Claims:
    """What the inequalities promise.

    `norm` bounds the gain from w to ε, over the problem's `size`. `reach` bounds how far each limited output
    is from its final value after the step. `binding` names the limits that cost performance.
    """

    norm: float
    reach: Mapping[str, float]
    binding: tuple[str, ...]


def synthesise(problem: Problem, is_scheduled: bool) -> tuple[StateFeedback, Claims]:
    """One gain for all shares or, if `is_scheduled`, a gain that is linear in them."""
    if problem.reference.is_inverted or not problem.settles:
        raise InputError(
            "H∞ control needs a reference that settles and is linear in the shares. That of a forming device "
            'with an adaptive share or none at all is not: use control = "pid" or "direct".'
        )
    if (order := problem.plant.sampled.order + problem.reference.order + 2) > MAX_STATES:
        raise InputError(
            f"device, delay and reference have {order} states; H∞ control takes {MAX_STATES} at most. "
            'Give a simpler model as "plant", or use control = "pid".'
        )
    best, fit = 0.0, list[tuple[StateFeedback, Claims]]()
    for slower in _SLOWER:
        try:
            law, claims = _within_limits(_Augmented(problem, is_scheduled, slower))
        except InputError:
            if fit:
                break
            raise
        for estimate in _estimates(problem):
            best = max(best, margin := problem.margin(law := replace(law, estimate=estimate), problem.points))
            if margin >= problem.table.margin:
                fit.append((law, claims))
                break
        # What a limit withholds, the integral pays back later. A slower one then often errs less.
        if fit and not claims.binding:
            break
    if fit:
        return min(fit, key=lambda found: problem.step_error(*problem.steps(found[0], problem.vertices)))
    raise InputError(
        f"no H∞ controller is feasible: the margin of {problem.table.margin:g} binds; "
        f"the best found has {best:.2f}."
    )


class _Augmented:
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

    def result(self, solution: lmi.Solution, binding: Sequence[Limit]) -> tuple[StateFeedback, Claims]:
        """The law in the device's own units. Its states are those that an exact observer would give."""
        gains, plant = self.unit * solution.gains / self.scales, self.problem.plant.sensed
        exact = Observer(plant, np.zeros(plant.C.T.shape))
        law = StateFeedback(Scheduled(self.shares, gains[:, None]), self.steady, exact)
        ellipsoid, reach = solution.ellipsoid * np.outer(self.scales, self.scales), {}
        for limit in self.problem.limits:
            rows = [v.weights @ gains for v in self.vertices] if limit.output == RATE else [self.row(limit)]
            reach[limit.name] = abs(self.problem.step) * float(np.sqrt(max(r @ ellipsoid @ r for r in rows)))
        return law, Claims(solution.norm, reach, tuple(limit.name for limit in binding))


def _within_limits(augmented: _Augmented) -> tuple[StateFeedback, Claims]:
    """An ellipsoid overstates a step response, so it shrinks only until the response itself keeps the limits.

    It holds the start and is centred on the final value, so it cannot forbid an overshoot smaller than the
    step. For such a limit, the limited signal also gets a growing weight in the cost.
    """
    problem, binding = augmented.problem, list[Limit]()
    solution = lmi.synthesise(augmented.vertices)
    if solution is None:
        raise InputError(
            "the inequalities have no solution even without limits. The set point cannot steer every lasting "
            "mode: leave out limits on variables that integrate, or give a simpler model."
        )
    attempts, best = iter(_ATTEMPTS), (np.inf, "")
    while solution:
        law, claims = augmented.result(solution, binding)
        outputs = problem.steps(law, problem.points)[1]
        uses = {limit: limit.use(outputs[limit.output]) for limit in problem.limits}
        if not (broken := [limit for limit, use in uses.items() if use > 1]):
            return law, claims
        best = min(best, max((use, limit.name) for limit, use in uses.items()))
        if fresh := [limit for limit in broken if limit not in binding]:
            binding, attempts = binding + fresh, iter(_ATTEMPTS)
        near, solution = solution, None
        for wider, weight in attempts:
            bounds = [augmented.bound(limit, wider) for limit in binding]
            vertices = augmented.weighted(bounds, weight)
            solution = lmi.synthesise(vertices, bounds, near) or (
                lmi.synthesise(vertices) if weight else None
            )
            if solution:
                break
    raise InputError(
        f"no H∞ controller is feasible: the limit on the {best[1]} binds; the best found needs "
        f"{best[0]:.3g} times its room. Widen it, or lower the step or the share."
    )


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
    for trust in (1e4, 1e2, 1.0, 1e-2):
        try:
            P = linalg.solve_discrete_are(A.T, plant.C.T, trust * B @ B.T, noise)
        except (linalg.LinAlgError, ValueError) as error:
            raise InputError("the measurements do not show every lasting mode; add to `measured`.") from error
        yield Observer(
            plant, A @ P @ plant.C.T @ np.linalg.inv(plant.C @ P @ plant.C.T + noise) / plant.period
        )
