"""The search for a steady state: what is held, how long the system first runs, and what the user is told."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from gridloop.cosim.planning.signals import listing
from gridloop.errors import InputError, SimulationError, did_you_mean
from gridloop.linear.derivatives.trim import Balance
from gridloop.linear.experiment import Request
from gridloop.linear.model import Linearization

# Steps to simulate before each try of Newton's method, which cannot start from inside a rate limit.
_RUN_INS = (0, 100, 3000, 100_000)


@dataclass
class Search:
    """First for a state in which all rests that the user does not hold; then with slow states held too."""

    request: Request
    _start: dict[str, float] = field(default_factory=dict)
    _moving: str = ""
    _has_slow_states: bool = False
    _may_hold: bool = False
    _steps: int = 0

    def run_ins(self) -> Iterator[int]:
        """The steps to run before each call of `settles`."""
        yield from _RUN_INS
        self._may_hold = True
        yield from _RUN_INS * self._has_slow_states

    def settles(self, balance: Balance, steps: int) -> bool:
        """Move the balance's parts to the steady state, if one is found from where they are."""
        self._start, self._steps = self._start or balance.levels, max(steps, self._steps)
        for name in self.request.hold:
            if name not in balance.states:
                states = (
                    did_you_mean(name, balance.states) or f" They are: {listing(balance.states) or 'none'}."
                )
                raise InputError(
                    f'"{name}" cannot be held, as it is none of the states that act here.{states}'
                )
        balance.hold({name: self._start[name] for name in self.request.hold})
        slow = [name for name in balance.slow() if name not in balance.held]
        self._has_slow_states |= bool(slow)
        if not self._may_hold:
            is_steady = balance.solve()
            self._moving = "" if is_steady else balance.moving()
            return is_steady
        balance.hold({name: self._start[name] for name in slow})
        if not slow or not balance.solve():
            return False
        for name in slow:
            balance.held.remove(name)
            if not balance.solve():
                balance.held.append(name)
        return {*balance.held} <= {*balance.slow(), *self.request.hold}

    def failure(self) -> SimulationError:
        """Why no try has settled."""
        return SimulationError(
            f'no steady state was found: "{self._moving}" keeps moving, also after {self._steps:,} steps. '
            "Choose inputs at which the system can rest, hold a state, or linearise at a time instead."
        )

    def explained(self, found: Linearization, balance: Balance) -> Linearization:
        """The model at the steady state, with what is to be said of that."""
        levels, drifts, warnings, remarks = balance.levels, balance.drifts(), [], []
        for name in balance.held:
            held = f'"{name}" is held at {levels[name]:.6g}'
            held += f", from where it would drift by {drifts[name]:.3g} a second." if name in drifts else "."
            if name in self.request.hold:
                remarks.append(held)
            else:
                warnings.append(f"No state was found in which everything rests. So {held}")
        if unread := [name for name in drifts if name not in balance.held]:
            remarks.append(f"These states keep moving, but nothing reads them here: {listing(unread)}.")
        moves = {
            name: abs(levels[name] - self._start[name])
            / max(abs(self._start[name]), abs(state.nominal) or 1.0)
            for name, state in balance.states.items()
            if name not in drifts and name in self._start
        }
        if max(moves.values(), default=0.0) > 1e-3:
            name = max(moves, key=lambda name: moves[name])
            remarks.append(
                f'Trimming moved "{name}" most, from {self._start[name]:.6g} to {levels[name]:.6g}.'
            )
        return replace(
            found,
            warnings=[*warnings, *found.warnings],
            remarks=[*remarks, *found.remarks],
            held=list(balance.held),
        )
