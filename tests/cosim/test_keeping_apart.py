"""No FMU meets another's code or variables, nor those of its own trial or of an earlier run."""

import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gridloop
from gridloop.cosim import Component, RunError, Settings, Simulator, simulate
from gridloop.cosim.fmus import libraries
from gridloop.cosim.fmus.signatures import signatures
from gridloop.cosim.kernel.library import SOURCES
from gridloop.errors import InputError
from gridloop.native.cache import cached
from gridloop.native.toolchain import cc, host_platform

SOURCE = Path(__file__).with_name("vendor.c")
LAWS = ["static sum", "dead band", "lag", "gain", "fragile", "diary", "core"]
ONCE = "canBeInstantiatedOnlyOncePerProcess"
STEP = [(0, 0), (0.3, 1)]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the libraries are linked in Linux's way")


@cache
def compiled(source, *flags, core=None):
    def build(folder):
        (folder / "source.c").write_text(source, "utf-8")
        if core:
            (folder / "libcore.so").write_bytes(core)
        cc(["-O1", "-shared", "-fPIC", "-w", "source.c", *flags, "-o", "out.bin"], host_platform(), folder)

    return (cached("tests", [source, *flags], build) / "out.bin").read_bytes()


def write_fmu(path, law, flag="", binary=None, beside=None, tool="", declared=False):
    host = host_platform()
    real = (
        '<ScalarVariable name="{}" valueReference="{}" causality="{}" {}><Real {}/></ScalarVariable>'.format
    )
    reads = ('dependencies="1"', 'dependencies=""') if declared else ("", "")
    flags = " ".join(f'{name}="true"' for name in ("canHandleVariableCommunicationStepSize", flag) if name)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            zipfile.ZipInfo("modelDescription.xml"),
            f'<fmiModelDescription fmiVersion="2.0" modelName="V" guid="{LAWS.index(law)}" '
            f'generationTool="{tool}"><CoSimulation modelIdentifier="vendor" {flags}/><ModelVariables>'
            + real("u", 0, "input", "", 'start="0"')
            + real("y", 1, "output", "", "")
            + real("x", 2, "output", "", "")
            + real("k", 3, "parameter", 'variability="fixed"', 'start="1"')
            + f'</ModelVariables><ModelStructure><Outputs><Unknown index="2" {reads[0]}/>'
            f'<Unknown index="3" {reads[1]}/></Outputs></ModelStructure></fmiModelDescription>',
        )
        files = {f"vendor{host.suffix}": binary or compiled(SOURCE.read_text("utf-8")), **(beside or {})}
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(f"binaries/{host.fmi2_folder}/{name}"), content)
    return path


@pytest.fixture
def vendor(tmp_path):
    def make(name, law, k=1.0, timing=None, **options):
        return Component(name, write_fmu(tmp_path / f"{name}.fmu", law, **options), {"k": k}, timing=timing)

    return make


def study_of(fmu, timing=None):
    (path := fmu.with_name("study.toml")).write_text(
        f'simulation = {{ stop = 1, step = 0.1 }}\nmetrics.y = {{ kind = "final", signal = "a.y" }}\n'
        f'inputs."a.u".steps = [[0, 0.0], [0.3, 1.0]]\n[components.a]\nfmu = "{fmu.name}"\n'
        + (f'timing = "{timing}"' if timing else ""),
        "utf-8",
    )
    return gridloop.Study.load(path)


@pytest.mark.parametrize("options", [{}, {"flag": ONCE}, {"flag": ONCE, "tool": "gridloop"}])
def test_a_static_variable_belongs_to_one_instance_and_one_run(system, vendor, options):
    a, b = vendor("a", "static sum", **options), vendor("b", "static sum", 2.0, **options)
    with Simulator(system(a, b, ("a.u", STEP), ("b.u", STEP)), Settings(1, 0.1)) as simulator:
        for k in (1.0, 3.0):
            trace = simulator.run({"a.k": k})
            assert_allclose([trace["a.y"][-1], trace["b.y"][-1]], [0.7 * k, 1.4])


def test_instances_beyond_the_copies_are_told_to_share_or_else_get_a_process(run, vendor, monkeypatch):
    monkeypatch.setattr(libraries, "MAX_COPIES", 1)
    plain, once = (
        replace(vendor(n, "static sum", flag=f), parameters={"u": 1}) for n, f in [("a", ""), ("c", ONCE)]
    )
    trace = run(plain, replace(plain, name="b"), once, replace(once, name="d"))
    assert "2 instances of a.fmu share one library" in trace.notices[0]
    assert_allclose([trace["c.y"][-1], trace["d.y"][-1]], 1)


@on_linux
def test_each_fmu_gets_its_own_library_of_a_shared_name(run, vendor):
    counting = "double core(void) {{ static int calls; return {} * ++calls; }}".format
    cores = [compiled(counting(gain), "-Wl,-soname,libcore.so") for gain in (1, 2)]
    binary = compiled(
        SOURCE.read_text("utf-8"), "-DHAS_CORE", "-L.", "-lcore", "-Wl,-rpath,$ORIGIN", core=cores[0]
    )
    parts = [
        vendor(name, "core", binary=binary, beside={"libcore.so": core})
        for name, core in zip("abc", [*cores, cores[0]], strict=True)
    ]
    trace = run(*parts)
    assert [trace[f"{name}.y"][-1] for name in "abc"] == [10, 20, 10]


@on_linux
@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
@pytest.mark.slow
def test_the_statics_of_inline_functions_are_not_shared(system, vendor, tmp_path):
    source = "inline int &calls() { static int n; return n; }\n#include <math.h>\n#include <stdlib.h>\n"
    source += f'extern "C" {{\n#include "{SOURCE}"\ndouble core() {{ return ++calls(); }} }}'
    command = ["g++", "-shared", "-fPIC", "-w", "-DHAS_CORE", "-xc++", "-", "-o", tmp_path / "vendor.so"]
    subprocess.run(command, input=source, text=True, check=True)
    parts = [vendor(name, "core", binary=(tmp_path / "vendor.so").read_bytes()) for name in "ab"]
    for _ in range(2):
        trace = simulate(system(*parts), Settings(1, 0.1))
        assert (trace["a.y"][-1], trace["b.y"][-1]) == (10, 10)


def test_a_rebuilt_fmu_runs_its_new_code(system, vendor):
    wired = system(replace(vendor("a", "gain"), parameters={"u": 5}))
    with Simulator(wired, Settings(1, 0.1)) as simulator:
        assert simulator.simulate(wired, simulator.settings)["a.y"][-1] == 6
        vendor("a", "dead band", tool="a later release")
        assert simulator.simulate(wired, simulator.settings)["a.y"][-1] == 4


@pytest.mark.slow
def test_python_fmus_keep_modules_of_one_name_apart(run, tmp_path):
    pytest.importorskip("pythonfmu")
    parts = []
    for name, level in (("a", 1.0), ("b", 2.0)):
        (folder := tmp_path / name).mkdir()
        (folder / "level.py").write_text(
            "import pythonfmu\nclass Level(pythonfmu.Fmi2Slave):\n"
            "    def __init__(self, **options):\n        super().__init__(**options)\n"
            f"        self.y = {level}\n"
            "        self.register_variable(pythonfmu.Real('y', causality=pythonfmu.Fmi2Causality.output))\n"
            "    def do_step(self, time, span):\n        return True\n",
            "utf-8",
        )
        subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", "level.py"], cwd=folder, check=True)
        parts.append(Component(name, folder / "Level.fmu"))
    trace = run(*parts)
    assert (trace["a.y"][-1], trace["b.y"][-1]) == (1, 2)


@pytest.mark.parametrize(
    ("fmi", "interface"), [(2, "ModelExchange"), (3, "CoSimulation"), (3, "ModelExchange")]
)
def test_an_fmu_in_its_own_process_gives_what_it_gives_here(run, part, fmi, interface):
    values = {"u": 2, "leak": 1, "ceiling": 1, "String_in": "née", "Boolean_in": True}
    values |= {"Binary_in": "00ff", "vector_in": [1, 2, 3], "Int64_in": -(2**40)} if fmi == 3 else {}
    here, apart = (
        run(part("a", {"fmi": fmi, "interface": interface, "echoes": True, **flag}, **values))
        for flag in ({}, {"also": ONCE})
    )
    assert_array_equal(apart.tail, here.tail)
    assert apart.texts == here.texts and apart.texts["a.String_out"] == [(0, "née")]


@pytest.mark.parametrize(
    ("fault", "kind", "words"), [(1, "crashed", "crashed at t = 0.5 s"), (5, "failed", "100% over voltage")]
)
def test_the_fault_of_an_fmu_in_its_own_process_is_told(run, part, fault, kind, words):
    with pytest.raises(RunError, match=f'^component "a" .*{words}') as info:
        run(part("a", {"also": ONCE}, fault=fault, fault_time=0.5))
    assert (info.value.kind, len(info.value.trace)) == (kind, 6)


def test_every_function_that_the_kernel_calls_can_reach_another_process():
    rows = re.findall(r'X\(\w+, "(\w*)", "(\w*)"\)', (SOURCES / "kernel.h").read_text("utf-8"))
    called = {f"fmi{fmi}{name}" for row in rows for fmi, name in zip((2, 3), row, strict=True) if name}
    assert "fmi3DoStep" in called and called <= signatures(2).keys() | signatures(3).keys()


@pytest.mark.parametrize("band", [0.0, 0.05, 0.9])
def test_the_width_of_a_dead_band_does_not_move_its_reaction(run, vendor, band):
    trace = run(vendor("a", "dead band", band), ("a.u", STEP))
    assert_allclose(trace["a.y"], (1 - band) * (trace.time >= 0.3))
    assert 'timing = "after-step"' in trace.notices[0]


@pytest.mark.parametrize("lag", [0.001, 0.07, 1.0])
def test_no_lag_is_taken_for_feedthrough_or_closes_an_algebraic_loop(run, vendor, lag):
    assert run(vendor("a", "lag", lag), ("a.u", STEP))["a.y"][3] == 0
    trace = run(vendor("a", "lag", lag), vendor("b", "gain", -0.5), "a.y > b.u", "b.y > a.u")
    assert_allclose(trace["b.y"][1:], 1 - 0.5 * trace["a.y"][1:])


def test_what_is_recorded_changes_no_timing(run, vendor):
    wired = vendor("a", "gain", declared=True), ("a.u", STEP)
    assert_array_equal(run(*wired, record=("a.x",))["a.x"], run(*wired)["a.x"])


def test_a_loop_of_gains_that_answer_only_in_a_step_is_refused(run, vendor):
    with pytest.raises(InputError, match="cannot be solved"):
        run(vendor("a", "gain", 0.5), vendor("b", "gain"), "a.y > b.u", "b.y > a.u")


def test_a_trial_writes_nothing_where_the_run_does(run, vendor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(vendor("a", "diary"), ("a.u", STEP)).timings["a"].startswith("no-feedthrough: by trial")
    assert (tmp_path / "diary.txt").read_text("utf-8").count("step") == 10


def test_a_crash_in_the_trial_is_a_notice_and_a_stated_timing_needs_none(run, vendor):
    tried, stated = (run(vendor("a", "fragile", timing=one), ("a.u", STEP)) for one in (None, "after-step"))
    assert "failed in the trial" in tried.notices[0] and tried["a.y"][3] == 0
    assert not stated.notices and stated["a.y"][3] == 1


def test_the_report_tells_the_timing_and_the_study_can_state_it(vendor, tmp_path):
    fmu = vendor("a", "gain").fmu
    for timing, told, at_the_step in [(None, "after-step: by trial", 2), ("no-feedthrough", "stated in", 1)]:
        result = study_of(fmu, timing).run(tmp_path / "results")
        assert result.signals["a.y"].iloc[3] == at_the_step
        assert told in Path(result.report(tmp_path / f"{timing}.html")).read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["", ONCE])
def test_a_sweep_agrees_with_single_runs(vendor, flag):
    study = study_of(vendor("a", "static sum", flag=flag).fmu)
    vary = {"a.k": [1.0, 2.0], "components.a.timing": ["no-feedthrough", "after-step"]}
    runs = gridloop.sweep(study, vary, jobs=1)
    assert_allclose(runs["y"], [0.7, 0.8, 1.4, 1.6])


@pytest.mark.slow
@on_linux
def test_a_crash_while_an_fmu_is_unloaded_costs_no_run_of_a_sweep(vendor):
    binary = compiled(SOURCE.read_text("utf-8") + "__attribute__((destructor)) void bye(void) { abort(); }")
    study = study_of(vendor("a", "static sum", binary=binary).fmu)
    assert_allclose(gridloop.sweep(study, {"a.k": [1.0, 2.0]}, jobs=1)["y"], [0.7, 1.4])
