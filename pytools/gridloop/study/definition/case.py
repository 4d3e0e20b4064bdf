"""One concrete run of a study: its document with all overrides applied and all formulas worked out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gridloop.cosim.fmus.description import split_index
from gridloop.documents.document import Table, texts
from gridloop.documents.fields import computed, is_formula, validated
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.overrides import overridden
from gridloop.study.definition.schema import Definition

DEFAULT_VARIANT = "default"

_MAX_CHAIN = 30


@dataclass(frozen=True, eq=False)
class Case:
    """The `definition` that a `variant`'s `document` gives.

    `left_out` has the keys, with their places, that were set but name what only other variants have.
    """

    variant: str
    document: Table
    definition: Definition
    left_out: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, document: Table, variant: str = DEFAULT_VARIANT) -> "Case":
        """Raises for the first key that the schema refuses."""
        return cls(variant, document, validated(Definition, document, _Values(document)))

    def changed(self, overrides: Table) -> "Case":
        """This case with further overrides."""
        if not overrides:
            return self
        document = overridden(self.document, overrides)
        # A sweep comes here for every run, so only the entries that may differ are checked again.
        fresh, kept = document.copy(), {}
        for key, settled in self._settled.items():
            if isinstance(table := document.get(key), Table):
                kept[key] = [name for name in settled if table.get(name) is self.document[key][name]]
                fresh[key] = table.copy()
                for name in kept[key]:
                    del fresh[key][name]
        checked, merged = validated(Definition, fresh, _Values(document)), {}
        for key in kept:
            entries = getattr(self.definition, key) | getattr(checked, key)
            merged[key] = {name: entries[name] for name in document[key]}
        return Case(self.variant, document, checked.model_copy(update=merged), self.left_out)

    @cached_property
    def _settled(self) -> dict[str, list[str]]:
        """The entries of each table that hold no formula, but for one component: a study needs one."""
        settled = {
            key: [
                name
                for name, entry in _table(self.document, key).items()
                if not any(map(is_formula, texts(entry)))
            ]
            for key in ("components", "connections", "inputs", "signals", "metrics")
        }
        return settled | {"components": settled["components"][1:]}

    def place(self, *keys: str | int) -> str:
        """Where the item at these keys was written, such as `study.toml:14`."""
        return self.document.place_of(*keys)

    def value(self, name: str) -> Any:
        """A constant, or a parameter that the study sets."""
        return _Values(self.document)(name)


def element(values: Mapping[str, Any], name: str) -> Any:
    """`values[name]`, where `x[2]` is the second element of the list `x`; None if there is none."""
    if name in values:
        return values[name]
    stem, index = split_index(name)
    value = values.get(stem)
    for position in index:
        value = value[position - 1] if isinstance(value, list) and 0 < position <= len(value) else None
    return value


class _Values:
    """What a formula with "=" can read. Each value is worked out when first asked for."""

    def __init__(self, document: Table) -> None:
        self.document = document
        self.pending: list[str] = []
        self.known: dict[str, Any] = {}

    def __call__(self, name: str) -> Any:
        owner, dot, parameter = name.partition(".")
        written = self.parameters(owner) if dot else _table(self.document, "constants")
        key = parameter if dot else name
        stem = key if key in written else split_index(key)[0]
        if stem not in written:
            known = [f"{c}.{p}" for c in _table(self.document, "components") for p in self.parameters(c)]
            hint = did_you_mean(name, [*_table(self.document, "constants"), *known])
            raise InputError(f'"{name}" is neither a constant nor a parameter that the study sets.{hint}')
        value = element({stem: self.work_out(f"{owner}.{stem}" if dot else stem, written[stem])}, key)
        if value is None:
            raise InputError(f'"{stem}" has no element "{name}"; the first is number 1.')
        return value

    def parameters(self, component: str) -> dict[str, Any]:
        return _table(_table(_table(self.document, "components"), component), "parameters")

    def work_out(self, name: str, written: Any) -> Any:
        if name in self.pending:
            raise InputError(f"{' → '.join([*self.pending, name])}: these formulas depend on each other.")
        if len(self.pending) > _MAX_CHAIN:
            raise InputError(f'"{self.pending[0]}" depends on a chain of more than {_MAX_CHAIN} formulas.')
        if name not in self.known:
            self.pending.append(name)
            try:
                self.known[name] = computed(written, self)
            finally:
                self.pending.pop()
        return self.known[name]


def _table(parent: dict[str, Any], key: str) -> dict[str, Any]:
    """Formulas are worked out before the schema has checked the whole file, so nothing is assumed."""
    table = parent.get(key)
    return table if isinstance(table, dict) else {}
