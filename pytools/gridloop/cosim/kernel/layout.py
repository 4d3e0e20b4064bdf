"""A wired and scheduled system, laid out in the kernel's structures."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from ctypes import c_double, c_uint32, c_void_p
from itertools import groupby
from typing import Any

import numpy as np

from gridloop.cosim import cells
from gridloop.cosim.abi import (
    TYPES,
    Cell,
    Channel,
    Code,
    ComponentPlan,
    Feed,
    Op,
    Plan,
    Range,
    RatePlan,
    Table,
    array,
    native_type,
)
from gridloop.cosim.fmus.binaries import sundials
from gridloop.cosim.fmus.description import FLOATS
from gridloop.cosim.planning.events import varies_step
from gridloop.cosim.planning.ordering import Action, Loop
from gridloop.cosim.planning.schedule import Route, Schedule, interpolates, route
from gridloop.cosim.planning.signals import Port, Signal
from gridloop.cosim.planning.wiring import Link, Wiring, check_connection, check_input
from gridloop.cosim.system import Connection, Input


class Layout:
    """The `plan` for the kernel, and the way back from its numbers to names."""

    def __init__(
        self, wiring: Wiring, schedule: Schedule, components: list[ComponentPlan], log: bool
    ) -> None:
        self.wiring, self._catalogue = wiring, wiring.catalogue
        self._notices = tuple(schedule.notices) + tuple(
            f'component "{component.name}": {component.description.caution}'
            for component in wiring.components
            if component.description.caution
        )
        self.verdicts = schedule.verdicts
        self.loops: list[Loop] = []
        self.cell_of: dict[Port, int] = {}
        self._cells: list[Cell] = []
        self._kept: dict[object, object] = {}
        self._feeds: dict[Signal, list[Feed]] = defaultdict(list)
        self._links: dict[str, list[Link]] = defaultdict(list)
        for link in wiring.links.values():
            self._links[link.driver.target].append(link)
        rates = self._make_rates()
        self._allocate(schedule.program)
        self._make_tables_and_channels()
        first, program = (
            self._ops(schedule.first, {}, alone=True),
            self._ops(schedule.program, {}, alone=False),
        )
        for links in self._links.values():
            self.retune(links[0].driver)
        settings, clock = wiring.settings, wiring.clock
        self.plan = Plan(
            start=settings.start,
            stop=settings.stop,
            numerator=clock.numerator,
            denominator=clock.denominator,
            tolerance=settings.tolerance or 0,
            loop_tolerance=settings.loop_tolerance,
            last_tick=clock.last_tick,
            step=clock.step,
            row_period=clock.row_period,
            loop_count=len(self.loops),
            whole_last_step=clock.whole_last_step,
            log=log,
        )
        watched = [signal for port in schedule.watched for signal in self._catalogue.elements(port)]
        self._ranges, self.program = array(Range, list(self._make_ranges())), array(Op, program)
        for field, count, values in (
            ("components", "component", array(ComponentPlan, components)),
            ("rates", "rate", array(RatePlan, rates)),
            ("first", "first", array(Op, first)),
            ("program", "program", self.program),
            ("tables", "table", self._tables),
            ("channels", "channel", self._channels),
            ("columns", "column", self._readings(wiring.recorded)),
            ("text_columns", "text_column", self._readings(wiring.recorded_texts)),
            ("watched", "watched", self._readings(watched)),
            ("ranges", "range", self._ranges),
            ("cells", "cell", array(Cell, self._cells)),
            (
                "sundials",
                "sundials",
                array(c_void_p, sundials() if any(one.model_exchange for one in components) else []),
            ),
        ):
            setattr(self.plan, field, values)
            setattr(self.plan, f"{count}_count", len(values))

    @property
    def notices(self) -> tuple[str, ...]:
        """Those of the schedule, and of connections that have brought a value out of range in this run."""
        return self._notices + tuple(
            f'input "{self._catalogue.name(self.signal_in(one.cell))}" is outside what its FMU is made for: '
            f"at t = {one.time:.9g} s it gets {one.value:.9g}, "
            f"{'below its min' if one.value < one.lowest else 'above its max'}."
            for one in self._ranges
            if not math.isnan(one.time)
        )

    def kind(self, port: Port) -> str:
        """The port's native type."""
        return native_type(
            self._catalogue.variable(port), self.wiring.components[port.component].description.fmi
        )

    def signal_in(self, cell: int) -> Signal:
        """The signal that a port's cell holds."""
        first, port = max((first, port) for port, first in self.cell_of.items() if first <= cell)
        return Signal(port, cell - first)

    def retune(self, driver: Connection | Input) -> bool:
        """Put in the numbers of a driver, if it has the structure of the one that it replaces."""
        for link in self._links[driver.target]:
            target = self._catalogue.variable(link.target.port)
            if isinstance(driver, Input):
                if not isinstance(link.driver, Input) or driver.unit != link.driver.unit:
                    return False
                check_input(driver, target)
                self._fill_table(driver, target.type in FLOATS)
                continue
            if (
                not isinstance(link.driver, Connection)
                or link.source is None
                or driver.source != link.driver.source
            ):
                return False
            if driver.convert_units != link.driver.convert_units:
                return False
            check_connection(driver, target)
            if route(
                driver, self._catalogue.variable(link.source.port), self.wiring.clock
            ) is not self._route(link):
                return False
            for feed in self._feeds[link.target]:
                feed.factor, feed.offset = link.scaling(driver)
            if link.target in self._channel_of:
                self._fill_channel(driver, link, link.source)
        return True

    def _route(self, link: Link) -> Route | None:
        if isinstance(link.driver, Input) or link.source is None:
            return None
        return route(link.driver, self._catalogue.variable(link.source.port), self.wiring.clock)

    def _make_rates(self) -> list[RatePlan]:
        wiring = self.wiring
        keys = [
            (
                period,
                bool(wiring.settings.tolerance) and component.step is None,
                varies_step(component.description),
            )
            for component, period in zip(wiring.components, wiring.clock.periods, strict=True)
        ]
        distinct = sorted(set(keys))
        self.rate_of = [distinct.index(key) for key in keys]
        return [RatePlan(*key) for key in distinct]

    def _make_ranges(self) -> Iterator[Range]:
        for target, link in self.wiring.links.items():
            variable = self._catalogue.variable(target.port)
            low, high = variable.minimum, variable.maximum
            if link.source and (low, high) != (None, None):
                rounding = 1e-7 * variable.nominal if variable.type in FLOATS else 0
                lowest = -math.inf if low is None else low - rounding
                highest = math.inf if high is None else high + rounding
                yield Range(lowest, highest, math.nan, 0, self._cell(target), TYPES[self.kind(target.port)])

    def _new_cell(self, value: Any = None, kind: str = "Float64") -> int:
        self._cells.append(Cell())
        self._kept[len(self._cells)] = cells.write(self._cells[-1], value, kind)
        return len(self._cells) - 1

    def _by_type(self, ports: tuple[Port, ...]) -> Iterator[list[Port]]:
        """The groups that move in one call. A clocked variable moves alone, since the kernel holds it."""

        def key(port: Port) -> tuple[str, str]:
            return self.kind(port), port.name if self._catalogue.variable(port).clocks else ""

        return (list(group) for _, group in groupby(sorted(ports, key=key), key))

    def _allocate(self, actions: list[Action | Loop]) -> None:
        """Ports that move in one call get neighbouring cells, which the FMU reads or writes in place."""
        for action in actions:
            if isinstance(action, Loop):
                self._allocate(action.body)
                continue
            for port in (port for group in self._by_type(action.ports) for port in group):
                self.cell_of[port] = len(self._cells)
                for element in range(self._catalogue.size(port)):
                    self._new_cell(
                        cells.start_value(self._catalogue.variable(port), element), self.kind(port)
                    )

    def _cell(self, signal: Signal) -> int:
        return self.cell_of[signal.port] + signal.element

    def _make_tables_and_channels(self) -> None:
        tabled = [target for target, links in self._links.items() if isinstance(links[0].driver, Input)]
        self._table_of = {target: index for index, target in enumerate(tabled)}
        self._tables = array(Table, [Table(cell=self._new_cell()) for _ in tabled])
        links = [link for link in self.wiring.links.values() if self._route(link) not in (None, Route.WIRE)]
        self._channel_of = {link.target: index for index, link in enumerate(links)}
        self._channels = array(
            Channel,
            [Channel(source=self._cell(link.source), cell=self._new_cell()) for link in links if link.source],
        )

    def _fill_table(self, given: Input, real: bool) -> None:
        time, values = (np.ascontiguousarray(column, np.float64) for column in (given.time, given.values))
        self._kept[given.target] = time, values
        table = self._tables[self._table_of[given.target]]
        table.time, table.values, table.count = time.ctypes.data, values.ctypes.data, len(time)
        table.interpolate = given.interpolate and real

    def _fill_channel(self, connection: Connection, link: Link, source: Signal) -> None:
        clock, channel = self.wiring.clock, self._channels[self._channel_of[link.target]]
        channel.delay, channel.loss = clock.ticks(connection.delay), connection.loss
        # With its target in the seed, each connection loses other packets than its neighbours.
        seed = hashlib.sha256(f"{connection.seed} {connection.target}".encode()).digest()
        channel.seed = int.from_bytes(seed[:8], "little")
        channel.period = clock.periods[source.port.component]
        edges = [
            clock.ticks(time - self.wiring.settings.start) for outage in connection.outages for time in outage
        ]
        channel.outages, channel.outage_count = array(c_double, edges), len(connection.outages)
        channel.interpolate = interpolates(connection, self._catalogue.variable(source.port))
        start = self._start_as_sent(link, connection)
        self._kept[link.target] = cells.write(channel.fallback, start, self.kind(source.port))

    def _start_as_sent(self, link: Link, connection: Connection) -> Any:
        """The value that, sent over the link, would give the target its start value."""
        variable = self._catalogue.variable(link.target.port)
        start = cells.start_value(variable, link.target.element)
        if variable.type not in FLOATS or start is None:
            return start
        factor, offset = link.scaling(connection)
        return (start - offset) / factor if factor else 0.0

    def _readings(self, signals: list[Signal]) -> Any:
        nominals = (self._catalogue.variable(signal.port).nominal for signal in signals)
        feeds = [
            Feed(self._cell(s), TYPES[self.kind(s.port)], n) for s, n in zip(signals, nominals, strict=True)
        ]
        return array(Feed, feeds)

    def _ops(self, actions: list[Action | Loop], guesses: Mapping[Signal, int], alone: bool) -> list[Op]:
        """With `alone`, each port has its own call, because the cells were not laid out for these actions."""
        ops = []
        for action in actions:
            if isinstance(action, Loop):
                ops += self._loop_ops(action, alone)
            elif action.code == Code.STEP:
                ops.append(Op(Code.STEP, action.component, self.rate_of[action.component]))
            else:
                for ports in ([port] for port in action.ports) if alone else self._by_type(action.ports):
                    ops += self._transfer(action.code, ports, guesses)
        return ops

    def _transfer(self, code: Code, ports: list[Port], guesses: Mapping[Signal, int]) -> list[Op]:
        component, kind = ports[0].component, self.kind(ports[0])
        variables = [self._catalogue.variable(port) for port in ports]
        signals = [signal for port in ports for signal in self._catalogue.elements(port)]
        op = Op(
            code,
            component,
            self.rate_of[component],
            TYPES[kind],
            len(ports),
            len(signals),
            self.cell_of[ports[0]],
        )
        op.discrete = any(variable.variability != "continuous" for variable in variables)
        op.references = array(c_uint32, [variable.reference for variable in variables])
        if code == Code.GET:
            return [op]
        ops = []
        op.feeds = feeds = (Feed * len(signals))()
        for feed, signal in zip(feeds, signals, strict=True):
            link = self.wiring.links.get(signal)
            if link is None:  # an element of an array that nothing drives keeps its value
                feed.source, feed.type, feed.factor = self._cell(signal), TYPES[kind], 1
                continue
            feed.factor, feed.offset = link.factor, link.offset
            if link.source is None:
                feed.source = self._tables[self._table_of[link.driver.target]].cell
                continue
            feed.source = guesses.get(link.source, self._cell(link.source))
            feed.type = TYPES[self.kind(link.source.port)]
            self._feeds[signal].append(feed)
            if (index := self._channel_of.get(signal)) is not None:
                ops.append(
                    Op(Code.CHANNEL, component, self.rate_of[component], cell=feed.source, index=index)
                )
                feed.source = self._channels[index].cell
        return [*ops, op]

    def _loop_ops(self, loop: Loop, alone: bool) -> list[Op]:
        unknowns = [signal for port in loop.torn for signal in self._catalogue.elements(port)]
        head = Op(Code.LOOP, count=len(unknowns), cell=len(self._cells), index=len(self.loops))
        head.type = TYPES[
            "Float32" if any(self.kind(port) == "Float32" for port in loop.ports) else "Float64"
        ]
        head.feeds = self._readings(unknowns)
        self.loops.append(loop)
        # The first guess is the start value of an input that the signal feeds, or else its own.
        starts = {
            link.source: start
            for _, link in sorted(self.wiring.links.items())
            if isinstance(link.driver, Connection) and (start := self._start_as_sent(link, link.driver))
        }
        guesses = {}
        for signal in unknowns:
            own = cells.start_value(self._catalogue.variable(signal.port), signal.element)
            guesses[signal] = self._new_cell(starts.get(signal, own), self.kind(signal.port))
        body = self._ops(loop.body, guesses, alone)
        head.size = len(body)
        return [head, *body]
