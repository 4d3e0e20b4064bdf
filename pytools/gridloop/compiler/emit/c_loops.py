"""Algebraic loops and the patterns of Jacobians, as the runtime's `gl_loop` and `gl_pattern`."""

import math
from collections.abc import Iterator
from itertools import accumulate, chain

from gridloop.compiler.analysis.jacobians import Pattern, Tangents, pattern
from gridloop.compiler.emit import c_text
from gridloop.compiler.emit.c_functions import FunctionWriter
from gridloop.compiler.model.dae import Loop, Slot
from gridloop.compiler.scalars import is_symbolic


def pattern_c(name: str, found: Pattern) -> list[str]:
    """A `gl_pattern`. One that is mostly full, or saves no tangent, is written as dense."""
    size = len(found.columns)
    colours = found.colours() if 2 * found.entries <= size * size else []
    if not 0 < len(colours) < size:
        return [f"static const gl_pattern {name} = {c_text.row(size, size, 0, 0, 0, 0)};"]
    order = [column for colour in colours for column in colour]
    rows = [list(found.rows(column)) for column in order]
    tables = {
        f"{name}_colours": accumulate(map(len, colours), initial=0),
        f"{name}_columns": order,
        f"{name}_starts": accumulate(map(len, rows), initial=0),
        f"{name}_rows": chain(*rows),
    }
    definitions = (c_text.table(f"int {table}", cells) for table, cells in tables.items())
    return [*definitions, f"static const gl_pattern {name} = {c_text.row(size, len(colours), *tables)};"]


def loop_c(
    name: str,
    loop: Loop,
    writer: FunctionWriter,
    tangents: Tangents,
    varying: set[Slot] | None,
    memory: int,
    text: int,
) -> Iterator[str]:
    """A `gl_loop` after its parts. Only one that holds between events has a tangent, by what is `varying`."""
    body = [*loop.inner, *loop.residuals]
    yield writer.function(f"{name}_residual", body)
    yield writer.function(f"{name}_column", tangents.differentiate(body, set(loop.targets)))
    if varying is not None:
        seeded = {*loop.targets, *(slot for slot in loop.uses if slot in varying)}
        yield writer.function(f"{name}_tangent", tangents.differentiate(body, seeded))
    yield c_text.table(f"int {name}_unknowns", map(writer.index, loop.unknowns))
    nominals = (1 if is_symbolic(slot.nominal) else abs(slot.nominal or 1) for slot in loop.unknowns)
    yield c_text.table(f"double {name}_nominals", map(c_text.number, nominals))
    bounds = [
        widest if bound is None else bound
        for slot in loop.unknowns
        for bound, widest in ((slot.minimum, -math.inf), (slot.maximum, math.inf))
    ]
    is_bounded = any(map(math.isfinite, bounds))
    if is_bounded:
        yield c_text.table(f"double {name}_bounds", map(c_text.number, bounds))
    yield from pattern_c(
        f"{name}_pattern", pattern(body, (one.target for one in loop.residuals), loop.unknowns)
    )
    fields = c_text.row(
        len(loop.unknowns),
        writer.index(loop.residuals[0].target),
        memory,
        text,
        *(f"{name}_{part}" for part in ("unknowns", "nominals", "residual", "column")),
        0 if varying is None else f"{name}_tangent",
        f"&{name}_pattern",
        f"{name}_bounds" if is_bounded else 0,
    )
    yield f"static const gl_loop {name} = {fields};\n"
