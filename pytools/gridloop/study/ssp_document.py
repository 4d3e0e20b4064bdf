"""An SSP system read as a study file."""

import logging
from dataclasses import fields
from pathlib import Path
from typing import Any

from gridloop.cosim.ssp import read_ssp
from gridloop.documents.document import Table, table_of
from gridloop.study.definition.schema import OVERRIDABLE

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
