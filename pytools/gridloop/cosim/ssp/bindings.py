"""The parameter values that an SSP binds to a system or a component."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.planning.signals import listing
from gridloop.cosim.ssp.conversions import Transformation, Unit, transformation
from gridloop.cosim.ssp.elements import Document
from gridloop.cosim.ssp.vocabulary import INTEGERS, REALS, TYPES, tag
from gridloop.errors import InputError

_PARSED_AS = dict.fromkeys(REALS, float) | dict.fromkeys(INTEGERS, int) | {"Boolean": bool}


@dataclass(frozen=True)
class Bound:
    """The `values` for `name`, row by row. `literals` are their enumeration's, if the set has it."""

    name: str
    values: tuple[Any, ...]
    shape: tuple[int, ...]
    unit: Unit
    literals: Mapping[str, int]
    place: str
    mapping: Transformation | None = None

    def converted(self, wanted: Unit, change: Transformation | None = None) -> "Bound":
        """At the other end of a connection's `change`, or else at the connector that it is bound to."""
        change = change or self.mapping or Transformation(self.place)
        named = replace(change, place=f'{change.place}: parameter "{self.name}"')
        whole, unit = named.after_units(self.unit, wanted)
        return replace(self, values=tuple(map(whole, self.values)), unit=unit, mapping=None)


def bound_values(document: Document, element: Element) -> Iterator[Bound]:
    """The values of the element's bindings, named from the element. Later ones override earlier ones."""
    for binding in element.iterfind("{*}ParameterBindings/{*}ParameterBinding"):
        source = document.content(binding, binding.find("{*}ParameterValues"), "ParameterSet", element)
        values: dict[str, list[Bound]] = {}
        for parameter in source.root.iterfind("{*}Parameters/{*}Parameter"):
            bound = _bound(document, source, parameter, binding.get("prefix", ""))
            values.setdefault(bound.name, []).append(bound)
        if (mapping := binding.find("{*}ParameterMapping")) is None:
            yield from map(_only, values.values())
        else:
            yield from _mapped(document.content(mapping, mapping, "ParameterMapping", element), values)


def _only(namesakes: list[Bound]) -> Bound:
    first = namesakes[0]
    for other in namesakes[1:]:
        if (first.values, first.unit.name) != (other.values, other.unit.name):
            raise InputError(f'{other.place}: "{other.name}" has two values in one set.')
    return first


def _mapped(mapping: Document, values: Mapping[str, list[Bound]]) -> Iterator[Bound]:
    """Only what the mapping names is applied, as it may be little of a supplier's data sheet."""
    sources: dict[str, str] = {}
    for entry in mapping.root.iterfind("{*}MappingEntry"):
        source, target = mapping.text(entry, "source"), mapping.text(entry, "target")
        if not source:  # a row of OMSimulator's template that nobody filled in
            continue
        if sources.setdefault(target, source) != source:
            raise mapping.fault(entry, f'both "{sources[target]}" and "{source}" are mapped to "{target}".')
        if source in values:
            yield replace(_only(values[source]), name=target, mapping=transformation(mapping, entry))
    used = dict.fromkeys(sources.values())
    if missing := [name for name in used if name not in values]:
        mapping.notices.append(f"these are mapped but have no value in their set: {listing(missing, 3)}.")
    if spare := [name for name in values if name not in used]:
        mapping.notices.append(f"these values are not mapped to any parameter: {listing(spare, 3)}.")


def _bound(outer: Document, source: Document, parameter: Element, prefix: str) -> Bound:
    name = prefix + source.text(parameter, "name")
    typed = [child for child in parameter if tag(child) in TYPES]
    if len(typed) != 1:
        raise source.fault(parameter, f'"{name}" needs one value with its type, such as <Real value="1"/>.')
    values = _values(source, typed[0])
    shape = tuple(
        source.parsed(dimension, "size", source.text(dimension, "size"), int)
        for dimension in parameter.iterfind("{*}Dimension")
    )
    if len(values) != math.prod(shape):
        size = f"the size {list(shape)}" if shape else "no <Dimension>"
        raise source.fault(parameter, f'"{name}" has {size}, but {len(values)} values.')
    unit = typed[0].get("unit", "") if tag(typed[0]) in REALS else ""
    literals = {
        source.text(item, "name"): source.parsed(item, "value", source.text(item, "value"), int)
        for enumeration in source.root.iterfind("{*}Enumerations/*")
        if enumeration.get("name") == typed[0].get("name")
        for item in enumeration.iterfind("{*}Item")
    }
    defined = Unit.of(source if unit in source.units else outer, unit)
    return Bound(name, values, shape, defined, literals, source.place(parameter))


def _values(document: Document, typed: Element) -> tuple[Any, ...]:
    if tag(typed) in _PARSED_AS:
        document.text(typed, "value")
        return document.words(typed, "value", _PARSED_AS[tag(typed)])
    items = typed.findall("{*}Value")
    if items and "value" in typed.attrib:
        raise document.fault(typed, f'<{tag(typed)}> has both the attribute "value" and <Value> elements.')
    return tuple(document.text(item, "value") for item in items or [typed])
