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
_WRITES = ("STORE_GLOBAL", "DELETE_GLOBAL", "STORE_ATTR", "DELETE_ATTR")


def may_remember(copy: Copy) -> bool:
    """False only if it reaches nothing that can change, and assigns to nothing outside a call."""
    for function in copy.functions:
        outer = function.__code__.co_freevars
        for one in instructions(function):
            is_outer = one.opname in ("STORE_DEREF", "DELETE_DEREF") and one.argval in outer
            if is_outer or one.opname in _WRITES or one.argval == "setattr":
                return True
    held = [copy.function, *(value for _, values in _places(copy) for value in values.values())]
    return not all(map(_is_fixed, held))


def _is_fixed(value: Any) -> bool:
    if isinstance(value, tuple | frozenset):
        return all(map(_is_fixed, value))
    if isinstance(value, partial):
        return _is_fixed((value.func, *value.args, *value.keywords.values()))
    if isinstance(value, BuiltinFunctionType):
        return isinstance(value.__self__, ModuleType | NoneType)
    return type(value) in _FIXED or isinstance(value, (*_CODE, Enum))


def _places(copy: Copy) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Where code keeps values outside a call, each with the values that are there.

    Functions that join the copy's on the way are reached too.
    """
    for namespace in copy.namespaces:
        yield namespace, {name: value for name, value in namespace.items() if name != "__builtins__"}
    for kind in copy.classes:
        if not issubclass(kind, Enum) and (values := _class_values(kind)):
            yield kind, values
    for function in copy.functions:
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it is empty
                yield cell, {"cell_contents": cell.cell_contents}
        if function.__defaults__ or function.__kwdefaults__:
            yield function, {"__defaults__": function.__defaults__, **(function.__kwdefaults__ or {})}
        if vars(function):
            yield vars(function), vars(function)


def _class_values(kind: type) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(kind).items()
        if not name.startswith(("__", "_abc_")) and not hasattr(value, "__get__")
    }


def snapshot(copy: Copy) -> Restore:
    """What brings the copy back to its present state, any number of times."""
    known = copy.functions
    copy.functions = list(known)  # closures that a run makes count only while they can be reached
    try:
        copier = _Copier(copy)
        function = copier.copied(copy.function)
        places = [(place, copier.entries(values)) for place, values in _places(copy)]
    finally:
        copy.functions = known
    return partial(_restore, copy, function, places)


def _restore(copy: Copy, function: Any, places: list[tuple[Any, dict[str, Any]]]) -> Copy:
    copier = _Copier(Copy(None, [], copy.classes, []))
    copy.function = copier.copied(function)
    for code in copy.functions:
        vars(code).clear()
    for kind in copy.classes:
        for name in () if issubclass(kind, Enum) else _class_values(kind):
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

    def __init__(self, copy: Copy) -> None:
        self._copy = copy
        self._memo: dict[int, Any] = {}

    def entries(self, values: dict[Any, Any]) -> dict[Any, Any]:
        return {key: item if type(item) in _FIXED else self.copied(item) for key, item in values.items()}

    def copied(self, value: Any) -> Any:
        kind, memo = type(value), self._memo
        if kind in _FIXED:
            return value
        if kind is FunctionType:
            copy = self._copy
            if value not in copy.functions and any(value.__globals__ is own for own in copy.namespaces):
                copy.functions.append(value)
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
        elif kind in self._copy.classes and all(map(self._is_plain, kind.__mro__[:-1])):
            new = memo[id(value)] = object.__new__(kind)
            vars(new).update(self.entries(vars(value)))
        else:
            new = deepcopy(value, memo)
        return new

    def _is_plain(self, kind: type) -> bool:
        return kind in self._copy.classes and vars(kind).keys().isdisjoint(("__slots__", "__deepcopy__"))
