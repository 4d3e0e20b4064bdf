"""The points of a sweep: grids, samples, a table of cases and marked points."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.definition.sweep_schema import RangeTable, SweepTable

if TYPE_CHECKING:
    from gridloop.synthesis.specification import Specification

MAX_POINTS = 2_000_000


@dataclass(frozen=True)
class Points:
    """A column of values for each varied key: floats where all are numbers, else objects.

    `marks` names the points, by their position, that the study singles out. `labels` are columns of text
    that came with the cases.
    """

    columns: Mapping[str, NDArray[Any]]
    marks: Mapping[int, str]
    labels: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, position: int) -> dict[str, Any]:
        return {key: plain(column[position]) for key, column in self.columns.items()}


def plain(value: Any) -> Any:
    """A NumPy number as Python's; a whole one as an int, which Integer parameters need."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else float(value)
    return value


def column_of(values: Sequence[Any]) -> NDArray[Any]:
    """Floats if all `values` are numbers, else the values themselves."""
    if all(type(value) in (int, float) for value in values):
        return np.array(values, dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))


def free_ranges(table: SweepTable) -> dict[str, RangeTable]:
    """What the sweep chooses, as against what is tied to that by a formula."""
    return {key: entry for key, entry in table.vary.items() if entry.formula is None}


def make_points(case: "Case | Specification") -> Points:
    """Each row of the table of cases with each point of the grid or sample; then the marks."""
    table = case.definition.sweep
    assert table is not None
    ranges, (rows, labels) = free_ranges(table), _cases(table, case)
    if not ranges and not rows:
        raise InputError(f"{case.place('sweep')}: nothing is varied. Give [sweep.vary], `cases` or --vary.")
    for key in rows.keys() & table.vary.keys():
        raise InputError(f'{case.place("sweep", "vary", key)}: "{key}" is also a column of the cases.')
    row_count = len(next(iter(rows.values()), [0]))
    drawn = _grid(ranges, case, row_count) if method_of(table) == "grid" else _sample(ranges, case, row_count)
    drawn_count = len(next(iter(drawn.values()), [0]))
    columns = {key: np.repeat(column, drawn_count) for key, column in rows.items()}
    columns |= {key: np.tile(column, row_count) for key, column in drawn.items()}
    for name, mark in table.marks.items():
        for key in mark.keys() ^ columns.keys():
            cause = f"is not varied.{did_you_mean(key, columns)}" if key in mark else "needs a value here."
            raise InputError(f'{case.place("sweep", "marks", name, key)}: mark "{name}": "{key}" {cause}')
        columns = {key: np.concatenate([column, column_of([mark[key]])]) for key, column in columns.items()}
    unlabelled = np.full(len(table.marks), "", dtype=object)
    labels = {
        key: np.concatenate([np.repeat(texts, drawn_count), unlabelled]) for key, texts in labels.items()
    }
    return Points(columns, dict(enumerate(table.marks, row_count * drawn_count)), labels)


def _cases(table: SweepTable, case: "Case | Specification") -> list[dict[str, NDArray[Any]]]:
    """The keys of the table of cases, and its labels."""
    if table.cases is None:
        return [{}, {}]
    from gridloop.sweeps.cases import read_cases  # It imports pandas.

    return [{key: column_of(cells) for key, cells in part.items()} for part in read_cases(table.cases, case)]


def method_of(table: SweepTable) -> str:
    """The table's method; without one, a Latin hypercube if it asks for samples and else a grid."""
    return table.method or ("grid" if table.samples is None else "latin_hypercube")


def scaled(entry: RangeTable, shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """The values that lie these shares, 0 to 1, of the way from a range's `min` to its `max`."""
    assert entry.min is not None and entry.max is not None
    if entry.log:
        values = entry.min * (entry.max / entry.min) ** shares
    else:
        values = entry.min + (entry.max - entry.min) * shares
    return np.clip(values, entry.min, entry.max)


def _check_size(count: int, case: "Case | Specification") -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"{case.place('sweep', 'vary')}: {count:,} points are beyond the limit of {MAX_POINTS:,}. "
            "Take fewer values, or sample the ranges with --samples."
        )


def _grid(
    ranges: Mapping[str, RangeTable], case: "Case | Specification", repeats: int
) -> dict[str, NDArray[Any]]:
    if case.definition.sweep and case.definition.sweep.samples is not None:
        raise InputError(
            f"{case.place('sweep', 'samples')}: a grid takes no `samples`; choose another method."
        )
    counts = {}
    for key, entry in ranges.items():
        if not (count := len(entry.values or ()) or entry.count):
            raise InputError(
                f'{case.place("sweep", "vary", key)}: on a grid, "{key}" needs a count, as in LO:HI:N, or a '
                "list. To sample it instead, give a number of samples."
            )
        counts[key] = count
    _check_size(math.prod(counts.values()) * repeats, case)
    columns, inner = {}, math.prod(counts.values())
    for key, entry in ranges.items():
        # Rounded, so that a grid from 0.1 to 0.5 holds 0.3 and not 0.30000000000000004.
        levels = entry.values or [float(f"{x:.13g}") for x in scaled(entry, np.linspace(0, 1, counts[key]))]
        inner //= counts[key]
        columns[key] = np.resize(np.repeat(column_of(levels), inner), math.prod(counts.values()))
    return columns


def _sample(
    ranges: Mapping[str, RangeTable], case: "Case | Specification", repeats: int
) -> dict[str, NDArray[Any]]:
    table = case.definition.sweep
    assert table is not None
    if not table.samples or not ranges:
        raise InputError(
            f'{case.place("sweep", "method")}: "{method_of(table)}" needs ranges and a number of samples.'
        )
    _check_size(table.samples * repeats, case)
    if method_of(table) == "monte_carlo":
        shares = np.random.default_rng(table.seed).random((table.samples, len(ranges)))
    else:
        from scipy.stats import qmc

        sampler = qmc.Sobol if method_of(table) == "sobol" else qmc.LatinHypercube
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # The docs advise a power of 2.
            shares = sampler(len(ranges), seed=table.seed).random(table.samples)
    columns: dict[str, NDArray[Any]] = {}
    for (key, entry), share in zip(ranges.items(), shares.T, strict=True):
        if entry.values is not None:
            columns[key] = column_of(entry.values)[(share * len(entry.values)).astype(int)]
        elif entry.mean is not None and entry.std is not None:
            from scipy.special import ndtri

            columns[key] = entry.mean + entry.std * ndtri(np.clip(share, 1e-12, 1 - 1e-12))
        else:
            columns[key] = scaled(entry, share)
    return columns
