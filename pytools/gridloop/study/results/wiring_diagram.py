"""The wiring diagram: components in columns in the order of the signal flow, with feedback running below."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from markupsafe import Markup

from gridloop.pages.page import joined
from gridloop.study.results.record import VariantEntry

WIRING_STYLE = """\
.wiring { display: block; margin: 0 auto 12px; font-size: 12px; }
.wiring rect { fill: #f1f7fb; stroke: var(--accent); }
.wiring .input rect { fill: #fff7e3; stroke: #e69f00; }
.wiring .name { font-size: 14px; font-weight: 600; fill: var(--ink); }
.wiring text { fill: var(--soft); }
.wiring .link { fill: none; stroke: #8793a0; stroke-width: 1.3; }
.wiring .link:hover { stroke: #d55e00; stroke-width: 2.6; }
"""

MAX_COMPONENTS = 60

_WIDTH, _HEIGHT, _LANE, _ROW_GAP, _LABEL, _ARROW = 112, 52, 9, 26, 50, 16


@dataclass(eq=False)
class _Box:
    name: str
    caption: str
    tip: str
    is_input: bool = False
    column: int = 0
    x: float = 0
    y: float = 0
    entering: list["_Wire"] = field(default_factory=list)
    leaving: list["_Wire"] = field(default_factory=list)

    @property
    def height(self) -> int:
        return max(_HEIGHT, 16 * max(len(self.entering), len(self.leaving)) + 12)

    def port(self, wires: Sequence["_Wire"], wire: "_Wire") -> float:
        return self.y + self.height * (wires.index(wire) + 0.5) / len(wires)


@dataclass(eq=False)
class _Wire:
    """All connections from one box to another."""

    source: _Box
    target: _Box
    links: list[tuple[str, str]]

    @property
    def span(self) -> int:
        return self.target.column - self.source.column


def wiring_diagram(run: VariantEntry) -> Markup:
    """An SVG drawing, if there are at most `MAX_COMPONENTS`. Pointing at a wire names its signals."""
    if len(run.components) > MAX_COMPONENTS:
        return Markup()
    boxes, wires = _graph(run)
    columns = _columns(boxes)
    height = _stack(columns)
    lanes, width = _lanes(columns, wires)
    above = sorted((wire for wire in wires if wire.span > 1), key=lambda wire: wire.span)
    below = sorted((wire for wire in wires if wire.span < 1), key=lambda wire: -wire.span)
    tracks = {wire: -_LANE * (n + 2.0) for n, wire in enumerate(above)}
    tracks |= {wire: height + _LANE * (n + 2) for n, wire in enumerate(below)}
    top, bottom = min([0, *tracks.values()]) - 8, max([height, *tracks.values()]) + 8
    return Markup(
        '<div class="scroll"><svg class="wiring" role="img" aria-label="Wiring diagram" '
        'viewBox="0 {top} {width} {height}" style="max-width:{width}px;min-width:{least}px">'
        '<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" '
        'markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto">'
        '<path d="M0 0 8 4 0 8z" fill="#8793a0"/></marker>{shapes}</svg></div>'
    ).format(
        top=top,
        width=width,
        least=round(width * 0.7),
        height=bottom - top,
        shapes=joined([*(_draw_wire(wire, lanes, tracks) for wire in wires), *map(_draw_box, boxes)]),
    )


def _short(model: str) -> str:
    """A class without its package, and a file without its suffix. A transfer function keeps its points."""
    name = model.removesuffix(".fmu")
    return name.rpartition(".")[2] if all(map(str.isidentifier, name.split("."))) else name


def _graph(run: VariantEntry) -> tuple[list[_Box], list[_Wire]]:
    parts = {
        name: _Box(name, _short(part.model), f"{part.model}\n{part.description}")
        for name, part in run.components.items()
    }
    inputs: dict[str, _Box] = {}
    links = defaultdict(list)
    for target, entry in run.inputs.items():
        owner, _, variable = target.partition(".")
        box = inputs.setdefault(owner, _Box(variable, "input", "", is_input=True))
        box.tip += f"{target}: {entry.source}\n"
        links[box, parts[owner]].append(("", target))
        if (count := len(links[box, parts[owner]])) > 1:
            box.name, box.caption = (
                f"{count} inputs",
                ", ".join(to.partition(".")[2] for _, to in links[box, parts[owner]]),
            )
    for link in run.connections:
        ends = parts[link.source.partition(".")[0]], parts[link.target.partition(".")[0]]
        links[ends].append((link.source, link.target))
    wires = [_Wire(source, target, pairs) for (source, target), pairs in links.items()]
    for wire in wires:
        wire.source.leaving.append(wire)
        wire.target.entering.append(wire)
    return [*parts.values(), *inputs.values()], wires


def _columns(boxes: Sequence[_Box]) -> list[list[_Box]]:
    """Each box goes right of those that feed it. A loop is cut where it returns to its earliest box."""
    order: list[_Box] = []
    waiting = [box for box in boxes if not box.is_input]
    while waiting:
        unfed = (box for box in waiting if not any(wire.source in waiting for wire in box.entering))
        box = next(unfed, waiting[0])
        feeders = [
            wire.source.column for wire in box.entering if wire.source in order or wire.source.is_input
        ]
        box.column = max(feeders, default=-1) + 1
        order.append(box)
        waiting.remove(box)
    for box in boxes:
        if box.is_input:
            box.column = box.leaving[0].target.column - 1
    return [[box for box in boxes if box.column == n] for n in range(max(box.column for box in boxes) + 1)]


def _stack(columns: Sequence[Sequence[_Box]]) -> float:
    """Centre each column, order each box's wires so that they cross little, and give the height."""
    heights = [sum(box.height + _ROW_GAP for box in column) - _ROW_GAP for column in columns]
    for column, height in zip(columns, heights, strict=True):
        y = (max(heights) - height) / 2
        for box in column:
            box.y, y = y, y + box.height + _ROW_GAP
    for box in (box for column in columns for box in column):
        box.entering.sort(key=lambda wire: (_side(wire), wire.source.y))
        box.leaving.sort(key=lambda wire: (_side(wire), wire.target.y))
    return max(heights)


def _side(wire: _Wire) -> int:
    """-1 for a wire that runs above the boxes, 1 for one below, 0 for one to the next column."""
    return (wire.span < 1) - (wire.span > 1)


def _lanes(
    columns: Sequence[Sequence[_Box]], wires: Sequence[_Wire]
) -> tuple[dict[tuple[_Wire, str], float], float]:
    """Place the columns, and between them an upright lane for each wire that leaves or enters there."""
    lanes, x = {}, 2.0
    for n in range(len(columns) + 1):
        leaving = [wire for wire in wires if wire.source.column == n - 1]
        entering = [wire for wire in wires if wire.target.column == n and wire.span != 1]
        x += _LABEL if any(not wire.source.is_input for wire in leaving) else 0
        leaving.sort(
            key=lambda wire: (
                wire.span == 1,
                -abs(wire.target.y - wire.source.y),
                -_side(wire) * wire.source.y,
            )
        )
        entering.sort(key=lambda wire: -_side(wire) * wire.target.y)
        for key in [*((wire, "out") for wire in leaving), *((wire, "in") for wire in entering)]:
            lanes[key] = x = x + _LANE
        x += _ARROW if leaving or entering else 0
        for box in columns[n] if n < len(columns) else ():
            box.x = x
        x += _WIDTH if n < len(columns) else 2
    return lanes, x


def _route(wire: _Wire, lanes: dict[tuple[_Wire, str], float], tracks: dict[_Wire, float]) -> Iterator[str]:
    source, target = wire.source, wire.target
    yield f"M{source.x + _WIDTH:g} {source.port(source.leaving, wire):g}H{lanes[wire, 'out']:g}"
    if wire in tracks:
        yield f"V{tracks[wire]:g}H{lanes[wire, 'in']:g}"
    yield f"V{target.port(target.entering, wire):g}H{target.x:g}"


def _draw_wire(wire: _Wire, lanes: dict[tuple[_Wire, str], float], tracks: dict[_Wire, float]) -> Markup:
    names = list(dict.fromkeys(source.partition(".")[2] for source, _ in wire.links))
    return Markup(
        '<g><title>{}</title><path class="link" marker-end="url(#arrow)" d="{}"/>'
        '<text x="{:g}" y="{:g}" font-size="10.5">{}</text></g>'
    ).format(
        "\n".join(f"{source} → {target}" for source, target in wire.links[:30]),
        "".join(_route(wire, lanes, tracks)),
        wire.source.x + _WIDTH + 4,
        wire.source.port(wire.source.leaving, wire) - 4,
        _clipped(names[0], 9) if len(names) == 1 else f"{len(names)} signals",
    )


def _draw_box(box: _Box) -> Markup:
    return Markup(
        '<g class="{kind}" transform="translate({box.x:g} {box.y:g})" text-anchor="middle">'
        '<title>{box.tip}</title><rect width="{width}" height="{box.height}" rx="7"/>'
        '<text class="name" x="{x}" y="{y}" dy="-3">{name}</text>'
        '<text x="{x}" y="{y}" dy="14">{caption}</text></g>'
    ).format(
        kind="input" if box.is_input else "component",
        box=box,
        width=_WIDTH,
        x=_WIDTH // 2,
        y=box.height // 2,
        name=_clipped(box.name, 13),
        caption=_clipped(box.caption, 16),
    )


def _clipped(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
