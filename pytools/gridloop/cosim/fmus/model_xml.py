"""Reading modelDescription.xml of FMI 2 and FMI 3.

FMPy's reader takes longer to import than most studies take to run, and drops the annotations needed here.
This one is lenient where vendors' FMUs commonly break the schema.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path

from gridloop.cosim.fmus.archive import Element, Stamp, entry_name, opened, read_entry, stamp
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Description, Ticking, Variable
from gridloop.cosim.system import Interface, Value
from gridloop.errors import InputError
from gridloop.units import BASE_UNITS, BaseUnit

_FMI3_TYPES = {"Real": "Float64", "Integer": "Int32"}
_FMI3_FLAGS = {
    "canGetAndSetFMUstate": "canGetAndSetFMUState",
    "canSerializeFMUstate": "canSerializeFMUState",
    "providesDirectionalDerivative": "providesDirectionalDerivatives",
}
_INTERFACES = {"co-simulation": "CoSimulation", "model-exchange": "ModelExchange"}
# gridloop puts this file into the FMUs with state events that it has omc build.
_USE_MODEL_EXCHANGE = "extra/org.gridloop/use-model-exchange.txt"
_INTEGERS = [f"{sign}Int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "U")]
_TYPES = {*FLOATS, *_INTEGERS, *TEXTS, "Boolean", "Enumeration", "Clock"}


def describe(fmu: str | PathLike[str], interface: Interface | None = None) -> Description:
    """What the FMU holds. None of its code runs, and an unchanged file is read only once."""
    description = _describe(stamp(Path(fmu)), interface)
    if interface and description.interfaces[0] != _INTERFACES[interface]:
        raise InputError(f'{fmu}: does not offer the interface "{interface}".')
    return description


@lru_cache(maxsize=256)
def _describe(file: Stamp, chosen: Interface | None) -> Description:
    path = file[0]
    place = f"{path}: modelDescription.xml"
    with opened(path) as archive:
        root = read_entry(archive, "modelDescription.xml", place)
        files = [entry_name(entry) for entry in archive.infolist()]
    if root is None:
        raise InputError(f"{path}: not an FMU: it has no modelDescription.xml at its top.")
    version = root.get("fmiVersion", "")
    if not version.startswith(("2.", "3.")):
        raise InputError(f'{path}: its FMI version is "{version}"; export it again as FMI 2 or FMI 3.')
    try:
        return _description(root, int(version[0]), files, chosen)
    except KeyError as error:
        raise InputError(f"{place} is not valid: {error} is missing.") from error
    except ValueError as error:
        raise InputError(f"{place} is not valid: {error}") from error


def _description(root: Element, fmi: int, files: list[str], chosen: Interface | None) -> Description:
    interfaces = [name for name in _INTERFACES.values() if root.find(name) is not None]
    if not interfaces:
        raise ValueError("it offers neither Co-Simulation nor Model Exchange.")
    variables, names, derivatives = _variables(root, fmi)
    # Without states, omc 1.25's doStep fails at the first event inside a step.
    is_stateless = not derivatives and root.get("generationTool", "").startswith("OpenModelica")
    if chosen == "model-exchange" or (not chosen and (is_stateless or _USE_MODEL_EXCHANGE in files)):
        interfaces.reverse()
    if not derivatives and interfaces[0] == "ModelExchange":
        # Reading any output sets off a sample that is due, so all inputs must have arrived by then.
        variables = {name: replace(variable, dependencies=None) for name, variable in variables.items()}
    interface = root.find(interfaces[0])
    identifier = interface.attrib["modelIdentifier"]
    if not identifier or set(identifier) & set("/\\:"):
        raise ValueError(f'"{identifier}" is not a model identifier.')
    indicators = [names[int(e.attrib["valueReference"])] for e in root.iterfind("*/EventIndicator")]
    binaries = [name.split("/") for name in files if name.startswith("binaries/")]
    flags = {_FMI3_FLAGS.get(flag, flag) for flag, value in interface.items() if _is_true(value)}
    if fmi == 2 and interfaces[0] == "ModelExchange" and "completedIntegratorStepNotNeeded" not in flags:
        flags.add("needsCompletedIntegratorStep")
    description = Description(
        fmi=fmi,
        name=root.get("modelName", identifier),
        description=root.get("description", ""),
        tool=root.get("generationTool", ""),
        token=root.get("guid" if fmi == 2 else "instantiationToken", ""),
        interfaces=tuple(interfaces),
        identifier=identifier,
        capabilities=frozenset(flags),
        platforms=tuple(sorted({parts[1] for parts in binaries if len(parts) > 2 and parts[-1]})),
        has_sources=any(name.startswith("sources/") and name.endswith(".c") for name in files),
        variables=variables,
        derivatives=derivatives,
        event_indicators=int(root.get("numberOfEventIndicators", len(indicators))),
        units=read_units(root.iterfind("UnitDefinitions/Unit")),
        experiment={
            key: float(value)
            for experiment in root.iterfind("DefaultExperiment")
            for key, value in experiment.items()
        },
        log_categories=tuple(category.get("name", "") for category in root.iterfind("LogCategories/*")),
        internal_step=float(interface.get("fixedInternalStepSize", 0)) or None,
    )
    return replace(description, caution=_caution(description, files))


def _caution(description: Description, files: list[str]) -> str:
    if not description.is_from_omc or description.interfaces[0] != "CoSimulation":
        return ""
    faults = []
    if description.derivatives and not any(name.endswith("_flags.json") for name in files):
        faults.append("takes one step of forward Euler for each communication step")
    if description.event_indicators:
        faults.append("acts on an event only at the end of the step")
    if not faults:
        return ""
    return (
        f"OpenModelica's Co-Simulation {' and '.join(faults)}. Keep the step short, or export the FMU for "
        "Model Exchange alone, or give gridloop the Modelica model."
    )


def read_units(units: Element) -> dict[str, BaseUnit]:
    """The definitions in `Unit` elements, which FMI and SSP write alike."""
    return {
        unit.attrib["name"]: BaseUnit(
            tuple(int(base.get(name, 0)) for name in BASE_UNITS),
            float(base.get("factor", 1)),
            float(base.get("offset", 0)),
        )
        for unit in units
        for base in unit.iterfind("{*}BaseUnit")
    }


def _variables(root: Element, fmi: int) -> tuple[dict[str, Variable], dict[int, str], dict[str, str]]:
    """The variables; their names by the number that ModelStructure uses; the derivative of each state."""
    elements = root.findall("ModelVariables/*")
    key = "index" if fmi == 2 else "valueReference"
    numbers = range(1, len(elements) + 1) if fmi == 2 else [int(e.attrib[key]) for e in elements]
    names = {number: element.attrib["name"] for number, element in zip(numbers, elements, strict=True)}

    def dependencies(path: str) -> dict[int, frozenset[str] | None]:
        return {
            int(unknown.attrib[key]): None
            if (listed := unknown.get("dependencies")) is None
            else frozenset(names[int(number)] for number in listed.split() if int(number) in names)
            for unknown in root.iterfind(f"ModelStructure/{path}")
        }

    direct = dependencies("Outputs/Unknown" if fmi == 2 else "Output")
    initial = dependencies("InitialUnknowns/Unknown" if fmi == 2 else "InitialUnknown")
    types = {
        definition.get("name"): definition[0] if fmi == 2 and len(definition) else definition
        for definition in root.iterfind("TypeDefinitions/*")
    }
    marks = {
        (mark, element.get("name"))
        for mark in ("Required", "Unused")
        for path in (".//Tool[@name='gridloop']", ".//Annotation[@type='org.gridloop']")
        for element in root.iterfind(f"{path}//{{*}}{mark}")
    }
    variables, states = {}, {}
    for number, element in zip(numbers, elements, strict=True):
        typed = (
            next((child for child in element if child.tag != "Annotations"), None) if fmi == 2 else element
        )
        if typed is None:
            raise ValueError(f'variable "{names[number]}" has no type.')
        variable = _variable(element, typed, types.get(typed.get("declaredType")), names)
        if variable.causality == "output":
            reads = direct.get(number)
            reads_first = initial.get(number, frozenset() if variable.initial == "exact" else reads)
            variable = replace(variable, dependencies=reads, initial_dependencies=reads_first)
        elif variable.causality == "input" and (
            variable.start is None or ("Required", variable.name) in marks
        ):
            variable = replace(variable, required=True)
        elif ("Unused", variable.name) in marks:
            variable = replace(variable, unused=True)
        variables[variable.name] = variable
        for alias in element.iterfind("Alias"):
            name = alias.attrib["name"]
            text = alias.get("description", variable.description)
            causality = "local" if variable.causality == "input" else variable.causality
            variables[name] = replace(variable, name=name, description=text, causality=causality)
        if "derivative" in typed.attrib:
            states[number] = names.get(int(typed.get("derivative")), names[number])
    listed = dependencies("Derivatives/Unknown" if fmi == 2 else "ContinuousStateDerivative")
    return variables, names, {states.get(number, names[number]): names[number] for number in listed}


def _variable(element: Element, typed: Element, declared: Element, names: Mapping[int, str]) -> Variable:
    name = element.attrib["name"]
    kind = _FMI3_TYPES.get(typed.tag, typed.tag)
    if kind not in _TYPES:
        raise ValueError(f'variable "{name}" has the unknown type {kind}.')
    attributes = {**({} if declared is None else declared.attrib), **typed.attrib}
    causality = element.get("causality", "local")
    fixed = causality in ("parameter", "structuralParameter", "calculatedParameter")
    variability = element.get("variability", "fixed" if fixed else "continuous")
    if variability == "continuous" and kind not in FLOATS:
        variability = "discrete"
    exact = causality in ("parameter", "structuralParameter", "input") or variability == "constant"
    dimensions = tuple(
        int(size.get("start")) if "start" in size.attrib else names[int(size.attrib["valueReference"])]
        for size in element.iterfind("Dimension")
    )
    if kind in TEXTS and "start" not in typed.attrib:
        words = [start.get("value", "") for start in element.iterfind("Start")]
    else:
        words = [typed.get("start")] if kind in TEXTS else typed.get("start", "").split()
    starts = tuple(_value(word, kind) for word in words)
    items = () if declared is None else declared.iterfind("Item")
    return Variable(
        name=name,
        reference=int(element.attrib["valueReference"]),
        type=kind,
        causality=causality,
        variability=variability,
        initial=element.get("initial", "exact" if exact else "calculated"),
        unit=attributes.get("unit", ""),
        description=element.get("description", ""),
        start=None if not starts else starts if dimensions else starts[0],
        minimum=_number(attributes.get("min")),
        maximum=_number(attributes.get("max")),
        nominal=abs(_number(attributes.get("nominal")) or 1.0),
        dimensions=dimensions,
        literals={item.attrib["name"]: int(item.attrib["value"]) for item in items},
        relative=_is_true(attributes.get("relativeQuantity", "")),
        ticking=_ticking(attributes) if kind == "Clock" else None,
        clocks=tuple(names[int(number)] for number in element.get("clocks", "").split()),
        set_once=not _is_true(element.get("canHandleMultipleSetPerTimeInstant", "true")),
    )


def _ticking(attributes: Mapping[str, str]) -> Ticking:
    resolution = int(attributes.get("resolution", 0))

    def seconds(name: str) -> float | None:
        if resolution and f"{name}Counter" in attributes:
            return int(attributes[f"{name}Counter"]) / resolution
        return float(attributes[f"{name}Decimal"]) if f"{name}Decimal" in attributes else None

    return Ticking(
        variability=attributes.get("intervalVariability", "triggered"),
        interval=seconds("interval"),
        shift=seconds("shift") or 0.0,
        priority=int(attributes["priority"]) if "priority" in attributes else None,
        supports_fraction=_is_true(attributes.get("supportsFraction", "")),
        can_be_deactivated=_is_true(attributes.get("canBeDeactivated", "")),
    )


def _is_true(word: str) -> bool:
    return word.strip() in ("true", "1")


def _value(word: str, kind: str) -> Value:
    if kind in TEXTS:
        return word
    if kind == "Boolean":
        return _is_true(word)
    return float(word) if kind in FLOATS else int(word)


def _number(word: str | None) -> float | None:
    if word is None:
        return None
    return int(word) if word.lstrip("-").isdecimal() else float(word)
