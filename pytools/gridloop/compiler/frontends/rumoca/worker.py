"""Runs rumoca in a process of its own, which a panic or a stack overflow ends instead of the user's."""

import gc
import json
import os
import pickle
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path

from gridloop.compiler.frontends.rumoca.flat_json import INSTANCE, Copy, Reader
from gridloop.compiler.model.flat import Model
from gridloop.errors import GridloopError


@dataclass(frozen=True)
class Job:
    """Flatten `model` inside a class named `wrapper`. `files` and `place` are as `Reader` takes them."""

    folder: Path
    wrapper: str
    model: str
    modification: str
    roots: list[str]
    top_level: list[str]
    files: dict[str, Copy]
    place: str


@dataclass(frozen=True)
class Rejection:
    """rumoca's own words. A panic is a fault of rumoca's, not of the model. `file` is given with a
    syntax error."""

    message: str
    panicked: bool = False
    file: str | None = None


def _flat_json(job: Job) -> str:
    import rumoca

    session = rumoca.Session(roots=job.roots)

    def load(element: str) -> str:
        # Partial, so that counting the equations is left to us. Only roots that the text mentions are loaded.
        roots = " ".join([*(Path(root).stem for root in job.roots), *job.top_level])
        text = f"partial model {job.wrapper} {element}{job.modification}; end {job.wrapper}; // {roots}\n"
        model = session.loads(text, model=job.wrapper, filename=f"{job.wrapper}.mo")
        return str(model.to_json("flat", pretty=False))

    try:
        return load(f"extends {job.model}")
    except Exception as error:
        if "expected a numeric expression, found" not in str(error):
            raise
    # A Boolean input that is connected inwards passes only as that of a component.
    return load(f"{job.model} {INSTANCE}").replace(f'"{INSTANCE}.', '"')


def _flatten(job: Job) -> Model | Rejection | GridloopError:
    import rumoca

    try:
        text = _flat_json(job)
    except BaseException as error:  # a Rust panic is no Exception
        if str(error).startswith("Failed to load source root"):  # which says neither where nor why
            for path, file in job.files.items():
                for diagnostic in rumoca.validate_source(file.text):
                    if diagnostic.level == "error" and diagnostic.message.startswith("EP"):
                        return Rejection(diagnostic.message, file=path)
        return Rejection(str(error), panicked=not isinstance(error, Exception))
    try:
        return Reader(json.loads(text), job.files, job.place).model()
    except GridloopError as error:
        return error


def serve(jobs: Iterator[Job]) -> Iterator[bytes]:
    """The answer to each job, made and pickled on a stack deep enough for long chains of operators.

    Any other end than an answer is a crash to the caller.
    """
    sys.setrecursionlimit(100_000)
    threading.stack_size(200 * 2**20)
    with ThreadPoolExecutor(1) as thread:
        for job in jobs:
            # rumoca would load the originals on MODELICAPATH beside the copies.
            os.environ.update(XDG_CACHE_HOME=str(job.folder / "cache"), MODELICAPATH="")
            gc.disable()
            with chdir(job.folder):
                answer = thread.submit(lambda job: pickle.dumps(_flatten(job)), job).result()
            gc.enable()
            yield answer
