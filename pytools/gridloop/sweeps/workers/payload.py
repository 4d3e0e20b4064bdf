"""A job as bytes. For a cluster they include the FMUs, so that its workers need no shared file system."""

import io
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any

import cloudpickle

from gridloop.cosim.functions.shipping import ship
from gridloop.errors import InputError
from gridloop.native.cache import cached
from gridloop.study import Plan
from gridloop.sweeps.job import Job


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """A component's function may come from a module that the worker cannot import."""

    def __init__(self, file: io.BytesIO, job: Job) -> None:
        super().__init__(file)
        components = (one for plan in job.usable for one in plan.case.definition.components.values())
        self._functions = {id(one.function) for one in components if one.function is not None}

    def reducer_override(self, value: Any) -> Any:
        return (
            (pickle.loads, (ship(value),))
            if id(value) in self._functions
            else super().reducer_override(value)
        )


def pack(job: Job, with_fmus: bool) -> bytes:
    """The job for another process or, `with_fmus`, another machine."""
    paths = {build.fmu for plan in job.usable for build in plan.builds.values()}
    paths = paths.union(job.trials.fmus.values() if job.trials else ()) if with_fmus else set()
    try:
        _Packer(file := io.BytesIO(), job).dump((job, {str(path): path.read_bytes() for path in paths}))
        return file.getvalue()
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"a metric function cannot be sent to the workers: {error}") from error


def unpack(packed: bytes) -> Job:
    """The job, with any FMUs that came along put into this machine's cache."""
    unpacked: tuple[Job, dict[str, bytes]] = pickle.loads(packed)
    job, contents = unpacked
    if not contents:
        return job
    paths = {name: _stored(content) for name, content in contents.items()}

    def moved(plan: Plan) -> Plan:
        builds = {name: replace(build, fmu=paths[str(build.fmu)]) for name, build in plan.builds.items()}
        return replace(plan, builds=builds).retuned(plan.case)

    if job.trials:
        job.trials.fmus = {key: paths[str(fmu)] for key, fmu in job.trials.fmus.items()}
    return replace(
        job, plans={key: moved(plan) if isinstance(plan, Plan) else plan for key, plan in job.plans.items()}
    )


def _stored(content: bytes) -> Path:
    return (
        cached("received", [content], lambda folder: (folder / "model.fmu").write_bytes(content))
        / "model.fmu"
    )
