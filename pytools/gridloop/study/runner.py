"""One load of a study for many runs: its variants, the points of a sweep, the trials of a fit."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gridloop import cosim
from gridloop.cosim.planning.signals import listing
from gridloop.errors import SimulationError
from gridloop.study.measurement import unreached
from gridloop.study.plan import Plan

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Run:
    """The `trace` of one run, and the `plan` that it followed."""

    plan: Plan
    trace: cosim.Trace

    def signal(self, formula: str) -> np.typing.NDArray[np.float64]:
        """A recorded or derived signal, or a formula of them, at each of `trace.time`."""
        signals = self.plan.signals
        return np.hstack(
            [signals.values(formula, rows) for rows in self.trace.chunks(signals.columns(formula))]
        )

    def signals(self) -> "pd.DataFrame":
        """`time` and every recorded and derived signal."""
        import pandas as pd

        columns = {name: self.trace[name] for name in ("time", *self.trace.names)}
        return pd.DataFrame(columns | {name: self.signal(f"`{name}`") for name in self.plan.signals.derived})

    def metrics(self) -> dict[str, float]:
        """The study's metrics."""
        return self.plan.measure(self.trace)

    def reaches(self, time: float = math.inf) -> bool:
        """Whether it went on until `time`, or until its stop if that is earlier."""
        settings = self.plan.settings
        return self.trace.end >= min(time, settings.stop) - 1e-6 * settings.step - 1e-12 * abs(settings.stop)

    def require(self, time: float = math.inf) -> None:
        """Raise unless it `reaches` this time: holding its last values would make up the rest."""
        if not self.reaches(time):
            raise SimulationError(" ".join([f"{self._ending}.", *self.trace.notices]))

    @property
    def _ending(self) -> str:
        return f"the run ended at {self.trace.end:.9g} s instead of {self.plan.settings.stop:g} s"

    def lost_metrics(self) -> Iterator[str]:
        """A notice of the metrics that have no value because the run ended early."""
        if self.reaches():
            return
        plan, stop = self.plan, self.plan.settings.stop
        anyway = unreached(plan.case, plan.scales, stop, stop)
        lost = [
            name for name in unreached(plan.case, plan.scales, stop, self.trace.end) if name not in anyway
        ]
        if lost:
            yield f"{self._ending}, so these metrics have no value: {listing(lost)}."


class Runner:
    """Runs a plan, and others like it, on FMUs that it loads once.

    They run in a worker process, so a crash or a hang is a RunError and the runner can go on. A caller that
    is a supervised worker itself names a `status_file` instead. They then run in its own process, which is
    quicker, and the file tells its supervisor where they are; see `cosim.Simulator`.

    >>> with Runner(study.plan()) as runner:
    ...     print(runner.run({"dvpp.D": 3.0}).metrics())
    """

    def __init__(self, plan: Plan, status_file: Path | None = None) -> None:
        self.plan = plan
        self._simulator = (
            cosim.Simulator(plan.system, plan.settings, status_file=status_file)
            if status_file
            else cosim.IsolatedSimulator()
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Unload the FMUs."""
        self._simulator.close()

    def run(self, values: Mapping[str, Any] | None = None, place: str = "values") -> Run:
        """One run with these overrides, which take the keys of a variant. Formulas that read them follow."""
        return self.follow(self.plan.with_values(values or {}, place))

    def follow(self, plan: Plan, **options: Any) -> Run:
        """One run of any plan. In a worker process it takes the `options` of `cosim.simulate`."""
        run = Run(plan, self._simulator.simulate(plan.system, plan.settings, **options))
        run.trace.notices += tuple(run.lost_metrics())
        return run
