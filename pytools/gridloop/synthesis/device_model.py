"""The linear model of a device that has a Modelica class or an FMU, at its operating point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridloop.cosim.fmus.description import split_index
from gridloop.documents.document import Table, table_of
from gridloop.errors import InputError, SimulationError
from gridloop.linear.systems import Linear
from gridloop.study import Study
from gridloop.study.components import build
from gridloop.synthesis import dead_time
from gridloop.synthesis.schema import Channel
from gridloop.synthesis.specification import Specification

_LONGEST = 100_000  # samples
_DRIFT = 1e-3  # rad/s: a slower mode is a store that fills or drains, if it does not shape the response
_STRAIGHT = 0.03
_PROBES = (0.03, 0.1, 0.3, 1.0)


@dataclass(frozen=True, eq=False)
class DeviceModel:
    """From the input to the output, the `measured` and the limited variables, in the device's own units.

    `system` lacks the dead time, `delay`. `levels` and `units` are the input's, and then each output's.
    """

    system: Linear
    delay: float
    levels: tuple[float, ...]
    units: tuple[str, ...]
    notices: tuple[str, ...]
    has_moved: bool
    has_store: bool

    @property
    def answers(self) -> bool:
        return bool(self.system.part([0]).minimal().matrix.any())

    @property
    def steady(self) -> float:
        """The output's gain, far below the slowest mode that counts."""
        return float(self.system.response(1e-4 * _DRIFT)[0, 0, 0].real)


def device_model(spec: Specification, name: str, channel: Channel) -> DeviceModel:
    """The slopes at the operating point or, where the design's step meets others, those."""
    device, study = spec.definition.devices[name], _alone(spec, name)
    table = device.channels[channel]
    signals = [f"{name}.{one}" for one in (table.input, table.output, *table.measured, *table.limits)]
    found = _at(study, signals)
    if table.factor == "fixed" and not spec.is_forming(name, channel):
        return _at_step(study, signals, found, spec.signal_step(channel))
    if not found.answers and not spec.is_forming(name, channel):
        found = _beyond_dead_band(study, signals, found, spec.power_step(channel) / abs(device.scale))
    if not found.answers:
        raise InputError(
            f'"{table.output}" does not answer "{table.input}" at the operating point. '
            "Does the device sit on a limit, or in a dead band?"
        )
    return found


def _at(study: Study, signals: Sequence[str], level: float | None = None) -> DeviceModel:
    """At the steady state for an input `level`, or as it is while a store fills or drains."""
    try:
        steady = _linearised(study, signals, level, None)
    except SimulationError:
        if under_way := _under_way(study, signals, level):
            return under_way
        raise
    # The steady state of a battery that delivers is an empty one.
    if steady.has_moved and (steady.has_store or not steady.answers):
        return _under_way(study, signals, level) or steady
    return steady


def _under_way(study: Study, signals: Sequence[str], level: float | None) -> DeviceModel | None:
    """Once the fast modes have settled; None unless the output then rests, and answers."""
    start, period = _linearised(study, signals, level, 0.0), study.base.definition.simulation.step
    wait = period * math.ceil((4 * start.system.settling() + start.delay) / period + 1)
    if not (start.answers and start.system.part([0]).minimal().is_stable()) or wait > _LONGEST * period / 2:
        return None
    later, last = (_linearised(study, signals, level, time) for time in (wait, 2 * wait))
    if not later.answers or abs(last.levels[1] - later.levels[1]) > 1e-3 * max(map(abs, later.levels[:2])):
        return None
    notice = (
        f"A store in it fills or drains. It is taken as it is after {wait:.3g} s, when its output rests; "
        "the design holds for as long as the store lasts."
    )
    others = (text for text in later.notices if "not steady" not in text)
    return replace(later, notices=(notice, *others), has_moved=True)


def _linearised(study: Study, signals: Sequence[str], level: float | None, at: float | None) -> DeviceModel:
    """At a time or, without one, at the steady state."""
    from gridloop.linear import linearization

    values, outputs = {} if level is None else {signals[0]: level}, list(dict.fromkeys(signals[1:]))
    found = linearization(study, signals[:1], outputs, at=at, trim=at is None, values=values)
    whole, delay = dead_time.split(found.linear.part([found.outputs.index(one) for one in signals[1:]]))
    system = _without_stores(whole := whole.minimal())
    levels, units = tuple(found.levels[one] for one in signals), tuple(found.units[one] for one in signals)
    has_store = system.order < whole.order
    return DeviceModel(system, delay, levels, units, tuple(found.warnings), found.has_moved, has_store)


def _without_stores(system: Linear) -> Linear:
    """With each state held that takes hours to move and barely shows meanwhile, as a battery's charge."""

    def drifting(one: Linear) -> int:
        return int((abs(one.poles()) < _DRIFT).sum())

    if not drifting(system):
        return system
    omega = 10 * _DRIFT * np.geomspace(1, 100, 9)
    whole = system.response(omega)
    for state in reversed(range(system.order)):
        kept = np.arange(system.order) != state
        held = replace(system, A=system.A[kept][:, kept], B=system.B[kept], C=system.C[:, kept])
        if drifting(held) < drifting(system) and np.allclose(held.response(omega), whole, 0.01, 0):
            system = held
    return system


def _at_step(study: Study, signals: Sequence[str], rest: DeviceModel, step: float) -> DeviceModel:
    """A fixed device, with the steady gain that it shows for the design's step."""
    try:
        end = _at(study, signals, rest.levels[0] + step)
    except SimulationError as error:
        notice = f"After the design's step it finds no steady state, so its slope is taken: {error}"
        return replace(rest, notices=(*rest.notices, notice))
    change = end.levels[1] - rest.levels[1]
    size = float(abs(rest.system.response(rest.system.frequencies(20))[:, 0]).max() * abs(step))
    if rest.answers and (
        abs(change - rest.steady * step) <= _STRAIGHT * abs(change) + 1e-4 * size
        or not rest.system.is_stable()
    ):
        return rest
    inner = (_at(study, signals, rest.levels[0] + part * step) for part in (0.5, 0.25, 0.75))
    shape = end if end.answers else rest if rest.answers else next((one for one in inner if one.answers), end)
    is_lasting = abs(change) > 1e-6 * max(abs(rest.levels[1]), abs(step * shape.steady), 1e-6)
    if is_lasting and not (shape.answers and change * step * shape.steady > 0):
        raise InputError(
            f"its output changes by {change:.4g} after the design's step, but by no slope that leads there: "
            'it switches. Give its response as "plant".'
        )
    factor = change / (step * shape.steady) if is_lasting else 1.0
    system = replace(shape.system, B=factor * shape.system.B, D=factor * shape.system.D)
    notice = (
        f"It has a dead band, a limit or a curve, so it is taken at the design's step of {step:.4g}, for "
        f"which it gives {change:.4g} where its slope promises {rest.steady * step + 0.0:.4g}. "
        "For other steps the plant's response will be off."
        if shape.answers
        else f"It does not answer the design's step of {step:.4g} at all, so it has no share."
    )
    notices = (notice, *(shape.notices if shape.answers and shape is not rest else ()))
    return replace(rest, system=system, delay=shape.delay, notices=notices)


def _beyond_dead_band(study: Study, signals: Sequence[str], rest: DeviceModel, size: float) -> DeviceModel:
    """The slopes just outside a band about the set point. A limit differs: it leaves one side dead."""
    for offset in (part * size for part in _PROBES):
        try:
            sides = [_at(study, signals, rest.levels[0] + sign * offset) for sign in (1, -1)]
        except SimulationError:
            break
        if all(side.answers for side in sides):
            steeper = max(sides, key=lambda side: abs(side.steady))
            notice = f"Its set point has a dead band narrower than ±{offset:.3g}; the slope outside is taken."
            return replace(rest, system=steeper.system, delay=steeper.delay, notices=(notice,))
    return rest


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
    document = table_of({"simulation": {"step": period, "stop": _LONGEST * period}}, written.place)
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
