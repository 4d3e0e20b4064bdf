"""The whole plant's step response and each set point's noise, judged on the linear models."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from gridloop.linear.systems import Array
from gridloop.synthesis.checks.timing import followed, largest_response, settling, transient
from gridloop.synthesis.matching.closed_loop import ACHIEVED, DESIRED, ERROR
from gridloop.synthesis.matching.controller import METHODS, Check, Matching
from gridloop.synthesis.matching.noise import noise_gains, set_point_noise
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.controller import NOUNS

# Above it, a transducer's noise of 0.1 % of the rating moves the set point by more than 1 % at its peaks.
LARGE_NOISE_GAIN = 3.0


def choices(members: Sequence[Member]) -> dict[str, dict[Member, Matching]]:
    """Each controlled member's first matching, its second and so on, by the methods that are compared."""
    controlled, found = [member for member in members if member.matchings], {}
    for n in range(max((len(member.matchings) for member in controlled), default=1)):
        chosen = {member: member.matchings[min(n, len(member.matchings) - 1)] for member in controlled}
        name = "_".join(dict.fromkeys(one.method for member, one in chosen.items() if member.matchings[1:]))
        found[f"{name}_{n + 1}" if name in found else name] = chosen
    return found


def transient_checks(members: Sequence[Member]) -> Iterator[tuple[str, Check]]:
    """Those of a following channel at its nominal shares, each after the methods that it is about."""
    parts = members[0].parts
    if parts.forming:  # the network decides how forming devices share a step, and only the study has one
        return
    for name, chosen in choices(members).items():
        found = error_figures(members, *step_errors(members, chosen))
        for key, what in (
            ("transient_tolerance", "RMS error over the transient"),
            ("peak_tolerance", "largest error after the step"),
        ):
            yield name, Check(what, found[key], getattr(parts.table, key))


def step_errors(members: Sequence[Member], chosen: Mapping[Member, Matching]) -> tuple[Array, Array]:
    """Times, and a following plant's error for a unit step, just before and just after each sample acts."""
    span, period = settling(members), members[0].plant.sampled.period
    time, (desired,) = members[0].parts.shared_out.realised().sampled(period).step(span)
    fixed = sum(member.plant.sampled.step(span)[1][0] for member in members if not member.matchings)
    return time, np.array([fixed - desired] * 2) + sum(_given(one, span) for one in chosen.values())


def error_figures(members: Sequence[Member], time: Array, errors: Array) -> dict[str, float]:
    """Of such errors, as parts of the largest desired response, by the keys that bound them."""
    parts, period, span = members[0].parts, members[0].plant.sampled.period, settling(members)
    errors = errors * parts.signal_step / (largest_response(parts, period, span) or 1.0)
    errors[0, 0] = 0.0  # the step has not yet come
    squares = (errors[1, :-1] ** 2 + errors[0, 1:] ** 2) / 2

    def rms(end: float) -> float:
        return float(np.sqrt(np.average(squares, weights=np.diff(time) * (time[1:] < end + period / 2))))

    return {
        "tolerance": rms(followed(members)),
        "transient_tolerance": rms(transient(parts, period)),
        "peak_tolerance": float(abs(errors).max()),
    }


def _given(matching: Matching, span: float) -> Array:
    """A device's response to a unit step, just before and just after each sample's set point acts."""
    outputs = matching.problem.closed(matching.law, matching.problem.nominal).step(span)[1]
    return np.array([outputs[ERROR] + outputs[DESIRED], outputs[ACHIEVED]])


def noise_figures(matching: Matching) -> dict[str, float]:
    """The set point's RMS for an RMS of 1 on each measurement, and for the specified noise."""
    arguments = matching.problem, matching.law, matching.problem.points
    gains, is_specified = noise_gains(*arguments), bool(matching.problem.table.noise)
    return {
        "noise_gain": gains["output"],
        "signal_noise_gain": gains["signal"],
        "set_point_noise": set_point_noise(*arguments) if is_specified else np.nan,
        **{f"y{n}_noise_gain": gains[name] for n, name in enumerate(matching.problem.plant.measured, 1)},
    }


def noise_notices(member: Member, matching: Matching, figures: Mapping[str, float]) -> Iterator[str]:
    """Remarks on those of its `noise_figures` that are large, and that the specification does not bound."""
    plant, table, problem = member.plant, member.table, matching.problem
    # A gain is weighed by what the set point does: against the output itself, or the response to the signal.
    effect = abs(plant.response.steady) if 0 < abs(plant.response.steady) < np.inf else abs(plant.scale)
    for name, noun, gain, unit in (
        ("output", NOUNS[member.given], figures["noise_gain"], abs(plant.scale)),
        ("signal", NOUNS[member.taken], figures["signal_noise_gain"], problem.size),
    ):
        is_bounded = table.set_point_noise is not None and table.noise.get(name)
        if LARGE_NOISE_GAIN < gain * effect / unit < np.inf and not is_bounded:
            yield (
                f"{member.name}: its {METHODS[matching.method]} controller passes noise on the measured "
                f"{noun} to the set point with a gain of {gain:.3g}. Give `noise` and `set_point_noise` "
                "to bound that."
            )
