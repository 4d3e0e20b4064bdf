"""Pacing a run by the wall clock, and exchanging signals with another program over UDP."""

import math
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gridloop.cosim import cells
from gridloop.cosim.kernel.kernel import Kernel
from gridloop.cosim.realtime.exchange import period_ticks, received_signals
from gridloop.cosim.realtime.packets import Endpoint, Exchange, Packets, layout
from gridloop.cosim.system import Input
from gridloop.cosim.trace import Array, RunError

CYCLES, STOP = "cycles.bin", "stop"
_CYCLE = struct.Struct("3f")
_CYCLES_TO_FORGET_SEQUENCE = 10
_STALE_AFTER_PERIODS = 2.5


@dataclass(frozen=True, eq=False)
class Timing:
    """How a run kept time, and what its packets held.

    For each cycle, in seconds: its `jitter` (how late it began), its `work`, and the `age` of its inputs.
    """

    period: float
    sent: list[str]
    received: list[str]
    packets: Packets
    jitter: Array
    work: Array
    age: Array

    @property
    def overruns(self) -> int:
        """The cycles that ended after the next was due."""
        return int((self.jitter + self.work > self.period).sum())

    def notices(self) -> Iterator[str]:
        """What went wrong, in sentences."""
        packets, cycles = self.packets, len(self.jitter)
        if self.overruns:
            yield f"{self.overruns} of {cycles} cycles overran the period of {self.period:g} s."
        if packets.stale_cycles:
            yield f"{packets.stale_cycles} of {cycles} cycles had no recent packet and ran on held values."
        if packets.malformed:
            yield f"{packets.malformed} malformed packets were dropped."
        if packets.unsent:
            yield f"{packets.unsent} packets could not be sent."


class Pacer:
    """Runs a kernel whose system came from `with_exchange`. A file named STOP in `folder` ends the run."""

    def __init__(self, kernel: Kernel, exchange: Exchange, folder: Path) -> None:
        wiring = kernel.wiring
        self._kernel, self._exchange, self._folder = kernel, exchange, folder
        received = received_signals(wiring, exchange)
        drivers = (wiring.links[signal].driver for signal in received)
        self._slots = [driver.values for driver in drivers if isinstance(driver, Input)]
        self._sent = [
            (kernel.layout.cell_of[port] + element, kernel.layout.kind(port)) for port, element in wiring.sent
        ]
        self._ticks = period_ticks(wiring, exchange)
        self._period = self._ticks * wiring.clock.numerator / wiring.clock.denominator
        self.endpoint = Endpoint(
            exchange, [wiring.catalogue.variable(signal.port) for signal in received], len(self._sent)
        )

    def run(self, block: Array, flush: Callable[[], object]) -> None:
        """Each cycle takes in the newest packet, steps to the present time, and sends.

        Where a period has several steps, all but the last follow at once, on the values held. So a packet
        never acts before it has come, and the answer to it waits for one step only.
        """
        kernel, packets, period = self._kernel, self.endpoint.packets, self._period
        kernel.start(kernel.wiring.assignments, block)
        heard = None
        if self._slots and self._exchange.wait and self._await_peer():
            kernel.start(kernel.wiring.assignments, block)  # again, now from the peer's values
            heard = time.perf_counter()
        origin, last_tick = time.perf_counter(), kernel.wiring.clock.last_tick
        with (self._folder / CYCLES).open("wb") as cycles:
            for cycle in range(-(-last_tick // self._ticks) + 1):
                due = origin + cycle * period
                time.sleep(max(due - time.perf_counter(), 0))
                began = time.perf_counter()
                heard = began if self._take_inputs() else heard
                age = began - (heard or origin) if self._slots else 0.0
                packets.stale_cycles += bool(self._slots) and (
                    heard is None or age > _STALE_AFTER_PERIODS * period
                )
                self._check_silence(age)
                goes_on = kernel.advance(min(cycle * self._ticks, last_tick), flush=flush)
                self._send_outputs()
                before_next = min((cycle + 1) * self._ticks, last_tick) - 1
                goes_on = goes_on and kernel.advance(before_next, flush=flush)
                cycles.write(_CYCLE.pack(began - due, time.perf_counter() - began, age))
                if not goes_on or (self._folder / STOP).exists():
                    return

    def _await_peer(self) -> bool:
        """The peer may be waiting too, so the initial outputs go out meanwhile."""
        deadline = time.perf_counter() + self._exchange.wait
        while not self._take_inputs():
            if (self._folder / STOP).exists():
                return False
            if time.perf_counter() > deadline:
                size, malformed = layout(len(self._slots)).size, self.endpoint.packets.malformed
                raise RunError(
                    f"no good packet came to {self._exchange.listen} within {self._exchange.wait:g} s"
                    + (
                        f"; {malformed} were not {size} bytes in the right layout from the peer"
                        if malformed
                        else ""
                    )
                    + ". Start the peer, or set wait to 0 to begin without it.",
                    time=self._kernel.status.time,
                )
            self._send_outputs()
            time.sleep(min(self._period, 0.1))
        return True

    def _take_inputs(self) -> bool:
        values = self.endpoint.receive()
        for slot, value in zip(self._slots, values or (), strict=False):
            slot[0] = value  # the kernel reads this very memory
        return values is not None

    def _send_outputs(self) -> None:
        memory = self._kernel.native.gl_cells(self._kernel.handle)
        self.endpoint.send(
            self._kernel.status.time, [float(cells.read(memory[at], kind)) for at, kind in self._sent]
        )

    def _check_silence(self, age: float) -> None:
        if age > _CYCLES_TO_FORGET_SEQUENCE * self._period:
            self.endpoint.forget_sequence()
        if age > (self._exchange.max_silence or math.inf):
            now = self._kernel.status.time
            raise RunError(
                f"the run stopped at t = {now:.9g} s: no good packet has come for {age:.3g} s, "
                f"and max_silence is {self._exchange.max_silence:g} s.",
                time=now,
            )


def read_cycles(folder: Path) -> Array:
    """For each cycle of the run in `folder`, in seconds: how late it began, its work, and its inputs' age."""
    with suppress(FileNotFoundError):
        values = np.fromfile(folder / CYCLES, np.float32)
        return values[: len(values) // 3 * 3].reshape(-1, 3).astype(float)
    return np.empty((0, 3))
