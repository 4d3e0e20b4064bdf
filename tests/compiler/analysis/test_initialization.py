"""Initial equations with several solutions, or with none in one pass."""

import math

import pytest


@pytest.fixture
def started(through_omc, instance):
    return instance(
        through_omc("""
        model M
          Real load(start = 0.16, fixed = true), upper(start = 0.1) "homotopy() names the upper root";
          parameter Real far(fixed = false), guess = far - 0.5;
          Real root(start = guess) "Its guess is known only once the free parameter is";
          Boolean on "A loop through pre()";
          Real level;
          parameter Real rise = 1e-5, decay = 3.5e-4, about = 3.66e-5;
          parameter Real peak(fixed = false, start = about, min = 0);
          parameter Real tenth(fixed = false, start = about/100, min = 0);
          parameter Real slow(fixed = false, start = decay, min = 0);
          parameter Real fast(fixed = false, start = rise, min = 0);
          parameter Real height(fixed = false, start = 1, min = 0) "0 where slow = fast";
          Real light(start = 0) "Its equation is flat until a relation holds";
        initial equation
          far = 2*load_at_rest;
          pre(on) = on;
          exp(-peak/slow)/slow = exp(-peak/fast)/fast;
          height = exp(-peak/slow) - exp(-peak/fast);
          0.1*height = exp(-tenth/slow) - exp(-tenth/fast);
          0.9*height = exp(-(tenth + 0.8*rise)/slow) - exp(-(tenth + 0.8*rise)/fast);
          0.5*height = exp(-(tenth - 0.1*rise + decay)/slow) - exp(-(tenth - 0.1*rise + decay)/fast);
        equation
          der(load) = 0;
          homotopy(upper*(upper - 1) + load, upper - 1) = 0;
          sin(root) = 0;
          on = load > 0.1 or (pre(on) and level > 5);
          level = if pre(on) then 3 else 1;
          400*load = if light > 1 then light^2 else 0;
        public
          parameter Real load_at_rest = 5;
        end M;""")
    ).start()


@pytest.mark.slow
def test_each_loop_reaches_the_solution_that_the_model_means(started):
    assert started["upper"] == pytest.approx(0.8)
    assert started["root"] == pytest.approx(3 * math.pi)
    assert started["level"] == 3
    assert started["light"] == pytest.approx(8)
    # The 10/350 us impulse of IEC 62305: its tail is half its height at 350 us.
    assert 0.9 < started["height"] < 1 and started["slow"] == pytest.approx(350e-6 / 0.693, rel=0.08)
