"""Forward derivatives of expressions."""

from collections.abc import Sequence
from functools import cache

import casadi as ca

from gridloop.compiler.scalars.graph import identity, operands_of, operation_of, symbols_in
from gridloop.compiler.scalars.opaque import RESULT, opaque_of, parts_of, result_of
from gridloop.compiler.scalars.operations import Scalar, Symbolic, folded, is_symbolic, symbolic


def tangents(values: Sequence[Symbolic], seeds: Sequence[tuple[Symbolic, Scalar]]) -> list[Symbolic]:
    """How fast each value changes, when each symbol of `seeds` changes as fast as is given beside it."""
    if not values or not seeds:
        return [symbolic(0)] * len(values)
    with_calls = {}
    if any(map(opaque_of, symbols_in(ca.vertcat(*values)))):
        known: dict[int, Scalar] = {identity(one): rate for one, rate in seeds}
        for i, value in enumerate(values):
            if any(map(opaque_of, symbols_in(value))):
                with_calls[i] = symbolic(_tangent(value, known))
    plain = ca.vertcat(*(symbolic(0) if i in with_calls else value for i, value in enumerate(values)))
    symbols, rates = (
        ca.vertcat(*(one for one, _ in seeds)),
        ca.vertcat(*(symbolic(rate) for _, rate in seeds)),
    )
    found = ca.vertsplit(ca.densify(ca.jtimes(plain, symbols, rates)))
    return [with_calls.get(i, one) for i, one in enumerate(found)]


def _tangent(value: Symbolic, known: dict[int, Scalar]) -> Scalar:
    """Node by node, as CasADi knows no rule for a call. `known` gains the tangents of all nodes."""
    stack = [value]
    while stack:
        node = stack[-1]
        if identity(node) in known or node.is_leaf():
            known.setdefault(identity(stack.pop()), 0)
            continue
        call, position = result_of(node) if operation_of(node) == RESULT else (None, 0)
        function, operands = (None, operands_of(node)) if call is None else parts_of(call)
        if waiting := [one for one in operands if identity(one) not in known]:
            stack += waiting
            continue
        rates = [known[identity(one)] for one in operands]
        if not any(is_symbolic(rate) or rate for rate in rates):
            known[identity(node)] = 0
        elif function is None:
            known[identity(node)] = folded(_rule(node.op(), len(operands))(*operands, *map(symbolic, rates)))
        else:
            if identity(call) not in known:
                known[identity(call)] = function.derivative(list(map(folded, operands)), rates)
            known[identity(node)] = known[identity(call)][position]
    return known[identity(value)]


@cache
def _rule(code: int, count: int) -> ca.Function:
    """An operation's tangent, from its operands and theirs."""
    operands, rates = (ca.vertsplit(Symbolic.sym(name, count)) for name in ("operand", "rate"))
    result = (Symbolic.unary if count == 1 else Symbolic.binary)(code, *operands)
    tangent = ca.jtimes(result, ca.vertcat(*operands), ca.vertcat(*rates))
    return ca.Function("rule", [*operands, *rates], [ca.densify(tangent)])
