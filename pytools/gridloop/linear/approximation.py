"""A linear approximation about an operating point, with all that is known about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from gridloop.linear.margins import Margins, margins
from gridloop.linear.multisine import Measured
from gridloop.linear.step_comparison import StepCheck
from gridloop.linear.systems import Array, Linear

if TYPE_CHECKING:
    import control


@dataclass(frozen=True, eq=False, repr=False)
class Approximation:
    """The model of the deviations from `levels`, the values at the operating point.

    `method` is "exact", "differences" or "measured". `warnings` say where the model is not to be trusted, and
    `remarks` how it was made. `loops` holds, for an input whose connection was cut, its source and gain.
    Trimming left the `held` states where they were.
    """

    linear: Linear
    inputs: Sequence[str]
    outputs: Sequence[str]
    states: Sequence[str]
    levels: Mapping[str, float]
    time: float
    method: str
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()
    steps: Mapping[str, StepCheck] = field(default_factory=dict)
    measured: Mapping[str, Measured] = field(default_factory=dict)
    loops: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    is_steady: bool = True
    is_trimmed: bool = False
    has_moved: bool = False
    held: Sequence[str] = ()
    title: str = ""

    @property
    def dt(self) -> float:
        """The sample period; 0 for a continuous model."""
        return self.linear.period

    @property
    def matrices(self) -> dict[str, Array]:
        """A, B, C and D. With a sample period, x[k+1] = A x[k] + B u[k]."""
        A, B = self.linear.A, self.linear.B
        if self.dt:
            A, B = np.eye(len(A)) + self.dt * A, self.dt * B
        return {"A": A + 0.0, "B": B + 0.0, "C": self.linear.C + 0.0, "D": self.linear.D + 0.0}

    @property
    def system(self) -> "control.StateSpace":
        """For python-control, which allows no dot in a name: `plant.y` becomes `plant_y`."""
        import control

        inputs, outputs, states = map(_labels, (self.inputs, self.outputs, self.states))
        return control.ss(*self.matrices.values(), self.dt, inputs=inputs, outputs=outputs, states=states)

    def margins(self, input: str, output: str) -> Margins:
        """Of the loop that was cut between the two, or else of a negative feedback of 1 around them."""
        source, factor = self.loops.get(input, ("", 0.0))
        loop = self.linear.part([self.outputs.index(output)], [self.inputs.index(input)])
        return margins(loop, -factor if source == output else 1.0)


def _labels(names: Sequence[str]) -> list[str]:
    labels: dict[str, None] = {}
    for name in names:
        label = name.replace(".", "_")
        while label in labels:
            label += "_"
        labels[label] = None
    return list(labels)
