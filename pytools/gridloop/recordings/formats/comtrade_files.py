"""COMTRADE records of relays and fault recorders."""

from pathlib import Path

import comtrade
import numpy as np
import pandas as pd

from gridloop.errors import InputError
from gridloop.recordings.formats.delimited import to_utf8
from gridloop.recordings.table import MAX_BYTES, Column, Table, check_size, count


def companion(path: Path, suffix: str) -> Path | None:
    """The file beside this one that has its name and the suffix, in either letter case."""
    return next((other for s in (suffix, suffix.upper()) if (other := path.with_suffix(s)).is_file()), None)


def _configuration(path: Path, text: str) -> comtrade.Cfg:
    configuration = comtrade.Cfg(ignore_warnings=True)
    counts = text.split("\n", 2)[1].split(",")
    check_size(str(path), 1, max(int(number.strip(" AaDd")) for number in counts[:3]))
    configuration.read(text)
    check_size(str(path), configuration.sample_rates[-1][1], configuration.channels_count)
    return configuration


def _load(path: Path, encoding: str | None) -> tuple[comtrade.Comtrade, list[str]]:
    record = comtrade.Comtrade(use_numpy_arrays=True, use_double_precision=True, ignore_warnings=True)
    if path.suffix.lower() == ".cff":
        section = path.read_bytes().split(b"--- file type")[1].partition(b"\n")[2]
        _configuration(path, to_utf8(str(path), section, encoding)[0].decode())
        return record.load(str(path)), []
    content, notices = to_utf8(str(path), path.read_bytes(), encoding)
    if (samples := companion(path, ".dat")) is None:
        raise InputError(
            f"{path}: its samples belong in {path.with_suffix('.dat').name}, which is not beside it."
        )
    if samples.stat().st_size > MAX_BYTES:
        raise InputError(f"{samples}: is larger than the limit of {MAX_BYTES // 10**6} MB.")
    data = samples.read_bytes()
    in_text = _configuration(path, content.decode()).ft.upper() == "ASCII"
    record.read(content.decode(), to_utf8(str(samples), data, encoding)[0].decode() if in_text else data)
    return record, notices


def read_comtrade(path: Path, encoding: str | None) -> Table:
    """Analog channels, scaled as the file says and in its units, then status channels as 0 and 1."""
    record, notices = _load(path, encoding)
    time = np.asarray(record.time, np.float64)
    # The library fills samples that a short file lacks with zeros.
    length = int(np.flatnonzero(time)[-1]) + 1 if time.any() else min(len(time), 1)
    if length < len(time):
        notices.append(f"{path}: announces {count(len(time), 'sample')} but holds only {length:,}.")
    columns = [
        Column(channel.name, np.asarray(values, np.float64)[:length], channel.uu.strip() or None)
        for channel, values in zip(record.cfg.analog_channels, record.analog, strict=True)
    ] + [
        Column(name, np.asarray(values, np.float64)[:length])
        for name, values in zip(record.status_channel_ids, record.status, strict=True)
    ]
    if secondary := sum(channel.pors.strip().lower() == "s" for channel in record.cfg.analog_channels):
        notices.append(
            f"{path}: the values of {count(secondary, 'analog channel')} are on the secondary side of the "
            "instrument transformers, as recorded."
        )
    start = pd.Timestamp(record.start_timestamp) if record.start_timestamp.year > 1900 else None
    return Table(
        str(path), f"COMTRADE {record.rev_year}", columns, notices, seconds=time[:length], start=start
    )
