"""Numbers for a model's variables, at which the rank of a Jacobian can be judged before any run."""

import math
import random
from collections.abc import Sequence

from gridloop.compiler import scalars
from gridloop.compiler.model.dae import Dae, Role, Slot

_DEEPEST = 3


class TrialPoint:
    """Parameters at their defaults, and variables within a `spread` of their start values.

    A variable that an equation gives outright follows that, so that a rotation matrix stays one.
    """

    def __init__(self, dae: Dae, spread: float) -> None:
        self.dae, self.spread, self.draw = dae, spread, random.Random(0).uniform
        self._values: dict[Slot, float] = {}
        self._formulas = dae.formulas()

    def move(self) -> None:
        """Go to another point."""
        self._values.clear()

    def numbers(self, values: Sequence[scalars.Scalar], depth: int = 0) -> list[float]:
        """NaN where a value needs an opaque call."""
        pairs = [(slot.symbol, self._value(slot, depth)) for slot in self.dae.uses(*values)]
        found = map(scalars.folded, scalars.substituted(values, pairs))
        return [math.nan if scalars.is_symbolic(one) else one for one in found]

    def _value(self, slot: Slot, depth: int) -> float:
        if slot not in self._values:
            self._values[slot] = self.draw(0.1, 1)  # a formula or a start value may lead back to its variable
            self._values[slot] = self._chosen(slot, depth)
        return self._values[slot]

    def _chosen(self, slot: Slot, depth: int) -> float:
        formula = self._formulas.get(slot) if depth < _DEEPEST else None
        if formula is not None and math.isfinite(value := self.numbers([formula], depth + 1)[0]):
            return value
        start = math.nan if slot.value is None else self.numbers([slot.value], depth)[0]
        if not math.isfinite(start):
            start = 0
        elif slot.role in (Role.CONSTANT, Role.PARAMETER, Role.DERIVED):
            return start
        value = start + self.spread * (1 + abs(start)) * self.draw(-1 if slot.is_continuous else 0.1, 1)
        return 2 * slot.minimum - value if slot.minimum is not None and value < slot.minimum else value
