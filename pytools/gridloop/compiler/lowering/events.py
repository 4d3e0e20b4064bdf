"""Modelica's event operators, turned into the slots and tables of a `Dae`."""

from collections.abc import Sequence
from dataclasses import dataclass

from gridloop.compiler import scalars
from gridloop.compiler.model.dae import PARAMETERS, Check, Clock, Dae, Delay, Role, Slot, Switch
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, select, symbolic

# A relation turns true this far past its threshold, so that rounding noise at the threshold is no event.
HYSTERESIS, RELATIVE_HYSTERESIS = 1e-12, 1e-10


@dataclass(frozen=True)
class Message:
    """A string with values in it that are known only at run time."""

    parts: tuple[Scalar, ...]


def _varying(dae: Dae, *values: Scalar) -> list[Slot]:
    return [slot for slot in dae.uses(*values) if slot.is_continuous]


def der(dae: Dae, value: Scalar) -> Scalar:
    for used in _varying(dae, value):
        if used.role in (Role.INPUT, Role.DELAYED):
            raise NotSupported(f"der() of {f'the input {used.name}' if used.variable else 'a delayed value'}")
    slot = dae.slot_of(value)
    if slot and slot.role is Role.ALGEBRAIC:
        return dae.derivative(slot).symbol
    return scalars.folded(dae.rates([value])[0])


def homotopy(dae: Dae, actual: Scalar, simplified: Scalar) -> Scalar:
    dae.homotopy = dae.homotopy or dae.new("homotopy()", Role.RUNTIME)
    share = dae.homotopy.symbol
    rest = scalars.multiply(scalars.subtract(1, share), simplified)
    blend = scalars.add(select(share, scalars.multiply(share, actual), 0), rest)
    return select(scalars.less(share, 1), blend, actual)


def pre(dae: Dae, value: Scalar) -> Scalar:
    slot = dae.slot_of(value)
    if slot is None or slot.role in (*PARAMETERS, Role.TIME):
        if any(used.role not in (*PARAMETERS, Role.TIME) for used in dae.uses(value)):
            raise ModelFault("pre() needs a variable, not an expression")
        return value
    if slot not in dae.pres:
        dae.pres[slot] = dae.new(f"pre({slot.name})", Role.PRE, of=slot)
    return dae.pres[slot].symbol


def exceeds(dae: Dae, high: Scalar, low: Scalar, place: str, is_smooth: bool) -> Scalar:
    """`high > low`, held between events. Every other ordering is this one, swapped or negated."""
    now = scalars.less(low, high)
    varying = _varying(dae, now)
    if not varying or (is_smooth and varying == [dae.time]):
        return now
    held = dae.new("a relation", Role.RUNTIME)
    margin = scalars.subtract(high, low)
    line = scalars.split_linear(symbolic(margin), dae.time.symbol) if varying == [dae.time] else None
    indicators, instant, slack = [], None, None
    if line and not scalars.is_symbolic(line[0]):
        # Known ahead, so no search is needed. At that instant it takes the value that it has just after.
        when = scalars.divide(scalars.negate(line[1]), line[0])
        reached = scalars.at_most(when, dae.time.symbol)
        live = select(dae.initial.symbol, now, reached if line[0] > 0 else scalars.logical_not(reached))
        instant = dae.probe("the time of an event", when)
    else:
        threshold = next((one for one in (low, high) if not _varying(dae, one)), 0)
        band = scalars.subtract(
            -HYSTERESIS, scalars.multiply(RELATIVE_HYSTERESIS, scalars.FUNCTIONS["abs"](threshold))
        )
        slack = dae.new("the slack of a relation", Role.RUNTIME)
        live = scalars.less(low, scalars.add(high, scalars.multiply(held.symbol, slack.symbol)))
        indicators = [dae.probe("a relation", scalars.add(margin, select(held.symbol, slack.symbol, band)))]
    text = f"the relation on {varying[0].name} at {place}"
    plain = dae.probe("a relation", now) if is_smooth else None
    dae.switches.append(Switch(held, dae.probe("a relation", live), indicators, instant, text, slack, plain))
    return held.symbol


def floor(dae: Dae, value: Scalar, place: str) -> Scalar:
    """floor(value), held between events."""
    varying = _varying(dae, value)
    if not varying:
        return scalars.floor(value)
    held = dae.new("a rounded value", Role.RUNTIME)
    to_leave_below = scalars.subtract(scalars.subtract(held.symbol, value), HYSTERESIS)
    to_leave_above = scalars.subtract(scalars.add(held.symbol, 1), value)
    indicators = [dae.probe("a rounded value", margin) for margin in (to_leave_below, to_leave_above)]
    live = dae.probe("a rounded value", scalars.floor(value))
    dae.switches.append(Switch(held, live, indicators, None, f"the rounding of {varying[0].name} at {place}"))
    return held.symbol


def sample(dae: Dae, start: Scalar, period: Scalar, place: str) -> Scalar:
    clock = Clock(
        start=dae.derived("the start of sample()", start),
        period=dae.derived("the period of sample()", period),
        tick=dae.new("sample()", Role.RUNTIME),
        count=dae.new("the count of samples", Role.RUNTIME),
        place=place,
    )
    dae.clocks.append(clock)
    return clock.tick.symbol


def terminal(dae: Dae) -> Scalar:
    dae.terminal = dae.terminal or dae.new("terminal()", Role.RUNTIME)
    return dae.terminal.symbol


def delay(dae: Dae, value: Scalar, lag: Scalar, longest: Scalar, place: str) -> Scalar:
    output = dae.new("delay()", Role.DELAYED)
    dae.delays.append(
        Delay(
            source=dae.probe("the argument of delay()", value),
            lag=dae.probe("the time of delay()", lag),
            longest=dae.derived("the longest time of delay()", longest),
            output=output,
            released=dae.new("the last jump of delay()", Role.RUNTIME),
            steady_lag=all(slot.role in PARAMETERS for slot in dae.uses(lag)),
            place=place,
        )
    )
    dae.initial_equations.append(dae.equation(output.symbol, value, place))
    return output.symbol


def fires(dae: Dae, conditions: Sequence[Scalar], at_start: bool, place: str) -> Scalar:
    """Whether a when-branch is active: a condition just became true or, initially, `at_start`."""
    edges = []
    for condition in conditions:
        slot = dae.slot_of(condition)
        if slot is dae.initial or not scalars.is_symbolic(condition):
            continue
        if not is_tick(dae, condition):
            slot = dae.new("a when-condition", Role.DISCRETE)
            dae.equations.append(dae.equation(slot.symbol, condition, place, defines=slot))
            condition = scalars.logical_and(scalars.logical_not(pre(dae, slot.symbol)), slot.symbol)
        edges.append(condition)
    return select(dae.initial.symbol, at_start, scalars.reduce(scalars.logical_or, edges, False))


def is_tick(dae: Dae, condition: Scalar) -> bool:
    slot = dae.slot_of(condition)
    return slot is not None and slot.role is Role.RUNTIME and slot.name == "sample()"


def reinit(dae: Dae, state: Slot, active: Scalar, value: Scalar) -> None:
    earlier = dae.reinits[state].value if state in dae.reinits else state.symbol
    dae.reinits[state] = dae.probe(f"reinit({state.name})", select(active, value, earlier))


def check(dae: Dae, violated: Scalar, message: Scalar, severity: str, momentary: bool, place: str) -> None:
    if not scalars.is_symbolic(violated) and not violated:
        return
    parts = message.parts if isinstance(message, Message) else (message,)
    dae.checks.append(
        Check(
            violated=dae.probe("an assert", violated),
            message=tuple(part if isinstance(part, str) else None for part in parts),
            arguments=[
                dae.probe("a value in a message", part) for part in parts if not isinstance(part, str)
            ],
            severity=severity,
            momentary=momentary,
            place=place,
        )
    )
