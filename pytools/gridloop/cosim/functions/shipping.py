"""A function as bytes, with all of the user's that it reaches, and an independent copy made from those.

cloudpickle does the work. It would name a module beside the user's script instead of copying it, give
closures a cell each where they share one, and in the process that has a class overwrite that class.
"""

import dis
import functools
import io
import marshal
import pickle
import site
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

CACHED = type(functools.cache(len))
_lock = threading.RLock()  # cloudpickle has one list of the modules that it copies


class ModuleCopy:
    """Stands for a module of the user's. Its attributes are the globals of that module's functions."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.__dict__ = namespace


@dataclass(eq=False)
class Copy:
    """A `function`, and the functions, classes and modules' globals that were copied along with it."""

    function: Any
    functions: list[FunctionType]
    classes: list[type]
    namespaces: list[dict[str, Any]]

    @functools.cached_property
    def plain_classes(self) -> set[type]:
        """Those whose objects hold nothing but their attributes."""
        own = {kind for kind in self.classes if vars(kind).keys().isdisjoint(("__slots__", "__deepcopy__"))}
        return {kind for kind in own if own.issuperset(kind.__mro__[:-1])}


def is_users(module: object) -> bool:
    """Whether this is a module of Python source that is not installed."""
    file = getattr(module, "__dict__", {}).get("__file__")
    if file is None and isinstance(module, ModuleType):  # a folder without __init__.py
        return any(map(_lies_apart, vars(module).get("__path__", ())))
    return isinstance(file, str) and file.endswith(".py") and _lies_apart(file)


@functools.cache
def _lies_apart(file: str) -> bool:
    path = Path(file).resolve()
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), str(Path(__file__).parents[2])]
    is_installed = any(
        path.is_relative_to(Path(folder).resolve()) for folder in folders if folder != sys.prefix
    )
    if is_installed or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    return not any(path.relative_to(folder).as_posix() in _recorded(folder) for folder in path.parents)


@functools.cache
def _recorded(folder: Path) -> set[str]:
    """The files that were installed into any folder, as by `pip install --target`."""
    files: set[str] = set()
    with suppress(OSError):
        for record in folder.glob("*.dist-info/RECORD"):
            lines = record.read_text(encoding="utf-8", errors="replace").splitlines()
            files.update(line.partition(",")[0] for line in lines)
    return files


def attributes(module: object) -> dict[str, Any]:
    """What a module defines."""
    return {name: value for name, value in vars(module).items() if not name.startswith("__")}


def nested(code: CodeType) -> Iterator[CodeType]:
    """This code, and that of the functions and comprehensions in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def instructions(function: FunctionType) -> Iterator[dis.Instruction]:
    """All that a function may carry out."""
    return (one for code in nested(function.__code__) for one in dis.get_instructions(code))


class Shipper(cloudpickle.Pickler):  # type: ignore[misc]
    """Copies what is the user's, and names what is installed. It lists what it has copied."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.functions: list[FunctionType] = []
        self.classes: list[type] = []
        self._cells: dict[int, CellType] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleCopy) or (isinstance(value, ModuleType) and is_users(value)):
            namespace = self.globals_ref.setdefault(id(vars(value)), {})
            named = {key: item for key, item in vars(value).items() if key in ("__name__", "__file__")}
            return ModuleCopy, (namespace,), named | attributes(value)
        if isinstance(value, CodeType):  # cloudpickle may drop the name of its file
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, CACHED):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if not isinstance(value, FunctionType | type):
            return NotImplemented
        with _lock, ExitStack() as registered:
            module = sys.modules.get(value.__module__)
            if is_users(module) and value.__module__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
            reduced = super().reducer_override(value)
        if reduced is NotImplemented or len(reduced) < 3:
            return reduced
        make, arguments, *rest = reduced
        if isinstance(value, type):
            self.classes.append(value)
            return make, (*arguments[:-2], None, arguments[-1]), *rest  # without its identity
        self.functions.append(value)
        cells = tuple(self._cells.setdefault(id(cell), CellType()) for cell in value.__closure__ or ())
        return make, (*arguments[:-1], cells or None), *rest


def ship(function: object) -> bytes:
    """The function as it is now. Raises whatever pickling does."""
    shipper = Shipper(file := io.BytesIO())
    shipper.dump(function)
    shipper.dump((shipper.functions, shipper.classes, list(shipper.globals_ref.values())))
    return file.getvalue()


def load(shipped: bytes) -> Copy:
    """A copy that shares nothing of the user's with the original or with another copy."""
    unpickler = pickle.Unpickler(io.BytesIO(shipped))
    return Copy(unpickler.load(), *unpickler.load())


def _cached(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)
