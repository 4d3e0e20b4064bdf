"""Finding what a name such as `grid.v[2]` stands for."""

import itertools
import math
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import Variable, split_index
from gridloop.cosim.fmus.model_xml import describe
from gridloop.cosim.system import System, fault
from gridloop.errors import InputError, did_you_mean


class Port(NamedTuple):
    """A variable of one component, by the component's number. An FMI 3 array is one port."""

    component: int
    name: str


class Signal(NamedTuple):
    """One scalar: a port, or an element of one, counted from 0 row by row."""

    port: Port
    element: int


class Catalogue:
    """The components, numbered by name so that nothing depends on the order in which they were listed."""

    def __init__(self, system: System) -> None:
        if not system.components:
            raise InputError("there is no component to simulate.")
        self.components: list[DescribedComponent] = []
        self.numbers: dict[str, int] = {}
        for component in sorted(system.components, key=lambda component: component.name):
            if component.name in self.numbers:
                raise fault(component.place, f'there are two components named "{component.name}".')
            try:
                description = describe(component.fmu, component.interface)
            except InputError as error:
                raise fault(component.place, f'component "{component.name}": {error}') from error
            self.numbers[component.name] = len(self.components)
            self.components.append(DescribedComponent(**vars(component), description=description))
        self.listed = [self.numbers[component.name] for component in system.components]

    def variable(self, port: Port) -> Variable:
        return self.components[port.component].description.variables[port.name]

    def resolved(self, signal: Signal, fits: Callable[[Variable], bool]) -> Signal:
        """The same value under the first of its names that fits; see `Description.resolved`."""
        description = self.components[signal.port.component].description
        if signal.port.name not in description.aliases:
            return signal
        name = description.resolved(self.variable(signal.port), fits).name
        return Signal(Port(signal.port.component, name), signal.element)

    def size(self, port: Port) -> int:
        variable = self.variable(port)
        return math.prod(self.components[port.component].shape(variable)) if variable.dimensions else 1

    def elements(self, port: Port) -> list[Signal]:
        return [Signal(port, element) for element in range(self.size(port))]

    def port_name(self, port: Port) -> str:
        return f"{self.components[port.component].name}.{port.name}"

    def name(self, signal: Signal) -> str:
        """`component.variable`, with the index of an FMI 3 array's element counted from 1."""
        index, rest = [], signal.element
        for size in reversed(self.components[signal.port.component].shape(self.variable(signal.port))):
            rest, position = divmod(rest, size)
            index.append(str(position + 1))
        return self.port_name(signal.port) + (f"[{','.join(reversed(index))}]" if index else "")

    def split(self, name: str, place: str) -> tuple[int, str]:
        """The component's number and the variable's name. Both may hold dots; the longest component wins."""
        for dot in reversed([match.start() for match in re.finditer(r"\.", name[:1000])]):
            if name[:dot] in self.numbers:
                return self.numbers[name[:dot]], name[dot + 1 :]
        component, dotted, _ = name.partition(".")
        if not dotted:
            full = (
                f"{component.name}.{name}"
                for component in self.components
                if name in component.description.variables
            )
            hint = next((f' Did you mean "{found}"?' for found in full), "")
            raise fault(place, f'"{name}" must have the form component.variable.{hint}')
        hint = did_you_mean(component, self.numbers) or f" There are: {listing(self.numbers)}."
        raise fault(place, f'"{name}": there is no component "{component}".{hint}')

    def find(self, name: str, place: str, role: str = "variable") -> list[Signal]:
        """The scalars that `name` stands for: one, or a whole array. `role` is what to call a missing one."""
        return self.find_in(*self.split(name, place), place, role)

    def find_in(self, number: int, name: str, place: str, role: str = "variable") -> list[Signal]:
        """As `find`, within one component."""
        component = self.components[number]
        variables, arrays = component.description.variables, component.description.arrays
        if name in variables and variables[name].type != "Clock":
            return self.elements(Port(number, name))
        if name in arrays:
            return [Signal(Port(number, element.name), 0) for element in arrays[name].values()]
        stem, index = split_index(name)
        if index in arrays.get(stem, ()):
            return [Signal(Port(number, arrays[stem][index].name), 0)]
        shape = component.shape(variables[stem]) if stem in variables else max(arrays.get(stem, [()]))
        if index and shape:
            if len(index) == len(shape) and all(1 <= i <= n for i, n in zip(index, shape, strict=True)):
                element = sum((i - 1) * math.prod(shape[axis + 1 :]) for axis, i in enumerate(index))
                if stem in variables:
                    return [Signal(Port(number, stem), element)]
            if stem in arrays and 0 in min(arrays[stem]):
                elements = listing(element.name for element in arrays[stem].values())
                raise fault(place, f'"{component.name}.{name}" does not exist. There are {elements}.')
            raise fault(
                place,
                f'"{component.name}.{name}" does not exist: '
                f'"{stem}" has the size {list(shape)}, counted from 1.',
            )
        if name in variables:
            raise fault(place, f'"{component.name}.{name}" is a clock, which has no value to read or set.')
        if members := component.description.terminals.get(name):
            raise fault(
                place,
                f'"{component.name}.{name}" is a terminal. Name each of its variables: {listing(members)}.',
            )
        fitting = [v.name for v in variables.values() if role == "variable" or role in v.causality.lower()]
        known = list(dict.fromkeys(split_index(candidate)[0] for candidate in fitting))
        hint = did_you_mean(name, known) or (
            f" It has: {listing(known)}." if known else f" It has no {role}s."
        )
        raise fault(place, f'component "{component.name}" has no {role} "{name}".{hint}')

    def recorded(self, names: tuple[str, ...] | None, place: str) -> list[Signal]:
        """The signals that a `record` list asks for. A name with `*` is a pattern over the outputs."""
        outputs = [Port(n, v.name) for n in self.listed for v in self.components[n].description.outputs]
        signals: list[Signal] = []
        for name in ("*",) if names is None else names:
            if "*" not in name:
                signals += self.find(name, place)
                continue
            ports = [port for port in outputs if _matches(self.port_name(port), name)]
            if not ports and name != "*":
                raise fault(place, f'no output matches "{name}".')
            signals += itertools.chain.from_iterable(map(self.elements, ports))
        return list(dict.fromkeys(signals))


def _matches(name: str, pattern: str) -> bool:
    from fnmatch import fnmatchcase

    return fnmatchcase(name, pattern.replace("[", "[[]"))


def listing(names: Iterable[str], most: int = 12) -> str:
    """The first few names, for a message."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
