"""Runs in a worker process, so that an FMU which crashes or hangs takes nothing else with it."""

import math
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from gridloop.cosim.fmus.binaries import locate
from gridloop.cosim.fmus.model_xml import describe
from gridloop.cosim.kernel.kernel import NO_REASON, timed_out
from gridloop.cosim.kernel.library import build_kernel
from gridloop.cosim.kernel.shared_status import HEADER, position, read_status
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.realtime.exchange import received_signals, with_exchange
from gridloop.cosim.realtime.pacer import CYCLES, STOP, Timing, read_cycles
from gridloop.cosim.realtime.packets import Exchange, Packets
from gridloop.cosim.system import Settings, System, fault
from gridloop.cosim.trace import Array, RunError, Trace
from gridloop.cosim.worker import IDLE, LOG, ROWS, Answer, Job
from gridloop.errors import InputError, SimulationError
from gridloop.native.supervisor import (
    Crashed,
    Limit,
    LimitExceeded,
    Worker,
    WorkerLost,
    keep_worker,
    take_worker,
    warm_up,
)

Progress = Callable[[float], object]

_WORKER = Job.__module__
_UNLOADING = Limit(seconds=5.0)
_LAST_ANSWER = Limit(seconds=0.5)


def simulate(
    system: System, settings: Settings, *, folder: Path | None = None, progress: Progress | None = None
) -> Trace:
    """Run a system in a worker process and give its signals.

    Rows stream to `folder`, as does what the FMUs print or log. It must be this run's alone and outlive
    the trace; by default it is a temporary one that goes when the trace does. `progress` is told the
    fraction done, about ten times a second.

    A fault in the system raises InputError. A run that fails, crashes or outlasts `settings.timeout` raises
    RunError, which names the component and the time and holds the signals so far.
    """
    with IsolatedSimulator() as simulator:
        return simulator.simulate(system, settings, folder=folder, progress=progress)


def simulate_in_real_time(
    system: System,
    settings: Settings,
    exchange: Exchange,
    *,
    folder: Path | None = None,
    progress: Progress | None = None,
) -> tuple[Trace, Timing]:
    """As `simulate`, but paced by the wall clock. Ctrl-C ends the run early and keeps what it has."""
    wiring = Wiring(with_exchange(system, settings, exchange), settings, exchange.send)
    with IsolatedSimulator() as simulator:
        trace, answer, cycles = simulator._run(wiring, folder, progress, exchange)
    received = [wiring.catalogue.name(signal) for signal in received_signals(wiring, exchange)]
    sent = [wiring.catalogue.name(signal) for signal in wiring.sent]
    timing = Timing(exchange.period or settings.step, sent, received, answer.packets or Packets(), *cycles.T)
    trace.notices += tuple(timing.notices())
    return trace, timing


class IsolatedSimulator:
    """One run after another, in a worker process that keeps the FMUs loaded until `close`.

    A system with another tool's FMU is loaded anew for each run: that FMU may carry state over in global
    variables.
    """

    def __init__(self) -> None:
        self._held: list[_Session] = []
        weakref.finalize(self, _close_all, self._held, os.getpid())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Unload the FMUs, and leave the worker to others."""
        _close_all(self._held, os.getpid())

    def simulate(
        self,
        system: System,
        settings: Settings,
        *,
        folder: Path | None = None,
        progress: Progress | None = None,
    ) -> Trace:
        """As the function `simulate`. After a failure, a crash or a timeout it can be used again."""
        return self._run(Wiring(system, settings), folder, progress, None)[0]

    def _run(
        self, wiring: Wiring, folder: Path | None, progress: Progress | None, exchange: Exchange | None
    ) -> tuple[Trace, Answer, Array]:
        session = self._session_for(wiring, exchange)
        scratch = Path(tempfile.mkdtemp(prefix="gridloop-")) if folder is None else folder.absolute()
        trace = None
        try:
            _prepare(scratch, wiring)
            job = Job(
                system=wiring.system,
                settings=wiring.settings,
                folder=scratch,
                status_file=session.status_file,
                shape=session.shape,
                working_folder=Path.cwd(),
                environment=dict(os.environ),
                exchange=exchange,
                keep=session.keeps,
            )
            answer = session.attend(job, wiring, progress)
            if answer.error and not isinstance(answer.error, RunError):
                raise answer.error
            trace, cycles = _collect(wiring, job, answer), read_cycles(scratch)
        finally:
            if folder is None and trace is not None and (trace.file or trace.log):
                weakref.finalize(trace, _remove, scratch, os.getpid())
            elif folder is None:
                shutil.rmtree(scratch, ignore_errors=True)
        if isinstance(answer.error, RunError):
            # A new error, because one that a local variable holds would keep itself and its trace alive.
            message = with_last_printed(answer.error, wiring.system, trace.log)
            raise RunError(message, answer.error.component, answer.error.time, trace, answer.error.kind)
        if progress:
            progress(1.0)
        return trace, answer, cycles

    def _session_for(self, wiring: Wiring, exchange: Exchange | None) -> "_Session":
        """The session that has these FMUs loaded, or a new one."""
        components = {component.description: component for component in wiring.components}
        shape = wiring.columns.block_rows, len(wiring.columns.names) + 1
        keeps = not exchange and all(description.is_shareable for description in components)
        if self._held:
            held = self._held[0]
            is_fit = held.worker and held.worker.alive and not held.worker.worn
            if is_fit and (held.shape, held.fmus, held.keeps) == (shape, set(components), keeps):
                return held
            self.close()
        warm_up(_WORKER)
        build_kernel()
        for component in components.values():
            if not component.description.is_function:
                locate(component)
        status_file = Path(tempfile.mkdtemp(prefix="gridloop-"), "status.bin")
        self._held.append(_Session(status_file, shape, set(components), keeps))
        return self._held[0]


@dataclass
class _Session:
    """Runs that share a status file and, if it `keeps` them, loaded FMUs. `worker` waits for the next."""

    status_file: Path
    shape: tuple[int, int]
    fmus: set[object]
    keeps: bool
    worker: Worker | None = None

    def attend(self, job: Job, wiring: Wiring, progress: Progress | None) -> Answer:
        worker, self.worker = self.worker or take_worker(_WORKER), None
        try:
            worker.send(job)
            try:
                answer = _wait(worker, job, wiring, progress)
            except KeyboardInterrupt:
                if not job.exchange:
                    raise
                # A session in the laboratory cannot simply be run again, so its signals are kept.
                answer = _interrupt(worker, job)
                if not read_status(job.status_file).rows:
                    raise
                return answer
            # An FMU that crashes or hangs only while it is unloaded has still done its work.
            with suppress(WorkerLost):
                if worker.alive and worker.receive(_UNLOADING) == IDLE:
                    self.worker = worker
            return answer
        finally:
            if not self.worker:
                worker.end()

    def close(self) -> None:
        try:
            if self.worker:
                with suppress(WorkerLost):
                    self.worker.send(None)
                    self.worker.receive(_UNLOADING)
                    keep_worker(self.worker)
                    self.worker = None
        finally:
            if self.worker:
                self.worker.end()
            shutil.rmtree(self.status_file.parent, ignore_errors=True)


def _close_all(sessions: list[_Session], owner: int) -> None:
    while sessions and os.getpid() == owner:  # not in a forked child
        sessions.pop().close()


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # not in a forked child
        shutil.rmtree(folder, ignore_errors=True)


def _prepare(folder: Path, wiring: Wiring) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in (ROWS, LOG, CYCLES, STOP):
            (folder / name).unlink(missing_ok=True)
        free = shutil.disk_usage(folder).free
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from error
    needed = 8 * wiring.clock.rows * (len(wiring.columns.names) + 1)
    if needed > free:
        raise fault(
            wiring.settings.place,
            f"the signals would take {needed >> 20:,} MiB, and {folder} has {free >> 20:,} MiB free. "
            "Record fewer signals, or set record_step.",
        )


def with_last_printed(error: RunError, system: System, log: Path | None) -> str:
    """omc's FMUs print the errors of external functions, such as a table's, instead of logging them."""
    message = str(error)
    from_omc = any(one.name == error.component and describe(one.fmu).is_from_omc for one in system.components)
    if not log or (NO_REASON not in message and not (from_omc and error.kind == "crashed")):
        return message
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - 2000, 0))
        lines = file.read().decode(errors="replace").splitlines()
    # omc starts a line with its stream and level: "LOG_ASSERT | debug | ". The kernel's own start with "[".
    printed = (line for line in lines if not re.match(r"\w+ *\| info |\[\S+ t=", line))
    texts = (re.sub(r"^[\w |]*\| [\w |]{7} \| ", "", line).strip() for line in printed)
    last = "; ".join([*dict.fromkeys(filter(None, texts))][-3:])
    return f"{message.replace(NO_REASON, '.')} The last that was printed: {last}" if last else message


def _wait(worker: Worker, job: Job, wiring: Wiring, progress: Progress | None) -> Answer:
    """The worker's answer, or one that says how it was lost."""
    settings = wiring.settings

    def watch() -> Limit:
        if progress and settings.stop > settings.start:
            done = (read_status(job.status_file).time - settings.start) / (settings.stop - settings.start)
            progress(min(max(done, 0.0), 1.0))
        return Limit(settings.timeout or math.inf)

    try:
        first = worker.receive()
    except Crashed as cause:
        raise SimulationError(f"the process that runs the FMUs could not start: {cause}.") from None
    try:
        answer: Answer = first if isinstance(first, Answer) else worker.receive(watch)
    except Crashed as cause:
        where = position(read_status(job.status_file), wiring.system)
        message = f"{where.describe('crashed')}: {cause}."
        return Answer(RunError(message, where.component, where.time, kind="crashed"))
    except LimitExceeded:
        return Answer(timed_out(read_status(job.status_file), wiring))
    return answer


def _interrupt(worker: Worker, job: Job) -> Answer:
    """Ask a run in real time to stop, and give what it has to say."""
    (job.folder / STOP).touch()
    answer = Answer()
    with suppress(WorkerLost):
        answer = last if isinstance(last := worker.receive(_LAST_ANSWER), Answer) else answer
    answer.notices += (f"the run was interrupted at t = {read_status(job.status_file).time:.9g} s.",)
    return answer


def _collect(wiring: Wiring, job: Job, answer: Answer) -> Trace:
    """The whole blocks are in the file of rows, and the rest are still in the status file."""
    status, columns = read_status(job.status_file), wiring.columns
    width = len(columns.names) + 1
    rows, log = job.folder / ROWS, job.folder / LOG
    blocks = rows.stat().st_size // (8 * width * columns.block_rows) if rows.exists() else 0
    newest = min(max(status.rows - blocks * columns.block_rows, 0), columns.block_rows)
    tail = np.fromfile(job.status_file, np.float64, newest * width, offset=HEADER).reshape(-1, width)
    logged = log.stat().st_size > 0
    for file, used in ((rows, blocks), (log, logged)):
        if not used:
            file.unlink(missing_ok=True)
    return Trace(
        columns,
        tail,
        rows if blocks else None,
        blocks,
        answer.texts,
        answer.notices,
        log if logged else None,
        status.steps,
        status.rejected,
        answer.timings,
    )
