"""A study's `[metrics]`, measured on a run: each in its window and in its unit."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from gridloop import cosim
from gridloop.documents.formula import parse
from gridloop.errors import InputError
from gridloop.study import differences
from gridloop.study.components import build
from gridloop.study.definition.case import DEFAULT_VARIANT, Case
from gridloop.study.definition.schema import MetricTable
from gridloop.study.definition.signals import SignalSet
from gridloop.study.metrics.divergence import diverges
from gridloop.study.metrics.kinds import KINDS
from gridloop.study.metrics.trajectory import Array, Trajectory
from gridloop.units import BaseUnit, conversion


@dataclass(frozen=True)
class Scale:
    """From a metric in its own unit to the `unit` that it is given in."""

    unit: str
    factor: float = 1.0
    offset: float = 0.0


def in_order(formulas: Mapping[str, str | None], place: Callable[[str], str]) -> list[str]:
    """The names, each after those that its formula reads."""
    reads = {
        name: set(parse(text).names) & formulas.keys() if text else () for name, text in formulas.items()
    }
    try:
        return list(TopologicalSorter(reads).static_order())
    except CycleError as error:
        circle = error.args[1]
        raise InputError(f"{place(circle[0])}: {' → '.join(circle)}: these depend on each other.") from None


def scales(case: Case, signals: SignalSet) -> dict[str, Scale]:
    """The scale of each metric, in the order in which they can be worked out."""
    tables, found = case.definition.metrics, dict[str, Scale]()

    @cache
    def is_level(name: str) -> bool:
        """Whether it is an absolute value, to which the offset of a unit applies."""
        if (metric := tables.get(name)) is None:
            return False
        if metric.formula is not None:
            return not differences.of_metrics(metric.formula, is_level)
        return KINDS[metric.kind].is_level and not differences.of_signals(str(metric.signal), signals, case)

    for name in in_order({n: table.formula for n, table in tables.items()}, partial(case.place, "metrics")):
        metric = tables[name]
        if metric.formula is not None:
            unit = parse(metric.formula).unit(lambda n: (found[n].unit or None) if n in found else "") or ""
        else:
            unit = signals.unit(str(metric.signal))
        try:
            scale = _scale(metric, "1" if metric.base else unit, _definitions(case, signals, metric))
            found[name] = replace(scale, offset=0.0) if scale.offset and not is_level(name) else scale
        except InputError as error:
            raise InputError(f'{case.place("metrics", name, "unit")}: metric "{name}": {error}') from error
    return found


def _definitions(case: Case, signals: SignalSet, metric: MetricTable) -> Mapping[str, BaseUnit]:
    """The units of the FMU that a metric's signal comes from."""
    columns = signals.columns(metric.signal) if metric.signal and metric.unit else []
    return build(case, columns[0].partition(".")[0]).description.units if columns else {}


def _scale(metric: MetricTable, unit: str, definitions: Mapping[str, BaseUnit]) -> Scale:
    pattern = KINDS[metric.kind].unit
    if "{}" not in pattern:
        own = pattern
    else:
        pattern = "s.{}" if "/" in unit and pattern == "{}.s" else pattern
        own = unit and pattern.format(unit).removeprefix("1.")
    if not own or metric.unit in (None, own):
        return Scale(metric.unit or ("" if own == "1" else own))
    assert metric.unit is not None
    if own == "1" and metric.unit in ("%", "pu", ""):
        return Scale(metric.unit, 100.0 if metric.unit == "%" else 1.0)
    return Scale(metric.unit, *conversion(own, metric.unit, definitions, definitions))


def window_of(metric: MetricTable) -> tuple[float, float]:
    """The times that a metric looks at."""
    start, stop = [metric.at] * 2 if metric.at is not None else metric.window or (-math.inf, math.inf)
    return start, stop


def unreached(case: Case, scaled: Mapping[str, Scale], stop: float | None, end: float) -> list[str]:
    """The metrics with a window that a run up to `end` does not cover, and the formulas that read them.

    An open window goes to `stop`, where the run was meant to end.
    """
    simulation, names = case.definition.simulation, list[str]()
    # The master's clock rounds to a ten-millionth of a step.
    slack = 1e-6 * simulation.step + 1e-12 * abs(end)
    for name in scaled:
        metric = case.definition.metrics[name]
        if metric.formula:
            is_covered = not names or not any(read in names for read in parse(metric.formula).names)
        else:
            first, last = window_of(metric)
            first = simulation.start if first == -math.inf else first
            last = (end if stop is None else stop) if last == math.inf else last
            is_covered = simulation.start - slack <= first and max(first, last) <= end + slack
        if not is_covered:
            names.append(name)
    return names


def measure(
    case: Case, signals: SignalSet, scaled: Mapping[str, Scale], trace: cosim.Trace, stop: float | None = None
) -> dict[str, float]:
    """Every metric of `case`, in the order of the file, for a run that was to go on until `stop`.

    One that is `unreached` is NaN: what the rest of its window would have held is not known. Why another
    has no value, or a doubtful one, is added to the trace's notices.
    """
    stop = case.definition.simulation.stop if stop is None else stop
    values = dict.fromkeys(unreached(case, scaled, stop, trace.end), math.nan)

    def lookup(name: str) -> Any:
        return values[name] if name in values else case.value(name)

    for name, scale in scaled.items():
        if name in values:
            continue
        metric = case.definition.metrics[name]
        with np.errstate(all="ignore"):
            if metric.formula:
                value = float(parse(metric.formula)(lookup))
            else:
                value, remarks = _measured(metric, signals, trace)
                notices = (f'Metric "{name}"{_in_variant(case)} {remark}.' for remark in remarks)
                trace.notices += tuple(notice for notice in notices if notice not in trace.notices)
        if metric.base and "{}" in KINDS[metric.kind].unit:
            value /= metric.base
        values[name] = value * scale.factor + scale.offset if math.isfinite(value) else math.nan
    return {name: values[name] for name in case.definition.metrics}


def divergence(case: Case, signals: SignalSet, trace: cosim.Trace, also: Iterable[str] = ()) -> str:
    """A notice if a signal that a metric reads, or one of those in `also`, diverges; else empty."""
    read = signals.columns(*(metric.signal for metric in case.definition.metrics.values() if metric.signal))
    for name in dict.fromkeys([*read, *also]) if len(trace) else ():
        pieces = (np.array([chunk["time"], chunk[name]]) for chunk in trace.chunks([name]))
        with np.errstate(all="ignore"):
            if diverges(pieces, len(trace)):
                return f'The run{_in_variant(case)} diverged: "{name}" grows exponentially up to its end.'
    return ""


def _in_variant(case: Case) -> str:
    return "" if case.variant == DEFAULT_VARIANT else f' in variant "{case.variant}"'


def _measured(metric: MetricTable, signals: SignalSet, trace: cosim.Trace) -> tuple[float, list[str]]:
    formulas = [text for text in (metric.signal, metric.reference) if text is not None]

    def pieces() -> Iterator[Array]:
        for chunk in trace.chunks(signals.columns(*formulas)):
            yield np.array([chunk["time"], *(signals.values(text, chunk) for text in formulas)])

    kind = KINDS[metric.kind]
    read: Callable[[], Iterable[Array]] = pieces if trace.blocks else list(pieces()).copy
    trajectory = Trajectory(read, *window_of(metric), is_open=kind.is_step_response)
    value = math.nan if next(iter(trajectory), None) is None else kind.measure(trajectory, vars(metric))
    return value, trajectory.remarks
