"""Documents that are given as Python data: every key remembers its path, and every string a folder."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridloop.documents.document import MAX_NESTING, Keys, Table, Text
from gridloop.errors import InputError

# A long list of points stays an array, which nothing has to walk through.
_POINTS = ("steps", "ramps")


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
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and keys[-1] in _POINTS:
            return np.ma.filled(value.astype(float), np.nan)
        if isinstance(value, np.ndarray | np.generic):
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
            text = Text(os.fspath(value))
            text.folder = getattr(value, "folder", folder)
            return text
        return value

    document: Table = locate(content, ())
    return document
