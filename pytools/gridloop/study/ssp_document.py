"""An SSP system read as a study file."""

import logging
from dataclasses import fields
from pathlib import Path
from typing import Any

from gridloop.cosim.ssp import read_ssp
from gridloop.documents.document import Table, table_of
from gridloop.study.definition.schema import RESERVED

_log = logging.getLogger("gridloop")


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
        entry = _changed(component, without="parameter_places name") | {"parameters": parameters}
        components.put(_allowed(component.name), table_of(entry, component.place), component.place)
    connections = [
        table_of(
            {"from": _allowed(link.source), "to": _allowed(link.target)}
            | _changed(link, without="source target"),
            link.place,
        )
        for link in structure.system.connections
    ]
    settings = structure.settings
    simulation = _changed(settings, without="timeout")
    content = {
        "title": structure.name,
        "description": structure.description,
        "simulation": table_of(simulation, settings.place),
        "components": components,
        "connections": connections,
    }
    return table_of(content, str(path))


def _changed(item: Any, *, without: str) -> dict[str, Any]:
    """The fields of a dataclass that are not at their default, `without` these and its place."""
    defaults = {
        field.name: field.default for field in fields(item) if field.name not in ("place", *without.split())
    }
    return {key: getattr(item, key) for key, default in defaults.items() if getattr(item, key) != default}


def _allowed(name: str) -> str:
    """A component whose name a study keeps for itself gets an underscore."""
    component, dot, variable = name.partition(".")
    return f"{component}_{dot}{variable}" if component in RESERVED else name
