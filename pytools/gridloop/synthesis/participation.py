"""Dynamic participation factors: each device's part of the desired response, and whether the parts add up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from gridloop.linear.rational import ONE, Rational
from gridloop.linear.systems import Array
from gridloop.synthesis.schema import Channel, DesiredTable

Shares = Mapping[str, float]


@dataclass(frozen=True)
class Share:
    """A share that adapts while the plant runs."""

    nominal: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Factor:
    """m(s) = base + Σ μ·slope, with a slope for each adaptive share μ that it depends on."""

    base: Rational
    slopes: Mapping[str, Rational]

    def at(self, shares: Shares) -> Rational:
        return sum((Rational(shares[name]) * slope for name, slope in self.slopes.items()), self.base)

    def __str__(self) -> str:
        terms = [f"mu_{name}*{slope}" for name, slope in self.slopes.items()]
        text = " + ".join([str(self.base), *terms] if self.base.gain or not terms else terms)
        return re.sub(r"(mu_\w+)\*1(?=/| |$)", r"\1", re.sub(r"\+ (mu_\w+\*)-", r"- \1", text))


@dataclass(frozen=True, eq=False)
class Participation:
    """The factors of one channel.

    `desired` is power over frequency or voltage, also where the specification gives its inverse. A following
    device is to give m·desired and a forming one its inverse, so one condition, Σm = `target`, serves
    following, forming and hybrid plants.
    """

    channel: Channel
    table: DesiredTable
    desired: Rational
    target: Rational
    factors: Mapping[str, Factor]
    adaptive: Mapping[str, Share]
    forming: frozenset[str]

    @property
    def nominal(self) -> dict[str, float]:
        return {name: share.nominal for name, share in self.adaptive.items()}

    @property
    def kind(self) -> str:
        if not self.forming:
            return "grid-following"
        return "grid-forming" if len(self.forming) == len(self.factors) else "hybrid"

    @property
    def wanted(self) -> Rational:
        """What the operator asks, as far as it is proper: frequency over power if the plant forms."""
        response = ONE / self.desired if self.forming else self.desired
        return response if response.is_proper else self.shared_out

    @property
    def shared_out(self) -> Rational:
        """The same with the roll-off: what the devices are to give together."""
        return ONE / (self.desired * self.target) if self.forming else self.desired * self.target

    @property
    def signal_step(self) -> float:
        """The step in the input of `wanted`. In a voltage droop, the voltage that the given step causes."""
        return (
            self.table.step / self.desired.steady
            if self.table.forming and not self.forming
            else self.table.step
        )

    def vertices(self, device: str) -> list[dict[str, float]]:
        """The corners of the range of the shares that a device's factor depends on."""
        names = list(self.factors[device].slopes)
        ends = [(self.adaptive[name].lowest, self.adaptive[name].highest) for name in names]
        corners = [dict(zip(names, corner, strict=True)) for corner in product(*ends)]
        if (whole := self.fixed_sum(device)) is None:
            return corners
        cuts = {}
        for corner, name in product(corners, names):
            rest = whole - sum(corner.values()) + corner[name]
            if self.adaptive[name].lowest - 1e-12 <= rest <= self.adaptive[name].highest + 1e-12:
                cut = corner | {name: rest}
                cuts[tuple(round(value, 9) for value in cut.values())] = cut
        return list(cuts.values())

    def fixed_sum(self, device: str) -> float | None:
        """The sum of the adaptive shares, for a device that must rely on it.

        A forming device that takes what the others leave would be unstable if they claimed more than all.
        """
        relies = device in self.forming and 1 < len(self.factors[device].slopes) == len(self.adaptive)
        return sum(self.nominal.values()) if relies else None

    def response(self, device: str, shares: Shares) -> Rational:
        """What a device is to do: power over signal, or the reverse if it is forming."""
        power = self.factors[device].at(shares) * self.desired
        return ONE / power if device in self.forming else power

    def frequencies(self) -> Array:
        """A grid in rad/s from well below the slowest corner to well above the fastest."""
        functions = [self.desired, self.target, *(m.at(self.nominal) for m in self.factors.values())]
        corners = [abs(root) for f in functions for root in f.poles + f.zeros if root] or [1.0]
        return np.geomspace(min(corners) / 30, max(corners) * 30, 400)

    def mismatch(self) -> tuple[float, float]:
        """The largest |Σm − target| at the nominal shares, and its frequency."""
        omega = self.frequencies()
        total = sum(factor.at(self.nominal)(1j * omega) for factor in self.factors.values())
        gaps = abs(total - self.target(1j * omega))
        return float(gaps.max()), float(omega[gaps.argmax()])
