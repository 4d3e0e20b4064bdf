"""An FMU of gridloop's own, whose serialised state gives access to every variable, sampled ones too.

Between samples it flows, with its discrete variables held; at a sample it jumps. Both are probed from just
before a sample, so no integration error enters either.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from fractions import Fraction

import numpy as np

from gridloop import cosim
from gridloop.cosim.fmus.description import FLOATS
from gridloop.errors import GridloopError
from gridloop.linear.derivatives.part import Clock, Part, exact, held_variables, notes_of
from gridloop.linear.systems import Array

_TOKEN_BYTES = 32
_MOMENT = 4e-10  # of the time; the FMU takes anything under a quarter of this for the same instant


def values_in(state: bytes | bytearray) -> Array:
    """The numbers in a serialised state, by value reference. Those of a bytearray can be changed."""
    return np.frombuffer(state, np.float64, (len(state) - _TOKEN_BYTES) // 8, _TOKEN_BYTES)


class OwnPart(Part):
    """`held` are its real discrete variables, and `counters` the whole ones that change at a sample."""

    can_move = True
    is_expendable = True

    def __init__(
        self,
        simulator: cosim.Simulator,
        component: cosim.Component,
        inputs: Sequence[str],
        outputs: Sequence[str],
        resources: ExitStack,
    ) -> None:
        super().__init__(simulator, component, inputs, outputs, resources)
        notes, self._state = notes_of(component.fmu), self.instance.state()
        assert notes is not None
        values, discrete = values_in(self._state), held_variables(self.description)
        self.time, self.counters = float(values[0]), set[str]()
        self.held = [one.name for one in discrete if one.type in FLOATS]
        self.remembered = notes.remembered
        self._whole = [
            one.name for one in discrete if one.type not in FLOATS and one.name in notes.remembered
        ]
        clocks = {Clock(exact(values[start]), exact(values[period])) for start, period in notes.clocks}
        started = [clock for clock in clocks if clock.start - clock.period <= self.time]
        self.clocks = sorted(started, key=lambda clock: (clock.period, clock.start)) if self.held else []
        self._references = [self.description.variables[name].reference for name in self.states]
        self.point = self.read(self.instance, [*self.states, *inputs])
        self._stations: dict[Fraction | None, tuple[cosim.Simulator, bytes]] = {}

    def moved(self, point: Array, tick: Fraction | None = None) -> cosim.Instance:
        """An instance at this point, just before a `tick` or between samples."""
        simulator, state = self._station(tick)
        try:
            instance = simulator.instances[self.name]
            instance.restore(self._with_states(state, point))
        except GridloopError:  # an earlier point was too much for it
            simulator.start()
            instance = simulator.instances[self.name]
            instance.restore(self._with_states(state, point))
        for name, value in zip(self.inputs, point[len(self._references) :], strict=True):
            instance.set(name, float(value) + 1)  # only a changed input makes it look at its switches again
            instance.set(name, float(value))
        return instance

    def jump(self, tick: Fraction, point: Array, after: Array) -> Array:
        """The change of the states at a sample, with the inputs of `point` before it and `after` at it."""
        instance, count = self.moved(point, tick), len(self.continuous)
        instance.step(self._moment(tick))
        before = np.append(
            values_in(instance.state())[self._references[:count]], point[count : len(self.states)]
        )
        for name, value in zip(self.inputs, after, strict=True):
            instance.set(name, float(value))
        return np.asarray(self.read(instance, self.states) - before)

    def place(self, instance: cosim.Instance) -> None:
        instance.restore(self._with_states(instance.state(), self.point))

    def _with_states(self, state: bytes, point: Array) -> bytes:
        changed = bytearray(state)
        values_in(changed)[self._references] = point[: len(self._references)]
        return bytes(changed)

    def _moment(self, time: Fraction | float) -> float:
        return _MOMENT * max(1.0, abs(float(time)))

    def _station(self, tick: Fraction | None) -> tuple[cosim.Simulator, bytes]:
        """A run of its own that stands just before the tick, or just after the operating point's events."""
        if tick not in self._stations:
            time = self.time + self._moment(self.time) if tick is None else float(tick) - self._moment(tick)
            instance = self.alone(self.time).instances[self.name]
            instance.restore(self._state)
            instance.step(time - self.time)
            state, whole = instance.state(), self.read(instance, self._whole)
            if tick is not None:
                instance.step(self._moment(tick))
                self.counters |= set(np.compress(self.read(instance, self._whole) != whole, self._whole))
            self._stations[tick] = self.alone(time), state
        return self._stations[tick]
