"""One FMU's run over omc's experiment, and its verdict."""

import math
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridloop.cosim import Component, Description, RunError, Settings, Simulator, System, Trace, describe
from gridloop.cosim.fmus.description import TEXTS
from gridloop.cosim.planning.signals import listing
from gridloop.documents.wording import counted
from gridloop.pages.figures import thin
from gridloop.verification.deviation import EVENT_WINDOW, LIMIT, Alignment, Deviation
from gridloop.verification.outcome import Outcome, Overlay, Row, percent
from gridloop.verification.reference import Reference, Results

_COMPONENT = "fmu"
_OVERLAYS = 3
_POINTS = {"right": 200, "differs": 1500}
# Tools differ on whether an event at the stop time happens, so the run ends this share of a step before it.
_SHORT_OF_STOP = 1e-5


def compare(row: Row, fmu: Path, reference: Reference) -> Outcome:
    """`row` with the verdict on this FMU. Its code runs in this process."""
    description, results = describe(fmu), reference.results()
    names = compared_signals(description, reference, results)
    if broken := [name for name in names if not np.isfinite(results[name]).all()]:
        return Outcome(replace(row, verdict="omc fails", cause=f"its {listing(broken, 3)} is not finite"))
    trace, seconds, fault = _simulate(fmu, description, reference, names)
    if missing := [
        name for name in reference.wanted if name in results and name not in description.variables
    ]:
        fault = fault or f"the FMU lacks {listing(missing, 3)}"
    deviations = []
    if trace is not None and len(trace):
        alignment = Alignment(results.times, trace.time, reference.interval)
        fault = fault or _mismatch(trace, results, alignment, reference.interval)
        for name in names if len(alignment.times) else ():
            signals = results[name], trace[f"{_COMPONENT}.{name}"]
            nominal = reference.nominals.get(name, 1.0)
            deviations.append(alignment.deviation(name, *signals, reference.tolerance, nominal))
    row = replace(row, verdict="differs", cause=fault, seconds=math.nan if fault else seconds)
    if not deviations:
        return Outcome(row if fault else replace(row, verdict="omc fails", cause="it gives no variable"))
    deviations.sort(key=lambda one: -one.error)
    hidden = sum(name not in results for name in {*reference.wanted, *description.derivatives})
    row = _judged(replace(row, hidden=hidden), deviations)
    # Where all agree, signals that move show more than noise does.
    shown = sorted(deviations, key=lambda one: one.error <= LIMIT and one.floored)[:_OVERLAYS]
    return Outcome(row, [_overlay(one, description, _POINTS[row.verdict]) for one in shown])


def compared_signals(description: Description, reference: Reference, results: Results) -> list[str]:
    """Either tool's states and outputs; if omc's result holds none of them, all the other variables."""
    shared = [
        one.name
        for one in description.variables.values()
        if one.name in results and one.type not in TEXTS and one.causality != "independent"
    ]
    wanted = {*reference.wanted, *description.derivatives, *(one.name for one in description.outputs)}
    chosen = [name for name in shared if name in wanted]
    fixed = ("constant", "fixed")
    return (
        chosen or [name for name in shared if description.variables[name].variability not in fixed] or shared
    )


def _simulate(
    fmu: Path, description: Description, reference: Reference, names: list[str]
) -> tuple[Trace | None, float, str]:
    """The signals as far as the run got, its CPU seconds, and why it failed, if it did."""
    unconnected = {one.name: "" if one.type in TEXTS else 0 for one in description.inputs if one.required}
    settings = Settings(
        start=reference.start,
        stop=max(reference.start, reference.stop - _SHORT_OF_STOP * reference.interval),
        step=reference.interval,
        record=tuple(f"{_COMPONENT}.{name}" for name in names),
    )
    with Simulator(System((Component(_COMPONENT, fmu, unconnected),)), settings) as simulator:
        began = time.process_time()
        try:
            return simulator.run(), time.process_time() - began, ""
        except RunError as error:
            return error.trace, math.nan, str(error).replace(f'component "{_COMPONENT}"', "the FMU")


def _mismatch(trace: Trace, results: Results, alignment: Alignment, interval: float) -> str:
    """Why the two runs do not cover the same times. `terminate` ends ours with the step in which it falls."""
    ours, theirs = trace.time[-1], results.times[-1]
    if not -EVENT_WINDOW <= (ours - theirs) / interval <= 1 + EVENT_WINDOW:
        return f"the FMU's run ends at t = {ours:.5g} s, and omc's at {theirs:.5g} s"
    if len(alignment.times) < 0.9 * len(trace) - 1:
        return f"omc's result has only {len(alignment.times):,} of the {len(trace):,} output times"
    return ""


def _judged(row: Row, deviations: list[Deviation]) -> Row:
    worst, floored = deviations[0], sum(one.floored for one in deviations)
    row = replace(
        row, signal=worst.signal, error=worst.error, time=worst.time, signals=len(deviations), floored=floored
    )
    if row.cause:
        return row
    if beyond := [one for one in deviations if one.error > LIMIT]:
        first = min(beyond, key=lambda one: np.argmax(one.errors > LIMIT))
        times, count = first.times[first.errors > LIMIT], len(first.times)
        return replace(
            row,
            cause=f"{len(beyond):,} of {counted(len(deviations), 'signal')} beyond {percent(LIMIT)}; "
            f"first {first.signal}, from t = {times[0]:.6g} s, at {len(times):,} of {count:,} times",
        )
    remark = "no signal moves enough to be held to its range" if floored == len(deviations) else ""
    return replace(row, verdict="right", cause=remark)


def _overlay(deviation: Deviation, description: Description, points: int) -> Overlay:
    """Both curves keep the same times, so that thinning opens no gap between them and hides none."""
    rows = np.arange(len(deviation.times), dtype=np.float64)
    kept = np.union1d(*(thin(rows, one, points)[0] for one in (deviation.omc, deviation.errors))).astype(int)
    times, ours, omc = (one[kept].tolist() for one in (deviation.times, deviation.ours, deviation.omc))
    unit = description.variables[deviation.signal].unit
    return Overlay(deviation.signal, unit, deviation.error, times, ours, omc)
