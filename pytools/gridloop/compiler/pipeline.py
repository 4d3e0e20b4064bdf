"""The embedded compiler's stages: flatten, lower, analyse, and write for a target."""

import logging
import re
from dataclasses import replace
from pathlib import Path

from gridloop.compiler.analysis.program import Program, plan
from gridloop.compiler.frontends import OPENMODELICA, FrontEnd
from gridloop.compiler.lowering.equations import lower
from gridloop.compiler.model import flat
from gridloop.compiler.parameters import scalar_elements
from gridloop.compiler.request import Request
from gridloop.compiler.sources import Sources
from gridloop.compiler.targets.fmu import write_fmu
from gridloop.errors import InputError, did_you_mean


def build(request: Request, sources: Sources, modified: str, front_end: FrontEnd, output: Path) -> set[Path]:
    """Write the FMU of `modified`, the model's name with its modifiers. Gives the other files read."""
    model = front_end.flatten(sources, modified)
    _check_parameters(request, model)
    if front_end is OPENMODELICA:
        model = _with_ignored_values(request, model)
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


def _with_ignored_values(request: Request, model: flat.Model) -> flat.Model:
    """omc passes over, without a word, a value for a field of a record that has a binding as a whole."""
    variables = dict(model.variables)
    for name, value in request.parameters.items():
        for element, item in scalar_elements(name, value):
            if (variable := variables.get(element)) is None:
                continue
            present: object = variable.binding
            if variable.enumeration and isinstance(item, str):
                literals = {literal: at for at, literal in enumerate(variable.enumeration.literals, 1)}
                item = literals.get(item.rpartition(".")[2], item)
                present = model.literals.get(present.name) if isinstance(present, flat.Name) else present
            if present == item or (isinstance(item, str) and isinstance(present, flat.Call)):
                continue
            if variable.final or variable.binding is None or variable.variability != "parameter":
                raise InputError(
                    f'{variable.place}: "{element}" shapes the model and gets its value with its record, '
                    "so it cannot be set on its own. Change it where that record is made."
                )
            assert isinstance(item, int | float | str)
            variables[element] = replace(variable, binding=item)
    return replace(model, variables=variables)
