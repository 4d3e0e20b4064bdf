"""A whole figure on a sheet of a given width: panels in their grid, legends, colour bars and the title."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from numbers import Real
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from gridloop.errors import InputError
from gridloop.pages.layout import COLOURS, WIDTHS, with_domains
from gridloop.pages.paper import marks, repertoire
from gridloop.pages.paper.panels import Axis, Panel
from gridloop.pages.paper.style import Properties, array, lettering, settings, words
from gridloop.pages.paper.traces import Scale, coloured, draw

_INCH, _MOST_PIXELS = 25.4, 2e8
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

Pair = tuple[str, str]


def image(
    traces: Sequence[Properties],
    layout: Properties,
    kind: str,
    width: float | None,
    height: float | None,
    dpi: float,
) -> bytes:
    """The file of a figure. `kind` is its suffix, and sizes are millimetres."""
    if kind not in _UNDATED:
        raise InputError("a figure is saved as .png, .svg or .pdf.")
    for name, size, unit in (("width", width, "mm"), ("height", height, "mm"), ("resolution", dpi, "dpi")):
        if size is not None and not (isinstance(size, Real) and 20 <= size <= 2400):
            raise InputError(f"the {name} must be from 20 to 2400 {unit}, not {size!r}.")
    with matplotlib.style.context(["default", settings(layout.get("font", {}))]), warnings.catch_warnings():
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            sheet, file = drawn(traces, layout, width, height), io.BytesIO()
            if kind == "png" and sheet.get_size_inches().prod() * dpi**2 > _MOST_PIXELS:
                raise InputError("the picture would have over 200 million pixels. Lower its resolution.")
            sheet.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED[kind])
        except UserWarning as warning:
            if "constrained_layout" not in str(warning):
                raise
            raise InputError("the labels leave no room for the panels. Make the figure larger.") from None
        except ValueError as error:  # Such as TeX that Matplotlib does not know, or arrays of unequal length.
            raise InputError(f"this figure cannot be drawn for print: {str(error).strip()}") from error
    return file.getvalue()


def drawn(
    traces: Sequence[Properties], layout: Properties, width: float | None = None, height: float | None = None
) -> Figure:
    """Matplotlib's figure of Plotly's."""
    cycle = layout.get("colorway") or COLOURS
    shown = [
        (trace, cycle[n % len(cycle)]) for n, trace in enumerate(traces) if trace.get("visible", True) is True
    ]
    repertoire.check(traces := [trace for trace, _ in shown], layout)
    layout = with_domains(layout)
    sheet = Figure(layout="constrained")
    FigureCanvasAgg(sheet)
    sheet.get_layout_engine().set(h_pad=0.02, w_pad=0.03, hspace=0, wspace=0.02)  # type: ignore[union-attr, call-arg]
    panels, bands = _panels(sheet, traces, layout)
    is_wide = len({marks.domain(panel.x) for panel in panels.values()}) > 1
    sheet.set_figwidth((width := width or WIDTHS["page" if is_wide else "column"]) / _INCH)
    scales, entries = _scales(traces, layout, panels), {}
    for trace, colour in shown:
        peers = [one for one in traces if _pair(one) == _pair(trace)]
        panel, mode = panels[_pair(trace)], layout.get("barmode", "group")
        entries[id(trace)] = draw(panel, trace, colour, scales.get(id(trace)), peers, mode)
    _mark(list(panels.values()), layout, bands)
    for scale in dict.fromkeys(scales.values()):
        _colour_bar(sheet, scale)
    if layout.get("showlegend", sum(bool(entry) for entry in entries.values()) > 1):
        for key in dict.fromkeys(trace.get("legend", "legend") for trace in traces):
            own = [(n, one) for n, one in enumerate(traces) if one.get("legend", "legend") == key]
            top = max(marks.domain(panels[_pair(one)].y)[1] for _, one in own)
            listed = [
                (entries[id(one)], words(one.get("name", f"trace {n}")))
                for n, one in own
                if entries[id(one)] and one.get("showlegend", True)
            ]
            _legend(bands[top], listed, layout.get(key, {}).get("title", {}).get("text"))
    title = layout.get("title", {})
    if lines := [words(text) for text in (title.get("text"), title.get("subtitle", {}).get("text")) if text]:
        _wrap(sheet.suptitle("\n".join(lines), **{"fontsize": "large"} | lettering(title)), 0.96 * width)
    # A panel of 300 pixels is 42 mm high in a column and 57 mm on a page; text comes on top of that.
    legends = [legend for band in bands.values() if (legend := band.get_legend())]
    extra = sum(legend.get_window_extent().height for legend in legends) / sheet.dpi
    natural = (layout.get("height") or 450) * (0.1 + 0.00045 * width) + _INCH * extra
    sheet.set_figheight((height or natural) / _INCH)
    for panel in panels.values():
        room = (height or natural) * (marks.domain(panel.y)[1] - marks.domain(panel.y)[0])
        _wrap(panel.axes.yaxis.label, 0.92 * room)
    return sheet


def _pair(trace: Properties) -> Pair:
    return trace.get("xaxis", "x"), trace.get("yaxis", "y")


def _axes(traces: Sequence[Properties], layout: Properties, pairs: Sequence[Pair]) -> dict[str, Axis]:
    found = {}
    for name in dict.fromkeys(name for pair in pairs for name in pair):
        given = layout.get(f"{name[0]}axis{name[1:]}", {})
        if under := given.get("overlaying"):
            given = given | {"domain": layout.get(f"{under[0]}axis{under[1:]}", {}).get("domain", (0, 1))}
        data = [array(one[name[0]]) for one in traces if name in _pair(one) and name[0] in one]
        found[name] = Axis(name, given, data)
    return found


def _panels(
    sheet: Figure, traces: Sequence[Properties], layout: Properties
) -> tuple[dict[Pair, Panel], dict[float, Axes]]:
    """A panel for each pair of axes, and above each row, by its top, a band for a title and a legend."""
    pairs = list(dict.fromkeys(map(_pair, traces))) or [("x", "y")]
    axes = _axes(traces, layout, pairs)
    boxes = {(x, y): (*marks.domain(axes[x]), *marks.domain(axes[y])) for x, y in pairs}
    lefts = sorted({box[0] for box in boxes.values()})
    tops = sorted({box[3] for box in boxes.values()}, reverse=True)
    widths = [min(box[1] - left for box in boxes.values() if box[0] == left) for left in lefts]
    heights = [min(top - box[2] for box in boxes.values() if box[3] == top) for top in tops]
    ratios = [ratio for height in heights for ratio in (1e-4, height)]
    grid = sheet.add_gridspec(2 * len(tops), len(lefts), width_ratios=widths, height_ratios=ratios)
    bands = {top: sheet.add_subplot(grid[2 * row, :]) for row, top in enumerate(tops)}
    for band in bands.values():
        band.set_axis_off()
    panels: dict[Pair, Panel] = {}
    for x, y in sorted(pairs, key=lambda pair: "overlaying" in axes[pair[1]].properties):
        left, right, bottom, top = boxes[x, y]
        if under := panels.get((x, axes[y].properties.get("overlaying", ""))):
            own = under.axes.twinx()
            own.spines["right"].set_visible(True)
        else:
            others = (boxes[pair] for pair in panels)
            if any(left < box[1] and box[0] < right and bottom < box[3] and box[2] < top for box in others):
                raise repertoire.refusal(f"the panel of {x} and {y}, which lies on another,")
            rows = slice(2 * tops.index(top) + 1, 2 * sum(one > bottom for one in tops))
            shared = {
                f"share{name[0]}": other.axes
                for name in (x, y)
                for other in panels.values()
                if _leader(getattr(other, name[0])) == _leader(axes[name])
            }
            cell = grid[rows, lefts.index(left) : sum(one < right for one in lefts)]
            own = sheet.add_subplot(cell, **shared)
        panels[x, y] = Panel(own, axes[x], axes[y])
        panels[x, y].set_scales()
    return panels, bands


def _leader(axis: Axis) -> str:
    return str(axis.properties.get("matches", axis.name))


def _scales(traces: Sequence[Properties], layout: Properties, panels: dict[Pair, Panel]) -> dict[int, Scale]:
    """The colour scale of each trace that has one, by the trace's `id`."""
    shared: dict[str, Scale] = {}
    scales = {}
    for trace in traces:
        if found := coloured(trace):
            scale = Scale(found[0])
            if name := found[0].get("coloraxis"):
                scale = shared.setdefault(name, Scale({"showscale": True, **layout.get(name, {})}))
            scale.values.append(found[1])
            scale.axes.append(panels[_pair(trace)].axes)
            scales[id(trace)] = scale
    return scales


def _mark(panels: list[Panel], layout: Properties, bands: dict[float, Axes]) -> None:
    """Shapes, axes and annotations."""
    for shape in layout.get("shapes", ()):
        if shape.get("visible", True) is True:
            marks.draw_shape(panels, shape)
    for panel in panels:
        if panel.axes.lines and not panel.axes.collections and not panel.axes.containers:
            panel.axes.set_xmargin(0 if len(panel.axes.lines[0].get_xydata()) > 1 else 0.05)  # type: ignore[arg-type]
    for panel in panels:
        lowest = min(marks.domain(other.y) for other in panels if other.x is panel.x)
        panel.finish(marks.domain(panel.y) == lowest)
    for note in layout.get("annotations", ()):
        if note.get("name") == "title":
            band = bands[max((top for top in bands if top <= note["y"] + 1e-6), default=max(bands))]
            title = band.annotate(words(note["text"]), (0, 1), va="bottom", **lettering(note))
            title.set(anncoords=lambda _, band=band: (band.get_legend() or band).get_window_extent())
            title.set_annotation_clip(False)
            _wrap(title, 0.8 * _INCH * band.figure.bbox_inches.width)  # type: ignore[union-attr]
        elif note.get("visible", True):
            marks.draw_annotation(panels, note)


def _colour_bar(sheet: Figure, scale: Scale) -> None:
    if not scale.properties.get("showscale"):
        return
    given, mapping, (low, high) = scale.properties.get("colorbar", {}), scale.mapping, scale.span
    beyond = (low < mapping.norm.vmin) + 2 * (high > mapping.norm.vmax)  # type: ignore[operator]
    bar = sheet.colorbar(
        mapping,
        ax=list(dict.fromkeys(scale.axes)),
        label=words(given.get("title", {}).get("text")),
        extend=("neither", "min", "max", "both")[beyond],
        pad=0.02,
    )
    if "tickvals" in given:
        texts = [words(text) for text in given.get("ticktext", ())]
        bar.set_ticks(array(given["tickvals"]).tolist(), labels=texts or None)


def _legend(band: Axes, entries: list[tuple[tuple[Artist, ...], str]], title: str | None) -> None:
    """With as many columns as there is room for."""
    for columns in range(min(len(entries), 6), 0, -1):
        order = [entry for column in range(columns) for entry in entries[column::columns]]
        legend = band.legend(
            [sample for sample, _ in order],
            [" "] * len(order),  # It would drop a name that begins with an underscore.
            title=words(title),
            ncols=columns,
            loc="lower left",
            bbox_to_anchor=(0, 0),
            frameon=False,
            alignment="left",
            borderpad=0.1,
            borderaxespad=0,
            labelspacing=0.25,
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.5,
        )
        room = band.figure.bbox.width - 0.65 * band.figure.dpi
        for label, (_, name) in zip(legend.get_texts(), order, strict=True):
            label.set_text(name)
            _wrap(label, _INCH * (room / band.figure.dpi - 0.3))
        if legend.get_window_extent().width <= room:
            return


def _wrap(text: Text, room: float) -> None:
    """Break a text that is longer than `room` millimetres."""
    box, lines = text.get_window_extent(), text.get_text().split("\n")
    length = _INCH * (box.height if text.get_rotation() else box.width) / text.figure.dpi
    if length > room and "$" not in text.get_text().replace(r"\$", ""):
        letters = max(12, int(0.95 * max(map(len, lines)) * room / length))
        text.set_text("\n".join(textwrap.fill(line, letters) for line in lines))
