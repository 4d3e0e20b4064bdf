"""Shapes and annotations."""

from collections.abc import Sequence
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Rectangle
from matplotlib.transforms import Transform, blended_transform_factory

from gridloop.pages.paper.panels import Axis, Panel
from gridloop.pages.paper.repertoire import one_of, refusal
from gridloop.pages.paper.style import POINT, Properties, lettering, shade, stroke, words


def domain(axis: Axis) -> tuple[float, float]:
    """The part of the figure's width or height that an axis takes."""
    low, high = axis.properties.get("domain", (0, 1))
    return round(low, 6), round(high, 6)


def _located(panels: Sequence[Panel], item: Properties, keys: Sequence[str]) -> tuple[Panel, Transform, Any]:
    """The nearest panel with the item's axes, and the item's x and y values with their transform there."""
    references = {letter: item.get(f"{letter}ref", letter) for letter in "xy"}
    given = {letter: [item.get(letter + key, 0.5) for key in keys] for letter in "xy"}

    def distance(panel: Panel) -> float:
        total = 0.0
        for letter, axis in (("x", panel.x), ("y", panel.y)):
            if references[letter] == "paper":
                low, high = domain(axis)
                total += max(low - max(given[letter]), min(given[letter]) - high, 0)
            elif references[letter].removesuffix(" domain") != axis.name:
                return float("inf")
        return total

    panel = min(panels, key=distance)
    if distance(panel) == float("inf"):
        raise refusal(f"a shape or annotation on the empty axes {' and '.join(references.values())}")
    transforms, places = [], []
    for letter, axis in (("x", panel.x), ("y", panel.y)):
        is_data, (low, high) = references[letter] == axis.name, domain(axis)
        transforms.append(panel.axes.transData if is_data else panel.axes.transAxes)
        if is_data:  # Plotly places an annotation, but not a shape, by the logarithm.
            is_power = axis.is_logarithmic and len(keys) == 1
            places.append([10.0**value if is_power else axis.place(value) for value in given[letter]])
        elif references[letter] == "paper":
            places.append([(value - low) / (high - low) for value in given[letter]])
        else:
            places.append(given[letter])
    return panel, blended_transform_factory(*transforms), places


def draw_shape(panels: Sequence[Panel], shape: Properties) -> None:
    """A line, a rectangle or an ellipse. As in Plotly, the axes widen to show it."""
    panel, transform, (x, y) = _located(panels, shape, "01")
    kind = one_of(shape.get("type", "rect"), {"line": Line2D, "rect": Rectangle, "circle": Ellipse}, "shape")
    pen = stroke(shape.get("line", {}), "#444")
    shared: dict[str, Any] = {"transform": transform, "alpha": shape.get("opacity")}
    shared["zorder"] = 0.9 if shape.get("layer") == "below" else 3
    if kind is Line2D:
        panel.axes.add_artist(Line2D(x, y, **pen, **shared))
    else:
        corner = (x[0], y[0]) if kind is Rectangle else (sum(x) / 2, sum(y) / 2)
        paint = {"edgecolor": pen.pop("color"), "facecolor": shade(shape.get("fillcolor", "none"))}
        panel.axes.add_artist(kind(corner, x[1] - x[0], y[1] - y[0], **pen, **paint, **shared))
    on_x, on_y = shape.get("xref", "x") == panel.x.name, shape.get("yref", "y") == panel.y.name
    points = zip(x if on_x else (1, 1), y if on_y else (1, 1), strict=True)
    panel.axes.update_datalim(list(points), updatex=on_x, updatey=on_y)
    panel.axes.autoscale_view()
    if on_x and shape.get("yref") == "paper":  # It also crosses the other panels of its axis.
        bottom, top = sorted((shape.get("y0", 0), shape.get("y1", 1)))
        for other in panels:
            if (
                other.x is panel.x
                and other is not panel
                and bottom < domain(other.y)[1]
                and domain(other.y)[0] < top
            ):
                draw_shape([other], shape)


def draw_annotation(panels: Sequence[Panel], note: Properties) -> None:
    """A text, perhaps with an arrow. One that stands on a panel is that panel's title."""
    panel, transform, ((x,), (y,)) = _located(panels, note, [""])
    text, has_arrow = words(note.get("text")), note.get("showarrow", True)
    side = {"left": "left", "right": "right"}.get(note.get("xanchor", ""), "center")
    level = {"top": "top", "bottom": "bottom"}.get(note.get("yanchor", ""), "center")
    is_on_top = note.get("yref", "y") != panel.y.name and abs(y - 1) < 1e-3 and level == "bottom"
    if is_on_top and not has_arrow and note.get("xref", "x") != panel.x.name and x in (0, 0.5, 1):
        panel.axes.set_title(text, loc={0: "left", 0.5: "center", 1: "right"}[x], **lettering(note))  # type: ignore[arg-type]
        return
    shift = [note.get("xshift", 0), note.get("yshift", 0)]
    if has_arrow:
        shift = [shift[0] + note.get("ax", -10), shift[1] - note.get("ay", -30)]
    panel.axes.annotate(
        text,
        (x, y),
        (POINT * shift[0], POINT * shift[1]),
        xycoords=transform,
        textcoords="offset points",
        arrowprops={"arrowstyle": "->", "linewidth": 0.6} if has_arrow else None,
        ha=side,
        va=level,
        rotation=-note.get("textangle", 0),
        **lettering(note),
    )
