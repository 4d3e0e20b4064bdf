"""The process in which an `IsolatedSimulator` lets FMUs run."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from gridloop.cosim.fmus.libraries import has_leftovers
from gridloop.cosim.kernel.library import load_kernel
from gridloop.cosim.kernel.shared_status import SharedStatus
from gridloop.cosim.loading import LoadedSystem
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.realtime.pacer import Pacer
from gridloop.cosim.realtime.packets import Exchange, Packets
from gridloop.cosim.system import Settings, System
from gridloop.errors import GridloopError, SimulationError
from gridloop.native.child import print_to

ROWS, LOG = "signals.bin", "fmu.log"
STARTED, IDLE, SPENT = "started", "idle", "spent"


@dataclass(frozen=True)
class Job:
    """A run into `folder`, with the caller's working folder and environment.

    `status_file` holds a block of rows of `shape`. With `keep`, the FMUs stay loaded after a run that went
    well, and the next job must have the same status file and shape.
    """

    system: System
    settings: Settings
    folder: Path
    status_file: Path
    shape: tuple[int, int]
    working_folder: Path
    environment: Mapping[str, str]
    exchange: Exchange | None
    keep: bool


@dataclass
class Answer:
    """What a run gives besides its rows."""

    error: GridloopError | None = None
    texts: Mapping[str, Sequence[tuple[float, str]]] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    timings: Mapping[str, str] = field(default_factory=dict)
    packets: Packets | None = None


def serve(jobs: Iterator[Job | None]) -> Iterator[str | Answer]:
    """For each job: STARTED, an Answer, and IDLE once it has tidied up. None only unloads the FMUs.

    SPENT in place of IDLE says that an FMU's code could not be unloaded.
    """
    resources, loaded = ExitStack(), None
    for job in jobs:
        keep = False
        if job:
            try:
                _enter(job)
                shared, system = loaded = loaded or _open(job, resources)
                shared.clear()
                yield STARTED
                answer = _run(job, system, shared, resources)
            except GridloopError as error:
                answer = Answer(error)
            except OSError as error:
                answer = Answer(
                    SimulationError(f"{job.folder}: the signals cannot be written: {error.strerror}")
                )
            yield answer
            keep = job.keep and not answer.error
        if not keep:
            resources.close()
            loaded = None
        print_to(None)
        os.chdir(sys.prefix)  # Windows cannot delete a folder that a process is in
        yield SPENT if has_leftovers() else IDLE


def _enter(job: Job) -> None:
    for name in os.environ.keys() - job.environment.keys():
        del os.environ[name]
    os.environ.update(
        {name: value for name, value in job.environment.items() if os.environ.get(name) != value}
    )
    os.chdir(job.working_folder)
    print_to(job.folder / LOG)
    load_kernel()


def _open(job: Job, resources: ExitStack) -> tuple[SharedStatus, LoadedSystem]:
    shared = SharedStatus(job.status_file, job.shape)
    resources.callback(shared.close)
    system = LoadedSystem(shared.status, log=True)
    resources.callback(system.close)
    return shared, system


def _run(job: Job, system: LoadedSystem, shared: SharedStatus, resources: ExitStack) -> Answer:
    if job.exchange:
        kernel, assignments = system.load(Wiring(job.system, job.settings, job.exchange.send))
    else:
        kernel, assignments = system.become(job.system, job.settings)
    answer = Answer()
    with (job.folder / ROWS).open("wb") as file:

        def flush() -> None:
            file.write(shared.block.T.tobytes())
            file.flush()

        try:
            if job.exchange:
                pacer = Pacer(kernel, job.exchange, job.folder)
                resources.callback(pacer.endpoint.close)
                answer.packets = pacer.endpoint.packets
                pacer.run(shared.block, flush)
            else:
                kernel.start(assignments, shared.block)
                kernel.advance(kernel.wiring.clock.last_tick, flush=flush)
            kernel.finish()
        except GridloopError as error:
            answer.error = error
    answer.texts, answer.notices, answer.timings = kernel.texts(), kernel.notices(), kernel.timings
    return answer
