"""What `gridloop design` writes: Modelica, FMUs, the study and the report."""

import json
import re
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gridloop
from gridloop import InputError, Study
from gridloop.compiler.openmodelica import find_omc
from gridloop.synthesis.matching.closed_loop import ACHIEVED

ROLL_OFF = {"roll_off": 0.3}
PLAIN = {"factor": "low_pass", "tau": 0.3}


@pytest.fixture(scope="module")
def testbed(tmp_path_factory):
    return gridloop.design("dvpp/testbed", tmp_path_factory.mktemp("testbed"))


def test_on_the_test_bed_hinf_matches_better_than_pid_within_the_same_limits(testbed):
    metrics, signals = testbed.result.metrics, testbed.result.signals
    assert testbed.passed
    for name in ("matching_error", "wind_p_error", "pv_p_error"):
        assert metrics.loc["hinf", name] < metrics.loc["pid", name] / 2
    for _, run in signals.groupby("variant"):
        assert run["wind_p.p_set"].max() < 3 and run["pv_p.p_set"].max() < 4.5
        assert run["wind_p.p_set"].diff().abs().max() <= 0.5 * 0.01
        assert run["statcom.p"].max() == pytest.approx(0.729, abs=0.005)
        assert run["pv.p"].iloc[-1] == pytest.approx(3.78, abs=1e-3)


@pytest.mark.parametrize(("variant", "rank"), [("hinf", 0), ("pid", 1)])
def test_the_generated_fmus_are_the_controllers_that_were_verified(testbed, variant, rank):
    omega = np.geomspace(0.05, 100, 12)
    for member in testbed.members[:2]:
        study, matching = testbed.report.with_name("study.toml"), member.matchings[rank]
        system = gridloop.linearize(study, f"{member.name}.f", f"{member.device}.p", variant=variant)
        verified = matching.problem.closed(matching.law, {}).part([ACHIEVED]).response(omega)[:, 0, 0]
        assert_allclose(system(np.exp(0.01j * omega)), verified, rtol=1e-4)


@pytest.mark.parametrize("variant", ["hinf", "pid"])
def test_a_controller_saturates_and_does_not_wind_up(testbed, variant):
    """For 30 s PV is asked for 3.9 kW more than the 1.5 kW that it has."""
    changes = {"simulation.stop": 40.0, "bench.stepP": {"steps": [[0, 0.0], [1, -1.0], [31, 0.0]]}}
    study = Study.load(testbed.report.with_name("study.toml")).with_values(changes)
    run = study.run(variants=[variant]).signals.set_index("time")
    assert run["pv_p.p_set"].max() == pytest.approx(4.5)
    assert run["wind_p.p_set"].diff().abs().max() == pytest.approx(0.005)
    assert abs(run["pv.dp"] - run["pv_p.dp_desired"]).loc[32.5:].max() < 0.03


def test_the_block_of_all_controllers_equals_its_parts(testbed):
    whole = gridloop.linearize(testbed.fmus[0], "f", ["statcom_p_set", "dp_desired"])
    z = np.exp(0.01j * np.array([0.1, 1, 10]))
    assert_allclose(whole(z)[0, 0], gridloop.linearize(testbed.fmus[-1], "f", "p_set")(z), rtol=1e-6)
    pole = np.exp(-0.01 / 0.25)
    assert_allclose(whole(z)[1, 0], -6.5 * (1 - pole) / (z - pole), rtol=1e-6)


def test_the_report_links_to_files_that_exist(testbed):
    page = testbed.report.read_text(encoding="utf-8").partition("<script>")[0]
    links = [link for link in re.findall(r'<a href="([^"]+)"', page) if not link.startswith("#")]
    assert len(links) > 10 and all((testbed.report.parent / link).is_file() for link in links)
    assert all(words in page for words in ("Desired against achieved", "H∞ norm of the error", "PID"))


def test_a_device_of_ones_own_in_other_units_that_starts_away_from_rest(
    specification, rig, command, tmp_path
):
    shutil.copy(rig, tmp_path / "Rig.mo")
    device = {"model": "Rig.Battery", "source": "Rig.mo", "input": "p_set", "output": "p", "scale": 0.1}
    keys = {"measured": ["source"], "limits": {"strain": 2.0}, "min": 0, "max": 60}
    hostile = 'a"); end Made; </html> \\ <script>alert(1)</script> ∞'
    top = {"title": hostile, "description": hostile, "source": hostile}
    path = specification(ROLL_OFF | {"power_unit": "MW"}, top, store=device | PLAIN | keys)
    status, printed = command("design", path.name, "--out", "out")
    assert status == 0, printed
    result = gridloop.Result.load(tmp_path / "out" / "results")
    assert result.signals["store.p"].iloc[-1] == pytest.approx(20, abs=0.2)
    assert result.metrics["matching_error"].item() < 0.01
    assert "<script>alert" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("follows", [False, True])
def test_forming_devices_give_the_desired_frequency_also_with_other_shares(specification, tmp_path, follows):
    forms, adaptive = {"forming": True, "coupling": 400.0}, {"factor": "low_pass", "adaptive": [0.1, 0.9]}
    desired = {"forming": "-1/(20*s + 50)", "step": 5.0, "nominal": 50, "signal_unit": "Hz"}
    second = adaptive | {"tau": 0.5} | ({"plant": "1/(1 + 0.1*s)"} if follows else forms)
    devices = {
        "wind": forms | adaptive | {"tau": 1.0},
        "pv": second,
        "store": forms | {"factor": "high_pass"},
    }
    made = gridloop.design(specification(desired, {"sample_period": 0.002}, **devices), tmp_path / "out")
    assert made.passed
    for (_, run), wind in zip(made.result.signals.groupby("variant"), (2.5, 3.5), strict=True):
        assert run["bench.f"].iloc[-1] == pytest.approx(49.9, abs=1e-3)
        assert run["bench.wind_dp"].iloc[-1] == pytest.approx(wind, rel=0.03)
        assert abs(run["bench.store_dp"].iloc[-1]) < 0.05


@pytest.mark.slow
def test_designing_again_replaces_only_what_a_design_wrote(specification, command, tmp_path):
    out = tmp_path / "out"
    assert command("design", specification(ROLL_OFF, a=PLAIN), "-o", out)[0] == 0
    (out / "fmus" / "mine.fmu").write_text("mine")
    before = (out / "design.json").read_bytes()
    assert command("design", specification(ROLL_OFF, a=PLAIN | {"share": 0.5}), "-o", out)[0] == 2
    assert (out / "design.json").read_bytes() == before
    status, printed = command("design", specification(b=PLAIN), "-o", out)
    assert status == 1 and "participation condition" in printed
    assert sorted(path.name for path in (out / "fmus").iterdir()) == [
        "BActive.fmu",
        "Controller.fmu",
        "mine.fmu",
    ]
    assert not json.loads((out / "design.json").read_bytes())["checks"][0]["passed"]
    (tmp_path / "study.toml").write_text("mine")
    status, printed = command("design", "plant.toml", "-o", ".")
    assert status == 2 and "is not from an earlier design" in printed
    assert (tmp_path / "study.toml").read_text() == "mine"


def test_controllers_go_into_a_library_but_never_over_its_own_classes(specification, tmp_path):
    library = tmp_path / "Mine"
    library.mkdir()
    (library / "package.mo").write_text("within;\npackage Mine\nend Mine;\n")
    (library / "package.order").write_text("")
    for device in ("a", "b"):
        gridloop.design(specification(ROLL_OFF, **{device: PLAIN}), into=library)
    assert (library / "package.order").read_text() == "Made\n" and not (
        library / "Made" / "AActive.mo"
    ).exists()
    assert gridloop.export("Mine.Made.Controller", tmp_path, source=library).is_file()
    (library / "Made" / "package.mo").write_text("within Mine;\npackage Made\nend Made;\n")
    with pytest.raises(InputError, match="already"):
        gridloop.design(tmp_path / "plant.toml", into=library)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dvpp/nine_bus_hydro", "dvpp/nine_bus_replacement"])
def test_the_nine_bus_specifications_are_met(name, tmp_path):
    assert gridloop.design(name, tmp_path).passed


@pytest.mark.slow
@pytest.mark.skipif(find_omc() is None, reason="OpenModelica is not installed")
def test_openmodelica_builds_the_same_controllers(testbed):
    values = {f"components.{name}.compiler": "openmodelica" for name in ("pv_p", "bench")}
    theirs = Study.load(testbed.report.with_name("study.toml")).with_values(values).run()
    assert_allclose(theirs.signals["pv.p"], testbed.result.signals["pv.p"], atol=0.02)


ENGINE = """block Engine
  parameter Real tau = 1;
  input Real fuel;
  input Real quality;
  output Real p;
initial equation
  der(p) = 0;
equation
  tau*der(p) = quality*fuel^2 - p;
end Engine;
"""


def test_inputs_without_a_start_value_take_the_operating_point_from_the_specification(
    specification, tmp_path
):
    (tmp_path / "Engine.mo").write_text(ENGINE, encoding="utf-8")
    engine = {"model": "Engine", "source": "Engine.mo", "input": "fuel", "output": "p"} | PLAIN
    engine |= {"parameters": {"tau": "= lag"}, "control": "inverse"}
    top = {"constants": {"lag": 0.2}}
    with pytest.raises(InputError, match=r'plant.toml:\d+: devices.engine: the input "quality" has no start'):
        gridloop.design(specification(ROLL_OFF, top, engine=engine | {"inputs": {"fuel": 10}}))
    path = specification(ROLL_OFF, top, engine=engine | {"inputs": {"fuel": 10, "quality": 3}})
    made = gridloop.design(path, tmp_path / "out")
    assert made.members[0].plant.response.realised().response(np.array([5.0])) == pytest.approx(60 / (1 + 1j))
    assert made.result.signals["engine.p"].iloc[[0, -1]].tolist() == pytest.approx([300, 301], abs=0.02)
