"""The outline finds what Modelica's grammar says is there, and survives what the grammar forbids."""

import random
from pathlib import Path

import pytest

from gridloop import InputError
from gridloop.modelica_text.library import Library
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import check_nesting, scan
from gridloop.modelica_text.tokens import lexemes

SOURCE = r"""within Top;
encapsulated package Lib "A \"lib\"; " + "end Lib;" // model Commented
  import SI = Modelica.Units.SI; import A.B.*; import A.{C, D}; import A.E "why";
  /* model Hidden end Hidden; */
  type Power = Real[3](final unit = "W") "Watts";
  operator record Z
    encapsulated operator '-' function negate end negate; end '-';
  end Z;
  partial model Plant
    extends .Base(k = 2, a.b(c = -1e-3) "why", redeclare package Medium = Water(p = 1));
    parameter Real[2] a(each start = 1) = {1, 2} "First", 'b; c'[3];
    parameter String s = if on then "x" else "y" "Text";
    Real m[2, 2] = [1, 2; 3, m[end, 1]];
    replaceable Pump pump(n = 1) if on constrainedby Machine(n = 2) "Optional" annotation(Placement());
    redeclare function extends f(k = 1) "Extended" external "C" y = f(x) annotation(Library = "m"); end f;
  protected
    Real hidden = solve(function g(k = 1));
    model Inner annotation(experiment(StopTime = 9)); end Inner;
  initial equation
    hidden = 0;
  equation
    if if p then q else r then connect(a, b);
    elseif on then for i in 1:2 loop connect(c[i], d) annotation(Line()); end for;
    end if;
    when sample(0, 1) then x = 1; end when;
    connect(e, f);
    annotation(experiment(StartTime = -1, StopTime = 2.5e1, Interval = 1/50),
      Documentation(revisions = "old", info = "<p>a\tb</p>"));
  end Plant;
  annotation(version = "1.2");
  annotation(uses(Modelica(version = "4.0.0"), Complex(version = "4.1.0")));
end Lib;
"""


def outline(text):
    return {cls.name.removeprefix("Top."): cls for cls in classes(scan(Path("Lib.mo"), text.encode()))}


def test_classes_have_their_kinds_names_and_places():
    found = outline(SOURCE)
    assert [(name, cls.kind, cls.line) for name, cls in found.items()] == [
        ("Lib.Power", "type", 5),
        ("Lib.Z.'-'.negate", "function", 7),
        ("Lib.Z.'-'", "operator", 7),
        ("Lib.Z", "record", 6),
        ("Lib.Plant.Medium", "package", 10),
        ("Lib.Plant.f", "function", 15),
        ("Lib.Plant.Inner", "model", 18),
        ("Lib.Plant", "model", 9),
        ("Lib", "package", 2),
    ]
    plant = found["Lib.Plant"]
    text = SOURCE[plant.start : plant.end]
    assert plant.partial and text.startswith("partial model Plant") and text.endswith("end Plant;")
    descriptions = [found[name].description for name in ("Lib", "Lib.Power", "Lib.Plant.f")]
    assert descriptions == ['A "lib"; end Lib;', "Watts", "Extended"]
    assert not {"Commented", "Hidden", "Watts"} & plant.file.words


def test_imports_and_bases():
    found = outline(SOURCE)
    imports = {one.alias: one.name for one in found["Lib"].imports}
    assert imports == {"SI": "Modelica.Units.SI", "*": "A.B", "C": "A.C", "D": "A.D", "E": "A.E"}
    (base,), (real,) = found["Lib.Plant"].bases, found["Lib.Power"].bases
    assert (base.name, base.line, list(base.modification)) == (".Base", 10, ["k", "a.b"])
    assert base.modification["a.b"]["c"].number == -0.001
    assert (real.name, real.modification["unit"].string) == ("Real", "W")


def test_components():
    plant = outline(SOURCE)["Lib.Plant"]
    assert [(one.name, one.type, one.modification.text, one.description) for one in plant.components] == [
        ("a", "Real", "{1, 2}", "First"),
        ("'b; c'", "Real", "", ""),
        ("s", "String", 'if on then "x" else "y"', "Text"),
        ("m", "Real", "[1, 2; 3, m[end, 1]]", ""),
        ("pump", "Pump", "", "Optional"),
        ("hidden", "Real", "solve(function g(k = 1))", ""),
    ]
    a, b, _, _, pump, hidden = plant.components
    assert [plant.file.written([one.subscripts]) for one in (a, b)] == ["[2]", "[3]"]
    assert b.prefixes == {"parameter"} and a.modification.modifiers[0].prefixes == {"each"}
    assert plant.file.written(pump.condition) == "on" and pump.modification["n"].number == 1
    assert "Placement" in pump.annotation and pump.public and not hidden.public


def test_a_connect_knows_its_conditions_and_loops():
    plant = outline(SOURCE)["Lib.Plant"]
    found = [([*map(plant.file.written, one.conditions)], one.in_loop, one.line) for one in plant.connects]
    first = "if p then q else r"
    assert found == [([first], False, 22), ([first, "on"], True, 23), ([], False, 26)]


def test_annotations_belong_to_their_own_class():
    found = outline(SOURCE)
    plant, library = found["Lib.Plant"], found["Lib"]
    assert (plant.experiment, plant.documentation) == ({"StartTime": -1, "StopTime": 25}, "<p>a\tb</p>")
    assert (library.experiment, library.documentation) == ({}, "")
    assert (library.version, library.uses) == ("1.2", {"Modelica": "4.0.0", "Complex": "4.1.0"})


@pytest.mark.parametrize(
    "fault", ["Real x(start = 1;", "Real x[2;", "Real x", "Real x = 1);", "equation if a"]
)
def test_a_syntax_error_does_not_hide_the_next_class(fault):
    assert list(outline(f"model A {fault} end A; model B end B;")) == ["A", "B"]


def test_no_mutilation_gives_a_traceback():
    words, chance = lexemes(SOURCE), random.Random(0)
    for _ in range(300):
        changed = words[: chance.randrange(1, 2 * len(words))]
        for _ in range(chance.randrange(30)):
            at = chance.randrange(len(changed) + 1)
            changed[at : at + chance.randrange(3)] = chance.choices([*words, '"', "'"], k=chance.randrange(3))
        for cls in outline(" ".join(changed)).values():
            assert cls.start < cls.end and None not in (cls.experiment, cls.uses, cls.documentation)


def test_brackets_that_nest_too_deep_are_refused_with_their_line():
    with pytest.raises(InputError, match=r"Lib\.mo:2: brackets may nest 100 deep"):
        check_nesting(scan(Path("Lib.mo"), b"model A\n Real x = " + b"(" * 101))


def test_a_library_follows_imports_and_survives_a_class_that_extends_itself(tmp_path):
    text = """package P
      package Units type Time = Real(unit = "s"); type Period = Time; end Units;
      model A import P.Units.*; extends B; Period T; end A;
      model B extends A; end B;
    end P;"""
    (tmp_path / "package.mo").write_text(text, encoding="utf-8")
    library = Library(tmp_path)
    a = library.classes["P.A"]
    assert [cls.name for cls in library.lineage(a)] == ["P.B", "P.A"]
    assert library.unit(a.components[0], a) == "s" and library.is_real(a.components[0], a)
