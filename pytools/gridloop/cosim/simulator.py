"""Running a system in this process, many times over or a stretch at a time."""

import math
import time
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from gridloop.cosim.abi import Status
from gridloop.cosim.fmus.binaries import Libraries
from gridloop.cosim.kernel.instance import Instance
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.kernel.shared_status import SharedStatus
from gridloop.cosim.planning.parameters import Assignments
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.probe import probe
from gridloop.cosim.system import Connection, Input, Settings, System, Value, fault
from gridloop.cosim.trace import RunError, Trace
from gridloop.errors import GridloopError, InputError, did_you_mean

MAX_VALUES_IN_MEMORY = 1 << 29
Driver = Connection | Input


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
        self.system, self.settings, self._log = system, settings, log
        wiring = Wiring(system, settings)
        self._own = _by_target(system.connections, system.inputs)
        self._names: tuple[str, ...] = ()
        self._in_trial = False
        self._structural = {
            f"{component.name}.{variable.name}"
            for component in wiring.components
            if component.description.fmi == 3
            for variable in component.description.with_causality("structuralParameter")
        }
        self._resources, self._kernels = ExitStack(), list[Kernel]()
        self._close = weakref.finalize(self, self._resources.close)
        self._close.atexit = False
        self._status, self._libraries = Status(), Libraries()
        if status_file:
            mapped = SharedStatus(status_file)
            self._resources.callback(mapped.close)
            self._status = mapped.status
        self._resources.callback(self._libraries.close)
        self._resources.callback(_close_all, self._kernels)
        self._load(wiring, self._own, {})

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
        if not self._close.alive:
            raise GridloopError("the simulator is closed.")
        parameters, settings = parameters or {}, settings or self.settings
        changes = _by_target(connections, inputs)
        sizes = {name: parameters[name] for name in self._structural if name in parameters}
        self._adapt(self._own | changes if changes else self._own, sizes, settings)
        kernel = self._kernels[0]
        if (names := tuple(parameters)) != self._names:
            self._assignments = Assignments(kernel.wiring.catalogue, kernel.wiring.driven, names)
            self._names = names
        for name, value in parameters.items():
            self._assignments.put(name, value)
        self._rows = np.empty(self._shape)
        self._deadline = time.monotonic() + (settings.timeout or math.inf)
        try:
            kernel.start(self._assignments, self._rows)
        except GridloopError as error:
            self._abandon(error)
            raise

    def advance(self, until: float) -> bool:
        """Run to the last communication point at or before `until`. False if an FMU has ended the run."""
        kernel = self._running()
        settings, clock = kernel.wiring.settings, kernel.wiring.clock
        tick = clock.last_tick if until >= settings.stop else math.floor(clock.ticks(until - settings.start))
        try:
            return kernel.advance(tick, self._deadline)
        except GridloopError as error:
            if not self._in_trial:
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
            if link.source and isinstance(used := self._drivers[link.driver.target], Connection)
        ]

    def hold(self, target: str, value: float) -> None:
        """From the next exchange on, give `value` to an input that an Input drives, in that Input's unit."""
        kernel, present = self._running(), self._drivers.get(target)
        if not isinstance(present, Input):
            given = [name for name, driver in self._drivers.items() if isinstance(driver, Input)]
            raise InputError(f'"{target}" is not among the inputs of this run.{did_you_mean(target, given)}')
        held = Input(target, np.zeros(1), np.array([value], float), unit=present.unit, place=present.place)
        kernel.layout.retune(held)
        self._drivers[target] = held

    def exchange(self) -> None:
        """Pass on the signals again at the present time, after a `hold` or a change to an instance."""
        kernel = self._running()
        if not kernel.native.gl_exchange(kernel.handle):
            raise kernel.failure()

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Afterwards the whole system is as before, with its time, delays and inputs. Nothing is recorded."""
        kernel, drivers = self._running(), dict(self._drivers)
        if self._in_trial:
            raise GridloopError("trials cannot be nested.")
        for component in kernel.wiring.components:
            if "canGetAndSetFMUState" not in component.description.capabilities:
                raise fault(component.place, f'component "{component.name}" cannot restore its state.')
        kernel.advance(0)  # records the present row
        if not kernel.native.gl_begin_trial(kernel.handle):
            raise kernel.failure()
        self._in_trial = True
        try:
            yield
        finally:
            self._in_trial = False
            self._retune(drivers)
            if kernel.running and not kernel.native.gl_end_trial(kernel.handle):
                raise kernel.failure()

    def close(self) -> None:
        """Free the instances and unload the FMUs."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _load(self, wiring: Wiring, drivers: dict[str, Driver], sizes: dict[str, Value]) -> None:
        shape = wiring.clock.rows + 1, len(wiring.columns.names) + 1
        if math.prod(shape) > MAX_VALUES_IN_MEMORY:
            raise fault(
                wiring.settings.place,
                f"the run would keep {math.prod(shape) * 8 >> 20:,} MiB of signals in memory; the limit is "
                f"{MAX_VALUES_IN_MEMORY * 8 >> 20:,} MiB. Record fewer signals, or set record_step.",
            )
        _close_all(self._kernels)
        responses = partial(probe, wiring, self._libraries, self._status)
        self._kernels.append(Kernel(wiring, responses, self._libraries, self._status, self._log))
        self._drivers, self._sizes, self._shape, self._in_trial = dict(drivers), sizes, shape, False
        self._assignments, self._names = wiring.assignments, ()

    def _adapt(self, drivers: dict[str, Driver], sizes: dict[str, Value], settings: Settings) -> None:
        """Change only numbers in the plan if that will do, which is much quicker than making a new one."""
        present = self._kernels[0].wiring.settings if self._kernels else None
        if (settings is present or settings == present) and sizes == self._sizes and self._retune(drivers):
            return
        components = []
        for component in self.system.components:
            prefix = f"{component.name}."
            own = {name.removeprefix(prefix): size for name, size in sizes.items() if name.startswith(prefix)}
            components.append(replace(component, parameters={**component.parameters, **own}))
        connections = tuple(driver for driver in drivers.values() if isinstance(driver, Connection))
        inputs = tuple(driver for driver in drivers.values() if isinstance(driver, Input))
        self._load(Wiring(System(tuple(components), connections, inputs), settings), drivers, sizes)

    def _retune(self, drivers: dict[str, Driver]) -> bool:
        if drivers.keys() != self._drivers.keys():
            return False
        for target, driver in drivers.items():
            if driver is not self._drivers[target]:
                if not self._kernels[0].layout.retune(driver):
                    return False
                self._drivers[target] = driver
        return True

    def _running(self) -> Kernel:
        if not self._kernels or not self._kernels[0].running:
            raise GridloopError("no run is in progress; call start first.")
        return self._kernels[0]

    def _abandon(self, error: GridloopError) -> None:
        if isinstance(error, RunError):
            error.trace = self._trace()
        with suppress(GridloopError):
            self._kernels[0].finish()

    def _trace(self) -> Trace:
        kernel, status = self._kernels[0], self._status
        return Trace(
            kernel.wiring.columns,
            self._rows[: status.rows],
            texts=kernel.texts(),
            notices=kernel.notices(),
            steps=status.steps,
            rejected_steps=status.rejected,
        )


def _by_target(*groups: Iterable[Driver]) -> dict[str, Driver]:
    return {driver.target: driver for group in groups for driver in group}


def _close_all(kernels: list[Kernel]) -> None:
    while kernels:
        kernels.pop().close()
