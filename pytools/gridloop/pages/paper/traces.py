"""Lines, markers, fills, bars, heat maps and contours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from gridloop.pages.paper.panels import Axis, Panel
from gridloop.pages.paper.repertoire import one_of, refusal
from gridloop.pages.paper.style import POINT, Properties, array, colour_map, numbers, shade, stroke, words

Array = NDArray[np.float64]

_STEPS = {"linear": None, "hv": "post", "vh": "pre", "hvh": "mid"}
_SYMBOLS = {"circle": "o", "square": "s", "diamond": "D", "cross": "P", "x": "X", "star": "*"}
_SYMBOLS |= {"triangle-up": "^", "triangle-down": "v", "x-thin": "x", "cross-thin": "+", "line-ns": "|"}
_SYMBOLS |= {"triangle-left": "<", "triangle-right": ">"}
_SIDES = {"left": ("right", -4), "center": ("center", 0), "right": ("left", 4)}
_LEVELS = {"bottom": ("top", -4), "middle": ("center", 0), "top": ("bottom", 4)}


@dataclass(eq=False)
class Scale:
    """A colour scale with its `properties`, the `values` that it spans and the `axes` that use it."""

    properties: Properties
    values: list[Array] = field(default_factory=list)
    axes: list[Axes] = field(default_factory=list)

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest value."""
        values = np.concatenate([one.ravel() for one in self.values])
        values = values[np.isfinite(values)]
        return (values.min(), values.max()) if len(values) else (0, 1)

    @property
    def mapping(self) -> ScalarMappable:
        low, high = (
            self.properties.get(f"c{end}", self.properties.get(f"z{end}", found))
            for end, found in zip(("min", "max"), self.span, strict=True)
        )
        room = 0.5 * (low == high)
        return ScalarMappable(Normalize(low - room, high + room), colour_map(self.properties))


def coloured(trace: Properties) -> tuple[Properties, Array] | None:
    """What holds a trace's colour scale, and the values on it."""
    if "z" in trace:
        is_lines = trace.get("contours", {}).get("coloring") == "none"
        return None if is_lines else ({"showscale": True, **trace}, numbers(trace["z"], "z"))
    colours = array(trace.get("marker", {}).get("color", ""))
    is_numeric = colours.ndim and not any(isinstance(one, str) for one in colours.tolist())
    return (trace["marker"], numbers(colours, "marker.color")) if is_numeric else None


def draw(
    panel: Panel, trace: Properties, colour: str, scale: Scale | None, peers: Sequence[Properties], mode: str
) -> tuple[Artist, ...]:
    """Draw one of the `peers` of a panel, and give its sample for the legend. `mode` is that of bars."""
    if trace["type"] in ("heatmap", "contour"):
        _surface(panel, trace, scale)
        return ()
    peers = [one for one in peers if (one["type"] == "bar") == (trace["type"] == "bar") and "z" not in one]
    rank = next(n for n, one in enumerate(peers) if one is trace)
    if trace["type"] == "bar":
        return (_bars(panel, trace, colour, scale, peers, rank, mode),)
    return tuple(_scatter(panel, trace, colour, scale, peers[rank - 1] if rank else None))


def _points(panel: Panel, trace: Properties) -> tuple[Array, Array]:
    given = {
        axis.name[0]: axis.places(trace[axis.name[0]]) for axis in (panel.x, panel.y) if axis.name[0] in trace
    }
    count = min(map(len, given.values()), default=0)
    x, y = (given.get(letter, np.arange(count, dtype=float))[:count] for letter in "xy")
    return x, y


def _colours(marker: Properties, colour: str, scale: Scale | None) -> Any:
    given = marker.get("color", colour)
    if scale:
        return scale.mapping.to_rgba(numbers(given, "marker.color"))
    return [shade(one) for one in np.atleast_1d(given)]


def _scatter(
    panel: Panel, trace: Properties, colour: str, scale: Scale | None, before: Properties | None
) -> Iterator[Artist]:
    axes, (x, y), line, marker = (
        panel.axes,
        _points(panel, trace),
        trace.get("line", {}),
        trace.get("marker", {}),
    )
    modes = trace.get("mode", "lines+markers" if len(x) < 20 else "lines").split("+")
    colour = line.get("color", marker["color"] if isinstance(marker.get("color"), str) else colour)
    step, opacity = one_of(line.get("shape", "linear"), _STEPS, "line.shape"), trace.get("opacity")
    kept = np.isfinite(x + y) if trace.get("connectgaps") else slice(None)
    if (fill := trace.get("fill", "none")) != "none":
        paint = shade(trace["fillcolor"]) if "fillcolor" in trace else (*shade(colour)[:3], 0.5)
        if one_of(fill, {"toself": True, "tozeroy": False, "tonexty": False}, "fill"):
            axes.fill(x, y, color=paint, linewidth=0)
        elif fill == "tozeroy" or before is None:
            axes.fill_between(x, y, step=step, color=paint, linewidth=0)
        else:  # The two edges may have been thinned to different times.
            other_x, other_y = _points(panel, before)
            other_step = one_of(before.get("line", {}).get("shape", "linear"), _STEPS, "line.shape")
            outline = np.vstack([_outline(x, y, step), _outline(other_x, other_y, other_step)[::-1]])
            axes.fill(*outline.T, color=paint, linewidth=0)
        yield Patch(color=paint, linewidth=0)
    if "lines" in modes:
        style = stroke(line, colour)
        style.update(alpha=opacity, drawstyle=f"steps-{step}" if step else "default")
        yield from axes.plot(x[kept], y[kept], **style)
        axes.update_datalim(np.c_[x, x], updatey=False)  # A line that ends early must be seen to.
    for letter in "xy":
        if (error := trace.get(f"error_{letter}")) and error.get("visible", True):
            one_of(error.get("type", "data"), {"data": ""}, f"error_{letter}.type")
            sides = [numbers(error.get(key, error["array"]), key) for key in ("arrayminus", "array")]
            bars: dict[str, Any] = {f"{letter}err": sides, "ecolor": shade(error.get("color", colour))}
            axes.errorbar(x, y, fmt="none", elinewidth=0.8, capsize=2, **bars)
    if "markers" in modes and len(x):
        yield _markers(axes, x, y, {"opacity": opacity, **marker}, _colours(marker, colour, scale))
    if "text" in modes:
        level, _, side = str(trace.get("textposition", "middle center")).partition(" ")
        (ha, dx), (va, dy) = one_of(side, _SIDES, "textposition"), one_of(level, _LEVELS, "textposition")
        texts = trace.get("text", "")
        for text, *point in zip(
            [texts] * len(x) if isinstance(texts, str) else array(texts), x, y, strict=False
        ):
            note = axes.annotate(words(text), (point[0], point[1]), (dx, dy), textcoords="offset points")
            note.set(ha=ha, va=va, in_layout=False)


def _outline(x: Array, y: Array, step: str | None) -> Array:
    from matplotlib import cbook

    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    return np.array(getattr(cbook, f"pts_to_{step}step")(x, y) if step and len(x) else (x, y)).T


def _markers(axes: Axes, x: Array, y: Array, marker: Properties, colours: Any) -> Artist:
    name, edge = marker.get("symbol", "circle"), marker.get("line", {})
    is_open = isinstance(name, str) and name.endswith("-open")
    symbol = one_of(name.removesuffix("-open") if is_open else name, _SYMBOLS, "marker.symbol")
    sizes = POINT * numbers(marker.get("size", 6), "marker.size") * (0.8 if symbol == "D" else 1)
    rim, width = [shade(edge.get("color", "#444"))], POINT * edge.get("width", is_open or symbol in "x+|")
    if is_open:
        rim, colours = colours, ["none"]
    paint: dict[str, Any] = {"c": rim} if symbol in "x+|" else {"facecolors": colours, "edgecolors": rim}
    axes.scatter(x, y, sizes**2, marker=symbol, linewidths=width, alpha=marker["opacity"], zorder=2, **paint)
    return Line2D(
        [], [], ls="", marker=symbol, ms=min(7, sizes.mean()), mfc=colours[0], mec=rim[0], mew=width
    )


def _bars(
    panel: Panel,
    trace: Properties,
    colour: str,
    scale: Scale | None,
    peers: Sequence[Properties],
    rank: int,
    mode: str,
) -> Artist:
    is_lying = trace.get("orientation") == "h"
    series = [_points(panel, one)[:: -1 if is_lying else 1] for one in peers]
    (places, sizes), every = series[rank], np.unique(np.concatenate([places for places, _ in series]))
    width = 0.8 * (np.diff(every).min() if len(every) > 1 else 1)
    base = numbers(trace.get("base", 0), "base") + np.zeros(len(places))
    if one_of(mode, {"group": True, "overlay": False, "stack": False, "relative": False}, "barmode"):
        width /= len(peers)
        places = places + (rank - (len(peers) - 1) / 2) * width
    elif mode != "overlay" and "base" not in trace:
        for others, heights in series[:rank]:
            is_under = (places[:, None] == others) & (
                (mode == "stack") | ((sizes[:, None] < 0) == (heights < 0))
            )
            base += is_under @ np.nan_to_num(heights)
    marker = trace.get("marker", {})
    paint, opacity = _colours(marker, colour, scale), marker.get("opacity", trace.get("opacity"))
    widths = numbers(trace.get("width", width), "width")
    (panel.axes.barh if is_lying else panel.axes.bar)(places, sizes, widths, base, color=paint, alpha=opacity)
    return Patch(color=paint[0] if len(paint) else colour, alpha=opacity, linewidth=0)


def _edges(axis: Axis, centres: Array, cells: int) -> Array:
    if len(centres) == cells + 1:
        return centres
    if len(centres) != cells:
        raise refusal(f'a heat map of {cells} cells along "{axis.name[0]}" with {len(centres)} coordinates')
    flat = np.log10(centres) if axis.is_logarithmic else centres
    halves = np.diff(flat) / 2 if cells > 1 else np.array([0.5])
    edges = np.concatenate([flat[:1] - halves[0], flat[:-1] + halves[: cells - 1], flat[-1:] + halves[-1]])
    return 10**edges if axis.is_logarithmic else edges


def _surface(panel: Panel, trace: Properties, scale: Scale | None) -> None:
    z = np.ma.masked_invalid(numbers(trace.get("z", ()), "z"))
    if z.ndim != 2:
        raise refusal(f'a {trace["type"]} whose "z" is not a table')
    x, y = (
        axis.places(trace[axis.name[0]]) if axis.name[0] in trace else np.arange(count, dtype=float)
        for axis, count in ((panel.x, z.shape[1]), (panel.y, z.shape[0]))
    )
    paint: dict[str, Any] = {"norm": scale.mapping.norm, "cmap": scale.mapping.cmap} if scale else {}
    paint |= {"alpha": trace.get("opacity"), "zorder": 0.8}
    contours = trace.get("contours", {})
    colouring = contours.get("coloring", "fill") if trace["type"] == "contour" else "heatmap"
    if colouring == "heatmap":
        rims: dict[str, Any] = {"edgecolors": "white" if trace.get("xgap") else "face", "linewidth": 0.3}
        edges = _edges(panel.x, x, z.shape[1]), _edges(panel.y, y, z.shape[0])
        panel.axes.pcolormesh(
            *edges, z, rasterized=z.size > 10_000, **(rims if z.size <= 2500 else {}), **paint
        )
    if trace["type"] == "contour" and z.count():
        levels: Any = MaxNLocator(trace.get("ncontours", 10)).tick_values(z.min(), z.max())
        if "start" in contours and "end" in contours:
            size = contours.get("size") or (contours["end"] - contours["start"]) / 10 or 1
            levels = np.arange(contours["start"], contours["end"] + size / 2, size)
        if colouring == "fill":
            panel.axes.contourf(x, y, z, np.unique([z.min(), *levels, z.max()]), **paint)
        if contours.get("showlines", True):
            pen = stroke({"width": 1, **trace.get("line", {})}, "black")
            ink = paint if colouring == "lines" else {"colors": [pen["color"]]}
            lines = panel.axes.contour(
                x, y, z, levels, linewidths=pen["linewidth"], linestyles=[pen["linestyle"]], **ink
            )
            if contours.get("showlabels"):
                lines.clabel()
