"""Linear models of gridloop's own FMUs, against closed forms."""

import json

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

import gridloop
from gridloop import InputError, SimulationError

s = control.tf("s")
OMEGA = np.geomspace(0.01, 10, 25)
LOOP = ["pi.u plant.u", "plant.y pi.y"]


def assert_same(found, expected, tolerance=1e-6, omega=OMEGA):
    assert found.dt == pytest.approx(expected.dt)
    point = np.exp(1j * omega * found.dt) if found.dt else 1j * omega
    assert_allclose(found(point), expected(point), rtol=tolerance)


def sampled_pi(period=0.1):
    z = control.tf([1, 0], [1], period)
    return 0.4 + 1.5 * period * z / (z - 1)


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_fmu_has_the_exact_jacobian_and_its_own_names(fmu, fmi):
    system = gridloop.linearize(fmu("Pendulum", fmi=fmi), values={"angle0": 0.5, "u": np.sin(0.5)})
    assert (system.input_labels, system.output_labels, system.dt) == (["u"], ["y"], 0)
    assert system.state_labels == ["angle", "speed"]
    expected = [[0, 1, 0], [-np.cos(0.5), -0.5, 1], [3, 0, 3]]
    assert_allclose(np.block([[system.A, system.B], [system.C, system.D]]), expected, atol=1e-9)


def test_whole_arrays_give_a_signal_for_each_element(fmu):
    system = gridloop.linearize(fmu("Arrays"), "u", "y")
    assert system.input_labels == ["u[1]", "u[2]"]
    assert_allclose(np.hstack([system.A, system.B]), [[-1, 2, 1, 0], [0, -3, 4, 5]])


def test_the_point_follows_the_time_and_warns_until_it_is_steady(study):
    path = study({"tank": "Tank"}, inputs={"tank.u": {"steps": [[0, 1.0], [1, 8.0], [30, 1.0]]}})
    before, during, after = (gridloop.linearization(path, at=time) for time in (0.5, 1.05, 20))
    assert_allclose([before.system.A.item(), after.system.A.item()], [-3, -12], rtol=1e-5)
    assert during.system.A.item() == pytest.approx(-3 * during.levels["tank.x"] ** 2)
    assert not before.warnings and not after.warnings
    assert 'not steady: "tank.x"' in during.warnings[0]


def test_trimming_finds_even_an_unstable_steady_state(fmu):
    found = gridloop.linearization(fmu("Pendulum"), trim=True, values={"angle0": 2.9, "u": 0.5})
    assert found.levels["angle"] == pytest.approx(5 * np.pi / 6, abs=1e-9)
    assert found.system.A[1, 0] == pytest.approx(np.sqrt(3) / 2)
    assert not any("not steady" in warning for warning in found.warnings)


def test_trimming_fails_where_nothing_can_rest(fmu):
    with pytest.raises(SimulationError, match="no steady state"):
        gridloop.linearize(fmu("Pendulum"), trim=True, values={"u": 2.0})


def test_a_continuous_loop_with_an_algebraic_one_inside(study):
    components = {"outer": "Sum", "inner": ("Sum", {"k": 0.25}), "plant": "Lag"}
    links = ["outer.y inner.a", "inner.y inner.b", "inner.y plant.u", "plant.y outer.b"]
    found = gridloop.linearization(study(components, links, step=0.001), "outer.a", "plant.y")
    assert_same(found.system, control.feedback(0.8 * 2 / (0.5 * s + 1)), 1e-12)
    assert found.system.input_labels == ["outer_a"] and found.inputs == ["outer.a"]
    assert not found.warnings and found.steps["outer.a"].errors.max() < 0.002


def test_a_sampled_controller_keeps_its_state_and_only_that(fmu):
    system = gridloop.linearize(fmu("PI"), "r", "u")
    assert system.state_labels == ["integral"]
    assert_same(system, sampled_pi())


@pytest.mark.parametrize("delay", [0, 0.2])
def test_a_sampled_loop_is_the_zero_order_hold_model(study, delay):
    path = study({"pi": "PI", "plant": "Lag"}, [f"pi.u plant.u {delay}", LOOP[1]], inputs={"pi.r": 3.0})
    found = gridloop.linearization(path, "pi.r", "plant.y", trim=True)
    late = control.tf([1], [1] + [0] * round(delay / 0.1), 0.1)
    assert_same(found.system, control.feedback(sampled_pi() * late * control.c2d(2 / (0.5 * s + 1), 0.1)))
    assert found.levels["pi.integral"] == pytest.approx(1.0)
    assert not found.warnings and found.steps["pi.r"].errors.max() < 1e-3


def test_two_rates_give_a_model_at_their_common_period(study):
    components = {"pi": ("PI", {"T": 0.06}), "inner": ("PI", {"T": 0.04}), "plant": "Lag"}
    links = ["pi.u inner.r", "inner.u plant.u 0.01", "plant.y pi.y", "plant.y inner.y"]
    found = gridloop.linearization(study(components, links), "pi.r", ["plant.y", "inner.u"])
    assert found.dt == pytest.approx(0.12)
    assert found.steps["pi.r"].errors.max() < 1e-4


def test_states_that_flow_and_jump_in_one_fmu(fmu):
    found = gridloop.linearization(fmu("Hybrid"))
    assert_same(found.system["x", "u"], control.tf([0.3], [1, -0.7], 0.1))
    assert_same(found.system["earlier", "u"], control.tf([2], [1, 0], 0.1))
    assert [warning for warning in found.warnings if "count" in warning]


def test_a_delay_between_continuous_parts_is_approximated_and_says_so(study):
    found = gridloop.linearization(study({"a": "Lag", "b": "Lag"}, ["a.y b.u 0.2"]), "a.u", "b.y")
    point = 1j * OMEGA
    assert_allclose(found.system(point), (2 / (0.5 * point + 1)) ** 2 * np.exp(-0.2 * point), rtol=1e-3)
    assert "Padé" in found.remarks[0]


def test_a_cut_loop_has_the_margins_that_python_control_finds(study):
    path = study({"pi": "PI", "plant": "Lag"}, LOOP, inputs={"pi.r": 3.0})
    found = gridloop.linearization(path, "pi.y", "plant.y", trim=True)
    loop = sampled_pi() * control.c2d(2 / (0.5 * s + 1), 0.1)
    assert_same(found.system, -loop)
    margins, (_, phase, _, crossover) = found.margins("pi.y", "plant.y"), control.margin(loop)
    assert (margins.phase, margins.phase_frequency) == pytest.approx((phase, crossover), rel=1e-4)
    assert margins.gain == pytest.approx(-1 / loop(-1).real) and margins.is_stable
    assert found.levels["pi.y"] == pytest.approx(3.0) and not found.warnings


def test_three_equal_lags_have_a_gain_margin_of_8_over_their_gain(study):
    path = study({"a": "Lag", "b": "Lag", "c": ("Lag", {"k": 0.5})}, ["a.y b.u", "b.y c.u"])
    margins = gridloop.linearization(path, "a.u", "c.y").margins("a.u", "c.y")
    assert (margins.gain, margins.gain_frequency) == pytest.approx((4, 2 * np.sqrt(3)))


@pytest.mark.parametrize(
    ("block", "values", "words"),
    [
        ("Lag", {"u": 1.0, "top": 1.0}, "edge of a limit"),
        ("Lag", {"u": 2.0, "top": 1.0}, "sits on a limit"),
        ("Lag", {"u": 0.999, "top": 1.0}, "near a limit"),
        ("PI", {"top": -1.0}, "sits on a limit"),
    ],
)
def test_a_point_on_a_limit_warns(fmu, block, values, words):
    found = gridloop.linearization(fmu(block), values=values, trim=True)
    assert words in " ".join(found.warnings)


def test_the_test_bed_has_its_droop_through_the_quantising_meter():
    found = gridloop.linearization("dvpp/testbed_frequency_step", "meter.f", "pcc.p")
    assert found.system(np.exp(1e-4j * found.dt)).real == pytest.approx(-6.5, rel=1e-4)
    assert found.steps["meter.f"].errors.max() < 0.01
    assert "dvpp.wind.pid.x" in found.states and "meter.f_meas" in " ".join(found.remarks)


def test_the_command_writes_the_same_model_to_json_and_mat_with_a_report(command, fmu, tmp_path):
    for name in ("model.json", "model.mat"):
        status, printed = command(
            "linearize", fmu("PI"), "--input", "r", "--output", "u", "--set", "T=0.2", "-o", name
        )
        assert status == 0, printed
    stored, mat = json.loads((tmp_path / "model.json").read_text()), loadmat(tmp_path / "model.mat")
    assert_same(control.ss(*(stored[key] for key in ("A", "B", "C", "D", "dt"))), sampled_pi(0.2))
    assert (stored["inputs"], stored["outputs"], stored["states"]) == (["r"], ["u"], ["integral"])
    assert all(np.array_equal(mat[key], np.atleast_2d(stored[key])) for key in ("A", "B", "C", "D", "dt"))
    page = (tmp_path / "model.html").read_text(encoding="utf-8")
    assert all(f"<h2>{title}</h2>" in page for title in ("Step response", "Bode plots", "Margins", "Poles"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--input plant.uu --output plant.y", 'Did you mean "u"'),
        ("--input plant.y --output plant.y", "is not an input"),
        ("--output plant.y", "name at least one input"),
        ("--input pi.r --output plant.y --at 500", "outside the run"),
        ("--input pi.r --output plant.y --at nan", "outside the run"),
        ("--input pi.r --output plant.y --amplitude 0", "other than 0"),
        ("--input pi.r --output plant.y -o x.csv", ".json or .mat"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(command, study, tmp_path, arguments, words):
    status, printed = command("linearize", study({"pi": "PI", "plant": "Lag"}, LOOP), *arguments.split())
    assert status == 2 and words in printed
    assert [path.name for path in tmp_path.iterdir()] == ["study.toml"]


def test_periods_that_hardly_repeat_are_refused(study):
    path = study({"a": ("PI", {"T": 0.100003}), "b": "PI"}, ["a.u b.r"])
    with pytest.raises(InputError, match="repeat only after"):
        gridloop.linearize(path, "a.r", "b.u")


def test_the_command_prints_the_margins_of_a_cut_loop(command, study, tmp_path):
    path = study({"a": ("Lag", {"k": 2, "tau": 1}), "e": "Sum"}, ["a.y e.b", "e.y a.u"])
    status, printed = command("linearize", path, "--input", "e.b", "--output", "a.y")
    assert status == 0, printed
    assert "the loop is stable: gain margin unlimited, phase margin 120 degrees" in printed  # of 2/(1 + s)
    assert (tmp_path / "results" / tmp_path.name / "linearize" / "model.json").is_file()


@pytest.mark.parametrize(("kind", "gain"), [("Lag", 2 / 3), ("PI", 1)])
def test_an_energy_meter_does_not_spoil_the_steady_gain(study, kind, gain):
    if kind == "PI":
        path, entry = study({"pi": "PI", "plant": "Lag"}, LOOP), "pi.r"
    else:
        path, entry = study({"e": "Sum", "plant": "Lag"}, ["plant.y e.b", "e.y plant.u"]), "e.a"
    found = gridloop.linearization(path, entry, "plant.y")
    assert found.system.dcgain() == pytest.approx(gain) and "plant.energy" in " ".join(found.remarks)
    assert "plant.energy" in gridloop.linearization(path, entry, "plant.energy").states
