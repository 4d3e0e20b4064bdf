"""Plotly's text, colours, dashes and arrays in Matplotlib's terms."""

import base64
import html
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colors, font_manager
from numpy.typing import NDArray

from gridloop.pages.paper.repertoire import one_of, refusal

Properties = Mapping[str, Any]

# Points on paper for a pixel on the screen: text of 13 pixels has 8 points.
POINT = 8 / 13
_FAMILIES = ("Arial", "Helvetica", "Liberation Sans")
_DASHES = {"solid": "-", "dot": ":", "dash": "--", "dashdot": "-."}
_LONG_DASHES = {"longdash": (0, (8, 3)), "longdashdot": (0, (8, 2, 1, 2))}
_TAG = re.compile(r"</?(b|i|em|strong|span|a)( [^>]*)?>")
_SCRIPT = re.compile(r"<(sub|sup)>([^<]*)</\1>")


def settings(font: Properties) -> dict[str, Any]:
    """Matplotlib's settings for print, with text that stays text."""
    wanted = [name.strip(" '\"") for name in font.get("family", "").split(",")]
    installed = {*font_manager.get_font_names(), "serif", "sans-serif", "monospace"}
    size = font.get("size", 13) * POINT
    return {
        "font.family": [*[name for name in (*wanted, *_FAMILIES) if name in installed][:1], "DejaVu Sans"],
        **dict.fromkeys(("font.size", "axes.titlesize", "legend.fontsize"), size),
        **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
        **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 2.5),
        **dict.fromkeys(("xtick.minor.size", "ytick.minor.size"), 1.5),
        **dict.fromkeys(("axes.spines.top", "axes.spines.right", "axes.formatter.useoffset"), False),
        "axes.formatter.limits": (-4, 6),
        "axes.axisbelow": True,
        "axes.titlepad": 3,
        "grid.color": "#e3e7eb",
        "grid.linewidth": 0.5,
        "mathtext.default": "regular",
        "agg.path.chunksize": 10_000,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "gridloop",
    }


def words(markup: object) -> str:
    """Plotly's text, with its breaks, subscripts and superscripts, or all of it TeX between dollar signs."""
    text = "" if markup is None else str(markup)
    if re.fullmatch(r"\$[^$]+\$", text):
        return text
    parts = _SCRIPT.split(_TAG.sub("", re.sub(r"<br */?>", "\n", text)))
    plain = [re.sub(r"[\x00-\x09\x0b-\x1f]", " ", html.unescape(part)).replace("$", r"\$") for part in parts]
    for index in range(1, len(parts), 3):
        script = re.sub(r"([ _%#{}])", r"\\\1", plain[index + 1])
        plain[index : index + 2] = f"${'_' if parts[index] == 'sub' else '^'}{{{script}}}$", ""
    return "".join(plain)


def lettering(item: Properties) -> dict[str, Any]:
    """The size, colour and weight of an item with `text` and perhaps a `font`."""
    font, text = item.get("font", {}), str(item.get("text", ""))
    return {
        **({"fontsize": font["size"] * POINT} if "size" in font else {}),
        **({"color": shade(font["color"])} if "color" in font else {}),
        **({"fontweight": "bold"} if re.fullmatch("<b>.*</b>", text) else {}),
        **({"fontstyle": "italic"} if re.fullmatch("<i>.*</i>", text) else {}),
    }


def shade(colour: str) -> tuple[float, float, float, float]:
    """A CSS colour."""
    if found := re.fullmatch(r"rgba?\(([\d., ]+)\)", str(colour)):
        red, green, blue, *alpha = map(float, found[1].split(","))
        return red / 255, green / 255, blue / 255, alpha[0] if alpha else 1.0
    if not colors.is_color_like(colour):
        raise refusal(f'the colour "{colour}"')
    return colors.to_rgba(colour)


def stroke(line: Properties, colour: str) -> dict[str, Any]:
    """The colour, width and dashes of a line."""
    width, dash = line.get("width", 2), line.get("dash", "solid")
    lengths = tuple(float(length) / (width or 1) for length in re.findall(r"([\d.]+)px", dash))
    style = (0, lengths) if lengths else one_of(dash, _DASHES | _LONG_DASHES, "dash")
    return {
        "color": shade(line.get("color", colour)),
        "linewidth": 0.85 * POINT * width,
        "linestyle": style if width else "-",
    }


def colour_map(scale: Properties) -> colors.Colormap:
    """Of a `colorscale`; by default Viridis."""
    from matplotlib import colormaps

    stops = [(float(level), shade(colour)) for level, colour in scale.get("colorscale") or ()]
    found = colors.LinearSegmentedColormap.from_list("", stops) if stops else colormaps["viridis"]
    return found.reversed() if scale.get("reversescale") else found


def array(values: Any) -> NDArray[Any]:
    """A trace's data, which a copied figure holds in base 64."""
    if not isinstance(values, Mapping):
        return np.asarray(values)
    flat = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return flat.reshape([int(size) for size in str(values.get("shape", -1)).split(",")])


def numbers(values: Any, name: str) -> NDArray[np.float64]:
    """Data as floats, with NaN for what is missing or infinite."""
    try:
        found = array(values).astype(float)
    except (TypeError, ValueError):
        raise refusal(f'"{name}" with other values than numbers') from None
    return np.where(np.isfinite(found), found, np.nan)
