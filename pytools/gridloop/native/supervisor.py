"""Worker processes: started on demand, kept for the next run, and ended when they misbehave."""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO

# Some FMUs leak a little with every instance; a new process gives it back.
MAX_JOBS = 1000
GONE = "gone"


class Worker:
    """A Python process that runs `module.serve`. Unlike multiprocessing's, it never imports __main__."""

    def __init__(self, module: str = "gridloop.cosim.worker") -> None:
        path = os.pathsep.join(entry for entry in sys.path if entry)
        self._process = subprocess.Popen(
            # With -u, C's stdout has no buffer either, so what an FMU prints survives its crash.
            [sys.executable, "-u", "-P", "-c", f"from {module} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C goes to the caller alone, which then ends the worker
        )
        self._messages: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._messages), daemon=True).start()
        self.jobs = 0

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, job: object) -> None:
        assert self._process.stdin
        self.jobs += 1
        with suppress(OSError):  # `receive` reports a worker that has gone
            pickle.dump(job, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, seconds: float) -> object:
        """The next message; None if there is none in time, GONE if there will be none."""
        alive = self.alive
        try:
            return self._messages.get(timeout=seconds)
        except queue.Empty:
            return None if alive else GONE

    def end(self) -> int:
        """End the process and any that its FMUs started. Gives its exit status."""
        if self._process.returncode is None:
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()

    def cause_of_death(self) -> str:
        """How a worker that has gone came to its end."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        status = self.end()
        if status < 0:
            with suppress(ValueError):
                return f"{signal.strsignal(-status)} ({signal.Signals(-status).name})"
        if status == 0xC0000005:
            return "access violation"
        return f"its process ended with exit status {status if status < 256 else hex(status)}"


def _listen(replies: IO[bytes], messages: queue.SimpleQueue[object]) -> None:
    with replies, suppress(Exception):
        while True:
            messages.put(pickle.load(replies))
    messages.put(GONE)


_idle: list[Worker] = []


def take_worker() -> Worker:
    """An idle worker, or a new one."""
    with suppress(IndexError):
        while not (worker := _idle.pop()).alive:
            worker.end()
        return worker
    return Worker()


def keep_worker(worker: Worker) -> None:
    """Keep a worker that is idle for the next run."""
    if worker.jobs < MAX_JOBS and len(_idle) < (os.cpu_count() or 1):
        _idle.append(worker)
    else:
        worker.end()


@atexit.register
def _end_idle_workers() -> None:
    while _idle:
        _idle.pop().end()


_inherited: list[Worker] = []


def _disown() -> None:
    """A forked child must not use its parent's workers, nor finalise their pipes, whose locks may be held."""
    _inherited.extend(_idle)
    _idle.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)
