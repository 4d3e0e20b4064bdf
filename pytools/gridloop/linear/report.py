"""The report of a linear model: steps, Bode plots, margins, poles and the operating point."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from pathlib import Path

import numpy as np
from markupsafe import Markup

from gridloop.documents.wording import counted, number, quantity
from gridloop.errors import InputError
from gridloop.linear.approximation import Approximation
from gridloop.linear.step_comparison import DOWN
from gridloop.pages import page
from gridloop.pages.bode import Response, bode_figure
from gridloop.pages.chart import Chart
from gridloop.pages.figures import INK, Curve, Panel, colour, time_figure
from gridloop.pages.page import Cell, Section
from gridloop.pages.stacking import chosen, stacked

POLE_HEADER = ("Pole (1/s)", "Damping", "Frequency (Hz)", "Mostly")

_MOST_SHOWN, _MOST_ROWS = 8, 300
_METHODS = {
    "exact": "from exact derivatives",
    "differences": "from finite differences",
    "measured": "fitted to a measured frequency response",
}


def summary(found: Approximation) -> str:
    """One sentence on what kind of model it is."""
    kind = f"Discrete (dt = {found.dt:g} s)" if found.dt else "Continuous"
    point = "at the steady state" if found.is_trimmed else f"at t = {found.time:g} s"
    point += f" but for {', '.join(found.held)}" * bool(found.held)
    method = _METHODS[found.method] + " and differences at the samples" * (
        found.method == "exact" and bool(found.dt)
    )
    return f"{kind} model with {counted(len(found.states), 'state')}, {point}, {method}."


def loop_sentences(found: Approximation) -> Iterator[str]:
    """The margins of each loop that was cut between an input and an output."""
    for name, (source, _) in found.loops.items():
        if source in found.outputs:
            one = found.margins(name, source)
            gain, phase = (
                f"{value:.3g}{unit}" if np.isfinite(value) else "unlimited"
                for value, unit in ((20 * np.log10(one.gain), " dB"), (one.phase, " degrees"))
            )
            state = "stable" if one.is_stable else "unstable"
            yield f'Closed at "{name}", the loop is {state}: gain margin {gain}, phase margin {phase}.'


def pole_rows(found: Approximation) -> list[tuple[str, float, float, str]]:
    """Each pole or pair in continuous time, the slowest first, with damping, frequency and leading state."""
    if not found.states:
        return []
    roots, right = np.linalg.eig(found.linear.A)
    leading, rows = abs(right * np.linalg.pinv(right).T).argmax(axis=0), []
    for pole, state in zip(found.linear.continuous(roots), leading, strict=True):
        pole = pole if abs(pole) > 1e-9 else 0j
        name = "" if found.measured else found.states[state]
        if found.dt and pole.real * found.dt < -12:
            rows.append((np.inf, ("z = 0", np.nan, np.nan, name)))
        elif pole.imag >= 0:
            text = number(pole.real) + (f" ± {number(pole.imag)}j" if pole.imag else "")
            damping = round(-pole.real / abs(pole), 4) if pole else np.nan
            rows.append((-pole.real, (text, damping, pole.imag / (2 * np.pi) or np.nan, name)))
    return [row for _, row in sorted(rows, key=lambda item: item[0])]


def write_linear_report(found: Approximation, path: Path) -> Path:
    """Write the report to `path`."""
    shown = found.inputs[:_MOST_SHOWN], found.outputs[:_MOST_SHOWN]
    sections = [
        Section("Warnings", [page.notices(found.warnings)]),
        Section("Step response", list(_steps(found, *shown))),
        Section("Bode plots", list(_bodes(found, *shown))),
        Section("Margins", list(_margins(found))),
        Section("Poles", [*_pole_map(found), page.table(POLE_HEADER, pole_rows(found)[:_MOST_ROWS])]),
        Section("Operating point", [_point(found)]),
    ]
    return page.write_page(
        path,
        found.title,
        sections,
        kind="Linear model",
        introduction=page.paragraphs(summary(found)) + page.bullets(found.remarks),
        verdict=(False, counted(len(found.warnings), "warning")) if found.warnings else (True, "No warnings"),
    )


def linear_chart(
    found: Approximation, kinds: Sequence[str], inputs: Sequence[str], outputs: Sequence[str]
) -> Chart:
    """What `Linearization.plot` draws."""
    ends = [
        chosen(names, known, noun)[: len(names) or _MOST_SHOWN]
        for names, known, noun in ((inputs, found.inputs, "input"), (outputs, found.outputs, "output"))
    ]
    figures = {
        "bode": (_bodes(found, *ends), "no input acts on an output"),
        "step": (_steps(found, *ends), "no step was compared with the nonlinear model"),
        "poles": (_pole_map(found), "the model has no poles"),
    }
    charts: list[Chart] = []
    for kind in chosen(kinds or ["bode" if found.inputs and found.outputs else "poles"], figures, "figure"):
        if not (own := list(figures[kind][0])):
            raise InputError(f'plot: there is nothing to draw for "{kind}": {figures[kind][1]}.')
        charts += own
    return stacked(charts)


def _steps(found: Approximation, inputs: Sequence[str], outputs: Sequence[str]) -> Iterator[Chart]:
    for name, check in ((name, found.steps[name]) for name in inputs if name in found.steps):
        panels = [
            Panel(
                [
                    Curve("Nonlinear, up", check.time, check.up[row], colour(0)),
                    Curve("Nonlinear, down", check.time, check.down[row], colour(4)),
                    Curve("Linear", check.time, check.linear[row], INK, dashed=True),
                ],
                found.units.get(output, ""),
                f"Δ {output}",
                quantity=f"Δ {output}",
            )
            for row, output in zip(map(found.outputs.index, outputs), outputs, strict=True)
        ]
        caption = (
            f"The change of {', '.join(outputs)}. The step down is {-DOWN:g} times as "
            "large, and its response is scaled to the step up. "
            f"The linear model is off by {check.errors.max():.2%} (RMS over peak)."
        )
        yield time_figure(
            panels, f"Step of {quantity(check.amplitude, found.units.get(name, ''))} in {name}", caption
        )


def _bodes(found: Approximation, inputs: Sequence[str], outputs: Sequence[str]) -> Iterator[Chart]:
    rows = [found.outputs.index(output) for output in outputs]
    for name in inputs:
        system = found.linear.part(rows, [found.inputs.index(name)]).minimal()
        omega, responses, caption = system.frequencies(500), [], ""
        for n, (row, values) in enumerate(zip(rows, system.response(omega)[..., 0].T, strict=True)):
            responses.append(Response(found.outputs[row], omega, values, colour(n)))
            if measured := found.measured.get(name):
                points = measured.omega > 0
                label = f"{found.outputs[row]}, measured"
                responses.append(
                    Response(label, measured.omega[points], measured.values[points, row], INK, "points")
                )
                caption = f"The fit misses the measured points by {measured.error:.2%} at most."
        if system.matrix.any():
            title = f"From {name}" + f" to {outputs[0]}" * (len(outputs) == 1)
            yield bode_figure(responses, title, caption, unit=_gain_unit(found, name, outputs))


def _gain_unit(found: Approximation, name: str, outputs: Sequence[str]) -> str:
    """Such as "MW/Hz"; empty if it is not known, or not the same for all outputs."""
    under, (over, *others) = found.units.get(name, ""), {found.units.get(output, "") for output in outputs}
    if others or not (over and under) or over == under:
        return ""
    over = "pu" if over == "1" else over
    return over if under == "1" else f"{over}/{under}" if under.isalpha() else f"{over}/({under})"


def _margins(found: Approximation) -> Iterator[Markup]:
    rows: list[list[Cell]] = []
    for name, output in islice(product(found.inputs, found.outputs), 2 * _MOST_SHOWN):
        one, is_cut = found.margins(name, output), found.loops.get(name, ("",))[0] == output
        rows.append(
            [
                f"{name} → {output}",
                "as connected" if is_cut else "−1",
                20 * float(np.log10(one.gain)),
                one.gain_frequency,
                one.phase,
                one.phase_frequency,
                round(one.modulus, 3),
                page.badge(one.is_stable or None, "stable" if one.is_stable else "unstable"),
            ]
        )
    yield page.paragraphs(
        "Each path as an open loop. Where its input was cut from its output, these are the margins of that "
        "loop in the study; elsewhere those that a feedback of −1 would have."
    )
    header = [
        "Path",
        "Feedback",
        "Gain (dB)",
        "at (rad/s)",
        "Phase (°)",
        "at (rad/s)",
        "Distance from −1",
        "Closed",
    ]
    yield page.table(header, rows)


def _pole_map(found: Approximation) -> Iterator[Chart]:
    poles = found.linear.poles()
    poles = poles[poles.real * found.dt > -12]
    if len(poles):
        trace = {
            "x": poles.real.copy(),
            "y": poles.imag.copy(),
            "mode": "markers",
            "marker": {"symbol": "x", "size": 9, "color": colour(0)},
        }
        layout = {
            "xaxis": {"title": {"text": "Real part (1/s)"}, "rangemode": "tozero"},
            "yaxis": {"title": {"text": "Imaginary part (rad/s)"}},
        }
        yield Chart(
            [trace], layout, caption="As continuous poles, s = ln(z)/dt." * bool(found.dt), height=320
        )


def _point(found: Approximation) -> Markup:
    groups = {"input": found.inputs, "output": found.outputs, "state": found.states[:_MOST_ROWS]}
    rows: list[list[Cell]] = [
        [page.code(name), role, found.levels[name], found.units.get(name, "")]
        for role, names in groups.items()
        for name in names
        if name in found.levels
    ]
    return page.table(["Signal", "Role", "Value", "Unit"], rows)
