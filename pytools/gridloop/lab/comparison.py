"""One run of a study against one recording."""

import json
import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gridloop.errors import InputError
from gridloop.lab.alignment import find_offset, offset_limits
from gridloop.lab.experiment import ALWAYS, Channel, Experiment, Response, Window, set_up
from gridloop.lab.report import comparison_chart, comparison_summary, write_comparison_report
from gridloop.lab.scores import ScoredRecording, score
from gridloop.lab.settings import checked, laid_over
from gridloop.output import RECORDS, REPORT, ResultFolder, fills
from gridloop.pages.summary import Summarised, Summary
from gridloop.progress import shows_progress
from gridloop.study import Study
from gridloop.study.definition.lab_schema import CompareTable

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure

_log = logging.getLogger("gridloop")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ScoredRecording, Summarised):
    """How a run agrees with a recording, as `compare` finds it.

    Attributes
    ----------
    passed : bool
        Whether every signal stays in its tube.
    metrics : pandas.DataFrame
        A row for each compared signal, with its errors, overshoot and settling time.
    signals : pandas.DataFrame
        Recording, model and tube at each recorded time.
    recording : Path
        Its file or folder, or what stands for its DataFrame.
    offset : float
        Seconds by which the recording's clock is ahead of the model's.
    offset_origin : str
        "found", "given" or "not found".
    notices : tuple of str
        Reasons for doubt.

    Examples
    --------
    >>> weaker = gridloop.Study.load("hydro/turbine").with_values({"turbine.At": 0.9})
    >>> comparison = gridloop.compare(weaker)
    >>> comparison.passed, comparison.metrics["nrmse"].round(2).to_dict()
    (False, {'turbine.power': 0.12})
    >>> comparison.save("results").name
    'report.html'
    """

    @property
    def metrics(self) -> pd.DataFrame:
        """A row for each compared signal."""
        rows = {
            s.channel.signal: {"unit": s.channel.unit, **s.figures, "passed": s.passed} for s in self.scores
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("signal")

    @property
    def signals(self) -> pd.DataFrame:
        """For each `signal` and recorded `time`: `recording`, `model`, and the tube's `lower` and `upper`."""
        frames = [
            pd.DataFrame(
                {"signal": s.channel.signal, "time": s.channel.time, "recording": s.channel.values}
                | {"model": s.model, "lower": s.lower, "upper": s.upper}
            )
            for s in self.scores
        ]
        return pd.concat(frames, ignore_index=True)

    def summary(self) -> dict[str, Any]:
        """The comparison as plain data.

        Returns
        -------
        dict
            The content of ``comparison.json``.
        """
        return {
            "recording": str(self.recording),
            "passed": self.passed,
            "offset": self.offset,
            "offset_origin": self.offset_origin,
            "signals": self.metrics.to_dict("index"),
            "notices": self.notices,
        }

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write ``comparison.json`` and ``report.html``, all or none.

        Parameters
        ----------
        folder : str or path
            Where they go.

        Returns
        -------
        Path
            The report's file.

        Raises
        ------
        InputError
            If the folder cannot be written to, or holds another kind of results.
        """
        ResultFolder(Path(folder), "comparison").write(
            {REPORT: partial(write_comparison_report, self), RECORDS["comparison"]: json_text(self.summary())}
        )
        return Path(folder, REPORT)

    def plot(self, *signals: str) -> "Figure":
        """Draw model and recording in the tube, above the residual.

        Parameters
        ----------
        *signals : str
            Those to draw; by default all that were compared.

        Returns
        -------
        plotly.graph_objects.Figure
            Whose ``save`` writes PNG, SVG or PDF.
        """
        return comparison_chart(self, signals).plot()

    def _summary(self) -> Summary:
        return comparison_summary(self)


def json_text(content: Mapping[str, Any]) -> str:
    """JSON with null for NaN and infinity."""
    finite = json.loads(json.dumps(content), parse_constant=lambda _: None)
    return json.dumps(finite, indent=2) + "\n"


def announced(notices: Iterable[str]) -> tuple[str, ...]:
    """The notices, each once, after logging them."""
    for notice in (distinct := tuple(dict.fromkeys(notices))):
        _log.warning(notice)
    return distinct


def covered(
    experiment: Experiment, response: Response, offset: float, window: Window = ALWAYS
) -> list[Channel]:
    """The recorded outputs, as far as both the run and the window cover them."""
    first, last = response.span(offset)
    channels = [channel.during((first, last)).during(window) for channel in experiment.outputs]
    for channel, whole in zip(channels, experiment.outputs, strict=True):
        if len(channel.time) < 2:
            asked = "" if window == ALWAYS else f" and the window from {window[0]:g} to {window[1]:g} s"
            raise InputError(
                f'{experiment.recording}: column "{channel.column}" goes from {whole.time[0]:g} to '
                f"{whole.time[-1]:g} s, the run from {first:g} to {last:g} s{asked}: they share fewer than "
                "two samples."
            )
    return channels


def judge(
    title: str,
    experiment: Experiment,
    response: Response,
    offset: float | None,
    table: CompareTable,
    window: Window = ALWAYS,
) -> Comparison:
    """Score a run in a window. Errors and tubes take their scale from all that is compared."""
    origin = "given" if table.offset is not None else "not found" if offset is None else "found"
    offset = offset or 0.0
    pairs = zip(
        covered(experiment, response, offset, window), covered(experiment, response, offset), strict=True
    )
    scores = [
        score(part, response, offset, scale=whole.scale, time_tolerance=table.time_tolerance, band=table.band)
        for part, whole in pairs
    ]
    notices = tuple(_doubts(experiment, response, offset, origin, table))
    return Comparison(title, experiment.recording, offset, origin, experiment.inputs, tuple(scores), notices)


def _doubts(
    experiment: Experiment, response: Response, offset: float, origin: str, table: CompareTable
) -> Iterator[str]:
    name, (first, last) = experiment.recording.name, response.span(offset)
    step = max(max(channel.step for channel in experiment.outputs), experiment.plan.settings.step)
    limits = offset_limits(experiment, response, table.max_offset)
    if origin == "not found":
        yield (
            f"{name}: model and recording are too flat or too unlike to show a clock offset. Give it with "
            "--offset."
        )
    elif origin == "found" and min(abs(offset - limit) for limit in limits) < 1e-3 * (limits[1] - limits[0]):
        yield (
            f"{name}: the clock offset is at the end of the range that was searched. Widen it with "
            "--max-offset."
        )
    elif origin == "found" and experiment.inputs and abs(offset) > step:
        yield (
            f"{name}: if its inputs and outputs were logged on one clock, the offset of {offset:+.4g} s is "
            "a delay that the model gets wrong. Then set --offset 0."
        )
    for channel in experiment.outputs:
        left_out = np.mean((channel.time < first - step) | (channel.time > last + step))
        if left_out > 0.01:
            yield (
                f"{name}: the run covers {first:.6g} to {last:.6g} s of the recording, so {left_out:.0%} "
                f'of column "{channel.column}" is not compared.'
            )


@shows_progress("Comparing")
@fills("comparison")
def compare(
    study: str | PathLike[str] | Study,
    recording: "str | PathLike[str] | pd.DataFrame | pd.Series[Any] | None" = None,
    *,
    variant: str | None = None,
    out: str | PathLike[str] | None = None,
    **options: Any,
) -> Comparison:
    """Drive a study with a recording's inputs, and judge its outputs against the recorded ones.

    Parameters
    ----------
    study : str, path or Study
        A study file, its folder, a bundled name, or a loaded study.
    recording : str, path or DataFrame, optional
        A file, a folder of files from one experiment, or a table. By default that of ``[compare]``.
    variant : str, optional
        By default the study's first.
    out : str or path, optional
        A folder for ``comparison.json`` and ``report.html``.
    **options
        Keys of ``[compare]``, which take the place of the study's.

    Returns
    -------
    Comparison
        A failed verdict does not raise; see `passed`.

    Raises
    ------
    InputError
        For a mistake in the study or the options, or a recording that cannot be read or matched to it.
    RunError
        If the run stops.

    Examples
    --------
    >>> comparison = gridloop.compare("hydro/turbine", tolerance="3%")
    >>> comparison.passed, comparison.metrics["nrmse"].round(3).to_dict()
    (True, {'turbine.power': 0.002})
    """
    loaded = Study.load(study)
    tables = laid_over(loaded, {"recording": recording, **options})
    table = checked(tables, loaded).compare
    if table.recording is None:
        raise InputError(
            f"{loaded.base.place()}: name a recording after the study, or as `recording` in [compare]."
        )
    experiment = set_up(loaded, variant, table.recording, table, tables["compare"]["map"].places)
    notices = announced(experiment.notices)
    response = experiment.run()
    offset = table.offset
    if offset is None:
        offset = find_offset(
            experiment.outputs, response, offset_limits(experiment, response, table.max_offset)
        )
    comparison = judge(loaded.definition.title or loaded.name, experiment, response, offset, table)
    comparison = replace(comparison, notices=notices + announced([*response.notices, *comparison.notices]))
    if out is not None:
        comparison.save(out)
    return comparison
