"""A study written as an SSP archive."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from gridloop.compiler import build_fmu
from gridloop.compiler.request import Request
from gridloop.cosim import Component
from gridloop.cosim.ssp import write_ssp
from gridloop.cosim.state_space import state_space_fmu
from gridloop.errors import InputError
from gridloop.output import check_replaceable
from gridloop.study.components import origin
from gridloop.study.plan import Plan
from gridloop.study.study import Study

_log = logging.getLogger("gridloop")


def export_ssp(
    study: str | PathLike[str] | Study,
    output: str | PathLike[str],
    *,
    variant: str | None = None,
    platform: str | Sequence[str] | None = None,
) -> Path:
    """Write one variant of a study as an SSP 1.0 archive for other tools.

    It holds the FMUs, their wiring and parameter values, and an FMU that plays the study's inputs.

    Parameters
    ----------
    study : str, path or Study
        A study file, its folder, a bundled name, or a loaded study.
    output : str or path
        The archive, whose name ends in ``.ssp``.
    variant : str, optional
        By default the study's first.
    platform : str or sequence of str, optional
        What Modelica models are built for, as in `export`; by default this machine.

    Returns
    -------
    Path
        The archive.

    Raises
    ------
    InputError
        For a mistake in the study, or an `output` that cannot be written.

    Examples
    --------
    >>> archive = gridloop.export_ssp(gridloop.new_study("battery"), "battery.ssp", variant="with_battery")
    >>> list(gridloop.Study.load(archive).definition.components)
    ['grid', 'battery', 'stimuli']
    """
    loaded, path = Study.load(study), Path(output)
    if path.suffix.lower() != ".ssp":
        raise InputError(f"{path}: the name of an SSP archive ends in .ssp.")
    check_replaceable(path)
    plan = loaded.plan(variant)
    for name in (name for name, build in plan.builds.items() if build.description.is_function):
        raise InputError(
            f'{plan.case.place("components", name)}: component "{name}" is a Python function, which an SSP '
            "archive cannot hold. Write it in Modelica, or leave it out in a variant."
        )
    if variant is None and len(loaded.variants) > 1:
        _log.warning('An SSP archive holds one system: this is variant "%s".', plan.case.variant)
    system, platforms = plan.system, (platform,) if isinstance(platform, str) else tuple(platform or ())
    if platforms:
        parts = tuple(_built_for(platforms, part, plan) for part in system.components)
        system = replace(system, components=parts)
    for notice in write_ssp(system, plan.settings, path, loaded.name):
        _log.warning("%s", notice)
    return path


def _built_for(platforms: tuple[str, ...], component: Component, plan: Plan) -> Component:
    if block := plan.builds[component.name].block:
        return replace(component, fmu=state_space_fmu(block.shape, platforms))
    request = origin(plan.case, component.name)
    if not isinstance(request, Request):
        _log.warning('Component "%s" is a finished FMU and keeps the binaries that it has.', component.name)
        return component
    return replace(component, fmu=build_fmu(replace(request, platforms=platforms)))
