"""The report of a real-time run: a study's report, with how it kept time and what became of its packets."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gridloop.pages.figures import Curve, Panel, colour, time_figure
from gridloop.pages.page import Cell, Section, code, remark, table
from gridloop.study.results.page import write_study_report

if TYPE_CHECKING:
    from gridloop.study.real_time import RealTimeResult

_PACKETS = {
    "sent": ("Packets sent", ""),
    "unsent": ("Not sent", "Refused by the network"),
    "received": ("Packets received", ""),
    "missing": ("Missing", "Gaps in the sequence numbers"),
    "late": ("Late", "Repeated or overtaken, and dropped"),
    "malformed": ("Malformed", "Wrong size, mark, value or sender, and dropped"),
    "stale_cycles": ("Cycles on held values", "The newest packet was over 2.5 periods old"),
}


def write_realtime_report(paced: "RealTimeResult", path: Path) -> Path:
    """Write the report of `paced` to `path`."""
    timing, summary = paced.timing, paced.summary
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
    time = np.arange(len(timing.jitter)) * timing.period
    shown = [("Jitter", timing.jitter), ("Work", timing.work), ("Age of the inputs", timing.age)]
    panels = [
        Panel([Curve(name, time, 1e3 * seconds, colour(n))], "ms", name)
        for n, (name, seconds) in enumerate(shown if timing.received else shown[:2])
    ]
    blocks = [
        table(["", "Count"], counts),
        table(["", "Median (ms)", "99th percentile (ms)", "Largest (ms)"], spreads),
        time_figure(panels, "Each cycle"),
        table(["Packet", "From byte", "Signal"], contents),
    ]
    return write_study_report(paced.result, path, [Section("Real time", blocks)])
