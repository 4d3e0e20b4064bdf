"""What the master does during initialisation and at each communication point."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum

from gridloop.cosim.abi import Code
from gridloop.cosim.fmus.description import FLOATS, Variable
from gridloop.cosim.planning.events import idle_clocks, is_clocked
from gridloop.cosim.planning.ordering import Action, Loop, batches, cycles, order
from gridloop.cosim.planning.response import Probe, Response, Verdict, timing_notices
from gridloop.cosim.planning.signals import Port, listing
from gridloop.cosim.planning.timing import Clock, step_notices
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.system import Connection, fault


class Route(Enum):
    """How a connection carries its values."""

    WIRE = "as they are"
    INSTANT = "through a channel that may need the present value"
    DELAYED = "through a channel that needs only earlier values"


@dataclass(frozen=True)
class Schedule:
    """The actions in initialisation mode (`first`) and at each communication point (`program`).

    `verdicts` are the probe's, by component.
    """

    first: list[Action | Loop]
    program: list[Action | Loop]
    watched: list[Port]
    notices: list[str]
    verdicts: dict[int, Verdict]


def interpolates(connection: Connection, source: Variable) -> bool:
    """Whether a delayed value is interpolated between those sent. Packets and sampled signals are held."""
    smooth = source.type in FLOATS and source.variability == "continuous"
    return smooth and not connection.loss and not connection.outages


def route(connection: Connection, source: Variable, clock: Clock) -> Route:
    delay = clock.ticks(connection.delay)
    if delay == 0:
        return Route.INSTANT if connection.delay or connection.loss or connection.outages else Route.WIRE
    short = delay < min(clock.periods) and interpolates(connection, source)
    return Route.INSTANT if short else Route.DELAYED


def make_schedule(wiring: Wiring, probe: Probe) -> Schedule:
    """`probe(component)` tells how its outputs respond to its inputs; None if as FMI's own rules have it."""
    catalogue, inputs = wiring.catalogue, wiring.driven
    sources: dict[Port, set[Port]] = {port: set() for port in inputs}
    instant: dict[Port, set[Port]] = {port: set() for port in inputs}
    for link in wiring.links.values():
        if isinstance(link.driver, Connection) and link.source:
            sources[link.target.port].add(link.source.port)
            if route(link.driver, catalogue.variable(link.source.port), wiring.clock) is not Route.DELAYED:
                instant[link.target.port].add(link.source.port)
    senders = {port for ports in sources.values() for port in ports}
    watched = [
        Port(number, variable.name)
        for number, component in enumerate(wiring.components if wiring.settings.tolerance else ())
        for variable in component.description.outputs
        if component.step is None and variable.type in FLOATS and variable.variability == "continuous"
    ]
    outputs = {
        *senders,
        *watched,
        *(s.port for s in wiring.recorded + wiring.recorded_texts + wiring.sent),
    } - inputs
    reals = {port for port in senders if catalogue.variable(port).type in FLOATS}
    tabled = {port for port in inputs if not sources[port]}

    first_graph = {port: sources[port] for port in inputs - tabled}
    first_graph |= _feedthrough(wiring, senders, inputs - tabled, initial=True)
    first = [*batches(Code.SET, tabled), *order(first_graph, inputs, reals)]

    graph = instant | _feedthrough(wiring, outputs, inputs, initial=False)
    components = range(len(wiring.components))
    clocked = {number for number in components if is_clocked(wiring.components[number].description)}
    # Reading any output sets off a tick that is due, so all inputs must have arrived by then.
    for port in outputs:
        if port.component in clocked:
            graph[port] = {one for one in inputs if one.component == port.component}
    notices = list(step_notices(wiring.components, wiring.settings, wiring.clock))
    notices += [notice for component in wiring.components for notice in idle_clocks(component)]
    verdicts: dict[int, Verdict] = {}
    program: list[Action | Loop]
    if wiring.settings.master == "jacobi":
        program = [Action(Code.STEP, component) for component in components]
        program += batches(Code.SET, tabled) + batches(Code.GET, outputs) + batches(Code.SET, inputs - tabled)
        notices += [
            f"the Jacobi master does not solve the algebraic loop through {_names(wiring, loop)} after the "
            "start: its signals lag by a step."
            for loop in cycles(graph)
        ]
    else:
        direct = _direct_inputs(wiring, {port.component for port in outputs} - clocked)
        verdicts = {component: verdict for component in sorted(direct) if (verdict := probe(component))}
        ahead = _inputs_ahead(wiring, graph, outputs, direct, verdicts, notices)
        notices += timing_notices(wiring.components, verdicts)
        notices += [
            f'component "{wiring.components[number].name}" cannot take back a tick, so on the algebraic loop '
            f"through {_names(wiring, loop)} its ticks may see the values of the step before. To make that "
            "certain, give the connection to it a delay of one step."
            for loop in (cycles(graph) if clocked else ())
            for number in sorted(clocked & {port.component for port in loop})
        ]
        program = order(graph, inputs, reals, components, ahead)
    for loop in (action for action in (*first, *program) if isinstance(action, Loop)):
        wiring.refuse_repeated_sets(loop.ports)
    return Schedule(first, program, watched, notices, verdicts)


def _feedthrough(
    wiring: Wiring, outputs: set[Port], inputs: set[Port], initial: bool
) -> dict[Port, set[Port]]:
    """For each variable that is read, the driven inputs that it may depend on."""
    driven, tuned = defaultdict(set), defaultdict(set)
    for port in inputs:
        driven[port.component].add(port.name)
        if wiring.catalogue.variable(port).causality == "parameter":
            tuned[port.component].add(port)
    graph = {}
    for port in outputs:
        variable = wiring.catalogue.variable(port)
        declared = [variable.dependencies, *([variable.initial_dependencies] if initial else [])]
        steady = variable.variability in ("constant", "fixed", "tunable") and not initial
        if steady or variable.causality == "input":
            declared = []
        names = (
            driven[port.component] if reads is None else driven[port.component] & reads for reads in declared
        )
        graph[port] = {Port(port.component, name) for reads in names for name in reads}
        # FMI 2 does not list what reads a tunable parameter, and FMI 3's tools seldom do.
        if variable.variability != "constant" and variable.causality not in ("input", "parameter"):
            graph[port] |= tuned[port.component]
    return graph


def _direct_inputs(wiring: Wiring, components: set[int]) -> dict[int, set[Port]]:
    """The driven inputs that any output may depend on, read or not: what is recorded changes no timing."""
    outputs = {
        Port(number, variable.name)
        for number in components
        for variable in wiring.components[number].description.outputs
    }
    direct: dict[int, set[Port]] = {}
    for port, inputs in _feedthrough(wiring, outputs, wiring.driven, initial=False).items():
        if inputs:
            direct.setdefault(port.component, set()).update(inputs)
    return direct


def _inputs_ahead(
    wiring: Wiring,
    graph: dict[Port, set[Port]],
    outputs: Collection[Port],
    direct: dict[int, set[Port]],
    verdicts: dict[int, Verdict],
    notices: list[str],
) -> dict[int, set[Port]]:
    """The inputs to set before the step, for components that respond only in a step. Adapts `graph`."""
    responses = {component: verdict.response for component, verdict in verdicts.items()}
    read = defaultdict(list)
    for port in sorted(outputs):
        read[port.component].append(port)
    for component, ports in read.items():
        if responses.get(component) is Response.NEVER:
            graph.update({port: set() for port in ports})
    late = {component for component, response in responses.items() if response is Response.IN_STEP}
    if not late:
        return {}

    def unsolvable() -> list[list[Port]]:
        return [loop for loop in cycles(graph) if any(port.component in late for port in loop)]

    for port in (port for loop in unsolvable() for port in loop if port in outputs):
        if (
            responses.get(port.component) in (Response.UNSEEN, Response.IN_STEP)
            and port.name not in verdicts[port.component].jumping
            and wiring.catalogue.variable(port).dependencies is None
        ):
            graph[port] = set()
    for loop in unsolvable():
        culprit = next(wiring.components[port.component] for port in loop if port.component in late)
        raise fault(
            culprit.place,
            f'the algebraic loop through {_names(wiring, loop)} cannot be solved: component "{culprit.name}" '
            "updates its outputs only when it steps. Give one of these connections a delay of one step.",
        )
    ahead = {component: direct[component] for component in late}
    graph.update({port: ahead[component] for component in late for port in read[component]})
    # A component steps as a whole, so it cannot wait for an input that itself waits for one of its outputs.
    for loop in unsolvable():
        lagging = [port for port in loop if port in ahead.get(port.component, ())]
        for port in lagging:
            ahead[port.component].discard(port)
        notices.append(
            f"outputs that depend directly on {_names(wiring, lagging)} lag by a step: the FMU updates them "
            "only when it steps, and these inputs come from its own outputs."
        )
    return {component: ports for component, ports in ahead.items() if ports}


def _names(wiring: Wiring, ports: Collection[Port]) -> str:
    return listing(map(wiring.catalogue.port_name, ports), 24)
