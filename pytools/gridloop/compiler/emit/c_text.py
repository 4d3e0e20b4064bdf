"""Numbers, strings and tables as C text."""

import math
from collections.abc import Iterable


def number(value: float) -> str:
    """A double that reads back exactly."""
    if math.isfinite(value):
        return f"({float(value)!r})" if math.copysign(1, value) < 0 else repr(float(value))
    return "NAN" if math.isnan(value) else "HUGE_VAL" if value > 0 else "(-HUGE_VAL)"


def string(data: bytes) -> str:
    """A string literal. All but plain ASCII is in octal, and so is `?`, which could begin a trigraph."""
    return '"' + "".join(chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in data) + '"'


def table(declaration: str, rows: Iterable[object], filler: str = "0") -> str:
    """A constant array. C allows no empty one, so that gets a `filler`."""
    cells = list(map(str, rows)) or [filler]
    width = max(1, 108 // (len(cells[-1]) + 2))
    lines = (", ".join(cells[i : i + width]) for i in range(0, len(cells), width))
    return f"static const {declaration}[] = {{\n    " + ",\n    ".join(lines) + "\n};"


def string_table(name: str, strings: Iterable[bytes]) -> str:
    """A constant array of strings that ends in a null pointer."""
    return (
        f"static const char *const {name}[] = {{\n"
        + "".join(f"    {string(data)},\n" for data in strings)
        + "    0\n};"
    )


def row(*cells: object) -> str:
    """The initialiser of a struct."""
    return "{" + ", ".join(map(str, cells)) + "}"
