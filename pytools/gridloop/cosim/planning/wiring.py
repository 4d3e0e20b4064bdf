"""Checking a system and resolving its names, before any FMU's code runs."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Variable
from gridloop.cosim.planning.events import varies_step
from gridloop.cosim.planning.parameters import Assignments
from gridloop.cosim.planning.signals import Catalogue, Port, Signal, listing
from gridloop.cosim.planning.timing import Clock, make_clock
from gridloop.cosim.system import Connection, Input, Settings, System, fault
from gridloop.cosim.trace import Columns
from gridloop.errors import InputError
from gridloop.units import conversion, meaning

_KINDS = {"input": "an input", "output": "an output", "local": "a local variable", "independent": "the time"}
_SET_BEFORE_A_RUN = {
    "parameter": "Only one that the FMU declares tunable can change during a run; set it under parameters.",
    "structuralParameter": "A structural one cannot change during a run; set it under parameters.",
}


@dataclass(frozen=True)
class Link:
    """What drives one scalar input; `factor` and `offset` convert the unit.

    `source` is None where the driver is an Input.
    """

    driver: Connection | Input
    source: Signal | None
    target: Signal
    factor: float
    offset: float

    def scaling(self, connection: Connection) -> tuple[float, float]:
        """The whole factor and offset, with those of `connection`."""
        return connection.gain * self.factor, connection.gain * self.offset + connection.offset


class Wiring:
    """A system that has passed every check, with its names resolved.

    The signals named in `sent` are read at each communication point, whether or not they are recorded.
    """

    def __init__(self, system: System, settings: Settings, sent: tuple[str, ...] = ()) -> None:
        self.system, self.settings = system, settings
        self.catalogue = catalogue = Catalogue(system)
        self.components = catalogue.components
        for component in self.components:
            _check_time(component)
        self.clock: Clock = make_clock(self.components, settings)
        self.links: dict[Signal, Link] = {}
        for connection in system.connections:
            self._connect(connection)
        for given in system.inputs:
            self._feed(given)
        self.driven = {target.port for target in self.links}
        self.assignments = Assignments(catalogue, self.driven)
        self._check_required()
        if settings.tolerance:
            self._check_rollback()
        self.sent = [signal for name in sent for signal in catalogue.find(name, "send")]
        recorded = catalogue.recorded(settings.record, settings.place)
        numbers = [signal for signal in recorded if catalogue.variable(signal.port).type not in TEXTS]
        self.recorded = [self._as_driven(signal) for signal in numbers]
        self.recorded_texts = [signal for signal in recorded if catalogue.variable(signal.port).type in TEXTS]
        variables = {catalogue.name(signal): catalogue.variable(signal.port) for signal in numbers}
        self.columns = Columns(
            tuple(variables),
            {name: variable.unit for name, variable in variables.items()},
            {name: variable.description for name, variable in variables.items()},
            {name: variable.type for name, variable in variables.items()},
        )

    def refuse_repeated_sets(self, loop: Iterable[Port]) -> None:
        """Solving an algebraic loop sets each of its inputs again and again at one instant."""
        for port in loop:
            component = self.components[port.component]
            # FMI 2 has Co-Simulation ignore the attribute.
            applies = component.description.fmi == 3 or component.description.interfaces[0] == "ModelExchange"
            if applies and port in self.driven and self.catalogue.variable(port).set_once:
                raise fault(
                    component.place,
                    f'input "{self.catalogue.port_name(port)}" lies on an algebraic loop, but declares '
                    'canHandleMultipleSetPerTimeInstant="false". Delay one of its connections by a step.',
                )

    def ends(self, name: str, place: str, causality: str) -> list[Signal]:
        """The scalars that `name` stands for, which must all be inputs, or all outputs.

        A tunable parameter counts as an input, and an alias gives way to the variable that it stands for.
        """

        def fits(variable: Variable) -> bool:
            return variable.is_drivable if causality == "input" else variable.causality == causality

        catalogue = self.catalogue
        signals = [catalogue.resolved(signal, fits) for signal in catalogue.find(name, place, causality)]
        for signal in signals:
            if not fits(variable := catalogue.variable(signal.port)):
                rule = "Signals go from an output to an input."
                if causality == "input":
                    rule = _SET_BEFORE_A_RUN.get(variable.causality, rule)
                found = _KINDS.get(variable.causality, "a parameter")
                raise fault(place, f'"{name}" is {found}, not {_KINDS[causality]}. {rule}')
        return signals

    def _as_driven(self, signal: Signal) -> Signal:
        """An alias of what the master sets is recorded as it is set, so that no FMU is read for it."""
        number, name = signal.port
        aliases = self.components[number].description.aliases.get(name, ())
        ports = (Port(number, alias.name) for alias in aliases)
        return Signal(next((port for port in ports if port in self.driven), signal.port), signal.element)

    def _connect(self, connection: Connection) -> None:
        place, route = connection.place, f'"{connection.source}" cannot be connected to "{connection.target}"'
        sources = self.ends(connection.source, place, "output")
        targets = self.ends(connection.target, place, "input")
        if len(sources) != len(targets):
            raise fault(place, f"{route}: their sizes are {len(sources)} and {len(targets)}.")
        for source, target in zip(sources, targets, strict=True):
            given, wanted = self.catalogue.variable(source.port), self.catalogue.variable(target.port)
            if not _assignable(given, wanted):
                raise fault(place, f"{route}: their types are {given.type} and {wanted.type}.")
            check_connection(connection, wanted)
            definitions = (
                self.components[signal.port.component].description.units for signal in (source, target)
            )
            try:
                units = given.unit * connection.convert_units, wanted.unit
                factor, offset = conversion(*units, *definitions, relative=(given.relative, wanted.relative))
            except InputError as error:
                way_out = "To pass the numbers as they are, give the connection convert_units = false."
                raise fault(place, f"{route}: {error} {way_out}") from None
            self._add(Link(connection, source, target, factor, offset))

    def _feed(self, given: Input) -> None:
        for target in self.ends(given.target, given.place, "input"):
            wanted = self.catalogue.variable(target.port)
            check_input(given, wanted)
            definitions = self.components[target.port.component].description.units
            try:
                factor, offset = conversion(
                    given.unit or "", wanted.unit, definitions, definitions, relative=(None, wanted.relative)
                )
            except InputError as error:
                raise fault(given.place, f'input "{given.target}": {error}') from None
            self._add(Link(given, None, target, factor, offset))

    def _add(self, link: Link) -> None:
        first = self.links.setdefault(link.target, link)
        if first is not link:
            by = f'"{first.driver.source}"' if isinstance(first.driver, Connection) else "given values"
            where = f" ({first.driver.place})" if first.driver.place else ""
            name = self.catalogue.name(link.target)
            aliases = self.components[link.target.port.component].description.aliases
            names = listing(alias.name for alias in aliases.get(link.target.port.name, ()))
            raise fault(
                link.driver.place,
                f'input "{name}" is driven twice: here, and by {by}{where}.'
                + f" Its names are {names}." * bool(names),
            )

    def missing_inputs(self) -> Iterator[Signal]:
        """Those that have no default, and that nothing drives or sets."""
        assigned = {name for name, _ in self.assignments.origins}
        for number in self.catalogue.listed:
            for variable in self.components[number].description.inputs:
                port = Port(number, variable.name)
                if variable.required and self.catalogue.port_name(port) not in assigned:
                    yield from (one for one in self.catalogue.elements(port) if one not in self.links)

    def _check_required(self) -> None:
        """A function's input is 0 instead, with a notice: it may be left for `Simulation.set`."""
        for signal in self.missing_inputs():
            if not (component := self.components[signal.port.component]).description.is_function:
                raise fault(
                    component.place,
                    f'input "{self.catalogue.name(signal)}" is not connected and has no default. '
                    "Connect it, or give it a value under [inputs] or with "
                    f"--set {self.catalogue.port_name(signal.port)}=VALUE.",
                )

    def _check_rollback(self) -> None:
        for component in self.components:
            if "canGetAndSetFMUState" not in component.description.capabilities:
                lack = "cannot restore its state. Remove the tolerance"
            elif component.step is None and not varies_step(component.description):
                lack = "cannot vary its step. Give it a step of its own, or remove the tolerance"
            else:
                continue
            raise fault(
                self.settings.place,
                f'a tolerance asks for error control, but component "{component.name}" {lack}.',
            )


def check(system: System, settings: Settings) -> Columns:
    """Raise InputError for the first fault in the system; else tell what a run would record."""
    return Wiring(system, settings).columns


def _check_time(component: DescribedComponent) -> None:
    """An FMU takes the master's times as values of its independent variable, in that variable's unit."""
    for variable in component.description.with_causality("independent"):
        unit = meaning(variable.unit, component.description.units) if variable.unit else None
        if unit and any(unit.exponents) and unit != meaning("s", {}):
            raise fault(
                component.place,
                f'component "{component.name}": its independent variable "{variable.name}" has the unit '
                f'"{variable.unit}", but gridloop steps in seconds. Export it again with time in seconds.',
            )


def check_connection(connection: Connection, target: Variable) -> None:
    """Refuse settings of a connection that make no sense."""
    if not 0 <= connection.delay < math.inf:
        problem = f"its delay must be zero or positive, not {connection.delay:g} s"
    elif not 0 <= connection.loss <= 1:
        problem = f"its loss is a probability from 0 to 1, not {connection.loss:g}"
    elif not math.isfinite(connection.gain + connection.offset):
        problem = "its gain and offset must be finite numbers"
    elif (connection.gain != 1 or connection.offset) and target.type not in FLOATS:
        problem = f"a gain or an offset needs a real input, and this one is {target.type}"
    elif not all(start < end for start, end in connection.outages):
        problem = "each outage must end after it starts"
    else:
        return
    raise fault(connection.place, f'connection to "{connection.target}": {problem}.')


def check_input(given: Input, target: Variable) -> None:
    """Refuse a table of values that its target cannot take."""
    time, values = np.asarray(given.time), np.asarray(given.values)
    if target.type in TEXTS:
        problem = f"it is a {target.type}; give its value among the component's parameters"
    elif time.ndim != 1 or time.shape != values.shape or not len(time):
        problem = "it needs at least one point, and one value for each time"
    elif not (finite := np.isfinite(time) & np.isfinite(values)).all():
        problem = f"its point at t = {time[finite.argmin()]:g} s is not a finite number"
    elif (backwards := time[1:] < time[:-1]).any():
        problem = f"its times go backwards after t = {time[backwards.argmax()]:g} s"
    elif target.type == "Boolean" and ((values != 0) & (values != 1)).any():
        problem = "it is a Boolean and takes only 0 and 1"
    elif target.type not in FLOATS and (values % 1).any():
        problem = "it takes only whole numbers"
    elif target.causality == "parameter" and (stray := stray_value(values, target)):
        problem = stray
    else:
        return
    raise fault(given.place, f'input "{given.target}": {problem}.')


def stray_value(values: NDArray[np.float64], variable: Variable) -> str:
    """How these values leave the range that the FMU declares for a variable; empty if they do not."""
    if variable.minimum is not None and values.min() < variable.minimum:
        return f"it goes down to {values.min():.9g}, below the FMU's min of {variable.minimum:g}"
    if variable.maximum is not None and values.max() > variable.maximum:
        return f"it goes up to {values.max():.9g}, above the FMU's max of {variable.maximum:g}"
    if variable.literals and len(others := np.setdiff1d(values, list(variable.literals.values()))):
        items = listing(f"{name} = {number}" for name, number in variable.literals.items())
        return f"it takes the value {others[0]:g}, which is none of {items}"
    return ""


def _assignable(source: Variable, target: Variable) -> bool:
    """Whether every kind of value passes without rounding. An integer's range is checked during the run."""
    if source.type in TEXTS or target.type in (*TEXTS, "Boolean"):
        return source.type == target.type
    return target.type in FLOATS or source.type not in FLOATS
