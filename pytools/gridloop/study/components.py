"""From a study's components to their FMUs."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from gridloop import compiler, cosim
from gridloop.compiler.request import Request, Value
from gridloop.cosim.state_space import LinearBlock, parameters_of, state_space_fmu
from gridloop.cosim.system import Interface
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.definition.linear_blocks import linear_block
from gridloop.study.functions import PythonFunction


@dataclass(frozen=True)
class Build:
    """A component's FMU, and the parameter values that are fixed in it.

    A Modelica model has the `request` that it was built by, and a linear system the `block` to be stepped.
    """

    fmu: Path
    compiled: Mapping[str, Value]
    interface: Interface | None = None
    request: Request | None = None
    block: LinearBlock | None = None

    @cached_property
    def description(self) -> cosim.Description:
        """What the FMU holds."""
        return cosim.describe(self.fmu, self.interface)


class Labels(NamedTuple):
    """All that a plan depends on in a linear system. Its numbers, and even its order, may change."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]


def origin(case: Case, name: str, earlier: Iterable[object] = ()) -> Request | Path | PythonFunction | Labels:
    """What a component is made from: a request for the compiler, an FMU, a function or a linear system.

    A request among the `earlier` origins is taken if its FMU can be given the component's values.
    """
    if block := linear_block(case, name):
        return Labels(block.inputs, block.outputs)
    study, component = case.definition, case.definition.components[name]
    if component.function is not None:
        return PythonFunction.of(component)
    for key, path in (("fmu", component.fmu), ("source", component.source)):
        if path is not None:
            require_file(path, case.place("components", name, key))
    if component.fmu is not None:
        return component.fmu
    for library in study.libraries:
        require_file(library, case.place("libraries"))
    request = study.request(name)
    try:
        for other in earlier:
            if isinstance(other, Request) and compiler.serves(other, request, component.parameters):
                return other
        return replace(request, parameters=compiler.compiled_in(request, component.parameters))
    except InputError as error:
        raise _placed(error, case, name) from error


def recipe(case: Case, name: str) -> str:
    """All that the study says of a component. While no file changes, equal recipes give the same FMU."""
    study, component = case.definition, case.definition.components[name]
    return repr([vars(component), id(component.function), study.keywords_for(Request), study.libraries])


def build_all(case: Case, known: dict[str, Build]) -> dict[str, Build]:
    """Each component's FMU. `known` spares the variants of one run a second look into the cache."""
    builds = {}
    for name in case.definition.components:
        key = recipe(case, name)
        builds[name] = known[key] = known.get(key) or build(case, name, (b.request for b in known.values()))
    return with_blocks_of(case, builds)


def with_blocks_of(case: Case, builds: Mapping[str, Build]) -> dict[str, Build]:
    """These builds with the linear systems of another case. A new shape gets an FMU, but no compiler runs."""
    fresh = dict(builds)
    for name, old in builds.items():
        if old.block and (block := linear_block(case, name)) and block is not old.block:
            fmu = old.fmu if block.shape == old.block.shape else state_space_fmu(block.shape)
            fresh[name] = Build(fmu, {}, block=block)
    return fresh


def build(case: Case, name: str, earlier: Iterable[object] = ()) -> Build:
    """A component's FMU, from the cache if it was built before."""
    if block := linear_block(case, name):
        return Build(state_space_fmu(block.shape), {}, block=block)
    made_from, interface = origin(case, name, earlier), case.definition.components[name].interface
    assert not isinstance(made_from, Labels)
    try:
        if isinstance(made_from, PythonFunction):
            return Build(made_from.build(), made_from.fixed)
        if isinstance(made_from, Path):
            cosim.describe(made_from, interface)
            return Build(made_from, {}, interface)
        fmu = compiler.build_fmu(made_from)
        return Build(fmu, compiler.fixed_in(made_from, fmu), interface, made_from)
    except InputError as error:
        raise _placed(error, case, name) from error


def as_block(component: cosim.Component, block: LinearBlock, step: float) -> cosim.Component:
    """The component with the block's numbers, and with a rate of its own if it samples between steps."""
    for key, place in component.parameter_places.items():
        raise InputError(
            f'{place}: component "{component.name}" is a linear system, and has no parameter "{key}".'
            + (
                did_you_mean(key, block.inputs)
                or " A constant in a transfer function is set by its own name."
            )
        )
    step = component.step or step
    if (ratio := _steps_in_period(block, step)) and 1e-15 < abs(ratio * step / block.period - 1) < 1e-6:
        block = replace(block, period=float(ratio * step))  # as the master counts it, so that neither drifts
    own = block.period if ratio.denominator > 1 or (block.period and not ratio) else None
    return replace(component, parameters=parameters_of(block), step=component.step or own)


def _steps_in_period(block: LinearBlock, step: float) -> Fraction:
    return Fraction(min(block.period / step, 1e18)).limit_denominator(10**6)


def block_notices(case: Case, name: str, block: LinearBlock) -> Iterator[str]:
    """Where a sampled system cannot meet the other components at its samples."""
    study = case.definition
    own, links = study.components[name].step, study.connections.items()
    step = own or study.simulation.step
    is_linked = any(end.startswith(f"{name}.") for target, link in links for end in (target, link.source))
    if (own or is_linked) and _steps_in_period(block, step).denominator > 1:
        yield (
            f'Component "{name}" samples every {block.period:g} s, which is no multiple of the step of '
            f"{step:g} s, so it exchanges values up to a step late. Choose a step that divides its period."
        )


def require_file(path: Path, place: str) -> None:
    """Raise, with the nearest name in its folder, unless the file or folder is there."""
    try:
        if path.exists():
            return
        hint = did_you_mean(path.name, (entry.name for entry in path.parent.iterdir()))
    except (OSError, ValueError):
        hint = ""
    raise InputError(f"{place}: {path} does not exist.{hint}")


def _placed(error: InputError, case: Case, name: str) -> InputError:
    """An error in Modelica source has its own place; any other gets the component's."""
    if re.match(r"[^\n]*?\.mo:\d", str(error)):
        return type(error)(str(error))
    given = case.definition.components[name].model_fields_set
    key = next((key for key in ("fmu", "function") if key in given), "model")
    return type(error)(f'{case.place("components", name, key)}: component "{name}": {error}')
