"""What FMI allows in a wiring, but is likely a mistake."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import Variable
from gridloop.cosim.planning.wiring import Wiring, stray_value
from gridloop.cosim.system import Input, Settings, System
from gridloop.cosim.trace import Array

_ANY_BYTES = ("", "application/octet-stream")


def cautions(system: System, settings: Settings) -> Iterator[str]:
    """Notices of steps that an FMU cannot follow, inputs out of their range, and ends that disagree."""
    wiring = Wiring(system, replace(settings, record=()))
    catalogue = wiring.catalogue
    for component in wiring.components:
        yield from _uneven_steps(component, component.step or settings.step)
    for signal in wiring.missing_inputs():
        yield f'Input "{catalogue.name(signal)}" is not connected and has no default, so it is 0 until set.'
    for target, link in wiring.links.items():
        wanted, name = catalogue.variable(target.port), catalogue.name(target)
        if isinstance(link.driver, Input):
            aliases = wiring.components[target.port.component].description.aliases.get(wanted.name, [wanted])
            if not any(one.literals or (one.minimum, one.maximum) != (None, None) for one in aliases):
                continue
            values = _during(link.driver, settings) * link.factor + link.offset
            if stray := next(filter(None, (stray_value(values, alias) for alias in aliases)), ""):
                yield f'Input "{name}" is outside what its FMU is made for: {stray}.'
        elif link.source and (mismatch := _mismatch(catalogue.variable(link.source.port), wanted)):
            yield f'"{catalogue.name(link.source)}" is connected to "{name}", but {mismatch}.'


def _uneven_steps(component: DescribedComponent, step: float) -> Iterator[str]:
    """FMI 2 has no fixedInternalStepSize: a fixed-step FMU tells its step only as the experiment's."""
    fmu = component.description
    own = fmu.experiment.get("stepSize", 0)
    is_fixed = (
        fmu.interfaces[0] == "CoSimulation"
        and "canHandleVariableCommunicationStepSize" not in fmu.capabilities
    )
    if (
        is_fixed
        and not fmu.internal_step
        and own > 0
        and abs(math.remainder(step, own)) > 1e-6 * min(step, own)
    ):
        yield (
            f'Component "{component.name}" cannot vary its step, and {step:g} s is no multiple of its '
            f"stepSize, {own:g} s. Its outputs may come early or late; give it step = {own:g}."
        )


def _during(given: Input, settings: Settings) -> Array:
    """The values that an input takes from the start of a run to its end."""
    time, values, ends = np.asarray(given.time), np.asarray(given.values), [settings.start, settings.stop]
    held = values[np.maximum(np.searchsorted(time, ends, "right") - 1, 0)]
    inside = values[(time > settings.start) & (time < settings.stop)]
    return np.append(inside, np.interp(ends, time, values) if given.interpolate else held)


def _mismatch(source: Variable, target: Variable) -> str:
    if source.literals and target.literals:
        numbers = set(target.literals.values())
        for literal, number in source.literals.items():
            if target.literals.get(literal, number) != number or number not in numbers:
                return f"their enumerations differ: {literal} arrives as its number, {number}"
    if source.mime_type != target.mime_type and not {source.mime_type, target.mime_type} & set(_ANY_BYTES):
        return f"their mimeTypes are {source.mime_type} and {target.mime_type}"
    if target.max_size is not None and (source.max_size is None or source.max_size > target.max_size):
        return f"it may send more than the input's maxSize of {target.max_size} bytes"
    return ""
