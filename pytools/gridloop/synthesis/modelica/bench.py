"""The bench on which a design is tried: the common bus, and the devices given as transfer functions."""

import math
from collections.abc import Sequence

from gridloop.modelica_text.block import Block, Port
from gridloop.modelica_text.writer import number, total
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.controller import NOUNS
from gridloop.synthesis.modelica.filters import add_function
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.schema import SIGNALS
from gridloop.synthesis.specification import BENCH, Specification

# Frequency is measured over about five cycles, which delays it as this lag does. Less is a jump of the angle.
METER_LAG = 0.05

_RADIANS = {"Hz": 2 * math.pi, "mHz": 2e-3 * math.pi, "rad/s": 1.0}


def bench_source(spec: Specification, members: Sequence[Member]) -> str:
    """The block `Bench`."""
    block = Block(BENCH, "Common bus of the plant, with its disturbances and desired responses", icon="Grid")
    for name in dict.fromkeys(member.device for member in members if not member.parts.forming):
        block.ports.append(Port(f"{name}_connected", f"0 takes the response of {name} off the bus", "1", 1.0))
    for parts in dict.fromkeys(member.parts for member in members):
        own = [member for member in members if member.parts is parts]
        _add_channel(block, parts, own)
        if parts.forming:
            _add_network(block, spec, own)
        for member in own:
            _add_device(block, member)
    block.paragraphs += [
        "A following plant meets a stiff grid whose frequency or voltage steps. A forming plant feeds a load "
        "that steps: each forming device gives power in proportion to its angle ahead of the bus, and the "
        "frequency of the bus is their mean, weighted by their coupling.",
        "A device with a model of its own is a separate component. "
        "One that is given as a transfer function is here.",
    ]
    return block.source()


def step_input(parts: Participation) -> str:
    """The bench's input for the disturbance of a channel."""
    return f"step{parts.channel.upper()}"


def _add_channel(block: Block, parts: Participation, members: Sequence[Member]) -> None:
    channel, signal, table, step = parts.channel, SIGNALS[parts.channel], parts.table, step_input(parts)
    taken, given = ("p", "f") if parts.forming else (signal, channel)
    units = {signal: table.signal_unit, channel: table.power_unit}
    block.ports += [
        Port(step, f"Change of the {'load' if parts.forming else NOUNS[taken]}", units[taken], 0.0),
        Port(signal, f"The {NOUNS[signal]} of the bus", table.signal_unit),
        Port(f"d{given}", f"Change of the whole plant's {NOUNS[given]}", units[given]),
        Port(f"d{given}_desired", "The change that is wanted", units[given]),
    ]
    if table.roll_off:
        block.ports.append(Port(f"d{given}_shared", "That change with the roll-off", units[given]))
        shared = add_function(
            block, parts.shared_out, f"shared{channel.upper()}", step, "the shared response"
        )
        block.equations.append(f"d{given}_shared = {shared};")
    wanted = add_function(block, parts.wanted, f"desired{channel.upper()}", step, "the desired response")
    block.equations += [
        f"d{given}_desired = {wanted};",
        f"{signal} = {total((table.nominal, ''), (1, 'df' if parts.forming else step))};",
    ]
    if not parts.forming:
        given_by = (f"{one.device}_connected*{one.device}_d{channel}" for one in members)
        block.equations.append(f"d{channel} = {' + '.join(given_by)};")


def _add_network(block: Block, spec: Specification, members: Sequence[Member]) -> None:
    table = members[0].parts.table
    forming = [member for member in members if member.is_forming]
    couplings = {member.device: spec.definition.devices[member.device].coupling or 0.0 for member in forming}
    weights = {name: coupling / sum(couplings.values()) for name, coupling in couplings.items()}
    radians = _RADIANS.get(table.signal_unit, 2 * math.pi * spec.definition.rated_frequency)
    following = [(-1.0, f"{member.device}_dp") for member in members if not member.is_forming]
    block.protected.append('Real rest "Load that the following devices leave";')
    desired = "df_shared" if table.roll_off else "df_desired"
    block.ports.append(Port("df_error", "Frequency less the desired, as a meter reads it", table.signal_unit))
    block.protected.append('Real metered(start = 0, fixed = true) "State of the meter";')
    block.equations += [
        f"{number(METER_LAG)}*der(metered) = df - {desired} - metered;",
        "df_error = metered;",
        f"df = {total(*((weight, f'{name}_df') for name, weight in weights.items()))};",
        f"rest = {total((1, step_input(members[0].parts)), *following)};",
    ]
    for member in forming:
        name = member.device
        block.ports += [
            Port(f"{name}_dp", f"Change of the active power of {name}", table.power_unit),
            Port(f"{name}_p", "The same, as the device counts it"),
        ]
        block.protected.append(
            f'Real {name}_angle(start = 0, fixed = true) "Angle ahead of the mean, in rad";'
        )
        block.equations += [
            f"der({name}_angle) = {number(radians)}*({name}_df - df);",
            f"{name}_dp = {total((weights[name], 'rest'), (couplings[name], f'{name}_angle'))};",
            f"{name}_p = {total((1 / member.scale, f'{name}_dp'))};",
        ]


def _add_device(block: Block, member: Member) -> None:
    name, y, plant = member.device, member.given, member.plant
    own, change = f"{name}_{y}", f"{name}_d{y}"
    block.ports.append(Port(change, f"Change of the {NOUNS[y]} of {name}", member.unit))
    if member.table.input is not None:
        block.ports.append(Port(own, f"The {NOUNS[y]} of {name}", plant.units[0], plant.levels[0]))
        block.equations.append(
            f"{change} = {total((plant.scale, own), (-plant.scale * plant.levels[0], ''))};"
        )
        return
    if member.matchings:
        block.ports.append(Port(f"{own}_set", f"Set point of {name}", plant.set_point_unit, plant.set_point))
        source = f"({own}_set - {number(plant.set_point)})" if plant.set_point else f"{own}_set"
    elif member.is_forming:
        source = f"{name}_dp"
    else:
        source = "df" if member.parts.forming else step_input(member.parts)
    if member.table.delay and not member.matchings:
        source = f"delay({source}, {number(member.table.delay)})"
    block.ports.append(Port(own, f"The {NOUNS[y]} of {name}", plant.units[0]))
    output = add_function(block, plant.response, f"{own}_x", source, name)
    block.equations += [
        f"{change} = {output};",
        f"{own} = {total((plant.levels[0], ''), (1 / plant.scale, change))};",
    ]
