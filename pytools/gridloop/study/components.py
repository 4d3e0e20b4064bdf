"""From a study's components to their FMUs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from gridloop import compiler, cosim
from gridloop.compiler.request import Request, Value
from gridloop.cosim.system import Interface
from gridloop.errors import InputError, did_you_mean
from gridloop.study.definition.case import Case
from gridloop.study.functions import PythonFunction


@dataclass(frozen=True)
class Build:
    """A component's FMU, and the parameter values that are fixed in it. A finished FMU has no `request`."""

    fmu: Path
    compiled: Mapping[str, Value]
    interface: Interface | None = None
    request: Request | None = None

    @cached_property
    def description(self) -> cosim.Description:
        """What the FMU holds."""
        return cosim.describe(self.fmu, self.interface)


def origin(case: Case, name: str, earlier: Iterable[object] = ()) -> Request | Path | PythonFunction:
    """What a component is made from: a request for the compiler, a finished FMU, or a function.

    A request among the `earlier` origins is taken if its FMU can be given the component's values.
    """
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
    return builds


def build(case: Case, name: str, earlier: Iterable[object] = ()) -> Build:
    """A component's FMU, from the cache if it was built before."""
    made_from, interface = origin(case, name, earlier), case.definition.components[name].interface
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
