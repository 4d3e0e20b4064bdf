"""A result that is a DataFrame."""

from typing import Any

import pandas as pd
from pandas.plotting import PlotAccessor

from gridloop.pages.chart import Chart
from gridloop.pages.summary import Summary

_OWN_KEYWORDS = {"variant"}


class _AnyDataFrame(type):
    """`assert_frame_equal(stored, result)` asks that the first be an instance of the second's class."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pd.DataFrame)


class ResultTable(pd.DataFrame, metaclass=_AnyDataFrame):
    """A DataFrame whose `plot` draws the report's figures. What is derived from it is a plain DataFrame.

    Programs use pandas' own plots of these tables, so `plot.bar()` and `plot(x=..., y=...)` stay pandas'.
    """

    def _chart(self, *names: str, **options: Any) -> Chart | None:
        """What `plot` draws; None if the names are meant for pandas."""
        raise NotImplementedError

    def _summary(self) -> Summary:
        """What a notebook shows above the table."""
        raise NotImplementedError

    @property
    def plot(self) -> Any:
        """Call it for a Plotly figure, as in the report."""
        return _Plots(self)

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_rows", 12):
            return self._summary().html() + (super()._repr_html_() or "")  # type: ignore[misc]


class _Plots(PlotAccessor):
    _parent: ResultTable

    def __call__(self, *names: Any, **options: Any) -> Any:
        chart = self._parent._chart(*names, **options) if options.keys() <= _OWN_KEYWORDS else None
        return chart.plot() if chart else super().__call__(*names, **options)
