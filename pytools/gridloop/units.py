"""Units as Modelica and FMI spell them (kW, m/s2, W/(m2.K), degC): their definitions and conversions."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from gridloop.errors import InputError


@dataclass(frozen=True)
class BaseUnit:
    """The value in SI is factor · value + offset. `exponents` are of kg, m, s, A, K, mol, cd and rad."""

    exponents: tuple[int, ...]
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


# The names of this field, which Pint lacks or takes for others (pu, Nm), and which no FMU can redefine.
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
_MODELICA_FACTOR = r"(?:[A-Za-z%]+|1)(?:[-+]?\d)?"
_MODELICA_PRODUCT = rf"{_MODELICA_FACTOR}(?:\.{_MODELICA_FACTOR})*"
_MODELICA_UNIT = rf"{_MODELICA_PRODUCT}(?:/{_MODELICA_FACTOR}|/\({_MODELICA_PRODUCT}\))?"
_PINT_BASES = ("kilogram", "meter", "second", "ampere", "kelvin", "mole", "candela", "radian")
_FACTOR = re.compile(r"(1|[A-Za-z]?%|°|°?[^\W\d]+)(?:\^?([-+]?\d))?")


def conversion(
    source: str,
    target: str,
    source_definitions: Mapping[str, BaseUnit] | None = None,
    target_definitions: Mapping[str, BaseUnit] | None = None,
) -> tuple[float, float]:
    """The factor and offset that turn a value in `source` into one in `target`.

    Without a unit on both sides nothing is converted. The definitions are an FMU's own. The radian counts
    as a dimension, so that Hz is never taken for rad/s.
    """
    if source == target or not source or not target:
        return 1.0, 0.0
    given, wanted = meaning(source, source_definitions or {}), meaning(target, target_definitions or {})
    if given is None or wanted is None:
        unknown = source if given is None else target
        alike = " or ".join(f'"{name}"' for name in _KNOWN if name.lower() == unknown.lower())
        raise InputError(
            f'"{source}" cannot be converted to "{target}": the unit "{unknown}" is not known.'
            + f" Did you mean {alike}?" * bool(alike)
        )
    plain_angle = given.factor == wanted.factor and not any(given.exponents[:7] + wanted.exponents[:7])
    if (given.exponents != wanted.exponents and not plain_angle) or not wanted.factor:
        raise InputError(f'the units "{source}" and "{target}" are incompatible.')
    return given.factor / wanted.factor, (given.offset - wanted.offset) / wanted.factor


def meaning(unit: str, definitions: Mapping[str, BaseUnit]) -> BaseUnit | None:
    """The unit in SI. Its definition serves where the name is unknown, or is used for another quantity.

    Otherwise the name counts, because many tools leave the radian or the factor out of their definitions.
    """
    known, defined = base_unit(unit), definitions.get(unit)
    if known is None or defined is None or unit in _KNOWN:
        return known or defined
    another = any(defined.exponents[:7]) and defined.exponents[:7] != known.exponents[:7]
    return defined if another else known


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
        base = _product(unit, _EXPORTED.get) if re.fullmatch(_MODELICA_UNIT, unit) else None
    if base is None:
        return None
    attributes = dict(zip(BASE_UNITS, base.exponents, strict=True)) | {"offset": base.offset}
    scale = {"factor": base.factor} if base.factor != 1 else {}
    return {name: value for name, value in attributes.items() if value} | scale


def _product(spelt: str, look_up: Callable[[str], BaseUnit | None]) -> BaseUnit | None:
    factors = [
        (word, 1 if position == 0 else -1)
        for position, part in enumerate(spelt.split("/"))
        for word in re.split(r"[.\s]+", part.strip().strip("()"))
    ]
    exponents, scale = [0] * 8, 1.0
    for word, sign in factors:
        match = _FACTOR.fullmatch(word)
        base = look_up(match[1]) if match else None
        if match is None or base is None:
            return None
        if len(factors) == 1 and not match[2]:
            return base  # only a unit that stands alone keeps its offset
        power = sign * int(match[2] or 1)
        exponents = [total + power * own for total, own in zip(exponents, base.exponents, strict=True)]
        scale *= base.factor**power
    return BaseUnit(tuple(exponents), scale)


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
