"""What can be drawn. Whatever else a figure holds is refused by name, so that nothing is left out unsaid."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gridloop.errors import InputError

_COLOUR_SCALE = "colorscale|reversescale|showscale|autocolorscale|colorbar.*"
_GRID = f"x|y|z|zmin|zmax|zauto|coloraxis|{_COLOUR_SCALE}"
_MARKER = "marker.(color|opacity|line.color|line.width)"
_TRACES = {
    "scatter": "x|y|mode|text|textposition|connectgaps|fill|fillcolor|line.(color|width|dash|shape)"
    f"|{_MARKER}|marker.(size|symbol|cmin|cmax|coloraxis|{_COLOUR_SCALE})"
    "|error_[xy].(type|array|arrayminus|symmetric|visible|color|thickness|width)",
    "bar": f"x|y|orientation|width|base|{_MARKER}",
    "heatmap": f"{_GRID}|xgap|ygap|text",
    "contour": f"{_GRID}|ncontours|autocontour|line.(color|width|dash|smoothing)"
    "|contours.(start|end|size|coloring|showlabels|showlines|labelfont.*)",
}
_TRACES["scattergl"] = _TRACES["scatter"]
_ANY_TRACE = "type|name|visible|opacity|[xy]axis|showlegend|legend.*|hover.*|customdata|uid|meta|textfont.*"
# Of these, what is only a matter of looks or of the mouse gives way to the style for print.
_LAYOUT = (
    r"[xy]axis\d*.(title.*|type|range|autorange|rangemode|domain|anchor|matches|overlaying|side|visible"
    "|scaleanchor|scaleratio|constrain.*|tick(vals|text|mode|angle|0|s|len|width|color|font.*)|dtick|nticks"
    "|categoryarray|show(grid|line|ticklabels|spikes)|(grid|zeroline|line|spike|hover).*|mirror|automargin"
    "|fixedrange|exponentformat|color)"
    rf"|coloraxis\d*.(cmin|cmax|cauto|{_COLOUR_SCALE})|grid.(rows|columns|pattern|[xy]gap)"
    "|shapes.(type|[xy](ref|0|1)|line.*|fillcolor|opacity|layer|name|visible)"
    "|annotations.(text|[xy](|ref|anchor|shift)|showarrow|a[xy]|arrow.*|font.*|align|textangle|name|visible)"
    "|(title|font|legend|margin|modebar|hover|template|bar(mode|gap)).*|showlegend|colorway|width|height"
    "|autosize|(paper|plot)_bgcolor|dragmode|clickmode|uirevision|meta"
)


def refusal(what: str) -> InputError:
    """The error for a part of a figure."""
    return InputError(f"{what} cannot be drawn for print. Remove it, or use the figure's `write_html`.")


def one_of(value: Any, known: Mapping[Any, Any], name: str) -> Any:
    """What `known` has for the `value` of the property `name`."""
    if not isinstance(value, str | int | bool | None) or value not in known:
        raise refusal(f"{name} = {value!r}")
    return known[value]


def check(traces: Sequence[Mapping[str, Any]], layout: Mapping[str, Any]) -> None:
    """Refuse the first property that is not known."""
    for trace in traces:
        if (kind := trace["type"]) not in _TRACES:
            raise refusal(f'a trace of the type "{kind}"')
        for path in _paths(trace):
            if not re.fullmatch(f"{_ANY_TRACE}|{_TRACES[kind]}", path):
                raise refusal(f'"{path}" of a {kind} trace')
    for path in _paths({key: value for key, value in layout.items() if key != "template"}):
        if not re.fullmatch(_LAYOUT, path):
            raise refusal(f'"layout.{path}"')
    if layout.get("grid") and layout["grid"].get("pattern") != "independent":
        raise refusal('a layout.grid whose pattern is not "independent"')


def _paths(properties: Mapping[str, Any]) -> Iterator[str]:
    for key, value in properties.items():
        if key in ("shapes", "annotations"):
            yield from (f"{key}.{path}" for item in value for path in _paths(item))
        elif isinstance(value, Mapping) and "bdata" not in value:
            yield from (f"{key}.{path}" for path in _paths(value))
        elif value is not None and not (isinstance(value, str) and not value):
            yield key
