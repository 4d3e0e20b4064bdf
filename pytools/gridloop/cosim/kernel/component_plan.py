"""What the kernel needs to know of one component's FMU."""

import math
import os
import re
from ctypes import c_char_p, c_int32

from gridloop.cosim.abi import TYPES, Clocked, ClockKind, ClockPlan, ComponentPlan, array, native_type
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import Description
from gridloop.cosim.fmus.libraries import Libraries
from gridloop.cosim.planning.events import clock_kind, is_clocked, uses_event_mode, varies_step
from gridloop.cosim.planning.signals import Port
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.system import Settings
from gridloop.native.short_paths import ascii_path

# The integrator restarts whenever an input changes, and each restart adds an error of about this size.
_MODEL_EXCHANGE_TOLERANCE = 1e-8


def component_plan(wiring: Wiring, index: int, libraries: Libraries) -> ComponentPlan:
    """Load a component's FMU."""
    component = wiring.components[index]
    description = component.description
    library = libraries.load(component)
    resources = ascii_path(library.binary.folder) / "resources"
    integrated = description.interfaces[0] == "ModelExchange"
    troubles = _trouble_categories(description)
    plan = ComponentPlan(
        library=library.handle,
        find=library.find,
        name=component.name.encode(errors="replace"),
        identifier=description.identifier.encode(),
        token=(library.host or description).token.encode(),
        resources=resources.as_uri().encode()
        if description.fmi == 2
        else os.fsencode(f"{resources}{os.sep}"),
        log_categories=array(c_char_p, troubles),
        log_category_count=len(troubles),
        log_all=not troubles,
        verbatim=description.logs_exceptions_raw,
        number=index,
        fmi=description.fmi,
        model_exchange=integrated,
        states=sum(wiring.catalogue.size(Port(index, name)) for name in description.derivatives.values()),
        indicators=component.event_indicators if integrated else 0,
        event_mode=uses_event_mode(description),
        variable_step=varies_step(description),
        every_step="needsCompletedIntegratorStep" in description.capabilities,
        tolerance=_tolerance(component),
        longest_step=_longest_step(description, wiring.settings),
    )
    if is_clocked(description):
        _add_clocks(plan, wiring, index)
    return plan


def _trouble_categories(description: Description) -> list[bytes]:
    """The categories of log messages to ask for. With none, all logging is switched on."""
    names = () if description.logs_exceptions_raw else description.log_categories
    return [name.encode() for name in names if re.search("^logStatus|(?i:error|fatal|warning)", name)]


def _tolerance(component: DescribedComponent) -> float:
    if component.tolerance or component.description.interfaces[0] != "ModelExchange":
        return component.tolerance or 0
    return min(component.description.experiment.get("tolerance") or 1, _MODEL_EXCHANGE_TOLERANCE)


def _longest_step(description: Description, settings: Settings) -> float:
    """omc gives a whole condition one indicator, which is 1 or -1, so only short steps find a pulse.

    Its own simulations look at each interval of the experiment, and by default 500 times in a run.
    """
    span = settings.stop - settings.start
    if not description.is_from_omc or not 0 < span < math.inf:
        return math.inf
    return min(max(description.experiment.get("stepSize") or span, span / 20_000), span / 500)


def _add_clocks(plan: ComponentPlan, wiring: Wiring, index: int) -> None:
    """The clocks, and those of their variables that the run sets or may read."""
    description = wiring.components[index].description
    clocks: list[ClockPlan] = []
    position = {}
    for clock in description.clocks:
        if (kind := clock_kind(clock)) is not None and clock.ticking:
            position[clock.reference] = len(clocks)
            declared = (clock.ticking.interval, clock.ticking.shift)
            interval, shift = declared if kind is ClockKind.DECLARED else (math.nan, 0)
            clocks.append(ClockPlan(clock.name.encode(), interval, shift, clock.reference, kind))
    read = [signal.port for signal in (*wiring.recorded, *wiring.recorded_texts, *wiring.sent)]
    ports = [*(Port(index, output.name) for output in description.outputs), *read, *wiring.driven]
    clocked: dict[int, Clocked] = {}
    for port in ports:
        variable = wiring.catalogue.variable(port)
        driven = port in wiring.driven
        if port.component != index or not variable.clocks or (variable.is_drivable and not driven):
            continue
        own = [position[description.variables[name].reference] for name in variable.clocks]
        clocked[variable.reference] = Clocked(
            clocks=array(c_int32, own),
            reference=variable.reference,
            clock_count=len(own),
            type=TYPES[native_type(variable, description.fmi)],
            size=wiring.catalogue.size(port),
            input=driven,
        )
        plan.clocked_states |= not driven and variable.initial == "exact"
    ordered = [clocked[reference] for reference in sorted(clocked)]
    for entry in ordered:
        entry.held, plan.held_count = plan.held_count, plan.held_count + entry.size
    plan.clocks, plan.clock_count = array(ClockPlan, clocks), len(clocks)
    plan.clocked, plan.clocked_count = array(Clocked, ordered), len(ordered)
