"""What native code can change for its whole process, and putting it back."""

import ctypes
import locale
import os
import sys
from contextlib import suppress
from itertools import takewhile
from typing import Any

_IS_WINDOWS = sys.platform == "win32"
# Room for the fenv_t of any platform.
_FENV_BYTES = 256


class ProcessState:
    """The working folder, locale, floating-point mode and environment, as they are now.

    `restore` takes microseconds, so it can follow every run.
    """

    def __init__(self) -> None:
        self._c = ctypes.CDLL("ucrtbase" if _IS_WINDOWS else None)
        self._folder, self._locale = os.getcwd(), locale.setlocale(locale.LC_ALL)  # noqa: PTH109
        self._mode = ctypes.create_string_buffer(_FENV_BYTES)
        self._c.fegetenv(self._mode)
        self._python, self._native = dict(os.environ), self._variables()
        self._known = self._entries()

    def restore(self) -> None:
        """Undo whatever has changed since."""
        self._c.fesetenv(self._mode)
        with suppress(OSError):
            os.chdir(self._folder)
        if locale.setlocale(locale.LC_ALL) != self._locale:
            locale.setlocale(locale.LC_ALL, self._locale)
        if self._entries() != self._known:
            # os.environ knows nothing of what C has set.
            for name in os.environ.keys() - self._python.keys():
                del os.environ[name]
            for name in self._variables().keys() - self._native.keys():
                os.unsetenv(name)
            os.environ.update(self._python)
            present = self._variables()
            for name, value in self._native.items():
                if name not in self._python and present.get(name) != value:
                    os.putenv(name, value)
            self._known = self._entries()

    def _environ(self) -> int:
        """The address of C's table of variables."""
        if _IS_WINDOWS or sys.platform == "darwin":
            locate = self._c["__p__wenviron" if _IS_WINDOWS else "_NSGetEnviron"]
            locate.restype = ctypes.POINTER(ctypes.c_void_p)
            return int(locate()[0] or 0)
        return ctypes.c_void_p.in_dll(self._c, "environ").value or 0

    def _entries(self) -> list[str | bytes]:
        text: Any = ctypes.c_wchar_p if _IS_WINDOWS else ctypes.c_char_p
        table: Any = ctypes.cast(self._environ(), ctypes.POINTER(text))
        return list(takewhile(bool, table)) if table else []

    def _variables(self) -> dict[str, str]:
        pairs = (os.fsdecode(entry).partition("=") for entry in self._entries())
        return {name.upper() if _IS_WINDOWS else name: value for name, _, value in pairs if name}
