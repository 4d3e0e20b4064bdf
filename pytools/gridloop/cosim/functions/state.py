"""What a copied function remembers between calls: whether it may, and taking that back."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from enum import Enum
from functools import partial
from types import BuiltinFunctionType, CellType, FunctionType, ModuleType, NoneType
from typing import Any

import numpy as np

from gridloop.cosim.functions.shipping import CACHED, Copy, ModuleCopy, instructions

Restore = Callable[[], Copy]

_NUMBERS = {bool, int, float, complex, np.float64, np.float32, np.int64, np.int32, np.bool_}
_FIXED = frozenset({*_NUMBERS, NoneType, str, bytes, range, type, ModuleType, ModuleCopy, np.ufunc, CACHED})
_CODE = (type, FunctionType, property, staticmethod, classmethod, type(np.clip))
_BACK_DOORS = ("setattr", "globals", "vars", "exec", "__dict__", "__setattr__")
_WRITES = ("STORE_GLOBAL", "DELETE_GLOBAL", "STORE_ATTR", "DELETE_ATTR")


def may_remember(copy: Copy) -> bool:
    """False only if it reaches nothing that can change, and assigns to nothing outside a call."""
    for function in copy.functions:
        outer = function.__code__.co_freevars
        for one in instructions(function):
            is_outer = one.opname in ("STORE_DEREF", "DELETE_DEREF") and one.argval in outer
            if is_outer or one.opname in _WRITES or one.argval in _BACK_DOORS:
                return True
    held = [
        copy.function,
        *(value for _, values in _places(copy, copy.functions) for value in values.values()),
    ]
    return not all(map(_is_fixed, held))


def _is_fixed(value: Any) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(map(_is_fixed, value))
    if isinstance(value, partial):
        return _is_fixed((value.func, *value.args, *value.keywords.values()))
    if isinstance(value, BuiltinFunctionType):
        return isinstance(value.__self__, ModuleType | NoneType)
    return type(value) in _FIXED or isinstance(value, (*_CODE, Enum))


def _places(copy: Copy, functions: list[FunctionType]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Where code keeps values outside a call, each with the values that are there.

    Those that join `functions` on the way are reached too.
    """
    for namespace in copy.namespaces:
        yield namespace, {name: value for name, value in namespace.items() if name != "__builtins__"}
    for kind in copy.classes:
        if values := _class_values(kind):
            yield kind, values
    for function in functions:
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is empty
                yield cell, {"cell_contents": cell.cell_contents}
        if function.__defaults__ or function.__kwdefaults__:
            yield function, {"__defaults__": function.__defaults__, **(function.__kwdefaults__ or {})}
        if vars(function):
            yield vars(function), vars(function)


def _class_values(kind: type) -> dict[str, Any]:
    if issubclass(kind, Enum):
        return {}
    return {
        name: value
        for name, value in vars(kind).items()
        if name[:2] != "__" and name != "_abc_impl" and not hasattr(value, "__get__")
    }


def snapshot(copy: Copy) -> Restore:
    """What brings the copy back to its present state, any number of times."""
    functions = copy.functions.copy()  # closures that a run makes count only while they can be reached
    copier = _Copier(copy.plain_classes, functions, copy.namespaces)
    function = copier.copied(copy.function)
    places = [(place, copier.entries(values)) for place, values in _places(copy, functions)]
    return partial(_restore, copy, function, places)


def _restore(copy: Copy, function: Any, places: list[tuple[Any, dict[str, Any]]]) -> Copy:
    copier = _Copier(copy.plain_classes, [], [])
    copy.function = copier.copied(function)
    for code in copy.functions:
        vars(code).clear()
    for kind in copy.classes:
        for name in _class_values(kind):
            delattr(kind, name)
    for place, saved in places:
        values = copier.entries(saved)
        if isinstance(place, dict):
            for name in place.keys() - values.keys() - {"__builtins__"}:
                del place[name]
            place.update(values)
        elif isinstance(place, type | CellType):
            for name, value in values.items():
                setattr(place, name, value)
        else:
            place.__defaults__, place.__kwdefaults__ = values.pop("__defaults__"), values or None
    return copy


class _Copier:
    """`deepcopy`, but quick for plain objects and lists of numbers, and with an eye for new closures."""

    def __init__(
        self, plain: set[type], functions: list[FunctionType], namespaces: list[dict[str, Any]]
    ) -> None:
        self._plain, self._functions, self._namespaces = plain, functions, namespaces
        self._memo: dict[int, Any] = {}

    def entries(self, values: dict[Any, Any]) -> dict[Any, Any]:
        return {key: item if type(item) in _FIXED else self.copied(item) for key, item in values.items()}

    def copied(self, value: Any) -> Any:
        kind, memo = type(value), self._memo
        if kind in _FIXED:
            return value
        if kind is FunctionType:
            if value not in self._functions and any(value.__globals__ is own for own in self._namespaces):
                self._functions.append(value)
            return value
        if id(value) in memo:
            return memo[id(value)]
        new: Any
        if kind is dict:
            new = memo[id(value)] = {}
            new.update(self.entries(value))
        elif kind is list or kind is deque:
            new = memo[id(value)] = [] if kind is list else deque(maxlen=value.maxlen)
            new.extend(value if _FIXED.issuperset(map(type, value)) else map(self.copied, value))
        elif kind is tuple:
            new = tuple(map(self.copied, value))
        elif kind is partial:
            new = partial(self.copied(value.func), *self.copied(value.args), **self.entries(value.keywords))
        elif kind is BuiltinFunctionType and not _is_fixed(value):
            new = getattr(self.copied(value.__self__), value.__name__)
        elif kind in self._plain:
            new = memo[id(value)] = object.__new__(kind)
            vars(new).update(self.entries(vars(value)))
        else:
            new = deepcopy(value, memo)
        return new
