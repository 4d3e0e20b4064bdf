"""Hidden folders in which files are made, moving them into place, and clearing up after a killed process.

A draft `.draft-X.files` has its state in `.draft-X`: the lock that shows it to be alive and, while it is
being published, the files that it displaces. Drafts are made, published and cleared under the folder's turn.
"""

import logging
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from gridloop.errors import InputError
from gridloop.output import locks
from gridloop.output.ledger import LEDGER, Ledger

_PREFIX, _FILES = ".draft-", ".files"
_STATE = re.compile(r"\.draft-[0-9a-f]{12}")
_LOCK, _KIND, _EARLIER = "lock", "kind", "earlier"
# Release 0.1.0 did not lock its drafts, so only their age shows that they are dead.
_UNLOCKED, _DEAD_AFTER = re.compile(r"\.draft-\w{8}"), 3600

_log = logging.getLogger("gridloop")


def move(source: Path, target: Path) -> None:
    """Rename, in place of any file at `target`."""
    locks.patiently(lambda: source.replace(target))


def write_entry(path: Path, content: bytes) -> None:
    """Write one of a journal's files, whole or not at all, under the folder's lock.

    They may be too many for the ledger. Their names hold a hash, so that none can be a user's.
    """
    draft = path.with_name(f".{path.name}.part")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            move(draft, path)
        finally:
            draft.unlink(missing_ok=True)


def is_draft(path: Path) -> bool:
    """Whether the path lies in a draft."""
    return any(map(_is_draft_name, path.parts))


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names the file where the user will look for it."""
    try:
        yield
    except OSError as error:
        published = Path(*(part for part in path.parts if not _is_draft_name(part)))
        raise InputError(f"{published}: cannot be written: {error.strerror or error}") from error


@contextmanager
def filling(folder: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names the folder."""
    try:
        yield
    except OSError as error:
        is_file = os.path.isfile(folder)  # noqa: PTH113, as this one never raises
        cause = "it is a file, not a folder" if is_file else error.strerror or error
        raise InputError(f"{folder}: results cannot be written there: {cause}.") from error


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`, on the same disk, that is gone afterwards."""
    with filling(folder), opened(folder) as draft:
        yield draft


@contextmanager
def opened(folder: Path, kind: str = "") -> Iterator[Path]:
    """A new draft. Only one at a time can have a `kind`: that is the lock on the folder's results."""
    new = list(takewhile(lambda path: not path.exists(), [folder, *folder.parents]))
    state = folder / f"{_PREFIX}{uuid.uuid4().hex[:12]}"
    with ExitStack() as stack:
        stack.callback(_remove_empty, new)
        folder.mkdir(parents=True, exist_ok=True)
        with turn(folder, kind):
            state.mkdir()
            stack.callback(_discard, state)
            if (descriptor := locks.acquire(state / _LOCK)) is not None:
                stack.callback(os.close, descriptor)
            stack.callback(_clear, state)  # under its lock, which Windows then wants closed
            (state / _KIND).write_text(kind, encoding="utf-8")
            _files(state).mkdir()
        yield _files(state)


@contextmanager
def turn(folder: Path, kind: str = "") -> Iterator[None]:
    """Have the folder alone for a moment, cleared of dead drafts. Work of a `kind` must be the only such."""

    def refuse_if_busy() -> None:
        for state in _states(folder) if kind else ():
            with suppress(OSError):
                if (running := (state / _KIND).read_text(encoding="utf-8")) and not locks.is_free(
                    state / _LOCK
                ):
                    whose = "another" if running == kind else "a"
                    raise InputError(f"{folder}: {whose} {running} is running in this folder.")

    lock = folder / ".gridloop-lock"
    with locks.waiting_for(lock, refuse_if_busy):
        refuse_if_busy()
        for state in _states(folder):
            with suppress(OSError):  # It has just ended, or is another user's.
                # On a disk without locks even our own seems free, and a draft may be alive.
                if locks.is_free(state / _LOCK) and not locks.is_free(lock):
                    _clear(state)
                    _discard(state)
        yield


def clear_unlocked(folder: Path) -> None:
    """Remove the drafts that killed runs of release 0.1.0 have left, or name them if they may be alive."""
    for draft in folder.glob(f"{_PREFIX}*/"):
        with suppress(OSError):
            if _UNLOCKED.fullmatch(draft.name) and (draft / "scratch").is_dir():
                if time.time() - max(path.lstat().st_mtime for path in draft.rglob("*")) > _DEAD_AFTER:
                    shutil.rmtree(draft)
                else:
                    _log.warning("%s is left from an earlier run. Delete it, unless that still runs.", draft)


def swap(draft: Path, names: Sequence[str], displaced: Sequence[str], ledger: str) -> None:
    """Under the turn, put the named files and this `ledger` in the place of the `displaced` ones.

    All earlier files leave before a new one comes, so the folder never holds files of two runs. The new
    ledger comes between them, and decides whether `_settle` goes back or on after a kill.
    """
    folder, state = draft.parent, draft.with_suffix("")
    (state / LEDGER).write_text(ledger, encoding="utf-8")
    steps = [(folder / name, state / _EARLIER / name) for name in (*displaced, LEDGER)]
    steps += [(state / LEDGER, folder / LEDGER), *((draft / name, folder / name) for name in names)]
    (state / _EARLIER).mkdir()
    begun = []
    try:
        for source, target in steps:
            if os.path.lexists(source) or source.is_relative_to(draft):
                target.parent.mkdir(exist_ok=True)
                begun.append((source, target))
                move(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if os.path.lexists(target) and not os.path.lexists(source):
                move(target, source)
        raise
    finally:
        _remove_empty([(folder / name).parent for name in (*displaced, *names) if "/" in name])


def _states(folder: Path) -> list[Path]:
    drafts = folder.glob(f"{_PREFIX}*/")
    return [path for path in drafts if _STATE.fullmatch(path.name) and not path.is_symlink()]


def _clear(state: Path) -> None:
    """Remove a draft's files, unless they are needed to make the folder whole and that fails."""
    with suppress(OSError):
        _settle(state)
        shutil.rmtree(_files(state), ignore_errors=True)
        shutil.rmtree(state / _EARLIER, ignore_errors=True)


def _discard(state: Path) -> None:
    if not (state / _EARLIER).exists() and not _files(state).exists():
        shutil.rmtree(state, ignore_errors=True)


def _settle(state: Path) -> None:
    """Undo or finish a `swap` that was cut short. This only fills places that are empty."""
    folder, origin = state.parent, state / _EARLIER
    if not origin.exists():
        return
    if (state / LEDGER).exists():
        names = [path.relative_to(origin).as_posix() for path in origin.rglob("*") if path.is_file()]
    else:
        origin, names = _files(state), list(Ledger(folder).entries)
    for name in names:
        if (origin / name).is_file() and not os.path.lexists(folder / name):
            (folder / name).parent.mkdir(exist_ok=True)
            move(origin / name, folder / name)


def _files(state: Path) -> Path:
    return state.with_name(state.name + _FILES)


def _is_draft_name(name: str) -> bool:
    return name.endswith(_FILES) and _STATE.fullmatch(name.removesuffix(_FILES)) is not None


def _remove_empty(folders: Sequence[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
