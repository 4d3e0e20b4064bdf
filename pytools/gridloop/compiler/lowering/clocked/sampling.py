"""Clocked equations as when-equations: each holds at the ticks of a sample(), and rests between them."""

from collections.abc import Iterator
from dataclasses import replace

from gridloop.compiler import scalars
from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.analysis.tearing import isolate, listed
from gridloop.compiler.lowering import events
from gridloop.compiler.lowering.clocked.inference import Partition, Partitions
from gridloop.compiler.lowering.clocked.operators import Clocks, Latch
from gridloop.compiler.model.dae import Check, Dae, Equation, Role, Slot, Switch
from gridloop.compiler.scalars import Scalar, select
from gridloop.errors import InputError, UnsupportedError


def sample_partitions(clocks: Clocks, tied: dict[Equation, Slot]) -> None:
    """`tied` gives the clock of each equation that stands in a clocked when-clause."""
    dae, partitions = clocks.dae, Partitions(clocks, tied)
    ticks = _ticks(dae, partitions)
    tick_of = {slot: tick for partition, tick in ticks.items() for slot in partition.slots}
    for slot in clocks.signals:
        slot.role = Role.RUNTIME
    for partition in ticks:
        _check_is_discrete(dae, partition)
    for index, check in enumerate(dae.checks):
        if found := [tick_of[slot] for slot in partitions.unknowns(check.violated.uses) if slot in tick_of]:
            dae.checks[index] = _at_ticks(dae, check, found[0])
    replaced = {equation for partition in partitions.clocked for equation in partition.equations}
    for partition in partitions.clocked:
        partition.equations = [one for one in partition.equations if not partitions.is_between_clocks(one)]
    relations = [
        one for one in dae.switches if not tick_of.keys().isdisjoint(partitions.unknowns([one.held]))
    ]
    _drop_events(dae, {slot: tick for slot, tick in tick_of.items() if slot in clocks.signals}, relations)
    latches = [*clocks.latches, *_intervals(clocks, partitions)]
    latches = [latch for latch in latches if latch.driver in tick_of]
    latched = {latch.slot for latch in latches}
    equations = [_when(dae, latch.slot, tick_of[latch.driver], latch.value, latch.place) for latch in latches]
    read = {slot for equation in (*dae.equations, *equations) for slot in equation.uses}
    for partition, place in partitions.clocked.items():
        unknowns = []
        for slot in partition.slots:
            if slot in clocks.signals or not (slot.variable or slot in read or slot in latched):
                slot.role = Role.RUNTIME
            elif slot not in latched:
                unknowns.append(slot)
        unknowns.sort(key=lambda slot: slot.order)
        if partition in ticks:
            equations += _solved(dae, partition.equations, unknowns, ticks[partition], place)
    dae.equations[:] = [*(one for one in dae.equations if one not in replaced), *equations]


def _ticks(dae: Dae, partitions: Partitions) -> dict[Partition, Scalar]:
    start = dae.new("the start of the run", Role.FREE)
    dae.initial_equations.append(dae.equation(start.symbol, dae.time.symbol, ""))
    found, known = {}, {}
    for partition, place in partitions.clocked.items():
        if ticks := partition.ticks:
            key = id(ticks.unit), ticks.period, ticks.shift
            if key not in known:
                shift, period = (
                    scalars.multiply(float(one), ticks.unit) for one in (ticks.shift, ticks.period)
                )
                tick = events.sample(dae, scalars.add(start.symbol, shift), period, place)
                known[key] = events.fires(dae, [tick], False, place)
            found[partition] = known[key]
    return found


def _check_is_discrete(dae: Dae, partition: Partition) -> None:
    if states := [slot for slot in partition.slots if slot in dae.derivatives]:
        raise UnsupportedError(
            f"{states[0].place}: der({states[0].name}) is tied to clocked variables, which takes a solver "
            "clock; that is not supported by the embedded compiler. Put sample() and hold() between them."
        )
    for equation in partition.equations:
        if equation.defines and dae.initial in equation.uses:
            raise InputError(
                f"{equation.place}: this when-clause reads clocked variables. Put hold() around them."
            )


def _at_ticks(dae: Dae, check: Check, tick: Scalar) -> Check:
    check.violated.value = scalars.symbolic(scalars.logical_and(tick, check.violated.value))
    check.violated.uses = dae.uses(check.violated.value)
    return replace(check, momentary=True)


def _intervals(clocks: Clocks, partitions: Partitions) -> Iterator[Latch]:
    for slot in clocks.intervals:
        if ticks := partitions.of[slot].ticks:
            yield Latch(slot, scalars.multiply(float(ticks.period), ticks.unit), slot, clocks.places[slot])


def _when(dae: Dae, slot: Slot, tick: Scalar, value: Scalar, place: str) -> Equation:
    equation = dae.equation(slot.symbol, select(tick, value, _resting(dae, slot)), place, slot)
    equation.sampled = True
    return equation


def _resting(dae: Dae, slot: Slot) -> Scalar:
    """Until its first tick, a clocked variable has its start value."""
    slot.role, slot.fixed = Role.DISCRETE, True
    return events.pre(dae, slot.symbol)


def _solved(
    dae: Dae, equations: list[Equation], unknowns: list[Slot], tick: Scalar, place: str
) -> list[Equation]:
    matching = Matching(dae, unknowns)
    if surplus := matching.add_all(equations):
        raise InputError(f"{surplus[0].place}: this clocked equation is one too many.")
    if missing := [slot for slot in unknowns if slot not in matching.equation_of]:
        raise InputError(f"{place}: the model has too few equations: none determines {listed(missing)}.")
    found = []
    for group in matching.blocks(unknowns):
        for slot in group:
            equation = matching.equation_of[slot]
            if assignment := isolate(dae, equation, slot, safely=len(group) > 1):
                found.append(_when(dae, slot, tick, assignment.value, equation.place))
            else:
                left, right = (
                    select(tick, equation.left, slot.symbol),
                    select(tick, equation.right, _resting(dae, slot)),
                )
                found.append(dae.equation(left, right, equation.place, slot))
    return found


def _drop_events(dae: Dae, values: dict[Slot, Scalar], relations: list[Switch]) -> None:
    """Relations of clocked variables raise no events; and a clock, where it guards a call, is its tick."""
    for switch in relations:  # each after those that it reads
        inner = [(slot.symbol, values[slot]) for slot in switch.live.uses if slot in values]
        (values[switch.held],) = scalars.substituted([switch.live.value], inner)
    dae.switches[:] = [switch for switch in dae.switches if switch.held not in values]
    dae.substitute(dae.equations, dae.probes(), values)
