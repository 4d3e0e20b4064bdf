"""TDMS files of LabVIEW and other National Instruments software."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from nptdms import TdmsFile

from gridloop.recordings.table import Column, Table, check_size, choose_table


def _column(channel: Any) -> Column:
    values = channel[:]
    if values.dtype.kind in "fiub":
        return Column(channel.name, values.astype(np.float64), channel.properties.get("unit_string") or None)
    return Column(channel.name, pa.array(values if values.dtype.kind == "M" else values.astype(str)))


def _tables(file: Any) -> dict[str, list[Any]]:
    """Channels that share a group and a time base. A group with several time bases gives a table for each."""
    tables = {}
    for group in file.groups():
        bases = defaultdict(list)
        for channel in filter(len, group.channels()):
            bases[len(channel), channel.properties.get("wf_increment")].append(channel)
        for channels in bases.values():
            tables[group.name if len(bases) == 1 else f"{group.name}/{channels[0].name}"] = channels
    return tables


def read_tdms(path: Path, wanted: str | None) -> Table:
    """The channels of one group, scaled, on their waveform's time base unless one of them is the time."""
    with path.open("rb") as stream, TdmsFile.open(stream) as file:
        tables = _tables(file)
        channels = tables[choose_table(str(path), list(tables), wanted, "group")]
        check_size(str(path), len(channels[0]), len(channels))
        columns = [_column(channel) for channel in channels]
        cut = file.file_status.incomplete_final_segment
    notices = [f"{path}: ends in the middle of a segment; the samples before that were read."] if cut else []
    timing = channels[0].properties
    if "wf_increment" not in timing or any(
        column.header.lower() in ("time", "timestamp") for column in columns
    ):
        return Table(str(path), "TDMS", columns, notices)
    step = float(f"{timing['wf_increment']:.15g}")
    seconds = timing.get("wf_start_offset", 0.0) + np.round(np.arange(len(channels[0])) * step, 12)
    start = pd.Timestamp(
        timing.get("wf_start_time", "1904"), tz="UTC"
    )  # LabVIEW's epoch stands for "unknown"
    return Table(
        str(path), "TDMS", columns, notices, seconds=seconds, start=start if start.year > 1904 else None
    )
