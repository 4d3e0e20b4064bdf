"""A linear model with all that is known about it, and its files."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloop.errors import InputError
from gridloop.linear.margins import Margins, margins
from gridloop.linear.multisine import Measured
from gridloop.linear.step_comparison import StepCheck
from gridloop.linear.systems import Array, Linear
from gridloop.output import replacing

if TYPE_CHECKING:
    import control

FORMAT = 1
SUFFIXES = (".json", ".mat")


@dataclass(frozen=True, eq=False, repr=False)
class Linearization:
    """The model of the deviations from `levels`, the values at the operating point.

    `method` is "exact", "differences" or "measured". `warnings` say where the model is not to be trusted, and
    `remarks` how it was made. `loops` holds, for an input whose connection was cut, its source and gain.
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

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the matrices, `dt`, the names and the operating point to a .json or .mat file."""
        path, names = (
            checked_path(path),
            {"inputs": self.inputs, "outputs": self.outputs, "states": self.states},
        )
        points = {
            key: np.array([self.levels.get(name, 0.0) for name in group])
            for key, group in zip(("u0", "y0", "x0"), names.values(), strict=True)
        }
        units = {
            f"{side}_units": [self.units.get(n, "") for n in names[f"{side}s"]]
            for side in ("input", "output")
        }
        texts = {**names, **units, "warnings": self.warnings}
        content: dict[str, Any] = {"format": FORMAT, **self.matrices, "dt": self.dt, **points}
        content |= {"time": self.time, "method": self.method}
        with replacing(path) as draft:
            if path.suffix.lower() == ".mat":
                from scipy.io import savemat

                cells = {key: np.array(list(value), object) for key, value in texts.items()}
                savemat(draft, content | cells, appendmat=False, oned_as="column")
            else:
                plain = {
                    k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in (content | texts).items()
                }
                lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in plain.items())
                draft.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
        return path

    def report(self, path: str | PathLike[str]) -> Path:
        """Write the report, one HTML file that opens offline, and give its path."""
        # Against the layers' order, as for a study's result.
        from gridloop.linear.report import write_linear_report

        return write_linear_report(self, Path(path))

    def __repr__(self) -> str:
        return f"<Linearization of {self.title}: {len(self.states)} states, dt = {self.dt:g}, {self.method}>"


def checked_path(path: str | PathLike[str]) -> Path:
    """A path that `save` can write."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a linear model's file must end in {' or '.join(SUFFIXES)}.")
    return Path(path)


def _labels(names: Sequence[str]) -> list[str]:
    labels: dict[str, None] = {}
    for name in names:
        label = re.sub(r"\.", "_", name)
        while label in labels:
            label += "_"
        labels[label] = None
    return list(labels)
