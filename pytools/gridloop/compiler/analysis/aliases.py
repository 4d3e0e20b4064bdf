"""Variables that connections make copies of each other, with or without a change of sign."""

from gridloop.compiler import scalars
from gridloop.compiler.model.dae import Dae, Equation, Role, Slot
from gridloop.compiler.scalars import Scalar, Symbolic, is_symbolic

_Signed = tuple[Slot, int]


def bypass_aliases(dae: Dae) -> None:
    """Let every equation read one original, from which its copies then follow. States must be chosen."""
    parents: dict[Slot, _Signed] = {}
    links: list[Equation] = []

    def root_of(slot: Slot) -> _Signed:
        root, sign = slot, 1
        while root in parents:
            root, factor = parents[root]
            sign *= factor
        if root is not slot:
            parents[slot] = root, sign
        return root, sign

    for equation in dae.equations:
        if tied := _tied(dae, equation):
            (one, sign), (other, other_sign) = root_of(tied[0]), root_of(tied[1])
            copy, original = sorted((one, other), key=_rank)
            if copy is not original and copy.role is Role.ALGEBRAIC:
                parents[copy] = original, sign * other_sign * tied[2]
                links.append(equation)
    copies = {slot: root_of(slot) for slot in list(parents)}
    values = {slot: _signed(root.symbol, sign) for slot, (root, sign) in copies.items()}
    for slot, (root, sign) in copies.items():
        _share_attributes(slot, root, sign)
    linking = set(links)
    dae.substitute([one for one in dae.equations if one not in linking], dae.probes(), values)
    dae.substitute([one.at_start for one in dae.equations if one.at_start], [], values)
    for equation, (slot, value) in zip(links, values.items(), strict=True):
        equation.left, equation.right, equation.uses = slot.symbol, value, (slot, copies[slot][0])


def _signed(value: Scalar, sign: int) -> Scalar:
    return value if sign > 0 else scalars.negate(value)


def _rank(slot: Slot) -> tuple[bool, bool, int]:
    """The highest becomes the original."""
    return slot.role is not Role.ALGEBRAIC, slot.variable is not None, -slot.order


def _tied(dae: Dae, equation: Equation) -> tuple[Slot, Slot, int] | None:
    """(a, b, sign) for an equation that says a = sign*b."""
    if len(equation.uses) != 2 or equation.defines or equation.at_start:
        return None
    if any(slot.type != "Real" or not slot.is_continuous for slot in equation.uses):
        return None
    left, right = _terms(dae, equation.left, 1), _terms(dae, equation.right, -1)
    if left is None or right is None or len(left) + len(right) != 2:
        return None
    (one, sign), (other, other_sign) = *left, *right
    return one, other, -sign * other_sign


def _terms(dae: Dae, side: Symbolic, sign: int, depth: int = 3) -> list[_Signed] | None:
    """A short sum of variables, as those with their signs."""
    if slot := dae.slot_of(side):
        return [(slot, sign)]
    operation = scalars.operation_of(side)
    if operation == "const":
        return None if float(side) else []
    signs = {"add": (sign, sign), "sub": (sign, -sign), "neg": (-sign,)}.get(operation)
    if not signs or not depth:
        return None
    found = []
    for operand, own in zip(scalars.operands_of(side), signs, strict=True):
        if (terms := _terms(dae, operand, own, depth - 1)) is None:
            return None
        found += terms
    return found


def _share_attributes(copy: Slot, original: Slot, sign: int) -> None:
    """The original takes the most telling start value, unless it is a state that has one."""
    keeps = original.fixed or (original.role is Role.STATE and original.value is not None)
    better = _information(copy.value) > _information(original.value)
    if better and not keeps and original.role in (Role.ALGEBRAIC, Role.STATE, Role.DERIVATIVE):
        original.value = _signed(copy.value, sign)
    if original.nominal is None and original.role is Role.ALGEBRAIC:
        original.nominal = copy.nominal


def _information(start: Scalar) -> int:
    """Connectors come with a start near 0 or at 1; one computed from parameters was meant for this model."""
    return 0 if start is None else 3 if is_symbolic(start) else 2 if abs(start) > 1e-12 else 1
