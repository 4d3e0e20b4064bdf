"""Users' C functions and external objects."""

import json
import os
import subprocess
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

import gridloop
from gridloop import cosim
from gridloop.compiler import openmodelica
from gridloop.errors import UnsupportedError
from gridloop.native.toolchain import PLATFORMS, fmi_headers

CLAIMS = {"canGetAndSetFMUState", "canSerializeFMUState", "providesDirectionalDerivatives"}


def include(code):
    return f"annotation(Include = {json.dumps(code)})"


# Modelica's strings are UTF-8, which `fopen` on Windows does not read.
DATA = "data e.txt" if os.name == "nt" else "data é.txt"
# Its names are also those of the runtime's static functions and files.
FILES = {
    "Include/model.h": """#include "../runtime.h"
    double emit(const char *file, const double *a, size_t n, int twice, int *count, double *b);""",
    "runtime.h": "#include <stdio.h>\n#define SCALE 10",
    "Source/sums.c": """#include <model.h>
    #include <ModelicaUtilities.h>
    double emit(const char *file, const double *a, size_t n, int twice, int *count, double *b) {
        double offset = 0;
        FILE *stream = fopen(file, "r");
        if (!stream || fscanf(stream, "%lf", &offset) != 1) ModelicaFormatError("cannot read %s", file);
        fclose(stream);
        for (size_t i = 0; i < n; i++) b[i] = a[n - 1 - i] * (1 + twice);
        *count = (int)n;
        return SCALE * a[0] + offset;
    }""",
    DATA: "0.25",
}
ROOT = """static double root(double x) {
    if (x < 0) ModelicaFormatError("no root of %.1f\\n", x);
    return sqrt(x);
}"""
PURE = f"""
function load input String uri; output String path;
  external "C" path = ModelicaInternal_fullPathName(uri); end load;
function 'Site.mirror' input String file; input Real[:] a; input Boolean twice;
  output Real first; output Real[size(a, 1)] b; output Integer count;
  external "C" first = emit(file, a, size(a, 1), twice, count, b)
  annotation(Include = "#include <model.h>", Library = "sums");
end 'Site.mirror';
function root input Real x; output Real y; external "C" y = root(x) {include(ROOT)}; end root;
function cbrt input Real x; output Real y; external "C"; end cbrt;
model M
  parameter String file = load("modelica://Site/Resources/") + "{DATA}";
  output Real first; output Real b1; output Real b2; output Real count;
  output Real x(start = 1, fixed = true); output Real solved(start = 1); output Real guarded;
equation
  (first, {{b1, b2}}, count) = 'Site.mirror'(file, {{time, 3}}, true);
  der(x) = -1e6*(x - root(2 - time));
  cbrt(solved) = 1 + time;
  guarded = if noEvent(time > 1) then root(time - 1)^2 else 0;
end M;"""


@pytest.fixture
def site(tmp_path):
    for name, text in FILES.items():
        path = tmp_path / "Site" / "Resources" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "Site"


def check_pure(fmu):
    result = fmpy.simulate_fmu(fmu, stop_time=1.5, output_interval=0.25)[1:]
    time = result["time"]
    assert result["first"] == pytest.approx(10 * time + 0.25)
    assert (*result[-1][["b1", "b2", "count"]],) == (6, 3, 2)
    assert result["x"] == pytest.approx(np.sqrt(2 - time), abs=1e-5)
    assert result["solved"] == pytest.approx((1 + time) ** 3)
    assert result["guarded"] == pytest.approx(np.maximum(time - 1, 0))


def test_functions_take_arrays_strings_and_files_and_their_errors_end_the_run(
    built, instance, site, tmp_path
):
    fmu = built(PURE)
    site.rename(tmp_path / "gone")
    check_pure(fmu)
    assert validate_fmu(fmu) == []
    one = instance(fmu).start()
    assert CLAIMS - cosim.describe(Path(fmu)).capabilities == {"providesDirectionalDerivatives"}
    with pytest.raises(FMICallException):
        one.step(3)
    assert one.log == ["at t = 2 s: no root of -0.0"]
    with zipfile.ZipFile(fmu) as archive:
        assert not any(tmp_path.name.encode() in archive.read(name) for name in archive.namelist())


STORE = """typedef struct { double k, sum; } Store;
static void *make(double k) {
    if (k < 0) ModelicaError("k is negative");
    Store *s = calloc(1, sizeof *s); s->k = k; ModelicaFormatMessage("made %g", k); return s;
}
static void finish(void *s) { ModelicaFormatMessage("ended %g", ((Store *)s)->k); free(s); }
static double add(void *s, double u) { return ((Store *)s)->sum += u; }
static double cube(void *s, double u) { return ((Store *)s)->k * u * u * u; }"""
OBJECTS = f"""
class Store extends ExternalObject;
  function constructor input Real k; output Store s;
    external "C" s = make(k) {include(STORE)}; end constructor;
  function destructor input Store s; external "C" finish(s) {include(STORE)}; end destructor;
end Store;
function add input Store s; input Real u; output Real y; external "C" y = add(s, u) {include(STORE)}; end add;
function dcube input Store s; input Real u; input Real du; output Real y;
  algorithm y := 3*cube(s, 1)*u*u*du; end dcube;
function cube input Store s; input Real u; output Real y; external "C" y = cube(s, u) {include(STORE)};
  annotation(derivative(order = 1) = dcube); end cube;
"""
SAMPLED = f"""{OBJECTS}
model M
  parameter Real k = 2; parameter Store s = Store(k); input Real u(start = 1);
  discrete output Real sum(start = 0, fixed = true); output Real y = cube(s, u);
  Real rate = der(cube(s, time)); Boolean high;
equation
  when sample(1, 1) then sum = add(s, u); end when;
  high = sum > time + 0.5; // it flips in the event, so that the equations run again
end M;"""


@pytest.mark.parametrize("fmi", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_objects_live_as_long_as_their_instance_and_are_called_once_a_sample(built, instance, fmi):
    one = instance(built(SAMPLED, fmi=fmi))
    other = one.sibling()
    other["k"] = 5
    one.start(), other.start()
    for u in (1, 2, 3):
        one["u"] = u
        one.step(1)
        assert one["sum"] == u * (u + 1) / 2
    other.step(1.5)
    assert (other["sum"], other["y"], other["rate"]) == (1, 5, 15 * 1.5**2)
    assert one.fmu.getDirectionalDerivative([one.references["y"]], [one.references["u"]], [1]) == [54]
    assert CLAIMS & cosim.describe(Path(one.path)).capabilities == {"providesDirectionalDerivatives"}
    with pytest.raises(FMICallException):
        one.fmu.getFMUState()
    other.fmu.reset()
    other.start()
    other.fmu.freeInstance()
    said = [line.partition(": ")[2] for line in one.log + other.log if "cannot be saved" not in line]
    assert sorted(said) == ["ended 2", "ended 5", "made 2", "made 2", "made 5"]

    broken = instance(one.path)
    broken["k"] = -1
    with pytest.raises(FMICallException):
        broken.start()
    assert broken.log == ["at t = 0 s: k is negative"]


def calling(external, declarations="output Real y = f(time);"):
    return (
        f"function f input Real u; output Real y; external {external}; end f; model M {declarations} end M;"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (calling('"FORTRAN 77" y = f(u)'), "f, an external function in FORTRAN 77"),
        (calling('"C" y = f(u) annotation(Library = "vendor")'), 'the library "vendor" of f'),
        (
            calling('"C" y = cbrt(u)', "Real y = der(f(time));"),
            "differentiating f, which has no usable derivative",
        ),
        (calling('"C" y = ModelicaRandom_impureRandom_xorshift1024star(u)'), "impureRandom"),
        (
            calling('"C" y = f(u) ' + include("double f(double u) { return v; }")),
            "(?s)Include of f:1:.*undeclared",
        ),
        (calling('"C" y = nowhere(u)'), "(?s)the C code of f does not compile.*nowhere"),
        (
            f"{OBJECTS} model M parameter Store s = Store(1); discrete Real a; discrete Real b; equation "
            "when sample(0, 1) then a = add(s, 1); b = add(s, 1); end when; end M;",
            "one external object to several calls",
        ),
        (
            f"{OBJECTS} function g input Store s; output Real y; algorithm y := add(s, 1); y := 2; end g; "
            "model M parameter Store s = Store(1); Real y = g(s); end M;",
            "add, an external function that is called only for its side effects",
        ),
    ],
    ids=range(8),
)
def test_what_cannot_be_served_is_refused_by_name(built, text, message):
    with pytest.raises(UnsupportedError, match=message):
        built(text)


@pytest.mark.slow
def test_the_code_builds_for_every_platform_and_again_from_the_sources(
    built, site, tmp_path, system_compiler
):
    folder = Path(fmpy.extract(built(PURE, fmi=3, platforms=tuple(PLATFORMS)), tmp_path / "a b"))
    assert len(list(folder.glob("binaries/*/M.*"))) == len(PLATFORMS)
    (listed,) = fmpy.read_model_description(folder).buildConfigurations[0].sourceFileSets
    library = next(folder.glob(f"binaries/{fmpy.platform_tuple}/M.*"))
    command = [
        system_compiler,
        "-shared",
        "-fPIC",
        "-I",
        fmi_headers(),
        *listed.sourceFiles,
        "-lm",
        "-o",
        library,
    ]
    library.unlink()
    subprocess.run(command, cwd=folder / "sources", check=True)
    check_pure(str(folder))


PACKAGE = """package Site
  class Store
    extends ExternalObject;
    function constructor input String file; output Store s;
      external "C" s = store_read(file) annotation(Include = "#include \\"store.h\\"");
    end constructor;
    function destructor input Store s; external "C" free(s); end destructor;
  end Store;
  function scaled input Store s; input Real u; output Real y;
    external "C" y = store_scaled(s, u) annotation(Include = "#include \\"store.h\\"");
  end scaled;
  model Lag
    Store store = Store(OpenModelica.Scripting.uriToFilename("modelica://Site/Resources/gain.txt"));
    input Real u(start = 1);
    output Real y(start = 0, fixed = true);
  equation
    der(y) = u - scaled(store, y);
  end Lag;
end Site;"""
HEADER = """static void *store_read(const char *name) {
    double *k = malloc(sizeof *k); FILE *file = fopen(name, "r");
    if (!file || fscanf(file, "%lf", k) != 1) ModelicaError(name);
    fclose(file); return k;
}
static double store_scaled(void *k, double u) { return 1 * *(double *)k * u; }"""


@pytest.mark.slow
@pytest.mark.skipif(not openmodelica.find_omc(), reason="needs OpenModelica")
def test_a_model_with_an_object_is_linearised_and_built_anew_when_its_files_change(site, tmp_path):
    (site / "package.mo").write_text(PACKAGE)
    study = tmp_path / "study.toml"
    study.write_text(
        '[simulation]\nstep = 0.5\nstop = 20\n[components.m]\nmodel = "Site.Lag"\nsource = "Site"\n'
    )
    for gain, factor in ((2, 1), (4, 1), (4, 2)):
        (site / "Resources" / "gain.txt").write_text(str(gain))
        (site / "Resources" / "Include" / "store.h").write_text(
            HEADER.replace("return 1 *", f"return {factor} *")
        )
        assert gridloop.Study.load(study).run().signals["m.y"].iloc[-1] == pytest.approx(
            1 / (gain * factor), rel=1e-4
        )
    assert gridloop.linearize(study, "m.u", "m.y").poles() == pytest.approx([-8], rel=1e-4)
