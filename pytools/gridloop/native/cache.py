"""A cache of build products, addressed by content and safe between processes."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from platformdirs import user_cache_path

from gridloop.errors import InputError


def cache_folder() -> Path:
    """`GRIDLOOP_CACHE` if set, else the platform's cache folder. It may be deleted between runs."""
    return Path(os.environ.get("GRIDLOOP_CACHE") or user_cache_path("gridloop", appauthor=False)).absolute()


def digest(parts: Iterable[str | bytes]) -> str:
    """A hash of `parts` that also tells apart different splits of the same bytes."""
    state = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="surrogateescape") if isinstance(part, str) else part
        state.update(len(data).to_bytes(8, "little"))
        state.update(data)
    return state.hexdigest()[:32]


def cached(kind: str, key: Iterable[str | bytes], build: Callable[[Path], object]) -> Path:
    """The folder that `build` filled for this `key`, building it first if no process has.

    A folder appears under its name only when whole, so readers need no lock. The lock only spares
    a second process the same work.
    """
    entry = cache_folder() / kind / digest(key)
    if entry.is_dir():
        return entry
    from filelock import FileLock

    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{entry.parent}: cannot make the build cache: {error.strerror}. "
            "Set GRIDLOOP_CACHE to a folder that you can write to."
        ) from error
    with FileLock(entry.with_suffix(".lock")):
        if not entry.is_dir():
            draft = entry.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            try:
                build(draft)
                draft.rename(entry)
            finally:
                shutil.rmtree(draft, ignore_errors=True)
    return entry
