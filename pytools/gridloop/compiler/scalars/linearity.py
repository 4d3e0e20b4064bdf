"""Recognising an expression that is linear in one symbol."""

import casadi as ca

from gridloop.compiler.scalars import operations
from gridloop.compiler.scalars.operations import Scalar, Symbolic

Line = tuple[Scalar, Scalar]


class _NotLinear(Exception):
    pass


def split_linear(expression: Symbolic, symbol: Symbolic) -> Line | None:
    """(a, b) with expression = a*symbol + b, neither holding the symbol; None if there are none.

    It goes by the operations and not by the derivative, which would take `x + floor(x)` for linear.
    """
    seen: dict[int, Line | None] = {symbol.element_hash(): (1, 0)}

    def visit(node: Symbolic) -> Line | None:
        """None where the symbol does not occur."""
        key = node.element_hash()
        if key not in seen:
            operands = [] if node.is_leaf() else [node.dep(i) for i in range(node.n_dep())]
            lines = [visit(operand) for operand in operands]
            seen[key] = _combine(node.op(), operands, lines) if any(lines) else None
        return seen[key]

    try:
        return visit(expression) or (0, expression)
    except (_NotLinear, RecursionError):
        return None


def _combine(code: int, operands: list[Symbolic], lines: list[Line | None]) -> Line:
    first, last = (
        (line or (0, operand)) for line, operand in ((lines[0], operands[0]), (lines[-1], operands[-1]))
    )
    if code in (ca.OP_ADD, ca.OP_SUB):
        operation = operations.add if code == ca.OP_ADD else operations.subtract
        return operation(first[0], last[0]), operation(first[1], last[1])
    if code in (ca.OP_NEG, ca.OP_TWICE):
        factor = -1 if code == ca.OP_NEG else 2
        return operations.multiply(factor, first[0]), operations.multiply(factor, first[1])
    if code == ca.OP_MUL and not all(lines):
        line, other = (first, operands[1]) if lines[0] else (last, operands[0])
        return operations.multiply(line[0], other), operations.multiply(line[1], other)
    if code == ca.OP_DIV and not lines[1]:
        return operations.divide(first[0], operands[1]), operations.divide(first[1], operands[1])
    if code == ca.OP_IF_ELSE_ZERO and not lines[0]:
        return operations.select(operands[0], last[0], 0), operations.select(operands[0], last[1], 0)
    raise _NotLinear
