"""What a real-time run adds to a study's report: how it kept time and what became of its packets."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridloop import cosim
from gridloop.pages.chart import Chart
from gridloop.pages.figures import Curve, Panel, colour, time_figure
from gridloop.pages.page import Block, Cell, Section, code, remark, table

_PACKETS = {
    "sent": ("Packets sent", ""),
    "unsent": ("Not sent", "Refused by the network"),
    "received": ("Packets received", ""),
    "missing": ("Missing", "Gaps in the sequence numbers"),
    "late": ("Late", "Repeated or overtaken, and dropped"),
    "malformed": ("Malformed", "Wrong size, mark, value or sender, and dropped"),
    "stale_cycles": ("Cycles on held values", "The newest packet was over 2.5 periods old"),
}


def timing_chart(timing: cosim.Timing) -> Chart:
    """Each cycle's jitter and work, and the age of its inputs if it has any."""
    time = np.arange(len(timing.jitter)) * timing.period
    shown = [("Jitter", timing.jitter), ("Work", timing.work), ("Age of the inputs", timing.age)]
    panels = [
        Panel([Curve(name, time, 1e3 * seconds, colour(n))], "ms", quantity=name)
        for n, (name, seconds) in enumerate(shown if timing.received else shown[:2])
    ]
    return time_figure(panels, "Each cycle")


def timing_section(timing: cosim.Timing, summary: Mapping[str, Any]) -> Section:
    """The section on `timing`, whose `summary` is what `timing.json` holds."""
    counts: list[list[Cell]] = [
        ["Cycles" + remark(f"One every {1e3 * timing.period:g} ms"), str(summary["cycles"])],
        ["Overruns" + remark("Cycles that ended after the next was due"), str(summary["overruns"])],
    ]
    if timing.sent or timing.received:
        counts += [
            [name + remark(meaning), str(summary["packets"][key])]
            for key, (name, meaning) in _PACKETS.items()
        ]
    spreads = [
        [name + remark(meaning), *(value and 1e3 * value for value in summary[name.lower()].values())]
        for name, meaning in (
            ("Jitter", "How late a cycle began"),
            ("Work", "Receiving, stepping and sending"),
        )
    ]
    contents: list[list[Cell]] = [
        [direction, str(16 + 8 * position), code(name)]
        for direction, names in (("Sent", timing.sent), ("Received", timing.received))
        for position, name in enumerate(names)
    ]
    blocks: list[Block] = [
        table(["", "Count"], counts),
        table(["", "Median (ms)", "99th percentile (ms)", "Largest (ms)"], spreads),
        timing_chart(timing),
        table(["Packet", "From byte", "Signal"], contents),
    ]
    return Section("Real time", blocks)
