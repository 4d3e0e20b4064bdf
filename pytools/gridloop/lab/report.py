"""The reports of `gridloop compare` and `gridloop calibrate`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from markupsafe import Markup

from gridloop.lab import wording
from gridloop.lab.scores import Agreement, Score, ScoredRecording
from gridloop.pages import page
from gridloop.pages.figures import COLOURS, GREEN, GREY, INK, RED, Curve, Panel, time_figure
from gridloop.pages.page import Section

_METHOD = (
    "Times are the recording's. The tube holds every point within both tolerances of the recording. "
    "Errors are taken at the recorded samples, and the normalised RMSE is over the range of all that is "
    "compared."
)


def _table(header: list[str], rows: wording.Rows) -> Markup:
    verdicts = {"pass": page.badge(True), "FAIL": page.badge(False)}
    return page.table(header, ([*row[:-1], verdicts.get(row[-1], row[-1])] for row in rows))


def _overlay(parts: Sequence[tuple[str, str, Score]], before: Score | None = None) -> Markup:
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
        Panel(signals, unit, "Model and recording"),
        Panel(residuals, unit, "Residual: model less recording"),
    ]
    return time_figure(panels, channel.signal, " ".join(wording.verdict(score) for _, _, score in parts))


def _recording_blocks(comparison: ScoredRecording) -> list[Markup]:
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
    failed = [score.channel.signal for score in comparison.scores if not score.passed]
    agreement = [
        page.notices(comparison.notices),
        _table(*wording.error_table(comparison)),
        page.paragraphs(f"{wording.offset_sentence(comparison)} {_METHOD}"),
        _table(*wording.step_table(comparison)),
    ]
    sections = [
        Section("Agreement", agreement),
        Section("Signals", [_overlay([("Model", COLOURS[0], score)]) for score in comparison.scores]),
        Section("Recording", _recording_blocks(comparison)),
    ]
    verdict = f"Outside the tube: {', '.join(failed)}" if failed else "The model stays in the tube"
    kind = f"Comparison with {comparison.recording.name}"
    return page.write_page(path, comparison.title, sections, kind=kind, verdict=(not failed, verdict))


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
        overlays = [
            _overlay(
                [("Model, fit window", COLOURS[0], fit), ("Model, validation window", GREEN, validation)],
                before,
            )
            for fit, validation, before in zip(
                one.fit.scores, one.validation.scores, one.before.scores, strict=True
            )
        ]
        sections.append(Section(one.fit.recording.name, [*overlays, *_recording_blocks(one.fit)]))
    validations = [one.validation for one in agreements]
    worst = max(score.figures["nrmse"] for part in validations for score in part.scores)
    passed = all(part.passed for part in validations)
    verdict = f"Validation: {'in' if passed else 'outside'} the tube, normalised RMSE {100 * worst:.3g} %"
    return page.write_page(
        path, validations[0].title, sections, kind="Calibration", verdict=(passed, verdict)
    )
