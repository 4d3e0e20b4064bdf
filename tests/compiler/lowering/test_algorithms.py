"""Loops, early exits and calls, against closed forms and against the same algorithms in Python."""

import logging
import math

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.compiler.model.dae import Role
from gridloop.errors import InputError, UnsupportedError

FUNCTIONS = """
record 'Sums' Real count = 10; Real total; end 'Sums';
function 'root' input Real a; output Real x = 1;
algorithm
  while abs(x*x - a) > 1e-14*a loop
    x := (x + a/x)/2;
    assert(x < 1e6, "the guess is " + String(x));
  end while;
end 'root';
function 'fourthRoot' input Real a; output Real x = 1; Real step;
algorithm
  while true loop
    step := (x*x - 'root'(if x > 0 then a else 1))/(2*x);
    x := x - step;
    if abs(step) < 1e-14 then break; end if;
  end while;
end 'fourthRoot';
function 'level' input Real t; input Real[:] edges; output Integer k = 1;
algorithm
  while k <= size(edges, 1) and t >= edges[k] loop k := k + 1; end while;
end 'level';
function 'firstAbove' input Real[:] x; input Real limit; output Integer k = 0;
algorithm
  for i in 1:size(x, 1) loop
    if x[i] < 0 then break; elseif x[i] > limit then k := i; return; end if;
  end for;
  k := -1;
end 'firstAbove';
function 'smallestFactor' input Integer n; output Integer p;
algorithm
  for d in 2:n loop
    p := d;
    for m in d:d:n loop
      if m == n then return; end if;
    end for;
  end for;
  p := 0;
end 'smallestFactor';
function 'digits' input Integer n; output 'Sums' sums; Integer rest = n; 'Sums' last;
algorithm
  sums.total := 0;
  while rest > 0 loop
    last.total := mod(rest, 10);
    sums.total := sums.total + last.total;
    sums.count := sums.count + 1;
    rest := div(rest, 10);
  end while;
end 'digits';
function 'sorted' input Real[:] x; output Real[n] y; Integer n = size(x, 1); Integer j; Real moved;
algorithm
  for i in 1:n loop
    moved := x[i];
    j := i;
    while j > 1 and y[j - 1] > moved loop y[j] := y[j - 1]; j := j - 1; end while;
    y[j] := moved;
  end for;
end 'sorted';
function 'parabola' input Real a; input Real u; output Real y; algorithm y := u*u - a; end 'parabola';
function 'bisect' input 'Curve' f; output Real u; Real low = 0; Real high = 10;
algorithm
  while high - low > 1e-12 loop
    u := (low + high)/2;
    if 'f'(u) > 0 then high := u; else low := u; end if;
  end while;
end 'bisect';
function 'factorial' input Integer n; output Real y;
algorithm y := if n <= 1 then 1 else n*'factorial'(n - 1); end 'factorial';
function 'fibonacci' input Integer n; output Real y;
algorithm y := if n <= 2 then 1 else 'fibonacci'(n - 1) + 'fibonacci'(n - 2); end 'fibonacci';
function 'halvings' input Real x; output Integer n = 0; Real rest = x;
algorithm while rest <> 1 loop rest := rest/2; n := n + 1; end while; end 'halvings';
function 'powers' input Real limit; output Real[:] y;
algorithm while 2^size(y, 1) < limit loop y := cat(1, y, {2^size(y, 1)}); end while; end 'powers';
function 'demand' input Boolean holds; input String text; algorithm assert(holds, text); end 'demand';
"""

MODEL = """
  parameter Real a = 2;
  parameter Real eight = 8;
  parameter Boolean halves = true;
  parameter Real latest = 100;
  input Real u(start = 9);
  parameter Real ofParameter = 'root'(a);
  parameter Integer halved = if halves then 'halvings'(eight) else -1;
  output Real y = 'root'(u);
  output Real nested = 'fourthRoot'(u);
  output Real implicit(start = 1);
  Real bisected = 'bisect'(function 'parabola'(a = 1 + time));
  Real middle = ('sorted'({4, 3*time, 1, 5 - time, 2}))[3];
  Integer n(start = 0, fixed = true);
  Integer level; Integer above; Integer factor; Integer digitCount; Integer digitSum;
  Real product; Real limited; Real wrapped; Real turns;
  String side = if time > 1 then "late" else "early";
equation
  'root'(implicit) = 1 + u;
  'demand'(time < latest, "it is " + side + " at " + String(time));
  when sample(0, 0.125) then
    n = pre(n) + 1;
    level = 'level'(time, {0.2, 0.6, 1.3});
    above = 'firstAbove'({1, 4, 9, 15 - n, 20}, n);
    factor = 'smallestFactor'(n);
    digitCount = ('digits'(97*n)).count;
    digitSum = ('digits'(97*n)).total;
    product = 'factorial'(n);
  end when;
algorithm
  limited := 4*time;
  if limited > 1 then limited := 1; end if;
  wrapped := 3*time;
  turns := 0;
  while wrapped > 0.9 loop wrapped := wrapped - 0.9; turns := turns + 1; end while;
"""


@pytest.fixture(scope="module")
def fmu(built):
    return built(MODEL, FUNCTIONS)


@pytest.fixture(scope="module")
def r(fmu, every_variable):
    return every_variable(fmu, 2, 0.125)


def test_searches_stop_where_they_should(r):
    def above(n):
        return next(-1 if x < 0 else i for i, x in enumerate([1, 4, 9, 15 - n, 20], 1) if x < 0 or x > n)

    assert_array_equal(r["n"], range(1, 18))
    assert_array_equal(r["level"], 1 + np.searchsorted([0.2, 0.6, 1.3], r["time"]))
    assert_array_equal(r["above"], list(map(above, range(1, 18))))
    assert_array_equal(r["factor"], [0, 2, 3, 2, 5, 2, 7, 2, 3, 2, 11, 2, 13, 2, 3, 2, 17])


def test_loops_carry_arrays_records_and_functions(r):
    assert_array_equal(r["digitCount"], [10 + len(str(97 * n)) for n in r["n"]])
    assert_array_equal(r["digitSum"], [sum(map(int, str(97 * n))) for n in r["n"]])
    assert_allclose(r["middle"], [np.median([4, 3 * t, 1, 5 - t, 2]) for t in r["time"]])
    assert_allclose(r["bisected"], np.sqrt(1 + r["time"]))
    assert_allclose(r["product"], list(map(math.factorial, range(1, 18))))


def test_a_models_algorithm_reassigns_and_loops(r):
    assert_allclose(r["limited"], np.minimum(4 * r["time"], 1))
    assert_allclose(r["wrapped"] + 0.9 * r["turns"], 3 * r["time"])
    assert r["turns"][-1] == 6


def test_a_loop_follows_its_parameters_and_has_exact_derivatives(fmu, instance):
    model = instance(fmu)
    model["a"], model["u"] = 49, 16
    model.start()
    outputs = ["y", "nested", "implicit"]
    assert [model[name] for name in ("ofParameter", *outputs)] == pytest.approx([7, 4, 2, 17**2])
    slopes = model.fmu.getDirectionalDerivative(
        [model.references[name] for name in outputs], [model.references["u"]], [1]
    )
    assert slopes == pytest.approx([1 / 8, 1 / 32, 2 * 17])


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("a", 4e6 - 1, "the guess is 2e+06"),
        ("eight", 7, "the loop has not ended after 1,000,000 passes"),
        ("latest", 0.4, "it is early at 0.4"),
        ("latest", 1.4, "it is late at 1.4"),
    ],
)
def test_a_failure_in_a_loop_or_call_says_what_happened(fmu, instance, name, value, message):
    model = instance(fmu)
    model[name] = value
    with pytest.raises(FMICallException):
        model.start().step(2)
    assert message in model.log[-1]


def test_a_loop_in_a_branch_that_is_not_taken_does_not_run(fmu, every_variable):
    assert every_variable(fmu, 0.125, 0.125, start_values={"halves": False, "eight": 7})["halved"][0] == -1


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("sum(ones('halvings'(p)))", 4),
        ("sum(ones(integer('fourthRoot'(p) + 0.5)))", 2),
        ("sum(ones('firstAbove'({1, 20, 30}, p)))", 2),
        ("sum('powers'(p))", 15),
        ("'fibonacci'(p)", 987),
    ],
)
def test_what_shapes_the_model_is_computed_while_compiling(translated, value, expected):
    dae = translated(f"parameter Integer p = 16; parameter Real y = {value};", FUNCTIONS).dae
    p, y = (slot for slot in dae.slots if slot.variable)
    assert (p.role, y.value) == (Role.CONSTANT, expected)


@pytest.mark.parametrize(
    ("model", "error", "message"),
    [
        ("Real y = 'halvings'(7);", InputError, "a loop has not ended after 1,000,000 passes"),
        ("Real y = sum('powers'(time));", UnsupportedError, "changing the size or text of y in a loop"),
        ('Boolean b = String(time) == "1";', UnsupportedError, "a String that varies"),
        ("Real y = 'fibonacci'(time);", UnsupportedError, "calling fibonacci more than 30 deep"),
        (
            "Real y; algorithm for i in 1:200 loop for j in 1:200 loop for k in 1:200 loop y := y + time;"
            "end for; end for; end for;",
            InputError,
            "2,000,000 statements at most",
        ),
    ],
)
def test_what_cannot_be_compiled_is_refused(translated, model, error, message):
    with pytest.raises(error, match=message):
        translated(model, FUNCTIONS)


def test_equal_calls_are_one_call(translated):
    model = """
      Real a = ('digits'(2*time)).count; Real b = ('digits'(2*time)).total;
      Real c = ('digits'(time)).total;"""
    assert len(translated(model, FUNCTIONS).dae.opaques) == 2


def test_strings_are_made_from_numbers_and_enumerations(translated):
    model = """
      parameter Integer n = 1234567; parameter 'Side' side = 'Side'.'right';
      parameter String s = String(n) + String(side) + String(1/3, significantDigits = 2)
        + String(2, format = "5.1f") + String(n > 0 or true)
        + String(n, minimumLength = 8, leftJustified = false);"""
    dae = translated(model, "type 'Side' = enumeration('left', 'right');").dae
    assert next(slot.value for slot in dae.slots if slot.name == "s") == "1234567right0.33  2.0true 1234567"


def test_initial_in_a_disjunction_does_not_make_a_when_clause_active_at_the_start(simulated, caplog):
    with caplog.at_level(logging.WARNING):
        r = simulated("""
            model M
              Real either(start = 3, fixed = true), listed(start = 3);
            equation
              when initial() or time > 1.05 then either = 1; end when;
              when {initial(), time > 1.05} then listed = 1; end when;
            end M;""")
    assert_array_equal(r["either"], np.where(r["time"] > 1.05, 1, 3))
    assert_array_equal(r["listed"], 1)
    assert caplog.text.count("`when initial() or c` is not active") == 1
