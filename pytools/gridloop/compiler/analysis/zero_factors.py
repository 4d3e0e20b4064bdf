"""Derivatives that a factor of zero takes out of the equations, such as a capacitance that is left out."""

from functools import cache

from gridloop.compiler import scalars
from gridloop.compiler.model.dae import Dae, Role, Slot

_DEEPEST = 3


def drop_vanished_derivatives(dae: Dae) -> None:
    """A variable whose derivative is only ever multiplied by zero is no state."""
    formulas = dae.formulas(copies=True) | dae.formulas()

    def zeros(slots: tuple[Slot, ...], depth: int) -> list[tuple[scalars.Symbolic, int]]:
        return [(slot.symbol, 0) for slot in slots if depth and slot in formulas and is_zero(slot, depth - 1)]

    @cache
    def is_zero(slot: Slot, depth: int) -> bool:
        value = scalars.folded(
            scalars.substituted([formulas[slot]], zeros(dae.uses(formulas[slot]), depth))[0]
        )
        return not scalars.is_symbolic(value) and value == 0

    vanished: set[Slot] = set()
    for equation in dae.equations:
        rates = {slot for slot in equation.uses if slot.role is Role.DERIVATIVE}
        if rates and (known := zeros(equation.uses, _DEEPEST)):
            sides = scalars.substituted([equation.left, equation.right], known)
            if gone := rates.difference(uses := dae.uses(*sides)):
                (equation.left, equation.right), equation.uses = sides, uses
                vanished |= gone
    if vanished:
        vanished.difference_update(*(one.uses for one in (*dae.equations, *dae.initial_equations)))
        vanished.difference_update(*(probe.uses for probe in dae.probes()))
    for rate in vanished:
        rate.role = Role.PROBE
    dae.derivatives = {slot: rate for slot, rate in dae.derivatives.items() if rate not in vanished}
