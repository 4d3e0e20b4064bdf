"""Units as Modelica and FMI spell them (kW, m/s2, W/(m2.K), degC): their definitions and conversions."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from gridloop.errors import InputError


@dataclass(frozen=True)
class BaseUnit:
    """The value in SI is factor · value + offset. `exponents` are of kg, m, s, A, K, mol, cd and rad."""

    exponents: tuple[float, ...]
    factor: float = 1.0
    offset: float = 0.0


BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


def _si(factor: float = 1.0, offset: float = 0.0, **exponents: int) -> BaseUnit:
    return BaseUnit(tuple(exponents.get(name, 0) for name in BASE_UNITS), float(factor), offset)


_SYMBOLS = {
    "1": _si(),
    "%": _si(0.01),
    "g": _si(1e-3, kg=1),
    "m": _si(m=1),
    "s": _si(s=1),
    "min": _si(60, s=1),
    "h": _si(3600, s=1),
    "d": _si(86400, s=1),
    "Hz": _si(s=-1),
    "rad": _si(rad=1),
    "deg": _si(math.pi / 180, rad=1),
    "rev": _si(2 * math.pi, rad=1),
    "rpm": _si(math.pi / 30, rad=1, s=-1),
    "K": _si(K=1),
    "degC": _si(offset=273.15, K=1),
    "mol": _si(mol=1),
    "cd": _si(cd=1),
    "N": _si(kg=1, m=1, s=-2),
    "Pa": _si(kg=1, m=-1, s=-2),
    "bar": _si(1e5, kg=1, m=-1, s=-2),
    **dict.fromkeys(("J", "Nm"), _si(kg=1, m=2, s=-2)),
    "Wh": _si(3600, kg=1, m=2, s=-2),
    **dict.fromkeys(("W", "VA", "var", "VAr", "VAR", "Var"), _si(kg=1, m=2, s=-3)),
    "A": _si(A=1),
    "C": _si(A=1, s=1),
    "V": _si(kg=1, m=2, s=-3, A=-1),
    "Ohm": _si(kg=1, m=2, s=-3, A=-2),
    "S": _si(kg=-1, m=-2, s=3, A=2),
    "F": _si(kg=-1, m=-2, s=4, A=2),
    "H": _si(kg=1, m=2, s=-2, A=-2),
    "Wb": _si(kg=1, m=2, s=-2, A=-1),
}
_PREFIXES = {
    "n": 1e-9,
    "u": 1e-6,
    "µ": 1e-6,
    "m": 1e-3,
    "c": 1e-2,
    "k": 1e3,
    "M": 1e6,
    "G": 1e9,
    "T": 1e12,
    "": 1.0,
}


def _prefixed(prefixes: Iterable[str], symbols: Iterable[str]) -> dict[str, BaseUnit]:
    bases = {symbol: _SYMBOLS[symbol] for symbol in symbols}
    return {
        prefix + symbol: BaseUnit(base.exponents, base.factor * _PREFIXES[prefix])
        for prefix in prefixes
        for symbol, base in bases.items()
    }


# The names of this field, which Pint lacks or takes for others (pu, Nm).
_KNOWN = {
    **_prefixed(
        ("", *"kMGmuµ"),
        ("W", "VA", "var", "VAr", "VAR", "Var", "Wh", "Nm", "V", "Ohm", "A", "Hz", "s", "rad"),
    ),
    **dict.fromkeys(("1", "pu", "PU", "p.u.", "p.u", "-"), _SYMBOLS["1"]),
    **{symbol: _SYMBOLS[symbol] for symbol in ("%", "rev")},
}
# The names that an exported FMU defines. The empty prefix comes last, so that "cd" is no hundredth of a day.
_EXPORTED = _prefixed(_PREFIXES, _SYMBOLS.keys() - {"VAr", "VAR", "Var", "Nm", "rev", "degC"})
_EXPONENT = r"[-+]?\d{1,2}|[-+]?\(\d{1,2}/[1-9]\d?\)"
# Modelica allows one slash in each pair of brackets, and one factor after it.
_NOT_MODELICA = re.compile(r"[^A-Za-z%\d()./+-]|/[^()]*[./]|/\([^()]*\)[./]")
_PINT_BASES = ("kilogram", "meter", "second", "ampere", "kelvin", "mole", "candela", "radian")
_TOKEN = re.compile(rf"(1|[A-Za-z]?%|°?[^\W\d]+|°|\))(?:\^?({_EXPONENT}))?|[(./]")
_ONE = _si()


def conversion(
    source: str,
    target: str,
    source_definitions: Mapping[str, BaseUnit] | None = None,
    target_definitions: Mapping[str, BaseUnit] | None = None,
    *,
    relative: tuple[bool | None, bool | None] = (None, None),
) -> tuple[float, float]:
    """The factor and offset that turn a value in `source` into one in `target`.

    Without a unit on both sides nothing is converted. The definitions are an FMU's own. The radian counts
    as a dimension, so that Hz is never taken for rad/s. `relative` tells for each side whether it is a
    difference, which has no offset; a side with None is whatever the other is.
    """
    own = source_definitions or {}, target_definitions or {}
    if not source or not target or (source == target and not all(source in one for one in own)):
        return 1.0, 0.0
    given, wanted = meaning(source, own[0]), meaning(target, own[1])
    if given is None or wanted is None:
        unknown = source if given is None else target
        alike = " or ".join(f'"{name}"' for name in _KNOWN if name.lower() == unknown.lower())
        raise InputError(
            f'"{source}" cannot be converted to "{target}": the unit "{unknown}" is not known.'
            + f" Did you mean {alike}?" * bool(alike)
        )
    if source == target and (given == wanted or _ONE in (one[source] for one in own)):
        return 1.0, 0.0
    plain_angle = given.factor == wanted.factor and not any(given.exponents[:7] + wanted.exponents[:7])
    if (given.exponents != wanted.exponents and not plain_angle) or not given.factor * wanted.factor:
        defined = ", as each side defines them" * (source == target)
        raise InputError(f'the units "{source}" and "{target}" are incompatible{defined}.')
    offset = (given.offset - wanted.offset) / wanted.factor
    if offset and set(relative) == {True, False}:
        difference, absolute = (source, target) if relative[0] else (target, source)
        raise InputError(
            f'one is a difference in "{difference}" and the other an absolute value in "{absolute}", so the '
            "offset between these units may or may not apply. Mark both as differences (in Modelica, "
            "annotation(absoluteValue = false)), or neither."
        )
    return given.factor / wanted.factor, 0.0 if any(relative) else offset


def meaning(unit: str, definitions: Mapping[str, BaseUnit]) -> BaseUnit | None:
    """The unit in SI: as it is defined, or else by its name.

    The name supplies what many tools leave out of a definition: the radian, the offset (omc's degF), or
    both factor and offset.
    """
    defined = definitions.get(unit)
    known = base_unit(unit)
    if known is None or defined is None:
        return known or defined
    if any(defined.exponents[:7]) and defined.exponents[:7] != known.exponents[:7]:
        return defined
    if (defined.factor, defined.offset) == (1, 0):
        return known
    if defined.exponents == known.exponents and (defined.offset or not known.offset):
        return defined
    turns = math.tau ** max(-9, min(9, defined.exponents[7] - known.exponents[7]))
    alike = any(math.isclose(defined.factor, known.factor * scale, rel_tol=1e-5) for scale in (1, turns))
    return known if alike else defined


@lru_cache(maxsize=1024)
def base_unit(unit: str) -> BaseUnit | None:
    """The unit in SI, or None if it is not known."""
    unit = unit.strip().removeprefix("[").removesuffix("]")
    if unit in _KNOWN:
        return _KNOWN[unit]
    if len(unit) > 60:
        return None
    spelt = unit.replace("**", "^").translate(str.maketrans("²³·*", "23.."))
    # The table spares most runs the import of Pint.
    return _product(spelt, lambda name: _KNOWN.get(name) or _SYMBOLS.get(name) or _from_pint(name))


def fmi_definition(unit: str) -> dict[str, float] | None:
    """The attributes of FMI's `BaseUnit` for a unit in Modelica's syntax; None if the table lacks it."""
    if unit == "degC":
        base: BaseUnit | None = _SYMBOLS[unit]
    else:
        base = _product(unit, _EXPORTED.get) if len(unit) <= 60 and not _NOT_MODELICA.search(unit) else None
    if base is None or any(power % 1 for power in base.exponents):
        return None
    attributes = dict(zip(BASE_UNITS, base.exponents, strict=True)) | {"offset": base.offset}
    scale = {"factor": base.factor} if base.factor != 1 else {}
    return {name: value for name, value in attributes.items() if value} | scale


def _product(spelt: str, look_up: Callable[[str], BaseUnit | None]) -> BaseUnit | None:
    """Factors and brackets, each with an exponent. All that follows a slash divides, up to its bracket."""
    spelt = re.sub(r"\s+", ".", re.sub(r"\s*([./])\s*|(\()\s+|\s+(\))", r"\1\2\3", spelt.strip()))
    tokens = list(_TOKEN.finditer(spelt))
    if "".join(token[0] for token in tokens) != spelt:
        return None
    if len(bare := [token for token in tokens if token[0] not in "()"]) == 1 and bare[0][0] == bare[0][1]:
        alone = look_up(bare[0][0])  # only a unit that stands alone keeps its offset
    else:
        alone = None
    groups, wants_factor = [(_ONE, 1)], True  # for each open bracket, the product so far and the next sign
    for token in tokens:
        if wants_factor == (token[0][0] in "./)"):
            return None
        wants_factor = token[0] in "(./"
        if token[0] == "(":
            groups.append((_ONE, 1))
        elif token[0] == "/":
            groups[-1] = groups[-1][0], -1
        elif token[0] != ".":
            base = groups.pop()[0] if token[1] == ")" else look_up(token[1])
            if base is None or not groups:
                return None
            so_far, sign = groups[-1]
            power = sign * Fraction(re.sub(r"[()]", "", token[2] or "1"))
            try:
                groups[-1] = _times(so_far, base, float(power)), sign
            except ArithmeticError:
                return None
    product = groups[0][0]
    return None if wants_factor or len(groups) > 1 or not 0 < product.factor < math.inf else alone or product


def _times(left: BaseUnit, right: BaseUnit, power: float) -> BaseUnit:
    exponents = (round(a + power * b, 9) for a, b in zip(left.exponents, right.exponents, strict=True))
    return BaseUnit(tuple(n if n % 1 else int(n) for n in exponents), left.factor * right.factor**power)


def _from_pint(symbol: str) -> BaseUnit | None:
    if symbol.endswith("%"):  # Pint would take a prefix for a unit of its own
        return None
    import pint

    try:
        zero, large = (_registry().Quantity(value, symbol).to_base_units() for value in (0.0, 2.0**70))
    except (pint.PintError, ValueError, ArithmeticError):
        return None
    powers = dict(large.unit_items())
    if set(powers) - set(_PINT_BASES) or not math.isfinite(large.magnitude):
        return None
    # A large value drowns the offset, which would otherwise cost the factor its last digits.
    return BaseUnit(
        tuple(int(powers.get(name, 0)) for name in _PINT_BASES), large.magnitude / 2.0**70, zero.magnitude
    )


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
