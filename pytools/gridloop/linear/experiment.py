"""Runs of a system up to an operating point, and from there on with one input disturbed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from gridloop import cosim
from gridloop.linear.systems import Array

Method = Literal["auto", "derivatives", "measured"]


@dataclass(frozen=True)
class Request:
    """What to linearise. The signals are scalars, and `at` is a communication point."""

    system: cosim.System
    settings: cosim.Settings
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    at: float
    trim: bool = False
    method: Method = "auto"
    amplitude: float | None = None
    hold: tuple[str, ...] = ()


def constant(target: str, value: float) -> cosim.Input:
    """An input that never changes."""
    return cosim.Input(target, np.zeros(1), np.array([value], float))


@contextmanager
def paused(request: Request, time: float) -> Iterator[cosim.Simulator]:
    """The system at `time`. From the request's own time on, its given inputs have stayed as they were."""
    inputs = tuple(_frozen(given, request.at) for given in request.system.inputs)
    stop = time + request.settings.step
    settings = replace(request.settings, stop=stop, record=request.inputs, record_step=None)
    with cosim.Simulator(replace(request.system, inputs=inputs), settings) as simulator:
        simulator.start()
        if not simulator.advance(time):
            raise cosim.RunError(f"an FMU ended the run at t = {simulator.time:g} s, before {time:g} s.")
        yield simulator


def _frozen(given: cosim.Input, time: float) -> cosim.Input:
    earlier = given.time <= time + 1e-9 * max(1.0, abs(time))
    times, values = given.time[earlier], given.values[earlier]
    if not len(times) or (given.interpolate and times[-1] < time):
        times, values = np.append(times, time), np.append(values, np.interp(time, given.time, given.values))
    return replace(given, time=times, values=values)


@dataclass(frozen=True, eq=False)
class Experiment:
    """The system with its chosen inputs cut loose: up to `time` they replay what they had.

    A disturbance starts `lead` steps later, so that no FMU takes it for an initial value. `place` moves a
    paused run to the operating point; `start_values` do so for FMUs that allow no other way.
    """

    system: cosim.System
    settings: cosim.Settings
    time: float
    replays: Mapping[str, cosim.Input]
    levels: Mapping[str, float]
    loops: Mapping[str, tuple[str, float]]
    lead: int = 1
    place: Callable[[cosim.Simulator], None] | None = None
    start_values: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, request: Request, simulator: cosim.Simulator) -> "Experiment":
        """From a run that `paused` gave, which this ends."""
        time, links = simulator.time, simulator.couplings
        cut = {link.connection for link in links if link.target in request.inputs}
        connections = [link for link in simulator.system.connections if link not in cut]
        connections += [
            replace(link.connection, source=link.source, target=link.target)
            for link in links
            if link.connection in cut and link.target not in request.inputs
        ]
        inputs = tuple(given for given in simulator.system.inputs if given.target not in request.inputs)
        trace, replays = simulator.finish(), {}
        for name in request.inputs:
            changes = np.diff(trace[name], prepend=np.nan) != 0
            replays[name] = cosim.Input(name, trace["time"][changes], trace[name][changes])
        levels = {name: float(replay.values[-1]) for name, replay in replays.items()}
        system = cosim.System(request.system.components, tuple(connections), inputs)
        loops = {link.target: (link.source, link.factor) for link in links if link.target in request.inputs}
        return cls(system, replace(simulator.settings, record=request.outputs), time, replays, levels, loops)

    def run(self, samples: int, name: str | None = None, change: Sequence[float] | Array = ()) -> Array:
        """The outputs, by sample, while `change` is added to one input. Its last value is held."""
        step, inputs = self.settings.step, list(self.system.inputs)
        for target, replay in self.replays.items():
            added, earlier = np.asarray(change if target == name else []), replay.time < self.time - step / 2
            times = [
                replay.time[earlier],
                [self.time],
                self.time + step * (self.lead + np.arange(len(added))),
            ]
            values = [replay.values[earlier], [self.levels[target]], self.levels[target] + added]
            inputs.append(cosim.Input(target, np.r_[*times], np.r_[*values]))
        settings = replace(self.settings, stop=self.time + (self.lead + samples - 1) * step)
        with cosim.Simulator(replace(self.system, inputs=tuple(inputs)), settings) as simulator:
            simulator.start(self.start_values)
            if self.place:
                simulator.advance(self.time)
                self.place(simulator)
                simulator.exchange()
            if not simulator.advance(math.inf):
                raise cosim.RunError(f"an FMU ended the run at t = {simulator.time:g} s.")
            trace = simulator.finish()
        return np.column_stack([trace[output][-samples:] for output in self.settings.record or ()])
