"""Which FMUs the master takes through Event Mode, and which of their clocks it can serve."""

from collections.abc import Iterator

from gridloop.cosim.abi import ClockKind
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import Description, Variable
from gridloop.cosim.system import fault

_ASKED = {
    "constant": ClockKind.FIXED,
    "fixed": ClockKind.FIXED,
    "tunable": ClockKind.TUNABLE,
    "changing": ClockKind.CHANGING,
    "countdown": ClockKind.COUNTDOWN,
}


def varies_step(description: Description) -> bool:
    """Whether an FMU can take steps of varying length."""
    return (
        description.interfaces[0] == "ModelExchange"
        or "canHandleVariableCommunicationStepSize" in description.capabilities
    )


def uses_event_mode(description: Description) -> bool:
    """An FMU that cannot be stopped at its events does better to handle them itself, unless it has clocks."""
    if description.interfaces[0] == "ModelExchange":
        return True
    offered = description.fmi == 3 and "hasEventMode" in description.capabilities
    return offered and (varies_step(description) or bool(description.clocks))


def is_clocked(description: Description) -> bool:
    """Whether the master has clocks of the FMU to attend to."""
    return bool(description.clocks) and uses_event_mode(description)


def clock_kind(clock: Variable) -> ClockKind | None:
    """How the master learns when a clock ticks; None for an input clock that waits for a trigger."""
    if clock.causality != "input":
        return ClockKind.OWN
    kind = _ASKED.get(clock.ticking.variability) if clock.ticking else None
    declared = clock.ticking is not None and clock.ticking.interval is not None
    return ClockKind.DECLARED if declared and kind in (ClockKind.FIXED, ClockKind.TUNABLE) else kind


def check_clocks(component: DescribedComponent) -> None:
    """Refuse a clock that bears on the results and would never tick."""
    description = component.description
    for clock in description.clocks:
        kind, ticking = clock_kind(clock), clock.ticking
        clocked = [v.name for v in description.variables.values() if clock.name in v.clocks]
        if kind is None and clocked:
            problem = (
                f'has intervalVariability="triggered", and "{clocked[0]}" waits for it. gridloop activates '
                "only clocks that tick by time"
            )
        elif kind is None or (kind is ClockKind.OWN and not clocked):
            continue
        elif not uses_event_mode(description):
            problem = 'needs Event Mode, and its Co-Simulation lacks hasEventMode="true"'
            if "ModelExchange" in description.interfaces:
                problem += '. Give the component interface = "model-exchange"'
        elif kind is ClockKind.DECLARED and ticking and not ((ticking.interval or 0) > 0 <= ticking.shift):
            problem = f"has an interval of {ticking.interval:g} s and a shift of {ticking.shift:g} s"
        else:
            continue
        raise fault(component.place, f'component "{component.name}": its clock "{clock.name}" {problem}.')


def idle_clocks(component: DescribedComponent) -> Iterator[str]:
    """A notice for each clock that nothing activates."""
    for clock in component.description.clocks:
        if clock_kind(clock) is None:
            yield f'component "{component.name}": its triggered input clock "{clock.name}" never ticks.'
