"""Parameter values, checked and laid out for the kernel. One that could have no effect is refused."""

import reprlib
from collections.abc import Container, Iterable
from dataclasses import replace
from typing import Any

from gridloop.cosim import cells
from gridloop.cosim.abi import TYPES, Assignment, Cell, Phase, array, native_type
from gridloop.cosim.fmus.description import Variable
from gridloop.cosim.planning.signals import Catalogue, Port, Signal
from gridloop.cosim.system import fault

_PHASES = {"structuralParameter": Phase.CONFIGURING, "input": Phase.INITIALISING}


class Assignments:
    """The components' own parameters, and room for the `overrides` (as `component.name`) of each run."""

    def __init__(self, catalogue: Catalogue, driven: Container[Port], overrides: Iterable[str] = ()) -> None:
        self._catalogue, self._driven = catalogue, driven
        self._values: dict[tuple[int, str, int], Any] = {}
        self._items: list[Assignment] = []
        self._slots: dict[str, list[tuple[Cell, Variable, str]]] = {}
        self._texts: dict[object, object] = {}
        self.origins: list[tuple[str, str]] = []
        """The name and place of each assignment."""
        taken: dict[tuple[int, str, int, int], str] = {}
        for number, component in enumerate(catalogue.components):
            for key, value in component.parameters.items():
                name, place = (
                    f"{component.name}.{key}",
                    component.parameter_places.get(key, component.place),
                )
                signals = catalogue.find_in(number, key, place, "parameter")
                for signal in signals:
                    other = taken.setdefault((*self._key(signal.port), signal.element), name)
                    if other != name:
                        raise fault(place, f'"{name}" and "{other}" set the same value; keep one.')
                self._reserve(name, signals, place)
                self.put(name, value, place)
        spelt: dict[tuple[int, str, int, int], tuple[Port, str]] = {}
        for name in overrides:
            signals = catalogue.find(name, "", "parameter")
            for port, element in signals:
                first, other = spelt.setdefault((*self._key(port), element), (port, name))
                if first != port:
                    raise fault("", f'"{name}" and "{other}" set the same value; keep one.')
            self._reserve(name, signals, "")
        self.array = array(Assignment, self._items)

    def put(self, name: str, value: object, place: str = "") -> None:
        """Check a value and store it for the next run."""
        slots = self._slots[name]
        values = [value] if type(value) is float else cells.flattened(value)
        if len(values) != len(slots):
            wanted = "one value" if len(slots) == 1 else f"a list of {len(slots)} values"
            raise fault(place, f'"{name}" takes {wanted}, not {len(values)}.')
        for position, (cell, variable, kind) in enumerate(slots):
            try:
                checked = cells.checked(values[position], variable, kind)
            except ValueError as error:
                rule, *hint = error.args
                shown = reprlib.repr(values[position])
                raise fault(place, f'"{name}" {rule}, not {shown}.{"".join(hint)}') from None
            if variable.max_size is not None and len(str(checked)) > 2 * variable.max_size:
                raise fault(place, f'"{name}" takes {variable.max_size} bytes at most, its maxSize.')
            self._texts[name, position] = cells.write(cell, checked, kind)

    def _key(self, port: Port) -> tuple[int, str, int]:
        """Aliases share a key."""
        variable = self._catalogue.variable(port)
        return (
            port.component,
            native_type(variable, self._catalogue.components[port.component].description.fmi),
            variable.reference,
        )

    def _reserve(self, name: str, signals: list[Signal], place: str) -> None:
        self._slots[name] = []
        if signals and all(self._catalogue.variable(signal.port).unused for signal in signals):
            raise fault(place, f'"{name}" would have no effect: no equation of the model reads it.')
        for named in signals:
            port, element = self._catalogue.resolved(named, lambda alias: not _obstacle(alias, False))
            variable, key = self._catalogue.variable(port), self._key(port)
            component, kind, reference = key
            if reason := _obstacle(variable, port in self._driven):
                raise fault(place, f'"{name}" cannot be set: {reason}.')
            if key not in self._values:
                values = self._values[key] = (Cell * self._catalogue.size(port))()
                for position, cell in enumerate(values):
                    self._texts[key, position] = cells.write(
                        cell, cells.start_value(variable, position), kind
                    )
                phase = _PHASES.get(variable.causality, Phase.INSTANTIATED)
                verify = variable.causality == "parameter"
                self._items.append(
                    Assignment(component, TYPES[kind], phase, len(values), verify, reference, values)
                )
                self.origins.append((self._catalogue.port_name(port), place))
            self._slots[name].append(
                (self._values[key][element], _bounded(variable, self._catalogue.variable(named.port)), kind)
            )


def _bounded(variable: Variable, alias: Variable) -> Variable:
    """An FMI 2 alias may have bounds and literals of its own."""
    if alias is variable:
        return variable
    return replace(
        variable,
        minimum=max((one.minimum for one in (variable, alias) if one.minimum is not None), default=None),
        maximum=min((one.maximum for one in (variable, alias) if one.maximum is not None), default=None),
        literals=alias.literals or variable.literals,
    )


def _obstacle(variable: Variable, driven: bool) -> str:
    if driven:
        kind = "an input" if variable.causality == "input" else "a tunable parameter"
        if variable.dimensions:
            return (
                f"it is {kind} that is already driven, and an array is written as a whole. "
                "Give its other elements constant inputs"
            )
        return f"it is {kind} that is already driven, so the value would have no effect"
    if variable.variability == "constant":
        return "it is a constant, fixed when the FMU was built"
    if variable.causality == "calculatedParameter":
        return "the FMU calculates it from other parameters, or fixed it when it was built"
    if variable.causality == "independent":
        return "it is the time"
    if variable.initial == "approx":
        return "its start value is only a guess for the FMU's solver, so it would have no effect"
    if variable.initial != "exact":
        return "it is not a parameter; the FMU calculates it"
    return ""
