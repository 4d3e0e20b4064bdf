"""The parameters of a built FMU: which can be set, and whether given values fit them."""

import math
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree

from gridloop.compiler.request import Value
from gridloop.errors import InputError


@dataclass(frozen=True)
class Parameter:
    settable: bool
    enumeration: str | None
    limits: tuple[float, float]


@lru_cache(maxsize=64)
def read_parameters(fmu: Path) -> dict[str, Parameter]:
    """The parameters and constants of one of our own builds."""
    with zipfile.ZipFile(fmu) as archive:
        root = ElementTree.fromstring(archive.read("modelDescription.xml"))
    found = {}
    for variable in root.iterfind("ModelVariables/*"):
        if variable.get("variability") in ("constant", "fixed", "tunable"):
            typed = next(variable.iter("Enumeration"), None)
            enumeration = None if typed is None else typed.get("declaredType")
            given = {key: value for element in variable.iter() for key, value in element.items()}
            limits = float(given.get("min", "-inf")), float(given.get("max", "inf"))
            found[variable.attrib["name"]] = Parameter(
                given.get("causality") == "parameter", enumeration, limits
            )
    return found


def scalar_elements(name: str, value: Value, index: tuple[int, ...] = ()) -> Iterator[tuple[str, Value]]:
    if isinstance(value, bool | int | float | str):
        yield f"{name}[{','.join(map(str, index))}]" if index else name, value
    else:
        for position, item in enumerate(value, 1):
            yield from scalar_elements(name, item, (*index, position))


def _elements_of(name: str, known: Mapping[str, Parameter]) -> set[str]:
    return {element for element in known if element.endswith("]") and element.rpartition("[")[0] == name}


def can_set(name: str, value: Value, known: Mapping[str, Parameter]) -> bool:
    """An unknown name counts as settable: whoever sets it names the mistake, with its place."""
    wanted = {element for element, _ in scalar_elements(name, value)}
    if name in wanted:
        return name not in known or known[name].settable
    present = _elements_of(name, known)
    return not present or (present == wanted and all(known[element].settable for element in wanted))


def is_settable(name: str, value: Value, known: Mapping[str, Parameter]) -> bool:
    """As `can_set`, but only for numbers whose parameter the FMU does have."""
    elements = dict(scalar_elements(name, value))
    are_known = all(element in known and not isinstance(item, str) for element, item in elements.items())
    return bool(elements) and are_known and can_set(name, value, known)


def check_ranges(values: Mapping[str, Value], known: Mapping[str, Parameter]) -> None:
    """Raise for a value beyond its parameter's `min` or `max`."""
    for name, value in values.items():
        for element, item in scalar_elements(name, value):
            low, high = known[element].limits if element in known else (-math.inf, math.inf)
            if isinstance(item, int | float) and not low <= item <= high:
                bound = f"at least {low:g}" if item < low else f"at most {high:g}"
                raise InputError(f'the parameter "{element}" must be {bound}, not {item}.') from None


def check_sizes(values: Mapping[str, Value], known: Mapping[str, Parameter]) -> None:
    """Raise for an array of another size than its parameter."""
    for name, value in values.items():
        given, present = dict(scalar_elements(name, value)), _elements_of(name, known)
        if present and present != given.keys():
            raise InputError(
                f'"{name}" has {len(present)} elements, but is given {len(given)}. Where its size is a '
                "parameter, set that too, and the other arrays of that size."
            ) from None
