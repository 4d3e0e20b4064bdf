"""One FMU as a function of its states and inputs, by whichever way it lets its states be set."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from gridloop import cosim
from gridloop.cosim.fmus.archive import Stamp, opened, read_entry, stamp
from gridloop.cosim.fmus.description import FLOATS, TEXTS, split_index
from gridloop.cosim.state_space import is_state_space
from gridloop.errors import GridloopError
from gridloop.linear.experiment import constant
from gridloop.linear.systems import Array


@dataclass(frozen=True)
class Notes:
    """The annotation of gridloop's FMUs: references to each clock's start and period, and to each delay."""

    remembered: frozenset[str]
    clocks: tuple[tuple[int, int], ...]
    delays: tuple[int, ...]


@dataclass(frozen=True)
class Clock:
    """Samples at start + k·period."""

    start: Fraction
    period: Fraction

    def ticks(self, time: Fraction) -> bool:
        return (time - self.start) % self.period == 0


def exact(seconds: float) -> Fraction:
    """The fraction that a time stands for, such as 1/150."""
    return Fraction(seconds).limit_denominator(10**7)


def notes_of(fmu: Path) -> Notes | None:
    """None for an FMU whose serialised state is not known to be gridloop's."""
    return _notes(fmu, stamp(fmu))


@cache
def _notes(fmu: Path, _: Stamp) -> Notes | None:
    with opened(fmu) as archive:
        root = read_entry(archive, "modelDescription.xml", str(fmu))
    assert root is not None
    paths = (".//Tool[@name='gridloop']/{*}Notes", ".//Annotation[@type='org.gridloop']/{*}Notes")
    found = next((element for path in paths for element in root.iterfind(path)), None)
    if found is None or "canSerializeFMUState" not in cosim.describe(fmu).capabilities:
        return None
    try:
        return Notes(
            frozenset(note.attrib["name"] for note in found.iterfind("{*}DiscreteState")),
            tuple((int(n.attrib["start"]), int(n.attrib["period"])) for n in found.iterfind("{*}Sample")),
            tuple(int(note.attrib["lag"]) for note in found.iterfind("{*}Delay")),
        )
    except (KeyError, ValueError):
        return None


def variable_of(description: cosim.Description, name: str) -> cosim.Variable:
    """The variable of a scalar, which may be an element of an FMI 3 array."""
    return description.variables.get(name) or description.variables[split_index(name)[0]]


def held_variables(description: cosim.Description) -> list[cosim.Variable]:
    """The FMU's own variables that change only at events, one of each set of aliases."""
    own = description.with_causality("local", "output")
    held = [one for one in own if one.variability == "discrete" and one.type not in (*TEXTS, "Clock")]
    return list({(one.type, one.reference): one for one in held[::-1]}.values())[::-1]


class Part:
    """An FMU in a paused run. Only its `inputs` and `outputs` matter, and `point` is its states and inputs.

    This class can give the FMU's own derivatives at the point. Its heirs can also move away from it.
    """

    can_move = False
    is_expendable = False

    def __init__(
        self,
        simulator: cosim.Simulator,
        component: cosim.Component,
        inputs: Sequence[str],
        outputs: Sequence[str],
        resources: ExitStack,
    ) -> None:
        self.component, self.inputs, self.outputs = component, list(inputs), list(outputs)
        self.name, self.instance, self.resources = (
            component.name,
            simulator.instances[component.name],
            resources,
        )
        self.description, self.time, self.step = (
            self.instance.description,
            simulator.time,
            simulator.settings.step,
        )
        self.given = {
            element: value
            for variable in self.description.inputs
            if variable.type not in TEXTS
            for element, value in zip(
                self._elements(variable.name),
                np.ravel(self.instance.get(variable.name)).astype(float).tolist(),
                strict=True,
            )
        }
        self.continuous = [one for name in self.description.derivatives for one in self._elements(name)]
        self.derivatives = [
            one for name in self.description.derivatives.values() for one in self._elements(name)
        ]
        self.held: list[str] = []
        self.clocks: list[Clock] = []
        self.point = self.read(self.instance, [*self.continuous, *inputs])

    @property
    def states(self) -> list[str]:
        return [*self.continuous, *self.held]

    def variable_of_state(self, name: str) -> cosim.Variable:
        """The declaration that gives a state's bounds and size."""
        return variable_of(self.description, name)

    @property
    def scales(self) -> Array:
        """How large each state and input is."""
        nominal = [
            abs(variable_of(self.description, name).nominal) or 1.0 for name in (*self.states, *self.inputs)
        ]
        return np.maximum(abs(self.point), nominal)

    @staticmethod
    def read(instance: cosim.Instance, names: Sequence[str]) -> Array:
        return np.array([instance.get(name) for name in names], float)

    def flow(self, point: Array) -> Array:
        """The derivatives and then the outputs."""
        return self.read(self.moved(point), [*self.derivatives, *self.outputs])

    def exact_slopes(self) -> Array | None:
        """The slopes of `flow` by the continuous states and the inputs, if the FMU gives them all."""
        knowns, rows = [*self.continuous, *self.inputs], [*self.derivatives, *self.outputs]
        is_smooth = [variable_of(self.description, name).variability == "continuous" for name in rows]
        if "providesDirectionalDerivatives" not in self.description.capabilities:
            return None
        driven = (self.description.driven_as(variable_of(self.description, name)) for name in self.inputs)
        if any(variable.causality == "parameter" for variable in driven):
            return None  # FMI 2 gives no slopes by a tunable parameter, and some FMUs then answer 0
        asked = [name for name, smooth in zip(rows, is_smooth, strict=True) if smooth]
        allowed = {
            *self.derivatives,
            *(one for v in self.description.outputs for one in self._elements(v.name)),
        }
        if not self.is_expendable and not set(asked) <= allowed:
            return None
        instance, slopes = self.moved(self.point), np.zeros((len(rows), len(knowns)))
        for column, known in enumerate(knowns if asked else ()):
            slopes[is_smooth, column] = instance.directional_derivative(asked, [known], [1.0])
        return slopes if np.isfinite(slopes).all() else None

    def moved(self, point: Array) -> cosim.Instance:
        """An instance at this point."""
        return self.instance

    def place(self, instance: cosim.Instance) -> None:
        """Give the states of `point` to the same component in another run."""

    @property
    def start_values(self) -> dict[str, float]:
        """What another run must start with, where `place` cannot act."""
        return {}

    def alone(self, start: float) -> cosim.Simulator:
        """A run of this FMU by itself, with its present inputs, that has just started."""
        inputs = tuple(constant(f"{self.name}.{name}", value) for name, value in self.given.items())
        system = cosim.System((replace(self.component, step=None),), (), inputs)
        settings = cosim.Settings(start + self.step, self.step, start, record=())
        simulator = self.resources.enter_context(cosim.Simulator(system, settings))
        simulator.start()
        return simulator

    def _elements(self, name: str) -> list[str]:
        dimensions = self.description.variables[name].dimensions
        shape = [size if isinstance(size, int) else self.instance.get(size) for size in dimensions]
        indices = (",".join(str(n + 1) for n in index) for index in np.ndindex(*shape))
        return [f"{name}[{index}]" if index else name for index in indices]


class SettablePart(Part):
    """An FMU that lets its states be set like inputs, as many do although FMI does not ask it."""

    can_move = True

    def works(self) -> bool:
        """Tried on an instance of its own, since a refusal may spoil one."""
        try:
            instance = self.alone(self.time).instances[self.name]
            wanted = self.read(instance, self.continuous) + 1e-4 * self.scales[: len(self.continuous)]
            for name, value in zip(self.continuous, wanted, strict=True):
                instance.set(name, float(value))
            self.read(instance, self.derivatives)
            return bool(np.allclose(self.read(instance, self.continuous), wanted, rtol=1e-6, atol=0))
        except GridloopError:
            return False

    def moved(self, point: Array) -> cosim.Instance:
        for name, value in zip([*self.continuous, *self.inputs], point, strict=True):
            self.instance.set(name, float(value))
        return self.instance

    def place(self, instance: cosim.Instance) -> None:
        for name, value in zip(self.continuous, self.point, strict=False):
            instance.set(name, float(value))


class RestartedPart(Part):
    """An FMU whose states have start values: each point is a fresh instance that starts there."""

    can_move = True

    def works(self) -> bool:
        return all(variable_of(self.description, name).initial == "exact" for name in self.continuous)

    @cached_property
    def _simulator(self) -> cosim.Simulator:
        return self.alone(self.time)

    def moved(self, point: Array) -> cosim.Instance:
        values = zip(self.inputs, point[len(self.continuous) :], strict=True)
        inputs = [constant(f"{self.name}.{name}", value) for name, value in values]
        self._simulator.start(self._named(point), inputs=inputs)
        return self._simulator.instances[self.name]

    @property
    def start_values(self) -> dict[str, float]:
        return self._named(self.point)

    def _named(self, point: Array) -> dict[str, float]:
        return {
            f"{self.name}.{name}": float(value) for name, value in zip(self.continuous, point, strict=False)
        }


def hidden_states(instance: cosim.Instance, fmu: Path, values: Mapping[int, float]) -> str:
    """Why derivatives cannot tell all about this FMU; empty if, as far as it says, they can."""
    description, notes = instance.description, notes_of(fmu)
    if is_state_space(description):
        return ""
    if notes and any(values[lag] > 0 for lag in notes.delays):
        return "holds a delay"
    if description.is_function:
        return "is a Python function that is sampled or may have a state" * description.is_sampled_function
    if not notes and (held := [one.name for one in held_variables(description) if one.type in FLOATS]):
        return f'has discrete variables, such as "{held[0]}", that cannot be set'
    if (
        not description.derivatives
        and "ModelExchange" not in description.interfaces
        and not (notes and notes.clocks)
    ):
        return "does not show its states"
    return ""
