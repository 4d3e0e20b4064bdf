"""The MSL's functions of Strings. Those are constants, so the functions are evaluated here."""

import re
from collections.abc import Callable

from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator

_INTEGER = rb"\d+(?![\d.eE])"
_REAL = rb"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def _substring(text: bytes, first: int, last: int) -> list[Value]:
    first = max(first, 1)
    return [text[first - 1 : first if last < 0 else last].decode(errors="surrogateescape")]


def _compare(one: bytes, other: bytes, case_sensitive: bool) -> list[Value]:
    """Less, Equal or Greater."""
    if not case_sensitive:
        one, other = one.lower(), other.lower()
    return [2 + (one > other) - (one < other)]


def _hash(text: bytes) -> list[Value]:
    """Partow's AP hash, as a signed 32-bit number."""
    state = 0xAAAAAAAA
    for position, byte in enumerate(text):
        state ^= ~((state << 11) + (byte ^ state >> 5)) if position % 2 else state << 7 ^ byte * (state >> 3)
        state &= 0xFFFFFFFF
    return [state - (state >> 31 << 32)]


def _scanner(pattern: bytes, kind: type) -> Callable[..., list[Value]]:
    def scan(text: bytes, start: int, unsigned: bool, *_: Value) -> list[Value]:
        found = re.compile(rb"\s*" + (b"" if unsigned else b"[-+]?") + pattern).match(text, start - 1)
        return [found.end() + 1, kind(found[0])] if found else [start, 0]

    return scan


FUNCTIONS: dict[str, Callable[..., list[Value]]] = {
    "ModelicaStrings_length": lambda text: [len(text)],
    "ModelicaStrings_substring": _substring,
    "ModelicaStrings_compare": _compare,
    "ModelicaStrings_hashString": _hash,
    "ModelicaStrings_skipWhiteSpace": lambda text, start: [
        max(start, len(text) - len(text[start - 1 :].lstrip()) + 1)
    ],
    "ModelicaStrings_scanInteger": _scanner(_INTEGER, int),
    "ModelicaStrings_scanReal": _scanner(_REAL, float),
}


def call(evaluator: Evaluator, name: str, arguments: list[Value]) -> list[Value]:
    """Modelica counts a String's bytes."""
    constant = evaluator.namespace.constant
    return FUNCTIONS[name](
        *(
            one.encode(errors="surrogateescape") if isinstance(one, str) else int(constant(one))
            for one in arguments
        )
    )
