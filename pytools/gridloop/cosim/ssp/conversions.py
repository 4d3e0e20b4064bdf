"""What a connection or a mapping's entry does to a value: it converts the unit, and then transforms."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.ssp.elements import Document
from gridloop.cosim.ssp.vocabulary import MAPPINGS, tag
from gridloop.errors import InputError
from gridloop.units import BaseUnit, conversion, meaning

_MAPPED = dict(zip(MAPPINGS, (bool, int, str), strict=True))


class Unit(NamedTuple):
    """A unit with the definitions of whoever names it: an FMU, or else the `document`.

    Only an FMU tells whether a value is `relative`.
    """

    name: str = ""
    definitions: Mapping[str, BaseUnit] = {}
    relative: bool | None = None
    document: Document | None = None

    @classmethod
    def of(cls, document: Document, name: str, relative: bool | None = None) -> "Unit":
        """A unit that the document names."""
        return cls(name, document.units, relative, document)

    def to(self, other: "Unit") -> tuple[float, float]:
        """The factor and offset that lead to the other unit."""
        if self.name and other.name:
            self._tell_if_unusual(other)
            other._tell_if_unusual(self)
        # Where an SSP repeats a variable's unit it means that unit, however carelessly it defines it.
        if self.name == other.name and (self.document or other.document):
            return 1.0, 0.0
        relative = self.relative, other.relative
        return conversion(self.name, other.name, self.definitions, other.definitions, relative=relative)

    def _tell_if_unusual(self, other: "Unit") -> None:
        if self.document is None or self.name not in self.definitions:
            return
        same = self.name == other.name
        own = meaning(self.name, self.definitions)
        usual = meaning(self.name, other.definitions if same and not other.document else {})
        if own and usual and not (own.exponents == usual.exponents and _are_close(own, usual)):
            outcome = "values pass as they are between ends of that name" if same else "it is converted so"
            self.document.notices.append(f'its definition of "{self.name}" is not the usual one; {outcome}.')


def _are_close(one: BaseUnit, other: BaseUnit) -> bool:
    pairs = (one.factor, other.factor), (one.offset, other.offset)
    return all(math.isclose(a, b, rel_tol=1e-4) for a, b in pairs)


@dataclass(frozen=True)
class Transformation:
    """`kind` is the name of its element, if there is one. A value that its `table` lacks stays as it is."""

    place: str
    converts_units: bool = True
    kind: str = ""
    factor: float = 1.0
    offset: float = 0.0
    table: Mapping[Any, Any] = field(default_factory=dict)

    def after_units(self, given: Unit, wanted: Unit) -> tuple["Transformation", Unit]:
        """Itself with the change of unit in its factor and offset, and the unit that it leaves a value in."""
        try:
            factor, offset = given.to(wanted) if self.converts_units else (1.0, 0.0)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None
        whole = replace(self, factor=self.factor * factor, offset=self.factor * offset + self.offset)
        stays = not wanted.name or (wanted.name == given.name and wanted.document)
        return whole, given if stays and self.converts_units else wanted

    def __call__(self, value: Any) -> Any:
        if type(value) is _MAPPED.get(self.kind):
            return self.table.get(value, value)
        if self.kind not in _MAPPED and (self.factor, self.offset) == (1, 0):
            return value
        if self.kind not in _MAPPED and type(value) in (float, int):
            return self.factor * value + self.offset
        raise InputError(f"{self.place}: <{self.kind or 'Unit'}> does not apply to the value {value!r:.40}.")


def transformation(document: Document, owner: Element) -> Transformation:
    """That of a connection or of a mapping's entry."""
    plain = Transformation(document.place(owner), not document.flag(owner, "suppressUnitConversion"))
    found = [child for child in owner if tag(child).endswith("Transformation")]
    if not found:
        return plain
    if len(found) > 1:
        raise document.fault(found[1], f"<{tag(owner)}> may have only one transformation.")
    element, kind = found[0], tag(found[0])
    if kind == "LinearTransformation":
        factor, offset = document.number(element, "factor", 1.0), document.number(element, "offset", 0.0)
        return replace(plain, kind=kind, factor=factor, offset=offset)
    if kind not in _MAPPED:
        raise document.fault(element, f"<{kind}> is not supported.")
    table: dict[Any, Any] = {}
    for entry in element.iterfind("{*}MapEntry"):
        source, target = (
            document.parsed(entry, side, document.text(entry, side), _MAPPED[kind])
            for side in ("source", "target")
        )
        if table.setdefault(source, target) != target:
            raise document.fault(entry, f'"{entry.get("source")}" is mapped twice.')
    return replace(plain, kind=kind, table=table)
