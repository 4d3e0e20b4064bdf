"""Requirements 1 to 4: the steady response, and the activation and deactivation of FCR-D."""

import math

import numpy as np

from gridloop.gridcode.nordic.rules import Array, Limits, Service
from gridloop.gridcode.nordic.segments import SequenceTest
from gridloop.gridcode.requirement import Requirement

# The rules do not say over how long a steady level is taken.
STEADY_WINDOW = 20.0


def steady_level(test: SequenceTest, move: int) -> float:
    """The mean power at the end of the level that a move leads to."""
    end = test.ends[move]
    return float(test.log.response[test.log.between(end - STEADY_WINDOW, end)].mean())


def steady_responses(
    test: SequenceTest | None, service: Service, capacity: float, limits: Limits
) -> list[Requirement]:
    """Requirement 1, in each direction of the service."""
    level = [steady_level(test, move) if test else math.nan for move in range(len(service.moves))]
    if service.direction:
        responses = {"up" if service.direction > 0 else "down": service.direction * (level[3] - level[4])}
    else:
        rest = (level[2] + level[5]) / 2
        responses = {"up": level[3] - rest, "down": rest - level[4]}
    return [
        Requirement(
            1,
            f"steady_{way}",
            f"Steady response {way}wards",
            response / capacity,
            "pu",
            *limits.steady_response,
        )
        for way, response in responses.items()
    ]


def _activated(test: SequenceTest, scale: float, ramp: int, start: float, end: float) -> tuple[Array, Array]:
    """Times from `start` to `end` after a ramp begins, and the power activated since then, times `scale`."""
    began, log = test.ends[ramp - 1], test.log
    inner = log.time[log.between(began + start, began + end)]
    time = np.unique(np.concatenate([[began + start], inner, [began + end]]))
    return time, scale * (np.interp(time, log.time, log.response) - steady_level(test, ramp - 1))


def activation(
    test: SequenceTest | None, service: Service, capacity: float, limits: Limits
) -> list[Requirement]:
    """Requirements 2 and 3, from ramp 5."""
    power = lowest = energy = math.nan
    seconds = limits.activation_time
    if test:
        scale = service.direction / capacity
        time, rising = _activated(test, scale, 5, 0, seconds)
        power, energy = float(rising[-1]), float(np.trapezoid(rising, time))
        lowest = float(_activated(test, scale, 5, seconds, test.ends[5] - test.ends[4])[1].min())
    return [
        Requirement(
            2,
            "activation_power",
            f"Power {seconds:g} s after ramp 5 starts",
            power,
            "pu",
            limits.activation_power,
        ),
        Requirement(
            2, "sustained_power", "Lowest power from then until ramp 6", lowest, "pu", limits.activation_power
        ),
        Requirement(
            3, "activation_energy", f"Energy in those {seconds:g} s", energy, "s", limits.activation_energy
        ),
    ]


def deactivation(test: SequenceTest | None, service: Service, capacity: float, limits: Limits) -> Requirement:
    """Requirement 4, from ramps 1 and 2."""
    overshoot = math.nan
    if test:
        end = limits.nadir_time + limits.deactivation_window
        time, power = _activated(test, service.direction / capacity, 1, limits.nadir_time, end)
        excess = power - min(abs(power[0]), limits.nadir_power)
        overshoot = float(np.cumsum(np.diff(time) * (excess[1:] + excess[:-1]) / 2).max(initial=0))
    description = "Energy overshoot after the nadir of ramp 1"
    return Requirement(
        4, "deactivation_energy", description, overshoot, "s", maximum=limits.deactivation_energy
    )
