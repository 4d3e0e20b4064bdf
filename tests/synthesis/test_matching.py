"""Matching controllers: their claims, worked out again with python-control, and their limits."""

import control
import numpy as np
import pytest

import gridloop
from gridloop import InputError
from gridloop.synthesis.matching import hinf
from gridloop.synthesis.matching.closed_loop import ERROR, RATE, SET_POINT

SLOW = {"factor": "low_pass", "tau": 0.3, "plant": "1/((1 + 1.5*s)*(1 + 0.05*s))"}
ROLL_OFF = {"roll_off": 0.3}


def only(path):
    return gridloop.design(path).members[0].matchings[0]


def discrete(system):
    period = system.period
    return control.ss(np.eye(system.order) + period * system.A, period * system.B, system.C, system.D, period)


def claim(matching, words):
    return next(check for check in matching.checks if words in check.what)


def step_of(matching, output):
    closed = discrete(matching.problem.closed(matching.law, matching.problem.nominal).part([output]))
    return -0.1 * control.step_response(closed, 15).outputs


@pytest.mark.parametrize(("method", "margin"), [("pid", 0.6), ("pid", 0.85), ("hinf", 0.6), ("hinf", 0.9)])
def test_the_loop_keeps_the_margin_that_was_asked_for(specification, method, margin):
    found = only(specification(ROLL_OFF, a=SLOW | {"control": method, "margin": margin, "delay": 0.02}))
    s, z = control.tf("s"), np.exp(1j * np.geomspace(1e-4, np.pi, 3000))
    plant = control.c2d(control.ss(1 / ((1 + 1.5 * s) * (1 + 0.05 * s))), 0.01)
    feedback = discrete(found.law.linear({}, found.problem.sizes).part([0], [-1]))
    distance = abs(1 - plant(z) / z**2 * feedback(z)).min()
    assert distance >= margin and found.margin == pytest.approx(distance, rel=2e-3)
    if method == "pid":
        assert distance < margin + 0.02, "the best gains use all of the margin"


def test_the_claimed_norm_holds_at_the_vertices_and_inside(specification):
    adaptive = SLOW | {"adaptive": [0.2, 0.8]}
    made = gridloop.design(specification(ROLL_OFF, a=adaptive, b=adaptive))
    found = made.members[0].matchings[0]
    assert found.method == "lpv" and found.law.gain.shares == ("a",) and made.passed
    z = np.exp(1j * np.geomspace(1e-4, np.pi, 400))
    for share in np.linspace(0.2, 0.8, 7):
        closed = discrete(found.problem.closed(found.law, {"a": share}).part([ERROR]))
        assert abs(closed.poles()).max() < 1
        assert abs(closed(z)).max() / found.problem.size <= claim(found, "H∞ norm").bound


def test_a_false_claim_is_caught(specification, monkeypatch):
    honest = hinf.synthesise

    def boastful(problem, is_scheduled):
        law, claims = honest(problem, is_scheduled)
        return law, hinf.Claims(claims.norm / 1e4, claims.reach, claims.binding)

    monkeypatch.setattr(hinf, "synthesise", boastful)
    assert not gridloop.design(specification(ROLL_OFF, a=SLOW)).passed


@pytest.mark.parametrize("method", ["hinf", "pid"])
@pytest.mark.parametrize(("limit", "output"), [({"max": 1.3}, SET_POINT), ({"rate": 3.0}, RATE)])
def test_a_limit_is_kept_at_the_price_of_a_larger_error(specification, method, limit, output):
    free, held = (only(specification(ROLL_OFF, a=SLOW | {"control": method} | keys)) for keys in ({}, limit))
    assert step_of(held, output).max() <= max(limit.values()) * 1.0001 < step_of(free, output).max()
    assert held.step_error > free.step_error
    assert bool(held.binding) == (method == "hinf") and all(check.passed for check in held.checks)


@pytest.fixture
def battery(rig):
    keys = {"model": "Rig.Battery", "source": str(rig), "input": "p_set", "output": "p"}
    return keys | {"factor": "low_pass", "tau": 0.3}


def test_a_limit_on_a_state_is_kept(specification, battery):
    desired = ROLL_OFF | {"power_unit": "kW"}
    free, held = (
        only(specification(desired, a=battery | {"limits": {"strain": room}})) for room in (9.0, 0.04)
    )
    assert step_of(held, RATE + 1).max() <= 0.04 < step_of(free, RATE + 1).max()
    assert held.binding == ("strain",) and claim(held, "ellipsoid").passed


def test_an_observer_is_used_only_where_states_are_not_measured(specification, battery):
    desired = ROLL_OFF | {"power_unit": "kW"}
    laws = [only(specification(desired, a=battery | {"measured": names})).law for names in ([], ["source"])]
    assert [type(law.estimate).__name__ for law in laws] == ["Observer", "ndarray"]


@pytest.mark.parametrize("method", ["hinf", "inverse"])
def test_a_sampled_device_follows_its_reference(specification, rig, method):
    device = {"model": "Rig.Hybrid", "source": str(rig), "input": "u", "output": "x", "control": method}
    keys = {"factor": "low_pass", "tau": 2.0}
    found = only(specification({"roll_off": 2.0}, {"sample_period": 0.1}, a=device | keys))
    assert abs(step_of(found, ERROR)).max() < 0.04


def test_an_unstable_device_is_stabilised(specification):
    found = only(specification(ROLL_OFF, a=SLOW | {"plant": "1/(s - 0.5)", "margin": 0.4}))
    assert abs(step_of(found, ERROR)[-1]) < 1e-4


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max": 0.9}, "the limit max = 0.9 binds. After the step the set point must settle at 1"),
        ({"plant": "1/(s - 2)", "min": -2.5, "rate": 1e-4, "margin": 0.3}, "rate of the set point binds"),
        ({"plant": "(1 - s)/((s - 0.7)*(1 + s))"}, "margin of 0.6 binds"),
        ({"plant": "(1 - s)/(1 + s)^2", "control": "inverse"}, "must share the device's zero at s = 1"),
        ({"plant": "1/s", "control": "direct"}, "needs feedback"),
    ],
)
def test_an_infeasible_problem_says_what_binds(specification, keys, words):
    with pytest.raises(InputError, match=r"devices\.a\.p: ") as refusal:
        gridloop.design(specification(ROLL_OFF, a=SLOW | keys))
    assert words in str(refusal.value)


def test_a_device_on_a_limit_or_in_another_unit_is_refused(specification, battery):
    with pytest.raises(InputError, match="sit on a limit"):
        gridloop.design(specification({"power_unit": "kW"}, a=battery | {"parameters": {"p_set": 150.0}}))
    with pytest.raises(InputError, match=r'in kW.*MW.*"scale"'):
        gridloop.design(specification({"power_unit": "MW"}, a=battery))
