"""Each fault in a system gets one message, with its place and its cause."""

import math
import re

import pytest

from gridloop.cosim import Connection, Settings, check
from gridloop.errors import InputError

ECHO = {"echoes": True, "fmi": 3, "units": {"y": "kW", "v": "Hz"}}


@pytest.mark.parametrize(
    ("items", "message"),
    [
        (["gird.y > pv.u"], 'study.toml:7: "gird.y": there is no component "gird". Did you mean "grid"?'),
        (["grid.clok > pv.u"], 'study.toml:7: component "grid" has no output "clok". Did you mean "clock"?'),
        (["y > pv.u"], 'must have the form component.variable. Did you mean "grid.y"?'),
        (["grid.u > pv.u"], '"grid.u" is an input, not an output'),
        (["grid.y > pv.gain"], '"pv.gain" is a parameter, not an input'),
        (
            ["grid.y > pv.u", ("pv.u", [(0, 1)])],
            'study.toml:9: input "pv.u" is driven twice: here, and by "grid.y"',
        ),
        (["grid.y > pv.v"], 'the units "kW" and "Hz" are incompatible'),
        (["grid.y > pv.Int32_in"], "their types are Float64 and Int32"),
        (["grid.vector_out > pv.u"], "their sizes are 3 and 1"),
        (["grid.vector_out[0] > pv.u"], "has the size [3], counted from 1"),
        ([Connection("grid.y", "pv.u", delay=-1)], "its delay must be zero or positive"),
        ([Connection("grid.y", "pv.u", loss=5)], "probability from 0 to 1"),
        ([Connection("grid.y", "pv.u", outages=((2, 1),))], "each outage must end after it starts"),
        ([("pv.u", [(0, 1), (2, math.nan)])], "its point at t = 2 s is not a finite number"),
        ([("pv.u", [(1, 1), (0, 1)])], "its times go backwards after t = 1 s"),
        ([("pv.Int32_in", [(0, 0.5)])], "only whole numbers"),
    ],
)
def test_faults_in_wiring(system, part, items, message):
    with pytest.raises(InputError, match=re.escape(message)):
        check(system(part("grid", ECHO), part("pv", ECHO), *items), Settings(1, 0.1))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"gian": 1}, 'component "a" has no parameter "gian". Did you mean "gain"?'),
        ({"derived": 1}, '"a.derived" cannot be set: the FMU calculates it'),
        ({"y": 1}, '"a.y" cannot be set: it is not a parameter'),
        ({"u": 1}, "already driven, so the value would have no effect"),
        ({"gain": "high"}, "must be a number, not 'high'"),
        ({"gain": math.nan}, "must be a finite number"),
        ({"gain": [1, 2]}, "takes one value, not 2"),
        ({"leak": -1}, "must be at least 0, not -1"),
        ({"mode": "drop"}, "must be one of off, droop, not 'drop'. Did you mean \"droop\"?"),
        ({"Int8_in": 200}, "a whole number that fits the type Int8"),
        ({"weights": [1, 2, 3], "weights[1]": 5}, "set the same value"),
        ({"stubborn": 2}, '"a.stubborn" cannot be set: the FMU does not keep the value'),
        ({"ceiling": -1}, "the FMU refuses the value: the ceiling is below the floor"),
    ],
)
def test_a_parameter_is_never_ignored(run, part, parameters, message):
    with pytest.raises(InputError, match=r"^study\.toml:a: .*" + re.escape(message)):
        run(part("a", ECHO, **parameters), ("a.u", [(0, 1)]))


@pytest.mark.parametrize("fmi", [2, 3])
def test_a_parameter_that_no_equation_reads_is_refused(run, part, fmi):
    with pytest.raises(InputError, match=r'"a\.square" would have no effect'):
        run(part("a", {"fmi": fmi, "unused": ("square",)}, square=2))


def test_an_input_without_a_default_must_be_given(run, part):
    needy = {"required": ("u",)}
    with pytest.raises(InputError, match=r'^study\.toml:a: input "a\.u" is not connected and has no default'):
        run(part("a", needy))
    assert run(part("a", needy, u=3))["a.y"][0] == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"step": 0}, "step must be a positive number"),
        ({"stop": -1}, "not before start"),
        ({"step": 1e-12}, "the limit is 1e+10"),
        ({"record_step": 0.15}, "whole multiple"),
        ({"record": ("a.z*",)}, 'no output matches "a.z*"'),
    ],
)
def test_faults_in_settings(run, part, settings, message):
    with pytest.raises(InputError, match="^here: .*" + re.escape(message)):
        run(part("a"), place="here", **settings)
