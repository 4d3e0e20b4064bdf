"""What became of one point of a sweep, in each variant."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridloop.documents.formula import parse
from gridloop.study.definition.case import Case
from gridloop.study.results.verdicts import judge

OK, FAILED, CRASHED, TIMEOUT = "ok", "failed", "crashed", "timeout"
DIVERGED = "diverged"
STATUSES = (OK, FAILED, CRASHED, TIMEOUT, DIVERGED)
# A run that diverged has its metrics, but like those that did not finish it meets no expectation.
FINISHED = (OK, DIVERGED)


@dataclass
class Row:
    """One run. `passed` covers its own expectations and those across the point's variants.

    `margin` is the least by which they hold, and `signals` a Parquet file's content, if it was asked for.
    `message` says why it did not finish or, a line each, gives its notices.
    """

    status: str = OK
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    tied: dict[str, Any] = field(default_factory=dict)
    passed: bool = False
    margin: float = math.nan
    signals: bytes | None = None


@dataclass
class Outcome:
    """The point at `position`, with a row for each variant."""

    position: int
    rows: list[Row]


def judge_point(finished: Sequence[Case], rows: Mapping[str, Row]) -> None:
    """Set `passed` and `margin` in the rows, by variant, of the cases that finished at one point."""
    verdicts = judge(finished, {case.variant: rows[case.variant].metrics for case in finished})
    # An expectation across variants cannot hold where one of them has no metrics.
    unfinished = tuple(f"{variant}." for variant, row in rows.items() if row.status != OK)
    conditions = [entry.condition for entry in finished[0].definition.expectations]
    is_whole = not any(name.startswith(unfinished) for text in conditions for name in parse(text).names)
    for case in finished:
        own = [verdict for verdict in verdicts if verdict.variant in (case.variant, "")]
        rows[case.variant].passed = is_whole and all(verdict.passed for verdict in own)
        margins = [-math.inf if math.isnan(verdict.margin) else verdict.margin for verdict in own]
        rows[case.variant].margin = min(margins, default=math.inf)
