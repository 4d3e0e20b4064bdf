"""Each check of a design fails on what it guards against, and its figures are true."""

import math
from pathlib import Path

import numpy as np
import pytest

import gridloop
from gridloop import InputError, Study

TWO_HALVES = """
package = "Halves"
sample_period = 0.01
desired.p = {{ following = "-10/(1 + 0.5*s)", step = -0.1, roll_off = 0.3 }}
[devices.other]
p = {{ factor = "low_pass", tau = 0.3 }}
[devices.slow]
scale = {scale}
[devices.slow.p]
factor = "low_pass"
tau = 0.3
plant = "1/(1 + 0.1*s)"
control = "{control}"
rate = 10
noise = {{ output = 0.001, signal = 0.0002 }}
"""
WHOLE = {"factor": "1"}


def halves(folder, control="pid", scale=1):
    (folder / "halves.toml").write_text(TWO_HALVES.format(control=control, scale=scale))
    return gridloop.design(folder / "halves.toml", folder / "out")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return halves(tmp_path_factory.mktemp("halves"))


def found(design, words):
    return next(check for *_, check in design.checks if words in check.what)


def test_a_sound_design_passes_every_scenario(made):
    assert made.passed and not made.failures
    assert list(made.scenarios.values) == ["dispatch", "saturation", "without_other", "without_slow"]
    assert made.scenarios.values["saturation"]["slow_p_reach"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("fault", "variant", "failing"),
    [
        ("kick", "dispatch", "slow_p_kick"),
        ("stale", "dispatch", "slow_p_dispatch_error"),
        ("no_rate", "dispatch", "slow_p_rate"),
        ("no_range", "saturation", "slow_p_reach"),
        ("windup", "saturation", "slow_p_windup"),
        ("deaf", "without_other", "final_loss_error_p"),
        ("eager", "without_other", "largest_loss_error_p"),
    ],
)
def test_a_scenario_fails_on_its_fault_and_on_that_alone(made, fault, variant, failing):
    faulty = {"model": "Faulty", "source": str(Path(__file__).with_name("Faulty.mo"))}
    study = Study.load(made.report.with_name("scenarios.toml")).with_values(
        {f"components.slow_p.{key}": value for key, value in faulty.items()} | {f"slow_p.{fault}": 1}
    )
    verdicts = study.run(variants=[variant]).record.verdicts
    assert [verdict.metric for verdict in verdicts if not verdict.passed] == [failing]


def test_a_devices_peak_energy_and_travel(made):
    """`other` gives 0.5/((1 + 0.5 s)(1 + 0.3 s)), which arrives 0.8 s late on average."""
    values = made.result.values["default"]
    event = made.result.signals.query("`bench.f` < 1")["time"].min()
    span = made.result.signals["time"].max() - event
    last = 0.5 - 1.25 * math.exp(-span / 0.5) + 0.75 * math.exp(-span / 0.3)
    assert [values["other_p_peak_power"], values["other_p_travel"]] == pytest.approx([last, last])
    assert values["other_p_energy"] == pytest.approx(0.5 * (span - 0.8), rel=1e-2)


@pytest.mark.slow
def test_a_brief_miss_fails_however_long_the_study_runs(specification, tmp_path):
    """A lag of 0.4 s behind one of 0.2 s misses by 2 (x - x²) with x = exp(-t/0.4): by a half at most."""
    late = WHOLE | {"plant": "1/(1 + 0.4*s)", "control": "direct"}
    made = gridloop.design(specification({"duration": 100}, late=late), tmp_path / "out")
    values = made.result.values["default"]
    assert values["matching_error"] < 0.05
    assert values["largest_error"] == pytest.approx(0.5, abs=0.015)
    assert found(made, "largest error").value == pytest.approx(values["largest_error"], rel=1e-3)
    assert found(made, "transient").value == pytest.approx(values["transient_error"], rel=1e-2)
    assert {one.metric for one in made.simulated if not one.passed} == {"transient_error", "largest_error"}
    first = made.result.record.plots[0]
    assert "the first" in first.title and first.window[1] - first.window[0] < 3


def test_a_response_too_fast_for_the_sample_period_fails(specification):
    """A held set point misses 120 exp(-t/0.05) + 12 by 108 (1 - exp(-T/0.05)) before the next sample."""
    desired = {"following": "-(12 + 6*s)", "roll_off": 0.05}
    for period, passes in ((0.02, False), (0.005, True)):
        made = gridloop.design(
            specification(desired, {"sample_period": period}, a={"factor": "low_pass", "tau": 0.05})
        )
        assert found(made, "largest error").value == pytest.approx(0.9 * (1 - math.exp(-period / 0.05)))
        assert made.passed is passes


def test_a_loss_that_the_others_have_no_room_for_is_remarked(specification):
    half = {"factor": "low_pass", "tau": 0.3}
    made = gridloop.design(specification({"roll_off": 0.3}, small=half | {"max": 0.7}, large=half))
    assert made.passed
    assert [notice.partition(" cannot")[0] for notice in made.notices] == ["large_p: if it is lost, small"]


def simulated_noise(made):
    """The RMS of the generated FMU's set point, with noise on both of its measurements."""
    time, (on_output, on_signal) = np.arange(8000) * 0.01, np.random.default_rng(1).normal(size=(2, 8000))
    folder = made.report.parent
    study = {
        "simulation": {"stop": 80.0, "step": 0.01},
        "components": {
            "control": {"fmu": str(folder / "fmus" / "SlowActive.fmu")},
            "device": {"system": {"A": [[-10]], "B": [[10, 0]], "C": [[1]], "D": [[0, 1]]}},
        },
        "connections": [
            {"from": "control.p_set", "to": "device.u[0]"},
            {"from": "device.y", "to": "control.p"},
        ],
        "inputs": {
            "device.u[1]": {"steps": np.c_[time, 0.001 * on_output].tolist()},
            "control.f": {"steps": np.c_[time, 1 + 0.0002 * on_signal].tolist()},
        },
    }
    return Study.from_dict(study).run().signals["control.p_set"].std()


def test_the_noise_on_the_set_point_is_that_of_a_simulation(made):
    predicted = made.controllers.loc["slow", "set_point_noise"].item()
    assert simulated_noise(made) == pytest.approx(predicted, rel=0.05)


@pytest.mark.slow
def test_so_it_is_with_an_observer_and_a_load_in_other_units(tmp_path):
    made = halves(tmp_path, "hinf", -4)
    assert made.passed
    predicted = made.controllers.loc["slow", "set_point_noise"].item()
    assert simulated_noise(made) == pytest.approx(predicted, rel=0.05)


def test_a_large_noise_gain_is_remarked_though_no_bound_is_set(made):
    gain = made.controllers.loc["slow", "noise_gain"].item()
    assert gain > 3 and any(f"a gain of {gain:.3g}" in notice for notice in made.notices)


def test_so_is_an_inverse_that_differentiates_the_frequency(specification):
    """The set point of a device with a lag of 2 s has to jump to ten times its last value."""
    made = gridloop.design(specification(a=WHOLE | {"plant": "1/(1 + 2*s)", "control": "inverse"}))
    assert made.controllers["signal_noise_gain"].item() == pytest.approx(100, rel=0.05)
    assert "noise on the measured frequency" in made.notices[0]


def test_too_much_noise_fails_the_design(specification):
    """Without feedback the set point is 10 (1 - a)/(z - a) times the signal, with a = exp(-0.01/0.2)."""
    a = math.exp(-0.05)
    rms = 0.001 * 10 * math.sqrt((1 - a) / (1 + a))
    for allowed in (0.9 * rms, 1.1 * rms):
        keys = {"noise": {"signal": 0.001}, "set_point_noise": allowed}
        made = gridloop.design(specification(a=WHOLE | keys))
        assert found(made, "noise").value == pytest.approx(rms)
        assert made.passed is (allowed > rms)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"noise": {"current": 0.1}}, '"current" is neither'),
        ({"set_point_noise": 0.1}, 'needs "noise"'),
        ({"noise": -1}, "noise"),
        ({"noise": "loud"}, "noise"),
        ({"factor": "fixed", "plant": "1", "noise": 0.1}, "cannot be controlled"),
    ],
)
def test_noise_that_makes_no_sense_is_refused(specification, keys, words):
    with pytest.raises(InputError, match=rf"plant.toml:\d+: .*{words}"):
        gridloop.design(specification(a=WHOLE | keys))
