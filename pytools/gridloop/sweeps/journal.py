"""The finished points of a sweep, a line each, so that an interrupted sweep goes on where it stopped."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from gridloop.errors import InputError
from gridloop.output import ResultFolder, replacing
from gridloop.sweeps.outcome import TIMEOUT, Outcome, Row

FOLDER = "journal"


class Journal:
    """An open journal. Its name holds the job's fingerprint, so the runs of different jobs never mix."""

    def __init__(self, path: Path, file: IO[bytes], timeout: float | None) -> None:
        self._path, self._file, self._timeout = path, file, timeout

    def signals_file(self, run: int) -> str:
        """Where a run's signals are kept, from the sweep's folder."""
        return f"signals-{self._path.stem[:8]}/{run}.parquet"

    def earlier(self) -> Iterator[Outcome]:
        """What is finished. A point that timed out is not, if the timeout is now another."""
        with self._path.open("rb") as lines:
            for line in lines:
                try:
                    position, timeout, rows = json.loads(line)
                    outcome = Outcome(position, [Row(*row) for row in rows])
                except (ValueError, TypeError):
                    continue  # Torn by a kill or a power cut; that point runs again.
                if timeout == self._timeout or all(row.status != TIMEOUT for row in outcome.rows):
                    yield outcome

    def add(self, outcome: Outcome) -> None:
        """Note a point, after writing its signals. Once this returns, killing the process loses neither."""
        for run, row in enumerate(outcome.rows, outcome.position * len(outcome.rows)):
            if row.signals is not None:
                with replacing(self._path.parents[1] / self.signals_file(run)) as draft:
                    draft.write_bytes(row.signals)
        rows = [
            [row.status, row.message, row.metrics, row.tied, row.passed, row.margin] for row in outcome.rows
        ]
        try:
            self._file.write(
                json.dumps([outcome.position, self._timeout, rows], separators=(",", ":")).encode() + b"\n"
            )
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}.") from error


@contextmanager
def open_journal(folder: ResultFolder, fingerprint: str, timeout: float | None) -> Iterator[Journal]:
    """The journal of this job in `folder`, which no other sweep may use meanwhile."""
    name = f"{FOLDER}/{fingerprint}.jsonl"
    path = folder.path / name
    with folder.locked():
        if not path.exists() and any(path.parent.glob("*.jsonl")):
            logging.getLogger("gridloop").warning(
                "The study, a model, an input or the points have changed since the last sweep in %s, so this "
                "one starts afresh. The earlier runs stay in %s.",
                folder.path,
                path.parent,
            )
        with folder.appending(name) as file:
            if file.tell():
                file.write(b"\n")  # Ends a torn line.
            yield Journal(path, file, timeout)
