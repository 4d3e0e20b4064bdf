"""Linear systems as equations of a block."""

import numpy as np

from gridloop.linear.rational import Rational
from gridloop.linear.systems import Array
from gridloop.modelica_text.block import Block
from gridloop.modelica_text.writer import total
from gridloop.synthesis.matching.reference import Filter, Scheduled

_SPARSE_FROM = 12


def scheduled(block: Block, name: str, shares: tuple[str, ...], terms: Array, description: str) -> str:
    """Declare a matrix with its term for each share, and give their sum as a factor; empty if it is zero."""
    parts = [block.constant(name, terms[0], description)] if terms[0].any() else []
    for share, term in zip(shares, terms[1:], strict=True):
        if term.any():
            slope = block.constant(f"{name}_{share}", term, f"Change of {name} with the share of {share}")
            parts.append(f"share_{share}*{slope}")
    return f"({' + '.join(parts)})" if len(parts) > 1 else "".join(parts)


def times(block: Block, name: str, matrix: Array, vector: str, description: str) -> str:
    """A matrix times a vector, whose `{}` takes an index. That of a dead time is spelt term by term."""
    if len(matrix) < _SPARSE_FROM or np.count_nonzero(matrix) > matrix.size / 4:
        return f"{block.constant(name, matrix, description)}*{vector.format('')}"
    rows = (total(*((row[n], vector.format(f"[{n + 1}]")) for n in np.flatnonzero(row))) for row in matrix)
    return "{" + ",\n      ".join(rows) + "}"


def _products(*pairs: tuple[str, str]) -> str:
    """The sum of those products whose factor is not empty."""
    return " + ".join(f"{factor}*{name}" for factor, name in pairs if factor) or "0"


def add_filter(block: Block, system: Filter, suffix: str, source: str, target: str, what: str) -> None:
    """Sampled equations from `source` to `target`, with the states `x_suffix`."""
    matrix: Scheduled = system.matrix
    terms, state = matrix.terms, f"x_{suffix}"
    pieces = {
        "A": (terms[:, :-1, :-1], "State matrix"),
        "B": (terms[:, :-1, -1], "Input vector"),
        "C": (terms[:, -1, :-1], "Output vector"),
        "D": (terms[:, -1, -1], "Feedthrough"),
    }
    A, B, C, D = (
        scheduled(block, f"{letter}_{suffix}", matrix.shares, values, f"{role} of {what}")
        for letter, (values, role) in pieces.items()
    )
    before = f"pre({state})"
    if system.is_inverted:
        rest = f"({source} - {C}*{before})" if C else source
        block.sampled.append(f"{target} = {rest}/({D.removeprefix('(').removesuffix(')')});")
    else:
        block.sampled.append(f"{target} = {_products((C, before), (D, source))};")
    if system.order:
        block.discrete(state, f"States of {what}", system.order)
        slope = _products((A, before), (B, target if system.is_inverted else source))
        block.sampled.append(f"{state} = {before}{f' + T*({slope})' if A or B else ''};")


def add_function(block: Block, function: Rational, state: str, source: str, what: str) -> str:
    """Continuous equations of a proper transfer function of `source`. Gives the expression for its output."""
    system = function.realised()
    names = [*(f"{state}[{n}]" for n in range(1, system.order + 1)), source]
    *slopes, output = (total(*zip(row, names, strict=True)) for row in np.asarray(system.matrix))
    if slopes:
        block.protected.append(
            f'Real {state}[{system.order}](each start = 0, each fixed = true) "States of {what}";'
        )
    block.equations += [f"der({name}) = {slope};" for name, slope in zip(names, slopes, strict=False)]
    return output
