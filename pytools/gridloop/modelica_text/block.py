"""A generated block, with its connectors placed and its connections drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gridloop.modelica_text.writer import documentation, number, one_line

Array = NDArray[np.float64]


def array(values: Array) -> str:
    """A vector on one line, or a matrix with a line for each row."""
    if values.ndim == 1:
        return "{" + ", ".join(map(number, values)) + "}"
    return "{" + ",".join(f"\n    {array(row)}" for row in values) + "}"


@dataclass(frozen=True)
class Port:
    """A real connector. Only an input has a `default`."""

    name: str
    description: str
    unit: str = ""
    default: float | None = None

    @property
    def is_input(self) -> bool:
        return self.default is not None


@dataclass
class Block:
    """A block that is being written. Each list holds lines without their indent."""

    name: str
    description: str
    icon: str = "Controller"
    parameters: list[str] = field(default_factory=list)
    ports: list[Port] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    protected: list[str] = field(default_factory=list)
    initial: list[str] = field(default_factory=list)
    sampled: list[str] = field(default_factory=list)
    equations: list[str] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)

    def constant(self, name: str, values: Array | float, description: str) -> str:
        """Declare a protected constant, and give its name."""
        shape = np.shape(values)
        size = f"[{', '.join(map(str, shape))}]" if shape else ""
        value = array(np.asarray(values)) if shape else number(float(values))
        gap = "\n    " if len(shape) > 1 or len(value) > 60 else " "
        self.protected.append(f"constant Real {name}{size} = {value}{gap}{one_line(description)};")
        return name

    def discrete(self, name: str, description: str, size: int | None = None) -> None:
        """Declare a protected variable that changes at the samples and starts at zero."""
        start = (
            "(start = 0, fixed = true)" if size is None else f"[{size}](each start = 0, each fixed = true)"
        )
        self.protected.append(f"discrete Real {name}{start} {one_line(description)};")

    def position(self, name: str) -> tuple[int, int]:
        """The centre of a connector: inputs are spread down the left side, outputs down the right."""
        port = next(port for port in self.ports if port.name == name)
        side = [other for other in self.ports if other.is_input == port.is_input]
        return -110 if port.is_input else 110, round(100 - 200 * (side.index(port) + 0.5) / len(side))

    def source(self, within: str = "") -> str:
        """The whole class."""
        sampled = ["when sample(0, T) then", *(f"  {line}" for line in self.sampled), "end when;"]
        sections: Sequence[tuple[str, list[str]]] = (
            (f"block {self.name} {one_line(self.description)}", [f"extends GridLoop.Icons.{self.icon};"]),
            ("", [*self.parameters, *map(self._declaration, self.ports), *self.parts]),
            ("protected", self.protected),
            ("initial equation", self.initial),
            ("equation", [*self.equations, *(sampled if self.sampled else ())]),
            ("", [f"annotation({documentation(self.paragraphs)});"]),
        )
        lines = [f"within {within};"] if within else []
        for heading, body in sections:
            lines += [*([heading] if heading and body else []), *(f"  {line}" for line in body)]
        return "\n".join([*lines, f"end {self.name};", ""])

    def _declaration(self, port: Port) -> str:
        modifiers = [f"unit = {one_line(port.unit)}"] if port.unit else []
        modifiers += [] if port.default is None else [f"start = {number(port.default)}"]
        x, y = self.position(port.name)
        half = max(1, min(10, 100 // sum(other.is_input == port.is_input for other in self.ports)))
        return (
            f"GridLoop.Interfaces.Real{'Input' if port.is_input else 'Output'} {port.name}"
            f"{'(' + ', '.join(modifiers) + ')' if modifiers else ''} {one_line(port.description)}\n"
            f"    {placement(x, y, half)};"
        )


def placement(x: int, y: int, half: int) -> str:
    """The annotation of a square about a centre."""
    extent = array(np.array([x - half, y - half])), array(np.array([x + half, y + half]))
    return f"annotation(Placement(transformation(extent = {{{', '.join(extent)}}})))"


def line(*points: tuple[float, float]) -> str:
    """The annotation of a connection."""
    corners = ", ".join(array(np.round(point, 1)) for point in points)
    return f"annotation(Line(points = {{{corners}}}, color = {{0, 0, 127}}))"
