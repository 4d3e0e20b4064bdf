"""The table that a sweep returns: a DataFrame that can also plot and sum up its runs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from gridloop.documents.wording import counted
from gridloop.errors import InputError, did_you_mean
from gridloop.pages.chart import Chart
from gridloop.pages.result_table import ResultTable
from gridloop.pages.stacking import chosen, stacked
from gridloop.pages.summary import Summary
from gridloop.sweeps.report import figures
from gridloop.sweeps.report.axes import Axes
from gridloop.sweeps.report.trade import trade_figures
from gridloop.sweeps.result import notices, tally

_OWN_COLUMNS = ("run", "variant", "status", "message", "passed")
_MOST_CHARTS = 12


class Runs(ResultTable):
    """The runs of a sweep: a DataFrame in every way, which shows a summary in a notebook.

    ``runs.plot()``, ``runs.plot(metric)`` and ``runs.plot([metrics])`` give a Plotly figure: lines over one
    varied key, heat maps over a grid of two or three, and else scatter plots. They also work on a choice of
    rows, and take a ``variant``. Of a design, ``runs.plot()`` gives the error against each device's effort.
    Any other call, such as ``runs.plot(x=..., y=...)`` or ``runs.plot.scatter(...)``, is pandas' own.

    Examples
    --------
    >>> study = gridloop.new_study("battery")
    >>> runs = gridloop.sweep(study, {"battery.droop": [1, 5, 10]}, variants=["with_battery"], jobs=1)
    >>> runs.plot("nadir").layout.yaxis.title.text
    'nadir (Hz)'
    """

    @property
    def _constructor(self) -> "type[Runs]":
        return Runs

    def _chart(self, *names: Any, **options: Any) -> Chart | None:
        if len(names) > 1 or not _has_its_columns(self):
            return None
        variants = chosen(list(options.values()), self["variant"].unique(), "variant")
        runs = self[self["variant"].isin(variants)]
        if not names and (charts := _trade(runs)):
            return stacked(charts)
        if not names:
            return _chart(runs, [name for name in self.attrs["units"] if name in self], is_chosen=False)
        if isinstance(names[0], list | tuple):
            return _chart(runs, names[0], is_chosen=True)
        is_pandas_x = not isinstance(names[0], str) or names[0] in (*self.attrs["varied"], *_OWN_COLUMNS)
        return None if is_pandas_x else _chart(runs, names, is_chosen=True)

    def _summary(self) -> Summary:
        return _summary(self)

    def _repr_html_(self) -> str:
        is_whole = _has_its_columns(self) and len(self) == self.attrs.get("size")
        return super()._repr_html_() if is_whole else pd.DataFrame(self)._repr_html_()  # type: ignore[operator]


def _has_its_columns(runs: pd.DataFrame) -> bool:
    """Whether it is still a table of runs, and not something worked out from one."""
    if not {"varied", "units", "scales", "judged_variants"} <= runs.attrs.keys():
        return False
    return runs.columns.is_unique and {*_OWN_COLUMNS, *runs.attrs["varied"]} <= set(runs.columns)


def _trade(runs: pd.DataFrame) -> list[Chart]:
    axes, variants = Axes.of(runs), runs["variant"].unique()
    sound = axes.without_diverged(pd.DataFrame(runs))
    return [
        replace(chart, title=chart.title + f", {variant}" * (len(variants) > 1))
        for variant in variants
        for chart in trade_figures(axes, sound[sound["variant"] == variant], runs.attrs.get("trade", {}))
    ]


def _chart(runs: pd.DataFrame, metrics: Sequence[str], *, is_chosen: bool) -> Chart:
    axes = Axes.of(runs)
    for name in metrics:
        if name not in runs or runs[name].dtype.kind not in "fiu":
            hint = did_you_mean(str(name), axes.metrics) or f" Its metrics are {', '.join(axes.metrics)}."
            raise InputError(f'plot: the sweep has no metric "{name}".{hint}')
    runs = axes.without_diverged(pd.DataFrame(runs).reset_index(drop=True))
    metrics = [name for name in metrics if runs[name].notna().any()]
    if not metrics:
        raise InputError(
            'plot: no run has a value to show. The columns "status" and "message" say why.'
            if len(runs)
            else "plot: the table has no rows."
        )
    variants = dict(list(runs.groupby("variant", sort=False)))
    if len(axes.varied) == 1:
        charts = [figures.line_figure(axes, runs, name) for name in metrics]
    else:
        charts = [
            figures.metric_figure(
                axes, own, figures.to_show(own), name, name + f", {variant!s}" * (len(variants) > 1)
            )
            for name in metrics
            for variant, own in variants.items()
            if own[name].notna().any()
        ]
    if len(charts) > _MOST_CHARTS and not is_chosen:
        raise InputError(
            f"plot: {len(charts)} charts are too many for one figure. Name the metrics, as in "
            f'runs.plot("{metrics[0]}").'
        )
    return charts[0] if len(charts) == 1 else stacked(charts)


def _summary(runs: pd.DataFrame) -> Summary:
    axes, sound = Axes.of(runs), runs[runs["status"] == "ok"]
    statuses = ", ".join(f"{count:,} {status}" for status, count in runs["status"].value_counts().items())
    any_passed, held = tally(runs)
    rows = [
        [name, *sound[name].agg(["min", "median", "max"]), unit]
        for name, unit in axes.metrics.items()
        if name in runs and runs[name].dtype.kind == "f"
    ]
    return Summary(
        f"Sweep of {', '.join(axes.varied)}",
        (
            any_passed if len(sound) == len(runs) or not any_passed else None,
            f"{counted(len(runs), 'run')}: {statuses}{held}",
        ),
        ["Metric", "Lowest", "Median", "Highest", "Unit"],
        rows,
        notices(runs, 2),
    )
