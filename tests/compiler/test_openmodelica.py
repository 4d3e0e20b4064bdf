"""The OpenModelica back end, against a real omc."""

import re

import fmpy
import numpy as np
import psutil
import pytest

import gridloop
from gridloop import cosim
from gridloop.compiler import openmodelica
from gridloop.native import supervisor

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not openmodelica.find_omc(), reason="needs OpenModelica")]

PENDULUM = """
model Pendulum "Of index 3"
  output Real x(start = 0.01, fixed = true);
  Real y(start = -1), u(start = 0, fixed = true), v, F;
equation
  der(x) = u;
  der(y) = v;
  der(u) = -F*x;
  der(v) = -F*y - 9.81;
  x^2 + y^2 = 1;
end Pendulum;"""

SITE = {
    "Site/package.mo": """package Site
      function firstNumber
        input String file;
        output Real number;
        external "C" number = first_number(file) annotation(Include = "#include \\"numbers.c\\"");
      end firstNumber;
      model Yard
        parameter String file =
          ModelicaServices.ExternalReferences.loadResource("modelica://Site/load é.txt");
        parameter Boolean lose = false;
        output Real load = firstNumber(if lose then "nowhere.txt" else file);
        output Real pulse(start = 0, fixed = true), height(start = 1, fixed = true), outlet;
        output Real blip(start = 0, fixed = true);
        Real speed(start = 0, fixed = true), travel(start = 0, fixed = true), inlet;
      equation
        der(pulse) = if time >= 0.2 and time < 0.32 then 1 else 0;
        der(blip) = if time >= 0.91 and time < 0.915 then 1 else 0;
        der(height) = speed;
        der(speed) = -8;
        when height < 0 then
          reinit(speed, -pre(speed));
        end when;
        der(travel) = 2;
        (inlet, outlet) = spatialDistribution(time, 0, travel, true);
      end Yard;
    end Site;""",
    "Site/load é.txt": "21",
    "Site/unused.txt": "",
    "Site/Resources/Include/numbers.c": """#include <stdio.h>
    #include "scale.h"
    static double first_number(const char *name) {
        double number = 0;
        FILE *file = fopen(name, "r");
        if (!file || fscanf(file, "%lf", &number) != 1) ModelicaFormatError("no number in %s", name);
        fclose(file);
        return SCALE * number;
    }""",
    "Site/Resources/Include/scale.h": "#define SCALE 2",
    "libraries/ModelicaServices/package.mo": """package ModelicaServices
      package ExternalReferences
        function loadResource "Resolves nothing, like that in the MSL's sources"
          input String uri;
          output String fileReference = uri;
        end loadResource;
      end ExternalReferences;
    end ModelicaServices;""",
}


@pytest.fixture(autouse=True)
def no_omc_is_left(tmp_path, monkeypatch):
    """Each test really builds, and marks its processes so that they are known even as orphans."""
    monkeypatch.setenv("GRIDLOOP_CACHE", str(tmp_path / "cache"))
    yield
    supervisor._end_idle_workers()  # the front end keeps its omc for the next model
    processes = (one.info for one in psutil.process_iter(["name", "environ"]) if one.name().startswith("omc"))
    assert not [
        one for one in processes if (one["environ"] or {}).get("GRIDLOOP_CACHE") == str(tmp_path / "cache")
    ]


def export(tmp_path, name, text, **options):
    source = tmp_path / "a b + é" / f"{name}.mo"
    source.parent.mkdir(exist_ok=True)
    source.write_text(text, encoding="utf-8")
    return str(gridloop.export(name, tmp_path, source=source, **options))


def test_its_fmu_follows_the_reference(conformance, reference):
    fmu = conformance("SampledPi", compiler="openmodelica")
    assert "OpenModelica" in fmpy.read_model_description(fmu, validate=False).generationTool
    y = fmpy.simulate_fmu(fmu, stop_time=10, output_interval=0.05, validate=False)["y"]
    assert y == pytest.approx(reference["SampledPi"], abs=1e-3 * np.ptp(reference["SampledPi"]))


def test_it_takes_over_with_a_notice_and_its_fmu_has_its_files_and_finds_its_events(
    tmp_path, caplog, monkeypatch
):
    for name, text in SITE.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    files, build = set(), openmodelica.build
    monkeypatch.setattr(openmodelica, "build", lambda *given: files.update(build(*given)) or files)
    fmu = gridloop.export("Site.Yard", tmp_path, source=tmp_path / "Site", libraries=[tmp_path / "libraries"])
    assert re.search(r"package\.mo:\d+: .* with OpenModelica instead", caplog.text)
    assert {file.name for file in files if tmp_path in file.parents} == {"load é.txt", "numbers.c", "scale.h"}
    assert "Model Exchange" in openmodelica.advice(fmu)
    (tmp_path / "Site/load é.txt").unlink()

    def run(step, **choices):
        return cosim.simulate(
            cosim.System((cosim.Component("m", fmu, **choices),)), cosim.Settings(1.2, step)
        )

    for step in (0.1, 0.4):
        trace = run(step)
        final = [trace[f"m.{name}"][-1] for name in ("load", "pulse", "blip", "height", "outlet")]
        assert final == pytest.approx([42, 0.12, 0.005, 1 - 4 * 0.2**2, 0.7], abs=1e-5)
        assert not trace.notices
    assert "only at the end of the step" in run(0.1, interface="co-simulation").notices[0]
    with pytest.raises(gridloop.RunError, match=r"no number in nowhere\.txt"):
        run(0.1, parameters={"lose": True})


def test_states_that_change_during_the_run_are_refused(tmp_path):
    with pytest.raises(gridloop.InputError, match=r"Pendulum\.mo:2: .* choose its states anew"):
        export(tmp_path, "Pendulum", PENDULUM)


def test_its_own_message_is_passed_on(tmp_path):
    with pytest.raises(gridloop.InputError, match=r"M\.mo:3: Error: Variable gian not found"):
        export(tmp_path, "M", "model M\n Real gain = 1;\n Real x = gian;\nend M;", compiler="openmodelica")


def test_parameter_values_are_compiled_in_as_text_or_refused(tmp_path):
    text = "); exit(1); // %s"
    model = 'model M parameter String name = ""; parameter Real k = 1; output Real y = k*time; end M;'
    fmu = export(tmp_path, "M", model, compiler="openmodelica", parameters={"name": text, "k": 3.0})
    variables = fmpy.read_model_description(fmu, validate=False).modelVariables
    assert next(one.start for one in variables if one.name == "name") == text
    assert fmpy.simulate_fmu(fmu, stop_time=1, validate=False)["y"][-1] == pytest.approx(3)
    with pytest.raises(gridloop.InputError, match="omc cannot take a quote"):
        export(tmp_path, "M", model, compiler="openmodelica", parameters={"name": '"' + text})
