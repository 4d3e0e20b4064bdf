"""CasADi expressions as C expressions.

CasADi's own generator writes one temporary per operation and evaluates both sides of every selection. Here
a selection is a real branch, and the text is a template, so that `c_functions` can find repeated equations.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import casadi as ca

from gridloop.compiler.dae import Dae, Slot
from gridloop.compiler.scalars import SX

_DEEPEST = 24  # C compilers need only support 63 levels of brackets
_FORMS = {
    ca.OP_ADD: "({} + {})", ca.OP_SUB: "({} - {})", ca.OP_MUL: "({} * {})", ca.OP_DIV: "({} / {})",
    ca.OP_NEG: "(-{})", ca.OP_TWICE: "(2 * {})", ca.OP_INV: "(1 / {})", ca.OP_SQ: "gl_square({})",
    ca.OP_LT: "(double)({} < {})", ca.OP_LE: "(double)({} <= {})", ca.OP_EQ: "(double)({} == {})",
    ca.OP_NE: "(double)({} != {})", ca.OP_NOT: "(double)({} == 0)", ca.OP_AND: "(double)({} != 0 && {} != 0)",
    ca.OP_OR: "(double)({} != 0 || {} != 0)", ca.OP_IF_ELSE_ZERO: "({} != 0 ? {} : 0)",
    ca.OP_POW: "pow({}, {})", ca.OP_CONSTPOW: "pow({}, {})", ca.OP_ATAN2: "atan2({}, {})",
    ca.OP_FABS: "fabs({})",
    ca.OP_FMIN: "gl_min({}, {})", ca.OP_FMAX: "gl_max({}, {})", ca.OP_SIGN: "gl_sign({})",
    **{
        getattr(ca, f"OP_{name.upper()}"): name + "({})"
        for name in (
            "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh",
            "atanh", "exp", "log", "erf", "floor",
        )
    },
}  # fmt: skip


@dataclass(eq=False, slots=True)
class Node:
    """An operation in its C form, or a `leaf`: a slot or a number."""

    form: str
    operands: tuple["Node", ...] = ()
    leaf: Slot | float | None = None


class Translator:
    """Turns expressions into nodes; a subexpression that CasADi shares stays shared."""

    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self._nodes: dict[int, tuple[Node, SX]] = {}  # the expression is kept so that its hash stays taken

    def node(self, expression: SX) -> Node:
        stack: list[tuple[SX, int, list[int] | None]] = [(expression, expression.element_hash(), None)]
        while stack:
            current, key, operands = stack.pop()
            if key in self._nodes:
                continue
            code = current.op()
            if code in (ca.OP_PARAMETER, ca.OP_CONST):
                leaf = float(current) if code == ca.OP_CONST else self.dae.slot_of(current)
                self._nodes[key] = Node("", leaf=leaf), current
            elif operands is None:
                children = [
                    (child, child.element_hash(), None) for child in map(current.dep, range(current.n_dep()))
                ]
                stack += [(current, key, [child[1] for child in children]), *children]
            else:
                self._nodes[key] = _operation(code, tuple(self._nodes[one][0] for one in operands)), current
        return self._nodes[expression.element_hash()][0]


def _operation(code: int, operands: tuple[Node, ...]) -> Node:
    """CasADi writes a selection as (c ? a : 0) + (!c ? b : 0)."""
    if code == ca.OP_ADD and all(operand.form == _FORMS[ca.OP_IF_ELSE_ZERO] for operand in operands):
        for (test, chosen), (opposite, other) in (
            (a.operands, b.operands) for a, b in (operands, operands[::-1])
        ):
            if opposite.form == _FORMS[ca.OP_NOT] and opposite.operands[0] is test:
                return Node("({} != 0 ? {} : {})", (test, chosen, other))
    return Node(_FORMS[code], operands)


def render(assignments: Sequence[tuple[Slot, Node]], leaf_text: Callable[[Slot | float], str]) -> list[str]:
    """C statements for assignments in order. What is used twice, or lies deep, gets a temporary."""
    users: Counter[Node] = Counter()
    pending = [node for _, node in assignments]
    while pending:
        node = pending.pop()
        users[node] += 1
        if users[node] == 1:
            pending += node.operands
    lines: list[str] = []
    texts: dict[Node, tuple[str, int]] = {}
    for target, root in assignments:
        stack = [root]
        while stack:
            node = stack[-1]
            if waiting := [one for one in node.operands if one.leaf is None and one not in texts]:
                stack += waiting[::-1]
                continue
            stack.pop()
            if node.leaf is not None or node in texts:
                continue
            parts = [texts[one] if one.leaf is None else (leaf_text(one.leaf), 0) for one in node.operands]
            texts[node] = node.form.format(*(text for text, _ in parts)), 1 + max(depth for _, depth in parts)
            if users[node] > 1 or texts[node][1] > _DEEPEST:
                lines.append(f"const double t{len(lines)} = {texts[node][0]};")
                texts[node] = f"t{len(lines) - 1}", 0
        value = texts[root][0] if root.leaf is None else leaf_text(root.leaf)
        lines.append(f"{leaf_text(target)} = {value};")
    return lines
