"""The finished points of a sweep, a line each, so that an interrupted sweep goes on where it stopped.

A line is JSON: the point's position, the timeout, a row for each variant, a checksum of the point's values,
one of each row's signals, and one of the line. Lines of format 1 end after the rows.
"""

import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from gridloop.errors import InputError
from gridloop.output import ResultFolder, write_entry
from gridloop.sweeps.fingerprint import Fingerprint
from gridloop.sweeps.job import Job, Point
from gridloop.sweeps.outcome import CRASHED, FINISHED, OK, STATUSES, TIMEOUT, Outcome, Row

FOLDER = "journal"

_PARQUET = b"PAR1"


@dataclass(frozen=True)
class Entry:
    """An `outcome` as a journal holds it. Format 1 has no `checksum` of the point's values."""

    outcome: Outcome
    checksum: int | None

    def is_of(self, point: Point) -> bool:
        """A search that is resumed may take another path, and so have other values at a position."""
        return self.checksum in (None, _checksum(point))


@dataclass(frozen=True)
class Journal:
    """The journal at `path`, as far as it suits a `job` of `size` points and this `timeout`.

    It is named `BUILD-INPUTS` for its fingerprint, or in format 1 for a hash that cannot be made again.
    `faults` counts the lines that the latest reading passed over, by cause.
    """

    path: Path
    job: Job
    size: int
    timeout: float | None
    faults: Counter[str] = field(default_factory=Counter)

    @property
    def is_format_1(self) -> bool:
        return bool(re.fullmatch("[0-9a-f]{32}", self.path.stem))

    def others(self) -> list["Journal"]:
        """Those in the same folder that hold anything, newest first."""
        found = {path: path.stat() for path in self.path.parent.glob("*.jsonl") if path.is_file()}
        paths = [path for path in found if path != self.path and found[path].st_size]
        paths.sort(key=lambda path: -found[path].st_mtime_ns)
        return [replace(self, path=path, faults=Counter()) for path in paths]

    def has_inputs_of(self, other: "Journal") -> bool:
        return self.path.stem.partition("-")[2] == other.path.stem.partition("-")[2]

    def signals_file(self, run: int) -> str:
        """Where a run's signals are kept, from the sweep's folder."""
        return f"signals-{self.path.stem[:8]}/{run}.parquet"

    def entries(self) -> Iterator[Entry]:
        """What is finished, with its signals. Not what crashed, nor what timed out under another timeout."""
        self.faults.clear()
        units = self.job.units.keys()
        with suppress(OSError), self.path.open("rb") as lines:
            for line in filter(None, map(bytes.strip, lines)):
                try:
                    position, timeout, fields, checksum, signals = self._parsed(line)
                    rows = [Row(*row) for row in fields]
                    if not self._suits(position, rows) or any(
                        r.metrics.keys() != units for r in _finished(rows)
                    ):
                        raise ValueError
                except (ValueError, TypeError, RecursionError):
                    self.faults["damaged"] += 1
                    continue
                statuses = {row.status for row in rows}
                if CRASHED in statuses or (TIMEOUT in statuses and timeout != self.timeout):
                    self.faults["crashed" if CRASHED in statuses else "timed out"] += 1
                elif self.job.keep_signals and not self._load_signals(Outcome(position, rows), signals):
                    self.faults["without its signals"] += 1
                else:
                    yield Entry(Outcome(position, rows), checksum)

    def line(self, outcome: Outcome, point: Point) -> bytes:
        rows = [
            [row.status, row.message, row.metrics, row.tied, row.passed, row.margin] for row in outcome.rows
        ]
        signals = [zlib.crc32(row.signals or b"") for row in outcome.rows]
        fields = [outcome.position, self.timeout, rows, _checksum(point), signals]
        return self._sealed(json.dumps(fields, separators=(",", ":")).encode()[:-1])

    def _sealed(self, text: bytes) -> bytes:
        """The checksum covers the journal's name too, so a line of another journal does not pass."""
        return b"%s,%d]" % (text, zlib.crc32(self.path.stem.encode(errors="replace") + text))

    def _parsed(self, line: bytes) -> list[Any]:
        if self.is_format_1:
            return [*json.loads(line), None, None]
        if line != self._sealed(line.rpartition(b",")[0]):
            raise ValueError
        return list(json.loads(line)[:-1])

    def _suits(self, position: object, rows: list[Row]) -> bool:
        """In format 1 only its shape shows that a line is damaged, or of another sweep."""
        return (
            type(position) is int
            and 0 <= position < self.size
            and len(rows) == len(self.job.variants)
            and all(
                row.status in STATUSES
                and [type(one) for one in (row.message, row.metrics, row.tied, row.passed, row.margin)]
                in ([str, dict, dict, bool, float], [str, dict, dict, bool, int])
                and all(type(value) in (int, float) for value in row.metrics.values())
                and row.tied.keys() <= self.job.ties.keys()
                and row.signals is None
                and (row.status in FINISHED or not row.metrics)
                and (row.status == OK or not row.passed)
                for row in rows
            )
        )

    def _load_signals(self, outcome: Outcome, checksums: list[int] | None) -> bool:
        """False if the signals of a finished run are missing or damaged."""
        for variant, row in enumerate(outcome.rows):
            if row.status not in FINISHED:
                continue
            name = self.signals_file(outcome.position * len(outcome.rows) + variant)
            try:
                row.signals = (self.path.parents[1] / name).read_bytes()
            except OSError:
                return False
            is_whole = row.signals.startswith(_PARQUET) and row.signals.endswith(_PARQUET)
            if not is_whole or (checksums and checksums[variant] != zlib.crc32(row.signals)):
                return False
        return True


@dataclass(frozen=True)
class JournalWriter:
    """Appends to a `journal`."""

    journal: Journal
    file: IO[bytes]

    def add(self, outcome: Outcome, point: Point) -> None:
        """Note a point, after writing its signals. Once this returns, killing the process loses neither."""
        journal = self.journal
        for run, row in enumerate(outcome.rows, outcome.position * len(outcome.rows)):
            if row.signals is not None:
                write_entry(journal.path.parents[1] / journal.signals_file(run), row.signals)
        try:
            self.file.write(journal.line(outcome, point) + b"\n")
        except OSError as error:
            raise InputError(f"{journal.path}: cannot be written: {error.strerror}.") from error


@contextmanager
def open_journal(
    folder: ResultFolder, fingerprint: Fingerprint, job: Job, size: int, timeout: float | None
) -> Iterator[JournalWriter]:
    """The journal of this job in `folder`, which no other sweep may use meanwhile."""
    name = f"{FOLDER}/{fingerprint.build[:8]}-{fingerprint.inputs}.jsonl"
    with folder.locked(), folder.appending(name) as file:
        if file.tell():
            file.write(b"\n")  # Ends a torn line.
        yield JournalWriter(Journal(folder.path / name, job, size, timeout), file)


def _finished(rows: list[Row]) -> Iterator[Row]:
    return (row for row in rows if row.status in FINISHED)


def _checksum(point: Point) -> int:
    return zlib.crc32(repr(point).encode())
