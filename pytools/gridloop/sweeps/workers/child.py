"""The process that runs a sweep's FMUs, so that one which crashes or hangs costs only its own run.

It is sent a job, then batches of points. It notes each `Stage` as it starts, and answers with lists of
`Outcome`s.
"""

import time
from collections.abc import Iterator
from typing import Any

from gridloop.sweeps.job import Job
from gridloop.sweeps.outcome import Outcome
from gridloop.sweeps.workers.payload import unpack
from gridloop.sweeps.workers.point_runs import SECONDS_BETWEEN_ANSWERS, PointRuns
from gridloop.sweeps.workers.stage import Stage, StageWriter

_LARGEST_GROUP = 16


def serve(orders: Iterator[Any]) -> Iterator[list[Outcome] | str]:
    """Lists of outcomes or, at last, why it cannot go on."""
    try:
        packed, folder = next(orders)
        job = unpack(packed)
        runs = _kind_of_runs(job)(
            job, folder, {plan: n for n, plan in enumerate(job.usable)}, StageWriter(folder)
        )
        size = 1
        for batch in orders:
            waiting, sent = [], time.monotonic()
            while batch:
                # A point with a loss cannot be repeated later, when its status file tells of other runs.
                has_loss, began = bool(batch[0][2]), time.monotonic()
                group = batch[: 1 if has_loss else size]
                waiting += runs.run_points(group)
                runs.note(Stage())
                batch, now = batch[len(group) :], time.monotonic()
                fitting = len(group) * SECONDS_BETWEEN_ANSWERS / max(now - began, 1e-6)
                size = max(1, int(min(fitting, 2 * size, _LARGEST_GROUP)))
                if has_loss or not batch or now > sent + SECONDS_BETWEEN_ANSWERS:
                    yield waiting
                    waiting, sent = [], now
    except Exception as error:  # Such as a missing module that the user's metric functions need.
        yield f"{type(error).__name__}: {error}"


def _kind_of_runs(job: Job) -> type[PointRuns]:
    if job.trials is None:
        return PointRuns
    from gridloop.sweeps.workers.design_runs import DesignRuns

    return DesignRuns
