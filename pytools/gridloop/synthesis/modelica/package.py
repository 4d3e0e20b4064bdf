"""The package of a design's controllers, with one block that holds them all."""

from collections.abc import Sequence
from dataclasses import replace

from gridloop.modelica_text.block import Block, Port, line, placement
from gridloop.modelica_text.writer import documentation, one_line
from gridloop.output import PACKAGE_MARK
from gridloop.synthesis.matching.reference import Filter, Scheduled
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.controller import NOUNS, controller_block, period_line
from gridloop.synthesis.modelica.filters import add_filter
from gridloop.synthesis.modelica.switching import FADE
from gridloop.synthesis.participation import Participation
from gridloop.synthesis.schema import SIGNALS
from gridloop.synthesis.specification import Specification

WHOLE = "Controller"


def package_files(spec: Specification, members: Sequence[Member], within: str = "") -> dict[str, str]:
    """The text of each file in the package's folder. `within` is the package that is to hold it."""
    # Modelica wants every input connected, so a new one would break the models that use the library's blocks.
    switchable = [] if within.split(".")[0] == "GridLoop" else [m for m in members if not m.is_forming]
    own = {}
    for member in members:
        peers = [peer for peer in switchable if peer.parts is member.parts and member in switchable]
        own[member] = [controller_block(member, one, peers) for one in member.matchings]
    whole = _whole(spec, {member: blocks[0] for member, blocks in own.items() if blocks})
    blocks = [whole, *(block for blocks in own.values() for block in blocks)]
    paragraphs = [
        *spec.definition.description.split("\n\n"),
        spec.definition.source and f"Source: {spec.definition.source}",
        f"{PACKAGE_MARK} from {spec.path.name}. Change that specification and design again, "
        "instead of editing these files.",
    ]
    head = f"within{within and ' '}{within};\npackage {spec.package} {one_line(spec.title)}\n"
    body = f"  extends GridLoop.Icons.Package;\n  annotation({documentation(paragraphs)});\n"
    full_name = f"{within}.{spec.package}".lstrip(".")
    return {
        "package.mo": f"{head}{body}end {spec.package};\n",
        "package.order": "".join(f"{block.name}\n" for block in blocks),
        **{f"{block.name}.mo": block.source(full_name) for block in blocks},
    }


def _outer(member: Member, port: Port) -> Port:
    """A device's connector as the whole controller shows it."""
    if port.name.startswith("mu_"):
        return replace(port, name=f"{port.name}_{member.channel}")
    if port.name.startswith("enable_"):
        return replace(port, name=f"{port.name.removeprefix('enable_')}_enable")
    if port.name in ("enable", "f_ref", "v_ref") or (port.name == member.taken and not member.is_forming):
        return port
    name = f"{member.name}_{port.name}" if port.name.startswith("y") else f"{member.device}_{port.name}"
    return replace(port, name=name, description=f"{port.description} ({member.device})")


def _whole(spec: Specification, inner: dict[Member, Block]) -> Block:
    block = Block(WHOLE, "The matching controllers of all devices in one block")
    outer = {member: {port.name: _outer(member, port) for port in one.ports} for member, one in inner.items()}
    block.ports += {port.name: port for ports in outer.values() for port in ports.values()}.values()
    block.protected.append(period_line(spec.definition.sample_period))
    for parts in dict.fromkeys(member.parts for member in inner):
        _add_desired(block, parts, spec.definition.sample_period)
    block.parameters += [FADE] * any(FADE in one.parameters for one in inner.values())
    half = max(2, min(30, 70 // len(inner)))
    for row, (member, one) in enumerate(inner.items()):
        name = f"{member.device}_{'active' if member.channel == 'p' else 'reactive'}"
        centre = round(100 - 200 * (row + 0.5) / len(inner))
        fade = "(T_fade = T_fade)" * (FADE in one.parameters)
        block.parts.append(
            f"{one.name} {name}{fade} {one_line(one.description)}\n    {placement(0, centre, half)};"
        )
        for own, port in outer[member].items():
            x, y = one.position(own)
            ends = line(block.position(port.name), (x * half / 100, centre + y * half / 100))
            block.equations.append(f"connect({port.name}, {name}.{own})\n    {ends};")
    block.paragraphs += [
        "Each device's controller works by itself; they share only the measured frequency, the voltage, "
        "any adaptive shares and any switches. An input that is left open keeps the value of the design.",
        "The outputs without a device's name give the response that is wanted of the whole plant.",
    ]
    return block


def _add_desired(block: Block, parts: Participation, period: float) -> None:
    channel, signal, table = parts.channel, SIGNALS[parts.channel], parts.table
    if parts.forming:
        source, given, unit = "dp_total", "f", table.signal_unit
        block.ports.append(Port(source, "Change of the whole plant's active power", table.power_unit, 0.0))
    else:
        source, given, unit = f"({signal} - {signal}_ref)", channel, table.power_unit
    target = f"d{given}_desired"
    block.ports.append(Port(target, f"Change of the {NOUNS[given]} that is wanted of the whole plant", unit))
    block.initial.append(f"{target} = 0;")
    matrix = parts.wanted.realised().sampled(period).matrix
    what = f"the desired response of the {NOUNS[given]}"
    add_filter(block, Filter(Scheduled((), matrix[None]), period), channel, source, target, what)
