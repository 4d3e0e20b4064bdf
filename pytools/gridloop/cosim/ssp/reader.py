"""An SSP archive, or a loose SystemStructure.ssd, as one flat system."""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from gridloop.cosim import cells
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.planning.signals import listing
from gridloop.cosim.ssp.bindings import Bound
from gridloop.cosim.ssp.conversions import Unit
from gridloop.cosim.ssp.elements import noted
from gridloop.cosim.ssp.experiment import read_settings
from gridloop.cosim.ssp.flow import Chain, End, Flow
from gridloop.cosim.ssp.hierarchy import Part, read_description, read_parts
from gridloop.cosim.ssp.sizes import Sizes, agree, shown
from gridloop.cosim.system import Component, Connection, Settings, System, Value
from gridloop.errors import InputError


@dataclass(frozen=True)
class Structure:
    """What an SSP holds. `notices` say what had to be assumed."""

    name: str
    description: str
    system: System
    settings: Settings
    notices: tuple[str, ...]


def read_ssp(path: Path) -> Structure:
    """Read a `.ssp` or `.ssd` file. A component of a subsystem is named `subsystem_component`."""
    document = read_description(path)
    try:
        parts = read_parts(document)
        if not any(part.fmu for part in parts):
            raise document.fault(parts[0].element, "this system holds no FMU, so there is nothing to run.")
        system = _system(parts, document.notices)
        settings = read_settings(document, [part.description for part in parts if part.description])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{document.name}: an annotation of gridloop's is not valid: {error}") from error
    about = document.root.get("description") or parts[0].element.get("description", "")
    notices = tuple(dict.fromkeys(document.notices))
    return Structure(document.root.get("name", path.stem), about, system, settings, notices)


def _system(parts: list[Part], notices: list[str]) -> System:
    flow, connections, overridden = Flow(parts), list[Connection](), list[str]()
    values: dict[Part, dict[End, Bound]] = {part: {} for part in parts if part.fmu}
    for part, own in values.items():
        own |= {End(part, name): bound.converted(part.unit(name)) for name, bound in part.values.items()}
        for chain in flow.chains(part):
            target, carried = chain.ends[-1], _carried(chain)
            if carried is None and not chain.ends[0].part.fmu:
                continue
            if target.element:
                own |= _elements(End(part, target.connector), own.pop(End(part, target.connector), None))
            earlier = own.pop(target, None)  # for SSP, a connected input's value is only its start
            if carried is None:
                connections.append(_connection(chain))
                continue
            own[target] = carried
            if earlier and earlier.values != carried.values:
                overridden.append(str(target))
    components = {part: _component(part, own) for part, own in values.items()}
    _check_sizes(parts, flow, values, components)
    if overridden:
        notices.append(f"a connection overrides the value that is bound to {listing(overridden, 3)}.")
    if any(wire.source.element or wire.target.element for wire in flow.wires):
        notices.append("SSP does not say where startIndices and endIndices start; they are counted from 1.")
    used = [End(*end[:2]) for wire in flow.wires for end in (wire.source, wire.target)]
    used += [End(part, name) for part in values for name in part.values]
    if differing := [str(end) for end in dict.fromkeys(used) if _restates_unit(end)]:
        notices.append(
            f"the connector's unit is taken, not its FMU's other one, for {listing(differing, 3)}."
        )
    names: dict[str, Component] = {}
    for component in components.values():
        if names.setdefault(component.name, component) is not component:
            problem = f'two components would both be named "{component.name}". Rename one.'
            raise InputError(f"{component.place}: {problem}")
    return System(tuple(components.values()), tuple(connections))


def _carried(chain: Chain) -> Bound | None:
    """The value that a chain brings from a constant, or from the furthest of its connectors that has one."""
    values = [end.part.values.get(end.connector) for end in chain.ends[:-1]]
    if chain.ends[0].part.fmu:
        values = [_constant(chain)]
    first, bound = next(((n, one) for n, one in enumerate(values) if one), (0, None))
    if bound is None:
        return None
    ends, changes = chain.ends[first:], [None, *(wire.change for wire in chain.wires[first:])]
    bound = _element(ends[0], bound) if ends[0].element else bound
    # Only FMUs tell whether a value is a difference, so the word of the one at either end holds throughout.
    relative = _own_unit(ends[0] if ends[0].part.fmu else ends[-1]).relative
    for (part, name, _), change in zip(ends, changes, strict=True):
        bound = replace(bound, unit=bound.unit._replace(relative=relative)).converted(part.unit(name), change)
    return bound


def _constant(chain: Chain) -> Bound | None:
    """The value of an FMU's constant at the start of a chain, unless it can go as a signal."""
    end, place = chain.ends[0], chain.wires[0].change.place
    variable, target = (one.part.variable(one.connector) for one in (end, chain.ends[-1]))
    if variable and target and (variable.causality, target.causality) == ("output", "input"):
        return None
    if variable is None or variable.variability != "constant" or variable.start is None:
        return None
    shape = tuple(size for size in variable.dimensions if isinstance(size, int))
    if variable.name != end.connector or shape != variable.dimensions:
        return None
    values = tuple(cells.start_value(variable, position) for position in range(math.prod(shape)))
    return Bound(end.connector, values, shape, end.part.unit(end.connector), {}, place)


def _element(end: End, array: Bound) -> Bound:
    index, shape = end.element, array.shape
    if len(index) != len(shape) or not all(1 <= i <= n for i, n in zip(index, shape, strict=True)):
        raise InputError(f'{array.place}: "{array.name}" is {shown(shape)}, so "{end}" has no value.')
    position = sum((i - 1) * math.prod(shape[axis + 1 :]) for axis, i in enumerate(index))
    return replace(array, values=(array.values[position],), shape=())


def _elements(whole: End, array: Bound | None) -> dict[End, Bound]:
    """An array's values one by one, so that connections can take the place of some."""
    if array is None:
        return {}
    indices = itertools.product(*(range(1, size + 1) for size in array.shape))
    return {(end := whole._replace(element=index)): _element(end, array) for index in indices}


def _component(part: Part, values: dict[End, Bound]) -> Component:
    assert part.fmu
    parameters: dict[str, Value] = {}
    for end, bound in values.items():
        variable = part.variable(end.connector)
        # A literal's number is the FMU's, and the set's only where the FMU has a plain integer.
        numbers = bound.literals if variable and "Int" in variable.type and not variable.literals else {}
        items = [numbers.get(value, value) for value in bound.values]
        parameters[end.name] = items if bound.shape else items[0]
    own = {key: value for key, value in noted(part.element).items() if key in ("step", "timing", "tolerance")}
    return Component(
        part.name,
        part.fmu,
        parameters,
        place=part.document.place(part.element),
        parameter_places={end.name: bound.place for end, bound in values.items()},
        interface=part.interface,
        **own,
    )


def _check_sizes(
    parts: list[Part], flow: Flow, values: dict[Part, dict[End, Bound]], components: dict[Part, Component]
) -> None:
    described = {
        part: DescribedComponent(**vars(component), description=part.description)
        for part, component in components.items()
        if part.description
    }
    sizes = Sizes(described)
    for wire in flow.wires:
        sizes.check(wire)
    for part in parts:
        for name in part.connectors:
            sizes.shape(part, name)
        bound_here = {End(part, name): bound for name, bound in part.values.items()}
        for end, bound in (bound_here | values.get(part, {})).items():
            shape = sizes.picked(end, bound.place)
            if shape is not None and not agree(shape, bound.shape):
                problem = f'"{end}" is {shown(shape)}, but its value is {shown(bound.shape)}.'
                raise InputError(f"{bound.place}: {problem}")


def _own_unit(end: End) -> Unit:
    """As the FMU has it."""
    variable = end.part.variable(end.connector)
    if variable is None or end.part.description is None:
        return Unit()
    return Unit(variable.unit, end.part.description.units, variable.relative)


def _restates_unit(end: End) -> bool:
    try:
        factor, offset = end.part.unit(end.connector).to(_own_unit(end))
    except InputError:
        return True
    return not math.isclose(factor, 1) or bool(offset)


def _connection(chain: Chain) -> Connection:
    source, target = chain.ends[0], chain.ends[-1]
    factor, offset = 1.0, 0.0
    # The connectors of a system do not say whether they carry a difference, so the FMUs' word holds for them.
    relative = _own_unit(source).relative
    unit = source.part.unit(source.connector)
    for wire, (part, name, _) in zip(chain.wires, chain.ends[1:], strict=True):
        if any(given != mapped for given, mapped in wire.change.table.items()):
            problem = f"<{wire.change.kind}> is supported for parameter values, but not between FMUs."
            raise InputError(f"{wire.change.place}: {problem}")
        change, unit = wire.change.after_units(unit._replace(relative=relative), part.unit(name))
        factor, offset = change.factor * factor, change.factor * offset + change.offset
    last = chain.wires[-1]
    own = noted(last.element)
    if "outages" in own:
        own["outages"] = tuple(map(tuple, own["outages"]))
    names = [f"{end.part.name}.{end.name}" for end in (source, target)]
    plain = Connection(names[0], names[1], place=last.change.place, **own)
    with suppress(InputError):
        if (natural := _own_unit(source).to(_own_unit(target))) == (factor, offset):
            return plain
        if natural == (1, 0):
            return replace(plain, gain=factor, offset=offset)
    return replace(plain, gain=factor, offset=offset, convert_units=False)
