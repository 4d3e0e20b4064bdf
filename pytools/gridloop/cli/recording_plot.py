"""What `gridloop inspect --plot` writes and opens."""

import os
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from gridloop.cli.terminal import print_line
from gridloop.pages import page
from gridloop.recordings.figure import MOST_COLUMNS, drawable, recording_chart


def plot_recording(recording: pd.DataFrame, file: Path, columns: Sequence[str], out: Path | None) -> None:
    """Write `out`, or else a page in the current folder, which is opened if a person is at a display."""
    chart, count = recording_chart(recording, columns), len(drawable(recording))
    path, notes = out or Path(f"{file.absolute().stem}-plot.html"), []
    if not columns and count > MOST_COLUMNS:
        notes.append(f"The first {MOST_COLUMNS} of {count:,} columns are drawn; --column chooses others.")
    if path.suffix.lower() == ".html":
        sections = [page.Section("Signals", [page.notices([*notes, *recording.attrs["notices"]]), chart])]
        page.write_page(path, file.name, sections, kind="Recording")
    else:
        chart.plot().save(path, width="page")
    for line in ("", *notes, f"Plot: {path}"):
        print_line(line)
    # Without a display, `webbrowser` would start a text browser in this terminal.
    has_display = sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if not out and has_display and sys.stdout.isatty():
        webbrowser.open(path.absolute().as_uri())
