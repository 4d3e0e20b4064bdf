"""The attributes and elements of SSP 1.0 and 2.0, so that one that is misspelt or foreign can be named."""

from collections.abc import Iterator

from gridloop.cosim.fmus.archive import Element

REALS = ("Real", "Float64", "Float32")
INTEGERS = ("Integer", *(f"{sign}Int{bits}" for bits in (8, 16, 32, 64) for sign in ("", "U")))
TYPES = (*REALS, *INTEGERS, "Boolean", "String", "Enumeration", "Binary")
MAPPINGS = tuple(f"{kind}MappingTransformation" for kind in ("Boolean", "Integer", "Enumeration"))

# These, and all inside them, describe or draw a system and do not change what it does.
_DESCRIPTIVE = {
    *("id", "description", "author", "fileversion", "copyright", "license"),
    *("generationTool", "generationDateAndTime", "Annotations", "MetaData", "Signature", "GraphicalElements"),
    *(f"{owner}Geometry" for owner in ("System", "Element", "Connector", "Connection")),
}
_TYPED = f"name {' '.join(TYPES)} Dimension"
_TRANSFORMED = f"suppressUnitConversion LinearTransformation {' '.join(MAPPINGS)}"
_ELEMENT = "name Connectors ParameterBindings"
_FILE = "version name Enumerations Units"
_CONTENT = {
    "SystemStructureDescription": f"{_FILE} System DefaultExperiment",
    "DefaultExperiment": "startTime stopTime",
    "System": f"{_ELEMENT} Elements Connections SignalDictionaries",
    "Elements": "Component System SignalDictionaryReference",
    "Component": f"{_ELEMENT} type source implementation",
    "SignalDictionaryReference": f"{_ELEMENT} dictionary",
    "Connectors": "Connector",
    "Connector": f"{_TYPED} kind Clock",
    "Dimension": "size sizeConnector",
    "Clock": "name intervalVariability intervalDecimal shiftDecimal supportsFraction resolution "
    "intervalCounter shiftCounter priority",
    "Connections": "Connection",
    "Connection": "startElement startConnector startIndices endElement endConnector endIndices "
    + _TRANSFORMED,
    "LinearTransformation": "factor offset",
    **dict.fromkeys(MAPPINGS, "MapEntry"),
    "MapEntry": "source target",
    "ParameterBindings": "ParameterBinding",
    "ParameterBinding": "type source sourceBase prefix ParameterValues ParameterMapping",
    "ParameterValues": "ParameterSet",
    "ParameterSet": f"{_FILE} Parameters",
    "Parameters": "Parameter",
    "Parameter": _TYPED,
    **dict.fromkeys(REALS, "value unit"),
    **dict.fromkeys((*INTEGERS, "Boolean", "Value"), "value"),
    "String": "value Value",
    "Binary": "value Value mime-type",
    "Enumeration": "name value Value Item",
    "ParameterMapping": "version type source sourceBase ParameterMapping MappingEntry",
    "MappingEntry": f"source target {_TRANSFORMED}",
    "SignalDictionaries": "SignalDictionary",
    "SignalDictionary": f"{_FILE} type source SignalDictionary DictionaryEntry",
    "DictionaryEntry": f"{_TYPED} Clock",
    "Enumerations": "Enumeration",
    "Item": "name value",
    "Units": "Unit",
    "Unit": "name BaseUnit",
    "BaseUnit": "kg m s A K mol cd rad factor offset",
}
KNOWN = {name: {*content.split(), *_DESCRIPTIVE} for name, content in _CONTENT.items()}


def tag(element: Element) -> str:
    """The element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


def foreign(element: Element) -> Iterator[tuple[str, Element]]:
    """What SSP does not have in this place, and the element where it stands."""
    known = KNOWN[tag(element)]
    for attribute in element.attrib:
        if attribute not in known and "XMLSchema-instance}" not in attribute:
            yield f'"{attribute.rpartition("}")[2]}" of <{tag(element)}>', element
    for child in element.iterfind("*"):
        if tag(child) not in known or not tag(child)[0].isupper():
            yield f"<{tag(child)}> in <{tag(element)}>", child
        elif tag(child) in KNOWN:
            yield from foreign(child)
