"""Time in whole ticks, so that components of different rates meet exactly and nothing drifts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from gridloop.cosim.system import Component, Settings, fault

MAX_STEPS = 10**10
_SUBDIVISIONS = 1 << 20  # of a step, under error control


@dataclass(frozen=True)
class Clock:
    """A tick lasts `numerator / denominator` seconds; all the other fields count ticks."""

    numerator: float
    denominator: float
    step: int
    periods: tuple[int, ...]
    row_period: int
    last_tick: int
    whole_last_step: bool

    @property
    def rows(self) -> int:
        """The rows of a whole run."""
        return -(-self.last_tick // self.row_period) + 1

    def ticks(self, seconds: float) -> float:
        """A duration in ticks: a whole number if only rounding keeps it from being one."""
        return _snapped(seconds * self.denominator / self.numerator, min(self.step, *self.periods))


def _snapped(ticks: float, step: int) -> float:
    close = math.isfinite(ticks) and abs(ticks - round(ticks)) <= 1e-7 * step + 1e-14 * abs(ticks)
    return float(round(ticks)) if close else ticks


def make_clock(components: Sequence[Component], settings: Settings) -> Clock:
    """The clock for these components, in this order."""
    _check(settings)
    duration = settings.stop - settings.start
    ratios = []
    for component in components:
        step = settings.step if component.step is None else component.step
        if not 1e-6 <= step / settings.step <= 1e12:
            raise fault(
                component.place,
                f'the step of component "{component.name}" must be positive and at least a millionth of '
                f"the simulation's step, not {step:g} s.",
            )
        ratios.append(Fraction(step / settings.step).limit_denominator(10**6))
    steps = duration / settings.step / min(Fraction(1), *ratios)
    if steps > MAX_STEPS:
        raise fault(
            settings.place,
            f"the run has {steps:.3g} steps; the limit is {MAX_STEPS:.0e}.",
        )
    per_step = math.lcm(*(ratio.denominator for ratio in ratios)) * (
        _SUBDIVISIONS if settings.tolerance else 1
    )
    if per_step * max(duration / settings.step, float(max(ratios))) > 1 << 60:
        raise fault(settings.place, "the components' steps have no usable common divisor. Round them.")
    periods = tuple(int(ratio * per_step) for ratio in ratios)
    exact = Fraction(settings.step).limit_denominator(10**9)
    numerator, denominator = exact.as_integer_ratio() if float(exact) == settings.step else (settings.step, 1)
    finest = min(per_step, *periods)
    last = _snapped(duration / settings.step * per_step, finest)
    rows = per_step if settings.record_step is None else settings.record_step / settings.step * per_step
    row_period = _snapped(min(rows, float(per_step << 36)), finest)
    if row_period < 1 or (row_period % per_step and row_period % finest):
        raise fault(
            settings.place,
            f"record_step must be a whole multiple of step, {settings.step:g} s.",
        )
    whole = bool(last % 1 == 0)  # NumPy's own Boolean would not pass into C
    return Clock(
        numerator, denominator * per_step, per_step, periods, int(row_period), math.ceil(last), whole
    )


def _check(settings: Settings) -> None:
    for name in ("step", "record_step", "tolerance", "loop_tolerance", "timeout"):
        value = getattr(settings, name)
        if value is not None and not 0 < value < math.inf:
            raise fault(settings.place, f"{name} must be a positive number, not {value:g}.")
    if not -math.inf < settings.start <= settings.stop < math.inf:
        raise fault(
            settings.place,
            f"stop ({settings.stop:g} s) must be finite and not before start ({settings.start:g} s).",
        )
    if settings.master not in ("gauss-seidel", "jacobi"):
        raise fault(settings.place, f'master is "gauss-seidel" or "jacobi", not "{settings.master}".')
