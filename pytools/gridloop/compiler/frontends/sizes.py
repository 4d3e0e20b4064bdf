"""A lower bound on a model's scalars from its outline, to refuse a huge one before a front end expands it.

Sizes that are sums and products of numbers and parameters are followed. Any other size counts as zero, and
meets the front end's limits of time and memory.
"""

import math
from collections.abc import Iterator, Mapping

from gridloop.compiler.model.flat import MOST_SCALARS
from gridloop.compiler.modifiers import modifiers_of
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.elements import ClassText, Modification
from gridloop.modelica_text.tokens import Tokens, split

_DEPTH = 6  # of components in components, and of parameters that name parameters
_MOST_CLASSES = 300  # instances that are looked into, so that the check itself stays quick
_SCALARS = ("Real", "Integer", "Boolean", "String")

Values = Mapping[str, int | None]


def refuse_huge(sources: Sources, modified: str) -> None:
    """`modified` is the model's name with its modifiers."""
    given = {name: _integer(value, {}, {}) for name, value in _bindings(modifiers_of(modified))}
    _Count(ClassTree(sources.files)).scalars(sources.model, given, 1, _DEPTH)


class _Count:
    def __init__(self, tree: ClassTree) -> None:
        self.tree, self.classes, self.total = tree, 0, 0

    def scalars(self, cls: ClassText, given: Values, instances: int, depth: int) -> None:
        self.classes += 1
        components = self.tree.components(cls)
        written = {name: one.modification.value for name, (one, _) in components.items()}
        inherited = [
            binding
            for owner in self.tree.lineage(cls)
            for base in owner.bases
            for binding in _bindings(base.modification)
        ]
        for name, value in inherited:  # which of two modifiers holds is left to the front end
            written[name] = value if sum(other == name for other, _ in inherited) == 1 else ()
        for name, (one, owner) in components.items():
            if one.condition or one.prefixes & {"replaceable", "outer"}:
                continue
            dimensions = split(one.subscripts.inner) if one.subscripts else []
            sizes = [max(_integer(size, given, written) or 0, 0) for size in dimensions]
            count = instances * math.prod(sizes)
            inner = None if one.type in _SCALARS else self.tree.find(one.type.replace(" ", ""), owner)
            if inner and "replaceable" in inner.prefixes:
                continue
            if one.type in _SCALARS or any(_is_scalar(base) for base in self.tree.lineage(inner)):
                self.total += count
                if self.total > MOST_SCALARS:
                    raise InputError(f"{one.place}: a model may have {MOST_SCALARS:,} scalars at most.")
            elif inner and count and depth and self.classes < _MOST_CLASSES:
                own = [(f"{name}.{key}", value) for key, value in _bindings(one.modification)]
                values = {key: _integer(value, given, written) for key, value in own}
                values |= {key: _integer(written[key], given, written) for key, _ in inherited} | dict(given)
                if not (one.modification.value or name in values):
                    prefix = f"{name}."
                    below = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
                    self.scalars(inner, below, count, depth - 1)


def _is_scalar(cls: ClassText) -> bool:
    return any(base.name in _SCALARS and not base.subscripts for base in cls.bases)


def _bindings(modifiers: Modification) -> Iterator[tuple[str, Tokens]]:
    for one in modifiers.modifiers:
        if one.modification.value:
            yield one.name, one.modification.value
        yield from ((f"{one.name}.{name}", value) for name, value in _bindings(one.modification))


def _integer(tokens: Tokens, given: Values, written: Mapping[str, Tokens], depth: int = _DEPTH) -> int | None:
    """The value of a sum of products, or None. `given` are values from outside, which override `written`."""
    if not tokens or not depth:
        return None
    total, product = 0, 1
    for position, token in enumerate(tokens):
        if position % 2:
            if token.text not in ("+", "-", "*"):
                return None
            if token.text != "*":
                total, product = total + product, 1 if token.text == "+" else -1
            continue
        if token.text.isdecimal() and len(token.text) < 19:
            value: int | None = int(token.text)
        elif token.text in given:
            value = given[token.text]
        else:
            inner = token.inner if token.text == "(" else written.get(token.text, ())
            value = _integer(inner, given, written, depth - 1)
        if value is None:
            return None
        product *= value
    return total + product
