"""MAT files: simulation results of OpenModelica and Dymola (v4), and workspaces (v4 to v7.3)."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.recordings.table import Column, Table, check_size, choose_table

_MAX_DEPTH = 8
_TIME = re.compile(r"(.*\.)?(t|time|tout)", re.IGNORECASE)

Arrays = Iterator[tuple[str, NDArray[Any]]]


def _strings(characters: NDArray[np.str_]) -> list[str]:
    rows = ("".join(row).encode("latin-1", errors="replace") for row in characters)
    return [row.decode(errors="replace").rstrip("\0 ") for row in rows]


def _simulation_result(path: Path) -> Table:
    """The "Atrajectory" layout: `dataInfo` gives each variable's matrix and signed column."""
    content = scipy.io.loadmat(path, chars_as_strings=False)
    if _strings(content["Aclass"])[3:4] == ["binTrans"]:
        content = {key: matrix.T for key, matrix in content.items() if not key.startswith("__")}
    if "dataInfo" not in content:  # version 1.0 of the layout
        names, data = _strings(content["names"]), content["data"].astype(np.float64)
        columns = [Column(name, data[:, k]) for k, name in enumerate(names)]
        return Table(str(path), "MAT simulation result", columns[1:], seconds=data[:, 0], simulated=True)
    names, time = _strings(content["name"]), content["data_2"][:, 0].astype(np.float64)
    check_size(str(path), len(time), len(names))
    columns = []
    for name, description, info in zip(
        names, _strings(content["description"]), content["dataInfo"], strict=True
    ):
        matrix, index = int(info[0]), int(info[1])
        if matrix == 0 or name.lower() == "time":
            continue
        values = np.sign(index) * content[f"data_{matrix}"][:, abs(index) - 1].astype(np.float64)
        unit = re.search(r"\[([^\[\]|:]+)(?:\|[^\[\]]*)?\]$", description)
        columns.append(
            Column(name, np.full(len(time), values[0]) if matrix == 1 else values, unit and unit[1])
        )
    return Table(str(path), "MAT simulation result", columns, seconds=time, simulated=True)


def _flatten(name: str, value: Any, depth: int = 0) -> Arrays:
    if depth > _MAX_DEPTH:
        return
    if isinstance(value, dict):
        if (
            isinstance(label := value.get("label"), str) and "values" in value
        ):  # Simulink's "Structure with time"
            yield from _flatten(label or name, value["values"], depth + 1)
            return
        for key, member in value.items():
            yield from _flatten(f"{name}.{key}" if name else key, member, depth + 1)
    elif isinstance(value, list):
        for number, member in enumerate(value, 1):
            yield from _flatten(f"{name}_{number}", member, depth + 1)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        yield name, value


def _hdf5_arrays(path: Path) -> Arrays:
    import h5py

    with h5py.File(path, "r") as file:
        names: list[str] = []
        file.visit(names.append)
        datasets = {
            name: item
            for name in names
            if isinstance(item := file[name], h5py.Dataset)
            and not name.startswith("#")
            and item.dtype.kind in "fiub"
            and item.attrs.get("MATLAB_class") != b"char"
            and "MATLAB_object_decode" not in item.attrs
            and "MATLAB_empty" not in item.attrs
        }
        check_size(str(path), sum(item.size for item in datasets.values()), 1)
        for name, item in datasets.items():
            yield name.replace("/", "."), np.squeeze(item[()]).T


def _columns(arrays: dict[str, NDArray[Any]], length: int) -> list[Column]:
    structures = {name.partition(".")[0] for name in arrays if "." in name}
    columns = []
    for name, array in arrays.items():
        short = name.partition(".")[2] if len(structures) == 1 and "." in name else name
        short = "time" if _TIME.fullmatch(name) and array.ndim == 1 and name != "T" else short
        matrix = (array if len(array) == length else array.T).astype(np.float64)
        if matrix.ndim == 1:
            columns.append(Column(short, matrix))
        else:
            columns += [Column(f"{short}_{k + 1}", matrix[:, k]) for k in range(matrix.shape[1])]
    return columns


def _workspace(path: Path, format: str, found: Arrays, wanted: str | None) -> Table:
    arrays = {name: array for name, array in found if array.ndim in (1, 2) and array.size > 1}
    if not arrays:
        raise InputError(
            f"{path}: holds no arrays of real numbers. MATLAB's table, timetable and timeseries objects "
            "can be read by MATLAB only: save their columns as arrays, or use writetable."
        )
    times = [
        name for name, array in arrays.items() if _TIME.fullmatch(name) and array.ndim == 1 and name != "T"
    ]
    several_matrices = not times and len(arrays) > 1 and all(array.ndim == 2 for array in arrays.values())
    if (
        wanted is not None
        or len({name.partition(".")[0] for name in times if "." in name}) > 1
        or several_matrices
    ):
        variables = list(dict.fromkeys(name.partition(".")[0] for name in arrays))
        chosen = choose_table(str(path), variables, wanted, "variable")
        arrays = {
            n: a for n, a in arrays.items() if n.partition(".")[0] == chosen or (n in times and "." not in n)
        }
        times = [name for name in times if name in arrays]
    lengths = Counter(max(array.shape) for array in arrays.values())
    length = len(arrays[times[0]]) if times else lengths.most_common(1)[0][0]
    fitting = {name: array for name, array in arrays.items() if length in array.shape}
    check_size(str(path), length, sum(array.size // length for array in fitting.values()))
    notices = [
        f'{path}: "{name}" does not have {length} rows and was left out.'
        for name in arrays
        if name not in fitting
    ]
    return Table(str(path), format, _columns(fitting, length), notices)


def read_matlab(path: Path, wanted: str | None) -> Table:
    """A simulation result, or the arrays of a workspace that are as long as its time vector."""
    with path.open("rb") as file:
        if file.read(10) == b"MATLAB 7.3":
            return _workspace(path, "MAT v7.3", _hdf5_arrays(path), wanted)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about objects that only MATLAB reads
        try:
            shapes = {name: shape for name, shape, _ in scipy.io.whosmat(path)}
        except TypeError:  # SciPy cannot list a file that holds such an object
            shapes = {}
        check_size(str(path), sum(math.prod(shape) for shape in shapes.values()), 1)
        if "Aclass" in shapes:
            return _simulation_result(path)
        content = scipy.io.loadmat(path, simplify_cells=True)
    variables = {name: value for name, value in content.items() if not name.startswith("__")}
    return _workspace(path, "MAT", _flatten("", variables), wanted)
