"""Clocked equations against their difference equations. Results are read between ticks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.errors import InputError, UnsupportedError

MODEL = """
  parameter Real T = 0.1;
  parameter Boolean slower = false;
  Clock base = Clock(T);
  Clock chosen = if slower then subSample(base, 2) else base;
  Real count(start = 0); Real period; Boolean first = firstTick(count);
  Real slow = subSample(count, 3);
  Real fine = superSample(slow, 0) + count;
  Real late(start = -1) = shiftSample(count, 3, 2);
  Real early(start = -2) = backSample(late, 1, 1);
  Real held = hold(late);
  Real cube(start = 1); Real total(start = 0);
  Boolean many = count > 4;
  Boolean manyHeld = hold(many);
  Real step = if time >= 0.5 then 1 else 0;
  Real seen = sample(step, Clock(1, 4));
  Real x(start = 1, fixed = true); Real command; Real integral(start = 0);
equation
  when chosen then
    count - previous(count) = 1;
    period = interval();
    assert(count > 0, "a clocked assert was read before its first tick");
  end when;
  cube^3 + cube = count;
  assert(late > 0, "a clocked assert was read before its first tick");
  der(x) = hold(command);
  integral = previous(integral) + interval(command)*sample(x, base);
  command = -2*sample(x) - integral;
algorithm
  total := total + count;
"""


@pytest.fixture(scope="module")
def fmu(built):
    return built(MODEL)


@pytest.mark.parametrize(("period", "start"), [(0.1, 0), (0.2, 0.03)])
def test_clocks_tick_from_the_start_of_the_run(fmu, every_variable, period, start):
    rows = every_variable(fmu, start + 10 * period, period / 4, start_time=start, start_values={"T": period})
    r = rows[1::2]
    ticks = (r["time"] - start) / period
    count = np.floor(ticks) + 1
    assert_array_equal(r["count"], count)
    assert_array_equal(r["first"], count == 1)
    assert_array_equal(r["manyHeld"], count > 4)
    assert_array_equal(r["total"], count * (count + 1) / 2)
    assert_allclose(r["period"], period)
    assert_allclose(r["cube"] ** 3 + r["cube"], count)
    assert_array_equal(r["slow"], 3 * np.floor(ticks / 3) + 1)
    assert_array_equal(r["fine"], r["slow"] + count)
    assert_array_equal(r["held"], np.where(ticks < 1.5, -1, np.floor(ticks - 0.5) + 1))
    assert_array_equal(r["early"], np.where(ticks < 0.5, -2, np.where(ticks < 1.5, -1, r["late"])))


def test_a_sampled_controller_sees_left_limits(fmu, every_variable):
    r = every_variable(fmu, 1, 0.05)
    x, integral, expected = 1, 0, []
    for _ in range(11):
        expected.append(x)
        integral += 0.1 * x
        x += 0.1 * (-2 * x - integral)
    assert_allclose(r["x"][::2], expected, atol=1e-9)
    assert_array_equal(r["seen"], r["time"] > 0.74)


@pytest.mark.parametrize(
    ("model", "error", "message"),
    [
        ("Real x = sample(time, Clock(time > 1, 0.0));", UnsupportedError, "an event clock"),
        ('Real x = sample(time, Clock(Clock(0.1), "ExplicitEuler"));', UnsupportedError, "a solver clock"),
        ("Real x = sample(time, Clock(1 + previous(x)));", UnsupportedError, "interval varies"),
        (
            "Real x; equation der(x) = sample(time, Clock(1));",
            UnsupportedError,
            r"der\(x\) is tied to clocked",
        ),
        ("Real x = previous(x) + 1;", UnsupportedError, "no clock can be inferred for x"),
        ("Real x = sample(time, Clock(0));", InputError, "must be positive"),
        ("Real x = backSample(sample(time, Clock(1)), 1, 2);", InputError, "before the run starts"),
        (
            "Real x = sample(time, Clock(0.1)) + sample(time, Clock(1, 5));",
            InputError,
            "x has two clocks, every 0.1 s and every 0.2 s",
        ),
        (
            "Real x = subSample(sample(time, Clock(0.2)), 0) + sample(time, Clock(0.3));",
            InputError,
            "no whole factor",
        ),
    ],
)
def test_other_clocks_are_refused_by_name(translated, model, error, message):
    with pytest.raises(error, match=message):
        translated(model)
