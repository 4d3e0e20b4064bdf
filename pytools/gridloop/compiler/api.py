"""`gridloop.export`: a Modelica model as an FMU file."""

import logging
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from gridloop import locations
from gridloop.compiler import openmodelica
from gridloop.compiler.build import build_fmu
from gridloop.compiler.request import Compiler, FrontEndName, Request, Solver, Value
from gridloop.errors import InputError
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read
from gridloop.output import check_replaceable, replacing
from gridloop.progress import shows_progress

PathLike = str | os.PathLike[str]


@shows_progress("Exporting")
def export(
    model: str,
    output: PathLike | None = None,
    *,
    source: PathLike | None = None,
    fmi: Literal[2, 3] = 2,
    platform: str | Sequence[str] | None = None,
    compiler: Compiler = "embedded",
    front_end: FrontEndName = "auto",
    libraries: Sequence[PathLike] = (),
    parameters: Mapping[str, Value] | None = None,
    solver: Solver = "auto",
    solver_step: float | None = None,
    tolerance: float = 1e-6,
) -> Path:
    """Compile a Modelica model to an FMU for Model Exchange and Co-Simulation.

    Parameters
    ----------
    model
        The class's full name, such as ``GridLoop.Controllers.DVPP.TestBed``.
    output
        The file to write, or an existing folder to write it into. By default, the working folder.
    source
        The file or package folder of a model of your own.
    fmi
        The version of the standard.
    platform
        One or more of ``x86_64-linux``, ``aarch64-linux``, ``x86_64-windows``, ``x86_64-darwin`` and
        ``aarch64-darwin``, or ``all``. By default, this machine's.
    compiler
        ``embedded`` hands what it does not support to OpenModelica, where that is installed.
    front_end
        Who flattens the model for the embedded compiler: ``rumoca`` or ``openmodelica``. ``auto`` takes
        OpenModelica where it is installed, except for models made of the bundled library alone.
    libraries
        Folders with further packages, such as the Modelica Standard Library. ``MODELICAPATH`` adds more.
    parameters
        Values that become the FMU's defaults. A string names an enumeration literal.
    solver, solver_step, tolerance
        How Co-Simulation integrates. ``auto`` starts explicit and turns implicit if the model is stiff;
        ``rk4`` and ``euler`` take steps of at most `solver_step` seconds.

    Returns
    -------
    Path
        The FMU.

    Raises
    ------
    InputError
        If the model or an option is wrong.
    UnsupportedError
        If the model is valid, but beyond the compilers that are installed.

    Examples
    --------
    >>> gridloop.export("GridLoop.Blocks.FirstOrder", parameters={"T": 0.5}).name
    'GridLoop_Blocks_FirstOrder.fmu'
    """
    path = Path(output) if output is not None else Path()
    if path.is_dir():
        path /= f"{model.replace('.', '_')}.fmu"
    elif path.suffix.lower() != ".fmu":
        raise InputError(f"{path}: an FMU's name must end in .fmu.")
    request = Request(
        model=model,
        source=None if source is None else Path(source),
        libraries=tuple(map(Path, [libraries] if isinstance(libraries, str | os.PathLike) else libraries)),
        parameters=parameters or {},
        compiler=compiler,
        front_end=front_end,
        fmi=fmi,
        platforms=(platform,) if isinstance(platform, str) else tuple(platform or ()),
        solver=solver,
        solver_step=solver_step,
        tolerance=tolerance,
    )
    built = build_fmu(request)
    with replacing(path) as draft:
        shutil.copyfile(built, draft)
    if advice := openmodelica.advice(built):
        logging.getLogger("gridloop").warning("%s: %s", path, advice)
    return path


def bundled_controllers() -> list[str]:
    """The blocks of each topic in `GridLoop.Controllers`, and the `Controller` of each design."""
    folder = locations.LIBRARY / "Controllers"
    paths = sorted([*folder.glob("*/*.mo"), *folder.glob("*/*/Controller.mo")])
    outermost = (classes(read(path))[-1] for path in paths)
    return [one.name for one in outermost if one.kind in ("block", "model") and not one.partial]


@shows_progress("Exporting")
def export_controllers(folder: PathLike, **options: Any) -> list[Path]:
    """Export every bundled controller.

    Parameters
    ----------
    folder
        Where the FMUs go. It is made if need be.
    **options
        The keyword options of `export`, such as `fmi` and `platform`.

    Returns
    -------
    list of Path
        The FMUs, each named after its class.

    Raises
    ------
    InputError
        If an option is wrong.

    Examples
    --------
    >>> fmus = gridloop.export_controllers("fmus")
    >>> "GridLoop_Controllers_DVPP_TestBed.fmu" in [fmu.name for fmu in fmus]
    True
    """
    paths = {name: Path(folder, f"{name.replace('.', '_')}.fmu") for name in bundled_controllers()}
    for path in paths.values():
        check_replaceable(path)
    return [export(name, path, **options) for name, path in paths.items()]
