"""A study set up to repeat what a recording holds: driven by its inputs, recording its outputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from gridloop import cosim
from gridloop.documents.frames import Source
from gridloop.errors import InputError, did_you_mean
from gridloop.recordings import ReadOptions, Signal, convert_units
from gridloop.recordings.folder import read_files
from gridloop.recordings.signal import listing
from gridloop.study import Plan, Study, differences
from gridloop.study.components import build
from gridloop.study.definition.case import Case
from gridloop.study.definition.lab_schema import CompareTable, Tolerance
from gridloop.study.runner import Run, Runner

Array = NDArray[np.float64]
Window = tuple[float, float]

ALWAYS = (-math.inf, math.inf)


def window_of(interval: Sequence[float] | None) -> Window:
    return (interval[0], interval[1]) if interval else ALWAYS


def inside(time: Array, window: Window) -> NDArray[np.bool_]:
    return (time >= window[0] - 1e-9) & (time <= window[1] + 1e-9)


@dataclass(frozen=True, eq=False)
class Channel:
    """A recorded column as the model's `signal`: in that signal's `unit`, less its baseline."""

    signal: str
    column: str
    unit: str
    time: Array
    values: Array
    treatment: tuple[str, ...]
    """What was done to the column's numbers, in words."""
    tolerance: Tolerance
    baseline_time: Array
    """The recorded times over which the model's mean is removed too; empty if it is not."""

    def during(self, window: Window) -> "Channel":
        kept = inside(self.time, window)
        return replace(self, time=self.time[kept], values=self.values[kept])

    @property
    def scale(self) -> float:
        """The range of the values; for a constant, its size."""
        return float(np.ptp(self.values) or abs(self.values[0]) or 1.0)

    @property
    def step(self) -> float:
        """The usual time between samples."""
        steps = np.diff(self.time)
        return float(np.median(steps[steps > 0])) if steps.any() else 0.0


@dataclass(frozen=True, eq=False)
class Response:
    """The compared signals of one run, on the model's clock."""

    time: Array
    signals: Mapping[str, Array]
    notices: tuple[str, ...] = ()

    def at(self, channel: Channel, time: Array, offset: float) -> Array:
        """The model at these times of the recording, whose clock is `offset` ahead; held beyond the run."""
        values = self.signals[channel.signal]
        level = (
            np.interp(channel.baseline_time - offset, self.time, values).mean()
            if len(channel.baseline_time)
            else 0
        )
        return np.asarray(np.interp(time - offset, self.time, values) - level)

    def span(self, offset: float) -> Window:
        """The period of the recording that the run covers."""
        return float(self.time[0] + offset), float(self.time[-1] + offset)


@dataclass(frozen=True, eq=False)
class Experiment:
    """The `plan` that `inputs` from a `recording` drive, and the `outputs` that it should reproduce."""

    recording: Source
    plan: Plan
    inputs: tuple[Channel, ...]
    outputs: tuple[Channel, ...]
    notices: tuple[str, ...]

    def run(self) -> Response:
        """One run as planned."""
        with Runner(self.plan) as runner:
            return self.response(runner.run())

    def response(self, run: Run) -> Response:
        """The compared signals of a run of the plan, maybe with other values."""
        run.require(max(channel.time[-1] for channel in self.outputs))
        signals = {channel.signal: run.signal(channel.signal) for channel in self.outputs}
        return Response(run.trace.time, signals, run.trace.notices)


def variable_of(case: Case, name: str, place: str) -> cosim.Variable:
    """The FMU's account of `component.variable`."""
    component, _, inner = name.partition(".")
    components = case.definition.components
    if component not in components:
        hint = did_you_mean(component, components if inner else case.definition.signals)
        hint = hint or f" Write component.variable; its components are {', '.join(components)}."
        raise InputError(
            f'{place}: the study has no {"component" if inner else "signal"} "{component}".{hint}'
        )
    fmu = build(case, component).description
    if inner not in fmu.variables:
        hint = did_you_mean(inner, fmu.variables) or f" It has {listing(fmu.variables, 20)}."
        raise InputError(f'{place}: component "{component}" has no variable "{inner}".{hint}')
    return fmu.variables[inner]


def _channel(
    name: str, recorded: Signal, unit: str, table: CompareTable, case: Case, *, drives: bool, relative: bool
) -> Channel:
    """`relative` says that the signal is a difference, of which 1 °C is 1 K."""
    entry, component = table.map[name], name.partition(".")[0]
    values, treatment, baseline_time = recorded.values, [], np.empty(0)
    baseline = entry.baseline if entry.baseline is not None or drives else table.baseline
    given = entry.unit or recorded.unit
    if isinstance(baseline, float):
        values = values - baseline
        treatment.append(f"less {baseline:g} {given or ''}".strip())
    if entry.gain != 1:
        values = values * entry.gain
        treatment.append(f"times {entry.gain:g}")
    if given and unit and given != unit:
        try:
            own = {} if name in case.definition.signals else build(case, component).description.units
            values = convert_units(values, given, unit, own, relative=relative or isinstance(baseline, float))
        except InputError as error:
            raise InputError(
                f'column "{recorded.name}": {error}. To take its numbers as they are, give it the unit '
                f'"{unit}": --unit {name}={unit}.'
            ) from error
        treatment.append(f"{given} converted to {'per unit' if unit == '1' else unit}")
    elif unit not in ("", "1") and not given:
        treatment.append(f"has no unit, taken as {unit}")
    if isinstance(baseline, list):
        quiet = inside(recorded.time, window_of(baseline))
        if not quiet.any():
            raise InputError(
                f'column "{recorded.name}" has no value from {baseline[0]:g} to {baseline[1]:g} s, its '
                "baseline."
            )
        level, baseline_time = values[quiet].mean(), recorded.time[quiet]
        values = values - level
        treatment.append(f"less {level:.6g}, its mean from {baseline[0]:g} to {baseline[1]:g} s")
    shown_unit, tolerance = unit or given or "", entry.tolerance or table.tolerance
    return Channel(
        name, recorded.name, shown_unit, recorded.time, values, tuple(treatment), tolerance, baseline_time
    )


def set_up(
    study: Study, variant: str | None, recording: Source, table: CompareTable, places: Mapping[str, str]
) -> Experiment:
    """Read the mapped columns, and plan a run as long as the recorded inputs or else as the study says."""
    case = study.case(variant)
    files = read_files(recording, cast(ReadOptions, table.reader_options()))
    if not table.map:
        columns = dict.fromkeys(name for one in files.tables.values() for name in one.columns[1:])
        raise InputError(
            f"{case.place()}: say which column is which signal, with --map component.signal=COLUMN or "
            f"[compare.map]. The columns are {listing(columns)}."
        )
    variables = {
        name: variable_of(case, name, places[name])
        for name in table.map
        if name not in case.definition.signals
    }
    driven = [name for name, variable in variables.items() if variable.causality == "input"]
    compared = [name for name in table.map if name not in driven]
    if not compared:
        raise InputError(
            f"{places[driven[0]]}: only inputs are mapped. Map an output too, to have something to compare."
        )
    recorded = dict(
        zip(table.map, files.signals([entry.column for entry in table.map.values()]), strict=True)
    )
    notices = [notice for signal in recorded.values() for notice in signal.notices]
    if variant is None and len(study.variants) > 1:
        notices.append(f'This is the first variant, "{case.variant}"; --variant chooses another.')
    for name, entry in table.map.items():
        if entry.unit and recorded[name].unit not in (None, entry.unit):
            notices.append(
                f'{places[name]}: column "{recorded[name].name}" is taken as {entry.unit}, although the '
                f"file says {recorded[name].unit}."
            )

    def channel(name: str, unit: str, relative: bool) -> Channel:
        try:
            return _channel(name, recorded[name], unit, table, case, drives=name in driven, relative=relative)
        except InputError as error:
            raise InputError(f"{places[name]}: {error}") from error

    inputs = [channel(name, variables[name].unit, variables[name].relative) for name in driven]
    for one in inputs:
        kind = "ramps" if variables[one.signal].type.startswith("Float") else "steps"
        study = study.with_inputs(
            {one.signal: {kind: np.column_stack([one.time, one.values])}}, places[one.signal]
        )
    changes: dict[str, object] = {"simulation.record": compared}
    has_files = any(entry.file for entry in case.definition.inputs.values())
    if inputs or (case.definition.simulation.stop is None and not has_files):
        changes["simulation.stop"] = min(float(recorded[name].time[-1]) for name in driven or compared)
    plan = study.with_values(changes, str(recording)).plan(variant)
    relative = {name: differences.of_signals(f"`{name}`", plan.signals, case) for name in compared}
    outputs = [
        channel(name, plan.signals.unit(name), relative[name]).during(window_of(table.window))
        for name in compared
    ]
    for one in outputs:
        if len(one.time) < 2:
            raise InputError(
                f'{recording}: column "{one.column}" has fewer than two values in the window. It goes from '
                f"{recorded[one.signal].time[0]:g} to {recorded[one.signal].time[-1]:g} s."
            )
    notices += [notice for samples in plan.files.values() for notice in samples.notices]
    return Experiment(recording, plan, tuple(inputs), tuple(outputs), tuple(dict.fromkeys(notices)))
