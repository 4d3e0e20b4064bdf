"""Choosing the states."""

from gridloop.compiler.dae import Dae, Role, Slot
from gridloop.errors import InputError


def choose_states(dae: Dae) -> list[Slot]:
    """Make a state of each variable whose derivative the model reads."""
    for slot in dae.derivatives:
        slot.role = Role.STATE
    for slot in dae.reinits:
        if slot.role is not Role.STATE and slot.variable:
            raise InputError(f"{slot.variable.place}: reinit() needs a state, and {slot.name} is none.")
    return dae.having(Role.STATE)
