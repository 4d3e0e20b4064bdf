"""Which files of a folder are gridloop's: those that its ledger lists, for as long as they are as written."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from gridloop.errors import InputError
from gridloop.output import signatures
from gridloop.output.kinds import RECORDS, REPORT
from gridloop.output.locks import patiently

LEDGER = ".gridloop-files.json"
# The kind of a file that is no part of a folder's results.
LONE = "file"


class Entry(NamedTuple):
    """What kind of work wrote a file, and what it wrote."""

    kind: str
    size: int
    sha256: str

    @classmethod
    def of(cls, path: Path, kind: str) -> "Entry":
        with patiently(lambda: path.open("rb")) as file:
            return cls(kind, path.stat().st_size, hashlib.file_digest(file, "sha256").hexdigest())

    def describes(self, path: Path) -> bool:
        with suppress(OSError):
            return path.stat().st_size == self.size and Entry.of(path, self.kind) == self
        return False


class Ledger:
    """A folder as it is now. Files are named by their path from it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.entries: dict[str, Entry] = {}
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            listed = json.loads(patiently((folder / LEDGER).read_bytes))["files"]
            self.entries = {name: Entry(**entry) for name, entry in listed.items() if _lies_inside(name)}

    @cached_property
    def _unlisted(self) -> dict[str, str]:
        """The files of results that came without a ledger, each with its kind."""
        kinds = [entry.kind for entry in self.entries.values()]
        return {
            name: kind
            for kind in RECORDS
            if kind not in kinds
            for name in signatures.results_in(self.folder, kind)
            if name not in self.entries
        }

    def owner(self, name: str) -> str | None:
        """The kind of work that wrote this file. None if it is missing, or somebody else's."""
        path = self.folder / name
        if path.is_symlink() or not path.is_file():
            return None
        if entry := self._entry(name):
            return entry.kind if entry.describes(path) else None
        return self._unlisted.get(name) or (LONE if signatures.is_lone_file(path) else None)

    def names(self, kind: str) -> list[str]:
        """What this kind of work once wrote here. Ask `owner` whether a file is still that."""
        listed = [name for name, entry in self.entries.items() if entry.kind == kind]
        return listed or [name for name, its in self._unlisted.items() if its == kind]

    def check(self, name: str, kind: str) -> None:
        """Refuse to let this kind of work take the name, unless it is free or holds what that work wrote."""
        path, way_out = self.folder / name, f"Name another {'file' if kind == LONE else 'folder'}"
        if not os.path.lexists(path):
            return
        owner = self.owner(name)
        if owner == kind or (owner, name) == (LONE, REPORT):
            return
        if path.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder. {way_out}.")
        if owner in RECORDS:
            what, by = "report" if name == REPORT else name, "command" if kind == LONE else kind
            raise InputError(
                f"{self.folder}: holds the results of a {owner}, whose {what} this {by} would replace. "
                f"{way_out}."
            )
        if owner is None and self._entry(name):
            cause = "has changed since gridloop wrote it"
        else:
            cause = "was not written by gridloop" if kind == LONE else f"is not from an earlier {kind}"
        raise InputError(f"{path}: {cause}, and would be replaced. {way_out}, or move this file away.")

    def text_with(self, new: dict[str, Entry], gone: Iterable[str] = ()) -> str:
        """The ledger after these changes. It takes in unlisted results that the new entries would hide."""
        kinds = {entry.kind for entry in new.values()} - {LONE}
        dropped = {name.casefold() for name in gone}
        entries = {
            name: self.entries.get(name) or Entry.of(self.folder / name, self._unlisted[name])
            for name in {*self.entries, *(name for kind in kinds for name in self.names(kind))} - new.keys()
            if name.casefold() not in dropped and os.path.lexists(self.folder / name)
        }
        files = {name: entry._asdict() for name, entry in sorted((entries | new).items())}
        return json.dumps({"format": 1, "files": files}, indent=1) + "\n"

    def _entry(self, name: str) -> Entry | None:
        if name in self.entries:
            return self.entries[name]
        for other, entry in self.entries.items():  # where case does not count
            with suppress(OSError):
                if other.casefold() == name.casefold() and (self.folder / other).samefile(self.folder / name):
                    return entry
        return None


def _lies_inside(name: str) -> bool:
    """A ledger may have come with a folder from anywhere."""
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name
