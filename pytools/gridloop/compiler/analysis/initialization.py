"""The initial equations, completed by start values and sorted into blocks."""

from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from gridloop.compiler import scalars
from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.analysis.sorting import Sorted
from gridloop.compiler.analysis.tearing import break_discrete_loops, listed, solve
from gridloop.compiler.model.dae import PARAMETERS, Assignment, Block, Check, Dae, Equation, Loop, Role, Slot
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
    needs_homotopy: bool


def _start_of(slot: Slot) -> Symbolic:
    value = slot.of.value if slot.role is Role.PRE and slot.of else slot.value
    return symbolic(0 if value is None else value)


def _start_assignment(dae: Dae, slot: Slot) -> Assignment:
    value = _start_of(slot)
    return Assignment(slot, value, dae.uses(value))


def _parameters(dae: Dae, known: dict[Slot, Assignment]) -> list[Assignment]:
    """Derived parameters, and guesses of the free ones not `known`, each after those that it needs."""
    assignments = {slot: _start_assignment(dae, slot) for slot in dae.having(Role.DERIVED, Role.FREE)} | known
    for slot, assignment in assignments.items():
        if wrong := [used for used in assignment.uses if used.is_continuous or used.role is Role.DISCRETE]:
            raise InputError(
                f"{slot.place}: the parameter {slot.name} depends on the variable {wrong[0].name}."
            )
    graph = {slot: [used for used in one.uses if used in assignments] for slot, one in assignments.items()}
    try:
        return [assignments[slot] for slot in TopologicalSorter(graph).static_order()]
    except CycleError as error:
        circle = error.args[1]
        raise InputError(
            f"{circle[0].place}: the parameters {listed(circle)} depend on each other."
        ) from None


def _at_start(dae: Dae, equations: list[Equation]) -> list[Equation]:
    """With initial() true, when-clauses fall away; and what they define may be solved for anything."""
    equations = [one.at_start or one for one in equations]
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
    parameters = _parameters(dae, {})
    free = set(dae.having(Role.FREE))
    extra = _at_start(dae, dae.initial_equations)
    for assignment in parameters:
        slot = assignment.target
        if slot.role is Role.DERIVED and not free.isdisjoint(assignment.uses):
            free.add(slot)
            extra.append(dae.equation(slot.symbol, assignment.value, slot.place))
    given = set()
    for slot in dae.having(Role.STATE, Role.ALGEBRAIC, Role.PRE):
        source = slot.of if slot.role is Role.PRE and slot.of else slot
        if source is not slot and source.role is not Role.DISCRETE:
            extra.append(dae.equation(slot.symbol, source.symbol, slot.place, defines=slot))
        elif source.fixed and (slot.role is Role.ALGEBRAIC or not free.isdisjoint(dae.uses(_start_of(slot)))):
            extra.append(dae.equation(slot.symbol, _start_of(slot), slot.place))
        elif source.fixed:
            given.add(slot)
    roles = (Role.STATE, Role.PRE, Role.DERIVATIVE, Role.ALGEBRAIC, Role.DISCRETE, Role.DELAYED)
    unknowns = [slot for slot in dae.slots if slot in free or (slot.role in roles and slot not in given)]
    matching, redundant = _match(dae, running, unknowns, extra)
    for equation in redundant:
        _check_redundant(dae, equation, given)
    if missing := [slot for slot in unknowns if slot in free and slot not in matching.equation_of]:
        raise InputError(f"{missing[0].place}: {listed(missing)} has fixed = false, but no initial equation.")
    for slot in unknowns:
        if slot not in matching.equation_of and not free.isdisjoint(dae.uses(_start_of(slot))):
            matching.pair(dae.equation(slot.symbol, _start_of(slot), slot.place), slot)
    solved = [slot for slot in unknowns if slot in matching.equation_of]
    break_discrete_loops(dae, matching, solved)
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
    return Initial(
        [*_parameters(dae, _of_parameters_alone(blocks, free)), *starts],
        blocks,
        set(solved),
        exact,
        _needs_homotopy(dae, blocks),
    )


def _of_parameters_alone(blocks: list[Block], free: set[Slot]) -> dict[Slot, Assignment]:
    """The free parameters that follow from other parameters. Start values may need them as guesses."""
    found: dict[Slot, Assignment] = {}
    for block in blocks:
        is_known = all(slot in found or (slot.role in PARAMETERS and slot not in free) for slot in block.uses)
        if is_known and isinstance(block, Assignment) and block.target in free:
            found[block.target] = block
    return found


def _needs_homotopy(dae: Dae, blocks: list[Block]) -> bool:
    """The simplified forms can only matter to the solution that a loop arrives at."""
    changed = {dae.homotopy}
    for block in blocks:
        if not changed.isdisjoint(block.uses):
            if isinstance(block, Loop):
                return True
            changed.add(block.target)
    return False


def separate_homotopy(dae: Dae) -> None:
    """The run sees the actual forms alone."""
    if dae.homotopy:
        for equation in dae.equations:
            equation.at_start = replace(equation) if dae.homotopy in equation.uses else None
        dae.substitute(dae.equations, [], {dae.homotopy: 1})


def _match(
    dae: Dae, running: Sorted, unknowns: list[Slot], extra: list[Equation]
) -> tuple[Matching, list[Equation]]:
    """The matching, and the equations that are left over."""
    matching = Matching(dae, unknowns)
    for original, equation in zip(dae.equations, _at_start(dae, dae.equations), strict=True):
        unknown = running.matching.unknown_of[original]
        if unknown in equation.uses:
            matching.pair(equation, unknown)
        else:
            extra.append(equation)
    optional = {slot for slot in unknowns if slot.role in (Role.STATE, Role.PRE)}
    # Parameters take their own equations first, or a condition on a state would take a parameter.
    extra.sort(key=lambda equation: any(slot.role not in PARAMETERS for slot in equation.uses))
    waiting = [
        equation
        for equation in extra
        if not matching.add(equation, avoid=optional if not equation.defines else ())
    ]
    waiting.sort(key=lambda equation: optional.isdisjoint(equation.uses))  # one that names a state takes that
    return matching, [equation for equation in waiting if not matching.add(equation)]


def _check_redundant(dae: Dae, equation: Equation, given: set[Slot]) -> None:
    """A condition that others imply is allowed, as where tied states are each fixed. It must then hold."""
    names = listed([slot for slot in equation.uses if slot.variable or slot.of])
    fault = (
        f"there are too many initial conditions: others already determine {names}. "
        "Remove an initial equation, or a `fixed = true`"
    )
    size = scalars.FUNCTIONS["abs"]
    slack = scalars.add(
        1e-8, scalars.multiply(1e-6, scalars.maximum(size(equation.left), size(equation.right)))
    )
    violated = scalars.less(slack, size(scalars.subtract(equation.left, equation.right)))
    starts = [(slot.symbol, _start_of(slot)) for slot in equation.uses if slot in given]
    known = scalars.folded(substituted([violated], starts)[0])
    if not is_symbolic(known) and known:
        raise InputError(f"{equation.place}: {fault}.")
    probe = dae.probe("an initial condition", scalars.logical_and(dae.initial.symbol, violated))
    dae.checks.append(Check(probe, (fault,), [], "error", True, equation.place))
