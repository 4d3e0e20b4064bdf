"""Workers on this machine's cores, and the batches that any pool hands out."""

import queue
import threading
import time
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Protocol

from gridloop.sweeps.job import Point
from gridloop.sweeps.outcome import Outcome
from gridloop.sweeps.workers.worker import Batch, Worker

_BATCH_SECONDS, _LARGEST_BATCH = 0.5, 500


class Pool(Protocol):
    """Where a sweep's points run."""

    def run(self, points: Iterator[tuple[int, Point]], count: int) -> Iterator[Outcome]:
        """The outcome of each of the `count` points, in any order."""

    def close(self) -> None:
        """Stop all work."""


class Batches:
    """Cuts points into batches of about half a second; smaller near the end, so that all finish together."""

    def __init__(self, points: Iterator[tuple[int, Point]], count: int) -> None:
        self._points, self._left = points, count
        self._lock = threading.Lock()

    def take(self, workers: int, last_size: int = 0, last_seconds: float = 1.0) -> Batch:
        """The next batch, sized by how long an earlier one took; empty at the end."""
        with self._lock:
            size = min(
                _BATCH_SECONDS * last_size / max(last_seconds, 1e-6),
                self._left / (2 * workers),
                _LARGEST_BATCH,
            )
            batch = list(islice(self._points, max(1, int(size))))
            self._left -= len(batch)
            return batch


class LocalPool:
    """`jobs` workers, each tended by a thread. A worker's process starts with its first point."""

    def __init__(self, packed: bytes, timeout: float | None, jobs: int) -> None:
        self._workers: Sequence[Worker] = [Worker(packed, timeout) for _ in range(jobs)]
        self._is_closed = False

    def run(self, points: Iterator[tuple[int, Point]], count: int) -> Iterator[Outcome]:
        batches, workers = Batches(points, count), self._workers[:count]
        finished = queue.SimpleQueue[Outcome | Exception]()

        def tend(worker: Worker) -> None:
            try:
                batch = batches.take(len(workers))
                while batch and not self._is_closed:
                    began = time.monotonic()
                    for outcome in worker.run(batch):
                        finished.put(outcome)
                    batch = batches.take(len(workers), len(batch), time.monotonic() - began)
            except Exception as error:
                finished.put(error)

        threads = [threading.Thread(target=tend, args=(worker,), daemon=True) for worker in workers]
        for thread in threads:
            thread.start()
        while count:
            try:
                outcome = finished.get(timeout=0.2)  # On Windows, Ctrl-C cannot end an endless wait.
            except queue.Empty:
                continue
            if isinstance(outcome, Exception):
                raise outcome
            count -= 1
            yield outcome
        for thread in threads:
            thread.join()

    def close(self) -> None:
        self._is_closed = True
        for worker in self._workers:
            worker.close()
