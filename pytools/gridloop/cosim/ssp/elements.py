"""Attributes, files and annotations of SSP's XML, each fault with its file and line."""

import json
import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from gridloop.cosim.fmus.archive import Element, read_xml, unpacked
from gridloop.cosim.fmus.model_xml import read_units
from gridloop.cosim.planning.signals import listing
from gridloop.cosim.ssp.vocabulary import foreign, tag
from gridloop.errors import InputError
from gridloop.units import BASE_UNITS, BaseUnit

DESCRIPTION = "SystemStructure.ssd"
ANNOTATION = "org.gridloop"
_MEDIA_TYPES = {
    "ParameterSet": "application/x-ssp-parameter-set",
    "ParameterMapping": "application/x-ssp-parameter-mapping",
    "SignalDictionary": "application/x-ssp-signal-dictionary",
}


def noted(element: Element | None) -> dict[str, Any]:
    """What gridloop noted on an element, in place of what SSP cannot say."""
    note = None if element is None else element.find(f"{{*}}Annotations/*[@type='{ANNOTATION}']/*")
    return {} if note is None else {key: json.loads(value) for key, value in note.items()}


class Folder(NamedTuple):
    """Where relative sources start. Messages put `name` before them.

    The files of an archive stay within its `boundary`. A loose description may name any, as a study file may.
    """

    path: Path
    name: str
    boundary: Path | None

    @classmethod
    def inside(cls, archive: Path, name: str) -> "Folder":
        """The top of a zip archive."""
        top = unpacked(archive).resolve()
        return cls(top, f"{name}/", top)


@dataclass(frozen=True)
class Document:
    """An XML file, or a part of one that could be a file. All documents of a system share their `notices`."""

    root: Element
    name: str
    folder: Folder
    notices: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, file: Path, name: str, boundary: Path | None, kind: str, notices: list[str]) -> "Document":
        """A file whose root element must be a `kind`."""
        folder = Folder(file.absolute().parent, re.sub(r"[^/\\]*$", "", name), boundary)
        document = cls(read_xml(file, name), name, folder, notices)
        document._check(kind)
        if unknown := {f"{what} (line {at.sourceline})": None for what, at in foreign(document.root)}:
            notices.append(f"{file.name} holds what is not SSP, and has no effect: {listing(unknown, 5)}.")
        return document

    def _check(self, kind: str) -> None:
        if tag(self.root) != kind:
            raise self.fault(self.root, f"there must be a <{kind}> here, not a <{tag(self.root)}>.")
        version = self.root.get("version", "").strip()
        if re.match(r"[3-9]|\d\d", version):
            raise self.fault(self.root, f'version "{version[:40]}" is not supported; 1.0 and 2.0 are.')

    @cached_property
    def units(self) -> dict[str, BaseUnit]:
        """The units that it defines."""
        for base in self.root.iterfind("{*}Units/*/{*}BaseUnit"):
            self.text(base.getparent(), "name")
            for attribute in (*BASE_UNITS, "factor", "offset"):
                kind = int if attribute in BASE_UNITS else float
                self.parsed(base, attribute, base.get(attribute, "0"), kind)
        return read_units(self.root.iterfind("{*}Units/*"))

    def place(self, element: Element) -> str:
        return f"{self.name}:{element.sourceline}"

    def fault(self, element: Element, message: str) -> InputError:
        return InputError(f"{self.place(element)}: {message}")

    def text(self, element: Element, attribute: str) -> str:
        """An attribute that must be there."""
        if attribute not in element.attrib:
            raise self.fault(element, f'<{tag(element)}> needs the attribute "{attribute}".')
        return str(element.get(attribute))

    def choice(self, element: Element, attribute: str, *options: str) -> str:
        """One of the options, by default the first."""
        text: str = element.get(attribute, options[0]).strip()
        if text not in options:
            raise self.fault(element, f'{attribute} must be one of {", ".join(options)}, not "{text[:40]}".')
        return text

    def flag(self, element: Element, attribute: str) -> bool:
        """A Boolean, by default false."""
        return self.choice(element, attribute, "false", "true", "0", "1") in ("true", "1")

    def number(self, element: Element, attribute: str, default: float | None = None) -> float:
        """A finite number, which must be there unless it has a default."""
        if default is not None and attribute not in element.attrib:
            return default
        return float(self.parsed(element, attribute, self.text(element, attribute), float))

    def parsed(self, element: Element, attribute: str, text: str, kind: type) -> Any:
        """An attribute's text, or one word of it, as a float, an int, a bool or a str."""
        if kind is str:
            return text
        try:
            value = bool(("false", "true", "0", "1").index(text.strip()) % 2) if kind is bool else kind(text)
            if math.isfinite(value):
                return value
        except (ValueError, OverflowError):
            pass
        wanted = {float: "a number", int: "a whole number", bool: "true or false"}[kind]
        raise self.fault(element, f'{attribute} must be {wanted}, not "{text[:40]}".')

    def words(self, element: Element, attribute: str, kind: type) -> tuple[Any, ...]:
        """A list with spaces between its items; an empty one if it is not there."""
        texts = element.get(attribute, "").split()
        return tuple(self.parsed(element, attribute, text, kind) for text in texts)

    def file(self, element: Element, folder: Folder | None = None) -> Path:
        """The file in the element's `source`."""
        source, (start, _, boundary) = self.text(element, "source"), folder or self.folder
        try:
            parts = urlsplit(source.replace("\\", "/"))
            path = (start / unquote(parts.path)).resolve()
            inside = (not boundary or path.is_relative_to(boundary)) and not parts.scheme and not parts.netloc
            found = inside and path.is_file()
        except (ValueError, OSError):
            inside, found = True, False
        if not found:
            problem = "is not among the system's files" if inside else "lies outside the system's own files"
            where = f" in {folder.name}" if folder else ""
            raise self.fault(element, f'"{source}" {problem}{where}.')
        return path

    def linked(self, element: Element, kind: str, folder: Folder | None = None) -> "Document":
        """The document in the element's `source`."""
        file, (_, name, boundary) = self.file(element, folder), folder or self.folder
        return self.read(file, name + element.get("source").partition("#")[0], boundary, kind, self.notices)

    def content(
        self, element: Element, inline: Element | None, kind: str, component: Element | None = None
    ) -> "Document":
        """The `kind` in the element's `source`, which may lie in its `component`, or else under `inline`."""
        self.choice(element, "type", _MEDIA_TYPES[kind])
        children = [] if inline is None else [one for one in inline if tag(one) != "Annotations"]
        if len(children) + bool(element.get("source")) != 1:
            raise self.fault(element, f"<{tag(element)}> needs either a source or one <{kind}> inside it.")
        if children:
            document = replace(self, root=children[0])
            document._check(kind)
            return document
        if self.choice(element, "sourceBase", "SSD", "component") == "SSD":
            return self.linked(element, kind)
        if component is None or tag(component) != "Component":
            raise self.fault(element, 'sourceBase is "component", but this belongs to no component.')
        file, name = self.file(component), self.folder.name + component.get("source").partition("#")[0]
        beside = Folder(file.parent, name.removesuffix(file.name), self.folder.boundary)
        return self.linked(element, kind, beside if file.suffix == ".ssd" else Folder.inside(file, name))
