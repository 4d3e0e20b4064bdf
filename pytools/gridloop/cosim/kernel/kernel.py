"""One native kernel with its plan: starting it, advancing it, and putting its failures into words."""

import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from ctypes import byref
from dataclasses import replace

from gridloop.cosim import cells
from gridloop.cosim.abi import Cell, ComponentPlan, Failure, Outcome, Status, array, native_type
from gridloop.cosim.fmus.description import Description
from gridloop.cosim.fmus.libraries import Libraries
from gridloop.cosim.kernel.component_plan import component_plan
from gridloop.cosim.kernel.layout import Layout
from gridloop.cosim.kernel.library import load_kernel
from gridloop.cosim.kernel.shared_status import UNLOADING, position
from gridloop.cosim.planning.parameters import Assignments
from gridloop.cosim.planning.response import Probe, timings
from gridloop.cosim.planning.schedule import make_schedule
from gridloop.cosim.planning.signals import listing
from gridloop.cosim.planning.wiring import Wiring
from gridloop.cosim.system import fault
from gridloop.cosim.trace import Array, RunError
from gridloop.errors import GridloopError

NO_REASON = ", and the FMU gave no reason."

_TYPE_LETTERS = {"r": "Float64", "i": "Int32", "b": "Boolean", "s": "String"}
_STATUSES = {2: "discard", 3: "an error", 4: "a fatal error", 5: "pending"}


class Kernel:
    """It reports to `status`. With `log`, messages go to stderr."""

    def __init__(self, wiring: Wiring, probe: Probe, libraries: Libraries, status: Status, log: bool) -> None:
        self.wiring, self.status, self.native = wiring, status, load_kernel()
        self._libraries, self._assignments = libraries, wiring.assignments
        components = self._load()
        self.layout = Layout(wiring, make_schedule(wiring, probe), components, log)
        self.timings = timings(wiring.components, self.layout.verdicts)
        self._create()

    def _load(self) -> list[ComponentPlan]:
        if self._libraries.is_stale:
            self.status.call = UNLOADING
            self._libraries.unload_foreign()
            self.status.call = b""
        components = []
        self._libraries.hosts.clear()
        for index in range(len(self.wiring.components)):
            # Loading runs the FMU's code.
            self.status.time, self.status.component = self.wiring.settings.start, index
            components.append(component_plan(self.wiring, index, self._libraries))
        return components

    def _create(self) -> None:
        self.status.component, self.status.failure = -1, Failure.FINE
        self.handle = self.native.gl_create(byref(self.layout.plan), byref(self.status))
        if not self.handle:
            raise MemoryError
        self.running = False

    def start(self, assignments: Assignments, block: Array) -> None:
        """Initialise fresh instances, of freshly loaded code if it is another tool's. Rows go to `block`."""
        if not self.handle or self._libraries.is_stale:
            self.close()
            self.layout.plan.components = array(ComponentPlan, self._load())
            self._create()
        self._assignments, self._block = assignments, block
        self.running = True
        self._libraries.note_run()
        if not self.native.gl_start(
            self.handle, assignments.array, len(assignments.array), block.ctypes.data, len(block)
        ):
            raise self.failure()

    def advance(
        self, tick: int, deadline: float = math.inf, flush: Callable[[], object] | None = None
    ) -> bool:
        """Run up to `tick`, calling `flush` when the block is full. False if an FMU has ended the run."""
        if not self._libraries.hosts or tick < self.wiring.clock.last_tick:
            return self._advance(tick, deadline, flush)
        with self.straight_through(self.wiring.settings.stop):
            return self._advance(tick, deadline, flush)

    @contextmanager
    def straight_through(self, until: float) -> Iterator[None]:
        """On a way without a pause, only a loop or Jacobi's master gives a function its inputs twice."""
        settings, hosts = self.wiring.settings, self._libraries.hosts
        looped = {port.component for loop in self.layout.loops for port in loop.ports}
        for number, component in enumerate(self.wiring.components):
            if component.name in hosts and number not in looped and settings.master != "jacobi":
                hosts[component.name].straight_until = until - 1.5 * (component.step or settings.step)
        try:
            yield
        finally:
            for host in hosts.values():
                host.straight_until = -math.inf

    def _advance(self, tick: int, deadline: float, flush: Callable[[], object] | None) -> bool:
        while (outcome := self.native.gl_advance(self.handle, tick)) != Outcome.REACHED:
            if outcome == Outcome.FAILED:
                raise self.failure()
            if outcome == Outcome.ENDED:
                return False
            if outcome == Outcome.BLOCK_FULL and flush:
                flush()
            if time.monotonic() > deadline:
                raise timed_out(self.status, self.wiring)
        return True

    def finish(self) -> None:
        """Terminate and free the instances."""
        self.running = False
        if self.handle and not self.native.gl_finish(self.handle):
            raise self.failure()

    def close(self) -> None:
        handle, self.handle, self.running = self.handle, None, False
        if handle:
            self.native.gl_destroy(handle)

    def texts(self) -> dict[str, Sequence[tuple[float, str]]]:
        """The changes of the recorded String and Binary signals."""
        if not self.status.text_changes or not self.handle:
            return {}
        signals = self.wiring.recorded_texts
        columns: list[list[tuple[float, str]]] = [[] for _ in signals]
        for change in self.native.gl_text_changes(self.handle)[: self.status.text_changes]:
            kind = self.layout.kind(signals[change.column].port)
            columns[change.column].append((change.time, str(cells.read(Cell(bits=change.text), kind))))
        return dict(zip(map(self.wiring.catalogue.name, signals), columns, strict=True))

    def notices(self) -> tuple[str, ...]:
        """What the user should know about the schedule and the run so far."""
        status, components, notices = self.status, self.wiring.components, []
        for index, component in enumerate(components if status.warnings and self.handle else ()):
            if warning := self.native.gl_warning(self.handle, index):
                notices.append(
                    f'component "{component.name}" warned {warning.decode(errors="replace").strip()}'
                )
        if status.ended_by >= 0:
            name = components[status.ended_by].name
            reason = f": {said}" if (said := self._said(status.ended_by)) else "."
            notices.append(f'component "{name}" ended the run in the step to t = {status.time:.9g} s{reason}')
        if status.unresolved:
            notices.append(
                f"{status.unresolved} steps missed the tolerance even at a millionth of the step; "
                "a coupled signal probably jumps there."
            )
        return self.layout.notices + self._libraries.notices() + tuple(notices)

    def _said(self, index: int) -> str:
        """A component's messages of error, in one line."""
        text = self.status.message.decode(errors="replace").strip().replace("\n", "; ")
        return _with_names(text, self.wiring.components[index].description) if index >= 0 else text

    def failure(self) -> GridloopError:
        """The error for the failure that the status holds."""
        status, catalogue = self.status, self.wiring.catalogue
        said = self._said(status.component)
        if status.failure == Failure.IGNORED and not self._libraries.crash():
            name, place = self._assignments.origins[status.detail]
            reason = f"the FMU refuses the value: {said}" if said else "the FMU does not keep the value."
            return fault(place, f'"{name}" cannot be set: {reason}')
        where, call = position(status, self.wiring.system), status.call.decode()
        if crash := self._libraries.crash():
            message = f"{where.describe('crashed')}: {crash}."
            return RunError(message, where.component, where.time, kind="crashed")
        said = said.removeprefix(f"at t = {where.time:.9g} s: ")  # Only another time would be news.
        loop = ""
        if status.loop >= 0:
            names = listing(map(catalogue.port_name, self.layout.loops[status.loop].ports), 24)
            loop = f"the algebraic loop through {names}"
        if status.failure == Failure.UNSOLVED:
            return RunError(
                f"{loop} has no solution at t = {status.time:.9g} s, or none was found to a tolerance of "
                f"{self.wiring.settings.loop_tolerance:g}. Check its gains and start values, or give one of "
                "its connections a delay.",
                time=status.time,
            )
        if status.failure in (Failure.NOT_FINITE, Failure.OUT_OF_RANGE):
            signal = self.layout.signal_in(status.detail)
            if status.failure == Failure.OUT_OF_RANGE:
                state = f"is given a value outside the range of {self.layout.kind(signal.port)}"
            else:
                state = (
                    "is NaN"
                    if math.isnan(self.native.gl_cells(self.handle)[status.detail].real)
                    else "is infinite"
                )
            cause = f'"{catalogue.name(signal)}" {state}.'
        elif status.failure == Failure.UNCONTROLLED:
            signal = self.layout.signal_in(status.detail)
            where = replace(where, component=self.wiring.components[signal.port.component].name)
            cause = (
                f'"{catalogue.name(signal)}" keeps missing the tolerance even at a millionth of the step. '
                "Loosen the tolerance, or give the component a step of its own."
            )
        elif status.failure == Failure.NO_MEMORY:
            cause = "there is not enough memory."
        elif (host := self._libraries.hosts.get(where.component)) and host.failure:
            where, cause = replace(where, time=host.failure[0], step_end=None), host.failure[1]
        elif status.detail < 0:
            cause = f"its binary lacks a function that is needed ({call})."
        else:
            cause = said or f"{call} returned {_STATUSES.get(status.detail, 'an error')}{NO_REASON}"
        during = f", while {loop} was being solved" if loop else ""
        return RunError(f"{where.describe('failed')}{during}: {cause}", where.component, where.time)


def _with_names(message: str, description: Description) -> str:
    """FMI 2 writes a variable in a message as #r12#, by its type and value reference, and # as ##."""

    def name(match: re.Match[str]) -> str:
        if not match[1]:
            return "#"
        wanted = _TYPE_LETTERS[match[1]], int(match[2])
        variables = description.variables.values()
        return next((v.name for v in variables if (native_type(v, 2), v.reference) == wanted), match[0])

    return re.sub(r"##|#([ribs])(\d{1,10})#", name, message) if description.fmi == 2 else message


def timed_out(status: Status, wiring: Wiring) -> RunError:
    """The error for a run that has used up its time."""
    where = position(status, wiring.system)
    cause = f"the run took longer than the timeout of {wiring.settings.timeout:g} s."
    return RunError(f"{where.describe('timed out')}: {cause}", where.component, where.time, kind="timeout")
