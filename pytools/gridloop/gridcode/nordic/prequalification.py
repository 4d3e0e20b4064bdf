"""From test logs to a verdict, and the files that hold it."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import gridloop
from gridloop.errors import InputError
from gridloop.gridcode.nordic.assessment import DISCLAIMER, LOGS, Assessment
from gridloop.gridcode.nordic.logs import Log, write_log
from gridloop.gridcode.nordic.report import (
    prequalification_chart,
    prequalification_summary,
    write_prequalification_report,
)
from gridloop.gridcode.nordic.rules import Rules, Service
from gridloop.gridcode.nordic.segments import FoundTests, find_tests
from gridloop.output import RECORDS, REPORT, ResultFolder
from gridloop.pages.summary import Summarised, Summary

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Prequalification(Assessment, Summarised):
    """A plant's tests for one service and the verdict on them, as `prequalify` gives them.

    Attributes
    ----------
    passed : bool
        Whether every requirement was judged and holds at the whole capacity.
    verdict : str
        The outcome in a sentence.
    capacity, qualified_capacity : float
        What was offered, and what would qualify: 0 if no reduction helps, NaN if tests are missing.
    unit : str
        Of the power and the capacities.
    requirements : pandas.DataFrame
        A row for each requirement, with its value, limits and verdict.
    sines : pandas.DataFrame
        A row for each tested period, with the gain and phase of the plant's response F.
    response : control.FrequencyResponseData
        F at those periods.
    notices : tuple of str
        Reasons for doubt.

    Examples
    --------
    >>> check = gridloop.prequalify(
    ...     "hybrid_plant/slow_hydro", service="fcr-d-up", frequency="hydro.f", power="hydro.p", capacity=10
    ... )
    >>> check.verdict
    'Fails requirements 2, 3 for 10 MW of FCR-D upwards; no reduced capacity would qualify.'
    """

    def to_json(self) -> str:
        """The verdict as JSON, in which a value that is missing or infinite is null.

        Returns
        -------
        str
            The content of ``prequalification.json``.
        """
        content = {
            "format": 1,
            "gridloop": gridloop.__version__,
            "plant": self.plant,
            "simulated": self.simulated,
            "service": self.service.name,
            "capacity": self.capacity,
            "unit": self.unit,
            "passed": self.passed,
            "qualified_capacity": self.qualified_capacity,
            "verdict": self.verdict,
            "requirements": self._requirement_rows(),
            "sines": self.sines.reset_index().to_dict("records"),
            "rules": {"title": self.rules.title, "edition": self.rules.edition},
            "not_covered": self.rules.not_covered,
            "notices": [DISCLAIMER, *self.notices],
        }
        return json.dumps(json.loads(json.dumps(content), parse_constant=lambda _: None), indent=2)

    def report(self, path: str | PathLike[str] = REPORT) -> Path:
        """Write the report, one HTML file that opens offline.

        Parameters
        ----------
        path : str or path
            The file to write.

        Returns
        -------
        Path
            The report's file.
        """
        return write_prequalification_report(self, Path(path))

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write ``report.html``, ``prequalification.json`` and any simulated ``logs``, all or none.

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
        logs = {f"{LOGS}/{log.name}": partial(write_log, log) for log in self.logs if self.simulated}
        results = ResultFolder(Path(folder), "prequalification")
        judged = [f"{LOGS}/{log.name}" for log in self.logs]  # They may be those that an earlier call wrote.
        results.write({RECORDS["prequalification"]: self.to_json(), **logs, REPORT: self.report}, judged)
        return Path(folder, REPORT)

    def plot(self, *names: str) -> "Figure":
        """Draw the tests against their limits.

        Parameters
        ----------
        *names : str
            Any of ``sequence``, ``activation``, ``deactivation``, ``nyquist``, ``performance`` and ``sines``.
            By default all that the service and the logs have, but ``sines``.

        Returns
        -------
        plotly.graph_objects.Figure
            Whose ``save`` writes PNG, SVG or PDF.
        """
        return prequalification_chart(self, names).plot()

    def _summary(self) -> Summary:
        return prequalification_summary(self)


def assess(
    plant: str,
    simulated: bool,
    rules: Rules,
    service: Service,
    capacity: float,
    logs: Sequence[Log],
    doubts: Sequence[str] = (),
) -> Prequalification:
    """Find the service's tests in the logs and judge them. Raises if there are none."""
    tests = find_tests(logs, service, rules.log_step)
    notices = list(
        dict.fromkeys([*doubts, *(notice for log in logs for notice in log.notices), *tests.notices])
    )
    if tests.sequence is None and not tests.sines:
        raise InputError(
            f"{' '.join(notices)} The applied frequency, in Hz, must follow the {service.sequence_name} test "
            f"or a sine about {service.sines[0].centre:g} Hz. Check --service, --frequency and --nominal."
        )
    notices += _missing(tests, service)
    result = Prequalification(plant, simulated, rules, service, capacity, logs, tests, tuple(notices))
    return replace(result, notices=(*notices, *_hints(result)))


def _missing(tests: FoundTests, service: Service) -> Iterator[str]:
    if tests.sequence is None:
        yield f"The {service.sequence_name} test is missing."
    found = [test.sine for test in tests.sines]
    if periods := [f"{sine.period:g}" for sine in service.sines if sine not in found]:
        yield f"The sine tests at {', '.join(periods)} s are missing, or have too few periods."


def _hints(result: Prequalification) -> Iterator[str]:
    """Likely slips in the options, which would otherwise read as a bad plant."""
    steady = result.checks[0].value
    if steady < -0.01:
        yield "The power moves with the frequency, not against it. --power must be positive into the grid."
    elif steady < 0.5 or steady > 2:
        unit = f", in {result.unit}" if result.unit else ""
        yield (
            f"The steady response is {steady * result.capacity:.4g}, far from the capacity of "
            f"{result.capacity:g}. Check that the plant is set up for {result.service.title} and for the "
            f"frequency of --nominal, and that --capacity is in the unit of its power{unit}."
        )
