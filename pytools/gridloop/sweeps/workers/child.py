"""The process that runs a sweep's FMUs, so that one which crashes or hangs costs only its own run.

It is sent a job, then batches of points. It notes each `Stage` as it starts, and answers with lists of
`Outcome`s.
"""

import io
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridloop import cosim
from gridloop.cosim.isolation import with_last_printed
from gridloop.cosim.kernel.shared_status import last_position
from gridloop.errors import GridloopError
from gridloop.native.child import print_to
from gridloop.native.process_state import ProcessState
from gridloop.study import Plan, Runner
from gridloop.study.definition.case import Case
from gridloop.study.measurement import divergence
from gridloop.study.runner import Run
from gridloop.sweeps.job import Job, Point
from gridloop.sweeps.outcome import DIVERGED, FAILED, OK, TIMEOUT, Outcome, Row, judge_point
from gridloop.sweeps.workers.payload import unpack
from gridloop.sweeps.workers.stage import Stage, StageWriter

_LOADED_PLANS = 16
# Waking the parent for each of many short runs would cost as much as they do.
_SECONDS_BETWEEN_ANSWERS = 0.05


def serve(orders: Iterator[Any]) -> Iterator[list[Outcome] | str]:
    """Lists of outcomes or, at last, why it cannot go on."""
    try:
        packed, folder = next(orders)
        job = unpack(packed)
        runs = _PointRuns(job, folder, {plan: n for n, plan in enumerate(job.usable)}, StageWriter(folder))
        for batch in orders:
            waiting, sent = [], time.monotonic()
            for position, point, lost in batch:
                waiting.append(Outcome(position, runs.run_point(position, point, lost)))
                runs.note(Stage())
                # A point with a loss cannot be repeated later, when its status file tells of other runs.
                if lost or position == batch[-1][0] or time.monotonic() > sent + _SECONDS_BETWEEN_ANSWERS:
                    yield waiting
                    waiting, sent = [], time.monotonic()
    except Exception as error:  # Such as a missing module that the user's metric functions need.
        yield f"{type(error).__name__}: {error}"


@dataclass
class _PointRuns:
    """A runner for each plan in use. `numbers` name the plans' status files in `folder`."""

    job: Job
    folder: Path
    numbers: Mapping[Plan, int]
    note: Callable[[Stage], None]
    runners: dict[Plan, Runner] = field(default_factory=dict)
    state: ProcessState = field(default_factory=ProcessState)

    def run_point(self, position: int, point: Point, lost: Mapping[int, Row]) -> list[Row]:
        """Run and judge each variant at `point`, except the `lost` ones: they ended an earlier child."""
        rows: dict[str, Row] = {}
        finished: list[Case] = []
        for number, variant in enumerate(self.job.variants):
            plan = self.job.plans[variant, self.job.group(point)]
            if isinstance(plan, str):
                rows[variant] = Row(FAILED, plan)
                continue
            row = rows[variant] = Row()
            try:
                case = plan.case.changed(self.job.overrides(point))
                row.tied = self.job.tied(case)
                if number in lost:
                    raise self._loss(lost[number], plan)
                run = self._run(plan, case, Stage(position, number))
                _measure(self.job, run, row)
                row.message = "\n".join(filter(None, [row.message, *_notices(run, plan)]))
                if row.status == OK:
                    finished.append(case)
            except cosim.RunError as error:
                log = self._log(number)
                row.status = error.kind
                row.message = with_last_printed(error, plan.system, log if log.exists() else None)
            except GridloopError as error:
                row.status, row.message, row.metrics = FAILED, str(error), {}
        if finished:
            judge_point(finished, rows)
        return list(rows.values())

    def _loss(self, row: Row, plan: Plan) -> cosim.RunError:
        where = last_position(self.folder / str(self.numbers[plan]), plan.system)
        verb = "timed out" if row.status == TIMEOUT else "crashed"
        return cosim.RunError(f"{where.describe(verb)}: {row.message}.", where.component, kind=row.status)

    def _log(self, variant: int) -> Path:
        """What a variant's latest run printed. It outlives a crash."""
        return self.folder / f"{variant}.log"

    def _run(self, plan: Plan, case: Case, stage: Stage) -> Run:
        if plan not in self.runners:
            self.note(stage)
            if len(self.runners) >= _LOADED_PLANS:
                self.runners.pop(next(iter(self.runners))).close()
            self.runners[plan] = Runner(plan, self.folder / str(self.numbers[plan]))
        self.note(stage._replace(plan=self.numbers[plan]))
        if not all(build.description.is_own for build in plan.builds.values()):  # Ours log their reasons.
            self._log(stage.variant).write_bytes(b"")
            print_to(self._log(stage.variant))
        try:
            return self.runners[plan].follow(plan.retuned(case))
        finally:
            self.state.restore()
            self.note(stage)


def _notices(run: Run, planned: Plan) -> Iterator[str]:
    """Those of the run, and those of its plan that depend on when it starts and stops."""
    yield from run.trace.notices
    if (
        _span(run.plan) != _span(planned)
        or run.plan.case.definition.metrics != planned.case.definition.metrics
    ):
        yield from run.plan.notices()


def _span(plan: Plan) -> tuple[float, float]:
    return plan.settings.start, plan.settings.stop


def _measure(job: Job, run: Run, row: Row) -> None:
    row.metrics = run.metrics()
    # Which signals a function reads is not known.
    row.message = divergence(
        run.plan.case, run.plan.signals, run.trace, run.trace.names * bool(job.functions)
    )
    row.status = DIVERGED if row.message else OK
    for name, function in job.functions.items():
        try:
            row.metrics[name] = float(function(run.signals()))
        except Exception as error:  # The user's own code.
            raise GridloopError(f'metric "{name}": {type(error).__name__}: {error}') from error
    if job.keep_signals:
        from gridloop.study.results.storage import SignalWriter

        file = io.BytesIO()
        with closing(SignalWriter(file, run.plan.signals.stored_units)) as writer:
            writer.write(run.plan.case.variant, run.trace, run.plan.signals)
        row.signals = file.getvalue()
