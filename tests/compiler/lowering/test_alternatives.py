"""If-equations, as omc leaves them to the back end."""

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.errors import InputError

MODEL = """
  parameter Boolean doubles = false;
  parameter Boolean lags = false;
  parameter Boolean samples = true;
  parameter Boolean strict = false;
  Real gain; Real x; Real v; Real i; Real w; Boolean on; Integer mode;
  Integer n(start = 0, fixed = true);
equation
  if doubles then gain = 2; else gain = 1; end if;
  if lags then der(x) = time - x; else x = time; end if;
  if samples then
    when sample(0, 0.5) then n = pre(n) + 1; end when;
  else
    n = 0;
  end if;
  v + i = 3;
  if time < 0.45 then
    on = false; v = 0; mode = 1; w = v + 1;
  elseif time < 0.95 then
    2 = mode; 2*w = 8; 0 = i; true = on;
  else
    if gain > 1 then w = 5; else w = 6; end if;
    on = time < 1.45; mode = 3; v = 2*i;
  end if;
  if strict then assert(time < 1, "too late"); end if;
"""


@pytest.fixture(scope="module")
def fmu(built):
    return built(MODEL)


def test_branches_may_list_their_equations_in_any_order_and_form(fmu, every_variable):
    r = every_variable(fmu, 2, 0.1, start_values={"doubles": True})
    phase = np.searchsorted([0.45, 0.95], r["time"])
    assert_array_equal(r["mode"], phase + 1)
    assert_array_equal(r["on"], (r["time"] > 0.45) & (r["time"] < 1.45))
    assert_allclose(r["v"], np.choose(phase, [0, 3, 2]), atol=1e-9)
    assert_allclose(r["w"], np.choose(phase, [1, 4, 5]))
    assert_allclose(r["x"], r["time"])
    assert r["n"][-1] == 5


def test_only_parameters_that_keep_the_structure_stay_settable(fmu):
    variables = fmpy.read_model_description(fmu).modelVariables
    assert {one.name for one in variables if one.causality == "parameter"} == {"doubles", "strict"}


def test_an_assert_counts_only_in_its_branch(fmu, every_variable):
    with pytest.raises(FMICallException):
        every_variable(fmu, 2, 0.1, start_values={"strict": True})


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x = 1;", "differ in their number of equations"),
        ("when time > 2 then x = 1; end when; else x = 2;", "a when-clause may stand only"),
    ],
)
def test_a_condition_that_varies_may_not_change_the_structure(translated, body, message):
    with pytest.raises(InputError, match=message):
        translated(f"Real x; equation if time > 1 then {body} end if;")
