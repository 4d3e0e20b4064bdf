"""Models of high index, against their closed forms."""

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

from gridloop import InputError, UnsupportedError

TIED = """
    model M
      parameter Real ratio = 2;
      Real a1(start = 0, fixed = true), w1(start = 0, fixed = true), a2, w2, torque "A geared shaft";
      Real u1(start = 0, fixed = true), u2(start = 0, fixed = true), i "Parallel capacitors, both fixed";
      Real path, speed, force "A mass that is made to move";
      Real angle(start = 0, fixed = true), seen, rate, product;
      Real swing(start = 1, fixed = true), acceleration;
    equation
      der(a1) = w1;
      der(a2) = w2;
      2*der(w1) = 1 - torque;
      3*der(w2) = ratio*torque;
      a1 = ratio*a2;
      der(u1) = 1 - u1 - i;
      3*der(u2) = i;
      u1 = u2;
      der(path) = speed;
      5*der(speed) = force;
      path = sin(3*time);
      der(angle) = cos(time);
      seen = angle;
      rate = der(seen);
      product = der(angle*exp(time));
      acceleration = der(der(swing));
      acceleration = -swing;
    end M;"""

PENDULUM = """
    model M
      Real x(start = 0.01, fixed = true, stateSelect = StateSelect.{0}), y(start = -1);
      Real u(start = 0, fixed = true, stateSelect = StateSelect.{0}), v, F;
    equation
      der(x) = u;
      der(y) = v;
      der(u) = -F*x;
      der(v) = -F*y - 9.81;
      x^2 + y^2 = 1;
    end M;"""


def states(fmu):
    return {one.variable.derivative.name for one in fmpy.read_model_description(fmu).derivatives}


@pytest.mark.slow
@pytest.mark.parametrize(("fmi", "kind"), [(2, "CoSimulation"), (3, "ModelExchange")])
def test_tied_states_follow_their_closed_forms(through_omc, fmi, kind):
    fmu = through_omc(TIED, fmi=fmi)
    assert validate_fmu(fmu) == []
    assert {"a1", "w1", "angle", "swing"} < states(fmu) and len(states(fmu)) == 6
    names = ["w2", "u2", "force", "rate", "product", "acceleration"]
    r = fmpy.simulate_fmu(
        fmu, stop_time=2, output=names, fmi_type=kind, start_values={"ratio": 3}, relative_tolerance=1e-8
    )
    t = r["time"]
    expected = [
        t / 7,
        1 - np.exp(-t / 4),
        -45 * np.sin(3 * t),
        np.cos(t),
        np.exp(t) * (np.sin(t) + np.cos(t)),
        -np.cos(t),
    ]
    for name, values in zip(names, expected, strict=True):
        assert r[name] == pytest.approx(values, abs=1e-5), name


def test_marked_states_are_taken_and_give_the_pendulum_its_period(compiled):
    fmu = compiled(PENDULUM.format("always"))
    assert states(fmu) == {"x", "u"}
    r = fmpy.simulate_fmu(fmu, stop_time=2, output=["x"])
    assert r["x"] == pytest.approx(0.01 * np.cos(np.sqrt(9.81) * r["time"]), abs=1e-6)


def test_state_select_chooses_between_tied_variables(compiled):
    fmu = compiled("""
        model M
          Real a(start = 1, fixed = true), b(stateSelect = StateSelect.prefer), f;
          Real c(start = 1, fixed = true, stateSelect = StateSelect.never), d, g;
          Real e(start = 1, fixed = true), twice(stateSelect = StateSelect.always) = 2*e;
        equation
          der(a) = f; der(b) = -b - f; a = 2*b;
          der(c) = g; der(d) = -d - g; c = 2*d;
          der(e) = -e;
        end M;""")
    assert states(fmu) == {"b", "d", "twice"}
    r = fmpy.simulate_fmu(fmu, stop_time=1, output=["a", "c", "e"])[-1]
    assert (r["a"], r["c"], r["e"]) == pytest.approx(np.exp([-1 / 3, -1 / 3, -1]), rel=1e-5)


def test_states_that_would_change_during_the_run_are_refused(compiled):
    with pytest.raises(UnsupportedError, match=r"M\.mo:9: .* changes during the run.*StateSelect\.always"):
        compiled(PENDULUM.format("default"))


def test_a_state_tied_to_an_input_is_refused(compiled):
    with pytest.raises(UnsupportedError, match=r"M\.mo:2: .*the input u"):
        compiled("model M input Real u(start = 0); Real x, i; equation der(x) = i;\n x = 2*u; end M;")


def test_tied_states_that_start_apart_are_an_error(compiled, instance):
    text = """
        model M
          parameter Real second = 1;
          Real a(start = 1, fixed = true), b(start = {}, fixed = true), f;
        equation
          der(a) = f; der(b) = -f; a = b;
        end M;"""
    fmu = compiled(text.format("second"))
    assert instance(fmu).start()["b"] == 1
    model = instance(fmu)
    model["second"] = 2
    with pytest.raises(fmpy.fmi1.FMICallException):
        model.start()
    assert "too many initial conditions" in model.log[-1]
    with pytest.raises(InputError, match="too few equations"):
        compiled(text.format(1).replace("a = b;", ""))


def test_states_tied_through_a_rotating_frame_need_no_change(compiled):
    fmu = compiled("""
        model M "Two windings in series, one of them seen from the rotor"
          Real a(start = 0, fixed = true), b(start = 0, fixed = true), d, q, ua, ub, angle = 5*time;
        equation
          der(a) = 1 - ua;
          der(b) = -ub;
          a = cos(angle)*d - sin(angle)*q;
          b = sin(angle)*d + cos(angle)*q;
          der(d) = cos(angle)*ua + sin(angle)*ub + 5*q;
          der(q) = -sin(angle)*ua + cos(angle)*ub - 5*d;
        end M;""")
    r = fmpy.simulate_fmu(fmu, stop_time=2, output=["d"])
    assert r["d"] == pytest.approx(r["time"] / 2 * np.cos(5 * r["time"]), abs=1e-5)


def test_marked_states_that_stop_serving_end_the_run(compiled, instance):
    text = PENDULUM.format("always").replace("u(start = 0,", "u(start = 8,")
    model = instance(compiled(text)).start()
    with pytest.raises(fmpy.fmi1.FMICallException):
        model.step(0.6)
    assert "M.mo:9: " in model.log[-1] and "cannot serve as a state here" in model.log[-1]


def test_a_derivative_that_is_only_multiplied_by_zero_makes_no_state(compiled):
    fmu = compiled("""
        model M
          Real none = 0, c = 0*exp(v) + none, v, w(start = 0, fixed = true);
        equation
          time - v = v + c*der(v);
          der(w) = v + c*der(w);
        end M;""")
    assert states(fmu) == {"w"}
    r = fmpy.simulate_fmu(fmu, stop_time=2, output=["v", "w"])[-1]
    assert (r["v"], r["w"]) == pytest.approx((1, 1))
