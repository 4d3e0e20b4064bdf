"""Locks that end with their process and, unlike those of `filelock`, can safely take their file with them."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

# Windows refuses to move or open a file while a virus scanner or the indexer reads it, which is soon over.
PAUSES = tuple(0.01 * 2**n for n in range(9)) if sys.platform == "win32" else ()

_LONGEST_WAIT = 120
_T = TypeVar("_T")


def patiently(action: Callable[[], _T]) -> _T:
    """Try again for some seconds, where being denied access may only mean that another program is reading."""
    for pause in PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def acquire(path: Path) -> int | None:
    """A descriptor that holds the lock until it is closed; None if somebody else has it."""
    descriptor = patiently(lambda: os.open(path, os.O_RDWR | os.O_CREAT, 0o666))
    with suppress(FileNotFoundError):
        # The last holder may have removed the file since it was opened.
        if _lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means that this file system has no locks.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def is_free(path: Path) -> bool:
    """Whether nobody holds the lock."""
    if (descriptor := acquire(path)) is not None:
        os.close(descriptor)
    return descriptor is not None


@contextmanager
def waiting_for(path: Path, meanwhile: Callable[[], object]) -> Iterator[None]:
    """Hold a lock that nobody keeps for long, and leave no file. `meanwhile` may raise to give up."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while (descriptor := acquire(path)) is None:
        meanwhile()
        if time.monotonic() > deadline:
            raise TimeoutError("another gridloop command is stuck writing to this folder")
        time.sleep(0.01)
    try:
        yield
    finally:
        if sys.platform == "win32":
            os.close(descriptor)  # There, a file cannot be removed while anybody has it open.
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)
