"""The sizes of an SSP's arrays: connectors, connections and values must agree on them."""

from collections.abc import Mapping

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import split_index
from gridloop.cosim.ssp.flow import End, Wire
from gridloop.cosim.ssp.hierarchy import Part
from gridloop.errors import InputError

Shape = tuple[int | None, ...]
"""None stands for a size that is left open."""


def agree(one: Shape, other: Shape) -> bool:
    """Whether two shapes can be the same."""
    return len(one) == len(other) and all(None in (a, b) or a == b for a, b in zip(one, other, strict=True))


def shown(shape: Shape) -> str:
    """For a message."""
    return f"of the size [{', '.join(':' if n is None else str(n) for n in shape)}]" if shape else "a scalar"


class Sizes:
    """The shapes of connectors, once the `components` have their structural parameters."""

    def __init__(self, components: Mapping[Part, DescribedComponent]) -> None:
        self.components = components

    def shape(self, part: Part, name: str) -> Shape | None:
        """None for a system's connector without dimensions, which many tools leave out."""
        declared, variable = self._declared(part, name), part.variable(name)
        if variable is None:
            return declared or None
        component = self.components[part]
        if variable.name == name:
            actual = component.shape(variable)
        else:
            actual = () if split_index(name)[1] else max(component.description.arrays[name])
        if declared and not agree(declared, actual):
            message = f'"{End(part, name)}" is {shown(declared)} here, but {shown(actual)} in its FMU.'
            raise part.document.fault(part.connectors[name], message)
        return actual

    def check(self, wire: Wire) -> None:
        """Refuse indices that are not there, and ends of different shapes."""
        source, target = (self.picked(end, wire.change.place) for end in (wire.source, wire.target))
        if source is not None and target is not None and not agree(source, target):
            raise InputError(
                f'{wire.change.place}: "{wire.source}" is {shown(source)} and "{wire.target}" is '
                f"{shown(target)}. startIndices and endIndices pick one element."
            )

    def picked(self, end: End, place: str) -> Shape | None:
        """The shape of what an end stands for."""
        shape = self.shape(end.part, end.connector)
        if not end.element:
            return shape
        shape = shape or ()
        if len(shape) != len(end.element) or not all(
            1 <= i <= (i if n is None else n) for i, n in zip(end.element, shape, strict=True)
        ):
            raise InputError(
                f'{place}: "{end}" does not exist: "{end.connector}" is {shown(shape)}. '
                "startIndices and endIndices hold one index for each dimension, counted from 1."
            )
        return ()

    def _declared(self, part: Part, name: str) -> Shape:
        dimensions = part.connectors[name].findall("{*}Dimension") if name in part.connectors else ()
        return tuple(self._size(part, dimension) for dimension in dimensions)

    def _size(self, part: Part, dimension: Element) -> int | None:
        document, connector = part.document, dimension.get("sizeConnector")
        if connector is None:
            size = dimension.get("size")
            return None if size is None else int(document.parsed(dimension, "size", size, int))
        if "size" in dimension.attrib or not part.has(connector):
            message = f'sizeConnector must name a connector of "{part.label}", and stand in place of size.'
            raise document.fault(dimension, message)
        if variable := part.variable(connector):
            size = self.components[part].parameters.get(connector, variable.start)
            return size if isinstance(size, int) else None
        return None  # a system's array takes its size from what is connected or bound to it
