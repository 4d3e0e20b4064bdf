"""Linear models of FMUs that show less than gridloop's, and OpenModelica's own as a second opinion."""

import re

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose

import gridloop
from gridloop import InputError, SimulationError
from gridloop.compiler.openmodelica import find_omc, load_commands, run_script
from gridloop.linear import api
from gridloop.linear.analysis import analyse
from gridloop.linear.vector_fit import fit

s = control.tf("s")
OMEGA = np.geomspace(0.02, 30, 30)
needs_omc = pytest.mark.skipif(find_omc() is None, reason="OpenModelica is not installed")


@pytest.fixture
def here(monkeypatch):
    """These FMUs do not crash, so a process of their own would only cost time."""
    monkeypatch.setattr(api, "analyse_apart", analyse)


def response(system, omega=OMEGA):
    return system(np.exp(1j * omega * system.dt) if system.dt else 1j * omega)


@pytest.mark.parametrize(
    ("hidden", "method"),
    [
        (["notes"], "exact"),
        (["derivatives", "exchange"], "differences"),
        (["derivatives", "stepping"], "differences"),
    ],
)
def test_derivatives_are_exact_where_offered_and_else_by_differences(fmu, here, hidden, method):
    found = gridloop.linearization(fmu("Tank", *hidden), values={"u": 8.0}, trim=True)
    assert found.method == method and found.states == ["x"] and not found.warnings
    assert_allclose(found.linear.matrix, [[-12, 1], [4, 0]], rtol=1e-5, atol=1e-9)


def test_model_exchange_is_used_where_co_simulation_keeps_its_states_to_itself(fmu, here):
    found = gridloop.linearization(fmu("Pendulum", "derivatives"), values={"angle0": 0.5})
    assert "Model Exchange" in found.remarks[0]
    assert_allclose(found.system.A, [[0, 1], [-np.cos(0.5), -0.5]], atol=1e-8)


def test_a_black_box_is_measured_in_a_process_of_its_own(fmu):
    found = gridloop.linearization(fmu("Pendulum", "states", "exchange"), step=0.05, amplitude=0.001)
    assert found.method == "measured" and found.dt == 0.05 and len(found.states) == 2
    assert_allclose(
        response(found.system), response(control.c2d(2 / (s**2 + 0.5 * s + 1) + 3, 0.05)), rtol=2e-3
    )
    assert "does not show its states" in found.remarks[0] and not found.warnings


def test_a_black_box_is_trimmed_by_letting_it_settle(fmu, here):
    found = gridloop.linearization(fmu("Tank", "states", "exchange"), values={"u": 8.0}, trim=True)
    assert_allclose(response(found.system), response(control.c2d(4 / (s + 12), 0.01)), rtol=5e-3)


def test_another_tools_sampled_controller_keeps_its_integrator(fmu, here):
    path = fmu("PI", "notes")
    with pytest.raises(InputError, match="would leave states out"):
        gridloop.linearize(path, "r", "u", method="derivatives")
    system, z = gridloop.linearize(path, "r", "u", step=0.1), np.exp(0.1j * OMEGA)
    assert_allclose(response(system), 0.4 + 0.15 * z / (z - 1), rtol=1e-4)


def test_states_that_an_fmu_does_not_admit_to_show_in_its_step(fmu, here):
    found = gridloop.linearization(fmu("Hybrid", "samples"), "u", "x", step=0.1)
    assert "do not step as their derivatives say" in found.remarks[0]
    assert_allclose(response(found.system), 0.3 / (np.exp(0.1j * OMEGA) - 0.7), rtol=1e-3)


def test_a_dead_time_inside_an_fmu_is_measured(fmu):
    found = gridloop.linearization(fmu("Late"), step=0.02)
    expected = response(control.c2d(1 / (0.5 * s + 1), 0.02)) * np.exp(-0.3j * OMEGA)
    assert_allclose(response(found.system), expected, rtol=5e-3)


def test_a_black_box_off_the_path_does_not_matter(study, fmu, here):
    path = study({"plant": "Lag", "vendor": fmu("Tank", "states", "exchange")}, ["plant.y vendor.u"])
    found = gridloop.linearization(path, "plant.u", "plant.y")
    assert found.method == "exact" and "vendor" in found.remarks[0]


def test_a_timeout_ends_the_other_process(fmu):
    with pytest.raises(SimulationError, match="timeout"):
        gridloop.linearize(fmu("Tank", "states", "exchange"), values={"simulation.timeout": 0.001})


def test_an_unstable_system_cannot_be_measured(fmu):
    with pytest.raises(SimulationError):
        gridloop.linearize(fmu("Lag"), values={"tau": -50.0}, method="measured")


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_recovers_a_random_system_from_a_noisy_response(seed):
    random = np.random.default_rng(seed)
    truth = sum(
        random.normal() * w**2 / (s**2 + 2 * random.uniform(0.05, 1) * w * s + w**2)
        for w in 10 ** random.uniform(-1, 1.5, 3)
    )
    omega = np.geomspace(0.01, 200, 80)
    clean = response(control.c2d(control.ss(truth), 0.01), omega)
    model, _ = fit(omega, (clean * (1 + 1e-4 * random.normal(size=80)))[:, None], 0.01, np.array([True]))
    assert model.order <= 6 and model.is_stable()
    assert abs(model.response(omega)[:, 0, 0] - clean).max() < 2e-3 * abs(clean).max()


@needs_omc
@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["embedded", "openmodelica"])
def test_openmodelica_finds_the_same_matrices(rig, tmp_path, compiler):
    flags = '"-override=angle0=1.1"'
    commands = [*load_commands((rig,)), 'setCompiler("cc")']
    run_script([*commands, f"linearize(Rig.Pendulum, stopTime = 0, simflags = {flags})"], tmp_path)
    text = (tmp_path / "linearized_model.mo").read_text(encoding="utf-8")
    path = gridloop.export("Rig.Pendulum", tmp_path / "p.fmu", source=rig, compiler=compiler)
    found = gridloop.linearization(path, values={"angle0": 1.1}, method="derivatives")
    assert found.states == re.findall(r"Real 'x_(\w+)'", text)
    for letter, matrix in found.matrices.items():
        rows = re.search(rf"Real {letter}\[\w, \w\] =\s*\[(.*?)\];", text, re.DOTALL)[1].split(";")
        assert_allclose(matrix, [[float(cell) for cell in row.split(",")] for row in rows], atol=1e-6)


@needs_omc
@pytest.mark.slow
def test_a_sampled_controller_from_openmodelica_is_measured_in_its_loop(study):
    path = study({"pi": "PI", "plant": "Lag"}, ["pi.u plant.u", "plant.y pi.y"], step=0.1)
    ours = gridloop.linearization(path, "pi.r", "plant.y")
    theirs = gridloop.linearization(
        path, "pi.r", "plant.y", values={"components.pi.compiler": "openmodelica"}
    )
    assert theirs.method == "measured" and not theirs.warnings
    assert_allclose(response(theirs.system, OMEGA[:6]), response(ours.system, OMEGA[:6]), rtol=0.02)
