"""The kernel's status and its newest rows in a mapped file, where they outlive a crash of the process."""

import ctypes
import mmap
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridloop.cosim.abi import Status
from gridloop.cosim.system import System
from gridloop.cosim.trace import Array

HEADER = 4096
UNLOADING = b"unloading"  # the status's `call` while the code of the run before is given back


class SharedStatus:
    """A new mapped file with a `status`, and a `block` of `shape` for rows."""

    def __init__(self, path: Path, shape: tuple[int, int] = (0, 0)) -> None:
        size = HEADER + 8 * shape[0] * shape[1]
        with path.open("w+b") as stream:
            stream.write(bytes(size))  # a full disk is an error here, and would be a crash in a sparse file
            stream.flush()
            self._map = mmap.mmap(stream.fileno(), size)
        # Views by address, unlike views of the buffer, do not keep the map from being closed.
        address = ctypes.addressof(ctypes.c_char.from_buffer(self._map))
        self.status = Status.from_address(address)
        self.status.component = -1
        values = (ctypes.c_double * (shape[0] * shape[1])).from_address(address + HEADER)
        self.block: Array = np.frombuffer(memoryview(values), np.float64).reshape(shape)

    def clear(self) -> None:
        """Forget the last run."""
        ctypes.memset(ctypes.addressof(self.status), 0, ctypes.sizeof(Status))
        self.status.component = -1

    def close(self) -> None:
        del self.status, self.block
        self._map.close()


@dataclass(frozen=True)
class Position:
    """Where a run is. `component` is empty between calls to FMUs; `step_end` is None outside a step."""

    component: str
    time: float
    step_end: float | None = None

    def describe(self, verb: str) -> str:
        """Such as: component "grid" crashed at t = 1.2 s, in the step to 1.3 s."""
        who = f'component "{self.component}"' if self.component else "the run"
        step = "" if self.step_end is None else f", in the step to {self.step_end:.9g} s"
        return f"{who} {verb} at t = {self.time:.9g} s{step}"


def position(status: Status, system: System) -> Position:
    """What a status says of the system that it belongs to."""
    names = sorted(component.name for component in system.components)
    name = names[status.component] if 0 <= status.component < len(names) else ""
    if status.stepping:
        return Position(name, status.step_start, status.time)
    return Position(name, status.time)


def read_status(path: Path) -> Status:
    """A copy of the status in a shared file; a blank one if the run has not come that far."""
    try:
        with path.open("rb") as stream:
            return Status.from_buffer_copy(stream.read(HEADER))
    except (OSError, ValueError):
        return Status(component=-1)


def last_position(status_file: Path, system: System) -> Position:
    """Where the Simulator with this `status_file` is, or was when its process died."""
    return position(read_status(status_file), system)
