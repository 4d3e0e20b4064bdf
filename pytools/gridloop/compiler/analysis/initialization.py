"""The initial equations, completed by start values and sorted into blocks."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.analysis.sorting import Sorted
from gridloop.compiler.analysis.tearing import listed, solve
from gridloop.compiler.dae import Assignment, Block, Dae, Equation, Loop, Role, Slot
from gridloop.compiler.scalars import Symbolic, is_symbolic, substituted, symbolic
from gridloop.errors import InputError


@dataclass(frozen=True)
class Initial:
    """`start` computes derived parameters and start values. `blocks` then solve for the `solved` slots.
    `exact` are the states that begin at a number which the importer may set."""

    start: list[Block]
    blocks: list[Block]
    solved: set[Slot]
    exact: set[Slot]


def _place(slot: Slot) -> str:
    return slot.variable.place if slot.variable else _place(slot.of) if slot.of else ""


def _start_of(slot: Slot) -> Symbolic:
    value = slot.of.value if slot.role is Role.PRE and slot.of else slot.value
    return symbolic(0 if value is None else value)


def _start_assignment(dae: Dae, slot: Slot) -> Assignment:
    value = _start_of(slot)
    return Assignment(slot, value, dae.uses(value))


def _parameters(dae: Dae) -> list[Assignment]:
    """Derived parameters, and the guesses of free ones, each after those that it needs."""
    assignments = {slot: _start_assignment(dae, slot) for slot in dae.having(Role.DERIVED, Role.FREE)}
    for slot, assignment in assignments.items():
        if wrong := [used for used in assignment.uses if used.is_continuous or used.role is Role.DISCRETE]:
            raise InputError(
                f"{_place(slot)}: the parameter {slot.name} depends on the variable {wrong[0].name}."
            )
    graph = {slot: [used for used in one.uses if used in assignments] for slot, one in assignments.items()}
    try:
        return [assignments[slot] for slot in TopologicalSorter(graph).static_order()]
    except CycleError as error:
        circle = error.args[1]
        raise InputError(
            f"{_place(circle[0])}: the parameters {listed(circle)} depend on each other."
        ) from None


def _at_start(dae: Dae, equations: list[Equation]) -> list[Equation]:
    """With initial() true, when-clauses fall away; and what they define may be solved for anything."""
    timed = [one for one in equations if dae.initial in one.uses]
    sides = iter(
        substituted([side for one in timed for side in (one.left, one.right)], [(dae.initial.symbol, 1)])
    )
    return [
        dae.equation(next(sides), next(sides), one.place) if dae.initial in one.uses else one
        for one in equations
    ]


def sort_initial(dae: Dae, running: Sorted) -> Initial:
    """Where the model says too little, states and discrete variables begin at their start values."""
    parameters = _parameters(dae)
    free = set(dae.having(Role.FREE))
    extra = _at_start(dae, dae.initial_equations)
    for assignment in parameters:
        slot = assignment.target
        if slot.role is Role.DERIVED and not free.isdisjoint(assignment.uses):
            free.add(slot)
            extra.append(dae.equation(slot.symbol, assignment.value, _place(slot)))
    given = set()
    for slot in dae.having(Role.STATE, Role.ALGEBRAIC, Role.PRE):
        source = slot.of if slot.role is Role.PRE and slot.of else slot
        if source is not slot and source.role is not Role.DISCRETE:
            extra.append(dae.equation(slot.symbol, source.symbol, _place(slot), defines=slot))
        elif source.fixed and (slot.role is Role.ALGEBRAIC or not free.isdisjoint(dae.uses(_start_of(slot)))):
            extra.append(dae.equation(slot.symbol, _start_of(slot), _place(slot)))
        elif source.fixed:
            given.add(slot)
    roles = (Role.STATE, Role.PRE, Role.DERIVATIVE, Role.ALGEBRAIC, Role.DISCRETE, Role.DELAYED)
    unknowns = [slot for slot in dae.slots if slot in free or (slot.role in roles and slot not in given)]
    matching = _match(dae, running, unknowns, extra)
    if missing := [slot for slot in unknowns if slot in free and slot not in matching.equation_of]:
        raise InputError(
            f"{_place(missing[0])}: {listed(missing)} has fixed = false, but no initial equation."
        )
    for slot in unknowns:
        if slot not in matching.equation_of and not free.isdisjoint(dae.uses(_start_of(slot))):
            matching.pair(dae.equation(slot.symbol, _start_of(slot), _place(slot)), slot)
    solved = [slot for slot in unknowns if slot in matching.equation_of]
    known = {block.target: block for block in running.event if isinstance(block, Assignment)}
    blocks: list[Block] = []
    for group in matching.blocks(solved):
        same = len(group) == 1 and matching.equation_of[group[0]] is running.matching.equation_of.get(
            group[0]
        )
        blocks.append(known[group[0]] if same and group[0] in known else solve(dae, matching, group))
    states = dae.having(Role.STATE)
    exact = {slot for slot in states if slot not in matching.equation_of and not is_symbolic(slot.value)}
    guessed = (b.unknowns for b in (*blocks, *running.continuous, *running.event) if isinstance(b, Loop))
    started = (
        {*states, *dae.having(Role.PRE, Role.DISCRETE), *(slot for slots in guessed for slot in slots)}
        - exact
        - free
    )
    starts = [_start_assignment(dae, slot) for slot in sorted(started, key=lambda slot: slot.order)]
    return Initial([*parameters, *starts], blocks, set(solved), exact)


def _match(dae: Dae, running: Sorted, unknowns: list[Slot], extra: list[Equation]) -> Matching:
    matching = Matching(dae, unknowns)
    for original, equation in zip(dae.equations, _at_start(dae, dae.equations), strict=True):
        unknown = running.matching.unknown_of[original]
        if unknown in equation.uses:
            matching.pair(equation, unknown)
        else:
            extra.append(equation)
    optional = {slot for slot in unknowns if slot.role in (Role.STATE, Role.PRE)}
    waiting = [
        equation
        for equation in extra
        if not matching.add(equation, avoid=optional if not equation.defines else ())
    ]
    for equation in waiting:
        if not matching.add(equation):
            names = listed([slot for slot in equation.uses if slot.variable or slot.of])
            raise InputError(
                f"{equation.place}: there are too many initial conditions: others already determine {names}. "
                "Remove an initial equation, or a `fixed = true`."
            )
    return matching
