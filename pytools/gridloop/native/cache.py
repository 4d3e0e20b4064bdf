"""A cache of build products, addressed by content, checked when handed out, and safe between processes.

An entry is the folder KIND/gl-KEY. Beside it lie the checksums of its files (gl-KEY.json), its lock and any
draft. The first release's entries lack the prefix and the checksums, and are never read.
"""

import errno
import hashlib
import json
import logging
import os
import re
import shutil
import stat
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from platformdirs import user_cache_path

from gridloop.errors import GridloopError, InputError
from gridloop.progress import showing

_PART = re.compile(r"gl-[0-9a-f]{32}(\.json|\.lock|\.draft-[0-9a-f]{8})?")
_FIRST_RELEASE_PART = re.compile(r"[0-9a-f]{32}(\.lock|\.draft)?")
# By kind, a file that tells such an entry from a user's folder that is named by a hash.
_FIRST_RELEASE_FILES = {
    "binary": r".*\.(so|dll|dylib)",
    "fmu": r"model\.fmu",
    "from-sources": r"model\.(so|dll|dylib)",
    "kernel": r"kernel\.(so|dll|dylib)",
    "received": r"model\.fmu",
    "stimuli": r"stimuli\.fmu",
    "unpacked": r"modelDescription\.xml|SystemStructure\.ssd",
}
# In the words of the C library, of Windows and of zig: a compiler's failure comes as text alone.
_FULL = re.compile(r"No space left on device|Disk quota exceeded|not enough space on|NoSpaceLeft|DiskQuota")
_LEAST_ROOM = 1 << 21
_SETTLED_NS = 2 * 10**9  # the coarsest clock of a file system


class CacheError(InputError):
    """The cache is at fault, so that neither another compiler nor another model would help."""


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


def cached(
    kind: str, key: Iterable[str | bytes], build: Callable[[Path], object], moved_by: str | None = None
) -> Path:
    """The folder that `build` filled for this `key`, built first if any of its files is missing or altered.

    The checksums are written last, so readers need no lock and write nothing. If the environment has the
    variable `moved_by`, that names the cache for this entry.
    """
    variable = moved_by if moved_by and os.environ.get(moved_by) else "GRIDLOOP_CACHE"
    root = Path(os.environ.get(variable) or cache_folder()).absolute()
    entry = root / kind / f"gl-{digest(key)}"
    if _is_whole(entry):
        return entry
    from filelock import FileLock

    draft = entry.with_suffix(f".draft-{os.urandom(4).hex()}")
    with showing("Building"), _blaming(root, variable):
        draft.mkdir(parents=True)  # a trial: on Windows, filelock waits for ever in a read-only folder
        with suppress(OSError):
            draft.rmdir()
        _remove_idle(_parts(root, containing=".draft"))
        with FileLock(entry.with_suffix(".lock")):
            if _is_whole(entry):
                return entry
            if entry.with_suffix(".json").exists():
                logging.getLogger("gridloop").info("%s was damaged, and is built again", entry)
            try:
                draft.mkdir(parents=True, exist_ok=True)
                build(draft)
                _publish(draft, entry)
            finally:
                _remove(draft)
    return entry


@contextmanager
def needing_room(folder: Path) -> Iterator[None]:
    """For programs that meet a full disk in silence: neither their files nor their failure may be kept."""
    try:
        yield
    finally:
        _try_writing(folder)


def _try_writing(folder: Path) -> None:
    """What a disk says of its free space tells nothing of quotas."""
    trial = folder / f"gl-{os.urandom(16).hex()}"
    try:
        trial.write_bytes(bytes(_LEAST_ROOM))
    finally:
        _remove(trial)


def check_writable() -> None:
    """Raise a CacheError if nothing more can be built."""
    root = cache_folder()
    with _blaming(root, "GRIDLOOP_CACHE"):
        root.mkdir(parents=True, exist_ok=True)
        _try_writing(root)


def cache_size() -> int:
    """The bytes of gridloop's files in the cache."""
    size = 0
    for part in _parts(cache_folder()):
        for path in (part, *part.rglob("*")):
            with suppress(OSError):
                size += status.st_size if stat.S_ISREG((status := path.lstat()).st_mode) else 0
    return size


def clear_cache() -> None:
    """Delete gridloop's files and no others. What is being built, or cannot be deleted, stays."""
    parts = list(_parts(cache_folder()))
    _remove_idle(part for part in parts if part.suffix != ".lock")
    for lock in {part.with_suffix(".lock") for part in parts}:
        if _is_idle(lock):
            _remove(lock)
    for folder in {part.parent for part in parts}:
        with suppress(OSError):
            folder.rmdir()


def _is_whole(entry: Path) -> bool:
    """Files that were added do not count: an FMU may write beside its own, as Python does its bytecode."""
    try:
        checksums = json.loads(entry.with_suffix(".json").read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    if not isinstance(checksums, dict) or "." not in checksums:
        return False
    return all(_checksum(f"{entry}{os.sep}{name}") == (known or "") for name, known in checksums.items())


def _checksum(path: str | Path) -> str | None:
    try:
        status = os.stat(path)  # noqa: PTH116 (pathlib would double the time for small files)
        if not stat.S_ISREG(status.st_mode):
            return "folder" if stat.S_ISDIR(status.st_mode) else None
        dates = status.st_mtime_ns, status.st_ctime_ns
        read = _crc if time.time_ns() - max(dates) > _SETTLED_NS else _crc.__wrapped__
        crc = read(path, (status.st_size, status.st_ino, *dates))
    except (OSError, ValueError):
        return None
    return f"{status.st_size} {crc:08x}{' program' if status.st_mode & stat.S_IXUSR else ''}"


@lru_cache(maxsize=8192)
def _crc(path: str | Path, stamp: tuple[int, ...]) -> int:
    """Faster than a hash. Every process reads a file once, since a power cut can spare its stamp."""
    crc = 0
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        while block := file.read(1 << 18):
            crc = zlib.crc32(block, crc)
    return crc


def _publish(draft: Path, entry: Path) -> None:
    """Move in the files that differ. The others stay as they are, since another process may be using them."""
    from gridloop.output import move

    paths = [draft, *sorted(draft.rglob("*"))]
    checksums = {path.relative_to(draft).as_posix(): _checksum(path) for path in paths}
    for name, checksum in checksums.items():
        if (present := _checksum(entry / name)) == checksum:
            continue
        if os.path.lexists(entry / name) and (os.name == "nt" or "folder" in (present, checksum)):
            # Windows lets a library that is loaded be renamed, but not replaced or deleted.
            move(entry / name, aside := entry.with_suffix(f".draft-{os.urandom(4).hex()}"))
            _remove(aside)
        if checksum == "folder":
            (entry / name).mkdir()
        else:
            move(draft / name, entry / name)
    _remove(entry.with_suffix(".json"))
    entry.with_suffix(".json").write_text(json.dumps(checksums), encoding="utf-8")


def _parts(root: Path, containing: str = "") -> Iterator[Path]:
    """All that gridloop has put into `root`, which may hold the user's files too."""
    for kind in _names_in(root):
        names = set(_names_in(root / kind))
        for name in (name for name in names if containing in name):
            if _PART.fullmatch(name) or _is_of_first_release(root / kind, name, names):
                yield root / kind / name


def _is_of_first_release(folder: Path, name: str, neighbours: set[str]) -> bool:
    if folder.name not in _FIRST_RELEASE_FILES or not _FIRST_RELEASE_PART.fullmatch(name):
        return False
    telling = re.compile(_FIRST_RELEASE_FILES[folder.name])
    key = name.partition(".")[0]
    return "." in name or f"{key}.lock" in neighbours or any(map(telling.fullmatch, _names_in(folder / key)))


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 (a cache may have many thousands)
    except OSError:
        return []


def _remove_idle(parts: Iterable[Path]) -> None:
    """A draft is dead if nobody holds its entry's lock, which ends with its process."""
    for part in parts:
        with _lock_if_idle(part) as is_idle:
            if is_idle:
                _remove(part)


def _is_idle(part: Path) -> bool:
    with _lock_if_idle(part) as is_idle:
        return is_idle


@contextmanager
def _lock_if_idle(part: Path) -> Iterator[bool]:
    from filelock import FileLock

    lock = FileLock(part.with_suffix(".lock"))
    with suppress(OSError):  # filelock's Timeout is one
        lock.acquire(timeout=0)
    try:
        yield lock.is_locked
    finally:
        lock.release()


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    shutil.rmtree(path, ignore_errors=True)


@contextmanager
def _blaming(root: Path, variable: str) -> Iterator[None]:
    """Name the cache where it is the cause of a failure, whatever a build has made of that."""
    try:
        yield
    except CacheError:
        raise
    except (OSError, GridloopError) as error:
        if fault := _fault(error, root, variable):
            raise CacheError(fault) from error
        raise


def _fault(error: Exception, root: Path, variable: str) -> str | None:
    file = error.filename if isinstance(error, OSError) else None
    is_inside = isinstance(file, str | Path) and (
        Path(file).is_relative_to(root) or Path(file) in root.parents
    )
    if _FULL.search(str(error)) or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        if file and not is_inside:
            return f"{file}: cannot be written: its disk is full. Make room, or set TMPDIR to another disk."
        return (
            f"{root}: the disk of the build cache is full. Make room, as with "
            f"`gridloop doctor --clear-cache`, or set {variable} to a folder on another disk."
        )
    if not (is_inside and isinstance(error, OSError)):
        return None
    if getattr(error, "winerror", None) == 32:
        return (
            f"{file}: another program holds this file of the build cache. Close it, or set {variable} anew."
        )
    is_read_only = error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
    cause = "is read-only" if is_read_only else "cannot be written"
    return (
        f"{root}: the build cache {cause} ({error.strerror}), so nothing new can be built. "
        f"Set {variable} to a folder that you can write to."
    )
