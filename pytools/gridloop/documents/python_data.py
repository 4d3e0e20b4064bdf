"""Documents that are given as Python data: every key remembers its path, and every string a folder."""

import hashlib
import json
import logging
import os
import sys
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from gridloop.documents.document import MAX_NESTING, Keys, Table, Text
from gridloop.documents.frames import Frame, is_pandas
from gridloop.errors import InputError

# A long list of points stays an array, which nothing has to walk through.
_POINTS = ("steps", "ramps")
_FILES = ("file", "recording", "recordings", "cases")
# Below these keys a Series is only a list of values.
_VALUES = {"constants", "parameters", "vary", "marks", "value"}


def key_path(name: str, keys: Keys) -> str:
    """Such as `study["connections"][0]`."""
    return name + "".join(f"[{json.dumps(key, ensure_ascii=False)}]" for key in keys)


def document_of(content: Mapping[str, Any], name: str, folder: Path) -> Table:
    """A copy of `content` as if it were a TOML file in `folder`. Places call it `name`.

    A key whose value is None is left out. An object that TOML has nothing like stays as it is.
    """

    def locate(value: Any, keys: Keys) -> Any:
        if len(keys) > MAX_NESTING:
            raise InputError(f"{key_path(name, keys[:3])}: values are nested more than {MAX_NESTING} deep.")
        if keys[:1] == ("inputs",) and "." in str(keys[-1]) and _is_pair_of_arrays(value):
            return locate({"ramps": np.column_stack(value)}, keys)
        if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "mM":
            raise InputError(f"{key_path(name, keys)}: a time is a number of seconds, not a {value.dtype}.")
        if is_pandas(value):
            value = _from_pandas(value, keys, key_path(name, keys))
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and keys[-1] in _POINTS:
            return np.ma.filled(value.astype(float), np.nan)
        if isinstance(value, np.ndarray | np.generic) or hasattr(type(value), "get_level_values"):
            value = value.tolist()
        if isinstance(value, Mapping):
            table = Table(key_path(name, keys))
            for key, item in value.items():
                if not isinstance(key, str):
                    raise InputError(f"{table.place}: a key is text, not {key!r}.")
                if item is not None:
                    table.put(str(key), locate(item, (*keys, key)), key_path(name, (*keys, key)))
            return table
        if isinstance(value, list | tuple | range):
            return [locate(item, (*keys, index)) for index, item in enumerate(value)]
        if isinstance(value, str | os.PathLike):
            return _text(value if isinstance(value, str) else str(folder / Path(value).expanduser()), folder)
        return _kept(value)

    document: Table = locate(content, ())
    return document


def captured(value: Any, place: str, keys: Keys = ()) -> Any:
    """An argument that means the same after its DataFrames, or the working folder, have changed."""
    if len(keys) > MAX_NESTING:
        raise InputError(f"{place}: values are nested more than {MAX_NESTING} deep.")
    if is_pandas(value):
        value = _from_pandas(value, keys, place)
    if isinstance(value, Mapping) and not isinstance(value, Table):
        return {key: captured(item, place, (*keys, str(key))) for key, item in value.items()}
    if isinstance(value, list | tuple) and _last(keys) in _FILES:
        return [captured(item, place, (*keys, index)) for index, item in enumerate(value)]
    if isinstance(value, Path):
        return value.expanduser().absolute()
    return _text(value, Path.cwd()) if isinstance(value, str) else _kept(value)


def holds_objects(value: Any) -> bool:
    """Whether any part of a value is a DataFrame, a function or the like, which no command can spell."""
    if isinstance(value, Mapping | list | tuple):
        return any(map(holds_objects, value.values() if isinstance(value, Mapping) else value))
    return not isinstance(value, str | int | float | os.PathLike | np.ndarray | np.generic)


def content_hash(document: Table) -> str:
    """The hash of a document that is no file. Of a Python object, only the type counts."""

    def stand_in(value: Any) -> str:
        if isinstance(value, np.ndarray):
            return hashlib.sha256(value.tobytes()).hexdigest()
        return value.sha256 if isinstance(value, Frame) else type(value).__name__

    return hashlib.sha256(json.dumps(document, default=stand_in).encode()).hexdigest()


def _kept(value: Any) -> Any:
    """A python-control system can be changed in place, so the document gets a copy."""
    control = sys.modules.get("control")
    return deepcopy(value) if control and isinstance(value, control.LTI) else value


def _text(value: str, folder: Path) -> Text:
    text = Text(str.__str__(value))
    text.folder = getattr(value, "folder", folder)
    return text


def _is_pair_of_arrays(value: Any) -> bool:
    shapes = [getattr(part, "shape", ()) for part in value] if isinstance(value, tuple) else []
    return len(shapes) == 2 and len(shapes[0]) == 1 and shapes[0] == shapes[1]


def _last(keys: Keys) -> str:
    return next((key.rpartition(".")[2] for key in reversed(keys) if isinstance(key, str)), "")


def _from_pandas(data: Any, keys: Keys, place: str) -> Any:
    """A DataFrame or Series as what its key takes: a file, values, or else a whole entry of `[inputs]`."""
    is_input = len(keys) == 1 and str(keys[0]).startswith("inputs.")
    if _last(keys) in _FILES and not is_input:
        return Frame.of(data, place)
    if _last(keys) in _POINTS and not is_input:
        return (data.reset_index() if data.ndim == 1 else data).to_numpy()
    if data.ndim == 1 and keys[-1] in ("constants", "parameters"):
        return data.to_dict()
    if _VALUES.intersection(keys) or isinstance(keys[-1], int):
        return data.to_numpy()
    entry: dict[str, Any] = {"file": Frame.of(data, place)}
    if data.ndim == 2 or data.index.dtype.kind not in "fiumM":
        return entry
    entry["time"] = entry["file"].headers[0]
    if data.index.dtype.kind != "M":
        entry["keep_time"] = True
    if data.index.dtype.kind in "fiu":
        # Such a Series is a list of points, and its name says nothing of what was done to its numbers.
        entry |= {"unit": ""} | ({"time_unit": "s"} if data.index.name in (None, "time", "t") else {})
        if type(data.index).__name__ == "RangeIndex" and data.index.name is None:
            logging.getLogger("gridloop").warning(
                "An input's Series is indexed by its row numbers, which are taken as seconds. "
                'For the times of a recording, use recording.set_index("time").'
            )
    return entry
