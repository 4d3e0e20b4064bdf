"""Measurement files to tables."""

import logging
from os import PathLike
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from gridloop.documents.frames import Frame, source_of
from gridloop.errors import InputError
from gridloop.recordings.assembly import assemble
from gridloop.recordings.formats.detection import read_table
from gridloop.recordings.options import ReadOptions
from gridloop.recordings.plain_csv import write_csv
from gridloop.recordings.signal import Signal, pick_signal
from gridloop.recordings.units import convert_units

__all__ = [
    "ReadOptions",
    "Signal",
    "convert_recording",
    "convert_units",
    "pick_signal",
    "read_quietly",
    "read_recording",
    "read_signal",
]


def read_quietly(
    path: str | PathLike[str] | pd.DataFrame | Frame, **options: Unpack[ReadOptions]
) -> pd.DataFrame:
    """`read_recording` for a caller that shows only the notices of the columns it uses."""
    return assemble(read_table(source_of(path, "recording"), options), options)


def read_recording(path: str | PathLike[str] | pd.DataFrame, **options: Unpack[ReadOptions]) -> pd.DataFrame:
    """A measurement file as a table whose first column, `time`, is in seconds from its earliest row.

    Reads delimited text, Excel, Parquet, MAT, Modelica table text, COMTRADE and TDMS. Numbers are floats,
    with NaN where the file has no reading; nothing is filled in.

    Parameters
    ----------
    path
        The file, whose content tells its format; or a DataFrame.
    **options
        What the file itself leaves open: `time`, `time_unit`, `step`, `date_order`, `timezone`, `separator`,
        `decimal`, `encoding`, `table` and `missing`. `ReadOptions` describes them.

    Returns
    -------
    pandas.DataFrame
        Its `attrs` hold `units` (by column), `start` (the ISO stamp of time 0, or None), `origin` (the
        file's own time at time 0, in seconds, where it has no stamps), `format`, and `notices` of gaps,
        dropouts and dropped rows, which are also logged as warnings.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in several ways and no option says which.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text("t [ms];f [Hz]\\n0;50,01\\n20;49,98\\n40;49,95\\n")
    >>> recording = gridloop.read_recording("log.csv")
    >>> recording
       time      f
    0  0.00  50.01
    1  0.02  49.98
    2  0.04  49.95
    >>> recording.attrs["units"]["f"]
    'Hz'
    """
    recording = read_quietly(path, **options)
    # By these, a column that comes back converted, but with its old unit, is noticed.
    recording.attrs["peaks"] = {
        name: float(np.nan_to_num(recording[name].abs().max()))
        for name in recording.attrs["units"]
        if name != "time"
    }
    for notice in recording.attrs["notices"]:
        logging.getLogger("gridloop").warning(notice)
    return recording


def read_signal(
    path: str | PathLike[str], column: str | None = None, **options: Unpack[ReadOptions]
) -> Signal:
    """One column of a measurement file. Its notices are the caller's to show."""
    return pick_signal(read_quietly(path, **options), column)


def convert_recording(
    path: str | PathLike[str] | pd.DataFrame, output: str | PathLike[str], **options: Unpack[ReadOptions]
) -> pd.DataFrame:
    """Write a measurement file as plain CSV with `time` in seconds first.

    Parameters
    ----------
    path
        The measurement file, or a DataFrame.
    output
        The file to write, whose name ends in ``.csv``.
    **options
        As for `read_recording`.

    Returns
    -------
    pandas.DataFrame
        The table that was written, as `read_recording` gives it.

    Raises
    ------
    InputError
        If the file cannot be read, or `output` is no CSV file or the recording itself.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("log.txt").write_text("t [ms];f [Hz]\\n0;50,01\\n20;49,98\\n40;49,95\\n")
    >>> _ = gridloop.convert_recording("log.txt", "plain.csv")
    >>> print(Path("plain.csv").read_text())
    time,f [Hz]
    0.0,50.01
    0.02,49.98
    0.04,49.95
    """
    target = Path(output)
    if target.suffix.lower() != ".csv":
        raise InputError(f"{target}: the output is CSV, so its name must end in .csv.")
    recording = read_recording(path, **options)
    if isinstance(path, str | PathLike) and target.exists() and target.samefile(path):
        raise InputError(
            f"{target}: is the recording itself. Choose another name, so that the original is kept."
        )
    write_csv(recording, target)
    return recording
