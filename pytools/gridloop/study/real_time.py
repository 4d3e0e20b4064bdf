"""A study in real time."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloop import cosim
from gridloop.cosim.realtime.exchange import with_exchange
from gridloop.documents.wording import counted, number
from gridloop.output import REPORT, check_results_folder
from gridloop.pages.summary import Summarised, Summary
from gridloop.progress import Progress, shows_progress
from gridloop.study.realtime_page import timing_chart, timing_section
from gridloop.study.results.page import write_study_report
from gridloop.study.results.result import Result
from gridloop.study.results_folder import run_plans
from gridloop.study.study import Study

if TYPE_CHECKING:
    from gridloop.pages.plotly_figure import Figure

TIMING = "timing.json"


@dataclass(frozen=True, repr=False)
class RealTimeResult(Summarised):
    """What `realtime` gives.

    Attributes
    ----------
    result : Result
        Signals, metrics and verdicts, as of any run.
    timing
        For each cycle, in seconds, its `jitter`, its `work` and the `age` of its inputs; the count of
        `overruns`; and what became of the `packets`.
    summary : dict
        What ``timing.json`` holds.

    Examples
    --------
    >>> study = gridloop.Study.load(gridloop.new_study("battery")).with_values({"simulation.stop": 0.5})
    >>> paced = gridloop.realtime(study, "results")
    >>> paced.timing.period, len(paced.timing.jitter), paced.result.values["with_battery"]["nadir"]
    (0.01, 51, 50.0)
    """

    result: Result
    timing: cosim.Timing

    @property
    def summary(self) -> dict[str, Any]:
        """What `timing.json` holds. Times are in seconds."""
        timing = self.timing
        return {
            "period": timing.period,
            "cycles": len(timing.jitter),
            "overruns": timing.overruns,
            "jitter": _spread(timing.jitter),
            "work": _spread(timing.work),
            "send": timing.sent,
            "receive": timing.received,
            "packets": asdict(timing.packets),
        }

    def plot(self, *signals: str) -> "Figure":
        """Draw how each cycle kept time, or signals.

        Parameters
        ----------
        *signals : str
            Names or formulas, as for `Result.plot`. Without any, the jitter and the work of each cycle.

        Returns
        -------
        plotly.graph_objects.Figure
            Whose ``save`` writes PNG, SVG or PDF.
        """
        return self.result.plot(*signals) if signals else timing_chart(self.timing).plot()

    def _summary(self) -> Summary:
        run, timing = self.result._summary(), self.timing
        pace = (
            f"{counted(len(timing.jitter), 'cycle')} of {1e3 * timing.period:g} ms, "
            f"{counted(timing.overruns, 'overrun')}, "
            f"jitter up to {number(1e3 * timing.jitter.max(initial=0))} ms."
        )
        return replace(run, title=f"Real-time run of {self.result.record.title}", notes=[pace, *run.notes])


def _spread(seconds: cosim.trace.Array) -> dict[str, float | None]:
    levels = np.percentile(seconds, [50, 99, 100]).tolist() if len(seconds) else [math.nan] * 3
    names = ("median", "p99", "max")
    return {name: None if math.isnan(level) else level for name, level in zip(names, levels, strict=True)}


@shows_progress("Running in real time")
def realtime(
    study: str | PathLike[str] | Study,
    out: str | PathLike[str],
    *,
    send: Sequence[str] = (),
    receive: Sequence[str] = (),
    peer: str | int | None = None,
    listen: str | int | None = None,
    period: float | None = None,
    wait: float = cosim.Exchange.wait,
    max_silence: float | None = None,
    variant: str | None = None,
    progress: Progress | None = None,
) -> RealTimeResult:
    """Run one variant of a study at the pace of the wall clock, and exchange signals over UDP.

    Parameters
    ----------
    study : str, path or Study
        A study file, its folder, a bundled name, or a loaded study.
    out : str or path
        The folder for what `Study.run` writes, and ``timing.json``.
    send : sequence of str
        The signals that go to `peer`, in the packet's order.
    receive : sequence of str
        The inputs that take the values of the newest packet that came to `listen`.
    peer, listen : str or int, optional
        A port on the loopback interface, or ``HOST:PORT``.
    period : float, optional
        Seconds between packets; by default the step.
    wait : float
        Seconds to wait for the first packet, with which the clock starts.
    max_silence : float, optional
        Seconds without a packet after which the run fails.
    variant : str, optional
        By default the study's first.
    progress : callable, optional
        Called with a label and the fraction done.

    Returns
    -------
    RealTimeResult
        The run's result and its timing.

    Raises
    ------
    InputError
        For a mistake in the study, a signal's name or an address.
    SimulationError
        If the run stops.

    Examples
    --------
    >>> study = gridloop.Study.load(gridloop.new_study("battery")).with_values({"simulation.stop": 0.5})
    >>> gridloop.realtime(study, "results", period=0.05).summary["cycles"]
    11
    """
    check_results_folder(out, "run")
    loaded, folder, timings = Study.load(study), Path(out), []
    sent, received = ((names,) if isinstance(names, str) else tuple(names) for names in (send, receive))
    to, at = (None if address is None else str(address) for address in (peer, listen))
    exchange = cosim.Exchange(sent, received, to, at, period, wait, max_silence)
    plan = loaded.plan(variant)
    with_exchange(plan.system, plan.settings, exchange)  # so that a mistake shows before the folder is made

    def simulate(system: cosim.System, settings: cosim.Settings, **options: Any) -> cosim.Trace:
        trace, timing = cosim.simulate_in_real_time(system, settings, exchange, **options)
        timings.append(timing)
        return trace

    def report(result: Result) -> None:
        paced = RealTimeResult(result, timings[0])
        (result.folder / TIMING).write_text(json.dumps(paced.summary, indent=2) + "\n", encoding="utf-8")
        write_study_report(result, result.folder / REPORT, [timing_section(paced.timing, paced.summary)])

    extras = [REPORT, TIMING]
    result = run_plans([plan], loaded.heading([plan]), folder, extras, False, progress, simulate, report)
    return RealTimeResult(result, timings[0])
