"""Inputs, and connections with units, gains, delays and losses."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gridloop.cosim import Connection
from gridloop.errors import InputError
from gridloop.units import BaseUnit, conversion


def test_inputs_are_held_beyond_their_ends_and_may_jump(run, part):
    trace = run(part("a"), ("a.u", [(0.2, 1), (0.4, 3), (0.4, 10), (0.6, 0)], True))
    assert_allclose(trace["a.y"], [1, 1, 1, 2, 10, 5, 0, 0, 0, 0, 0], atol=1e-12)


def test_a_step_at_a_rounded_time_is_not_late(run, part):
    assert run(part("a"), ("a.u", [(0, 0), (0.1 + 0.2, 1)]))["a.y"][3] == 1


def test_units_and_gain_are_applied_together(run, part):
    source, target = part("a", {"units": {"y": "kW"}}, offset=2), part("b", {"units": {"u": "W", "v": "K"}})
    trace = run(source, target, Connection("a.y", "b.u", gain=-3), ("b.v", [(0, 20)], False, "degC"))
    assert trace["b.y"][0] == pytest.approx(-6000 + 293.15)
    assert trace.units["a.y"] == "kW"


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("MW", "kW", 1e3),
        ("Mvar", "var", 1e6),
        ("kW.h", "MJ", 3.6),
        ("%", "pu", 0.01),
        ("mHz", "1/s", 1e-3),
        ("rev/min", "rad/s", math.pi / 30),
        ("deg", "rad", math.pi / 180),
        ("W/(m2.K)", "kg.s-3.K-1", 1),
        ("kW/m²", "W/m2", 1e3),
        ("degC/min", "K/s", 1 / 60),
        ("", "W", 1),
        ("kNm", "N.m", 1e3),
        ("[mm]", "m", 1e-3),
    ],
)
def test_conversion_factors(source, target, factor):
    assert conversion(source, target) == pytest.approx((factor, 0), rel=1e-14)


@pytest.mark.parametrize(
    ("source", "target"),
    [("Hz", "rad/s"), ("kW", "Hz"), ("pu", "kg"), ("pu", "W"), ("9**9**9", "W"), ("zork", "W")],
)
def test_incompatible_units_are_refused(source, target):
    with pytest.raises(InputError, match=target):
        conversion(source, target)


def test_an_fmus_own_definition_serves_for_an_unknown_unit():
    assert conversion("zork", "kW", {"zork": BaseUnit((1, 2, -3, 0, 0, 0, 0, 0), 500)}) == (0.5, 0)


def test_a_definition_decides_the_quantity_but_cannot_drop_the_radian():
    assert conversion("C", "K", {"C": BaseUnit((0, 0, 0, 0, 1, 0, 0, 0), 1, 273.15)}) == (1, 273.15)
    with pytest.raises(InputError, match="incompatible"):
        conversion("rad/s", "Hz", {"rad/s": BaseUnit((0, 0, -1, 0, 0, 0, 0, 0))})


@pytest.mark.parametrize("delay", [0.03, 0.1, 0.25, 0.3, 5])
def test_a_delayed_ramp_is_the_same_ramp_later(run, part, delay):
    trace = run(part("z"), part("b"), Connection("z.clock", "b.u", delay=delay), start=1, stop=40)
    assert_allclose(trace["b.y"], np.maximum(trace.time - delay, 1), atol=1e-11)


def test_a_discrete_signal_never_arrives_early(run, part):
    parts = (part(name, {"echoes": True}) for name in "ab")
    trace = run(
        *parts, ("a.Integer_in", [(0, 2), (0.3, 7)]), Connection("a.Integer_out", "b.Integer_in", 0.15)
    )
    assert_array_equal(trace["b.Integer_out"], np.where(trace.time >= 0.5, 7, 2))


def test_an_outage_holds_the_last_value(run, part):
    trace = run(part("a"), part("b"), Connection("a.clock", "b.u", outages=((0.3, 0.6), (0.9, math.inf))))
    assert_allclose(trace["b.y"], [0, 0.1, 0.2, 0.2, 0.2, 0.2, 0.6, 0.7, 0.8, 0.8, 0.8])


def test_packet_loss_has_its_rate_and_follows_its_seed(run, part):
    def lost(seed):
        links = (Connection("a.clock", f"{name}.u", loss=0.3, seed=seed) for name in "bc")
        trace = run(*map(part, "abc"), *links, stop=1000)
        missing = [trace[f"{name}.y"] != trace["a.clock"] for name in "bc"]
        assert_array_equal(missing[0][1:], np.diff(trace["b.y"]) == 0)
        return missing

    (first, neighbour), again, other = lost(1), lost(1)[0], lost(2)[0]
    assert first.mean() == pytest.approx(0.3, abs=0.02)
    assert_array_equal(first, again)
    assert (first & other).mean() == pytest.approx(0.09, abs=0.015)
    assert (first & neighbour).mean() == pytest.approx(0.09, abs=0.015)
