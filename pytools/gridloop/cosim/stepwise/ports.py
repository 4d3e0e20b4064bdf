"""Reading any variable of a paused run, and taking over its inputs.

The caller writes to spare cells, from which operations in the kernel's program set the FMUs. A value thus
reaches a component when one from a table would, and is saved with the other cells.
"""

import ctypes
import logging
import math
import reprlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gridloop.cosim import cells
from gridloop.cosim.abi import TYPES, Cell, Code, Feed, Op, array
from gridloop.cosim.fmus.description import FLOATS, TEXTS
from gridloop.cosim.kernel.instance import Instance
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.planning.events import uses_event_mode
from gridloop.cosim.planning.response import Response
from gridloop.cosim.planning.signals import Port, Signal
from gridloop.errors import InputError


@dataclass(frozen=True, eq=False)
class Routing:
    """A `program` for the kernel that takes some `names` from the caller. It points into its `parent`."""

    program: Any
    names: frozenset[str] = frozenset()
    ports: frozenset[Port] = frozenset()
    parent: "Routing | None" = None


class Ports:
    """The variables of a kernel's components by name. Make it before the kernel starts, and `bind` after."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._layout, self._catalogue = kernel, kernel.layout, kernel.wiring.catalogue
        plan = self._layout.plan
        self._spare: dict[Port, int] = {}  # the first of the caller's cells; those last sent follow them
        count = plan.cell_count
        for number, component in enumerate(kernel.wiring.components):
            for variable in component.description.variables.values():
                if variable.is_drivable and variable.type != "Clock":
                    self._spare[port := Port(number, variable.name)] = count
                    count += 2 * self._catalogue.size(port)
        enlarged = (Cell * count)()
        ctypes.memmove(enlarged, plan.cells, plan.cell_count * ctypes.sizeof(Cell))
        kernel.close()  # its cells are too few; starting makes a new one
        plan.cells, plan.cell_count = enlarged, count
        self.routing = self._plain = Routing(self._layout.program)
        self._targets: dict[str, list[Signal]] = {}
        self._reals: dict[str, tuple[int, float, float]] = {}
        self._texts: dict[tuple[str, str], tuple[object, int]] = {}
        self.notices: tuple[str, ...] = ()
        self._readers: dict[str, Callable[[], Any]] = {}

    def bind(self) -> None:
        """Find the cells of a run that has just started."""
        address = ctypes.addressof(self._kernel.native.gl_cells(self._kernel.handle).contents)
        self._cells = (Cell * self._layout.plan.cell_count).from_address(address)
        self._numbers = memoryview(self._cells).cast("B").cast("d")
        self._readers.clear()

    def route(self, routing: Routing | None = None) -> None:
        """Have the kernel follow `routing`; by default the study's own."""
        self.routing = routing = routing or self._plain
        self._layout.plan.program, self._layout.plan.program_count = routing.program, len(routing.program)

    def get(self, name: str) -> Any:
        """A scalar, or an array in its shape."""
        reader = self._readers.get(name)
        if reader is None:
            reader = self._readers[name] = self._reader(name)
        return reader()

    def set(self, values: Mapping[str, Any]) -> None:
        """Hold all of these values from now on or, if one is refused, none."""
        reals, taken = self._reals, self.routing.names
        for name, value in values.items():
            real = reals.get(name)
            if not (real and isinstance(value, float) and real[1] <= value <= real[2] and name in taken):
                return self._set_any(values)
        for name, value in values.items():
            self._numbers[reals[name][0]] = value
        return None

    def _set_any(self, values: Mapping[str, Any]) -> None:
        checked = {name: self._checked(name, value) for name, value in values.items()}
        if not self.notices:
            self.notices = tuple(self._late_components())
            for notice in self.notices:
                logging.getLogger("gridloop").warning("%s", notice)
        for name, items in checked.items():
            if name not in self.routing.names:
                self._take_over(name)
            for (port, element), item in zip(self._targets[name], items, strict=True):
                self._write(self._spare[port] + element, item, self._layout.kind(port))

    def _late_components(self) -> Iterator[str]:
        """Those that have already used the inputs of the present time, in a way that cannot be taken back."""
        for number, component in enumerate(self._kernel.wiring.components):
            verdict, description = self._layout.verdicts.get(number), component.description
            if verdict and verdict.response is Response.IN_STEP:
                yield (
                    f'component "{component.name}" updates its outputs only when it steps, so what is set '
                    "reaches it a step later than the same value in a study's inputs would."
                )
            elif uses_event_mode(description) and not description.is_own:
                yield (
                    f'component "{component.name}" cannot take back an event, so a tick or sample at the '
                    "time at which a value is set may still see the old one."
                )

    def _write(self, cell: int, value: Any, kind: str) -> None:
        if kind not in TEXTS:
            cells.write(self._cells[cell], value, kind)
            return
        if (kind, value) not in self._texts:  # a saved state may point to it for as long as the run lasts
            self._texts[kind, value] = cells.write(made := Cell(), value, kind), made.bits
        self._cells[cell].bits = self._texts[kind, value][1]

    def _checked(self, name: str, value: Any) -> list[cells.Scalar]:
        signals = self._targets.get(name) or self._find_target(name)
        items = cells.flattened(value.tolist() if hasattr(value, "tolist") else value)
        if len(items) != len(signals):
            wanted = "one value" if len(signals) == 1 else f"{len(signals)} values"
            raise InputError(f'set: "{name}" takes {wanted}, not {len(items)}.')
        checked = []
        for (port, _), item in zip(signals, items, strict=True):
            try:
                checked.append(cells.checked(item, self._catalogue.variable(port), self._layout.kind(port)))
            except ValueError as error:
                rule, *hint = error.args
                raise InputError(f'set: "{name}" {rule}, not {reprlib.repr(item)}.{"".join(hint)}') from None
        return checked

    def _find_target(self, name: str) -> list[Signal]:
        wiring = self._kernel.wiring
        signals = wiring.ends(_checked_name(name, "set"), "set", "input")
        way_out = f'Open the simulation of study.with_inputs({{"{name}": VALUE}})'
        for signal in signals:
            link, variable = wiring.links.get(signal), self._catalogue.variable(signal.port)
            if link and link.source:
                source = self._catalogue.name(link.source)
                raise InputError(
                    f'set: "{name}" is connected to "{source}". {way_out}, which has no such connection.'
                )
            if variable.clocks and signal.port not in wiring.driven:
                raise InputError(f'set: "{name}" is clocked, so it needs a value from the start. {way_out}.')
        if all(self._catalogue.variable(signal.port).unused for signal in signals):
            raise InputError(f'set: "{name}" would have no effect: no equation of the model reads it.')
        port, element = signals[0]
        if len(signals) == 1 and (variable := self._catalogue.variable(port)).type == "Float64":
            largest = math.nextafter(math.inf, 0)
            lowest = -largest if variable.minimum is None else max(variable.minimum, -largest)
            highest = largest if variable.maximum is None else min(variable.maximum, largest)
            self._reals[name] = self._spare[port] + element, lowest, highest
        self._targets[name] = signals
        return signals

    def _take_over(self, name: str) -> None:
        old, signals = self.routing, self._targets[name]
        ops, ports = [Op.from_buffer_copy(op) for op in old.program], {signal.port for signal in signals}
        driven = [signal for signal in signals if signal.port in self._kernel.wiring.driven]
        feeds = {self._layout.cell_of[port] + element: self._feed(port, element) for port, element in driven}
        for op in ops:
            own = range(op.cell, op.cell + op.size)
            if op.code in (Code.SET, Code.SET_AHEAD) and any(cell in own for cell in feeds):
                op.feeds = array(Feed, [feeds.get(cell, op.feeds[cell - op.cell]) for cell in own])
        for port in sorted(ports - self._kernel.wiring.driven - old.ports):
            step = next(
                n for n, op in enumerate(ops) if (op.code, op.component) == (Code.STEP, port.component)
            )
            ops.insert(step + 1 if self._feeds_through(port) else len(ops), self._setting(port))
        self.route(Routing(array(Op, ops), old.names | {name}, old.ports | ports, old))

    def _feed(self, port: Port, element: int) -> Feed:
        return Feed(self._spare[port] + element, TYPES[self._layout.kind(port)], 1, 0)

    def _setting(self, port: Port) -> Op:
        """The operation for a port that nothing drives. Its cells begin with the values that the FMU has."""
        variable, kind, size = (
            self._catalogue.variable(port),
            self._layout.kind(port),
            self._catalogue.size(port),
        )
        first = self._spare[port]
        present = cells.flattened(Instance(self._kernel, port.component).get(port.name))
        for cell, value in enumerate(present * 2, first):
            self._write(cell, value, kind)
        rate = self._layout.rate_of[port.component]
        op = Op(Code.SET, port.component, rate, TYPES[kind], 1, size, first + size)
        op.discrete = variable.variability != "continuous"
        op.references = array(ctypes.c_uint32, [variable.reference])
        op.feeds = array(Feed, [self._feed(port, element) for element in range(size)])
        return op

    def _feeds_through(self, port: Port) -> bool:
        """Whether to set it before its component is read. Some FMUs cannot be read after that."""
        wiring, verdict = self._kernel.wiring, self._layout.verdicts.get(port.component)
        component = wiring.components[port.component]
        if wiring.settings.master == "jacobi" or component.description.is_own or component.description.clocks:
            return True
        if component.timing in ("after-step", "no-feedthrough") or (
            verdict and verdict.response in (Response.NEVER, Response.IN_STEP)
        ):
            return False
        read = (one for one in self._layout.cell_of if one.component == port.component)
        return self._catalogue.variable(port).causality == "parameter" or any(
            one == port or (reads := self._catalogue.variable(one).dependencies) is None or port.name in reads
            for one in read
            if one not in wiring.driven
        )

    def _reader(self, name: str) -> Callable[[], Any]:
        number, own = self._catalogue.split(_checked_name(name, "get"), "get")
        signals, component = (
            self._catalogue.find_in(number, own, "get"),
            self._kernel.wiring.components[number],
        )
        variables, arrays = component.description.variables, component.description.arrays
        shape = component.shape(variables[own]) if own in variables else max(arrays.get(own, [()]))
        if not all(signal.port in self._layout.cell_of for signal in signals):
            if any(self._catalogue.variable(signal.port).clocks for signal in signals):
                raise InputError(
                    f'get: "{name}" is clocked, so it must be in the study\'s simulation.record.'
                )
            read = partial(Instance(self._kernel, number).get, own)
            return (lambda: _shaped(read(), shape)) if shape else read
        places = [
            (self._layout.cell_of[port] + element, self._layout.kind(port)) for port, element in signals
        ]
        if shape:
            return lambda: _shaped([cells.read(self._cells[cell], kind) for cell, kind in places], shape)
        cell, kind = places[0]
        if kind in FLOATS:
            return partial(self._numbers.__getitem__, cell)
        return partial(cells.read, self._cells[cell], kind)


def _checked_name(name: object, verb: str) -> str:
    if not isinstance(name, str):
        raise InputError(f'{verb}: a name is text, such as "plant.y", not {reprlib.repr(name)}.')
    return name


def _shaped(values: list[Any], shape: tuple[int, ...]) -> Any:
    """An FMI 2 array may lack some of its elements, and is then flat."""
    return np.reshape(values, shape if len(values) == math.prod(shape) else -1)
