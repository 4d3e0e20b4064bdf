"""Legal Modelica that rumoca alone misreads or rejects, with the values that the specification gives it."""

import zlib

import fmpy
import pytest

from gridloop import InputError, UnsupportedError
from gridloop.compiler.frontends import RUMOCA
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import StateSelect
from gridloop.compiler.request import Request
from gridloop.compiler.sources import gather

from .evaluation import TIME, lowered, settable, values

LIBRARY = """
model Gain parameter Real k = 1; Real y = k*time; end Gain;
model Steep extends Gain(k = 20); end Steep;
model Lag parameter Real k = 1; Real x; equation der(x) = -x; end Lag;
record Data parameter Real R = 1; parameter Real T = 2; end Data;
function scaled input Real u; input Real k = 1; output Real y; algorithm y := k*u; end scaled;
package Code
  constant Real c = 1;
  replaceable function f input Real u; output Real y; algorithm y := c*u; end f;
  function twice input Real u; output Real y; algorithm y := 2*f(u); end twice;
end Code;
package North extends Code(c = 3);
  redeclare function f input Real u; output Real y; algorithm y := c + u; end f;
end North;
operator record Z
  Real re, im;
  encapsulated operator 'constructor'
    function make import Z; input Real re; input Real im = 0; output Z z(re = re, im = im); end make;
  end 'constructor';
end Z;
"""
SET = 0.5 + zlib.crc32(b"p") / 2**32  # what the parameter p is changed to

RIGHT = {
    "modifier of a constraint": ("replaceable Gain g constrainedby Gain(k = 25);", {"g.k": 25}),
    "modifier of what is replaced": (
        """model U replaceable Gain a(k = 3) constrainedby Gain; replaceable Gain b(k = 3); end U;
        U u(redeclare Steep a, redeclare Steep b);""",
        {"u.a.k": 20, "u.b.k": 3},
    ),
    "modifier of a redeclared class": (
        """model U replaceable record D = Data; replaceable model G = Gain; parameter D d; protected G g;
        end U; U u[2](redeclare each record D = Data(R = 0.02), redeclare each model G = Steep(k = 2*p));""",
        {"u[2].d.R": 0.02, "u[1].g.k": 2 * SET},
    ),
    "value of a whole record": (
        "model U parameter Data d(R = 5); end U; U u(d = Data(T = 4));",
        {"u.d.R": 1, "u.d.T": 4},
    ),
    "record that is passed on": (
        """model U parameter Data d; end U; parameter Data a(R = 5), b[2](each R = 6);
        U u(d = a), v[2](d = b); parameter Data c = a;""",
        {"u.d.R": 5, "c.R": 5, "v[2].d.R": 6},
    ),
    "package of one instance": (
        """model U replaceable package C = Code; Real y = C.twice(time) + C.c; end U;
        U a, b(redeclare package C = North), c(redeclare package C = North(c = 4));""",
        {"a.y": 2 * TIME + 1, "b.y": 2 * (3 + TIME) + 3, "c.y": 2 * (4 + TIME) + 4},
    ),
    "modified package": ("package Q = Code(c = 5); Real y = Code.c + 10*Q.c + 100*North.c;", {"y": 351}),
    "unused package with a variable's name": (
        "package Unused package H = Code(c = 2); end Unused; parameter Real H = 4;",
        {"H": 4},
    ),
    "short class that reads a parameter": (
        "model U parameter Real g = 2; model S = Gain(k = g); S s; end U; U a, b(g = p);",
        {"a.s.k": 2, "b.s.k": SET},
    ),
    "short class that is extended": ("model S = Gain(k = 7); extends M.S; Gain Code;", {"k": 7, "Code.k": 1}),
    "function that reads a parameter": (
        """model U replaceable function f = scaled(k = 2); Real y = f(time), z = f(time, 5); end U;
        U a, b(redeclare function f = scaled(k = p));""",
        {"a.y": 2 * TIME, "b.y": SET * TIME, "b.z": 5 * TIME},
    ),
    "class that extends what it replaces": (
        """model U replaceable model G = Gain(k = 2); G g; end U;
        model V extends U; redeclare model extends G Real z = 3*k; end G; end V; V v;""",
        {"v.g.z": 6},
    ),
    "attribute that reads a shared declaration": (
        "extends Lag(k = 3); Lag lag(x(start = 2*k));",
        {"lag.x": 6},
    ),
    "fill over components": (
        "model U parameter Real p = 9; Gain g[2]; end U; U u(g(k = fill(p, 2))); Gain h[2](k = fill(p, 2));",
        {"u.g[2].k": SET, "h[1].k": SET},
    ),
    "each on one field of a record": (
        "model U parameter Data d; end U; U u[2](each d.R = p, d.T = {3, 4});",
        {"u[2].d.R": SET, "u[2].d.T": 4},
    ),
    "class named through a model that redeclares": (
        """model U replaceable model G = Gain; G g; end U;
        model V extends U(redeclare model G = Steep); model C = U; C c; end V; V v;""",
        {"v.g.k": 20, "v.c.g.k": 1},
    ),
    "nested modifiers of a declaration and an extends": (
        """model U parameter Data d; end U; model V U u(d(T = 5)); end V;
        model W extends V(u(d(R = 6))); end W; W w;""",
        {"w.u.d.R": 6, "w.u.d.T": 5},
    ),
    "outer variable": (
        "model U outer Real f; Real y = 2*f; end U; inner Real f = 50 + time; U u; Real z = u.f;",
        {"u.y": 2 * (50 + TIME), "z": 50 + TIME},
    ),
    "outer of a specialised inner": (
        """model U outer Gain world; Real y = world.k; end U; model S = Gain(k = p);
        inner S world; U u;""",
        {"u.y": SET},
    ),
    "if on a counter of the same when": (
        """Integer n(start = 3); Real y; equation
        when sample(0, 1) then n = pre(n) + 1; if n > 3 then y = 1; else y = -1; end if; end when;""",
        {"n": 4, "y": 1},
    ),
    "algorithm with reassignments": (
        """Real y, v[3]; algorithm y := 4*time; if y > 1 then y := 1; elseif y < 0 then y := 0; end if;
        v := zeros(3); for i in 1:2, j in i:2 loop v[i] := v[i] + j*y*p; end for; assert(y < 2, "large");""",
        {"y": 1, "v[1]": 3 * SET, "v[2]": 2 * SET, "v[3]": 0},
    ),
    "return from a loop": (
        """function first input Real x[:]; output Integer k = 0; algorithm
        for i in 1:size(x, 1) loop if x[i] > 2 then k := i; return; end if; end for; k := -1; end first;
        Real y = first({1, 4, 9}), z = first({1, 1});""",
        {"y": 2, "z": -1},
    ),
    "result given by modifiers": (
        """record Pair Real a, b; end Pair;
        function split input Real s; output Pair r(a = 0.8*s, b = 0.6*s); end split; Pair r = split(time);""",
        {"r.a": 0.8 * TIME, "r.b": 0.6 * TIME},
    ),
    "constructor with a default": (
        "Z z = Z(time);",
        {"z.re": TIME, "z.im": 0},
    ),
}


@pytest.fixture
def flattened(tmp_path):
    def flatten(body):
        (tmp_path / "M.mo").write_text(f"model M parameter Real p = 7;\n{body}\nend M;{LIBRARY}")
        return lowered(RUMOCA, tmp_path / "M.mo")

    return flatten


@pytest.mark.parametrize(("body", "expected"), RIGHT.values(), ids=RIGHT)
def test_it_has_the_right_value(flattened, body, expected):
    dae = flattened(body)
    assert "p" in settable(dae)
    found = values(dae, {"p"})
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_record_follows_the_one_that_it_is_given(flattened):
    dae = flattened(RIGHT["record that is passed on"][0])
    found = values(dae, {"a.R", "b[2].R"})
    assert found["u.d.R"] == found["c.R"] == found["a.R"] != 5
    assert found["v[2].d.R"] == found["b[2].R"] != found["v[1].d.R"]


def test_a_modifier_outlasts_a_redeclaration_with_a_notice(flattened, caplog):
    body = "model U replaceable Gain g; end U;\nmodel V extends U(g(k = 4)); end V;\nV v(redeclare Steep g);"
    assert values(flattened(body))["v.g.k"] == 4
    assert "M.mo:3: this modifier of g still holds" in caplog.text


def test_what_is_protected_stays_closed_to_the_importer(flattened):
    body = """model U replaceable model G = Gain; protected G g; end U;
        final parameter Real q = 2; U u(redeclare model G = Gain(k = q));"""
    assert settable(flattened(body)) == {"p"}


def test_a_unit_keeps_its_spelling_with_a_notice(flattened, caplog):
    dae = flattened('Real a(unit = "V") = 1;\nReal b(unit = "p.u.") = 1, c(unit = "€/MWh") = 1;')
    assert [slot.variable.unit for slot in dae.slots if slot.name in "abc"] == ["V", "p.u.", "€/MWh"]
    assert "M.mo:3: the unit of b " in caplog.text
    assert "unit of a " not in caplog.text


def test_state_selection_and_external_code_are_passed_on(tmp_path):
    text = """model M
        function f input Real u; input Integer n; output Real y;
        external "C" y = mine(n, u) annotation(Include = "double mine(int n, double u) { return n*u; }");
        end f;
        Real x(stateSelect = StateSelect.prefer) = f(time, 2);
      end M;"""
    (tmp_path / "M.mo").write_text(text)
    model = RUMOCA.flatten(gather(Request("M", tmp_path / "M.mo")), "M")
    (function,) = model.functions.values()
    assert model.variables["x"].state_select == StateSelect.PREFER
    assert [one.type for one in function.inputs] == ["Real", "Integer"]
    assert function.external.arguments == (flat.Name("n"), flat.Name("u"))
    assert function.external.includes[0].startswith("double mine")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("model S = Gain(k = 2);\nS s(kk = 1);", r"M\.mo:3: unknown modifier `kk`"),
        ("model S = Gain(final k = 2);\nS s(k = 1);", r"M\.mo:3: k is final"),
        ("model U Gain g; end U;\nU u(redeclare Steep g);", r"M\.mo:3: g is not replaceable"),
        ("model S = Gain(k = 2); S s; Real y;\nequation\n\ny = true;", r"M\.mo:5: type mismatch"),
        ("Real y, v[2]; algorithm y := 1; y := 2*y;\n\nv[1] := 1; v[3] := y;", r"M\.mo:[24]: .*(3|bounds)"),
    ],
)
def test_a_mistake_in_respelt_text_has_its_own_line(flattened, body, message):
    with pytest.raises(InputError, match=message) as raised:
        flattened(body)
    assert not isinstance(raised.value, UnsupportedError)


def test_a_c_function_may_be_named_like_its_modelica_function(compiled):
    code = "double twice(double x) { return 2*x; }"
    fmu = compiled(f"""model M
      function twice input Real x; output Real y;
        external "C" y = twice(x) annotation(Include = "{code}");
      end twice;
      output Real y = twice(time);
    end M;""")
    assert fmpy.simulate_fmu(str(fmu), stop_time=3)["y"][-1] == pytest.approx(6)
