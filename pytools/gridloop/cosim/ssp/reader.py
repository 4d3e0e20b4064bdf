"""An SSP archive, or a loose SystemStructure.ssd, as one flat system."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from gridloop.cosim.fmus.archive import Element, read_xml, unpacked
from gridloop.cosim.fmus.description import Description, Variable, split_index
from gridloop.cosim.fmus.model_xml import describe, read_units
from gridloop.cosim.planning.signals import listing
from gridloop.cosim.ssp.bindings import Bound, bound_values
from gridloop.cosim.ssp.elements import DESCRIPTION, Document, own_annotation, tag
from gridloop.cosim.system import Component, Connection, Settings, System, Value
from gridloop.errors import InputError, did_you_mean
from gridloop.units import BaseUnit, conversion

_DEFAULT_STEPS = 1000
Route = tuple[str, ...]


@dataclass(frozen=True)
class Structure:
    """What an SSP holds. `notices` say what had to be assumed."""

    name: str
    description: str
    system: System
    settings: Settings
    notices: tuple[str, ...]


class _End(NamedTuple):
    """A connector of the element at `path`, counted from the top system."""

    path: Route
    connector: str


@dataclass
class _Part:
    """A component, or a system if it has no `fmu`."""

    element: Element
    name: str
    connectors: dict[str, Element]
    fmu: Path | None = None
    description: Description | None = None
    values: dict[str, Bound] = field(default_factory=dict)

    def variable(self, name: str) -> Variable | None:
        variables = self.description.variables if self.description else {}
        return variables.get(name) or variables.get(split_index(name)[0])


def read_ssp(path: Path) -> Structure:
    """Read a `.ssp` or `.ssd` file. A component of a subsystem is named `subsystem_component`."""
    loose = path.suffix.lower() == ".ssd"
    file = path if loose else unpacked(path) / DESCRIPTION
    if not file.is_file() and not loose:
        raise InputError(f"{path}: not an SSP archive: it has no {DESCRIPTION} at its top.")
    name = str(path) if loose else f"{path}/{DESCRIPTION}"
    document = Document(read_xml(file, name), name, file.absolute().parent, confined=not loose)
    top = document.root.find("{*}System")
    if top is None:
        raise document.fault(document.root, "there is no <System>.")
    try:
        reader = _Reader(document, top)
        system = reader.system()
        settings, notices = _settings(document, [describe(part.fmu) for part in system.components])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{name}: a unit or an annotation is not valid: {error}") from error
    if reader.spare:
        notices += (f"these values are not mapped to any parameter: {listing(reader.spare, 3)}.",)
    about = document.root.get("description") or top.get("description", "")
    return Structure(document.root.get("name", path.stem), about, system, settings, notices)


class _Reader:
    def __init__(self, document: Document, top: Element) -> None:
        self.document, self.units = document, read_units(document.root.iterfind("{*}Units/*"))
        self.parts: dict[Route, _Part] = {}
        self.drivers: dict[_End, tuple[_End, Element]] = {}
        self.matched: set[str] = set()
        self.unmatched: list[tuple[Bound, Route]] = []
        self._add(top, ())
        # One file of values may serve several components, so only a value that fits none is a mistake.
        self.spare: list[str] = []
        for bound, path in self.unmatched:
            if bound.place + bound.name in self.matched:
                continue
            if bound.spare:
                self.spare.append(bound.name)
            else:
                hint = did_you_mean(bound.name, self._names_from(path))
                owner = self.parts[path].element.get("name")
                raise InputError(f'{bound.place}: "{owner}" has no parameter "{bound.name}".{hint}')

    def _add(self, element: Element, path: Route) -> None:
        document = self.document
        if path in self.parts:
            raise document.fault(element, f'there are two elements named "{path[-1]}".')
        name = re.sub(r"^(?=\d|-)|[^\w-]", "_", "_".join(path))
        connectors = {document.text(c, "name"): c for c in element.iterfind("{*}Connectors/{*}Connector")}
        part = self.parts[path] = _Part(element, name, connectors)
        if tag(element) == "System":
            for child in element.iterfind("{*}Elements/*"):
                self._add(child, (*path, document.text(child, "name")))
            for connection in element.iterfind("{*}Connections/{*}Connection"):
                self._connect(connection, path)
        elif tag(element) == "Component" and "fmu" in element.get("type", "fmu"):
            part.fmu = document.file(element)
            try:
                part.description = describe(part.fmu)
            except InputError as error:
                raise document.fault(
                    element, str(error).replace(str(part.fmu), element.get("source"))
                ) from error
        else:
            kind = element.get("type", tag(element))
            raise document.fault(
                element, f'"{path[-1]}" is a {kind}; only FMUs and subsystems are supported.'
            )
        for bound in bound_values(document, element):  # after those further in, which they override
            if end := self._bound_end(path, bound.name):
                self.parts[end.path].values[end.connector] = bound
                self.matched.add(bound.place + bound.name)
            else:
                self.unmatched.append((bound, path))

    def _bound_end(self, path: Route, name: str) -> _End | None:
        part = self.parts[path]
        if part.variable(name) or (not part.fmu and name in part.connectors):
            return _End(path, name)
        for dot in re.finditer(r"\.", name):
            inner = (*path, name[: dot.start()])
            if inner in self.parts and (end := self._bound_end(inner, name[dot.end() :])):
                return end
        return None

    def _names_from(self, path: Route) -> Iterator[str]:
        for inner, part in self.parts.items():
            if inner[: len(path)] == path:
                names = part.description.variables if part.description else part.connectors
                yield from (".".join((*inner[len(path) :], name)) for name in names)

    def _connect(self, connection: Element, path: Route) -> None:
        """SSP does not say which end gives and which takes; the connectors' kinds do."""
        ends, gives = [], []
        for side in ("start", "end"):
            inner, name = connection.get(f"{side}Element"), self.document.text(connection, f"{side}Connector")
            end = _End((*path, inner) if inner else path, name)
            if end.path not in self.parts:
                hint = did_you_mean(
                    inner, (other[-1] for other in self.parts if other and other[:-1] == path)
                )
                raise self.document.fault(connection, f'there is no element "{inner}".{hint}')
            part = self.parts[end.path]
            variable = part.variable(name)
            if variable is None and (part.fmu or name not in part.connectors):
                hint = did_you_mean(name, self._names_from(end.path))
                raise self.document.fault(
                    connection, f'"{part.element.get("name")}" has no connector "{name}".{hint}'
                )
            kind = variable.causality if variable else part.connectors[name].get("kind")
            ends.append(end)
            gives.append((kind in ("input", "parameter")) != bool(inner))
        if gives[0] == gives[1]:
            raise self.document.fault(connection, "a connection needs one end that gives and one that takes.")
        source, target = ends if gives[0] else reversed(ends)
        if self.drivers.setdefault(target, (source, connection))[1] is not connection:
            raise self.document.fault(
                connection, f'"{".".join((*target.path, target.connector))}" is driven twice.'
            )

    def _unit(self, end: _End) -> tuple[str, dict[str, BaseUnit]]:
        part = self.parts[end.path]
        typed = part.connectors[end.connector].find("*[@unit]") if end.connector in part.connectors else None
        variable = part.variable(end.connector)
        unit = typed.get("unit") if typed is not None else variable.unit if variable else ""
        return unit, {**(part.description.units if part.description else {}), **self.units}

    def _trace(self, target: _End) -> tuple[_End, float, float]:
        """The far end of a chain of connections, and the factor and offset from there to `target`."""
        chain = [target]
        while chain[-1] in self.drivers:
            if len(chain) > len(self.drivers):
                raise self.document.fault(self.drivers[target][1], "these connections form a circle.")
            chain.append(self.drivers[chain[-1]][0])
        factor, offset, (unit, units) = 1.0, 0.0, self._unit(chain[-1])
        for end in reversed(chain[:-1]):
            connection, (wanted, definitions) = self.drivers[end][1], self._unit(end)
            as_is = connection.get("suppressUnitConversion") in ("true", "1")
            try:
                converting = conversion("" if as_is else unit, wanted, units, definitions)
            except InputError as error:
                raise self.document.fault(connection, str(error)) from None
            for times, plus in (converting, self.document.scaling(connection)):
                factor, offset = times * factor, times * offset + plus
            unit, units = (wanted, definitions) if wanted or as_is else (unit, units)
        return chain[-1], factor, offset

    def system(self) -> System:
        components, connections = list[Component](), list[Connection]()
        targets: dict[Route, list[_End]] = {}
        for target in self.drivers:
            targets.setdefault(target.path, []).append(target)
        for path, part in self.parts.items():
            if part.fmu is None:
                continue
            values: dict[str, Value] = {
                n: b.in_unit(*self._unit(_End(path, n))) for n, b in part.values.items()
            }
            places = {name: bound.place for name, bound in part.values.items()}
            for target in targets.get(path, ()):
                source, factor, offset = self._trace(target)
                if self.parts[source.path].fmu:
                    connections.append(self._connection(source, target, factor, offset))
                    values.pop(target.connector, None)  # for SSP, a connected input's value is only its start
                elif bound := self.parts[source.path].values.get(source.connector):
                    value = bound.in_unit(*self._unit(source))
                    values[target.connector] = factor * value + offset if isinstance(value, float) else value
                    places[target.connector] = bound.place
            place = self.document.place(part.element)
            if any(other.name == part.name for other in components):
                raise InputError(f'{place}: two components would both be named "{part.name}". Rename one.')
            components.append(
                Component(part.name, part.fmu, values, _noted(part.element).get("step"), place, places)
            )
        return System(tuple(components), tuple(connections))

    def _connection(self, source: _End, target: _End, factor: float, offset: float) -> Connection:
        element, parts = self.drivers[target][1], [self.parts[end.path] for end in (source, target)]
        names = [f"{part.name}.{end.connector}" for part, end in zip(parts, (source, target), strict=True)]
        plain = Connection(names[0], names[1], place=self.document.place(element))
        noted = _noted(element)
        if "outages" in noted:
            noted["outages"] = tuple(map(tuple, noted["outages"]))
        plain = replace(plain, **noted)
        units = [
            getattr(part.variable(end.connector), "unit", "")
            for part, end in zip(parts, (source, target), strict=True)
        ]
        with suppress(InputError):
            if (natural := conversion(units[0], units[1])) == (factor, offset):
                return plain
            if natural == (1, 0):
                return replace(plain, gain=factor, offset=offset)
        return replace(plain, gain=factor, offset=offset, convert_units=False)


def _noted(element: Element | None) -> dict[str, Any]:
    annotation = own_annotation(element)
    return {} if annotation is None else {key: json.loads(value) for key, value in annotation.items()}


def _settings(document: Document, fmus: list[Description]) -> tuple[Settings, tuple[str, ...]]:
    root, notices = document.root, []
    experiment = root.find("{*}DefaultExperiment")
    given = root.makeelement("DefaultExperiment") if experiment is None else experiment
    start = document.number(given, "startTime", 0.0)
    stop = document.number(
        given, "stopTime", max(fmu.experiment.get("stopTime", start + 1) for fmu in fmus) if fmus else 1.0
    )
    if "stopTime" not in given.attrib:
        notices.append(f"it gives no stop time, so {stop:g} s is assumed; simulation.stop changes it.")
    noted = _noted(experiment)
    # SSP has no communication step. Each tool notes its own in an annotation, most under these names.
    for element in root.xpath("//*[local-name()='Annotation']//*[@stepSize or @baseStepSize]"):
        noted.setdefault(
            "step", document.number(element, "stepSize" if "stepSize" in element.attrib else "baseStepSize")
        )
    if "step" not in noted:
        steps = [fmu.experiment["stepSize"] for fmu in fmus if fmu.experiment.get("stepSize", 0) > 0]
        noted["step"] = min(steps, default=(stop - start) / _DEFAULT_STEPS)
        notices.append(f"it gives no step, so {noted['step']:g} s is assumed; simulation.step changes it.")
    if noted.get("record") is not None:
        noted["record"] = tuple(noted["record"])
    place = document.place(root if experiment is None else experiment)
    return Settings(stop=stop, start=start, place=place, **noted), tuple(notices)
