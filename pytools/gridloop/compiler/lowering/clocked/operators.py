"""The clocked operators. Each gives a new slot, and records what that says about clocks."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, events
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import PARAMETERS, Role, Slot
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, is_symbolic

CONVERSIONS = ("subSample", "superSample", "shiftSample", "backSample")
NAMES = (*CONVERSIONS, "Clock", "previous", "hold", "noClock", "interval", "firstTick")


@dataclass(frozen=True)
class Ticks:
    """The instants `(shift + k*period) * unit` after the start of the run. The unit may be a parameter."""

    unit: Scalar
    period: Fraction
    shift: Fraction = Fraction(0)


@dataclass(frozen=True)
class Conversion:
    """The clock of `result` is that of `source`, `delay` periods later and `ratio` times as slow.

    The ratio is None where it is to be inferred.
    """

    name: str
    source: Slot
    result: Slot
    ratio: Fraction | None
    delay: Fraction
    place: str


@dataclass(frozen=True)
class Latch:
    """`slot` takes `value` at each tick of the clock of `driver`."""

    slot: Slot
    value: Scalar
    driver: Slot
    place: str


@dataclass
class Clocks:
    """`places` has each slot that is known to be clocked, `ties` those that share a clock, and `signals`
    those that are clocks themselves."""

    evaluator: Evaluator
    places: dict[Slot, str] = field(default_factory=dict)
    signals: set[Slot] = field(default_factory=set)
    ties: list[list[Slot]] = field(default_factory=list)
    given: dict[Slot, Ticks] = field(default_factory=dict)
    conversions: list[Conversion] = field(default_factory=list)
    latches: list[Latch] = field(default_factory=list)
    intervals: list[Slot] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.dae = self.evaluator.dae
        self.signals.update(slot for slot in self.dae.slots if slot.type == "Clock")

    def is_clock(self, expression: flat.Expression) -> bool:
        match expression:
            case flat.Builtin(name, arguments):
                return name == "Clock" or (name in CONVERSIONS and self.is_clock(arguments[0]))
            case flat.Conditional(_, inner) | flat.Index(inner, _):
                return self.is_clock(inner)
            case flat.Name(name) if self.signals:
                found = self.evaluator.namespace.find(name)
                return any(self.dae.slot_of(one) in self.signals for one in arrays.items(found))
        return False

    def operator(self, name: str, values: list[Value], place: str) -> Value:
        if name == "Clock":
            return self._clock(values, place).symbol
        if name in ("interval", "firstTick"):
            slot = self._new(name, place)
            self._tie(slot, *values)
            if name == "interval":
                self.intervals.append(slot)
                return slot.symbol
            self.latches.append(Latch(slot, True, slot, place))
            return scalars.logical_not(events.pre(self.dae, slot.symbol))
        if name in ("previous", "hold"):
            return arrays.mapped(
                partial(self._previous if name == "previous" else self._hold, place), values[0]
            )
        if name == "sample":
            result = arrays.mapped(partial(self._sample, place), values[0])
            self._tie(self._new(name, place), result, *values[1:])
            return result
        factors = [self.evaluator.number(value) for value in values[1:]]
        result = arrays.mapped(partial(self._converted, name, factors, place), values[0])
        self._tie(self._new(name, place), result)
        return result

    def _new(self, name: str, place: str) -> Slot:
        slot = self.dae.new(f"{name}()", Role.DISCRETE)
        self.places[slot] = place
        return slot

    def _tie(self, slot: Slot, *values: Value) -> None:
        self.ties.append(
            [slot, *self.dae.uses(*(one for value in values for one, _ in arrays.pairs(value, value)))]
        )

    def _variable(self, value: Scalar, role: Role, place: str) -> Slot:
        """The unknown that `value` is, or a new one that equals it."""
        slot = self.dae.slot_of(value)
        if slot is None or slot.role not in (Role.ALGEBRAIC, Role.DISCRETE):
            start = slot.value if slot and slot.role is Role.INPUT else None
            slot = self.dae.new("the argument of a clocked operator", role)
            slot.value = start
            self.dae.equations.append(self.dae.equation(slot.symbol, value, place))
        return slot

    def _clocked(self, value: Scalar, place: str) -> Slot:
        slot = self._variable(value, Role.DISCRETE, place)
        self.places.setdefault(slot, place)
        return slot

    def _is_fixed(self, value: Scalar) -> bool:
        return all(slot.role in PARAMETERS for slot in self.dae.uses(value))

    def _clock(self, values: list[Scalar], place: str) -> Slot:
        slot = self._new("Clock", place)
        self.signals.add(slot)
        if values and self.dae.slot_of(values[0]) in self.signals:
            raise NotSupported("a solver clock, `Clock(c, solverMethod)`,")
        if len(values) == 2 and isinstance(values[1], float):
            raise NotSupported("an event clock, `Clock(condition)`,")
        if not all(map(self._is_fixed, values)):
            raise NotSupported("an event clock, or a clock whose interval varies,")
        if values:
            resolution = self.evaluator.number(values[1]) if len(values) == 2 else 1
            interval = 1 if is_symbolic(values[0]) else values[0]
            if not (0 < interval < float("inf") and resolution > 0):
                raise ModelFault("the interval of a clock must be positive")
            unit = values[0] if is_symbolic(values[0]) else 1
            self.given[slot] = Ticks(unit, exact(interval) / exact(resolution))
        return slot

    def _previous(self, place: str, value: Scalar) -> Scalar:
        return value if self._is_fixed(value) else events.pre(self.dae, self._clocked(value, place).symbol)

    def _hold(self, place: str, value: Scalar) -> Scalar:
        if self._is_fixed(value):
            return value
        source = self._clocked(value, place)
        held = self.dae.new(f"hold({source.name})", Role.DISCRETE, of=source)
        held.value = source.value
        self.latches.append(Latch(held, source.symbol, source, place))
        return held.symbol

    def _sample(self, place: str, value: Scalar) -> Scalar:
        """It reads the left limit."""
        if not self._is_fixed(value):
            slot = self.dae.slot_of(value)
            is_input = slot is not None and slot.role is Role.INPUT
            value = events.pre(
                self.dae, value if is_input else self._variable(value, Role.ALGEBRAIC, place).symbol
            )
        result = self._new("sample", place)
        self.latches.append(Latch(result, value, result, place))
        return result.symbol

    def _converted(self, name: str, factors: list[int], place: str, value: Scalar) -> Scalar:
        source, result = self._clocked(value, place), self._new(name, place)
        if source in self.signals:
            self.signals.add(result)
        else:
            self.latches.append(Latch(result, source.symbol, result, place))
        count, resolution = (*factors, *(0, 1)[len(factors) :])
        if count < 0 or resolution < 1:
            raise ModelFault(f"{name}() has the factor {count if count < 0 else resolution}")
        ratio, delay = Fraction(1), Fraction(0)
        if name in ("shiftSample", "backSample"):
            delay = Fraction(count if name == "shiftSample" else -count, resolution)
        elif count:
            ratio = Fraction(count) if name == "subSample" else Fraction(1, count)
        if name != "noClock":
            is_inferred = not count and name in ("subSample", "superSample")
            self.conversions.append(
                Conversion(name, source, result, None if is_inferred else ratio, delay, place)
            )
        return result.symbol


def exact(number: float) -> Fraction:
    """The fraction that is meant by 0.1 or 1/3."""
    near = Fraction(number).limit_denominator(10**9)
    return near if abs(near - number) <= 1e-15 * abs(number) else Fraction(number)
