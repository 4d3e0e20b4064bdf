"""The equations that hold during simulation, sorted into blocks for continuous time and for events."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.analysis.tearing import break_discrete_loops, listed, solve
from gridloop.compiler.model.dae import Block, Dae, Equation, Role, Slot, targets
from gridloop.errors import InputError

_UNKNOWN = (Role.DERIVATIVE, Role.ALGEBRAIC, Role.DISCRETE)


@dataclass(frozen=True)
class Sorted:
    """`continuous` holds the discrete variables; `event` solves for them too. `varying` is all that may
    change between events."""

    matching: Matching
    continuous: list[Block]
    event: list[Block]
    varying: set[Slot]


def match(dae: Dae, place: str) -> Matching:
    """An equation for each unknown. `place` is the model's, for a fault that has no other."""
    unknowns = dae.having(*_UNKNOWN)
    matching = Matching(dae, unknowns)
    surplus = matching.add_all(dae.equations)
    undetermined = [slot for slot in unknowns if slot not in matching.equation_of]
    if surplus or undetermined:
        raise _singular(matching, surplus, undetermined, place)
    return matching


def sort(dae: Dae, place: str) -> Sorted:
    """Match, sort and solve."""
    matching, unknowns = match(dae, place), dae.having(*_UNKNOWN)
    break_discrete_loops(dae, matching, unknowns)
    solved: dict[tuple[Slot, ...], Block] = {}

    def blocks(slots: Sequence[Slot]) -> list[Block]:
        groups = list(map(tuple, matching.blocks(slots)))
        solved.update({group: solve(dae, matching, group) for group in groups if group not in solved})
        return [solved[group] for group in groups]

    continuous = blocks([slot for slot in unknowns if slot.role is not Role.DISCRETE])
    event = blocks(unknowns) if dae.having(Role.DISCRETE) else continuous
    varying = {
        slot for slot in dae.having(Role.TIME, Role.STATE, Role.INPUT, Role.DELAYED) if slot.is_continuous
    }
    for block in continuous:
        if not varying.isdisjoint(block.uses):
            varying.update(targets(block))
    _check_discrete(dae, matching, varying)
    return Sorted(matching, continuous, event, varying)


def needed(blocks: Sequence[Block], wanted: Iterable[Slot]) -> list[Block]:
    """Those of the sorted `blocks` that the `wanted` slots depend on."""
    slots, found = set(wanted), []
    for block in reversed(blocks):
        if not slots.isdisjoint(targets(block)):
            slots.update(block.uses)
            found.append(block)
    return found[::-1]


def _singular(
    matching: Matching, surplus: list[Equation], undetermined: list[Slot], place: str
) -> InputError:
    if not surplus:
        declared = undetermined[0].variable or (undetermined[0].of and undetermined[0].of.variable)
        inner = declared is not None and "." in declared.name
        where = declared.place if declared and not inner else place
        advice = " Is it connected?" if inner else ""
        return InputError(
            f"{where}: the model has too few equations: none determines {listed(undetermined)}.{advice}"
        )
    rivals = matching.rivals(surplus[0])
    contested = [matching.unknown_of[equation] for equation in rivals[1:]]
    others = ", ".join(dict.fromkeys(equation.place for equation in rivals[1:4]))
    cause = f"{listed(contested)} is already determined at {others}" if contested else "it holds no unknown"
    left_over = f"; and no equation determines {listed(undetermined)}" if undetermined else ""
    return InputError(f"{surplus[0].place}: this equation is one too many: {cause}{left_over}.")


def _check_discrete(dae: Dae, matching: Matching, varying: set[Slot]) -> None:
    for slot in dae.having(Role.DISCRETE):
        equation = matching.equation_of[slot]
        in_when = equation.defines and (slot.variable or equation.sampled) and dae.initial in equation.uses
        if not in_when and (moving := [used for used in equation.uses if used in varying]):
            raise InputError(
                f"{equation.place}: {slot.name} may change only at events, but follows {moving[0].name} "
                "without one. Relations inside functions and noEvent() raise no events; sample it "
                "in a when-clause."
            )
