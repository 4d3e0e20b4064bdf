"""Fitting a study's parameters to recordings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from gridloop.documents.frames import is_pandas
from gridloop.errors import InputError, did_you_mean
from gridloop.lab.alignment import find_offset, offset_limits
from gridloop.lab.comparison import Comparison, announced, covered, json_text, judge
from gridloop.lab.diagnosis import doubts
from gridloop.lab.experiment import Array, Experiment, Window, set_up, variable_of, window_of
from gridloop.lab.fitted_study import with_fitted
from gridloop.lab.least_squares import Parameter, Problem, Solution, Trials
from gridloop.lab.report import calibration_chart, calibration_summary, write_calibration_report
from gridloop.lab.scores import Agreement
from gridloop.lab.settings import Settings, checked, laid_over
from gridloop.lab.uncertainty import assess
from gridloop.output import RECORDS, REPORT, ResultFolder, fills
from gridloop.pages.summary import Summarised, Summary
from gridloop.progress import shows_progress
from gridloop.study import Study
from gridloop.study.definition.case import Case, element
from gridloop.study.saving import StudyFiles, whole_document

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure

STUDY_FILE = "calibrated.toml"

_FITTED_SHARE = 0.7

Recording: TypeAlias = "str | PathLike[str] | pd.DataFrame | pd.Series[Any]"


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Summarised):
    """Fitted values and how far to trust them, as `calibrate` finds them.

    Attributes
    ----------
    study : Study
        The study with the fitted values, and with the recording, map and options of the fit.
    values : dict
        The fitted values by name.
    parameters : pandas.DataFrame
        A row for each: ``value``, its 95 % confidence interval from ``low`` to ``high``, ``start``, the
        bounds ``min`` and ``max``, and ``unit``.
    correlation : pandas.DataFrame
        Of the parameters' estimates.
    metrics : pandas.DataFrame
        `Comparison.metrics` for each recording, window and signal.
    agreements : tuple
        For each recording, a `Comparison` in the `fit` and `validation` windows, and in the latter `before`
        fitting.
    runs : int
        How many simulations the fit took.
    notices : tuple of str
        Reasons for doubt.

    Examples
    --------
    >>> calibration = gridloop.calibrate("hydro/turbine", parameters={"turbine.At": (0.8, 1.5)})
    >>> calibration.parameters[["low", "value", "high"]].round(2)
                 low  value  high
    parameter
    turbine.At  1.05   1.05  1.05
    >>> gridloop.compare(calibration.study).passed
    True
    """

    study: Study
    parameters: pd.DataFrame
    correlation: pd.DataFrame
    agreements: tuple[Agreement[Comparison], ...]
    runs: int
    notices: tuple[str, ...]

    @property
    def values(self) -> dict[str, float]:
        """The fitted values by name."""
        return {str(name): float(value) for name, value in self.parameters["value"].items()}

    @property
    def metrics(self) -> pd.DataFrame:
        """`Comparison.metrics` for each `recording`, `window` (fit or validation) and `signal`."""
        frames = {
            (str(part.recording), window): part.metrics
            for one in self.agreements
            for window, part in (("fit", one.fit), ("validation", one.validation))
        }
        return pd.concat(frames, names=["recording", "window"])

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write ``calibrated.toml``, ``calibration.json`` and ``report.html``, all or none.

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
        recordings = ", ".join(one.fit.recording.name for one in self.agreements)
        study, results = self.study, ResultFolder(Path(folder), "calibration")
        files: dict[str, Callable[[Path], object] | str] = {}
        spared = []
        try:
            document = whole_document(study.base, study.cases, study.overrides)
            note = f"Fitted to {recordings}: {', '.join(self.values)}."
            document.put("assumptions", [*study.definition.assumptions, note], document.place)
            saved = StudyFiles.of(document, Path(folder, STUDY_FILE))
        except InputError as error:
            announced([f"{error} So there is no {STUDY_FILE}; the values are in {RECORDS['calibration']}."])
        else:
            files = {name: partial(Path.write_bytes, data=one.content) for name, one in saved.frames.items()}
            files[STUDY_FILE] = saved.text
            spared = [name for name in results.earlier() if Path(folder, name).resolve() in saved.paths]
        summary = {
            "parameters": self.parameters.to_dict("index"),
            "correlation": self.correlation.to_dict("index"),
            "recordings": [
                {"fit": one.fit.summary(), "validation": one.validation.summary()} for one in self.agreements
            ],
            "runs": self.runs,
            "notices": self.notices,
        }
        report = partial(
            write_calibration_report,
            self.parameters,
            self.correlation,
            self.agreements,
            self.runs,
            self.notices,
        )
        results.write({REPORT: report, **files, RECORDS["calibration"]: json_text(summary)}, spared)
        return Path(folder, REPORT)

    def plot(self, *signals: str) -> "Figure":
        """Draw each recording with the model before and after fitting, above the residual.

        Parameters
        ----------
        *signals : str
            Those to draw; by default all that were compared.

        Returns
        -------
        plotly.graph_objects.Figure
            Whose ``save`` writes PNG, SVG or PDF.
        """
        return calibration_chart(self.agreements, signals).plot()

    def _summary(self) -> Summary:
        return calibration_summary(self.study.name, self.parameters, self.agreements, self.notices)


def _parameter(case: Case, name: str, bounds: Sequence[float], place: str) -> Parameter:
    """The parameter, starting from the study's value or, if that is not between the bounds, midway."""
    component, dot, inner = name.partition(".")
    constants, unit = case.definition.constants, ""
    if dot:
        variable = variable_of(case, name, place)
        if variable.causality != "parameter" or not variable.type.startswith("Float") or variable.dimensions:
            raise InputError(
                f'{place}: "{name}" is not a real parameter that can be set, so it cannot be fitted.'
            )
        if (variable.minimum is not None and bounds[0] < variable.minimum) or (
            variable.maximum is not None and bounds[1] > variable.maximum
        ):
            allowed = {"at least": variable.minimum, "at most": variable.maximum}
            words = " and ".join(f"{word} {limit:g}" for word, limit in allowed.items() if limit is not None)
            raise InputError(f'{place}: the model needs "{name}" to be {words}. Narrow its bounds.')
        given = element(case.definition.components[component].parameters, inner)
        start, unit = variable.start if given is None else given, variable.unit
    elif isinstance(start := constants.get(name), bool) or not isinstance(start, int | float):
        hint = did_you_mean(name, constants) or ' A parameter is named "component.parameter".'
        raise InputError(f'{place}: the study has no constant "{name}" that is a number.{hint}')
    if not isinstance(start, int | float) or not bounds[0] <= start <= bounds[1]:
        start = (bounds[0] + bounds[1]) / 2
    return Parameter(name, float(start), bounds[0], bounds[1], unit)


def _windows(experiment: Experiment, settings: Settings, place: str) -> tuple[Window, Window]:
    """The windows to fit and to validate on, which share no sample. One that is not given is the rest."""
    begin = min(float(channel.time[0]) for channel in experiment.outputs)
    end = max(float(channel.time[-1]) for channel in experiment.outputs)
    if not experiment.inputs:
        end = min(end, experiment.plan.settings.stop + max(settings.compare.offset or 0.0, begin))

    def rest(window: Sequence[float]) -> Window:
        return (begin, window[0]) if window[0] - begin > end - window[1] else (window[1], end)

    given = settings.calibrate
    if given.fit_window:
        fit = window_of(given.fit_window)
    else:
        fit = rest(given.validation_window or (begin + _FITTED_SHARE * (end - begin), end))
    validation = window_of(given.validation_window) if given.validation_window else rest(fit)
    if min(fit[1], end) <= max(fit[0], begin) or min(validation[1], end) <= max(validation[0], begin):
        raise InputError(
            f"{place}: {experiment.recording.name} is compared from {begin:g} to {end:g} s. Leave part of "
            "that to fit on and part to validate on."
        )
    if max(fit[0], validation[0]) < min(fit[1], validation[1]):
        raise InputError(
            f"{place}: the fit and validation windows overlap, so the score would prove nothing."
        )
    margin = 1e-8
    return (
        fit[0] + margin * (fit[0] == validation[1]),
        fit[1] - margin * (fit[1] == validation[0]),
    ), validation


def _problem(trials: Trials, values: Array, windows: Sequence[Window], settings: Settings) -> Problem:
    """The fit from these values on, with each clock offset as they show it in the fit window."""
    table, channels, offsets, limits = settings.compare, [], [], []
    for experiment, response, window in zip(
        trials.experiments, trials.responses(values), windows, strict=True
    ):
        limit = offset_limits(experiment, response, table.max_offset)
        fitted = [part for channel in experiment.outputs if len((part := channel.during(window)).time) > 1]
        found = find_offset(fitted, response, limit) if table.offset is None else None
        offsets.append(found or table.offset or 0.0)
        limits.append(None if found is None else limit)
        channels.append(covered(experiment, response, offsets[-1], window))
    if (samples := sum(len(channel.time) for some in channels for channel in some)) <= len(values) + len(
        limits
    ):
        raise InputError(
            f"{trials.experiments[0].recording}: {samples} samples in the fit window are too few to fit."
        )
    return Problem(trials, channels, offsets, limits)


def _fit(trials: Trials, windows: Sequence[Window], settings: Settings) -> tuple[Problem, Solution]:
    problem = _problem(trials, start := np.array([one.start for one in trials.parameters]), windows, settings)
    solution = problem.solve(start)
    # The fitted model shows the offsets, and so the samples that the run covers, better than the first.
    again = _problem(trials, solution.values, windows, settings)
    moves = zip(again.offsets, problem.offsets, again.channels, strict=True)
    if again.limits != problem.limits or any(abs(new - old) > some[0].step for new, old, some in moves):
        return again, again.solve(solution.values)
    return problem, solution


def _table(parameters: Sequence[Parameter], values: Array, half_widths: Array) -> pd.DataFrame:
    rows = {
        one.name: {"value": value, "low": value - half, "high": value + half, "start": one.start}
        | {"min": one.lowest, "max": one.highest, "unit": one.unit}
        for one, value, half in zip(parameters, values, half_widths, strict=False)
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


@shows_progress("Calibrating")
@fills("calibration", STUDY_FILE)
def calibrate(
    study: str | PathLike[str] | Study,
    recordings: "Recording | Sequence[Recording] | None" = None,
    *,
    parameters: Mapping[str, Sequence[float]] | None = None,
    variant: str | None = None,
    out: str | PathLike[str] | None = None,
    **options: Any,
) -> Calibration:
    """Fit parameters to recordings, and score the fit on a window that was left out.

    Parameters
    ----------
    study : str, path or Study
        A study file, its folder, a bundled name, or a loaded study.
    recordings : str, path, DataFrame or a sequence of them, optional
        A file, a folder or a table for each experiment. By default those that the study names.
    parameters : mapping, optional
        (lowest, highest) for each ``component.parameter`` or constant to fit. By default the study's
        ``[calibrate.parameters]``.
    variant : str, optional
        By default the study's first.
    out : str or path, optional
        A folder for the fitted study ``calibrated.toml``, ``calibration.json`` and ``report.html``.
    **options
        Keys of ``[compare]`` and ``[calibrate]``, which take the place of the study's.

    Returns
    -------
    Calibration
        The fitted study, with confidence intervals and scores.

    Raises
    ------
    InputError
        For a parameter that cannot be fitted, windows that overlap, or a recording that cannot be read.

    Examples
    --------
    The bundled recording was made with a turbine gain of 1.05:

    >>> guess = gridloop.Study.load("hydro/turbine").with_values({"turbine.At": 1.3})
    >>> fitted = gridloop.calibrate(guess, parameters={"turbine.At": (0.8, 1.5)})
    >>> round(fitted.values["turbine.At"], 2)
    1.05
    """
    loaded = Study.load(study)
    given = recordings if is_pandas(recordings) else recordings or None
    tables = laid_over(loaded, {"recordings": given, "parameters": parameters or None, **options})
    settings, case = checked(tables, loaded), loaded.case(variant)
    table, bounds = settings.compare, settings.calibrate.parameters
    paths = list(dict.fromkeys(settings.calibrate.recordings or filter(None, [table.recording])))
    if not paths:
        raise InputError(
            f"{case.place()}: name a recording after the study, or as `recordings` in [calibrate]."
        )
    if not bounds:
        raise InputError(
            f"{case.place()}: say what to fit, with --fit component.parameter=LOW:HIGH or "
            "[calibrate.parameters]."
        )
    unknowns = [
        _parameter(case, name, bounds[name], tables.place_of("calibrate", "parameters", name))
        for name in bounds
    ]
    started = loaded.with_values({one.name: one.start for one in unknowns}, "--fit")
    experiments = [set_up(started, variant, path, table, tables["compare"]["map"].places) for path in paths]
    notices = announced(notice for one in experiments for notice in one.notices)
    window_place = tables.place_of(
        "calibrate", "fit_window" if settings.calibrate.fit_window else "validation_window"
    )
    windows = [_windows(one, settings, window_place) for one in experiments]
    trials = Trials(unknowns, experiments)
    with trials.runner:
        first = trials.responses(np.array([one.start for one in unknowns]))
        problem, solution = _fit(trials, [fit for fit, _ in windows], settings)
        last, step_bias = trials.responses(solution.values), problem.step_bias(solution)
    agreements, title = [], loaded.definition.title or loaded.name
    for k, (one, (fit, validation)) in enumerate(zip(experiments, windows, strict=True)):
        offset = round(solution.offsets[k], 9) if problem.limits[k] else table.offset
        parts = ((last[k], fit), (last[k], validation), (first[k], validation))
        agreements.append(
            Agreement(*(judge(title, one, run, offset, table, window) for run, window in parts))
        )
    spans = [one.highest - one.lowest for one in unknowns] + [
        high - low for low, high in filter(None, problem.limits)
    ]
    channels = [channel for some in problem.channels for channel in some]
    uncertainty = assess(solution.jacobian, solution.residuals, channels, np.array(spans))
    notices += announced(
        [
            *(n for response in last for n in response.notices),
            *(n for one in agreements for n in one.fit.notices),
            *doubts(problem, solution, uncertainty, step_bias),
        ]
    )
    tables["compare"].put("recording", paths[0], tables.place_of("calibrate", "recordings"))
    fitted = {name: float(f"{value:.8g}") for name, value in zip(bounds, solution.values, strict=True)}
    calibration = Calibration(
        study=with_fitted(loaded, variant, fitted, tables),
        parameters=_table(unknowns, solution.values, uncertainty.half_widths),
        correlation=pd.DataFrame(
            uncertainty.correlation[: len(bounds), : len(bounds)], list(bounds), list(bounds)
        ),
        agreements=tuple(agreements),
        runs=trials.runs,
        notices=notices,
    )
    if out is not None:
        calibration.save(out)
    return calibration
