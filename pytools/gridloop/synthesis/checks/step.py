"""The metrics and plots of the study in which the disturbance steps."""

from collections.abc import Iterator, Sequence
from typing import Any

from gridloop.synthesis.checks.timing import Timing, largest_response, rounded, transient
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.bench import METER_LAG
from gridloop.synthesis.modelica.controller import NOUNS
from gridloop.synthesis.participation import Participation

Entry = dict[str, Any]


def response_of(parts: Participation) -> tuple[str, str]:
    """The bench's signals of the whole plant's response, and of what the devices are to give together."""
    y = "f" if parts.forming else parts.channel
    return f"bench.d{y}", f"bench.d{y}_{'shared' if parts.table.roll_off else 'desired'}"


def step_metrics(
    members: Sequence[Member], times: Timing, suffix: str, judged: Sequence[str]
) -> Iterator[tuple[str, Entry]]:
    """Those of one channel. `matching_error` and the swings are bounded in the variants `judged` only."""
    parts, period = members[0].parts, members[0].plant.sampled.period
    table, y, span = parts.table, "f" if parts.forming else parts.channel, times.spans[parts]
    window, base = [times.event, rounded(times.event + span)], largest_response(parts, period, span)
    first = min(transient(parts, period), span)

    def expect(bound: float) -> Entry:
        return {"expect": {variant: {"max": bound} for variant in judged} or {"max": bound}}

    def error(kind: str, signal: str, reference: str, description: str) -> Entry:
        entry = {"kind": kind, "signal": signal, "reference": reference, "window": window, "base": base}
        return {"description": description, **entry}

    whole, included = response_of(parts), ", roll-off included" * bool(table.roll_off)
    words = f"{NOUNS[y]} less the desired{included}, over its largest change"
    yield (
        f"matching_error{suffix}",
        error("rms_error", *whole, f"RMS of the {words}") | expect(table.tolerance),
    )
    yield (
        f"transient_error{suffix}",
        error("rms_error", *whole, f"The same over the transient, the first {first:g} s")
        | {
            "window": [times.event, rounded(times.event + first)],
            "expect": {"max": table.transient_tolerance},
        },
    )
    peak = error("largest_deviation", *whole, f"Peak of the {words}")
    if parts.forming:
        yield f"largest_error{suffix}", peak
        words = f"The same as a meter reads it, with a lag of {METER_LAG:g} s"
        peak = error("largest_deviation", "bench.df_error", "0", words)
    yield (
        f"{'metered' if parts.forming else 'largest'}_error{suffix}",
        peak | {"expect": {"max": table.peak_tolerance}},
    )
    if table.roll_off:
        words = "As the matching error, but the roll-off counts as an error too"
        yield f"overall_error{suffix}", error("rms_error", whole[0], f"bench.d{y}_desired", words)
    for member in members:
        if member.matchings and member.given == y:
            own = f"bench.{member.device}_d{y}", f"{member.name}.d{y}_desired"
            yield (
                f"{member.name}_error",
                error("rms_error", *own, f"RMS of {member.device} less its own part"),
            )
        for n, (variable, room) in enumerate(member.table.limits.items(), 1):
            level = member.plant.levels[len(member.table.measured) + n]
            entry = {
                "kind": "largest_deviation",
                "signal": f"`{member.device}.{variable}`",
                "reference": level,
            }
            words = f"Farthest that {variable} gets from the operating point"
            yield f"{member.name}_swing_{n}", {"description": words, **entry, "window": window} | expect(room)
    for member in members:
        yield from _duty(member, window)


def _duty(member: Member, window: list[float]) -> Iterator[tuple[str, Entry]]:
    """What the service asks of a device."""
    power, what = f"bench.{member.device}_d{member.channel}", f"{NOUNS[member.channel]} of {member.device}"
    for name, kind, signal, words in (
        ("peak_power", "max", f"abs({power})", f"Largest change of the {what}"),
        ("energy", "integral", f"abs({power})", "That change over time, given and taken alike"),
        ("travel", "travel", power, "Its rises and falls, added up"),
    ):
        yield (
            f"{member.name}_{name}",
            {"description": words, "kind": kind, "signal": signal, "window": window},
        )


def step_plots(members: Sequence[Member], times: Timing) -> Iterator[Entry]:
    """Those of one channel: the first seconds, and then the whole."""
    parts = members[0].parts
    first = 3 * transient(parts, members[0].plant.sampled.period)
    if first < times.spans[parts] / 2:
        window = [rounded(max(times.event - first / 10, 0)), rounded(times.event + first)]
        for plot in _plots(members):
            yield plot | {"title": f"{plot['title']}: the first {first:.3g} s", "window": window}
    yield from _plots(members)


def _plots(members: Sequence[Member]) -> Iterator[Entry]:
    parts, controlled = members[0].parts, [member for member in members if member.matchings]
    y, noun = "f" if parts.forming else parts.channel, NOUNS[parts.channel]
    yield {
        "title": f"The whole plant's {NOUNS[y]}",
        "signals": [f"bench.d{y}"],
        "desired": [f"bench.d{y}_desired"],
    }
    yield {
        "title": f"Its error{' from the desired response with the roll-off' * bool(parts.table.roll_off)}",
        "signals": [" - ".join(response_of(parts))],
        "labels": ["Error"],
    }
    if parts.forming or len(controlled) < len(members):
        yield {
            "title": f"Each device's {noun}",
            "signals": [f"bench.{member.device}_d{parts.channel}" for member in members],
            "labels": [member.device for member in members],
            "panels": "variants",
        }
    if controlled:
        labels = {"labels": [member.device for member in controlled], "panels": "signals"}
        yield {
            "title": f"Each controlled device against its own part ({noun})",
            "signals": [f"bench.{member.device}_d{member.given}" for member in controlled],
            "desired": [f"{member.name}.d{member.given}_desired" for member in controlled],
            **labels,
        }
        yield {
            "title": f"Set points ({noun})",
            "signals": [f"{member.name}.{member.given}_set" for member in controlled],
            **labels,
        }
