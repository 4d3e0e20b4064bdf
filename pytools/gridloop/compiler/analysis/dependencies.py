"""What each variable depends on directly, for the FMU's model structure."""

from collections.abc import Iterable, Sequence

from gridloop.compiler.analysis.initialization import Initial
from gridloop.compiler.analysis.sorting import Sorted
from gridloop.compiler.model.dae import Block, Dae, Role, Slot, targets

Dependencies = dict[Slot, frozenset[Slot]]
_Edge = tuple[Sequence[Slot], Sequence[Slot]]


def _closure(knowns: Iterable[Slot], edges: Sequence[_Edge]) -> Dependencies:
    """Edges come nearly sorted; those through events close circles, so repeat until nothing grows."""
    reached = {slot: frozenset([slot]) for slot in knowns}
    grew = True
    while grew:
        grew = False
        for results, sources in edges:
            known = [reached[slot] for slot in sources if slot in reached]
            for result in results if known else ():
                before = reached.get(result, frozenset())
                reached[result] = known[0] if len(known) == 1 and not before else before.union(*known)
                grew |= len(reached[result]) > len(before)
    return reached


def _edges(dae: Dae, blocks: Iterable[Block]) -> list[_Edge]:
    held = (([switch.held], switch.live.uses) for switch in dae.switches)
    return [*((targets(block), block.uses) for block in blocks), *held]


def while_running(dae: Dae, running: Sorted) -> Dependencies:
    """The states and inputs that act on a variable at the same instant, through an event or without one."""
    edges = _edges(dae, ())
    for block in running.event:
        slots = targets(block)
        first_pass_only = all(running.matching.equation_of[slot].sampled for slot in slots)
        edges.append(
            (slots, [slot for slot in block.uses if not (first_pass_only and slot.role is Role.PRE)])
        )
    edges += [([pre], [slot]) for slot, pre in dae.pres.items()]
    edges += [([state], reinit.uses) for state, reinit in dae.reinits.items()]
    return _closure(dae.having(Role.STATE, Role.INPUT), edges)


def at_start(dae: Dae, initial: Initial) -> Dependencies:
    """The parameters, inputs and settable start values that a variable's initial value depends on."""
    starts = [block for block in initial.start if initial.solved.isdisjoint(targets(block))]
    edges = _edges(dae, [*starts, *initial.blocks])
    edges += [([one.input], [one.value]) for one in dae.input_starts]
    return _closure([*dae.having(Role.PARAMETER, Role.INPUT), *initial.exact], edges)


def without_effect(dae: Dae) -> list[Slot]:
    """Settable parameters that nothing reads; of an array, only if nothing reads any element."""
    read = {slot for one in (*dae.equations, *dae.initial_equations) for slot in one.uses}
    read.update(slot for probe in dae.probes() for slot in probe.uses)
    read.update(used for slot in dae.slots for used in dae.uses(slot.value, slot.nominal))
    variables = {slot.variable for slot in read}
    return [slot for slot in dae.having(Role.PARAMETER) if slot.variable not in variables]
