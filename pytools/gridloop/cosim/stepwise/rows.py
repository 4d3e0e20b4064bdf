"""The recorded rows of a run that may go back to any saved state, also to one of a branch that it left."""

from dataclasses import dataclass

import numpy as np

from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.trace import Array

# Sealed rows are shared by all the states that descend from them: (the ones before, the latest).
Chain = tuple["Chain", Array] | None


@dataclass(frozen=True, eq=False)
class Past:
    """The rows up to a state: a `chain` of `count`, and the `last`, which a change of inputs may rewrite."""

    chain: Chain
    count: int
    last: Array


class Rows:
    """The kernel writes to `block`, which has room for a run up to the tick `reach`."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._period = kernel, kernel.wiring.clock.row_period
        columns = kernel.wiring.columns
        self.block = np.empty((columns.block_rows, len(columns.names) + 1))
        self._chain: Chain = None
        self._sealed = self.reach = 0

    def seal(self) -> Past:
        """The rows so far, which nothing will overwrite."""
        filled = self.block[: self._kernel.status.rows - self._sealed]
        chain = (self._chain, filled[:-1].copy()) if len(filled) > 1 else self._chain
        past = Past(chain, self._sealed + len(filled) - 1, filled[-1].copy())
        self.resume(past)
        return past

    def resume(self, past: Past) -> None:
        """Go on from these rows."""
        self._chain, self._sealed, self.block[0] = past.chain, past.count, past.last
        self.reach = (self._sealed + len(self.block) - 2) * self._period
        self._kernel.native.gl_move_rows(self._kernel.handle, self.block.ctypes.data, len(self.block), 1)

    def make_room(self, tick: int) -> None:
        """For a run up to `tick`."""
        past = self.seal()
        if tick > self.reach:
            self.block = np.empty((tick // self._period + 3 - past.count, self.block.shape[1]))
            self.resume(past)

    def table(self) -> Array:
        """All rows, oldest first."""
        parts, chain = [self.block[: self._kernel.status.rows - self._sealed]], self._chain
        while chain:
            chain, part = chain
            parts.append(part)
        return np.concatenate(parts[::-1])
