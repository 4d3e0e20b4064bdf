"""Where results go: who owns a result folder, its lock, drafts, and publishing all files or none.

Whatever fills a folder does so through `ResultFolder`. A file that stands alone goes through `replacing`.
"""

import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import IO, Any, Literal

from gridloop.errors import InputError

Kind = Literal["run", "sweep", "comparison", "calibration", "prequalification", "design", "verification"]

REPORT = "report.html"
# The file by which a folder shows what kind of work it holds.
RECORDS: Mapping[Kind, str] = {
    "run": "run.json",
    "sweep": "runs.parquet",
    "comparison": "comparison.json",
    "calibration": "calibration.json",
    "prequalification": "prequalification.json",
    "design": "design.json",
    "verification": "verification.csv",
}

# Earlier releases take the lock here too.
_LOCK = "journal/lock"
_DRAFT = ".draft-"


@dataclass(frozen=True)
class ResultFolder:
    """The folder at `path`, for the results of one `kind` of work. Files are named by their path from it.

    `write` puts a set of files there. Work that makes its files as it goes fills a `draft`, and then has it
    `publish`ed.
    """

    path: Path
    kind: Kind

    def earlier_record(self) -> dict[str, Any]:
        """The JSON record that earlier work of this kind left; empty if there is none or it is damaged."""
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(record := json.loads((self.path / RECORDS[self.kind]).read_bytes()), dict):
                return record
        return {}

    def earlier_files(self) -> list[str]:
        """The files that the earlier record lists. Anybody may have edited it, so they may lie anywhere."""
        names = self.earlier_record().get("files")
        return names if isinstance(names, list) and all(isinstance(name, str) for name in names) else []

    def check_unused(self, names: Iterable[str]) -> None:
        """Refuse the folder if any of these files, which earlier work of this kind did not write, exists."""
        for name in names:
            if (self.path / name).exists():
                raise InputError(
                    f"{self.path / name}: is not from an earlier {self.kind}, and would be replaced. "
                    "Name another folder."
                )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder's lock, or refuse at once if another has it. The lock ends with its process."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.path / _LOCK)
        try:
            (self.path / _LOCK).parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{self.path}: another {self.kind} is running in this folder.") from None
        except OSError as error:
            raise _unwritable(self.path, error.strerror) from error
        try:
            yield
        finally:
            lock.release()

    def appending(self, name: str) -> IO[bytes]:
        """An unbuffered file for results that must outlast a kill. Open it under the lock."""
        try:
            (self.path / name).parent.mkdir(exist_ok=True)
            return (self.path / name).open("ab", buffering=0)
        except OSError as error:
            raise _unwritable(self.path, error.strerror) from error

    def draft(self) -> AbstractContextManager[Path]:
        """A hidden folder in which to make the files. What is not published from it is gone afterwards."""
        return draft_in(self.path)

    def publish(self, draft: Path, names: Sequence[str], stale: Iterable[str] = ()) -> None:
        """Move the named files out of the `draft`, and remove the `stale` ones that earlier work left."""
        for name in names:
            self._check_replaceable(name)
        # Removing comes first: where case does not count, a stale name may be a new one too.
        for name in stale:
            with suppress(OSError):
                (self.path / name).unlink()
            if (parent := (self.path / name).parent) != self.path:
                with suppress(OSError):
                    parent.rmdir()
        for name in names:
            (self.path / name).parent.mkdir(exist_ok=True)
            (draft / name).replace(self.path / name)

    def write(self, files: Mapping[str, Callable[[Path], object] | str]) -> None:
        """Write all of the `files` or none. Each is its text, or a function that writes it to a path."""
        check_results_folder(self.path, self.kind)
        with _writing(self.path / next(iter(files))), _hidden_folder(self.path) as draft:
            for name, content in files.items():
                with _writing(self.path / name):
                    self._check_replaceable(name)
                    (draft / name).parent.mkdir(exist_ok=True)
                    if isinstance(content, str):
                        (draft / name).write_text(content, encoding="utf-8")
                    else:
                        content(draft / name)
            self.publish(draft, list(files))

    def _check_replaceable(self, name: str) -> None:
        """Raise the OSError that moving a file here would, before any other file has changed."""
        path = self.path / name
        if path.parent.is_file():
            path.parent.mkdir()
        # On Windows a file that another program has open cannot be replaced. A run also spares one that is
        # read-only.
        if path.is_dir() or (path.exists() and (os.name == "nt" or self.kind == "run")):
            path.open("r+b").close()


def check_results_folder(folder: str | PathLike[str] | None, kind: Kind) -> None:
    """Refuse a folder in which this kind of work would replace the report of another kind."""
    if folder is None or not os.path.lexists(Path(folder, REPORT)):
        return
    for other, record in RECORDS.items():
        if other != kind and os.path.lexists(Path(folder, record)):
            raise InputError(
                f"{Path(folder)}: holds the results of a {other}, whose report this {kind} would replace. "
                "Name another folder."
            )


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A hidden folder inside `folder`, on the same disk, that is gone afterwards."""
    try:
        with _hidden_folder(folder) as draft:
            yield draft
    except OSError as error:
        cause = "it is a file, not a folder" if folder.is_file() else error.strerror or error
        raise _unwritable(folder, cause) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft's path to write to; the draft becomes `path` only if the block ends without an error."""
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        with _writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _hidden_folder(folder: Path) -> Iterator[Path]:
    is_new, draft = not folder.exists(), None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield (draft := Path(tempfile.mkdtemp(prefix=_DRAFT, dir=folder)))
    finally:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names the file where the user will look for it."""
    try:
        yield
    except OSError as error:
        published = Path(*(part for part in path.parts if not part.startswith(_DRAFT)))
        raise InputError(f"{published}: cannot be written: {error.strerror or error}") from error


def _unwritable(folder: Path, cause: object) -> InputError:
    return InputError(f"{folder}: results cannot be written there: {cause}.")
