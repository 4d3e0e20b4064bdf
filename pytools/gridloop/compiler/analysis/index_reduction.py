"""Pantelides' algorithm: differentiating the equations that tie states together."""

from dataclasses import dataclass, field

from gridloop.compiler.analysis.matching import Matching
from gridloop.compiler.model.dae import Dae, Equation, Role, Slot
from gridloop.errors import UnsupportedError

HIGHEST_ORDER = 10


@dataclass
class Differentiated:
    """`origin` gives, for each equation that was added, the one that it is the derivative of."""

    origin: dict[Equation, Equation] = field(default_factory=dict)

    def highest(self) -> list[Equation]:
        lower = set(self.origin.values())
        return [equation for equation in self.origin if equation not in lower]


def differentiate_constraints(dae: Dae) -> Differentiated:
    """Add derivatives of equations until the highest derivatives can be solved for.

    A model that has too many or too few equations is left as it is, for sorting to name the fault.
    """
    result = Differentiated()
    unknowns = dae.having(Role.DERIVATIVE, Role.ALGEBRAIC, Role.DISCRETE)
    matching = Matching(dae, (slot for slot in unknowns if slot not in dae.derivatives))
    surplus = matching.add_all(dae.equations)
    if not surplus or (discrete := _discrete_equations(dae, unknowns)) is None:
        return result
    matching = Matching(dae, (slot for slot in matching.unknowns if slot.role is not Role.DISCRETE))
    derivative_of: dict[Equation, Equation] = {}
    for equation in matching.add_all([one for one in dae.equations if one not in discrete]):
        for _ in range(HIGHEST_ORDER):
            if matching.add(equation):
                break
            rivals = matching.rivals(equation)
            pairs = [(one, matching.unknown_of.pop(one)) for one in rivals[1:]]
            for _, slot in pairs:
                del matching.equation_of[slot]
            derivative_of |= zip(rivals, _derivatives(dae, rivals), strict=True)
            for one, slot in pairs:
                matching.unknowns.remove(slot)
                rate = dae.derivative(slot)
                matching.unknowns.add(rate)
                matching.pair(derivative_of[one], rate)
            equation = derivative_of[equation]
        else:
            raise UnsupportedError(
                f"{equation.place}: this equation ties states together after {HIGHEST_ORDER} derivatives."
            )
    result.origin = {new: old for old, new in derivative_of.items()}
    dae.equations += result.origin
    return result


def _derivatives(dae: Dae, equations: list[Equation]) -> list[Equation]:
    for equation in equations:
        for slot in equation.uses:
            if slot.is_continuous and slot.role in (Role.INPUT, Role.DELAYED):
                what = f"the input {slot.name}" if slot.role is Role.INPUT else "a delayed value"
                raise UnsupportedError(
                    f"{equation.place}: this equation ties a state to {what}, whose derivative an FMU "
                    "does not have. Put a first-order lag between them."
                )
    sides = iter(dae.rates([side for one in equations for side in (one.left, one.right)]))
    found = [dae.equation(next(sides), next(sides), one.place) for one in equations]
    for old, new in zip(equations, found, strict=True):
        # A derivative that happens to vanish, as that of sign(x), must not lose its place in the structure.
        rates = (dae.derivatives[slot] for slot in old.uses if slot in dae.derivatives)
        new.uses = tuple(dict.fromkeys((*new.uses, *rates)))
        new.defines = old.defines and dae.derivatives[old.defines]
    return found


def _discrete_equations(dae: Dae, unknowns: list[Slot]) -> set[Equation] | None:
    """Those that determine discrete variables; None if no differentiation can make the model regular.

    It can if the equations match the variables when each counts as one with its derivatives.
    """

    def variable(slot: Slot) -> Slot:
        return variable(slot.of) if slot.role is Role.DERIVATIVE and slot.of else slot

    variables = [slot for slot in unknowns if slot.role is not Role.DERIVATIVE]
    merged = {
        Equation(
            one.left, one.right, one.place, tuple(dict.fromkeys(map(variable, one.uses))), one.defines
        ): one
        for one in dae.equations
    }
    matching = Matching(dae, variables)
    if len(variables) != len(merged) or matching.add_all(list(merged)):
        return None
    return {merged[matching.equation_of[slot]] for slot in variables if slot.role is Role.DISCRETE}
