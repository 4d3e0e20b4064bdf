"""Writing a recording as CSV that any tool reads."""

from pathlib import Path

import pandas as pd

from gridloop.output import replacing
from gridloop.recordings.headers import split_header
from gridloop.recordings.table import Column


def _as_text(cell: str) -> str:
    """Spreadsheets run a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_csv(recording: pd.DataFrame, path: Path) -> None:
    """UTF-8 with commas and decimal points: `time` in seconds, then `name [unit]` for each column."""
    headers = ["time"]
    for name in recording.columns[1:]:
        unit = recording.attrs["units"].get(name)
        implied = unit is None or split_header(Column(name, None))[1] == unit
        headers.append(_as_text(name if implied else f"{name} [{unit}]"))
    plain = recording.copy(deep=False)
    for name in recording.select_dtypes(exclude="number").columns:
        plain[name] = recording[name].map(_as_text, na_action="ignore")
    with replacing(path) as draft:
        plain.to_csv(draft, header=headers, index=False, encoding="utf-8", lineterminator="\n")
