"""Runs rumoca in a process of its own, which a panic or a stack overflow ends instead of the user's."""

import gc
import json
import pickle
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gridloop.compiler.flat import Model
from gridloop.compiler.frontends.rumoca.flat_json import INSTANCE, Reader
from gridloop.errors import GridloopError


@dataclass(frozen=True)
class Job:
    """Flatten `model` inside a class named `wrapper`. `files` and `place` are as `Reader` takes them."""

    wrapper: str
    model: str
    modification: str
    roots: list[str]
    files: dict[str, tuple[str, str]]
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
        roots = " ".join(Path(root).stem for root in job.roots)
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
            for path, (_, source) in job.files.items():
                for diagnostic in rumoca.validate_source(source):
                    if diagnostic.level == "error" and diagnostic.message.startswith("EP"):
                        return Rejection(diagnostic.message, file=path)
        return Rejection(str(error), panicked=not isinstance(error, Exception))
    try:
        return Reader(json.loads(text), job.files, job.place).model()
    except GridloopError as error:
        return error


def serve(jobs: Iterator[Job]) -> Iterator[bytes]:
    """The answer to one job, made and pickled on a stack deep enough for long chains of operators.

    Any other end than an answer is a crash to the caller.
    """
    job, answers = next(jobs), list[bytes]()
    gc.disable()
    sys.setrecursionlimit(100_000)
    threading.stack_size(200 * 2**20)
    thread = threading.Thread(target=lambda: answers.append(pickle.dumps(_flatten(job))))
    thread.start()
    thread.join()
    yield from answers
