"""A design's Bode plots: its factors, desired against achieved, and the matching errors."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gridloop.linear.systems import Array, Complex
from gridloop.pages.bode import Response, bode_figure
from gridloop.pages.chart import Chart
from gridloop.pages.figures import INK, colour
from gridloop.pages.stacking import chosen, stacked
from gridloop.synthesis.matching.closed_loop import ACHIEVED, ERROR
from gridloop.synthesis.matching.controller import METHODS
from gridloop.synthesis.members import Member
from gridloop.synthesis.participation import Participation


def design_chart(members: Sequence[Member], kinds: Sequence[str]) -> Chart:
    """What `Design.plot` draws, for each channel."""
    kinds = chosen(kinds or ["response"], ("response", "factors", "errors"), "figure")
    channels = list(dict.fromkeys(member.parts for member in members))
    return stacked(
        replace(chart, title=chart.title + f", channel {parts.channel}" * (len(channels) > 1))
        for parts in channels
        for kind, chart in channel_charts(parts, [member for member in members if member.parts is parts])
        if kind in kinds
    )


def channel_charts(parts: Participation, members: Sequence[Member]) -> Iterator[tuple[str, Chart]]:
    """The figures of one channel, each after its kind."""
    omega = parts.frequencies()
    factors = [
        Response(name, omega, factor.at(parts.nominal)(1j * omega), colour(n))
        for n, (name, factor) in enumerate(parts.factors.items())
    ]
    whole = Response("Sum", omega, np.sum([one.values for one in factors], axis=0), INK, "dashed")
    yield "factors", bode_figure([*factors, whole], "Participation factors", has_phase=False, depth=60)
    nyquist = np.pi / members[0].plant.sampled.period
    omega = np.geomspace(min(omega[0], nyquist / 1e3), min(omega[-1], nyquist), 300)
    responses = [Response("Desired", omega, parts.wanted(1j * omega), INK, "dashed")]
    for rank in range(max(1, *(len(member.matchings) for member in members))):
        compared = [
            member.matchings[rank].method for member in members if len(member.matchings) > max(rank, 1)
        ]
        name = " and ".join(METHODS[method] for method in dict.fromkeys(compared)) or "Achieved"
        power = np.sum([_power(member, rank, omega) for member in members], axis=0)
        responses.append(Response(name, omega, 1 / power if parts.forming else power, colour(rank)))
    yield (
        "response",
        bode_figure(responses, "Desired against achieved", "The whole plant, at the nominal shares."),
    )
    yield from (("errors", chart) for chart in _errors(members, omega))


def _errors(members: Sequence[Member], omega: Array) -> Iterator[Chart]:
    errors = []
    for n, member in enumerate(members):
        for rank, one in enumerate(member.matchings):
            closed = one.problem.closed(one.law, one.problem.nominal).part([ERROR])
            name, values = (
                f"{member.device}, {METHODS[one.method]}",
                closed.response(omega)[:, 0, 0] / one.problem.size,
            )
            errors.append(Response(name, omega, values, colour(n), "dashed" if rank else "solid"))
    if errors:
        yield bode_figure(
            errors, "Matching errors", "Over each device's largest response.", has_phase=False, depth=100
        )


def _power(member: Member, rank: int, omega: Array) -> Complex:
    """What a device achieves, as power over frequency or voltage."""
    if member.matchings:
        one = member.matchings[min(rank, len(member.matchings) - 1)]
        response = one.problem.closed(one.law, one.problem.nominal).part([ACHIEVED]).response(omega)[:, 0, 0]
    else:
        response = member.plant.response(1j * omega)
    return 1 / response if member.is_forming else response
