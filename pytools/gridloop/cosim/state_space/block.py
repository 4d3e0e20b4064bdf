"""A linear system in state-space form, with the names of its signals."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gridloop.cosim.trace import Array
from gridloop.documents.wording import counted
from gridloop.errors import InputError

MAX_SIZE = 300


@dataclass(frozen=True)
class Shape:
    """All of a block but its numbers. `feedthrough` holds each output and input whose D is not 0."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    states: tuple[str, ...]
    feedthrough: tuple[tuple[int, int], ...]
    is_sampled: bool


@dataclass(frozen=True, eq=False, repr=False)
class LinearBlock:
    """`matrix` is [A B; C D], and `period` is 0 in continuous time.

    Where it realises a transfer function, its states are an arbitrary choice and `has_own_states` is false.
    """

    matrix: Array
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    states: tuple[str, ...]
    period: float = 0.0
    has_own_states: bool = True
    initial: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        check_size(inputs=len(self.inputs), outputs=len(self.outputs), states=len(self.states))
        if not self.outputs:
            raise InputError("it has no output.")
        if not np.isfinite(self.matrix).all():
            raise InputError("its coefficients must be finite numbers.")
        seen = set()
        for name in (*self.inputs, *self.outputs, *self.states):
            if not name or not name.isprintable() or "." in name or "*" in name:
                raise InputError(f"{name[:60]!r} cannot name a signal: a name is printable, without . and *.")
            if name in seen:
                raise InputError(f'two of its signals are named "{name}". Give each a name of its own.')
            seen.add(name)

    @cached_property
    def shape(self) -> Shape:
        order = len(self.states)
        direct = tuple((row, column) for row, column in np.argwhere(self.matrix[order:, order:]).tolist())
        return Shape(self.inputs, self.outputs, self.states, direct, self.period > 0)

    def numbers(self) -> dict[str, Any]:
        """The matrices, `dt` and the initial state as plain data, where it has them."""
        (A, B), (C, D) = (
            np.hsplit(rows, [len(self.states)]) for rows in np.vsplit(self.matrix, [len(self.states)])
        )
        matrices = {"A": A, "B": B, "C": C, "D": D, "initial_state": np.array(self.initial)}
        numbers: dict[str, Any] = {key: matrix.tolist() for key, matrix in matrices.items() if matrix.size}
        return numbers | ({"dt": self.period} if self.period else {})

    def table(self) -> dict[str, Any]:
        """As plain data, which `block_of` reads."""
        names = {key: list(getattr(self, key)) for key in ("inputs", "outputs", "states")}
        return replace(self, initial=()).numbers() | {key: one for key, one in names.items() if one}

    def starting_from(self, state: Sequence[float]) -> "LinearBlock":
        """With this initial state."""
        if not self.has_own_states:
            raise InputError(
                'a transfer function has no states of its own. Give "initial_output", or use state space.'
            )
        if len(state) != len(self.states):
            raise InputError(f"the system has {counted(len(self.states), 'state')}, not {len(state)}.")
        return replace(self, initial=tuple(state))

    def resting_at(self, outputs: Sequence[float]) -> "LinearBlock":
        """Starting in the steady state that has these outputs, for whichever inputs that takes."""
        if len(outputs) != len(self.outputs):
            raise InputError(f"the system has {counted(len(self.outputs), 'output')}, not {len(outputs)}.")
        order = len(self.states)
        if not order or not any(outputs):
            return self
        balance, wanted = self.matrix.copy(), np.append(np.zeros(order), outputs)
        balance[:order, :order] -= np.eye(order) * (self.period > 0)
        point = np.linalg.lstsq(balance, wanted, rcond=None)[0]
        with suppress(np.linalg.LinAlgError):  # least squares would drop the slow modes of a stiff system
            point = np.linalg.solve(balance, wanted)
        if not np.allclose(balance @ point, wanted, 0, 1e-9 * abs(balance).max() * abs(point).max()) or not (
            np.allclose(balance[order:] @ point, outputs, 0, 1e-9 * abs(wanted).max())
        ):
            raise InputError("the system has no steady state with this output.")
        return replace(self, initial=tuple(point[:order].tolist()))

    def __repr__(self) -> str:
        """With every digit, so that equal texts mean equal blocks."""
        return f"LinearBlock({self.numbers()}, {self.shape})"


def check_size(**counts: int) -> None:
    """Refuse too many states, inputs or outputs."""
    for kind, count in counts.items():
        if count > MAX_SIZE:
            raise InputError(f"it has {count:,} {kind}; the limit is {MAX_SIZE}.")


def numbered(stem: str, count: int) -> tuple[str, ...]:
    """Names as python-control gives them: `x[0]`, `x[1]` and so on."""
    return tuple(f"{stem}[{n}]" for n in range(count))


def state_names(labels: Sequence[str], signals: Sequence[str]) -> tuple[str, ...]:
    """The labels, unless one is also that of an input or an output."""
    while set(labels) & set(signals):
        labels = [f"state_{label}" for label in labels]
    return tuple(labels)
