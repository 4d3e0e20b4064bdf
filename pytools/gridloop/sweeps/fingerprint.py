"""What tells one sweep from another: all that the user gave, and what gridloop built of it."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gridloop
from gridloop import locations
from gridloop.compiler.fmu_cache import files_used
from gridloop.compiler.request import Request
from gridloop.compiler.sources import gather
from gridloop.cosim.functions.identity import identity
from gridloop.documents.frames import Source
from gridloop.native.cache import digest
from gridloop.study import Plan
from gridloop.study.components import Labels, origin
from gridloop.study.files import sha256
from gridloop.study.functions import PythonFunction
from gridloop.sweeps.job import Job


class Fingerprint(NamedTuple):
    """Two hashes. With equal `inputs`, runs answer the same question; with an equal `build`, in the same way.

    Titles, plots, line numbers and the folders in which files lie count for neither.
    """

    inputs: str
    build: str

    @classmethod
    def of(cls, job: Job, *points: str | bytes) -> "Fingerprint":
        """`points` say at which values the job runs."""
        inputs = digest([*_given(job), *points])
        return cls(inputs, digest([inputs, *_built(job)]))


def _given(job: Job) -> Iterator[str | bytes]:
    yield repr([job.variants, job.ties, job.keep_signals])
    yield from job.given
    sources: dict[Source, str] = {}
    for key, plan in () if job.given else job.plans.items():
        yield repr(key)
        if not isinstance(plan, Plan):
            continue
        yield from flattened({name: item for name, item in plan.case.document.items() if name != "plots"})
        for name, build in plan.builds.items():
            sources[build.fmu] = sources.get(build.fmu) or digest(_sources(plan, name))
            yield sources[build.fmu]
        for entry in plan.case.definition.inputs.values():
            if entry.file:
                sources[entry.file] = sources.get(entry.file) or sha256(entry.file)
                yield sources[entry.file]
    for name, function in job.functions.items():
        yield from (name, identity(function))


def _sources(plan: Plan, component: str) -> Iterator[str]:
    """The user's FMU, or the Modelica and the tables that one was built from, less the bundled library."""
    made_from = origin(plan.case, component, [plan.builds[component].request])
    if isinstance(made_from, Labels):  # the study itself holds all of a linear system
        return
    if isinstance(made_from, PythonFunction):
        yield identity(made_from.function)
        return
    if isinstance(made_from, Path):
        yield sha256(made_from)
        return
    yield from sources_of(made_from, plan.builds[component].fmu)


def sources_of(request: Request, fmu: Path) -> Iterator[str]:
    """The user's Modelica and tables that went into an FMU."""
    for name, file in sorted(gather(request).files.items()):
        if not file.path.is_relative_to(locations.LIBRARY):
            yield from (str(name), file.text)
    yield from files_used(fmu)


def flattened(value: Any) -> Iterator[str | bytes]:
    """The parts of a document that can change a result."""
    if isinstance(value, dict):
        for key, item in value.items():
            # A longer timeout lets the runs that exceeded it be tried again; see `Journal`.
            if key not in ("description", "timeout") or isinstance(item, dict):
                yield from (key, *(() if key == "function" and callable(item) else flattened(item)))
    elif isinstance(value, list) and any(isinstance(item, Path) for item in value):
        yield from (part for item in value for part in flattened(item))
    elif isinstance(value, Path):
        yield value.name
    else:
        yield value.tobytes() if isinstance(value, np.ndarray) else repr(value)


def _built(job: Job) -> Iterator[str | bytes]:
    package = Path(gridloop.__file__).parent
    yield from (
        path.read_bytes() for path in sorted(package.rglob("*.*")) if path.suffix in (".py", ".c", ".h")
    )
    builds = [build for plan in job.usable for build in plan.builds.values()]
    files = [build.fmu for build in builds if not build.description.is_function]
    # A file that a parameter names may be a table that the FMU reads, or a log that it writes.
    files += [
        Path(value)
        for plan in job.usable
        for component in plan.system.components
        for value in component.parameters.values()
        if isinstance(value, str) and os.path.isfile(value) and os.access(value, os.R_OK)  # noqa: PTH113
    ]
    yield from map(sha256, dict.fromkeys(files))
