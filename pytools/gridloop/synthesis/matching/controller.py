"""A matching controller for one device and channel, with each claim about it checked on the closed loop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gridloop.errors import InputError
from gridloop.linear.rational import Rational, root_text
from gridloop.synthesis.matching.closed_loop import ERROR, SET_POINT, Problem
from gridloop.synthesis.matching.laws import Direct, Inverse, Law
from gridloop.synthesis.matching.pid import tune_pid
from gridloop.synthesis.matching.reference import following_filter, forming_filter
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.plant import Plant
from gridloop.synthesis.schema import FEEDBACK, ChannelTable, Method

if TYPE_CHECKING:
    from gridloop.synthesis.matching.hinf import Claims

METHODS: dict[str, str] = {
    "hinf": "H∞",
    "lpv": "LPV H∞",
    "pid": "PID",
    "inverse": "model inverse",
    "direct": "direct",
}

_ROUNDING = 1e-4


@dataclass(frozen=True)
class Check:
    """A `value` found on the closed loop, which must be at most `bound` or, if `is_floor`, at least."""

    what: str
    value: float
    bound: float
    is_floor: bool = False

    @property
    def passed(self) -> bool:
        slack = _ROUNDING * abs(self.bound) + 1e-12
        return self.value >= self.bound - slack if self.is_floor else self.value <= self.bound + slack


@dataclass(frozen=True, eq=False)
class Matching:
    """A law with its worst figures over the shares. Errors are parts of the largest desired response."""

    problem: Problem
    method: Method
    law: Law
    peak_error: float
    step_error: float
    margin: float
    checks: tuple[Check, ...]
    binding: tuple[str, ...]
    notices: tuple[str, ...] = ()


def methods(table: ChannelTable, plant: Plant, is_adaptive: bool, is_forming: bool) -> list[Method]:
    """Those that the specification asks for, or the one that suits the device."""
    if table.control:
        return list(dict.fromkeys(table.control))
    if plant.response.is_constant or is_forming:
        return ["direct"]
    return ["lpv" if is_adaptive else "hinf"]


def problem_of(parts: Participation, device: str, table: ChannelTable, plant: Plant) -> Problem:
    """What a device has to match. Refuses limits that no controller could keep."""
    make = forming_filter if device in parts.forming else following_filter
    reference = make(parts.factors[device], parts.desired, plant.sampled.period)
    step = parts.signal_step
    if parts.forming and device not in parts.forming:  # the step is one of power; the device sees its effect
        step /= parts.desired.steady
    if device in parts.forming:
        step *= parts.factors[device].at(parts.nominal).steady
    problem = Problem(
        plant, reference, table, step or parts.signal_step, parts.nominal, parts.vertices(device)
    )
    for limit in problem.limits:
        if not limit.low <= 0 <= limit.high:
            raise InputError(
                f"the set point at the operating point, {limit.level:.6g}, lies outside min and max."
            )
        if limit.output != SET_POINT or not plant.response.steady or not problem.settles:
            continue
        for shares in problem.vertices:
            final = problem.step * parts.response(device, shares).steady / plant.response.steady
            if not limit.low <= final <= limit.high:
                where = "".join(f", with a share of {value:g} for {name}" for name, value in shares.items())
                key, end, room = (
                    ("max", table.max, limit.high) if final > 0 else ("min", table.min, limit.low)
                )
                raise InputError(
                    f"no controller is feasible: the limit {key} = {end:g} binds. After the step the set "
                    f"point must settle at {limit.level + final:.4g}{where}. Widen the limit, or lower the "
                    f"step or the share to {math.floor(100 * room / final)}% of what it is."
                )
    return problem


def match(parts: Participation, device: str, problem: Problem, method: Method) -> Matching:
    """Design by one method, and check the result at the vertices of the shares and inside them."""
    law, claims = _law(parts, device, problem, method)
    time, outputs = problem.steps(law, problem.points)
    has_feedback = method in FEEDBACK
    margin = problem.margin(law, problem.points) if has_feedback else np.nan
    peak, step_error, checks = (
        np.nan,
        np.nan,
        [Check("modulus margin", margin, problem.table.margin, True)] * has_feedback,
    )
    if problem.settles:
        peak = (
            max(problem.closed(law, shares).part([ERROR]).peak_gain() for shares in problem.points)
            / problem.size
        )
        step_error = problem.step_error(time, outputs)
        checks += _checks(problem, outputs, peak, claims)
    binding, notices = (claims.binding, claims.notices) if claims else ((), ())
    return Matching(problem, method, law, peak, step_error, margin, tuple(checks), binding, notices)


def _law(parts: Participation, device: str, problem: Problem, method: Method) -> "tuple[Law, Claims | None]":
    response = problem.plant.response
    if method == "pid":
        return tune_pid(problem), None
    if method in ("hinf", "lpv"):
        from gridloop.synthesis.matching.hinf import synthesise

        return synthesise(problem, is_scheduled=method == "lpv")
    if response.lasting_poles:
        raise InputError(
            f"the device has a pole at {root_text(response.lasting_poles[0])}, so it needs feedback: "
            'use control = "hinf" or "pid".'
        )
    if method == "direct":
        if not response.steady:
            raise InputError('the device has no steady gain to divide by: use control = "inverse".')
        return Direct(1 / response.steady), None
    return _inverse(parts, device, response, problem.sizes.period), None


def _inverse(parts: Participation, device: str, response: Rational, period: float) -> Inverse:
    factor = parts.factors[device]
    if device in parts.forming:
        if not all(
            (parts.response(device, shares) / response).is_proper for shares in parts.vertices(device)
        ):
            raise InputError('the device is too slow for its factor to be inverted: use control = "direct".')
        if any(zero.real >= 0 for zero in response.zeros):
            raise InputError('the inverse of this device is unstable: use control = "direct".')
        return Inverse(forming_filter(factor, parts.desired * response, period))
    for term in (factor.base, *factor.slopes.values()):
        needed = term * parts.desired / response
        if not needed.is_proper:
            raise InputError(
                f"its inverse controller, {needed}, is improper: "
                "the factor must roll off as fast as the device."
            )
        if needed.lasting_poles:
            raise InputError(
                "its inverse controller is unstable: the factor must share the device's zero at "
                f"{root_text(needed.lasting_poles[0])}."
            )
    return Inverse(following_filter(factor, parts.desired / response, period))


def _checks(
    problem: Problem, outputs: np.typing.NDArray[np.float64], peak: float, claims: "Claims | None"
) -> Iterator[Check]:
    if claims and claims.norm is not None:
        yield Check("H∞ norm of the error, against the claimed bound", peak, claims.norm)
    for limit in problem.limits:
        values = outputs[limit.output]
        if np.isfinite(limit.low):
            yield Check(
                f"lowest {limit.name}", limit.level + float(values.min()), limit.level + limit.low, True
            )
        if np.isfinite(limit.high):
            yield Check(f"highest {limit.name}", limit.level + float(values.max()), limit.level + limit.high)
        if claims and limit.name in claims.reach:
            swing = float(abs(values - values[:, -1:]).max())
            yield Check(f"swing of the {limit.name}, against its ellipsoid", swing, claims.reach[limit.name])
