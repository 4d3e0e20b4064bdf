"""Running, measuring and judging a study's variants at some points, inside a worker's child."""

import io
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from gridloop import cosim
from gridloop.cosim.isolation import with_last_printed
from gridloop.cosim.kernel.shared_status import last_position
from gridloop.errors import GridloopError
from gridloop.native.child import print_to
from gridloop.native.process_state import ProcessState
from gridloop.study import Plan, Runner
from gridloop.study.measurement import divergence
from gridloop.study.runner import Run
from gridloop.sweeps.job import Job, Point
from gridloop.sweeps.outcome import DIVERGED, FAILED, OK, TIMEOUT, Outcome, Row, judge_point
from gridloop.sweeps.workers.stage import Stage

_LOADED_PLANS = 16
# Waking the parent for each of many short runs would cost as much as they do.
SECONDS_BETWEEN_ANSWERS = 0.05


@dataclass
class Task:
    """One variant at one point. It has a `plan`, made from the job's `base`, and then a `run`."""

    stage: Stage
    row: Row = field(default_factory=Row)
    base: Plan | None = None
    plan: Plan | None = None
    run: Run | None = None


@dataclass
class PointRuns:
    """A runner for each plan in use. `numbers` name the plans' status files in `folder`."""

    job: Job
    folder: Path
    numbers: Mapping[Plan, int]
    note: Callable[[Stage], None]
    runners: dict[Plan, Runner] = field(default_factory=dict)
    state: ProcessState = field(default_factory=ProcessState)

    def run_points(self, group: Sequence[tuple[int, Point, Mapping[int, Row]]]) -> list[Outcome]:
        """Run and judge each variant at these points, except the lost ones: they ended an earlier child.

        Short runs are planned together, then run, then measured, because each kind of work is quicker
        while the processor still holds its code.
        """
        numbers = range(len(self.job.variants))
        points = [
            [self._plan(Stage(position, number), point, lost.get(number)) for number in numbers]
            for position, point, lost in group
        ]
        tasks, unmeasured, since = [task for point in points for task in point], [], time.monotonic()
        for task in tasks:
            self.run(task)
            unmeasured.append(task)
            if task is tasks[-1] or time.monotonic() > since + SECONDS_BETWEEN_ANSWERS:
                for done in unmeasured:
                    self.measure(done, self.job)
                unmeasured, since = [], time.monotonic()
        for point in points:
            if finished := [task.plan.case for task in point if task.plan and task.row.status == OK]:
                judge_point(finished, {self.job.variants[task.stage.variant]: task.row for task in point})
        return [Outcome(point[0].stage.position, [task.row for task in point]) for point in points]

    def _plan(self, stage: Stage, point: Point, loss: Row | None) -> Task:
        base = self.job.plans[self.job.variants[stage.variant], self.job.group(point)]
        if isinstance(base, str):
            return Task(stage, Row(FAILED, base))
        task = Task(stage, base=base)
        self.note(stage)
        try:
            case = base.case.changed(self.job.overrides(point))
            task.row.tied = self.job.tied(case)
            if loss:
                raise self._loss(loss, base)
            task.plan = base.retuned(case)
        except GridloopError as error:
            self._fail(task, error)
        return task

    def run(self, task: Task) -> None:
        """Give the task its run, or its row the reason why there is none."""
        if task.base and task.plan:
            try:
                task.run = self._follow(task.base, task.plan, task.stage)
            except GridloopError as error:
                self._fail(task, error)

    def measure(self, task: Task, job: Job) -> None:
        """Fill the task's row from its run, with what the `job` asks for."""
        run, task.run = task.run, None
        if task.base and run:
            self.note(task.stage)
            try:
                _measure(job, run, task.row)
                task.row.message = "\n".join(filter(None, [task.row.message, *_notices(run, task.base)]))
            except GridloopError as error:
                self._fail(task, error)

    def _fail(self, task: Task, error: GridloopError) -> None:
        row, log = task.row, self._log(task.stage.variant)
        if isinstance(error, cosim.RunError) and task.base:
            row.status = error.kind
            row.message = with_last_printed(error, task.base.system, log if log.exists() else None)
        else:
            row.status, row.message, row.metrics = FAILED, str(error), {}

    def _loss(self, row: Row, plan: Plan) -> cosim.RunError:
        where = last_position(self.folder / str(self.numbers[plan]), plan.system)
        verb = "timed out" if row.status == TIMEOUT else "crashed"
        return cosim.RunError(f"{where.describe(verb)}: {row.message}.", where.component, kind=row.status)

    def _log(self, variant: int) -> Path:
        """What a variant's latest run printed. It outlives a crash."""
        return self.folder / f"{variant}.log"

    def _follow(self, plan: Plan, retuned: Plan, stage: Stage) -> Run:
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
            return self.runners[plan].follow(retuned)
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
