"""Reading the variables, their types and the model structure of modelDescription.xml."""

from collections.abc import Mapping
from dataclasses import replace

from gridloop.cosim.fmus.archive import Element
from gridloop.cosim.fmus.description import FLOATS, TEXTS, Ticking, Variable, alias_sets
from gridloop.cosim.system import Value

_FMI3_TYPES = {"Real": "Float64", "Integer": "Int32"}
_INTEGERS = [f"{sign}Int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "U")]
_TYPES = {*FLOATS, *_INTEGERS, *TEXTS, "Boolean", "Enumeration", "Clock"}


def read_variables(root: Element, fmi: int) -> tuple[dict[str, Variable], dict[int, str], dict[str, str]]:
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
            shown = alias.get("displayUnit", variable.display_unit)
            variables[name] = replace(
                variable, name=name, description=text, causality=causality, display_unit=shown, required=False
            )
        if "derivative" in typed.attrib:
            states[number] = names.get(int(typed.get("derivative")), names[number])
    _follow_aliases(variables)
    listed = dependencies("Derivatives/Unknown" if fmi == 2 else "ContinuousStateDerivative")
    return variables, names, {states.get(number, names[number]): names[number] for number in listed}


def _follow_aliases(variables: dict[str, Variable]) -> None:
    """FMI 2 may list an input under any of its names, and an output that is an alias of one reads it."""
    inputs = {
        name: first.name
        for name, aliases in alias_sets(variables).items()
        if (first := next((alias for alias in aliases if alias.causality == "input"), None))
    }

    def followed(name: str, reads: frozenset[str] | None) -> frozenset[str] | None:
        return reads if reads is None else reads | {inputs[read] for read in (name, *reads) if read in inputs}

    for name, variable in variables.items() if inputs else ():
        if variable.causality == "output":
            variables[name] = replace(
                variable,
                dependencies=followed(name, variable.dependencies),
                initial_dependencies=followed(name, variable.initial_dependencies),
            )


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
        relative=is_true(attributes.get("relativeQuantity", "")),
        ticking=_ticking(attributes) if kind == "Clock" else None,
        clocks=tuple(names[int(number)] for number in element.get("clocks", "").split()),
        set_once=not is_true(element.get("canHandleMultipleSetPerTimeInstant", "true")),
        display_unit=attributes.get("displayUnit", ""),
        mime_type=attributes.get("mimeType", ""),
        max_size=int(attributes["maxSize"]) if "maxSize" in attributes else None,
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
        supports_fraction=is_true(attributes.get("supportsFraction", "")),
        can_be_deactivated=is_true(attributes.get("canBeDeactivated", "")),
    )


def is_true(word: str) -> bool:
    return word.strip() in ("true", "1")


def _value(word: str, kind: str) -> Value:
    if kind in TEXTS:
        return word
    if kind == "Boolean":
        return is_true(word)
    return float(word) if kind in FLOATS else int(word)


def _number(word: str | None) -> float | None:
    if word is None:
        return None
    return int(word) if word.lstrip("-").isdecimal() else float(word)
