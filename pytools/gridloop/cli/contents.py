"""What `gridloop inspect` prints."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gridloop.cli.terminal import print_line, print_table

if TYPE_CHECKING:
    import pandas as pd

    from gridloop.cosim import Description, Variable

_GROUPS = {
    "Input": ("input",),
    "Output": ("output",),
    "Parameter": ("parameter", "structuralParameter"),
    "Internal": ("local", "calculatedParameter"),
}


def _printable(text: str) -> str:
    """A file's text without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _print_facts(facts: Mapping[str, str]) -> None:
    for name, text in facts.items():
        if text:
            print_line(f"{name + ':':<14}{_printable(text)}")


def _print_rows(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print_line()
    print_table(header, [[_printable(cell) for cell in row] for row in rows])


def _column_row(name: str, cells: "pd.Series[float]", unit: str) -> list[str]:
    empty = f"{cells.isna().sum():,}"
    if cells.dtype.kind != "f":
        return [name, "(text)", "", "", "", empty]
    figures = [f"{value:.7g}" if cells.count() else "" for value in (cells.min(), cells.mean(), cells.max())]
    return [name, unit, *figures, empty]


def print_recording(recording: "pd.DataFrame") -> None:
    """The time axis, and each column's unit and range."""
    time, facts = recording["time"].to_numpy(), recording.attrs
    steps = np.diff(time)
    step = ""
    if len(steps):
        usual = np.median(steps)
        step = f"{usual:.6g} s" + (
            f", from {steps.min():.6g} to {steps.max():.6g} s" if np.ptp(steps) > 1e-4 * usual else ""
        )
    _print_facts(
        {
            "Format": facts["format"],
            "Rows": f"{len(recording):,}",
            "Start": facts["start"] or "",
            "Duration": f"{time[-1]:.10g} s",
            "Step": step,
        }
    )
    rows = [
        _column_row(name, recording[name], facts["units"].get(name, "")) for name in recording.columns[1:]
    ]
    _print_rows(["Column", "Unit", "Lowest", "Mean", "Highest", "Empty"], rows)


def _variable_row(variable: "Variable") -> list[str]:
    from gridloop.documents.wording import abridged

    shape = f"[{','.join(map(str, variable.dimensions))}]" if variable.dimensions else ""
    start = "required" if variable.required else "" if variable.start is None else abridged(variable.start)
    kind = variable.type
    if variable.literals:
        kind = " | ".join(variable.literals)
        start = next((name for name, number in variable.literals.items() if number == variable.start), start)
    return [variable.name, kind + shape, variable.unit, start, variable.description]


def print_fmu(fmu: "Description", everything: bool) -> None:
    """Where the FMU runs, and its inputs, outputs and parameters."""
    internal = len(fmu.with_causality(*_GROUPS["Internal"]))
    _print_facts(
        {
            "Model": fmu.name,
            "Description": fmu.description,
            "FMI": f"{fmu.fmi}.0, {' and '.join(fmu.interfaces)}",
            "Made by": fmu.tool,
            "Platforms": ", ".join([*fmu.platforms, *(["C sources"] if fmu.has_sources else [])]) or "none",
            "Capabilities": ", ".join(sorted(fmu.capabilities)),
            "Experiment": ", ".join(f"{key} {value:g}" for key, value in fmu.experiment.items()),
            "States": str(len(fmu.derivatives)),
            "Internal": "" if everything or not internal else f"{internal:,} variables, which --all lists",
        }
    )
    for title, causalities in _GROUPS.items():
        if (variables := fmu.with_causality(*causalities)) and (everything or title != "Internal"):
            _print_rows([title, "Type", "Unit", "Start", "Description"], map(_variable_row, variables))
