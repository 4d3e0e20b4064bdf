"""A model that is wrong or unsupported gets one message with its place, and never an FMU."""

import pytest

import gridloop
from gridloop import InputError, UnsupportedError

WRONG = {
    "syntax": ("Real x;\nequation\n x = (1 + ;", r"M\.mo:4:\d+: syntax error: unexpected `;`"),
    "name": (
        "parameter Real gain = 1;\n Real x = gian;",
        r'M\.mo:3: "gian" is not declared. Did you mean "gain"',
    ),
    "class": ("GridLoop.Blocks.Gian g;", r'M\.mo:2: .*Did you mean "Gain"'),
    "library": ("Modelica.Blocks.Math.Gain g;", r"M\.mo:2: .*Standard Library.*--library"),
    "modifier": ("GridLoop.Blocks.Gain g(kk = 2, u = 1);", r"M\.mo:2: unknown modifier `kk`"),
    "inherited modifier": ("extends GridLoop.Blocks.Gain(kk = 2);", r"M\.mo:2: unknown modifier `kk`"),
    "semicolon": ("Real x = 1", r"M\.mo:3:\d+: syntax error: unexpected `end`. Is a `;` missing"),
    "vector": (
        "parameter Real k[3] = {1, -1};\n Real x = sum(k);",
        r'M\.mo:2: "k" has 3 elements, but is given 2',
    ),
    "element": (
        "GridLoop.Blocks.Constant c[2]; GridLoop.Blocks.Gain g(u = 1);\nequation\n connect(c[3].y, g.u);",
        r"M\.mo:4: the subscript 3 of c is outside 1 to 2",
    ),
    "type": ("Real x;\nequation\n x = true;", r"M\.mo:4: type mismatch"),
    "too few": ("Real x;\n Real y;\nequation\n x = 1;", r"M\.mo:3: .*too few equations: none determines y"),
    "too many": ("Real x;\nequation\n x = 1;\n x = time;", r"M\.mo:[45]: .*one too many: x .*M\.mo:[45]"),
    "unconnected": ("GridLoop.Blocks.Gain g(k = 2);", r"M\.mo:1: .*g\.u\. Is it connected"),
    "initial": (
        "Real x(start = 1, fixed = true);\ninitial equation\n x = 2;\nequation\n der(x) = -x;",
        r"M\.mo:4: there are too many initial conditions",
    ),
    "free": ("parameter Real p(fixed = false);\n Real x = p;", r"M\.mo:2: p has fixed = false"),
    "no event": ("Boolean b = noEvent(sin(time) > 0);", r"M\.mo:2: "),
    "size": ("Real x[2000000000];", r"M\.mo:2: .*1,000,000 scalars at most"),
    "computed size": (
        "parameter Integer n = 30000;\n Real x[n, n];\nequation\n der(x) = -x;",
        "scalars at most",
    ),
    "nesting": ("Real x = " + "(" * 5000 + "1" + ")" * 5000 + ";", r"M\.mo:2: brackets may nest 100 deep"),
}
SOURCES = "GridLoop.Blocks.Constant c[3](k = {1, 2, 3}); GridLoop.Blocks.Gain g[2](each k = 1);\n"
STEERED = r"M\.mo:3: a connect\(\) that is steered"
UNSUPPORTED = {
    "table": (SOURCES + "parameter Integer at[2] = {3, 1}; equation connect(c[at].y, g.u);", STEERED),
    "slice": (SOURCES + "equation connect(c[2:3].y, g.u);", STEERED),
    "computed subscript": (
        SOURCES + "parameter Integer j = sum({1, 2}); equation connect(c[j].y, g[1].u); g[2].u = 0;",
        STEERED,
    ),
    "real condition": (
        SOURCES
        + "equation if c[1].k > 1.5 then g[1].u = 0; else connect(c[1].y, g[1].u); end if; g[2].u = 0;",
        STEERED,
    ),
    "constructor": (
        "operator record Z Real a; operator 'constructor' function make input Real b; output Z z; algorithm\n"
        " z.a := 2*b; end make; end 'constructor'; end Z;\n Z z = Z(time);",
        r"M\.mo:4: the overloaded constructor of Z",
    ),
    "bus": (
        "expandable connector Bus end Bus; Bus bus; GridLoop.Blocks.Constant c;equation connect(c.y, bus.f);",
        r"M\.mo:2: an expandable connector that gains members",
    ),
    "inner and outer": (
        "model U\n inner outer Real f; end U; inner Real f = 1; U u;",
        r"M\.mo:3: a variable that is both inner and outer",
    ),
    "while": (
        "function f\n input Real x;\n output Real y;\n algorithm\n y := x;\n while y > 1 loop\n y := y/2;\n"
        " end while;\n end f;\n Real y = f(time);",
        r"M\.mo:7: this `while` loop",
    ),
    "clock": (
        "Real x(start = 0);\nequation\n when Clock(0.1) then\n x = previous(x) + 1;\n end when;",
        r"M\.mo:4: .*Clock",
    ),
    "panic": ("input Real u;\n output Real y;\nequation\n y = der(u);", r"M\.mo:5: der\(\) of an input"),
}


@pytest.mark.parametrize(("body", "message"), WRONG.values(), ids=WRONG)
def test_a_wrong_model_is_named_with_its_line(compiled, tmp_path, monkeypatch, body, message):
    monkeypatch.setattr("gridloop.compiler.sources.library_path", list)
    with pytest.raises(InputError, match=message):
        compiled(f"model M\n {body}\nend M;")
    assert not list(tmp_path.glob("*.fmu"))


@pytest.mark.parametrize(("body", "message"), UNSUPPORTED.values(), ids=UNSUPPORTED)
def test_an_unsupported_construct_is_refused_by_name(compiled, body, message):
    with pytest.raises(UnsupportedError, match=message):
        compiled(f"model M\n {body}\nend M;")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("GridLoop.Blocks.Gian", {}, 'Did you mean "GridLoop.Blocks.Gain"'),
        ("GridLoop.Blocks", {}, "is a package"),
        ("GridLoop.Interfaces.SISO", {}, "is a partial block"),
        ('A; end X; "', {}, "is not the name of a Modelica class"),
        ("M", {"source": "absent.mo"}, "absent.mo: there is no such Modelica file"),
        ("GridLoop.Blocks.Gain", {"platform": "x86_64-window"}, 'Did you mean "x86_64-windows"'),
        ("GridLoop.Blocks.Gain", {"fmi": 1}, "choose from 2, 3"),
        ("GridLoop.Blocks.Gain", {"solver": "rk4"}, "solver step"),
        ("GridLoop.Blocks.Gain", {"parameters": {"kk": 1}}, "kk"),
        ("GridLoop.Blocks.Gain", {"parameters": {"k = 1); Real z(start": 1}}, "cannot be compiled in"),
        ("GridLoop.Blocks.Gain", {"compiler": "openmodelica"}, "omc, was not found. Install OpenModelica"),
    ],
)
def test_a_wrong_request_leaves_the_earlier_fmu(tmp_path, without_omc, model, options, message):
    output = tmp_path / "kept.fmu"
    output.write_bytes(b"earlier")
    with pytest.raises(InputError, match=message):
        gridloop.export(model, output, **options)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"n": 0}, '"n" must be at least 1, not 0'), ({"k": [1, 2]}, '"k" has 3 elements, but is given 2')],
)
def test_a_value_that_breaks_the_build_is_named(compiled, parameters, message):
    text = "model M parameter Integer n(min = 1) = 3; parameter Real k[n] = ones(n); Real y = k[n]; end M;"
    with pytest.raises(InputError, match=message):
        compiled(text, parameters=parameters)


def test_a_file_without_its_within_clause_is_named(tmp_path, without_omc):
    (tmp_path / "Lib" / "Parts").mkdir(parents=True)
    (tmp_path / "Lib/package.mo").write_text("package Lib end Lib;")
    (tmp_path / "Lib/Parts/package.mo").write_text("within Lib; package Parts end Parts;")
    (tmp_path / "Lib/Parts/Engine.mo").write_text("model Engine Real x = 1; end Engine;")
    (tmp_path / "Lib/M.mo").write_text("within Lib; model M Parts.Engine engine; end M;")
    with pytest.raises(InputError, match=r"Engine\.mo:1: .*`within Lib\.Parts;`"):
        gridloop.export("Lib.M", tmp_path, source=tmp_path / "Lib")
