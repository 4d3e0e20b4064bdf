"""Getting the outcome of each point: from the journal if it is there, and else from the workers."""

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridloop.documents.wording import counted
from gridloop.progress import Progress
from gridloop.study.definition.sweep_schema import RangeTable
from gridloop.sweeps.job import Point
from gridloop.sweeps.journal import Entry, JournalWriter
from gridloop.sweeps.outcome import Outcome
from gridloop.sweeps.points import Points
from gridloop.sweeps.run_table import RunTable
from gridloop.sweeps.search import Cost, Search, by_position, replay, unanswered
from gridloop.sweeps.spot_check import SpotCheck
from gridloop.sweeps.workers.pool import Pool

_log = logging.getLogger("gridloop")


@dataclass(frozen=True)
class Work:
    """Fills the `run_table`. Each new outcome goes to the journal first."""

    pool: Pool
    writer: JournalWriter
    run_table: RunTable
    progress: Progress | None

    def cover(self, points: Points, listed: Collection[str]) -> None:
        """All these points. The values of the `listed` keys were given one by one."""
        SpotCheck(self.writer, lambda entries: points, self._check, listed).take_over()
        for entry in self.writer.journal.entries():
            self.run_table.add(entry.outcome)
        missing = np.flatnonzero(~self.run_table.is_done)
        self._announce(len(points) - len(missing), len(missing) > 0)
        self._evaluate(((position, points[position]) for position in map(int, missing)), len(missing))

    def search(self, ranges: Mapping[str, RangeTable], cost: Cost, seed: int) -> tuple[Points, int | None]:
        """The points that a search tries, and the position of the best."""
        table = self.run_table

        def points_of(entries: Iterable[Entry]) -> Points:
            return replay(ranges, cost, RunTable(table.job, len(table.is_done)), seed, entries)

        def evaluate(points: Sequence[tuple[int, Point]]) -> None:
            if missing := unanswered(points, stored, table):
                self._evaluate(missing, len(missing))

        SpotCheck(self.writer, points_of, self._check, ()).take_over()
        stored = by_position(self.writer.journal.entries())
        self._announce(len(stored), is_unfinished=True)
        return Search(ranges, cost, table, evaluate).run(seed)

    def _announce(self, done: int, is_unfinished: bool) -> None:
        journal = self.writer.journal
        if done:
            _log.info("Resuming: %s finished earlier", counted(done * len(journal.job.variants), "run"))
        if is_unfinished and journal.faults:
            causes = ", ".join(f"{count:,} {cause}" for cause, count in journal.faults.items())
            _log.warning("Lines of the journal that do not count: %s. What is missing runs again.", causes)

    def _check(self, points: Sequence[tuple[int, Point]]) -> Iterator[Outcome]:
        if points:
            _log.info("Checking %s of an earlier journal", counted(len(points), "point"))
        return self._run(points, len(points))

    def _evaluate(self, points: Iterable[tuple[int, Point]], count: int) -> None:
        size, done = len(self.run_table.is_done), int(np.count_nonzero(self.run_table.is_done))
        label = counted(size * len(self.run_table.job.variants), "run")
        show = partial(self.progress or (lambda *_: None), label)
        show(done / size)
        for finished, outcome in enumerate(self._run(points, count), done + 1):
            self.run_table.add(outcome)
            show(finished / size)

    def _run(self, points: Iterable[tuple[int, Point]], count: int) -> Iterator[Outcome]:
        running: dict[int, Point] = {}
        noted = ((position, running.setdefault(position, point)) for position, point in points)
        for outcome in self.pool.run(noted, count):
            self.writer.add(outcome, running.pop(outcome.position))
            yield outcome
