"""Taking over the runs in a journal that another build of gridloop wrote, if some of them still hold."""

import io
import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from gridloop.documents.wording import counted
from gridloop.errors import InputError
from gridloop.sweeps.job import Job, Point
from gridloop.sweeps.journal import FOLDER, Entry, Journal, JournalWriter
from gridloop.sweeps.outcome import OK, Outcome, Row, judge_point
from gridloop.sweeps.points import Points
from gridloop.sweeps.run_table import RunTable

TAKEN_OVER = f"taken over from an earlier build after a spot check. To make every run anew, delete {FOLDER}/."
TOLERANCE = 1e-6

_MOST_JOURNALS, _MOST_EXTREMES, _FEWEST_SPREAD, _MOST_SPREAD = 3, 16, 3, 12

_log = logging.getLogger("gridloop")


@dataclass(frozen=True)
class SpotCheck:
    """Fills the journal of a `writer` from an earlier one in its folder.

    `points_of` tells to which points a journal's entries would belong, and `run` makes and journals some.
    The `listed` keys have values that were given one by one.
    """

    writer: JournalWriter
    points_of: Callable[[Iterable[Entry]], Points]
    run: Callable[[Sequence[tuple[int, Point]]], Iterable[Outcome]]
    listed: Collection[str]

    def take_over(self) -> None:
        """Do so, or say why not."""
        own = self.writer.journal
        others, is_new = own.others(), not own.path.stat().st_size
        likely = [
            other
            for other in others
            if own.has_inputs_of(other) or (other.is_format_1 and not _mark(other).exists())
        ]
        if likely and any(TAKEN_OVER in entry.outcome.rows[0].message for entry in own.entries()):
            return
        objections = []
        for other in [other for other in likely if any(other.entries())][:_MOST_JOURNALS]:
            if not (objection := self._take_from(other)):
                return
            objections.append(objection)
        if is_new and others:
            _log.warning(
                "%s, so this sweep starts afresh. The earlier runs stay in %s.",
                next(iter(objections), "The study, a model, an input or the points have changed"),
                own.path.parent,
            )

    def _take_from(self, other: Journal) -> str:
        """What speaks against it, if anything."""
        points, stored = self.points_of(other.entries()), RunTable(other.job, other.size)
        for outcome in _outcomes(other, points):
            stored.add(outcome)
        chosen = _chosen(stored, points, self.listed if other.is_format_1 else ())
        fresh = {one.position: one for one in _outcomes(self.writer.journal, points, chosen)}
        fresh |= {one.position: one for one in self.run([(n, points[n]) for n in chosen if n not in fresh])}
        sizes = {name: _usual_size(values) for name, values in stored.metrics.items()}
        for outcome in _outcomes(other, points, chosen):
            for variant, (old, new) in enumerate(
                zip(outcome.rows, fresh[outcome.position].rows, strict=True)
            ):
                if other.job.trials and old.passed != new.passed:
                    return f"Point {outcome.position} is judged otherwise than in an earlier journal"
                if difference := _difference(old, new, sizes):
                    return (
                        f"Run {outcome.position * len(outcome.rows) + variant} {difference} in an earlier "
                        "journal: the study or its points have changed, or that result has been corrected"
                    )
        made = {outcome.position for outcome in _outcomes(self.writer.journal, points)} | fresh.keys()
        count = 0
        for outcome in _outcomes(other, points):
            if outcome.position not in made:
                with suppress(InputError):  # Its values are refused now, as its own run will say.
                    point = points[outcome.position]
                    self.writer.add(_carried(outcome, point, other.job), point)
                    count += 1
        if other.is_format_1:
            with suppress(OSError):
                _mark(other).touch()
        if count:
            _log.warning(
                "Another build of gridloop began this sweep. A spot check of %s agrees, so %s taken over.",
                counted(len(chosen), "point"),
                f"{count:,} more {'is' if count == 1 else 'are'}",
            )
        elif other.is_format_1 and self.listed:
            _log.warning("The earlier journal does not say what its listed values were, so each ran again.")
        return ""


def _mark(journal: Journal) -> Path:
    """A file that says that a journal of format 1 has found its sweep, so that no other takes it."""
    return journal.path.with_suffix(".continued")


def _outcomes(journal: Journal, points: Points, only: Collection[int] | None = None) -> Iterator[Outcome]:
    """Those that belong to these points, each once."""
    wanted = np.full(len(points), only is None)
    wanted[list(only or ())] = True
    for entry in journal.entries():
        if (n := entry.outcome.position) < len(wanted) and wanted[n] and entry.is_of(points[n]):
            wanted[n] = False
            yield entry.outcome


def _chosen(stored: RunTable, points: Points, listed: Collection[str]) -> list[int]:
    """The points at which a change is likeliest to show: extremes, each kind of outcome, and an even spread.

    Format 1 does not say what its points were. A changed range shows at its ends, but a changed value of a
    list only in a run that has it.
    """
    done = np.flatnonzero(stored.is_done)
    if not len(done):
        return []
    spread = int(np.clip(len(done) // 20, _FEWEST_SPREAD, _MOST_SPREAD))
    rows = np.linspace(0, len(done) - 1, spread).astype(int).tolist()
    extremes = [
        int(find(column))
        for values in stored.metrics.values()
        for column in values[done].T
        for find in ((np.nanargmin, np.nanargmax, np.argmax) if np.isfinite(column).any() else ())
    ]  # The last finds a NaN, if there is one.
    rows += list(dict.fromkeys(extremes))[:_MOST_EXTREMES]
    kinds = np.hstack([stored.status[done], stored.passed[done]])
    rows += np.unique(kinds, axis=0, return_index=True)[1].tolist()
    rows += np.flatnonzero(np.isin(done, list(points.marks))).tolist()
    for key, column in points.columns.items():
        values = column[done] if column.dtype == float else np.array([repr(one) for one in column[done]])
        levels, firsts = np.unique(values, return_index=True)
        wanted = slice(None) if key in listed else [0, -1]
        rows += firsts[wanted][~np.isin(levels[wanted], values[rows])].tolist()
    return sorted(set(done[rows].tolist()))


def _usual_size(values: ArrayLike) -> float:
    sizes = np.abs(values)
    return float(np.median(sizes[np.isfinite(sizes)])) if np.isfinite(sizes).any() else 0.0


def _agree(old: ArrayLike, new: ArrayLike, size: float) -> bool:
    return bool(np.allclose(old, new, TOLERANCE, TOLERANCE * size + 1e-12, equal_nan=True))


def _difference(old: Row, new: Row, sizes: dict[str, float]) -> str:
    if old.status != new.status:
        return f'now has the status "{new.status}", but had "{old.status}"'
    for name, value in old.metrics.items():
        if not _agree(value, new.metrics[name], sizes[name]):
            return f"now gives {name} = {new.metrics[name]:.9g}, but gave {value:.9g}"
    if old.signals and new.signals and old.signals != new.signals:
        import pandas as pd

        try:
            was, now = (
                pd.read_parquet(io.BytesIO(one)).select_dtypes("number") for one in (old.signals, new.signals)
            )
        except (OSError, ValueError):
            return "has signals that cannot be read"
        is_alike = was.shape == now.shape and set(was) == set(now)
        if not is_alike or not all(_agree(was[name], now[name], was[name].abs().max()) for name in was):
            return "now has other signals than"
    return ""


def _carried(outcome: Outcome, point: Point, job: Job) -> Outcome:
    """With a notice of its origin, and judged by today's expectations. A design keeps its verdict."""
    rows, finished = {}, []
    for variant, row in zip(job.variants, outcome.rows, strict=True):
        notices = dict.fromkeys([*row.message.splitlines(), TAKEN_OVER])
        rows[variant] = replace(row, message="\n".join(notices))
        if row.status == OK and not job.trials:
            if isinstance(plan := job.plans[variant, job.group(point)], str):
                raise InputError(plan)
            finished.append(case := plan.case.changed(job.overrides(point)))
            rows[variant].tied = job.tied(case)
    if finished:
        judge_point(finished, rows)
    return Outcome(outcome.position, list(rows.values()))
