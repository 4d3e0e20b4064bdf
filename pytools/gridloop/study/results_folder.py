"""Running a study's plans and writing their results folder, whole or not at all."""

import json
import logging
import math
import shutil
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from gridloop import cosim
from gridloop.errors import InputError
from gridloop.output import ResultFolder
from gridloop.progress import Progress
from gridloop.study.definition.case import DEFAULT_VARIANT
from gridloop.study.measurement import divergence
from gridloop.study.plan import Plan
from gridloop.study.results import provenance, storage, verdicts
from gridloop.study.results.record import RunRecord, VariantEntry
from gridloop.study.results.result import Result
from gridloop.study.runner import Runner

_SCRATCH = "scratch"
_log = logging.getLogger("gridloop")


def run_plans(
    plans: Sequence[Plan],
    heading: dict[str, Any],
    folder: Path,
    extras: Sequence[str],
    check_step: bool,
    progress: Progress | None,
    simulate: Callable[..., cosim.Trace] | None = None,
    report: Callable[[Result], object] | None = None,
) -> Result:
    """Run each plan into `folder`. `heading` starts `run.json`; `extras` are the optional files to write.

    `simulate`, which takes the arguments of `cosim.simulate`, stands in for the runner in real time.
    `report` then writes the report and its other `extras` into the result's folder.
    """
    results = ResultFolder(folder, "run")
    _protect_inputs(plans, [folder / name for name in (storage.SIGNALS, *extras)])
    inputs = _inputs_among(plans, results)
    units = {name: unit for plan in plans for name, unit in plan.signals.stored_units.items()}
    with results.locked(files_of(extras)), results.draft() as draft:
        try:
            with (
                closing(storage.SignalWriter(draft / storage.SIGNALS, units)) as writer,
                Runner(plans[0]) as runner,
            ):
                runs = _Runs(draft, writer, runner, simulate, progress)
                runs.notify([*heading["notices"], *(text for plan in plans for text in plan.notices())])
                for plan in plans:
                    runs.add(plan, check_step)
        except cosim.RunError as error:
            error.args = (f"{error}\n{_keep_failed(draft, results, inputs)}",)
            raise
        cases, values = [plan.case for plan in plans], runs.values
        logs = [storage.LOG] if (draft / storage.LOG).exists() else []
        record = RunRecord(
            **{key: value for key, value in heading.items() if key != "notices"},
            notices=runs.notices,
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            versions=provenance.versions(),
            metrics=provenance.metric_entries(plans),
            verdicts=verdicts.judge(cases, values),
            published=verdicts.compare(cases, values),
            plots=provenance.plot_entries(plans),
            variants=runs.entries,
            files=[storage.SIGNALS, *extras, *logs, storage.METRICS, storage.RECORD],
        )
        shutil.rmtree(draft / _SCRATCH, ignore_errors=True)
        result, earlier = Result(draft, record, values), storage.study_in(folder)
        _write_record(result)
        with results.rescuing(draft):
            _write_extras(result, report)
        results.publish(draft, record.files, inputs)
        result = Result(folder, record, values)
        _clear_failed(plans, folder)
    if earlier not in (None, next(iter(record.sha256), None)):
        _log.warning("These results replace those of %s in %s.", earlier, folder)
    return result


def files_of(extras: Sequence[str]) -> list[str]:
    """All that a run may write."""
    return [*extras, storage.SIGNALS, storage.LOG, storage.METRICS, storage.RECORD]


def _clear_failed(plans: Sequence[Plan], folder: Path) -> None:
    """Remove what a failed run has left, unless the study reads it or it cannot be removed."""
    failed = ResultFolder(folder / storage.FAILED, "run")
    with suppress(InputError, OSError):
        if (
            failed.earlier()
            and not (failed.path / storage.RECORD).exists()
            and not _inputs_among(plans, failed)
        ):
            failed.clear()


def _keep_failed(draft: Path, results: ResultFolder, inputs: Sequence[str]) -> str:
    """Says where the signals and the log are."""
    shutil.rmtree(draft / _SCRATCH, ignore_errors=True)
    try:
        kept = storage.keep_failed(draft, results, inputs)
    except InputError as error:
        return str(error)
    log = f", and the FMUs' messages in {kept / storage.LOG}" if (kept / storage.LOG).exists() else ""
    return f"The signals so far are in {kept / storage.SIGNALS}{log}."


@dataclass
class _Runs:
    """Simulates plans into a `draft` folder, and gathers what `run.json` and `metrics.json` say of them."""

    draft: Path
    writer: storage.SignalWriter
    runner: Runner
    simulate: Callable[..., cosim.Trace] | None
    progress: Progress | None
    notices: list[str] = field(default_factory=list)
    entries: dict[str, VariantEntry] = field(default_factory=dict)
    values: dict[str, dict[str, float]] = field(default_factory=dict)

    def notify(self, notices: Iterable[str]) -> None:
        for notice in notices:
            if notice not in self.notices:
                self.notices.append(notice)
                _log.warning("%s", notice)

    def add(self, plan: Plan, check_step: bool) -> None:
        variant = plan.case.variant
        label = "the study" if variant == DEFAULT_VARIANT else f'variant "{variant}"'
        half_step = (
            plan.measure(self._trace(_halved(plan), f"{label} at half the step")) if check_step else None
        )
        began = time.perf_counter()
        trace = self._trace(plan, label)
        self.entries[variant] = provenance.variant_entry(plan, trace, time.perf_counter() - began, half_step)
        self.values[variant] = plan.measure(trace)
        self.writer.write(variant, trace, plan.signals)
        self.notify(filter(None, [*trace.notices, divergence(plan.case, plan.signals, trace)]))

    def _trace(self, plan: Plan, label: str) -> cosim.Trace:
        """One run, whose log is kept. If it fails, so are its signals."""
        settings, scratch = plan.settings, self.draft / _SCRATCH
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        _log.info(
            "Simulating %s: %g s in steps of %g s", label, settings.stop - settings.start, settings.step
        )
        progress = self.progress and partial(self.progress, f"Simulating {label}")
        try:
            if self.simulate:
                trace = self.simulate(plan.system, settings, folder=scratch, progress=progress)
            else:
                trace = self.runner.follow(plan, folder=scratch, progress=progress).trace
        except cosim.RunError as error:
            if error.trace is not None:
                self.writer.write(plan.case.variant, error.trace, plan.signals)
                self._keep_log(error.trace, label)
            # The trace's files are about to go, with the draft.
            error.trace, error.args = None, (str(error) if label == "the study" else f"{label}: {error}",)
            raise
        self._keep_log(trace, label)
        return trace

    def _keep_log(self, trace: cosim.Trace, label: str) -> None:
        if trace.log is not None:
            with (self.draft / storage.LOG).open("ab") as log, trace.log.open("rb") as lines:
                log.write(f"--- {label} ---\n".encode())
                shutil.copyfileobj(lines, log)


def _halved(plan: Plan) -> Plan:
    """The period that a function is given is part of its law, so it stays."""
    entries = plan.case.definition.components
    sampled = {name for name, entry in entries.items() if entry.function is not None and entry.step}
    components = tuple(
        part if part.name in sampled else replace(part, step=part.step and part.step / 2)
        for part in plan.system.components
    )
    settings = replace(plan.settings, step=plan.settings.step / 2)
    return replace(plan, system=replace(plan.system, components=components), settings=settings)


def _write_record(result: Result) -> None:
    folder, record = result.folder, result.record
    values = {
        variant: {name: None if math.isnan(value) else value for name, value in own.items()}
        for variant, own in result.values.items()
    }
    (folder / storage.METRICS).write_text(json.dumps(values, indent=2) + "\n", encoding="utf-8")
    (folder / storage.RECORD).write_text(record.model_dump_json(indent=1) + "\n", encoding="utf-8")


def _write_extras(result: Result, report: Callable[[Result], object] | None) -> None:
    folder, record = result.folder, result.record
    if storage.CSV in record.files:
        storage.write_csv(folder / storage.SIGNALS, folder / storage.CSV)
    if storage.MAT in record.files:
        names = {variant: list(entry.signals) for variant, entry in record.variants.items()}
        storage.write_mat(folder / storage.SIGNALS, folder / storage.MAT, names)
    if report:
        report(result)
    elif storage.REPORT in record.files:
        result.report(folder / storage.REPORT)


def _inputs_among(plans: Sequence[Plan], results: ResultFolder) -> list[str]:
    """The files of earlier results that the study reads, and which must therefore stay."""
    read = {
        path.resolve()
        for study in (plan.case.definition for plan in plans)
        for path in (
            *(entry.file for entry in study.inputs.values()),
            study.compare and study.compare.recording,
            *(study.calibrate.recordings if study.calibrate else ()),
        )
        if isinstance(path, Path)
    }
    return [name for name in results.earlier() if (results.path / name).resolve() in read] if read else []


def _protect_inputs(plans: Sequence[Plan], outputs: Sequence[Path]) -> None:
    written = {path.resolve() for path in outputs}
    for plan in plans:
        for target, entry in plan.case.definition.inputs.items():
            if isinstance(entry.file, Path) and entry.file.resolve() in written:
                place = plan.case.place("inputs", target)
                raise InputError(
                    f"{place}: the results would replace this input file. Choose another folder."
                )
