"""PID gains by optimisation: the least error after a step, with a margin and within the limits."""

from itertools import product

import numpy as np
from scipy import optimize

from gridloop.errors import InputError
from gridloop.linear.systems import Array
from gridloop.synthesis.matching.closed_loop import Problem
from gridloop.synthesis.matching.laws import Pid

_LAG_IN_SAMPLES = 5
_SAFETY = 0.995  # the search sees the margin on a grid only
_UNSTABLE, _INFEASIBLE = 1e6, 1e3


def tune_pid(problem: Problem) -> Pid:
    """The best gains that a coarse grid and then a simplex search find."""
    plant, period, limits = problem.plant.sensed.part([0]), problem.sizes.period, problem.limits
    omega = np.geomspace(0.1 / problem.duration, np.pi / period, 400)
    response, delta = plant.response(omega)[:, 0, 0], np.expm1(1j * omega * period) / period
    lag = _LAG_IN_SAMPLES * period

    def gains(point: Array, sign: float) -> Pid:
        kp, ki, kd = (float(f"{sign * value:.6g}") for value in np.exp(np.clip(point, -40, 40)))
        return Pid(kp, ki, kd, lag)

    def excess(pid: Pid) -> tuple[dict[str, float], float]:
        """By which factor each requirement is missed, and the error."""
        law = pid.kp + pid.ki / delta + pid.kd * delta / (1 + (lag + period) * delta)
        # No real controller sees its own set point within the sample, so feedthrough may come with any phase.
        distance = min(abs(1 + response * law).min(), 1 - abs(plant.D.item() * law[-1]))
        misses = {"margin": 1 + max(problem.table.margin / _SAFETY - distance, -0.5) / problem.table.margin}
        if misses["margin"] > 1:
            return misses, np.inf
        time, outputs = problem.steps(pid, problem.vertices)
        misses |= {limit.name: limit.use(outputs[limit.output]) for limit in limits}
        return misses, problem.step_error(time, outputs)

    def cost(point: Array, sign: float) -> float:
        pid = gains(point, sign)
        if not problem.sensitivity(pid, problem.nominal).is_stable():
            return _UNSTABLE
        misses, error = excess(pid)
        worst = max(misses.values())
        # The limits are not looked at without the margin, so missing that must cost more than missing them.
        penalty = _INFEASIBLE * (1 + (misses["margin"] > 1))
        return penalty + float(np.log(worst)) if worst > 1 else float(np.log(error + 1e-12))

    # Each start has its crossover near one frequency, with more or less of the gain there from the integral.
    starts = [
        (np.log(np.array([part, (1 - part) * omega[n], 0.01 / omega[n]]) / abs(response[n])), sign)
        for n, part, sign in product(range(10, len(omega) - 10, 25), (0.05, 0.5, 0.9), (1.0, -1.0))
    ]
    point, sign = min(starts, key=lambda start: cost(*start))
    for reach in (1.0, 0.4):
        simplex = point + reach * np.vstack([np.zeros(3), np.diag([1.0, 1.0, 3.0])])
        point = optimize.minimize(
            cost,
            point,
            (sign,),
            "Nelder-Mead",
            options={"initial_simplex": simplex, "maxfev": 120, "fatol": 1e-3, "xatol": 0.03},
        ).x
    if cost(point, sign) >= _UNSTABLE:
        raise InputError('no PID controller was found that makes this device stable. Try control = "hinf".')
    misses = excess(gains(point, sign))[0]
    if misses[name := max(misses, key=misses.__getitem__)] > 1:
        what = f"the margin of {problem.table.margin:g}" if name == "margin" else f"the limit on the {name}"
        raise InputError(
            f"no PID controller is feasible: {what} binds, and is missed by {misses[name] - 1:.0%}."
        )
    return gains(point, sign)
