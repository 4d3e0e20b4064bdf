"""`gridloop verify`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from gridloop.cli import options
from gridloop.cli.terminal import print_error, print_line, print_table, progress_bar


def command(
    models: Annotated[
        list[str],
        typer.Argument(metavar="MODEL|PACKAGE...", help="Full names. A package stands for its examples."),
    ],
    source: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The file or package folder of your own models.")
    ] = None,
    libraries: options.LibraryOption = None,
    front_end: options.FrontEndOption = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Where results go; by default results/NAME/verify."),
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="For each of omc's simulation, the export and the FMU's run."),
    ] = 300.0,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", metavar="N", help="Processes; by default one for each core.")
    ] = None,
) -> None:
    """Hold the FMU of a model, or of each example in a package, against OpenModelica's simulation."""
    from gridloop.documents.wording import counted, number
    from gridloop.output import RECORDS, REPORT
    from gridloop.verification import verify
    from gridloop.verification.outcome import percent, tally

    folder = out or Path("results", models[0], "verify")
    try:
        with progress_bar() as progress:
            table = verify(
                models,
                source=source,
                libraries=libraries or (),
                front_end=front_end.value if front_end else "auto",
                out=folder,
                timeout=timeout,
                jobs=jobs,
                progress=progress,
            )
    except KeyboardInterrupt:
        print_error("interrupted. The finished models are kept, and the same command goes on from there.")
        raise
    rows = table.reset_index().to_dict("records")
    print_line()
    print_table(
        ["Model", "Verdict", "Worst signal", "Error", "At (s)"],
        (
            [
                one["model"],
                one["verdict"],
                one["signal"],
                percent(one["error"]),
                "" if math.isnan(one["time"]) else number(one["time"]),
            ]
            for one in rows
        ),
    )
    print_line()
    for one in rows:
        if one["cause"]:
            print_line(f"{one['model']}, {one['verdict']}: {one['cause']}")
    print_line(f"{counted(len(rows), 'model')}: {tally(list(table['verdict']))}.")
    print_line(f"Table: {folder / RECORDS['verification']}\nReport: {folder / REPORT}")
    if (table["verdict"] == "differs").any():
        raise typer.Exit(1)
