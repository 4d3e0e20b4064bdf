"""All that a worker needs to run any point of a sweep: plans with their FMUs built once, and the metrics."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloop.documents.document import Table, table_of
from gridloop.documents.fields import computed
from gridloop.errors import InputError
from gridloop.study import Plan, Study
from gridloop.study.components import origin, recipe
from gridloop.study.definition.case import Case
from gridloop.study.definition.linear_blocks import without_python_control
from gridloop.study.definition.overrides import overridden
from gridloop.study.plan import formulas_over_signals
from gridloop.sweeps.points import Points, plain

if TYPE_CHECKING:
    from gridloop.synthesis.specification import Specification
    from gridloop.synthesis.trials import Trials

Point = Mapping[str, Any]
MetricFunction = Callable[[Any], float]

OWN_COLUMNS = ("run", "variant", "mark", "status", "message", "passed", "pareto", "best", "signals")

_TRIES = 8
_WORDS = ("title", "description", "source", "assumptions", "plots", "sweep", "variants", "extends")


@dataclass(frozen=True, eq=False)
class Job:
    """A sweep's plans.

    Most keys are set anew for each run. The `structural` ones, such as the size of an array, need other
    FMUs or files, so `plans` has an entry for each variant and each combination of their values: a plan,
    or why there is none. `ties` are the formulas of tied keys, and `places` say where each key was written.

    A specification's job has `trials` that make each point's plans, so its own only show what those are like.
    `given` is then all that the user gave, and `trade` has the metrics that each error is bought with.
    """

    variants: tuple[str, ...]
    plans: Mapping[tuple[str, str], Plan | str]
    structural: tuple[str, ...]
    ties: Mapping[str, str]
    places: Mapping[str, str]
    functions: Mapping[str, MetricFunction]
    keep_signals: bool
    trials: "Trials | None" = None
    given: tuple[str | bytes, ...] = ()
    trade: Mapping[str, list[list[str]]] = field(default_factory=dict)

    def group(self, point: Point) -> str:
        """What tells this point's plan from the others of its variant."""
        return repr([point[key] for key in self.structural])

    def overrides(self, point: Point) -> Table:
        """The values of a point and the formulas tied to them, each with its place."""
        table = Table()
        for key, value in {**point, **self.ties}.items():
            table.put(
                key, table_of(value, self.places[key]) if isinstance(value, dict) else value, self.places[key]
            )
        return table

    @property
    def usable(self) -> list[Plan]:
        """The plans that could be made."""
        return [plan for plan in self.plans.values() if isinstance(plan, Plan)]

    @property
    def units(self) -> dict[str, str]:
        """Every metric, in the order of the file, with its unit."""
        own = {name: plan.scales[name].unit for plan in self.usable for name in plan.case.definition.metrics}
        return own | dict.fromkeys(self.functions, "")

    def tied(self, case: Case) -> dict[str, Any]:
        """The values of the tied keys, in a case that has a point's `overrides`."""
        return {key: computed(formula, case.value) for key, formula in self.ties.items()}


def unplanned(
    base: "Case | Specification",
    fixed: Sequence[Table],
    points: Points,
    variants: Sequence[str],
    functions: Mapping[str, MetricFunction],
    keep_signals: bool,
) -> Job:
    """A job without its plans. Refuses a key that is both varied and `fixed`."""
    table = base.definition.sweep
    assert table is not None
    ties = {key: f"= {entry.formula}" for key, entry in table.vary.items() if entry.formula is not None}
    places = {
        key: base.place("sweep", "vary", key) if key in table.vary else str(table.cases)
        for key in (*points.columns, *ties)
    }
    for key in places:
        for overrides in fixed:
            if key in overrides:
                raise InputError(f'{overrides.places[key]}: "{key}" is varied, so it cannot also be set.')
    return Job(tuple(variants), {}, (), ties, places, functions, keep_signals)


def make_job(
    study: Study, points: Points, functions: Mapping[str, MetricFunction], keep_signals: bool
) -> Job:
    """Build every FMU that these points need. Raises if a variant can run at none of the points tried."""
    table, base = study.definition.sweep, study.base
    assert table is not None
    job = unplanned(base, study.overrides, points, table.variants or study.variants, functions, keep_signals)
    study.check_constants(job.overrides(points[0]))
    cases = [
        lean(study.case(variant), records_all=keep_signals or bool(functions)) for variant in job.variants
    ]
    for case in cases:
        for key in job.places.keys() & study.definition.variants.get(case.variant, {}).keys():
            logging.getLogger("gridloop").warning(
                'The sweep of "%s" replaces the value in variant "%s".', key, case.variant
            )
    origins: dict[str, object] = {}
    structural = (key for key in points.columns if _is_structural(key, job, cases, points, origins))
    job = replace(job, structural=tuple(structural))
    groups: dict[str, list[int]] = {}
    for position in range(len(points)) if job.structural else spread(range(len(points))):
        groups.setdefault(job.group(points[position]), []).append(position)
    plans: dict[tuple[str, str], Plan | str] = {}
    make_plan = partial(Plan.of, tables={}, built={})
    for case in cases:
        own = {
            group: _plan(job, case, [points[n] for n in spread(members)], make_plan)
            for group, members in groups.items()
        }
        if not any(isinstance(plan, Plan) for plan in own.values()):
            raise InputError(next(iter(own.values())))
        plans |= {(case.variant, group): plan for group, plan in own.items()}
    job = replace(job, plans=plans)
    check_columns(job, base)
    return job


def lean(case: Case, records_all: bool) -> Case:
    """The case without what a sweep has no use for. Unless told, it records only what metrics read."""
    document = without_python_control(case)
    for key in (*_WORDS, "compare", "calibrate", "realtime"):
        if not (key == "plots" and records_all):
            document.pop(key, None)
    if not records_all:
        document = overridden(document, table_of({"simulation.record": []}, case.place("simulation")))
    return Case.of(document, case.variant)


def spread(items: Sequence[int]) -> list[int]:
    """A few of them, from the first to the last."""
    return [items[n] for n in dict.fromkeys(np.linspace(0, len(items) - 1, _TRIES).astype(int).tolist())]


def _plan(job: Job, case: Case, candidates: Sequence[Point], make: Callable[[Case], Plan]) -> Plan | str:
    """The plan at the first of these points that is valid; else what is wrong with the first."""
    mistakes = []
    for point in candidates:
        try:
            return make(case.changed(job.overrides(point)))
        except InputError as error:
            mistakes.append(str(error))
            if mistakes[1:] and mistakes[-1] == mistakes[0] and ".mo:" in mistakes[0]:
                break
    return mistakes[0]


def _is_structural(
    key: str, job: Job, cases: Sequence[Case], points: Points, origins: dict[str, object]
) -> bool:
    """Whether other values of `key` change what a plan is made from."""
    column = points.columns[key]
    if column.dtype == float:
        distinct = np.unique(column)
        levels = [plain(distinct[n]) for n in spread(range(len(distinct)))]
    else:
        levels = list({repr(value): value for value in column}.values())
    for case in cases:
        shapes = set()
        for level in levels:
            with suppress(InputError):
                point = {**points[len(points) // 2], key: level}
                shapes.add(_shape(case.changed(job.overrides(point)), origins))
            if len(shapes) > 1:
                return True
        # Where no value could be tried, the key gets the treatment that is always right.
        if not shapes and len(set(map(repr, column))) <= _TRIES:
            return True
    return False


def _shape(case: Case, origins: dict[str, object]) -> str:
    """What a plan is made from. `origins` keeps those of the components met before, by their recipe."""
    study = case.definition
    recipes = {name: recipe(case, name) for name in study.components}
    origins |= {
        key: origin(case, name, origins.values()) for name, key in recipes.items() if key not in origins
    }
    return repr(
        [
            [origins[key] for key in recipes.values()],
            [component.interface for component in study.components.values()],
            [
                (target, entry.file, entry.column, entry.reader_options())
                for target, entry in study.inputs.items()
            ],
            [
                (name, metric.kind, metric.unit, metric.formula, not metric.base)
                for name, metric in study.metrics.items()
            ],
            list(formulas_over_signals(case)),
            study.simulation.record,
        ]
    )


def check_columns(job: Job, base: Case) -> None:
    """Refuse a job without metrics, or with two columns of one name."""
    if not job.units and not job.keep_signals:
        raise InputError(
            f"{base.place()}: the study has no [metrics], so a sweep would keep nothing of its runs."
        )
    taken = list(OWN_COLUMNS)
    for name in (*job.places, *(name for name in job.units if name not in job.functions), *job.functions):
        if name in taken or (name in job.functions and name in base.definition.metrics):
            raise InputError(
                f'{base.place("metrics", name)}: "{name}" names another column of the runs. Rename it.'
            )
        taken.append(name)
