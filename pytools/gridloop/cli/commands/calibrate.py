"""`gridloop calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridloop.cli import lab_options, options
from gridloop.cli.option_groups import with_options
from gridloop.cli.recording_options import reader_options
from gridloop.cli.terminal import print_line, print_table


@with_options(keys=lab_options.compare_options, reading=reader_options)
def command(
    study: options.StudyArgument,
    recordings: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[RECORDING]...", help="A file or a folder for each experiment."),
    ] = None,
    fit: Annotated[
        list[str] | None,
        typer.Option("--fit", metavar="C.P=LOW:HIGH", help="A parameter to fit, and its bounds."),
    ] = None,
    fit_window: Annotated[
        str | None, typer.Option(metavar="FROM:TO", help="The seconds to fit on; by default the first 70%.")
    ] = None,
    validation_window: Annotated[
        str | None, typer.Option(metavar="FROM:TO", help="The seconds to score on; by default the rest.")
    ] = None,
    *,
    keys: dict[str, Any],
    out: lab_options.OutOption = None,
    variant: lab_options.VariantOption = None,
    settings: options.SetOption = None,
    inputs: options.InputOption = None,
    timeout: options.TimeoutOption = None,
    compiler: options.CompilerOption = None,
    front_end: options.FrontEndOption = None,
    libraries: options.LibraryOption = None,
    reading: dict[str, Any],
) -> None:
    """Fit parameters to recordings; write a study with the values."""
    from gridloop.lab import calibrate, wording
    from gridloop.lab.calibration import STUDY_FILE
    from gridloop.output import REPORT

    keys["fit_window"] = lab_options.interval("--fit-window", fit_window)
    keys["validation_window"] = lab_options.interval("--validation-window", validation_window)
    pairs = (options.assignment("--fit", text, "component.parameter=LOW:HIGH") for text in fit or ())
    bounds = {name: lab_options.interval(f"--fit {name}", text) or [] for name, text in pairs}
    loaded = options.load_study(study, settings, inputs, compiler, libraries, timeout, front_end)
    out = out or Path("results", loaded.name, "calibrate")
    calibration = calibrate(
        loaded, recordings, parameters=bounds, out=out, variant=variant, **keys, **reading
    )
    for header, rows in (
        wording.mapping_table(calibration.agreements[0].fit),
        wording.parameter_table(calibration.parameters),
        wording.window_table(calibration.agreements),
    ):
        print_table(header, rows)
        print_line()
    for agreement in calibration.agreements:
        print_line(f"{agreement.fit.recording.name}: {wording.offset_sentence(agreement.fit)}")
    print_line(f"Study: {out / STUDY_FILE}")
    print_line(f"Report: {out / REPORT}")
