"""A system loaded once for many runs, each of which may have other values."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from gridloop.cosim.abi import Status
from gridloop.cosim.fmus.archive import stamp
from gridloop.cosim.fmus.libraries import Libraries
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.kernel.library import load_kernel
from gridloop.cosim.planning.parameters import Assignments
from gridloop.cosim.planning.response import Verdict
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.probe import probe
from gridloop.cosim.system import Component, Connection, Input, Settings, System, Value

Driver = Connection | Input


class LoadedSystem:
    """The FMUs' libraries and a `kernel` that steps them, which reports to `status`.

    With `log`, FMUs' messages go to stderr. `check` may refuse a wiring before it is loaded.
    `drivers` are those of the kernel now, by target.
    """

    def __init__(
        self,
        status: Status,
        log: bool,
        check: Callable[[Wiring], None] | None = None,
    ) -> None:
        self._status, self._log, self._check = status, log, check
        self._libraries = Libraries(load_kernel)
        self.kernel: Kernel | None = None
        self.drivers: dict[str, Driver] = {}
        self._sizes: dict[str, Value] = {}
        self._assignments: Assignments
        self._names: tuple[str, ...] = ()

    def load(self, wiring: Wiring) -> tuple[Kernel, Assignments]:
        """Take this as the `system` that later runs change. Gives what `Kernel.start` needs."""
        own = _by_target(wiring.system.connections, wiring.system.inputs)
        kernel = self._plan(wiring, own, {}, {})
        self.system, self._own = wiring.system, own
        self._files = {stamp(component.fmu) for component in wiring.components}
        self._structural = {
            f"{component.name}.{variable.name}"
            for component in wiring.components
            if component.description.fmi == 3
            for variable in component.description.with_causality("structuralParameter")
        }
        return kernel, self._assignments

    def change(
        self, parameters: Mapping[str, Value], drivers: Iterable[Driver], settings: Settings
    ) -> tuple[Kernel, Assignments]:
        """Make ready for one run of `system` with these `component.name` values and these drivers."""
        changes = _by_target(drivers)
        sizes = {name: parameters[name] for name in self._structural if name in parameters}
        kernel = self._adapt(self._own | changes if changes else self._own, sizes, parameters, settings)
        if (names := tuple(parameters)) != self._names:
            self._assignments = Assignments(kernel.wiring.catalogue, kernel.wiring.driven, names)
            self._names = names
        for name, value in parameters.items():
            self._assignments.put(name, value)
        return kernel, self._assignments

    def become(self, system: System, settings: Settings) -> tuple[Kernel, Assignments]:
        """Make ready for a run of any system, by changing only what differs from the loaded one."""
        if self.kernel is None or not _has_same_shape(self.system, system) or self._is_rebuilt():
            return self.load(Wiring(system, settings))
        parameters = {
            f"{new.name}.{key}": value
            for old, new in zip(self.system.components, system.components, strict=True)
            for key, value in new.parameters.items()
            if old.parameters[key] != value
        }
        links = zip(self.system.connections, system.connections, strict=True)
        inputs = zip(self.system.inputs, system.inputs, strict=True)
        drivers: list[Driver] = [new for old, new in links if old is not new and old != new]
        drivers += [new for old, new in inputs if not _is_same(old, new)]
        return self.change(parameters, drivers, settings)

    def retune(self, drivers: Mapping[str, Driver]) -> bool:
        """Put these drivers into the kernel, if only their numbers differ from those of the present ones."""
        if self.kernel is None or drivers.keys() != self.drivers.keys():
            return False
        for target, driver in drivers.items():
            if driver is not self.drivers[target]:
                if not self.kernel.layout.retune(driver):
                    return False
                self.drivers[target] = driver
        return True

    def close(self) -> None:
        """Free the instances and unload the FMUs."""
        self._close_kernel()
        self._libraries.close()

    def _is_rebuilt(self) -> bool:
        return any(stamp(file[0]) != file for file in self._files)

    def _probe(self, wiring: Wiring, parameters: Mapping[str, Value], number: int) -> Verdict | None:
        component = wiring.components[number]
        prefix = f"{component.name}."
        own = {name.removeprefix(prefix): one for name, one in parameters.items() if name.startswith(prefix)}
        self._status.component = number  # a timeout names it
        return probe(wiring, number, {**component.parameters, **own})

    def _close_kernel(self) -> None:
        kernel, self.kernel = self.kernel, None
        if kernel:
            kernel.close()

    def _plan(
        self,
        wiring: Wiring,
        drivers: dict[str, Driver],
        sizes: dict[str, Value],
        parameters: Mapping[str, Value],
    ) -> Kernel:
        if self._check:
            self._check(wiring)
        self._close_kernel()
        responses = partial(self._probe, wiring, parameters)
        self.kernel = Kernel(wiring, responses, self._libraries, self._status, self._log)
        self.drivers, self._sizes = dict(drivers), sizes
        self._assignments, self._names = wiring.assignments, ()
        return self.kernel

    def _adapt(
        self,
        drivers: dict[str, Driver],
        sizes: dict[str, Value],
        parameters: Mapping[str, Value],
        settings: Settings,
    ) -> Kernel:
        """Change only numbers in the plan if that will do, which is much quicker than making a new one."""
        if self.kernel and sizes == self._sizes:
            wiring, verdicts = self.kernel.wiring, self.kernel.layout.verdicts
            if (
                (settings is wiring.settings or settings == wiring.settings)
                and all(self._probe(wiring, parameters, number) == one for number, one in verdicts.items())
                and self.retune(drivers)
            ):
                return self.kernel
        components = []
        for component in self.system.components:
            prefix = f"{component.name}."
            own = {name.removeprefix(prefix): size for name, size in sizes.items() if name.startswith(prefix)}
            components.append(replace(component, parameters={**component.parameters, **own}))
        connections = tuple(driver for driver in drivers.values() if isinstance(driver, Connection))
        inputs = tuple(driver for driver in drivers.values() if isinstance(driver, Input))
        return self._plan(
            Wiring(System(tuple(components), connections, inputs), settings), drivers, sizes, parameters
        )


def _by_target(*groups: Iterable[Driver]) -> dict[str, Driver]:
    return {driver.target: driver for group in groups for driver in group}


def _has_same_shape(old: System, new: System) -> bool:
    """Whether they agree in what `change` cannot change."""
    parts = zip(old.components, new.components, strict=False)
    return (
        len(old.components) == len(new.components)
        and all(one is other or _shape(one) == _shape(other) for one, other in parts)
        and [link.target for link in old.connections] == [link.target for link in new.connections]
        and [driven.target for driven in old.inputs] == [driven.target for driven in new.inputs]
    )


def _shape(part: Component) -> dict[str, object]:
    return vars(part) | {"parameters": list(part.parameters), "place": None, "parameter_places": None}


def _is_same(old: Input, new: Input) -> bool:
    pairs = ((old.time, new.time), (old.values, new.values))
    return (old.interpolate, old.unit) == (new.interpolate, new.unit) and all(
        a is b or np.array_equal(a, b) for a, b in pairs
    )
