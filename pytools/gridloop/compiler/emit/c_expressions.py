"""Expressions as C.

A selection is a real branch, and the text is a template, so that `c_functions` can find repeated equations.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from gridloop.compiler import scalars
from gridloop.compiler.model.dae import Dae, Slot
from gridloop.compiler.scalars import Symbolic

_DEEPEST = 24  # C compilers need only support 63 levels of brackets
_FORMS = {
    "add": "({} + {})", "sub": "({} - {})", "mul": "({} * {})", "div": "({} / {})",
    "neg": "(-{})", "twice": "(2 * {})", "inv": "(1 / {})", "sq": "gl_square({})",
    "lt": "(double)({} < {})", "le": "(double)({} <= {})", "eq": "(double)({} == {})",
    "ne": "(double)({} != {})", "not": "(double)({} == 0)", "and": "(double)({} != 0 && {} != 0)",
    "or": "(double)({} != 0 || {} != 0)", "if_else_zero": "({} != 0 ? {} : 0)",
    "pow": "pow({}, {})", "constpow": "pow({}, {})", "atan2": "atan2({}, {})",
    "fabs": "fabs({})",
    "fmin": "gl_min({}, {})", "fmax": "gl_max({}, {})", "sign": "gl_sign({})",
    **{
        name: name + "({})"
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
    type: str = "double"


class Translator:
    """Turns expressions into nodes; a shared subexpression stays shared. `called` names each
    opaque function that they call."""

    def __init__(self, dae: Dae) -> None:
        self.dae = dae
        self.called: dict[scalars.Opaque, str] = {}
        self._nodes: dict[
            int, tuple[Node, Symbolic]
        ] = {}  # the expression is kept so that its identity stays taken

    def inside(self, spellings: Iterable[tuple[Symbolic, str]]) -> "Translator":
        """One for the body of a C function, which has its own names for symbols that are no slots."""
        inner = Translator(self.dae)
        inner.called = self.called
        inner._nodes = {scalars.identity(symbol): (Node(text), symbol) for symbol, text in spellings}
        return inner

    def node(self, expression: Symbolic) -> Node:
        identity = scalars.identity
        stack: list[tuple[Symbolic, int, list[int] | None]] = [(expression, identity(expression), None)]
        while stack:
            current, key, operands = stack.pop()
            if key in self._nodes:
                continue
            code = scalars.operation_of(current)
            if code in ("parameter", "const"):
                leaf = float(current) if code == "const" else self.dae.slot_of(current)
                self._nodes[key] = Node("", leaf=leaf), current
            elif operands is None:
                is_result = code == scalars.RESULT
                inner = scalars.parts_of(scalars.result_of(current)[0])[1] if is_result else None
                children = [
                    (one, identity(one), None)
                    for one in (scalars.operands_of(current) if inner is None else inner)
                ]
                stack += [(current, key, [child[1] for child in children]), *children]
            else:
                nodes = tuple(self._nodes[one][0] for one in operands)
                node = self._result(current, nodes) if code == scalars.RESULT else _operation(code, nodes)
                self._nodes[key] = node, current
        return self._nodes[identity(expression)][0]

    def _result(self, expression: Symbolic, arguments: tuple[Node, ...]) -> Node:
        """The results of one call share its node, so that it is made once."""
        call, position = scalars.result_of(expression)
        if scalars.identity(call) not in self._nodes:
            name = self.called.setdefault(scalars.parts_of(call)[0], f"call{len(self.called)}")
            form = f"{name}(m, GL_ARRAY({', '.join(['{}'] * len(arguments)) or 0}))"
            self._nodes[scalars.identity(call)] = Node(form, arguments, type=f"{name}_results"), call
        return Node(f"{{}}.y[{position}]", (self._nodes[scalars.identity(call)][0],))


def _operation(code: str, operands: tuple[Node, ...]) -> Node:
    """A selection comes as (c ? a : 0) + (!c ? b : 0)."""
    if code == "add" and all(operand.form == _FORMS["if_else_zero"] for operand in operands):
        for (test, chosen), (opposite, other) in (
            (a.operands, b.operands) for a, b in (operands, operands[::-1])
        ):
            if opposite.form == _FORMS["not"] and opposite.operands[0] is test:
                return Node("({} != 0 ? {} : {})", (test, chosen, other))
    return Node(_FORMS[code], operands)


def render(
    assignments: Sequence[tuple[Slot | str, Node]], leaf_text: Callable[[Slot | float], str]
) -> list[str]:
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
            texts[node] = (
                node.form.format(*(text for text, _ in parts)),
                1 + max((depth for _, depth in parts), default=0),
            )
            if (users[node] > 1 and (node.operands or node.type != "double")) or texts[node][1] > _DEEPEST:
                lines.append(f"const {node.type} t{len(lines)} = {texts[node][0]};")
                texts[node] = f"t{len(lines) - 1}", 0
        value = texts[root][0] if root.leaf is None else leaf_text(root.leaf)
        lines.append(f"{target if isinstance(target, str) else leaf_text(target)} = {value};")
    return lines
