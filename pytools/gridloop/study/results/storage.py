"""The files of a run: writing its signals in pieces, reading them back, and keeping those of a failure."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from gridloop import cosim, output
from gridloop.errors import InputError
from gridloop.output import ResultFolder
from gridloop.study.definition.signals import Array, Chunk, SignalSet

SIGNALS, METRICS, LOG = "signals.parquet", "metrics.json", "fmu.log"
RECORD, REPORT = output.RECORDS["run"], output.REPORT
CSV, MAT = "signals.csv", "signals.mat"
FAILED = "failed"

# Row groups of 4 MB keep memory flat. Very wide ones need more rows, or their index would outweigh them.
_GROUP_CELLS, _GROUP_ROWS = 1 << 19, 256


class SignalWriter:
    """Writes `signals.parquet`: `variant`, `time`, then the signals, empty in a variant that lacks them."""

    def __init__(self, path: Path | IO[bytes], units: Mapping[str, str]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        columns = [
            pa.field(name, pa.float64(), metadata={"unit": unit} if unit else None)
            for name, unit in {"time": "s", **units}.items()
        ]
        self.schema = pa.schema([pa.field("variant", pa.string()), *columns])
        self.writer = pq.ParquetWriter(
            path, self.schema, use_dictionary=["variant"], write_statistics=["variant", "time"]
        )

    def write(self, variant: str, trace: cosim.Trace, signals: SignalSet) -> None:
        """Add a run's rows, with its derived signals."""
        waiting: list[Chunk] = []
        rows, enough = 0, max(_GROUP_ROWS, _GROUP_CELLS // len(self.schema))
        for chunk in trace.chunks():
            waiting.append(chunk | {name: signals.values(f"`{name}`", chunk) for name in signals.derived})
            if (rows := rows + len(chunk["time"])) >= enough:
                self._write_group(variant, waiting, rows)
                waiting, rows = [], 0
        if waiting:
            self._write_group(variant, waiting, rows)

    def _write_group(self, variant: str, chunks: Sequence[Chunk], rows: int) -> None:
        import pyarrow as pa

        # Arrays are made from buffers because pyarrow's conversions import pandas, which takes half a second.
        text = variant.encode()
        offsets = np.arange(rows + 1, dtype=np.int32) * len(text)
        columns = [
            pa.Array.from_buffers(pa.string(), rows, [None, pa.py_buffer(offsets), pa.py_buffer(text * rows)])
        ]
        for name in self.schema.names[1:]:
            if name in chunks[0]:
                values = np.concatenate([chunk[name] for chunk in chunks])
                columns.append(pa.Array.from_buffers(pa.float64(), rows, [None, pa.py_buffer(values)]))
            else:
                columns.append(pa.nulls(rows, pa.float64()))
        self.writer.write_table(pa.Table.from_arrays(columns, schema=self.schema))

    def close(self) -> None:
        """Finish the file."""
        self.writer.close()


def read_chunks(path: Path, variant: str, names: Sequence[str]) -> Iterator[Chunk]:
    """A variant's rows of `time` and the named signals, one row group at a time."""
    import pyarrow.parquet as pq

    with pq.ParquetFile(path) as file:
        # By position, since pyarrow takes a dot in a name for a nested column.
        schema = file.schema_arrow  # which is built anew at each use
        positions = {name: schema.get_field_index(name) for name in ("time", *names)}
        for group in range(file.num_row_groups):
            if file.metadata.row_group(group).column(0).statistics.min == variant:
                table = file.reader.read_row_group(group, list(positions.values()), use_threads=False)
                yield {name: _floats(table[name].combine_chunks()) for name in positions}


def _floats(column: Any) -> Array:
    return np.frombuffer(column.buffers()[1], np.float64, len(column), column.offset * 8)


def write_csv(signals: Path, path: Path) -> None:
    """The same table as plain CSV."""
    import pyarrow.csv
    import pyarrow.parquet as pq

    with pq.ParquetFile(signals) as file, pyarrow.csv.CSVWriter(path, file.schema_arrow) as writer:
        for group in range(file.num_row_groups):
            writer.write_table(file.read_row_group(group))


def write_mat(signals: Path, path: Path, names: Mapping[str, Sequence[str]]) -> None:
    """A struct for each variant of `names`, with a column for each signal: `dpf.time`, `dpf.wind_p`."""
    from scipy.io import savemat
    from scipy.io.matlab import MatWriteError

    structs = {}
    for variant, struct in _matlab_names(names).items():
        chunks = list(read_chunks(signals, variant, names[variant]))
        fields = _matlab_names(["time", *names[variant]])
        structs[struct] = {
            field: np.concatenate([rows[name] for rows in chunks]) for name, field in fields.items()
        }
    try:
        savemat(path, structs, oned_as="column", long_field_names=True)
    except (MatWriteError, OverflowError) as error:
        raise InputError(
            "the signals are too large for a MAT file. Set `record` or `record_step`."
        ) from error


def _matlab_names(names: Iterable[str]) -> dict[str, str]:
    taken: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:55]
        stem = stem if stem[:1].isalpha() else f"x{stem}"
        taken[stem if stem not in taken else f"{stem}__{len(taken)}"] = name
    return {name: field for field, name in taken.items()}


def study_in(folder: Path) -> str | None:
    """The study file whose results are in `folder`, if any are."""
    with suppress(OSError, ValueError, KeyError, TypeError, StopIteration, RecursionError):
        return str(next(iter(json.loads((folder / RECORD).read_bytes())["sha256"])))
    return None


def keep_failed(draft: Path, results: ResultFolder, inputs: Sequence[str]) -> Path:
    """Keep a failed run's signals and log: in the folder or, if that holds results, in `failed` inside it."""
    names = [name for name in (SIGNALS, LOG) if (draft / name).exists()]
    if not (results.path / RECORD).exists():
        results.publish(draft, names, inputs)
        return results.path
    failed = ResultFolder(results.path / FAILED, "run")
    failed.write({name: partial(output.move, draft / name) for name in names})
    return failed.path
