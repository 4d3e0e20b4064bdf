"""The margins of set point modulation at one point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloop.documents.wording import counted
from gridloop.errors import InputError
from gridloop.linear.modulation.charts import delay_chart, region_chart
from gridloop.linear.modulation.loop import REACHES, Group, Loop
from gridloop.pages.stacking import chosen, stacked
from gridloop.pages.summary import Summarised, Summary

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure

_POINTS = 41


@dataclass(frozen=True, eq=False, repr=False)
class ModulationMargins(Summarised):
    """What `gridloop.modulation_margins` gives. Each figure is worked out when it is first read."""

    _group: Group
    _unit_warnings: Sequence[str]
    m: float
    T_pred: float
    delay: float

    @cached_property
    def stable(self) -> bool:
        """Whether every small deviation dies out."""
        return self._loop.is_stable(self.m)

    @property
    def m_max(self) -> float:
        """Every m from `m_min` to this is stable. Infinite if that holds up to 100; NaN if no m is stable."""
        return self._range[1]

    @property
    def m_min(self) -> float:
        """0, unless a unit is unstable by itself."""
        return self._range[0]

    @property
    def delay_margin(self) -> float:
        """The further delay that the links may have, in seconds and whole samples; 0 if it is unstable."""
        margin, period = self._crossing[0], self._group.period
        if not period or not self.stable or math.isinf(margin):
            return margin
        return max(0.0, self._loop.delay + period * math.floor(margin / period) - self.delay)

    @property
    def warnings(self) -> list[str]:
        """Where the figures are not to be trusted."""
        group, warnings = self._group, list(self._unit_warnings)
        if group.nyquist < math.inf and not group.is_synchronous:
            reach = 1 / max(float(group.gain_bound(np.array([group.nyquist]))[0]), 1e-300)
            if reach < max(self.m, min(self.m_max, REACHES[-1])):
                warnings.append(
                    f"A unit is sampled every {math.pi / group.nyquist:g} s, so for an m above {reach:.3g} "
                    "stability may turn on the modulators' sampling. Give their period as T."
                )
        return warnings

    def at(
        self, *, m: float | None = None, T_pred: float | None = None, delay: float | None = None
    ) -> "ModulationMargins":
        """The same units and graph at another point. Nothing is linearised again."""
        given = {"m": m, "T_pred": T_pred, "delay": delay}
        changes: dict[str, Any] = {key: checked(key, v) for key, v in given.items() if v is not None}
        return replace(self, **changes)

    def plot(self, *kinds: str) -> "Figure":
        """Draw the stable "region" of m against `T_pred`, the longest "delay" against m, or both."""
        charts = []
        for kind in chosen(kinds, ("region", "delay"), "figure"):
            if kind == "region":
                span = 3 * self.T_pred or 1 / max(abs(u.poles()).max(initial=1.0) for u in self._group.units)
                horizons = np.linspace(0, span, _POINTS)
                ranges = np.array([self.at(T_pred=horizon)._range for horizon in horizons])
                charts.append(region_chart(horizons, ranges, self.T_pred, self.m))
            else:
                limit = self.at(delay=0).m_max
                widest = 1.1 * limit if limit < 5 * max(self.m, 1) else 2 * self.m
                gains = np.linspace(0, max(widest, 1.1 * self.m) or 1.0, _POINTS)
                delays = np.array([self.at(m=m, delay=0).delay_margin for m in gains])
                charts.append(delay_chart(gains, delays, self.m, self.delay))
        return stacked(charts).plot()

    @property
    def _loop(self) -> Loop:
        if not (period := self._group.period):
            return Loop(self._group, self.T_pred, self.delay)
        samples = math.floor(self.T_pred / period + 0.5), math.ceil(self.delay / period - 1e-6)
        return Loop(self._group, samples[0] * period, samples[1] * period)

    @cached_property
    def _range(self) -> tuple[float, float]:
        return self._loop.stable_range()

    @cached_property
    def _crossing(self) -> tuple[float, float]:
        return self._loop.delay_margin(self.m) if self.stable else (0.0, math.nan)

    def _summary(self) -> Summary:
        largest = "none" if math.isnan(self.m_max) else f"over {REACHES[-1]:g}"
        rows: list[tuple[str, str | float]] = [
            ("m", self.m),
            ("T_pred (s)", self.T_pred),
            ("Link delay (s)", self.delay),
            *[("Smallest stable m", self.m_min)] * (self.m_min > 0),
            ("Largest stable m", self.m_max if math.isfinite(self.m_max) else largest),
            ("Delay margin (s)", self.delay_margin if self.delay_margin < math.inf else "unlimited"),
        ]
        notes = self.warnings
        if math.isfinite(omega := self._crossing[1]):
            notes.append(f"Beyond the delay margin it swings at {omega / (2 * math.pi):.3g} Hz.")
        if self.stable and self.m > self.m_max:
            notes.append("This m lies in a further stable range: a smaller one, or a limit, can upset it.")
        if period := self._group.period:
            notes.append(f"The modulators are sampled every {period:g} s.")
        else:
            notes.append(
                "The modulators are taken as continuous. Sampled ones bear less: give their period T."
            )
        return Summary(
            f"Set point modulation of {counted(len(self._group.units), 'unit')}",
            (self.stable, "Stable" if self.stable else "Unstable"),
            ("Figure", "Value"),
            rows,
            notes,
        )


def checked(name: str, value: Any) -> float:
    """A setting of the modulators."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be one finite number of at least 0, not {value!r}.")
    return float(value)
