"""Which equation determines which unknown, and in what order they can be solved."""

from collections import deque
from collections.abc import Collection, Iterable, Sequence

from gridloop.compiler.model.dae import Dae, Equation, Slot
from gridloop.compiler.scalars import strong_components


class Matching:
    """Grows one equation at a time; an unknown that has an equation keeps one."""

    def __init__(self, dae: Dae, unknowns: Iterable[Slot]) -> None:
        self.dae = dae
        self.unknowns = set(unknowns)
        self.equation_of: dict[Slot, Equation] = {}
        self.unknown_of: dict[Equation, Slot] = {}

    def candidates(self, equation: Equation) -> list[Slot]:
        """What it can determine, a bare side first. Real arithmetic gives no Integer or Boolean."""
        if equation.defines:
            return [equation.defines] if equation.defines in self.unknowns else []
        sides = [self.dae.slot_of(side) for side in (equation.left, equation.right)]
        found = [slot for slot in equation.uses if slot in self.unknowns]
        if any(slot.type == "Real" for slot in found):
            is_real = any(side and side.type == "Real" for side in sides)
            found = [slot for slot in found if slot.type == "Real" or (slot in sides and not is_real)]
        return sorted(found, key=lambda slot: slot not in sides)

    def pair(self, equation: Equation, unknown: Slot) -> None:
        self.equation_of[unknown], self.unknown_of[equation] = equation, unknown

    def add_all(self, equations: Sequence[Equation]) -> list[Equation]:
        """Match what can be; give the equations that are left over."""
        for equation in sorted(equations, key=lambda equation: (not equation.defines, len(equation.uses))):
            if free := [slot for slot in self.candidates(equation) if slot not in self.equation_of]:
                self.pair(equation, free[0])
        return [
            equation for equation in equations if equation not in self.unknown_of and not self.add(equation)
        ]

    def add(self, equation: Equation, avoid: Collection[Slot] = ()) -> bool:
        """Shift others along the shortest path that ends in an unmatched unknown, not one of `avoid`."""
        reached_by: dict[Slot, Equation] = {}
        queue = deque([equation])
        while queue:
            current = queue.popleft()
            for slot in self.candidates(current):
                if slot in reached_by:
                    continue
                reached_by[slot] = current
                if slot in self.equation_of:
                    queue.append(self.equation_of[slot])
                elif slot not in avoid:
                    freed: Slot | None = slot
                    while freed:
                        taker = reached_by[freed]
                        given_up = self.unknown_of.get(taker)
                        self.pair(taker, freed)
                        freed = given_up
                    return True
        return False

    def rivals(self, equation: Equation) -> list[Equation]:
        """The equations that compete with one that is left over."""
        found = {equation: None}
        queue = deque(found)
        while queue:
            for slot in self.candidates(queue.popleft()):
                if self.equation_of[slot] not in found:
                    found[self.equation_of[slot]] = None
                    queue.append(self.equation_of[slot])
        return list(found)

    def blocks(self, unknowns: Sequence[Slot]) -> list[list[Slot]]:
        """The smallest groups of `unknowns` that must be solved together, each after those that it needs."""
        if not unknowns:
            return []
        position = {slot: i for i, slot in enumerate(unknowns)}
        edges = [
            (i, position[used])
            for slot, i in position.items()
            for used in self.equation_of[slot].uses
            if used in position
        ]
        return [[unknowns[i] for i in group] for group in strong_components(len(unknowns), edges)]
