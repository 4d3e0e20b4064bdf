"""`gridloop export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from gridloop.cli.options import (
    CompilerName,
    CompilerOption,
    FrontEndName,
    FrontEndOption,
    InputOption,
    LibraryOption,
    assignment,
    load_study,
)
from gridloop.cli.terminal import print_line
from gridloop.errors import InputError


class SolverName(StrEnum):
    auto = "auto"
    explicit = "explicit"
    implicit = "implicit"
    rk4 = "rk4"
    euler = "euler"


def command(
    model: Annotated[
        str | None, typer.Argument(metavar="MODEL", help="A class's full name; or a study, with -o X.ssp.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PATH", help="The file to write, or a folder.")
    ] = None,
    source: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The file or package folder of your own model.")
    ] = None,
    fmi: Annotated[int, typer.Option(metavar="2|3", help="The version of the FMI standard.")] = 2,
    platform: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Such as x86_64-windows, or `all`; may be repeated."),
    ] = None,
    compiler: CompilerOption = None,
    front_end: FrontEndOption = None,
    libraries: LibraryOption = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="P=VALUE", help="Give a parameter another default.")
    ] = None,
    solver: Annotated[SolverName, typer.Option(help="How Co-Simulation integrates.")] = SolverName.auto,
    solver_step: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The step of rk4 or euler.")
    ] = None,
    tolerance: Annotated[float, typer.Option(help="The other solvers' relative tolerance.")] = 1e-6,
    controllers: Annotated[
        bool, typer.Option("--controllers", help="Export every bundled controller into the folder of -o.")
    ] = False,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="The study's variant to pack; by default the first.")
    ] = None,
    inputs: InputOption = None,
) -> None:
    """Compile a Modelica model to an FMU, or pack a study as an SSP archive."""
    from gridloop.compiler import export, export_controllers

    options: dict[str, Any] = {
        "fmi": fmi,
        "platform": platform,
        "compiler": (compiler or CompilerName.embedded).value,
        "front_end": (front_end or FrontEndName.auto).value,
        "solver": solver.value,
        "solver_step": solver_step,
        "tolerance": tolerance,
    }
    packs = not controllers and output is not None and output.suffix.lower() == ".ssp"
    if (variant or inputs) and not packs:
        raise InputError("--variant and --input are for a study: gridloop export STUDY -o X.ssp")
    if controllers:
        if model or source or settings:
            raise InputError(
                "--controllers exports the bundled controllers, so takes no MODEL, --source or --set."
            )
        written = export_controllers(output or Path(), **options)
    elif model is None:
        raise InputError(
            "name the model to export, such as GridLoop.Controllers.DVPP.TestBed, or give --controllers."
        )
    elif output and packs:
        from gridloop.study.ssp import export_ssp

        if source or solver_step or (fmi, solver, tolerance) != (2, SolverName.auto, 1e-6):
            raise InputError(
                "an SSP archive holds a study's FMUs as the study builds them, so it takes no --source, "
                "--fmi, --solver, --solver-step or --tolerance."
            )
        study = load_study(model, settings, inputs, compiler, libraries, front_end=front_end)
        written = [export_ssp(study, output, variant=variant, platform=platform)]
    elif model.endswith(".mo"):
        raise InputError(f"{model} is a file. Name the class in it: gridloop export CLASS --source {model}")
    elif "/" in model or model.endswith(".toml") or Path(model, "study.toml").is_file():
        raise InputError(f"{model} names a study. To pack it as an SSP archive, give -o X.ssp.")
    else:
        values = _parameters(settings or [])
        written = [
            export(model, output, source=source, libraries=libraries or (), parameters=values, **options)
        ]
    for path in written:
        print_line(f"Wrote {path}")


def _parameters(settings: list[str]) -> dict[str, Any]:
    if not settings:
        return {}
    from gridloop.documents.document import parse_value

    pairs = (assignment("--set", text, "parameter=VALUE") for text in settings)
    return {name: parse_value(value, f"--set {name}") for name, value in pairs}
