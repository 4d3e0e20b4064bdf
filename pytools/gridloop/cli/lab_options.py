"""The options that `compare` and `calibrate` share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridloop.cli.options import assignment
from gridloop.errors import InputError

MapOption = Annotated[
    list[str] | None,
    typer.Option(
        "--map", metavar="C.SIGNAL=COLUMN", help="A recorded input to drive, or an output to compare."
    ),
]
UnitOption = Annotated[
    list[str] | None,
    typer.Option("--unit", metavar="C.SIGNAL=UNIT", help="The unit of that signal's column."),
]
BaselineOption = Annotated[
    list[str] | None,
    typer.Option(
        "--baseline",
        metavar="[C.SIGNAL=]FROM:TO",
        help="Remove each side's mean over this window, or with C.SIGNAL=VALUE a number from that column.",
    ),
]
ToleranceOption = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance",
        metavar="[C.SIGNAL=]VALUE[%]",
        help="Of the tube, in the signal's unit or of its range; 5% if not given.",
    ),
]
TimeToleranceOption = Annotated[
    float | None,
    typer.Option("--time-tolerance", metavar="SECONDS", help="Of the tube; one sample if not given."),
]
WindowOption = Annotated[
    str | None,
    typer.Option("--window", metavar="FROM:TO", help="Compare only these seconds of the recording."),
]
OffsetOption = Annotated[
    str | None,
    typer.Option("--offset", metavar="SECONDS|auto", help="How much later events come in the recording."),
]
MaxOffsetOption = Annotated[
    float | None, typer.Option("--max-offset", metavar="SECONDS", help="How far to search for the offset.")
]
VariantOption = Annotated[
    str | None, typer.Option("--variant", metavar="NAME", help="The variant to use; by default the first.")
]
OutOption = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="DIR", help="Where results go; by default results/STUDY/COMMAND."),
]


def interval(option: str, text: str | None) -> list[float] | None:
    """The two numbers of `FROM:TO`; one that is left out is infinite."""
    if text is None:
        return None
    try:
        low, high = text.split(":")
        return [float(low or "-inf"), float(high or "inf")]
    except ValueError:
        raise InputError(
            f'{option}: write two numbers with a colon between, such as 0.5:20, not "{text}".'
        ) from None


def compare_options(
    maps: MapOption = None,
    units: UnitOption = None,
    baseline: BaselineOption = None,
    window: WindowOption = None,
    offset: OffsetOption = None,
    max_offset: MaxOffsetOption = None,
    tolerance: ToleranceOption = None,
    time_tolerance: TimeToleranceOption = None,
) -> dict[str, Any]:
    """These options as keys of `[compare]`."""
    from gridloop.documents.document import parse_value

    pairs = (assignment("--map", text, "component.signal=COLUMN") for text in maps or ())
    entries: dict[str, dict[str, Any]] = {signal: {"column": column} for signal, column in pairs}
    keys: dict[str, Any] = {
        "map": entries,
        "window": interval("--window", window),
        "offset": offset and parse_value(offset, "--offset"),
        "max_offset": max_offset,
        "time_tolerance": time_tolerance,
    }
    for text in units or ():
        signal, unit = assignment("--unit", text, "component.signal=UNIT")
        entries.setdefault(signal, {})["unit"] = unit
    for key, texts in (("baseline", baseline), ("tolerance", tolerance)):
        for text in texts or ():
            signal, _, written = text.rpartition("=")
            is_window = key == "baseline" and (":" in written or not signal)
            value = interval(f"--{key}", written) if is_window else parse_value(written, f"--{key}")
            (entries.setdefault(signal, {}) if signal else keys)[key] = value
    return keys
