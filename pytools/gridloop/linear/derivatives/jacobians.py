"""A linear model from the derivatives of each FMU, at a time or at a steady state."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from gridloop import cosim
from gridloop.cosim.fmus.description import FLOATS
from gridloop.cosim.planning.signals import listing
from gridloop.cosim.state_space import is_state_space
from gridloop.cosim.state_space.fmu import PERIOD
from gridloop.errors import InputError, SimulationError
from gridloop.linear.derivatives.linear_part import LinearPart, LinearProbe
from gridloop.linear.derivatives.local_model import Findings, Probe, examine
from gridloop.linear.derivatives.network import (
    PADE_ORDER,
    Link,
    Network,
    instants,
    with_delays,
    without_meters,
)
from gridloop.linear.derivatives.own_part import OwnPart, values_in
from gridloop.linear.derivatives.part import (
    Part,
    RestartedPart,
    SettablePart,
    hidden_states,
    notes_of,
    variable_of,
)
from gridloop.linear.derivatives.steady_state import Search
from gridloop.linear.derivatives.trim import Balance
from gridloop.linear.experiment import Experiment, Request, paused
from gridloop.linear.model import Linearization

MAX_STATES = 2000


class HiddenStatesError(InputError):
    """Derivatives cannot describe one of the FMUs. Model Exchange might, for the `exchangeable` component."""

    def __init__(self, message: str, exchangeable: str | None = None) -> None:
        super().__init__(message)
        self.exchangeable = exchangeable


def component_of(signal: str) -> str:
    return signal.partition(".")[0]


def variable(simulator: cosim.Simulator, signal: str) -> cosim.Variable:
    """The FMU's own account of a signal."""
    component, _, name = signal.partition(".")
    return variable_of(simulator.instances[component].description, name)


def differentiate(request: Request) -> tuple[Linearization, Experiment]:
    """The model, and the experiment that starts at its operating point."""
    search, stopped = Search(request), None
    for steps in search.run_ins():
        try:
            if found := _after(steps, request, search):
                return found
        except cosim.RunError as error:
            if not steps:
                raise
            stopped = error  # as when a battery runs empty; with its charge held it may yet rest
    raise (
        SimulationError(f"no steady state was found, and running on failed: {stopped}")
        if stopped
        else search.failure()
    )


def _after(steps: int, request: Request, search: Search) -> tuple[Linearization, Experiment] | None:
    """None if a steady state is wanted, and none is found from where the system is this many steps later."""
    with paused(request, request.at + steps * request.settings.step) as simulator, ExitStack() as resources:
        links = list(_links(simulator))
        kept = [link for link in links if link.target not in request.inputs]
        ends = {component_of(name) for name in (*request.inputs, *request.outputs)}
        on_path = ends | (_reach(request.inputs, kept, True) & _reach(request.outputs, kept, False))
        parts = _parts(request, simulator, links, on_path, resources)
        probes = {name: _probe(part) for name, part in parts.items()}
        balance = Balance(list(probes.values()), _between(links, probes), request.outputs)
        start = balance.point
        if request.trim and not search.settles(balance, steps):
            return None
        moving = "" if request.trim else balance.moving()
        chosen = [probe for name, probe in probes.items() if name in on_path]
        found, first_tick = _joined(request, chosen, _between(kept, on_path), simulator)
        if request.trim:
            found = search.explained(found, balance)
        elif moving:
            warning = f'The point is not steady: "{moving}" is still moving. Take a later time, or trim.'
            found = replace(found, warnings=[warning, *found.warnings], is_steady=False)
        has_moved = bool(steps or (abs(balance.point - start) > 1e-6 * (1e-3 + abs(start))).any())
        experiment = Experiment.of(request, simulator)
        lead = math.ceil((first_tick - experiment.time) / request.settings.step - 1e-6)
        experiment = replace(experiment, lead=max(1, lead))
        if request.trim and has_moved:
            values = {name: value for part in parts.values() for name, value in part.start_values.items()}
            levels = {name: found.levels[name] for name in request.inputs}
            experiment = replace(
                experiment, place=partial(_place, parts.values()), start_values=values, levels=levels
            )
        return replace(found, has_moved=has_moved), experiment


def _place(parts: Iterable[Part], simulator: cosim.Simulator) -> None:
    for part in parts:
        part.place(simulator.instances[part.name])


def _probe(part: Part) -> Probe:
    return (LinearProbe if isinstance(part, LinearPart) else Probe)(part, instants(part.clocks, part.time))


def _links(simulator: cosim.Simulator) -> Iterator[Link]:
    """The connections between real signals that are up at present."""
    for link in simulator.couplings:
        source, target = variable(simulator, link.source), variable(simulator, link.target)
        is_out = any(begin <= simulator.time < end for begin, end in link.connection.outages)
        if source.type in FLOATS and target.type in FLOATS and not is_out:
            fmu = next(
                one.fmu for one in simulator.system.components if one.name == component_of(link.target)
            )
            is_sampled = source.variability != "continuous" or bool((notes := notes_of(fmu)) and notes.clocks)
            is_sampled |= is_state_space(receiver := cosim.describe(fmu)) and PERIOD in receiver.variables
            yield Link(link.source, link.target, link.factor, link.offset, link.connection.delay, is_sampled)


def _between(links: Iterable[Link], components: Collection[str]) -> list[Link]:
    return [
        link for link in links if all(component_of(end) in components for end in (link.source, link.target))
    ]


def _reach(signals: Iterable[str], links: Sequence[Link], downstream: bool) -> set[str]:
    """The components that these signals lead to, or come from."""
    reached, pairs = set(map(component_of, signals)), [(link.source, link.target) for link in links]
    steps = [tuple(map(component_of, pair if downstream else pair[::-1])) for pair in pairs]
    while further := {there for here, there in steps if here in reached} - reached:
        reached |= further
    return reached


def _parts(
    request: Request,
    simulator: cosim.Simulator,
    links: Sequence[Link],
    on_path: set[str],
    resources: ExitStack,
) -> dict[str, Part]:
    """Those on the path and, for trimming, those that feed them and show their states."""
    wanted, obstacles = _reach(on_path, links, False) if request.trim else on_path, {}
    components = [component for component in request.system.components if component.name in wanted]
    for component in components:
        instance = simulator.instances[component.name]
        values = dict(enumerate(values_in(instance.state()))) if notes_of(component.fmu) else {}
        if obstacle := hidden_states(instance, component.fmu, values):
            obstacles[component.name] = obstacle
    for name in sorted(on_path & obstacles.keys()):
        raise HiddenStatesError(f'component "{name}" {obstacles[name]}')
    used, parts = _between(links, wanted - obstacles.keys()), {}
    taken = dict.fromkeys([*request.inputs, *(link.target for link in used)])
    given = dict.fromkeys([*request.outputs, *(link.source for link in used)])
    for component in (one for one in components if one.name not in obstacles):
        prefix = f"{component.name}."
        inputs, outputs = (
            [n.removeprefix(prefix) for n in names if n.startswith(prefix)] for names in (taken, given)
        )
        parts[component.name] = _part(simulator, component, inputs, outputs, resources)
    if (count := sum(len(part.states) for part in parts.values())) > MAX_STATES:
        raise HiddenStatesError(
            f"the system has {count:,} states, and derivatives take {MAX_STATES:,} at most"
        )
    return parts


def _part(
    simulator: cosim.Simulator,
    component: cosim.Component,
    inputs: list[str],
    outputs: list[str],
    resources: ExitStack,
) -> Part:
    if is_state_space(simulator.instances[component.name].description):
        return LinearPart(simulator, component, inputs, outputs, resources)
    if notes_of(component.fmu):
        return OwnPart(simulator, component, inputs, outputs, resources)
    settable = SettablePart(simulator, component, inputs, outputs, resources)
    if settable.works():
        return settable
    fixed = Part(simulator, component, inputs, outputs, resources)
    # A fresh instance has forgotten the FMU's mode, so its own derivatives at the point are the safer way.
    is_exact = fixed.exact_slopes() is not None
    if (
        not is_exact
        and (restarted := RestartedPart(simulator, component, inputs, outputs, resources)).works()
    ):
        return restarted
    if not is_exact:
        raise HiddenStatesError(
            f'component "{component.name}" neither gives derivatives nor lets its states be set',
            component.name
            if "ModelExchange" in fixed.description.interfaces[1:] and not component.interface
            else None,
        )
    return fixed


def _joined(
    request: Request, probes: Sequence[Probe], links: Sequence[Link], simulator: cosim.Simulator
) -> tuple[Linearization, float]:
    """The model, and the time at which its next sample falls."""
    findings = [examine(probe) for probe in probes]
    models, plain, approximated = with_delays([found.model for found in findings], links)
    network = Network(models, plain, request.inputs)
    linear, states, constants = network.joined(request.outputs, simulator.time)
    linear, states, meters = without_meters(linear, states)
    own = [probe.part for probe in probes if isinstance(probe.part, OwnPart)]
    remembered = {f"{part.name}.{name}" for part in own for name in part.remembered}
    counters = [f"{part.name}.{name}" for part in own for name in sorted(part.counters)]
    quantised = [name for found in findings for name in found.quantised]
    unmoved = [name for name in constants if name in remembered]
    left_out = sorted({one.name for one in request.system.components} - {probe.part.name for probe in probes})
    lossy = [
        link.target for link in simulator.couplings if link.connection.loss and link.target in network.rows
    ]
    warnings = {
        "These whole numbers change from sample to sample, which a linear model cannot follow: {}.": counters,
        **_limits(findings, network, request, simulator.time),
    }
    remarks = {
        "These discrete variables count as constants, since no sample changes them here: {}.": unmoved,
        "These signals move in steps, and have their mean slope: {}.": quantised,
        f"The delays to these inputs are Padé approximations of order {PADE_ORDER}: {{}}.": approximated,
        "The losses on the way to these inputs are left out: {}.": lossy,
        "These components lie on no path from the inputs to the outputs, and are left out: {}.": left_out,
        "These states act on nothing here, and are left out: {}.": meters,
    }
    found = Linearization(
        linear,
        request.inputs,
        request.outputs,
        states,
        {name: level for one in findings for name, level in one.levels.items()},
        simulator.time,
        "exact" if all(probe.is_exact for probe in probes) else "differences",
        _sentences(warnings),
        _sentences(remarks),
    )
    return found, float(min(instants(network.clocks, simulator.time), default=simulator.time))


def _sentences(templates: dict[str, list[str]]) -> list[str]:
    return [text.format(listing(dict.fromkeys(names))) for text, names in templates.items() if names]


def _limits(
    findings: Sequence[Findings], network: Network, request: Request, time: float
) -> dict[str, list[str]]:
    ignored = [name for found in findings for name in found.ignored]
    if ignored:  # an input that only sets a limit is no matter, unless the disturbance gets there
        system = network.joined(ignored, time)[0]
        ignored = [name for n, name in enumerate(ignored) if system.part([n]).minimal().matrix.any()]
    return {
        "The point sits on the edge of a limit, so the slopes differ on the two sides of: {}.": [
            name for found in findings for name in found.kinks
        ],
        "The point sits on a limit or in a dead band, so a small change does not get past: {}.": [
            *ignored,
            *(name for found in findings for name in found.stuck),
        ],
    }
