"""When a design's studies step, and how long they look."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridloop.synthesis.members import Member
from gridloop.synthesis.participation import Participation

MAX_SAMPLES = 1_000_000

_BAND = 0.05
_LEAST_TRANSIENT = 25  # samples: about what a sampled loop needs to answer a jump


@dataclass(frozen=True)
class Timing:
    """The time of the step, and how long each channel is followed after it."""

    event: float
    spans: dict[Participation, float]

    @property
    def stop(self) -> float:
        return rounded(self.event + max(self.spans.values()))


def by_channel(members: Sequence[Member]) -> dict[Participation, list[Member]]:
    """The members of each channel."""
    return {member.parts: [one for one in members if one.parts is member.parts] for member in members}


def timing(members: Sequence[Member]) -> Timing:
    """Long enough for the devices to reach their operating points before the step, and to settle after it."""
    period = members[0].plant.sampled.period
    spans = {parts: followed(own) for parts, own in by_channel(members).items()}
    lead = max(max(spans.values()) / 20, *map(_run_in, members))
    return Timing(whole_samples(float(f"{lead:.2g}"), period), spans)


def followed(members: Sequence[Member]) -> float:
    """How long a channel is followed after the step."""
    seconds = members[0].parts.table.duration or float(f"{settling(members):.2g}")
    return whole_samples(seconds, members[0].plant.sampled.period)


def settling(members: Sequence[Member]) -> float:
    """About how long a channel's slowest desired or fixed response lasts."""
    parts = members[0].parts
    own = [matching.problem.duration for member in members for matching in member.matchings]
    fixed = [member.plant.sampled.settling() for member in members if not member.matchings]
    own += [factor.at(parts.nominal).realised().settling() for factor in parts.factors.values()]
    dead = [5 * member.plant.delay for member in members]
    return max(parts.wanted.realised().settling(), 256 * members[0].plant.sampled.period, *own, *fixed, *dead)


def transient(parts: Participation, period: float) -> float:
    """The time until the desired response stays within 5 % of its largest change of where it ends."""
    system = parts.wanted.realised().sampled(period)
    time, (response,) = system.step(2 * system.settling())
    moving = time[abs(response - response[-1]) > _BAND * abs(response).max()]
    return whole_samples(max(np.max(moving, initial=0.0), _LEAST_TRANSIENT * period), period)


def largest_response(parts: Participation, period: float, span: float) -> float:
    """The largest change that the step is to cause, over which the whole plant's errors are taken."""
    response = parts.wanted.realised().sampled(period).step(span)[1]
    return float(f"{abs(response * parts.signal_step).max():.6g}")


def rounded(value: float) -> float:
    """Without the last digits, which sums of samples leave."""
    return float(f"{value:.12g}")


def whole_samples(seconds: float, period: float) -> float:
    """The nearest whole number of samples, at least one, in seconds."""
    return rounded(period * min(max(1, round(seconds / period)), MAX_SAMPLES))


def _run_in(member: Member) -> float:
    """The time that a device which starts away from its operating point needs to get there, under control."""
    if not member.plant.settling:
        return 0.0
    loops = (one.problem.sensitivity(one.law, one.problem.nominal) for one in member.matchings)
    return 2 * max([member.plant.settling, *(loop.settling() for loop in loops)])
