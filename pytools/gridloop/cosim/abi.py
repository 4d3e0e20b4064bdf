"""The native kernel as Python sees it: the structures of kernel/plan.h."""

import ctypes
from ctypes import (
    POINTER,
    Structure,
    c_char,
    c_char_p,
    c_double,
    c_int32,
    c_int64,
    c_uint32,
    c_uint64,
    c_void_p,
)
from enum import IntEnum
from typing import Any

from gridloop.cosim.fmus.description import Variable

_TYPE_NAMES = "Float64 Float32 Int8 UInt8 Int16 UInt16 Int32 UInt32 Boolean Int64 UInt64 String Binary"
TYPES = {name: number for number, name in enumerate(_TYPE_NAMES.split())}

Code = IntEnum("Code", "STEP GET SET SET_AHEAD CHANNEL LOOP", start=0)
Phase = IntEnum("Phase", "CONFIGURING INSTANTIATED INITIALISING", start=0)
Failure = IntEnum(
    "Failure",
    "FINE CALL_FAILED DISCARDED NOT_FINITE OUT_OF_RANGE UNSOLVED UNCONTROLLED IGNORED NO_MEMORY",
    start=0,
)
ClockKind = IntEnum("ClockKind", "DECLARED FIXED TUNABLE CHANGING COUNTDOWN OWN", start=0)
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
        ("code component rate type count size cell index discrete", c_int32),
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
        ("component type phase size verify", c_int32), ("reference", c_uint32), ("values", POINTER(Cell))
    )


class ClockPlan(Structure):
    _fields_ = _fields(
        ("name", c_char_p), ("interval shift", c_double), ("reference", c_uint32), ("kind", c_int32)
    )


class Clocked(Structure):
    _fields_ = _fields(
        ("clocks", POINTER(c_int32)),
        ("reference", c_uint32),
        ("clock_count type size held input", c_int32),
    )


class ComponentPlan(Structure):
    _fields_ = _fields(
        ("library find", c_void_p),
        ("name identifier token resources", c_char_p),
        ("log_categories", POINTER(c_char_p)),
        ("clocks", POINTER(ClockPlan)),
        ("clocked", POINTER(Clocked)),
        ("log_category_count log_all verbatim number fmi model_exchange states indicators", c_int32),
        ("event_mode variable_step every_step clock_count clocked_count clocked_states held_count", c_int32),
        ("tolerance longest_step", c_double),
    )


class RatePlan(Structure):
    _fields_ = _fields(("period", c_int64), ("adaptive partial", c_int32))


class Range(Structure):
    _fields_ = _fields(("lowest highest time value", c_double), ("cell type", c_int32))


class Plan(Structure):
    _fields_ = _fields(
        ("start stop numerator denominator tolerance loop_tolerance", c_double),
        ("last_tick step row_period", c_int64),
        ("components", POINTER(ComponentPlan)),
        ("rates", POINTER(RatePlan)),
        ("first program", POINTER(Op)),
        ("tables", POINTER(Table)),
        ("channels", POINTER(Channel)),
        ("columns text_columns watched", POINTER(Feed)),
        ("ranges", POINTER(Range)),
        ("cells", POINTER(Cell)),
        ("sundials", POINTER(c_void_p)),
        (
            "component_count rate_count first_count program_count table_count channel_count column_count",
            c_int32,
        ),
        ("text_column_count watched_count cell_count loop_count sundials_count", c_int32),
        ("range_count whole_last_step log", c_int32),
    )


class Status(Structure):
    _fields_ = _fields(
        ("time step_start", c_double),
        ("rows steps rejected unresolved", c_int64),
        ("component stepping failure detail loop warnings ended_by text_changes", c_int32),
        ("call", c_char * 64),
        ("message", c_char * 2048),
    )


class TextChange(Structure):
    _fields_ = _fields(("time", c_double), ("text", c_uint64), ("column", c_int64))


def array(kind: Any, items: list[Any]) -> Any:
    """A C array of `items`, which keeps alive whatever they point to."""
    return (kind * len(items))(*items)
