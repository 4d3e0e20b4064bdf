"""One omc that lives in a worker and flattens model after model.

It is given the very texts that the cache's key is made of, and reads no Modelica file by itself. Only the
files that a model may need are parsed, and they stay loaded for as long as they are unchanged.
"""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from gridloop.modelica_text.writer import quoted


@dataclass(frozen=True)
class Library:
    """A top-level file or package: its `classes`, and the path and text of each file, outer ones first."""

    classes: tuple[str, ...]
    files: Mapping[PurePosixPath, tuple[str, str]]


@dataclass(frozen=True)
class Job:
    """`words` are all that the libraries spell. `commands` run once those are loaded, in `folder`."""

    omc: Path
    folder: Path
    libraries: Mapping[str, Library]
    words: frozenset[str]
    commands: tuple[str, ...]


def serve(jobs: Iterator[Job]) -> Iterator[bool]:
    """Whether omc survived each job. What it said on loading is in the job's `loading.txt`."""
    omc, run = None, None
    loaded: dict[str, Library] = {}
    for job in jobs:
        if run is None or omc != job.omc:
            omc, run, loaded = job.omc, _start(job.omc, job.folder), {}
        script, report = job.folder / "commands.mos", job.folder / "loading.txt"
        commands = [
            "echo(false)",
            'setModelicaPath("")',
            *_loading(job, loaded),
            f"writeFile({quoted(report.as_posix())}, getErrorString())",
            *job.commands,
        ]
        script.write_text("".join(f"{command};\n" for command in commands), encoding="utf-8")
        survived = run(script)
        if not survived or "Error:" in report.read_text(encoding="utf-8", errors="replace"):
            loaded.clear()  # a file that did not load must fail again
        yield survived


def _loading(job: Job, loaded: dict[str, Library]) -> Iterator[str]:
    """Commands after which omc knows the job's classes, and no others that the job could reach."""
    if not loaded:
        yield "clearProgram()"
    for name, old in list(loaded.items()):
        new = job.libraries.get(name)
        if new is None or not all(
            _is_current(path, file, new, job.words) for path, file in old.files.items()
        ):
            yield from (f"deleteClass({one})" for one in loaded.pop(name).classes)
    for name, library in job.libraries.items():
        known = loaded[name].files if name in loaded else {}
        for path, (origin, text) in library.files.items():
            if path not in known:
                yield f"loadString({quoted(text)}, {quoted(origin)}, uses = false)"
        loaded[name] = Library(library.classes, {**known, **library.files})


def _is_current(path: PurePosixPath, file: tuple[str, str], library: Library, words: frozenset[str]) -> bool:
    if path in library.files:
        return library.files[path] == file
    return not words.issuperset(part.removesuffix(".mo") for part in path.parts[1:] if part != "package.mo")


def _start(omc: Path, folder: Path) -> Callable[[Path], bool]:
    """Start omc. Gives the function that has it run a script, and tells whether it survived."""
    os.environ.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder)))
    tempfile.tempdir = str(folder)
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return _through_pipes(omc, folder) if is_root else _through_ompython(omc)


def _through_ompython(omc: Path) -> Callable[[Path], bool]:
    from OMPython import OMCSessionLocal

    session = OMCSessionLocal(omhome=str(omc.parents[1]), timeout=120)

    def run(script: Path) -> bool:
        session.sendExpression(f"runScript({quoted(script.as_posix())})", parsed=False)
        return True

    return run


def _through_pipes(omc: Path, folder: Path) -> Callable[[Path], bool]:
    """As root, omc opens no port for OMPython. Instead it waits for a line, then runs the script named."""
    name = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
    loop = folder / "loop.mos"
    loop.write_text(
        'while system("read line") == 0 loop\n'
        f'  runScript(readFile("/dev/fd/{name.fileno()}"));\n'
        '  system("echo; echo gridloop: done");\n'
        "end while;\n"
    )
    process = subprocess.Popen(
        [omc, "--numProcs=1", loop],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        pass_fds=[name.fileno()],
        bufsize=0,
    )

    def run(script: Path) -> bool:
        assert process.stdin and process.stdout
        name.truncate(0)
        os.pwrite(name.fileno(), os.fsencode(script), 0)
        name.seek(0)
        process.stdin.write(b"\n")
        return b"gridloop: done\n" in process.stdout

    return run
