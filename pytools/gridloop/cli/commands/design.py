"""`gridloop design`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridloop.cli.options import assignments
from gridloop.cli.terminal import print_line, print_table


def command(
    specification: Annotated[
        str,
        typer.Argument(metavar="SPEC", help="A specification file, or a bundled one such as dvpp/testbed."),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Where it all goes; by default results/SPEC/design."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Set a constant, or a key such as devices.wind.p.tau."
        ),
    ] = None,
    into: Annotated[
        Path | None,
        typer.Option("--into", metavar="DIR", help="Also put the controllers into this Modelica package."),
    ] = None,
    fmi: Annotated[int, typer.Option(metavar="2|3", help="The version of the FMI standard.")] = 2,
    platform: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Such as x86_64-windows, or `all`; may be repeated."),
    ] = None,
) -> None:
    """Design and verify the controllers of a virtual power plant."""
    from gridloop.cli.results import print_result
    from gridloop.documents.wording import number
    from gridloop.synthesis.api import design

    options: dict[str, Any] = {
        "values": assignments(settings),
        "into": into,
        "fmi": fmi,
        "platform": platform,
    }
    made = design(specification, out or Path("results", Path(specification).stem, "design"), **options)
    print_table(("Device", "Participation factor"), made.record()["factors"].items())
    print_line()
    rows = [
        (
            member.name,
            one.method,
            member.class_of(one),
            *(_short(v) for v in (one.peak_error, one.step_error, one.margin)),
            _short(made.noise[one]["noise_gain"]),
        )
        for member in made.members
        for one in member.matchings
    ]
    print_table(("Device", "Method", "Class", "Peak error", "Step error", "Margin", "Noise gain"), rows)
    failed = [
        ("FAIL", subject, method, check.what, number(check.value), number(check.bound))
        for subject, method, check in made.checks
        if not check.passed
    ]
    print_line()
    if failed:
        print_table(("", "Subject", "Method", "Check", "Found", "Bound"), failed)
    else:
        print_line("Every check on the linear models holds.")
    if made.result:
        print_result(made.result)
    if made.scenarios:
        verdicts = made.scenarios.record.verdicts
        missed = [
            ("FAIL", one.variant, one.condition, number(one.values[one.metric]))
            for one in verdicts
            if not one.passed
        ]
        if missed:
            print_table(("", "Run", "Check", "Found"), missed)
        else:
            print_line("Every check of dispatch, saturation and losses holds.")
    print_line(f"Report: {made.report}")
    if not made.passed:
        raise typer.Exit(1)


def _short(value: float) -> str:
    return f"{value:.3g}" if value == value else "-"
