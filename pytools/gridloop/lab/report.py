"""The reports of `gridloop compare` and `gridloop calibrate`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from markupsafe import Markup

from gridloop.lab import wording
from gridloop.lab.scores import Agreement, Score, ScoredRecording
from gridloop.pages import page
from gridloop.pages.chart import Chart
from gridloop.pages.figures import COLOURS, GREY, INK, RED, Curve, Panel, time_figure
from gridloop.pages.page import Section
from gridloop.pages.stacking import chosen, stacked
from gridloop.pages.summary import Summary

_METHOD = (
    "Times are the recording's. The tube holds every point within both tolerances of the recording. "
    "Errors are taken at the recorded samples, and the normalised RMSE is over the range of all that is "
    "compared."
)


def _table(header: list[str], rows: wording.Rows) -> Markup:
    verdicts = {"pass": page.badge(True), "FAIL": page.badge(False)}
    return page.table(header, ([*row[:-1], verdicts.get(row[-1], row[-1])] for row in rows))


def _overlay(parts: Sequence[tuple[str, str, Score]], before: Score | None = None) -> Chart:
    """A signal in its tube above its residual. Each part is a stretch of the model: name, colour, score."""
    signals, residuals = [], []
    for name, colour, score in parts:
        time, recorded = score.channel.time, score.channel.values
        signals += [
            Curve("Tube", time, score.upper, GREY, lower=score.lower),
            Curve("Recording", time, recorded, INK),
            Curve(name, time, score.model, colour),
        ]
        residuals += [
            Curve("Tube", time, score.upper - recorded, GREY, lower=score.lower - recorded),
            Curve(name, time, score.residual, colour),
        ]
        if not score.passed:
            outside = np.isin(time, score.outside)
            near = outside | np.append(outside[1:], False) | np.append(False, outside[:-1])
            residuals.append(Curve("Outside the tube", time, np.where(near, score.residual, np.nan), RED))
    if before is not None:
        signals.append(
            Curve("Model before fitting", before.channel.time, before.model, COLOURS[4], dashed=True)
        )
    channel = parts[0][2].channel
    unit = "pu" if channel.unit == "1" else channel.unit
    panels = [
        Panel(signals, unit, quantity=channel.signal),
        Panel(residuals, unit, quantity="Model − recording"),
    ]
    return time_figure(panels, channel.signal, " ".join(wording.verdict(score) for _, _, score in parts))


def _compared(comparison: ScoredRecording) -> dict[str, Chart]:
    return {score.channel.signal: _overlay([("Model", COLOURS[0], score)]) for score in comparison.scores}


def _fitted(one: Agreement[ScoredRecording]) -> dict[str, Chart]:
    return {
        fit.channel.signal: _overlay(
            [("Model, fit window", COLOURS[0], fit), ("Model, validation window", COLOURS[2], validation)],
            before,
        )
        for fit, validation, before in zip(
            one.fit.scores, one.validation.scores, one.before.scores, strict=True
        )
    }


def comparison_chart(comparison: ScoredRecording, signals: Sequence[str]) -> Chart:
    """What `Comparison.plot` draws."""
    charts = _compared(comparison)
    return stacked(replace(charts[signal], title="") for signal in chosen(signals, charts, "compared signal"))


def calibration_chart(agreements: Sequence[Agreement[ScoredRecording]], signals: Sequence[str]) -> Chart:
    """What `Calibration.plot` draws."""
    recordings = [(one.fit.recording.name, _fitted(one)) for one in agreements]
    known = dict.fromkeys(signal for _, charts in recordings for signal in charts)
    return stacked(
        replace(charts[signal], title=name if len(recordings) > 1 else "")
        for name, charts in recordings
        for signal in chosen(signals, known, "compared signal")
        if signal in charts
    )


def comparison_summary(comparison: ScoredRecording) -> Summary:
    """The verdict and each signal's errors."""
    title = f"Comparison with {comparison.recording.name}"
    return Summary(title, _tube_verdict(comparison), *wording.error_table(comparison), comparison.notices)


def calibration_summary(
    study: str,
    parameters: pd.DataFrame,
    agreements: Sequence[Agreement[ScoredRecording]],
    notices: Sequence[str],
) -> Summary:
    """The verdict and the fitted values."""
    table = wording.parameter_table(parameters)
    return Summary(f"Calibration of {study}", _validation_verdict(agreements), *table, notices)


def _tube_verdict(comparison: ScoredRecording) -> tuple[bool, str]:
    failed = [score.channel.signal for score in comparison.scores if not score.passed]
    return not failed, f"Outside the tube: {', '.join(failed)}" if failed else "The model stays in the tube"


def _validation_verdict(agreements: Sequence[Agreement[ScoredRecording]]) -> tuple[bool, str]:
    worst = max(score.figures["nrmse"] for one in agreements for score in one.validation.scores)
    passed = all(one.validation.passed for one in agreements)
    return (
        passed,
        f"Validation: {'in' if passed else 'outside'} the tube, normalised RMSE {100 * worst:.3g} %",
    )


def _recording_blocks(comparison: ScoredRecording) -> list[page.Block]:
    inputs = [
        Panel(
            [Curve(one.signal, one.time, one.values, INK)], "pu" if one.unit == "1" else one.unit, one.signal
        )
        for one in comparison.inputs
    ]
    return [
        page.paragraphs(f"{comparison.recording}\n\n{wording.offset_sentence(comparison)}"),
        _table(*wording.mapping_table(comparison)),
        *([time_figure(inputs, "Recorded inputs")] if inputs else []),
    ]


def write_comparison_report(comparison: ScoredRecording, path: Path) -> Path:
    """Verdict and errors first, then each signal in its tube, then what was done to the recording."""
    agreement = [
        page.notices(comparison.notices),
        _table(*wording.error_table(comparison)),
        page.paragraphs(f"{wording.offset_sentence(comparison)} {_METHOD}"),
        _table(*wording.step_table(comparison)),
    ]
    sections = [
        Section("Agreement", agreement),
        Section("Signals", list(_compared(comparison).values())),
        Section("Recording", _recording_blocks(comparison)),
    ]
    kind = f"Comparison with {comparison.recording.name}"
    return page.write_page(path, comparison.title, sections, kind=kind, verdict=_tube_verdict(comparison))


def write_calibration_report(
    parameters: pd.DataFrame,
    correlation: pd.DataFrame,
    agreements: Sequence[Agreement[ScoredRecording]],
    runs: int,
    notices: Sequence[str],
    path: Path,
) -> Path:
    """Fitted values and scores first, then each recording with its fit and validation windows."""
    names = [str(name) for name in correlation]
    rows = [[name, *row] for name, row in zip(names, correlation.round(3).to_numpy().tolist(), strict=True)]
    values = [
        page.notices(notices),
        _table(*wording.parameter_table(parameters)),
        page.paragraphs(
            f"Least squares over {runs:,} runs. The intervals are linearised and allow for "
            "residuals that follow each other. They hold for this model: they do not cover what it lacks."
        ),
        page.folded("Correlation of the parameters", page.table(["", *names], rows)),
    ]
    sections = [
        Section("Fitted values", values),
        Section("Scores", [_table(*wording.window_table(agreements)), page.paragraphs(_METHOD)]),
    ]
    for one in agreements:
        sections.append(
            Section(one.fit.recording.name, [*_fitted(one).values(), *_recording_blocks(one.fit)])
        )
    title, verdict = agreements[0].validation.title, _validation_verdict(agreements)
    return page.write_page(path, title, sections, kind="Calibration", verdict=verdict)
