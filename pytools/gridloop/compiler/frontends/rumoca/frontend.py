"""Modelica text to a flat model, through rumoca, with its diagnostics put into plain words."""

import pickle
import re
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path, PurePosixPath

from gridloop.compiler.frontends.rumoca import known_bugs, respelling, second_attempts, specialising
from gridloop.compiler.frontends.rumoca.diagnostics import explain, notice_units
from gridloop.compiler.frontends.rumoca.flat_json import Copy
from gridloop.compiler.frontends.rumoca.hidden_algorithms import restored
from gridloop.compiler.frontends.rumoca.worker import Job, Rejection
from gridloop.compiler.model import flat
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources
from gridloop.errors import GridloopError, InputError, UnsupportedError, did_you_mean
from gridloop.modelica_text.source_file import SourceFile, scan, shown
from gridloop.modelica_text.tokens import positions, text_at
from gridloop.native.supervisor import Crashed, Limit, LimitExceeded, keep_worker, take_worker

MOST_SECONDS = 600
MOST_BYTES = 8 * 2**30
_SMALL = 2**20  # bytes in and out; after more, a worker holds too much memory to be kept
_SPECIALISED = PurePosixPath("GridloopClasses.mo")


def flatten(sources: Sources, modified: str) -> flat.Model:
    """The flat model of `modified`, the model's name with its modifiers."""
    _refuse_huge_arrays(sources)
    _refuse_unknown_modifiers(sources)
    known_bugs.check_constructors(sources)
    steering = known_bugs.steering_parameters(sources)
    files, special = dict(sources.files), specialising.specialised(sources, modified)
    if special.text:
        files[_SPECIALISED] = scan(Path(_SPECIALISED), special.text.encode())
    tried: set[second_attempts.Respelling] = set()
    while True:
        answer, copies = _attempt(files, special.places, special.model, sources)
        if not isinstance(answer, Rejection):
            break
        untried = [one for one in second_attempts.respellings(answer.message) if one not in tried]
        if not untried:
            raise explain(answer, sources, copies)
        notice_units(answer, sources)
        tried.add(untried[0])
        files = {name: respelling.edited(file, untried[0](file)) for name, file in files.items()}
    known_bugs.check_connected_elements(answer, sources)
    return restored(special.mended(known_bugs.checked(answer, steering)))


def _attempt(
    files: Mapping[PurePosixPath, SourceFile], places: tuple[str, ...], modified: str, sources: Sources
) -> tuple[flat.Model | Rejection, dict[Path, tuple[SourceFile, Copy]]]:
    """rumoca's answer, and the files by the paths under which it read them."""
    name, bracket, modifiers = modified.partition("(")
    modification = respelling.respelt(scan(Path(), f"a b{bracket}{modifiers}".encode())).removeprefix("a b")
    with tempfile.TemporaryDirectory(prefix="gridloop-") as temporary:
        # Copies are in UTF-8, and have no neighbours that rumoca would load unasked.
        folder, copies = Path(temporary).resolve(), {}
        for below, file in files.items():
            path = folder / "sources" / below
            copy = Copy(shown(file.path), respelling.respelt(file), places * (below == _SPECIALISED))
            copies[path] = file, copy
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(copy.text.encode())
        roots = sorted({str(folder / "sources" / below.parts[0]) for below in files})
        texts = {str(path): copy for path, (_, copy) in copies.items()}
        job = Job(
            folder, WRAPPER, name, modification, roots, [*sources.top_level], texts, sources.model.place
        )
        return _run(job), copies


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


def _run(job: Job) -> flat.Model | Rejection:
    try:
        with ExitStack() as unless_kept:
            worker = unless_kept.enter_context(take_worker(Job.__module__))
            worker.send(job)
            answer = worker.receive(Limit(MOST_SECONDS, MOST_BYTES))
            result: flat.Model | Rejection | GridloopError = pickle.loads(answer)
            is_sound = not isinstance(result, Rejection) or not result.panicked
            if is_sound and max(len(answer), sum(len(one.text) for one in job.files.values())) < _SMALL:
                unless_kept.pop_all()
                keep_worker(worker)
    except LimitExceeded:
        raise InputError(
            f"{job.place}: the model is too large: flattening may take {MOST_SECONDS} s and "
            f"{MOST_BYTES // 2**30} GB at most."
        ) from None
    except Crashed:
        raise UnsupportedError(
            f"{job.place}: the embedded compiler's front end, rumoca, crashed on this model."
        ) from None
    if isinstance(result, GridloopError):
        raise result
    return result
