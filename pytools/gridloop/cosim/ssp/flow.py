"""An SSP's connections: which end drives which, and the chains that lead through systems to a component."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.ssp.conversions import Transformation, transformation
from gridloop.cosim.ssp.elements import Document
from gridloop.cosim.ssp.hierarchy import Part
from gridloop.errors import InputError, did_you_mean

Index = tuple[int, ...]
_TAKING = ("input", "parameter", "structuralParameter")
_GIVING = ("output", "local", "constant", "calculatedParameter")
_EITHER = ("unspecified", "inout")


class End(NamedTuple):
    """A connector or, with an `index` that counts from 1, one element of it."""

    part: Part
    connector: str
    element: Index = ()

    @property
    def name(self) -> str:
        """Within its part."""
        return self.connector + (f"[{','.join(map(str, self.element))}]" if self.element else "")

    def __str__(self) -> str:
        return ".".join((*self.part.path, self.name))


@dataclass(frozen=True)
class Wire:
    """One connection, which the XML `element` states."""

    source: End
    target: End
    change: Transformation
    element: Element


class Chain(NamedTuple):
    """`ends` lead from the furthest source to a target, with one of `wires` between each two."""

    ends: list[End]
    wires: list[Wire]


class Flow:
    """All connections of a system and of the systems in it."""

    def __init__(self, parts: list[Part]) -> None:
        self.wires: list[Wire] = []
        self.drivers: dict[Part, dict[str, dict[Index, Wire]]] = {}
        for part in parts:
            for connection in part.element.iterfind("{*}Connections/{*}Connection"):
                self._connect(part, connection)
        for part in parts:
            self._join_dictionary(part)

    def chains(self, part: Part) -> Iterator[Chain]:
        """One for each driven connector of a part, or for each element of one that is driven in pieces."""
        waiting = [Chain([End(part, name)], []) for name in reversed(self.drivers.get(part, {}))]
        while waiting:
            ends, wires = waiting.pop()
            while drivers := self.drivers.get(ends[-1].part, {}).get(ends[-1].connector):
                index = ends[-1].element
                if not index and () not in drivers:
                    place = next(iter(drivers.values())).change.place
                    if any(end.element for end in ends):
                        raise InputError(f'{place}: "{ends[-1]}" is an array, and "{ends[0]}" is not.')
                    for piece in reversed(drivers):
                        waiting.append(Chain([end._replace(element=piece) for end in ends], wires.copy()))
                    wires = []
                    break
                if (wire := drivers.get(index) or drivers.get(())) is None:
                    break
                if len(wires) > len(self.wires):
                    raise InputError(f"{wire.change.place}: these connections form a circle.")
                if index not in drivers and wire.source.element:
                    raise InputError(f'{wire.change.place}: "{wire.source}" cannot drive a whole array.')
                ends.append(wire.source if index in drivers else wire.source._replace(element=index))
                wires.append(wire)
            if wires:
                yield Chain(ends[::-1], wires[::-1])

    def _connect(self, system: Part, connection: Element) -> None:
        """SSP does not say which end gives and which takes; the connectors' kinds do."""
        document = system.document
        start, end = (_end(system, connection, side) for side in ("start", "end"))
        gives = [_gives(one, system) for one in (start, end)]
        if gives[0] == gives[1]:
            cause = ", and the kinds of these connectors do not tell which" * (gives[0] is None)
            raise document.fault(
                connection, f"a connection needs one end that gives and one that takes{cause}."
            )
        source, target = (start, end) if gives[0] or gives[1] is False else (end, start)
        self._add(Wire(source, target, transformation(document, connection), connection))

    def _join_dictionary(self, reference: Part) -> None:
        """A reference writes the entries whose connectors are driven, and reads the others."""
        if reference.dictionary is None:
            return
        for name, connector in reference.connectors.items():
            plain = Transformation(reference.document.place(connector))
            written = self.drivers.get(reference, {}).get(name, [()] if name in reference.values else [])
            for index in written:
                ends = End(reference, name, index), End(reference.dictionary, name, index)
                self._add(Wire(*ends, plain, connector))
            if not written:
                self._add(Wire(End(reference.dictionary, name), End(reference, name), plain, connector))

    def _add(self, wire: Wire) -> None:
        part, name, index = wire.target
        drivers = self.drivers.setdefault(part, {}).setdefault(name, {})
        if index in drivers or () in drivers or (drivers and not index):
            raise InputError(f'{wire.change.place}: "{wire.target}" is driven twice.')
        drivers[index] = wire
        self.wires.append(wire)


def _end(system: Part, connection: Element, side: str) -> End:
    document = system.document
    label, name = connection.get(f"{side}Element"), document.text(connection, f"{side}Connector")
    if label and label not in system.children:
        raise document.fault(
            connection, f'there is no element "{label}".{did_you_mean(label, system.children)}'
        )
    part = system.children[label] if label else system
    if not part.has(name):
        hint = did_you_mean(name, part.names())
        raise document.fault(connection, f'"{part.label}" has no connector "{name}".{hint}')
    end = End(part, name, document.words(connection, f"{side}Indices", int))
    _check_unclocked(document, connection, end)
    return end


def _check_unclocked(document: Document, connection: Element, end: End) -> None:
    """The clocks of an FMU's own variables are in its description, and hold."""
    variable = end.part.variable(end.connector)
    if variable.type == "Clock" if variable else end.part.connectors[end.connector].findall("{*}Clock"):
        raise document.fault(connection, f'"{end}" has a <Clock>; connections of clocks are not supported.')


def _gives(end: End, system: Part) -> bool | None:
    """Whether a connection in this system starts there; None if either may be."""
    part, name, _ = end
    variable, connector = part.variable(name), part.connectors.get(name)
    if variable is None or part.description is None:
        kind = part.document.choice(connector, "kind", *_EITHER, *_TAKING, *_GIVING)
        return None if kind in _EITHER else (kind in _TAKING) == (part is system)
    gives = part.description.driven_as(variable).causality not in _TAKING
    kind = "" if connector is None else connector.get("kind")
    if kind != variable.causality and kind in (_TAKING if gives else _GIVING):
        message = f'"{end}" has the kind "{kind}", but the causality "{variable.causality}" in its FMU.'
        raise part.document.fault(connector, message)
    return gives
