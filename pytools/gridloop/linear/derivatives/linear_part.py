"""A component that is a linear system already: its matrices are its slopes, to the last digit."""

from collections.abc import Sequence
from contextlib import ExitStack
from fractions import Fraction

import numpy as np

from gridloop import cosim
from gridloop.cosim.state_space.fmu import PERIOD, entries
from gridloop.errors import InputError
from gridloop.linear.derivatives.differences import Function, Slopes
from gridloop.linear.derivatives.local_model import Probe, Ticking
from gridloop.linear.derivatives.part import Clock, Part, exact
from gridloop.linear.systems import Array


class LinearPart(Part):
    """If it is sampled, its states and then its outputs are `held`, and both are worked out at each sample.

    `rows` gives the states' derivatives or next values, and the outputs, from the states and the inputs that
    matter. The other inputs add a constant `offset`.
    """

    can_move = True

    def __init__(
        self,
        simulator: cosim.Simulator,
        component: cosim.Component,
        inputs: Sequence[str],
        outputs: Sequence[str],
        resources: ExitStack,
    ) -> None:
        super().__init__(simulator, component, inputs, outputs, resources)
        variables = self.description.variables
        self.own, given = (
            [one.name for one in self.description.with_causality(kind)] for kind in ("local", "output")
        )
        order, knowns = len(self.own), [*self.own, *self.given]
        matrix = np.zeros((order + len(given), len(knowns)))
        for name, row, column in entries(order, len(self.given), len(given)):
            matrix[row, column] = self.instance.get(name) if name in variables else 0.0
        signals = dict(zip([*given, *knowns], [*matrix[order:], *np.eye(len(knowns))], strict=True))
        for name in set(outputs) - signals.keys():
            raise InputError(f'"{self.name}.{name}" is a parameter, not a signal.')
        rows = np.vstack([matrix[:order], *(signals[name] for name in outputs)])
        others = [0.0] * order + [0.0 if name in inputs else value for name, value in self.given.items()]
        self.rows, self.offset = rows[:, [knowns.index(name) for name in (*self.own, *inputs)]], rows @ others
        if PERIOD in variables:
            self.clocks = [Clock(exact(simulator.settings.start), exact(self.instance.get(PERIOD)))]
            self.held = [*self.own, *(f"held({name})" for name in outputs)]
        else:
            self.continuous = self.own
        self.point = self.read(self.instance, [*self.own, *(outputs if self.clocks else ()), *inputs])

    def variable_of_state(self, name: str) -> cosim.Variable:
        return super().variable_of_state(name[len("held(") : -1] if name.startswith("held(") else name)

    @property
    def scales(self) -> Array:
        return np.maximum(abs(self.point), 1.0)

    def flow_slopes(self) -> Array:
        return np.eye(len(self.outputs), len(self.point), len(self.own)) if self.clocks else self.rows

    def jump_slopes(self) -> Array:
        """By the states, the inputs just before a sample and those at it."""
        by_states, by_inputs = np.hsplit(self.rows, [len(self.own)])
        unread = np.zeros((len(self.rows), len(self.outputs) + len(self.inputs)))
        slopes = np.hstack([by_states, unread, by_inputs])
        return np.asarray(slopes - np.eye(*slopes.shape), float)

    def flow(self, point: Array) -> Array:
        return np.asarray(self.flow_slopes() @ point + (0.0 if self.clocks else self.offset))

    def place(self, instance: cosim.Instance) -> None:
        for name, value in zip(self.own, self.point, strict=False):
            instance.set(name, float(value))


class LinearProbe(Probe):
    """It takes no differences."""

    part: LinearPart
    is_linear = True

    def flow(self) -> Slopes:
        self.is_exact = True
        return Slopes(self.part.flow(self.part.point), self.part.flow_slopes())

    def jump_function(self, time: Fraction) -> Function:
        slopes = self.part.jump_slopes()
        return lambda point: slopes @ point + self.part.offset

    def jumps(self) -> dict[Ticking, Slopes]:
        point = self.doubled(self.part.point)
        return {
            kind: Slopes(self.jump_function(time)(point), self.part.jump_slopes())
            for kind, time in self.ticks.items()
        }
