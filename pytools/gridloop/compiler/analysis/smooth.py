"""Which relations inside `smooth()` need an event after all."""

from gridloop.compiler import scalars
from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.model.dae import Dae, Role, Slot


def drop_needless_events(dae: Dae, matching: Matching) -> None:
    """Only a relation that lies in an algebraic loop keeps its event.

    Such a loop can have several solutions, as a comparator with positive feedback has, and only a relation
    that is held keeps the run on the one that it came by.
    """
    optional = {switch.held: switch for switch in dae.switches if switch.plain}
    if not optional:
        return
    reads = {slot: one.uses for slot, one in matching.equation_of.items() if slot.role is not Role.DISCRETE}
    reads |= {held: switch.plain.uses for held, switch in optional.items() if switch.plain}
    nodes = list(reads)
    position = {slot: i for i, slot in enumerate(nodes)}
    edges = [(position[slot], position[used]) for slot in nodes for used in reads[slot] if used in position]
    alone = {nodes[group[0]] for group in scalars.strong_components(len(nodes), edges) if len(group) == 1}
    values: dict[Slot, scalars.Scalar] = {}
    for held, switch in optional.items():  # inner relations come first
        if held in alone and switch.plain:
            dae.substitute(
                [], [switch.plain], {slot: values[slot] for slot in switch.plain.uses if slot in values}
            )
            values[held] = switch.plain.value
        switch.plain = None
    dae.switches = [switch for switch in dae.switches if switch.held not in values]
    at_start = [one.at_start for one in dae.equations if one.at_start]
    dae.substitute([*dae.equations, *at_start, *dae.initial_equations], dae.probes(), values)
