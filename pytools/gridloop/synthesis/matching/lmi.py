"""H∞ state feedback for a polytope of sampled systems, with ellipsoidal limits, as matrix inequalities.

One function V = x'Q⁻¹x serves every vertex. Where δV + |z|²/a − b|n|² ≤ 0, the gain from n to z is at most
√(ab), and the ellipsoid V ≤ 1 is invariant while n = 0. With K = Y Q⁻¹ all this is linear in Q, Y, a and b.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridloop.linear.systems import Array, Linear
from gridloop.synthesis.matching.riccati import BACK_OFF


@dataclass(frozen=True, eq=False)
class Vertex:
    """`system` has the control v as its first input and then n. Y is the sum of its terms times `weights`."""

    system: Linear
    weights: Array
    start: Array


@dataclass(frozen=True, eq=False)
class Bound:
    """On the ellipsoid |row·x| ≤ `radius` or, without a row, |v| ≤ `radius`."""

    row: Array | None
    radius: float


@dataclass(frozen=True, eq=False)
class Solution:
    """The terms of K, and Q scaled so that its ellipsoid holds the start of every vertex."""

    gains: Array
    ellipsoid: Array
    a: float
    b: float

    @property
    def norm(self) -> float:
        return float(np.sqrt(self.a * self.b))


def synthesise(
    vertices: Sequence[Vertex], bounds: Sequence[Bound] = (), near: Solution | None = None
) -> Solution | None:
    """The feedback of least gain; None if there is none. Bounds need a solution to start `near`."""
    import cvxpy as cp

    Q, Y = _unknowns(vertices)
    a, b = cp.Variable(), cp.Variable()
    held = _ellipsoid(vertices, Q, Y, bounds)
    constraints = [*held, *(_bounded_real(vertex, Q, Y, a, b) for vertex in vertices)]
    sizes = np.array([near.a, near.b] if near else [1.0, 1.0])
    # The product ab is not convex; its tangent is, and minimising that twice comes close.
    for _ in range(2 if bounds else 1):
        if not _solved(a / sizes[0] + b / sizes[1], constraints if bounds else [*constraints, a == b]):
            return None
        sizes = np.maximum([float(a.value), float(b.value)], 1e-12)
    sizes *= BACK_OFF
    if not _solved(0, [*held, *(_bounded_real(vertex, Q, Y, *sizes) for vertex in vertices)]):
        return None
    if np.linalg.eigvalsh(Q.value).min() <= 0:
        return None
    level = max(vertex.start @ np.linalg.solve(Q.value, vertex.start) for vertex in vertices) or 1.0
    return Solution(
        np.linalg.solve(Q.value, Y.value.T).T, level * Q.value, level * sizes[0], sizes[1] / level
    )


def _unknowns(vertices: Sequence[Vertex]) -> tuple[Any, Any]:
    import cvxpy as cp

    order = vertices[0].system.order
    return cp.Variable((order, order), symmetric=True), cp.Variable((len(vertices[0].weights), order))


def _slopes(vertex: Vertex, Q: Any, Y: Any) -> Any:
    return vertex.system.A @ Q + vertex.system.B[:, :1] @ vertex.weights[None] @ Y


def _bounded_real(vertex: Vertex, Q: Any, Y: Any, a: Any, b: Any) -> Any:
    system, root = vertex.system, np.sqrt(vertex.system.period)
    M, E, F = _slopes(vertex, Q, Y), system.B[:, 1:], system.D[:, 1:]
    Z, none = system.C @ Q + system.D[:, :1] @ vertex.weights[None] @ Y, np.zeros(system.C.shape)
    blocks = [
        [M + M.T, E, root * M.T, Z.T],
        [E.T, -b * np.eye(E.shape[1]), root * E.T, F.T],
        [root * M, root * E, -Q, none.T],
        [Z, F, none, -a * np.eye(len(F))],
    ]
    return _symmetric(blocks) << 0


def _ellipsoid(vertices: Sequence[Vertex], Q: Any, Y: Any, bounds: Sequence[Bound]) -> list[Any]:
    one, constraints = np.ones((1, 1)), []
    for vertex in vertices if bounds else ():
        constraints.append(_symmetric([[one, vertex.start[None]], [vertex.start[:, None], Q]]) >> 0)
    for bound in bounds:
        if bound.row is not None:
            constraints.append(bound.row @ Q @ bound.row / bound.radius**2 <= 1)
            continue
        for weights in {tuple(vertex.weights) for vertex in vertices}:
            row = np.array([weights]) @ Y / bound.radius
            constraints.append(_symmetric([[one, row], [row.T, Q]]) >> 0)
    return constraints


def _symmetric(blocks: list[list[Any]]) -> Any:
    import cvxpy as cp

    matrix = cp.bmat(blocks)
    return (matrix + matrix.T) / 2


def _solved(objective: Any, constraints: Sequence[Any]) -> bool:
    """An inaccurate solution will do, since every claim is checked on the closed loop."""
    import cvxpy as cp

    problem = cp.Problem(cp.Minimize(objective), constraints)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            problem.solve(
                cp.CLARABEL,
                tol_gap_rel=1e-3,
                tol_gap_abs=1e-5,
                tol_feas=1e-7,
                max_threads=1,
                chordal_decomposition_enable=False,
            )
        except cp.SolverError:
            return False
    return problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
