"""Python values into and out of the kernel's cells."""

import ctypes
import math
from numbers import Real
from typing import Any

import numpy as np

from gridloop.cosim.abi import Cell
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Variable
from gridloop.errors import did_you_mean

Scalar = bool | int | float | str


def checked(value: object, variable: Variable, kind: str) -> Scalar:
    """`value` as the variable's type, whose native form is `kind`. A ValueError says what it must be."""
    if kind in TEXTS:
        if not isinstance(value, str) or "\0" in value:
            raise ValueError("must be a string")
        if kind == "Binary" and (len(value) % 2 or value.strip("0123456789abcdefABCDEF")):
            raise ValueError("must be bytes in hexadecimal")
        return value
    if kind == "Boolean":
        if not isinstance(value, Real | np.bool_) or value not in (0, 1):
            raise ValueError("must be true or false")
        return bool(value)
    if variable.literals:
        literal = value.rpartition(".")[2] if isinstance(value, str) else ""
        value = variable.literals.get(value, variable.literals.get(literal, value))  # type: ignore[call-overload]
        if isinstance(value, bool) or value not in variable.literals.values():
            raise ValueError(
                f"must be one of {', '.join(variable.literals)}", did_you_mean(literal, variable.literals)
            )
    number = _number(value, kind)
    if variable.minimum is not None and number < variable.minimum:
        raise ValueError(f"must be at least {variable.minimum:g}")
    if variable.maximum is not None and number > variable.maximum:
        raise ValueError(f"must be at most {variable.maximum:g}")
    return number


def _number(value: Any, kind: str) -> float:
    real = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    if not real or (type(value) is not float and abs(value) > 1e308):
        raise ValueError("must be a number")
    if not math.isfinite(value):
        raise ValueError("must be a finite number")
    if kind in FLOATS:
        return float(value)
    bits = int(kind.rpartition("t")[2])
    lowest = 0 if kind.startswith("U") else -(1 << bits - 1)
    if value % 1 or not lowest <= int(value) < lowest + (1 << bits):
        raise ValueError(f"must be a whole number that fits the type {kind}")
    return int(value)


def write(cell: Cell, value: Any, kind: str) -> object:
    """Put a value in a cell. The result must be kept for as long as the cell is in use."""
    if kind in TEXTS:
        data = bytes.fromhex(value or "") if kind == "Binary" else (value or "").encode(errors="replace")
        text = ctypes.create_string_buffer(bytes(ctypes.c_uint64(len(data))) + data)
        cell.bits = ctypes.addressof(text)
        return text
    if kind in ("Int64", "UInt64"):
        cell.bits = int(value or 0) & (1 << 64) - 1
    else:
        cell.real = value or 0
    return None


def read(cell: Cell, kind: str) -> Scalar:
    """The value in a cell; Binary in hexadecimal."""
    if kind in TEXTS:
        data = (
            ctypes.string_at(cell.bits + 8, ctypes.c_uint64.from_address(cell.bits).value)
            if cell.bits
            else b""
        )
        return data.hex() if kind == "Binary" else data.decode(errors="replace")
    if kind in FLOATS:
        return float(cell.real)
    number = int(cell.whole if kind == "Int64" else cell.bits if kind == "UInt64" else cell.real)
    return bool(number) if kind == "Boolean" else number


def start_value(variable: Variable, element: int) -> Any:
    """An element's start value, or None. An array with a single start value has it throughout."""
    if not isinstance(variable.start, tuple):
        return variable.start
    position = element if len(variable.start) > 1 else 0
    return variable.start[position] if position < len(variable.start) else None


def flattened(value: object) -> list[object]:
    """A scalar or a nested list as a flat list, row by row."""
    flat, waiting = [], [value]
    while waiting:
        item = waiting.pop()
        item = item.tolist() if isinstance(item, np.ndarray) else item
        if isinstance(item, list | tuple):
            waiting += reversed(item)
        else:
            flat.append(item)
    return flat
