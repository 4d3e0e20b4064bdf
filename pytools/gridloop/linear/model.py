"""A linear model as the user gets it, and its files."""

import json
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloop.documents.wording import counted
from gridloop.errors import InputError
from gridloop.linear.approximation import Approximation
from gridloop.output import replacing
from gridloop.pages.summary import Summarised, Summary

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure

FORMAT = 1
SUFFIXES = (".json", ".mat")


class Linearization(Approximation, Summarised):
    """What `gridloop.linearization` gives: an `Approximation` that writes its own files."""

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
        from gridloop.linear.report import write_linear_report

        return write_linear_report(self, Path(path))

    def plot(
        self, *kinds: str, inputs: str | Sequence[str] = (), outputs: str | Sequence[str] = ()
    ) -> "Figure":
        """Draw the report's "bode" (the default), "step" or "poles".

        Unless they are named, the first eight inputs and outputs are drawn.
        """
        from gridloop.linear.report import linear_chart

        inputs, outputs = ([names] if isinstance(names, str) else names for names in (inputs, outputs))
        return linear_chart(self, kinds, inputs, outputs).plot()

    def _summary(self) -> Summary:
        from gridloop.linear.report import POLE_HEADER, loop_sentences, pole_rows, summary

        return Summary(
            f"Linearization of {self.title}",
            (not self.warnings, counted(len(self.warnings), "warning") if self.warnings else "No warnings"),
            POLE_HEADER,
            pole_rows(self),
            [*self.warnings, summary(self), *loop_sentences(self)],
        )


def checked_path(path: str | PathLike[str]) -> Path:
    """A path that `save` can write."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a linear model's file must end in {' or '.join(SUFFIXES)}.")
    return Path(path)
