"""Finding the tests in a log, from its applied frequency alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridloop.gridcode.nordic.logs import Log
from gridloop.gridcode.nordic.rules import Array, Move, Service, Sine

# The accuracy that the requirements ask of a frequency measurement, in Hz.
_TOLERANCE = 0.0101
# Testers start moves by hand, so a level may be held a little short, or reached a little late.
_SHORTEST_HOLD, _SLACK = 0.9, 2.0


@dataclass(frozen=True, eq=False)
class SequenceTest:
    """The step or ramp test in a `log`: the level of the service's move n holds until `ends[n]`."""

    log: Log
    ends: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class SineTest:
    """The stationary `rows` of a sine test in a `log`."""

    log: Log
    sine: Sine
    rows: slice


def _holds(log: Log, move: Move) -> list[tuple[float, float]]:
    """The first and last time of each stretch at the move's level that is long enough."""
    at_level = np.abs(log.frequency - move.level) <= _TOLERANCE
    edges = np.flatnonzero(np.diff(at_level, prepend=False, append=False))
    needed = _SHORTEST_HOLD * (move.end - move.start - move.duration) - _SLACK
    spans = zip(log.time[edges[::2]], log.time[edges[1::2] - 1], strict=True)
    return [(float(first), float(last)) for first, last in spans if last - first >= needed]


def _start_of(move: Move, log: Log, left: float, reached: float) -> float:
    """From the time of the halfway point, which a noisy or rounded frequency shifts least."""
    rows = log.between(left, reached + 1e-3)
    progress = np.maximum.accumulate((log.frequency[rows] - move.origin) / (move.level - move.origin))
    return float(np.interp(0.5, progress, log.time[rows])) - move.duration / 2


def find_sequence(log: Log, service: Service) -> tuple[SequenceTest | None, int]:
    """The last whole step or ramp test in the log, and how many of its moves the best attempt has."""
    holds = [_holds(log, move) for move in service.moves]
    best = 0
    for hold in reversed(holds[0]):
        ends = []
        for move, candidates in zip(service.moves[1:], holds[1:], strict=True):
            left = hold[1]
            on_time = [
                span
                for span in candidates
                if span[0] > left and abs(span[0] - left - move.duration) <= _SLACK
            ]
            if not on_time or np.isnan(log.frequency[log.between(left, on_time[0][0])]).any():
                break
            hold = on_time[0]
            ends.append(_start_of(move, log, left, hold[0]))
        best = max(best, len(ends))
        if len(ends) == len(service.moves) - 1:
            return SequenceTest(log, (*ends, hold[1])), best
    return None, best


def _running_mean(values: Array, count: int) -> Array:
    total = np.concatenate([[0], np.cumsum(values)])
    return np.asarray((total[count:] - total[:-count]) / count)


def find_sine(log: Log, sine: Sine, step: float) -> SineTest | None:
    """The last stationary periods of this sine in the log."""
    count = round(sine.stationary * sine.period / step)
    if len(log.time) < count:
        return None
    deviation = np.clip(np.nan_to_num(log.frequency - sine.centre, nan=10.0), -10, 10)
    angle = 2 * np.pi * log.time / sine.period
    amplitude = 2 * np.hypot(*(_running_mean(deviation * wave(angle), count) for wave in (np.sin, np.cos)))
    misfit = np.sqrt(np.maximum(_running_mean(deviation**2, count) - amplitude**2 / 2, 0))
    fitting = np.flatnonzero((np.abs(amplitude - sine.amplitude) <= _TOLERANCE) & (misfit <= _TOLERANCE))
    if not len(fitting):
        return None
    # A window that overhangs the end of the sine still fits roughly, so only the cleanest ones count.
    first = int(fitting[misfit[fitting] <= 1.2 * misfit[fitting].min() + 1e-4][-1])
    return SineTest(log, sine, slice(first, first + count))


@dataclass(frozen=True, eq=False)
class FoundTests:
    """The tests of a service that some logs hold, with the sines by rising period."""

    sequence: SequenceTest | None
    sines: tuple[SineTest, ...]
    notices: tuple[str, ...]


def find_tests(logs: Sequence[Log], service: Service, step: float) -> FoundTests:
    """Where a test is in several logs, the last of them counts."""
    sequence, sines, notices = None, dict[float, SineTest](), []
    for log in logs:
        whole, moves_seen = find_sequence(log, service)
        found = {sine.period: test for sine in service.sines if (test := find_sine(log, sine, step))}
        repeated = [sines[period].log.name for period in found if period in sines]
        if whole and sequence:
            repeated.append(sequence.log.name)
        notices += [
            f"{log.name} repeats a test of {name}, and replaces it." for name in dict.fromkeys(repeated)
        ]
        if moves_seen and not whole:
            move = service.moves[moves_seen + 1]
            notices.append(
                f"{log.name}: the {service.sequence_name} test breaks off where the frequency should go to "
                f"{move.level:g} Hz and stay there for {move.end - move.start - move.duration:.0f} s."
            )
        elif not whole and not found:
            notices.append(f"{log.name}: holds no {service.title} test.")
        sequence, sines = whole or sequence, sines | found
    return FoundTests(sequence, tuple(sines[period] for period in sorted(sines)), tuple(notices))
