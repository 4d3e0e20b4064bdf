"""The FMU of a linear block. All share one binary, and each shape has a model description of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count
from pathlib import Path

from gridloop.cosim.fmus.description import Description, Variable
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
    from gridloop.cosim.fmus.generated import generated_fmu

    targets = [platform_named(name) for name in platforms] or [host_platform()]
    sizes = [str(len(names)) for names in (shape.inputs, shape.states, shape.outputs)]
    return generated_fmu(
        "StateSpace",
        "gridloop",
        list(_variables(shape)),
        flags=("canHandleVariableCommunicationStepSize", "canGetAndSetFMUstate", "canSerializeFMUstate"),
        files={f"binaries/{one.fmi2_folder}/{IDENTIFIER}{one.suffix}": _binary(one) for one in targets},
        description=f"A {'sampled' if shape.is_sampled else 'continuous'} linear system",
        identifier=IDENTIFIER,
        guid="-".join([*sizes, digest([repr(shape)])]),  # which tells the binary its sizes
    )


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


def _variables(shape: Shape) -> Iterator[Variable]:
    """Their value references follow the order of `Block.values` in the C."""
    references, variability = count(), "discrete" if shape.is_sampled else "continuous"
    for name in shape.inputs:
        yield Variable(name, next(references), "Float64", "input", start=0.0)
    for name in shape.states:
        yield Variable(name, next(references), "Float64", "local", variability)
    for row, name in enumerate(shape.outputs):
        columns = [column for output, column in shape.feedthrough if output == row]
        used = [f"{stem}{n + 1}]" for stem in ("x0[", f"C[{row + 1},") for n in range(len(shape.states))]
        used += [f"D[{row + 1},{column + 1}]" for column in columns]
        reads = frozenset(shape.inputs[column] for column in columns)
        output = Variable(name, next(references), "Float64", "output", variability, dependencies=reads)
        yield replace(output, initial_dependencies=reads | {PREFIX + parameter for parameter in used})
    first = next(references)
    for name, position in _parameters(shape).items():
        yield Variable(name, first + position, "Float64", "parameter", "fixed", start=0.0)
