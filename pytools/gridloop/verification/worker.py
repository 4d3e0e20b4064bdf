"""The process that verifies one model after another. It may crash or hang with any of them."""

import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

from gridloop.compiler import Request, build_fmu
from gridloop.compiler.sources import Sources, gather
from gridloop.errors import GridloopError, InputError, UnsupportedError
from gridloop.native.cache import CacheError, digest
from gridloop.verification.comparison import compare
from gridloop.verification.outcome import Outcome, Row, percent
from gridloop.verification.reference import reference, reference_key

TIGHTER = 100


@dataclass(frozen=True)
class Job:
    """`setting` is a hash of gridloop and the options. The `earlier` outcome stands if nothing changed."""

    request: Request
    setting: str
    earlier: Outcome | None = None


@dataclass(frozen=True)
class Stage:
    """What begins now. If it does not end, the model gets `row`, with the reason added to its cause;
    or the outcome that it has `so_far`."""

    row: Row
    fingerprint: str
    so_far: Outcome | None = None


def serve(jobs: Iterator[Job]) -> Iterator[Stage | Outcome]:
    """For each job, its stages and then its outcome."""
    for job in jobs:
        try:
            sources = gather(job.request)
        except InputError as error:
            yield Outcome(Row(job.request.model, "refused", str(error)))
            continue
        fingerprint = digest([job.setting, *reference_key(sources)])
        if job.earlier and job.earlier.fingerprint == fingerprint:
            yield job.earlier
        else:
            yield (yield from _verify(job.request, sources, fingerprint))


def _verify(request: Request, sources: Sources, fingerprint: str) -> Generator[Stage, None, Outcome]:
    row = Row(request.model, "omc fails", "its simulation")
    yield Stage(row, fingerprint)
    try:
        theirs = reference(sources)
    except CacheError:
        raise
    except InputError as error:
        return Outcome(replace(row, cause=str(error)))
    if isinstance(theirs, str):
        return Outcome(replace(row, cause=theirs), [], fingerprint)

    row = Row(request.model, "differs", "the export", tolerance=theirs.tolerance, omc_seconds=theirs.seconds)
    yield Stage(row, fingerprint)
    began = time.perf_counter()
    try:
        fmu = build_fmu(replace(request, tolerance=theirs.tolerance), hand_over=False)
    except CacheError:
        raise
    except InputError as error:
        is_handed = isinstance(error, UnsupportedError)
        row = replace(row, verdict="handed to omc" if is_handed else "refused", cause=str(error))
        return Outcome(row, [], fingerprint)

    row = replace(row, export_seconds=time.perf_counter() - began, fmu_bytes=fmu.stat().st_size)
    yield Stage(replace(row, cause="the FMU's run"), fingerprint)
    try:
        outcome = replace(compare(row, fmu, theirs), fingerprint=fingerprint)
    except CacheError:
        raise
    except GridloopError as error:
        return Outcome(replace(row, cause=f"the FMU does not run: {error}"), [], fingerprint)
    if outcome.row.verdict == "right" or math.isnan(outcome.row.seconds):
        return outcome

    # The error may be omc's own. Then it goes when omc alone takes more care, and the FMU stays as it is.
    yield Stage(row, fingerprint, outcome)
    tolerance = theirs.tolerance / TIGHTER
    try:
        closer = reference(sources, tolerance)
        if not isinstance(closer, str) and (again := compare(row, fmu, closer)).row.verdict == "right":
            cause = (
                f"against omc at a tolerance of {tolerance:g}; at the experiment's, "
                f"omc's {outcome.row.signal} is {percent(outcome.row.error)} off"
            )
            return Outcome(replace(again.row, cause=cause), again.overlays, fingerprint)
    except CacheError:
        raise
    except GridloopError:
        pass
    return outcome
