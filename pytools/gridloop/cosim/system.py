"""What the master runs: FMUs, their wiring and inputs, and the settings of a run.

A signal is named `component.variable`. Each `place` is where the user wrote the item, such as
`study.toml:14`; a message about the item starts with it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError

Value = bool | int | float | str | Sequence["Value"]
Interface = Literal["model-exchange", "co-simulation"]
OutputTiming = Literal["immediate", "after-step", "no-feedthrough"]


@dataclass(frozen=True)
class Component:
    """An FMU with its parameter values. A list sets an array; `step` is the component's own rate.

    `interface` chooses between the two that an FMU may offer; by default it is the one that suits the FMU.
    `timing` states when its outputs follow its inputs, which a trial otherwise finds out. `tolerance` is that
    of the solver, the master's for Model Exchange and the FMU's own for Co-Simulation; by default the FMU's.
    """

    name: str
    fmu: Path
    parameters: Mapping[str, Value] = field(default_factory=dict)
    step: float | None = None
    place: str = ""
    parameter_places: Mapping[str, str] = field(default_factory=dict)
    interface: Interface | None = None
    timing: OutputTiming | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Connection:
    """A link from an output to an input, scalar or whole array. A lost value leaves the last one held.

    The input gets `gain` times the output, converted to the input's unit if `convert_units`, plus `offset`.
    """

    source: str
    target: str
    delay: float = 0.0
    gain: float = 1.0
    loss: float = 0.0
    seed: int = 0
    outages: tuple[tuple[float, float], ...] = ()
    place: str = ""
    offset: float = 0.0
    convert_units: bool = True


@dataclass(frozen=True, eq=False)
class Input:
    """Values over time for one input, held or interpolated between points and held beyond both ends."""

    target: str
    time: NDArray[np.float64]
    values: NDArray[np.float64]
    interpolate: bool = False
    unit: str | None = None
    place: str = ""


@dataclass(frozen=True)
class System:
    """Components, and where each of their inputs comes from."""

    components: tuple[Component, ...]
    connections: tuple[Connection, ...] = ()
    inputs: tuple[Input, ...] = ()


@dataclass(frozen=True)
class Settings:
    """How to run a system.

    `record` names the signals to keep, by default every output; `record_step` keeps fewer rows than one per
    step. With a `tolerance`, communication steps are error-controlled. `timeout` is in wall-clock seconds.
    """

    stop: float
    step: float
    start: float = 0.0
    record: tuple[str, ...] | None = None
    record_step: float | None = None
    master: Literal["gauss-seidel", "jacobi"] = "gauss-seidel"
    tolerance: float | None = None
    loop_tolerance: float = 1e-9
    timeout: float | None = None
    place: str = ""


def fault(place: str, message: str) -> InputError:
    """The error for an item that the user wrote at `place`."""
    return InputError(f"{place}: {message}" if place else message)
