"""Modelica unit strings in SI base units, which other tools need to convert and check them."""

import math
import re
from collections import Counter

_W = {"kg": 1, "m": 2, "s": -3}
_V = {**_W, "A": -1}
_UNITS: dict[str, tuple[float, dict[str, int]]] = {
    **{name: (1, {name: 1}) for name in ("m", "s", "A", "K", "mol", "cd", "rad")},
    **dict.fromkeys(("W", "VA", "var"), (1, _W)),
    "g": (1e-3, {"kg": 1}), "Hz": (1, {"s": -1}), "V": (1, _V), "N": (1, {"kg": 1, "m": 1, "s": -2}),
    "Pa": (1, {"kg": 1, "m": -1, "s": -2}), "bar": (1e5, {"kg": 1, "m": -1, "s": -2}),
    "J": (1, {**_W, "s": -2}),
    "Wh": (3600, {**_W, "s": -2}), "C": (1, {"A": 1, "s": 1}), "Ohm": (1, {**_V, "A": -2}),
    "S": (1, {"kg": -1, "m": -2, "s": 3, "A": 2}), "F": (1, {"kg": -1, "m": -2, "s": 4, "A": 2}),
    "H": (1, {**_V, "s": -2, "A": -2}), "Wb": (1, {**_V, "s": -2}), "min": (60, {"s": 1}),
    "h": (3600, {"s": 1}),
    "d": (86400, {"s": 1}), "deg": (math.pi / 180, {"rad": 1}), "rpm": (math.pi / 30, {"rad": 1, "s": -1}),
    "1": (1, {}), "%": (0.01, {}),
}  # fmt: skip
_PREFIXES = {"": 1, "n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}


def base_unit(unit: str) -> dict[str, float] | None:
    """The attributes of FMI's `BaseUnit`, or None for a unit that is not known here."""
    if unit == "degC":
        return {"K": 1, "offset": 273.15}
    shape = re.fullmatch(r"([^/()]+)(?:/([^/().]+)|/\(([^/()]+)\))?", unit)
    if not shape:
        return None
    factor, exponents = 1.0, Counter[str]()
    for sign, product in ((1, shape[1]), (-1, shape[2] or shape[3])):
        for term in product.split(".") if product else ():
            parsed = re.fullmatch(r"([A-Za-z%]+|1)([-+]?\d)?", term)
            name = parsed[1] if parsed else ""
            prefix = next((p for p in _PREFIXES if name.startswith(p) and name[len(p) :] in _UNITS), None)
            if not parsed or prefix is None:
                return None
            scale, bases = _UNITS[name[len(prefix) :]]
            power = sign * int(parsed[2] or 1)
            factor *= (_PREFIXES[prefix] * scale) ** power
            exponents.update({base: exponent * power for base, exponent in bases.items()})
    return {
        **{base: exponent for base, exponent in exponents.items() if exponent},
        **({"factor": factor} if factor != 1 else {}),
    }
