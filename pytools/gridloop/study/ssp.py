"""An SSP archive as a study, and a study as an SSP archive."""

import logging
from collections.abc import Sequence
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridloop.compiler import build_fmu
from gridloop.cosim import Component
from gridloop.cosim.ssp import read_ssp, write_ssp
from gridloop.documents.document import Table, table_of
from gridloop.errors import InputError
from gridloop.study.components import origin
from gridloop.study.definition.case import Case
from gridloop.study.definition.schema import OVERRIDABLE

if TYPE_CHECKING:
    from gridloop.study.study import Study

_log = logging.getLogger("gridloop")
_RESERVED = (*OVERRIDABLE, "time", "variant", "description", "compiler")


def ssp_document(path: Path) -> Table:
    """The study file that says what an `.ssp` or `.ssd` file says, with that file's places."""
    structure = read_ssp(path)
    for notice in structure.notices:
        _log.warning("%s: %s", path, notice)
    components = Table(str(path))
    for component in structure.system.components:
        parameters = Table(component.place)
        for name, value in component.parameters.items():
            parameters.put(name, value, component.parameter_places[name])
        entry = _changed(component, "step") | {"fmu": component.fmu, "parameters": parameters}
        components.put(_allowed(component.name), table_of(entry, component.place), component.place)
    connections = [
        table_of(
            {"from": _allowed(link.source), "to": _allowed(link.target)}
            | _changed(link, "delay gain offset convert_units loss seed outages"),
            link.place,
        )
        for link in structure.system.connections
    ]
    settings = structure.settings
    simulation = _changed(settings, "start stop step record record_step master tolerance loop_tolerance")
    content = {
        "title": structure.name,
        "description": structure.description,
        "simulation": table_of(simulation, settings.place),
        "components": components,
        "connections": connections,
    }
    return table_of(content, str(path))


def _changed(item: Any, keys: str) -> dict[str, Any]:
    values = {field.name: getattr(item, field.name) for field in fields(item)}
    defaults = {field.name: field.default for field in fields(item)}
    return {key: values[key] for key in keys.split() if values[key] != defaults[key]}


def _allowed(name: str) -> str:
    """A component whose name a study keeps for itself gets an underscore."""
    component, dot, variable = name.partition(".")
    return f"{component}_{dot}{variable}" if component in _RESERVED else name


def export_ssp(
    study: "str | PathLike[str] | Study",
    output: str | PathLike[str],
    *,
    variant: str | None = None,
    platform: str | Sequence[str] | None = None,
) -> Path:
    """Write one variant of a study, by default the first, as an SSP 1.0 archive for other tools.

    It holds the FMUs, their wiring and parameter values, and an FMU that plays the study's inputs. Modelica
    models are built for each `platform`, as by `export`; by default for this machine.
    """
    from gridloop.study.study import Study

    loaded, path = Study.load(study), Path(output)
    if path.suffix.lower() != ".ssp":
        raise InputError(f"{path}: the name of an SSP archive ends in .ssp.")
    plan = loaded.plan(variant)
    if variant is None and len(loaded.variants) > 1:
        _log.warning('An SSP archive holds one system: this is variant "%s".', plan.case.variant)
    system, platforms = plan.system, (platform,) if isinstance(platform, str) else tuple(platform or ())
    if platforms:
        parts = tuple(_built_for(platforms, part, plan.case) for part in system.components)
        system = replace(system, components=parts)
    for notice in write_ssp(system, plan.settings, path, loaded.name):
        _log.warning("%s", notice)
    return path


def _built_for(platforms: tuple[str, ...], component: Component, case: Case) -> Component:
    request = origin(case, component.name)
    if isinstance(request, Path):
        _log.warning('Component "%s" is a finished FMU and keeps the binaries that it has.', component.name)
        return component
    return replace(component, fmu=build_fmu(replace(request, platforms=platforms)))
