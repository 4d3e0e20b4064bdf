"""A case made ready to run: its FMUs built, its files read, and its wiring and metrics checked."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from gridloop import cosim
from gridloop.cosim.fmus.description import TEXTS, split_index
from gridloop.cosim.trace import Columns
from gridloop.documents.document import Table, table_of
from gridloop.documents.formula import parse
from gridloop.documents.wording import counted
from gridloop.errors import InputError, did_you_mean
from gridloop.study import measurement
from gridloop.study.components import Build, as_block, block_notices, build_all, with_blocks_of
from gridloop.study.definition.case import Case, element
from gridloop.study.definition.signals import SignalSet
from gridloop.study.inputs import Samples, constant_inputs, read_files, stop_time, timed_inputs, unconverted


@dataclass(frozen=True, eq=False)
class Plan:
    """What `gridloop.cosim` needs to run a `case`, as `system` and `settings`, and how to measure the run."""

    case: Case
    builds: Mapping[str, Build]
    files: Mapping[str, Samples]
    system: cosim.System
    settings: cosim.Settings
    columns: Columns
    scales: Mapping[str, measurement.Scale]

    @classmethod
    def of(
        cls, case: Case, tables: dict[str, Any] | None = None, built: dict[str, Build] | None = None
    ) -> "Plan":
        """Build, read and check. `tables` keeps the input files for the next plan, and `built` the FMUs."""
        files = read_files(case, {} if tables is None else tables)
        stop_time(case, files)
        builds = build_all(case, {} if built is None else built)
        system, settings = _wired(case, builds, files, _record(case, builds))
        columns = cosim.check(system, settings)
        signals = SignalSet(columns.units, case.definition.signals, case.definition.constants)
        _check_formulas(case, signals)
        return cls(case, builds, files, system, settings, columns, measurement.scales(case, signals))

    def retuned(self, case: Case) -> "Plan":
        """The plan of a case that has the same FMUs, files and recorded signals, but other values."""
        builds = with_blocks_of(case, self.builds)
        system, settings = _wired(case, builds, self.files, self.settings.record, self)
        return replace(self, case=case, builds=builds, system=system, settings=settings)

    def with_values(self, values: Mapping[str, Any], place: str) -> "Plan":
        """As `retuned`, with overrides that take the keys of a variant and were given at `place`."""
        overrides = values if isinstance(values, Table) else table_of(values, place)
        return self.retuned(self.case.changed(overrides)) if overrides else self

    @cached_property
    def signals(self) -> SignalSet:
        """The recorded and the derived signals."""
        return SignalSet(self.columns.units, self.case.definition.signals, self.case.definition.constants)

    def variable(self, signal: str) -> cosim.Variable:
        """The FMU's own account of `component.variable`; of its first element, for a whole array."""
        return _variable(signal, self.builds)

    def measure(self, trace: cosim.Trace) -> dict[str, float]:
        """The study's metrics of a run of this plan."""
        return measurement.measure(self.case, self.signals, self.scales, trace, self.settings.stop)

    def notices(self) -> Iterator[str]:
        """What the user should know about the inputs and the wiring, and about times outside the run."""
        start, stop = self.settings.start, self.settings.stop
        for key in self.case.left_out:
            yield f'"{key}" is not set in variant "{self.case.variant}", which does not have what it names.'
        yield from cosim.cautions(self.system, self.settings)
        yield from self._display_units_taken_for_units()
        for name, build in self.builds.items():
            yield from block_notices(self.case, name, build.block) if build.block else ()
            if not self.case.definition.components[name].step and (period := _period(build, self.case)):
                yield (
                    f'The function "{name}" may have a state, so it is called every {period:g} s and error '
                    "control does not cover the holding of its outputs. Give it that step to confirm this."
                )
            own = build.description.experiment.get("startTime", 0)
            if own and "start" not in self.case.definition.simulation.model_fields_set:
                yield f'The run starts at 0 s, but "{name}" suggests {own:g} s. Set simulation.start.'
        yield from unconverted(self.case, self.builds, self.files)
        for target, samples in self.files.items():
            yield from samples.notices
            if samples.time[-1] < stop - self.settings.step:
                end = samples.time[-1]
                yield f'The file for "{target}" ends at {end:g} s; its last value is held until {stop:g} s.'
        for name, metric in self.case.definition.metrics.items():
            edges = [edge for edge in measurement.window_of(metric) if math.isfinite(edge)]
            if any(not start <= edge <= stop for edge in edges):
                yield f'Metric "{name}" looks beyond the run, which goes from {start:g} to {stop:g} s.'

    def _display_units_taken_for_units(self) -> Iterator[str]:
        """An alias such as `angle_deg` differs from its variable only in how tools show it."""
        study = self.case.definition
        bare = [name for name, entry in study.inputs.items() if entry.unit is None and name not in self.files]
        bare += [
            name for name, samples in self.files.items() if not (samples.unit or study.inputs[name].unit)
        ]
        bare += [
            f"{name}.{key}" for name, component in study.components.items() for key in component.parameters
        ]
        for signal in bare:
            component, _, name = signal.partition(".")
            fmu = self.builds[component].description
            aliases = fmu.aliases.get(name) or fmu.aliases.get(split_index(name)[0])
            if fmu.fmi == 3 and aliases:
                alias = fmu.variables.get(name) or fmu.variables[split_index(name)[0]]
                if alias.display_unit not in (alias.unit, aliases[0].display_unit):
                    yield f'"{signal}" is taken in {alias.unit}, not in {alias.display_unit}.'


def _wired(
    case: Case,
    builds: Mapping[str, Build],
    files: Mapping[str, Samples],
    record: tuple[str, ...] | None,
    earlier: Plan | None = None,
) -> tuple[cosim.System, cosim.Settings]:
    """Entries that an `earlier` plan has checked are taken from it, since a sweep comes here for each run."""
    study, stop = case.definition, stop_time(case, files)
    components, inputs = [], list(timed_inputs(case, builds, files, stop))
    parts, links = _unchanged(earlier, case, builds) if earlier else ({}, {})
    for name in study.components:
        component, constants = (parts[name], []) if name in parts else _component(case, name, builds[name])
        components.append(component)
        inputs += constants
    connections = tuple(links.get(target) or _connection(case, target) for target in study.connections)
    options = {**vars(study.simulation), "stop": stop, "record": record, "place": case.place("simulation")}
    return cosim.System(tuple(components), connections, tuple(inputs)), cosim.Settings(**options)


def _unchanged(
    earlier: Plan, case: Case, builds: Mapping[str, Build]
) -> tuple[dict[str, cosim.Component], dict[str, cosim.Connection]]:
    """The components that set no input, and the connections, whose entries `Case.changed` has kept."""
    old, new = earlier.case.definition, case.definition
    has_same_steps = all(
        vars(old.simulation)[key] == vars(new.simulation)[key] for key in ("step", "tolerance")
    )
    parts = {
        part.name: part
        for part in (earlier.system.components if has_same_steps else ())
        if (entry := old.components[part.name]) is new.components.get(part.name)
        and builds[part.name] is earlier.builds[part.name]
        and part.fmu == builds[part.name].fmu  # On a cluster it lies elsewhere.
        and all(key in part.parameters or key in builds[part.name].compiled for key in entry.parameters)
    }
    links = earlier.system.connections
    return parts, {
        one.target: one for one in links if old.connections[one.target] is new.connections.get(one.target)
    }


def _component(case: Case, name: str, build: Build) -> tuple[cosim.Component, list[cosim.Input]]:
    """With the inputs that its entry sets as if they were parameters."""
    entry, parameters, places, inputs = case.definition.components[name], {}, {}, list[cosim.Input]()
    for key, value in entry.parameters.items():
        place = case.place("components", name, "parameters", key)
        if key in build.compiled:
            if build.compiled[key] != value:
                raise InputError(f'{place}: "{name}.{key}" is compiled into the FMU, so it cannot vary here.')
        elif (variable := _find(key, build.description)) and variable.causality == "input":
            inputs += constant_inputs(f"{name}.{key}", value, place)
        else:
            parameters[key], places[key] = value, place
    component = cosim.Component(
        name,
        build.fmu,
        parameters,
        entry.step or _period(build, case),
        case.place("components", name),
        places,
        entry.interface,
        entry.timing,
        entry.tolerance if "tolerance" in entry.model_fields_set else None,
    )
    if build.block:
        component = as_block(component, build.block, case.definition.simulation.step)
    return component, inputs


def _connection(case: Case, target: str) -> cosim.Connection:
    link = case.definition.connections[target]
    return cosim.Connection(
        **link.model_dump(exclude={"to", "outages"}),
        target=target,
        outages=tuple((begin, end) for begin, end in link.outages),
        place=case.place("connections", target, "from"),
    )


def _period(build: Build, case: Case) -> float | None:
    """Error control must not shorten the step of a function that may count its calls."""
    simulation = case.definition.simulation
    return simulation.step if simulation.tolerance and build.description.is_sampled_function else None


def formulas_over_signals(case: Case) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """Each formula of `[signals]`, `[metrics]` and `[[plots]]` that reads signals, after its keys."""
    study = case.definition
    for name, signal in study.signals.items():
        yield ("signals", name, "formula"), signal.formula
    for name, metric in study.metrics.items():
        for key, text in (("signal", metric.signal), ("reference", metric.reference)):
            if text is not None:
                yield ("metrics", name, key), text
    for index, plot in enumerate(study.plots):
        if plot.variants is None or case.variant in plot.variants:
            yield from ((("plots", index, "signals"), text) for text in plot.signals)
            yield from ((("plots", index, "desired"), text) for text in plot.desired)


def _record(case: Case, builds: Mapping[str, Build]) -> tuple[str, ...]:
    """What the study records, and every variable that its formulas read."""
    study = case.definition
    asked = ["*"] if study.simulation.record is None else study.simulation.record
    names = [name for name in asked if name not in study.signals]
    for keys, text in formulas_over_signals(case):
        for name in parse(text).names:
            if name == "time" or name in study.signals or element(study.constants, name) is not None:
                continue
            try:
                if "." not in name:
                    hint = did_you_mean(name, [*study.signals, *study.constants]) or _nearest(name, builds)
                    raise InputError(f'there is no signal "{name}".{hint}')
                if _variable(name, builds).type in TEXTS:
                    raise InputError(f'"{name}" is text, not a number.')
                names.append(name)
            except InputError as error:
                # A plot may show a signal that only some variants have, so `check_plots` looks at them all.
                if keys[0] != "plots":
                    raise InputError(f"{case.place(*keys)}: {error}") from error
    return tuple(dict.fromkeys(names))


def _check_formulas(case: Case, signals: SignalSet) -> None:
    derived = {name: signal.formula for name, signal in case.definition.signals.items()}
    measurement.in_order(derived, partial(case.place, "signals"))
    for keys, text in formulas_over_signals(case):
        try:
            if keys[0] != "plots" and signals.is_array(text):
                raise InputError(
                    f'"{text}" is a whole array. Take one element, or its sum(), min() or max().'
                )
        except InputError as error:
            raise InputError(f"{case.place(*keys)}: {error}") from error


def check_plots(plans: Sequence[Plan]) -> None:
    """Each plotted formula must have a value in at least one variant."""
    mistakes: dict[tuple[object, str], str | None] = {}
    for plan in plans:
        for keys, text in formulas_over_signals(plan.case):
            if keys[0] != "plots":
                continue
            try:
                for name in parse(text).names:
                    if "." in name:
                        plan.variable(name)
                if plan.signals.is_array(text) and not parse(text).is_name:
                    raise InputError(f'"{text}" gives a whole array. Plot an array by its name alone.')
                plot = plan.case.definition.plots[int(keys[1])]
                size = len(plan.signals.arrays.get(text.strip("`"), [text]))
                if keys[2] == "signals" and len(plot.labels) not in (0, len(plot.signals), size):
                    raise InputError(
                        f'there are {len(plot.labels)} labels, but "{text}" has {counted(size, "value")}.'
                    )
                mistakes[keys, text] = None
            except InputError as error:
                mistakes.setdefault((keys, text), f"{plan.case.place(*keys)}: {error}")
    for mistake in filter(None, mistakes.values()):
        raise InputError(mistake)


def _find(name: str, fmu: cosim.Description) -> cosim.Variable | None:
    """An alias of an input is an input too."""
    found = fmu.variables.get(name) or next(iter(fmu.arrays.get(name, {}).values()), None)
    if found is None and (whole := fmu.variables.get(split_index(name)[0])) and whole.dimensions:
        found = whole
    return replace(found, causality="input") if found and fmu.driven_as(found).causality == "input" else found


def _variable(signal: str, builds: Mapping[str, Build]) -> cosim.Variable:
    component, _, name = signal.partition(".")
    if component not in builds:
        raise InputError(f'the study has no component "{component}".{did_you_mean(component, builds)}')
    fmu = builds[component].description
    if (variable := _find(name, fmu)) is None:
        outputs = ", ".join(output.name for output in fmu.outputs[:12])
        hint = did_you_mean(name, [*fmu.variables, *fmu.arrays]) or f" Its outputs are {outputs or 'none'}."
        raise InputError(f'component "{component}" has no variable "{name}".{hint}')
    return variable


def _nearest(name: str, builds: Mapping[str, Build]) -> str:
    owners = [component for component, made in builds.items() if _find(name, made.description)]
    return f' Did you mean "{owners[0]}.{name}"?' if owners else ' A signal is named "component.variable".'
