"""A Python function behind FMI 2. The kernel's function.c is the other half."""

import ctypes
import linecache
import math
import pickle
import reprlib
import traceback
from collections.abc import Generator, Mapping, Sequence
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int32, c_size_t, c_void_p
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridloop.cosim.functions.shipping import Copy, load, ship
from gridloop.cosim.functions.state import Restore, snapshot

RESOURCE = "resources/function.pickle"

_OK, _ERROR = 0, 3
_Find, _Serve = CFUNCTYPE(c_void_p, c_char_p), CFUNCTYPE(c_int)
_REALS = frozenset((float, int, bool, np.float64))


@dataclass(frozen=True)
class Call:
    """How to call a `shipped` function. Value references count its inputs, outputs and `parameters`.

    With `by_name`, inputs are passed as keywords. `whole` names the parameters whose default is an int.
    `fixed` holds the keywords that are no numbers. A class is first called with those among `constructing`.
    `lines` are the source, for tracebacks.
    """

    shipped: bytes
    remembers: bool
    inputs: Mapping[str, float | None]
    outputs: tuple[str, ...]
    parameters: Mapping[str, float]
    by_name: bool
    whole: frozenset[str]
    fixed: Mapping[str, Any]
    constructing: frozenset[str] | None
    lines: Mapping[str, Mapping[int, str]] = field(default_factory=dict)


class _Shared(ctypes.Structure):
    """`PythonFunction` of function.c."""

    _fields_ = (
        ("serve", _Serve),
        ("values", POINTER(c_double)),
        ("time", c_double),
        ("component", c_void_p),
        ("first_output", c_int32),
        ("first_parameter", c_int32),
        ("stale", c_int32),
        ("called", c_int32),
        ("request", c_int32),
        ("state", c_void_p),
        ("bytes", c_void_p),
        ("size", c_size_t),
    )


class _State(NamedTuple):
    """The function's state `now`, and `before` its present sample."""

    now: Restore | None
    before: Restore | None
    values: list[float]
    time: float
    stale: int
    called: int


class _Fault(Exception):
    """What is wrong with a function that raised nothing itself."""


class Host:
    """One instance at a time. `find` gives the address of a symbol, and `token` tells them the instance.

    The function is called when an output is needed or time moves on, whichever is first. If its inputs then
    change at the same time, its state is taken back and it is called again. That needs a snapshot before each
    call, which is spared before the time `straight_until`.

    Nothing can be raised through the kernel: `failure` holds the time and the cause, and `lost` a Ctrl-C.
    """

    def __init__(self, call: Call, kernel: ctypes.CDLL) -> None:
        self._call, self._kernel = call, kernel
        self.straight_until = -math.inf
        self.failure: tuple[float, str] | None = None
        self.lost: BaseException | None = None
        self._starts = [one or 0.0 for one in call.inputs.values()] + [0.0] * len(call.outputs)
        self._starts += call.parameters.values()
        self._values: Any = (c_double * len(self._starts))()
        self._copy: Copy | None = None
        self._before: Restore | None = None
        self._saved: dict[int, _State] = {}
        self._handles = count(1)
        # Python acts on Ctrl-C as a function is entered, before any `try`. A generator resumes inside one.
        next(serving := self._serve())
        first = len(call.inputs)
        self._shared = _Shared(
            _Serve(serving.__next__), self._values, 0, None, first, first + len(call.outputs)
        )
        self.token = str(ctypes.addressof(self._shared))
        self._find = _Find(self._address)
        self.find = ctypes.cast(self._find, c_void_p).value

    def _address(self, symbol: bytes) -> int | None:
        entry = getattr(self._kernel, f"gl_python_{symbol.decode()}", None)
        return ctypes.cast(entry, c_void_p).value if entry else None

    def _reset(self) -> None:
        self._shared.stale, self._shared.called, self._values[:] = True, False, self._starts
        self._copy = self._before = self.failure = self.lost = None

    def _release(self) -> None:
        self._copy = self._before = None
        self._saved.clear()

    def _keywords(self) -> dict[str, Any]:
        call = self._call
        numbers = zip(call.parameters, self._values[self._shared.first_parameter :], strict=True)
        return {name: int(one) if name in call.whole and one % 1 == 0 else one for name, one in numbers}

    def _fresh(self) -> Copy:
        """The function as each run finds it, with its keywords bound."""
        call, copy = self._call, load(self._call.shipped)
        keywords = self._keywords() | pickle.loads(pickle.dumps(call.fixed))
        if call.constructing is not None:
            own = {name: keywords.pop(name) for name in call.constructing & keywords.keys()}
            copy.function = copy.function(**own)
        if keywords:
            copy.function = partial(copy.function, **keywords)
        return copy

    def _serve(self) -> Generator[int, None, None]:
        call, values, status = self._call, self._values, _OK
        first, remembers, names = len(call.inputs), call.remembers, call.inputs if call.by_name else None
        size = len(call.outputs)
        is_single, outputs = size == 1, slice(first, first + size)
        # As function.c numbers them, from 1.
        requests = (
            self._reset,
            self._release,
            self._save,
            self._restore,
            self._forget,
            self._measure,
            self._write,
            self._read,
        )
        while True:
            try:
                while True:
                    yield _ERROR if self.lost else status  # the kernel heeds no status of freeing
                    shared, copy = self._shared, self._copy
                    time, status = shared.time, _OK
                    if request := shared.request:
                        requests[request - 1]()
                        continue
                    if copy is None:
                        self._before = self._fresh
                        copy = self._copy = self._fresh()
                    elif remembers and shared.called:
                        copy = self._copy = (self._before or _no_way_back)()
                    elif remembers:
                        self._before = None if time < self.straight_until else _attempt(copy)
                    if names:
                        result = copy.function(time, **dict(zip(names, values, strict=False)))
                    else:
                        result = copy.function(time, *values[:first])
                    if is_single and isinstance(result, float):
                        values[first] = result
                    elif (
                        type(result) is tuple and len(result) == size and _REALS.issuperset(map(type, result))
                    ):
                        values[outputs] = result
                    else:
                        values[outputs] = _numbers(result, call.outputs)
            except GeneratorExit:
                return
            except BaseException as error:
                status = self._fail(error)

    def _fail(self, error: BaseException) -> int:
        if isinstance(error, KeyboardInterrupt):
            self.lost = error
        else:
            cause = str(error) if isinstance(error, _Fault) else _raised(error, self._call.lines)
            self.failure = self._shared.time, cause
        return _ERROR

    def _keep(self, state: _State) -> None:
        self._shared.state = handle = next(self._handles)
        self._saved[handle] = state

    def _save(self) -> None:
        shared, copy = self._shared, self._copy
        now = None if copy is None else _snapshot(copy) if self._call.remembers else lambda: copy
        self._keep(_State(now, self._before, self._values[:], shared.time, shared.stale, shared.called))

    def _restore(self) -> None:
        shared, state = self._shared, self._saved[self._shared.state]
        now, self._before, self._values[:], shared.time, shared.stale, shared.called = state
        self._copy, self.failure = now and now(), None

    def _forget(self) -> None:
        self._saved.pop(self._shared.state, None)

    def _measure(self) -> None:
        state = self._saved[self._shared.state]
        if self._call.remembers:
            present = self._copy and _snapshot(self._copy)
            try:
                shipped = [way and partial(load, ship(way().function)) for way in (state.now, state.before)]
            finally:
                self._copy = present and present()
            state = state._replace(now=shipped[0], before=shipped[1])
        else:
            state = state._replace(now=None, before=None)
        self._serialised = pickle.dumps(state)
        self._shared.size = len(self._serialised)

    def _write(self) -> None:
        ctypes.memmove(self._shared.bytes, self._serialised, self._shared.size)

    def _read(self) -> None:
        self._keep(pickle.loads(ctypes.string_at(self._shared.bytes, self._shared.size)))


def _snapshot(copy: Copy) -> Restore:
    try:
        return snapshot(copy)
    except Exception as error:
        raise _Fault(
            f"its state must be taken back, but cannot be copied: {error}. Keep files, sockets and "
            "generators out of what it remembers."
        ) from error


def _attempt(copy: Copy) -> Restore:
    """A state that cannot be copied is a fault only once it is needed."""
    try:
        return _snapshot(copy)
    except _Fault as error:
        return partial(_no_way_back, str(error))


def _no_way_back(cause: str = "its inputs changed after it had taken this sample.") -> Copy:
    raise _Fault(cause)


def _numbers(result: Any, names: tuple[str, ...]) -> list[float]:
    """A number for each output."""
    items: Sequence[Any]
    if isinstance(result, np.ndarray):
        items = result.ravel().tolist()
    elif isinstance(result, tuple) and set(getattr(result, "_fields", "?")) == set(names):
        items = [getattr(result, name) for name in names]
    elif isinstance(result, tuple | list):
        items = result
    elif hasattr(result, "keys"):
        if set(result.keys()) != set(names):
            raise _Fault(f"it returned the keys {list(result.keys())}, but its outputs are {list(names)}.")
        items = [result[name] for name in names]
    elif result is None and names:
        raise _Fault(f"it returned None, but its outputs are {list(names)}. Is a `return` missing?")
    else:
        items = () if result is None else (result,)
    if len(items) != len(names):
        many = f"{len(items)} value{'s' * (len(items) != 1)}"
        raise _Fault(f"it returned {many}, but its outputs are {list(names)}.")
    return [item if type(item) is float else _number(item, names[n]) for n, item in enumerate(items)]


def _number(item: Any, name: str) -> float:
    plain = item.item() if isinstance(item, np.ndarray | np.generic) and item.size == 1 else item
    try:
        if not isinstance(plain, str | bytes):
            return float(plain)
    except (TypeError, ValueError, OverflowError):
        pass
    raise _Fault(f'it returned {reprlib.repr(item)} for "{name}", which needs a real number.')


def _raised(error: BaseException, lines: Mapping[str, Mapping[int, str]]) -> str:
    """The exception with the user's frames. This process may know no source of a notebook's cell."""
    for file, known in lines.items():
        if known and not linecache.getlines(file):
            text = [known.get(number + 1, "\n") for number in range(max(known))]
            linecache.cache[file] = 0, None, text, file
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename).parent == Path(__file__).parent:
        frames = frames.tb_next
    told = traceback.format_exception(type(error), error, frames)
    headline = f"it raised {type(error).__name__}" + f": {error}".partition("\n")[0].removesuffix(": ")
    return f"{headline}\n{''.join(told).rstrip()}" if frames else headline
