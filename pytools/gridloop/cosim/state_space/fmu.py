"""The FMU of a linear block. All share one binary, and each shape has a model description of its own."""

import zipfile
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from gridloop.cosim.fmus.description import Description
from gridloop.cosim.state_space.block import LinearBlock, Shape
from gridloop.native.cache import cached, digest
from gridloop.native.toolchain import (
    Platform,
    cc,
    fmi_headers,
    host_platform,
    platform_named,
    toolchain_version,
)

IDENTIFIER = "gridloop_state_space"
# No label has a dot, so these cannot be taken for a signal.
PERIOD, PREFIX = "system.dt", "system."

_SOURCE = Path(__file__).with_name("state_space.c")
_HEADER = _SOURCE.parents[1] / "fmus" / "plain_fmi2.h"
_FLAGS = ("-std=c2x", "-O2", "-ffp-contract=off", "-fno-sanitize=all", "-shared", "-fPIC", "-s")


def is_state_space(description: Description) -> bool:
    """Whether `state_space_fmu` made this FMU."""
    return description.is_own and description.identifier == IDENTIFIER


def state_space_fmu(shape: Shape, platforms: Sequence[str] = ()) -> Path:
    """The FMU for every block of this shape; by default for this machine."""
    targets = [platform_named(name) for name in platforms] or [host_platform()]
    binaries = {f"binaries/{one.fmi2_folder}/{IDENTIFIER}{one.suffix}": _binary(one) for one in targets}
    files = {"modelDescription.xml": _description(shape), **binaries}

    def pack(folder: Path) -> None:
        with zipfile.ZipFile(folder / "system.fmu", "w") as archive:
            for name, content in files.items():  # without a date, so that equal files give equal bytes
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    return cached("state-space", [*files, *files.values()], pack) / "system.fmu"


def _binary(target: Platform) -> bytes:
    name = IDENTIFIER + target.suffix
    key: list[str | bytes] = [toolchain_version(), target.zig_target, *_FLAGS]
    key += [_SOURCE.read_bytes(), _HEADER.read_bytes()]
    arguments: list[str | Path] = [*_FLAGS, "-I", fmi_headers(), _SOURCE, "-o", name]
    return (cached("binary", key, lambda folder: cc(arguments, target, folder)) / name).read_bytes()


def entries(order: int, inputs: int, outputs: int) -> Iterator[tuple[str, int, int]]:
    """The parameter of each entry of [A B; C D], with its row and column there."""
    for row in range(order + outputs):
        for column in range(order + inputs):
            below, right = row >= order, column >= order
            letter = "ABCD"[2 * below + right]
            yield f"{PREFIX}{letter}[{row + 1 - order * below},{column + 1 - order * right}]", row, column


@lru_cache(maxsize=32)
def _parameters(shape: Shape) -> dict[str, int]:
    """Each one's position among the period, the initial state and the matrix.

    An entry of D is one only where the description declares feedthrough, so no value can make that untrue.
    """
    order, inputs, direct = len(shape.states), len(shape.inputs), set(shape.feedthrough)
    positions = {PERIOD: 0} if shape.is_sampled else {}
    positions |= {f"{PREFIX}x0[{n}]": n for n in range(1, order + 1)}
    for name, row, column in entries(order, inputs, len(shape.outputs)):
        if min(row, column) < order or (row - order, column - order) in direct:
            positions[name] = 1 + order + row * (order + inputs) + column
    return positions


def parameters_of(block: LinearBlock) -> dict[str, float]:
    """The values that make the FMU of its shape this block."""
    values = [block.period, *(block.initial or [0.0] * len(block.states)), *block.matrix.ravel().tolist()]
    return {name: values[position] for name, position in _parameters(block.shape).items()}


@lru_cache(maxsize=32)
def _description(shape: Shape) -> bytes:
    """The value references follow the order of `Block.values` in the C, and the GUID tells it the sizes."""
    from lxml import etree

    add, signals = etree.SubElement, (shape.inputs, shape.states, shape.outputs)
    guid = "-".join([*(str(len(names)) for names in signals), digest([repr(shape)])])
    root = etree.Element("fmiModelDescription", fmiVersion="2.0", modelName="StateSpace", guid=guid)
    kind = "sampled" if shape.is_sampled else "continuous"
    root.attrib.update({"description": f"A {kind} linear system", "generationTool": "gridloop"})
    able = ("canHandleVariableCommunicationStepSize", "canGetAndSetFMUstate", "canSerializeFMUstate")
    add(root, "CoSimulation", dict.fromkeys(able, "true"), modelIdentifier=IDENTIFIER)
    variables = add(root, "ModelVariables")

    def declare(name: str, reference: int, causality: str, variability: str, **real: str) -> None:
        roles = {"causality": causality, "variability": variability}
        add(add(variables, "ScalarVariable", roles, name=name, valueReference=str(reference)), "Real", real)

    for name in shape.inputs:
        declare(name, len(variables), "input", "continuous", start="0")
    for causality, names in (("local", shape.states), ("output", shape.outputs)):
        for name in names:
            declare(name, len(variables), causality, "discrete" if shape.is_sampled else "continuous")
    first = len(variables)
    for name, position in _parameters(shape).items():
        declare(
            name,
            first + position,
            "parameter",
            "fixed",
            start="0",
            **({"min": "0"} if name == PERIOD else {}),
        )
    structure = add(root, "ModelStructure")
    outputs, initial = add(structure, "Outputs"), add(structure, "InitialUnknowns")
    reads: list[list[str]] = [[] for _ in shape.outputs]
    for row, column in shape.feedthrough:
        reads[row].append(str(column + 1))
    indices = {name: str(index) for index, name in enumerate(_parameters(shape), first + 1)}
    for row, own in enumerate(reads, 1):
        index = str(first - len(reads) + row)
        add(outputs, "Unknown", index=index, dependencies=" ".join(own))
        used = [f"{stem}{n}]" for stem in ("x0[", f"C[{row},") for n in range(1, len(shape.states) + 1)]
        used += [f"D[{row},{n}]" for n in own]
        own += [indices[PREFIX + name] for name in used]
        add(initial, "Unknown", index=index, dependencies=" ".join(own))
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
