"""The report of a prequalification check."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from gridloop.documents.wording import quantity
from gridloop.gridcode.nordic.assessment import DISCLAIMER, LOGS, Assessment
from gridloop.gridcode.nordic.frequency_domain import closed_loop, fit_sine, nyquist_curve, performance_bound
from gridloop.gridcode.nordic.programme import SETTLING
from gridloop.gridcode.nordic.time_domain import STEADY_WINDOW, steady_level
from gridloop.pages import page
from gridloop.pages.chart import Chart
from gridloop.pages.figures import COLOURS, GREY, INK, RED, Curve, Panel, time_figure, translucent
from gridloop.pages.stacking import chosen, stacked
from gridloop.pages.summary import Summary

_HEADER = ("No.", "Requirement", "Value", "Limit", "Unit", "Verdict")


def write_prequalification_report(check: Assessment, path: Path) -> Path:
    """Verdicts first, then the plots behind them, the logs and what was not checked."""
    sections = [
        page.Section("Requirements", [page.notices(check.notices), *_requirements(check)]),
        page.Section(f"{check.service.sequence_name.title()} test", _sequence(check)),
        page.Section(
            "Stability and performance", [_nyquist(check), _performance(check)] if check.tests.sines else []
        ),
        page.Section("Sine tests", _sines(check)),
        page.Section("Test logs", _logs(check)),
        page.Section("Not covered", [page.bullets(check.rules.not_covered)]),
    ]
    return page.write_page(
        path,
        f"{check.service.title}: {check.plant}",
        sections,
        kind="Prequalification pre-check",
        introduction=f"{DISCLAIMER} The rules are the {check.rules.title}. Edition: {check.rules.edition}.",
        verdict=_verdict(check),
    )


def prequalification_chart(check: Assessment, names: Sequence[str]) -> Chart:
    """What `Prequalification.plot` draws."""
    sequence = zip(("sequence", "activation", "deactivation"), _sequence(check), strict=False)
    charts = {name: [chart] for name, chart in sequence}
    if check.tests.sines:
        charts |= {"nyquist": [_nyquist(check)], "performance": [_performance(check)]}
    first = list(charts)
    if check.tests.sines:
        charts["sines"] = [time_figure([panel], panel.title) for panel in _sine_panels(check)]
    return stacked(chart for name in chosen(names or first, charts, "figure") for chart in charts[name])


def prequalification_summary(check: Assessment) -> Summary:
    """The verdict and the requirements."""
    words = {True: "pass", False: "FAIL", None: "not judged"}
    rows = [
        (str(item.number), item.description, item.value, item.limit, item.unit, words[item.passed])
        for item in check.checks
    ]
    return Summary(f"Prequalification of {check.plant}", _verdict(check), _HEADER, rows, check.notices)


def _verdict(check: Assessment) -> tuple[bool | None, str]:
    failed = any(item.passed is False for item in check.checks)
    return False if failed else check.passed or None, check.verdict


def _requirements(check: Assessment) -> list[Markup]:
    rows = [
        (str(item.number), item.description, item.value, item.limit, item.unit, page.badge(item.passed))
        for item in check.checks
    ]
    qualified = check.qualified_capacity
    capacity = (
        "not known until all tests are there" if math.isnan(qualified) else quantity(qualified, check.unit)
    )
    return [
        page.table(_HEADER, rows),
        page.paragraphs(
            f"Capacity that would qualify: {capacity}. A plant that misses requirement 1, 2, 3 or 9 "
            f"may offer less, down to {check.service.lowest_factor:g} of its capacity.\n\n"
            f"Powers and energies are divided by the capacity of {quantity(check.capacity, check.unit)}. "
            f"A steady level is the mean of its last {STEADY_WINDOW:g} s."
        ),
    ]


def _sequence(check: Assessment) -> list[Chart]:
    test, service, limits = check.tests.sequence, check.service, check.rules.limits
    if test is None:
        return []

    def plot(start: float, end: float, move: int, levels: list[float], title: str, caption: str) -> Chart:
        """From `start` to `end` after `move` ends, with the power counted from that move's level."""
        origin = test.ends[move] if start else test.ends[0] - service.moves[0].end
        rows = test.log.between(origin + start, origin + end)
        time, change = test.log.time[rows] - origin, test.log.response[rows] - steady_level(test, move)
        ways = [service.direction] if service.direction else [1, -1]
        marks = [way * level * check.capacity for way in ways for level in levels]
        panels = [
            Panel(
                [Curve("Applied frequency", time, test.log.frequency[rows], INK)],
                "Hz",
                quantity="Applied frequency",
            ),
            Panel(
                [Curve("Change of power", time, change)], check.unit, limits=marks, quantity="Change of power"
            ),
        ]
        return time_figure(panels, title, caption)

    length = test.ends[-1] - test.ends[0] + service.moves[0].end
    band = "The steady response must lie between the dotted lines."
    plots = [
        plot(0, length, 4 if service.direction else 2, list(limits.steady_response), "The whole test", band)
    ]
    if service.direction:
        reach = f"From {limits.activation_time:g} s on, the power must be beyond the dotted line."
        excess = (
            f"Energy counts from {limits.nadir_time:g} s on, beyond the power at that time "
            "or the dotted line, whichever is less."
        )
        plots += [
            plot(-2, 30, 4, [limits.activation_power], "Activation: ramp 5", reach),
            plot(
                -2,
                limits.nadir_time + limits.deactivation_window,
                0,
                [limits.nadir_power],
                "Deactivation: ramps 1 and 2",
                excess,
            ),
        ]
    return plots


def _line(name: str, x: Any, y: Any, colour: str, dash: str = "solid", **more: Any) -> dict[str, Any]:
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": {"color": colour, "dash": dash}, **more}


def _nyquist(check: Assessment) -> Chart:
    limits, curve = check.rules.limits, nyquist_curve(check.sine_response, check.service)
    circle = limits.stability_radius * np.exp(2j * np.pi * np.linspace(0, 1, 121))
    accepted = circle * limits.stability_allowance
    labels = [f"{period:g} s" for period in check.sine_response.periods[::-1]]
    labels = [text if room > 0.15 else "" for text, room in zip(labels, abs(np.diff(curve)), strict=True)]
    points: dict[str, Any] = {"mode": "lines+markers+text", "text": labels, "textposition": "middle right"}
    traces = [
        _line(f"Radius {limits.stability_radius:g}", circle.real - 1, circle.imag, RED, "dot"),
        _line(
            "Must stay outside",
            accepted.real - 1,
            accepted.imag,
            RED,
            fill="toself",
            fillcolor=translucent(RED, 0.12),
        ),
        _line("F·G", curve.real[:-1], curve.imag[:-1], COLOURS[0], **points),
        _line("On to the origin", curve.real[-2:], curve.imag[-2:], COLOURS[0], "dash"),
    ]
    layout = {
        "xaxis": {"title": {"text": "Real part"}, "range": [-3, 1]},
        "yaxis": {"title": {"text": "Imaginary part"}, "range": [-2.8, 0.8], "scaleanchor": "x"},
    }
    caption = "Requirement 8: the curve must pass to the right of the circle. Zoom out for the long periods."
    return Chart(traces, layout, "Nyquist curve", caption, 520)


def _performance(check: Assessment) -> Chart:
    response, limits = check.sine_response, check.rules.limits
    periods = np.geomspace(check.service.sines[0].period, check.service.sines[-1].period, 60)
    unaided = limits.performance_allowance * np.abs(check.service.performance(periods))
    loop = closed_loop(response, check.service, limits)
    gains = [digit * 10.0**power for power in range(-2, 3) for digit in (1, 2, 5)]
    traces = [
        _line("Bound", periods, performance_bound(periods, limits), RED, "dot"),
        _line("Without any reserve", periods, unaided, GREY, "dash"),
        _line("With this plant", response.periods, loop, COLOURS[0], mode="lines+markers"),
    ]
    layout = {
        "xaxis": {
            "title": {"text": "Period (s)"},
            "type": "log",
            "tickvals": [sine.period for sine in check.service.sines],
        },
        "yaxis": {"title": {"text": "Gain from disturbance to frequency"}, "type": "log", "tickvals": gains},
    }
    return Chart(traces, layout, "Performance", "Requirement 9: each point must lie under the bound.")


def _sine_panels(check: Assessment) -> list[Panel]:
    panels = []
    for test in check.tests.sines:
        time, power = test.log.time[test.rows], test.log.response[test.rows]
        fitted = fit_sine(time, power, test.sine.period)[1]
        curves = [Curve("Power", time, power), Curve("Fitted sine", time, fitted, COLOURS[1], dashed=True)]
        panels.append(Panel(curves, check.unit, f"Period {test.sine.period:g} s", quantity="Power"))
    return panels


def _sines(check: Assessment) -> list[Markup]:
    panels = [page.folded(panel.title, time_figure([panel])) for panel in _sine_panels(check)]
    header = ["Period (s)", "Gain of F", "Phase of F (°)", "Requirement 9", "Requirement 10"]
    return [page.table(header, check.sines.reset_index().round(4).to_numpy().tolist()), *panels]


def _logs(check: Assessment) -> list[Markup]:
    found = [(check.tests.sequence.log, f"{check.service.sequence_name}s")] if check.tests.sequence else []
    found += [(test.log, f"sine of {test.sine.period:g} s") for test in check.tests.sines]
    rows = [
        (
            page.link(log.name, f"{LOGS}/{log.name}") if check.simulated else log.name,
            ", ".join(test for holder, test in found if holder is log) or "none",
            float(log.time[-1] - log.time[0]),
        )
        for log in check.logs
    ]
    simulated = (
        f"These logs are simulated. Each test starts afresh, after {SETTLING:g} s at its first frequency."
    )
    return [
        page.paragraphs(simulated if check.simulated else ""),
        page.table(["File", "Tests", "Length (s)"], rows),
    ]
