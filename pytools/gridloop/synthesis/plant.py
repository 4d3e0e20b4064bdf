"""A device's linear model in one channel, from its transfer function or by linearising its FMU."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gridloop.errors import InputError
from gridloop.linear.rational import Rational
from gridloop.linear.systems import MAX_DELAY_SAMPLES, Linear
from gridloop.synthesis import dead_time
from gridloop.synthesis.device_model import device_model
from gridloop.synthesis.schema import SIGNALS, Channel
from gridloop.synthesis.specification import Specification
from gridloop.units import base_unit

_LIGHT_DAMPING = 0.2


@dataclass(frozen=True, eq=False)
class Plant:
    """From the set point to the controlled output, then the `measured` and the limited variables.

    All are deviations from the operating point. A power is in the unit of the whole plant: the device's own
    times `scale`. `prompt` is the sampled model and `response` the continuous transfer function to the
    controlled output. Both lack the dead time, `delay`, which is the specification's plus the model's own.
    `levels` and `units` are the device's own, for the outputs in order. `settling` is the time that its model
    needs to get from its start to the operating point.
    """

    prompt: Linear
    response: Rational
    scale: float
    set_point: float
    set_point_unit: str
    levels: tuple[float, ...]
    units: tuple[str, ...]
    measured: tuple[str, ...] = ()
    limits: Mapping[str, float] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    settling: float = 0.0
    delay: float = 0.0

    @property
    def dead_samples(self) -> int:
        """The dead time, rounded up."""
        return math.ceil(self.delay / self.prompt.period - 1e-6)

    @cached_property
    def sampled(self) -> Linear:
        """With the dead time, at a state for each sample of it."""
        return self.prompt.delayed(self.dead_samples)

    @property
    def resonances(self) -> list[complex]:
        """The poles of the lightly damped modes, the least damped first."""
        poles = [p for p in self.response.poles if p.imag > 0 and 0 <= -p.real < _LIGHT_DAMPING * abs(p)]
        return sorted(poles, key=lambda pole: -pole.real / abs(pole))

    def compact(self, order: int = 3) -> "Plant":
        """With an all-pass of `order` states in place of a longer dead time."""
        if self.dead_samples <= order:
            return self
        return replace(self, prompt=dead_time.approximated(self.prompt, self.dead_samples, order), delay=0.0)

    @property
    def sensed(self) -> Linear:
        """The part that the controller sees."""
        return self.sampled.part(slice(1 + len(self.measured)))


def plant(spec: Specification, name: str, channel: Channel) -> Plant:
    """The model of a device. That of a fixed one goes from the measured signal to its response."""
    device, desired = spec.definition.devices[name], spec.definition.channels[channel]
    table, period, keys = device.channels[channel], spec.definition.sample_period, ("devices", name, channel)
    is_forming, is_fixed = spec.is_forming(name, channel), table.factor == "fixed"
    scale = 1.0 if is_forming else device.scale
    if table.input is None:
        response = Rational(scale) * spec.function(table.plant or "1", *keys, "plant")
        if not response.gain or not response.is_proper:
            raise spec.fault("must be a proper transfer function, and not zero.", *keys, "plant")
        signal, power = (
            (desired.nominal, desired.signal_unit),
            (0.0, desired.power_unit if abs(scale) == 1 else ""),
        )
        given = signal if is_forming else power
        taken = (power if is_forming else signal) if is_fixed else given
        found = Plant(response.realised().sampled(period), response, scale, *taken, given[:1], given[1:])
    else:
        with spec.about(*keys):
            found = _linearised(spec, name, channel, scale)
        _check_units(spec, name, channel, found)
        found = replace(found, notices=found.notices + _frequency_notices(spec, name, channel, found))
    if is_fixed and is_forming:
        found = replace(found, response=found.response / Rational(device.scale))
    delay = found.delay + table.delay
    if delay > (MAX_DELAY_SAMPLES + 1e-6) * period:
        raise spec.fault(
            f"a dead time of {delay:g} s is more than {MAX_DELAY_SAMPLES} samples. "
            f"Raise sample_period to {delay / MAX_DELAY_SAMPLES:.3g} or more.",
            *keys,
            *["delay"] * bool(table.delay),
        )
    return replace(found, delay=delay)


def _check_units(spec: Specification, name: str, channel: Channel, found: Plant) -> None:
    """Numbers pass between a device and its controller as they are, so only `scale` can bridge two units."""
    device, desired = spec.definition.devices[name], spec.definition.channels[channel]
    is_fixed = device.channels[channel].factor == "fixed"
    taken, given = found.set_point_unit * is_fixed, found.units[0]
    signal, power = (given, taken) if spec.is_forming(name, channel) else (taken, given)
    if signal and signal != desired.signal_unit:
        message = (
            f"the model counts {SIGNALS[channel]} in {signal}, but signal_unit is {desired.signal_unit}."
        )
        raise spec.fault(message, "devices", name, channel)
    own, whole = base_unit(power), base_unit(desired.power_unit)
    is_only_turned = device.scale == -1 and bool(own and whole and own.factor != whole.factor)
    if power and power != desired.power_unit and (is_only_turned or "scale" not in device.model_fields_set):
        raise spec.fault(
            f"the model's power is in {power}, but power_unit is {desired.power_unit}. Change that, or give "
            'the device a "scale": the power of the plant for one unit of its own.',
            *("devices", name, channel),
        )


def _linearised(spec: Specification, name: str, channel: Channel, scale: float) -> Plant:
    table, period = spec.definition.devices[name].channels[channel], spec.definition.sample_period
    found = device_model(spec, name, channel)
    weights = np.array([scale] + [1.0] * (len(found.system.C) - 1))[:, None]
    system = replace(found.system, C=weights * found.system.C, D=weights * found.system.D)
    response = Rational.of_system(system)
    if system.period and table.factor != "fixed":
        # The bilinear map spells each sample of delay as a zero at 2/T, which is not the device's to share.
        for zero in [zero for zero in response.zeros if abs(zero * system.period / 2 - 1) < 1e-3]:
            response = response / Rational(-1 / zero.real, (zero,))
    samples = round(period / system.period) if system.period else 0
    if system.period and abs(samples * system.period - period) > 1e-6 * period:
        raise InputError(f"the device samples every {system.period:g} s; sample_period must be a multiple.")
    return Plant(
        system.slowed(samples) if system.period else system.sampled(period),
        response,
        scale,
        found.levels[0],
        found.units[0],
        found.levels[1:],
        found.units[1:],
        tuple(table.measured),
        table.limits,
        found.notices,
        (system.settling() + found.delay) * found.has_moved,
        found.delay,
    )


def _frequency_notices(spec: Specification, name: str, channel: Channel, found: Plant) -> tuple[str, ...]:
    """A model for 50 Hz in a plant for 60 Hz, or the reverse."""
    desired = spec.definition.channels[channel]
    own = found.levels[0] if spec.is_forming(name, channel) else found.set_point
    has_frequency = spec.is_forming(name, channel) or spec.definition.members(channel)[name].factor == "fixed"
    if not has_frequency or desired.signal_unit != "Hz" or {round(own), round(desired.nominal)} != {50, 60}:
        return ()
    return (
        f"The model rests at {own:.4g} Hz, but the plant at {desired.nominal:g} Hz. Only changes of the "
        "frequency pass between them: set the model's own rated frequency and its start value.",
    )
