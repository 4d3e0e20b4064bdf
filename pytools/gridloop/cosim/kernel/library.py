"""The kernel's shared library: building it, loading it, and the signatures of its functions."""

import ctypes
import logging
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint32, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from gridloop.cosim.abi import Cell, Plan, Status, TextChange
from gridloop.errors import InputError

SOURCES = Path(__file__).parent

_KERNEL = _MEMORY = c_void_p
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "gl_create": (_KERNEL, POINTER(Plan), POINTER(Status)),
    "gl_destroy": (None, _KERNEL),
    "gl_start": (c_bool, _KERNEL, _MEMORY, c_int, _MEMORY, c_int64),
    "gl_advance": (c_int, _KERNEL, c_int64),
    "gl_exchange": (c_bool, _KERNEL),
    "gl_finish": (c_bool, _KERNEL),
    "gl_cells": (POINTER(Cell), _KERNEL),
    "gl_text_changes": (POINTER(TextChange), _KERNEL),
    "gl_warning": (c_char_p, _KERNEL, c_int),
    "gl_get": (c_bool, _KERNEL, c_int, c_int, c_uint32, _MEMORY, c_int),
    "gl_set": (c_bool, _KERNEL, c_int, c_int, c_uint32, _MEMORY, c_int, c_bool),
    "gl_step": (c_bool, _KERNEL, c_int, c_int, c_double),
    "gl_derivative": (c_bool, _KERNEL, c_int, *(_MEMORY, c_size_t) * 4),
    "gl_serialise": (c_int64, _KERNEL, c_int, _MEMORY, c_size_t),
    "gl_deserialise": (c_bool, _KERNEL, c_int, c_char_p, c_size_t),
    "gl_remember": (c_size_t, _KERNEL, _MEMORY),
    "gl_proceed": (c_int, _KERNEL, _MEMORY, c_int64, c_bool),
    "gl_move_rows": (None, _KERNEL, _MEMORY, c_int64, c_int64),
    "gl_run_state_size": (c_size_t, _KERNEL, _MEMORY),
    "gl_save_run": (c_bool, _KERNEL, _MEMORY, _MEMORY),
    "gl_restore_run": (c_bool, _KERNEL, _MEMORY, _MEMORY),
    "gl_forget_state": (None, _KERNEL, _MEMORY),
}


def build_kernel() -> Path:
    """The kernel's shared library for this machine."""
    from gridloop.native.cache import cached
    from gridloop.native.toolchain import cc, fmi_headers, host_platform, toolchain_version

    target = host_platform()
    name = f"kernel{target.suffix}"
    # Without contraction into fused multiply-adds, results are the same on x86 and ARM.
    flags = ["-std=gnu11", "-O2", "-ffp-contract=off", "-shared", "-fPIC", "-fvisibility=hidden", "-s"]

    def build(folder: Path) -> None:
        logging.getLogger("gridloop").info("Building the stepping kernel (first use only)")
        cc([*flags, "-I", fmi_headers(), *sorted(SOURCES.glob("*.c")), "-o", name], target, folder)

    sources = (file.read_bytes() for file in sorted(SOURCES.glob("*.[ch]")))
    return cached("kernel", [toolchain_version(), target.name, *flags, *sources], build) / name


@cache
def load_kernel() -> ctypes.CDLL:
    """The kernel, loaded."""
    path = build_kernel()
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        raise InputError(
            f"{path}: cannot be loaded from the build cache: {error}. "
            "Set GRIDLOOP_CACHE to a folder from which programs may run."
        ) from error
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library
