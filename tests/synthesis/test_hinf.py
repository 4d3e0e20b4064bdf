"""H∞ control of large and awkward devices: the Riccati solver, the feedforward, noise and the clock."""

import itertools
import logging
from types import SimpleNamespace

import control
import numpy as np
import pytest
from scipy import optimize

import gridloop
from gridloop import InputError
from gridloop.linear.systems import Linear
from gridloop.synthesis.matching import feedforward, hinf, lmi, riccati

LAG = {"factor": "low_pass", "tau": 2.0, "plant": "1/(1 + 0.5*s)", "control": "hinf"}
PERIOD = 0.04
S, Z = control.tf("s"), control.tf([1, 0], 1, PERIOD)


@pytest.fixture
def designed(specification):
    def design(**keys):
        path = specification(top={"sample_period": PERIOD}, a=LAG | keys, rest={"factor": "high_pass"})
        return gridloop.design(path)

    return design


def discrete(system):
    period = system.period
    return control.ss(np.eye(system.order) + period * system.A, period * system.B, system.C, system.D, period)


def loop_around(found, device, delay):
    """From w and noise on the output to the output and the set point, on a device that is built anew."""
    problem, n = found.problem, found.problem.reference.order
    plant = control.c2d(control.ss(device), PERIOD) * control.ss(Z ** -round(delay / PERIOD))
    reference, law = discrete(problem.reference.at({})), discrete(found.law.linear({}, problem.sizes))
    told = ["r", *(f"x{i}" for i in range(n))]
    C, D = np.vstack([reference.C, np.eye(n)]), np.vstack([reference.D, np.zeros((n, 1))])
    parts = [
        control.ss(plant, inputs="u", outputs="y"),
        control.ss(reference.A, reference.B, C, D, PERIOD, inputs="w", outputs=told),
        control.ss(law, inputs=["w", *told, "read"], outputs="u"),
        control.summing_junction(["y", "noise"], "read", dt=PERIOD),
    ]
    return control.interconnect(parts, inputs=["w", "noise"], outputs=["y", "u"])


@pytest.mark.parametrize("seed", range(3))
def test_the_riccati_equation_reaches_the_norm_of_the_inequalities(seed):
    rows = np.random.default_rng(seed).normal(size=(7, 7))
    system = Linear.of_rows(rows[:4], rows[4:], 0.05)
    gain, bound = riccati.synthesise(system)
    solution = lmi.synthesise([lmi.Vertex(system, np.ones(1), np.ones(4))])
    assert bound == pytest.approx(solution.norm, rel=0.02)
    A, C = system.A + system.B[:, :1] * gain, system.C + system.D[:, :1] * gain
    closed = discrete(Linear(A, system.B[:, 1:], C, system.D[:, 1:], 0.05))
    gains = np.linalg.norm(closed(np.exp(1j * np.linspace(0, np.pi, 2000))), 2, axis=(0, 1))
    assert abs(closed.poles()).max() < 1 and bound / 1.07 <= gains.max() <= bound


def test_a_growing_mode_that_cannot_be_steered_has_no_gain():
    system = Linear(np.diag([1.0, -1.0]), np.array([[0.0, 1], [1, 0]]), np.eye(2), np.eye(2, 2) * [1, 0], 0.1)
    assert riccati.synthesise(system) is None


def test_least_squares_under_inequalities_agrees_with_scipy():
    random = np.random.default_rng(1)
    costs, rooms = random.normal(size=(9, 4)) * [1, 1, 1, 9], random.normal(size=(6, 4))
    rooms[:, -1] = 0.1
    expected = optimize.minimize(
        lambda x: np.linalg.norm(costs @ [*x, 1]),
        np.zeros(3),
        constraints={"type": "ineq", "fun": lambda x: rooms @ [*x, 1]},
        tol=1e-12,
    ).x
    assert (rooms @ [*expected, 1]).min() < 1e-9, "an inequality binds"
    assert feedforward._least_squares(costs, rooms) == pytest.approx(expected, abs=1e-5)
    assert feedforward._least_squares(costs, np.array([[1.0, 0, 0, -1], [-1, 0, 0, 0]])) is None


SWINGING = "1/((1 + 0.5*s)*(1 + 0.02*s/5 + s^2/25))", 1 / ((1 + 0.5 * S) * (1 + 0.02 * S / 5 + S**2 / 25))


@pytest.mark.parametrize(
    ("plant", "device", "delay"),
    [
        ("1/(1 + 0.5*s)", 1 / (1 + 0.5 * S), 0.4),
        pytest.param("1/(1 + 0.5*s)", 1 / (1 + 0.5 * S), 1.2, marks=pytest.mark.slow),
        pytest.param(*SWINGING, 1.0, marks=pytest.mark.slow),
        pytest.param("1/(1 + 0.1*s)^14", control.ss(1 / (1 + 0.1 * S)) ** 14, 0, marks=pytest.mark.slow),
    ],
    ids=["dead time", "approximated dead time", "lightly damped", "high order"],
)
def test_an_awkward_device_gets_a_controller_within_margin_and_limits(designed, plant, device, delay):
    found = designed(plant=plant, delay=delay, rate=0.5, max=1.2).members[0].matchings[0]
    loop = loop_around(found, device, delay)
    assert abs(loop.poles()).max() < 1
    distance = 1 / abs(1 + loop[0, 1](np.exp(1j * np.geomspace(1e-3, np.pi, 600)))).max()
    assert distance >= 0.6
    y, u = -0.1 * control.step_response(loop[:, 0], 40).outputs[:, 0]
    assert 0.45 < abs(np.diff(u, prepend=0)).max() / PERIOD <= 0.5 and u.max() <= 1.2
    assert y[-1] == pytest.approx(1, abs=0.02) and all(check.passed for check in found.checks)


def test_the_bound_on_noise_is_kept_or_named(designed):
    def rms(**keys):
        found = designed(delay=0.32, noise=0.01, **keys).members[0].matchings[0]
        loop = loop_around(found, 1 / (1 + 0.5 * S), 0.32)
        return 0.01 * np.linalg.norm(control.forced_response(loop[1, 1], U=np.eye(1, 5000)[0]).outputs)

    assert rms(set_point_noise=1e-4) <= 1e-4 < rms() / 3
    with pytest.raises(InputError, match="the noise on the set point binds"):
        rms(set_point_noise=1e-9)


def test_at_the_time_limit_the_best_so_far_is_taken_or_there_is_none(designed, monkeypatch, caplog):
    """The clock here gains a second whenever it is read."""
    monkeypatch.setattr(hinf, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    with pytest.raises(InputError, match="reached its time_limit of 1 s and has found none"):
        designed(delay=0.4, rate=0.5, time_limit=1)
    with caplog.at_level(logging.INFO, "gridloop"):
        made = designed(delay=0.4, rate=0.5, time_limit=12)
    assert all(check.passed for check in made.members[0].matchings[0].checks)
    assert any("time_limit of 12 s. This is the best so far" in notice for notice in made.notices)
    assert "s of at most 12: the least step error is" in caplog.text
