"""A DataFrame where a document names a file. It is kept as the Parquet file that would hold it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gridloop.documents.wording import spelt
from gridloop.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

# Hertz to radians per second is the least factor that a change of unit is likely to bring.
_RESCALED = 5.0


@dataclass(frozen=True, repr=False)
class Frame:
    """The `content` of a Parquet file that is in memory, and so is read, hashed and saved as any other.

    `rescaled` names the columns whose numbers are far from those that their unit was read with.
    """

    content: bytes
    rescaled: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: Any, place: str) -> "Frame":
        """A copy of a DataFrame or Series. Its index is the first column, unless that only numbers rows."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        units, peaks = (
            found if isinstance(found := data.attrs.get(key), dict) else {} for key in ("units", "peaks")
        )
        fields, arrays, rescaled = [], [], []
        for name, column in _columns(data, place):
            arrays.append(_cells(column))
            unit = units.get(name)
            fields.append(pa.field(name, arrays[-1].type, metadata={"unit": str(unit)} if unit else None))
            if unit and peaks.get(name) and column.dtype.kind == "f":
                peak = np.nanmax(np.abs(column.to_numpy(float, na_value=np.nan)), initial=0)
                rescaled += [name] * (not 1 / _RESCALED < peak / peaks[name] < _RESCALED)
        stream = pa.BufferOutputStream()
        pq.write_table(pa.table(arrays, schema=pa.schema(fields)), stream, use_dictionary=False)
        return cls(stream.getvalue().to_pybytes(), tuple(rescaled))

    @cached_property
    def sha256(self) -> str:
        """The hash of the file."""
        return hashlib.sha256(self.content).hexdigest()

    @property
    def name(self) -> str:
        """What messages and reports call it."""
        return f"DataFrame {self.sha256[:8]}"

    @property
    def headers(self) -> list[str]:
        """The names of its columns."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        return list(pq.read_schema(pa.BufferReader(self.content)).names)

    def to_pandas(self) -> "pd.DataFrame":
        """A new DataFrame of its columns, with their units in `attrs`."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        table = pq.ParquetFile(pa.BufferReader(self.content)).read()
        frame: pd.DataFrame = table.to_pandas()
        frame.attrs["units"] = {
            one.name: one.metadata[b"unit"].decode() for one in table.schema if one.metadata
        }
        return frame

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<DataFrame {self.sha256}>"


Source = Path | Frame


def is_pandas(value: object) -> bool:
    """Whether a value is a DataFrame or a Series, found without importing pandas."""
    return hasattr(type(value), "iloc") and hasattr(type(value), "attrs")


def source_of(given: Any, place: str) -> Source:
    """What an argument names that may be a path, a DataFrame or a Series."""
    if is_pandas(given):
        return Frame.of(given, place)
    if not isinstance(given, Frame | str | PathLike):
        raise InputError(f"{place}: needs a path or a pandas DataFrame, not a {type(given).__name__}.")
    return given if isinstance(given, Frame) else Path(given)


def _columns(data: Any, place: str) -> list[tuple[str, Any]]:
    if data.ndim == 1:
        columns = [("value" if data.name is None else _header(data.name), data)]
    else:
        columns = [(_header(name), column) for name, column in data.items()]
    if not columns or not len(data):
        raise InputError(f"{place}: the {type(data).__name__} is empty.")
    taken, levels = [name for name, _ in columns], []
    for level in map(data.index.get_level_values, range(data.index.nlevels)):
        if level.name is None and level.dtype.kind in "iu" and data.ndim == 2:
            continue  # What is left of row numbers.
        is_time = level.dtype.kind in "iufmM" or str(level[0])[:1].isdigit()
        name = _header(level.name) if level.name is not None else "time" if is_time else "label"
        if data.ndim == 2 and name in taken and np.array_equal(level, columns[taken.index(name)][1]):
            continue
        levels.append((f"{name} (index)" if name in taken else name, level))
    return [*levels, *columns]


def _header(name: Any) -> str:
    return ".".join(str(part) for part in name if part != "") if isinstance(name, tuple) else str(name)


def _cells(column: Any) -> "pa.Array[Any]":
    """Numbers, stamps and durations as they are; anything else as text, as a CSV file would have it."""
    import pandas as pd
    import pyarrow as pa

    column = pd.Series(column, copy=False)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if isinstance(column.dtype, pd.CategoricalDtype | pd.SparseDtype):
        column = column.astype(object)
    try:
        cells = pa.array(column, from_pandas=True)
        cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        if not pa.types.is_nested(cells.type) and not isinstance(cells.type, pa.BaseExtensionType):
            return cells.cast(pa.string()) if pa.types.is_large_string(cells.type) else cells
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    texts = [spelt(cell) for cell in column]
    return pa.array(texts, pa.string(), mask=column.isna().to_numpy())
