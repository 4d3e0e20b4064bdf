"""The variables and model structure that an FMU shows, in terms that FMI 2 and FMI 3 share."""

from dataclasses import dataclass

from gridloop.compiler.analysis import dependencies
from gridloop.compiler.analysis.program import Program
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Role, Slot
from gridloop.compiler.scalars import Scalar

Structure = list[tuple[Slot, list[Slot]]]


@dataclass(frozen=True)
class Exposed:
    """One variable of the model description. `start` is None where the FMU computes it."""

    slot: Slot
    name: str
    reference: int
    causality: str
    variability: str
    start: Scalar = None
    declared: flat.Variable | None = None


@dataclass(frozen=True)
class Interface:
    """Each part of the structure lists unknowns with the knowns that they depend on."""

    variables: list[Exposed]
    outputs: Structure
    derivatives: Structure
    indicators: Structure
    initial_unknowns: Structure
    notes: list[tuple[str, dict[str, str]]]


def _exposed(program: Program, slot: Slot) -> Exposed:
    causality, variability, start = "local", "continuous" if slot.is_continuous else "discrete", None
    if slot.role is Role.TIME:
        causality = "independent"
    elif slot.role is Role.CONSTANT:
        variability, start = "constant", slot.value
    elif slot.role is Role.PARAMETER:
        causality, variability, start = "parameter", "fixed", slot.value
    elif slot.role in (Role.DERIVED, Role.FREE):
        causality, variability = "calculatedParameter", "fixed"
    elif slot.role is Role.INPUT or slot in program.initial.exact:
        start = slot.value or 0
    if slot.variable and (
        slot.role is Role.INPUT or (slot.variable.causality == "output" and causality == "local")
    ):
        causality = slot.variable.causality
    return Exposed(slot, slot.name, program.index[slot], causality, variability, start, slot.variable)


def interface(program: Program, fmi: int) -> Interface:
    """FMI 3 wants a variable for each event indicator; FMI 2 only their number."""
    dae = program.dae
    shown = [slot for slot in dae.slots if slot.is_public]
    variables = [_exposed(program, slot) for slot in shown]
    indicators = [indicator for switch in dae.switches for indicator in switch.indicators]
    if fmi == 3:
        variables += [
            Exposed(one.target, f"_event_indicator[{i}]", program.index[one.target], "local", "continuous")
            for i, one in enumerate(indicators, 1)
        ]
    running = dependencies.while_running(dae, program.running)

    def structure(slots: list[Slot], reached: dependencies.Dependencies) -> Structure:
        return [(slot, sorted(reached.get(slot, ()), key=lambda known: known.order)) for slot in slots]

    for indicator in indicators:
        running[indicator.target] = frozenset().union(*(running.get(slot, ()) for slot in indicator.uses))
    computed = [
        one.slot
        for one in variables
        if one.start is None
        and (
            one.causality in ("output", "calculatedParameter")
            or one.slot.role in (Role.STATE, Role.DERIVATIVE)
        )
    ]
    return Interface(
        variables=variables,
        outputs=structure([one.slot for one in variables if one.causality == "output"], running),
        derivatives=structure(program.ranges["derivatives"], running),
        indicators=structure(program.ranges["indicators"], running),
        initial_unknowns=structure(computed, program.initial_dependencies),
        notes=_notes(program),
    )


def _notes(program: Program) -> list[tuple[str, dict[str, str]]]:
    """gridloop's tool annotation; fmu/README.md describes it."""
    dae, index = program.dae, program.index
    remembered = [slot for slot in dae.pres if slot.role is Role.DISCRETE and slot.variable]
    return [
        *(("Required", {"name": slot.name}) for slot in dae.having(Role.INPUT) if slot.value is None),
        *(("Unused", {"name": slot.name}) for slot in dependencies.without_effect(dae)),
        *(("DiscreteState", {"name": slot.name}) for slot in remembered),
        *(("Sample", {"start": str(index[c.start]), "period": str(index[c.period])}) for c in dae.clocks),
        *(("Delay", {"lag": str(index[delay.lag.target])}) for delay in dae.delays),
    ]
