"""Telling a file's format from its first bytes, and handing it to that format's reader."""

import math
import stat
from pathlib import Path

from gridloop.documents.frames import Frame, Source
from gridloop.errors import InputError, did_you_mean
from gridloop.modelica_text.table_text import is_modelica_text
from gridloop.recordings.formats.combi_table import read_modelica_text
from gridloop.recordings.formats.delimited import read_delimited, to_utf8
from gridloop.recordings.options import ReadOptions, option
from gridloop.recordings.table import MAX_BYTES, Table

_SIGNATURES = {
    b"PAR1": "Parquet",
    b"TDSm": "TDMS",
    b"MATLAB 5.0": "MAT",
    b"MATLAB 7.3": "MAT",
    b"PK\x03\x04": "spreadsheet",
    b"\xd0\xcf\x11\xe0": "spreadsheet",
}
_SUFFIXES = {".mat": "MAT", ".cfg": "COMTRADE", ".cff": "COMTRADE", ".parquet": "Parquet", ".tdms": "TDMS"}


def _check_options(path: Source, options: ReadOptions) -> None:
    for key in options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f'unexpected keyword "{key}".{did_you_mean(key, ReadOptions.__annotations__)}')
    if options.get("date_order") not in (None, "dmy", "mdy", "ymd"):
        raise InputError(f"{path}: {option('date_order')} must be dmy, mdy or ymd.")
    if options.get("decimal") not in (None, ".", ","):
        raise InputError(f'{path}: {option("decimal")} must be "." or ",".')
    if (step := options.get("step")) is not None and not 0 < step < math.inf:
        raise InputError(f"{path}: {option('step')} must be a positive number of seconds.")


def _head(path: Path) -> bytes:
    if not path.exists():
        siblings = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"{path}: no such file.{did_you_mean(path.name, siblings[:2000])}")
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: is {'a folder' if path.is_dir() else 'a device or pipe'}, not a file.")
    if status.st_size > MAX_BYTES:
        raise InputError(
            f"{path}: its {status.st_size / 1e6:,.0f} MB are beyond the limit of {MAX_BYTES // 10**6} MB. "
            "Save a shorter period or fewer channels."
        )
    with path.open("rb") as file:
        return file.read(16)


def _read_binary(path: Path, format: str, options: ReadOptions) -> Table:
    if format == "MAT":
        from gridloop.recordings.formats.matlab import read_matlab

        return read_matlab(path, options.get("table"))
    if format == "Parquet":
        from gridloop.recordings.formats.parquet import read_parquet

        return read_parquet(path)
    if format == "TDMS":
        from gridloop.recordings.formats.labview import read_tdms

        return read_tdms(path, options.get("table"))
    if format == "COMTRADE":
        from gridloop.recordings.formats.comtrade_files import read_comtrade

        return read_comtrade(path, options.get("encoding"))
    from gridloop.recordings.formats.spreadsheet import read_spreadsheet

    return read_spreadsheet(path, options)


def _read_text(path: Path, options: ReadOptions) -> Table:
    content, notices = to_utf8(str(path), path.read_bytes(), options.get("encoding"))
    if is_modelica_text(content[:100_000]):
        return read_modelica_text(str(path), content, options.get("table"))
    table = read_delimited(str(path), content, options)
    table.notices[:0] = notices
    return table


def read_table(path: Source, options: ReadOptions) -> Table:
    """The columns of a file in any of the known formats."""
    _check_options(path, options)
    if isinstance(path, Frame):
        from gridloop.recordings.formats.parquet import read_parquet

        return read_parquet(path)
    try:
        head = _head(path)
        if not head:
            raise InputError(f"{path}: is empty.")
        if head.startswith(b"\x1f\x8b"):
            raise InputError(f"{path}: is compressed with gzip. Unpack it first.")
        if path.suffix.lower() == ".dat":
            from gridloop.recordings.formats.comtrade_files import companion

            path = companion(path, ".cfg") or path
        marked = (format for signature, format in _SIGNATURES.items() if head.startswith(signature))
        if (format := next(marked, _SUFFIXES.get(path.suffix.lower()))) is None:
            return _read_text(path, options)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    try:
        return _read_binary(path, format, options)
    except InputError:
        raise
    except Exception as error:  # the formats' libraries raise all kinds on a damaged file
        raise InputError(
            f"{path}: is damaged, or is not a {format} file: {str(error)[:200] or type(error).__name__}"
        ) from error
