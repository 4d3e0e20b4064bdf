"""A formula in s, such as `K/(1 + T*s)`, as a block. It is parsed and interpreted, never executed."""

import ast
from collections import Counter
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gridloop.cosim.state_space.block import LinearBlock, numbered
from gridloop.cosim.state_space.realisation import realised
from gridloop.cosim.trace import Array
from gridloop.documents.formula import Formula, Lookup, parse
from gridloop.errors import InputError

MAX_DEGREE = 40

Factors = Counter[tuple[float, ...]]  # monic polynomials, each with its power
_S = (1.0, 0.0)


@dataclass(frozen=True)
class _Rational:
    """Kept in factors, so that those written twice, as in G/(1 + G), cancel and leave no hidden pole."""

    gain: np.float64
    above: Factors
    below: Factors

    @classmethod
    def of(cls, gain: float | np.float64, above: Factors, below: Factors) -> "_Rational":
        above, below = (above - below, below - above) if gain else (Counter(), Counter())
        if max(sum((len(one) - 1) * n for one, n in side.items()) for side in (above, below)) > MAX_DEGREE:
            raise InputError(f"its degree in s may be {MAX_DEGREE} at most.")
        return cls(np.float64(gain), above, below)

    def __mul__(self, other: "_Rational") -> "_Rational":
        return self.of(self.gain * other.gain, self.above + other.above, self.below + other.below)

    def __pow__(self, power: int) -> "_Rational":
        if power < 0 and not self.gain:
            raise InputError("it divides by 0.")
        sides = (self.above, self.below) if power > 0 else (self.below, self.above)
        above, below = (Counter({one: n * abs(power) for one, n in side.items()}) for side in sides)
        return self.of(self.gain ** float(power), above, below)

    def __add__(self, other: "_Rational") -> "_Rational":
        shared, below = self.above & other.above, self.below | other.below
        terms = [one.gain * _expanded((one.above - shared) + (below - one.below)) for one in (self, other)]
        total, size = np.polyadd(*terms), np.polyadd(*map(abs, terms))
        total[abs(total) < 4 * np.finfo(float).eps * size] = 0  # the rounding error of terms that cancel
        if not len(powers := np.flatnonzero(total)):
            return _number(0.0)
        rest = total[powers[0] : powers[-1] + 1]
        found = Counter({_S: len(total) - 1 - int(powers[-1])})
        found[tuple((rest / rest[0]).tolist())] += len(rest) > 1
        return self.of(rest[0], shared + found, below)


def _number(value: float) -> _Rational:
    return _Rational.of(value, Counter(), Counter())


def _expanded(factors: Factors) -> Array:
    return reduce(np.convolve, factors.elements(), np.ones(1))


def transfer_block(text: str, lookup: Lookup) -> LinearBlock:
    """The block from `u` to `y`. Every name but `s` has its value from `lookup`."""
    formula = parse(text)
    with np.errstate(all="ignore"):  # what is not finite is refused with the block
        whole = _rational(formula.tree, formula, lookup)
        matrix = realised([[(whole.gain * _expanded(whole.above), _expanded(whole.below))]])
    return LinearBlock(matrix, ("u",), ("y",), numbered("x", len(matrix) - 1), has_own_states=False)


def _holds_s(node: ast.expr) -> bool:
    return any(isinstance(part, ast.Name) and part.id == "s" for part in ast.walk(node))


def _value(node: ast.expr, formula: Formula, lookup: Lookup) -> float:
    value = np.asarray(Formula(formula.text, formula.names, node)(lookup))
    if value.ndim or value.dtype.kind not in "fiub" or not np.isfinite(value):
        raise InputError(f'"{ast.unparse(node)[:60]}" must be one finite number, not {str(value)[:60]}.')
    return float(value)


def _rational(node: ast.expr, formula: Formula, lookup: Lookup) -> _Rational:
    if not _holds_s(node):
        return _number(_value(node, formula, lookup))
    match node:
        case ast.Name():
            return _Rational.of(1.0, Counter([_S]), Counter())
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            sign = -1.0 if isinstance(node.op, ast.USub) else 1.0
            return _number(sign) * _rational(node.operand, formula, lookup)
        case ast.BinOp(op=ast.Pow()) if not _holds_s(node.right):
            if (power := _value(node.right, formula, lookup)) % 1:
                raise InputError(f"a power of s must be a whole number, not {power:g}.")
            return _rational(node.left, formula, lookup) ** int(power)
        case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div()):
            left, right = (_rational(side, formula, lookup) for side in (node.left, node.right))
            if isinstance(node.op, ast.Mult | ast.Div):
                return left * (right if isinstance(node.op, ast.Mult) else right**-1)
            return left + (right if isinstance(node.op, ast.Add) else _number(-1.0) * right)
        case ast.Call(func=ast.Name(id="exp")):
            raise InputError('exp of s is a dead time, which has no states. Give the connection a "delay".')
    raise InputError("it must be a ratio of polynomials: s goes only with + - * / and whole powers.")
