"""The job of a specification's sweep. One design, made here, gives it its metrics and its FMUs."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gridloop.documents.document import Table
from gridloop.errors import InputError
from gridloop.study import Plan, Study
from gridloop.study.components import Build
from gridloop.study.files import sha256
from gridloop.sweeps.fingerprint import flattened, sources_of
from gridloop.sweeps.job import Job, MetricFunction, check_columns, lean, spread, unplanned
from gridloop.sweeps.points import Points
from gridloop.synthesis.overrides import check_key, with_values
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.result import Design
from gridloop.synthesis.specification import Specification, bundled_specifications
from gridloop.synthesis.trials import Trial, Trials

COSTS = ("peak_power", "energy", "travel")


def make_design_job(
    spec: Specification, points: Points, functions: Mapping[str, MetricFunction], keep_signals: bool
) -> tuple[Study, Job]:
    """With the closed loop of the first point that has a design, which stands for all in the report."""
    table = spec.definition.sweep
    assert table is not None
    job = unplanned(spec, [spec.overrides], points, (), functions, keep_signals)
    for key, place in job.places.items():
        check_key(spec, key, place)
    candidates = [job.overrides(points[n]) for n in spread(range(len(points)))]
    trials = Trials(_without(spec, "sweep"))
    trial, valid = _first_trial(trials, candidates), []
    for values in candidates:
        with suppress(InputError):
            valid.append(with_values(spec, values))
    devices = trials.keep_devices(trial, valid)
    study = _for_the_report(trial.study, spec)
    variants = tuple(study.case(name).variant for name in table.variants or study.variants[:1])
    cases, built = {case.variant: case for case in trial.cases[0]}, dict[str, Build]()
    records_all = keep_signals or bool(functions)
    job = replace(
        job,
        variants=variants,
        plans={(name, "[]"): Plan.of(lean(cases[name], records_all), built=built) for name in variants},
        trials=trials,
        given=tuple(_given(spec, devices)),
        trade=_trade(trial.design, study.definition.metrics),
    )
    check_columns(job, study.base)
    return study, job


def _first_trial(trials: Trials, candidates: list[Table]) -> Trial:
    """At last the file's own values are tried, since few of the points may have a controller."""
    mistakes = []
    for values in (*candidates, Table()):
        try:
            return trials.trial(trials.design(values))
        except InputError as error:
            mistakes.append(str(error))
    raise InputError(mistakes[0])


def _without(spec: Specification, *keys: str) -> Specification:
    document = spec.document.copy()
    for key in keys:
        document.pop(key, None)
    return Specification.of(spec.path, document, spec.overrides)


def name_of(spec: Specification) -> str:
    """Its bundled name, or that of its file."""
    bundled = {path: name for name, path in bundled_specifications().items()}
    return bundled.get(spec.path, spec.path.stem)


def _for_the_report(study: Study, spec: Specification) -> Study:
    document = study.document.copy()
    document.place = spec.place("sweep", "variants")
    document.put("sweep", spec.definition.sweep, spec.place("sweep"))
    return Study(None, document, {}, _name=name_of(spec))


def _given(spec: Specification, devices: Mapping[str, Build]) -> Iterator[str | bytes]:
    yield from flattened(_without(spec, "sweep", "title", "source", "assumptions").document)
    for build in devices.values():
        yield from sources_of(build.request, build.fmu) if build.request else [sha256(build.fmu)]


def error_name(design: Design, parts: Participation) -> str:
    """The metric that is a channel's matching error."""
    return "matching_error" + f"_{parts.channel}" * (parts is not design.channels[0])


def _trade(design: Design, metrics: Mapping[str, Any]) -> dict[str, list[list[str]]]:
    """For each channel's matching error, a row for each controlled device with the metrics of its effort."""
    trade: dict[str, list[list[str]]] = {}
    for member in design.members:
        if member.matchings and (own := [n for cost in COSTS if (n := f"{member.name}_{cost}") in metrics]):
            trade.setdefault(error_name(design, member.parts), []).append(own)
    return trade
