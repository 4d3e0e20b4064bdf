"""Checking what a real-time run is to exchange, and handing its received inputs over to the packets."""

import math
from dataclasses import replace

import numpy as np

from gridloop.cosim import cells
from gridloop.cosim.abi import native_type
from gridloop.cosim.fmus.description import TEXTS
from gridloop.cosim.planning.signals import Signal
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.realtime.packets import MAX_VALUES, Exchange
from gridloop.cosim.system import Component, Input, Settings, System
from gridloop.errors import InputError


def with_exchange(system: System, settings: Settings, exchange: Exchange) -> System:
    """The system with each received input driven by a constant, which holds until the first packet."""
    wiring = Wiring(system, settings, exchange.send)
    catalogue, received = wiring.catalogue, received_signals(wiring, exchange)
    for role, signals, needed in (("send", wiring.sent, "peer"), ("receive", received, "listen")):
        if signals and getattr(exchange, needed) is None:
            raise InputError(f"to {role} signals, give --{needed} PORT or --{needed} HOST:PORT.")
        if role == "receive" and len(set(signals)) < len(signals):
            raise InputError("receive: an input is named twice.")
        if len(signals) > MAX_VALUES:
            raise InputError(f"{role}: a packet holds {MAX_VALUES} values at most, not {len(signals)}.")
        for signal in signals:
            if catalogue.variable(signal.port).type in TEXTS:
                raise InputError(
                    f'{role}: "{catalogue.name(signal)}" is text, and packets hold only numbers.'
                )
    if not 0 <= exchange.wait < math.inf or (
        exchange.max_silence is not None and not exchange.max_silence > 0
    ):
        raise InputError("wait must be zero or positive, and max_silence positive.")
    period_ticks(wiring, exchange)
    replaced = {id(wiring.links[signal].driver) for signal in received if signal in wiring.links}
    for signal, link in wiring.links.items():
        if id(link.driver) in replaced and signal not in received:
            raise InputError(f'receive: "{link.driver.target}" is driven as a whole, so receive all of it.')
    components, given = _without_start_values(wiring, set(received))
    constants = [
        Input(catalogue.name(signal), np.zeros(1), np.array([value], float), place="receive")
        for signal in received
        for value in [given[signal] if signal in given else _first_value(wiring, signal)]
    ]
    return System(
        components,
        tuple(link for link in system.connections if id(link) not in replaced),
        (*(table for table in system.inputs if id(table) not in replaced), *constants),
    )


def _without_start_values(
    wiring: Wiring, received: set[Signal]
) -> tuple[tuple[Component, ...], dict[Signal, object]]:
    """The components without the values that they give to received inputs, and those values."""
    components, given = [], {}
    for number, component in zip(wiring.catalogue.listed, wiring.system.components, strict=True):
        kept = {}
        for name, value in component.parameters.items():
            signals = wiring.catalogue.find_in(number, name, "")
            if received.issuperset(signals):
                for signal, item in zip(signals, cells.flattened(value), strict=True):
                    given[signal] = _checked(wiring, signal, item)
            else:
                kept[name] = value
        components.append(replace(component, parameters=kept))
    return tuple(components), given


def _checked(wiring: Wiring, signal: Signal, value: object) -> object:
    variable = wiring.catalogue.variable(signal.port)
    return cells.checked(
        value, variable, native_type(variable, wiring.components[signal.port.component].description.fmi)
    )


def received_signals(wiring: Wiring, exchange: Exchange) -> list[Signal]:
    """The inputs in an incoming packet, in its order."""
    return [signal for name in exchange.receive for signal in wiring.ends(name, "receive", "input")]


def _first_value(wiring: Wiring, signal: Signal) -> float:
    link = wiring.links.get(signal)
    if link is None or not isinstance(given := link.driver, Input):
        return float(cells.start_value(wiring.catalogue.variable(signal.port), signal.element) or 0)
    start = wiring.settings.start
    held = given.values[max(int(np.searchsorted(given.time, start, "right")) - 1, 0)]
    return (
        link.factor * float(np.interp(start, given.time, given.values) if given.interpolate else held)
        + link.offset
    )


def period_ticks(wiring: Wiring, exchange: Exchange) -> int:
    clock = wiring.clock
    ticks = clock.step if exchange.period is None else clock.ticks(exchange.period)
    if not 0 < ticks < math.inf or ticks % clock.step:
        raise InputError(f"period must be a whole multiple of the step, {wiring.settings.step:g} s.")
    return int(ticks)
