"""`gridloop compare`."""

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
    recording: Annotated[
        Path | None,
        typer.Argument(metavar="[RECORDING]", help="A file, or a folder of files from one experiment."),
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
    """Drive a study with a recording and judge its response."""
    from gridloop.lab import compare, wording
    from gridloop.output import REPORT

    loaded = options.load_study(study, settings, inputs, compiler, libraries, timeout, front_end)
    out = out or Path("results", loaded.name, "compare")
    comparison = compare(loaded, recording, out=out, variant=variant, **keys, **reading)
    print_line(f"Recording: {comparison.recording}")
    for tabulate in (wording.mapping_table, wording.step_table, wording.error_table):
        print_table(*tabulate(comparison))
        print_line()
    print_line(wording.offset_sentence(comparison))
    for score in comparison.scores:
        print_line(wording.verdict(score))
    print_line(f"Report: {out / REPORT}")
    if not comparison.passed:
        raise typer.Exit(1)
