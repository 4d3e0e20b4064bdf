"""Matched equations to assignments, and to torn loops where no assignment will do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from gridloop.compiler import scalars
from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.model.dae import Assignment, Block, Dae, Equation, Loop, Role, Slot, Switch
from gridloop.errors import UnsupportedError

LARGEST_LOOP = 1000


def listed(slots: Sequence[Slot], most: int = 6) -> str:
    """Names for a message."""
    names = list(dict.fromkeys(slot.name for slot in slots))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def isolate(dae: Dae, equation: Equation, unknown: Slot, safely: bool = False) -> Assignment | None:
    """The equation solved for `unknown`, if it is linear in it. `safely` never divides by what may be 0."""
    others = tuple(slot for slot in equation.uses if slot is not unknown)
    for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
        if dae.slot_of(side) is unknown and unknown not in dae.uses(other):
            return Assignment(unknown, other, others)
    line = scalars.split_linear(
        scalars.symbolic(scalars.subtract(equation.left, equation.right)), unknown.symbol
    )
    if line is None or (safely if scalars.is_symbolic(line[0]) else line[0] == 0):
        return None
    return Assignment(unknown, scalars.symbolic(scalars.divide(scalars.negate(line[1]), line[0])), others)


def break_discrete_loops(dae: Dae, matching: Matching, unknowns: Sequence[Slot]) -> None:
    """Where a loop runs through an Integer or a Boolean, let the others read a held copy of that.

    The runtime then solves the equations again until the copy agrees, as it does for relations.
    """
    for group in matching.blocks(unknowns):
        exact = [slot for slot in group if slot.type != "Real"]
        if len(group) == 1 and (not exact or isolate(dae, matching.equation_of[group[0]], group[0])):
            continue
        for slot in exact:
            held = dae.new(f"the last guess of {slot.name}", Role.RUNTIME)
            own = matching.equation_of[slot]
            readers = {other: matching.equation_of[other] for other in group if other is not slot}
            if not isolate(dae, own, slot):
                if slot not in map(dae.slot_of, (own.left, own.right)):
                    raise UnsupportedError(
                        f"{own.place}: solving this equation for the {slot.type} {slot.name} is not "
                        "supported by the embedded compiler."
                    )
                value = own.right if dae.slot_of(own.left) is slot else own.left
                (value,) = scalars.substituted([value], [(slot.symbol, held.symbol)])
                matching.pair(dae.equation(slot.symbol, value, own.place, own.defines), slot)
            for other, equation in readers.items():
                if slot in equation.uses:
                    matching.pair(changed := replace(equation), other)
                    dae.substitute([changed], [], {slot: held.symbol})
            text = f"{slot.name}, in the loop at {own.place}"
            dae.switches.append(Switch(held, dae.probe("a guess", slot.symbol), [], None, text))


def solve(dae: Dae, matching: Matching, group: Sequence[Slot]) -> Block:
    """What computes a group of unknowns from all else."""
    equations = [matching.equation_of[slot] for slot in group]
    if len(group) == 1 and (assignment := isolate(dae, equations[0], group[0])):
        return assignment
    place = equations[0].place
    unknowns, inner, left = _tear(dae, equations, group)
    if len(unknowns) > LARGEST_LOOP:
        raise UnsupportedError(
            f"{place}: the algebraic loop of {listed(group)} has {len(unknowns)} unknowns; the embedded "
            f"compiler supports {LARGEST_LOOP} at most."
        )
    residuals = [dae.probe("a residual", scalars.subtract(one.left, one.right)) for one in left]
    return Loop(unknowns, inner, residuals, f"the equations for {listed(unknowns)} at {place}")


def _tear(
    dae: Dae, equations: Sequence[Equation], group: Sequence[Slot]
) -> tuple[list[Slot], list[Assignment], list[Equation]]:
    """Guess few unknowns, those with start values first, and compute the others from them."""
    unsolved = set(group)
    missing = {equation: {slot for slot in equation.uses if slot in unsolved} for equation in equations}
    readers: dict[Slot, list[Equation]] = {slot: [] for slot in group}
    for equation, slots in missing.items():
        for slot in slots:
            readers[slot].append(equation)
    guessed, inner = [], []
    ready: list[Equation] = []

    def settle(slot: Slot) -> None:
        unsolved.discard(slot)
        for equation in readers[slot]:
            if equation in missing:
                missing[equation].discard(slot)
                if len(missing[equation]) == 1:
                    ready.append(equation)

    while unsolved:
        unlocks = Counter(slot for slots in missing.values() if len(slots) == 2 for slot in slots)
        guessed.append(
            max(unsolved, key=lambda s: (s.value is not None, unlocks[s], len(readers[s]), -s.order))
        )
        settle(guessed[-1])
        while ready:
            equation = ready.pop(0)
            for slot in list(missing[equation]):
                if assignment := isolate(dae, equation, slot, safely=True):
                    inner.append(assignment)
                    del missing[equation]
                    settle(slot)
    return guessed, inner, list(missing)
