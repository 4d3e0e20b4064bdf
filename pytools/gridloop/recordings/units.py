"""Converting a recording from the unit that its logger wrote."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.units import BaseUnit, meaning

# Loggers are careless of letter case.
_SPELLINGS = {
    "pu": "1", "p.u.": "1", "p.u": "1", "hz": "Hz", "khz": "kHz", "kw": "kW", "kv": "kV", "var": "var",
    "kvar": "kvar", "mvar": "Mvar", "kva": "kVA", "mva": "MVA", "kwh": "kWh", "rpm": "rpm", "r/min": "rpm",
    "1/min": "rpm", "°c": "degC", "degc": "degC", "deg c": "degC", "ºc": "degC", "°f": "degF", "°": "degree",
    "volts": "V", "amps": "A", "ohm": "Ohm", "sec": "s", "secs": "s", "msec": "ms",
}  # fmt: skip


def _meaning(unit: str, definitions: Mapping[str, BaseUnit]) -> BaseUnit:
    spelt = unit if unit in definitions else _SPELLINGS.get(unit.strip().lower(), unit.strip() or "1")
    base = meaning(spelt, definitions)
    if base is None:
        raise InputError(f'"{unit}" is not a known unit (letter case counts)')
    return base


def convert_units(
    values: NDArray[np.float64],
    unit: str,
    wanted: str,
    definitions: Mapping[str, BaseUnit] | None = None,
    *,
    relative: bool = False,
) -> NDArray[np.float64]:
    """`values`, given in `unit`, in the unit `wanted`.

    Unlike a connection, it takes a speed of rotation for a frequency: one turn is one cycle. `definitions`
    are those of the FMU that wants the values. `relative` values are differences, which have no offset.
    """
    if unit == wanted:
        return values
    source, target = (_meaning(name, definitions or {}) for name in (unit, wanted))
    if source.exponents[:7] != target.exponents[:7] or not target.factor:
        raise InputError(f'"{unit}" cannot be converted to "{wanted}"')
    radians = target.exponents[7] - source.exponents[7] if "hz" in (unit + wanted).lower() else 0
    scale = source.factor / target.factor * math.tau**radians
    offset = 0.0 if relative else (source.offset - target.offset) / target.factor
    return np.asarray(values * scale + offset, dtype=np.float64)
