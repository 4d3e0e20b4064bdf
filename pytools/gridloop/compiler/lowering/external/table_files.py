"""A table's matrix from a text, CSV or MAT file."""

import codecs
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridloop.compiler.scalars import ModelFault, NotSupported
from gridloop.errors import did_you_mean
from gridloop.modelica_text.table_text import read_matrix

MOST_BYTES = 200_000_000

Matrix = NDArray[np.float64]


def read_table(path: Path, name: str, delimiter: str, header_lines: int) -> Matrix:
    """The suffix tells the format, as in the MSL."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise NotSupported(f"{path}, a table file of more than {MOST_BYTES // 1_000_000} MB,")
        content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    except OSError as error:
        raise ModelFault(f"cannot read the table file {path}: {error.strerror}") from None
    if path.suffix.lower() == ".mat":
        return _from_matlab(path, name, content.startswith(b"MATLAB 7.3"))
    if path.suffix.lower() == ".csv":
        return _from_csv(path, content, delimiter, header_lines)
    return read_matrix(str(path), content, lambda names: _chosen(path, name, names))[1]


def _chosen(path: Path, name: str, names: list[str]) -> str:
    if name not in names:
        raise ModelFault(f'{path} has no table "{name}".{did_you_mean(name, names)}'.rstrip(".?"))
    return name


def _from_csv(path: Path, content: bytes, delimiter: str, header_lines: int) -> Matrix:
    rows: list[list[float]] = []
    for number, line in enumerate(content.decode(errors="replace").splitlines(), 1):
        if number <= header_lines or not line.strip():
            continue
        try:
            rows.append([float(cell) for cell in line.replace(delimiter or ",", " ").split()])
        except ValueError:
            hint = "check the table's delimiter and nHeaderLines"
            raise ModelFault(f"line {number} of {path} is not a row of numbers; {hint}") from None
        if len(rows[-1]) != len(rows[0]):
            raise ModelFault(f"line {number} of {path} has {len(rows[-1])} numbers, not {len(rows[0])}")
    return np.array(rows, ndmin=2)


def _from_matlab(path: Path, name: str, is_hdf5: bool) -> Matrix:
    """A name with dots leads into structures."""
    first, *fields = name.split(".")
    found: Any
    try:
        if is_hdf5:
            import h5py

            with h5py.File(path, "r") as file:
                found = file["/".join([_chosen(path, first, list(file)), *fields])][()].T
        else:
            import scipy.io

            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about objects that only MATLAB reads
                variables = scipy.io.loadmat(path)
            found = variables[_chosen(path, first, list(variables))]
            for field in fields:
                found = found[field].item()
    except ModelFault:
        raise
    except Exception as error:  # a damaged file raises nearly anything
        raise ModelFault(f'cannot read "{name}" from {path}: {error}') from None
    if not isinstance(found, np.ndarray) or found.ndim != 2 or found.dtype.kind not in "fiub":
        raise ModelFault(f'"{name}" in {path} is not a matrix of real numbers')
    return found.astype(np.float64)
