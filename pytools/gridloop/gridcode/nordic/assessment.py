"""The verdict on a plant: every requirement, and the capacity that would qualify."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gridloop.documents.wording import quantity
from gridloop.gridcode.nordic import frequency_domain, time_domain
from gridloop.gridcode.nordic.logs import Log
from gridloop.gridcode.nordic.rules import Rules, Service
from gridloop.gridcode.nordic.segments import FoundTests
from gridloop.gridcode.requirement import Requirement

DISCLAIMER = "This is a pre-check, not a transmission system operator's approval."
LOGS = "logs"


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """A plant's tests for one service, judged for a `capacity` in the `unit` of its power.

    `requirements` and `sines` are tables, and `response` is F as python-control's frequency response data.
    """

    plant: str
    simulated: bool
    rules: Rules
    service: Service
    capacity: float
    logs: Sequence[Log]
    tests: FoundTests
    notices: tuple[str, ...]

    @property
    def unit(self) -> str:
        """The unit of the power and the capacity."""
        return self.logs[0].unit

    @cached_property
    def sine_response(self) -> frequency_domain.SineResponse:
        """The sine tests as arrays; `sines` has them as a table."""
        return frequency_domain.sine_response(self.tests.sines, self.service, self.capacity)

    @cached_property
    def checks(self) -> tuple[Requirement, ...]:
        """The requirements that apply to the service, by number."""
        service, limits, response = self.service, self.rules.limits, self.sine_response
        sequence = (self.tests.sequence, service, self.capacity, limits)
        dynamic = (
            [*time_domain.activation(*sequence), time_domain.deactivation(*sequence)]
            if service.direction
            else []
        )
        return (
            *time_domain.steady_responses(*sequence),
            *dynamic,
            frequency_domain.stability(response, service, limits),
            frequency_domain.performance(response, service, limits),
            frequency_domain.linearity(response, limits),
        )

    @property
    def passed(self) -> bool:
        """Whether every requirement was judged and holds at the whole capacity."""
        return all(check.passed for check in self.checks)

    @cached_property
    def qualified_capacity(self) -> float:
        """The capacity times the reduction factor that it needs; 0 if none helps, NaN if tests are missing.

        As in the rules, one factor serves requirement 1 and another 2, 3 and 9, and the smaller counts.
        """
        if self.tests.sequence is None or not self.sine_response.complete:
            return math.nan
        if not all(check.passed for check in self.checks if check.number in (4, 8, 10)):
            return 0.0
        service, limits = self.service, self.rules.limits

        def is_steady(factor: float) -> bool:
            checks = time_domain.steady_responses(
                self.tests.sequence, service, factor * self.capacity, limits
            )
            return all(check.passed for check in checks)

        def is_fast(factor: float) -> bool:
            checks = [frequency_domain.performance(self.sine_response, service, limits, factor)]
            if service.direction:
                checks += time_domain.activation(self.tests.sequence, service, factor * self.capacity, limits)
            return all(check.passed for check in checks)

        factors = [
            thousandths / 1000 for thousandths in range(1000, round(1000 * service.lowest_factor) - 1, -1)
        ]
        return self.capacity * min(next(filter(holds, factors), 0.0) for holds in (is_steady, is_fast))

    @property
    def verdict(self) -> str:
        """The outcome in a sentence."""
        offer = f"{quantity(self.capacity, self.unit)} of {self.service.title}"
        if self.passed:
            return f"Passes for {offer}."
        failed = dict.fromkeys(str(check.number) for check in self.checks if check.passed is False)
        if not failed:
            return f"Incomplete for {offer}: tests are missing."
        reason = f"Fails requirement{'s' * (len(failed) > 1)} {', '.join(failed)} for {offer}"
        if math.isnan(self.qualified_capacity):
            return f"{reason}, and tests are missing."
        if self.qualified_capacity:
            return f"{reason}; {quantity(self.qualified_capacity, self.unit)} would qualify."
        return f"{reason}; no reduced capacity would qualify."

    @property
    def requirements(self) -> pd.DataFrame:
        """A row for each requirement, by name. `passed` is None where a test is missing."""
        return pd.DataFrame(self._requirement_rows()).set_index("name")

    @property
    def sines(self) -> pd.DataFrame:
        """A row for each tested period, with F's gain and phase and the values of requirements 9 and 10."""
        response, limits = self.sine_response, self.rules.limits
        loop = frequency_domain.closed_loop(response, self.service, limits)
        columns = {
            "gain": np.abs(response.values),
            "phase_deg": np.degrees(np.unwrap(np.angle(response.values[::-1]))[::-1]),
            "performance": loop / frequency_domain.performance_bound(response.periods, limits),
            "linearity": response.distortion,
        }
        return pd.DataFrame(columns, pd.Index(response.periods, name="period"))

    @property
    def response(self) -> Any:
        """F at the tested periods, as a `control.FrequencyResponseData`."""
        import control

        return control.frd(self.sine_response.values[::-1], 2 * np.pi / self.sine_response.periods[::-1])

    def _requirement_rows(self) -> list[dict[str, Any]]:
        keys = ("number", "name", "description", "value", "unit", "minimum", "maximum", "passed")
        return [{key: getattr(check, key) for key in keys} for check in self.checks]
