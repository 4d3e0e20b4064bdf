"""The figures of a sweep's runs: lines over one key, heat maps on a grid of two or three, else scatter plots.

Their metrics come through `Axes.without_diverged`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from gridloop.documents.wording import number
from gridloop.pages.chart import Chart
from gridloop.pages.figures import GREEN, GREY, RED, colour
from gridloop.pages.layout import COLOURS, INK
from gridloop.sweeps.report.axes import Axes

FRONT = "Pareto front"

_MOST_PANELS, _MOST_HEAT_MAPS, _ROW_HEIGHT, _MOST_DOTS = 12, 9, 290, 1500
_PALE = "#c3ccd5"
_DIVERGED = {"symbol": "triangle-up", "size": 10, "color": RED}

Trace = dict[str, Any]


def is_special(runs: pd.DataFrame) -> "pd.Series[bool]":
    """The marked runs and the best."""
    return (runs["mark"] != "" if "mark" in runs else runs["run"] < 0) | (runs.get("best", False))


def to_show(runs: pd.DataFrame) -> pd.DataFrame:
    """At most about `_MOST_DOTS` runs, drawn at random but with a share for each way that a run can go."""
    if len(runs) <= _MOST_DOTS:
        return runs
    random, kept = np.random.default_rng(0), is_special(runs).to_numpy().copy()
    kept[random.choice(len(runs), _MOST_DOTS // 2, replace=False)] = True
    for group in (runs["passed"], runs["status"] != "ok", *([runs["pareto"]] if "pareto" in runs else [])):
        kept[random.permutation(np.flatnonzero(group))[: _MOST_DOTS // 4]] = True
    return runs[kept]


def _range_of_passes(runs: pd.DataFrame, metric: str) -> tuple[float, float] | None:
    """The range of the runs that pass, where others, such as unstable ones, would make it a speck."""
    low, high = runs.loc[runs["passed"], metric].agg(["min", "max"])
    return (low, high) if 0 < 10 * (high - low) < runs[metric].max() - runs[metric].min() else None


def _singled_out(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    edge = {"size": 16, "line": {"color": INK, "width": 1.2}}
    for mark in dict.fromkeys(runs["mark"]) if "mark" in runs else ():
        if mark:
            yield mark, runs[runs["mark"] == mark], {"symbol": "star", "color": COLOURS[4], **edge}
    if "best" in runs:
        yield "best found", runs[runs["best"]], {"symbol": "star", "color": COLOURS[1], **edge}


def groups(
    axes: Axes, runs: pd.DataFrame, with_front: bool
) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """The runs by how they went, each group with its name and marker."""
    is_ok, size = runs["status"] == "ok", 8 if len(runs) < 100 else 5.5
    on_front = runs["pareto"] if with_front else is_ok & False
    has_diverged = runs["status"] == "diverged"
    yield "diverged", runs[has_diverged], _DIVERGED
    yield "an expectation fails", runs[is_ok & ~runs["passed"]], {"color": _PALE, "size": size}
    yield (
        "did not finish",
        runs[~is_ok & ~has_diverged],
        {"color": RED, "symbol": "x-thin", "line": {"color": RED, "width": 1.5}},
    )
    held = "all expectations hold" if axes.judged_variants else "finished"
    yield held, runs[runs["passed"] & ~on_front], {"color": COLOURS[2], "size": size, "opacity": 0.8}
    yield FRONT, runs[on_front], {"color": COLOURS[0], "size": size + 2, "symbol": "diamond"}
    yield from _singled_out(runs)


def dots(name: str, runs: pd.DataFrame, x: str, y: str, marker: dict[str, Any]) -> Trace:
    """A marker for each run, which a click leads back to."""
    return {
        "name": name,
        "x": runs[x].to_numpy(),
        "y": runs[y].to_numpy(),
        "customdata": runs["run"].to_numpy(),
        "mode": "markers",
        "marker": marker,
        "hovertemplate": "run %{customdata}: %{x}, %{y}<extra></extra>",
    }


def _off_scale(runs: pd.DataFrame, x: str, metric: str) -> list[Trace]:
    """The runs that diverged, in a row above all values of the metric."""
    if not len(diverged := runs[runs["status"] == "diverged"]):
        return []
    low, high = runs[metric].agg(["min", "max"])
    row = diverged.assign(**{metric: high + ((high - low) or abs(high) or 1) / 8})
    hover = {"hovertemplate": "run %{customdata} at %{x}: diverged<extra></extra>"}
    return [dots("diverged (off the scale)", row, x, metric, _DIVERGED) | hover]


def _scatter_rows(
    axes: Axes,
    runs: pd.DataFrame,
    pairs: Sequence[tuple[str, str]],
    title: str,
    caption: str = "",
    with_front: bool = False,
) -> Chart:
    """A scatter plot for each (x, y) pair of columns."""
    pairs = pairs[:_MOST_PANELS]
    shares_y = len({y for _, y in pairs}) == 1
    columns = min(len(pairs), 4 if shares_y or len(pairs) == 4 else 3)
    rows = -(-len(pairs) // columns)
    gaps = {"xgap": 0.08 if shares_y else 0.26, "ygap": 0.3}
    layout: dict[str, Any] = {"grid": {"rows": rows, "columns": columns, "pattern": "independent", **gaps}}
    traces, named, kinds = [], set(), list(groups(axes, runs, with_front))
    for index, (x, y) in enumerate(pairs):
        n = str(index + 1) if index else ""
        layout[f"xaxis{n}"], layout[f"yaxis{n}"] = axes.axis(runs[x]), axes.axis(runs[y])
        for axis, column in (("x", x), ("y", y)) if with_front else ():
            if span := _range_of_passes(runs, column):
                room = (span[1] - span[0]) / 10
                layout[f"{axis}axis{n}"]["range"] = [span[0] - room, span[1] + room]
        if shares_y and index:
            layout[f"yaxis{n}"] |= {"matches": "y"} | (
                {"title": None, "showticklabels": False} if index % columns else {}
            )
        known = [(name, group.dropna(subset=[x, y]), marker) for name, group, marker in kinds if len(group)]
        own = [dots(name, group, x, y, marker) for name, group, marker in known if len(group)]
        for trace in own + (_off_scale(runs, x, y) if x in axes.varied and y not in axes.varied else []):
            name = trace["name"]
            shared = {
                "xaxis": f"x{n}",
                "yaxis": f"y{n}",
                "legendgroup": name,
                "showlegend": name not in named,
            }
            traces.append(trace | shared)
            named.add(name)
    return Chart(traces, layout | {"showlegend": len(named) > 1}, title, caption, rows * _ROW_HEIGHT + 50)


def _heat_maps(axes: Axes, runs: pd.DataFrame, column: str, scale: Trace, title: str, caption: str) -> Chart:
    """A column over the first two varied keys, with a panel for each value of a third."""
    x, y, *third = axes.varied
    grid = _unmarked(runs).drop_duplicates(list(axes.varied))
    levels = list(dict.fromkeys(grid[third[0]])) if third else [None]
    columns = min(len(levels), 2 if len(levels) == 4 else 3)
    rows = -(-len(levels) // columns)
    layout: dict[str, Any] = {"coloraxis": scale, "annotations": [], "showlegend": True}
    layout["grid"] = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.08, "ygap": 0.35}
    layout["legend"] = {"yref": "container", "y": 1, "yanchor": "top"}
    traces, named = [], set()
    for index, level in enumerate(levels):
        n = str(index + 1) if index else ""
        own, every = (frame[frame[third[0]] == level] if third else frame for frame in (grid, runs))
        for trace in (*_cells(own, every, x, y, column), *_stability_limit(own, x, y, axes.key_of_m)):
            name = trace.get("name")
            shared = {"xaxis": f"x{n}", "yaxis": f"y{n}", "legendgroup": name}
            traces.append(trace | shared | {"showlegend": name is not None and name not in named})
            named.add(name)
        layout |= {
            f"{axis}axis{n}": axes.axis(runs[key]) | {"showgrid": False} for axis, key in (("x", x), ("y", y))
        }
        if index % columns:
            layout[f"yaxis{n}"] |= {"title": None, "showticklabels": False}
        if axes.key_of_m in (x, y):
            # The limit of stability may lie far outside.
            axis = layout[f"{'x' if axes.key_of_m == x else 'y'}axis{n}"]
            axis["range"] = _extent(grid[axes.key_of_m], axis["type"] == "log")
        if third:
            value = number(level) if isinstance(level, float) else level
            text = f"{third[0]} = {value} {axes.unit(third[0])}"
            where = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0.5, "y": 1, "yanchor": "bottom"}
            layout["annotations"].append({"text": text, "showarrow": False, **where})
    layout |= {"margin": {"t": 56}, "modebar": {"orientation": "h"}}  # The colour bar is on the right.
    return Chart(traces, layout, title, caption, rows * _ROW_HEIGHT + 110)


def _cells(grid: pd.DataFrame, runs: pd.DataFrame, x: str, y: str, column: str) -> Iterator[Trace]:
    """One heat map. On that of a metric, a cross marks each point at which an expectation fails."""
    z, numbers = (grid.set_index([y, x])[name].astype(float).unstack() for name in (column, "run"))
    yield {
        "type": "heatmap",
        "x": z.columns.to_numpy(),
        "y": z.index.to_numpy(),
        "z": z.to_numpy(),
        "customdata": numbers.to_numpy(),
        "coloraxis": "coloraxis",
        "hovertemplate": "run %{customdata} at %{x}, %{y}: %{z:.5g}<extra></extra>",
        "hoverongaps": False,
        **({"xgap": 1, "ygap": 1} if column == "passed" else {}),
    }
    has_diverged, size = grid["status"] == "diverged", 10 if len(grid) <= 400 else 4
    if has_diverged.any():
        yield dots("diverged", grid[has_diverged], x, y, _DIVERGED | {"size": size})
    if len(grid) <= 2500 and column != "passed":
        cross = {"symbol": "x-thin", "size": 7, "line": {"color": "#e8503f", "width": 1.4}}
        for name, group, marker in (
            ("an expectation or the run fails", grid[~grid["passed"] & ~has_diverged], cross),
            (
                "no value",
                grid[grid["passed"] & grid[column].isna()],
                {"symbol": "circle-open", "color": GREY},
            ),
        ):
            if len(group):
                yield dots(name, group, x, y, marker)
    yield from (dots(name, group, x, y, marker) for name, group, marker in _singled_out(runs) if len(group))


def _stability_limit(grid: pd.DataFrame, x: str, y: str, key_of_m: str) -> Iterator[Trace]:
    """The largest stable m at each value of the other key."""
    if key_of_m not in (x, y) or "m_max" not in grid:
        return
    other = y if key_of_m == x else x
    limit = grid.groupby(other)["m_max"].min().clip(upper=1000 * grid[key_of_m].max())
    ends = {other: limit.index.to_numpy(), key_of_m: limit.to_numpy()}
    style = {"mode": "lines", "line": {"color": COLOURS[1], "width": 3}, "hoverinfo": "skip"}
    yield {"name": "largest stable m", "x": ends[x], "y": ends[y], **style}


def _extent(values: "pd.Series[float]", is_logarithmic: bool) -> list[float]:
    """From the first cell's outer edge to the last one's, as Plotly takes the range of an axis."""
    levels = np.log10(np.unique(values)) if is_logarithmic else np.unique(values)
    return [float(1.5 * levels[0] - levels[1] / 2), float(1.5 * levels[-1] - levels[-2] / 2)]


def _unmarked(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["mark"] == ""] if "mark" in runs else runs


def _fills_a_grid(axes: Axes, runs: pd.DataFrame) -> bool:
    """Whether the runs fill most of a small grid of two keys, or of three with a short last one."""
    grid = _unmarked(runs)
    counts = [grid[key].nunique() for key in axes.varied]
    has_shape = len(counts) in (2, 3) and min(counts[:2]) > 1 and math.prod(counts[2:]) <= _MOST_HEAT_MAPS
    return has_shape and math.prod(counts) <= min(1.75 * len(grid), 40_000)


def _metric_maps(axes: Axes, runs: pd.DataFrame, name: str, title: str, caption: str) -> Chart:
    bar = {"title": {"text": axes.unit(name)}, "thickness": 14, "outlinewidth": 0}
    scale: Trace = {"colorscale": "Viridis", "colorbar": bar}
    low, high = runs[name].quantile([0, 0.7])
    if name == axes.best_stable and low < high:  # Runs close to the limit would hide the best.
        scale |= {"cmin": low, "cmax": high}
        caption += "\n\nThe colours span the best 70 % of the stable runs."
    elif span := _range_of_passes(runs, name):
        scale |= {"cmin": span[0], "cmax": span[1]}
        caption += "\n\nThe colours span the runs that meet all expectations; others lie beyond."
    return _heat_maps(axes, runs, name, scale, title, caption)


def line_figure(axes: Axes, runs: pd.DataFrame, name: str, title: str = "", caption: str = "") -> Chart:
    """A metric over the one varied key, with a line for each variant. It breaks where a run has no value."""
    (x,) = axes.varied
    is_number = runs[x].dtype.kind == "f"
    ordered = runs.sort_values(x, kind="stable") if is_number else runs
    variants, traces = list(ordered.groupby("variant", sort=False)), []
    for index, (variant, own) in enumerate(variants):
        mode = "markers" if not is_number else "lines+markers" if len(own) <= 100 else "lines"
        style = {"mode": mode, "line": {"color": colour(index)}, "showlegend": len(variants) > 1}
        traces.append(dots(str(variant), own, x, name, {"color": colour(index), "size": 7}) | style)
    failing = to_show(runs).pipe(lambda few: few[(few["status"] == "ok") & ~few["passed"]])
    hollow = {"color": "white", "size": 7, "line": {"color": GREY, "width": 1.5}}
    for label, group, marker in (("an expectation fails", failing, hollow), *_singled_out(runs)):
        if len(group := group.dropna(subset=[name])):
            traces.append(dots(label, group, x, name, marker))
    traces += _off_scale(runs, x, name)
    layout = {"xaxis": axes.axis(runs[x]), "yaxis": axes.axis(runs[name]), "showlegend": len(traces) > 1}
    return Chart(
        [trace | {"legendgroup": trace["name"]} for trace in traces], layout, title, caption, _ROW_HEIGHT + 50
    )


def metric_figure(
    axes: Axes, runs: pd.DataFrame, shown: pd.DataFrame, name: str, title: str, caption: str = ""
) -> Chart:
    """A metric of one variant's `runs`. Scatter plots hold only those that are `shown`."""
    if len(axes.varied) == 1:
        return line_figure(axes, runs if len(runs) <= 10 * _MOST_DOTS else shown, name, title, caption)
    if _fills_a_grid(axes, runs):
        return _metric_maps(axes, runs, name, title, caption)
    return _scatter_rows(axes, shown, [(key, name) for key in axes.varied], title, caption)


def region_figure(axes: Axes, runs: pd.DataFrame, shown: pd.DataFrame) -> Chart | None:
    """Where all expectations hold, over each pair of varied keys."""
    if _fills_a_grid(axes, runs):
        scale = {"colorscale": [[0, "#e9edf1"], [1, GREEN]], "cmin": 0, "cmax": 1, "showscale": False}
        return _heat_maps(axes, runs, "passed", scale, "", "In the green cells all expectations hold.")
    pairs = list(combinations(axes.varied, 2))
    return _scatter_rows(axes, shown, pairs, "") if pairs else None


def front_figure(axes: Axes, shown: pd.DataFrame, directions: Mapping[str, int]) -> Chart:
    """Each pair of the metrics that trade against each other."""
    better = ", ".join(f"{'lower' if sign > 0 else 'higher'} {name}" for name, sign in directions.items())
    caption = f"Better is {better}. The front holds the runs that meet all expectations and that none beats."
    return _scatter_rows(axes, shown, list(combinations(directions, 2)), "", caption, with_front=True)
