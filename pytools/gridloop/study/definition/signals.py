"""Formulas over signals: the recorded columns that they read, their units and their values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridloop.cosim.fmus.description import split_index
from gridloop.documents.formula import parse
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import element
from gridloop.study.definition.schema import SignalTable

Array = NDArray[np.float64]
Chunk = Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class SignalSet:
    """The names that a formula over signals can read. `units` has an entry for each recorded column."""

    units: Mapping[str, str]
    derived: Mapping[str, SignalTable]
    constants: Mapping[str, Any]

    @cached_property
    def arrays(self) -> dict[str, list[str]]:
        """The columns of each recorded array."""
        found: dict[str, list[str]] = {}
        for column in self.units:
            stem, index = split_index(column)
            if index:
                found.setdefault(stem, []).append(column)
        return found

    @property
    def stored_units(self) -> dict[str, str]:
        """The unit of each recorded and each derived signal."""
        return {**self.units, **{name: self._unit_of(name) or "" for name in self.derived}}

    def columns(self, *formulas: str) -> list[str]:
        """The recorded columns that these formulas read, directly or through derived signals."""
        columns: list[str] = []
        names = [name for formula in formulas for name in parse(formula).names]
        for name in names:
            if name in self.units or name in self.arrays:
                columns += [name] if name in self.units else self.arrays[name]
            elif name in self.derived:
                names += [read for read in parse(self.derived[name].formula).names if read not in names]
            elif name != "time" and element(self.constants, name) is None:
                hint = did_you_mean(name, [*self.units, *self.derived, *self.constants])
                raise InputError(f'there is no signal "{name}".{hint}')
        return list(dict.fromkeys(columns))

    def unit(self, formula: str) -> str:
        """The unit of a formula's value; empty where it is not known."""
        return parse(formula).unit(self._unit_of) or ""

    def _unit_of(self, name: str) -> str | None:
        if name in self.units or name in self.arrays:
            return self.units[name if name in self.units else self.arrays[name][0]] or None
        if name in self.derived:
            return self.derived[name].unit or self.unit(self.derived[name].formula) or None
        return "s" if name == "time" else ""

    def values(self, formula: str, chunk: Chunk) -> Array:
        """A formula's value in each row of `chunk`; for a whole array, a row of values for each element."""
        values = parse(formula)(partial(self._lookup, chunk, {}))
        if isinstance(values, str):
            raise InputError(f'"{formula}" is text, not a number.')
        if np.shape(values) == chunk["time"].shape:
            return np.asarray(values, dtype=float)
        return np.asarray(values + np.zeros_like(chunk["time"]), dtype=float)

    def _lookup(self, chunk: Chunk, derived: dict[str, Any], name: str) -> Any:
        if name in chunk:
            return chunk[name]
        if name in self.derived:
            if name not in derived:
                derived[name] = parse(self.derived[name].formula)(partial(self._lookup, chunk, derived))
            return derived[name]
        if name in self.arrays:
            return np.stack([chunk[column] for column in self.arrays[name]])
        constant = element(self.constants, name)
        return np.reshape(constant, (-1, 1)) if isinstance(constant, list) else constant

    def is_array(self, formula: str) -> bool:
        """Whether a formula has several values at each time. Raises if it has none."""
        rows = dict.fromkeys(["time", *self.columns(formula)], np.ones(2))
        return self.values(formula, rows).ndim > 1
