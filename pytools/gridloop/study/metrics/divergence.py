"""Whether a signal grows as that of an unstable system does: exponentially, up to the end of the run."""

import math
from collections.abc import Iterable

import numpy as np

from gridloop.study.metrics.trajectory import Array

_KEPT, _MOVES = 2048, 24
# An instability may set in late, so each test also looks at these last shares of the run.
_TAILS = (1, 1 / 2, 1 / 4, 1 / 8)


def diverges(pieces: Iterable[Array], count: int) -> bool:
    """Of `count` samples, in pieces whose rows are time and signal.

    Growth alone is not enough: a ramp, an energy or a resonance that builds up grows too, but ever more
    slowly for its size.
    """
    outlines = [_outline(rows, count // _KEPT) for rows in pieces]
    time, values = np.concatenate(outlines, axis=1) if outlines[1:] else outlines[0]
    lowest, highest = float(values.min()), float(values.max())
    if len(time) < 8 or not (math.isfinite(lowest) and math.isfinite(highest)):
        return False
    time = time - time[0]
    quarter = values[time.searchsorted(0.75 * time[-1]) - 1 :]
    late = quarter.max() - quarter.min()
    # The growth must dominate the signal, and be more than that of rounding errors.
    if late < (highest - lowest) / 3 or late < 1e-9 * max(abs(values[-1]), 1e-3):
        return False
    starts = [(1 - share) * time[-1] for share in _TAILS]
    return _swings_up(time, values) or any(
        _runs_away(time, values, start) or _spirals(time, values, start) for start in starts
    )


def _outline(rows: Array, group: int) -> Array:
    """The lowest and the highest of each `group` of samples, in their order."""
    if group < 3:
        return rows
    group = min(group, rows.shape[1])
    # The last group overlaps the one before, as a shorter one might miss a peak.
    starts = np.minimum(np.arange(0, rows.shape[1], group), rows.shape[1] - group)
    groups = np.lib.stride_tricks.sliding_window_view(rows[1], group)[starts]
    return rows[:, np.union1d(starts + groups.argmin(axis=1), starts + groups.argmax(axis=1))]


def _runs_away(time: Array, values: Array, start: float) -> bool:
    """It moves one way, each time further than the last by a factor that does not fall off."""
    moves = np.diff(np.interp(np.linspace(start, time[-1], 9), time, values))
    if not (np.sign(moves) * np.sign(moves[-1]) > 0).all():
        return False
    rates = np.diff(np.log(np.abs(moves)))
    return bool(rates[2:].min() > 0.3 and rates[-1] > 0.9 * rates[-3])


def _spirals(time: Array, values: Array, start: float) -> bool:
    """It is one oscillation that grows eightfold. Half a cycle shows that, too few swings to count."""
    moves = np.diff(np.interp(np.linspace(start, time[-1], _MOVES + 1), time, values))
    moves /= np.abs(moves).max() or 1.0
    # Prony's method: each move follows from the two before it.
    factors = np.linalg.lstsq(np.column_stack([moves[1:-1], moves[:-2]]), moves[2:], rcond=None)[0]
    root = complex(factors[0] + np.sqrt(complex(factors[0] ** 2 + 4 * factors[1]))) / 2
    if not (8 ** (1 / _MOVES) < abs(root) < 1e6 and abs(np.angle(root)) * _MOVES > math.pi and root.imag):
        return False
    mode = root ** np.arange(_MOVES)
    shapes, scaled = np.column_stack([mode.real, mode.imag]) / np.abs(mode)[:, None], moves / np.abs(mode)
    misfit = scaled - shapes @ np.linalg.lstsq(shapes, scaled, rcond=None)[0]
    return bool(np.abs(misfit).max() < 0.05 * np.abs(scaled).max() and np.ptp(np.sign(moves)) == 2)


def _swings_up(time: Array, values: Array) -> bool:
    """Its last swings, four or more, grow."""
    turns = _turns(values)
    if len(turns) < 5 or time[-1] - time[turns[-1]] > time[turns[-1]] - time[turns[-5]] + time[-1] / 100:
        return False
    swings, spans = np.abs(np.diff(values[turns])), np.diff(time[turns])
    # Samples miss the peaks a little, so one swing may be slightly smaller than the one a cycle before.
    shrinking = np.flatnonzero(swings[2:] < 0.9 * swings[:-2])
    growing = len(swings) - (shrinking[-1] + 2 if shrinking.size else 0)
    counts = [math.ceil(share * growing) for share in _TAILS]
    return any(_grow(swings[-count:], spans[-count:]) for count in counts if count >= 4)


def _grow(swings: Array, spans: Array) -> bool:
    """Whether they double, along an exponential and not a line, and at one frequency, unlike a chirp."""
    half = len(spans) // 2
    if swings[-1] < 2 * swings[0] or not 0.9 < spans[-half:].sum() / spans[:half].sum() < 1.1:
        return False
    index = np.arange(len(swings))
    line = np.polyval(np.polyfit(index, swings, 1), index)
    curve = np.exp(np.polyval(np.polyfit(index, np.log(swings), 1), index))
    off_line, off_curve = (np.abs(fit / swings - 1).mean() for fit in (line, curve))
    return bool(off_curve < min(off_line / 2, 0.05))


def _turns(values: Array) -> list[int]:
    """The peaks and troughs, but for ripple of under 5 % of the range so far."""
    least = 0.05 * (np.maximum.accumulate(values) - np.minimum.accumulate(values))
    is_rising = np.diff(values) > 0
    turns, extreme, sign = [], 0, 0.0
    for n in [*(np.flatnonzero(is_rising[1:] != is_rising[:-1]) + 1).tolist(), len(values) - 1]:
        move = values[n] - values[extreme]
        if sign and (move > 0) == (sign > 0):
            extreme = n
        elif abs(move) > least[n]:
            turns.append(extreme)
            extreme, sign = n, move
    return turns[1:]  # The first is where the signal starts.
