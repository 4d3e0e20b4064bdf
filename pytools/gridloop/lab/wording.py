"""The sentences and tables that the terminal and the report share."""

import math
from collections.abc import Sequence

import pandas as pd

from gridloop.documents.wording import number, quantity
from gridloop.lab.scores import Agreement, Score, ScoredRecording

Rows = list[list[str]]


def _amount(value: float, score: Score) -> str:
    return quantity(float(f"{value:.3g}"), "" if score.channel.unit == "1" else score.channel.unit)


def _percent(share: float) -> str:
    return quantity(float(f"{100 * share:.3g}"), "%")


def period(score: Score) -> str:
    return f"{number(score.channel.time[0])} to {number(score.channel.time[-1])} s"


def offset_sentence(comparison: ScoredRecording) -> str:
    """What was done about the clocks."""
    offset, origin = comparison.offset, comparison.offset_origin
    if not offset:
        return f"Clock offset: 0 s ({origin})."
    later = "later" if offset > 0 else "earlier"
    return (
        f"Clock offset: {offset:+.5g} s ({origin}). Events come that much {later} in the recording than in "
        "the model."
    )


def verdict(score: Score) -> str:
    """Whether, and where, the model leaves the tube."""
    size = f"±{_amount(score.tolerance, score)} and ±{score.time_tolerance:.3g} s"
    if score.passed:
        return f"{score.channel.signal} stays within {size} of the recording from {period(score)}."
    return (
        f"{score.channel.signal} leaves the tube of {size} at {len(score.outside):,} of "
        f"{len(score.channel.time):,} samples, first at {number(score.outside[0])} s."
    )


def mapping_table(comparison: ScoredRecording) -> tuple[list[str], Rows]:
    """Which column is which signal, and what was done to its numbers."""
    roles = [(one, "drives") for one in comparison.inputs] + [
        (one.channel, "is compared with") for one in comparison.scores
    ]
    rows = [[channel.column, role, channel.signal, "; ".join(channel.treatment)] for channel, role in roles]
    return ["Column", "Role", "Signal", "Treatment" if any(row[3] for row in rows) else ""], rows


def error_table(comparison: ScoredRecording) -> tuple[list[str], Rows]:
    rows = [
        [
            score.channel.signal,
            _amount(score.figures["rmse"], score),
            _percent(score.figures["nrmse"]),
            f"{_amount(score.figures['max_error'], score)} at {number(score.figures['max_error_time'])} s",
            "pass" if score.passed else "FAIL",
        ]
        for score in comparison.scores
    ]
    return ["Signal", "RMSE", "Normalised RMSE", "Largest error", "Tube"], rows


def _step_cells(overshoot: float, settling_time: float) -> list[str]:
    if math.isnan(overshoot):
        return ["no step", "no step"]
    return [
        f"{overshoot:.1f} %",
        "does not settle" if math.isnan(settling_time) else f"{settling_time:.4g} s",
    ]


def step_table(comparison: ScoredRecording) -> tuple[list[str], Rows]:
    """Overshoot and settling time of both sides."""
    rows = [
        [
            one.channel.signal,
            side,
            *_step_cells(one.figures[f"overshoot_{side}"], one.figures[f"settling_time_{side}"]),
        ]
        for one in comparison.scores
        for side in ("recording", "model")
    ]
    return ["Signal", "Side", "Overshoot", "Settling time"], rows


def parameter_table(parameters: pd.DataFrame) -> tuple[list[str], Rows]:
    rows = [
        [
            str(name),
            quantity(row["value"], "" if row["unit"] == "1" else row["unit"]),
            f"{number(row['low'])} to {number(row['high'])}"
            if math.isfinite(row["low"])
            else "not determined",
            number(row["start"]),
            f"{number(row['min'])} to {number(row['max'])}",
        ]
        for name, row in parameters.iterrows()
    ]
    return ["Parameter", "Fitted", "95 % confidence", "Start", "Bounds"], rows


def window_table(agreements: Sequence[Agreement[ScoredRecording]]) -> tuple[list[str], Rows]:
    """The errors in each window of each recording."""
    rows = []
    for one in agreements:
        for window, part in (
            ("fit", one.fit),
            ("validation", one.validation),
            ("validation, before", one.before),
        ):
            header, errors = error_table(part)
            rows += [
                [part.recording.name, window, period(score), *row]
                for score, row in zip(part.scores, errors, strict=True)
            ]
    return ["Recording", "Window", "Period", *header], rows
