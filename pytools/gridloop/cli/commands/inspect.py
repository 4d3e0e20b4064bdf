"""`gridloop inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridloop.cli.option_groups import with_options
from gridloop.cli.recording_options import reader_options
from gridloop.errors import InputError


@with_options(reading=reader_options)
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An FMU, or a recording in any format.")],
    everything: Annotated[bool, typer.Option("--all", help="Also list an FMU's internal variables.")] = False,
    plot: Annotated[
        bool, typer.Option("--plot", help="Draw a recording, in a page that opens offline.")
    ] = False,
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="NAME", help="Draw only this column; may be repeated."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="X.png", help="Draw to this .png, .svg, .pdf or .html."),
    ] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Show what an FMU or a recording holds."""
    from gridloop.cli.contents import print_fmu, print_recording

    plot = plot or bool(columns or out)
    if out and out.suffix.lower() not in (".png", ".svg", ".pdf", ".html"):
        raise InputError(f"{out}: a plot's file must end in .png, .svg, .pdf or .html.")
    if plot and file.suffix.lower() == ".fmu":
        raise InputError(
            f"{file}: only a recording can be plotted. Run an FMU in a study to see its signals."
        )
    if file.suffix.lower() == ".mo":
        raise InputError(f"{file}: this is Modelica. `gridloop export` makes an FMU of it to inspect.")
    if file.suffix.lower() == ".fmu":
        from gridloop.cosim import describe

        print_fmu(describe(file), everything)
    else:
        from gridloop.recordings import read_recording

        print_recording(recording := read_recording(file, **reading))
        if plot:
            from gridloop.cli.recording_plot import plot_recording

            plot_recording(recording, file, columns or (), out)
