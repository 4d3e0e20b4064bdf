"""A finished design: its factors, controllers and checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridloop import __version__
from gridloop.documents.wording import counted, number
from gridloop.pages.summary import Summarised, Summary
from gridloop.study import Result
from gridloop.study.results.record import Verdict
from gridloop.synthesis.checks.linear import noise_figures, noise_notices, transient_checks
from gridloop.synthesis.checks.scenarios import loss_notices
from gridloop.synthesis.checks.shortfall import shortfalls
from gridloop.synthesis.checks.timing import by_channel
from gridloop.synthesis.figures import design_chart
from gridloop.synthesis.matching.controller import Check, Matching
from gridloop.synthesis.members import Member
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.specification import Specification

if TYPE_CHECKING:
    import control
    import pandas as pd

    from gridloop.pages.plotly_figure import Figure

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Design(Summarised):
    """A specification's factors and controllers.

    With a folder, also `fmus`, the `result` of the step, and that of the other `scenarios`.
    """

    specification: Specification
    members: Sequence[Member]
    fmus: Sequence[Path] = ()
    result: Result | None = None
    report: Path | None = None
    scenarios: Result | None = None

    @property
    def channels(self) -> list[Participation]:
        return list(dict.fromkeys(member.parts for member in self.members))

    @property
    def factors(self) -> "dict[str, control.TransferFunction]":
        """Each participation factor at the nominal shares, by names such as `wind_p`."""
        import control

        factors = {one.name: one.parts.factors[one.device].at(one.parts.nominal) for one in self.members}
        return {name: control.tf(*factor.polynomials, name=name) for name, factor in factors.items()}

    @property
    def controllers(self) -> "pd.DataFrame":
        """A row for each device, channel and method, with errors, margin and noise on the linear model."""
        import pandas as pd

        return pd.DataFrame(self._rows()).set_index(["device", "channel", "method"])

    @cached_property
    def noise(self) -> dict[Matching, dict[str, float]]:
        """The columns of `controllers` that are about noise."""
        return {one: noise_figures(one) for member in self.members for one in member.matchings}

    @cached_property
    def checks(self) -> list[tuple[str, str, Check]]:
        """What was verified on the linear models, each after its subject and its method."""
        checks = [
            (
                f"channel {parts.channel}",
                "",
                Check("gap in the participation condition", parts.mismatch()[0], parts.table.tolerance),
            )
            for parts in self.channels
        ]
        for parts, own in by_channel(self.members).items():
            checks += [(f"channel {parts.channel}", *found) for found in transient_checks(own)]
        for member in self.members:
            for one in member.matchings:
                checks += [(member.name, one.method, check) for check in one.checks]
                if (allowed := member.table.set_point_noise) is not None:
                    noise = Check(
                        "RMS of the noise on the set point", self.noise[one]["set_point_noise"], allowed
                    )
                    checks.append((member.name, one.method, noise))
        return checks

    @cached_property
    def shortfalls(self) -> list[str]:
        """Where the desired response is missed: which device limits it, why, and what could be met."""
        return [text for own in by_channel(self.members).values() for text in shortfalls(own)]

    @property
    def notices(self) -> list[str]:
        notices = [f"{one.name}: {notice}" for one in self.members for notice in one.plant.notices]
        for member in self.members:
            notices += [f"{member.name}: {notice}" for one in member.matchings for notice in one.notices]
            for one in member.matchings:
                notices += noise_notices(member, one, self.noise[one])
        return list(dict.fromkeys([*notices, *loss_notices(self.members), *self.shortfalls]))

    @property
    def simulated(self) -> list[Verdict]:
        """The expectations of both studies."""
        return [verdict for run in (self.result, self.scenarios) if run for verdict in run.record.verdicts]

    @property
    def failures(self) -> list[str]:
        """Each check and expectation that fails, in words."""
        checks = [
            f"Fails for {subject}{method and f' ({method})'}: {check.what} is {number(check.value)}, "
            f"{'below' if check.is_floor else 'above'} {number(check.bound)}"
            for subject, method, check in self.checks
            if not check.passed
        ]
        return checks + [
            f"Fails in {one.variant}: {one.condition}, but it is {number(one.values[one.metric])}"
            for one in self.simulated
            if not one.passed
        ]

    @property
    def verdicts(self) -> list[bool]:
        """Of the checks, and then of the studies' expectations."""
        return [*(check.passed for *_, check in self.checks), *(verdict.passed for verdict in self.simulated)]

    @property
    def passed(self) -> bool:
        return all(self.verdicts)

    @property
    def verdict(self) -> str:
        """The outcome in a sentence."""
        failed, count = self.verdicts.count(False), len(self.verdicts)
        return f"{failed} of {counted(count, 'check')} failed" if failed else f"All {count} checks hold"

    def plot(self, *kinds: str) -> "Figure":
        """Draw the report's "response" (desired against achieved; the default), "factors" or "errors".

        The closed loop in time is `result.plot()`.
        """
        return design_chart(self.members, kinds).plot()

    def record(self) -> dict[str, Any]:
        """The content of `design.json`."""
        factors = {one.name: str(one.parts.factors[one.device]) for one in self.members}
        checks = [
            {"subject": subject, "method": method, **vars(check), "passed": check.passed}
            for subject, method, check in self.checks
        ]
        return {
            "format": FORMAT,
            "gridloop": __version__,
            "specification": self.specification.path.name,
            "package": self.specification.package,
            "factors": factors,
            "controllers": [_finite(row) for row in self._rows()],
            "checks": [_finite(check) for check in checks],
        }

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {
                "device": member.device,
                "channel": member.channel,
                "method": one.method,
                "class": member.class_of(one),
                "peak_error": one.peak_error,
                "step_error": one.step_error,
                "margin": one.margin,
                "binding": list(one.binding),
                **self.noise[one],
            }
            for member in self.members
            for one in member.matchings
        ]

    def _summary(self) -> Summary:
        columns = ("device", "channel", "method", "peak_error", "step_error", "margin", "noise_gain")
        return Summary(
            f"Design of {self.specification.title}",
            (self.passed, self.verdict),
            [column.replace("_", " ").capitalize() for column in columns],
            [[row[column] for column in columns] for row in self._rows()],
            [*self.failures, *self.notices],
        )


def _finite(row: dict[str, Any]) -> dict[str, Any]:
    return {key: None if isinstance(v, float) and not math.isfinite(v) else v for key, v in row.items()}
