"""Workers on a dask.distributed cluster. Each of its threads tends a child process, as on this machine."""

import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import gridloop
from gridloop.errors import InputError, SimulationError
from gridloop.sweeps.job import Point
from gridloop.sweeps.outcome import Outcome
from gridloop.sweeps.workers.pool import Batches
from gridloop.sweeps.workers.worker import Batch, Worker

_CONNECT_SECONDS = 10
_ATTEMPTS = 5

# On a Dask worker: each thread's sweep, and its worker.
_tended: dict[int, tuple[str, Worker]] = {}


class ClusterPool:
    """The workers of the scheduler at `address`. Those that join or die meanwhile are taken in stride."""

    def __init__(self, packed: bytes, timeout: float | None, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError('--cluster needs Dask: pip install "gridloop[cluster]"') from error
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"--cluster {address}: no Dask scheduler answers there. Start one with `dask scheduler`, "
                "and give its address as tcp://HOST:PORT."
            ) from error
        self._name, self._timeout = uuid.uuid4().hex, timeout
        # A task rather than scattered data, so that the scheduler can make it again if its holders die.
        self._job = self._client.submit(bytes, packed, key=f"gridloop-job-{self._name}")
        try:
            self._check_versions(address)
        except BaseException:
            self._client.close()
            raise

    def _check_versions(self, address: str) -> None:
        versions = self._client.run(lambda: __import__("gridloop").__version__, on_error="return")
        for worker, version in versions.items():
            if version != gridloop.__version__:
                found = version if isinstance(version, str) else "none"
                raise InputError(
                    f"--cluster {address}: {worker} needs gridloop {gridloop.__version__}; it has {found}."
                )
        if not versions:
            logging.getLogger("gridloop").warning("The cluster has no workers yet. The sweep waits for one.")

    def run(self, points: Iterator[tuple[int, Point]], count: int) -> Iterator[Outcome]:
        import distributed

        batches, pace = Batches(points, count), (0, 1.0)
        running: dict[Any, tuple[Batch, int]] = {}
        finished = distributed.as_completed(loop=self._client.loop)

        def submit(batch: Batch, attempt: int) -> None:
            future = self._client.submit(
                _run_batch, self._job, self._name, self._timeout, _Opaque(batch), pure=False
            )
            running[future] = batch, attempt
            finished.add(future)

        while True:
            threads = max(1, sum(self._client.nthreads().values()))
            while len(running) < 2 * threads and (batch := batches.take(threads, *pace)):
                submit(batch, 1)
            if not running:
                return
            for future in finished.next_batch():
                batch, attempt = running.pop(future)
                try:
                    outcomes, seconds = future.result()
                except (distributed.KilledWorker, SimulationError) as error:
                    if attempt == _ATTEMPTS:
                        raise SimulationError(f"the cluster keeps losing the same runs: {error}") from error
                    submit(batch, attempt + 1)
                    continue
                except (distributed.CancelledError, OSError) as error:
                    raise SimulationError(
                        "the scheduler was lost. The same command resumes the sweep."
                    ) from error
                pace = len(outcomes), seconds
                yield from outcomes

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self._client.cancel([self._job])
            self._client.run(_dismiss, self._name, on_error="ignore")
        self._client.close()


class _Opaque:
    """Keeps Dask from searching a batch for tasks and keys."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch


def _run_batch(
    packed: bytes, sweep: str, timeout: float | None, points: _Opaque
) -> tuple[list[Outcome], float]:
    thread, began = threading.get_ident(), time.monotonic()
    if thread in _tended and _tended[thread][0] != sweep:
        _tended.pop(thread)[1].close()
    if thread not in _tended:
        _tended[thread] = sweep, Worker(packed, timeout)
    return list(_tended[thread][1].run(points.batch)), time.monotonic() - began


def _dismiss(sweep: str) -> None:
    for thread, (name, worker) in list(_tended.items()):
        if name == sweep:
            _tended.pop(thread, None)
            worker.close()
