"""A sweep from end to end: points, plans, workers, the journal, the table of runs and the report."""

import logging
import math
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from gridloop.errors import InputError
from gridloop.native.cores import usable_cores
from gridloop.output import REPORT, ResultFolder, check_results_folder
from gridloop.progress import Progress, shows_progress
from gridloop.study import Study
from gridloop.study.definition.case import Case
from gridloop.study.definition.sweep_schema import RangeTable
from gridloop.sweeps import analysis, search
from gridloop.sweeps.fingerprint import Fingerprint
from gridloop.sweeps.job import OWN_COLUMNS, Job, MetricFunction, make_job
from gridloop.sweeps.journal import open_journal
from gridloop.sweeps.options import with_sweep, with_sweep_table
from gridloop.sweeps.points import MAX_POINTS, Points, make_points, method_of
from gridloop.sweeps.result import RUNS, SweepResult
from gridloop.sweeps.run_table import RunTable
from gridloop.sweeps.subject import specification_in
from gridloop.sweeps.work import Work
from gridloop.sweeps.workers.payload import pack
from gridloop.sweeps.workers.pool import LocalPool, Pool

if TYPE_CHECKING:
    import pandas as pd

    from gridloop.sweeps.runs import Runs
    from gridloop.synthesis.specification import Specification

MAX_JOBS = 1024

_log = logging.getLogger("gridloop")


@shows_progress("Preparing the sweep", kept="runs")
def sweep(
    study: "str | PathLike[str] | Study | Specification",
    vary: Mapping[str, Any] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    method: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    cases: "str | PathLike[str] | pd.DataFrame | None" = None,
    variants: Sequence[str] | None = None,
    metrics: Mapping[str, MetricFunction] | None = None,
    minimize: str | None = None,
    best_stable: str | None = None,
    keep_signals: bool = False,
    jobs: int | None = None,
    cluster: str | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> "Runs":
    """Run a study, or design and judge the controllers of a specification, at many points.

    Parameters
    ----------
    study : str, path or Study
        A study file, its folder, a bundled name, or a loaded study. Or a design specification, whose keys
        are its constants and paths such as ``devices.wind.p.tau``.
    vary : mapping, optional
        For each key, such as ``dvpp.D``: a list, a dict as in ``[sweep.vary]``, or text as for ``--vary``.
        By default the study's own ``[sweep]``.
    out : str or path, optional
        A folder for ``runs.parquet`` and ``report.html``. A sweep that was interrupted there goes on.
    method, samples, seed, cases, variants : optional
        As in ``[sweep]``; `cases` may be a DataFrame.
    metrics : mapping, optional
        Further metrics: functions from a run's signals, a DataFrame, to a number.
    minimize : str, optional
        A metric, or a formula of metrics, to search the ranges for; the column ``best`` marks the result.
    best_stable : str, optional
        A metric, for a study with a group under set point modulation. Each run gets its margins, and
        ``best`` marks the stable point with the least of that metric.
    keep_signals : bool
        Write each run's signals to `out`; the column ``signals`` names the files.
    jobs : int, optional
        The number of processes; by default one for each core.
    cluster : str, optional
        The address of a Dask scheduler, whose workers then do the runs.
    timeout : float, optional
        The seconds after which a run or a design is stopped; by default the study's own.
    progress : callable, optional
        Called with a label and the fraction done.

    Returns
    -------
    pandas.DataFrame
        A row for each run: its values, metrics, ``status`` and ``passed``. A run that fails does not raise.
        ``runs.plot()`` or ``runs.plot(metric)`` gives a figure of the sweep.

    Raises
    ------
    InputError
        For a mistake in the study or the ranges, or if another sweep is running in `out`.

    Examples
    --------
    >>> study = gridloop.new_study("battery")
    >>> runs = gridloop.sweep(study, {"battery.droop": [1, 5, 10]}, variants=["with_battery"], jobs=1)
    >>> runs[["battery.droop", "nadir", "passed"]].round(2)
       battery.droop  nadir  passed
    0            1.0  49.77   False
    1            5.0  49.86    True
    2           10.0  49.91    True
    """
    if keep_signals and out is None:
        raise InputError("keep_signals needs a folder to write to: give `out`.")
    if jobs is not None and (cluster is not None or not 1 <= jobs <= MAX_JOBS):
        raise InputError(
            f"--jobs takes 1 to {MAX_JOBS} processes of this machine, and does not go with --cluster."
        )
    check_results_folder(out, "sweep")
    keys = {"method": method, "samples": samples, "seed": seed, "cases": cases, "variants": variants}
    keys["best_stable"] = best_stable
    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError(f"--timeout {timeout}: needs a number of seconds above 0.")
    if spec := specification_in(study):
        from gridloop.sweeps.designs.job import make_design_job
        from gridloop.sweeps.designs.result import DesignSweepResult

        spec = spec.of(spec.path, with_sweep_table(spec.document, vary, keys), spec.overrides)
        ranges, points = _points(spec, minimize)
        study, job = make_design_job(spec, points, metrics or {}, keep_signals)
        kind_of_result: type[SweepResult] = DesignSweepResult
    else:
        study = with_sweep(Study.load(cast("Study", study)), vary, keys)
        ranges, points = _points(study.base, minimize)
        job, kind_of_result = make_job(study, points, metrics or {}, keep_signals), SweepResult
    table, timeout = study.definition.sweep, timeout or study.definition.simulation.timeout
    assert table is not None
    for name in points.labels.keys() & {*OWN_COLUMNS, *job.units}:
        raise InputError(
            f'{table.cases}: "{name}" is no key, and names another column of the runs. Rename it.'
        )
    directions = analysis.directions(study.base, job.units, job.trade)
    packed = pack(job, with_fmus=cluster is not None)
    notices = list(dict.fromkeys(notice for plan in job.usable for notice in plan.notices()))
    region = None
    if table.best_stable is not None and minimize is not None:
        notices.append("A search does not judge the margins of modulation, so best_stable is left out.")
    elif table.best_stable is not None:
        from gridloop.sweeps.stable_region import StableRegion

        place = study.base.place("sweep", "best_stable")
        region = StableRegion.of(job, points, table.best_stable, place, progress)
        notices += region.notices
    for notice in notices:
        _log.warning("%s", notice)
    cost = None if minimize is None else search.objective(minimize, job)
    size = min(samples or search.POINTS_PER_RANGE * len(ranges), MAX_POINTS) if cost else len(points)
    chosen = [repr([minimize, size, table.seed, _bounds(ranges)])] if cost else _contents(points.columns)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(_pool(packed, timeout, jobs, cluster)))
        path = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        folder = ResultFolder(path, "sweep")
        # Without a folder nothing is resumed, so the files need not be hashed.
        fingerprint = Fingerprint("", "") if out is None else Fingerprint.of(job, *chosen)
        writer = stack.enter_context(open_journal(folder, fingerprint, job, size, timeout))
        work, best = Work(pool, writer, RunTable(job, size), progress), None
        if cost:
            points, best = work.search(ranges, cost, table.seed)
        else:
            work.cover(
                points, [key for key in points.columns if key not in table.vary or table.vary[key].values]
            )
        pool.close()
        runs = work.run_table.frame(points, writer.journal.signals_file)
        if region:
            best = region.enter(runs, len(job.variants))
        _annotate(runs, job, directions, best, has_best=bool(cost or region))
        result = kind_of_result(
            study,
            job,
            runs,
            list(points.columns),
            directions,
            method_of(table),
            minimize,
            notices,
            list(points.labels),
        )
        runs.attrs.update(result.attrs().items())
        if out is not None:
            _write(result, folder)
    return runs


def _points(base: "Case | Specification", minimize: str | None) -> tuple[dict[str, RangeTable], Points]:
    """The ranges of a search, if it is one, and the points to prepare for."""
    ranges = search.search_ranges(base) if minimize is not None else {}
    return ranges, search.diagonal(ranges) if ranges else make_points(base)


def _pool(packed: bytes, timeout: float | None, jobs: int | None, cluster: str | None) -> Pool:
    if cluster is None:
        return LocalPool(packed, timeout, jobs or usable_cores())
    from gridloop.sweeps.workers.cluster import ClusterPool

    return ClusterPool(packed, timeout, cluster)


def _bounds(ranges: Mapping[str, RangeTable]) -> list[object]:
    return [(key, entry.min, entry.max, entry.log) for key, entry in ranges.items()]


def _contents(columns: Mapping[str, Any]) -> list[str | bytes]:
    return [
        part
        for key, values in columns.items()
        for part in (key, values.tobytes() if values.dtype == float else repr(values.tolist()))
    ]


def _annotate(
    runs: "pd.DataFrame", job: Job, directions: Mapping[str, int], best: int | None, has_best: bool
) -> None:
    """Add the columns `pareto` and `best`."""
    each = len(job.variants)
    if len(directions) > 1:
        front, costs = (
            np.zeros(len(runs), dtype=bool),
            runs[list(directions)].to_numpy() * list(directions.values()),
        )
        for variant in range(each):
            passed = runs["passed"].to_numpy()[variant::each]
            front[variant::each] = analysis.pareto_front(
                np.where(passed[:, None], costs[variant::each], np.nan)
            )
        runs["pareto"] = front
    if has_best:
        runs["best"] = runs["run"] // each == best


def _write(result: SweepResult, folder: ResultFolder) -> None:
    from gridloop.sweeps.report.page import write_sweep_report  # It imports pandas.

    folder.write(
        {
            RUNS: lambda path: result.runs.to_parquet(path, index=False, row_group_size=20_000),
            REPORT: partial(write_sweep_report, result),
        }
    )
