"""Transfer functions of s by their zeros and poles, with arithmetic that cancels common factors."""

import ast
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from gridloop.documents.formula import parse
from gridloop.errors import InputError
from gridloop.linear.systems import Array, Complex, Linear, signals

MAX_ORDER = 40

_SAME_ROOT = 1e-6
Roots = tuple[complex, ...]


@dataclass(frozen=True, eq=False)
class Rational:
    """gain · Π(s − zero) / Π(s − pole)."""

    gain: float
    zeros: Roots = ()
    poles: Roots = ()

    @classmethod
    def of(cls, gain: float, zeros: Iterable[complex], poles: Iterable[complex]) -> "Rational":
        """With each zero cancelled against a pole that it meets."""
        _, left_zeros, left_poles = _matched(_tidy(zeros), _tidy(poles))
        if max(len(left_zeros), len(left_poles)) > MAX_ORDER:
            raise InputError(f"a transfer function may have an order of {MAX_ORDER} at most.")
        if not all(abs(value) < 1e100 for value in (gain, *left_zeros, *left_poles)):
            raise InputError("a coefficient is too large or is not a number.")
        return cls(float(gain), left_zeros, left_poles) if gain else cls(0.0)

    @classmethod
    def of_system(cls, system: Linear) -> "Rational":
        """From the first input to the first output. A sampled system is mapped by the bilinear transform."""
        least = system.part([0], [0]).minimal()
        lag, leading, row, size = 0, least.D[0, 0], least.C[0], abs(least.C[0])
        while leading == 0 and lag < least.order:
            leading = row @ least.B[:, 0]
            leading *= abs(leading) > 1e-9 * size @ abs(least.B[:, 0])
            lag, row, size = lag + 1, row @ least.A, size @ abs(least.A)
        roots = linalg.eigvals(least.matrix, np.diag([1.0] * least.order + [0.0]))
        noise = 1e-12 * np.linalg.norm(least.A) if least.order else 0.0
        zeros, poles = (
            [root if abs(root) > noise else 0j for root in found]
            for found in (roots[np.argsort(abs(roots))][: least.order - lag], np.linalg.eigvals(least.A))
        )
        plain = cls.of(leading, zeros, poles)
        return plain.substituted(-system.period / 2) if system.period else plain

    def __call__(self, s: ArrayLike) -> Complex:
        at = np.asarray(s, complex)[..., None]
        with np.errstate(all="ignore"):
            value = self.gain * np.prod(at - self.zeros, axis=-1) / np.prod(at - self.poles, axis=-1)
        return np.asarray(value, complex)

    def __neg__(self) -> "Rational":
        return Rational(-self.gain, self.zeros, self.poles)

    def __mul__(self, other: "Rational") -> "Rational":
        return Rational.of(self.gain * other.gain, self.zeros + other.zeros, self.poles + other.poles)

    def __truediv__(self, other: "Rational") -> "Rational":
        if not other.gain:
            raise InputError("it divides by zero.")
        return Rational.of(self.gain / other.gain, self.zeros + other.poles, self.poles + other.zeros)

    def __add__(self, other: "Rational") -> "Rational":
        shared, own, others = _matched(self.poles, other.poles)
        terms = ((self.gain, self.zeros + others), (other.gain, other.zeros + own))
        total = np.polyadd(*(gain * _polynomial(roots) for gain, roots in terms))
        size = np.polyadd(*(abs(gain) * _polynomial([-abs(root) for root in roots]) for gain, roots in terms))
        if not np.isfinite(size).all():
            raise InputError("a coefficient is too large or is not a number.")
        total = np.trim_zeros(np.where(abs(total) > 1e-9 * size, total, 0.0), "f")
        return Rational.of(total[0], np.roots(total), shared + own + others) if len(total) else Rational(0.0)

    def __sub__(self, other: "Rational") -> "Rational":
        return self + -other

    @property
    def is_proper(self) -> bool:
        return len(self.zeros) <= len(self.poles)

    @property
    def is_constant(self) -> bool:
        return not self.zeros and not self.poles

    @property
    def steady(self) -> float:
        """The gain at s = 0; infinite with an integrator."""
        return float("inf") if 0 in self.poles else float(self(0.0).real)

    @property
    def lasting_poles(self) -> Roots:
        """The poles that do not decay."""
        return tuple(pole for pole in self.poles if pole.real >= -1e-9 * abs(pole))

    @property
    def polynomials(self) -> tuple[Array, Array]:
        """Numerator and denominator, highest power first."""
        return self.gain * _polynomial(self.zeros), _polynomial(self.poles)

    def substituted(self, lag: float) -> "Rational":
        """With x/(1 + lag·x) in place of s. A lag of one period gives backward Euler in δ."""

        def product(roots: Roots, length: int) -> Rational:
            gains = [1 - lag * root if abs(1 - lag * root) > 1e-12 else -root for root in roots]
            moved = [root / (1 - lag * root) for root in roots if abs(1 - lag * root) > 1e-12]
            extra = length - len(roots)
            return Rational(float(np.prod(gains).real) * lag**extra, (*moved, *[complex(-1 / lag)] * extra))

        order = max(len(self.zeros), len(self.poles))
        return Rational(self.gain) * product(self.zeros, order) / product(self.poles, order)

    def realised(self, period: float = 0.0) -> Linear:
        """A proper function as a chain of unit-gain lags, the fastest first, and a weighted sum of them."""
        sections = sorted((pole for pole in self.poles if pole.imag >= 0), key=abs, reverse=True)
        *states, source = signals(*(2 if pole.imag else 1 for pole in sections), 1)
        slopes, fed, gains = [np.zeros((0, source.size))], source, [1.0]
        for pole, x in zip(sections, states, strict=True):
            if pole.imag:
                slopes += [abs(pole) * x[1:], abs(pole) * (fed - x[:1]) + 2 * pole.real * x[1:]]
            else:
                slopes.append(pole.real * x + (-pole.real or 1.0) * fed)
            fed = x[:1]
            gains.append(gains[-1] * (abs(pole) ** 2 if pole.imag else -pole.real or 1.0))
        rest, output = self.polynomials[0], 0 * source
        for pole, x, so_far in zip(sections[::-1], states[::-1], gains[::-1], strict=False):
            divisor = _polynomial([pole, pole.conjugate()] if pole.imag else [pole])
            quotient = np.asarray(np.polydiv(rest, divisor)[0], float)
            remainder = np.polysub(np.append(0.0, rest), np.polymul(quotient, divisor))[::-1]
            rest, output = quotient, output + (remainder[: len(x)] * [1, abs(pole)][: len(x)]) @ x / so_far
        return Linear.of_rows(np.vstack(slopes), output + rest[-1] * source, period)

    def __str__(self) -> str:
        """In time constants, as a specification would spell it."""
        scale = np.prod([-z for z in self.zeros if z]) / np.prod([-p for p in self.poles if p])
        above, below, factor = _factors(self.zeros), _factors(self.poles), f"{self.gain * scale.real:.5g}"
        text = "*".join(above if above and factor == "1" else [factor, *above])
        return text + (f"/({'*'.join(below)})" if len(below) > 1 else "".join(f"/{one}" for one in below))


ZERO, ONE, S = Rational(0.0), Rational(1.0), Rational(1.0, (0j,))


def lag(tau: float) -> Rational:
    """1/(1 + tau s)."""
    return ONE / (ONE + Rational(tau) * S)


def root_text(root: complex) -> str:
    """A pole or zero for a message."""
    return f"s = {root.real + 0.0:.4g}" + (f" ± {abs(root.imag):.4g}j" if root.imag else "")


def evaluated(text: str, lookup: Callable[[str], Rational]) -> Rational:
    """A formula of `s` and of the names that `lookup` knows."""

    def value(node: ast.expr) -> Rational:
        match node:
            case ast.Constant(value=float(number)):
                return Rational.of(number, (), ())
            case ast.Name():
                return S if node.id == "s" else lookup(node.id)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return -value(node.operand) if isinstance(node.op, ast.USub) else value(node.operand)
            case ast.BinOp():
                return _OPERATORS[type(node.op)](value(node.left), value(node.right))
        raise InputError("a transfer function holds only numbers, names, s, brackets and + - * / ^.")

    return value(parse(text).tree)


def _power(base: Rational, exponent: Rational) -> Rational:
    if base.is_constant and exponent.is_constant:
        with np.errstate(all="ignore"):
            return Rational.of(float(np.float_power(base.gain, exponent.gain)), (), ())
    if not exponent.is_constant or exponent.gain % 1 or abs(exponent.gain) > MAX_ORDER:
        raise InputError(f"an exponent must be a whole number up to {MAX_ORDER}.")
    product = ONE
    for _ in range(int(abs(exponent.gain))):
        product = product * base if exponent.gain > 0 else product / base
    return product


_OPERATORS: dict[type[ast.operator], Callable[[Rational, Rational], Rational]] = {
    ast.Add: Rational.__add__,
    ast.Sub: Rational.__sub__,
    ast.Mult: Rational.__mul__,
    ast.Div: Rational.__truediv__,
    ast.Pow: _power,
}


def _polynomial(roots: Iterable[complex]) -> Array:
    return np.atleast_1d(np.poly(np.array(list(roots), complex))).real.astype(float)


def _tidy(roots: Iterable[complex]) -> Roots:
    """A double real root comes out of a solver as a pair that is barely complex."""
    return tuple(complex(r.real, r.imag if abs(r.imag) > _SAME_ROOT * abs(r) else 0.0) for r in roots)


def _matched(first: Roots, second: Roots) -> tuple[Roots, Roots, Roots]:
    """The roots that both have, and those that only the first and only the second has."""
    shared, own, others = [], [], list(second)
    for root in first:
        nearest = min(others, key=lambda other: abs(other - root), default=None)
        if nearest is not None and abs(nearest - root) <= _SAME_ROOT * abs(root):
            shared.append(root)
            others.remove(nearest)
        else:
            own.append(root)
    return tuple(shared), tuple(own), tuple(others)


def _factors(roots: Roots) -> list[str]:
    def term(coefficient: float, power: str) -> str:
        size = f"{abs(coefficient):.5g}"
        return f" {'-' if coefficient < 0 else '+'} {power if size == '1' else f'{size}*{power}'}"

    def factor(root: complex) -> str:
        if root.imag:
            return f"(1{term(-2 * root.real / abs(root) ** 2, 's')}{term(abs(root) ** -2, 's^2')})"
        return f"(1{term(-1 / root.real, 's')})" if root else "s"

    counts = Counter(factor(root) for root in sorted(roots, key=abs) if root.imag >= 0)
    return [text if count == 1 else f"{text}^{count}" for text, count in counts.items()]
