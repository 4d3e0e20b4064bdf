"""A system as an SSP 1.0 archive that other tools can run."""

import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from lxml import etree

import gridloop
from gridloop.cosim import cells
from gridloop.cosim.abi import native_type
from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Variable
from gridloop.cosim.planning.signals import Port, Signal, listing
from gridloop.cosim.planning.wiring import Link, Wiring
from gridloop.cosim.ssp.elements import ANNOTATION, DESCRIPTION
from gridloop.cosim.ssp.stimuli import IDENTIFIER, Stimulus, stimuli_fmu
from gridloop.cosim.system import Component, Connection, Input, Settings, System
from gridloop.errors import InputError
from gridloop.native.toolchain import PLATFORMS, host_platform
from gridloop.output import replacing
from gridloop.units import BASE_UNITS, BaseUnit, meaning

_STANDARD = "http://ssp-standard.org/SSP1/SystemStructure"
_NAMESPACES = {
    "ssd": f"{_STANDARD}Description",
    "ssc": f"{_STANDARD}Common",
    "ssv": f"{_STANDARD}ParameterValues",
    "oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
    "gridloop": "urn:gridloop:ssp:1",
}


def write_ssp(system: System, settings: Settings, path: Path, name: str = "system") -> list[str]:
    """Write the archive. The result says, in sentences, what other tools will not see."""
    wiring = Wiring(_without_inputs(Wiring(system, settings)), settings)
    try:
        root = _Writer(wiring).description(name)
    except ValueError as error:
        raise InputError(f"{path}: a name or a value holds a character that XML cannot: {error}") from error
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            DESCRIPTION, etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
        )
        for fmu, source in _sources(wiring).items():
            archive.writestr(source, fmu.read_bytes(), zipfile.ZIP_STORED)
    return list(_notices(wiring))


def _without_inputs(wiring: Wiring) -> System:
    """Constant inputs become start values, and the others the outputs of one more FMU."""
    catalogue, system = wiring.catalogue, wiring.system
    values = {component.name: dict(component.parameters) for component in system.components}
    owner, stimuli, connections = IDENTIFIER, list[Stimulus](), list(system.connections)
    while owner in values:
        owner += "_"
    for target, link in wiring.links.items():
        if not isinstance(given := link.driver, Input):
            continue
        course, name = link.factor * np.asarray(given.values, float) + link.offset, catalogue.name(target)
        component, variable = wiring.components[target.port.component].name, catalogue.variable(target.port)
        if (course == course[0]).all():
            values[component][name.removeprefix(f"{component}.")] = float(course[0])
            continue
        output = re.sub(r"\W+", "_", name).strip("_")
        output += f"_{len(stimuli)}" * any(stimulus.name == output for stimulus in stimuli)
        kind = _kind(variable)
        stimuli.append(
            Stimulus(
                output, kind, np.asarray(given.time, float), course, given.interpolate and kind == "Real"
            )
        )
        connections.append(Connection(f"{owner}.{output}", name))
    components = [replace(component, parameters=values[component.name]) for component in system.components]
    if stimuli:
        platforms = {host_platform()} | {
            target
            for target in PLATFORMS.values()
            if all(
                {target.name, target.fmi2_folder} & set(component.description.platforms)
                for component in wiring.components
            )
        }
        finest = min(component.step or np.inf for component in components)
        step = finest if finest < wiring.settings.step else None
        components.append(Component(owner, stimuli_fmu(stimuli, wiring.settings.step, platforms), step=step))
    return System(tuple(components), tuple(connections))


def _sources(wiring: Wiring) -> dict[Path, str]:
    """Each FMU's file in the archive. Components of one FMU share it."""
    sources: dict[Path, str] = {}
    for component in wiring.components:
        stem = re.sub(r"[^A-Za-z0-9_]", "_", component.name)
        sources.setdefault(component.fmu, f"resources/{len(sources) + 1:04}_{stem}.fmu")
    return sources


def _notices(wiring: Wiring) -> Iterator[str]:
    if impaired := [c.target for c in wiring.system.connections if c.delay or c.loss or c.outages]:
        yield f"SSP has no delays, losses or outages: only gridloop will apply those to {listing(impaired)}."
    if converted := [wiring.catalogue.name(link.target) for link in wiring.links.values() if _converts(link)]:
        yield f"The tool must convert units for {listing(converted)}; ecos and libcosim do not."
    if paced := [
        component.name
        for component in wiring.components
        if component.step not in (None, wiring.settings.step)
    ]:
        yield f"SSP has no rates: only gridloop will give {listing(paced)} a step of its own."
    if newer := [component.name for component in wiring.components if component.description.fmi == 3]:
        yield f"SSP 1.0 was made for FMI 2: other tools may not load {listing(newer)}, which is FMI 3."


def _converts(link: Link) -> bool:
    """SSP leaves this to the tool. Spelt out as a gain, OMSimulator would apply it twice or not at all."""
    return (link.factor, link.offset) != (1, 0)


def _kind(variable: Variable) -> str:
    """An enumeration goes as an Integer, since OMSimulator, ecos and libcosim do not read literals."""
    plain = variable.type in (*TEXTS, "Boolean")
    return variable.type if plain else "Real" if variable.type in FLOATS else "Integer"


def _add(parent: Element, tag: str, /, **attributes: object) -> Element:
    prefix, name = tag.split(":")
    texts = {
        key: str(value).lower() if isinstance(value, bool) else str(value)
        for key, value in attributes.items()
    }
    return etree.SubElement(parent, f"{{{_NAMESPACES[prefix]}}}{name}", texts)


def _annotate(element: Element, tag: str, item: Any, *, without: str) -> None:
    """Note, as JSON, the fields that are not at their default, `without` these and its place."""
    defaults = {
        field.name: field.default for field in fields(item) if field.name not in ("place", *without.split())
    }
    values = {key: getattr(item, key) for key in defaults}
    if noted := {key: json.dumps(value) for key, value in values.items() if value != defaults[key]}:
        annotation = _add(_add(element, "ssd:Annotations"), "ssc:Annotation", type=ANNOTATION)
        _add(annotation, f"gridloop:{tag}", **noted)


class _Writer:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.catalogue, self.sources = wiring, wiring.catalogue, _sources(wiring)
        self.units: dict[str, BaseUnit] = {}

    def description(self, name: str) -> Element:
        settings = self.wiring.settings
        root = etree.Element(f"{{{_NAMESPACES['ssd']}}}SystemStructureDescription", nsmap=_NAMESPACES)
        # Other tools use these names as identifiers.
        identifier = re.sub(r"^(?=\d)|^$|[^A-Za-z0-9_]", "_", name)
        root.attrib.update(
            {"version": "1.0", "name": identifier, "generationTool": f"gridloop {gridloop.__version__}"}
        )
        top = _add(root, "ssd:System", name="root")
        elements = _add(top, "ssd:Elements")
        for number in self.catalogue.listed:
            self._component(elements, number)
        if self.wiring.links:
            self._connections(_add(top, "ssd:Connections"))
        notes = _add(
            _add(_add(top, "ssd:Annotations"), "ssc:Annotation", type="org.openmodelica"), "oms:Annotations"
        )
        _add(
            _add(notes, "oms:SimulationInformation"),
            "oms:FixedStepMaster",
            description="oms-ma",
            stepSize=settings.step,
        )
        self._unit_definitions(root)
        experiment = _add(root, "ssd:DefaultExperiment", startTime=settings.start, stopTime=settings.stop)
        _annotate(experiment, "Settings", settings, without="start stop timeout")
        return root

    def _own_name(self, signal: Signal) -> str:
        return self.catalogue.name(signal).removeprefix(
            f"{self.wiring.components[signal.port.component].name}."
        )

    def _component(self, parent: Element, number: int) -> None:
        component, catalogue = self.wiring.components[number], self.catalogue
        element = _add(parent, "ssd:Component", name=component.name, type="application/x-fmu-sharedlibrary")
        element.set("source", self.sources[component.fmu])
        runs, *others = component.description.interfaces
        if component.interface or (others and runs == "ModelExchange"):
            element.set("implementation", runs)
        values = {
            signal: value
            for key, given in component.parameters.items()
            for signal, value in zip(catalogue.find_in(number, key, ""), cells.flattened(given), strict=True)
        }
        ports = [
            Port(number, v.name) for v in (*component.description.inputs, *component.description.outputs)
        ]
        signals = [signal for port in ports for signal in catalogue.elements(port)]
        driven = (signal for signal in self.wiring.links if signal.port.component == number)
        signals += [
            one for one in (*values, *driven) if catalogue.variable(one.port).causality == "parameter"
        ]
        connectors = _add(element, "ssd:Connectors") if signals else None
        for signal in signals:
            variable = catalogue.variable(signal.port)
            connector = _add(
                connectors, "ssd:Connector", name=self._own_name(signal), kind=variable.causality
            )
            _add(connector, f"ssc:{_kind(variable)}", **self._type_attributes(variable, number))
        if values:
            binding = _add(
                _add(_add(element, "ssd:ParameterBindings"), "ssd:ParameterBinding"), "ssd:ParameterValues"
            )
            parameters = _add(
                _add(binding, "ssv:ParameterSet", version="1.0", name="parameters"), "ssv:Parameters"
            )
            for signal, value in values.items():
                variable = catalogue.variable(signal.port)
                value = cells.checked(value, variable, native_type(variable, component.description.fmi))
                _add(
                    _add(parameters, "ssv:Parameter", name=self._own_name(signal)),
                    f"ssv:{_kind(variable)}",
                    value=value,
                )
        _annotate(
            element,
            "Component",
            component,
            without="name fmu description parameters parameter_places interface",
        )

    def _type_attributes(self, variable: Variable, number: int) -> dict[str, str]:
        if variable.type not in FLOATS or not variable.unit:
            return {}
        # SSP wants a definition for every unit that it is told.
        base = meaning(variable.unit, self.wiring.components[number].description.units)
        if base is None:
            return {}
        if variable.relative and base.offset:  # SSP has no differences, but a unit without an offset is one
            base, name = replace(base, offset=0.0), f"delta_{variable.unit}"
        else:
            name = variable.unit
        while self.units.setdefault(name, base) != base:  # two FMUs define it differently
            name += "_"
        return {"unit": name}

    def _connections(self, parent: Element) -> None:
        for target, link in self.wiring.links.items():
            assert link.source and isinstance(link.driver, Connection)
            element = _add(parent, "ssd:Connection")
            for side, signal in (("start", link.source), ("end", target)):
                element.set(f"{side}Element", self.wiring.components[signal.port.component].name)
                element.set(f"{side}Connector", self._own_name(signal))
            variables = {one.port: self.catalogue.variable(one.port) for one in (link.source, target)}
            units = [(one.unit, self._type_attributes(one, at.component)) for at, one in variables.items()]
            if not link.driver.convert_units or (units[0] != units[-1] and not _converts(link)):
                element.set("suppressUnitConversion", "true")
            if (link.driver.gain, link.driver.offset) != (1, 0):
                _add(element, "ssc:LinearTransformation", factor=link.driver.gain, offset=link.driver.offset)
            _annotate(element, "Connection", link.driver, without="source target gain offset convert_units")

    def _unit_definitions(self, root: Element) -> None:
        units = _add(root, "ssd:Units") if self.units else None
        for name, base in self.units.items():
            exponents = {
                symbol: power for symbol, power in zip(BASE_UNITS, base.exponents, strict=True) if power
            }
            _add(
                _add(units, "ssc:Unit", name=name),
                "ssc:BaseUnit",
                **exponents,
                factor=base.factor,
                offset=base.offset,
            )
