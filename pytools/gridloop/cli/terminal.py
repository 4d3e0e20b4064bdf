"""What commands show: results on standard output; progress, notices and errors on standard error."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

import typer

from gridloop.progress import Pace, Progress

_COLOURS = {"pass": "green", "FAIL": "red"}
_SECONDS_BETWEEN_LINES = 10


def _write(stream: TextIO, text: str) -> None:
    """Units such as °C must not end a command on a console with a legacy code page."""
    encoding = stream.encoding or "utf-8"
    typer.echo(text.encode(encoding, "replace").decode(encoding), file=stream)


def print_line(text: str = "") -> None:
    """A line of the command's result."""
    _write(sys.stdout, text)


def print_error(message: str) -> None:
    """Why the command stopped."""
    _write(sys.stderr, f"{typer.style('error:', fg='red', bold=True)} {message}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns that are never wrapped or cut. A cell that reads "pass" or "FAIL" is coloured."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = [
            typer.style(cell, fg=_COLOURS.get(cell), bold=line is header) + " " * (width - len(cell))
            for cell, width in zip(line, widths, strict=True)
            if width
        ]
        print_line("  ".join(cells).rstrip())


class _LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        is_notice = record.levelno >= logging.WARNING
        _write(sys.stderr, (typer.style("notice: ", fg="yellow") if is_notice else "") + record.getMessage())


@contextmanager
def showing_log() -> Iterator[None]:
    """Show the progress lines and notices of the `gridloop` logger."""
    logger, handler = logging.getLogger("gridloop"), _LogLines()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Gives `progress(label, fraction done)`: a bar with the time left, or in a log a line now and then."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeRemainingColumn
    from rich.progress import Progress as Bar

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    bar = Bar(*columns, TimeRemainingColumn(), console=Console(stderr=True), transient=True)

    def show(label: str, fraction: float) -> None:
        if not bar.tasks:
            bar.update(bar.add_task(label, total=1), completed=fraction)
            bar.start()
        if fraction < bar.tasks[0].completed:
            bar.reset(bar.task_ids[0])
        bar.update(bar.task_ids[0], description=label, completed=fraction)

    try:
        yield show
    finally:
        bar.stop()


def _progress_lines() -> Progress:
    pace, shown = Pace(), 0.0

    def show(label: str, fraction: float) -> None:
        nonlocal shown
        now = time.monotonic()
        left = pace.left(fraction, now)
        if left is None:
            shown = now
        elif now - shown >= _SECONDS_BETWEEN_LINES:
            shown = now
            _write(sys.stderr, f"{label}: {fraction:.0%}, {left} left")

    return show
