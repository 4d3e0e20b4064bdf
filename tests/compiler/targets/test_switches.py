"""Relations that chatter, contradict themselves, or leave a loop several solutions."""

import fmpy
import numpy as np
import pytest


def run(model, names, stop=2.0, step=0.01):
    rows = []
    for _ in range(round(stop / step)):
        model.step(step)
        rows.append([model.time, *(model[name] for name in names)])
    return np.transpose(rows)


def test_an_anti_windup_that_chatters_slides_along_its_limit(compiled, instance):
    fmu = compiled("""
        model M "On the limit the integrator rises just as fast as the proportional part falls"
          Real x(start = 0, fixed = true), e = 1 - time/2, y = x + e/2;
        equation
          der(x) = if y > 0.75 and e > 0 then 0 else e;
        end M;""")
    model = instance(fmu).start()
    t, x = run(model, ["x"])
    reached, left = (3 - 5**0.5) / 2, 1.5
    free = t - t**2 / 4
    expected = np.where(
        t < reached, free, np.where(t < left, 0.25 + t / 4, 0.625 + free - (left - left**2 / 4))
    )
    assert x == pytest.approx(expected, abs=2e-4)
    assert len(model.log) == 1 and "chatters" in model.log[0]


def test_a_limit_that_reads_its_own_result_limits_and_lets_go(compiled, instance):
    fmu = compiled("model M Real y; equation y = if y > 0.5 then 0.5 else sin(3*time); end M;")
    model = instance(fmu).start()
    t, y = run(model, ["y"], stop=3)
    assert y == pytest.approx(np.minimum(0.5, np.sin(3 * t)), abs=1e-9)
    assert len(model.log) == 1 and "contradicts itself" in model.log[0]


@pytest.mark.parametrize("limited", ["{}", "smooth(0, {})", "noEvent({})"])
def test_a_comparator_with_positive_feedback_keeps_its_side(compiled, instance, limited):
    law = limited.format("if gap > 15 then 15 else if gap < -15 then -15 else gap")
    fmu = compiled(f"""
        model M "A relaxation oscillator between -7.5 and 7.5, of period 0.1 s"
          parameter Real tau = 0.05/log(3);
          Real y(start = 0, fixed = true), drive(start = -15), gap;
        equation
          gap = 15000*(drive/2 - y);
          drive = {law};
          tau*der(y) = drive - y;
        end M;""")
    t, y = run(instance(fmu).start(), ["y"], stop=0.5, step=0.005)
    if "noEvent" not in limited:  # an importer's solver keeps to one solution only with events
        exchanged = fmpy.simulate_fmu(fmu, stop_time=0.5, fmi_type="ModelExchange", output=["y"])
        assert exchanged["y"][-1] == pytest.approx(y[-1], abs=0.05)
    tau = 0.05 / np.log(3)
    top = 7.5 - 15 / 15000
    half, since = np.divmod(t + tau * np.log(1 + top / 15), tau * np.log((15 + top) / (15 - top)))
    assert y == pytest.approx((-1) ** half * ((15 + top) * np.exp(-since / tau) - 15), abs=2e-3)


def test_a_relation_that_contradicts_itself_just_on_its_threshold_keeps_its_side(compiled, instance):
    fmu = compiled("""
        model M "Stopping the integrator would take away the reason to stop it"
          Real x(start = 0, fixed = true), rate, y = min(x, 1);
        equation
          rate = if abs(y - 1) <= 1e-15 and rate > 0 then 0 else 1;
          der(x) = rate;
        end M;""")
    model = instance(fmu).start()
    t, x = run(model, ["x"])
    assert x == pytest.approx(t)
    assert len(model.log) == 1 and "contradicts itself" in model.log[0]
