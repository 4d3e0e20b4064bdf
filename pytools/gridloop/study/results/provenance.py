"""The account of a run that goes into `run.json`: versions, hashes, parameters, wiring and inputs."""

import platform
from collections.abc import Sequence
from typing import Any

import numpy as np

import gridloop
from gridloop import cosim
from gridloop.cosim.fmus.description import FLOATS, split_index
from gridloop.documents.formula import parse
from gridloop.documents.wording import abridged, counted
from gridloop.study.definition.schema import InputTable, MetricTable
from gridloop.study.files import sha256
from gridloop.study.plan import Plan
from gridloop.study.results.record import (
    ComponentEntry,
    InputEntry,
    LinkEntry,
    MetricEntry,
    PlotEntry,
    Quantity,
    VariantEntry,
)

_DEFAULT_PLOTS = 12


def versions() -> dict[str, str]:
    """What ran the study. Each FMU names the tool that made it."""
    return {
        "gridloop": gridloop.__version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "platform": f"{platform.system()} {platform.machine()}",
    }


def variant_entry(
    plan: Plan, trace: cosim.Trace, seconds: float, half_step: dict[str, float] | None
) -> VariantEntry:
    """All that went into one run."""
    study, columns = plan.case.definition, plan.columns
    signals = {
        name: Quantity(
            unit=columns.units[name],
            description=columns.descriptions[name],
            is_held=columns.types[name] not in FLOATS,
        )
        for name in columns.names
    }
    for name, signal in study.signals.items():
        signals[name] = Quantity(unit=plan.signals.unit(f"`{name}`"), description=signal.description)
    return VariantEntry(
        description=str(study.variants.get(plan.case.variant, {}).get("description", "")),
        simulation={**study.simulation.model_dump(), "stop": plan.settings.stop},
        constants=study.constants,
        components={name: _component_entry(plan, name) for name in study.components},
        connections=[
            LinkEntry(
                source=link.source,
                target=target,
                settings=link.model_dump(exclude={"source", "to"}, exclude_defaults=True),
            )
            for target, link in study.connections.items()
        ],
        inputs={target: _input_entry(entry) for target, entry in study.inputs.items()},
        signals=signals,
        texts={name: list(changes) for name, changes in trace.texts.items()},
        timings=dict(trace.timings),
        rows=len(trace),
        seconds=round(seconds, 3),
        half_step=half_step,
    )


def _component_entry(plan: Plan, name: str) -> ComponentEntry:
    component, fmu = plan.case.definition.components[name], plan.builds[name].description
    block = plan.builds[name].block
    defaults: dict[str, Any] = {}
    quantities = {}
    driven = {*plan.case.definition.inputs, *plan.case.definition.connections}
    for variable in () if block else fmu.with_causality("parameter", "structuralParameter"):
        key, index = split_index(variable.name)
        if key not in quantities:
            quantities[key] = Quantity(unit=variable.unit, description=variable.description)
        names = (split_index(alias.name)[0] for alias in fmu.aliases.get(variable.name, [variable]))
        if not any(one in component.parameters or f"{name}.{one}" in driven for one in names):
            start = next(
                (text for text, n in variable.literals.items() if n == variable.start), variable.start
            )
            if index:
                defaults.setdefault(key, []).append(start)
            else:
                defaults[key] = start
    return ComponentEntry(
        model=component.model
        or component.transfer
        or (plan.builds[name].fmu.name if component.fmu else fmu.name),
        description=component.description or fmu.description,
        tool=fmu.tool,
        sha256=sha256(plan.builds[name].fmu),
        step=component.step,
        parameters=component.parameters | (block.numbers() if block else {}),
        defaults=defaults,
        quantities=quantities,
    )


def _input_entry(entry: InputTable) -> InputEntry:
    points = entry.ramps if entry.steps is None else entry.steps
    if entry.file is not None:
        source = entry.file.name + (f", column {entry.column}" if entry.column else "")
    elif points is not None:
        shown = ", ".join(f"{value:.10g} at {time:.10g} s" for time, value in points[:8])
        shown = shown if len(points) <= 8 else counted(len(points), "point")
        source = f"{'ramps' if entry.steps is None else 'steps'}: {shown}"
    else:
        source = entry.formula or abridged(entry.value)
    source += f", in {entry.unit}" if entry.unit else ""
    source += f", times {entry.gain:.10g}" if entry.gain != 1 else ""
    source += f", plus {entry.offset:.10g}" if entry.offset else ""
    file = {"file": str(entry.file), "sha256": sha256(entry.file)} if entry.file else {}
    return InputEntry(source=source, description=entry.description, **file)


def metric_entries(plans: Sequence[Plan]) -> dict[str, MetricEntry]:
    """Each metric of any of the plans, in the order of the file."""
    entries: dict[str, MetricEntry] = {}
    for plan in plans:
        for name, metric in plan.case.definition.metrics.items():
            entry = MetricEntry(
                unit=plan.scales[name].unit, description=metric.description, method=_method(metric)
            )
            entries.setdefault(name, entry)
    return entries


def _method(metric: MetricTable) -> str:
    kind = "value" if metric.at is not None else metric.kind.replace("_", " ")
    words = [metric.formula or f"{kind} of {metric.signal}"]
    words += [f" against {metric.reference}"] if metric.reference else []
    words += [f" at {metric.at:g} s"] if metric.at is not None else []
    words += [f" across {metric.over:g} s"] if metric.over else []
    words += (
        [", from {:g} to {:g} s".format(*metric.window).replace("to inf s", "s on")] if metric.window else []
    )
    words += [f", base {metric.base:g}"] if metric.base else []
    return "".join(words)


def plot_entries(plans: Sequence[Plan]) -> list[PlotEntry]:
    """The study's plots or, if it has none, those of the metrics' signals and the first recorded ones."""
    study = plans[0].case.definition
    if study.plots:
        return [PlotEntry(**plot.model_dump()) for plot in study.plots]
    desired: dict[str, list[str]] = {}
    for metric in study.metrics.values():
        if metric.signal and not parse(metric.signal).is_condition and not desired.get(metric.signal):
            desired[metric.signal] = [metric.reference] if metric.reference else []
    for column in (*study.signals, *plans[0].columns.names):
        name = split_index(column)[0]
        desired.setdefault(name if name.replace(".", "_").isidentifier() else f"`{name}`", [])
    return [PlotEntry(signals=[name], desired=desired[name]) for name in list(desired)[:_DEFAULT_PLOTS]]
