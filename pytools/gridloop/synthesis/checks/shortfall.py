"""Where a following plant misses the desired response: which device limits it, and what could be met."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from gridloop.linear.rational import Rational, lag, root_text
from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.checks.linear import choices, error_figures, step_errors
from gridloop.synthesis.checks.timing import settling
from gridloop.synthesis.matching.closed_loop import ACHIEVED, DESIRED, ERROR, RATE, SET_POINT
from gridloop.synthesis.matching.controller import METHODS, Matching
from gridloop.synthesis.matching.noise import noise_use
from gridloop.synthesis.members import Member
from gridloop.synthesis.schema import FEEDBACK

_BINDS = 0.97
_SPARE = 1.05  # the study has the nonlinear devices
_SLOWER = (1.5, 2, 3, 5, 8, 12, 20, 40, 80)


def shortfalls(members: Sequence[Member]) -> Iterator[str]:
    """A few sentences for each choice of methods whose errors on the linear models exceed a tolerance."""
    parts, span = members[0].parts, settling(members)
    if parts.forming:
        return
    for name, chosen in choices(members).items():
        time, errors = step_errors(members, chosen)
        found = error_figures(members, time, errors)
        gap = parts.mismatch()[0]
        found["tolerance"] = max(found["tolerance"], gap)
        missed = {key: value for key, value in found.items() if value > getattr(parts.table, key)}
        if not missed:
            continue
        worst = max(missed, key=lambda key: missed[key] / getattr(parts.table, key))
        own = {member: _own_errors(one, span) for member, one in chosen.items()}
        sizes = {member: error_figures(members, time, one)[worst] for member, one in own.items()}
        unshared = error_figures(members, time, errors - sum(own.values()))[worst]
        options = [
            ", ".join(f"{key} = {_two_digits(_SPARE * value, math.ceil):g}" for key, value in missed.items())
        ]
        if gap > parts.table.tolerance or unshared > max(sizes.values(), default=0.0):
            cause = "the factors limit it: they do not add up to the desired response"
            options.append("more, with a high_pass device for what the others leave")
        else:
            member = max(sizes, key=sizes.__getitem__)
            cause = f"{member.device} limits it, by {', by '.join(_causes(chosen[member]))}"
            options += [*_slower(members, member, chosen[member]), *_smaller(member, chosen[member])]
        yield (
            f"channel {parts.channel}{name and f' ({name})'}: the desired response is missed, and {cause}. "
            f"What could be met: {'; or '.join(options)}."
        )


def _two_digits(value: float, rounding: Callable[[float], int]) -> float:
    digit = 10.0 ** (math.floor(math.log10(abs(value))) - 1)
    return rounding(value / digit) * digit


def _own_errors(matching: Matching, span: float, front: Rational | None = None) -> Array:
    """A device less its own part, like `step_errors`, for a step that passes through `front`."""
    closed = matching.problem.closed(matching.law, matching.problem.nominal)
    if front:
        first = front.realised().sampled(closed.period)
        x, passing, w = signals(closed.order, first.order, 1)
        fed = first.outputs(passing, w)
        slopes = np.vstack([closed.slopes(x, fed), first.slopes(passing, w)])
        closed = Linear.of_rows(slopes, closed.outputs(x, fed), closed.period)
    outputs = closed.step(span)[1]
    return np.array([outputs[ERROR], outputs[ACHIEVED] - outputs[DESIRED]])


def _causes(matching: Matching) -> list[str]:
    """What keeps a device from following faster."""
    problem, plant = matching.problem, matching.problem.plant
    outputs = problem.steps(matching.law, problem.vertices)[1]
    causes = [
        f"the limit on the {limit.name}"
        for limit in problem.limits
        if limit.name in matching.binding or limit.use(outputs[limit.output]) > _BINDS
    ]
    causes += ["the bound on noise"] * (noise_use(problem, matching.law, problem.vertices) > _BINDS)
    causes += [f"its dead time of {plant.delay:g} s"] * bool(plant.delay)
    causes += [
        f"its mode at {abs(pole) / math.tau:.3g} Hz with {-pole.real / abs(pole):.1%} damping"
        for pole in plant.resonances[:1]
    ]
    wrong_way = sorted((z for z in plant.response.zeros if 0 < z.real < 1 / plant.prompt.period), key=abs)
    causes += [f"its zero at {root_text(zero)}, which starts it the wrong way" for zero in wrong_way[:1]]
    jump = abs(outputs[ERROR, :, 0]).max() > 0.9 * abs(outputs[ERROR]).max() and not plant.sampled.D[0].any()
    causes += ["its lag behind a desired jump, which roll_off would soften"] * bool(jump)
    causes += ["its lack of a steady gain"] * (not plant.response.steady)
    held = abs(outputs[ERROR]).max() > 1.5 * abs(outputs[ACHIEVED] - outputs[DESIRED]).max()
    causes += [f"a sample_period of {plant.prompt.period:g} s, too long for its part"] * bool(held)
    if matching.method in FEEDBACK and _BINDS * matching.margin < problem.table.margin:
        causes.append(f"the margin of {problem.table.margin:g}")
    return causes or [f"its lags under {METHODS[matching.method]} control"]


def _slower(members: Sequence[Member], member: Member, matching: Matching) -> Iterator[str]:
    """The least `tau` at which its own error would do. A filter before the same controller shows that."""
    tau, span, table = member.table.tau, settling(members), member.parts.table
    if member.table.factor != "low_pass" or not tau:
        return
    time = member.plant.prompt.step(span)[0]
    for slower in (float(f"{factor * tau:.2g}") for factor in _SLOWER):
        found = error_figures(members, time, _own_errors(matching, span, lag(slower) / lag(tau)))
        if _is_within(found, table.model_dump()):
            yield f"the wish with tau = {slower:g} for {member.device}, if a faster device gives the rest"
            return


def _is_within(figures: Mapping[str, float], bounds: Mapping[str, float]) -> bool:
    return all(_SPARE * value <= bounds[key] for key, value in figures.items())


def _smaller(member: Member, matching: Matching) -> Iterator[str]:
    """The step for which the device's part, before any lag of its own, fits the set point's limits."""
    problem, steady = matching.problem, member.plant.response.steady
    if not 0 < abs(steady) < math.inf:
        return
    time, outputs = problem.steps(matching.law, problem.vertices)
    needed = outputs[DESIRED] / steady
    asked = {SET_POINT: needed, RATE: np.diff(needed, prepend=0) / np.diff(time, prepend=-time[1])}
    use = max(
        (limit.use(asked[limit.output]) for limit in problem.limits if limit.output in asked), default=0
    )
    if use > 1:
        step = _two_digits(member.parts.table.step / use, math.trunc)
        yield f"within the limits of {member.device}, a step of {step:g} at most"
