"""Pieces of SSP's XML."""

import importlib.util
from pathlib import Path

from gridloop.cosim import Simulator
from gridloop.cosim.ssp import read_ssp

STANDARD = "http://ssp-standard.org/SSP1/SystemStructure"
NAMESPACES = (
    f'xmlns="{STANDARD}Description" xmlns:c="{STANDARD}Common" xmlns:v="{STANDARD}ParameterValues" '
    f'xmlns:m="{STANDARD}ParameterMapping"'
)
SCHEMAS = Path(importlib.util.find_spec("fmpy").origin).parent / "ssp" / "schema"
KILOWATTS = {"units": {"y": "kW", "offset": "kW"}}


def component(name, inside="", source="resources/the%20part.fmu", more=""):
    return f'<Component name="{name}" source="{source}" {more}>{inside}</Component>\n'


def group(name, elements, connections="", inside=""):
    parts = f"<Elements>\n{elements}</Elements><Connections>\n{connections}</Connections>"
    return f'<System name="{name}">{inside}{parts}</System>\n'


def link(start, end, inside="", **more):
    sides = [f'{key}="{value}"' for key, value in more.items()]
    for side, name in (("start", start), ("end", end)):
        element, _, connector = name.rpartition(".")
        sides += [f'{side}Element="{element}"' * bool(element), f'{side}Connector="{connector}"']
    return f"<Connection {' '.join(sides)}>{inside}</Connection>\n"


def values(**given):
    """A parameter set. Two underscores in a name stand for a dot; a value may have a unit after it."""
    rows = (
        f'<v:Parameter name="{name.replace("__", ".")}"><v:Real value="{value}" unit="{unit}"/></v:Parameter>'
        for name, text in given.items()
        for value, _, unit in [str(text).partition(" ")]
    )
    return f"<v:ParameterSet {NAMESPACES}><v:Parameters>{''.join(rows)}</v:Parameters></v:ParameterSet>"


def bind(**given):
    binding = f"<ParameterBinding><ParameterValues>{values(**given)}</ParameterValues></ParameterBinding>"
    return f"<ParameterBindings>{binding}</ParameterBindings>"


def simulated(path):
    structure = read_ssp(path)
    with Simulator(structure.system, structure.settings) as simulator:
        return simulator.run()
