"""OpenModelica as a front end."""

import os
import re
import subprocess
import sys
import textwrap
import zipfile
from dataclasses import replace
from pathlib import Path

import fmpy
import psutil
import pytest

import gridloop
from gridloop.compiler import Request, build_fmu, openmodelica
from gridloop.compiler.frontends import OPENMODELICA
from gridloop.compiler.frontends.omc import frontend
from gridloop.compiler.model import flat
from gridloop.compiler.modifiers import modified_class
from gridloop.compiler.sources import gather
from gridloop.errors import InputError, UnsupportedError

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not openmodelica.find_omc(), reason="needs OpenModelica")]

QUIRKS = Path(__file__).with_name("Quirks.mo")


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files into the working folder, from which messages name them."""
    monkeypatch.chdir(tmp_path)

    def files(texts):
        for name, text in texts.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")

    return files


def flattened(model, source, **options):
    request = Request(model, Path(source), **options)
    return OPENMODELICA.flatten(gather(request), modified_class(request, {}))


def omc_processes():
    return [one for one in psutil.Process().children(recursive=True) if one.name().startswith("omc")]


def final_values(fmu, names, **values):
    run = fmpy.simulate_fmu(str(fmu), stop_time=2, output_interval=0.25, output=names, start_values=values)
    return {name: run[name][-1] for name in names}


def test_what_base_modelica_spells_oddly_is_read_rightly():
    fmu = build_fmu(Request("Quirks.Spelling", QUIRKS, front_end="openmodelica"), hand_over=False)
    variables = fmpy.read_model_description(fmu).modelVariables
    wanted = {one.name: eval(one.description) for one in variables if re.fullmatch(r"y\d+", one.name)}
    assert len(wanted) == 13
    assert final_values(fmu, list(wanted)) == pytest.approx(wanted)
    interface = {one.name: one.causality for one in variables if one.causality in ("input", "output")}
    outputs = dict.fromkeys(["plain.a", "plain.b", "plain.start", "port.taken"], "output")
    assert interface == {"port.given": "input", **outputs}


def test_setting_a_parameter_gives_what_building_with_it_gives():
    request = Request("Quirks.Parameters", QUIRKS, front_end="openmodelica")
    fmu = build_fmu(request, hand_over=False)
    offered = [one for one in fmpy.read_model_description(fmu).modelVariables if one.causality == "parameter"]
    names = """
        power pick start low high nominal argument behindFinal behindFree zero one onlyStart period lag
        behindProtected choice table[1] table[2] table[3] sizes.gain passed.gain operand.n operand.gain
        made.n made.gain inArray mixed[2] part.k part.mode parts[1].mode parts[2].mode"""
    assert {one.name for one in offered} == set(names.split())
    changes = {"Real": lambda start: 1.5 * float(start) + 0.1, "Boolean": lambda start: start != "true"}
    values = {one.name: changes.get(one.type, lambda start: int(start) + 1)(one.start) for one in offered}
    del values["mixed[2]"]  # a build sets an array only as a whole
    compiled = {name: value for name, value in values.items() if "[" not in name}
    compiled |= {"table": [values[f"table[{at}]"] for at in (1, 2, 3)]}
    compiled |= {"parts.mode": ["fast", "fast"], "part.mode": "fast"}
    rebuilt = final_values(build_fmu(replace(request, parameters=compiled), hand_over=False), ["y"])
    assert final_values(fmu, ["y"], **values) == pytest.approx(rebuilt)
    assert final_values(fmu, ["y"]) != pytest.approx(rebuilt)


def test_one_omc_serves_every_model_and_forgets_what_has_gone(write):
    def gain(source="Lib", model="Lib.M"):
        return flattened(model, source).variables["k"].binding

    def constant(value):
        return {"Lib/Data.mo": f"within Lib; package Data constant Real k = {value}; end Data;"}

    write({"Lib/package.mo": "package Lib end Lib;", **constant(1)})
    write({"Lib/M.mo": "within Lib; model M parameter Real k = Data.k; end M;"})
    assert gain() == 1
    omc = omc_processes()
    write(constant(2))
    assert gain() == 2
    write({"Other.mo": "model Other parameter Real k = Lib.Data.k; end Other;"})
    with pytest.raises(InputError, match=r"Other\.mo:1: .*Lib\.Data\.k not found"):
        gain("Other.mo", "Other")
    assert gain() == 2
    Path("Lib/Data.mo").unlink()
    with pytest.raises(InputError, match=r"M\.mo:1: .*Data\.k not found"):
        gain()
    write({"Lib/Data.mo": "within Lib;\npackage Data constant Real k = ; end Data;"})
    for _ in range(2):
        with pytest.raises(InputError, match=r"^Lib.Data\.mo:2: "):
            gain()
    write({"loose/M.mo": "within Lib.Deep; model M parameter Real k = 4; end M;", **constant(3)})
    assert [gain("loose/M.mo", "Lib.Deep.M"), gain()] == [4, 3]
    assert omc_processes() == omc and len(omc) == 1


def test_an_omc_that_has_died_is_replaced(write):
    write({"M.mo": "model M Real x = 1; end M;"})
    flattened("M", "M.mo")
    (omc,) = omc_processes()
    omc.kill()
    with pytest.raises(UnsupportedError, match="omc crashed"):
        flattened("M", "M.mo")
    assert list(flattened("M", "M.mo").variables) == ["x"]


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), 9)"])
def test_no_omc_outlives_gridloop_and_a_cached_model_starts_none(write, tmp_path, ending):
    write({"M.mo": f"model M output Real x = time; end M; // {tmp_path}"})
    script = f"""
        import os, psutil, gridloop
        gridloop.export("M", source="M.mo")
        print(*(one.pid for one in psutil.Process().children(recursive=True)), flush=True)
        {ending}"""
    command = [sys.executable, "-c", textwrap.dedent(script)]
    started, again = (subprocess.run(command, capture_output=True, check=False).stdout for _ in range(2))
    assert len(started.split()) >= 2 and again == os.linesep.encode()
    left = [psutil.Process(pid) for pid in map(int, started.split()) if psutil.pid_exists(pid)]
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in psutil.wait_procs(left, timeout=3)[1])


PLACED = {
    "lib/Parts.mo": """
        package Parts
          connector Pin Real v; flow Real i; end Pin;
          model Load
            Pin p;
          equation
            p.v = 2*p.i;
            assert(p.v < 100, "too high");
          end Load;
        end Parts;""",
    "site/M.mo": """
        model M
          model Source
            Parts.Pin p;
            Real x(start = 0, fixed = true);
          equation
            der(x) = 1;
            p.v = x;
            assert(time < 50, "too late");
          end Source;
          function f
            input Real u;
            output Real y;
          algorithm
            y := u;
            y := 2*y + 1;
          end f;
          Source source;
          Parts.Load load;
          Real a[2], b;
          discrete Real n;
        equation
          connect(source.p, load.p);
          for i in 1:2 loop
            a[i] = i*sin(b);
          end for;
          b = f(source.x);
          when b > 2 then
            n = pre(n) + 1;
          end when;
          assert(b < 20, "too far");
        end M;""",
}


def test_places_are_the_users_own_lines(write):
    write(PLACED)
    model = flattened("M", "site/M.mo", libraries=(Path("lib"),))

    def lines(items):
        return [int(one.place.removeprefix(f"{Path('site/M.mo')}:")) for one in items]

    assert lines(model.variables[name] for name in ("source.x", "source.p.v", "load.p.i", "a[2]")) == [
        4,
        3,
        18,
        19,
    ]
    assert sorted(lines(model.running.equations)) == [6, 7, 18, 22, 22, 24, 24, 26]
    assert sorted(lines(model.running.clauses)) == [8, 18, 27, 30]
    (when,) = (one for one in model.running.clauses if isinstance(one, flat.When))
    assert lines([*when.branches[0][1], *model.functions["M.f"].body]) == [28, 14, 15]


def test_the_same_text_gives_the_same_bytes_from_any_folder(write, tmp_path, monkeypatch):
    fmus = []
    for folder in ("here", "far away/é"):
        write({f"{folder}/{name}": text for name, text in PLACED.items()})
        request = Request("M", Path(folder, "site/M.mo"), (Path(folder, "lib"),), front_end="openmodelica")
        monkeypatch.setattr("gridloop.compiler.build._own_code", lambda folder=folder: f"{tmp_path}{folder}")
        fmus.append(build_fmu(request))
    assert fmus[0] != fmus[1] and fmus[0].read_bytes() == fmus[1].read_bytes()
    with zipfile.ZipFile(fmus[0]) as archive:
        assert b"M.mo:30: too far" in archive.read("sources/model.c")


@pytest.mark.parametrize(
    ("body", "parameters", "message"),
    [
        ("Real speed;\nequation\n sped = 1;", {}, r'^M\.mo:4: .*sped not found.* Did you mean "speed"'),
        ("Real x = 1\n Real y;", {}, r"^M\.mo:[23]: Missing token"),
        ("\nGridLoop.Blocks.FirstOrder lag(Tau = 1);", {}, r"^M\.mo:3: .*Tau not found"),
        ("\nNowhere.Part p;", {}, r"^M\.mo:3: .*If Nowhere is a library"),
        ("parameter Real gain = 1;", {"gian": 2}, r'^M has no parameter "gian"\. Did you mean "gain"'),
        ("final parameter Real k = 1;", {"k": 2}, r"^M\.mo:\d: .*final"),
        ("\nReal x[200000000];", {}, r"^M\.mo:3: a model may have"),
        ("Real x, y;\nequation\n x = 1;\n y = 2;\n 3*y = time;", {}, r"M\.mo:[56]"),
    ],
)
def test_a_mistake_is_named_with_its_line(write, body, parameters, message):
    write({"M.mo": f"model M\n{body}\nend M;"})
    with pytest.raises(InputError, match=message) as raised:
        gridloop.export("M", source="M.mo", parameters=parameters)
    assert not isinstance(raised.value, UnsupportedError)


@pytest.mark.parametrize(
    "functions",
    [
        "function f input Real u; output R r(a = u); protected Real t = r.a; algorithm r.b := t; end f;",
        "function g input Real u; output R r; algorithm r.b := u; end g; function f = g(r(a = 5));",
        "partial function g input Real u; output R r(a = u); end g;"
        "function f extends g; algorithm r.b := 1; end f;",
        "record N R r(a = 7); end N;"
        "function f input Real u; output R r; protected N n; algorithm r := n.r; end f;",
    ],
)
def test_a_modifier_that_omc_would_drop_is_refused(write, functions):
    write({"M.mo": f"model M record R Real a = 1; Real b = 2; end R;\n{functions}\nR r = f(time); end M;"})
    with pytest.raises(UnsupportedError, match=r"^M\.mo:2: this modifier"):
        flattened("M", "M.mo")


def test_rumoca_takes_over_where_omc_will_not(write, caplog):
    write({"M.mo": "model M parameter Real k; output Real y = k + 1; end M;"})
    fmu = gridloop.export("M", source="M.mo")
    assert final_values(fmu, ["y"], k=2) == {"y": 3}
    assert "with rumoca" in caplog.text


def test_a_resource_is_known_by_its_uri_and_its_edit_is_seen(write):
    write({"Site/data.txt": "1", "Site/package.mo": """
        package Site
          model M
            parameter String file = OpenModelica.Scripting.uriToFilename("modelica://Site/data.txt");
          end M;
        end Site;"""})  # fmt: skip
    model = flattened("Site.M", "Site")
    assert model.variables["file"].binding.arguments == ("modelica://Site/data.txt",)
    assert model.files == {Path("Site/data.txt").absolute()}


def test_the_options_of_string_keep_their_meaning(write):
    write({"M.mo": "model M String s = String(time, leftJustified = false, significantDigits = 3); end M;"})
    assert flattened("M", "M.mo").variables["s"].binding.arguments[1:] == (3, 0, False)


def test_parameter_values_leave_the_instance_name_alone(write):
    write({"P.mo": "package P model M parameter Real k = 1; String s = getInstanceName(); end M; end P;"})
    names = [flattened("P.M", "P.mo", parameters=values).variables["s"].binding for values in ({}, {"k": 2})]
    assert names == ["M", "M"]


def test_an_untested_release_gets_a_notice(write, monkeypatch, caplog):
    write({"M.mo": "model M end M;"})
    monkeypatch.setattr(openmodelica, "TESTED_RELEASE", "0.1.0")
    flattened("M", "M.mo")
    assert "tested with OpenModelica 0.1.0" in caplog.text


def test_auto_leaves_the_bundled_library_to_rumoca_and_a_study_can_choose(
    write, command, monkeypatch, tmp_path
):
    def refuse(sources, modified):
        raise InputError("omc was asked")

    monkeypatch.setattr(frontend, "flatten", refuse)
    write({"M.mo": f"model M output Real y = 1; end M; // {tmp_path}", "study.toml": """
        format = 1
        simulation = { step = 1, stop = 1 }
        components.m = { model = "M", source = "M.mo", front_end = "openmodelica" }"""})  # fmt: skip
    assert command("export", "GridLoop.Blocks.FirstOrder")[0] == 0
    assert "omc was asked" in command("export", "M", "--source", "M.mo")[1]
    assert "omc was asked" in command("run", "study.toml")[1]
    assert command("run", "study.toml", "--front-end", "rumoca")[0] == 0
