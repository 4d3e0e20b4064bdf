"""Attributes, files and annotations of SSP's XML, each fault with its file and line."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

from lxml import etree

from gridloop.cosim.fmus.archive import Element, read_xml
from gridloop.errors import InputError

DESCRIPTION = "SystemStructure.ssd"
ANNOTATION = "org.gridloop"


def tag(element: Element) -> str:
    """The element's name without its namespace."""
    return str(etree.QName(element).localname)


def own_annotation(element: Element | None) -> Element | None:
    """What gridloop noted on an element, in place of what SSP cannot say."""
    return None if element is None else element.find(f"{{*}}Annotations/*[@type='{ANNOTATION}']/*")


@dataclass(frozen=True)
class Document:
    """An XML file of a system whose files lie in `folder`. Messages call it `name`.

    The files of an archive are `confined` to it. A loose description may name any, as a study file may.
    """

    root: Element
    name: str
    folder: Path
    confined: bool

    def place(self, element: Element) -> str:
        return f"{self.name}:{element.sourceline}"

    def fault(self, element: Element, message: str) -> InputError:
        return InputError(f"{self.place(element)}: {message}")

    def text(self, element: Element, attribute: str) -> str:
        """An attribute that must be there."""
        if attribute not in element.attrib:
            raise self.fault(element, f'<{tag(element)}> needs the attribute "{attribute}".')
        return str(element.get(attribute))

    def number(self, element: Element, attribute: str, default: float | None = None) -> float:
        """A finite number, which must be there unless it has a default."""
        if default is not None and attribute not in element.attrib:
            return default
        try:
            value = float(text := self.text(element, attribute))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(element, f'{attribute} must be a number, not "{text[:40]}".')
        return value

    def scaling(self, element: Element) -> tuple[float, float]:
        """The factor and offset of a connection or of a mapping's entry."""
        for child in element:
            if tag(child) == "LinearTransformation":
                return self.number(child, "factor", 1.0), self.number(child, "offset", 0.0)
            if tag(child).endswith("Transformation"):
                raise self.fault(child, f"<{tag(child)}> is not supported; only <LinearTransformation> is.")
        return 1.0, 0.0

    def file(self, element: Element) -> Path:
        """The file in the element's `source`."""
        source = self.text(element, "source")
        try:
            parts = urlsplit(source.replace("\\", "/"))
            path = (self.folder / unquote(parts.path)).resolve()
            reachable = not self.confined or path.is_relative_to(self.folder.resolve())
            inside = reachable and not parts.scheme and not parts.netloc
            found = inside and path.is_file()
        except (ValueError, OSError):
            inside, found = True, False
        if not found or element.get("sourceBase") == "component":
            problem = "is not among the system's files" if inside else "lies outside the system's own files"
            raise self.fault(element, f'"{source}" {problem}.')
        return path

    def content(self, element: Element, inline: Element | None) -> "Document":
        """The document in the element's `source` or, without one, under `inline`."""
        if element.get("source"):
            name = f"{self.name.removesuffix(DESCRIPTION)}{element.get('source')}"
            return replace(self, root=read_xml(self.file(element), name), name=name)
        if inline is None or not len(inline):
            raise self.fault(element, f"<{tag(element)}> has neither a source nor any content.")
        return replace(self, root=inline[0])
