"""Child processes for work that may crash or hang: starting, limiting, ending and reusing them.

A worker runs the generator `serve(jobs)` of a module. What the caller sends is the next of its `jobs`, and
what it yields is the caller's next message. `child` is the other end of the pipes.
"""

import atexit
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Self

from gridloop.errors import GridloopError

# Some native libraries leak a little with every use; a new process gives it back.
MAX_JOBS = 1000
_POLL_SECONDS = 0.1
_SECONDS_TO_DIE = 5
_GONE = object()
_WINDOWS_CRASHES = {
    0xC0000005: "access violation",
    0xC000001D: "illegal instruction",
    0xC0000094: "integer division by zero",
    0xC00000FD: "stack overflow",
    0xC0000374: "heap corruption",
    0xC0000409: "abort, or a buffer overrun",
}


@dataclass(frozen=True)
class Limit:
    """How long the wait for a message may last, and how much memory the worker's processes may hold.

    The seconds start again whenever `progress` changes, which tells a hang from long work. `cause` is the
    text of the `LimitExceeded`.
    """

    seconds: float = math.inf
    memory: float = math.inf
    progress: object = None
    cause: str = "it exceeded its limit"


class WorkerLost(Exception):
    """The worker is no more. The text is the cause, as a phrase for the caller's own message."""


class Crashed(WorkerLost):
    """Its process ended by itself."""


class LimitExceeded(WorkerLost):
    """It was ended for exceeding a `Limit`."""


class Worker:
    """A Python process that runs `module.serve`, in `folder` and with `environment` added to the caller's.

    It and all that it starts end with the `with` block, after Ctrl-C too, and at the latest when the
    caller's process does. Unlike multiprocessing's, it never imports __main__.
    """

    def __init__(
        self, module: str, folder: Path | None = None, environment: Mapping[str, str] | None = None
    ) -> None:
        entries = [*(Path(entry).absolute() for entry in sys.path if entry), Path(__file__).parents[2]]
        own = {"PYTHONPATH": os.pathsep.join(map(str, entries)), "OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            # With -u, C's stdout has no buffer either, so what a library prints survives its crash.
            [sys.executable, "-u", "-P", "-m", "gridloop.native.child", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            env={**os.environ, **own, **(environment or {})},
            # Ctrl-C goes to the caller alone, which then ends the worker: on POSIX, and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._messages: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._messages), daemon=True).start()
        self.module, self._jobs, self._is_ended = module, 0, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.end()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def worn(self) -> bool:
        """Whether it has had so many jobs that a new process should take over."""
        return self._jobs >= MAX_JOBS

    def send(self, job: object) -> None:
        """Give it its next job."""
        assert self._process.stdin
        self._jobs += 1
        with suppress(OSError, ValueError):  # `receive` reports a worker that has gone
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()

    def receive(self, limit: Limit | Callable[[], Limit] = Limit) -> Any:
        """The next message. A `limit` that is a function is asked about ten times a second.

        Raises WorkerLost if there will be none, and the GridloopError that `serve` raised, if it did.
        """
        since, progress = time.monotonic(), None
        while True:
            alive = self.alive
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
                break
            except queue.Empty:
                if not alive:  # a process that it started may hold the pipe open
                    message = _GONE
                    break
            present, now = limit() if callable(limit) else limit, time.monotonic()
            if present.progress != progress:
                since, progress = now, present.progress
            if now - since > present.seconds or self._holds_more_than(present.memory):
                self.end()
                raise LimitExceeded(present.cause)
        if message is _GONE:
            raise Crashed(self._cause_of_death())
        if isinstance(message, GridloopError):
            raise message
        return message

    def end(self) -> int:
        """End the process and any that it started. Gives its exit status."""
        if not self._is_ended:
            if sys.platform == "win32":
                # A venv's python.exe only starts the real one, whose files stay locked until it has gone.
                self._each_process(lambda process: (process.kill(), process.wait(_SECONDS_TO_DIE)))
            else:
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._is_ended = True
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()

    def _holds_more_than(self, memory: float) -> bool:
        return memory < math.inf and sum(self._each_process(lambda one: one.memory_info().rss)) > memory

    def _each_process(self, action: Callable[[Any], Any]) -> list[Any]:
        """What `action` gives for the worker's descendants and for itself, as far as they still live."""
        import psutil

        results = []
        with suppress(psutil.Error):
            root = psutil.Process(self._process.pid)
            for process in (*root.children(recursive=True), root):
                with suppress(psutil.Error):
                    results.append(action(process))
        return results

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        status = self.end()
        if status < 0:
            with suppress(ValueError):
                return f"{signal.strsignal(-status)} ({signal.Signals(-status).name})"
        if status in _WINDOWS_CRASHES:
            return _WINDOWS_CRASHES[status]
        return f"its process ended with exit status {status if status < 256 else hex(status)}"


def _listen(replies: IO[bytes], messages: queue.SimpleQueue[object]) -> None:
    with replies, suppress(Exception):
        while True:
            messages.put(pickle.load(replies))
    messages.put(_GONE)


_idle: dict[str, list[Worker]] = {}


def take_worker(module: str) -> Worker:
    """An idle worker of `module`, or a new one."""
    idle = _idle.setdefault(module, [])
    with suppress(IndexError):
        while not (worker := idle.pop()).alive:
            worker.end()
        return worker
    return Worker(module)


def keep_worker(worker: Worker) -> None:
    """Keep a worker that is idle for the next `take_worker`."""
    idle = _idle.setdefault(worker.module, [])
    if not worker.worn and len(idle) < (os.cpu_count() or 1):
        idle.append(worker)
    else:
        worker.end()


def warm_up(module: str) -> None:
    """Have a worker of `module` start up on another core, for a `take_worker` soon to come."""
    keep_worker(take_worker(module))


@atexit.register
def _end_idle_workers() -> None:
    for idle in _idle.values():
        while idle:
            idle.pop().end()


_inherited: list[list[Worker]] = []


def _disown() -> None:
    """A forked child must not use its parent's workers, nor finalise their pipes, whose locks may be held."""
    _inherited.extend(_idle.values())
    _idle.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)
