"""The linear model of one part at its point, and the signs that the point lies on a limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

import numpy as np

from gridloop.linear.derivatives.differences import Function, Slopes, differences
from gridloop.linear.derivatives.limits import Surroundings, ignored_inputs
from gridloop.linear.derivatives.own_part import OwnPart
from gridloop.linear.derivatives.part import Clock, Part
from gridloop.linear.systems import Array, Linear

_MOST_CHECKED_STATES = 300

Ticking = tuple[Clock, ...]


@dataclass(frozen=True, eq=False)
class LocalModel:
    """A `flow` between samples, and a jump for each set of clocks that tick together.

    A jump is the change of the states by the states, the inputs just before the sample and those at it. The
    last `held` states do not flow. Signals have their full names.
    """

    states: Sequence[str]
    inputs: Sequence[str]
    outputs: Sequence[str]
    flow: Linear
    held: int = 0
    clocks: Sequence[Clock] = ()
    jumps: Mapping[Ticking, Array] = field(default_factory=dict)

    def jump(self, time: Fraction) -> Array:
        none = np.zeros((len(self.states), len(self.states) + 2 * len(self.inputs)))
        return self.jumps.get(ticking(self.clocks, time), none)


def ticking(clocks: Sequence[Clock], time: Fraction) -> Ticking:
    """Those clocks that tick at this time."""
    return tuple(clock for clock in clocks if clock.ticks(time))


class Probe:
    """The slopes of a part's flow and of its jumps, at one of the `instants` of each kind."""

    is_linear = False

    def __init__(self, part: Part, instants: Sequence[Fraction]) -> None:
        self.part, self.clocks = part, part.clocks
        self.ticks = {ticking(self.clocks, time): time for time in reversed(instants)}
        self.ticks.pop((), None)
        self.is_exact = False

    def full(self, names: Sequence[str]) -> list[str]:
        return [f"{self.part.name}.{name}" for name in names]

    def flow(self) -> Slopes:
        """Exact where the FMU gives them. On a limit those can be wrong, so differences overrule them."""
        part = self.part
        exact, count = part.exact_slopes(), len(part.states)
        self.is_exact = exact is not None
        if exact is not None and (not part.can_move or (count > _MOST_CHECKED_STATES and not part.held)):
            return Slopes(part.flow(part.point), exact)
        found = differences(part.flow, part.point, part.scales)
        if exact is None:
            return found
        columns = [*range(len(part.continuous)), *range(count, len(part.point))]
        matrix, rough = found.matrix.copy(), found.matrix[:, columns]
        noise = 1e-3 * (abs(found.matrix) @ part.scales)[:, None] / part.scales[columns]
        is_wrong = abs(exact - rough) > 0.05 * abs(rough) + noise
        matrix[:, columns] = np.where(is_wrong & part.is_expendable, rough, exact)
        return Slopes(found.value, matrix, found.kinks)

    def jump_function(self, time: Fraction) -> Function:
        """Of the states, the inputs before the sample and those at it."""
        return partial(self._jump, time)

    def _jump(self, time: Fraction, point: Array) -> Array:
        assert isinstance(self.part, OwnPart)
        return self.part.jump(time, point[: len(self.part.point)], point[len(self.part.point) :])

    def doubled(self, values: Array) -> Array:
        """Values of the states and inputs, with those of the inputs once more."""
        return np.append(values, values[len(self.part.states) :])

    def jumps(self) -> dict[Ticking, Slopes]:
        point, scales = self.doubled(self.part.point), self.doubled(self.part.scales)
        return {
            kind: differences(self.jump_function(time), point, scales) for kind, time in self.ticks.items()
        }


@dataclass(frozen=True, eq=False)
class Findings:
    """A part's model with its `levels`. The other fields name signals that a limit affects."""

    model: LocalModel
    levels: Mapping[str, float]
    kinks: Sequence[str]
    quantised: Sequence[str]
    stuck: Sequence[str]
    ignored: Sequence[str]


def examine(probe: Probe) -> Findings:
    """Linearise a part, and look for limits around its point."""
    part, flow, jumps = probe.part, probe.flow(), probe.jumps()
    states, inputs, outputs = probe.full(part.states), probe.full(part.inputs), probe.full(part.outputs)
    knowns, moving = [*states, *inputs, *inputs], len(part.continuous)
    kinks = [knowns[column] for slopes in (flow, *jumps.values()) for column in slopes.kinks]
    read = {moving + n: name for n, name in enumerate(outputs) if name not in states[moving:]}
    around_flow = Surroundings(part.flow, flow.matrix, part.point, part.scales, read)
    around_jumps = {
        kind: _around_jump(probe, kind, slopes.matrix)
        for kind, slopes in jumps.items()
        if not probe.is_linear
    }
    quantised, stuck, ignored = list[str](), list[str](), list[str]()
    if part.is_expendable and len(states) <= _MOST_CHECKED_STATES:
        each = [around_flow, *around_jumps.values()]
        for in_steps, flat in map(Surroundings.flat_outputs, each):
            quantised, stuck = quantised + in_steps, stuck + flat
        ignored = ignored_inputs(each, len(states), inputs)
    rates = np.vstack([flow.matrix[:moving], np.zeros((len(part.held), len(part.point)))])
    changes = {kind: one.matrix for kind, one in jumps.items()}
    changes |= {kind: one.slopes - np.eye(*one.slopes.shape) for kind, one in around_jumps.items()}
    between = Linear.of_rows(rates, flow.matrix[moving:])
    model = LocalModel(states, inputs, outputs, between, len(part.held), probe.clocks, changes)
    values = [*part.point, *flow.value[moving:]]
    levels = dict(zip([*states, *inputs, *outputs], map(float, values), strict=True))
    return Findings(model, levels, kinks, quantised, stuck, ignored)


def _around_jump(probe: Probe, kind: Ticking, changes: Array) -> Surroundings:
    """Of the states after a sample, rather than their change, without the rounding of that sum."""
    part, jump, diagonal = probe.part, probe.jump_function(probe.ticks[kind]), np.eye(*changes.shape)

    def new_states(point: Array) -> Array:
        return np.asarray(np.round(point[: len(changes)] + jump(point), 11))

    slopes = np.where(abs(changes + diagonal) < 1e-9 * diagonal, 0.0, changes + diagonal)
    read = {
        n: f"{part.name}.{name}"
        for n, name in enumerate(part.states)
        if name in {*part.held} & {*part.outputs}
    }
    return Surroundings(new_states, slopes, probe.doubled(part.point), probe.doubled(part.scales), read)
