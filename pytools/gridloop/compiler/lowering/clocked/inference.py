"""Which equations are clocked, and by which clock: section 16.7 of the Modelica specification."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from gridloop.compiler import scalars
from gridloop.compiler.lowering.clocked.operators import Clocks, Conversion, Ticks, exact
from gridloop.compiler.model.dae import PARAMETERS, Equation, Role, Slot
from gridloop.errors import InputError, UnsupportedError

_UNKNOWNS = (Role.ALGEBRAIC, Role.DISCRETE)


@dataclass(eq=False)
class Partition:
    """Unknowns that equations tie together, other than through an operator that changes the clock."""

    slots: list[Slot]
    equations: list[Equation] = field(default_factory=list)
    ticks: Ticks | None = None


class Partitions:
    """`clocked` are those with a clocked operator, each with the place of one."""

    def __init__(self, clocks: Clocks, tied: dict[Equation, Slot]) -> None:
        self.clocks, self.dae = clocks, clocks.dae
        self._relations = {switch.held: switch.live.uses for switch in self.dae.switches}
        self.of = {slot: Partition([slot]) for slot in self.dae.having(*_UNKNOWNS)}
        self._choose_clocks()
        members = {
            one: self.unknowns([*one.uses, *([tied[one]] if one in tied else [])])
            for one in self.dae.equations
        }
        for slots in (*members.values(), *map(self.unknowns, clocks.ties)):
            self._unite(slots)
        for equation, slots in members.items():
            if slots:
                self.of[slots[0]].equations.append(equation)
        self.clocked = {self.of[slot]: place for slot, place in reversed(clocks.places.items())}
        self._infer()

    def unknowns(self, slots: Iterable[Slot]) -> list[Slot]:
        """Those that the slots are, or are the derivative, previous value or relation of."""
        found, stack, seen = [], list(slots), set()
        while stack:
            if (slot := stack.pop()) not in seen:
                seen.add(slot)
                if slot in self.of:
                    found.append(slot)
                else:
                    stack += [slot.of] if slot.of else self._relations.get(slot, ())
        return found

    def _choose_clocks(self) -> None:
        """Parameters that choose among clocks are compiled in."""
        for equation in self.dae.equations:
            if not self.is_between_clocks(equation):
                continue
            with_values = {
                slot: self.clocks.evaluator.number(slot.symbol)
                for slot in equation.uses
                if slot.role in PARAMETERS
            }
            self.dae.substitute([equation], [], with_values)
            if not (self.dae.slot_of(equation.left) and self.dae.slot_of(equation.right)):
                raise InputError(f"{equation.place}: only parameters may choose among clocks.")

    def is_between_clocks(self, equation: Equation) -> bool:
        return any(self.dae.slot_of(side) in self.clocks.signals for side in (equation.left, equation.right))

    def _unite(self, slots: list[Slot]) -> None:
        partitions = sorted(dict.fromkeys(map(self.of.__getitem__, slots)), key=lambda one: -len(one.slots))
        for smaller in partitions[1:]:
            partitions[0].slots += smaller.slots
            self.of.update(dict.fromkeys(smaller.slots, partitions[0]))

    def _infer(self) -> None:
        for slot, ticks in self.clocks.given.items():
            self._assign(self.of[slot], ticks, self.clocks.places[slot])
        waiting = self.clocks.conversions
        while len(left := [one for one in waiting if not self._convert(one)]) < len(waiting):
            waiting = left
        for partition, place in self.clocked.items():
            if partition.ticks is None:
                raise UnsupportedError(
                    f"{place}: no clock can be inferred for {_named(partition)}. Give it one."
                )
            if partition.ticks and partition.ticks.shift < 0:
                raise InputError(
                    f"{place}: the clock of {_named(partition)} would tick before the run starts."
                )

    def _convert(self, conversion: Conversion) -> bool:
        """Pass a clock on, in either direction, if enough is known."""
        source, result = self.of[conversion.source], self.of[conversion.result]
        ratio, delay, place = conversion.ratio, conversion.delay, conversion.place
        if ratio is None:
            if not (source.ticks and result.ticks):
                return False
            before, after = self._comparable(source.ticks, result.ticks)
            ratio = after.period / before.period
            if (ratio.denominator if conversion.name == "subSample" else ratio.numerator) != 1:
                raise InputError(f"{place}: {conversion.name}() has no whole factor between these clocks.")
        if ticks := source.ticks:
            shift = ticks.shift + delay * ticks.period
            self._assign(result, replace(ticks, period=ticks.period * ratio, shift=shift), place)
        elif ticks := result.ticks:
            period = ticks.period / ratio
            source.ticks = replace(ticks, period=period, shift=ticks.shift - delay * period)
        return ticks is not None

    def _assign(self, partition: Partition, ticks: Ticks, place: str) -> None:
        if partition.ticks:
            one, other = self._comparable(partition.ticks, ticks)
            if (one.period, one.shift) != (other.period, other.shift):
                raise InputError(
                    f"{place}: {_named(partition)} has two clocks, {self._text(one)} and "
                    f"{self._text(other)}. Put subSample(), superSample() or shiftSample() between them."
                )
        partition.ticks = partition.ticks or ticks

    def _comparable(self, *clocks: Ticks) -> list[Ticks]:
        """With one unit. Where that takes the values of parameters, they are compiled in."""
        if all(one.unit is clocks[0].unit for one in clocks):
            return list(clocks)
        units = [exact(self.clocks.evaluator.number(one.unit)) for one in clocks]
        if min(units) <= 0:
            raise scalars.ModelFault("the interval of a clock must be positive")
        return [
            Ticks(1, one.period * unit, one.shift * unit) for one, unit in zip(clocks, units, strict=True)
        ]

    def _text(self, ticks: Ticks) -> str:
        def seconds(count: Fraction) -> str:
            return f"{float(count) * self.clocks.evaluator.namespace.default(ticks.unit):g} s"

        return f"every {seconds(ticks.period)}" + (f" from {seconds(ticks.shift)}" if ticks.shift else "")


def _named(partition: Partition) -> str:
    return min(partition.slots, key=lambda slot: (not slot.is_public, slot.order)).name
