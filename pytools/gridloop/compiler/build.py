"""Building an FMU once: the cache's key, the choice of compiler, and what must be compiled in."""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import get_args

from gridloop import __version__, locations
from gridloop.compiler import openmodelica
from gridloop.compiler.fmu_cache import Used, cached_fmu
from gridloop.compiler.frontends import NO_RUMOCA, OPENMODELICA, RUMOCA, FrontEnd
from gridloop.compiler.modifiers import modified_class
from gridloop.compiler.parameters import (
    Parameter,
    can_set,
    check_ranges,
    check_sizes,
    is_settable,
    read_parameters,
    scalar_elements,
)
from gridloop.compiler.request import Compiler, FrontEndName, Request, Solver, Value
from gridloop.compiler.sources import Sources, gather
from gridloop.errors import InputError, UnsupportedError, did_you_mean
from gridloop.native.cache import CacheError, digest
from gridloop.native.toolchain import (
    PLATFORMS,
    host_platform,
    is_installed,
    package_version,
    platform_named,
    toolchain_version,
)

_log = logging.getLogger("gridloop")


def build_fmu(request: Request, *, hand_over: bool = True) -> Path:
    """The FMU in the cache, built first if need be. Copy it; do not change it.

    Without `hand_over`, the embedded compiler's UnsupportedError stands even where omc is installed.
    """
    return _built(request, quiet=False, hand_over=hand_over)


def _parameters_of(request: Request, *, hand_over: bool = True) -> dict[str, Parameter]:
    """From a trial build, whose notices concern nobody."""
    return read_parameters(_built(request, quiet=True, hand_over=hand_over, blame=hand_over))


def _built(request: Request, *, quiet: bool, hand_over: bool, blame: bool = True) -> Path:
    request = _checked(request)
    sources = gather(request)
    front_ends = _front_ends(request, sources)
    text = modified_class(request, _enumerations(request))

    def build(output: Path) -> Used:
        _log.info("Compiling %s", request.model)
        for conflict in sources.version_conflicts():
            _log.warning("%s", conflict)
        if not front_ends:
            return Used(openmodelica.build(request, sources, text, output), omc=True)
        try:
            return _embedded(request, sources, text, front_ends, output)
        except CacheError:
            raise
        except InputError as refusal:
            if blame:
                _blame_parameters(request)
            if not hand_over or not isinstance(refusal, UnsupportedError):
                raise
            return _handed_over(request, sources, text, refusal, output)

    options = repr(replace(request, source=None, libraries=(), parameters={}))
    tool = front_ends[0].identity() if front_ends else openmodelica.identity()
    fmu, refusal = cached_fmu([_own_code(), tool, options, text, *sources.content()], sources, build, quiet)
    if refusal and not hand_over:
        raise UnsupportedError(refusal)
    return fmu


def _front_ends(request: Request, sources: Sources) -> list[FrontEnd]:
    """In the order in which they are tried. With none, omc builds the whole FMU."""
    if request.compiler == "openmodelica":
        return []
    if request.front_end != "openmodelica" and not is_installed("rumoca"):
        if not openmodelica.find_omc():
            raise InputError(
                f"{request.model} cannot be compiled: {NO_RUMOCA}, and OpenModelica's compiler, omc, was "
                f"not found. {openmodelica.HOW_TO_GET} Finished FMUs run without either."
            )
        if request.front_end == "rumoca":
            raise InputError(f'{request.model}: {NO_RUMOCA}. Choose the front end "auto" or "openmodelica".')
        return [OPENMODELICA]
    if request.front_end != "auto":
        return [RUMOCA if request.front_end == "rumoca" else OPENMODELICA]
    if not openmodelica.find_omc():
        return [RUMOCA]
    if sources.roots == (locations.LIBRARY,):
        return [RUMOCA, OPENMODELICA]
    try:
        OPENMODELICA.identity()
    except InputError as fault:
        _log.warning("%s. Flattening with rumoca instead.", str(fault).rstrip("."))
        return [RUMOCA]
    return [OPENMODELICA, RUMOCA]


def _embedded(
    request: Request, sources: Sources, text: str, front_ends: list[FrontEnd], output: Path
) -> Used:
    """Where no front end gets through, the first one's refusal counts."""
    from gridloop.compiler import pipeline

    first, *others = front_ends
    try:
        return Used(pipeline.build(request, sources, text, first, output), omc=first is OPENMODELICA)
    except UnsupportedError as refusal:
        for other in others:
            try:
                files = pipeline.build(request, sources, text, other, output)
            except CacheError:
                raise
            except InputError:
                continue
            _log.warning("%s Flattened it with %s instead.", refusal, other.identity())
            return Used(files, omc=True)
        raise


def _handed_over(
    request: Request, sources: Sources, text: str, refusal: UnsupportedError, output: Path
) -> Used:
    if not openmodelica.find_omc():
        raise UnsupportedError(
            f"{refusal} With OpenModelica installed, gridloop hands it such models."
        ) from None
    _log.warning("%s Building it with OpenModelica instead.", refusal)
    try:
        whole = replace(request, compiler="openmodelica")
        return Used(openmodelica.build(whole, sources, text, output), omc=True, refusal=str(refusal))
    except CacheError:
        raise
    except InputError as failure:
        raise UnsupportedError(f"{refusal}\nOpenModelica did not build it either: {failure}") from None


def _blame_parameters(request: Request) -> None:
    """Where a model does not build with these values, name one that is out of range or of the wrong size.

    Ranges show in the model as it stands, and sizes in the model with the scalar values alone.
    """
    scalars = {name: value for name, value in request.parameters.items() if isinstance(value, int | float)}
    for check, values in ((check_ranges, {}), (check_sizes, scalars)):
        if values == request.parameters:
            return
        try:
            known = _parameters_of(replace(request, parameters=values), hand_over=False)
        except InputError:
            continue
        check(request.parameters, known)


@cache
def _own_code() -> str:
    """A hash of the compiler, the runtime and the tools' versions."""
    package = Path(__file__).parents[1]
    folders = (
        package / "compiler",
        package / "modelica_text",
        locations.FMU_RUNTIME,
        locations.FMU_TEMPLATES,
    )
    paths = [path for folder in folders for path in sorted(folder.rglob("*.*")) if path.suffix != ".pyc"]
    paths.append(package / "units.py")
    tools = (__version__, toolchain_version(), package_version("casadi"))
    return digest([*tools, *(path.read_bytes() for path in paths if "__pycache__" not in path.parts)])


def _checked(request: Request) -> Request:
    """The request with its platforms spelt out."""
    for option, value, known in (
        ("compiler", request.compiler, get_args(Compiler)),
        ("front end", request.front_end, get_args(FrontEndName)),
        ("solver", request.solver, get_args(Solver)),
        ("FMI version", request.fmi, (2, 3)),
    ):
        if value not in known:
            names = list(map(str, known))
            hint = did_you_mean(str(value), names)
            raise InputError(f'there is no {option} "{value}"; choose from {", ".join(names)}.{hint}')
    if (request.solver in ("rk4", "euler")) != (request.solver_step is not None):
        raise InputError(
            "a solver step goes with the fixed-step solvers, rk4 and euler: give both, or neither."
        )
    if request.solver_step is not None and not 0 < request.solver_step < math.inf:
        raise InputError(f"the solver step must be a positive number of seconds, not {request.solver_step}.")
    if not 1e-13 <= request.tolerance < 1:
        raise InputError(f"the tolerance must lie between 1e-13 and 1, not {request.tolerance}.")
    platforms = (
        PLATFORMS if "all" in request.platforms else {platform_named(name).name for name in request.platforms}
    )
    return replace(request, platforms=tuple(sorted(platforms)) or (host_platform().name,))


def _enumerations(request: Request) -> dict[str, str]:
    """Whether a string names a literal shows in the model as it is built without the strings."""
    texts = [
        name
        for name, value in request.parameters.items()
        if any(isinstance(item, str) for _, item in scalar_elements(name, value))
    ]
    if not texts:
        return {}
    others = {name: value for name, value in request.parameters.items() if name not in texts}
    known = _parameters_of(replace(request, parameters=others))
    bare = {re.sub(r"\[.*?\]", "", name): kind for name, kind in known.items()}
    kinds = {name: bare.get(name) for name in texts}
    return {name: kind.enumeration for name, kind in kinds.items() if kind and kind.enumeration}


def compiled_in(request: Request, parameters: Mapping[str, Value]) -> dict[str, Value]:
    """Those of `parameters` that the FMU cannot be given at run time, so that belong in `Request.parameters`:
    sizes and switches that shape the model, arrays of a new size, and values that replace a binding."""
    chosen: dict[str, Value] = {}
    while len(chosen) < len(parameters):
        try:
            known = _parameters_of(replace(request, parameters={**request.parameters, **chosen}))
        except InputError:
            return dict(parameters)  # perhaps it builds only with them all; if not, that build tells why
        fixed = {name: value for name, value in parameters.items() if not can_set(name, value, known)}
        if fixed.keys() <= chosen.keys():
            break
        chosen |= fixed
    return {name: value for name, value in parameters.items() if name in chosen}


def fixed_in(request: Request, fmu: Path) -> dict[str, Value]:
    """Those of the request's values that its FMU cannot be given anew. The others are only its defaults."""
    known = read_parameters(fmu) if request.parameters else {}
    return {name: value for name, value in request.parameters.items() if not is_settable(name, value, known)}


def serves(earlier: Request, request: Request, parameters: Mapping[str, Value]) -> bool:
    """Whether the FMU of `earlier` does for `request` with these `parameters`.

    An array of a new size, or a value that replaces a binding, needs a build. That FMU then takes any other.
    """
    compiled = earlier.parameters
    if not compiled or replace(earlier, parameters=request.parameters) != request:
        return False
    if not compiled.keys() <= parameters.keys() or any(
        dict(scalar_elements(name, value)).keys() != dict(scalar_elements(name, parameters[name])).keys()
        for name, value in compiled.items()
    ):
        return False
    try:
        known = _parameters_of(earlier)
    except InputError:
        return False
    return all(
        (is_settable(name, value, known) or value == compiled[name])
        if name in compiled
        else can_set(name, value, known)
        for name, value in parameters.items()
    )
