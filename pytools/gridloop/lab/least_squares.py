"""Bounded least squares over runs, for the parameters and each recording's clock offset."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import optimize

from gridloop.errors import GridloopError, SimulationError
from gridloop.lab.experiment import Array, Channel, Experiment, Response, Window
from gridloop.study.runner import Runner

MAX_ITERATIONS = 100

# Well above the solvers' tolerance, so that their error does not pass for a slope.
_RELATIVE_STEP = 1e-3

_log = logging.getLogger("gridloop")


@dataclass(frozen=True)
class Parameter:
    """A value to fit, as `component.parameter` or a constant's name."""

    name: str
    start: float
    lowest: float
    highest: float
    unit: str = ""


@dataclass(eq=False)
class Trials:
    """Runs of every experiment for given parameter values. The latest are kept: offsets need no new run."""

    parameters: Sequence[Parameter]
    experiments: Sequence[Experiment]
    runs: int = 0
    failures: list[str] = field(default_factory=list)
    _latest: tuple[list[float], list[Response]] = field(default_factory=lambda: ([], []))

    @cached_property
    def runner(self) -> Runner:
        """One for all experiments, which differ only in their inputs and their length."""
        return Runner(self.experiments[0].plan)

    def run(self, values: Array, step: float | None = None) -> list[Response]:
        changes = {p.name: value for p, value in zip(self.parameters, values.tolist(), strict=True)}
        changes |= {"simulation.step": step} if step else {}
        self.runs += len(self.experiments)
        return [
            one.response(self.runner.follow(one.plan.with_values(changes, "--fit")))
            for one in self.experiments
        ]

    def responses(self, values: Array) -> list[Response]:
        if values.tolist() != self._latest[0]:
            self._latest = values.tolist(), self.run(values)
        return self._latest[1]


@dataclass(frozen=True, eq=False)
class Solution:
    """`jacobian` has a column for each parameter, then one for each offset that was free."""

    values: Array
    offsets: list[float]
    residuals: Array
    jacobian: Array
    converged: bool


@dataclass(frozen=True, eq=False)
class Problem:
    """For each experiment: the samples to fit, its offset, and that offset's limits if it is free."""

    trials: Trials
    channels: Sequence[Sequence[Channel]]
    offsets: Sequence[float]
    limits: Sequence[Window | None]

    def _split(self, unknowns: Array) -> tuple[Array, list[float]]:
        values, free = np.split(unknowns, [len(self.trials.parameters)])
        found = iter(free.tolist())
        return values, [
            next(found) if limit else fixed for fixed, limit in zip(self.offsets, self.limits, strict=True)
        ]

    def residuals(self, unknowns: Array) -> Array:
        """Each signal's error over its range, so that signals of any unit count alike; NaN if a run fails."""
        values, offsets = self._split(unknowns)
        try:
            return self._errors(self.trials.responses(values), offsets)
        except SimulationError as error:
            pairs = zip(self.trials.parameters, values, strict=True)
            self.trials.failures.append(
                f"{', '.join(f'{p.name} = {value:.6g}' for p, value in pairs)}: {error}"
            )
            return np.full(sum(len(channel.time) for some in self.channels for channel in some), np.nan)

    def _errors(self, responses: Sequence[Response], offsets: Sequence[float]) -> Array:
        return np.concatenate(
            [
                (response.at(channel, channel.time, offset) - channel.values) / channel.scale
                for some, response, offset in zip(self.channels, responses, offsets, strict=True)
                for channel in some
            ]
        )

    def _jacobian(self, unknowns: Array, lowest: Array, highest: Array) -> Array:
        """Central differences; one-sided at a bound, or where a run fails."""
        steps = _RELATIVE_STEP * np.clip(np.abs(unknowns), 1e-3 * (highest - lowest), 10 * (highest - lowest))
        free = [some[0].step / 2 for some, limit in zip(self.channels, self.limits, strict=True) if limit]
        steps[len(steps) - len(free) :] = free
        centre, columns = self.residuals(unknowns), []
        for index in reversed(range(len(unknowns))):  # the offsets first, while the centre's runs are kept
            ends = []
            for sign in (-1, 1):
                moved = unknowns.copy()
                moved[index] = np.clip(moved[index] + sign * steps[index], lowest[index], highest[index])
                residuals = self.residuals(moved)
                ends.append(
                    (moved[index], residuals) if np.isfinite(residuals).all() else (unknowns[index], centre)
                )
            columns.append((ends[1][1] - ends[0][1]) / ((ends[1][0] - ends[0][0]) or 1.0))
        _log.info(
            "Fitting: RMSE is %.3g %% of the range after %d runs",
            100 * np.sqrt(np.mean(centre**2)),
            self.trials.runs,
        )
        return np.column_stack(columns[::-1])

    def step_bias(self, solution: Solution) -> Array:
        """How far each unknown would move with an infinitely short communication step, from a run at half."""
        try:
            finer = self.trials.run(solution.values, self.trials.experiments[0].plan.settings.step / 2)
        except GridloopError:  # an FMU may take one step size only
            return np.zeros(solution.jacobian.shape[1])
        change = self._errors(finer, solution.offsets) - solution.residuals
        return np.asarray(-2 * np.linalg.lstsq(solution.jacobian, change)[0])

    def solve(self, start: Array) -> Solution:
        """From these parameter values to the nearest least sum of squares."""
        free = [(offset, *limit) for offset, limit in zip(self.offsets, self.limits, strict=True) if limit]
        rows = [(value, p.lowest, p.highest) for value, p in zip(start, self.trials.parameters, strict=True)]
        first, lowest, highest = np.array(rows + free).T
        span = highest - lowest

        # The solver sees each unknown between 1 and 2: its first step is as long as the unknowns are large.
        def unscaled(scaled: Array) -> Array:
            return np.asarray(np.clip(lowest + (scaled - 1) * span, lowest, highest))

        def residuals(scaled: Array) -> Array:
            return self.residuals(unscaled(scaled))

        def jacobian(scaled: Array) -> Array:
            return np.asarray(self._jacobian(unscaled(scaled), lowest, highest) * span)

        result = optimize.least_squares(
            residuals,
            np.clip(1 + (first - lowest) / span, 1, 2),
            jacobian,
            bounds=(1, 2),
            ftol=1e-6,
            xtol=1e-8,
            gtol=1e-12,
            max_nfev=MAX_ITERATIONS,
        )
        values, offsets = self._split(unscaled(result.x))
        return Solution(values, offsets, result.fun, np.asarray(result.jac) / span, result.status > 0)
