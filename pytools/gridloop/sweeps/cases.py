"""A sweep's table of cases. Each column is a key to vary, or text that labels the runs; none is left out."""

import csv
import io
import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gridloop.documents.document import parse_value
from gridloop.documents.frames import Frame, Source
from gridloop.errors import InputError, did_you_mean
from gridloop.recordings.formats.delimited import to_utf8
from gridloop.recordings.formats.detection import read_table
from gridloop.recordings.formats.layout import is_value
from gridloop.recordings.table import MAX_BYTES, Column, Table, check_size
from gridloop.study.components import require_file
from gridloop.study.definition.case import Case
from gridloop.study.definition.schema import OVERRIDABLE, STUDY_WIDE

if TYPE_CHECKING:
    from gridloop.synthesis.specification import Specification

Columns = dict[str, list[Any]]

_DOTTED = re.compile(r"[^\W\d]\w*\.[\w']\S*")
_TITLE_ROWS = 20
_log = logging.getLogger("gridloop")


def read_cases(source: Source, case: "Case | Specification") -> tuple[Columns, Columns]:
    """The values of each key, and the text of each column of labels."""
    if isinstance(source, Path):
        require_file(source, case.place("sweep", "cases"))
    if isinstance(case, Case):
        names, owners = [*case.definition.constants, *STUDY_WIDE], [*case.definition.components, *OVERRIDABLE]
    else:
        names = [*case.definition.constants, "sample_period", "rated_frequency"]
        owners = ["constants", "desired", "devices"]

    def is_key(header: str) -> bool:
        owner, dot, _ = header.partition(".")
        is_path = bool(dot and _DOTTED.fullmatch(header)) and owner in owners
        return is_path or header.partition("[")[0] in names

    table, keys, labels = _table(source, is_key), Columns(), Columns()
    headers = [column.header.strip() for column in table.columns]
    if any(map(is_value, headers)):
        raise InputError(
            f"{table.place(0)}: the row before this one, {', '.join(headers[:5])}, holds neither a key such "
            "as dvpp.D for each column nor only values."
        )
    if any(column.unit for column in table.columns):
        table.notices.append(f"{source}: its units are not used. Each value is in its parameter's own unit.")
    for header, column in zip(headers, table.columns, strict=True):
        if header in keys or header in labels:
            raise InputError(f'{source}: has two columns "{header}".')
        cells = column.values if isinstance(column.values, list) else column.values.tolist()
        if is_key(header) or _DOTTED.fullmatch(header) or not _is_text(column, cells):
            keys[header] = list(_values(table, column, cells))
            continue
        labels[header] = [column.unread.get(row, _label(cell)) for row, cell in enumerate(cells)]
        table.notices.append(
            f'{source}: "{header}" is no key of the study, so it only labels the runs.'
            + did_you_mean(header, names)
        )
    if not keys or not next(iter(keys.values())):
        raise InputError(
            f"{source}: holds no cases. It needs a header of keys, such as dvpp.D, and a row for each."
        )
    for notice in table.notices:
        _log.warning("%s", notice)
    return keys, labels


def _is_empty(cell: object) -> bool:
    return cell is None or cell == "" or (isinstance(cell, float) and math.isnan(cell))


def _label(cell: object) -> str:
    return "" if _is_empty(cell) else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _is_text(column: Column, cells: list[Any]) -> bool:
    """Numbers, lists and Booleans under an unknown name are more likely a misspelt key than a label."""
    return bool(column.unread) or not any(
        isinstance(cell, int | float | list) or str(cell).lower().startswith(("[", "true", "false"))
        for cell in cells
        if not _is_empty(cell)
    )


def _values(table: Table, column: Column, cells: list[Any]) -> Iterator[Any]:
    for row, cell in enumerate(cells):
        if _is_empty(cell):
            found = f', but "{column.unread[row]}"' if row in column.unread else ""
            raise InputError(f'{table.place(row)}: "{column.header.strip()}" has no value{found}.')
        yield (
            cell if isinstance(cell, int | float | list | dict) else parse_value(str(cell), table.place(row))
        )


def _table(source: Source, is_key: Callable[[str], bool]) -> Table:
    """The reader of recordings finds a table by its numbers, so it gets only a file whose keys have some."""
    if isinstance(source, Frame):
        return _typed(str(source), pa.BufferReader(source.content))
    rows: list[list[str]] = []
    separator = None
    # What is wrong with a file is for that reader to say.
    with suppress(OSError, csv.Error, pa.ArrowException):
        if source.is_file() and source.stat().st_size <= MAX_BYTES:
            content = source.read_bytes()
            if content.startswith(b"PAR1"):
                return _typed(str(source), pa.BufferReader(content))
            if content.startswith((b"PK", b"\xd0\xcf")):
                rows = _sheet_rows(source, is_key)
            elif source.suffix.lower() in (".csv", ".tsv", ".txt"):
                rows, separator = _text_rows(source, content, is_key)
    filled = [(number, row) for number, row in enumerate(rows, 1) if any(row) and not row[0].startswith("# ")]
    first = next((n for n, (_, row) in enumerate(filled[:_TITLE_ROWS]) if any(map(is_key, row))), None)
    if first is not None:
        keyed = [n for n, header in enumerate(filled[first][1]) if is_key(header)]
        if not any(is_value(row[n]) for _, row in filled[first + 1 :] for n in keyed if n < len(row)):
            return _of_rows(str(source), filled[first:])
    return read_table(source, {"separator": separator} if separator else {})


def _typed(name: str, stream: Any) -> Table:
    """Parquet, whose lists and Booleans stay what they are. An index of row numbers is no column."""
    file = pq.ParquetFile(stream)
    check_size(name, file.metadata.num_rows, file.metadata.num_columns)
    content, table = file.read(), Table(name, "Parquet", [])
    for field, cells in zip(content.schema, content.columns, strict=True):
        is_index = field.name.startswith("__index_level_")
        if not (is_index and pa.types.is_integer(field.type)):
            unit = (field.metadata or {}).get(b"unit", b"").decode(errors="replace")
            table.columns.append(Column("index" if is_index else field.name, cells.to_pylist(), unit))
    return table


def _text_rows(
    path: Path, content: bytes, is_key: Callable[[str], bool]
) -> tuple[list[list[str]], str | None]:
    """The rows, and the separator if a header shows it by the keys that it parts."""
    text = to_utf8(str(path), content, None)[0].decode()

    def rows(lines: Iterable[str], mark: str) -> list[list[str]]:
        reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
        return [[cell.strip() for cell in row] for row in reader]

    head = text.split("\n", _TITLE_ROWS)[:_TITLE_ROWS]
    widths = {
        mark: next((len(row) for row in rows(head, mark) if any(map(is_key, row))), 0) for mark in ",\t;|"
    }
    mark = max(widths, key=widths.__getitem__)
    return rows(io.StringIO(text), mark), mark if widths[mark] > 1 else None


def _sheet_rows(path: Path, is_key: Callable[[str], bool]) -> list[list[str]]:
    """The rows of the only sheet that has a key near its top."""
    from gridloop.recordings.formats.spreadsheet import sheet_texts

    sheets = [
        rows for rows in sheet_texts(path) if any(is_key(cell) for row in rows[:_TITLE_ROWS] for cell in row)
    ]
    return sheets[0] if len(sheets) == 1 else []


def _of_rows(name: str, rows: list[tuple[int, list[str]]]) -> Table:
    """The first of these numbered rows is the header."""

    (_, headers), *body = rows
    check_size(name, len(body), len(headers))
    for number, row in body:
        if any(cell and not (n < len(headers) and headers[n]) for n, cell in enumerate(row)):
            raise InputError(f'{name}:{number}: a cell has no header. Put a list in quotes, as "[1, 2]".')
    columns = [
        Column(header, [row[n] if n < len(row) else "" for _, row in body])
        for n, header in enumerate(headers)
        if header
    ]
    return Table(name, "text", columns, lines=np.array([number for number, _ in body]))
