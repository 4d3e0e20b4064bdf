"""A job as bytes. For a cluster they include the FMUs, so that its workers need no shared file system."""

import pickle
from dataclasses import replace
from pathlib import Path

import cloudpickle

from gridloop.errors import InputError
from gridloop.native.cache import cached
from gridloop.study import Plan
from gridloop.sweeps.job import Job


def pack(job: Job, with_fmus: bool) -> bytes:
    """The job for another process or, `with_fmus`, another machine."""
    paths = {build.fmu for plan in job.usable for build in plan.builds.values()} if with_fmus else set()
    try:
        return bytes(cloudpickle.dumps((job, {str(path): path.read_bytes() for path in paths})))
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

    return replace(
        job, plans={key: moved(plan) if isinstance(plan, Plan) else plan for key, plan in job.plans.items()}
    )


def _stored(content: bytes) -> Path:
    return (
        cached("received", [content], lambda folder: (folder / "model.fmu").write_bytes(content))
        / "model.fmu"
    )
