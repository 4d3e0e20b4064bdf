"""Running a system in this process, many times over or a stretch at a time."""

import math
import time
import weakref
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from gridloop.cosim.abi import Status
from gridloop.cosim.kernel.instance import Instance
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.kernel.shared_status import SharedStatus
from gridloop.cosim.loading import LoadedSystem
from gridloop.cosim.planning.parameters import Assignments
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.system import Connection, Input, Settings, System, Value, fault
from gridloop.cosim.trace import RunError, Trace
from gridloop.errors import GridloopError

MAX_VALUES_IN_MEMORY = 1 << 29


@dataclass(frozen=True)
class Coupling:
    """One scalar connection: target = factor · source + offset, with its gain and its change of unit."""

    source: str
    target: str
    factor: float
    offset: float
    connection: Connection


class Simulator:
    """A system loaded into this process, where an FMU that crashes or hangs takes Python with it.

    `run` makes a whole run; `start`, `advance` and `finish` make one in stretches, and in between,
    `instances` reaches each FMU. Rows are kept in memory. If a `status_file` is named, `last_position` can
    tell from another process where a run is or where it died. With `log`, FMUs' messages go to stderr.

    >>> with Simulator(system, settings) as simulator:
    ...     nadirs = [simulator.run({"grid.H": h})["grid.f"].min() for h in (2.0, 4.0, 6.0)]
    """

    def __init__(
        self, system: System, settings: Settings, *, status_file: Path | None = None, log: bool = False
    ) -> None:
        self.settings = settings
        wiring, resources = Wiring(system, settings), ExitStack()
        self._close = weakref.finalize(self, resources.close)
        self._close.atexit = False
        status = (
            resources.enter_context(closing(SharedStatus(status_file))).status if status_file else Status()
        )
        self._loaded = resources.enter_context(closing(LoadedSystem(status, log, check=_check_memory)))
        self._kernel, _ = self._loaded.load(wiring)

    @property
    def system(self) -> System:
        """The system that the changes of a run apply to."""
        return self._loaded.system

    def simulate(self, system: System, settings: Settings) -> Trace:
        """A run of another system. Only what differs from this simulator's is loaded anew."""
        self._check_open()
        self._start(*self._loaded.become(system, settings))
        self.advance(math.inf)
        return self.finish()

    def run(
        self,
        parameters: Mapping[str, Value] | None = None,
        *,
        connections: Iterable[Connection] = (),
        inputs: Iterable[Input] = (),
        settings: Settings | None = None,
    ) -> Trace:
        """A run from fresh instances, with changes that last for this run only.

        `parameters` are named `component.name`. Each of `connections` and `inputs` replaces whatever drives
        the same target. A failure raises RunError, and the simulator can be used again.
        """
        self.start(parameters, connections=connections, inputs=inputs, settings=settings)
        self.advance(math.inf)
        return self.finish()

    def start(
        self,
        parameters: Mapping[str, Value] | None = None,
        *,
        connections: Iterable[Connection] = (),
        inputs: Iterable[Input] = (),
        settings: Settings | None = None,
    ) -> None:
        """Initialise a run, with the changes that `run` takes, and stop at its start time."""
        self._check_open()
        self._start(
            *self._loaded.change(parameters or {}, (*connections, *inputs), settings or self.settings)
        )

    def advance(self, until: float) -> bool:
        """Run to the last communication point at or before `until`. False if an FMU has ended the run."""
        kernel = self._running()
        settings, clock = kernel.wiring.settings, kernel.wiring.clock
        tick = clock.last_tick if until >= settings.stop else math.floor(clock.ticks(until - settings.start))
        try:
            return kernel.advance(tick, self._deadline)
        except GridloopError as error:
            self._abandon(error)
            raise

    def finish(self) -> Trace:
        """End the run where it is, and give its signals."""
        try:
            self._running().finish()
        except RunError as error:
            self._abandon(error)
            raise
        return self._trace()

    @property
    def time(self) -> float:
        """The communication point that the run has reached."""
        return float(self._running().status.time)

    @property
    def instances(self) -> dict[str, Instance]:
        """The FMUs of the run in progress, by component."""
        kernel = self._running()
        return {
            component.name: Instance(kernel, index)
            for index, component in enumerate(kernel.wiring.components)
        }

    @property
    def couplings(self) -> list[Coupling]:
        """The connections of the run in progress, scalar by scalar."""
        wiring = self._running().wiring
        name = wiring.catalogue.name
        return [
            Coupling(name(link.source), name(link.target), *link.scaling(used), used)
            for link in wiring.links.values()
            if link.source and isinstance(used := self._loaded.drivers[link.driver.target], Connection)
        ]

    def exchange(self) -> None:
        """Pass on the signals again at the present time, after a change to an instance."""
        kernel = self._running()
        if not kernel.native.gl_exchange(kernel.handle):
            raise kernel.failure()

    def close(self) -> None:
        """Free the instances and unload the FMUs."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _check_open(self) -> None:
        if not self._close.alive:
            raise GridloopError("the simulator is closed.")

    def _start(self, kernel: Kernel, assignments: Assignments) -> None:
        self._kernel, self._rows = kernel, np.empty(_shape(kernel.wiring))
        self._deadline = time.monotonic() + (kernel.wiring.settings.timeout or math.inf)
        try:
            kernel.start(assignments, self._rows)
        except GridloopError as error:
            self._abandon(error)
            raise

    def _running(self) -> Kernel:
        if not self._kernel.running:
            raise GridloopError("no run is in progress; call start first.")
        return self._kernel

    def _abandon(self, error: GridloopError) -> None:
        if isinstance(error, RunError):
            error.trace = self._trace()
        with suppress(GridloopError):
            self._kernel.finish()

    def _trace(self) -> Trace:
        kernel, status = self._kernel, self._kernel.status
        return Trace(
            kernel.wiring.columns,
            self._rows[: status.rows],
            texts=kernel.texts(),
            notices=kernel.notices(),
            steps=status.steps,
            rejected_steps=status.rejected,
            timings=kernel.timings,
        )


def _shape(wiring: Wiring) -> tuple[int, int]:
    return wiring.clock.rows + 1, len(wiring.columns.names) + 1


def _check_memory(wiring: Wiring) -> None:
    if (values := math.prod(_shape(wiring))) > MAX_VALUES_IN_MEMORY:
        raise fault(
            wiring.settings.place,
            f"the run would keep {values * 8 >> 20:,} MiB of signals in memory; the limit is "
            f"{MAX_VALUES_IN_MEMORY * 8 >> 20:,} MiB. Record fewer signals, or set record_step.",
        )
