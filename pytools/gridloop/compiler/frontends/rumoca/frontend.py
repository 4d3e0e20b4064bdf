"""Modelica text to a flat model, through rumoca, with its diagnostics put into plain words."""

import pickle
import re
import tempfile
from pathlib import Path

from gridloop.compiler import flat
from gridloop.compiler.frontends.rumoca import known_bugs, respelling
from gridloop.compiler.frontends.rumoca.diagnostics import explain
from gridloop.compiler.frontends.rumoca.worker import Job, Rejection
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources
from gridloop.errors import GridloopError, InputError, UnsupportedError, did_you_mean
from gridloop.modelica_text.source_file import scan, shown
from gridloop.modelica_text.tokens import positions, text_at
from gridloop.native.supervisor import Crashed, Limit, LimitExceeded, Worker

MOST_SECONDS = 600
MOST_BYTES = 8 * 2**30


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
        if not re.search(r"(?<![\d.])\d{7}", file.text):  # spares most files the walk
            continue
        for run, at in positions(file.tokens):
            if run[at].text == "[" and text_at(run, at - 1) != "=":
                last = run[at].inner[-2:]
            elif run[at].text == "loop":
                last = run[max(at - 2, 0) : at]
            else:
                continue
            is_a_number = (
                last and last[-1].text.isdecimal() and text_at(last, len(last) - 2) in ("", ",", ":")
            )
            if is_a_number and float(last[-1].text) > flat.MOST_SCALARS:
                raise InputError(
                    f"{file.place(last[-1].start)}: a model may have {flat.MOST_SCALARS:,} scalars at most."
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
    # rumoca would load the originals on MODELICAPATH beside the copies.
    environment = {"XDG_CACHE_HOME": str(folder / "cache"), "MODELICAPATH": ""}
    try:
        with Worker(Job.__module__, folder, environment) as worker:
            worker.send(job)
            answer = worker.receive(Limit(MOST_SECONDS, MOST_BYTES))
    except LimitExceeded:
        raise InputError(
            f"{job.place}: the model is too large: flattening may take {MOST_SECONDS} s and "
            f"{MOST_BYTES // 2**30} GB at most."
        ) from None
    except Crashed:
        raise UnsupportedError(
            f"{job.place}: the embedded compiler's front end, rumoca, crashed on this model."
        ) from None
    result: flat.Model | Rejection | GridloopError = pickle.loads(answer)
    return result
