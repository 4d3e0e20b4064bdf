"""Joining what the branches of an algorithm have computed, where a condition is known only at run time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.scalars import Scalar, is_symbolic

State = dict[Any, Value]  # a function's variables by name, or a model's by slot


@dataclass(frozen=True, eq=False)
class Choice:
    """One of two values that no selection can join, such as strings or arrays of different sizes.

    It is decided only if it is read.
    """

    condition: Scalar
    if_true: Value
    if_false: Value


@dataclass(frozen=True)
class Exit:
    """A `break` or `return`, and the state that it leaves. In a list, the first that holds is taken."""

    condition: Scalar
    state: State
    returns: bool

    def under(self, condition: Scalar) -> "Exit":
        return replace(self, condition=scalars.logical_and(condition, self.condition))


def is_certain(exits: Sequence[Exit]) -> bool:
    return bool(exits) and exits[-1].condition is True


def any_taken(exits: Sequence[Exit]) -> Scalar:
    return scalars.reduce(scalars.logical_or, [one.condition for one in exits], False)


def returns_among(exits: Sequence[Exit]) -> list[Exit]:
    """Those that are left outside the loop, where the `break`s before them no longer stand in the list."""
    found, unbroken = [], True
    for one in exits:
        if one.returns:
            found.append(one.under(unbroken))
        else:
            unbroken = scalars.logical_and(unbroken, scalars.logical_not(one.condition))
    return found


def is_number(value: Value) -> bool:
    return is_symbolic(value) or isinstance(value, int | float)


def are_alike(one: Value, other: Value) -> bool:
    """Whether they differ in numbers alone. None, which is what has no value yet, is like anything."""
    if one is other or one is None or other is None or (is_number(one) and is_number(other)):
        return True
    if isinstance(one, dict) and isinstance(other, dict):
        return all(are_alike(value, other.get(name)) for name, value in one.items())
    if arrays.is_array(one) and arrays.is_array(other):
        return one.shape == other.shape and all(map(are_alike, one.flat, other.flat))
    return isinstance(one, str) and isinstance(other, str) and one == other


def merged(condition: Scalar, if_true: Value, if_false: Value) -> Value:
    if not is_symbolic(condition):
        return if_true if condition else if_false
    if not are_alike(if_true, if_false):
        return Choice(condition, if_true, if_false)
    return _selected(condition, if_true, if_false)


def _selected(condition: Scalar, one: Value, other: Value) -> Value:
    if one is other or other is None or isinstance(one, str):
        return one
    if one is None:
        return other
    if isinstance(one, dict):
        return {name: _selected(condition, one.get(name), other.get(name)) for name in one | other}
    if arrays.is_array(one):
        return arrays.each(partial(_selected, condition), one, other)
    is_same = not is_symbolic(one) and not is_symbolic(other) and one == other
    return one if is_same else scalars.select(condition, one, other)


def joined(outcomes: Sequence[tuple[Scalar, State]], unassigned: Callable[[Any], Value]) -> State:
    """The first state whose condition holds, or else the last."""
    state = dict(outcomes[-1][1])
    for condition, earlier in reversed(outcomes[:-1]):
        for key in [key for key in earlier | state if earlier.get(key) is not state.get(key)]:
            one, other = (side[key] if key in side else unassigned(key) for side in (earlier, state))
            state[key] = merged(condition, one, other)
    return state
