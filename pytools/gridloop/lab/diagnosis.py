"""What a user must know before trusting a fit."""

from collections.abc import Iterator

import numpy as np

from gridloop.lab.experiment import Array
from gridloop.lab.least_squares import MAX_ITERATIONS, Problem, Solution
from gridloop.lab.uncertainty import Uncertainty


def doubts(problem: Problem, solution: Solution, uncertainty: Uncertainty, step_bias: Array) -> Iterator[str]:
    """A sentence for each reason to distrust a fitted value."""
    parameters = problem.trials.parameters
    free = [one for one, limit in zip(problem.trials.experiments, problem.limits, strict=True) if limit]
    names = [f'"{one.name}"' for one in parameters] + [
        f"the clock offset of {one.recording.name}" for one in free
    ]
    if not solution.converged:
        yield (
            f"The fit did not converge in {MAX_ITERATIONS} steps. Start from the fitted study, or narrow "
            "the bounds."
        )
    if failures := problem.trials.failures:
        yield (
            f"{len(failures)} of {problem.trials.runs} runs failed, which may have held the fit back. "
            f"The first had {failures[0]}"
        )
    for group in uncertainty.entangled:
        yield (
            f"The data cannot separate {' and '.join(names[index] for index in group)}: a change of one is "
            "made up by the rest. Fix one of them, or add a recording that tells them apart."
        )
    for index, (one, value) in enumerate(zip(parameters, solution.values, strict=True)):
        span = one.highest - one.lowest
        if index in uncertainty.without_effect:
            yield (
                f"{names[index]} has no effect on the compared signals in the fit window, so its value "
                "means nothing."
            )
        elif min(value - one.lowest, one.highest - value) < 1e-4 * min(span, max(abs(value), 0.01 * span)):
            yield (
                f"{names[index]} ended on its bound, {value:.4g}: the best value may lie beyond, and its "
                "interval does not hold."
            )
        elif span / 2 < uncertainty.half_widths[index] < np.inf:
            yield (
                f"The data says little about {names[index]}: its confidence interval is wider than its "
                "bounds."
            )
        elif abs(step_bias[index]) > max(uncertainty.half_widths[index], 0.01 * abs(value)):
            yield (
                f"{names[index]} depends on the communication step: a much shorter one would move it by "
                f"about {step_bias[index]:+.2g}. Shorten simulation.step."
            )
