"""A figure as plain data, which a report embeds and `plot` turns into a Plotly figure."""

import base64
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from gridloop.pages.layout import COLOURS, INK
from gridloop.pages.page import paragraphs

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure

_AXIS = {"gridcolor": "#e9edf1", "zerolinecolor": "#cdd5dd", "linecolor": "#cdd5dd", "automargin": True}
_AXIS_TITLE = {"standoff": 10, "font": {"size": 13}}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, 'Segoe UI', Roboto, sans-serif", "size": 13, "color": INK},
        "colorway": COLOURS,
        "margin": {"l": 70, "r": 36, "t": 36, "b": 48},
        "modebar": {"orientation": "v"},  # Along the top it would cover a long legend.
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "xaxis": {**_AXIS, "showline": True, "exponentformat": "power", "title": _AXIS_TITLE},
        "yaxis": {**_AXIS, "exponentformat": "power", "title": _AXIS_TITLE},
    }
}


@dataclass(frozen=True, eq=False)
class Chart:
    """Plotly's traces and layout as plain dicts, which may hold NumPy arrays. It is a block of a page.

    All text in them is escaped, except `Markup` and the value of a `hovertemplate`.
    """

    traces: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any]
    title: str = ""
    caption: str = ""
    height: int = 380

    def __html__(self) -> Markup:
        return Markup(
            '<figure>{}{}<div class="plot" style="height:{}px"></div>'
            '<script type="application/json">{}</script></figure>\n'
        ).format(
            self.title and Markup("<h3>{}</h3>").format(self.title),
            paragraphs(self.caption),
            self.height,
            Markup(json.dumps(self._content(_packed), separators=(",", ":")).replace("<", "\\u003c")),
        )

    @property
    def legend_height(self) -> int:
        """The pixels that the legend takes in a narrow notebook, where it may wrap."""
        names = {trace.get("name", "") for trace in self.traces if trace.get("showlegend", True)}
        is_shown = self.layout.get("showlegend", len(self.traces) > 1)
        return 30 * math.ceil(sum(50 + 7 * len(name) for name in names) / 600) if is_shown else 0

    def plot(self) -> "Figure":
        """The figure that a user gets. It has the title but not the caption."""
        from gridloop.pages.plotly_figure import Figure

        content = self._content(lambda values: values)
        if self.title:
            # Above the legend, which stands on the panels.
            place = {"x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 12}}
            layout = content["layout"]
            layout["title"] = {"text": _plain(self.title, _packed), "font": {"size": 15}, **place}
            room = 32 + max(0, self.legend_height - 30)
            layout["height"] += room
            if layout.get("legend", {}).get("yref") == "container":
                # It stands at the top edge, and Plotly widens the margin as far as it reaches.
                layout["legend"]["y"] = 1 - room / layout["height"]
            else:
                margin = layout.get("margin", {})
                layout["margin"] = margin | {"t": margin.get("t", 36) + room}
        return Figure(content)

    def _content(self, array: Callable[[NDArray[Any]], Any]) -> Any:
        layout = {"template": _TEMPLATE, "height": self.height, **self.layout}
        return _plain({"data": self.traces, "layout": layout}, array)


def _packed(values: NDArray[Any]) -> Any:
    if values.ndim > 1:
        return _plain(values.tolist(), _packed)
    return {"dtype": "f8", "bdata": base64.b64encode(values.astype("<f8").tobytes()).decode()}


def _plain(value: Any, array: Callable[[NDArray[Any]], Any]) -> Any:
    if isinstance(value, Mapping):
        return {key: item if key == "hovertemplate" else _plain(item, array) for key, item in value.items()}
    if isinstance(value, str):
        return str(value) if isinstance(value, Markup) else escape(value, quote=False)
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.ndim and value.size:
        return array(value)
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), array)
    if isinstance(value, list | tuple):
        return [_plain(item, array) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value
