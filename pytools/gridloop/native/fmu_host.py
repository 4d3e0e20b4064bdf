"""The process that holds one FMU instance and calls its functions; `cosim.fmus.proxy` is the other end.

It lies here, and not in `cosim`, so that it starts without NumPy. What the FMU logs is written among what it
prints, where it keeps its order and outlives a crash.
"""

import _ctypes
import ctypes
import os
import pickle
import sys
from collections.abc import Iterator
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from gridloop.native.child import print_to

SCALARS: dict[str, Any] = {
    "bool": c_bool,
    "double": c_double,
    "int": c_int,
    "pointer": c_void_p,
    "size": c_size_t,
    "text": c_char_p,
    "unsigned": c_uint32,
}
LOG_MARK = b"\0logged "
Log = ctypes.CFUNCTYPE(None, c_void_p, c_int, c_char_p, c_char_p)


def unload(handle: int) -> None:
    """Give back a shared library."""
    if sys.platform == "win32":
        _ctypes.FreeLibrary(handle)
    else:
        _ctypes.dlclose(handle)


def serve(jobs: Iterator[Any]) -> Iterator[Any]:
    """First the symbols that the library has, or why it cannot be loaded; then the results of each call."""
    path, symbols, kernel, printed, verbatim = next(jobs)
    print_to(Path(printed))
    sys.dont_write_bytecode = True  # the FMU's folder is in the cache
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        yield str(error)
        return
    log = Log(_write_message)
    loggers = {"log": log, "callbacks": _callbacks(ctypes.CDLL(kernel), log, verbatim)}
    yield {symbol for symbol in symbols if hasattr(library, symbol)}
    while job := next(jobs):
        symbol, result, given = job
        function = getattr(library, symbol)
        function.restype = SCALARS.get(result)
        arguments = [loggers[kind] if kind in loggers else _argument(kind, value) for kind, value in given]
        yield function(*arguments), _written(given, arguments)
    unload(library._handle)  # its destructors may have files to close
    yield None


def _write_message(environment: int, status: int, category: bytes | None, text: bytes | None) -> None:
    if text is not None:
        os.write(2, LOG_MARK + pickle.dumps((status, category, text)).hex().encode() + b";")


def _callbacks(kernel: ctypes.CDLL, log: Any, verbatim: bool) -> Any:
    """fmi2CallbackFunctions, whose environment is not null, as some FMUs require."""
    kernel.gl_relay_to(log, c_bool(verbatim))
    runtime = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    functions = (kernel.gl_relay, runtime.calloc, runtime.free, None, log)
    return (c_void_p * 5)(*(ctypes.cast(function or 0, c_void_p) for function in functions))


def _argument(kind: str, value: Any) -> Any:
    if kind in SCALARS:
        return SCALARS[kind](value)
    if kind in ("<bytes", ">bytes"):
        return ctypes.create_string_buffer(value, len(value) + 1)
    if kind in ("<texts", "<binaries"):
        return (c_char_p * len(value))(*value)
    return ((c_char_p if kind == ">texts" else c_void_p) * value)()


def _written(given: list[tuple[str, Any]], arguments: list[Any]) -> dict[int, Any]:
    """What the call left in its outputs, by position. The sizes of binaries are the argument before them."""
    written: dict[int, Any] = {}
    for position, (kind, _) in enumerate(given):
        if kind == ">bytes":
            written[position] = arguments[position].raw[:-1]
        elif kind == ">texts":
            written[position] = list(arguments[position])
        elif kind == ">binaries":
            pairs = zip(arguments[position], memoryview(written[position - 1]).cast("P"), strict=True)
            written[position] = [ctypes.string_at(data, size) if data else None for data, size in pairs]
    return written
