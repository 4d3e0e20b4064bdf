"""The outcomes of a sweep, gathered in plain arrays so that many runs need little memory."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gridloop.documents.wording import spelt
from gridloop.sweeps.job import Job
from gridloop.sweeps.outcome import FINISHED, STATUSES, Outcome
from gridloop.sweeps.points import Points

if TYPE_CHECKING:
    from gridloop.sweeps.runs import Runs


class RunTable:
    """Room for `size` points. Arrays have a row for each point and a column for each variant."""

    def __init__(self, job: Job, size: int) -> None:
        shape = size, len(job.variants)
        self.job, self.is_done = job, np.zeros(size, dtype=bool)
        self.metrics = {name: np.full(shape, math.nan) for name in job.units}
        self.tied: dict[str, NDArray[Any]] = {key: np.full(shape, math.nan) for key in job.ties}
        self.margin, self.passed = np.full(shape, math.nan), np.zeros(shape, dtype=bool)
        self.status = np.zeros(shape, dtype=np.int8)
        # Many runs have the same notice, so each text is kept once, with its number.
        self.message, self._texts = np.zeros(shape, dtype=np.int32), {"": 0}

    def add(self, outcome: Outcome) -> None:
        """Enter a point, unless it is there already."""
        if self.is_done[outcome.position]:
            return
        self.is_done[outcome.position] = True
        for variant, row in enumerate(outcome.rows):
            cell = outcome.position, variant
            self.status[cell], self.passed[cell], self.margin[cell] = (
                STATUSES.index(row.status),
                row.passed,
                row.margin,
            )
            self.message[cell] = self._texts.setdefault(row.message, len(self._texts))
            for name, value in row.metrics.items():
                self.metrics[name][cell] = value
            for key, value in row.tied.items():
                if isinstance(value, list | str) and self.tied[key].dtype == float:
                    self.tied[key] = self.tied[key].astype(object)
                self.tied[key][cell] = value

    def frame(self, points: Points, signals_file: Callable[[int], str]) -> "Runs":
        """A row for each run of these points: its values, its metrics and how it went."""
        import pyarrow as pa

        from gridloop.sweeps.runs import Runs

        size, variants = len(points), self.job.variants

        def texts(codes: NDArray[Any], choices: list[str]) -> Any:
            return pa.array(choices, pa.string()).take(codes).to_pandas()

        def sparse(entries: dict[int, str]) -> Any:
            codes = np.zeros(size * len(variants), dtype=np.int32)
            codes[list(entries)] = np.arange(1, len(entries) + 1)
            return texts(codes, ["", *entries.values()])

        columns: dict[str, Any] = {"run": np.arange(size * len(variants))}
        columns["variant"] = texts(columns["run"] % len(variants), list(variants))
        columns |= {
            key: np.repeat(values if key in points.labels else _storable(values), len(variants))
            for key, values in {**points.labels, **points.columns}.items()
        }
        columns |= {
            name: _storable(values[:size].ravel()) for name, values in (self.tied | self.metrics).items()
        }
        columns["status"] = texts(status := self.status[:size].ravel(), list(STATUSES))
        columns["message"] = texts(self.message[:size].ravel(), list(self._texts))
        columns["passed"] = self.passed[:size].ravel()
        if points.marks:
            runs = (
                (point * len(variants) + n, name)
                for point, name in points.marks.items()
                for n in range(len(variants))
            )
            columns["mark"] = sparse(dict(runs))
        if self.job.keep_signals:
            finished = np.flatnonzero(np.isin(status, [STATUSES.index(name) for name in FINISHED]))
            columns["signals"] = sparse({run: signals_file(run) for run in finished.tolist()})
        return Runs(columns, copy=False)


def _storable(values: NDArray[Any]) -> NDArray[Any]:
    """Numbers and Booleans as they are; anything else as the text that `--set` takes."""
    if values.dtype != object:
        return values
    if all(isinstance(value, bool) for value in values):
        return values.astype(bool)
    return np.array([spelt(value) for value in values], dtype=object)
