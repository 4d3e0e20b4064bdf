"""A signal within a window of time, read piece by piece so that a long run needs no more memory."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A signal, and perhaps its reference, from `start` to `stop`.

    `read` gives consecutive pieces whose rows are time, signal and, if there is one, reference. With
    `is_open`, it ends with the last sample before `stop`, where the next step may already have begun.
    A metric adds to `remarks` why it has no value, or why its value is in doubt.
    """

    read: Callable[[], Iterable[Array]]
    start: float = -math.inf
    stop: float = math.inf
    is_open: bool = False
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, time: ArrayLike, signal: ArrayLike, reference: ArrayLike | None = None) -> "Trajectory":
        """A trajectory that is all in memory."""
        rows = np.array(np.broadcast_arrays(time, signal, *([] if reference is None else [reference])), float)
        return cls(lambda: [rows])

    def __iter__(self) -> Iterator[Array]:
        """The pieces inside the window, cut at its edges. Each starts where the one before ends."""
        return (piece for _, piece in self._cut())

    def _cut(self) -> Iterator[tuple[float, Array]]:
        """Each piece, after the signal's last value before it."""
        tail = None
        for rows in self.read():
            rows, tail = rows if tail is None else np.hstack([tail, rows]), rows[:, -1:]
            if self.start == -math.inf and self.stop == math.inf:
                yield rows[1, 0], rows
                continue
            time = rows[0]
            # Times such as 3 * 0.1 miss a window's edge by rounding.
            slack = 1e-12 * max(abs(time[0]), abs(time[-1]))
            first, last = time.searchsorted(self.start - slack), time.searchsorted(self.stop + slack, "right")
            if self.is_open:
                last = time.searchsorted(self.stop - slack)
            goes_on = last < len(time)
            parts = [rows[:, first:last]]
            if 0 < first < len(time) and time[first] > self.start + slack:
                parts.insert(0, _between(rows, first, self.start))
            if not self.is_open and goes_on and last > 0 and time[last - 1] < self.stop - slack:
                parts.append(_between(rows, last, self.stop))
            piece = parts[0] if len(parts) == 1 else np.hstack(parts)
            if piece.size:
                yield rows[1, max(first - 1, 0)], piece
            if goes_on:
                return

    @cached_property
    def ends(self) -> tuple[float, Array, Array]:
        """The signal just before the window, the window's first sample and its last."""
        pieces = self._cut()
        before, piece = next(pieces)
        first, last = piece[:, 0], piece[:, -1]
        for _, piece in pieces:
            last = piece[:, -1]
        return before, first.copy(), last.copy()  # Views would keep their pieces.

    @property
    def has_reference(self) -> bool:
        return len(self.ends[2]) > 2

    @property
    def duration(self) -> float:
        """The length of the window, as far as the run covers it."""
        return float(self.ends[2][0] - self.ends[1][0])

    @property
    def step(self) -> float:
        """From the signal before the window to the last value of its target."""
        return float(self.ends[2][-1] - self.ends[0])

    def errors(self) -> Iterator[tuple[Array, Array]]:
        """Time, and the signal less its target: the reference or, without one, the signal's last value."""
        last = self.ends[2][1]  # Read now, and not while another reading holds its pieces.
        return ((rows[0], rows[1] - (rows[2] if len(rows) > 2 else last)) for rows in self)


def _between(rows: Array, after: int, time: float) -> Array:
    left, right = rows[:, after - 1 : after], rows[:, after : after + 1]
    return np.asarray(left + (right - left) * (time - left[0]) / (right[0] - left[0]))
