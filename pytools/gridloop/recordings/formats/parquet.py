"""Parquet, through Arrow."""

from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from gridloop.documents.frames import Frame, Source
from gridloop.recordings.headers import split_header
from gridloop.recordings.signal import about_column
from gridloop.recordings.table import Column, Table, check_size


def _column(name: str, cells: Any, unit: str | None) -> Column | None:
    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    if pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return None
    if pa.types.is_timestamp(kind):
        return Column(name, cells)
    if pa.types.is_duration(kind):
        cells, kind, unit = cells.cast(pa.int64()), pa.int64(), kind.unit
        name = split_header(Column(name, cells))[0]  # A duration has its own unit, whatever it is called.
    if any(
        test(kind)
        for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)
    ):
        return Column(name, cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False), unit)
    return Column(name, cells.cast(pa.string()))


def read_parquet(path: Source) -> Table:
    """Every column of plain values. A field's `unit` metadata is its unit."""
    with pa.BufferReader(path.content) if isinstance(path, Frame) else path.open("rb") as stream:
        file = pq.ParquetFile(stream)
        check_size(str(path), file.metadata.num_rows, file.metadata.num_columns)
        content = file.read()
    table = Table(str(path), "Parquet", [])
    for field, cells in zip(content.schema, content.columns, strict=True):
        unit = (field.metadata or {}).get(b"unit", b"").decode() or None
        if column := _column(field.name, cells.combine_chunks(), unit):
            table.columns.append(column)
        else:
            table.notices.append(f'{path}: column "{field.name}" holds {field.type} and was left out.')
    for name in path.rescaled if isinstance(path, Frame) else ():
        table.notices.append(
            f'{about_column(str(path), name)} is far from the size at which it was read, but attrs["units"] '
            "still holds its unit. If you have converted it, change that too."
        )
    return table
