"""The figures of a sweep's report: heat maps on a grid of two or three keys, else rows of scatter plots."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from gridloop.documents.wording import number
from gridloop.pages.figures import COLOURS, GREEN, INK, RED, figure
from gridloop.sweeps.result import SweepResult

_MOST_PANELS, _MOST_HEAT_MAPS, _ROW_HEIGHT = 12, 9, 290
_PALE = "#c3ccd5"

Trace = dict[str, Any]


def _title(result: SweepResult, column: str) -> str:
    return f"{column} ({unit})" if (unit := result.unit(column)) else column


def _is_logarithmic(result: SweepResult, column: str) -> bool:
    """Whether a key's range says so, or its listed values crowd at the low end, as 1, 2, 5, 10, 20 do."""
    table = result.study.definition.sweep
    if table is None or column not in table.vary:
        return False
    if table.vary[column].values is None or result.runs[column].dtype.kind != "f":
        return table.vary[column].log
    levels = np.unique(result.runs[column])
    return bool(levels[0] > 0 and levels[-1] >= 20 * levels[0] and np.median(levels) < levels[-1] / 3)


def _range_of_passes(runs: pd.DataFrame, metric: str) -> tuple[float, float] | None:
    """The range of the runs that pass, where others, such as unstable ones, would make it a speck."""
    low, high = runs.loc[runs["passed"], metric].agg(["min", "max"])
    return (low, high) if 0 < 10 * (high - low) < runs[metric].max() - runs[metric].min() else None


def _axis(result: SweepResult, column: str) -> dict[str, Any]:
    axis = {"title": {"text": _title(result, column)}, "zeroline": False}
    if not _is_logarithmic(result, column):
        return axis | {"type": "linear" if result.runs[column].dtype.kind == "f" else "category"}
    low, high = np.log10(result.runs[column].abs().clip(lower=1e-300).agg(["min", "max"]))
    steps = (1,) if high - low > 2.5 else (1, 3) if high - low > 1.2 else (1, 2, 3, 5, 7)
    powers = range(math.floor(low), math.ceil(high) + 1, max(1, int(high - low) // 4))
    ticks = [step * 10.0**power for power in powers for step in steps]
    return axis | {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


def _singled_out(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    edge = {"size": 16, "line": {"color": INK, "width": 1.2}}
    for mark in dict.fromkeys(runs["mark"]) if "mark" in runs else ():
        if mark:
            yield mark, runs[runs["mark"] == mark], {"symbol": "star", "color": COLOURS[4], **edge}
    if "best" in runs:
        yield "best found", runs[runs["best"]], {"symbol": "star", "color": COLOURS[1], **edge}


def _groups(
    result: SweepResult, runs: pd.DataFrame, with_front: bool
) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """The runs by how they went, each group with its name and marker."""
    is_ok, size = runs["status"] == "ok", 8 if len(runs) < 100 else 5.5
    on_front = runs["pareto"] if with_front else is_ok & False
    yield "an expectation fails", runs[is_ok & ~runs["passed"]], {"color": _PALE, "size": size}
    yield (
        "did not finish",
        runs[~is_ok],
        {"color": RED, "symbol": "x-thin", "line": {"color": RED, "width": 1.5}},
    )
    held = "all expectations hold" if result.has_expectations else "finished"
    yield held, runs[runs["passed"] & ~on_front], {"color": COLOURS[2], "size": size, "opacity": 0.8}
    yield "Pareto front", runs[on_front], {"color": COLOURS[0], "size": size + 2, "symbol": "diamond"}
    yield from _singled_out(runs)


def _dots(name: str, runs: pd.DataFrame, x: str, y: str, marker: dict[str, Any]) -> Trace:
    return {
        "name": name,
        "x": runs[x].to_numpy(),
        "y": runs[y].to_numpy(),
        "customdata": runs["run"].to_numpy(),
        "mode": "markers",
        "marker": marker,
        "hovertemplate": "run %{customdata}: %{x}, %{y}<extra></extra>",
    }


def _scatter_rows(
    result: SweepResult,
    runs: pd.DataFrame,
    pairs: Sequence[tuple[str, str]],
    title: str,
    caption: str = "",
    with_front: bool = False,
) -> Markup:
    """A scatter plot for each (x, y) pair of columns."""
    pairs = pairs[:_MOST_PANELS]
    shares_y = len({y for _, y in pairs}) == 1
    columns = min(len(pairs), 4 if shares_y or len(pairs) == 4 else 3)
    rows = -(-len(pairs) // columns)
    gaps = {"xgap": 0.08 if shares_y else 0.26, "ygap": 0.3}
    layout: dict[str, Any] = {"grid": {"rows": rows, "columns": columns, "pattern": "independent", **gaps}}
    traces, named, groups = [], set(), list(_groups(result, runs, with_front))
    for index, (x, y) in enumerate(pairs):
        n = str(index + 1) if index else ""
        layout[f"xaxis{n}"], layout[f"yaxis{n}"] = _axis(result, x), _axis(result, y)
        for axis, column in (("x", x), ("y", y)) if with_front else ():
            if span := _range_of_passes(runs, column):
                room = (span[1] - span[0]) / 10
                layout[f"{axis}axis{n}"]["range"] = [span[0] - room, span[1] + room]
        if shares_y and index:
            layout[f"yaxis{n}"] |= {"matches": "y"} | (
                {"title": None, "showticklabels": False} if index % columns else {}
            )
        if result.varied == [x] and result.runs[x].dtype.kind == "f":
            course = {"mode": "lines", "line": {"color": _PALE}, "hoverinfo": "skip", "showlegend": False}
            ordered = runs.sort_values(x)
            traces.append({"x": ordered[x].to_numpy(), "y": ordered[y].to_numpy(), **course})
        for name, group, marker in groups:
            if len(group) and len(group := group.dropna(subset=[x, y])):
                shared = {
                    "xaxis": f"x{n}",
                    "yaxis": f"y{n}",
                    "legendgroup": name,
                    "showlegend": name not in named,
                }
                traces.append(_dots(name, group, x, y, marker) | shared)
                named.add(name)
    return figure(traces, layout | {"showlegend": len(named) > 1}, title, caption, rows * _ROW_HEIGHT + 50)


def _heat_maps(
    result: SweepResult, runs: pd.DataFrame, column: str, scale: Trace, title: str, caption: str
) -> Markup:
    """A column over the first two varied keys, with a panel for each value of a third."""
    x, y, *third = result.varied
    grid = _unmarked(runs).drop_duplicates(list(result.varied))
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
        for trace in _cells(own, every, x, y, column):
            name = trace.get("name")
            shared = {"xaxis": f"x{n}", "yaxis": f"y{n}", "legendgroup": name}
            traces.append(trace | shared | {"showlegend": name is not None and name not in named})
            named.add(name)
        layout |= {
            f"{axis}axis{n}": _axis(result, key) | {"showgrid": False} for axis, key in (("x", x), ("y", y))
        }
        if index % columns:
            layout[f"yaxis{n}"] |= {"title": None, "showticklabels": False}
        if third:
            value = number(level) if isinstance(level, float) else level
            text = f"{third[0]} = {value} {result.unit(third[0])}"
            where = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0.5, "y": 1, "yanchor": "bottom"}
            layout["annotations"].append({"text": text, "showarrow": False, **where})
    layout |= {"margin": {"t": 56}, "modebar": {"orientation": "h"}}  # The colour bar is on the right.
    return figure(traces, layout, title, caption, rows * _ROW_HEIGHT + 110)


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
    if len(failing := grid[~grid["passed"]]) and len(grid) <= 2500 and column != "passed":
        cross = {"symbol": "x-thin", "size": 7, "line": {"color": "#e8503f", "width": 1.4}}
        yield _dots("an expectation or the run fails", failing, x, y, cross) | {"hoverinfo": "skip"}
    yield from (_dots(name, group, x, y, marker) for name, group, marker in _singled_out(runs) if len(group))


def _unmarked(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["mark"] == ""] if "mark" in runs else runs


def _fills_a_grid(result: SweepResult, runs: pd.DataFrame) -> bool:
    """Whether the runs fill a grid of two keys, or of three with a short last one, that is small enough."""
    grid = _unmarked(runs)
    counts = [grid[key].nunique() for key in result.varied]
    has_shape = len(counts) in (2, 3) and min(counts[:2]) > 1 and math.prod(counts[2:]) <= _MOST_HEAT_MAPS
    return has_shape and math.prod(counts) <= min(len(grid), 40_000)


def _metric_maps(result: SweepResult, runs: pd.DataFrame, name: str, caption: str) -> Markup:
    bar = {"title": {"text": result.unit(name)}, "thickness": 14, "outlinewidth": 0}
    scale: Trace = {"colorscale": "Viridis", "colorbar": bar}
    if span := _range_of_passes(runs, name):
        scale |= {"cmin": span[0], "cmax": span[1]}
        caption += "\n\nThe colours span the runs that meet all expectations; others lie beyond."
    return _heat_maps(result, runs, name, scale, name, caption)


def metric_figures(result: SweepResult, runs: pd.DataFrame, shown: pd.DataFrame) -> Iterator[Markup]:
    """A figure for each metric of one variant's `runs`. Scatter plots hold only those that are `shown`."""
    for name in result.job.units:
        if runs[name].isna().all():
            continue
        metric = result.study.definition.metrics.get(name)
        caption = metric.description if metric else ""
        if _fills_a_grid(result, runs):
            yield _metric_maps(result, runs, name, caption)
        else:
            yield _scatter_rows(result, shown, [(key, name) for key in result.varied], name, caption)


def region_figure(result: SweepResult, runs: pd.DataFrame, shown: pd.DataFrame) -> Markup:
    """Where all expectations hold, over each pair of varied keys."""
    if _fills_a_grid(result, runs):
        scale = {"colorscale": [[0, "#e9edf1"], [1, GREEN]], "cmin": 0, "cmax": 1, "showscale": False}
        return _heat_maps(result, runs, "passed", scale, "", "In the green cells all expectations hold.")
    pairs = list(combinations(result.varied, 2))
    return _scatter_rows(result, shown, pairs, "") if pairs else Markup()


def front_figure(result: SweepResult, shown: pd.DataFrame) -> Markup:
    """Each pair of the metrics that trade against each other."""
    better = ", ".join(
        f"{'lower' if sign > 0 else 'higher'} {name}" for name, sign in result.directions.items()
    )
    caption = f"Better is {better}. The front holds the runs that meet all expectations and that none beats."
    return _scatter_rows(
        result, shown, list(combinations(result.directions, 2)), "", caption, with_front=True
    )
