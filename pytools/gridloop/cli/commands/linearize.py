"""`gridloop linearize`."""

import logging
import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridloop.cli import options
from gridloop.cli.terminal import print_line, print_table
from gridloop.errors import InputError

if TYPE_CHECKING:
    from gridloop.study import Study

_POLES_SHOWN = 12


class MethodName(StrEnum):
    auto = "auto"
    derivatives = "derivatives"
    measured = "measured"


def command(
    source: Annotated[
        str, typer.Argument(metavar="STUDY|FMU", help="A study, a bundled one's name, or an FMU.")
    ],
    inputs: Annotated[
        list[str] | None, typer.Option("--input", metavar="U", help="An input of the model; may be repeated.")
    ] = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option("--output", metavar="Y", help="An output of the model; may be repeated."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="X.json|X.mat",
            help="The model's file; by default results/STUDY/linearize/model.json.",
        ),
    ] = None,
    report: Annotated[
        Path | None, typer.Option("--report", metavar="X.html", help="By default beside the model's file.")
    ] = None,
    at: Annotated[
        float | None,
        typer.Option("--at", metavar="T", help="The time of the operating point; by default the start."),
    ] = None,
    trim: Annotated[
        bool, typer.Option("--trim", help="Move on to the steady state for the inputs then.")
    ] = False,
    hold: Annotated[
        list[str] | None,
        typer.Option("--hold", metavar="STATE", help="A state that --trim leaves as it is; may be repeated."),
    ] = None,
    method: Annotated[
        MethodName, typer.Option(help="`auto` measures the response only if an FMU hides states.")
    ] = MethodName.auto,
    amplitude: Annotated[
        float | None,
        typer.Option(metavar="SIZE", help="Of the test step and the excitation, in the input's unit."),
    ] = None,
    step: Annotated[float | None, typer.Option(metavar="SECONDS", help="The communication step.")] = None,
    variant: Annotated[
        str | None,
        typer.Option("--variant", metavar="NAME", help="The study's variant; by default its first."),
    ] = None,
    settings: options.SetOption = None,
    timeout: options.TimeoutOption = None,
    compiler: options.CompilerOption = None,
    front_end: options.FrontEndOption = None,
    libraries: options.LibraryOption = None,
) -> None:
    """Make a linear model, with Bode plots, poles and margins."""
    from gridloop.documents.document import parse_value
    from gridloop.documents.wording import number
    from gridloop.linear import linearization
    from gridloop.linear.model import checked_path
    from gridloop.linear.report import loop_sentences, pole_rows, summary
    from gridloop.output import check_replaceable, replacing

    if out:
        checked_path(out)
    chosen: dict[str, Any] = {
        "at": at,
        "trim": trim,
        "hold": hold,
        "method": method.value,
        "amplitude": amplitude,
        "step": step,
    }
    study: str | Study
    if source.lower().endswith(".fmu"):
        pairs = (options.assignment("--set", text, "parameter=VALUE") for text in settings or ())
        values = {name: parse_value(value, f"--set {name}") for name, value in pairs}
        chosen["values"] = values | ({} if timeout is None else {"simulation.timeout": timeout})
        study, name = source, Path(source).stem
    else:
        study = options.load_study(source, settings, None, compiler, libraries, timeout, front_end)
        name = study.name
    folder = Path("results", name, "linearize")
    report = report or (out.with_suffix(".html") if out else folder / "report.html")
    out = out or folder / "model.json"
    if os.path.realpath(out) == os.path.realpath(report):
        raise InputError(f"{out}: --out and --report name the same file.")
    for path in (out, report):
        check_replaceable(path)
    found = linearization(study, inputs, outputs, variant=variant, **chosen)
    for warning in found.warnings:
        logging.getLogger("gridloop").warning(warning)
    with replacing(report) as page, replacing(out) as model:
        found.save(model)
        found.report(page)
    print_line("\n".join([summary(found), *found.remarks, *loop_sentences(found), ""]))
    if rows := pole_rows(found)[:_POLES_SHOWN]:
        print_table(
            ("Slowest poles (1/s)", "Damping", "Frequency (Hz)", "Mostly"),
            [(a, number(b), number(c), d) for a, b, c, d in rows],
        )
        print_line()
    print_line(f"Model: {out}\nReport: {report}")
