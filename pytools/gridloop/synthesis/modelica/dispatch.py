"""The part of a set point that is fed forward, and the response that the device is expected to give to it.

Feedback acts only on what differs from that response. So a change of dispatch reaches the device as it is,
however high the gains are, and the loop that was verified stays as it was.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import linalg

from gridloop.linear.systems import Array, Linear
from gridloop.modelica_text.block import Block
from gridloop.modelica_text.writer import number, total
from gridloop.synthesis.matching.controller import Matching
from gridloop.synthesis.matching.laws import Pid, StateFeedback
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.filters import times

CLAMP = "GridLoop.Blocks.clamp"


def scaled(scale: float, expression: str) -> str:
    return expression if scale == 1 else f"{number(scale)}*({expression})"


def base_set_point(member: Member) -> str:
    """The set point that gives the base, within the range."""
    plant, steady, y = member.plant, member.plant.response.steady, member.given
    slope = plant.scale / steady if steady and math.isfinite(steady) else 0.0
    offset = plant.set_point - slope * member.base
    base = total((slope, member.base_port), (offset * (abs(offset) > 1e-9 * abs(plant.set_point)), ""))
    return f"{CLAMP}({base}, {y}_min, {y}_max)"


def limited(member: Member, wanted: str, last: str) -> str:
    """A whole set point within the rate from `last`, and within the range, which wins where they conflict."""
    if member.table.rate is not None:
        wanted = f"{CLAMP}({wanted}, {last} - T*rate, {last} + T*rate)"
    return f"{CLAMP}({wanted}, {member.given}_min, {member.given}_max)"


@lru_cache(maxsize=128)
def mean_delay(member: Member) -> float | None:
    """By how long the device trails a ramp. None unless a set point alone steers it well.

    That needs a step which neither goes a fifth of its size the wrong way, nor overshoots by half.
    """
    response, sampled = member.plant.response, member.plant.sampled.part([0])
    if not member.matchings or response.lasting_poles or not response.steady:
        return None
    duration = max(response.realised().settling() + member.plant.delay, sampled.period)
    step = sampled.step(duration)[1] / response.steady
    if step.min() < -0.2 or step.max() > 1.5:
        return None
    omega = 1e-2 / duration
    phase = np.angle(sampled.response(omega)[0, 0, 0] / response.steady)
    return max(float(f"{-phase / omega:.3g}"), 0.0)


def add_lead(block: Block, member: Member, name: str, condition: str) -> str:
    """The variable `name`, ahead by the device's mean delay while `condition` holds. A step is tripled."""
    if not (delay := mean_delay(member)):
        return name
    lead, slope = block.constant(f"T_{name}", delay, "Mean delay of the device"), f"{name}_slope"
    block.discrete(slope, f"Filtered derivative of {name}")
    value = f"({lead}/2*pre({slope}) + {name} - pre({name}))/({lead}/2 + T)"
    block.sampled.append(f"{slope} = if {condition} then {value} else 0;")
    return f"{name} + {lead}*{slope}"


def add_feedforward(block: Block, member: Member, matching: Matching, further: list[str]) -> None:
    """`forward`, the base with the `further` terms. For feedback also `dy`, which that does not explain."""
    y, plant, model = member.given, member.plant, _model(member, matching)
    terms, moved = [base_set_point(member), *further], total((1, member.base_port), (-member.base, ""))
    own, has_feedback = total((1, y), (-plant.levels[0], "")), isinstance(matching.law, Pid | StateFeedback)
    if member.table.drifting_base:
        block.discrete("base", "Set point that gives the base")
        block.sampled.append(f"base = {terms[0]};")
        terms[0] = "base" if has_feedback else add_lead(block, member, "base", "pre(started)")
        # Feedback is to follow the base itself, so the model answers only the further terms.
        own, moved = f"{own} - ({moved})", "0"
    measured = [
        scaled(plant.scale, own),
        *(total((1, f"y{n}"), (-plant.levels[n], "")) for n in range(1, len(model.D) if model else 1)),
    ]
    if model and model.order:
        _add_restart(block, member, model, measured[0])
        if plant.response.lasting_poles:
            block.constant("F_f", _stabilising(model), "Gain that steers the expected states to their rest")
            terms.append(f"F_f*(x_now - X_f*({scaled(plant.scale, moved)}))")
    if member.table.rate is not None:
        block.constant("rate", member.table.rate, "Fastest change of the set point, per second")
    block.protected.append('discrete Real forward "Part of the set point that is fed forward";')
    block.initial += [f"{name} = {base_set_point(member)};" for name in (f"{y}_set", "forward")]
    last = "(pre(forward) + (if on then 0 else pre(u)))" if further else "pre(forward)"
    block.sampled.append(f"forward = {limited(member, ' + '.join(terms), last)};")
    if has_feedback:
        expected = _add_model(block, member, model) if model else [scaled(plant.scale, moved)]
        _add_residuals(block, measured, expected)


def _model(member: Member, matching: Matching) -> Linear | None:
    """The device as far as the law measures it. One without a steady gain cannot be dispatched."""
    if isinstance(matching.law, StateFeedback):
        return member.plant.sensed
    if isinstance(matching.law, Pid) and member.plant.response.steady:
        return member.plant.sensed.part([0]).minimal()
    return None


def _add_restart(block: Block, member: Member, model: Linear, measured: str) -> None:
    """Whenever feedback starts, the device is taken to rest at what is measured, wherever that is."""
    rest = np.linalg.lstsq(model.part([0]).matrix, np.eye(model.order + 1)[-1])[0][:-1]
    block.constant("C_f", model.C, "Output matrix of the device, for its expected response")
    block.constant("X_f", rest * (abs(rest) > 1e-12 * abs(rest).max()), "Its states at rest, per output")
    block.discrete("x_f", "Expected states of the device at the next sample", model.order)
    block.discrete("x_now", "The same at this sample", model.order)
    block.discrete("surprise", "Measured less expected response, when feedback starts or stops")
    through = total((model.D[0, 0], f"({_change(member, 'pre(forward)')})"))
    before = "C_f[1, :]*pre(x_f)" + (f" + (if pre(started) then {through} else 0)" if model.D[0, 0] else "")
    block.sampled += [
        f"surprise = if switched then {measured} - ({before}) else 0;",
        "x_now = pre(x_f) + X_f*surprise;",
    ]


def _change(member: Member, set_point: str) -> str:
    if member.table.drifting_base:
        return f"{set_point} - {set_point.replace('forward', 'base')}"
    return total((1, set_point), (-member.plant.set_point, ""))


def _add_model(block: Block, member: Member, model: Linear) -> list[str]:
    """Step the expected states, and give the expected outputs."""
    fed = f"({_change(member, 'forward')})"
    if model.order:
        own = times(block, "A_f", model.A, "x_now{}", "State matrix of the expected response")
        block.constant("B_f", model.B[:, 0], "Its input vector")
        block.sampled.append(f"x_f = x_now + T*({own} + B_f*{fed});")
    return [
        total((bool(model.order), f"C_f[{n}, :]*x_now"), (through, fed))
        for n, through in enumerate(model.D[:, 0], 1)
    ]


def _add_residuals(block: Block, measured: list[str], expected: list[str]) -> None:
    block.discrete("dy", "Measurements less what the feedforward explains", len(measured))
    gaps = [f"{seen} - ({due})" for seen, due in zip(measured, expected, strict=True)]
    for n in range(1, len(gaps)):
        block.discrete(f"offset{n}", f"What the model does not explain of y{n} when feedback starts")
        block.sampled.append(f"offset{n} = if switched then {gaps[n]} else pre(offset{n});")
        gaps[n] += f" - offset{n}"
    block.sampled.append(f"dy = {{{', '.join(gaps)}}};")


def _stabilising(model: Linear) -> Array:
    """A gentle gain for a model that would not come to rest: the regulator with its crossover at 0.02/T."""
    A, B = np.eye(model.order) + model.period * model.A, model.period * model.B
    C = model.C[:1] / abs(model.response(0.02 / model.period)[0, 0, 0])
    P = linalg.solve_discrete_are(A, B, C.T @ C, np.eye(1))
    return np.asarray(-(B.T @ P @ A)[0] / (1 + B.T @ P @ B).item(), float)
