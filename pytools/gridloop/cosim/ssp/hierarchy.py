"""The tree of an SSP's systems, components and signal dictionaries, with the values bound to each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.fmus.description import Description, Variable, split_index
from gridloop.cosim.fmus.model_xml import describe
from gridloop.cosim.ssp.bindings import Bound, bound_values
from gridloop.cosim.ssp.conversions import Unit
from gridloop.cosim.ssp.elements import DESCRIPTION, Document, Folder
from gridloop.cosim.ssp.vocabulary import tag
from gridloop.cosim.system import Interface
from gridloop.errors import InputError, did_you_mean

MAX_DEPTH = 32
MAX_ELEMENTS = 20_000
IMPLEMENTATIONS: dict[str, Interface] = {"ModelExchange": "model-exchange", "CoSimulation": "co-simulation"}
_NESTED = ("application/x-ssp-definition", "application/x-ssp-package")
_ROOT = "SystemStructureDescription"


@dataclass(eq=False)
class Part:
    """A component if it has an `fmu`; else a system, a signal dictionary, or a reference to a `dictionary`.

    `path` holds the names that lead to it from the top system.
    """

    document: Document
    element: Element
    path: tuple[str, ...]
    connectors: dict[str, Element]
    children: dict[str, "Part"] = field(default_factory=dict)
    dictionary: "Part | None" = None
    fmu: Path | None = None
    interface: Interface | None = None
    description: Description | None = None
    values: dict[str, Bound] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its name in the flat system."""
        return re.sub(r"^(?=\d|-)|[^\w-]", "_", "_".join(self.path))

    @property
    def label(self) -> str:
        """Its name in the file."""
        return self.path[-1] if self.path else str(self.element.get("name"))

    def variable(self, name: str) -> Variable | None:
        """The FMU's variable; for an element of an FMI 3 array the array, and for `x` of `x[1]` that one."""
        if self.description is None:
            return None
        variables, (stem, index) = self.description.variables, split_index(name)
        if name in variables:
            return variables[name]
        if index and stem in variables:
            return variables[stem]
        return next(iter(self.description.arrays.get(name, {}).values()), None)

    def has(self, name: str) -> bool:
        """Whether a value or a connection can go to this name."""
        return self.variable(name) is not None if self.fmu else name in self.connectors

    def unit(self, name: str) -> Unit:
        """The connector's unit, or else the variable's."""
        typed = self.connectors[name].find("*[@unit]") if name in self.connectors else None
        stated, variable = "" if typed is None else typed.get("unit"), self.variable(name)
        if variable is None or self.description is None:
            return Unit.of(self.document, stated)
        unit, own = stated or variable.unit, self.description.units
        if unit in self.document.units and (unit != variable.unit or unit not in own):
            return Unit.of(self.document, unit, variable.relative)
        return Unit(unit, own, variable.relative)

    def names(self) -> Iterator[str]:
        """The hierarchical names of all in it."""
        yield from self.description.variables if self.description else self.connectors
        for label, child in self.children.items():
            yield from (f"{label}.{name}" for name in child.names())

    def find(self, name: str) -> Iterator[tuple["Part", str]]:
        """All that has this hierarchical name: a dot in an element's name may make it stand for several."""
        if self.has(name):
            yield self, name
        for dot in re.finditer(r"\.", name):
            if child := self.children.get(name[: dot.start()]):
                yield from child.find(name[dot.end() :])


def read_description(path: Path) -> Document:
    """A loose `.ssd` file, or the default one of an archive."""
    if path.suffix.lower() == ".ssd":
        return Document.read(path, str(path), None, _ROOT, [])
    folder = Folder.inside(path, str(path))
    document = _packed(folder, DESCRIPTION, [])
    if others := sorted({file.name for file in folder.path.glob("*.ssd")} - {DESCRIPTION}):
        document.notices.append(f"{DESCRIPTION} runs; for {', '.join(others)}, unpack it and name the file.")
    return document


def _packed(folder: Folder, name: str, notices: list[str]) -> Document:
    if name not in (file.name for file in folder.path.iterdir()):
        raise InputError(f"{folder.name[:-1]}: not an SSP archive: it has no {name} at its top.")
    return Document.read(folder.path / name, folder.name + name, folder.boundary, _ROOT, notices)


def read_parts(document: Document) -> list[Part]:
    """Every part of the description's system, outer ones first."""
    tree = _Tree()
    tree.add(document, _top(document), (), {})
    # One file of values may serve several components, so only a value that fits none is a mistake.
    for bound, part in tree.unmatched:
        if (bound.place, bound.name) not in tree.matched:
            hint = did_you_mean(bound.name, part.names())
            raise InputError(f'{bound.place}: "{part.label}" has no parameter "{bound.name}".{hint}')
    return tree.parts


def _top(document: Document) -> Element:
    systems = document.root.findall("{*}System")
    if len(systems) != 1:
        raise document.fault(document.root, f"there is {'more than one' if systems else 'no'} <System>.")
    return systems[0]


class _Tree:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.matched: set[tuple[str, str]] = set()
        self.unmatched: list[tuple[Bound, Part]] = []

    def add(
        self, document: Document, element: Element, path: tuple[str, ...], scope: dict[str, Part]
    ) -> Part:
        """`scope` holds the signal dictionaries of the systems around it."""
        if len(path) > MAX_DEPTH or len(self.parts) >= MAX_ELEMENTS:
            limits = f"{MAX_ELEMENTS:,} elements, nested {MAX_DEPTH} deep"
            raise document.fault(element, f"the limit is {limits}. Does a system contain itself?")
        kind = element.get("type", "fmu").strip() if tag(element) == "Component" else tag(element)
        if kind in _NESTED:
            part = self.add(*_nested(document, element, kind), path, scope)
            _check_alike(_part(document, element, path), part)
        else:
            self.parts.append(part := _part(document, element, path))
            if kind == "System":
                self._fill(part, scope)
            elif kind == "SignalDictionaryReference":
                _refer(part, scope)
            elif "fmu" in kind:
                _load(part)
            else:
                supported = "only FMUs, systems and signal dictionaries are supported"
                raise document.fault(element, f'"{part.label}" is a {kind}; {supported}.')
        for bound in bound_values(document, element):  # after those further in, which they override
            found = list(part.find(bound.name))
            for owner, name in found:
                owner.values.pop(name, None)
                owner.values[name] = bound
                self.matched.add((bound.place, bound.name))
            if not found:
                self.unmatched.append((bound, part))
        return part

    def _fill(self, system: Part, outer: dict[str, Part]) -> None:
        document, scope = system.document, dict(outer)
        for element in system.element.iterfind("{*}SignalDictionaries/{*}SignalDictionary"):
            name, content = (
                document.text(element, "name"),
                document.content(element, element, "SignalDictionary"),
            )
            entries = _by_name(content, content.root, "{*}DictionaryEntry")
            scope[name] = Part(content, content.root, (*system.path, name), entries)
        for name, child in _by_name(document, system.element, "{*}Elements/*").items():
            system.children[name] = self.add(document, child, (*system.path, name), scope)


def _by_name(document: Document, parent: Element, pattern: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in parent.iterfind(pattern):
        if found.setdefault(name := document.text(element, "name"), element) is not element:
            raise document.fault(element, f'there are two elements named "{name}".')
    return found


def _part(document: Document, element: Element, path: tuple[str, ...]) -> Part:
    connectors = element.iterfind("{*}Connectors/{*}Connector")
    return Part(document, element, path, {document.text(one, "name"): one for one in connectors})


def _nested(document: Document, component: Element, kind: str) -> tuple[Document, Element]:
    """The system that a component stands for."""
    source, _, fragment = document.text(component, "source").partition("#")
    fragment = unquote(fragment)
    if kind.endswith("package") and source:
        folder = Folder.inside(document.file(component), document.folder.name + source)
        inner = _packed(folder, fragment or DESCRIPTION, document.notices)
        return inner, _top(inner)
    inner = document.linked(component, _ROOT) if source else document
    if not fragment:
        return inner, _top(inner)
    for system in inner.root.iterfind(".//{*}System"):
        if system.get("id") == fragment:
            return inner, system
    raise document.fault(component, f'there is no <System> with the id "{fragment}".')


def _check_alike(component: Part, system: Part) -> None:
    for name in component.connectors.keys() & system.connectors.keys():
        outside, inside = component.unit(name).name, system.unit(name).name
        if outside and not inside:
            system.connectors[name] = component.connectors[name]
        elif outside and outside != inside:
            message = f'"{name}" is in "{outside}" here, but in "{inside}" in the system that it stands for.'
            raise component.document.fault(component.connectors[name], message)


def _refer(reference: Part, scope: dict[str, Part]) -> None:
    document, name = reference.document, reference.document.text(reference.element, "dictionary")
    if name not in scope:
        message = f'there is no signal dictionary "{name}".{did_you_mean(name, scope)}'
        raise document.fault(reference.element, message)
    reference.dictionary = scope[name]
    for entry, connector in reference.connectors.items():
        if entry not in scope[name].connectors:
            hint = did_you_mean(entry, scope[name].connectors)
            raise document.fault(connector, f'signal dictionary "{name}" has no entry "{entry}".{hint}')


def _load(component: Part) -> None:
    document, element = component.document, component.element
    implementation = document.choice(element, "implementation", "any", *IMPLEMENTATIONS)
    component.fmu, component.interface = document.file(element), IMPLEMENTATIONS.get(implementation)
    try:
        component.description = describe(component.fmu, component.interface)
    except InputError as error:
        raise document.fault(
            element, str(error).replace(str(component.fmu), element.get("source"))
        ) from error
