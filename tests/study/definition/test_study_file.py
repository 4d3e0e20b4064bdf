"""Reading a study file: its lines, its mistakes, what it extends and what overrides it."""

import re
from pathlib import Path

import pytest

from gridloop import InputError, Study, list_studies
from gridloop.documents.document import read_toml, table_of
from gridloop.documents.formula import FUNCTIONS
from gridloop.study.definition.case import Case
from gridloop.study.metrics.kinds import KINDS

DOCS = Path(__file__).parents[3] / "docs"
LINK = '[[connections]]\nfrom = "lag.y"\nto = "other.u"\n'
OTHER = '[components.other]\nmodel = "Parts.Lag"\nsource = "Parts.mo"\n'


def test_every_key_knows_its_line(tmp_path):
    lines = [
        'text = """not = a key',
        '[nor.a.table] \\""" """',
        "list = [ # ] = ",
        "  { a = 1.5, 'b.c' = { d = 1979-05-27 07:32:00 } },",
        "  { a = [[1], []] },",
        "]",
        "[[rows]]",
        "[[rows]]",
        '[rows."x\\u0079"]',
        "p . q = '#'",
    ]
    (tmp_path / "a.toml").write_text("\n".join(lines), encoding="utf-8")
    place = read_toml(tmp_path / "a.toml", "a").place_of
    found = [
        place("list"),
        place("list", 0, "b.c", "d"),
        place("list", 1),
        place("rows", 1),
        place("rows", 1, "xy", "p", "q"),
    ]
    assert found == ["a:3", "a:4", "a:5", "a:8", "a:10"]


@pytest.mark.parametrize(
    ("more", "change", "message"),
    [
        ("", ("step = ", "stpe = "), r':6: \[simulation\] has no key "stpe". Did you mean "step"'),
        ("", ("step = 0.01", ""), r':4: \[simulation\] needs the key "step"'),
        ("", ("step = 0.01", "step = 0"), ":6: simulation.step: should be greater than 0"),
        ("", ("step = 0.01", 'step = "0.01"'), ":6: simulation.step: needs a number"),
        ("", ("step = 0.01", "step = 0,01"), ":6: not valid TOML.*decimals with a point"),
        ("", ("stop = 10.0", "stop = nan"), ":5: simulation.stop: needs a finite number"),
        ("", ('"Parts.mo"', r'"C:\Users\Parts.mo"'), ":10: not valid TOML.*'single quotes'"),
        ("", ('"Parts.mo"', r'"models\new.mo"'), r":10: .*the \\n in this path.*'single quotes'"),
        ("", ("format = 1", "format = 2"), ":1: this gridloop reads `format = 1`"),
        ("", ("parameters =", "parameter ="), ':11: .*Did you mean "parameters"'),
        ("", ('"final"', '"finl"'), ':17: .*Did you mean "final"'),
        ("", ("[1, 1.0]", "[-1, 1.0]"), ":14: .*time goes back"),
        ("", ("k = 2.0", 'k = "= 2 * lag.tua"'), ':11: .*Did you mean "lag.tau"'),
        ("", ("k = 2.0", 'k = "= 2 * lag.k"'), ":11: .*depend on each other"),
        ("band = 0.1", None, ':19: .*does not apply to a metric of kind "final"'),
        ("expect = { mx = 1 }", None, ':19: .*Did you mean "max"'),
        ("expect.fast = { max = 1 }", None, ':19: the study has no variant "fast"'),
        ('[variants.a]\n"lga.k" = 1', None, ':20: .*"lga". Did you mean "lag"'),
        ('[variants.a]\n"simulation.step" = -1', None, ":20: simulation.step"),
        ('[[expectations]]\ncondition = "finale > 1"', None, ':20: .*Did you mean "final"'),
        ('[[expectations]]\ncondition = "final"', None, ":20: a condition needs a comparison"),
        ('[connections]\nfrom = "a"', None, ":19: .*double brackets"),
        (LINK + "dealy = 1", None, ':22: .*Did you mean "delay"'),
        (LINK + LINK, None, ':24: "other.u" is already connected at study.toml:19'),
        (LINK, ("other.u", "lag.u"), ":14: .*an input here and a connection"),
        ("", ("title", 'extends = "study.toml"\ntitle'), ":2: .*in a circle"),
        ("x = " + "[" * 3000 + "]" * 3000, None, ": values are nested"),
    ],
)
def test_a_mistake_is_named_with_its_line(write, more, change, message):
    with pytest.raises(InputError, match=rf"^study\.toml{message}"):
        Study.load(write(more, *filter(None, [change])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_are_read(write, encoding):
    path = write("", ("A lag", "Δ lag"))
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert Study.load(path).definition.title == "Δ lag"


def test_formulas_follow_constants_through_variants_and_overrides(write):
    more = "[constants]\nshare = 0.4\n[variants.a]\n[variants.b]\nshare = 0.1\n"
    more += f'{OTHER}{LINK}delay = "= lag.k / 10"'
    study = Study.load(write(more, ("k = 2.0", 'k = "= 1 - share"')))
    assert [case.definition.connections["other.u"].delay for case in study.cases.values()] == [0.06, 0.09]
    assert study.with_values({"share": 0.5}).case("b").value("lag.k") == 0.5
    assert study.case("b").value("lag.k") == 0.9


def test_setting_a_constant_that_nothing_reads_is_refused(write):
    with pytest.raises(InputError, match='nothing reads the constant "unused"'):
        Study.load(write("[constants]\nunused = 1")).with_values({"unused": 2})


def test_a_variant_can_rewire_and_remove(write):
    variants = """
        [variants.slow]
        connections.other.u.delay = 0.5
        lag.tau = 3
        [variants.open]
        "other.u" = 4.0
        [variants.closed]
        "connections.lag.u.from" = "other.y"
        [variants.alone]
        "components.other" = false
    """
    slow, opened, closed, alone = (
        case.definition for case in Study.load(write(OTHER + LINK + variants)).cases.values()
    )
    assert (slow.connections["other.u"].delay, slow.components["lag"].parameters) == (0.5, {"k": 2, "tau": 3})
    assert (opened.connections, opened.inputs["other.u"].value) == ({}, 4)
    assert (closed.inputs, closed.connections["lag.u"].source) == ({}, "other.y")
    assert (list(alone.components), alone.connections) == (["lag"], {})


def test_a_study_extends_one_in_another_folder(write):
    write(OTHER + LINK, ("title", 'assumptions = ["first"]\ntitle'))
    Path("family").mkdir()
    child = """
        extends = "../study.toml"
        assumptions = ["second"]
        metrics.final = false
        components.lag.parameters.k = 5
        connections = [{ to = "other.u", gain = 2 }]
    """
    Path("family/child.toml").write_text(child, encoding="utf-8")
    study = Study.load("family/child.toml").definition
    assert study.components["lag"].source.samefile("Parts.mo")
    assert study.components["lag"].parameters == {"k": 5, "tau": 1}
    assert (study.connections["other.u"].source, study.connections["other.u"].gain) == ("lag.y", 2)
    assert (study.assumptions, study.metrics) == (["first", "second"], {})


def test_every_bundled_study_loads_and_has_a_title_of_its_own():
    titles = [Study.load(entry["name"]).definition.title for entry in list_studies()]
    assert titles == [entry["title"] for entry in list_studies()]
    assert len(set(titles)) == len(titles) > 0


def test_the_reference_has_every_kind_and_function_and_its_example_loads(tmp_path):
    text = (DOCS / "study-file.md").read_text(encoding="utf-8")
    assert {*KINDS, *FUNCTIONS} <= set(re.findall(r"`(\w+)[`(]", text))
    (tmp_path / "example.toml").write_text(text.split("```toml\n")[1].split("```")[0], encoding="utf-8")
    assert Study.load(tmp_path / "example.toml").variants == ["fast", "slow"]


@pytest.mark.parametrize(
    "values",
    [
        {"gain": 7},
        {"from_ramps.tau": 3, "connections.linked.u.delay": 1},
        {"linked.u": 2.0, "metrics.mean": False, "metrics.new": {"formula": "final"}},
        {"components.lag": False, "connections.from_value.u.from": "linked.y"},
    ],
)
def test_checking_only_what_changed_gives_the_case_that_checking_all_does(values):
    case = Study.load(Path(__file__).parents[2] / "compatibility" / "format-1").case()
    changed = case.changed(table_of(values, "test"))
    assert repr(changed.definition) == repr(Case.of(changed.document).definition) != repr(case.definition)
