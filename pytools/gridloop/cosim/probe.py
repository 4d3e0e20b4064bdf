"""Finding out whether another tool's FMU updates its outputs when they are read, or only when it steps.

FMI allows both and lets an FMU declare neither, yet the master must know to keep signals from lagging. So
a throwaway instance takes three steps, once with its inputs left alone and once with them nudged.
"""

import numpy as np

from gridloop.cosim import cells
from gridloop.cosim.abi import Status
from gridloop.cosim.fmus.binaries import Libraries
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Variable
from gridloop.cosim.kernel.instance import Instance
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.kernel.shared_status import PROBING
from gridloop.cosim.planning.schedule import Response
from gridloop.cosim.planning.signals import Port
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.system import Component, Settings, System
from gridloop.cosim.trace import Array, RunError
from gridloop.errors import GridloopError


def trusting(component: int, inputs: list[Port], outputs: list[Port]) -> Response:
    """The probe that tries nothing."""
    return Response.AT_ONCE


def probe(
    wiring: Wiring, libraries: Libraries, status: Status, number: int, inputs: list[Port], outputs: list[Port]
) -> Response:
    """How the `outputs` of one component respond to its `inputs`."""
    component = wiring.components[number]
    description = component.description
    if description.is_own or description.interfaces[0] == "ModelExchange":
        return Response.AT_ONCE
    nudged, read = ([description.variables[port.name] for port in ports] for ports in (inputs, outputs))
    nudged, read = ([v for v in variables if v.type not in TEXTS] for variables in (nudged, read))
    step, start = component.step or wiring.settings.step, wiring.settings.start
    required = {
        variable.name: ["" if variable.type in TEXTS else 0]
        * wiring.catalogue.size(Port(number, variable.name))
        for variable in description.inputs
        if variable.required
    }
    alone = Component(
        component.name, component.fmu, {**required, **component.parameters}, interface=component.interface
    )
    try:
        own = Wiring(System((alone,)), Settings(start + 4 * step, step, start, record=()))
        kernel = Kernel(own, trusting, libraries, status, False, PROBING + number)
        try:
            return _experiment(kernel, nudged, read)
        finally:
            kernel.close()
    except GridloopError:
        return Response.AT_ONCE  # if the fault is real, the run itself will report it


def _experiment(kernel: Kernel, inputs: list[Variable], outputs: list[Variable]) -> Response:
    instance, step = Instance(kernel, 0), kernel.wiring.settings.step

    def read() -> Array:
        return np.array([value for v in outputs for value in cells.flattened(instance.get(v.name))], float)

    def begin(nudge: bool) -> Array:
        kernel.start(kernel.wiring.assignments, np.empty((1, 1)))
        instance.step(step)
        before = read()
        values = [cells.flattened(instance.get(variable.name)) for variable in inputs if nudge]
        for position, (variable, present) in enumerate(zip(inputs, values, strict=False)):
            instance.set(variable.name, [_nudged(variable, value, position) for value in present])
        return before

    def two_steps() -> Array:
        rows = []
        for _ in range(2):
            instance.step(step)
            rows.append(read())
        return np.array(rows)

    before, readable = begin(nudge=True), True
    try:
        if not np.array_equal(read(), before, equal_nan=True):
            return Response.AT_ONCE
    except RunError:
        readable = False
        begin(nudge=True)
    disturbed = two_steps()
    begin(nudge=False)
    with np.errstate(invalid="ignore"):
        first, second = np.nan_to_num(disturbed - two_steps())
    # Where the FMU declares nothing, only a jump that then stays put shows feedthrough; a state keeps moving.
    sizes = [kernel.wiring.catalogue.size(Port(0, variable.name)) for variable in outputs]
    declared = np.repeat([variable.dependencies is not None for variable in outputs], sizes).astype(bool)
    if ((first != 0) & (declared | (abs(second - first) < 0.25 * abs(first)))).any():
        return Response.IN_STEP
    return Response.UNSEEN if readable else Response.NEVER


def _nudged(variable: Variable, value: object, position: int) -> object:
    if variable.type == "Boolean":
        return not value
    if variable.literals:
        return next((other for other in variable.literals.values() if other != value), value)
    assert isinstance(value, int | float)
    # Unequal nudges, so that those of a set point and its measurement do not cancel.
    nudge = 1e-3 * (abs(value) + variable.nominal) * (position + 2) ** 0.5 if variable.type in FLOATS else 1
    return value + nudge if variable.maximum is None or value + nudge <= variable.maximum else value - nudge
