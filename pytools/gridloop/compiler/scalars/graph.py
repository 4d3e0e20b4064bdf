"""The structure of expressions: their symbols and operations, and substitution in them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import casadi as ca

from gridloop.compiler.scalars.operations import Scalar, Symbolic, is_symbolic, symbolic

_NAMES = {getattr(ca, name): name[3:].lower() for name in dir(ca) if name.startswith("OP_")}


def symbol(name: str) -> Symbolic:
    return Symbolic.sym(name)


def identity(expression: Symbolic) -> int:
    """Equal for one and the same node, for as long as it lives."""
    return expression.element_hash()  # type: ignore[no-any-return]


def symbols_in(value: Scalar) -> list[Symbolic]:
    return ca.symvar(value) if is_symbolic(value) and not value.is_constant() else []


def operation_of(expression: Symbolic) -> str:
    """Such as "add" or "sin"; "parameter" for a symbol, and "const" for a number."""
    return _NAMES[expression.op()]


def operands_of(expression: Symbolic) -> list[Symbolic]:
    """Of anything but a symbol or a number."""
    return list(map(expression.dep, range(expression.n_dep())))


def replaced(values: Sequence[Scalar], pairs: Iterable[tuple[Symbolic, Scalar]]) -> list[Symbolic]:
    """Each symbol replaced by its value. All at once, which is fast and keeps what is shared shared."""
    pairs = list(pairs)
    if not values or not pairs:
        return list(map(symbolic, values))
    old, new = ca.vertcat(*(pair[0] for pair in pairs)), ca.vertcat(*(symbolic(pair[1]) for pair in pairs))
    return list(ca.vertsplit(ca.densify(ca.substitute(ca.vertcat(*map(symbolic, values)), old, new))))


def strong_components(size: int, edges: Sequence[tuple[int, int]]) -> list[list[int]]:
    """The groups of nodes that reach each other, each after the groups that its edges lead to."""
    rows, columns = zip(*edges, *((i, i) for i in range(size)), strict=True)
    _, order, offsets = ca.Sparsity.triplet(size, size, rows, columns).scc()
    return [sorted(order[a:b]) for a, b in pairwise(offsets)][::-1]
