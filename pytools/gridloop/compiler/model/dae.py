"""A model as scalar equations over slots, with the events that the runtime must handle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

from gridloop.compiler import scalars
from gridloop.compiler.model import flat
from gridloop.compiler.model.externals import Externals
from gridloop.compiler.scalars import Scalar, Symbolic, is_symbolic


class Role(Enum):
    """Who gives a slot its value."""

    TIME = auto()
    CONSTANT = auto()  # compiled in
    PARAMETER = auto()  # the importer may set it
    DERIVED = auto()  # its binding, from other parameters
    FREE = auto()  # a parameter that the initial equations determine
    INPUT = auto()
    STATE = auto()  # ALGEBRAIC until the states are chosen
    DERIVATIVE = auto()
    ALGEBRAIC = auto()
    DISCRETE = auto()
    PRE = auto()
    DELAYED = auto()
    RUNTIME = auto()  # a flag, tick or held relation
    PROBE = auto()  # computed for the runtime to read
    TANGENT = auto()


PARAMETERS = (Role.CONSTANT, Role.PARAMETER, Role.DERIVED, Role.FREE)


class StateSelect(IntEnum):
    NEVER = 1
    AVOID = 2
    DEFAULT = 3
    PREFER = 4
    ALWAYS = 5


@dataclass(eq=False, slots=True)
class Slot:
    """One scalar. `value` is a parameter's binding or a variable's start; `of` is what it is the
    derivative, pre() or tangent of; `order` keeps every listing of slots reproducible."""

    name: str
    role: Role
    order: int
    symbol: Symbolic
    variable: flat.Variable | None = None
    value: Scalar = None
    fixed: bool = False
    nominal: Scalar = None
    minimum: float | None = None
    maximum: float | None = None
    of: "Slot | None" = None
    state_select: StateSelect = StateSelect.DEFAULT

    def __hash__(self) -> int:
        return self.order

    @property
    def type(self) -> flat.Type:
        return self.variable.type if self.variable else self.of.type if self.of else "Real"

    @property
    def place(self) -> str:
        return self.variable.place if self.variable else self.of.place if self.of else ""

    @property
    def is_public(self) -> bool:
        """Whether an FMU lists it. An unknown `of` another is a dummy derivative."""
        if self.variable:
            return self.variable.type not in ("Clock", "Object")
        return self.role in (Role.TIME, Role.STATE, Role.DERIVATIVE) or (
            self.role is Role.ALGEBRAIC and bool(self.of)
        )

    @property
    def is_continuous(self) -> bool:
        """Whether it may change between events."""
        if self.role is Role.INPUT:
            return self.variable is not None and self.variable.variability == "continuous"
        return self.role in (Role.TIME, Role.STATE, Role.DERIVATIVE, Role.ALGEBRAIC, Role.DELAYED)


@dataclass(eq=False, slots=True)
class Equation:
    """`left = right`. One from a when-clause or an algorithm `defines` its left side and nothing else.
    `sampled` says that it acts only on clock ticks, so only in the first pass of an event. `at_start` is
    its form at initialisation, where `homotopy` makes that another."""

    left: Symbolic
    right: Symbolic
    place: str
    uses: tuple[Slot, ...]
    defines: Slot | None = None
    sampled: bool = False
    at_start: "Equation | None" = None


@dataclass(eq=False, slots=True)
class Assignment:
    target: Slot
    value: Symbolic
    uses: tuple[Slot, ...]


@dataclass(eq=False, slots=True)
class Switch:
    """A relation or floor, `held` between events. An indicator changes sign when `live` is about to differ;
    if time alone decides, the `instant` is known ahead. The runtime may give a relation some `slack`, within
    which it stays true. One in `smooth()` has a `plain` form, which serves wherever it needs no event."""

    held: Slot
    live: Assignment
    indicators: list[Assignment]
    instant: Assignment | None
    text: str
    slack: Slot | None = None
    plain: Assignment | None = None


@dataclass(frozen=True, slots=True)
class Clock:
    start: Slot
    period: Slot
    tick: Slot
    count: Slot
    place: str


@dataclass(frozen=True, slots=True)
class Delay:
    source: Assignment
    lag: Assignment
    longest: Slot
    output: Slot
    released: Slot
    steady_lag: bool
    place: str


@dataclass(frozen=True, slots=True)
class InputStart:
    """An input begins at `value`, which follows from parameters, unless the importer has `given` it one."""

    input: Slot
    value: Slot
    given: Slot


@dataclass(frozen=True, slots=True)
class Check:
    """An assert or terminate. In `message`, None stands for the next of the `arguments`."""

    violated: Assignment
    message: tuple[str | None, ...]
    arguments: list[Assignment]
    severity: str
    momentary: bool
    place: str


class Dae:
    """Filled by `lowering`, and read by all that follows."""

    def __init__(self) -> None:
        self.slots: list[Slot] = []
        self._by_symbol: dict[int, Slot] = {}
        self.time = self.new("time", Role.TIME)
        self.initial = self.new("initial()", Role.RUNTIME)
        self.terminal: Slot | None = None
        self.homotopy: Slot | None = None  # 0 for the simplified forms, 1 for the actual ones
        self.derivatives: dict[Slot, Slot] = {}
        self.pres: dict[Slot, Slot] = {}
        self.equations: list[Equation] = []
        self.initial_equations: list[Equation] = []
        self.switches: list[Switch] = []
        self.clocks: list[Clock] = []
        self.delays: list[Delay] = []
        self.checks: list[Check] = []
        self.input_starts: list[InputStart] = []
        self.reinits: dict[Slot, Assignment] = {}
        self.opaques: list[scalars.Opaque] = []  # which live as long as the expressions that call them
        self.externals = Externals()

    def new(
        self, name: str, role: Role, variable: flat.Variable | None = None, of: Slot | None = None
    ) -> Slot:
        slot = Slot(name, role, len(self.slots), scalars.symbol(name), variable, of=of)
        self.slots.append(slot)
        self._by_symbol[scalars.identity(slot.symbol)] = slot
        return slot

    def having(self, *roles: Role) -> list[Slot]:
        return [slot for slot in self.slots if slot.role in roles]

    def slot_of(self, value: Scalar) -> Slot | None:
        """The slot that `value` is the bare symbol of."""
        return self._by_symbol.get(scalars.identity(value)) if is_symbolic(value) else None

    def uses(self, *values: Scalar) -> tuple[Slot, ...]:
        found: dict[Slot, None] = {}
        for value in values:
            if slot := self.slot_of(value):
                found[slot] = None
            else:
                slots = (self._by_symbol.get(scalars.identity(one)) for one in scalars.symbols_in(value))
                found.update((slot, None) for slot in slots if slot)
        return tuple(found)

    def equation(self, left: Scalar, right: Scalar, place: str, defines: Slot | None = None) -> Equation:
        return Equation(
            scalars.symbolic(left), scalars.symbolic(right), place, self.uses(left, right), defines
        )

    def probe(self, name: str, value: Scalar) -> Assignment:
        """A value that is computed for the runtime to read."""
        return Assignment(self.new(name, Role.PROBE), scalars.symbolic(value), self.uses(value))

    def derived(self, name: str, value: Scalar) -> Slot:
        """A slot for an expression of parameters."""
        if varying := [slot for slot in self.uses(value) if slot.role not in PARAMETERS]:
            raise scalars.ModelFault(
                f"{name} must be a parameter expression, but depends on {varying[0].name}"
            )
        slot = self.new(name, Role.DERIVED)
        slot.value = value
        return slot

    def formulas(self, copies: bool = False) -> dict[Slot, Symbolic]:
        """For each unknown that an equation gives outright, the first such value: a formula, or a copy."""
        found: dict[Slot, Symbolic] = {}
        for equation in self.equations:
            for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
                if (
                    (slot := self.slot_of(side))
                    and slot.role is Role.ALGEBRAIC
                    and bool(self.slot_of(other)) == copies
                ):
                    found.setdefault(slot, other)
        return found

    def derivative(self, slot: Slot) -> Slot:
        if slot not in self.derivatives:
            variable, order = slot, 1
            while variable.role is Role.DERIVATIVE and variable.of:
                variable, order = variable.of, order + 1
            name = f"der({variable.name}{f',{order}' if order > 1 else ''})"
            self.derivatives[slot] = self.new(name, Role.DERIVATIVE, of=slot)
        return self.derivatives[slot]

    def rates(self, values: Sequence[Scalar]) -> list[Symbolic]:
        """The derivatives by time of values that read no input and no delayed value."""
        seeds = [
            (slot.symbol, 1 if slot is self.time else self.derivative(slot).symbol)
            for slot in self.uses(*values)
            if slot.is_continuous
        ]
        return scalars.tangents(list(map(scalars.symbolic, values)), seeds)

    def substitute(
        self, equations: Sequence[Equation], assignments: Sequence[Assignment], values: Mapping[Slot, Scalar]
    ) -> None:
        """Let the equations and assignments read `values` in place of their slots."""
        equations = [one for one in equations if not values.keys().isdisjoint(one.uses)]
        assignments = [one for one in assignments if not values.keys().isdisjoint(one.uses)]
        old = [side for one in equations for side in (one.left, one.right)] + [
            one.value for one in assignments
        ]
        new = iter(scalars.substituted(old, ((slot.symbol, value) for slot, value in values.items())))
        for equation in equations:
            equation.left, equation.right = next(new), next(new)
            equation.uses = self.uses(equation.left, equation.right)
        for assignment in assignments:
            assignment.value = next(new)
            assignment.uses = self.uses(assignment.value)

    def probes(self) -> list[Assignment]:
        """All that the runtime reads after a step or a pass of an event."""
        found = [*self.reinits.values()]
        for switch in self.switches:
            found += [switch.live, *switch.indicators, *filter(None, (switch.instant, switch.plain))]
        for check in self.checks:
            found += [check.violated, *check.arguments]
        for delay in self.delays:
            found += [delay.source, delay.lag]
        return found


@dataclass(eq=False, slots=True)
class Loop:
    """Equations to be solved together: from guesses of the `unknowns`, the `inner` assignments lead to the
    `residuals`."""

    unknowns: list[Slot]
    inner: list[Assignment]
    residuals: list[Assignment]
    text: str
    targets: list[Slot] = field(init=False)
    uses: tuple[Slot, ...] = field(init=False)

    def __post_init__(self) -> None:
        self.targets = [*self.unknowns, *(assignment.target for assignment in self.inner)]
        own = set(self.targets)
        steps = [*self.inner, *self.residuals]
        self.uses = tuple(dict.fromkeys(slot for step in steps for slot in step.uses if slot not in own))


Block = Assignment | Loop


def targets(block: Block) -> list[Slot]:
    return block.targets if isinstance(block, Loop) else [block.target]
