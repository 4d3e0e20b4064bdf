"""The one table of units, against Pint."""

import subprocess
import sys

import pint
import pytest

from gridloop.units import fmi_definition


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
