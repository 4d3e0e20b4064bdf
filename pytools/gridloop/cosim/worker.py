"""The process in which `simulate` lets FMUs run. It takes jobs on stdin and answers on stdout."""

import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Any

from gridloop.cosim.fmus.binaries import Libraries
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.kernel.library import load_kernel
from gridloop.cosim.kernel.shared_status import SharedStatus
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.probe import probe, trusting
from gridloop.cosim.realtime.pacer import Pacer
from gridloop.cosim.realtime.packets import Exchange, Packets
from gridloop.cosim.system import Settings, System
from gridloop.errors import GridloopError, SimulationError

STATUS, ROWS, LOG = "status.bin", "signals.bin", "fmu.log"
STARTED, IDLE = "started", "idle"


@dataclass(frozen=True)
class Job:
    """A run, with the caller's working folder and environment."""

    system: System
    settings: Settings
    folder: Path
    working_folder: Path
    environment: Mapping[str, str]
    probe: bool
    exchange: Exchange | None


@dataclass
class Answer:
    """What a run gives besides its rows."""

    error: GridloopError | None = None
    texts: Mapping[str, Sequence[tuple[float, str]]] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    packets: Packets | None = None


def attach() -> tuple[queue.SimpleQueue[Any], Callable[[object], None]]:
    """The jobs from the caller, and a way to answer. The standard streams then lead nowhere."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _redirect(Path(os.devnull), "rb", 0)
    _redirect(Path(os.devnull), "wb", 1, 2)
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def send(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    return jobs, send


def serve() -> None:
    """For each job, send STARTED, then an Answer, and IDLE once its FMUs are unloaded."""
    jobs, send = attach()
    while True:
        job = jobs.get()
        with ExitStack() as resources:
            try:
                answer = _run(job, resources, partial(send, STARTED))
            except GridloopError as error:
                answer = Answer(error)
            except OSError as error:
                answer = Answer(
                    SimulationError(f"{job.folder}: the signals cannot be written: {error.strerror}")
                )
            except Exception:
                answer = Answer(SimulationError(f"gridloop itself failed:\n{traceback.format_exc()}"))
            send(answer)
        send(IDLE)


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[Any]) -> None:
    """The end of the input means that the caller is gone, and then not even a hanging FMU may stay."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


def _redirect(path: Path, mode: str, *descriptors: int) -> None:
    with path.open(mode) as stream:
        for descriptor in descriptors:
            os.dup2(stream.fileno(), descriptor)


def _run(job: Job, resources: ExitStack, started: Callable[[], None]) -> Answer:
    for name in os.environ.keys() - job.environment.keys():
        del os.environ[name]
    os.environ.update(
        {name: value for name, value in job.environment.items() if os.environ.get(name) != value}
    )
    os.chdir(job.working_folder)
    resources.callback(os.chdir, sys.prefix)  # Windows cannot delete a folder that a process is in
    _redirect(job.folder / LOG, "ab", 1, 2)
    resources.callback(_redirect, Path(os.devnull), "wb", 1, 2)
    wiring = Wiring(job.system, job.settings, job.exchange.send if job.exchange else ())
    load_kernel()
    rows = min(wiring.columns.block_rows, wiring.clock.rows + 1)
    shared = SharedStatus(job.folder / STATUS, (rows, len(wiring.columns.names) + 1))
    resources.callback(shared.close)
    libraries = Libraries()
    resources.callback(libraries.close)
    started()
    responses: Any = partial(probe, wiring, libraries, shared.status) if job.probe else trusting
    kernel = Kernel(wiring, responses, libraries, shared.status, log=True)
    resources.callback(kernel.close)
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
                kernel.start(wiring.assignments, shared.block)
                kernel.advance(wiring.clock.last_tick, flush=flush)
            kernel.finish()
        except GridloopError as error:
            answer.error = error
    answer.texts, answer.notices = kernel.texts(), kernel.notices()
    return answer
