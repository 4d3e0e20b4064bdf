"""A device's linear model in one channel, from its transfer function or by linearising its FMU."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gridloop.cosim.fmus.description import split_index
from gridloop.documents.document import Table, table_of
from gridloop.errors import InputError
from gridloop.linear.rational import Rational
from gridloop.linear.systems import Linear
from gridloop.study import Study
from gridloop.study.components import build
from gridloop.synthesis.schema import SIGNALS, Channel, ChannelTable
from gridloop.synthesis.specification import Specification

MAX_DELAY_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class Plant:
    """From the set point to the controlled output, then the `measured` and the limited variables.

    All are deviations from the operating point. A power is in the unit of the whole plant: the device's own
    times `scale`. `response` is the continuous transfer function to the controlled output, without the delay.
    `levels` and `units` are the device's own, for the outputs in order. `settling` is the time that its model
    needs to get from its start to the operating point.
    """

    sampled: Linear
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
            (0.0, desired.power_unit if scale == 1 else ""),
        )
        given = signal if is_forming else power
        taken = (power if is_forming else signal) if is_fixed else given
        found = Plant(response.realised().sampled(period), response, scale, *taken, given[:1], given[1:])
    else:
        with spec.about(*keys):
            found = _linearised(spec, name, table, scale)
        _check_units(spec, name, channel, found)
    if is_fixed and is_forming:
        return replace(found, response=found.response / Rational(device.scale))
    samples = round(table.delay / period)
    if samples > MAX_DELAY_SAMPLES or abs(samples * period - table.delay) > 1e-6 * period:
        raise spec.fault(f"must be a whole number of samples, {MAX_DELAY_SAMPLES} at most.", *keys, "delay")
    return replace(found, sampled=found.sampled.delayed(samples))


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
    if power and power != desired.power_unit and "scale" not in device.model_fields_set:
        raise spec.fault(
            f"the model's power is in {power}, but power_unit is {desired.power_unit}. Change that, or give "
            'the device a "scale": the power of the plant for one unit of its own.',
            *("devices", name, channel),
        )


def _linearised(spec: Specification, name: str, table: ChannelTable, scale: float) -> Plant:
    from gridloop.linear import linearization

    period = spec.definition.sample_period
    names = [f"{name}.{variable}" for variable in (table.output, *table.measured, *table.limits)]
    found = linearization(
        _alone(spec, name), [f"{name}.{table.input}"], list(dict.fromkeys(names)), trim=True
    )
    rows = [found.outputs.index(output) for output in names]
    system, weights = found.linear.part(rows), np.array([scale] + [1.0] * (len(names) - 1))[:, None]
    system = replace(system, C=weights * system.C, D=weights * system.D).minimal()
    response = Rational.of_system(system)
    if not response.gain:
        raise InputError(
            f'"{table.output}" does not answer "{table.input}" at the operating point. '
            "Does the device sit on a limit, or in a dead band?"
        )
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
        found.levels[found.inputs[0]],
        found.units[found.inputs[0]],
        tuple(found.levels[output] for output in names),
        tuple(found.units[output] for output in names),
        tuple(table.measured),
        table.limits,
        tuple(found.warnings),
        system.settling() if found.has_moved else 0.0,
    )


def _alone(spec: Specification, name: str) -> Study:
    """A study of the device by itself, whose errors point into the specification."""
    written, period = spec.document["devices"][name], spec.definition.sample_period
    device = spec.definition.devices[name]

    def placed(key: str, prefix: str = "") -> Table:
        """The values with their formulas worked out, since the study lacks the specification's constants."""
        table = Table(written.place_of(key))
        for item, value in getattr(device, key).items():
            table.put(prefix + item, value, written.place_of(key, item))
        return table

    component, components = Table(written.place), Table(written.place)
    for key in written.keys() & {"model", "source", "fmu"}:
        component.put(key, written[key], written.places[key])
    component.put("parameters", placed("parameters"), written.place_of("parameters"))
    components.put(name, component, written.place)
    document = table_of({"simulation": {"step": period, "stop": 1000 * period}}, written.place)
    document.put("components", components, written.place)
    document.put("inputs", placed("inputs", f"{name}."), written.place_of("inputs"))
    document.put("libraries", spec.definition.libraries, spec.document.place_of("libraries"))
    study = Study(spec.path.absolute(), document, {})
    for variable in build(study.base, name).description.inputs:
        if variable.required and not {variable.name, split_index(variable.name)[0]} & device.inputs.keys():
            raise spec.fault(
                f'the input "{variable.name}" has no start value. Give its value at the operating point, as '
                f"in inputs = {{ {variable.name} = 0.5 }}.",
                *("devices", name),
            )
    return study
