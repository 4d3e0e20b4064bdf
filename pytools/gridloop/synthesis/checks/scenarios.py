"""What a site does to following devices beside the step: a new dispatch, a limit that binds, and a trip."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gridloop.synthesis.checks.linear import choices
from gridloop.synthesis.checks.step import Entry, response_of
from gridloop.synthesis.checks.timing import (
    by_channel,
    largest_response,
    rounded,
    settling,
    timing,
    transient,
    whole_samples,
)
from gridloop.synthesis.matching.closed_loop import DESIRED, ERROR, SET_POINT
from gridloop.synthesis.matching.controller import Matching
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.bench import step_input
from gridloop.synthesis.modelica.controller import NOUNS
from gridloop.synthesis.schema import FEEDBACK

_ROUNDING = 1e-6
_FADE = 5.0  # seconds in which a block with the default T_fade has switched


@dataclass
class Scenario:
    """One run: the controllers that it has, the steps of its inputs, and its metrics."""

    name: str
    description: str
    chosen: Mapping[Member, Matching]
    stop: float
    steps: dict[str, list[list[float]]] = field(default_factory=dict)
    metrics: dict[str, Entry] = field(default_factory=dict)

    def step(self, target: str, first: float, *changes: tuple[float, float]) -> None:
        """The input `target` starts at `first`, and takes each value from its time on."""
        self.steps[target] = [[rounded(time), rounded(value)] for time, value in ((0.0, first), *changes)]

    def measure(self, name: str, words: str, kind: str, signal: str, **keys: object) -> None:
        """Add a metric."""
        self.metrics[name] = {"description": words, "kind": kind, "signal": signal, **keys}


@dataclass(frozen=True)
class _Times:
    """That of the first event, that which the desired response needs, and that which all needs to settle."""

    event: float
    transient: float
    span: float


def scenarios(members: Sequence[Member]) -> tuple[list[Scenario], list[Entry]]:
    """The runs and their plots. Each method meets the dispatch and the limit, and the first one each loss."""
    following = [member for member in members if not member.parts.forming]
    if not any(member.matchings for member in following):
        return [], []
    times, runs = _times(members, following), []
    for n, (name, chosen) in enumerate(choices(following).items()):
        suffix = f"_{name}" * bool(n)
        runs += [
            _dispatch(f"dispatch{suffix}", chosen, times),
            _saturation(f"saturation{suffix}", chosen, times),
        ]
    runs += [_loss(device, following, times) for device in dict.fromkeys(one.device for one in following)]
    runs = [run for run in runs if run.metrics]
    return runs, list(_plots(runs, following, times))


def _times(members: Sequence[Member], following: Sequence[Member]) -> _Times:
    period, channels = members[0].plant.sampled.period, by_channel(following)
    slowest = max(
        _ramp(member, largest_response(member.parts, period, settling(channels[member.parts])))
        + member.plant.sampled.settling() * bool(member.matchings)
        + member.plant.delay
        for member in following
    )
    span = whole_samples(float(f"{max(slowest, *map(settling, channels.values())) + _FADE:.2g}"), period)
    return _Times(timing(members).event, max(transient(parts, period) for parts in channels), span)


def _gain(member: Member) -> float:
    """The plant's power for one unit of the set point, at rest; 0 if the device holds none, or integrates."""
    steady = member.plant.response.steady
    return steady if math.isfinite(steady) else 0.0


def _ramp(member: Member, power: float) -> float:
    """The time that its rate limit needs for this power."""
    return abs(power / _gain(member)) / member.table.rate if member.table.rate and _gain(member) else 0.0


def _room(member: Member, direction: float) -> float:
    """How far its set point may move that way."""
    end = member.table.max if direction > 0 else member.table.min
    return math.inf if end is None else abs(end - member.plant.set_point)


def _peak(values: np.typing.NDArray[np.float64]) -> float:
    """The value farthest from 0."""
    return float(values[abs(values).argmax()])


def _dispatch(name: str, chosen: Mapping[Member, Matching], times: _Times) -> Scenario:
    words = "Each device's dispatch steps by its largest response, or by half of its room"
    run = Scenario(name, words, chosen, rounded(times.event + times.span))
    window = [times.event, run.stop]
    for member, matching in chosen.items():
        problem, plant, table, gain = matching.problem, member.plant, member.parts.table, _gain(member)
        if not gain:
            continue
        wanted = _peak(problem.steps(matching.law, [problem.nominal])[1][DESIRED, 0]) / gain
        move = max((math.copysign(min(abs(w), _room(member, w) / 2), w) for w in (wanted, -wanted)), key=abs)
        if not move:
            continue
        base, power = member.base, rounded(move * gain)
        run.step(f"{member.name}.{member.base_port}", base, (times.event, base + power / plant.scale))
        set_point = f"{member.name}.{member.given}_set"
        low, high = sorted(rounded(plant.set_point + change) for change in (0, move))
        run.measure(
            f"{member.name}_kick",
            "Farthest that the set point leaves the way from the old dispatch to the new, over the change",
            "max",
            f"max({set_point} - ({high}), {low} - {set_point}, 0)",
            window=window,
            base=rounded(abs(move)),
            # The lead for a drifting base is a kick that the specification asks for.
            **({} if member.table.drifting_base else {"expect": {"max": table.peak_tolerance}}),
        )
        run.measure(
            f"{member.name}_dispatch_error",
            "What is missed of the new dispatch in the end, over the change",
            "final",
            f"abs(bench.{member.device}_d{member.given} - ({power}))",
            base=abs(power),
            expect={"max": table.tolerance},
        )
        _measure_rate(run, member)
    return run


def _measure_rate(run: Scenario, member: Member) -> None:
    if member.table.rate is not None:
        run.measure(
            f"{member.name}_rate",
            "Fastest change of the set point, over its limit",
            "largest_rate",
            f"{member.name}.{member.given}_set",
            base=member.table.rate,
            expect={"max": 1 + _ROUNDING},
        )


def _saturation(name: str, chosen: Mapping[Member, Matching], times: _Times) -> Scenario:
    words = "The step comes and later goes, while each set point has only half of the room that it needs"
    release = rounded(times.event + times.span)
    run = Scenario(name, words, chosen, rounded(release + times.span))
    for member, matching in chosen.items():
        problem, parts, level, y = matching.problem, member.parts, member.plant.set_point, member.given
        time, outputs = problem.steps(matching.law, [problem.nominal])
        size, needed = abs(outputs[[DESIRED, SET_POINT], 0]).max(axis=1)
        room = float(f"{min(needed, size / abs(_gain(member)) if _gain(member) else needed) / 2:.3g}")
        if not room:
            continue
        run.step(f"bench.{step_input(parts)}", 0.0, (times.event, parts.signal_step), (release, 0.0))
        for end, sign in (("min", -1), ("max", 1)):
            own, narrow = min(_room(member, sign), 1e9), min(_room(member, sign), room)
            run.step(f"{member.name}.{y}_{end}", level + sign * own, (times.event, level + sign * narrow))
        run.measure(
            f"{member.name}_reach",
            "Farthest that the set point moves, over its room",
            "largest_deviation",
            f"{member.name}.{y}_set",
            reference=level,
            window=[times.event, run.stop],
            base=room,
            expect={"max": 1 + _ROUNDING},
        )
        _measure_rate(run, member)
        if matching.method not in FEEDBACK:
            continue
        # A limit can only take from the response, so what a device gives beyond its part is wound up. In a
        # transient it also lags, and later it errs as it would without a limit.
        given, wanted = f"bench.{member.device}_d{y}", f"{member.name}.d{y}_desired"
        unlimited = abs(outputs[ERROR, 0, time >= times.transient]).max(initial=0.0) / size
        is_calm = f"(time < {release} or time > {rounded(release + times.transient)})"
        run.measure(
            f"{member.name}_windup",
            "Most that it gives beyond its part after each transient, over its largest response",
            "max",
            f"abs({given} - clip({given}, min({wanted}, 0), max({wanted}, 0)))*{is_calm}",
            window=[rounded(times.event + times.transient), run.stop],
            base=float(f"{size:.6g}"),
            expect={"max": float(f"{parts.table.peak_tolerance + unlimited:.3g}")},
        )
    return run


def _loss(device: str, following: Sequence[Member], times: _Times) -> Scenario:
    lost = rounded(times.event + times.transient)
    chosen = next(iter(choices(following).values()))
    words = f"{device} trips {times.transient:g} s after the step"
    run = Scenario(f"without_{device}", words, chosen, rounded(lost + times.span))
    for member in following:
        parts, period = member.parts, member.plant.sampled.period
        own = by_channel(following)[parts]
        if member.device != device or not any(one.matchings for one in own if one is not member):
            continue
        run.step(f"bench.{step_input(parts)}", 0.0, (times.event, parts.signal_step))
        for target in (
            f"bench.{device}_connected",
            *(f"{m.name}.enable_{device}" for m in own if m.matchings),
        ):
            run.step(target, 1.0, (lost, 0.0))
        given, wanted = response_of(parts)
        base = largest_response(parts, period, times.span)
        part = abs(parts.response(device, parts.nominal).realised().sampled(period).step(times.span)[1]).max()
        run.measure(
            f"largest_loss_error_{parts.channel}",
            f"Peak of the {NOUNS[parts.channel]} less the desired, over its largest change. "
            "The lost device's own part is allowed for",
            "largest_deviation",
            given,
            reference=wanted,
            window=[lost, run.stop],
            base=base,
            expect={"max": float(f"{parts.table.peak_tolerance + part * abs(parts.signal_step) / base:.3g}")},
        )
        run.measure(
            f"final_loss_error_{parts.channel}",
            "What the others have not taken up in the end, over the largest change",
            "final",
            f"abs({given} - {wanted})",
            base=base,
            **({} if _short_of_room(member, own) else {"expect": {"max": parts.table.tolerance}}),
        )
    return run


def _short_of_room(lost: Member, members: Sequence[Member]) -> list[str]:
    """The devices that could not hold their part of the steady state without `lost`."""
    parts, others = lost.parts, [member for member in members if member is not lost]
    shares = {member: parts.factors[member.device].at(parts.nominal).steady for member in others}
    rest = parts.target.steady - sum(share for member, share in shares.items() if not member.matchings)
    power = rest * parts.desired.steady * parts.signal_step
    sustaining = {member: share for member, share in shares.items() if member.matchings and share > 1e-9}
    due = {member: power * share / sum(sustaining.values()) for member, share in sustaining.items()}
    if abs(rest) < 1e-6 or not power:
        return []
    return [
        member.device
        for member, own in (due or {member: power for member in others if member.matchings}).items()
        if not member.plant.response.steady
        or (_gain(member) and abs(own / _gain(member)) > _room(member, own / _gain(member)))
    ]


def loss_notices(members: Sequence[Member]) -> Iterator[str]:
    """One for each device whose steady share the others have no room for."""
    for parts, own in by_channel(members).items():
        for member in () if parts.forming else own:
            if short := _short_of_room(member, own):
                yield (
                    f"{member.name}: if it is lost, {' and '.join(short)} cannot hold the steady response to "
                    "the step within the limits."
                )


def _plots(runs: Sequence[Scenario], following: Sequence[Member], times: _Times) -> Iterator[Entry]:
    def of(kind: str, title: str, start: float = times.event, **keys: object) -> Iterator[Entry]:
        if variants := [run.name for run in runs if run.name.startswith(kind)]:
            plot, first = (
                {"title": title, "variants": variants, "panels": "signals", **keys},
                10 * times.transient,
            )
            if first < times.span / 2:
                window = [rounded(max(start - first / 10, 0)), rounded(start + first)]
                yield plot | {"title": f"{title}: {first:.3g} s of it", "window": window}
            yield plot

    for parts, own in by_channel(following).items():
        controlled, y = [member for member in own if member.matchings], parts.channel
        if not controlled:
            continue
        labels, noun = [member.device for member in controlled], NOUNS[y]
        set_points = [f"{member.name}.{y}_set" for member in controlled]
        yield from of(
            "dispatch", f"Set points after a new dispatch ({noun})", signals=set_points, labels=labels
        )
        yield from of(
            "saturation",
            f"Each device into its limit and out ({noun})",
            times.event + times.span,
            signals=[f"bench.{member.device}_d{y}" for member in controlled],
            desired=[f"{member.name}.d{y}_desired" for member in controlled],
            labels=labels,
        )
        given, wanted = response_of(parts)
        yield from of(
            "without", f"The whole plant's {noun} as a device trips", signals=[given], desired=[wanted]
        )
