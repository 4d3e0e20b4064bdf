"""Calls of functions that the compiler cannot look into, as parts of expressions.

CasADi must carry such a call without folding or differentiating it. So the arguments are chained onto a
symbol that stands for the function, by an operation that is otherwise unused, and another picks a result.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

import casadi as ca

from gridloop.compiler.scalars.graph import identity, operands_of, symbol
from gridloop.compiler.scalars.operations import Scalar, Symbolic, symbolic

_ARGUMENT, _RESULT = ca.OP_REMAINDER, ca.OP_PRINTME
RESULT = "printme"  # as `operation_of` names it

# From the arguments and their tangents, the tangents of the results.
DerivativeRule = Callable[[Sequence[Scalar], Sequence[Scalar]], Sequence[Scalar]]


@dataclass(eq=False)
class Opaque:
    """A function of numbers that C computes. Whoever uses its calls must keep it alive.

    `body` is that of a C function of the instance `m` and the arguments `x[]`, which fills the results `y[]`.
    `declarations` are what that needs before it; one that several functions share is written once.
    """

    name: str
    results: int
    body: str
    derivative: DerivativeRule
    declarations: tuple[str, ...] = ()
    symbol: Symbolic = field(init=False)

    def __post_init__(self) -> None:
        self.symbol = symbol(self.name)
        _by_symbol[identity(self.symbol)] = self

    def __call__(self, *arguments: Scalar) -> list[Symbolic]:
        call = self.symbol
        for argument in arguments:
            call = Symbolic.binary(_ARGUMENT, call, symbolic(argument))
        return [Symbolic.binary(_RESULT, call, symbolic(i)) for i in range(self.results)]


_by_symbol: WeakValueDictionary[int, Opaque] = WeakValueDictionary()


def opaque_of(one: Symbolic) -> Opaque | None:
    """The function that a symbol stands for."""
    return _by_symbol.get(identity(one))


def result_of(expression: Symbolic) -> tuple[Symbolic, int]:
    """For an expression whose operation is `RESULT`: the call, and which of its results this is."""
    call, position = operands_of(expression)
    return call, int(position)


def parts_of(call: Symbolic) -> tuple[Opaque, list[Symbolic]]:
    """The function and the arguments of a call."""
    arguments = []
    while call.op() == _ARGUMENT:
        call, argument = operands_of(call)
        arguments.append(argument)
    return _by_symbol[identity(call)], arguments[::-1]
