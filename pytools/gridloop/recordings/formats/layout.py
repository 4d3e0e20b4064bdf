"""Finding the table in a grid of text cells: titles, names, units, data and trailer."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.recordings.formats.cell_numbers import NO_VALUE, NUMBER, NumberReader
from gridloop.recordings.headers import is_unit, looks_like_unit
from gridloop.recordings.options import option
from gridloop.recordings.stamps import is_stamp
from gridloop.recordings.table import Column, Table, check_size, count

HEAD_ROWS = 400
_NUMBER = re.compile(NUMBER)
_TIME_NAME = re.compile(r"time|date|zeit|^t$", re.IGNORECASE)

Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    first_row: int
    names: Row
    units: Row


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time."""
    return len(cell) < 60 and any(map(str.isdigit, cell)) and bool(_NUMBER.fullmatch(cell) or is_stamp(cell))


def _width(row: Row) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def _first_data_row(rows: Sequence[Row]) -> tuple[int, list[int]] | None:
    """Where the data begins, and the positions at which most of its rows have values."""
    values = [frozenset(position for position, cell in enumerate(row) if is_value(cell)) for row in rows]
    patterns = Counter(filter(None, values))
    if not patterns:
        return None
    usual = max(patterns, key=lambda pattern: patterns[pattern] * len(pattern) ** 2)
    positions = sorted(usual)

    def is_data(index: int) -> bool:
        row, found = rows[index], values[index] & usual
        text = [
            p for p in positions if p < len(row) and p not in found and row[p].lower() not in ("", *NO_VALUE)
        ]
        if positions[0] in text:  # "time,1,2" and "Rate,1000" are no data, but a row below the names is
            named = index > 0 and not values[index - 1] and _width(rows[index - 1]) > positions[-1]
            return (
                named
                and len(found) >= len(text)
                and len(found) > 1
                and not _TIME_NAME.search(row[positions[0]])
            )
        return bool(found) and len(found) >= len(text)

    for index in range(len(rows)):
        if is_data(index) and (usual <= values[index] or index + 1 == len(rows) or is_data(index + 1)):
            return index, positions
    return None


def _is_units_row(row: Row, above: Row) -> bool:
    filled = [cell for cell in row if cell and cell != "1"]
    if any(map(is_value, filled)):
        return False
    named = all(position < len(above) and above[position] for position, cell in enumerate(row) if cell)
    only_above_names_time = any(map(_TIME_NAME.search, above)) and not any(map(_TIME_NAME.search, row))
    return named and (2 * sum(map(looks_like_unit, filled)) >= len(filled) or only_above_names_time)


def find_layout(rows: Sequence[Row], comment: Row = ()) -> Layout | None:
    """The layout of the first non-empty rows. `comment`, the last comment above them, may hold the names."""
    if (found := _first_data_row(rows)) is None:
        return None
    first, positions = found

    def names_the_data(row: Row) -> bool:
        filled = sum(position < len(row) and bool(row[position]) for position in positions)
        return 2 * filled > len(positions) or (filled > 0 and len(row) > positions[-1] and not row[0])

    for index in range(first - 1, max(first - 4, 0), -1):
        if names_the_data(rows[index - 1]) and _is_units_row(rows[index], rows[index - 1]):
            earlier = index > 1 and _is_units_row(rows[index - 1], rows[index - 2])
            renamed = any(_TIME_NAME.search(cell) for row in rows[index + 1 : first] for cell in row)
            if not earlier and not renamed and not any(map(is_value, rows[index - 1][:1])):
                return Layout(first, rows[index - 1], rows[index])
    for index in range(first - 1, max(first - 4, -1), -1):
        if names_the_data(rows[index]):
            return Layout(first, rows[index], ())
    return Layout(first, comment if _width(comment) == _width(rows[first]) else (), ())


def _column_cells(grid: Any, position: int) -> Any:
    offsets = grid.offsets.to_numpy()
    index = offsets[:-1] + position
    absent = index >= offsets[1:]
    cells = pc.utf8_trim_whitespace(grid.values.take(pa.array(index, mask=absent if absent.any() else None)))
    empty = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(empty, None, cells) if pc.any(empty).as_py() else cells


def _less_unit(cells: Any) -> tuple[Any, str | None]:
    """The cells without the unit that all of them end in, as in "50.01 Hz", and that unit."""
    first = next(filter(None, cells[:HEAD_ROWS].to_pylist()), "")[:60]
    match = re.fullmatch(rf"{NUMBER}\s*(\D.*)", first)
    if not match or match[1] == "-" or not is_unit(match[1]):
        return cells, None
    # A meter that changes its range writes mV among the V, and those must not pass for V.
    if not pc.all(pc.match_substring_regex(cells, rf"^{NUMBER}\s*\Q{match[1]}\E$")).as_py():
        return cells, None
    return pc.utf8_rtrim_whitespace(pc.utf8_slice_codeunits(cells, 0, -len(match[1]))), match[1]


def _filled_beyond(grid: Any, width: int) -> NDArray[np.bool_]:
    """The rows that have text to the right of the table."""
    beyond = pc.list_value_length(grid).to_numpy() > width
    if beyond.any():
        rest = pc.binary_join(pc.list_slice(grid.filter(beyond), width), "")
        beyond[beyond] = pc.match_substring_regex(rest, r"^\s*[^\s#]").to_numpy(zero_copy_only=False)
    return np.asarray(beyond)


def grid_table(
    source: str,
    format: str,
    grid: Any,
    lines: NDArray[np.int64],
    *,
    decimal: str | None,
    semicolons: bool = False,
    comment: Row = (),
) -> Table:
    """The table in an Arrow list of cells per row, none of them blank; `lines` numbers the rows."""
    head_rows = max(20, min(HEAD_ROWS, 40_000 // max(map(len, grid[:20].to_pylist()), default=1)))
    head = [[cell.strip() for cell in row] for row in grid[:head_rows].to_pylist()]
    if (layout := find_layout(head, comment)) is None:
        raise InputError(f"{source}: holds no rows of numbers in its first {head_rows} lines.")
    grid, lines = grid[layout.first_row :], lines[layout.first_row :]
    widths = Counter(_width(row) for row in head[layout.first_row :])
    if _width(layout.names) == max(widths) - 1 and sum(map(is_stamp, head[layout.first_row][:2])) == 2:
        layout = Layout(
            layout.first_row, ["date", *layout.names], ["", *layout.units]
        )  # a stamp split at its space
    width = _width(layout.names) or max(widths)
    if (usual := widths.most_common(1)[0][0]) > width:
        if len(layout.names) < usual:
            raise InputError(
                f"{source}:{lines[0]}: the rows have {usual} cells but the header names {width}. Name "
                "every column; if numbers were split at a decimal comma, save the file with semicolons or "
                f"set {option('separator')}."
            )
        width = usual
    check_size(source, len(grid), width)
    notices = []
    if (beyond := _filled_beyond(grid, width)).any():
        notices.append(
            f"{source}:{lines[beyond.argmax()]}: dropped {count(beyond.sum(), 'row')} with more cells than "
            "the header, of which this is the first."
        )
        grid, lines = grid.filter(~beyond), lines[~beyond]
    table = Table(source, format, [], notices, lines)
    texts, typed = zip(*(_less_unit(_column_cells(grid, position)) for position in range(width)), strict=True)
    reader = NumberReader(list(texts), decimal, semicolons, table.place, notices)
    for position, cells in enumerate(texts):
        name, unit = (row[position] if position < len(row) else "" for row in (layout.names, layout.units))
        if not name and cells.null_count == len(cells):
            continue
        name = name or f"column_{position + 1}"
        values, unread = reader.read(cells) or (cells, np.empty(0, np.intp))
        table.columns.append(Column(name, values, unit or typed[position], _unread_cells(cells, unread)))
    return table


def _unread_cells(cells: Any, rows: NDArray[np.intp]) -> dict[int, str]:
    """The text of the first cells that are no number, by row."""
    return dict(zip(rows[:1000].tolist(), cells.take(rows[:1000]).to_pylist(), strict=True))
