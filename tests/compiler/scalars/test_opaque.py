"""A call that the compiler cannot look into goes through sorting, loops, derivatives and C like any other."""

import math
from types import SimpleNamespace

import pytest

from gridloop.compiler import Request, scalars
from gridloop.compiler.analysis.program import plan
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Dae, Role
from gridloop.compiler.targets.fmu import write_fmu
from gridloop.native.toolchain import host_platform


def polar_rule(arguments, rates):
    (r, angle), (dr, dangle) = arguments, rates
    cos, sin = (scalars.FUNCTIONS[name](angle) for name in ("cos", "sin"))
    return [dr * cos - r * sin * dangle, dr * sin + r * cos * dangle]


POLAR = scalars.Opaque("polar", 2, "y[0] = x[0] * cos(x[1]);\ny[1] = x[0] * sin(x[1]);", polar_rule)


def test_a_call_of_numbers_is_not_folded_and_keeps_its_arguments():
    u = scalars.symbol("u")
    (call,) = scalars.substituted([POLAR(2, u)[1]], [(u, 0.5)])
    call, position = scalars.result_of(call)
    function, arguments = scalars.parts_of(call)
    assert (function, list(map(float, arguments)), position) == (POLAR, [2, 0.5], 1)


def test_its_values_and_derivatives_hold_inside_an_algebraic_loop(tmp_path, instance):
    dae = Dae()

    def declared(name, role, causality):
        return dae.new(name, role, flat.Variable(name, "Real", (), "continuous", causality, "M.mo:1"))

    u = declared("u", Role.INPUT, "input")
    angle, y = declared("angle", Role.ALGEBRAIC, "output"), declared("y", Role.ALGEBRAIC, "output")
    u.value = 1.2
    along, across = POLAR(2, angle.symbol)
    dae.equations += [dae.equation(across, u.symbol, "M.mo:2"), dae.equation(y.symbol, 3 * along, "M.mo:3")]
    text = SimpleNamespace(description="", documentation="", experiment={})
    write_fmu(plan(dae, "M.mo:1"), Request("M", platforms=(host_platform().name,)), text, tmp_path / "M.fmu")
    model = instance(str(tmp_path / "M.fmu")).start()
    assert (model["angle"], model["y"]) == pytest.approx((math.asin(0.6), 3 * 1.6))
    slopes = model.fmu.getDirectionalDerivative(
        [model.references["angle"], model.references["y"]], [model.references["u"]], [1]
    )
    assert slopes == pytest.approx([1 / 1.6, -3 * 1.2 / 1.6])
