"""Modelica text to a flat model, through rumoca, with its complaints put into plain words."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from gridloop.compiler import flat
from gridloop.compiler.frontends.rumoca import known_bugs, respelling
from gridloop.compiler.frontends.rumoca.diagnostics import explain
from gridloop.compiler.frontends.rumoca.worker import Job, Rejection
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources, scan, shown
from gridloop.errors import GridloopError, InputError, UnsupportedError, did_you_mean

MOST_SECONDS = 600
MOST_BYTES = 8 * 2**30

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from gridloop.compiler.frontends.rumoca.worker import main; main()"
)


def flatten(sources: Sources, modified: str) -> flat.Model:
    """The flat model of `modified`, the model's name with its modifiers."""
    _refuse_huge_arrays(sources)
    _refuse_unknown_modifiers(sources)
    steering = known_bugs.steering_parameters(sources)
    name, bracket, modifiers = modified.partition("(")
    modification = respelling.respelt(scan(Path(), f"a b{bracket}{modifiers}".encode())).removeprefix("a b")
    with tempfile.TemporaryDirectory(prefix="gridloop-") as temporary:
        # Copies are in UTF-8, and have no neighbours that rumoca would load unasked.
        folder = Path(temporary).resolve()
        copies = {folder / "sources" / name: file for name, file in sources.files.items()}
        texts = {path: respelling.respelt(file) for path, file in copies.items()}
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text.encode())
        job = Job(
            wrapper=WRAPPER,
            model=name,
            modification=modification,
            roots=sorted({str(folder / "sources" / name.parts[0]) for name in sources.files}),
            files={str(path): (shown(file.path), texts[path]) for path, file in copies.items()},
            place=sources.model.place,
        )
        answer = _run(job, folder)
    if isinstance(answer, Rejection):
        raise explain(answer, sources, copies)
    if isinstance(answer, GridloopError):
        raise answer
    known_bugs.check_connected_elements(answer, sources)
    return known_bugs.checked(answer, steering)


def _refuse_huge_arrays(sources: Sources) -> None:
    """Sizes written as numbers are caught here at once; computed ones meet the limits of `_run`."""
    for file in sources.files.values():
        for size in re.finditer(r"[\[,:]\s*(\d{7,})\s*(?=\]|loop\b)", file.code):
            if int(size[1]) > flat.MOST_SCALARS and not re.search(
                r"=\s*\[[^]]*$", file.code[: size.start() + 1][-2000:]
            ):
                raise InputError(
                    f"{file.place(size.start())}: a model may have {flat.MOST_SCALARS:,} scalars at most."
                )


def _refuse_unknown_modifiers(sources: Sources) -> None:
    modified = [
        (file, *one) for file in sources.files.values() for one in respelling.inherited_modifiers(file)
    ]
    if modified:
        known = respelling.ATTRIBUTES.union(*map(respelling.declared_words, sources.files.values()))
        for file, name, position in modified:
            if name not in known:
                raise InputError(
                    f"{file.place(position)}: unknown modifier `{name}`.{did_you_mean(name, known)}"
                )


def _run(job: Job, folder: Path) -> flat.Model | Rejection | GridloopError:
    question, answer = folder / "job", folder / "answer"
    question.write_bytes(pickle.dumps(job))
    with question.open("rb") as stdin, answer.open("wb") as stdout:
        process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=stdin,
            stdout=stdout,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            # rumoca would load the originals on MODELICAPATH beside the copies.
            env={**os.environ, "XDG_CACHE_HOME": str(folder / "cache"), "MODELICAPATH": ""},
        )
    try:
        _wait(process, job.place)
    finally:
        process.kill()
        process.wait()
    if process.returncode or not answer.stat().st_size:
        raise UnsupportedError(
            f"{job.place}: the embedded compiler's front end, rumoca, crashed on this model."
        )
    result: flat.Model | Rejection | GridloopError = pickle.loads(answer.read_bytes())
    return result


def _wait(process: subprocess.Popen[bytes], place: str) -> None:
    deadline = time.monotonic() + MOST_SECONDS
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
            return
        with suppress(psutil.Error):
            if time.monotonic() > deadline or psutil.Process(process.pid).memory_info().rss > MOST_BYTES:
                raise InputError(
                    f"{place}: the model is too large: flattening may take {MOST_SECONDS} s and "
                    f"{MOST_BYTES // 2**30} GB at most."
                )
