"""Dates and times of day, written in any of the usual ways, to numbers.

Stamps with the same shape (the same text once every digit is a 0) have their fields in the same places, so
one regular expression match serves a million rows.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.recordings.options import option

SECOND = 10**9
DAY = 86_400 * SECOND

_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan",
            "feb",
            "mar mrz",
            "apr",
            "may mai maj",
            "jun",
            "jul",
            "aug",
            "sep",
            "oct okt",
            "nov",
            "dec dez",
        ],
        1,
    )
    for name in names.split()
}
_ZONE_HOURS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2,
    "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}  # fmt: skip
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_CLOCK = (
    r"(?P<hour>0{1,4}):(?P<minute>00)(?::(?P<second>00))?(?:[.,:](?P<fraction>0{1,9})0*)? ?(?P<half>[AP]M)?"
)
_DOTTED_CLOCK = r"(?P<hour>00?)\.(?P<minute>00)\.(?P<second>00)(?:[.,](?P<fraction>0{1,9}))?"
_ZONE = (
    rf" ?(?P<zone>{'|'.join(_ZONE_HOURS)})?(?:(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?"
)
_DATES = (
    r"(?P<a>0000|00?)(?P<mark>[-/.])(?P<b>00?)(?P=mark)(?P<c>0000|00?)",
    rf"(?P<day>00?)[-./ ]*{_MONTH}[-/ ,]*(?P<year>0000|00)",
    rf"{_MONTH} (?P<day>00?),? (?P<year>0000)",
    rf"(?P<year>0000)[-/ ]{_MONTH}[-/ ](?P<day>00?)",
)
_SHAPES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        *(rf"{date}(?:(?:T|_|,? +){_CLOCK}{_ZONE})?" for date in _DATES),
        rf"{_DATES[0]} {_DOTTED_CLOCK}",
        _CLOCK + _ZONE,
        r"(?P<year>0000)(?P<b>00)(?P<day>00)[T_ ]?(?P<hour>00)(?P<minute>00)(?P<second>00)"
        rf"(?:[.,](?P<fraction>0{{1,9}}))?{_ZONE}",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+(Z?)")
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"000000000")


@dataclass(frozen=True)
class Stamps:
    """Wall-clock readings in nanoseconds: since 1970 if `dated`, or else since midnight."""

    wall: NDArray[np.int64]
    valid: NDArray[np.bool_]
    offset: NDArray[np.int64]
    """Ahead of UTC, in the rows that are `zoned`."""
    zoned: NDArray[np.bool_]
    dated: bool
    doubt: str | None = None
    """Why the date is unknown, although the time between rows is not."""


def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > 60 or not shape.isascii():
        return None
    return next((match for pattern in _SHAPES if (match := pattern.fullmatch(shape))), None)


def is_stamp(cell: str) -> bool:
    """Whether the text is a date, a time of day or both."""
    return _match(re.sub("[1-9]", "0", cell)) is not None


@dataclass(frozen=True)
class _Shape:
    """The rows that share a shape."""

    match: re.Match[str]
    rows: NDArray[np.intp] | slice
    starts: NDArray[np.intp]
    text: NDArray[np.uint8]

    def word(self, name: str) -> str:
        return self.match.groupdict().get(name) or ""

    def number(self, name: str) -> NDArray[np.int64]:
        total = np.zeros(len(self.starts), np.int32)
        for position in range(*self.match.span(name)) if self.word(name) else ():
            total *= 10
            total += self.text[position:].take(self.starts) - np.uint8(ord("0"))
        return total.astype(np.int64)


def _shapes(cells: Any) -> list[_Shape]:
    cells = cells.fill_null("")
    _, offsets, text = cells.buffers()
    zeroed = pa.py_buffer(text.to_pybytes().translate(_DIGITS_TO_ZERO))
    coded = pa.StringArray.from_buffers(len(cells), offsets, zeroed, offset=cells.offset).dictionary_encode()
    starts = np.frombuffer(offsets, np.int32)[cells.offset :][: len(cells)].astype(np.intp)
    codes = coded.indices.to_numpy()
    found = []
    for code in np.argsort(-np.bincount(codes))[:500]:
        if match := _match(coded.dictionary[code].as_py()):
            rows = np.flatnonzero(codes == code) if len(coded.dictionary) > 1 else slice(None)
            found.append(_Shape(match, rows, starts[rows], np.frombuffer(text, np.uint8)))
    return found


def _time_of_day(shape: _Shape) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    hour, minute, second = (shape.number(name) for name in ("hour", "minute", "second"))
    if shape.word("fraction") and not shape.word("second"):  # a spreadsheet's mm:ss.0
        hour, minute, second = hour // 60, hour % 60, minute
    if half := shape.word("half"):
        hour = hour % 12 + (12 if half.upper() == "PM" else 0)
    fraction = shape.number("fraction") * 10 ** (9 - len(shape.word("fraction")))
    valid = (minute < 60) & (second <= 60) & ((hour <= 24) | (not _has_date(shape)))
    return (hour * 3600 + minute * 60 + second) * SECOND + fraction, valid


def _has_date(shape: _Shape) -> bool:
    return bool(shape.word("a") or shape.word("year"))


def _is_open(shape: _Shape) -> bool:
    """Whether the shape leaves the order of day, month and year open."""
    return 0 < len(shape.word("a")) < 4


def _midnight(shape: _Shape, order: str) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    if shape.word("a"):
        fields = dict(zip(order if _is_open(shape) else "ymd", "abc", strict=True))
        year, month, day = (shape.number(fields[letter]) for letter in "ymd")
    else:
        name = shape.word("month").lower()
        year, day = shape.number("year"), shape.number("day")
        month = np.full_like(day, _MONTHS[name]) if name else shape.number("b")
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    first_days = (
        np.arange("1900-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
    )
    index = np.where(valid, (year - 1900) * 12 + month - 1, 0)
    days = first_days[index] + day - 1
    return days * DAY, valid & (days < first_days[index + 1])


def _read(shapes: list[_Shape], length: int, order: str) -> Stamps:
    dated = _has_date(shapes[0])
    wall, offset = np.zeros(length, np.int64), np.zeros(length, np.int64)
    valid, zoned = np.zeros(length, np.bool_), np.zeros(length, np.bool_)
    for shape in shapes:
        if _has_date(shape) != dated:
            continue
        clock, clock_valid = _time_of_day(shape)
        date, date_valid = _midnight(shape, order) if dated else (0, True)
        wall[shape.rows], valid[shape.rows] = date + clock, clock_valid & date_valid
        if shape.word("zone") or shape.word("sign"):
            minutes = shape.number("zone_hour") * 60 + shape.number("zone_minute")
            minutes *= -1 if shape.word("sign") == "-" else 1
            minutes += 60 * _ZONE_HOURS.get(shape.word("zone").upper(), 0)
            offset[shape.rows], zoned[shape.rows] = minutes * 60 * SECOND, True
    return Stamps(wall, valid, offset, zoned, dated)


def _possible_orders(shapes: list[_Shape]) -> list[str]:
    undecided = [shape for shape in shapes if _is_open(shape)]
    if not undecided or undecided[0].word("mark") == ".":  # nobody writes month.day.year
        return ["dmy"]
    return ["dmy", "mdy"] if len(undecided[0].word("c")) == 4 else ["dmy", "mdy", "ymd"]


def parse_stamps(cells: Any, date_order: str | None, place: Callable[[int], str]) -> Stamps | None:
    """An Arrow column of text or time stamps as numbers; None if it holds something else."""
    if pa.types.is_string(cells.type) and (iso := _ISO.fullmatch(cells[0].as_py() or "")):
        with suppress(pa.ArrowInvalid):  # Arrow is faster, but reads this one form only
            cells = cells.cast(pa.timestamp("ns", "UTC" if iso[1] else None))
    if pa.types.is_timestamp(cells.type):
        try:
            wall = cells.cast(pa.timestamp("ns", cells.type.tz)).cast(pa.int64()).fill_null(0).to_numpy()
        except pa.ArrowInvalid:
            raise InputError(f"{place(0)}: a column of stamps leaves the years 1678 to 2261.") from None
        valid = cells.is_valid().to_numpy(zero_copy_only=False)
        return Stamps(wall, valid, np.zeros_like(wall), valid & (cells.type.tz is not None), dated=True)
    sample = cells[:1000].drop_null()[:20].to_pylist()
    if 2 * sum(map(is_stamp, sample)) < max(len(sample), 1) or not (shapes := _shapes(cells)):
        return None
    readings = [
        _read(shapes, len(cells), order)
        for order in ([date_order] if date_order else _possible_orders(shapes))
    ]
    most = max(int(reading.valid.sum()) for reading in readings)
    first, *others = (reading for reading in readings if reading.valid.sum() == most)
    impossible = cells.is_valid().to_numpy(zero_copy_only=False) & ~first.valid
    if most == 0 or impossible.sum() > max(3, most // 10):
        row = int(impossible.argmax())
        raise InputError(
            f'{place(row)}: "{cells[row]}" is not a date or time like those of the other rows. If day and '
            f"month are the other way round, set {option('date_order')} to dmy or mdy."
        )
    shifts = [(first.wall - other.wall)[first.valid] for other in others]
    if not any(shift.any() for shift in shifts):
        return first
    row = int(first.valid.argmax())
    doubt = (
        f'{place(row)}: "{cells[row]}" can be read day first or month first. '
        f"Set {option('date_order')} to dmy, mdy or ymd."
    )
    if any(np.ptp(shift) for shift in shifts):
        raise InputError(doubt)
    return replace(first, doubt=doubt)


def join_stamps(date: Stamps, clock: Stamps) -> Stamps:
    """A column of dates and one of times of day as one."""
    return replace(
        clock, wall=date.wall + clock.wall, valid=date.valid & clock.valid, dated=True, doubt=date.doubt
    )
