"""The PID search, judged by python-control on the device and the gains alone."""

import control
import numpy as np
import pytest

import gridloop

PERIOD = 0.02
s = control.tf("s")


def designed(specification, formula, **keys):
    device = {"factor": "low_pass", "tau": 2.0, "plant": formula, "control": "pid"} | keys
    made = gridloop.design(
        specification(None, {"sample_period": PERIOD}, a=device, b={"factor": "high_pass"})
    )
    return made.members[0].matchings[0]


def parts(formula, pid, delay):
    """The sampled device with its dead time, and the controller."""
    held = control.c2d(control.ss(eval(formula, {"s": s}) + 0 * s), PERIOD)
    z, samples = control.tf("z"), round(delay / PERIOD)
    slope = (z - 1) / (pid.lag * (z - 1) + PERIOD * z)
    law = pid.kp + pid.kd * slope + (pid.ki * PERIOD / (z - 1) if pid.ki else 0)
    return held * control.ss(1 / z**samples), control.ss(law)


def margin(formula, pid, delay=0.0):
    """0 if the loop is unstable."""
    device, law = parts(formula, pid, delay)
    if abs(control.feedback(device * law).poles()).max() >= 1:
        return 0.0
    z = np.exp(1j * np.geomspace(1e-6, np.pi, 20_000))
    prompt = control.tf(parts(formula, pid, 0)[0])
    return abs(1 + prompt(z) * control.tf(law)(z) / z ** round(delay / PERIOD)).min()


def random_stable_device(random):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def mode(damping):
        omega = between(1, 100)
        return f"(1 + {2 * damping / omega:.5g}*s + {omega**-2:.5g}*s**2)"

    lags = [f"(1 + {between(0.02, 20):.4g}*s)" for _ in range(random.integers(1, 3))]
    modes = [mode(between(0.003, 0.7)) for _ in range(random.integers(3))]
    leads = [f"(1 + {random.choice([1, -1]) * between(0.02, 5):.4g}*s)" for _ in range(random.integers(2))]
    gain = f"{random.choice([1, -1]) * between(0.01, 100):.4g}"
    return f"{'*'.join([gain, *leads])}/({'*'.join(lags + modes)})"


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 10))])
def test_a_stable_device_always_gets_a_controller(specification, seed):
    random = np.random.default_rng(seed)
    formula, asked = random_stable_device(random), float(random.choice([0.3, 0.6, 0.9]))
    delay = PERIOD * int(random.choice([0, random.integers(60)]))
    found = designed(specification, formula, delay=delay, margin=asked)
    assert margin(formula, found.law, delay) >= 0.999 * asked


def test_a_lightly_damped_mode_is_notched(specification):
    formula = "1/((1 + 0.2*s)*(1 + 0.002*s + 0.01*s**2))"
    law = designed(specification, formula).law
    assert margin(formula, law) >= 0.6
    alone = type(law)(0.0, law.ki / 2, 0.0, law.lag)
    assert margin(formula, alone) < 0.6, "half of its integral gain is too much without the notch"


@pytest.mark.parametrize(("formula", "delay"), [("1/s", 0.5), ("1/(s - 0.5)", 0.1), ("s/(1 + s)**2", 0.0)])
@pytest.mark.slow
def test_devices_without_a_finite_steady_gain(specification, formula, delay):
    assert margin(formula, designed(specification, formula, delay=delay).law, delay) >= 0.599


@pytest.mark.slow
def test_a_sharp_dip_of_the_margin_is_seen(specification):
    formula = "0.673/((1 + 5.604*s)*(1 + 0.2159*s)*(1 + 0.00055098*s + 0.0051714*s**2))"
    formula += "/(1 + 0.00048631*s + 0.0013333*s**2)"
    found = designed(specification, formula)
    law = type(found.law)(6.25914, 16.0411, 1e-4, 0.1)
    assert found.problem.margin(law, [{}]) == pytest.approx(margin(formula, law), rel=2e-3)


def test_feedthrough_may_be_seen_a_sample_late(specification):
    law = designed(specification, "2").law
    assert margin("2", law, PERIOD) >= 0.599


@pytest.mark.slow
def test_the_bound_on_noise_is_kept_and_used(specification):
    formula = "1/(1 + 0.5*s)"

    def noise(**keys):
        device, law = parts(formula, designed(specification, formula, noise=0.01, **keys).law, 0)
        answer = control.forced_response(control.feedback(law, device), U=np.eye(1, 3000)[0]).outputs
        return 0.01 * np.linalg.norm(answer)

    assert 0.018 < noise(set_point_noise=0.02) <= 0.02 < noise() / 2
