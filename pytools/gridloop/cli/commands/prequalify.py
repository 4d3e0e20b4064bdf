"""`gridloop prequalify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridloop.cli import options
from gridloop.cli.option_groups import with_options
from gridloop.cli.recording_options import reader_options
from gridloop.cli.terminal import print_line, print_table
from gridloop.errors import InputError

_VERDICTS = {True: "pass", False: "FAIL", None: "not judged"}


@with_options(reading=reader_options)
def command(
    service: Annotated[str, typer.Option("--service", metavar="NAME", help="fcr-n, fcr-d-up or fcr-d-down.")],
    capacity: Annotated[
        float, typer.Option("--capacity", metavar="P", help="The reserve offered, in the unit of the power.")
    ],
    plant: Annotated[
        str | None,
        typer.Argument(metavar="[STUDY|FMU]", help="The plant to test; leave out with --recording."),
    ] = None,
    frequency: Annotated[
        list[str] | None,
        typer.Option(
            "--frequency", metavar="U", help="The frequency input, in Hz; repeat if there are several."
        ),
    ] = None,
    power: Annotated[
        str | None, typer.Option("--power", metavar="Y", help="The power into the grid.")
    ] = None,
    baseline: Annotated[
        str | None, typer.Option("--baseline", metavar="Y", help="A baseline to subtract from the power.")
    ] = None,
    soc: Annotated[
        str | None, typer.Option("--soc", metavar="Y", help="A state of charge, for the logs.")
    ] = None,
    nominal: Annotated[
        float | None,
        typer.Option("--nominal", metavar="HZ", help="The plant's nominal frequency, if it is not 50 Hz."),
    ] = None,
    recordings: Annotated[
        list[Path] | None,
        typer.Option(
            "--recording",
            metavar="PATH",
            help="Judge a measured log, or a folder of them. --frequency and --power then name columns.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="DIR", help="Where results go; by default results/STUDY/SERVICE."
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the verdicts as JSON instead of a table.")
    ] = False,
    variant: Annotated[
        str | None,
        typer.Option("--variant", metavar="NAME", help="The study's variant; by default its first."),
    ] = None,
    settings: options.SetOption = None,
    inputs: options.InputOption = None,
    timeout: options.TimeoutOption = None,
    compiler: options.CompilerOption = None,
    front_end: options.FrontEndOption = None,
    libraries: options.LibraryOption = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Run the Nordic FCR prequalification tests on a plant, or judge logs of them."""
    from gridloop.documents.wording import number
    from gridloop.gridcode import prequalify
    from gridloop.gridcode.nordic.assessment import DISCLAIMER
    from gridloop.gridcode.nordic.programme import FMU_COMPONENT, is_fmu, study_of_fmu
    from gridloop.gridcode.nordic.rules import nordic_rules
    from gridloop.output import REPORT

    study = None
    if plant is None and (settings or inputs):
        raise InputError("--set and --input need a study or an FMU.")
    if plant is not None and is_fmu(plant):
        named = ("simulation.", f"{FMU_COMPONENT}.")  # Messages name its variables in the second way.
        settings = [text if text.startswith(named) else f"{FMU_COMPONENT}.{text}" for text in settings or ()]
        inputs = [f"{FMU_COMPONENT}.{text}" for text in inputs or ()]
    if plant is not None:
        source = study_of_fmu(plant) if is_fmu(plant) else plant
        study = options.load_study(source, settings, inputs, compiler, libraries, timeout, front_end)
    if out is None and (study or recordings):
        name = study.name if study else (recordings or [])[0].absolute().stem
        out = Path("results", name, nordic_rules().service(service).name)
    check = prequalify(
        study,
        out=out,
        service=service,
        capacity=capacity,
        frequency=frequency or (),
        power=power,
        baseline=baseline,
        soc=soc,
        variant=variant,
        nominal=nominal,
        recording=recordings or (),
        **reading,
    )
    if as_json:
        print_line(check.to_json())
    else:
        rows = [
            (
                str(item.number),
                item.description,
                number(round(item.value, 4)),
                item.limit,
                item.unit,
                _VERDICTS[item.passed],
            )
            for item in check.checks
        ]
        print_table(("No.", "Requirement", "Value", "Limit", "Unit", "Verdict"), rows)
        print_line(f"\n{check.verdict} {DISCLAIMER}\nReport: {Path(out or '', REPORT)}")
    if not check.passed:
        raise typer.Exit(1)
