"""A worker: keeps one child process running points, and replaces it when an FMU crashes or hangs."""

import shutil
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from gridloop.cosim.kernel.shared_status import UNLOADING, read_status
from gridloop.errors import SimulationError
from gridloop.native import supervisor
from gridloop.native.supervisor import Limit
from gridloop.sweeps.job import Point
from gridloop.sweeps.outcome import CRASHED, TIMEOUT, Outcome, Row
from gridloop.sweeps.workers.stage import DESIGNING, Stage, clear_stage, read_stage

Batch = Sequence[tuple[int, Point]]

# Without a timeout, a run hangs if its simulated time stands still for this long.
STALL_SECONDS = 60
# Loading may have to compile the kernel or a source-only FMU, and measuring runs the user's own functions.
_OTHER_WORK_SECONDS = 900


class Worker:
    """Runs the points of a packed job, one at a time. `timeout` is in wall-clock seconds for each run."""

    def __init__(self, packed: bytes, timeout: float | None) -> None:
        self._packed, self._timeout = packed, timeout
        self._child: supervisor.Worker | None = None
        self._folder: Path | None = None
        self._is_closed, self._lock = False, threading.Lock()

    def run(self, batch: Batch) -> Iterator[Outcome]:
        """Each point's outcome, soon after it is known."""
        left: dict[int, tuple[Point, dict[int, Row]]] = {position: (point, {}) for position, point in batch}
        excused: set[Stage] = set()
        while left and (started := self._started()):
            child, folder = started
            child.send([(position, point, lost) for position, (point, lost) in left.items()])
            while left and isinstance(message := self._receive(child, folder), list):
                for outcome in message:
                    del left[outcome.position]
                    yield outcome
            if not left or self._is_closed:
                return
            self._child, stage = None, read_stage(folder)
            if not isinstance(message, Row) or stage.position not in left:
                raise SimulationError(
                    f"a worker of the sweep stopped: {getattr(message, 'message', message)}"
                )
            # The next child starts with this point, without the variant that ended this one.
            # An FMU that fails only as it is unloaded had done its work, and is no fault of the next run.
            if read_status(folder / str(stage.plan)).call == UNLOADING and stage not in excused:
                excused.add(stage)
            else:
                left[stage.position][1][stage.variant] = message
            left = {stage.position: left[stage.position]} | left

    def close(self) -> None:
        """End the child, also in the middle of a run."""
        with self._lock:
            self._is_closed = True
            if self._child is not None:
                self._child.end()
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)

    def _started(self) -> tuple[supervisor.Worker, Path] | None:
        """The child, and the folder of its stage and its status files."""
        with self._lock:
            if self._is_closed:
                return None
            folder = self._folder = self._folder or Path(tempfile.mkdtemp(prefix="gridloop-"))
            if self._child is not None:
                return self._child, folder
            clear_stage(folder)
            child = self._child = supervisor.Worker("gridloop.sweeps.workers.child")
        child.send((self._packed, folder))
        return child, folder

    def _receive(self, child: supervisor.Worker, folder: Path) -> object:
        """The child's next message or, if it dies or has to be ended, a row that says how."""
        try:
            return child.receive(lambda: self._limit(folder))
        except supervisor.LimitExceeded as cause:
            return Row(TIMEOUT, str(cause))
        except supervisor.Crashed as cause:
            return Row(CRASHED, str(cause))

    def _limit(self, folder: Path) -> Limit:
        """The limit on what the child is doing now."""
        stage = read_stage(folder)
        if stage.plan == DESIGNING and self._timeout:
            cause = f"the design took longer than the timeout of {self._timeout:g} s"
            return Limit(self._timeout, progress=stage, cause=cause)
        if stage.plan < 0:
            return Limit(_OTHER_WORK_SECONDS, progress=stage, cause=f"no answer for {_OTHER_WORK_SECONDS} s")
        if self._timeout:
            cause = f"the run took longer than the timeout of {self._timeout:g} s"
            return Limit(self._timeout, progress=stage, cause=cause)
        progress = stage, read_status(folder / str(stage.plan)).time
        cause = f"no step for {STALL_SECONDS} s; --timeout allows more"
        return Limit(STALL_SECONDS, progress=progress, cause=cause)
