"""Modelica text to a flat model, through omc."""

import logging
import os
import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import cast

from gridloop.compiler import openmodelica
from gridloop.compiler.frontends.omc import base_modelica, messages, plain_text, server
from gridloop.compiler.frontends.omc.folding import with_folded
from gridloop.compiler.frontends.omc.places import Places
from gridloop.compiler.frontends.omc.respelling import Respelling
from gridloop.compiler.frontends.omc.syntax import names_in_model
from gridloop.compiler.model import flat
from gridloop.compiler.modifiers import WRAPPER, modifiers_of
from gridloop.compiler.sources import Sources
from gridloop.errors import GridloopError, InputError, UnsupportedError
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile
from gridloop.native.supervisor import Crashed, Limit, LimitExceeded, keep_worker, take_worker

MOST_SECONDS = 600
MOST_BYTES = 8 * 2**30

_log = logging.getLogger("gridloop")
_COMMENTS = r"(?:\s|//[^\n]*|/\*.*?\*/)*+"
_WITHIN = re.compile(rf"{_COMMENTS}within\b([^;]*);", re.DOTALL)
_CLASS_NAME = re.compile(
    rf"{_COMMENTS}(?:within\b[^;]*;{_COMMENTS})?(?:(?:final|encapsulated|partial|expandable|operator|impure|pure)\s+)*"
    r"(?:class|model|block|connector|record|type|package|function)\s+(\w+)",
    re.DOTALL,
)


def flatten(sources: Sources, modified: str) -> flat.Model:
    """The flat model of `modified`, the model's name with its modifiers."""
    if (release := openmodelica.release()) != openmodelica.TESTED_RELEASE:
        _log.warning(
            "gridloop is tested with OpenModelica %s, and this is %s. Check the FMU with `gridloop verify`.",
            openmodelica.TESTED_RELEASE,
            release,
        )
    tree = ClassTree(sources.files)
    respelling, files = Respelling(sources, tree), _named_files(sources, modified)
    # `getInstanceName` seeds the MSL's noise, so the class that has the modifiers is named like the model.
    own = modified.partition("(")[0]
    name = own if own == modified else f"{WRAPPER}.{own.rpartition('.')[2]}"
    answer = _ask(sources, respelling.texts, name, modified, files)
    said = messages.parsed(answer.loading, sources)
    if not any(one.level == "Error" for one in said):
        said += messages.parsed(answer.flattening, sources)
    if not answer.plain.strip() or any(one.level == "Error" for one in said):
        raise messages.failure(said, sources, tree, modified)
    places = Places(sources, tree)
    prefixes = plain_text.prefixes(answer.plain, name)
    text = answer.base if name == own else answer.base.replace(f"{name}.", f"{own}.")
    context = base_modelica.Context(places, prefixes, plain_text.breaks(answer.plain), sources.uri)
    try:
        model = base_modelica.read(text, sources.model.place, context)
    except RecursionError:
        raise UnsupportedError(
            f"{sources.model.place}: an expression nests too deep for the embedded compiler."
        ) from None
    respelling.check(model)
    model = with_folded(model, messages.evaluated(said), names_in_model(text), places, modifiers_of(modified))
    for notice in messages.notices(said, sources):
        _log.warning("%s", notice)
    return replace(model, files=files)


def _beside(sources: Sources) -> Path:
    """Where a relative path starts: in the folder of the model's top-level package or file."""
    root = next(
        (root for root in sources.roots if sources.model.file.path.is_relative_to(root)), sources.roots[0]
    )
    return root if root.is_dir() else root.parent


def _named_files(sources: Sources, modified: str) -> frozenset[Path]:
    """The files that omc may read to evaluate a parameter. It leaves no trace of that."""
    texts = re.findall(r'"([^"\n]+)"', modified)
    for file in sources.files.values():
        if sources.given and sources.is_own(file.path):
            texts += re.findall(r'(?<!\\)"([^"\\\n<>]+\.\w+)"', file.text)
        elif "loadResource" in file.words:
            texts += re.findall(r'loadResource\s*\(\s*"([^"\n]+)"', file.text)
    paths = (sources.resolve(text) or _beside(sources) / text for text in set(texts))
    return frozenset(filter(os.path.isfile, paths))


def _libraries(
    sources: Sources, texts: Mapping[PurePosixPath, str]
) -> tuple[dict[str, server.Library], bool]:
    """The libraries in the order of loading, the model's last, and whether each file keeps to its place."""
    grouped: dict[str, dict[PurePosixPath, SourceFile]] = {}
    for path, file in sources.files.items():
        grouped.setdefault(path.parts[0], {})[path] = file
    libraries, separate = {}, True
    for root in sorted(
        grouped, key=lambda root: (root.endswith(".mo"), sources.model.file in grouped[root].values())
    ):
        files = {path: (file.path.as_posix(), texts[path]) for path, file in grouped[root].items()}
        names = [root]
        if root.endswith(".mo"):
            (file,) = grouped[root].values()
            names = [one.name for one in classes(file) if "." not in one.name]
            if package := _within(file):
                separate, files = False, _stand_ins(package, sources) | files
        else:
            separate = separate and all(_keeps_to(path, file) for path, file in grouped[root].items())
        libraries[root] = server.Library(tuple(names), files)
    defined = [name for library in libraries.values() for name in library.classes]
    return libraries, separate and len(defined) == len(set(defined))


def _within(file: SourceFile) -> list[str]:
    found = _WITHIN.match(file.text)
    return re.findall(r"\w+", found[1]) if found else []


def _keeps_to(path: PurePosixPath, file: SourceFile) -> bool:
    *package, name = path.parent.parts if path.name == "package.mo" else path.with_suffix("").parts
    defined = _CLASS_NAME.match(file.text)
    return _within(file) == package and defined is not None and defined[1] == name


def _stand_ins(package: list[str], sources: Sources) -> dict[PurePosixPath, server.Text]:
    """Empty packages for a file that was taken out of its own."""
    tree = ClassTree(sources.files)
    return {
        PurePosixPath(*package[: at + 1]): (
            "<within>",
            f"within {'.'.join(package[:at])}; package {name} end {name};",
        )
        for at, name in enumerate(package)
        if not tree.named(".".join(package[: at + 1]))
    }


def _ask(
    sources: Sources, texts: Mapping[PurePosixPath, str], name: str, modified: str, files: frozenset[Path]
) -> server.Answer:
    omc, place = openmodelica.find_omc(), sources.model.place
    assert omc  # it has told its release
    libraries, separate = _libraries(sources, texts)
    if name != modified:
        last = name.rpartition(".")[2]
        wrapper = (
            "<parameters>",
            f"package {WRAPPER} model {last} extends .{modified}; end {last}; end {WRAPPER};",
        )
        libraries[""] = server.Library((WRAPPER,), {PurePosixPath(WRAPPER): wrapper})
    words = frozenset(re.findall(r"\w+", modified)).union(*(file.words for file in sources.files.values()))
    stamps: dict[str, object] = {"omc": (omc, openmodelica.identity())}
    for path in files:
        with suppress(OSError):
            status = path.stat()
            stamps[str(path)] = status.st_ino, status.st_size, status.st_mtime_ns
    with tempfile.TemporaryDirectory(prefix="gridloop-", ignore_cleanup_errors=True) as temporary:
        job = server.Job(
            omc, Path(temporary).resolve(), _beside(sources), name, libraries, words, separate, stamps
        )
        try:
            while not (answer := _run(job)):
                pass
        except LimitExceeded:
            raise InputError(
                f"{place}: the model is too large: flattening may take {MOST_SECONDS} s and "
                f"{MOST_BYTES // 2**30} GB at most."
            ) from None
        except Crashed:
            raise UnsupportedError(f"{place}: omc crashed on this model.") from None
        except GridloopError as error:
            raise UnsupportedError(f"{place}: {error}") from None
    return answer


def _run(job: server.Job) -> server.Answer | None:
    """A worker is kept for the next model only after an answer: Ctrl-C, too, ends it."""
    worker, answer = take_worker(server.__name__), None
    try:
        worker.send(job)
        answer = cast("server.Answer | None", worker.receive(Limit(MOST_SECONDS, MOST_BYTES)))
    finally:
        keep_worker(worker) if answer else worker.end()
    return answer
