"""Many quick runs of one plan in this process, for sweeps, fits and searches."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gridloop import cosim
from gridloop.documents.document import Table, table_of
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


class Runner:
    """Keeps a plan's FMUs loaded. They run in this process, so one that crashes takes it along.

    A `beacon` file then tells where; see `cosim.Simulator`.

    with Runner(study.plan()) as runner:
        print(runner.run({"dvpp.D": 3.0}).metrics())
    """

    def __init__(self, plan: Plan, beacon: Path | None = None) -> None:
        self.plan, self._beacon = plan, beacon
        self._open = ExitStack()
        self._loaded: tuple[Plan, cosim.Simulator] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Unload the FMUs."""
        self._loaded = None
        self._open.close()

    def run(self, values: Mapping[str, Any] | None = None, place: str = "values") -> Run:
        """One run with these overrides, which take the keys of a variant. Formulas that read them follow."""
        overrides = values if isinstance(values, Table) else table_of(values or {}, place)
        return self.follow(self.plan.retuned(self.plan.case.changed(overrides)) if overrides else self.plan)

    def load(self) -> Self:
        """Load the FMUs now rather than with the first run."""
        self._simulator_for(self.plan)
        return self

    def _simulator_for(self, plan: Plan) -> tuple[Plan, "cosim.Simulator"]:
        if self._loaded is None or not _can_become(self._loaded[0].system, plan.system):
            self.close()
            self._loaded = (
                plan,
                self._open.enter_context(cosim.Simulator(plan.system, plan.settings, status_file=self._beacon)),
            )
        return self._loaded

    def follow(self, plan: Plan) -> Run:
        """One run of a plan that `Plan.retuned` made from this runner's."""
        loaded, simulator = self._simulator_for(plan)
        parameters = {
            f"{new.name}.{key}": value
            for old, new in zip(loaded.system.components, plan.system.components, strict=True)
            for key, value in new.parameters.items()
            if old.parameters.get(key) != value
        }
        links = zip(loaded.system.connections, plan.system.connections, strict=True)
        inputs = zip(loaded.system.inputs, plan.system.inputs, strict=True)
        trace = simulator.run(
            parameters=parameters,
            connections=[new for old, new in links if old != new],
            inputs=[new for old, new in inputs if not _is_same(old, new)],
            settings=None if plan.settings == loaded.settings else plan.settings,
        )
        return Run(plan, trace)


def _can_become(old: cosim.System, new: cosim.System) -> bool:
    """Whether a simulator of `old` can run `new` through overrides alone."""

    def shape(system: cosim.System) -> list[object]:
        return [
            [(part.name, part.step, list(part.parameters)) for part in system.components],
            [link.target for link in system.connections],
            [driven.target for driven in system.inputs],
        ]

    return shape(old) == shape(new)


def _is_same(old: cosim.Input, new: cosim.Input) -> bool:
    pairs = ((old.time, new.time), (old.values, new.values))
    return old.interpolate == new.interpolate and all(a is b or np.array_equal(a, b) for a, b in pairs)
