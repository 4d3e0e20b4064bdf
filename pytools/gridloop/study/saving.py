"""A study back as plain data, and as a study file with its DataFrames beside it."""

import logging
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gridloop.cosim.state_space import block_of
from gridloop.documents.document import MAX_BYTES, Keys, Table
from gridloop.documents.fields import path_in
from gridloop.documents.frames import Frame, Source
from gridloop.documents.toml_text import toml_text
from gridloop.errors import InputError
from gridloop.native.cache import cache_folder
from gridloop.output import check_replaceable, replacing
from gridloop.study.definition.case import Case
from gridloop.study.definition.overrides import overridden, path_of
from gridloop.study.definition.schema import FORMAT


def whole_document(base: Case, cases: Mapping[str, Case], overrides: tuple[Table, ...]) -> Table:
    """One document that gives these cases with nothing further set, and that extends no other."""
    document = base.document.copy()
    document.pop("extends", None)
    if overrides and document.get("variants"):
        variants = document["variants"] = document["variants"].copy()
        for name in variants:
            variants[name] = _variant(variants[name], base.document, cases[name], overrides)
    return document


def _variant(written: Table, base: Table, case: Case, overrides: tuple[Table, ...]) -> Table:
    """A variant's keys, which now come after the values that were set and must not undo them."""
    paths = [path for table in overrides for key in table if (path := _path(key, table[key], base))]
    own = written.copy()
    for key in written:
        if any(_path(key, written[key], base)[: len(path)] == path for path in paths):
            del own[key]
    repeating = own.copy()
    for table in overrides:
        for key in table:
            repeating.pop(key, None)
            repeating.put(key, table[key], table.places[key])
    for candidate in (own, repeating):
        changes = candidate.copy()
        changes.pop("description", None)
        with suppress(InputError):
            if _comparable(overridden(base, changes)) == _comparable(case.document):
                return candidate
    raise InputError(
        f'{written.place}: variant "{case.variant}" cannot be written together with the values that were '
        f"set ({', '.join(key for table in overrides for key in table)}). Set them in the study itself."
    )


def _path(key: str, value: Any, document: Table) -> tuple[str, ...]:
    with suppress(InputError):
        return path_of(key, value, document, "")
    return ()


def _comparable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _comparable(item) for key, item in value.items()}
    return value if isinstance(value, str | int | float) else id(value)


def _names_a_file(keys: Keys) -> bool:
    match keys:
        case ("components", _, "source" | "fmu") | ("inputs", _, "file") | ("libraries", *_):
            return True
        case ("compare", "recording") | ("calibrate", "recordings", *_) | ("sweep", "cases"):
            return True
    return False


def plain_content(
    document: Table, file: Callable[[Source], Any], system: Callable[[Any], Any] = deepcopy
) -> dict[str, Any]:
    """A copy in dicts and lists, laid out as a study file is.

    `file` gives what stands for each file, and `system` for each python-control system.
    """

    def plain(value: Any, keys: Keys) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, Mapping):
            is_variant = len(keys) == 2 and keys[0] == "variants"
            return {
                str(key): plain(item, _path(key, item, document) if is_variant else (*keys, key))
                for key, item in value.items()
                if item is not None
            }
        if isinstance(value, list | tuple | range):
            return [plain(item, (*keys, index)) for index, item in enumerate(value)]
        if isinstance(value, Frame):
            return file(value)
        if isinstance(value, str | os.PathLike):
            return file(path_in(value)) if _names_a_file(keys) else str(value)
        return system(value) if keys[:1] == ("components",) and keys[2:] == ("system",) else value

    content: dict[str, Any] = plain(document, ())
    if "connections" in content:
        content["connections"] = list(content["connections"].values())
    return content


def as_data(source: Source) -> Any:
    """A file as `to_dict` gives it."""
    return source.to_pandas() if isinstance(source, Frame) else str(source)


@dataclass(frozen=True)
class StudyFiles:
    """The `text` of a study file, the `frames` to write beside it by name, and the `paths` that it reads."""

    text: str
    frames: Mapping[str, Frame]
    paths: frozenset[Path]

    @classmethod
    def of(cls, document: Table, path: Path) -> "StudyFiles":
        """What to write for a study file at `path`. Raises for a value that no file can hold."""
        frames, paths = {}, set()

        def file(source: Source) -> str:
            if isinstance(source, Frame):
                frames[name := f"{path.stem}-{source.sha256[:8]}.parquet"] = source
                return name
            paths.add(source.resolve())
            return _path_from(path.parent, source)

        content = plain_content(document, file, lambda system: block_of(system).table())
        text = toml_text({"format": FORMAT} | content, document.place)
        if len(text.encode()) > MAX_BYTES:
            sizes = {name: len(str(entry)) for name, entry in content.get("inputs", {}).items()}
            place = document.place_of("inputs", max(sizes, key=sizes.__getitem__, default=""))
            raise InputError(
                f"{place}: cannot be saved: the study file would be larger than {MAX_BYTES // 10**6} MB. "
                "Give long inputs as DataFrames or files."
            )
        if any(one.is_relative_to(cache_folder().resolve()) for one in paths):
            logging.getLogger("gridloop").warning(
                "%s names FMUs in the build cache, and works only until that is cleared.", path
            )
        return cls(text, frames, frozenset(paths))


def _path_from(folder: Path, path: Path) -> str:
    """Relative, so that a project can move as a whole, unless the two share no more than the root."""
    path, folder = path.resolve(), folder.resolve()
    text = (Path(os.path.relpath(path, folder)) if path.parts[:2] == folder.parts[:2] else path).as_posix()
    return f"./{text}" if text.startswith("~") else text


def save_study(document: Table, path: Path) -> Path:
    """Write the study file last, so that it never names a table that is not there."""
    if path.suffix.lower() != ".toml":
        if path.suffix and not path.is_dir():
            raise InputError(f"{path}: the name of a study file ends in .toml. `export_ssp` writes SSP.")
        path /= "study.toml"
    files = StudyFiles.of(document, path)
    contents = {path.with_name(name): frame.content for name, frame in files.frames.items()}
    contents[path] = files.text.encode()
    for target in contents:
        check_replaceable(target)
    for target, content in contents.items():
        with replacing(target) as draft:
            draft.write_bytes(content)
    return path
