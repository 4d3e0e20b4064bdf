"""Time in whole ticks, so that components of different rates meet exactly and nothing drifts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.planning.events import check_clocks, varies_step
from gridloop.cosim.system import Settings, fault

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


def make_clock(components: Sequence[DescribedComponent], settings: Settings) -> Clock:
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
        check_clocks(component)
        if not varies_step(component.description) and (misfit := _misfit(component, step)):
            raise fault(component.place, misfit)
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


def step_notices(components: Sequence[DescribedComponent], settings: Settings, clock: Clock) -> Iterator[str]:
    """Where a component's values are not those of the time that their row is stamped with."""
    for component, period in zip(components, clock.periods, strict=True):
        step, internal = component.step or settings.step, component.description.internal_step
        steps = (clock.last_tick - (not clock.whole_last_step)) // period
        left = settings.stop - settings.start - steps * step
        partial = clock.last_tick % period or not clock.whole_last_step
        if misfit := _misfit(component, step):
            yield misfit
        elif internal and _is_stepped(component) and settings.tolerance and component.step is None:
            yield (
                f'component "{component.name}" has a fixedInternalStepSize of {internal:g} s, which the '
                "steps of error control may split. Give it a step of its own."
            )
        elif partial and (not varies_step(component.description) or _misfit(component, left)):
            yield (
                f'component "{component.name}" cannot take the last, shorter step of {left:.9g} s, so the '
                f"row at t = {settings.stop:.9g} s may hold its values of t = {settings.stop - left:.9g} s. "
                "Choose a stop time that is a whole number of its steps."
            )


def _is_stepped(component: DescribedComponent) -> bool:
    return component.description.interfaces[0] == "CoSimulation"


def _misfit(component: DescribedComponent, step: float) -> str:
    """What is wrong with a step that is no whole number of the FMU's internal ones."""
    internal = component.description.internal_step
    if not internal or not _is_stepped(component) or not 0 < (ratio := step / internal) < math.inf:
        return ""
    if abs(ratio - round(ratio)) <= 1e-6 * ratio:
        return ""
    return (
        f'component "{component.name}" has a fixedInternalStepSize of {internal:g} s, and its step of '
        f"{step:g} s is no multiple of that, so its time can differ from the study's. Give it "
        f"step = {max(round(ratio), 1) * internal:.12g}."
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
