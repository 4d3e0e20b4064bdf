"""A study in real time."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gridloop import cosim
from gridloop.cosim.realtime.exchange import with_exchange
from gridloop.output import REPORT, ResultFolder, check_results_folder
from gridloop.study.realtime_page import timing_section
from gridloop.study.results.page import write_study_report
from gridloop.study.results.result import Result
from gridloop.study.results_folder import Progress, run_plans
from gridloop.study.study import Study

TIMING = "timing.json"


@dataclass(frozen=True)
class RealTimeResult:
    """The `result`, as of any run, and the `timing` of its cycles and packets."""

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


def _spread(seconds: cosim.trace.Array) -> dict[str, float | None]:
    levels = np.percentile(seconds, [50, 99, 100]).tolist() if len(seconds) else [math.nan] * 3
    names = ("median", "p99", "max")
    return {name: None if math.isnan(level) else level for name, level in zip(names, levels, strict=True)}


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
    """Run one variant of a study, by default the first, at the pace of the wall clock.

    Every `period`, by default every step, the signals in `send` go to `peer` over UDP, and the inputs in
    `receive` take the values of the newest packet that came to `listen`. Both addresses are a port on the
    loopback interface, or `HOST:PORT`. The clock starts with the first packet, for which it will `wait`
    that many seconds. A silence longer than `max_silence` seconds fails the run.

    The folder `out` gets what `Study.run` writes, and `timing.json`.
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

    result = run_plans([plan], loaded.heading([plan]), folder, [], False, progress, simulate=simulate)
    paced = RealTimeResult(result, timings[0])
    extra = [timing_section(paced.timing, paced.summary)]
    ResultFolder(folder, "run").write(
        {
            TIMING: json.dumps(paced.summary, indent=2) + "\n",
            REPORT: lambda path: write_study_report(result, path, extra),
        }
    )
    return paced
