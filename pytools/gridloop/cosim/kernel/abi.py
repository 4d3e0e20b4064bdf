"""The native kernel as Python sees it: the structures of kernel/plan.h, and the library itself."""

import ctypes
import logging
from ctypes import (
    POINTER,
    Structure,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int32,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

from gridloop.cosim.fmus.description import Variable

SOURCES = Path(__file__).parent

_TYPE_NAMES = "Float64 Float32 Int8 UInt8 Int16 UInt16 Int32 UInt32 Boolean Int64 UInt64 String Binary"
TYPES = {name: number for number, name in enumerate(_TYPE_NAMES.split())}

Code = IntEnum("Code", "STEP GET SET SET_AHEAD CHANNEL LOOP", start=0)
Phase = IntEnum("Phase", "CONFIGURING INSTANTIATED INITIALISING", start=0)
Failure = IntEnum(
    "Failure",
    "FINE CALL_FAILED DISCARDED NOT_FINITE OUT_OF_RANGE UNSOLVED UNCONTROLLED IGNORED NO_MEMORY",
    start=0,
)
Outcome = IntEnum("Outcome", "REACHED BLOCK_FULL PAUSED ENDED FAILED", start=0)


def native_type(variable: Variable, fmi: int) -> str:
    """The type whose get and set functions reach the variable."""
    return variable.type if variable.type != "Enumeration" else "Int32" if fmi == 2 else "Int64"


def _fields(*groups: tuple[str, Any]) -> list[tuple[str, Any]]:
    return [(name, kind) for names, kind in groups for name in names.split()]


class Cell(ctypes.Union):
    _fields_ = (("real", c_double), ("whole", c_int64), ("bits", c_uint64))


class Feed(Structure):
    _fields_ = _fields(("source type", c_int32), ("factor offset", c_double))


class Op(Structure):
    _fields_ = _fields(
        ("code unit rate type count size cell index discrete", c_int32),
        ("references", POINTER(c_uint32)),
        ("feeds", POINTER(Feed)),
    )


class Table(Structure):
    _fields_ = _fields(("time values", c_void_p), ("count", c_int64), ("cell interpolate", c_int32))


class Channel(Structure):
    _fields_ = _fields(
        ("delay loss", c_double),
        ("seed", c_uint64),
        ("period", c_int64),
        ("outages", POINTER(c_double)),
        ("outage_count source cell interpolate", c_int32),
        ("fallback", Cell),
    )


class Assignment(Structure):
    _fields_ = _fields(
        ("unit type phase size verify", c_int32), ("reference", c_uint32), ("values", POINTER(Cell))
    )


class UnitPlan(Structure):
    _fields_ = _fields(
        ("library", c_void_p),
        ("name identifier token resources", c_char_p),
        ("log_categories", POINTER(c_char_p)),
        ("log_category_count number fmi model_exchange states indicators", c_int32),
        ("tolerance", c_double),
    )


class RatePlan(Structure):
    _fields_ = _fields(("period", c_int64), ("adaptive partial", c_int32))


class Plan(Structure):
    _fields_ = _fields(
        ("start stop numerator denominator tolerance loop_tolerance", c_double),
        ("last_tick step row_period", c_int64),
        ("units", POINTER(UnitPlan)),
        ("rates", POINTER(RatePlan)),
        ("first program", POINTER(Op)),
        ("tables", POINTER(Table)),
        ("channels", POINTER(Channel)),
        ("columns text_columns watched", POINTER(Feed)),
        ("cells", POINTER(Cell)),
        ("sundials", POINTER(c_void_p)),
        ("unit_count rate_count first_count program_count table_count channel_count column_count", c_int32),
        ("text_column_count watched_count cell_count loop_count sundials_count whole_last_step log", c_int32),
    )


class Status(Structure):
    _fields_ = _fields(
        ("time step_start", c_double),
        ("rows steps rejected unresolved", c_int64),
        ("unit stepping failure detail loop warnings ended_by text_changes", c_int32),
        ("call", c_char * 64),
        ("message", c_char * 2048),
    )


class TextChange(Structure):
    _fields_ = _fields(("time", c_double), ("text", c_uint64), ("column", c_int64))


_KERNEL = _MEMORY = c_void_p
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "gl_create": (_KERNEL, POINTER(Plan), POINTER(Status)),
    "gl_destroy": (None, _KERNEL),
    "gl_start": (c_bool, _KERNEL, _MEMORY, c_int, _MEMORY, c_int64),
    "gl_advance": (c_int, _KERNEL, c_int64),
    "gl_exchange": (c_bool, _KERNEL),
    "gl_finish": (c_bool, _KERNEL),
    "gl_begin_trial": (c_bool, _KERNEL),
    "gl_end_trial": (c_bool, _KERNEL),
    "gl_cells": (POINTER(Cell), _KERNEL),
    "gl_text_changes": (POINTER(TextChange), _KERNEL),
    "gl_warning": (c_char_p, _KERNEL, c_int),
    "gl_get": (c_bool, _KERNEL, c_int, c_int, c_uint32, _MEMORY, c_int),
    "gl_set": (c_bool, _KERNEL, c_int, c_int, c_uint32, _MEMORY, c_int, c_bool),
    "gl_step": (c_bool, _KERNEL, c_int, c_int, c_double),
    "gl_derivative": (c_bool, _KERNEL, c_int, *(_MEMORY, c_size_t) * 4),
    "gl_serialise": (c_int64, _KERNEL, c_int, _MEMORY, c_size_t),
    "gl_deserialise": (c_bool, _KERNEL, c_int, c_char_p, c_size_t),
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
def kernel() -> ctypes.CDLL:
    """The kernel, loaded."""
    library = ctypes.CDLL(str(build_kernel()))
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def array(kind: Any, items: list[Any]) -> Any:
    """A C array of `items`, which keeps alive whatever they point to."""
    return (kind * len(items))(*items)
