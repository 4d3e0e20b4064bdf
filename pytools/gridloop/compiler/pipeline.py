"""The embedded compiler's stages: flatten, lower, analyse, and write for a target."""

import logging
import re
from pathlib import Path

from gridloop.compiler import flat
from gridloop.compiler.analysis.program import Program, plan
from gridloop.compiler.frontends import FrontEnd
from gridloop.compiler.lowering.equations import lower
from gridloop.compiler.parameters import scalar_elements
from gridloop.compiler.request import Request
from gridloop.compiler.sources import Sources
from gridloop.compiler.targets.fmu import write_fmu
from gridloop.errors import InputError, did_you_mean


def build(request: Request, sources: Sources, modified: str, front_end: FrontEnd, output: Path) -> set[Path]:
    """Write the FMU of `modified`, the model's name with its modifiers. Gives the other files read."""
    model = front_end.flatten(sources, modified)
    _check_parameters(request, model)
    program = translate(model, sources.model.place)
    write_fmu(program, request, sources.model, output)
    return program.dae.externals.files | model.files


def translate(model: flat.Model, place: str) -> Program:
    """All that targets share. `place` is the model's, for a fault that has no other."""
    _notice_missing_values(model)
    return plan(lower(model), place)


def _notice_missing_values(model: flat.Model) -> None:
    for variable in model.variables.values():
        free = variable.fixed is not None and not all(variable.fixed)
        has_value = variable.binding is not None or variable.start is not None
        if variable.variability == "parameter" and not has_value and not free:
            notice = "%s: the parameter %s has no value; it is 0 unless set."
            logging.getLogger("gridloop").warning(notice, variable.place, variable.name)


def _check_parameters(request: Request, model: flat.Model) -> None:
    known = {re.sub(r"\[.*?\]", "", name) for name in model.variables}
    for name, value in request.parameters.items():
        if name not in known and any(scalar_elements(name, value)):  # omc lists no empty array
            raise InputError(f'{request.model} has no parameter "{name}".{did_you_mean(name, known)}')
