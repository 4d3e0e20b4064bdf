"""`gridloop realtime`."""

from pathlib import Path
from typing import Annotated

import typer

from gridloop.cli import options
from gridloop.cli.terminal import print_line, progress_bar


def command(
    study: options.StudyArgument,
    send: Annotated[
        list[str] | None,
        typer.Option(metavar="C.Y", help="A signal to send; repeat it in the packet's order."),
    ] = None,
    receive: Annotated[
        list[str] | None,
        typer.Option(metavar="C.U", help="An input to receive; repeat it in the packet's order."),
    ] = None,
    peer: Annotated[
        str | None, typer.Option(metavar="[HOST:]PORT", help="Where to send; by default on this machine.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="[HOST:]PORT", help="Where to receive; by default on loopback only.")
    ] = None,
    period: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The time between packets; by default the step.")
    ] = None,
    wait: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="How long to wait for the first packet; 0 starts at once."),
    ] = 30.0,
    max_silence: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Fail if no packet comes for this long.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="DIR", help="Where results go; by default results/STUDY/realtime."
        ),
    ] = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="The variant to run; by default the first.")
    ] = None,
    settings: options.SetOption = None,
    inputs: options.InputOption = None,
    timeout: options.TimeoutOption = None,
    compiler: options.CompilerOption = None,
    front_end: options.FrontEndOption = None,
    libraries: options.LibraryOption = None,
) -> None:
    """Pace a study by the wall clock and exchange signals over UDP."""
    from gridloop.cli.results import print_result
    from gridloop.study.real_time import realtime

    loaded = options.load_study(study, settings, inputs, compiler, libraries, timeout, front_end)
    folder = out or Path("results", loaded.name, "realtime")
    with progress_bar() as progress:
        paced = realtime(
            loaded,
            folder,
            send=send or (),
            receive=receive or (),
            peer=peer,
            listen=listen,
            period=period,
            wait=wait,
            max_silence=max_silence,
            variant=variant,
            progress=progress,
        )
    print_result(paced.result)
    timing, packets = paced.timing, paced.timing.packets
    print_line(
        f"{len(timing.jitter)} cycles of {1e3 * timing.period:g} ms, {timing.overruns} overruns, "
        f"jitter at most {1e3 * timing.jitter.max(initial=0):.2g} ms."
    )
    if send or receive:
        print_line(
            f"Packets: {packets.sent} sent, {packets.received} received, {packets.missing} missing, "
            f"{packets.late} late, {packets.malformed} malformed."
        )
    print_line(f"Report: {folder / 'report.html'}")
    if not paced.result.passed:
        raise typer.Exit(1)
