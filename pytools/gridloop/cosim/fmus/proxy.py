"""An FMU in a process of its own, behind function pointers that the kernel calls like any FMU's."""

import ctypes
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from ctypes import CFUNCTYPE, c_char_p, c_int, c_size_t, c_void_p
from functools import partial
from pathlib import Path
from typing import Any

from gridloop.cosim.fmus.description import Description
from gridloop.cosim.fmus.signatures import Argument, signatures
from gridloop.native import fmu_host
from gridloop.native.fmu_host import LOG_MARK, SCALARS, Log
from gridloop.native.supervisor import Limit, Worker, WorkerLost

_FATAL = 4
_UNLOADING = Limit(seconds=2.0)
_LOGGED = re.compile(LOG_MARK + rb"([0-9a-f]+);")
_Find = CFUNCTYPE(c_void_p, c_char_p)
_Log2 = CFUNCTYPE(None, c_void_p, c_char_p, c_int, c_char_p, c_char_p)


class Proxy:
    """One instance's process. `find` is the address of a function that gives the address of a symbol.

    Nothing can be raised through the kernel, so once the process is lost or the user interrupts, every call
    is a fatal error and `lost` holds the reason. Given a `scratch` folder, the FMU works there and what it
    prints is dropped. A call may take `patience` seconds. Raises OSError if the library cannot be loaded.
    """

    def __init__(
        self, description: Description, library: Path, kernel: str, scratch: Path | None, patience: float
    ) -> None:
        self.lost: BaseException | None = None
        self._is_quiet = scratch is not None
        self._verbatim = description.logs_exceptions_raw
        self._limit = Limit(patience, cause=f"a call took longer than {patience:g} s")
        self._log: Callable[[int, bytes | None, bytes], object] | None = None
        self._signatures = {
            prefix + name: arguments
            for name, arguments in signatures(description.fmi).items()
            for prefix in ("", f"{description.identifier}_")
        }
        self._entries: dict[str, Any] = {}
        self._texts: list[bytes | None] = []  # which the kernel may read until its next call
        self._find = _Find(self._address)
        self.find = ctypes.cast(self._find, c_void_p).value
        descriptor, self._printed_file = tempfile.mkstemp(prefix="gridloop-")
        self._printed = os.fdopen(descriptor, "r+b", buffering=0)
        self._worker = Worker(fmu_host.__name__, scratch)
        self._symbols: set[str] = set(self._signatures)
        try:
            answer = self._ask((str(library), self._symbols, kernel, self._printed_file, self._verbatim))
            if isinstance(answer, str):
                raise OSError(answer)
            self._symbols = answer
        except WorkerLost as cause:
            self.lost = cause  # a crash while loading is reported at the first call
        except BaseException as error:
            self.lost = error
            self.close()
            raise
        with suppress(
            OSError
        ):  # where open files can be deleted, none is left even if this process is killed
            Path(self._printed_file).unlink()

    def close(self) -> None:
        """End the process."""
        try:
            self._log = None
            if not self.lost:
                self._worker.send(None)
                with suppress(WorkerLost):
                    self._worker.receive(_UNLOADING)
                self._pass_on_printed()
        finally:
            self._worker.end()
            self._printed.close()
            with suppress(OSError):
                Path(self._printed_file).unlink()

    def _address(self, name: bytes) -> int | None:
        symbol = name.decode()
        if symbol not in self._symbols:
            return None
        if symbol not in self._entries:
            arguments = self._signatures[symbol]
            creates, frees = arguments[0].kind == "text", symbol.endswith("FreeInstance")
            result = "pointer" if creates else "" if frees else "int"
            prototype = CFUNCTYPE(
                SCALARS.get(result), *(SCALARS.get(one.kind, c_void_p) for one in arguments)
            )
            self._entries[symbol] = prototype(partial(self._call, symbol, result, arguments))
        return ctypes.cast(self._entries[symbol], c_void_p).value

    def _call(self, symbol: str, result: str, arguments: list[Argument], *values: Any) -> int | None:
        try:
            if not self.lost:
                given = [
                    (one.kind, self._pack(one, position, values)) for position, one in enumerate(arguments)
                ]
                returned, written = self._ask((symbol, result, given))
                for position, content in written.items():
                    if isinstance(content, list):
                        self._texts, content = content, bytes((c_char_p * len(content))(*content))
                    if values[position]:
                        ctypes.memmove(values[position], content, len(content))
                return returned  # type: ignore[no-any-return]
        except BaseException as error:
            self.lost = error
        return _FATAL if result == "int" else None

    def _pack(self, argument: Argument, position: int, values: Sequence[Any]) -> Any:
        kind, value = argument.kind, values[position]
        if kind in SCALARS:
            return value
        if kind == "log":
            self._log = partial(Log(value), values[position - 1])
            return None
        if kind == "callbacks":
            logger, *_, environment = (c_void_p * 5).from_address(value)
            log = partial(_Log2(logger or 0), environment, values[0])
            percent = b"%" if self._verbatim else b"%%"
            self._log = lambda status, category, text: log(status, category, text.replace(b"%", percent))
            return None
        count = 1 if argument.counted_by is None else values[argument.counted_by]
        if argument.width:
            return ctypes.string_at(value, count * argument.width) if value else bytes(count * argument.width)
        if kind[0] == ">":
            return count
        if kind == "<texts":
            return list((c_char_p * count).from_address(value)) if count else []
        sizes = (c_size_t * count).from_address(values[position - 1])
        return list(map(ctypes.string_at, (c_void_p * count).from_address(value), sizes))

    def _ask(self, job: object) -> Any:
        self._worker.send(job)
        try:
            return self._worker.receive(self._watch)
        finally:
            self._pass_on_printed()

    def _watch(self) -> Limit:
        self._pass_on_printed()  # the call may never return
        return self._limit

    def _pass_on_printed(self) -> None:
        """As if the FMU had printed and logged in this process."""
        if not (new := self._printed.read()):
            return
        for position, part in enumerate(_LOGGED.split(new)):
            if position % 2 and self._log:
                self._log(*pickle.loads(bytes.fromhex(part.decode())))
            elif part and not position % 2 and not self._is_quiet:
                with suppress(OSError):
                    os.write(2, part)
