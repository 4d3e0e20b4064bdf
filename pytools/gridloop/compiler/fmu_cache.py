"""FMUs in the cache. Each remembers what else its build depended on, and the notices that it gave."""

import json
import logging
import re
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gridloop.compiler import openmodelica
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError
from gridloop.modelica_text.source_file import shown
from gridloop.native.cache import cached, digest

_log = logging.getLogger("gridloop")
_OMC, _PLACE = "<omc>", "<place>"


@dataclass(frozen=True)
class Used:
    """What a build used besides the Modelica text: tables, resources and C sources, and perhaps omc.

    `refusal` is the embedded compiler's, where omc has built the FMU in its place.
    """

    files: Collection[Path]
    omc: bool
    refusal: str = ""


def cached_fmu(
    key: list[str], sources: Sources, build: Callable[[Path], Used], quiet: bool
) -> tuple[Path, str]:
    """The FMU that `build` writes, and its `refusal`. Unless `quiet`, old notices are given again.

    What a build reads is known only afterwards. So an entry lists it, and where any of that has changed,
    the present state joins the key and leads to the next entry.
    """
    built = False

    def fill(folder: Path) -> None:
        nonlocal built
        built, began = True, time.time_ns()
        with _recorded(quiet) as notices:
            used = build(folder / "model.fmu")
        states = {name: _state(name, sources) for name in _names(used, sources)}
        if any(began < _modified(path) <= time.time_ns() for path in used.files):
            states[_PLACE] = "a file was edited during the build"
        portable = {shown(file.path): f"\0{name}" for name, file in sources.files.items()}
        texts = [_with_files(text, portable) for text in (used.refusal, *notices)]
        (folder / "build.json").write_text(json.dumps([states, *texts]), encoding="utf-8")

    while True:
        entry = cached("fmu", key, fill)
        states, *texts = json.loads((entry / "build.json").read_text(encoding="utf-8"))
        if built or (present := {name: _state(name, sources) for name in states}) == states:
            break
        key = [*key, json.dumps(present)]
    local = {f"\0{name}": shown(file.path) for name, file in sources.files.items()} if any(texts) else {}
    refusal, *notices = (_with_files(text, local) for text in texts)
    for notice in () if quiet or built else notices:
        _log.warning("%s", notice)
    return entry / "model.fmu", refusal


def files_used(fmu: Path) -> list[str]:
    """The hashes of the tables, resources and C sources that went into an FMU of the cache."""
    states = json.loads(fmu.with_name("build.json").read_text(encoding="utf-8"))[0]
    return sorted(state for name, state in states.items() if name not in (_OMC, _PLACE))


def _with_files(text: str, names: dict[str, str]) -> str:
    """The text with other names for the files in its places."""
    present = sorted((name for name in names if f"{name}:" in text), key=len, reverse=True)
    pattern = rf"(?<![\w/\\])(?:{'|'.join(map(re.escape, present))})(?=:)"
    return re.sub(pattern, lambda found: names[found[0]], text) if present else text


@contextmanager
def _recorded(quiet: bool) -> Iterator[list[str]]:
    """The warnings that this thread gives. A build inside another keeps its own."""
    notices: list[str] = []
    thread = threading.get_ident()

    def record(notice: logging.LogRecord) -> bool:
        if notice.levelno < logging.WARNING or notice.thread != thread:
            return True
        notices.append(notice.getMessage())
        return not quiet

    _log.filters.insert(0, record)
    try:
        yield notices
    finally:
        _log.removeFilter(record)


def _names(used: Used, sources: Sources) -> list[str]:
    """A library's file goes by its URI, so that a copy of the library is judged by its own files."""
    names = {_OMC} if used.omc else set()
    for path in used.files:
        uri = sources.uri(path.absolute())
        names |= {uri} if uri else {str(path.absolute()), _PLACE}
    return sorted(names)


def _state(name: str, sources: Sources) -> str:
    with suppress(OSError, ValueError, InputError):
        if name == _OMC:
            return openmodelica.identity()
        if name == _PLACE:
            return str(sources.roots)
        path = sources.resolve(name) or Path(name)
        if path.is_dir():
            return digest(sorted(child.relative_to(path).as_posix() for child in path.rglob("*")))
        return digest([path.read_bytes()])
    return "absent"


def _modified(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
