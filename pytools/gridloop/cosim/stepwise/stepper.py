"""A run in this process that goes on only when its caller says so."""

import ctypes
import logging
import math
import reprlib
import signal
import threading
import time
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from ctypes import c_int32, c_int64, c_uint8, c_void_p
from numbers import Real
from typing import Any, NoReturn

from gridloop.cosim.abi import Cell, Outcome, Status, array
from gridloop.cosim.kernel.kernel import timed_out
from gridloop.cosim.loading import LoadedSystem
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.simulator import MAX_VALUES_IN_MEMORY
from gridloop.cosim.stepwise.ports import Ports
from gridloop.cosim.stepwise.rows import Rows
from gridloop.cosim.stepwise.states import State, States
from gridloop.cosim.system import Settings, System, fault
from gridloop.cosim.trace import RunError, Trace
from gridloop.errors import GridloopError, InputError

_CLOSED = "the simulation is closed. Its signals can still be read; study.simulation() opens a new one."
_CUT_SHORT = "the simulation was interrupted within a step. Restore a saved state, or reset()."


class _Pause(ctypes.Structure):
    """As in kernel/stepwise.h."""

    _fields_ = (
        ("tick", c_int64),
        ("earlier", ctypes.POINTER(Cell)),
        ("unsent", ctypes.POINTER(Cell)),
        ("touched", ctypes.POINTER(c_uint8)),
        ("forgetful", ctypes.POINTER(c_uint8)),
        ("lagging", c_int32),
    )


class Stepper:
    """The inside of `gridloop.Simulation`, which describes its methods."""

    def __init__(self, system: System, settings: Settings) -> None:
        self._settings, loaded = settings, LoadedSystem(Status(), False)
        try:
            self._kernel, self._assignments = loaded.load(Wiring(system, settings))
        except BaseException:
            loaded.close()
            raise
        kernel, self._states = self._kernel, States(self._kernel)
        self._unload = weakref.finalize(self, _unload, loaded, self._states)
        self._unload.atexit = False
        self._clock, self._proceed = kernel.wiring.clock, kernel.native.gl_proceed
        self._last_duration: tuple[object, int] = (None, self._clock.step)
        self._calls_python = any(one.description.is_function for one in kernel.wiring.components)
        self._refusal = ""  # why it can neither be read nor go on
        try:
            kernel.layout.plan.text_column_count = 0  # the table holds numbers
            self._ports = Ports(kernel)
            self.reset()
        except BaseException:
            self._unload()
            raise

    def reset(self) -> None:
        if not self._unload.alive:
            raise GridloopError(_CLOSED)
        kernel, components = self._kernel, self._kernel.wiring.components
        self._states.clear()
        self._ports.route()
        self._rows, self._changed = Rows(kernel), False
        self._pause = pause = _Pause(lagging=self._settings.master == "jacobi")
        self._address = ctypes.addressof(pause)
        self._refusal = "the simulation could not start. Call reset() to try again."
        kernel.start(self._assignments, self._rows.block)
        self._ports.bind()
        pause.earlier = (Cell * (kernel.native.gl_remember(kernel.handle, self._address) // 8 + 1))()
        pause.unsent = (Cell * kernel.layout.plan.cell_count)()
        pause.touched = (c_uint8 * len(components))()
        pause.forgetful = array(c_uint8, [not one.description.is_own for one in components])
        kernel.native.gl_remember(kernel.handle, self._address)
        self._go(0)
        self._refusal = ""

    @property
    def time(self) -> float:
        return self._time_at(self._pause.tick)

    @property
    def finished(self) -> bool:
        return bool(self._pause.tick == self._clock.last_tick or self._kernel.status.ended_by >= 0)

    def set(self, values: Mapping[str, Any]) -> None:
        if self._refusal:
            raise GridloopError(self._refusal)
        try:
            self._ports.set(values)
        except RunError as error:
            self._fail(error)
        self._changed = True

    def get(self, name: str) -> Any:
        if self._refusal or self._changed:
            self._settle()
        try:
            return self._ports.get(name)
        except RunError as error:
            self._fail(error)

    def advance(self, seconds: float | None) -> None:
        if self._refusal:
            raise GridloopError(self._refusal)
        known, ticks = self._last_duration
        tick = self._pause.tick + ticks
        if (
            type(seconds) is not type(known)
            or seconds != known
            or tick >= self._clock.last_tick
            or tick > self._rows.reach
            or tick % self._clock.step
            or self._kernel.status.ended_by >= 0
        ):
            tick = self._prepare(seconds)
        self._go(tick)

    def save(self) -> State:
        self._settle()
        kernel = self._kernel
        for component in kernel.wiring.components:
            if "canGetAndSetFMUState" not in component.description.capabilities:
                raise fault(
                    component.place,
                    f'component "{component.name}" cannot save its state: its FMU does not declare '
                    "canGetAndSetFMUState. reset() goes back to the start without it.",
                )
        memory = (c_void_p * (kernel.native.gl_run_state_size(kernel.handle, self._address) // 8 + 1))()
        state = State(self.time, memory, self._rows.seal(), self._ports.routing)
        self._states.add(state)
        if not kernel.native.gl_save_run(kernel.handle, self._address, memory):
            self._fail()
        return state

    def restore(self, state: State) -> None:
        if not self._unload.alive:
            raise GridloopError(_CLOSED)
        if not isinstance(state, State):
            raise InputError(f"restore takes what save() gave, not {reprlib.repr(state)}.")
        if state not in self._states:
            raise InputError("restore: this state is of another simulation, or was saved before reset().")
        self._refusal = "a restore was cut short. Restore a saved state, or reset()."
        self._ports.route(state.routing)
        if not self._kernel.native.gl_restore_run(self._kernel.handle, self._address, state.memory):
            self._fail()
        self._rows.resume(state.rows)
        self._refusal, self._changed = "", False

    def trace(self) -> Trace:
        if not self._refusal:
            self._settle()
        return Trace(self._kernel.wiring.columns, self._rows.table(), notices=self.notices())

    def notices(self) -> tuple[str, ...]:
        return self._kernel.notices() + self._ports.notices if self._unload.alive else self._last_notices

    def close(self) -> None:
        if not self._unload.alive:
            return
        try:
            if not self._refusal:
                self._settle()
        finally:
            self._last_notices, self._refusal = self.notices(), _CLOSED
            self._unload()

    def _time_at(self, tick: int) -> float:
        if tick == self._clock.last_tick:
            return float(self._settings.stop)
        return float(self._settings.start + tick * self._clock.numerator / self._clock.denominator)

    def _settle(self) -> None:
        if self._refusal:
            raise GridloopError(self._refusal)
        if self._changed:
            self._go(self._pause.tick)

    def _prepare(self, seconds: float | None) -> int:
        """The tick that lies this much ahead, if the run can go there."""
        clock, now, settings = self._clock, self._pause.tick, self._settings
        real = isinstance(seconds, Real) and not isinstance(seconds, bool)
        if seconds is not None and not (real and 0 <= float(seconds) < 1e300):
            raise InputError(
                f"advance takes a duration of zero or more seconds, not {reprlib.repr(seconds)}."
            )
        if seconds == 0:
            return int(now)
        if (ender := self._kernel.status.ended_by) >= 0:
            name = self._kernel.wiring.components[ender].name
            raise InputError(f'advance: component "{name}" has ended the run at t = {self.time:.9g} s.')
        ticks = clock.step - now % clock.step if seconds is None else clock.ticks(float(seconds))
        beyond = clock.ticks(self.time - settings.stop + float(seconds or 0))
        if now == clock.last_tick or beyond > 0:
            raise InputError(
                f"advance: from t = {self.time:.9g} s, that passes the stop time of {settings.stop:.9g} s. "
                'For a longer run, open the simulation of study.with_values({"simulation.stop": SECONDS}).'
            )
        if seconds is None or beyond == 0:
            tick = clock.last_tick if beyond == 0 else min(now + int(ticks), clock.last_tick)
        elif (
            ticks
            and ticks % 1 == 0
            and any((now + int(ticks)) % n == 0 for n in (clock.step, *clock.periods))
        ):
            tick, self._last_duration = now + int(ticks), (seconds, int(ticks))
        else:
            raise InputError(
                f"advance: {float(seconds):.9g} s from t = {self.time:.9g} s ends between two steps. Give a "
                f"multiple of the step, {settings.step:.9g} s, or change the study's simulation.step."
            )
        if seconds is None:
            self._last_duration = None, clock.step
        if tick > self._rows.reach:
            if (tick // clock.row_period + 1) * self._rows.block.shape[1] > MAX_VALUES_IN_MEMORY:
                raise InputError(
                    f"advance: the signals would pass the limit of {MAX_VALUES_IN_MEMORY * 8 >> 20:,} MiB "
                    "in memory. Record fewer signals, or set record_step."
                )
            self._rows.make_room(tick)
        return int(tick)

    def _go(self, tick: int) -> None:
        try:
            if self._calls_python and tick > self._pause.tick + self._clock.step:
                self._settle()
                with self._kernel.straight_through(self._time_at(tick)):
                    self._go_on(tick, Outcome.PAUSED)
                return
            outcome = self._proceed(self._kernel.handle, self._address, tick, self._changed)
            self._changed = False
            if outcome:
                self._go_on(tick, outcome)
        except KeyboardInterrupt:
            if self._kernel.status.failure:
                self._refusal = _CUT_SHORT
            elif self._pause.tick < tick and self._kernel.status.ended_by < 0:
                self._finish_step(tick)
            raise

    def _go_on(self, tick: int, outcome: int) -> None:
        """A long advance. An interrupt waits for the kernel's next pause, where no FMU is within a call."""
        deadline = time.monotonic() + (self._settings.timeout or math.inf)
        with _interrupts_deferred() as interrupts:
            while outcome == Outcome.PAUSED and not interrupts:
                if time.monotonic() > deadline:
                    self._fail(timed_out(self._kernel.status, self._kernel.wiring))
                outcome = self._proceed(self._kernel.handle, self._address, tick, False)
        if outcome == Outcome.FAILED:
            self._fail()
        if outcome == Outcome.ENDED:
            for notice in self._kernel.notices():
                if "ended the run" in notice:
                    logging.getLogger("gridloop").warning("%s", notice)
        if interrupts:
            raise KeyboardInterrupt

    def _finish_step(self, limit: int) -> None:
        """The kernel may have paused between two of the study's steps."""
        now, step = self._pause.tick, self._clock.step
        self._refusal = _CUT_SHORT
        with suppress(RunError):
            self._go_on(min(now + step - now % step, limit), Outcome.PAUSED)
            self._refusal = ""

    def _fail(self, error: GridloopError | None = None) -> NoReturn:
        self._refusal = "the simulation has failed. Restore a saved state, or reset()."
        error = error or self._kernel.failure()
        self._refusal = f"the simulation has failed; restore a saved state, or reset(). The cause: {error}"
        if isinstance(error, RunError):
            error.trace = self.trace()
        raise error


def _unload(loaded: LoadedSystem, states: States) -> None:
    states.clear()
    loaded.close()


@contextmanager
def _interrupts_deferred() -> Iterator[list[int]]:
    """Notes the first Ctrl-C instead of raising it. A second is raised, for a function that never returns."""
    noted: list[int] = []

    def note(number: int, frame: object) -> None:
        if noted:
            raise KeyboardInterrupt
        noted.append(number)

    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield noted
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield noted
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
