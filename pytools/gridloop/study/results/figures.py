"""A study's `[[plots]]` as figures, read from its stored signals piece by piece."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Protocol

import numpy as np

from gridloop.errors import InputError
from gridloop.pages.chart import Chart
from gridloop.pages.figures import INK, POINTS, Curve, Panel, colour, darker, thin, time_figure
from gridloop.pages.stacking import chosen, stacked
from gridloop.study.definition.signals import Array, Chunk, SignalSet
from gridloop.study.results.record import PlotEntry, Quantity, RunRecord

_POINTS_IN_A_FIGURE, _LEAST_POINTS = 60_000, 200
_MOST_SIGNAL_PANELS = 4
# Beyond so many elements, lines hide each other, and a browser takes long to draw them.
_MOST_ELEMENTS, _SAMPLED_ELEMENTS = 400, 50


class StoredRun(Protocol):
    """What a report shows of a run: `run.json`, `metrics.json` and the signals."""

    record: RunRecord
    values: dict[str, dict[str, float]]

    def chunks(self, variant: str, names: Sequence[str]) -> Iterator[Chunk]:
        """A variant's `time` and the named signals, some rows at a time."""


@dataclass(frozen=True, eq=False)
class _Line:
    """A signal in one variant, or with `is_desired` the curve that it should follow."""

    variant: str
    label: str
    formula: str
    unit: str
    quantity: Quantity
    is_desired: bool = False
    remark: str = ""


def run_chart(
    result: StoredRun, signals: Sequence[str], variants: Sequence[str], window: Sequence[float] | None
) -> Chart:
    """What `Result.plot` draws: the signals or formulas, or without any the study's own plots."""
    sets = _signal_sets(result)
    shown = chosen(variants, sets, "variant")
    changes: dict[str, object] = {"variants": shown} if variants else {}
    if window is not None:
        ends = list(window) if isinstance(window, list | tuple) else []
        if len(ends) != 2 or not all(isinstance(end, Real) for end in ends) or not ends[0] < ends[1]:
            raise InputError(f"plot: the window must be a start and a later end in seconds, not {window!r}.")
        changes["window"] = ends
    formulas = [_formula(signal, [sets[variant] for variant in shown]) for signal in signals]
    plots = [PlotEntry(signals=list(dict.fromkeys(formulas)))] if signals else result.record.plots
    if not plots:
        raise InputError("plot: the study has no [[plots]]. Name the signals to draw.")
    charts = list(study_figures(result, [plot.model_copy(update=changes) for plot in plots]))
    if charts and not any(len(trace["x"]) for chart in charts for trace in chart.traces):
        raise InputError(f"plot: the run has no samples in the window {window}.")
    # The axes name the signals, so a title would only repeat them.
    return stacked(replace(chart, title="") if signals else chart for chart in charts)


def _formula(signal: str, sets: Sequence[SignalSet]) -> str:
    """A signal's name or a formula, which at least one variant must know."""
    if not isinstance(signal, str):
        raise InputError(f"plot: give each signal as a name of its own, not as {type(signal).__name__}.")
    if any(signal in known.units or signal in known.arrays for known in sets):
        return f"`{signal}`"
    for known in sets:
        try:
            is_array = known.is_array(signal)
        except InputError as error:
            cause = str(error)
        else:
            if not is_array:
                return signal
            cause = f'"{signal}" has several values at each time. Name an array alone, or one element.'
    raise InputError(f"plot: {cause}")


def _signal_sets(result: StoredRun) -> dict[str, SignalSet]:
    return {
        variant: SignalSet({name: signal.unit for name, signal in run.signals.items()}, {}, run.constants)
        for variant, run in result.record.variants.items()
    }


def study_figures(result: StoredRun, plots: Sequence[PlotEntry] = ()) -> Iterator[Chart]:
    """A figure for each of these plots, by default the study's, that has a signal in some variant."""
    sets = _signal_sets(result)
    for plot in plots or result.record.plots:
        lines = [
            line
            for variant, signals in sets.items()
            if plot.variants is None or variant in plot.variants
            for line in _lines(plot, variant, signals, result.record.variants[variant].signals)
        ]
        if lines:
            samples: dict[_Line, tuple[Array, Array]] = {}
            for variant in dict.fromkeys(line.variant for line in lines):
                own = [line for line in lines if line.variant == variant]
                samples |= _read(result, own, sets[variant], plot, _POINTS_IN_A_FIGURE // len(lines))
            caption = plot.description or ("" if plot.title else lines[0].quantity.description)
            caption = "\n\n".join([caption, *dict.fromkeys(line.remark for line in lines)]).strip()
            title = plot.title or ", ".join(plot.signals).replace("`", "")
            yield time_figure(list(_panels(plot, lines, samples, list(sets))), title, caption)


def _lines(plot: PlotEntry, variant: str, signals: SignalSet, known: dict[str, Quantity]) -> Iterator[_Line]:
    def expanded(formula: str, label: str, is_desired: bool) -> Iterator[_Line]:
        name = formula.strip("`")
        try:
            unit, elements = signals.unit(formula), signals.arrays.get(name)
            signals.columns(formula)
        except InputError:
            return
        names_elements = label and len(plot.signals) < len(plot.labels) == len(elements or ())
        drawn = list(enumerate(elements or [name]))
        if (size := len(drawn)) > _MOST_ELEMENTS:
            drawn = [drawn[index] for index in np.linspace(0, size - 1, _SAMPLED_ELEMENTS).astype(int)]
            remark = (
                f"Of the {size:,} elements of `{name}`, {len(drawn)} are drawn, with the extremes of all."
            )
            for fold, word in (("min", "lowest"), ("max", "highest")):
                text, shown = f"{fold}(`{name}`)", label and f"{label}, {word}"
                yield _Line(variant, shown, text, unit, Quantity(), is_desired, remark)
        for index, column in drawn:
            text, shown = (f"`{column}`", label + column.removeprefix(name)) if elements else (formula, label)
            shown = plot.labels[index] if names_elements else shown
            yield _Line(variant, shown, text, unit, known.get(column, Quantity()), is_desired)

    for index, formula in enumerate(plot.signals):
        label = plot.labels[index] if len(plot.labels) == len(plot.signals) else formula.strip("`")
        yield from expanded(formula, label, False)
        if len(plot.desired) == len(plot.signals):
            yield from expanded(plot.desired[index], label, True)
    if len(plot.desired) != len(plot.signals):
        for formula in plot.desired:
            yield from expanded(formula, "", True)


def _read(
    result: StoredRun, lines: list[_Line], signals: SignalSet, plot: PlotEntry, points: int
) -> dict[_Line, tuple[Array, Array]]:
    """One variant's lines, each piece thinned in proportion to the time that it covers."""
    variant, (start, stop) = lines[0].variant, plot.window or (-math.inf, math.inf)
    simulation, points = result.record.variants[variant].simulation, min(POINTS, max(_LEAST_POINTS, points))
    span = min(stop, simulation["stop"]) - max(start, simulation["start"])
    pieces: dict[_Line, list[Array]] = {line: [np.empty((2, 0))] for line in lines}
    for chunk in result.chunks(variant, signals.columns(*(line.formula for line in lines))):
        inside = slice(chunk["time"].searchsorted(start), chunk["time"].searchsorted(stop, "right"))
        if len(time := chunk["time"][inside]) and span > 0:
            share = max(2, math.ceil(points * (time[-1] - time[0]) / span) + 1)
            for line in lines:
                pieces[line].append(np.array(thin(time, signals.values(line.formula, chunk)[inside], share)))
    return {line: tuple(np.hstack(parts)) for line, parts in pieces.items()}


def _panels(
    plot: PlotEntry, lines: list[_Line], samples: dict[_Line, tuple[Array, Array]], variants: list[str]
) -> Iterator[Panel]:
    labels = list(dict.fromkeys(line.label for line in lines if not line.is_desired))
    shown = list(dict.fromkeys(line.variant for line in lines))
    default = "signals" if len(shown) > 1 and len(labels) <= _MOST_SIGNAL_PANELS else "variants"

    def curve(line: _Line, name: str, shade: str) -> Curve:
        name = f"{name}, desired".removeprefix(", ") if line.is_desired else name
        shade = darker(shade) if line.is_desired else shade
        return Curve(name, *samples[line], shade, dashed=line.is_desired, held=line.quantity.is_held)

    def is_like(first: _Line, other: _Line) -> bool:
        (time, values), (other_time, other_values) = samples[first], samples[other]
        if not len(time) or not len(other_time):
            return False
        gap = np.abs(np.interp(time, other_time, other_values) - values).max()
        return bool(gap <= 1e-3 * np.ptp(values))

    if (plot.panels or default) == "signals":
        for label in labels:
            own = [line for line in lines if line.label == label and not line.is_desired]
            desired = [line for line in lines if line.label in (label, "") and line.is_desired]
            is_shared = all(is_like(desired[0], line) for line in desired[1:])
            curves = [
                curve(
                    line, line.variant if len(variants) > 1 else label, colour(variants.index(line.variant))
                )
                for line in own + ([] if is_shared else desired)
            ]
            curves += [curve(line, "", INK) for line in desired[:1] if is_shared]
            yield Panel(curves, own[0].unit, label, plot.limits, label)
        return
    units = {line.label: line.unit for line in lines if not line.is_desired}
    for variant in shown:
        for index, unit in enumerate(dict.fromkeys(units.values())):
            own = [line for line in lines if line.variant == variant]
            own = [line for line in own if (units[line.label] == unit if line.label in units else index == 0)]
            curves = [
                curve(line, "", INK)
                if line.label not in labels or (line.is_desired and len(labels) == 1)
                else curve(line, line.label, colour(labels.index(line.label)))
                for line in own
            ]
            names = [label for label in labels if units[label] == unit]
            title, limits = variant if len(shown) > 1 else "", () if index else plot.limits
            yield Panel(curves, unit, title, limits, names[0] if len(names) == 1 else "")
