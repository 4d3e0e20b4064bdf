"""What to build: a model, where it is, and the options that shape its FMU."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Compiler = Literal["embedded", "openmodelica"]
FrontEndName = Literal["auto", "rumoca", "openmodelica"]
Solver = Literal["auto", "explicit", "implicit", "rk4", "euler"]
Value = bool | int | float | str | Sequence["Value"]


@dataclass(frozen=True)
class Request:
    """One FMU to build.

    `source` is the user's file or package folder; the bundled library is always there too. `libraries` are
    folders that hold further packages, such as the Modelica Standard Library. `parameters` become the FMU's
    defaults; a string names an enumeration literal. `platforms` are names of `toolchain.PLATFORMS`, none
    meaning this machine's. `solver_step` is the step of the fixed-step solvers, `rk4` and `euler`.
    `front_end` flattens the model for the embedded compiler.
    """

    model: str
    source: Path | None = None
    libraries: tuple[Path, ...] = ()
    parameters: Mapping[str, Value] = field(default_factory=dict)
    compiler: Compiler = "embedded"
    fmi: Literal[2, 3] = 2
    platforms: tuple[str, ...] = ()
    solver: Solver = "auto"
    solver_step: float | None = None
    tolerance: float = 1e-6
    front_end: FrontEndName = "auto"
