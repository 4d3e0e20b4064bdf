"""A run in a worker process, so that an FMU which crashes or hangs takes nothing else with it."""

import math
import os
import shutil
import tempfile
import time
import weakref
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from gridloop.cosim.fmus.binaries import locate
from gridloop.cosim.kernel.kernel import timed_out
from gridloop.cosim.kernel.library import build_kernel
from gridloop.cosim.kernel.shared_status import HEADER, position, read_status
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.realtime.exchange import received_signals, with_exchange
from gridloop.cosim.realtime.pacer import CYCLES, STOP, Timing, read_cycles
from gridloop.cosim.realtime.packets import Exchange, Packets
from gridloop.cosim.system import Settings, System, fault
from gridloop.cosim.trace import Array, RunError, Trace
from gridloop.cosim.worker import IDLE, LOG, ROWS, STARTED, STATUS, Answer, Job
from gridloop.errors import InputError, SimulationError
from gridloop.native.supervisor import GONE, Worker, keep_worker, take_worker

Progress = Callable[[float], object]
_SECONDS_TO_UNLOAD = 5.0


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
    return _isolated(Wiring(system, settings), folder, progress, None)[0]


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
    trace, answer, cycles = _isolated(wiring, folder, progress, exchange)
    received = [wiring.catalogue.name(signal) for signal in received_signals(wiring, exchange)]
    sent = [wiring.catalogue.name(signal) for signal in wiring.sent]
    timing = Timing(exchange.period or settings.step, sent, received, answer.packets or Packets(), *cycles.T)
    trace.notices += tuple(timing.notices())
    return trace, timing


def _isolated(
    wiring: Wiring, folder: Path | None, progress: Progress | None, exchange: Exchange | None
) -> tuple[Trace, Answer, Array]:
    worker = take_worker()  # it starts up while the rest is being prepared
    try:
        build_kernel()
        for component in {component.description: component for component in wiring.components}.values():
            locate(component)
    finally:
        keep_worker(worker)
    scratch = Path(tempfile.mkdtemp(prefix="gridloop-")) if folder is None else folder.absolute()
    trace = None
    try:
        _prepare(scratch, wiring)
        job = Job(wiring.system, wiring.settings, scratch, Path.cwd(), dict(os.environ), True, exchange)
        answer = _attend(job, wiring, progress)
        if isinstance(answer.error, RunError) and _crashed_in_probe(answer.error, scratch, wiring.system):
            answer = _attend(replace(job, probe=False), wiring, progress)
        if answer.error and not isinstance(answer.error, RunError):
            raise answer.error
        trace, cycles = _collect(wiring, scratch, answer), read_cycles(scratch)
    finally:
        if folder is None and trace is not None and (trace.file or trace.log):
            weakref.finalize(trace, _remove, scratch, os.getpid())
        elif folder is None:
            shutil.rmtree(scratch, ignore_errors=True)
    if isinstance(answer.error, RunError):
        # A new error, because one that a local variable holds would keep itself and its trace alive.
        raise RunError(str(answer.error), answer.error.component, answer.error.time, trace, answer.error.kind)
    if progress:
        progress(1.0)
    return trace, answer, cycles


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # not in a forked child
        shutil.rmtree(folder, ignore_errors=True)


def _prepare(folder: Path, wiring: Wiring) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in (STATUS, ROWS, LOG, CYCLES, STOP):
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


def _crashed_in_probe(error: RunError, folder: Path, system: System) -> bool:
    """A crash on made-up inputs says nothing about the run itself."""
    return error.kind == "crashed" and position(read_status(folder / STATUS), system).probing


def _attend(job: Job, wiring: Wiring, progress: Progress | None) -> Answer:
    worker, idle = take_worker(), False
    try:
        worker.send(job)
        try:
            answer, answered = _wait(worker, wiring, job.folder, progress)
        except KeyboardInterrupt:
            if not job.exchange:
                raise
            # A session in the laboratory cannot simply be run again, so its signals are kept.
            (job.folder / STOP).touch()
            answer = last if isinstance(last := worker.receive(0.5), Answer) else Answer()
            answer.notices += (
                f"the run was interrupted at t = {read_status(job.folder / STATUS).time:.9g} s.",
            )
            if not read_status(job.folder / STATUS).rows:
                raise
            return answer
        # An FMU that crashes or hangs only while it is unloaded has still done its work.
        idle = answered and worker.receive(_SECONDS_TO_UNLOAD) == IDLE
        return answer
    finally:
        if idle:
            keep_worker(worker)
        else:
            worker.end()


def _wait(worker: Worker, wiring: Wiring, folder: Path, progress: Progress | None) -> tuple[Answer, bool]:
    """The answer, and whether the worker gave it."""
    settings, deadline, started = wiring.settings, math.inf, False
    while not isinstance(message := worker.receive(0.1), Answer):
        if message == STARTED:
            started, deadline = True, time.monotonic() + (settings.timeout or math.inf)
        elif message == GONE:
            cause = worker.cause_of_death()
            if not started:
                raise SimulationError(f"the process that runs the FMUs could not start: {cause}.")
            where = position(read_status(folder / STATUS), wiring.system)
            error = RunError(
                f"{where.describe('crashed')}: {cause}.", where.component, where.time, kind="crashed"
            )
            return Answer(error), False
        elif time.monotonic() > deadline:
            worker.end()
            return Answer(timed_out(read_status(folder / STATUS), wiring)), False
        elif progress and started and settings.stop > settings.start:
            done = (read_status(folder / STATUS).time - settings.start) / (settings.stop - settings.start)
            progress(min(max(done, 0.0), 1.0))
    return message, True


def _collect(wiring: Wiring, folder: Path, answer: Answer) -> Trace:
    """The whole blocks are in the file of rows, and the rest are still in the beacon."""
    status, columns = read_status(folder / STATUS), wiring.columns
    width = len(columns.names) + 1
    rows, log = folder / ROWS, folder / LOG
    blocks = rows.stat().st_size // (8 * width * columns.block_rows) if rows.exists() else 0
    newest = min(max(status.rows - blocks * columns.block_rows, 0), columns.block_rows)
    tail = np.fromfile(folder / STATUS, np.float64, newest * width, offset=HEADER).reshape(-1, width)
    (folder / STATUS).unlink()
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
    )
