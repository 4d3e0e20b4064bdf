"""Excel and OpenDocument workbooks, through calamine."""

import datetime
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook

from gridloop.errors import InputError
from gridloop.recordings.formats.layout import HEAD_ROWS, find_layout, grid_table
from gridloop.recordings.options import ReadOptions
from gridloop.recordings.table import MAX_BYTES, Table, check_size, choose_table


def _text(cell: object) -> str:
    if isinstance(cell, float):  # with an exponent, 1.234 cannot be mistaken for 1234
        return str(int(cell)) if cell.is_integer() else repr(cell) + ("" if "e" in repr(cell) else "e0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).strip()


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if "modelDescription.xml" in names:
            raise InputError(f"{path}: is an FMU, not a recording.")
        if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
            raise InputError(f"{path}: is a ZIP archive. Unpack it, and name the file inside.")
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"{path}: unpacks to more than the limit of {MAX_BYTES // 10**6} MB. Save it as CSV."
            )


def _open(path: Path) -> CalamineWorkbook:
    if zipfile.is_zipfile(path):
        _check_archive(path)
    with path.open("rb") as file:
        return CalamineWorkbook.from_filelike(file)


def _texts(path: Path, workbook: CalamineWorkbook, name: str, limit: int | None = None) -> list[list[str]]:
    sheet = workbook.get_sheet_by_name(name)
    check_size(str(path), sheet.total_height, sheet.total_width)
    return [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False, nrows=limit)]


def sheet_texts(path: Path) -> list[list[list[str]]]:
    """The cells of each sheet as text, row by row; none if the file is damaged."""
    try:
        workbook = _open(path)
        return [_texts(path, workbook, name) for name in workbook.sheet_names]
    except Exception:  # `read_table` names the fault, which may be of any kind.
        return []


def read_spreadsheet(path: Path, options: ReadOptions) -> Table:
    """The named sheet, or the only one that holds a table of numbers."""
    workbook = _open(path)

    def cells(name: str, limit: int | None = None) -> dict[int, list[str]]:
        rows = _texts(path, workbook, name, limit)
        return {number: row for number, row in enumerate(rows, 1) if any(row) and not row[0].startswith("# ")}

    def holds_a_table(name: str) -> bool:
        rows = list(cells(name, HEAD_ROWS).values())
        layout = find_layout(rows)
        return layout is not None and len(rows) > layout.first_row + 1 and sum(map(bool, rows[-1])) > 0

    names = workbook.sheet_names
    if options.get("table") is None and len(names) > 1:
        names = [name for name in names if holds_a_table(name)]
    rows = cells(choose_table(str(path), names, options.get("table"), "sheet"))
    grid = pa.array(list(rows.values()), pa.list_(pa.string()))
    return grid_table(
        str(path), "spreadsheet", grid, np.array(list(rows), np.int64), decimal=options.get("decimal")
    )
