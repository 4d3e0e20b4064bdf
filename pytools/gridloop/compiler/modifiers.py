"""Parameter values as Modelica text. Names are checked and strings escaped, so neither can become code."""

import math
from collections.abc import Mapping
from pathlib import Path

from gridloop.compiler.request import Request, Value
from gridloop.errors import InputError
from gridloop.modelica_text.elements import Modification, modification
from gridloop.modelica_text.source_file import scan
from gridloop.modelica_text.writer import is_name, literal

WRAPPER = "GridloopExport"


def modified_class(request: Request, enumerations: Mapping[str, str]) -> str:
    """`request.model` with the requested parameter values, as it would stand after `extends`.

    `enumerations` gives the full type name of each parameter whose strings are enumeration literals.
    """
    modifiers = []
    for name, value in request.parameters.items():
        if not is_name(name):
            raise InputError(
                f'{request.model}: "{name}" cannot be compiled in. Name a whole parameter, and give an array '
                "as a list."
            )
        modifiers.append(f"{name} = {_literal(name, value, enumerations.get(name))}")
    return request.model + (f"({', '.join(modifiers)})" if modifiers else "")


def modifiers_of(modified: str) -> Modification:
    """The values in what `modified_class` gives."""
    file = scan(Path(), "".join(modified.partition("(")[1:]).encode())
    return modification(file, file.tokens)


def _literal(name: str, value: Value, enumeration: str | None) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f'parameter "{name}": {value} cannot be written in Modelica; give a finite number.')
    if not isinstance(value, int | float | str):
        return "{" + ", ".join(_literal(name, item, enumeration) for item in value) + "}"
    if enumeration is None or not isinstance(value, str):
        return literal(value)
    if not is_name(value):
        raise InputError(f'parameter "{name}": "{value}" is not a literal of {enumeration}.')
    return f"{enumeration}.{value.rpartition('.')[2]}"
