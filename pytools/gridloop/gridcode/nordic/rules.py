"""The Nordic FCR rules, read from their data file."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError

Array = NDArray[np.float64]
Phasors = NDArray[np.complex128]


@dataclass(frozen=True)
class Limits:
    """The figures of the requirements: times in seconds, powers in per unit of the capacity."""

    steady_response: tuple[float, float]
    activation_time: float
    activation_power: float
    activation_energy: float
    nadir_time: float
    nadir_power: float
    deactivation_window: float
    deactivation_energy: float
    stability_radius: float
    stability_allowance: float
    performance_allowance: float
    disturbance_time: float
    linearity: float


@dataclass(frozen=True)
class PowerSystem:
    """One mass with load damping, from reserve power to frequency, both in per unit of the whole service."""

    gain: float
    inertia: float
    damping: float

    def __call__(self, periods: Array) -> Phasors:
        return np.asarray(self.gain / (2 * self.inertia * 2j * np.pi / periods + self.damping), np.complex128)


@dataclass(frozen=True)
class Move:
    """The frequency leaves `origin` at `start`, takes `duration` to reach `level`, and stays until `end`."""

    start: float
    duration: float
    end: float
    origin: float
    level: float


@dataclass(frozen=True)
class Sine:
    """A sine test: `total` periods are run, and the last `stationary` ones judged."""

    period: float
    stationary: int
    total: int
    centre: float
    amplitude: float


@dataclass(frozen=True)
class Service:
    """One reserve product. `direction` is 1 for upward, -1 for downward and 0 for both.

    `moves[0]` only holds the first level, so that `moves[n]` is ramp n of the test programme.
    """

    name: str
    title: str
    band: float
    direction: int
    lowest_factor: float
    moves: tuple[Move, ...]
    sines: tuple[Sine, ...]
    stability: PowerSystem
    performance: PowerSystem

    @property
    def sequence_name(self) -> str:
        return "ramp" if self.direction else "step"

    def shifted(self, hertz: float) -> "Service":
        """The same tests, at frequencies that are so much higher."""
        return replace(
            self,
            moves=tuple(
                replace(one, origin=one.origin + hertz, level=one.level + hertz) for one in self.moves
            ),
            sines=tuple(replace(one, centre=one.centre + hertz) for one in self.sines),
        )


@dataclass(frozen=True)
class Rules:
    """One edition of the requirements."""

    title: str
    edition: str
    nominal: float
    log_step: float
    not_covered: tuple[str, ...]
    limits: Limits
    services: dict[str, Service]

    def service(self, name: str) -> Service:
        if name.lower() not in self.services:
            raise InputError(f'there is no service "{name}". Choose one of {", ".join(self.services)}.')
        return self.services[name.lower()]


def _moves(first_level: float, listed: list[list[float]], end: float) -> tuple[Move, ...]:
    ends = [*(start for start, _, _ in listed), end]
    moves = [Move(0.0, 0.0, ends[0], first_level, first_level)]
    for (start, rate, level), until in zip(listed, ends[1:], strict=True):
        origin = moves[-1].level
        moves.append(Move(start, abs(level - origin) / rate, until, origin, level))
    return tuple(moves)


@cache
def nordic_rules() -> Rules:
    """The rules that `prequalify` applies."""
    data = tomllib.loads(Path(__file__).with_name("nordic_fcr.toml").read_text(encoding="utf-8"))
    services = {}
    for name, entry in data["services"].items():
        strength = entry["volume_mw"] / entry["band"] * data["nominal_frequency"]
        systems = {
            purpose: PowerSystem(strength / system["rating_mw"], system["inertia"], system["damping"])
            for purpose, system in data["systems"].items()
        }
        sines = tuple(
            Sine(period, stationary, total, entry["sine_centre"], data["sines"]["amplitude"])
            for period, stationary, total in data["sines"]["cycles"]
            if period <= entry["longest_period"]
        )
        moves = _moves(entry["first_level"], entry["moves"], entry["end"])
        services[name] = Service(
            name,
            entry["title"],
            entry["band"],
            entry["direction"],
            entry["lowest_factor"],
            moves,
            sines,
            **systems,
        )
    limits = Limits(**data["limits"] | {"steady_response": tuple(data["limits"]["steady_response"])})
    return Rules(
        data["title"],
        data["edition"],
        data["nominal_frequency"],
        data["log_step"],
        tuple(data["not_covered"]),
        limits,
        services,
    )
