"""The gains on the reference model's states that give the least error after the step, within the limits.

They lie outside the loop. So they leave the margin alone, and the step response is linear in them: finding
them is a problem of least squares under inequalities, with the response itself in place of a bound on it.
"""

from dataclasses import replace

import numpy as np
from scipy import optimize

from gridloop.linear.systems import Array
from gridloop.synthesis.matching.closed_loop import ERROR, RATE, Problem
from gridloop.synthesis.matching.laws import StateFeedback

# Between the vertices, and with gains that are rounded, the response differs a little.
_SAFETY = 0.995
_RIDGE = 1e-7


def retuned(problem: Problem, law: StateFeedback, effort: float) -> StateFeedback | None:
    """With the best such gains; None if none keep the limits. `effort` weighs the set point's rate."""
    terms = law.gain.terms
    free = np.zeros(terms.shape, bool)
    free[..., -1 - problem.reference.order : -1] = True
    if not free.any():
        return None

    def changed(change: Array) -> StateFeedback:
        gains = terms.copy()
        gains[free] += change
        return replace(law, gain=replace(law.gain, terms=gains))

    points = problem.points
    time, outputs = problem.steps(law, points)
    probes = np.diag(np.maximum(abs(terms[free]), 1e-3 * abs(terms).max()))
    effects = [problem.steps(changed(probe), points)[1] - outputs for probe in probes]
    # By output, point, time and gain; the last column is the response as it is.
    responses = np.stack([*effects, outputs], axis=-1)
    change = _least_squares(_costs(problem, time, responses, effort), _rooms(problem, responses))
    return None if change is None else changed(probes @ change)


def _costs(problem: Problem, time: Array, responses: Array, effort: float) -> Array:
    """Rows whose squares add up to the energy of the error, of its slope and of the set point's rate."""
    roots, error = np.sqrt(np.diff(time))[:, None], responses[ERROR]
    steady = abs(problem.plant.sampled.response(1 / problem.duration)[0, 0, 0])
    costs = [
        np.diff(error, axis=1) / roots,
        problem.table.bandwidth * error[:, :-1] * roots,
        effort * steady * responses[RATE, :, :-1] * roots,
    ]
    return np.reshape(costs, (-1, responses.shape[-1]))


def _rooms(problem: Problem, responses: Array) -> Array:
    """Rows that are not negative while the limits hold."""
    one = np.eye(responses.shape[-1])[-1:]
    rows = [one]
    for limit in problem.limits:
        values = responses[limit.output].reshape(-1, one.size)
        for sign, end in ((1, limit.high), (-1, limit.low)):
            if np.isfinite(end):
                final = (sign * responses[limit.output, :, -1, -1]).max()
                room = max(_SAFETY * sign * end, (final + sign * end) / 2)
                rows.append((room * one - sign * values) / (abs(values[:, -1]).max() or 1.0))
    return np.vstack(rows)


def _least_squares(costs: Array, rooms: Array) -> Array | None:
    """The x of least |costs·(x, 1)| with rooms·(x, 1) ≥ 0, as in Lawson and Hanson (1974), chapter 23."""
    costs = costs / (np.linalg.norm(costs[:, -1]) or 1.0)
    sizes = np.linalg.norm(costs[:, :-1], axis=0)
    sizes = np.where(sizes > 1e-9 * sizes.max(), sizes, np.inf)
    left, values, right = np.linalg.svd(costs[:, :-1] / sizes, full_matrices=False)
    kept = values > _RIDGE
    basis = right[kept].T / values[kept] / sizes[:, None]
    free = -basis @ (left[:, kept].T @ costs[:, -1])
    # With x = free + basis·y, the least |y| is wanted.
    dual = np.column_stack([rooms[:, :-1] @ basis, -rooms @ np.append(free, 1)]).T
    target = np.eye(len(dual))[-1]
    try:
        residual = dual @ optimize.nnls(dual, target)[0] - target
    except RuntimeError:
        return None
    return None if residual[-1] > -1e-9 else np.asarray(free - basis @ residual[:-1] / residual[-1])
