"""Operations on scalars. Numbers stay Python numbers, so that sizes and subscripts are known early."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import casadi as ca

Symbolic: TypeAlias = ca.SX

# A Python number, Boolean or string, or a CasADi expression; also a record or a message inside arrays.
Scalar = Any


class ModelFault(Exception):
    """The model is wrong. Whoever knows the place turns this into an InputError."""


class NotSupported(ModelFault):
    """The model may be right, but the embedded compiler cannot translate this."""


def is_symbolic(value: Scalar) -> bool:
    return type(value) is Symbolic


def symbolic(value: Scalar) -> Symbolic:
    if is_symbolic(value):
        return value
    if not isinstance(value, int | float):
        raise NotSupported("a String or record in this position")
    return Symbolic(float(value))


def folded(value: Scalar) -> Scalar:
    """A number in place of an expression that CasADi has simplified to one."""
    return float(value) if is_symbolic(value) and value.is_constant() else value


def _lifted(on_numbers: Callable[..., Scalar], on_symbols: Callable[..., Symbolic]) -> Callable[..., Scalar]:
    def operation(*operands: Scalar) -> Scalar:
        if Symbolic not in map(type, operands):
            try:
                return on_numbers(*operands)
            except (ArithmeticError, ValueError):
                pass  # perhaps in a branch that is never taken: give the NaN or infinity that C would
        return folded(on_symbols(*map(symbolic, operands)))

    return operation


def _binary(on_numbers: Callable[..., Scalar], code: int) -> Callable[..., Scalar]:
    return _lifted(on_numbers, lambda a, b: Symbolic.binary(code, a, b))


def _unary(on_numbers: Callable[..., Scalar], code: int) -> Callable[..., Scalar]:
    return _lifted(on_numbers, lambda a: Symbolic.unary(code, a))


add = _binary(operator.add, ca.OP_ADD)
subtract = _binary(operator.sub, ca.OP_SUB)
multiply = _binary(operator.mul, ca.OP_MUL)
divide = _binary(operator.truediv, ca.OP_DIV)
power = _binary(math.pow, ca.OP_POW)
less = _binary(operator.lt, ca.OP_LT)
at_most = _binary(operator.le, ca.OP_LE)
equal = _binary(operator.eq, ca.OP_EQ)
unequal = _binary(operator.ne, ca.OP_NE)
minimum = _binary(min, ca.OP_FMIN)
maximum = _binary(max, ca.OP_FMAX)
negate = _unary(operator.neg, ca.OP_NEG)
logical_not = _unary(operator.not_, ca.OP_NOT)
floor = _unary(math.floor, ca.OP_FLOOR)

# The functions that Modelica and the C library both have.
FUNCTIONS: dict[str, Callable[..., Scalar]] = {
    **{
        name: _unary(getattr(math, name), getattr(ca, f"OP_{name.upper()}"))
        for name in "sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log erf".split()  # noqa: SIM905
    },
    "log10": _lifted(math.log10, ca.log10),
    "atan2": _binary(math.atan2, ca.OP_ATAN2),
    "abs": _unary(abs, ca.OP_FABS),
    "fabs": _unary(abs, ca.OP_FABS),
    "pow": power,
    "sign": _unary(lambda value: (value > 0) - (value < 0), ca.OP_SIGN),
}


def select(condition: Scalar, if_true: Scalar, if_false: Scalar) -> Scalar:
    """Only the chosen value counts, even where the other is NaN."""
    if not is_symbolic(condition):
        return if_true if condition else if_false
    if if_true is if_false:
        return if_true
    if isinstance(if_true, dict):
        return {name: select(condition, value, if_false[name]) for name, value in if_true.items()}
    return folded(ca.if_else(condition, symbolic(if_true), symbolic(if_false)))


# Written as selections, which CasADi simplifies once an operand turns out to be constant.
def logical_and(a: Scalar, b: Scalar) -> Scalar:
    return select(a, b, False) if is_symbolic(b) else select(b, a, False)


def logical_or(a: Scalar, b: Scalar) -> Scalar:
    return select(a, True, b) if is_symbolic(b) else select(b, True, a)


def reduce(operation: Callable[..., Scalar], values: Sequence[Scalar], empty: Scalar) -> Scalar:
    """From the left, as written; but a long list by halves, which keeps the expression shallow."""
    if len(values) > 16:
        half = len(values) // 2
        return operation(reduce(operation, values[:half], empty), reduce(operation, values[half:], empty))
    result = values[0] if values else empty
    for value in values[1:]:
        result = operation(result, value)
    return result
