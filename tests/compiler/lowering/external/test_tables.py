"""The MSL's table functions, against SciPy and closed forms."""

import zipfile

import fmpy
import numpy as np
import pytest
import scipy.io
from fmpy.fmi1 import FMICallException
from scipy import interpolate

from gridloop.errors import InputError

C = "ModelicaStandardTables_Combi"
LINEAR, AKIMA, STEPS, FRITSCH_BUTLAND, STEFFEN, MODIFIED_AKIMA = range(1, 7)
HOLD, LAST_TWO_POINTS, PERIODIC, NONE = range(1, 5)
MATRIX = "file, name, cells, size(cells, 1), size(cells, 2)"


def table_class(name, inputs, call):
    return f"""
    class {name}
      extends ExternalObject;
      function constructor
        input Real[:, :] cells; input Integer smoothness; input Integer extrapolation; {inputs}
        input String file = "NoName"; input String name = "NoName"; output {name} table;
        external "C" table = {C}{call};
      end constructor;
      function destructor input {name} table; external "C" close(table); end destructor;
    end {name};"""


def function(name, table, inputs, call):
    declared = "".join(f"input Real {one}; " for one in inputs.split())
    return (
        f'function {name} input {table} t; {declared} output Real y; external "C" y = {C}{call}; end {name};'
    )


TABLES = "\n".join(
    [
        table_class(
            "Curve", "", f'Table1D_init3({MATRIX}, {{2}}, 1, smoothness, extrapolation, false, ";", 1)'
        ),
        table_class("Map", "", f"Table2D_init2({MATRIX}, smoothness, extrapolation, false)"),
        table_class(
            "Profile",
            "input Real start; input Real shift;",
            f"TimeTable_init2({MATRIX}, start, {{2}}, 1, smoothness, extrapolation, shift, 1, false)",
        ),
        function("curve", "Curve", "u", "Table1D_getValue(t, 1, u)"),
        function("curve2", "Curve", "u du ddu", "Table1D_getDer2Value(t, 1, u, du, ddu)"),
        function("map", "Map", "u v", "Table2D_getValue(t, u, v)"),
        function("profile", "Profile", "u next", "TimeTable_getValue(t, 1, u, next, next)"),
        function("nextEvent", "Profile", "u", "TimeTable_nextTimeEvent(t, u)"),
    ]
)
X, Y = np.array([0, 1, 1.5, 3, 4, 6]), np.array([0, 2, 2.5, 2.75, 1, -3])


def matrix(rows):
    return str(np.asarray(rows, float).tolist()).replace("[", "{").replace("]", "}")


def model(declarations, equations=""):
    return f"{TABLES}\nmodel M\n{declarations}\nequation\n{equations}\nend M;"


def steffen(x, y):
    """Equation 11 of Steffen's paper, with the secants at the ends."""
    h, s = np.diff(x), np.diff(y) / np.diff(x)
    p = (s[:-1] * h[1:] + s[1:] * h[:-1]) / (h[:-1] + h[1:])
    inner = (np.sign(s[:-1]) + np.sign(s[1:])) * np.min(np.abs([s[:-1], s[1:], p / 2]), axis=0)
    return interpolate.CubicHermiteSpline(x, y, [s[0], *inner, s[-1]])


def test_each_kind_of_curve_and_its_derivatives_are_scipys(built):
    slopes = interpolate.PchipInterpolator(X, Y)(X, 1)
    slopes[[0, -1]] = (np.diff(Y) / np.diff(X))[[0, -1]]
    splines = {
        LINEAR: interpolate.make_interp_spline(X, Y, k=1),
        AKIMA: interpolate.Akima1DInterpolator(X, Y),
        STEPS: interpolate.make_interp_spline(X, Y, k=0),
        FRITSCH_BUTLAND: interpolate.CubicHermiteSpline(X, Y, slopes),
        STEFFEN: steffen(X, Y),
        MODIFIED_AKIMA: interpolate.Akima1DInterpolator(X, Y, method="makima"),
    }
    text = "Real u = time - 2.03;"
    for kind in splines:
        for beyond in (HOLD, LAST_TWO_POINTS, PERIODIC):
            name = f"{kind}{beyond}"
            text += f"""parameter Curve t{name} = Curve({matrix(np.c_[X, Y])}, {kind}, {beyond});
            output Real y{name} = curve(t{name}, u); output Real d{name} = der(y{name});"""
    text += "output Real second = curve2(t21, u, 2, 3); output Real reduced = der(d21);"
    result = fmpy.simulate_fmu(built(model(text)), stop_time=16, output_interval=0.1)
    u = result["time"] - 2.03
    near = np.clip(u, 0, 6)
    for kind, spline in splines.items():
        edge = splines[LINEAR if kind == STEPS else kind](near, 1)
        for beyond, value, slope in (
            (HOLD, spline(near), spline(near, 1) * (u == near)),
            (LAST_TWO_POINTS, spline(near) + edge * (u - near), np.where(u == near, spline(near, 1), edge)),
            (PERIODIC, spline(u % 6), spline(u % 6, 1)),
        ):
            assert result[f"y{kind}{beyond}"] == pytest.approx(value, abs=1e-11), (kind, beyond)
            assert result[f"d{kind}{beyond}"] == pytest.approx(slope, abs=1e-11), (kind, beyond)
    akima = splines[AKIMA]
    assert result["reduced"] == pytest.approx(akima(near, 2) * (u == near), abs=1e-10)
    assert result["second"] == pytest.approx(
        (4 * akima(near, 2) + 3 * akima(near, 1)) * (u == near), abs=1e-10
    )


def test_maps_are_exact_for_products_and_give_exact_derivatives(built, instance):
    """Akima's weights do not see a factor, so his surface through a product is the product of his curves."""
    x2, y2 = np.array([-1, 0, 2, 2.5, 5]), np.array([1, 3, 2, 4, 4.5])
    cells = matrix(np.block([[0, x2], [X[:, None], np.outer(Y + 4, y2)]]))
    text = "input Real u; input Real v;"
    for kind in (LINEAR, AKIMA, STEPS):
        text += (
            f"parameter Map t{kind} = Map({cells}, {kind}, {HOLD}); output Real y{kind} = map(t{kind}, u, v);"
        )
    fmu = instance(built(model(text))).start()
    curves = {
        LINEAR: lambda x, y: interpolate.make_interp_spline(x, y, k=1),
        AKIMA: interpolate.Akima1DInterpolator,
        STEPS: lambda x, y: interpolate.make_interp_spline(x, y, k=0),
    }
    for fmu["u"], fmu["v"] in np.random.default_rng(1).uniform([0, -1], [6, 5], (30, 2)).tolist():
        u, v, inputs = fmu["u"], fmu["v"], [fmu.references["u"], fmu.references["v"]]
        for kind, curve in curves.items():
            f, g = curve(X, Y + 4), curve(x2, y2)
            (slope,) = fmu.fmu.getDirectionalDerivative([fmu.references[f"y{kind}"]], inputs, [1, 2])
            assert fmu[f"y{kind}"] == pytest.approx(f(u) * g(v), abs=1e-12)
            assert slope == pytest.approx(f(u, 1) * g(v) + 2 * f(u) * g(v, 1), abs=1e-11)


PROFILE = model(
    """parameter Real top = 4; parameter Real corner = 2; parameter Real shift = 0.7;
    parameter Profile t = Profile({{0, 1}, {1, 1}, {1, top}, {corner, 2}}, 1, 3, 1.2, shift);
    parameter Curve bounded = Curve({{0, 0}, {5, 5}}, 1, 4);
    discrete Real next(start = 0, fixed = true); discrete Real nextScaled(start = 0, fixed = true);
    Integer events(start = 0, fixed = true);
    Real y = profile(t, time/0.1, nextScaled); Real area(start = 0, fixed = true);
    Real z = curve(bounded, time);""",
    """der(area) = y;
    when {time >= pre(next), initial()} then
      nextScaled = nextEvent(t, time/0.1); next = 0.1*nextScaled; events = pre(events) + 1;
    end when;""",
)


def test_a_scaled_periodic_profile_jumps_on_time_and_its_cells_are_parameters(built, instance):
    """It starts at 0.12 s, and its period of 0.2 s begins at 0.07 s."""
    path = built(PROFILE)
    first = instance(path)
    first["top"] = 6
    first.start().step(4.07)
    assert first["area"] == pytest.approx(20 * (0.1 + 0.4) - 0.05, abs=1e-11)
    assert first["y"] == pytest.approx(1)
    assert first.fmu.getInteger([first.references["events"]]) == [2 + 40]

    second = first.sibling().start()
    second.fmu.setFMUState(
        second.fmu.deserializeFMUState(first.fmu.serializeFMUState(first.fmu.getFMUState()))
    )
    second.time = first.time
    second.step(0.15)
    assert second["y"] == pytest.approx(4)
    with pytest.raises(FMICallException):
        second.step(1)
    assert "allows no extrapolation" in second.log[-1]
    second.fmu.freeInstance()

    disordered = instance(path)
    disordered["corner"] = 0.5
    with pytest.raises(FMICallException):
        disordered.start()
    assert "first column must not decrease, but does at its entry 4" in disordered.log[-1]


def from_file(name, file, table):
    return f"""parameter Curve {name} = Curve(fill(0, 0, 2), 1, 1, "{file}", "{table}");
    output Real y{name} = curve({name}, time);"""


def test_files_are_read_when_the_model_is_built_and_leave_no_path_in_it(built, translated, tmp_path):
    site = tmp_path / "Site"
    site.mkdir()
    (site / "a.txt").write_text(
        "\ufeff#1\ndouble other(1,2)\n0 0\nfloat p(2,2) # MW\n0 0\n1, 1e0\n", encoding="utf-8"
    )
    (site / "b.CSV").write_text("t;p\n0;0\n1;2\n")
    scipy.io.savemat(site / "c.mat", {"s": {"p": [[0, 0], [1, 3]]}})
    text = f'parameter String evaluated = "{site.as_posix()}/b.CSV";' + from_file(
        "a", "modelica://Site/a.txt", "p"
    )
    text += from_file("b", "$", "Values").replace('"$"', "evaluated") + from_file("c", "c.mat", "s.p")
    assert translated(model(text)).dae.externals.files == set(site.iterdir())
    fmu = built(model(text))
    for file in site.iterdir():
        file.unlink()
    end = fmpy.simulate_fmu(fmu, stop_time=0.5)[-1]
    assert [end["ya"], end["yb"], end["yc"]] == pytest.approx([0.5, 1, 1.5])
    with zipfile.ZipFile(fmu) as archive:
        assert "resources/Site/b.CSV" in archive.namelist()
        assert not any(tmp_path.name.encode() in archive.read(name) for name in archive.namelist())


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("absent.txt", None, "cannot read the table file .*absent.txt"),
        ("a.txt", "#1\ndouble pp(1,2)\n0 0", 'has no table "p"'),
        ("a.txt", "#1\ndouble p(2,2)\n0 0 1 nan", "not a finite number"),
        ("a.csv", "t;p\n0;1\n1;x", "line 3 of .* is not a row of numbers"),
        ("a.csv", "t;p\n0;1\n1", "line 3 of .* has 1 numbers, not 2"),
        ("a.csv", "t;p\n", "the table is empty"),
        ("a.mat", "damaged", 'cannot read "p" from'),
    ],
)
def test_a_bad_table_file_is_named(translated, tmp_path, file, content, message):
    if content:
        (tmp_path / file).write_text(content)
    with pytest.raises(InputError, match=f"M.mo:1: .*{message}"):
        translated(model(from_file("a", (tmp_path / file).as_posix(), "p")))


def test_noise_and_seeds_are_those_of_the_msl(built):
    """The figures are what the MSL's own C gives."""
    text = """
    function hash input String s; output Integer h;
      external "C" h = ModelicaStrings_hashString(s); end hash;"""
    equations = ""
    for kind, size in (("64star", 2), ("128plus", 4), ("1024star", 33)):
        text += f"""function x{kind} input Integer[{size}] a; output Real r; output Integer[{size}] b;
          external "C" ModelicaRandom_xorshift{kind}(a, b, r); end x{kind};
        function twice{kind} input Integer seed; output Real r; Integer[{size}] state;
        algorithm (r, state) := x{kind}(fill(seed, {size})); (r, state) := x{kind}(state); end twice{kind};"""
        equations += f'output Real r{size} = twice{kind}(-hash("this is a test"));'
    end = fmpy.simulate_fmu(built(f"{text} model M {equations} end M;"), stop_time=1)[-1]
    assert [end["r2"], end["r4"], end["r33"]] == [0.6261479803181054, 0.4881781505296876, 0.8951942113445102]
