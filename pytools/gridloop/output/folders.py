"""A folder of results: they come from one piece of work, whole or not at all, under a lock."""

import functools
import inspect
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import IO, ParamSpec, TypeVar

from gridloop.errors import GridloopError, InputError
from gridloop.output import drafts, locks
from gridloop.output.kinds import RECORDS, REPORT, Kind
from gridloop.output.ledger import LEDGER, Entry, Ledger

_P = ParamSpec("_P")
_T = TypeVar("_T")

# The folders that the calling thread has locked.
_held: ContextVar[tuple["ResultFolder", ...]] = ContextVar("held", default=())


@dataclass(frozen=True)
class ResultFolder:
    """The folder at `path`, for the results of one `kind` of work. Files are named by their path from it.

    Work holds it `locked` from its start. Then `write` puts a set of files there; or the work fills a `draft`
    as it goes, and has that `publish`ed.
    """

    path: Path
    kind: Kind

    def check(self, names: Iterable[str]) -> None:
        """Refuse the folder if any of these files is there, and is not from earlier work of this kind."""
        ledger = Ledger(self.path)
        with drafts.filling(self.path):
            for name in names:
                self._check(ledger, name)

    def earlier(self) -> list[str]:
        """The files that earlier work of this kind wrote, whatever has become of them."""
        return Ledger(self.path).names(self.kind)

    @contextmanager
    def locked(self, names: Iterable[str] | None = None) -> Iterator[None]:
        """Hold the folder's lock, or refuse at once if another has it. The lock ends with its process.

        `names` are the files that the work may write, which are checked; by default its record and report.
        """
        with ExitStack() as stack:
            with drafts.filling(self.path):
                stack.enter_context(drafts.opened(self.path, self.kind))
            self.check((REPORT, RECORDS[self.kind]) if names is None else names)
            drafts.clear_unlocked(self.path)
            stack.callback(_held.reset, _held.set((*_held.get(), self)))
            yield

    def appending(self, name: str) -> IO[bytes]:
        """An unbuffered file for results that must outlast a kill. Open it under the lock."""
        with drafts.filling(self.path):
            (self.path / name).parent.mkdir(exist_ok=True)
            return (self.path / name).open("ab", buffering=0)

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A hidden folder in which to make the files. What is not published from it is gone afterwards."""
        with nullcontext() if self in _held.get() else self.locked(()), drafts.draft_in(self.path) as draft:
            yield draft

    def publish(self, draft: Path, names: Sequence[str], spared: Collection[str] = ()) -> None:
        """Put the named files of the `draft` in the place of all earlier results but the `spared` files.

        If that cannot be done, the earlier results stay, and the new ones are kept beside them.
        """
        record = RECORDS[self.kind]
        with self.rescuing(draft):
            entries = {name: Entry.of(draft / name, self.kind) for name in names}
            with drafts.turn(self.path):
                ledger = Ledger(self.path)
                for name in names:
                    self._check(ledger, name)
                stale = [name for name in ledger.names(self.kind) if name not in (*names, *spared)]
                displaced = [*names, *(name for name in stale if ledger.owner(name) == self.kind)]
                # The record leaves first and comes last: where it is, all the rest is.
                drafts.swap(
                    draft,
                    sorted(names, key=lambda name: name == record),
                    sorted(displaced, key=lambda name: name != record),
                    ledger.text_with(entries, stale),
                )

    @contextmanager
    def rescuing(self, draft: Path) -> Iterator[None]:
        """If the block fails, keep the `draft`, which holds finished work, and say where."""
        try:
            with drafts.filling(self.path):
                yield
        except Exception as error:
            if draft.exists():
                kept = self.path / f"unpublished-{draft.stem[-6:]}"
                drafts.move(draft, kept)
                note = f"The new results are kept in {kept}."
                if isinstance(error, GridloopError):
                    error.args = (f"{str(error).replace(draft.name, kept.name)}\n{note}",)
                else:
                    error.add_note(note)
            raise

    def write(
        self, files: Mapping[str, Callable[[Path], object] | str], spared: Collection[str] = ()
    ) -> None:
        """Write all of the `files` or none. Each is its text, or a function that writes it to a path."""
        with self.draft() as draft:
            for name, content in files.items():
                with drafts.writing(self.path / name):
                    (draft / name).parent.mkdir(exist_ok=True)
                    if isinstance(content, str):
                        (draft / name).write_text(content, encoding="utf-8")
                    else:
                        content(draft / name)
            self.publish(draft, list(files), spared)

    def clear(self) -> None:
        """Remove the earlier results, and the folder if they were all that it held."""
        with self.locked(()), drafts.turn(self.path):
            ledger = Ledger(self.path)
            for name in ledger.names(self.kind):
                if ledger.owner(name) == self.kind:
                    (self.path / name).unlink()
            if all(entry.kind == self.kind for entry in ledger.entries.values()):
                (self.path / LEDGER).unlink(missing_ok=True)
        with suppress(OSError):
            self.path.rmdir()

    def _check(self, ledger: Ledger, name: str) -> None:
        ledger.check(name, self.kind)
        path = self.path / name
        if path.parent != self.path and os.path.lexists(path.parent) and not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written: {path.parent} is a file, not a folder.")
        # On Windows a file that another program has open cannot be replaced. A run also spares one that is
        # read-only.
        if path.exists() and (os.name == "nt" or self.kind == "run"):
            with drafts.writing(path):
                locks.patiently(lambda: path.open("r+b")).close()


def check_results_folder(folder: str | PathLike[str] | None, kind: Kind) -> None:
    """Refuse a folder whose report or record this kind of work may not replace, before anything is built."""
    if folder is not None:
        ResultFolder(Path(folder), kind).check([REPORT, RECORDS[kind]])


def fills(kind: Kind, *names: str) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Run a function under the lock of its folder `out`, where it writes a record, a report and `names`."""

    def decorate(function: Callable[_P, _T]) -> Callable[_P, _T]:
        @functools.wraps(function)
        def locking(*arguments: _P.args, **options: _P.kwargs) -> _T:
            out = inspect.signature(function).bind(*arguments, **options).arguments.get("out")
            files = (REPORT, RECORDS[kind], *names)
            with nullcontext() if out is None else ResultFolder(Path(out), kind).locked(files):
                return function(*arguments, **options)

        return locking

    return decorate
