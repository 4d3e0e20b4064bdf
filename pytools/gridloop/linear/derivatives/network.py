"""Local models joined by their connections into one: continuous, or sampled at the clocks' common period."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, reduce

import numpy as np
from scipy import linalg

from gridloop.errors import InputError
from gridloop.linear.derivatives.local_model import LocalModel, ticking
from gridloop.linear.derivatives.part import Clock, exact
from gridloop.linear.rational import Rational
from gridloop.linear.systems import MAX_DELAY_SAMPLES, Array, Linear, signals

MAX_INSTANTS = 2000
PADE_ORDER = 4


@dataclass(frozen=True)
class Link:
    """target = factor·source + offset. A link `is_sampled` if a sampled signal or a sampler is at one end."""

    source: str
    target: str
    factor: float = 1.0
    offset: float = 0.0
    delay: float = 0.0
    is_sampled: bool = False


def _divisor(times: Iterable[Fraction]) -> Fraction:
    def pair(a: Fraction, b: Fraction) -> Fraction:
        shared = math.gcd(a.numerator * b.denominator, b.numerator * a.denominator)
        return Fraction(shared, a.denominator * b.denominator)

    return reduce(pair, times, Fraction(0))


def common_period(clocks: Sequence[Clock]) -> Fraction:
    """The time after which all clocks repeat; 0 without any."""
    return 1 / _divisor(1 / clock.period for clock in clocks) if clocks else Fraction(0)


def instants(clocks: Sequence[Clock], after: float) -> list[Fraction]:
    """The ticks of one common period, from the next one at which most clocks tick."""
    period, since = common_period(clocks), Fraction(after + 1e-8 * max(1.0, abs(after)))
    if sum(period / clock.period for clock in set(clocks)) > MAX_INSTANTS:
        periods = ", ".join(sorted({f"{float(clock.period):g}" for clock in clocks}))
        raise InputError(
            f"the sample periods ({periods} s) repeat only after more than {MAX_INSTANTS} samples. "
            'Round them, or use the method "measured".'
        )
    times = set[Fraction]()
    for clock in set(clocks):
        first = clock.start + clock.period * ((since - clock.start) // clock.period + 1)
        times |= {first + n * clock.period for n in range(period // clock.period)}
    start = max(sorted(times), key=lambda time: len(ticking(clocks, time)), default=since)
    return sorted(time + period * (time < start) for time in times)


def with_delays(
    models: Sequence[LocalModel], links: Sequence[Link]
) -> tuple[list[LocalModel], list[Link], list[str]]:
    """Each delay as a model of its own. Also gives the targets whose delay is only approximated."""
    clocks = [clock for model in models for clock in model.clocks]
    grid = [time for clock in clocks for time in (clock.period, clock.start - clocks[0].start)]
    models, plain, approximated = list(models), [], []
    for link in links:
        if not link.delay:
            plain.append(link)
            continue
        name, delay = f"delay({link.target})", exact(link.delay)
        period = _divisor([*grid, delay])
        is_short = max(delay / MAX_DELAY_SAMPLES, 4 * common_period(clocks) / MAX_INSTANTS) <= period
        if link.is_sampled and clocks and delay and is_short:
            models.append(_register(name, Clock(clocks[0].start, period), delay // period))
        else:
            models.append(_pade(name, link.delay))
            approximated.append(link.target)
        plain += [Link(link.source, f"{name}.u"), Link(f"{name}.y", link.target, link.factor)]
    return models, plain, approximated


def _register(name: str, clock: Clock, samples: int) -> LocalModel:
    line, _, after = signals(samples + 1, 1, 1)
    flow = Linear.of_rows(0 * line[:, :-1], line[-1:, :-1])
    states, shift = [f"{name}[{n + 1}]" for n in range(len(line))], np.vstack([after, line[:-1]]) - line
    return LocalModel(states, [f"{name}.u"], [f"{name}.y"], flow, len(line), [clock], {(clock,): shift})


def _pade(name: str, delay: float) -> LocalModel:
    """With one zero less than poles, so that it passes nothing at once."""
    m, n, choose = PADE_ORDER - 1, PADE_ORDER, math.comb
    above = [(-1) ** k * choose(m, k) / math.perm(m + n, k) for k in range(m + 1)]
    below = [choose(n, k) / math.perm(m + n, k) for k in range(n + 1)]
    zeros, poles = (np.roots(terms[::-1]) / delay for terms in (above, below))
    flow = Rational.of(above[-1] / below[-1] / delay, zeros, poles).realised()
    return LocalModel([f"{name}[{k + 1}]" for k in range(n)], [f"{name}.u"], [f"{name}.y"], flow)


class Network:
    """The joined models. Every signal is a row over the states and then the `inputs`."""

    def __init__(self, models: Sequence[LocalModel], links: Sequence[Link], inputs: Sequence[str]) -> None:
        self.models, self.inputs = models, inputs
        self.states = [name for model in models for name in model.states]
        self.clocks = [clock for model in models for clock in model.clocks]
        self._held = np.array(
            [n >= len(m.states) - m.held for m in models for n in range(len(m.states))], bool
        )
        taken, given = (
            [name for model in models for name in getattr(model, side)] for side in ("inputs", "outputs")
        )
        A, B, C, D = (_diagonal([getattr(model.flow, letter) for model in models]) for letter in "ABCD")
        wires, outside = np.zeros((len(taken), len(given))), np.zeros((len(taken), len(inputs)))
        for link in links:
            wires[taken.index(link.target), given.index(link.source)] = link.factor
        for column, name in enumerate(inputs):
            outside[taken.index(name), column] = 1.0
        z, w = signals(len(self.states), len(inputs))
        self._u = _solved(wires @ D, wires @ C @ z + outside @ w)
        self._slopes = A @ z + B @ self._u
        self.rows = dict(zip(taken, self._u, strict=True)) | dict(
            zip(given, C @ z + D @ self._u, strict=True)
        )

    def joined(self, outputs: Sequence[str], after: float) -> tuple[Linear, list[str], list[str]]:
        """The model, its states, and the discrete variables that are left out because nothing moves them."""
        rows, states = np.array([self.rows[name] for name in outputs]), np.array(self.states, object)
        if not self.clocks:
            return (
                _without(Linear.of_rows(self._slopes, rows), self._held),
                list(states[~self._held]),
                list(states[self._held]),
            )
        period, (z, before, w) = common_period(self.clocks), signals(len(states), *[len(self.inputs)] * 2)
        times, now, seen, changes = instants(self.clocks, after), z, None, np.zeros(len(states), bool)
        flow = cache(Linear.of_rows(self._slopes, rows).sampled)
        for time, later in zip(times, [*times[1:], times[0] + period], strict=True):
            jumped = self._jumped(time, now, before if seen is None else w, w)
            changes |= (jumped != now).any(axis=1)
            seen = rows @ np.vstack([jumped, w]) if seen is None else seen
            now = jumped + float(later - time) * flow(float(later - time)).slopes(jumped, w)
        assert seen is not None
        step, is_constant = np.vstack([now, w]), self._held & ~changes
        states = np.append(states, [f"pre({name})" for name in self.inputs])
        optional, dropped = (
            np.append(mask, [mask is self._held] * len(w)) for mask in (self._held, is_constant)
        )
        # A held value that each sample works out anew, before anything has read it, is no state.
        while (
            unread := optional & ~dropped & ~np.vstack([step[~dropped], seen])[:, : len(step)].any(axis=0)
        ).any():
            dropped |= unread
        system = Linear.of_rows((step - np.vstack([z, before])) / float(period), seen, float(period))
        return _without(system, dropped), list(states[~dropped]), list(states[: len(z)][is_constant])

    def _jumped(self, time: Fraction, states: Array, before: Array, after: Array) -> Array:
        """The states just after a sample. Samplers read each other's new outputs."""
        pieces = [
            np.split(m.jump(time), [len(m.states), len(m.states) + len(m.inputs)], axis=1)
            for m in self.models
        ]
        own, early, late = (_diagonal(blocks) for blocks in zip(*pieces, strict=True))
        by_states, by_inputs = np.split(self._u, [len(states)], axis=1)
        known = (np.eye(len(own)) + own) @ states + early @ self._u @ np.vstack([states, before])
        return _solved(late @ by_states, known + late @ by_inputs @ after)


def _diagonal(blocks: Sequence[Array]) -> Array:
    return np.asarray(linalg.block_diag(*blocks), float).reshape(
        np.sum([block.shape for block in blocks], axis=0)
    )


def _solved(loop: Array, known: Array) -> Array:
    """x = loop·x + known. Without a cycle it is worked out by substitution, which keeps zeros exact."""
    active = np.flatnonzero(loop.any(axis=0))
    found = known
    for _ in range(min(len(active) + 1, 50)):
        found, earlier = loop[:, active] @ found[active] + known, found
        if np.array_equal(found, earlier):
            return found
    inner = np.eye(len(active)) - loop[np.ix_(active, active)]
    if abs(np.linalg.eigvals(inner)).min() < 1e-9:
        raise InputError(
            "an algebraic loop has a gain of 1 at the operating point, so there is no linear model."
        )
    return np.asarray(loop[:, active] @ np.linalg.solve(inner, known[active]) + known)


def without_meters(system: Linear, states: Sequence[str]) -> tuple[Linear, list[str], list[str]]:
    """The model and its states less the integrals that nothing reads, and the names of those.

    Their pole at the origin shows in no response, but would leave the steady gain undefined.
    """
    unread, names = abs(np.vstack([system.A, system.C])).sum(axis=0) == 0, np.array(states, object)
    return _without(system, unread), list(names[~unread]), list(names[unread])


def _without(system: Linear, dropped: np.typing.NDArray[np.bool_]) -> Linear:
    kept = ~dropped
    return replace(system, A=system.A[np.ix_(kept, kept)], B=system.B[kept], C=system.C[:, kept])
