"""Saved states, and the FMUs' memory that they hold."""

import weakref
from dataclasses import dataclass, field
from typing import Any, NoReturn

from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.stepwise.ports import Routing
from gridloop.cosim.stepwise.rows import Past
from gridloop.errors import InputError


@dataclass(frozen=True, eq=False)
class State:
    """All of a simulation at one `time`. It holds memory of the FMUs, so it serves that simulation alone."""

    time: float
    memory: Any = field(repr=False)
    rows: Past = field(repr=False)
    routing: Routing = field(repr=False)

    def __deepcopy__(self, memo: object) -> "State":
        return self

    def __copy__(self) -> "State":
        return self

    def __reduce__(self) -> NoReturn:
        raise InputError("a saved state lives in its simulation's FMUs, so it cannot be pickled.")


class States:
    """The memory of saved states. The collector may run in the middle of a step, so it frees none itself."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._live: dict[int, Any] = {}
        self._dropped: list[Any] = []

    def __contains__(self, state: State) -> bool:
        return id(state.memory) in self._live

    def add(self, state: State) -> None:
        while self._dropped:
            if (memory := self._live.pop(id(self._dropped.pop()), None)) is not None:
                self._kernel.native.gl_forget_state(self._kernel.handle, memory)
        self._live[id(state.memory)] = state.memory
        weakref.finalize(state, self._dropped.append, state.memory).atexit = False

    def clear(self) -> None:
        while self._live:
            self._kernel.native.gl_forget_state(self._kernel.handle, self._live.popitem()[1])
