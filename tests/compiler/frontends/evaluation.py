"""The values of a flat model at one instant, without building it."""

import zlib

import casadi
import numpy as np

from gridloop.compiler.lowering.equations import lower
from gridloop.compiler.model.dae import Role
from gridloop.compiler.request import Request
from gridloop.compiler.sources import gather

TIME = 0.7


def lowered(front_end, path):
    """The scalar equations of the model `M` in a file."""
    return lower(front_end.flatten(gather(Request("M", path)), "M"))


def settable(dae):
    return {slot.name for slot in dae.having(Role.PARAMETER) if slot.type == "Real"}


def values(dae, changed=()):
    """Every variable and derivative at `TIME`, on a tick of all clocks. States and pre() have their starts.

    The parameters that are `changed` get a value that follows from their name.
    """
    given = {switch.held: switch.live.value for switch in dae.switches}
    given |= {clock.tick: 1 for clock in dae.clocks} | {dae.time: TIME}
    for slot in dae.slots:
        if slot.name in changed:
            given[slot] = 0.5 + zlib.crc32(slot.name.encode()) / 2**32
        elif slot.role is Role.PRE:
            given[slot] = slot.of.value
        elif slot in dae.derivatives or slot.role not in (Role.ALGEBRAIC, Role.DISCRETE, Role.DERIVATIVE):
            given.setdefault(slot, slot.value)
    unknowns = casadi.vertcat(*(slot.symbol for slot in dae.slots))
    residuals = casadi.vertcat(
        *(slot.symbol - (0 if value is None else value) for slot, value in given.items()),
        *(one.left - one.right for one in dae.equations),
    )
    assert residuals.numel() == unknowns.numel(), "the model is not balanced"
    newton = casadi.Function("newton", [unknowns], [residuals, casadi.jacobian(residuals, unknowns)])
    x = casadi.DM.ones(unknowns.numel())
    for _ in range(50):
        residual, jacobian = newton(x)
        x -= casadi.solve(jacobian, residual, "csparse")
        if np.abs(residual.full()).max() < 1e-9:
            found = zip(dae.slots, x.full().ravel().tolist(), strict=True)
            return {
                slot.name: value for slot, value in found if slot.variable or slot.role is Role.DERIVATIVE
            }
    raise AssertionError("the equations were not solved")
