"""A study that holds fitted values, and its file."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gridloop.documents.document import Table, table_of
from gridloop.study import Study
from gridloop.study.definition.overrides import overridden

_PATH_KEYS = ("source", "fmu", "file", "libraries", "recording", "recordings")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(key)} = {_value(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return (
        repr(value)
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    )


def _lines(table: Mapping[str, Any], keys: tuple[str, ...] = ()) -> Iterator[str]:
    """TOML with a header for each table down to a component's parameters, and inline tables below that."""

    def has_header(key: str, value: Any) -> bool:
        is_named_table = len(keys) == 1 and keys[0] not in ("inputs", "signals")
        return isinstance(value, Mapping) and (not keys or is_named_table or key == "parameters")

    def is_repeated(value: Any) -> bool:
        return not keys and isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)

    plain = {
        key: value for key, value in table.items() if not has_header(key, value) and not is_repeated(value)
    }
    if keys and (plain or not table):
        yield f"\n[{'.'.join(map(_key, keys))}]"
    yield from (f"{_key(key)} = {_value(value)}" for key, value in plain.items())
    for key, value in table.items():
        if has_header(key, value):
            yield from _lines(value, (*keys, key))
        for entry in value if is_repeated(value) else ():
            yield f"\n[[{_key(key)}]]"
            yield from (f"{_key(name)} = {_value(item)}" for name, item in entry.items())


def _path_from(folder: Path, path: Path) -> str:
    """Relative, so that a project can move as a whole, unless the two share no more than the root."""
    path, folder = path.resolve(), folder.resolve()
    return (Path(os.path.relpath(path, folder)) if path.parts[:2] == folder.parts[:2] else path).as_posix()


def _moved(value: Any, folder: Path, keys: tuple[str, ...] = ()) -> Any:
    """A copy whose paths lead from `folder`."""
    if isinstance(value, Mapping):
        return {key: _moved(item, folder, (*keys, *key.split("."))) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_moved(item, folder, keys) for item in value]
    is_citation = keys == ("source",) or "published" in keys
    if (
        isinstance(value, str | os.PathLike)
        and keys[-1] in _PATH_KEYS
        and not is_citation
        and "parameters" not in keys
    ):
        path = Path(getattr(value, "folder", ""), Path(os.fspath(value).replace("\\", "/")).expanduser())
        return _path_from(folder, path)
    return value


def with_fitted(study: Study, variant: str | None, values: Mapping[str, float]) -> Study:
    """The study with the values fitted in `variant`, which becomes its first. Others keep their own."""
    document, name = study.document.copy(), study.case(variant).variant
    variants = document.get("variants") or Table(document.place)
    own = variants.get(name, Table()).copy()
    short = {key: re.sub(r"^constants\.|^components\.(\w+\.)parameters\.", r"\1", key) for key in own}
    own.update({key: values[short[key]] for key in own if short[key] in values})
    if variants:
        document["variants"] = Table(variants.place)
        for each in dict.fromkeys([name, *variants]):
            document["variants"].put(each, own if each == name else variants[each], variants.places[each])
    shared = table_of({key: value for key, value in values.items() if key not in short.values()}, "--fit")
    fitted = replace(study, document=overridden(document, shared))
    was_set = {key: values[key] for overrides in study.overrides for key in overrides if key in values}
    return fitted.with_values(was_set) if was_set else fitted


def study_text(study: Study, tables: Table, note: str, folder: Path) -> str:
    """A whole study file for `folder`: the study with all that was set, and these lab `tables`."""
    document = _moved({**study.base.document, **tables}, folder)
    document.pop("extends", None)
    document["assumptions"] = [*study.definition.assumptions, note]
    if "connections" in document:
        document["connections"] = list(document["connections"].values())
    for variant in document.get("variants", {}).values():  # what was set holds in every variant
        for key in (key for overrides in study.overrides for key in overrides):
            variant.pop(key, None)
            variant.pop(key.removeprefix("inputs."), None)
    return "\n".join(_lines(document)) + "\n"
