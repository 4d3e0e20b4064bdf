"""`[compare]` and `[calibrate]`. `docs/lab-data.md` explains every key."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from gridloop.documents.document import Table
from gridloop.documents.fields import FilePath, Interval, NotNegative, Number, Positive, Section, listed
from gridloop.study.definition.reader_schema import ReaderKeys


@dataclass(frozen=True)
class Tolerance:
    """Half the height of the tube: in the signal's unit or, if `relative`, as a share of its range."""

    value: float
    relative: bool


def _tolerance(value: Any) -> Tolerance:
    percent = re.fullmatch(r"(\d*\.?\d+) ?%", value) if isinstance(value, str) else None
    size = float(percent[1]) / 100 if percent else value
    if isinstance(size, bool) or not isinstance(size, int | float) or not 0 < size < math.inf:
        raise ValueError(
            'needs a positive number in the signal\'s unit, or a share of its range such as "5%".'
        )
    return Tolerance(size, percent is not None)


def _baseline(value: Any, info: ValidationInfo) -> Any:
    kind: Any = Interval if isinstance(value, list | tuple) else Number
    try:
        return TypeAdapter(kind).validate_python(value, context=info.context)
    except ValueError:
        raise ValueError(
            "needs a number, or a window [from, to] in seconds whose mean is the baseline."
        ) from None


def _bounds(value: list[float]) -> list[float]:
    if len(value) != 2 or value[0] >= value[1]:
        raise ValueError("needs its bounds as [lowest, highest].")
    return value


class MapTable(Section):
    """An entry of `[compare.map]`. A bare string is its column."""

    column: str
    unit: str | None = None
    gain: Number = 1.0
    baseline: Annotated[float | list[float], PlainValidator(_baseline)] | None = None
    tolerance: Annotated[Tolerance, PlainValidator(_tolerance)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_column(cls, entry: Any) -> Any:
        return {"column": entry} if isinstance(entry, str) else entry


def by_signal(entries: Any, prefix: str = "") -> Any:
    """A table of signals or parameters, with `a.b = 1` read as `"a.b" = 1`."""
    if not isinstance(entries, Mapping):
        return entries
    whole = Table(getattr(entries, "place", ""))
    for key, entry in entries.items():
        if (
            isinstance(entry, Mapping)
            and entry
            and "." not in key
            and not entry.keys() & MapTable.model_fields
        ):
            inner = by_signal(entry, f"{prefix}{key}.")
            whole.update(inner)
            whole.places.update(inner.places)
        else:
            whole.put(prefix + key, entry, getattr(entries, "places", {}).get(key, whole.place))
    return whole


class CompareTable(ReaderKeys):
    """`[compare]`: which recorded columns drive the model or are held against it, and how closely."""

    recording: FilePath | None = None
    map: Annotated[dict[str, MapTable], BeforeValidator(by_signal)] = Field(default={})
    window: Interval | None = None
    baseline: Interval | None = None
    offset: Number | None = None
    max_offset: Positive | None = None
    tolerance: Annotated[Tolerance, PlainValidator(_tolerance)] = Tolerance(0.05, relative=True)
    time_tolerance: NotNegative | None = None
    band: Positive = 0.03


class CalibrateTable(Section):
    """`[calibrate]`: what to fit, and on which part of the recordings that `[compare]` maps."""

    parameters: Annotated[
        dict[str, Annotated[list[Number], AfterValidator(_bounds)]], BeforeValidator(by_signal)
    ] = Field(default={})
    recordings: Annotated[list[FilePath], BeforeValidator(listed)] = Field(default=[])
    fit_window: Interval | None = None
    validation_window: Interval | None = None
