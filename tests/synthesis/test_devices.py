"""Devices with dead time, dead bands, stores or a load's sign, and what is said where they limit."""

import re
from pathlib import Path

import numpy as np
import pytest

import gridloop
from gridloop import InputError
from gridloop.synthesis.plant import plant
from gridloop.synthesis.specification import Specification

SOURCE = str(Path(__file__).with_name("Imperfect.mo"))
SIXTY = {"nominal": 60, "signal_unit": "Hz", "power_unit": "MW"}
REST = {"factor": "high_pass"}
SLOW = {"factor": "low_pass", "tau": 3.0}
LAG = SLOW | {"plant": "1/(1 + 0.4*s)", "control": "pid"}
GOVERNED = {"model": "Imperfect.Governed", "source": SOURCE, "factor": "fixed", "input": "f", "output": "p"}
STORE = SLOW | {"model": "Imperfect.Store", "source": SOURCE, "input": "p_set", "output": "p"}
OMEGA = np.array([0.1, 1.0, 3.0])


def model_of(path):
    return plant(Specification.load(path), "a", "p")


@pytest.mark.slow
def test_a_model_s_dead_time_adds_to_the_key_s(specification, rig):
    late = {"model": "Rig.Late", "source": str(rig), "input": "u", "output": "y", "delay": 0.695}
    found = model_of(specification(a=SLOW | late))
    assert (found.delay, found.dead_samples) == (pytest.approx(0.995), 100)
    assert found.response(1j * OMEGA) == pytest.approx(1 / (1 + 0.5j * OMEGA), rel=5e-3)
    exact = np.exp(-1.005j * OMEGA) / (1 + 0.5j * OMEGA)  # with half a sample for the hold
    for model in (found.sampled, found.compact(6).sampled):
        assert model.response(OMEGA)[:, 0, 0] == pytest.approx(exact, rel=5e-3)
    assert found.compact(6).sampled.order == found.prompt.order + 6


def test_the_others_make_up_for_a_fixed_device_s_dead_time(specification):
    fixed = {"factor": "fixed", "plant": "-4/(1 + 2*s)", "delay": 0.8}
    made = gridloop.design(specification(a=fixed, b=SLOW, c=REST))
    given = made.factors["a_p"](1j * OMEGA) * -10 / (1 + 0.2j * OMEGA)
    assert given == pytest.approx(-4 * np.exp(-0.8j * OMEGA) / (1 + 2j * OMEGA), rel=1e-3)
    assert made.passed


@pytest.mark.parametrize(
    ("parameters", "step", "gain"),
    [
        ({}, -0.2, -4 * 0.16 / 0.2),
        ({}, 0.05, -4 * 0.01 / 0.05),
        ({"ceiling": 3.4}, -0.2, -2.0),
        ({"band": 0.0, "ceiling": 3.4}, -0.2, -2.0),
        ({"band": 0.0}, -0.2, -4.0),
        ({}, -0.02, 0.0),
    ],
)
def test_a_fixed_device_is_taken_at_the_step(specification, parameters, step, gain):
    path = specification(SIXTY | {"step": step}, a=GOVERNED | {"parameters": parameters}, b=SLOW, c=REST)
    made = gridloop.design(path)
    found = made.members[0].plant
    assert found.response(1j * OMEGA) == pytest.approx(gain / (1 + 2j * OMEGA), rel=1e-4)
    assert made.factors["b_p"].dcgain() == pytest.approx(1 + gain / 10, rel=1e-4)
    assert ("design's step" in "".join(found.notices)) == (gain != -4)


def test_a_model_for_another_rated_frequency_is_remarked(specification):
    fifty = GOVERNED | {"parameters": {"rated": 50, "band": 0.0}, "inputs": {"f": 50}}
    assert "rests at 50 Hz, but the plant at 60 Hz" in model_of(specification(SIXTY, a=fifty)).notices[0]
    assert not model_of(specification(SIXTY | {"nominal": 50}, a=fifty)).notices


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "level"), [({"inputs": {"p_set": 2}}, 2), ({"parameters": {"band": 0.05}}, 0)]
)
def test_a_store_is_its_lag_while_it_delivers_or_rests_in_a_dead_band(specification, keys, level):
    found = model_of(specification(SIXTY, a=STORE | keys))
    assert found.levels[0] == pytest.approx(level, abs=1e-4) and found.prompt.order == 1 and found.notices
    assert found.response(1j * OMEGA) == pytest.approx(1 / (1 + 0.1j * OMEGA), rel=1e-3)


def test_a_load_s_limits_are_in_its_own_sign(specification):
    load = LAG | {"scale": -1}
    assert gridloop.design(specification(a=load | {"min": -1.5, "max": 0.1}, b=REST)).passed
    with pytest.raises(InputError, match=r"min = -0\.1 binds"):
        gridloop.design(specification(a=load | {"min": -0.1, "max": 1.5}, b=REST))


@pytest.mark.parametrize(
    ("keys", "desired", "words"),
    [
        (LAG | {"scale": 0}, {}, "must not be 0"),
        (LAG | {"delay": 6}, {}, "Raise sample_period to 0.012"),
        (GOVERNED | {"scale": -1}, SIXTY | {"power_unit": "kW"}, "power is in MW, but power_unit is kW"),
        (
            LAG | {"plant": "1/(s - 0.5)", "delay": 0.5, "margin": 0.8},
            {},
            "dead time of 0.5 s. One with margin",
        ),
    ],
)
def test_refusals(specification, keys, desired, words):
    with pytest.raises(InputError, match=words):
        gridloop.design(specification(desired, a=keys, b=REST))


@pytest.mark.slow
def test_what_a_shortfall_offers_is_met(specification):
    def made(desired=None, tau=0.5):
        slow = LAG | {"delay": 1.0, "tau": tau}
        return gridloop.design(specification(desired, {"sample_period": 0.025}, quick=REST, late=slow))

    (text,) = (first := made()).shortfalls
    assert not first.passed and text in first.notices and "late limits it, by its dead time of 1 s" in text
    offers = {key: float(value) for key, value in re.findall(r"(\w+) = ([\d.]*\d)", text)}
    for easier in (made(tau=offers.pop("tau")), made(offers)):
        assert easier.passed and not easier.shortfalls


def test_a_shortfall_names_a_limit_or_the_factors(specification):
    small = REST | {"plant": "1/(1 + 0.02*s)", "control": "pid", "max": 0.25}
    (text,) = gridloop.design(specification(a=SLOW, b=small)).shortfalls
    time = np.linspace(0, 3, 3001)
    peak = (3 / 2.8 * (np.exp(-time / 3) - np.exp(-time / 0.2))).max()
    assert "b limits it, by the limit on the set point" in text
    assert float(re.search(r"a step of (\S+)", text)[1]) == pytest.approx(-0.1 * 0.25 / peak, abs=1e-3)
    assert "the factors limit it" in gridloop.design(specification(a=SLOW)).shortfalls[0]


@pytest.mark.slow
def test_a_late_load_and_a_dead_band_give_the_wish_in_simulation(specification, rig, tmp_path):
    load = {"model": "Rig.Late", "source": str(rig), "input": "u", "output": "y", "scale": -1, "delay": 0.31}
    devices = {"a": GOVERNED, "b": SLOW | load | {"control": "pid", "tau": 5, "inputs": {"u": 2}}, "c": REST}
    made = gridloop.design(specification(SIXTY, {"sample_period": 0.02}, **devices), tmp_path / "out")
    assert made.passed, made.failures
