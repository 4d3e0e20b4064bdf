"""A recording that is one file, or a folder of files from one experiment."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from gridloop.documents.frames import Frame, Source
from gridloop.errors import InputError, did_you_mean
from gridloop.recordings.assembly import assemble
from gridloop.recordings.formats.detection import read_table
from gridloop.recordings.options import ReadOptions
from gridloop.recordings.signal import Signal, find_name, listing, pick_signal

MAX_FILES = 100


@dataclass(frozen=True, eq=False)
class Files:
    """The tables of the readable files, and why each other file was not read."""

    path: Source
    tables: Mapping[Source, pd.DataFrame]
    refusals: tuple[str, ...] = ()

    def holder(self, column: str) -> tuple[Source, str | None]:
        """The file meant by a column's name, a file's name, or `FILE:COLUMN`; and the column in it."""
        if self.path in self.tables:
            return self.path, column
        stem, _, inner = column.partition(":")
        named = [path for path in self.tables if find_name(stem, [Path(path.name).stem, path.name])]
        if len(named) == 1 and (inner or len(self.tables[named[0]].columns) == 2):
            return named[0], inner or None
        names = {path: [*table.columns[1:], *table.attrs["headers"]] for path, table in self.tables.items()}
        holders = [path for path in names if find_name(column, names[path])]
        if len(holders) == 1:
            return holders[0], column
        if holders:
            raise InputError(
                f'{self.path}: {listing(path.name for path in holders)} each have a column "{column}". '
                f'Write "{holders[0].name}:{column}".'
            )
        known = list(dict.fromkeys(name for some in names.values() for name in some))
        hint = did_you_mean(column, known) or f" Their columns are {listing(known)}."
        raise InputError(
            " ".join([f'{self.path}: no file has a column "{column}".{hint}', *self.refusals[:3]])
        )

    def signals(self, columns: list[str]) -> list[Signal]:
        """These columns on one time axis, which starts with the earliest of their files."""
        holders = [self.holder(column) for column in columns]
        delays = self._delays(list(dict.fromkeys(path for path, _ in holders)))
        picked = [(pick_signal(self.tables[path], column), delays[path]) for path, column in holders]
        return [replace(signal, time=signal.time + delay) for signal, delay in picked]

    def _delays(self, paths: list[Source]) -> dict[Source, float]:
        starts = [self.tables[path].attrs["start"] for path in paths]
        origins = [self.tables[path].attrs["origin"] for path in paths]
        stamps = [pd.Timestamp(start) for start in starts if start]
        if len(stamps) == len(paths) and len({stamp.tzinfo is None for stamp in stamps}) == 1:
            origins = [(stamp - stamps[0]).total_seconds() for stamp in stamps]
        elif len(paths) == 1:
            origins = [0.0]
        elif None in origins:
            raise InputError(
                f"{self.path}: {listing(path.name for path in paths)} cannot be put on one time axis. They "
                "need all seconds, all dates with a zone, or all dates without one."
            )
        return {path: origin - min(origins) for path, origin in zip(paths, origins, strict=True)}


def read_files(path: Source, options: ReadOptions) -> Files:
    """A file, or every recording directly in a folder."""
    if isinstance(path, Frame) or not path.is_dir():
        return Files(path, {path: assemble(read_table(path, options), options)})
    paths = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
    if len(paths) > MAX_FILES:
        raise InputError(f"{path}: holds {len(paths)} files; the limit for one recording is {MAX_FILES}.")
    records = {file.stem for file in paths if file.suffix.lower() == ".cfg"}
    tables: dict[Source, pd.DataFrame] = {}
    refusals = []
    for file in (file for file in paths if file.stem not in records or file.suffix.lower() == ".cfg"):
        try:
            tables[file] = assemble(read_table(file, options), options)
        except InputError as error:
            refusals.append(str(error))
    if not tables:
        raise InputError(" ".join([f"{path}: this folder holds no recording.", *refusals[:3]]))
    return Files(path, tables, tuple(refusals))
