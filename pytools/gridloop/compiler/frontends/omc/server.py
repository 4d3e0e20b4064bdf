"""One omc that lives in a worker and flattens model after model.

It is given the very texts that the cache's key is made of, and reads no Modelica file by itself. Only the
files that a model may need are parsed, and they stay loaded for as long as they are unchanged.
"""

import os
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path, PurePosixPath

from gridloop.compiler.sources import spelt_by
from gridloop.errors import UnsupportedError
from gridloop.modelica_text.writer import quoted

_OPTIONS = "--baseModelicaOptions=scalarize -d=printStructuralParameters"
# Without these, omc's collector spends as long again on a heap that only grows, in a thread for each core.
_COLLECTOR = {"GC_INITIAL_HEAP_SIZE": "200M", "GC_MARKERS": "1"}

Text = tuple[str, str]  # a file's path, which omc's messages give, and what omc is to take for its content


@dataclass(frozen=True)
class Library:
    """A top-level file or package: its top-level `classes`, and its files, outer ones first."""

    classes: tuple[str, ...]
    files: Mapping[PurePosixPath, Text]


@dataclass(frozen=True)
class Job:
    """Flatten `model`. `folder` is for scratch files, and relative paths in the model start at `beside`.

    `words` are all that the libraries spell. They are `separate` if each file holds just what its path
    says, so that it can be taken out again. `stamps` are of omc and of the files that it may read.
    """

    omc: Path
    folder: Path
    beside: Path
    model: str
    libraries: Mapping[str, Library]
    words: frozenset[str]
    separate: bool
    stamps: Mapping[str, object]


@dataclass(frozen=True)
class Answer:
    """The model as plain Modelica and as Base Modelica, and omc's messages on loading and on flattening."""

    plain: str
    base: str
    loading: str
    flattening: str


def serve(jobs: Iterator[Job]) -> Iterator[Answer | None]:
    """None asks for a new worker: omc is another one, or may hold open a file that has been replaced."""
    run = None
    loaded: dict[str, Library] = {}
    stamps: dict[str, object] = {}
    for job in jobs:
        if any(stamps.setdefault(name, stamp) != stamp for name, stamp in job.stamps.items()):
            yield None
            return
        run = run or _start(job.omc, job.folder)
        if not job.separate:
            loaded.clear()
        script = job.folder / "commands.mos"
        script.write_bytes(_script(job, _loading(job, loaded)).encode(errors="replace"))
        run(script)
        answer = Answer(*(_written(job.folder / name) for name in ("plain", "base", "loading", "flattening")))
        if not job.separate or "Error:" in answer.loading:
            loaded.clear()
        yield answer


def _written(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _script(job: Job, loading: Iterable[str]) -> str:
    """Before each statement omc goes through all that is loaded, so a run of like calls is one array."""

    def write(name: str, text: str) -> str:
        return f"text := {text}; writeFile({quoted((job.folder / name).as_posix())}, text)"

    runs = groupby(loading, key=lambda call: call.partition("(")[0])
    statements = [
        "echo(false)",
        'setModelicaPath("")',
        f"cd({quoted(job.beside.as_posix())})",
        *("{" + ",\n".join(calls) + "}" for _, calls in runs),
        write("loading", "getErrorString()"),
        f'setCommandLineOptions("--baseModelica=false {_OPTIONS}")',
        write("plain", f"instantiateModel({job.model})"),
        write("flattening", "getErrorString()"),
        'setCommandLineOptions("--baseModelica=true")',
        write("base", f"instantiateModel({job.model})"),
        "clearMessages()",
        f"cd({quoted(job.omc.parent.as_posix())})",  # Windows deletes no folder that is in use
    ]
    return "".join(f"{statement};\n" for statement in statements)


def _loading(job: Job, loaded: dict[str, Library]) -> Iterator[str]:
    """Calls after which omc knows the job's classes, and no others that the job could reach."""
    if not loaded:
        yield "clearProgram()"
    for name, old in list(loaded.items()):
        new = job.libraries.get(name)
        if new is None or not all(
            _is_current(path, text, new, job.words) for path, text in old.files.items()
        ):
            yield from (f"deleteClass({one})" for one in loaded.pop(name).classes)
    for name, library in job.libraries.items():
        known = loaded[name].files if name in loaded else {}
        for path, (origin, text) in library.files.items():
            if path not in known:
                yield f"loadString({quoted(text)}, {quoted(origin)}, uses = false)"
        loaded[name] = Library(library.classes, {**known, **library.files})


def _is_current(path: PurePosixPath, text: Text, library: Library, words: frozenset[str]) -> bool:
    """A file that the job does not have may stay, unless the job spells its name: then it was deleted."""
    if path in library.files:
        return library.files[path] == text
    names = (part.removesuffix(".mo") for part in path.parts[1:] if part != "package.mo")
    return not all(spelt_by(words, name) for name in names)


def _start(omc: Path, folder: Path) -> Callable[[Path], None]:
    """Start omc, and give the function that has it run a script. The worker ends if omc does."""
    os.environ.update(_COLLECTOR | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder)))
    tempfile.tempdir = str(folder)
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    try:
        return _through_pipes(omc, folder) if is_root else _through_ompython(omc)
    except Exception as error:  # OMPython's own classes of errors differ between its releases
        raise UnsupportedError(f"{omc} does not start: {error}") from error


def _through_ompython(omc: Path) -> Callable[[Path], None]:
    import psutil
    from OMPython import OMCSessionLocal

    session = OMCSessionLocal(omhome=str(omc.parents[1]), timeout=120)

    def watch() -> None:
        """OMPython would wait for ever on an omc that has crashed."""
        psutil.wait_procs(children)
        os._exit(1)

    children = psutil.Process().children()
    threading.Thread(target=watch, daemon=True).start()

    def run(script: Path) -> None:
        command = f"runScript({quoted(script.as_posix())})"
        session.sendExpression(command, parsed=False, raise_on_error=False)

    return run


def _through_pipes(omc: Path, folder: Path) -> Callable[[Path], None]:
    """As root, omc opens no port for OMPython. Instead it waits for a line, then runs the script named."""
    name = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (it lasts as long as the process)
    loop = folder / "loop.mos"
    loop.write_text(
        'while system("read line") == 0 loop\n'
        f'  runScript(readFile("/dev/fd/{name.fileno()}"));\n'
        '  system("echo; echo gridloop: done");\n'
        "end while;\n"
    )
    pipe = subprocess.PIPE
    process = subprocess.Popen([omc, "--locale=C", loop], stdin=pipe, stdout=pipe, pass_fds=[name.fileno()])

    def run(script: Path) -> None:
        assert process.stdin and process.stdout
        name.truncate(0)
        os.pwrite(name.fileno(), os.fsencode(script), 0)
        name.seek(0)
        with suppress(OSError):
            os.write(process.stdin.fileno(), b"\n")
        if b"gridloop: done\n" not in process.stdout:
            os._exit(1)

    return run
