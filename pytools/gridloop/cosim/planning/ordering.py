"""The order in which ports are read and set at a communication point, so that nothing lags.

A graph here maps each port to those that must come before it: an input to the outputs that feed it, and an
output to the inputs that feed through to it. Ties are broken by name, never by the order of a file.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby

from gridloop.cosim.abi import Code
from gridloop.cosim.planning.signals import Port

Graph = Mapping[Port, Collection[Port]]


@dataclass(frozen=True)
class Action:
    """A step of one component, or the reading or setting of some of its ports."""

    code: Code
    component: int
    ports: tuple[Port, ...] = ()


@dataclass(frozen=True)
class Loop:
    """An algebraic loop among `ports`. Its `body` runs with the `torn` outputs guessed."""

    ports: tuple[Port, ...]
    torn: tuple[Port, ...]
    body: "list[Action | Loop]"


def strong_components(graph: Graph) -> Iterator[list[Port]]:
    """Tarjan's algorithm without recursion: each group of ports comes after all that it depends on."""
    order: dict[Port, int] = {}
    lowest: dict[Port, int] = {}  # only of the ports that are still on the stack
    stack: list[Port] = []
    for root in sorted(graph):
        path = [] if root in order else [(root, iter(sorted(graph[root])))]
        while path:
            port, edges = path[-1]
            if port not in order:
                order[port] = lowest[port] = len(order)
                stack.append(port)
            before = next(edges, None)
            if before is None:
                path.pop()
                if path:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[port])
                if lowest[port] == order[port]:
                    group = []
                    while port in lowest:
                        group.append(stack.pop())
                        del lowest[group[-1]]
                    yield sorted(group)
            elif before not in order:
                path.append((before, iter(sorted(graph[before]))))
            elif before in lowest:
                lowest[port] = min(lowest[port], order[before])


def cycles(graph: Graph) -> list[list[Port]]:
    """The groups of ports that depend on each other."""
    return [group for group in strong_components(graph) if len(group) > 1]


def batches(code: Code, ports: Collection[Port]) -> list[Action]:
    """One action for each component among `ports`."""
    return [
        Action(code, component, tuple(own))
        for component, own in groupby(sorted(ports), lambda port: port.component)
    ]


def order(
    graph: Graph,
    inputs: Collection[Port],
    reals: Collection[Port],
    stepping: Collection[int] = (),
    ahead: Mapping[int, Collection[Port]] | None = None,
) -> list[Action | Loop]:
    """Actions that reach every port of `graph` in a valid order, in few calls.

    The components in `stepping` step first. Those in `ahead` step only once the inputs listed there are set.
    """
    ahead = ahead or {}
    level, loops = _levels(graph, inputs)
    looped = {port for groups in loops.values() for group in groups for port in group}
    unset: dict[int, set[Port]] = defaultdict(set)
    for port in graph:
        if port in inputs and port not in looped:
            unset[port.component].add(port)
    readings = _readings(graph, [p for p in graph if p not in inputs and p not in looped], level, ahead)
    actions: list[Action | Loop] = []

    def prepare(ports: Collection[Port], stage: int) -> None:
        """Set what `ports` need, and with it whatever else of the same components is ready."""
        for component in sorted(
            {p.component for port in ports for p in graph[port] if p in unset[p.component]}
        ):
            ready = {port for port in unset[component] if level[port] < stage}
            unset[component] -= ready
            actions.extend(batches(Code.SET, ready))

    for component in sorted(stepping):
        if component not in ahead:
            actions += [Action(Code.STEP, component), *batches(Code.GET, readings[0].pop(component, ()))]
    for stage in sorted({*readings, *loops}):
        for group in loops.get(stage, ()):
            prepare(group, stage)
            actions.append(_loop(graph, group, inputs, reals))
        for component, ports in sorted(readings[stage].items()):
            if component in ahead:
                unset[component] -= set(ahead[component])
                actions += [*batches(Code.SET_AHEAD, ahead[component]), Action(Code.STEP, component)]
            prepare(ports, stage)
            actions += batches(Code.GET, ports)
    return actions + batches(Code.SET, [port for ports in unset.values() for port in ports])


def _levels(graph: Graph, inputs: Collection[Port]) -> tuple[dict[Port, int], dict[int, list[list[Port]]]]:
    """The stage at which each output can be read or after which each input can be set; loops by stage."""
    level: dict[Port, int] = {}
    loops: dict[int, list[list[Port]]] = defaultdict(list)
    for group in strong_components(graph):
        latest = max((level[p] for port in group for p in graph[port] if p in level), default=-1)
        if len(group) > 1:
            stage = max(latest, 0) + 1
            loops[stage].append(group)
        else:
            stage = max(latest, 0) if group[0] in inputs else latest + 1
        level.update(dict.fromkeys(group, stage))
    return level, loops


def _readings(
    graph: Graph, outputs: list[Port], level: Mapping[Port, int], ahead: Collection[int]
) -> dict[int, dict[int, list[Port]]]:
    """The outputs by stage and component. Those that nothing waits for are read later, to save calls."""
    awaited = {port for before in graph.values() for port in before}
    stages = defaultdict(set)
    for port in outputs:
        if port in awaited or port.component in ahead:
            stages[port.component].add(level[port])
    last = max(level.values(), default=0) + 1
    readings: dict[int, dict[int, list[Port]]] = defaultdict(lambda: defaultdict(list))
    for port in outputs:
        later = (stage for stage in stages[port.component] if stage >= level[port])
        readings[min(later, default=last if level[port] else 0)][port.component].append(port)
    return readings


def _loop(graph: Graph, group: list[Port], inputs: Collection[Port], reals: Collection[Port]) -> Loop:
    members = set(group)
    inner = {port: members.intersection(graph[port]) for port in group}
    torn = []
    while groups := cycles(inner):
        for ports in groups:
            readers = defaultdict(list)
            for port in ports:
                for before in inner[port]:
                    readers[before].append(port)
            # Newton's method works on real signals, and the best connected one opens the most cycles.
            outputs = (port for port in ports if port not in inputs)
            torn.append(max(outputs, key=lambda port: (port in reals, len(readers[port]) * len(inner[port]))))
            for before_port in inner.values():
                before_port.discard(torn[-1])
    return Loop(
        tuple(group), tuple(sorted(torn, key=lambda port: port not in reals)), order(inner, inputs, reals)
    )
