"""Linear systems as components are linearised exactly: python-control's own algebra is the reference."""

import control
import numpy as np
import pytest

import gridloop

PI, PLANT = control.tf([2, 1], [1, 0]), control.tf([1, 3], [0.5, 1.7, 1])
OMEGA = np.geomspace(0.01, 25, 30)


def loop(controller, plant, **link):
    components = {"sum": {"system": {"D": [[1, -1]]}}, "c": controller, "p": plant}
    links = [
        {"from": "sum.y", "to": "c.u"},
        {"from": "c.y", "to": "p.u"},
        {"from": "p.y", "to": "sum.u[1]", **link},
    ]
    content = {"simulation": {"stop": 5.0, "step": 0.01}, "components": components, "connections": links}
    return gridloop.Study.from_dict(content | {"inputs": {"sum.u[0]": 2.0}})


def assert_alike(found, expected):
    assert found.dt == expected.dt
    ours, theirs = (one.frequency_response(OMEGA).complex for one in (found, expected))
    np.testing.assert_allclose(ours, theirs, rtol=1e-12)


@pytest.mark.parametrize("plant", [PLANT, PLANT + 0.3])
def test_a_continuous_loop(plant):
    found = gridloop.linearization(
        loop({"transfer": "2 + 1/s"}, {"system": plant}), "sum.u[0]", "p.y", trim=True
    )
    assert_alike(found.system, control.feedback(PI * plant))
    assert (found.method, found.warnings, len(found.states)) == ("exact", [], 3)
    assert found.levels["p.y[0]"] == pytest.approx(2, rel=1e-12)


@pytest.mark.parametrize(("is_plant_sampled", "delay"), [(False, 0), (True, 0), (True, 2)])
def test_a_sampled_loop(is_plant_sampled, delay):
    controller, held = control.c2d(control.ss(PI), 0.1, "tustin"), control.c2d(control.ss(PLANT), 0.1)
    study = loop({"system": controller}, {"system": held if is_plant_sampled else PLANT}, delay=0.1 * delay)
    found = gridloop.linearization(study, "sum.u[0]", "p.y", at=0.33, trim=True)
    late = control.ss(control.tf(1, [1] + [0] * delay, 0.1))
    assert_alike(found.system, control.feedback(held * controller, late))
    assert (found.method, found.warnings) == ("exact", [])
    assert delay or len(found.states) == 3
    assert found.levels["c.y[0]"] == pytest.approx(2 / 3, rel=1e-9)


@pytest.mark.parametrize("period", [0, 0.05])
def test_a_system_by_itself_gives_its_matrices_back(period):
    system = control.ss(
        [[-0.5, 0.2], [0, -0.1]], [[1, 2], [3, 4]], [[5, 6], [7, 8]], [[0, 1e-9], [2, 0]], period
    )
    content = {"simulation": {"stop": 1.0, "step": 0.01}, "components": {"g": {"system": system}}}
    found = gridloop.linearize(gridloop.Study.from_dict(content))
    for letter in "ABCD":
        np.testing.assert_allclose(getattr(found, letter), getattr(system, letter), rtol=1e-14)


@pytest.mark.slow
def test_a_sampled_controller_around_a_modelica_plant():
    controller, plant = control.c2d(PI, 0.05, "tustin"), control.c2d(control.tf(1, [0.5, 1]), 0.05)
    study = loop({"system": controller}, {"model": "GridLoop.Blocks.FirstOrder", "parameters": {"T": 0.5}})
    expected = control.feedback(controller * plant)
    assert_alike(gridloop.linearize(study, "sum.u[0]", "p.y", trim=True), expected)
    signals = study.with_inputs({"sum.u[0]": {"steps": [[0, 0], [1, 1]]}}).run().signals[::5]
    response = control.forced_response(expected, signals["time"], 1.0 * (np.arange(len(signals)) >= 20))
    np.testing.assert_allclose(signals["p.y"], response.outputs, atol=1e-6)
