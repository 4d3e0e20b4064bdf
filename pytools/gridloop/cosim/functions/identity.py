"""A hash of what a function does, which is the same in another process, file or notebook cell.

A pickle will not do: it holds file names, line numbers, and sets in an order that each process chooses.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from pickle import PicklingError
from types import CodeType, FunctionType, ModuleType, NoneType
from typing import Any

from gridloop.cosim.functions.shipping import CACHED, Shipper, attributes, instructions, is_users
from gridloop.native.cache import digest

_CODE = "argcount posonlyargcount kwonlyargcount flags code exceptiontable names varnames freevars consts"
_OF_NO_EFFECT = ("__module__", "__doc__", "__slotnames__", "__firstlineno__", "__annotations__", "_abc_impl")
_NUMBERS = frozenset((NoneType, bool, int, float, complex))


def identity(function: object) -> str:
    """It changes with the code and the values that a function reaches, and with their modules' source."""
    return digest(_Walk().parts(function))


class _Walk:
    def __init__(self) -> None:
        self._shipper = Shipper(io.BytesIO())
        self._seen: dict[int, tuple[int, object]] = {}
        self._modules: dict[str, str] = {}

    def parts(self, value: Any) -> Iterator[str | bytes]:
        kind = type(value)
        yield kind.__name__
        if kind in _NUMBERS:
            yield repr(value)
        elif kind in (str, bytes, bytearray):
            yield value.encode(errors="backslashreplace") if kind is str else bytes(value)
        elif kind in (set, frozenset):
            yield repr(sorted(map(self._apart, value)))
        elif kind is CodeType:
            yield from self.parts(tuple(getattr(value, f"co_{name}") for name in _CODE.split()))
        elif kind is not tuple and id(value) in self._seen:
            yield f"as {self._seen[id(value)][0]}"
        else:
            if kind is not tuple:
                self._seen[id(value)] = len(self._seen), value
            items = self._items(value)
            yield str(len(items))
            if _NUMBERS.issuperset(map(type, items)):
                yield repr(items)
            else:
                for item in items:
                    yield from self.parts(item)

    def _apart(self, member: object) -> str:
        """A set's member, which must not depend on those that came before it."""
        seen = dict(self._seen)
        try:
            return digest(self.parts(member))
        finally:
            self._seen = seen

    def _items(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return [part for pair in value.items() for part in pair]
        if isinstance(value, ModuleType):
            return [
                value.__name__,
                self._module(value.__name__),
                attributes(value) if is_users(value) else None,
            ]
        if isinstance(value, CACHED):
            return [value.__wrapped__]
        reduced = self._shipper.reducer_override(value)
        if isinstance(value, FunctionType | type):
            source = self._module(value.__module__)
            if reduced is NotImplemented or len(reduced) < 3:
                return [value.__module__, value.__qualname__, source]
            if isinstance(value, FunctionType):
                return [source, *_reached(value)]
            own = {name: item for name, item in vars(value).items() if name not in _OF_NO_EFFECT}
            own = {
                name: item for name, item in own.items() if getattr(item, "__objclass__", None) is not value
            }
            return [source, value.__bases__, own, getattr(value, "__members__", None)]
        reducer = self._shipper.dispatch_table.get(type(value))
        try:
            reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        except (TypeError, RuntimeError, PicklingError):  # such as a lock in the module of a metric function
            return []
        if isinstance(reduced, str):
            return [reduced, self._module(getattr(value, "__module__", ""))]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]

    def _module(self, name: str) -> str:
        """The source of a user's module, or the version of an installed one.

        A script's own source does not count, or no line of it could change without losing all runs.
        """
        if name not in self._modules:
            module, package = sys.modules.get(name), sys.modules.get(str(name).partition(".")[0])
            parts: list[str | bytes] = [str(getattr(package, "__dict__", {}).get("__version__"))]
            with suppress(OSError, TypeError, AttributeError):
                parts.append(Path(module.__file__).read_bytes())  # type: ignore[arg-type, union-attr]
            self._modules[name] = "" if name == "__main__" else digest(parts)
        return self._modules[name]


def _reached(function: FunctionType) -> list[Any]:
    names = {one.argval for one in instructions(function) if one.opname.endswith(("_GLOBAL", "_NAME"))}
    used = {name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())}
    defaults = function.__defaults__, function.__kwdefaults__
    whole = [name for name, kind in function.__annotations__.items() if kind is int or str(kind) == "int"]
    return [function.__code__, defaults, whole, function.__closure__, vars(function), used]
