"""Participation factors against the formulas of the method, and the specifications that cannot be met."""

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose

import gridloop
from gridloop import InputError
from gridloop.linear.rational import evaluated

S = 1j * np.geomspace(0.01, 100, 17)
LOW, HIGH = {"factor": "low_pass", "tau": 2.0}, {"factor": "high_pass"}
FORMING = {"forming": "-1/(2*s + 10)", "step": 1.0}
FORMS = {"forming": True, "coupling": 100.0}


def test_low_band_and_high_pass_factors_and_shares_from_capacity(specification):
    made = gridloop.design(
        specification(
            wind=LOW | {"capacity": 30},
            pv=LOW | {"capacity": 10},
            battery={"factor": "band_pass", "tau": 0.3},
            capacitor=HIGH,
        )
    )
    expected = {
        "wind_p": 0.75 / (2 * S + 1),
        "pv_p": 0.25 / (2 * S + 1),
        "battery_p": (2 - 0.3) * S / ((2 * S + 1) * (0.3 * S + 1)),
        "capacitor_p": 0.3 * S / (0.3 * S + 1),
    }
    for name, values in expected.items():
        assert_allclose(made.factors[name](S), values, rtol=1e-9)
    assert made.passed


def test_a_fixed_hydro_unit_has_its_own_response_over_the_desired_one(specification):
    hydro = {
        "model": "GridLoop.Plants.GovernedHydro",
        "parameters": {"deadband": 0},
        "input": "f",
        "output": "p",
    }
    desired = {"following": "-25/(1 + 0.2*s)", "nominal": 50, "signal_unit": "Hz", "power_unit": "MW"}
    made = gridloop.design(specification(desired, hydro=hydro | {"factor": "fixed"}, battery=HIGH))
    governor = 1.5 + 0.25 / S
    gate = -governor / 50 / (0.2 * S + 1 + 0.08 * governor)
    factor = 100 * gate * (1 - 1.12 * S) / (1 + 0.56 * S) * (1 + 0.2 * S) / -25
    assert_allclose(made.factors["hydro_p"](S), factor, rtol=1e-5)
    assert_allclose(made.factors["battery_p"](S), 1 - factor, rtol=1e-4)
    assert max(made.factors["hydro_p"].zeros().real) == pytest.approx(1 / 1.12)


def test_factors_that_leave_a_band_to_nobody_fail_the_condition(specification):
    made = gridloop.design(specification({"roll_off": 0.5}, wind=LOW))
    gap = made.checks[0][2]
    assert gap.value == pytest.approx(1.5 / 2.5, rel=1e-3) and not made.passed


def test_forming_and_following_devices_add_up_to_the_desired_frequency_response(specification):
    made = gridloop.design(
        specification(FORMING, pv=LOW | {"share": 0.4}, store=FORMS | {"factor": "1 - pv"})
    )
    parts = made.channels[0]
    following, forming = (parts.response(name, {})(S) for name in ("pv", "store"))
    assert parts.kind == "hybrid"
    assert_allclose(1 / (following + 1 / forming), -1 / (2 * S + 10))


@pytest.mark.parametrize(
    ("desired", "devices", "words"),
    [
        ({}, {"a": HIGH}, "nobody can hold 100.0% of the steady state"),
        ({}, {"a": LOW | {"share": 0.7}, "b": HIGH}, "nobody can hold 30.0%"),
        ({}, {"a": LOW | {"share": 0.7}, "b": LOW | {"share": 0.7}}, "give 140.0%"),
        ({}, {"a": {"factor": "1 + s"}}, "is improper"),
        ({}, {"a": {"factor": "1/(1 - s)"}}, "unstable, with a pole at s = 1"),
        ({}, {"a": {"factor": "fixed", "plant": "-10"}, "b": HIGH}, "answers faster than the desired"),
        (
            {"following": "-10*(1 - s)/(1 + s)"},
            {"a": {"factor": "fixed", "plant": "-10/(1 + s)"}, "b": HIGH},
            "a zero there",
        ),
        ({"following": "-10 - s"}, {"a": LOW}, "would have to lead f"),
        ({"following": "1/(s - 2)"}, {"a": LOW}, "pole at s = 2"),
        ({}, {"a": {"factor": "1 - b"}, "b": {"factor": "1 - a"}}, "depend on each other"),
        ({}, {"a": {"factor": "lowpass"}}, 'Did you mean "low_pass"'),
        ({}, {"a": LOW | {"tua": 1}}, 'Did you mean "tau"'),
        ({}, {"a": {"factor": "(1 + s)^-1000"}}, "exponent"),
        ({}, {"a": {"factor": "fixed", "plant": "-10/(1 + s)"}}, "no controller to design"),
        (FORMING, {"a": LOW}, "nobody forms the frequency"),
        (FORMING | {"forming": "1/(s + 1)"}, {"a": FORMS | LOW}, "must be negative"),
        (FORMING, {"a": FORMS | LOW | {"adaptive": True}}, "must stay above 0"),
    ],
)
def test_an_impossible_specification_is_refused_with_place_and_reason(specification, desired, devices, words):
    with pytest.raises(InputError, match=r"plant\.toml:\d+: ") as refusal:
        gridloop.design(specification(desired, **devices))
    assert words in str(refusal.value)


@pytest.mark.parametrize("seed", range(6))
def test_formulas_and_their_realisations_agree_with_python_control(seed):
    a, b, c, d = (f"{value:.3g}" for value in 10 ** np.random.default_rng(seed).uniform(-2, 1, 4))
    text = f"(1 - {a}*s)/(1 + {b}*s)^2 + s/(1 + {c}*s + {d}*s^2) - 1/(1 + {b}*s)"
    expected = eval(text.replace("^", "**"), {"s": control.tf("s")})(S)
    function = evaluated(text, None)
    assert len(function.poles) == 4
    assert_allclose(function(S), expected, rtol=1e-7)
    assert_allclose(function.realised().response(S.imag)[:, 0, 0], expected, rtol=1e-6)
    assert_allclose(evaluated(str(function), None)(S), expected, rtol=2e-3)
