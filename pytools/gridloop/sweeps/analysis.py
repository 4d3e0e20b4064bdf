"""What a table of runs shows: which runs no other beats, and which parameter moves which metric."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.metrics.kinds import KINDS

Array = NDArray[np.float64]

_BLOCK = 256
_MOST_BINS = 16


def directions(
    case: Case, metrics: Mapping[str, Any], trade: Mapping[str, list[list[str]]]
) -> dict[str, int]:
    """The metrics that trade against each other: 1 where lower is better, -1 where higher is.

    Unless `[sweep]` lists them, they are those of a design's `trade`, or else those bounded on one side,
    and the errors, overshoots and times.
    """
    table, found = case.definition.sweep, {}
    for key, sign in (("lower_is_better", 1), ("higher_is_better", -1)):
        for name in getattr(table, key):
            if name not in metrics:
                raise InputError(
                    f'{case.place("sweep", key)}: there is no metric "{name}".{did_you_mean(name, metrics)}'
                )
            found[name] = sign
    found = found or {name: 1 for error, rows in trade.items() for row in ([error], *rows) for name in row}
    for name, metric in () if found else case.definition.metrics.items():
        bound = (metric.expect.max is not None) - (metric.expect.min is not None) if metric.expect else 0
        if name in metrics and (sign := bound or int(KINDS[metric.kind].lower_is_better)):
            found[name] = sign
    return found


def pareto_front(costs: Array) -> NDArray[np.bool_]:
    """Which rows no other row beats by being no higher in any column and lower in one. NaN never counts."""
    is_known = ~np.isnan(costs).any(axis=1)
    # In lexical order, only an earlier row can beat a later one.
    rows, back = np.unique(costs[is_known], axis=0, return_inverse=True)
    kept = np.ones(len(rows), dtype=bool)
    if rows.shape[1] <= 2:
        kept[1:] = rows[1:, -1] < np.minimum.accumulate(rows[:-1, -1])
    else:
        for start in range(0, len(rows), _BLOCK):
            block, rivals = rows[start : start + _BLOCK], np.flatnonzero(kept[: start + _BLOCK])
            beats = rivals < np.arange(start, start + len(block))[:, None]
            for column in range(1, rows.shape[1]):
                beats &= rows[rivals, column] <= block[:, column, None]
            kept[start : start + _BLOCK] = ~beats.any(axis=1)
    front = np.zeros(len(costs), dtype=bool)
    front[is_known] = kept[back.ravel()]
    return front


def sensitivity(parameter: NDArray[Any], metric: Array) -> float:
    """The share, 0 to 1, of the metric's variance that the parameter explains alone; else NaN.

    This first-order index compares the metric's means in bins of the parameter, so it sees effects that are
    not monotonic. Where values were sampled, what chance alone would give is taken off.
    """
    known = np.isfinite(metric)
    levels, bins = np.unique(parameter[known], return_inverse=True)
    metric = metric[known]
    if len(levels) < 2 or not np.ptp(metric) > 1e-12 * np.abs(metric).max():
        return math.nan
    is_sampled = len(levels) > max(_MOST_BINS, len(metric) // 2) and levels.dtype.kind == "f"
    if is_sampled:
        bins = bins * min(_MOST_BINS, math.isqrt(len(metric))) // len(levels)
    counts, centred = np.bincount(bins), metric - metric.mean()
    explained = float(np.sum(np.bincount(bins, centred) ** 2 / counts) / np.sum(centred**2))
    return (
        max(0.0, 1 - (1 - explained) * (len(metric) - 1) / (len(metric) - len(counts)))
        if is_sampled
        else explained
    )
