"""H∞ and LPV matching control: the search for the weights whose controller keeps every requirement.

A small problem is solved by matrix inequalities, whose cost grows as the sixth power of its order. A larger
one, and one that they cannot solve, gets its feedback from a Riccati equation and its feedforward retuned.
"""

import logging
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from gridloop.errors import InputError
from gridloop.synthesis.matching import lmi, riccati
from gridloop.synthesis.matching.augmented import Augmented
from gridloop.synthesis.matching.closed_loop import ERROR, Limit, Problem
from gridloop.synthesis.matching.feedforward import retuned
from gridloop.synthesis.matching.laws import StateFeedback
from gridloop.synthesis.matching.noise import noise_use

MAX_STATES = 100

_MOST_STATES_OF_INEQUALITIES = 10
# A longer dead time is approximated in the design and in the observer, though never in a check.
_MOST_DEAD_SAMPLES, _ORDER_OF_DEAD_TIME = 25, 8
_SLOWER = (1.0, 3.0, 10.0, 30.0)
_SLOWEST = (*_SLOWER, 100.0, 300.0, 1000.0)
_ATTEMPTS = ((4.0, 0.0), (2.0, 0.0), (1.0, 0.0), *((1.0, 0.05 * 2.5**n) for n in range(8)))
_WEIGHTS = (0.0, *(0.03 * 2.0**n for n in range(12)))
_HALVINGS = 7
_ARRIVED = 0.1
# The fastest filter is taken that keeps this part of the margin of the most robust one.
_KEPT_MARGIN = 0.9
_SECONDS_BETWEEN_LINES = 3.0
# How near a miss came: one of noise kept limits and margin.
_NOISE, _MARGIN, _LIMIT, _NONE = range(4)

_log = logging.getLogger("gridloop")


@dataclass(frozen=True)
class Claims:
    """What the synthesis promises, where it does.

    `norm` bounds the gain from w to ε, over the problem's `size`. `reach` bounds how far a limited output is
    from its final value after the step. `binding` names the limits that cost performance.
    """

    norm: float | None
    reach: Mapping[str, float]
    binding: tuple[str, ...]
    notices: tuple[str, ...] = ()


def synthesise(problem: Problem, is_scheduled: bool) -> tuple[StateFeedback, Claims]:
    """One gain for all shares or, if `is_scheduled`, a gain that is linear in them."""
    if problem.reference.is_inverted or not problem.settles:
        raise InputError(
            "H∞ control needs a reference that settles and is linear in the shares. That of a forming device "
            'with an adaptive share or none at all is not: use control = "pid" or "direct".'
        )
    model = problem
    if problem.plant.dead_samples > _MOST_DEAD_SAMPLES:
        model = replace(problem, plant=problem.plant.compact(_ORDER_OF_DEAD_TIME))
    if (order := model.plant.sampled.order + problem.reference.order + 2) > MAX_STATES:
        raise InputError(
            f"device, delay and reference have {order} states; H∞ control takes {MAX_STATES} at most. "
            'Give a simpler model as "plant", or use control = "pid".'
        )
    search, notices = _Search(problem, time.monotonic()), list[str]()
    try:
        if order <= _MOST_STATES_OF_INEQUALITIES:
            _by_inequalities(search, model, is_scheduled)
        if not search.best:
            _by_riccati(search, model, is_scheduled)
    except TimeoutError:
        stop = f"the search for an H∞ controller reached its time_limit of {problem.table.time_limit:g} s"
        if not search.best:
            raise InputError(f"{stop} and has found none. Give it more time.") from None
        notices.append(f"{stop}. This is the best so far; more time may give a better one.")
    if not search.best:
        raise InputError(
            f"no H∞ controller is feasible: {search.nearest[1]}"
            if search.nearest[1]
            else "no feedback is stable, even without limits. The set point cannot steer every lasting mode: "
            "leave out limits on variables that integrate, or give a simpler model."
        )
    law, claims = search.best
    return law, replace(claims, notices=tuple(notices))


@dataclass
class _Search:
    """The best controller so far, the nearest miss, and the clock. It judges on the true closed loop."""

    problem: Problem
    began: float
    best: tuple[StateFeedback, Claims] | None = None
    error: float = np.inf
    nearest: tuple[tuple[int, float], str] = (_NONE, np.inf), ""
    lines: int = 0

    def go_on(self) -> None:
        """Show progress, and raise TimeoutError when the time is up."""
        spent, allowed = time.monotonic() - self.began, self.problem.table.time_limit
        if spent > allowed:
            raise TimeoutError
        if (lines := int(spent / _SECONDS_BETWEEN_LINES)) > self.lines:
            self.lines = lines
            found = f"the least step error is {self.error:.3g}" if self.best else "no controller yet"
            _log.info("H∞ search, %.0f s of at most %g: %s", spent, allowed, found)

    def broken(self, law: StateFeedback, judge: Problem) -> list[Limit]:
        """The limits that the step response breaks."""
        outputs = judge.steps(law, judge.points)[1]
        uses = {limit: limit.use(outputs[limit.output]) for limit in judge.limits}
        if broken := [limit for limit, use in uses.items() if not use <= 1]:
            worst = max(broken, key=uses.__getitem__)
            self._miss(
                (_LIMIT, uses[worst]),
                f"the limit on the {worst.name} binds; the best found needs {uses[worst]:.3g} times its "
                "room. Widen it, or lower the step or the share.",
            )
        return broken

    def offer(self, law: StateFeedback, claims: Claims, augmented: Augmented) -> None:
        """Keep the law, with the fastest estimate that meets every requirement, if it is the best so far."""
        for estimate in augmented.estimates:
            self.go_on()
            if fit := self._fit(
                replace(law, estimate=estimate), augmented.problem, self.problem.table.margin
            ):
                error = self.problem.step_error(*self.problem.steps(fit, self.problem.vertices))
                if error < self.error:
                    self.best, self.error = (fit, claims), error
                return

    def make_robust(self, augmented: Augmented) -> None:
        """Give the best law a slower filter, if that gains much margin."""
        assert self.best
        self.go_on()
        (law, claims), problem = self.best, self.problem
        laws = [replace(law, estimate=estimate) for estimate in augmented.estimates]
        wanted = _KEPT_MARGIN * max(problem.margin(one, problem.vertices) for one in laws)
        if problem.margin(law, problem.vertices) < wanted:
            fits = (self._fit(one, augmented.problem, wanted) for one in laws)
            self.best = next(filter(None, fits), law), claims

    def _fit(self, law: StateFeedback, model: Problem, margin: float) -> StateFeedback | None:
        """The law if it meets every requirement."""
        problem = self.problem
        if (found := problem.margin(law, problem.points)) < margin:
            reached = np.floor(100 * found) / 100
            self._miss(
                (_MARGIN, -found), f"the margin of {margin:g} binds; the best found has {reached:.2f}."
            )
            return None
        if model is not problem and self.broken(law, problem):
            law = retuned(problem, law, problem.table.effort) or law
        if self.broken(law, problem):
            return None
        if (use := noise_use(problem, law, problem.points)) > 1:
            times = f"the best found has {use:.3g} times set_point_noise."
            self._miss((_NOISE, use), f"the noise on the set point binds; {times}")
            return None
        return law

    def _miss(self, rank: tuple[int, float], text: str) -> None:
        self.nearest = min(self.nearest, (rank, text))


def _by_inequalities(search: _Search, model: Problem, is_scheduled: bool) -> None:
    for slower in _SLOWER:
        augmented = Augmented(model, is_scheduled, slower)
        if not (found := _within_ellipsoids(search, augmented)):
            return
        search.offer(*found, augmented)
        # What a limit withholds, the integral pays back later. A slower one then often errs less.
        if search.best and not found[1].binding:
            return


def _within_ellipsoids(search: _Search, augmented: Augmented) -> tuple[StateFeedback, Claims] | None:
    """An ellipsoid overstates a step response, so it shrinks only until the response itself keeps the limits.

    It holds the start and is centred on the final value, so it cannot forbid an overshoot smaller than the
    step. For such a limit, the limited signal also gets a growing weight in the cost.
    """
    search.go_on()
    solution, attempts, binding = lmi.synthesise(augmented.vertices), iter(_ATTEMPTS), list[Limit]()
    while solution:
        law = augmented.law(solution.gains)
        if not (broken := search.broken(law, augmented.problem)):
            reach = {limit.name: augmented.reach(solution, limit) for limit in binding}
            return law, Claims(solution.norm, reach, tuple(reach))
        if fresh := [limit for limit in broken if limit not in binding]:
            binding, attempts = binding + fresh, iter(_ATTEMPTS)
        near, solution = solution, None
        for wider, weight in attempts:
            search.go_on()
            bounds = [augmented.bound(limit, wider) for limit in binding]
            vertices = augmented.weighted(bounds, weight)
            solution = lmi.synthesise(vertices, bounds, near) or (
                lmi.synthesise(vertices) if weight else None
            )
            if solution:
                break
    return None


def _by_riccati(search: _Search, model: Problem, is_scheduled: bool) -> None:
    """Ever slower weights, for as long as they bring a controller or a better one."""
    for slower in _SLOWEST:
        before, augmented = search.error, Augmented(model, is_scheduled, slower)
        for law, claims in _weighted_laws(search, augmented):
            times, outputs = model.steps(law, model.vertices)
            # A law can keep any limit by doing nothing for as long as the step is watched.
            arrives = abs(outputs[ERROR, :, -1]).max() <= _ARRIVED * abs(model.step * model.size)
            if arrives and model.step_error(times, outputs) < search.error:
                search.offer(law, claims, augmented)
        if search.best and (search.error > 0.98 * before or not search.best[1].binding):
            break
        if not search.best and slower >= _SLOWER[1] and search.nearest[0][0] >= _LIMIT:
            break
    if search.best:
        search.make_robust(augmented)


def _weighted_laws(search: _Search, augmented: Augmented) -> Iterator[tuple[StateFeedback, Claims]]:
    """Laws within the limits, with a growing weight on the signals that break theirs."""
    model, table, binding = augmented.problem, augmented.problem.table, list[Limit]()
    is_whole = len(augmented.vertices) == 1
    # A slower loop need not slow the feedforward, unless noise on w asks for that.
    efforts = sorted({table.effort, augmented.effort if table.noise.get("signal") else table.effort})

    def solved(weight: float) -> tuple[StateFeedback, Claims] | None:
        search.go_on()
        vertices = augmented.weighted([augmented.bound(limit, 1.0) for limit in binding], weight)
        # The loop is the same at every vertex, and the largest start asks most of it.
        vertex = max(vertices, key=lambda one: float(np.linalg.norm(one.start)))
        if not (found := riccati.synthesise(vertex.system)):
            return None
        norm = found[1] if is_whole and model is search.problem else None
        law = augmented.law(np.eye(len(vertex.weights), 1) * found[0])
        return law, Claims(norm, {}, tuple(limit.name for limit in binding))

    low = 0.0
    for high in _WEIGHTS:
        if not (found := solved(high)):
            return
        broken = search.broken(found[0], model)
        binding += [limit for limit in broken if limit not in binding]
        for effort in efforts if binding or not is_whole or augmented.effort > table.effort else ():
            if tuned := retuned(model, found[0], effort):
                yield tuned, Claims(None, {}, tuple(limit.name for limit in binding))
        if not broken:
            break
        low = high
    else:
        return
    for _ in range(_HALVINGS if high else 0):
        between = solved(middle := (low + high) / 2)
        if between and not search.broken(between[0], model):
            found, high = between, middle
        else:
            low = middle
    yield found
