"""Test logs: reading measured ones, and writing simulated ones in the system operators' layout."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from gridloop.documents.frames import Frame, Source, source_of
from gridloop.errors import InputError
from gridloop.gridcode.nordic.rules import Array
from gridloop.recordings import ReadOptions, Signal, convert_units, pick_signal, read_quietly
from gridloop.recordings.signal import find_name

POWER, FREQUENCY, BASELINE = "InsAcPow", "ApplFreqSig", "CalcBaseline"
LONGEST_LOG = 2 * 86400.0
LONGEST_GAP = 2.0


@dataclass(frozen=True, eq=False)
class Log:
    """Evenly spaced samples of a test. `power` and `baseline` are in `unit`; a gap in the data is NaN."""

    name: str
    time: Array
    frequency: Array
    power: Array
    unit: str
    baseline: Array | None = None
    soc: Array | None = None
    notices: tuple[str, ...] = ()

    @property
    def response(self) -> Array:
        """The power, less its baseline if it has one."""
        return self.power if self.baseline is None else self.power - self.baseline

    def between(self, start: float, end: float) -> slice:
        """The samples from `start` up to, but without, `end`."""
        first, last = np.searchsorted(self.time, [start - 1e-6, end - 1e-6])
        return slice(int(first), int(last))


def log_files(recordings: Iterable[str | PathLike[str] | pd.DataFrame]) -> list[Source]:
    """The given files, with each folder replaced by the CSV files in it."""
    files: list[Source] = []
    for path in (source_of(one, "recording") for one in recordings):
        if isinstance(path, Frame):
            files.append(path)
            continue
        inside = sorted(file for file in path.glob("[!.]*") if file.suffix.lower() == ".csv")
        if path.is_dir() and not inside:
            raise InputError(f"{path}: this folder holds no .csv file. Name the test logs themselves.")
        files += inside or [path]
    return list(dict.fromkeys(files))


def read_log(
    path: Source,
    log_step: float,
    frequency: str | None = None,
    power: str | None = None,
    baseline: str | None = None,
    **options: Unpack[ReadOptions],
) -> Log:
    """A measured log, every `log_step` seconds. The columns are by default those of the system operators."""
    table = read_quietly(path, **options)
    if baseline is None and any(table[name].count() for name in find_name(BASELINE, map(str, table.columns))):
        baseline = BASELINE
    applied, measured = pick_signal(table, frequency or FREQUENCY), pick_signal(table, power or POWER)
    base = pick_signal(table, baseline) if baseline else None
    signals = [signal for signal in (applied, measured, base) if signal]
    start, end = applied.time[0], applied.time[-1]
    if end - start > LONGEST_LOG:
        raise InputError(
            f"{path}: spans {(end - start) / 3600:.0f} h; a test log may span {LONGEST_LOG / 3600:.0f} h."
        )
    time, unit = start + log_step * np.arange(round((end - start) / log_step) + 1), measured.unit or "MW"

    def sampled(signal: Signal, wanted: str) -> Array:
        try:
            values = convert_units(signal.values, signal.unit or wanted, wanted)
        except InputError as error:
            raise InputError(f'{path}: column "{signal.name}": {error}.') from error
        return np.asarray(np.interp(time, signal.time, values))

    notices = [notice for signal in signals for notice in signal.notices]
    spacing = float(np.median(np.diff(measured.time))) if len(measured.time) > 1 else 0.0
    if spacing > 2.01 * log_step:
        notices.append(
            f"{path}: has a row every {spacing:g} s, not the {log_step:g} s that the tests ask for."
        )
    in_gap = _in_gap(time, applied) | _in_gap(time, measured)
    if in_gap.any():
        notices.append(
            f"{path}: no test may span its gaps of over {LONGEST_GAP:g} s, the first "
            f"at {time[in_gap][0]:g} s."
        )
    hertz = np.where(in_gap, np.nan, sampled(applied, "Hz"))
    levels = sampled(base, unit) if base else None
    return Log(
        path.name, time, hertz, sampled(measured, unit), unit, levels, None, tuple(dict.fromkeys(notices))
    )


def _in_gap(time: Array, signal: Signal) -> np.typing.NDArray[np.bool_]:
    edges = np.concatenate([[time[0] - 1], signal.time, [time[-1] + 1]])
    return np.asarray(np.diff(edges)[np.searchsorted(signal.time, time)] > LONGEST_GAP)


def operator_table(log: Log) -> pd.DataFrame:
    """A simulated log with the system operators' columns. Its clock starts at midnight on 1 January 2000."""
    try:
        to_megawatts = float(convert_units(np.ones(1), log.unit or "MW", "MW")[0])
    except InputError:
        to_megawatts = 1.0  # A power in per unit has no value in MW.
    stamps = np.datetime64("2000-01-01") + np.round(log.time * 1000).astype("timedelta64[ms]")
    columns = {
        "DateTime": [text.replace("-", "").replace(":", "") for text in np.datetime_as_string(stamps)],
        POWER: log.power * to_megawatts,
        "GridFreq": log.frequency,
        FREQUENCY: log.frequency,
        BASELINE: np.nan if log.baseline is None else log.baseline * to_megawatts,
        "SOC": np.nan if log.soc is None else log.soc,
    }
    return pd.DataFrame(columns)


def write_log(log: Log, path: Path) -> None:
    """Write a simulated log as the system operators want it."""
    operator_table(log).to_csv(
        path, index=False, lineterminator="\r\n", float_format="%.8g", encoding="utf-8"
    )
