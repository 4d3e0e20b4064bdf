"""PID gains by optimisation: the least error after a step, with a margin and within the limits.

The search is over the controller's shape, its integral and derivative times. For each shape the frequency
response gives the gains that keep the margin, in closed form. Those of a stable device begin at zero, so it
always gets a controller.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product

import numpy as np
from scipy import optimize

from gridloop.errors import InputError
from gridloop.linear.rational import root_text
from gridloop.linear.systems import Array, Complex
from gridloop.synthesis.matching.closed_loop import Problem
from gridloop.synthesis.matching.laws import Pid
from gridloop.synthesis.matching.noise import noise_use

_LAG_IN_SAMPLES = 5
_SPARE_MARGINS = (0.003, 0.04, 0.3)  # parts of the way from the asked margin to 1
_UNSTABLE, _INFEASIBLE = 1e6, 1e3
_DELAY_ORDER = 8
_KNOWN_PHASE = 6.0  # rad of dead time. Beyond, a small error in it turns the phase anywhere

Signs = tuple[float, float]  # of kp, and of ki and kd


def tune_pid(problem: Problem) -> Pid:
    """The best gains that a coarse grid and then a simplex search find."""
    uses: dict[str, float] = {}
    for spare in _SPARE_MARGINS:
        if (found := _Search(problem, spare).best()) is None:
            break
        # The search had stand-ins for the dead time and for the Nyquist curve. The true loop decides.
        for pid in (_scaled(found, part) for part in (1.0, 0.995, 0.97, 0.8)):
            uses = _judged(problem, pid)[0]
            if all(use <= 1 for use in uses.values()) and _keeps_margin(problem, pid):
                return pid
    if all(use <= 1 for use in uses.values()):
        raise InputError(_no_margin(problem))
    name = max(uses, key=uses.__getitem__)
    raise InputError(
        f"no PID controller is feasible: {name} binds; the best found needs {uses[name]:.3g} times its room."
    )


def _keeps_margin(problem: Problem, pid: Pid) -> bool:
    return problem.margin(pid, [problem.nominal]) >= problem.table.margin


def _scaled(pid: Pid, factor: float) -> Pid:
    kp, ki, kd = (float(f"{factor * gain:.6g}") for gain in (pid.kp, pid.ki, pid.kd))
    return Pid(kp, ki, kd, pid.lag)


def _judged(problem: Problem, pid: Pid) -> tuple[dict[str, float], float]:
    """The part of its room that each limit takes, and the error."""
    time, outputs = problem.steps(pid, problem.vertices)
    uses = {f"the limit on the {limit.name}": limit.use(outputs[limit.output]) for limit in problem.limits}
    if problem.table.set_point_noise is not None:
        uses["the noise on the set point"] = noise_use(problem, pid, problem.vertices)
    return uses, problem.step_error(time, outputs)


def _no_margin(problem: Problem) -> str:
    """Why no gain keeps the margin, and which margin could be kept."""
    poles, asked = problem.plant.response.lasting_poles, problem.table.margin
    late = f", and a dead time of {problem.plant.delay:g} s" * bool(problem.plant.delay)
    cause = f" The device has a pole at {root_text(poles[0])}{late}." if poles else ""
    for margin in (one for one in (0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05) if one < asked):
        easier = replace(problem, table=problem.table.model_copy(update={"margin": margin}))
        if any(cost < _UNSTABLE for cost, *_ in _Search(easier).starts()):
            return (
                f"no PID controller is feasible: the margin of {asked:g} binds.{cause} "
                f'One with margin = {margin:g} exists; or try control = "hinf".'
            )
    return f'no PID controller was found that makes this device stable.{cause} Try control = "hinf".'


@dataclass(frozen=True, eq=False)
class _Search:
    """A point holds the logarithms of the integral time, the derivative time and the part of the top gain."""

    problem: Problem
    spare: float = _SPARE_MARGINS[1]

    @cached_property
    def quick(self) -> Problem:
        return replace(self.problem, plant=self.problem.plant.compact(_DELAY_ORDER))

    @cached_property
    def is_stable(self) -> bool:
        return self.problem.plant.prompt.part([0]).minimal().is_stable()

    @cached_property
    def span(self) -> tuple[float, float]:
        """The shortest and the longest time that matters."""
        plant = self.problem.plant
        return plant.prompt.period, max(self.problem.duration, plant.prompt.settling(), 10 * plant.delay)

    @cached_property
    def omega(self) -> Array:
        """A logarithmic grid, and finer ones round each resonance's circle and the dead time's."""
        plant, (period, longest) = self.problem.plant, self.span
        around = np.sinh(np.linspace(-5, 5, 201))
        grids = [
            pole.imag + pole.real * around for pole in plant.prompt.poles() if pole.imag > abs(pole.real)
        ]
        grids += [np.linspace(0, _KNOWN_PHASE / plant.delay, 120)] if plant.delay else []
        omega = np.unique(np.hstack([np.geomspace(1e-3 / longest, np.pi / period, 600), *grids]))
        return np.asarray(omega[(omega > 0) & (omega <= np.pi / period)])

    @cached_property
    def responses(self) -> Complex:
        """The device's, as a row. A real controller may see feedthrough a sample late: that is a second."""
        plant = self.problem.plant
        late = np.exp(-1j * self.omega * plant.prompt.period)
        response, through = plant.prompt.part([0]).response(self.omega)[:, 0, 0], plant.prompt.D[0, 0]
        rows = [response, response + through * (late - 1)] if through and not plant.delay else [response]
        return np.asarray(np.array(rows) * late**plant.dead_samples, complex)

    @cached_property
    def delta(self) -> Complex:
        return np.asarray(np.expm1(1j * self.omega * self.span[0]) / self.span[0], complex)

    def best(self) -> Pid | None:
        _, point, signs = min(self.starts(), key=lambda start: start[0])
        for reach, evaluations in ((1.0, 90), (0.5, 70)):
            simplex = point + reach * np.vstack([np.zeros(3), np.diag([1.0, 1.5, -0.3])])
            point = optimize.minimize(
                self.cost,
                point,
                (signs,),
                "Nelder-Mead",
                options={"initial_simplex": simplex, "maxfev": evaluations, "fatol": 2e-3, "xatol": 0.05},
            ).x
        return self.controller(point, signs)

    def shapes(self) -> Iterator[tuple[float, float, Signs]]:
        """Integral and derivative times to start from: a grid, and a notch for each lightly damped mode."""
        (period, longest), plant = self.span, self.problem.plant
        steady, lag = plant.response.steady, (_LAG_IN_SAMPLES + 1) * period
        directions = [float(np.sign(steady))] if self.is_stable and steady else [1.0, -1.0]
        times = np.geomspace(period / 2, longest, 7 if self.is_stable else 14)
        ratios = (1e-4, 0.2) if self.is_stable else (1e-4, 3e-3, 0.03, 0.2)
        for sign, time, ratio in product(directions, times, ratios):
            yield time, ratio * time, (sign, sign)
        for sign, pole in product(directions, plant.resonances):
            delta = np.expm1(pole * period) / period
            slope = delta / (1 + lag * delta)
            kd = -(1 / delta).imag / slope.imag
            kp = -(1 / delta + kd * slope).real
            if kd > 0 and kp:
                yield abs(kp), kd / abs(kp), (sign * float(np.sign(kp)), sign)

    def starts(self) -> Iterator[tuple[float, Array, Signs]]:
        """Cost, point and signs of each shape, with a gain that is lowered into the limits."""
        for integral, derivative, signs in self.shapes():
            point = np.log([integral, derivative, 1.0])
            for tries in range(8):
                yield (cost := self.cost(point, signs)), point, signs
                if not _INFEASIBLE <= cost < _UNSTABLE:
                    break
                point = point - [0, 0, cost - _INFEASIBLE + 0.1 * 2**tries]

    def cost(self, point: Array, signs: Signs) -> float:
        if (pid := self.controller(point, signs)) is None:
            return _UNSTABLE
        uses, error = _judged(self.quick, pid)
        if (worst := max(uses.values(), default=0.0)) > 1:
            return _INFEASIBLE + float(np.log(min(worst, 1e100)))
        return float(np.log(error + 1e-12))

    def controller(self, point: Array, signs: Signs) -> Pid | None:
        """None if no gain of this shape gives a stable loop with the margin."""
        period, longest = self.span
        ends = np.log([[period / 100, period * 1e-6, 1e-9], [10 * longest, longest, 1.0]])
        integral, derivative, part = np.exp(np.clip(point, *ends))
        # An integral of an error that the device cannot remove would grow for ever.
        integrates = bool(self.problem.plant.response.steady)
        shape = Pid(
            signs[0], signs[1] / integral * integrates, signs[1] * derivative, _LAG_IN_SAMPLES * period
        )
        # A stable device must bear any lower gain, as a limit gives it. No other can do without gain.
        for low, high in islice(self._gains(shape), *((0, 1) if self.is_stable else (1, 3))):
            pid = _scaled(shape, max(low, part * high))
            if self.quick.sensitivity(pid, self.problem.nominal).is_stable():
                return pid
        return None

    def _gains(self, shape: Pid) -> Iterator[tuple[float, float]]:
        """The rising ranges of k in which |1 + k·loop| keeps the margin at every frequency."""
        plant, delta, asked = self.problem.plant, self.delta, self.problem.table.margin
        margin = asked + self.spare * (1 - asked)
        law = shape.kp + shape.ki / delta + shape.kd * delta / (1 + (shape.lag + self.span[0]) * delta)
        loop = law * self.responses
        size = np.maximum(abs(loop), 1e-100)
        toward = np.where(self.omega * plant.delay > _KNOWN_PHASE, 1.0, -loop.real / size)
        spread = toward**2 - 1 + margin**2
        hits, root = (toward > 0) & (spread > 0), np.sqrt(abs(spread))
        enters, leaves = np.where(hits, [(toward - root) / size, (toward + root) / size], np.nan)
        # Between two frequencies the curve passes through all gains between theirs.
        enters = np.fmin(enters[:, 1:], enters[:, :-1]).ravel()
        leaves = np.fmax(leaves[:, 1:], leaves[:, :-1]).ravel()
        low = 0.0
        for n in np.argsort(enters)[: np.isfinite(enters).sum()]:
            if enters[n] > low:
                yield low, float(enters[n])
            low = max(low, float(leaves[n]))
