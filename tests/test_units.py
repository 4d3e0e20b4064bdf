"""The one table of units, against Pint."""

import math
import subprocess
import sys

import pint
import pytest

from gridloop.errors import InputError
from gridloop.units import BaseUnit, base_unit, conversion, fmi_definition


def test_an_fmus_definitions_are_those_of_pint():
    registry = pint.UnitRegistry()
    symbols = "g m s min h d Hz rad deg rpm K mol cd N Pa bar J Wh W VA A C V S F H Wb kW mH uF GWh"
    spellings = {"Ohm": "ohm", "Mvar": "MW", "W/(m2.K)": "W/m**2/K", "km.h-1": "km/hour", "%": "percent"}
    for unit, spelt in ({symbol: symbol for symbol in symbols.split()} | spellings).items():
        expected, definition = registry.Quantity(1.0, spelt).to_base_units(), fmi_definition(unit)
        assert definition.pop("factor", 1) == pytest.approx(expected.magnitude, rel=1e-12), unit
        assert definition == {registry.get_symbol(name): n for name, n in expected.unit_items()}, unit
    assert fmi_definition("degC") == {"K": 1, "offset": 273.15}


@pytest.mark.parametrize("unit", ["pu", "furlong", "m/s/s", "m s", "degC/s"])
def test_an_fmu_leaves_other_units_undefined(unit):
    assert fmi_definition(unit) is None


def test_the_table_needs_no_pint():
    code = (
        "import sys; from gridloop.units import conversion, fmi_definition; "
        "conversion('kW', 'MW'); conversion('degC', 'K'); fmi_definition('furlong'); "
        "sys.exit('pint' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("kW/(m3/h)", "kW/(m3/s)", 3600),
        ("kW/(Hz/s)", "W.s/Hz", 1000),
        ("(km/h)/min", "m/s2", 1 / 216),
        ("1/(1/(1/ms))", "Hz", 1000),
        ("(mm/s)2", "m2.s-2", 1e-6),
        ("W / ( m2 K )", "kW/m2/K", 1e-3),
        ("J/kg.K", "J/(g.K)", 1e-3),
        ("V/kHz(1/2)", "V.s(1/2)", 1000**-0.5),
        ("km10", "m10", 1e30),
        ("degC/min", "K/s", 1 / 60),
    ],
)
def test_brackets_and_exponents(source, target, factor):
    assert conversion(source, target) == pytest.approx((factor, 0), rel=1e-14)


@pytest.mark.parametrize("unit", ["m/(s", "m/s)", "()", "m//s", "m/", "m(s)", "((km99)99)99", "m(1/0)"])
def test_a_malformed_unit_is_not_known(unit):
    assert base_unit(unit) is None


def test_an_fmu_defines_a_unit_with_brackets():
    assert fmi_definition("kW/(m3/h)") == {"kg": 1, "m": -1, "s": -2, "factor": pytest.approx(3.6e6)}
    assert fmi_definition("V/Hz(1/2)") is None


def test_each_fmus_definition_wins_over_the_name():
    power = base_unit("W").exponents
    metric, imperial = ({"hp": BaseUnit(power, watts)} for watts in (735.49875, 745.7))
    assert conversion("hp", "W", metric) == (735.49875, 0)
    assert conversion("hp", "hp", metric, imperial) == (735.49875 / 745.7, 0)
    assert conversion("pu", "MW", {"pu": BaseUnit(power, 5e6)}) == (5, 0)
    assert conversion("bar", "Pa", {"bar": BaseUnit(base_unit("Pa").exponents, 1e5, 101325)}) == (1e5, 101325)


def test_the_name_supplies_what_a_definition_leaves_out():
    assert conversion("kW", "W", {"kW": BaseUnit(base_unit("W").exponents)}) == (1000, 0)
    as_omc_writes = {"degF": BaseUnit(base_unit("K").exponents, 5 / 9)}
    assert conversion("degF", "degC", as_omc_writes) == pytest.approx((5 / 9, -32 * 5 / 9))
    for factor in (0.10472, 1 / 60):
        turning = {"rpm": BaseUnit(base_unit("Hz").exponents, factor)}
        assert conversion("rpm", "rad/s", turning) == (math.tau / 60, 0)


def test_a_difference_has_no_offset_and_is_not_mixed_with_an_absolute_value():
    assert conversion("degC", "K", relative=(False, False)) == (1, 273.15)
    assert conversion("degC", "mK", relative=(True, True)) == (1000, 0)
    assert conversion("degC", "K", relative=(None, True)) == (1, 0)
    assert conversion("K", "mK", relative=(True, False)) == (1000, 0)
    with pytest.raises(InputError, match='a difference in "K" and the other an absolute value in "degC"'):
        conversion("degC", "K", relative=(False, True))
