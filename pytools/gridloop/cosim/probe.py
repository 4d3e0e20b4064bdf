"""Finding out whether another tool's FMU updates its outputs when they are read, or only when it steps.

FMI allows both and lets an FMU declare neither, yet the master must know to keep signals from lagging. So
throwaway instances, each in a process and a folder of its own, take a few steps with and without nudged
inputs. They have the FMU's own real parameters and a step of their own, so that the verdict stays put when a
study changes either.
"""

import math
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import compress, product
from pathlib import Path

import numpy as np

from gridloop.cosim import cells
from gridloop.cosim.abi import Status
from gridloop.cosim.fmus.archive import content_hash, stamp
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Variable
from gridloop.cosim.fmus.libraries import Libraries
from gridloop.cosim.kernel.instance import Instance
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.kernel.library import load_kernel
from gridloop.cosim.planning.response import STATED, Response, Verdict
from gridloop.cosim.planning.signals import Port
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.system import Component, Settings, System, Value
from gridloop.cosim.trace import Array, RunError
from gridloop.errors import GridloopError

# Too short for any lag to finish in. An FMU that does nothing in it gets the longer step, or its own.
_INSTANT, _LONGER = 1e-6, 1e-3
# Relative to an input's size. The large ones get out of a dead band, and one of either sign out of a limit.
_NUDGES = (1e-3, -3e-2, 1.0, -30.0, 1000.0)
_ROUNDS = list(product(_NUDGES, (False, True)))  # every other one switches the discrete inputs
_STEPS, _PATIENT_STEPS = 4, 100
_FAILED = Verdict(Response.FAILED)

_verdicts: dict[object, Verdict | None] = {}


def probe(wiring: Wiring, number: int, parameters: Mapping[str, Value]) -> Verdict | None:
    """How a component's outputs follow its driven inputs, in a run with these `parameters`.

    None for an FMU that needs no trial, and for which nothing is stated.
    """
    component = wiring.components[number]
    description = component.description
    if component.timing:
        return Verdict(STATED[component.timing])
    if description.is_own or description.interfaces[0] == "ModelExchange":
        return None
    inputs = [
        variable
        for variable in description.variables.values()
        if variable.type not in TEXTS and not variable.clocks and Port(number, variable.name) in wiring.driven
    ]
    switches = {
        name: value
        for name, value in parameters.items()
        if wiring.catalogue.variable(wiring.catalogue.find_in(number, name, "")[0].port).type not in FLOATS
    }
    fmu = content_hash(stamp(component.fmu)), component.interface, *(variable.name for variable in inputs)
    verdict = None
    # Only an FMU that fails or does nothing with its own real parameters is given the study's.
    for values in (switches, parameters):
        if (key := (fmu, repr(sorted(values.items())))) not in _verdicts:
            _verdicts[key] = _trial(component, values, inputs)
        if (verdict := _verdicts[key]) not in (None, _FAILED):
            break
    return verdict or Verdict(Response.UNSEEN)


def _trial(
    component: DescribedComponent, parameters: Mapping[str, Value], inputs: list[Variable]
) -> Verdict | None:
    """None if no output ever moved."""
    description = component.description
    outputs = [one for one in description.outputs if one.type not in TEXTS and not one.clocks]
    own = description.internal_step or description.experiment.get("stepSize") or _LONGER
    is_free = "canHandleVariableCommunicationStepSize" in description.capabilities
    verdict: Verdict | None = _FAILED
    for step in (_INSTANT, own) if not description.internal_step and (is_free or own == _LONGER) else (own,):
        with suppress(GridloopError):
            if verdict := _Experiment(component, parameters, inputs, outputs, step).verdict():
                break
    return verdict


class _Experiment:
    """Instances of one FMU that take steps of one length."""

    def __init__(
        self,
        component: DescribedComponent,
        parameters: Mapping[str, Value],
        inputs: list[Variable],
        outputs: list[Variable],
        step: float,
    ) -> None:
        self._component, self._parameters = component, parameters
        self._inputs, self._outputs, self._step = inputs, outputs, step

    def verdict(self) -> Verdict | None:
        with ExitStack() as instances:
            nudged = instances.enter_context(self._instance())
            rest = [cells.flattened(nudged.get(variable.name)) for variable in self._inputs]
            before, no_feedthrough = self._read(nudged), Response.UNSEEN
            try:
                for nudge, switch in _ROUNDS:
                    self._set(nudged, rest, nudge, switch)
                    if not np.array_equal(self._read(nudged), before, equal_nan=True):
                        return Verdict(Response.AT_ONCE)
                self._set(nudged, rest, 0.0, False)
            except RunError:
                if (nudge, switch) == _ROUNDS[0]:
                    no_feedthrough = Response.NEVER
                nudged = instances.enter_context(self._instance())
            calm = instances.enter_context(self._instance())
            moves = list(self._rounds(nudged, calm, rest))
        if any(moves):
            return Verdict(Response.IN_STEP, frozenset().union(*moves))
        return Verdict(no_feedthrough) if moves or no_feedthrough is Response.NEVER else None

    def _rounds(self, nudged: Instance, calm: Instance, rest: Sequence[list[object]]) -> Iterator[set[str]]:
        """For each nudge that moves any output, those that jumped."""

        def gap_after(steps: int) -> Array:
            for instance in (nudged, calm) * steps:
                instance.step(self._step)
            with np.errstate(all="ignore"):
                return np.nan_to_num(self._read(nudged) - self._read(calm), posinf=0, neginf=0)

        scalars = [one for one in self._outputs for _ in cells.flattened(calm.get(one.name))]
        # In a longer step a fast integral part can outgrow the jump, so there the FMU's word counts too.
        declared = np.array([self._step > _INSTANT and bool(one.dependencies) for one in scalars], bool)
        gap = gap_after(1)
        rounds = _ROUNDS if any(one.type not in FLOATS for one in self._inputs) else _ROUNDS[::2]
        for nudge, switch in rounds:
            try:
                self._set(nudged, rest, nudge, switch)
                start, first, gap = gap, gap_after(1), gap_after(_STEPS - 1)
                size = abs(self._read(calm))
            except RunError:
                if nudge == _NUDGES[0]:
                    raise
                return  # the FMU need not bear the larger nudges
            # Feedthrough is all there after one step, while a state keeps moving. Rounding is neither.
            jump, whole = abs(first - start), abs(gap - start)
            jumped = (jump > 1e-6 * (size + abs(start))) & (declared | (whole < 1.5 * jump))
            if first.any() or gap.any():
                yield {one.name for one in compress(scalars, jumped)}
        if self._step > _INSTANT and not gap.any():
            with suppress(RunError):
                if gap_after(_PATIENT_STEPS).any():
                    yield set()

    def _read(self, instance: Instance) -> Array:
        return np.array(
            [value for v in self._outputs for value in cells.flattened(instance.get(v.name))], float
        )

    def _set(self, instance: Instance, rest: Sequence[list[object]], nudge: float, switch: bool) -> None:
        for position, (variable, values) in enumerate(zip(self._inputs, rest, strict=True)):
            # Unequal nudges, so that those of a set point and its measurement do not cancel.
            own = nudge * (position + 2) ** 0.5
            instance.set(variable.name, [_nudged(variable, value, own, switch) for value in values])

    @contextmanager
    def _instance(self) -> Iterator[Instance]:
        """A fresh instance, after its first step."""
        component, step = self._component, self._step
        with ExitStack() as resources:
            folder = tempfile.TemporaryDirectory(prefix="gridloop-", ignore_cleanup_errors=True)
            scratch = Path(resources.enter_context(folder))
            parameters: dict[str, Value] = {
                one.name: ["" if one.type in TEXTS else 0] * math.prod(component.shape(one))
                for one in component.description.inputs
                if one.required
            }
            parameters |= {name: _redirected(value, scratch) for name, value in self._parameters.items()}
            alone = Component(component.name, component.fmu, parameters, interface=component.interface)
            start = component.description.experiment.get("startTime") or 0.0
            stop = start + step * (len(_ROUNDS) * _STEPS + _PATIENT_STEPS + 4)
            wiring = Wiring(System((alone,)), Settings(stop, step, start, record=()))
            libraries = resources.enter_context(closing(Libraries(load_kernel, scratch)))
            kernel = Kernel(wiring, lambda number: None, libraries, Status(), False)
            resources.callback(kernel.close)
            kernel.start(wiring.assignments, np.empty((1, 1)))
            instance = Instance(kernel, 0)
            instance.step(step)
            yield instance


def _nudged(variable: Variable, value: object, nudge: float, switch: bool) -> object:
    if variable.type == "Boolean":
        return bool(value) != switch
    if variable.literals:
        return next((other for other in variable.literals.values() if other != value and switch), value)
    assert isinstance(value, int | float)
    if variable.type not in FLOATS:
        return value + (switch if variable.maximum is None or value < variable.maximum else -switch)
    lowest = -math.inf if variable.minimum is None else variable.minimum
    highest = math.inf if variable.maximum is None else variable.maximum
    return min(max(value + nudge * (abs(value) + variable.nominal), lowest), highest)


def _redirected(value: Value, scratch: Path) -> Value:
    """A parameter that names a file names one in `scratch` instead: a copy, if there is such a file."""
    if not isinstance(value, str):
        return value
    path = Path(value)
    with suppress(OSError, ValueError):
        if path.is_file() or (not path.is_dir() and len(path.parts) > 1 and path.parent.is_dir()):
            copy = Path(tempfile.mkdtemp(dir=scratch), path.name)
            return str(shutil.copy(path, copy) if path.is_file() else copy)
    return value
