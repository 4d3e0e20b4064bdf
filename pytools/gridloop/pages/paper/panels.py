"""Plotly's axes as Matplotlib's: their scales, ranges, ticks and titles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import NDArray

from gridloop.pages.paper.repertoire import one_of, refusal
from gridloop.pages.paper.style import Properties, array, lettering, numbers, words

_SCALES = {"-": "linear", "linear": "linear", "category": "linear", "log": "log"}


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis by its `name` in traces, such as "y2", with all the `data` that lie on it."""

    name: str
    properties: Properties
    data: Sequence[NDArray[Any]]

    @property
    def is_logarithmic(self) -> bool:
        return self.properties.get("type") == "log"

    @cached_property
    def categories(self) -> dict[str, int]:
        """The place of each label; empty on an axis of numbers."""
        labels = [values for values in self.data if values.dtype.kind not in "fiu"]
        for value in (value for values in labels for value in values.tolist()[:1]):
            if hasattr(value, "year") or re.match(r"\d{4}-\d\d-\d\d", str(value)):
                one_of(self.properties.get("type", "date"), {"category": ""}, f"{self.name}axis.type")
        if any(values.dtype.kind in "Mm" for values in labels):
            raise refusal("an axis of dates")
        kind = self.properties.get("type", "-")
        has_text = any(isinstance(value, str | bool) for values in labels for value in values.tolist())
        if kind != "category" and not (kind == "-" and has_text):
            return {}
        given = [value for values in self.data for value in values.tolist() if value is not None]
        names = dict.fromkeys(map(str, [*self.properties.get("categoryarray", ()), *given]))
        return {name: place for place, name in enumerate(names)}

    def places(self, values: Any) -> NDArray[np.float64]:
        """Where values lie on the axis."""
        if self.categories:
            return np.array([self.categories.get(str(one), np.nan) for one in array(values).tolist()], float)
        found = numbers(values, self.name[0])
        return np.where(found > 0, found, np.nan) if self.is_logarithmic else found

    def place(self, value: Any) -> float:
        """Where a shape's corner lies. Among categories, a number counts them."""
        return float(self.places([value])[0] if isinstance(value, str) else value)


@dataclass(frozen=True, eq=False)
class Panel:
    """A pair of axes."""

    axes: Axes
    x: Axis
    y: Axis

    def set_scales(self) -> None:
        """Before anything is drawn."""
        for axis, scale in ((self.x, self.axes.set_xscale), (self.y, self.axes.set_yscale)):
            scale(one_of(axis.properties.get("type", "-"), _SCALES, f"{axis.name[0]}axis.type"))

    def finish(self, is_labelled: bool) -> None:
        """After all is drawn. Of panels on one horizontal axis, only one `is_labelled`."""
        for axis, shown in ((self.x, is_labelled), (self.y, True)):
            _set_range(self.axes, axis)
            _set_ticks(self.axes, axis, shown)
        for axis, other in ((self.x, self.y), (self.y, self.x)):
            if axis.properties.get("scaleanchor") == other.name:
                ratio = axis.properties.get("scaleratio", 1)
                self.axes.set_aspect(ratio if axis is self.y else 1 / ratio)


def _set_range(axes: Axes, axis: Axis) -> None:
    given, letter = axis.properties, axis.name[0]
    get, put = (axes.get_xlim, axes.set_xlim) if letter == "x" else (axes.get_ylim, axes.set_ylim)
    automatic = given.get("autorange", "range" not in given)
    if one_of(automatic, {True: False, False: False, "reversed": True}, "autorange"):
        put(sorted(get(), reverse=True))  # type: ignore[arg-type]
    elif not automatic and "range" in given:
        put(*(end if end is None or not axis.is_logarithmic else 10.0**end for end in given["range"]))
    elif axis.categories:
        put(-0.5, len(axis.categories) - 0.5)
    elif given.get("rangemode", "normal") != "normal" and not axis.is_logarithmic:
        low, high = get()
        if given["rangemode"] == "nonnegative":
            put(max(low, 0), high)
        else:
            put(min(low, 0), max(high, 0))


def _set_ticks(axes: Axes, axis: Axis, is_labelled: bool) -> None:
    given, letter = axis.properties, axis.name[0]
    drawn = axes.xaxis if letter == "x" else axes.yaxis
    plain = ticker.FuncFormatter(lambda value, _: f"{value:g}")
    if "tickvals" in given:
        places = axis.places(given["tickvals"])
        drawn.set_major_locator(ticker.FixedLocator(places.tolist()))
        texts = [words(text) for text in given.get("ticktext", ())]
        texts = texts or [words(one) if axis.categories else f"{one:g}" for one in array(given["tickvals"])]
        drawn.set_major_formatter(ticker.FixedFormatter(texts))
        drawn.set_minor_locator(ticker.NullLocator())
    elif axis.categories:
        drawn.set_ticks(list(axis.categories.values()), [words(name) for name in axis.categories])
        if letter == "x" and sum(map(len, axis.categories)) > 30:
            drawn.set_tick_params(labelrotation=90)
    elif "dtick" in given:
        if axis.is_logarithmic or isinstance(given["dtick"], str):
            raise refusal("dtick on an axis that is not linear")
        drawn.set_major_locator(ticker.MultipleLocator(given["dtick"], given.get("tick0", 0)))
    elif axis.is_logarithmic and 0 < np.ptp(np.log10(drawn.get_view_interval())) < 2:
        drawn.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        drawn.set_major_formatter(plain)
        drawn.set_minor_formatter(ticker.NullFormatter())
    elif not axis.is_logarithmic:
        drawn.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
    if isinstance(given.get("tickangle"), int | float):
        drawn.set_tick_params(labelrotation=-given["tickangle"])
    drawn.grid(given.get("showgrid", "overlaying" not in given))
    if not (is_labelled and given.get("showticklabels", True)):
        drawn.set_tick_params(which="both", label1On=False, label2On=False)
    if is_labelled and (title := given.get("title")):
        drawn.set_label_text(words(title.get("text")), **lettering(title))
    drawn.set_visible(given.get("visible", True))
