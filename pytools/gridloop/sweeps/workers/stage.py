"""What a child is working on, in a mapped file: it outlives a crash, and noting it wakes nobody."""

import mmap
import struct
from pathlib import Path
from typing import NamedTuple

DESIGNING = -2

_FILE, _FORM = "stage", struct.Struct("3q")


class Stage(NamedTuple):
    """The `position` of a point and the number of a `variant`, or -1 between points.

    While FMUs step, `plan` is the number of their plan and of its status file. While controllers are
    designed it is `DESIGNING`, and otherwise -1.
    """

    position: int = -1
    variant: int = -1
    plan: int = -1


class StageWriter:
    """The child's side of the file in `folder`."""

    def __init__(self, folder: Path) -> None:
        with (folder / _FILE).open("r+b") as file:
            self._map = mmap.mmap(file.fileno(), _FORM.size)

    def __call__(self, stage: Stage) -> None:
        _FORM.pack_into(self._map, 0, *stage)


def clear_stage(folder: Path) -> None:
    """Make the file for a new child."""
    (folder / _FILE).write_bytes(_FORM.pack(*Stage()))


def read_stage(folder: Path) -> Stage:
    """Where the child is, or was when it died. The folder is gone once its worker is closed."""
    try:
        return Stage(*_FORM.unpack((folder / _FILE).read_bytes()))
    except OSError:
        return Stage()
