"""Jacobians: which of their entries can differ from zero, and the tangents that give their values."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from gridloop.compiler import scalars
from gridloop.compiler.model.dae import Assignment, Block, Dae, Role, Slot, targets


@dataclass(frozen=True)
class Pattern:
    """For each column of a Jacobian, the rows that can differ from zero, as the bits of a number."""

    columns: tuple[int, ...]

    @property
    def entries(self) -> int:
        return sum(column.bit_count() for column in self.columns)

    def rows(self, column: int) -> Iterator[int]:
        left = self.columns[column]
        while left:
            lowest = left & -left
            yield lowest.bit_length() - 1
            left ^= lowest

    def colours(self) -> list[list[int]]:
        """Groups of columns that share no row, so that one tangent gives a whole group."""
        groups: list[list[int]] = []
        taken: list[int] = []
        for column, rows in enumerate(self.columns):
            free = next((i for i, used in enumerate(taken) if not used & rows), len(taken))
            if free == len(taken):
                groups.append([])
                taken.append(0)
            groups[free].append(column)
            taken[free] |= rows
        return groups


def pattern(blocks: Sequence[Block], results: Iterable[Slot], arguments: Iterable[Slot]) -> Pattern:
    """That of the `results` by the `arguments`, through sorted `blocks`."""
    reaches = {slot: 1 << row for row, slot in enumerate(results)}
    for block in reversed(blocks):
        rows = 0
        for slot in targets(block):
            rows |= reaches.get(slot, 0)
        for slot in block.uses if rows else ():
            reaches[slot] = reaches.get(slot, 0) | rows
    return Pattern(tuple(reaches.get(slot, 0) for slot in arguments))


class Tangents:
    """Forward derivatives of assignments. A slot's tangent is a slot of its own."""

    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self._slots: dict[Slot, Slot] = {}

    def of(self, slot: Slot) -> Slot:
        if slot not in self._slots:
            self._slots[slot] = self.dae.new(f"tangent of {slot.name}", Role.TANGENT, of=slot)
        return self._slots[slot]

    def differentiate(self, assignments: Sequence[Assignment], seeded: set[Slot]) -> list[Assignment]:
        """Each assignment's tangent, given those of the `seeded` slots."""
        inputs = list(dict.fromkeys(slot for one in assignments for slot in one.uses if slot in seeded))
        seeds = [(slot.symbol, self.of(slot).symbol) for slot in inputs]
        values = scalars.tangents([one.value for one in assignments], seeds)
        return [
            Assignment(
                self.of(one.target), value, tuple(self.of(slot) for slot in one.uses if slot in seeded)
            )
            for one, value in zip(assignments, values, strict=True)
        ]
