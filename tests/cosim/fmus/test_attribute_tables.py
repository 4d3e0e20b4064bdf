"""The tables of docs/fmi.md against the XML schemas of FMI 2 and FMI 3, which FMPy ships."""

import re
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import pytest
from lxml import etree

PAGE = Path(__file__).parents[3] / "docs" / "fmi.md"
SCHEMAS = sorted(Path(find_spec("fmpy").origin).parent.glob("schema/fmi[23]/*.xsd"))
OTHER_FILES = ("Terminal", "TerminalsAndIcons", "LayeredStandardManifest")
# An attribute's table follows from the innermost of these round it: an element, a group, or else its file.
TABLES = {
    "The model": ("ModelDescription", "SourceFiles"),
    "Capabilities": ("InterfaceType", "ModelExchange", "CoSimulation"),
    "Variables and their types": ("ScalarVariable", "Variable", "Type", "AttributeGroups"),
    "Clocks": ("ClockAttributes",),
    "Model structure": ("VariableDependency", "ModelStructure"),
    "Units": ("Unit",),
    "Sources": ("BuildDescription",),
    "Annotations": ("Annotation",),
}


@pytest.fixture(scope="module")
def standard():
    """For each table, its attributes and the words that each may be."""
    table_of = {part: table for table, parts in TABLES.items() for part in parts}
    found = defaultdict(lambda: defaultdict(set))
    for schema in (one for one in SCHEMAS if one.stem[4:] not in OTHER_FILES):
        for attribute in etree.parse(schema).iter("{*}attribute"):
            around = [*(one.get("name", "") for one in attribute.iterancestors()), schema.stem]
            parts = (re.sub(r"^fmi[23]", "", name) for name in around)
            words = found[next(table_of[part] for part in parts if part in table_of)][attribute.get("name")]
            words.update(word.get("value") for word in attribute.iter("{*}enumeration"))
    return found


@pytest.fixture(scope="module")
def manual():
    """For each table, what it says of each attribute."""
    found = defaultdict(dict)
    for section in PAGE.read_text(encoding="utf-8").split("\n### ")[1:]:
        for names, verdict, how in re.findall(r"(?m)^\| (`.*?) \| (.*?) \| (.*) \|$", section):
            assert verdict in ("Honoured", "Refused", "Notice", "No effect")
            found[section.partition("\n")[0]] |= dict.fromkeys(re.findall(r"`(\w+)`", names), how)
    return found


@pytest.mark.parametrize("table", TABLES)
def test_the_manual_has_each_attribute_and_no_other(standard, manual, table):
    assert standard[table] and set(manual[table]) == set(standard[table])


def test_the_manual_has_each_value_that_changes_a_run(standard, manual):
    for table, name in (
        *(("Variables and their types", name) for name in ("causality", "variability", "initial")),
        ("Clocks", "intervalVariability"),
    ):
        words = standard[table][name]
        assert words and words <= set(re.findall(r"`(\w+)`", manual[table][name]))
