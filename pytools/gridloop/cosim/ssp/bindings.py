"""The parameter values that an SSP binds to a system or a component."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.fmus.model_xml import read_units
from gridloop.cosim.ssp.elements import Document, tag
from gridloop.errors import InputError
from gridloop.units import BaseUnit, conversion


@dataclass(frozen=True)
class Bound:
    """A value for `name`, in `unit`. After conversion, a mapping's `factor` and `offset` apply.

    A `spare` value is one that its binding's mapping passes over, as it may most of a supplier's data sheet.
    """

    name: str
    value: bool | int | float | str
    unit: str
    units: Mapping[str, BaseUnit]
    place: str
    factor: float = 1.0
    offset: float = 0.0
    spare: bool = False

    def in_unit(self, unit: str, units: Mapping[str, BaseUnit]) -> bool | int | float | str:
        """The value for a variable in `unit`."""
        if not isinstance(self.value, float):
            return self.value
        try:
            factor, offset = conversion(self.unit, unit, self.units, units)
        except InputError as error:
            raise InputError(f'{self.place}: parameter "{self.name}": {error}') from None
        return self.factor * (factor * self.value + offset) + self.offset


def bound_values(document: Document, element: Element) -> Iterator[Bound]:
    """The values of the element's bindings, named from the element. Later ones override earlier ones."""
    for binding in element.iterfind("{*}ParameterBindings/{*}ParameterBinding"):
        values = document.content(binding, binding.find("{*}ParameterValues"))
        if tag(values.root) != "ParameterSet":
            raise values.fault(values.root, "parameter values must be a <ParameterSet>.")
        units = read_units([*document.root.iterfind("{*}Units/*"), *values.root.iterfind("{*}Units/*")])
        entries: dict[str, list[Element]] = {}
        mapping = binding.find("{*}ParameterMapping")
        renames = values if mapping is None else document.content(mapping, mapping)
        for entry in renames.root.iterfind("{*}MappingEntry"):
            entries.setdefault(renames.text(entry, "source"), []).append(entry)
        for parameter in values.root.iterfind("{*}Parameters/{*}Parameter"):
            name = binding.get("prefix", "") + values.text(parameter, "name")
            typed = next((child for child in parameter if tag(child) != "Annotations"), parameter)
            bound = Bound(name, _value(values, typed), typed.get("unit", ""), units, values.place(parameter))
            if name not in entries:
                yield replace(bound, spare=mapping is not None)
            for entry in entries.get(name, ()):
                factor, offset = renames.scaling(entry)
                unit = "" if entry.get("suppressUnitConversion") in ("true", "1") else bound.unit
                yield replace(
                    bound, name=renames.text(entry, "target"), unit=unit, factor=factor, offset=offset
                )


def _value(document: Document, typed: Element) -> bool | int | float | str:
    kind, text = tag(typed), document.text(typed, "value")
    if kind in ("Real", "Float64", "Float32"):
        return document.number(typed, "value")
    if kind == "Boolean":
        if text.strip() not in ("true", "false", "1", "0"):
            raise document.fault(typed, f'a Boolean is true or false, not "{text[:40]}".')
        return text.strip() in ("true", "1")
    if "Int" not in kind:
        return text
    try:
        return int(text)
    except ValueError:
        raise document.fault(typed, f'an Integer must be a whole number, not "{text[:40]}".') from None
