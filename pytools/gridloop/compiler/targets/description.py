"""`modelDescription.xml` for FMI 2.0 and FMI 3.0."""

import math
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from gridloop import __version__
from gridloop.compiler.analysis.program import Program
from gridloop.compiler.emit.c_model import TOKEN
from gridloop.compiler.model.dae import Role, Slot
from gridloop.compiler.model.externals import UserCode
from gridloop.compiler.request import Request
from gridloop.compiler.scalars import Scalar
from gridloop.compiler.targets import user_code
from gridloop.compiler.targets.interface import Exposed, Interface, Structure
from gridloop.modelica_text.elements import ClassText
from gridloop.units import fmi_definition

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_FMI3_TYPES = {"Real": "Float64", "Integer": "Int32"}
_EXPERIMENT = {
    "StartTime": "startTime",
    "StopTime": "stopTime",
    "Tolerance": "tolerance",
    "Interval": "stepSize",
}


def model_identifier(model: str) -> str:
    """The name of the FMU's binaries."""
    return model.replace(".", "_")


def _text(value: Scalar) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    return _NOT_XML.sub(" ", str(value))


def _add(parent: Element, tag: str, /, **attributes: Scalar) -> Element:
    given = {name: _text(value) for name, value in attributes.items() if value is not None}
    return ElementTree.SubElement(parent, tag, given)


def _typed(slot: Slot, value: Scalar) -> Scalar:
    if value is None or (slot.type in ("Integer", "Enumeration") and abs(value) >= 2**31):
        return None
    return {"Real": float, "Boolean": bool, "String": str}.get(slot.type, int)(value)


def model_description(program: Program, shown: Interface, request: Request, text: ClassText) -> str:
    """The XML, with `TOKEN` in the token's place."""
    fmi2 = request.fmi == 2
    root = _add(
        Element(""),
        "fmiModelDescription",
        fmiVersion=f"{request.fmi}.0",
        modelName=request.model,
        **{"guid" if fmi2 else "instantiationToken": TOKEN},
        description=text.description or None,
        generationTool=f"gridloop {__version__}",
        variableNamingConvention="structured",
        numberOfEventIndicators=len(shown.indicators) if fmi2 else None,
    )
    _interfaces(
        root,
        request,
        program.dae.externals.code,
        stepped=bool(program.dae.delays or program.dae.checks or program.dae.switches),
    )
    _definitions(root, shown, fmi2)
    categories = _add(root, "LogCategories")
    for name, meaning in (("logStatusWarning", "Warnings"), ("logStatusError", "Errors")):
        _add(categories, "Category", name=name, description=meaning)
    experiment = {_EXPERIMENT[key]: value for key, value in text.experiment.items() if key in _EXPERIMENT}
    _add(root, "DefaultExperiment", **{**experiment, "tolerance": request.tolerance})
    if fmi2:
        _notes(_add(_add(root, "VendorAnnotations"), "Tool", name="gridloop"), shown)
    numbers = {
        one.slot: position if fmi2 else one.reference for position, one in enumerate(shown.variables, 1)
    }
    variables = _add(root, "ModelVariables")
    for one in shown.variables:
        _variable(variables, one, numbers, one.slot in program.dae.reinits, fmi2)
    _structure(_add(root, "ModelStructure"), shown, numbers, fmi2)
    if not fmi2:
        _notes(_add(_add(root, "Annotations"), "Annotation", type="org.gridloop"), shown)
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _interfaces(root: Element, request: Request, code: UserCode, stepped: bool) -> None:
    """`stepped` says that the model must be told of each completed integrator step."""
    shared: dict[str, Scalar] = {"modelIdentifier": model_identifier(request.model)}
    stepping: dict[str, Scalar] = {"canHandleVariableCommunicationStepSize": True}
    if request.fmi == 2:
        flags = {
            "canNotUseMemoryManagementFunctions": True,
            "canGetAndSetFMUstate": not code.has_state,
            "canSerializeFMUstate": not code.has_state,
            "providesDirectionalDerivative": not code.is_differenced,
        }
        exchange = {"completedIntegratorStepNotNeeded": not stepped}
    else:
        flags = {
            "canGetAndSetFMUState": not code.has_state,
            "canSerializeFMUState": not code.has_state,
            "providesDirectionalDerivatives": not code.is_differenced,
        }
        exchange = {"needsCompletedIntegratorStep": stepped}
    shared |= flags | {"canBeInstantiatedOnlyOncePerProcess": code.may_use_statics or None}
    for element in (
        _add(root, "ModelExchange", **shared, **exchange),
        _add(root, "CoSimulation", **shared, **stepping),
    ):
        if request.fmi == 2:
            files = _add(element, "SourceFiles")
            for name in ("all.c", *user_code.units(code)):
                _add(files, "File", name=name)


def _definitions(root: Element, shown: Interface, fmi2: bool) -> None:
    declared = [one.declared for one in shown.variables if one.declared]
    units = _add(root, "UnitDefinitions")
    for unit in sorted({"s", *(variable.unit for variable in declared if variable.type == "Real")} - {""}):
        element = _add(units, "Unit", name=unit)
        if (base := fmi_definition(unit)) is not None:
            _add(element, "BaseUnit", **base)
    if enumerations := {variable.enumeration: None for variable in declared if variable.enumeration}:
        types = _add(root, "TypeDefinitions")
        for enumeration in enumerations:
            element = _add(types, "SimpleType" if fmi2 else "EnumerationType", name=enumeration.name)
            element = _add(element, "Enumeration") if fmi2 else element
            for value, literal in enumerate(enumeration.literals, 1):
                _add(element, "Item", name=literal, value=value)


def _variable(parent: Element, one: Exposed, numbers: dict[Slot, int], reinit: bool, fmi2: bool) -> None:
    slot, declared = one.slot, one.declared
    general = {
        "name": one.name,
        "valueReference": one.reference,
        "description": (declared.description or None) if declared else None,
        "causality": one.causality,
        "variability": one.variability,
        "initial": "exact" if slot.role is Role.STATE and one.start is not None else None,
    }
    unit = "s" if slot.role is Role.TIME else declared.unit if declared and slot.type == "Real" else ""
    bounded = slot.type in ("Real", "Integer")
    typed = {
        "declaredType": declared.enumeration.name if declared and declared.enumeration else None,
        "unit": unit or None,
        "relativeQuantity": (declared.relative or None) if declared and slot.type == "Real" else None,
        "min": _typed(slot, slot.minimum) if bounded else None,
        "max": _typed(slot, slot.maximum) if bounded else None,
        "nominal": float(slot.nominal)
        if isinstance(slot.nominal, int | float) and slot.type == "Real"
        else None,
        "start": _typed(slot, one.start),
        "derivative": numbers[slot.of] if slot.role is Role.DERIVATIVE and slot.of else None,
        "reinit": reinit or None,
    }
    if fmi2:
        _add(_add(parent, "ScalarVariable", **general), slot.type, **typed)
    elif slot.type == "String":
        _add(_add(parent, "String", **general), "Start", value=one.start)
    else:
        _add(parent, _FMI3_TYPES.get(slot.type, slot.type), **general, **typed)


def _structure(parent: Element, shown: Interface, numbers: dict[Slot, int], fmi2: bool) -> None:
    parts: list[tuple[str | None, str, Structure]] = [
        ("Outputs", "Output", shown.outputs),
        ("Derivatives", "ContinuousStateDerivative", shown.derivatives),
        ("InitialUnknowns", "InitialUnknown", shown.initial_unknowns),
        (None, "EventIndicator", shown.indicators),
    ]
    for fmi2_list, fmi3_tag, unknowns in parts:
        if fmi2 and not (fmi2_list and unknowns):
            continue
        holder = _add(parent, fmi2_list) if fmi2 and fmi2_list else parent
        for slot, knowns in unknowns:
            number = {"index" if fmi2 else "valueReference": numbers[slot]}
            listed = " ".join(str(numbers[known]) for known in knowns)
            _add(holder, "Unknown" if fmi2 else fmi3_tag, **number, dependencies=listed)


def _notes(parent: Element, shown: Interface) -> None:
    holder = _add(parent, "Notes")  # FMI 2 allows a tool one child
    for tag, attributes in shown.notes:
        _add(holder, tag, **attributes)
