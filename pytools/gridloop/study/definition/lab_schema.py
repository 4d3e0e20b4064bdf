"""`[compare]` and `[calibrate]`. The tables of `docs/lab-data.md` are written from these classes."""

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
from gridloop.documents.fields import (
    FileOrFrame,
    Interval,
    Key,
    NotNegative,
    Number,
    Positive,
    Section,
    listed,
)
from gridloop.study.definition.reader_schema import ReaderKeys


@dataclass(frozen=True)
class Tolerance:
    """Half the height of the tube: in the signal's unit or, if `relative`, as a share of its range."""

    value: float
    relative: bool

    def __str__(self) -> str:
        return f"{100 * self.value:g}%" if self.relative else f"{self.value:g}"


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

    column: Annotated[str, Key("The column")]
    unit: Annotated[
        str | None, Key("Its unit, where the file gives none or a wrong one", flag="`--unit SIGNAL=UNIT`")
    ] = None
    gain: Annotated[
        Number, Key("A factor on the column: a probe's ratio, or −1 for the other sign convention")
    ] = 1.0
    baseline: Annotated[
        Annotated[float | list[float], PlainValidator(_baseline)] | None,
        Key(
            "A number to take from the column, in the column's unit, such as 50 Hz; or a window, as above",
            flag="`--baseline SIGNAL=VALUE` or `SIGNAL=FROM:TO`",
        ),
    ] = None
    tolerance: Annotated[
        Annotated[Tolerance, PlainValidator(_tolerance)] | None,
        Key("This signal's own", flag="`--tolerance SIGNAL=VALUE`"),
    ] = None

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

    recording: Annotated[FileOrFrame | None, Key("The file or folder", flag="second argument")] = None
    map: Annotated[
        dict[str, MapTable],
        BeforeValidator(by_signal),
        Key(
            "The column of each signal. The flag replaces that signal's whole entry.",
            flag="`--map SIGNAL=COLUMN`",
        ),
    ] = Field(default={})
    window: Annotated[
        Interval | None,
        Key(
            "The seconds to compare; the run still starts at its start",
            flag="`--window FROM:TO`",
            default="all",
        ),
    ] = None
    baseline: Annotated[
        Interval | None,
        Key(
            "Model and recording each lose their own mean over this window; inputs keep theirs",
            flag="`--baseline FROM:TO`",
            default="none",
        ),
    ] = None
    offset: Annotated[
        Number | None,
        Key(
            "How much later events come in the recording; `--offset auto` searches again",
            flag="`--offset SECONDS`",
            default="searched",
        ),
    ] = None
    max_offset: Annotated[
        Positive | None, Key("How far to search", flag="`--max-offset`", default="see below")
    ] = None
    tolerance: Annotated[
        Tolerance,
        PlainValidator(_tolerance),
        Key(
            "Half the tube's height: in the signal's unit, or as `\"3%\"` of the recorded range",
            flag="`--tolerance`",
        ),
    ] = Tolerance(0.05, relative=True)
    time_tolerance: Annotated[
        NotNegative | None,
        Key(
            "Half the tube's width, in seconds",
            flag="`--time-tolerance`",
            default="one sample or step, whichever is longer",
        ),
    ] = None
    band: Annotated[Positive, Key("The settling band, as a share of the step")] = 0.03


class CalibrateTable(Section):
    """`[calibrate]`: what to fit, and on which part of the recordings that `[compare]` maps."""

    parameters: Annotated[
        dict[str, Annotated[list[Number], AfterValidator(_bounds)]],
        BeforeValidator(by_signal),
        Key("Real parameters or constants, each with `[lowest, highest]`", flag="`--fit NAME=LOW:HIGH`"),
    ] = Field(default={})
    recordings: Annotated[
        list[FileOrFrame],
        BeforeValidator(listed),
        Key("A file or folder for each experiment", flag="further arguments", default="that of `[compare]`"),
    ] = Field(default=[])
    fit_window: Annotated[
        Interval | None,
        Key(
            "The seconds to fit on, in each recording",
            flag="`--fit-window FROM:TO`",
            default="the first 70 %, or what validation leaves",
        ),
    ] = None
    validation_window: Annotated[
        Interval | None,
        Key("The seconds to score on", flag="`--validation-window FROM:TO`", default="the rest"),
    ] = None
