"""What a worker's child does at a point of a specification: design, close the loops, and judge it all."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import gridloop.synthesis.matching.hinf  # noqa: F401 (so that no point's timeout has to cover the import)
from gridloop.documents.wording import number
from gridloop.errors import GridloopError
from gridloop.study import Plan
from gridloop.study.components import Build
from gridloop.study.definition.case import DEFAULT_VARIANT, Case
from gridloop.study.measurement import window_of
from gridloop.study.results.record import Verdict
from gridloop.study.results.verdicts import judge
from gridloop.sweeps.designs.job import error_name
from gridloop.sweeps.job import Point, lean
from gridloop.sweeps.outcome import FAILED, FINISHED, OK, Outcome, Row
from gridloop.sweeps.workers.point_runs import PointRuns, Task
from gridloop.sweeps.workers.stage import DESIGNING, Stage
from gridloop.synthesis.matching.controller import Check
from gridloop.synthesis.overrides import value_of, with_values
from gridloop.synthesis.result import Design

Checks = Sequence[tuple[str, str, Check]]

OTHER_WINDOW = (
    "Its metrics cover another time than the first design's. To compare errors and energies, give the "
    "specification a `duration` under [desired.p] or [desired.q]."
)


class DesignRuns(PointRuns):
    """A row is judged by every run that has its controllers, so variants without a row run too."""

    def run_points(self, group: Sequence[tuple[int, Point, Mapping[int, Row]]]) -> list[Outcome]:
        return [Outcome(position, self._rows(position, point, lost)) for position, point, lost in group]

    def _rows(self, position: int, point: Point, lost: Mapping[int, Row]) -> list[Row]:
        assert self.job.trials
        tied = {}
        try:
            self.note(Stage(position, 0))
            spec = with_values(self.job.trials.spec, self.job.overrides(point))
            tied = {key: value_of(spec, key) for key in self.job.ties}
            rows = [*lost.values()][:1] or self._judged(position, point)
        except GridloopError as error:
            rows = [Row(FAILED, str(error))]
        except (ArithmeticError, ValueError) as error:  # Such as a matrix that is singular at this point.
            rows = [Row(FAILED, f"the design broke down: {type(error).__name__}: {error}")]
        return [replace(rows[n % len(rows)], tied=tied) for n in range(len(self.job.variants))]

    def _judged(self, position: int, point: Point) -> list[Row]:
        """A row for each of the job's variants, or one that says what stopped the point."""
        trials = self.job.trials
        assert trials
        self.note(Stage(position, 0, DESIGNING))
        design = trials.design(self.job.overrides(point))
        self.note(Stage(position, 0))
        trial = trials.trial(design)
        for variant in set(self.job.variants) - set(trial.study.variants):
            return [Row(FAILED, f'at this point the design has no variant "{variant}".')]
        verdicts, kept, built, count = list[Verdict](), dict[str, Task](), dict[str, Build](), 0
        for cases in trial.cases:
            metrics = {}
            for case in cases:
                has_row = cases is trial.cases[0] and case.variant in self.job.variants
                task, count = self._closed_loop(Stage(position, count), case, has_row, built), count + 1
                if task.row.status not in FINISHED:
                    return [task.row]
                metrics[case.variant] = task.row.metrics
                kept |= {case.variant: task} if has_row else {}
            verdicts += judge(cases, metrics)
        return [
            self._row(kept[name], design, trial.checks(name), trial.verdicts(name, verdicts))
            for name in self.job.variants
        ]

    def _closed_loop(self, stage: Stage, case: Case, has_row: bool, built: dict[str, Build]) -> Task:
        job = self.job if has_row else replace(self.job, functions={}, keep_signals=False)
        self.note(stage)
        plan = Plan.of(lean(case, job.keep_signals or bool(job.functions)), built=built)
        task = Task(stage, base=self.job.usable[0], plan=plan)
        self.run(task)
        self.measure(task, job)
        return task

    def _row(self, task: Task, design: Design, checks: Checks, verdicts: Sequence[Verdict]) -> Row:
        row, failed = task.row, [check for *_, check in checks if not check.passed]
        # A check that holds is often at its bound, so only those that fail can guide a search.
        margins = [-abs(check.value - check.bound) / (abs(check.bound) or 1) for check in failed]
        margins += [verdict.margin for verdict in verdicts]
        lines = [*row.message.splitlines(), *_failures(checks, verdicts), *design.notices]
        if task.plan and _spans(task.plan, design) != _spans(self.job.usable[0], design):
            lines.append(OTHER_WINDOW)
        return replace(
            row,
            message="\n".join(dict.fromkeys(lines)),
            metrics={name: row.metrics.get(name, math.nan) for name in self.job.units},
            passed=row.status == OK and not failed and all(verdict.passed for verdict in verdicts),
            margin=min((-math.inf if math.isnan(one) else one for one in margins), default=math.inf),
        )


def _spans(plan: Plan, design: Design) -> list[float]:
    """The length of each window that the specification leaves open."""
    names = [error_name(design, parts) for parts in design.channels if not parts.table.duration]
    metrics = plan.case.definition.metrics
    return [round(end - begin, 9) for begin, end in (window_of(metrics[n]) for n in names if n in metrics)]


def _failures(checks: Checks, verdicts: Sequence[Verdict]) -> Iterator[str]:
    for subject, method, check in checks:
        if not check.passed:
            where = f"{subject} ({method})" if method else subject
            yield f"Fails for {where}: {check.what} is {number(check.value)}, against {number(check.bound)}"
    for verdict in verdicts:
        if not verdict.passed:
            found = ", ".join(map(number, verdict.values.values()))
            where = f' in "{verdict.variant}"' * (verdict.variant != DEFAULT_VARIANT)
            yield f"Fails{where}: {verdict.condition}, with {found}"
