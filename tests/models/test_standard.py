"""Every class of the library meets the standard of docs/library.md."""

import re

import pytest
from model_reference import PAGE, reference

from gridloop.locations import STUDIES
from gridloop.modelica_text.library import Library


def is_page(cls):
    return cls.kind != "type" and not cls.name.startswith("GridLoop.Icons.")


def undescribed(library, cls):
    if not cls.description:
        yield cls.line, "has no description"
    for component in cls.components:
        if component.public and not component.description:
            yield component.line, f"{component.name} has no description"


def without_icon(library, cls):
    if is_page(cls) and not any("Icon" in older.annotation for older in library.lineage(cls)):
        yield cls.line, "has no icon"


def undocumented(library, cls):
    html = cls.documentation
    if is_page(cls) and not re.sub(r"<[^>]*>|\s", "", html):
        yield cls.line, "has no Documentation(info = ...)"
    for target in re.findall(r"modelica://([\w.]+)", html):
        if target not in library.classes:
            yield cls.line, f"links to {target}, which does not exist"


def without_unit(library, cls):
    for component in cls.components:
        is_real_parameter = "parameter" in component.prefixes and library.is_real(component, cls)
        follows_its_signal = cls.name.startswith("GridLoop.Blocks.") and "unit" in component.modification
        if is_real_parameter and not library.unit(component, cls) and not follows_its_signal:
            yield component.line, f"{component.name} has no unit"


def undrawn(library, cls):
    for component in cls.components if cls.kind != "connector" else ():
        kind = library.find(component.type, cls)
        if kind and kind.kind in ("connector", "model", "block") and "Placement" not in component.annotation:
            yield component.line, f"{component.name} has no Placement"
    for connect in cls.connects:
        if not connect.in_loop and "Line" not in connect.annotation:
            yield connect.line, "a connect has no Line"


def misfiled(library, cls):
    parent = library.classes.get(cls.name.rpartition(".")[0])
    if not parent or parent.file != cls.file:
        path = library.folder.parent.joinpath(*cls.name.split("."))
        if cls.file.path not in (path / "package.mo", path.with_suffix(".mo")):
            yield cls.line, "is not where its name and within clause say"
    if cls.file.path.name == "package.mo" and cls.file.path.parent.name == cls.name.rpartition(".")[2]:
        order = cls.file.path.with_name("package.order")
        listed = order.read_text(encoding="utf-8").split() if order.exists() else []
        members = [name.rpartition(".")[2] for name in library.classes if name.rpartition(".")[0] == cls.name]
        members += [constant.name for constant in cls.components]
        if sorted(listed) != sorted(members):
            yield cls.line, f"package.order and the members differ in {sorted(set(listed) ^ set(members))}"


def without_default(library, cls):
    is_exported = re.fullmatch(r"GridLoop\.Controllers\.\w+\.\w+", cls.name) and cls.kind == "block"
    for component in cls.components if is_exported and not cls.partial else ():
        if (
            "parameter" in component.prefixes
            and not component.modification.value
            and "fixed" not in component.modification
        ):
            yield component.line, f"{component.name} has no default"


def ungrouped(library, cls):
    groups = {
        component.name: component.annotation["Dialog"]["group"].string
        for older in library.lineage(cls)
        for component in older.components
        if component.public and "parameter" in component.prefixes and "final" not in component.prefixes
    }
    if len(groups) > 5:
        if names := [name for name, group in groups.items() if not group]:
            yield cls.line, f"has no Dialog(group = ...) for {', '.join(names)}"
        elif len(set(groups.values())) == 1:
            yield cls.line, "has all its parameters in one group"


RULES = [undescribed, without_icon, undocumented, without_unit, undrawn, misfiled, without_default, ungrouped]


def faults(library, rule):
    return [
        f"{cls.file.path.relative_to(library.folder)}:{line}: {cls.name}: {fault}"
        for cls in library.classes.values()
        for line, fault in rule(library, cls)
    ]


@pytest.mark.parametrize("rule", RULES)
def test_no_class_is(rule, library):
    found = faults(library, rule)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("rule", RULES)
def test_a_careless_class_is_caught_as(rule, tmp_path):
    folder = tmp_path / "GridLoop"
    folder.mkdir()
    source = """
        package GridLoop package Controllers package Topic
          connector Pin Real v; end Pin;
          block Careless parameter Real k, l, m, n, o, p; Pin a, b; equation connect(a, b); end Careless;
        end Topic; end Controllers; end GridLoop;"""
    (folder / "package.mo").write_text(source, encoding="utf-8")
    assert faults(Library(folder), rule)


def test_an_example_has_an_experiment_and_names_its_study(example, library):
    assert library.classes["GridLoop.Icons.Example"] in library.lineage(example)
    assert example.experiment["StopTime"] > 0
    assert (STUDIES / f"{example.annotation['__GridLoop']['study'].string}.toml").is_file()


def test_the_model_reference_is_current(library):
    is_current = PAGE.read_text(encoding="utf-8") == reference(library)
    assert is_current, "run: python docs/generators/model_reference.py"
