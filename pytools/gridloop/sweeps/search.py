"""Searching a sweep's ranges for the lowest value of a metric at which the study's expectations hold."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gridloop.documents.formula import parse
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.definition.sweep_schema import RangeTable
from gridloop.sweeps.job import Job, Point
from gridloop.sweeps.journal import Entry
from gridloop.sweeps.outcome import DIVERGED, STATUSES
from gridloop.sweeps.points import Points, column_of, free_ranges, plain, scaled
from gridloop.sweeps.run_table import RunTable

if TYPE_CHECKING:
    from gridloop.synthesis.specification import Specification

POINTS_PER_RANGE = 200

Array = NDArray[np.float64]
Cost = Callable[[RunTable, Any], Array]

_POPULATION_PER_RANGE, _GLOBAL_SHARE = 10, 0.75
_HUGE = 1e30


class _BudgetSpentError(Exception):
    pass


def search_ranges(case: "Case | Specification") -> dict[str, RangeTable]:
    """The ranges to search. Each needs a `min` and a `max`."""
    table = case.definition.sweep
    assert table is not None
    ranges = free_ranges(table)
    if not ranges or table.cases:
        raise InputError("--minimize needs ranges to search, as --vary KEY=LO:HI, and no table of cases.")
    for key, entry in ranges.items():
        if entry.min is None:
            raise InputError(
                f'{case.place("sweep", "vary", key)}: --minimize needs a range, LO:HI, for "{key}".'
            )
    return ranges


def diagonal(ranges: Mapping[str, RangeTable]) -> Points:
    """A few points across the ranges, at which to build and check the study before the search."""
    shares = np.array([0.5, 0.0, 1.0, 0.25, 0.75])
    return Points({key: scaled(entry, shares) for key, entry in ranges.items()}, {})


def objective(text: str, job: Job) -> Cost:
    """The formula `text` at some of a table's points. Of a metric without a variant, the worst counts."""
    names = {name: (name, slice(None)) for name in job.units}
    names |= {
        f"{variant}.{name}": (name, slice(n, n + 1))
        for n, variant in enumerate(job.variants)
        for name in job.units
    }
    try:
        formula = parse(f"`{text}`" if text in names else text)
    except InputError as error:
        raise InputError(f"--minimize: {error}") from error
    for name in formula.names or [text]:
        if name not in names:
            hint = did_you_mean(name, names) or f" Its metrics are {', '.join(job.units)}."
            raise InputError(f'--minimize {text}: the study has no metric "{name}".{hint}')
    if job.structural:
        raise InputError(
            f'--minimize cannot search "{job.structural[0]}": each value needs another FMU or file.'
        )

    def values(run_table: RunTable, positions: Any) -> Array:
        read = {name: run_table.metrics[names[name][0]][positions, names[name][1]] for name in formula.names}
        # A comparison or a choice would hide that a metric has no value.
        is_unknown = np.any([np.isnan(each).any(axis=1) for each in read.values()], axis=0)
        is_unknown |= (run_table.status[positions] == STATUSES.index(DIVERGED)).any(axis=1)
        return np.where(is_unknown, math.nan, np.max(formula(read.get), axis=1))

    return values


def _as_points(keys: Iterable[str], points: Sequence[Point]) -> Points:
    return Points({key: column_of([point[key] for point in points]) for key in keys}, {})


def replay(
    ranges: Mapping[str, RangeTable], cost: Cost, table: RunTable, seed: int, entries: Iterable[Entry]
) -> Points:
    """The points that a search asks for, as far as a journal's `entries` answer it. They go into `table`."""
    stored, asked = by_position(entries), list[Point]()

    def evaluate(points: Sequence[tuple[int, Point]]) -> None:
        asked.extend(point for _, point in points)
        if unanswered(points, stored, table):
            raise _BudgetSpentError

    Search(ranges, cost, table, evaluate).run(seed)
    return _as_points(ranges, asked)


def by_position(entries: Iterable[Entry]) -> dict[int, list[Entry]]:
    """A search that took several paths has several entries at a position."""
    found: dict[int, list[Entry]] = {}
    for entry in entries:
        for row in entry.outcome.rows:
            row.signals = None
        found.setdefault(entry.outcome.position, []).append(entry)
    return found


def unanswered(
    points: Sequence[tuple[int, Point]], stored: Mapping[int, list[Entry]], table: RunTable
) -> list[tuple[int, Point]]:
    """The points that are left once the `stored` ones are entered in the table."""
    for position, point in points:
        for entry in stored.get(position, ()):
            if entry.is_of(point):
                table.add(entry.outcome)
    return [pair for pair in points if not table.is_done[pair[0]]]


@dataclass
class Search:
    """Differential evolution over the ranges, a generation at a time, and then COBYLA from its best point.

    `evaluate` fills the table for some (position, point) pairs. The search is seeded, so on a restart it
    asks for the same points in the same order, and the journal answers.
    """

    ranges: Mapping[str, RangeTable]
    cost: Cost
    run_table: RunTable
    evaluate: Callable[[Sequence[tuple[int, Point]]], None]
    tried: dict[tuple[float, ...], int] = field(default_factory=dict)

    def run(self, seed: int) -> tuple[Points, int | None]:
        """All points tried, and the position of the best at which every expectation holds."""
        from scipy import optimize

        budget, size = len(self.run_table.is_done), len(self.ranges)
        box = optimize.Bounds(np.zeros(size), np.ones(size))
        population = max(5, min(_POPULATION_PER_RANGE * size, budget // 5))
        holds = optimize.NonlinearConstraint(lambda shares: self._margins(shares)[None], 0, np.inf)
        with suppress(_BudgetSpentError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = optimize.differential_evolution(
                self._costs,  # type: ignore[arg-type]  # The stubs do not know of `vectorized`.
                box,
                constraints=holds,
                popsize=max(1, population // size),
                maxiter=max(0, int(_GLOBAL_SHARE * budget / population) - 1),
                seed=seed,
                vectorized=True,
                updating="deferred",
                polish=False,
            )
            optimize.minimize(  # type: ignore[call-overload]  # The stubs lack COBYLA's `tol`.
                lambda shares: self._costs(shares)[0],
                found.x,
                method="COBYLA",
                bounds=box,
                constraints=optimize.NonlinearConstraint(self._margins, 0, np.inf),
                options={"rhobeg": 0.05, "tol": 1e-6, "maxiter": budget},
            )
        positions = slice(len(self.tried))
        costs = np.where(
            self.run_table.passed[positions].all(axis=1), self.cost(self.run_table, positions), math.nan
        )
        points = _as_points(self.ranges, [self._point(shares) for shares in self.tried])
        return points, None if np.isnan(costs).all() else int(np.nanargmin(costs))

    def _point(self, shares: Sequence[float]) -> Point:
        pairs = zip(self.ranges.items(), shares, strict=True)
        return {key: plain(scaled(entry, np.array([share]))[0]) for (key, entry), share in pairs}

    def _positions(self, shares: Array) -> list[int]:
        """The table's positions of the points in the columns of `shares`, which are run if they are new."""
        wanted = [tuple(column) for column in np.clip(shares, 0, 1).reshape(len(self.ranges), -1).T.tolist()]
        fresh = [column for column in dict.fromkeys(wanted) if column not in self.tried]
        affordable = dict(zip(fresh, range(len(self.tried), len(self.run_table.is_done)), strict=False))
        self.evaluate([(position, self._point(column)) for column, position in affordable.items()])
        self.tried |= affordable
        if len(affordable) < len(fresh):
            raise _BudgetSpentError
        return [self.tried[column] for column in wanted]

    def _costs(self, shares: Array) -> Array:
        return np.nan_to_num(
            self.cost(self.run_table, self._positions(shares)), nan=_HUGE, posinf=_HUGE, neginf=-_HUGE
        )

    def _margins(self, shares: Array) -> Array:
        margins: Array = self.run_table.margin[self._positions(shares)].min(axis=1)
        return np.nan_to_num(margins, nan=-_HUGE, posinf=1.0, neginf=-_HUGE)
