"""Handing models to workers, several at a time, and what becomes of a model whose worker is lost."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace

from gridloop.errors import GridloopError
from gridloop.native.cache import CacheError
from gridloop.native.supervisor import Limit, LimitExceeded, Worker, WorkerLost
from gridloop.verification import worker as serving
from gridloop.verification.outcome import Outcome, Row
from gridloop.verification.worker import Job, Stage

# Finding a model's files is no stage, and a new worker's start must not count against a short time limit.
_START = Limit(600, cause="it did not end in 600 s")


def outcomes(jobs: Sequence[Job], processes: int, timeout: float) -> Generator[Outcome, None, None]:
    """The outcome of each job, in any order. Closing it ends every worker."""
    waiting, finished = deque(jobs), queue.SimpleQueue[Outcome | Exception]()
    workers: list[Worker] = []
    closing = threading.Lock()
    limit = Limit(timeout, cause=f"it did not end in {timeout:g} s")

    def tend() -> None:
        worker = None
        try:
            while True:
                with closing:
                    if not waiting:
                        return
                    job = waiting.popleft()
                    if worker is None or not worker.alive:
                        workers.append(worker := Worker(serving.__name__))
                finished.put(_outcome(worker, job, limit))
        except Exception as error:
            finished.put(error)

    try:
        for _ in range(min(processes, len(jobs))):
            threading.Thread(target=tend, daemon=True).start()
        left = len(jobs)
        while left:
            with suppress(queue.Empty):
                outcome = finished.get(timeout=0.2)  # On Windows, Ctrl-C cannot end an endless wait.
                if isinstance(outcome, Exception):
                    raise outcome
                left -= 1
                yield outcome
    finally:
        with closing:
            waiting.clear()
        for worker in workers:
            worker.end()


def _outcome(worker: Worker, job: Job, limit: Limit) -> Outcome:
    stage = Stage(Row(job.request.model, "differs", "reading the model"), "")
    worker.send(job)
    try:
        while isinstance(message := worker.receive(limit if stage.fingerprint else _START), Stage):
            stage = message
    except CacheError:  # no verdict on the model
        raise
    except (WorkerLost, GridloopError) as error:
        worker.end()
        if stage.so_far:
            return stage.so_far
        row = replace(stage.row, cause=f"{stage.row.cause} was ended: {error}")
        # Waiting out the same limit again would tell nothing new, but a crash may have been the machine's.
        return (
            Outcome(row, [], stage.fingerprint, limit.seconds)
            if isinstance(error, LimitExceeded)
            else Outcome(row)
        )
    assert isinstance(message, Outcome)
    return message
