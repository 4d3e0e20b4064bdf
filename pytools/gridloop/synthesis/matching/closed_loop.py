"""A device under a control law. Nothing here knows how the law was found, so it can check claims about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridloop.linear.systems import Array, Linear, signals
from gridloop.synthesis.matching.laws import Law, Sizes
from gridloop.synthesis.matching.reference import Filter
from gridloop.synthesis.participation import Shares
from gridloop.synthesis.plant import Plant
from gridloop.synthesis.schema import ChannelTable

# The outputs of a closed loop. The limited variables follow them.
ERROR, ACHIEVED, DESIRED, SET_POINT, RATE = range(5)


@dataclass(frozen=True)
class Limit:
    """The range for one output of the closed loop, as deviations from its `level`."""

    name: str
    output: int
    low: float
    high: float
    level: float = 0.0

    def use(self, values: Array) -> float:
        """The largest part of the room that these values take; above 1 they break the limit."""
        return max(self.uses(values))

    def uses(self, values: Array) -> tuple[float, float]:
        """The same, for the room below and the room above."""
        tiny = 1e-6 * float(abs(values).max()) or 1.0
        return float(-values.min() / max(-self.low, tiny)), float(values.max() / max(self.high, tiny))


@dataclass(frozen=True, eq=False)
class Problem:
    """One device in one channel: it is to follow `reference`, within its limits for a `step` of w."""

    plant: Plant
    reference: Filter
    table: ChannelTable
    step: float
    nominal: Shares
    vertices: Sequence[Shares]

    @property
    def sizes(self) -> Sizes:
        return Sizes(self.reference.order, 1 + len(self.plant.measured), self.reference.period)

    @cached_property
    def points(self) -> list[Shares]:
        """The vertices, the nominal shares, and points strewn between them."""
        names = self.reference.matrix.shares
        corners = np.array([[vertex[name] for name in names] for vertex in self.vertices])
        inside = np.random.default_rng(0).dirichlet(np.ones(len(corners)), 8) @ corners
        return [
            *self.vertices,
            *([self.nominal, *(dict(zip(names, row, strict=True)) for row in inside)] if names else []),
        ]

    @cached_property
    def settles(self) -> bool:
        """Whether the reference comes to rest after a step. That of a forming device may not."""
        return all(self.reference.at(shares).is_stable() for shares in self.vertices)

    @cached_property
    def duration(self) -> float:
        """Long enough to see a step through."""
        return max(
            self.reference.at(self.nominal).settling(), 256 * self.reference.period, 10 * self.plant.delay
        )

    @cached_property
    def size(self) -> float:
        """The largest desired response to a unit step, by which errors are divided."""
        peaks = [abs(self.reference.at(shares).step(self.duration)[1]).max() for shares in self.vertices]
        return float(max(peaks)) or 1.0

    @cached_property
    def limits(self) -> list[Limit]:
        table, level, limits = self.table, self.plant.set_point, []
        if table.min is not None or table.max is not None:
            low = -np.inf if table.min is None else table.min - level
            limits.append(
                Limit("set point", SET_POINT, low, np.inf if table.max is None else table.max - level, level)
            )
        if table.rate is not None:
            limits.append(Limit("rate of the set point", RATE, -table.rate, table.rate))
        for index, (name, room) in enumerate(self.plant.limits.items(), 1):
            limits.append(
                Limit(name, RATE + index, -room, room, self.plant.levels[len(self.plant.measured) + index])
            )
        return limits

    def closed(self, law: Law, shares: Shares) -> Linear:
        """From w to the outputs named above. The error is that just before a sample's new set point acts."""
        plant, reference, sizes = self.plant.sampled, self.reference.at(shares), self.sizes
        control = law.linear(shares, sizes)
        x, last, x_r, x_c, w = signals(plant.order, 1, reference.order, control.order, 1)
        r, sensed = reference.outputs(x_r, w), slice(sizes.measured)
        through = (control.D[:, -sizes.measured :] @ plant.D[sensed]).item()
        u = control.outputs(x_c, np.vstack([w, r, x_r, plant.C[sensed] @ x])) / (1 - through)
        y, rate = plant.outputs(x, u), (u - last) / sizes.period
        slopes = [
            plant.slopes(x, u),
            rate,
            reference.slopes(x_r, w),
            control.slopes(x_c, np.vstack([w, r, x_r, y[sensed]])),
        ]
        outputs = [plant.outputs(x, last)[:1] - r, y[:1], r, u, rate, y[sizes.measured :]]
        return Linear.of_rows(np.vstack(slopes), np.vstack(outputs), sizes.period)

    def sensitivity(self, law: Law, shares: Shares) -> Linear:
        """1/(1 + L), with the loop L broken at the device's input."""
        plant = self.plant.sensed
        control = law.linear(shares, self.sizes).part([0], slice(-self.sizes.measured, None))
        x, x_c, d = signals(plant.order, control.order, 1)
        u = (control.outputs(x_c, plant.C @ x) + d) / (1 - (control.D @ plant.D).item())
        slopes = np.vstack([plant.slopes(x, u), control.slopes(x_c, plant.outputs(x, u))])
        return Linear.of_rows(slopes, u, plant.period)

    def margin(self, law: Law, points: Sequence[Shares]) -> float:
        """The least distance of the Nyquist curve from −1 at any of the points; 0 if a loop is unstable."""
        every = (self.sensitivity(law, shares) for shares in points)
        loops = {loop.matrix.tobytes(): loop for loop in every}.values()  # often the shares leave it alone
        return min(1 / loop.peak_gain() if loop.is_stable() else 0.0 for loop in loops)

    def steps(self, law: Law, points: Sequence[Shares]) -> tuple[Array, Array]:
        """Times, and the closed loop's outputs after the step, indexed by output, point and time."""
        runs = [self.closed(law, shares).step(2 * self.duration) for shares in points]
        return runs[0][0], self.step * np.stack([outputs for _, outputs in runs], axis=1)

    def step_error(self, time: Array, outputs: Array) -> float:
        """The worst RMS error of `steps` over `duration`, as a part of the largest desired response."""
        energy = outputs[ERROR, :, :-1] ** 2 @ np.diff(time)
        return float(np.sqrt(energy.max() / self.duration) / abs(self.step * self.size))
