"""Loops whose number of passes is known only at run time, as opaque calls."""

from collections.abc import Iterable, Sequence
from weakref import WeakSet

import casadi as ca
import numpy as np

from gridloop.compiler.scalars.derivatives import tangents
from gridloop.compiler.scalars.graph import identity, operands_of, operation_of, replaced, symbol, symbols_in
from gridloop.compiler.scalars.opaque import RESULT, Opaque, opaque_of, parts_of, result_of
from gridloop.compiler.scalars.operations import ModelFault, Scalar, Symbolic, folded, is_symbolic, symbolic

MOST_PASSES = 1_000_000
_MOST_NESTED_PASSES = 10_000  # while compiling, where a pass that holds another loop is slow


class Iteration(Opaque):
    """Replaces the `carried` values by their `updates` while the first is true, `MOST_PASSES` times at most.

    Its arguments are the first values of `carried`, and then those of the `steady` symbols, which stay.
    """

    def __init__(
        self, carried: Sequence[Symbolic], steady: Sequence[Symbolic], updates: Sequence[Symbolic]
    ) -> None:
        super().__init__("a loop", len(carried), "", self._rates)
        self.carried, self.steady, self.updates = carried, steady, updates
        self.calls = list(filter(None, map(opaque_of, symbols_in(ca.vertcat(*updates)))))
        self.is_closed: bool = all(isinstance(one, Iteration) and one.is_closed for one in self.calls)
        self._differentiated: dict[tuple[int, ...], tuple[Iteration, list[int]]] = {}
        _alive.add(self)

    def _rates(self, arguments: Sequence[Scalar], rates: Sequence[Scalar]) -> list[Scalar]:
        moving = tuple(i for i, rate in enumerate(rates) if is_symbolic(rate) or rate)
        if moving not in self._differentiated:
            self._differentiated[moving] = self._with_tangents(moving)
        loop, seeded = self._differentiated[moving]
        count = self.results
        carried, steady = [i for i in seeded if i < count], [i for i in seeded if i >= count]
        results = loop(
            *arguments[:count], *(rates[i] for i in carried), *arguments[count:], *(rates[i] for i in steady)
        )
        found = dict(zip(carried, results[count:], strict=True))
        return [found.get(i, 0) for i in range(count)]

    def _with_tangents(self, moving: Sequence[int]) -> tuple["Iteration", list[int]]:
        """The same loop, which also carries the tangents of all that the `moving` arguments reach."""
        symbols, seeds = [*self.carried, *self.steady], {i: symbol("a tangent") for i in moving}
        while True:
            rates = tangents(self.updates, [(symbols[i], seed) for i, seed in seeds.items()])
            reached = [i for i, rate in enumerate(rates) if i not in seeds and not rate.is_zero()]
            if not reached:
                break
            seeds |= {i: symbol("a tangent") for i in reached}
        seeded = sorted(seeds)
        carried = [i for i in seeded if i < self.results]
        loop = Iteration(
            [*self.carried, *(seeds[i] for i in carried)],
            [*self.steady, *(seeds[i] for i in seeded[len(carried) :])],
            [*self.updates, *(rates[i] for i in carried)],
        )
        return loop, seeded

    def numbers(self, arguments: Sequence[float]) -> list[float]:
        """The results of a loop that `is_closed`: one that calls nothing but other such loops."""
        symbols, values = [*self.carried, *self.steady], np.array(arguments, dtype=float)
        updated = np.zeros(self.results)
        if self.calls:
            most = _MOST_NESTED_PASSES

            def update() -> None:
                found = substituted(self.updates, zip(symbols, values.tolist(), strict=True))
                updated[:] = list(map(float, found))
        else:
            most = MOST_PASSES
            function = ca.Function("update", [ca.vertcat(*symbols)], [ca.densify(ca.vertcat(*self.updates))])
            buffer, update = function.buffer()
            buffer.set_arg(0, values.data)
            buffer.set_res(0, updated.data)
        for _ in range(most + 1):
            if not values[0]:
                return list(values[: self.results].tolist())
            update()
            values[: self.results] = updated
        raise ModelFault(f"a loop has not ended after {most:,} passes")


_alive: WeakSet[Iteration] = WeakSet()


def iterate(
    carried: Sequence[Symbolic], updates: Sequence[Scalar], starts: Sequence[Scalar]
) -> tuple[Iteration, list[Scalar]]:
    """A loop, and its results from `starts`. What no pass changes is computed once, before it."""
    inside = {identity(one): one for one in carried}
    outside: dict[int, tuple[Symbolic, Symbolic]] = {}

    def operand(node: Symbolic) -> Symbolic:
        key = identity(node)
        if key in inside or node.is_constant():
            return inside.get(key, node)
        if key not in outside:
            outside[key] = symbol("a steady value"), node
        return outside[key][0]

    roots = list(map(symbolic, updates))
    for node, call, operands in _bottom_up(roots):
        if any(identity(one) in inside for one in operands):
            inside[identity(node)] = _rebuilt(node, call, list(map(operand, operands)), inside)
    roots = list(map(operand, roots))
    loop = Iteration(carried, [one for one, _ in outside.values()], roots)
    arguments = [*starts, *(node for _, node in outside.values())]
    if loop.is_closed and not any(map(is_symbolic, arguments)):
        return loop, list(loop.numbers(arguments))
    return loop, list(loop(*arguments))


def substituted(values: Sequence[Scalar], pairs: Iterable[tuple[Symbolic, Scalar]]) -> list[Symbolic]:
    """Each symbol replaced by its value. What is left with numbers and loops alone becomes a number."""
    found = replaced(values, pairs)
    if not _alive or not any(map(_is_closed_loop, symbols_in(ca.vertcat(symbolic(0), *found)))):
        return found
    known: dict[int, Symbolic] = {}
    closed = [one for one in found if all(map(_is_closed_loop, symbols_in(one)))]
    for node, call, operands in _bottom_up(closed):
        numbers = [known.get(identity(one), one) for one in operands]
        known[identity(node)] = _rebuilt(node, call, numbers, known, run=True)
    return [known.get(identity(one), one) for one in found]


def _is_closed_loop(one: Symbolic) -> bool:
    function = opaque_of(one)
    return isinstance(function, Iteration) and function.is_closed


def _bottom_up(roots: Sequence[Symbolic]) -> list[tuple[Symbolic, Symbolic | None, list[Symbolic]]]:
    """Each operation after its operands: itself, the call that it is a result of if any, and the operands."""
    found, seen = [], set()
    stack: list[tuple[Symbolic, Symbolic | None, list[Symbolic] | None]] = [
        (one, None, None) for one in roots
    ]
    while stack:
        node, call, operands = stack.pop()
        if operands is not None:
            found.append((node, call, operands))
        elif identity(node) not in seen and not node.is_leaf():
            seen.add(identity(node))
            call = result_of(node)[0] if operation_of(node) == RESULT else None
            operands = operands_of(node) if call is None else parts_of(call)[1]
            stack += [(node, call, operands), *((one, None, None) for one in operands)]
    return found


def _rebuilt(
    node: Symbolic,
    call: Symbolic | None,
    operands: list[Symbolic],
    known: dict[int, Scalar],
    run: bool = False,
) -> Symbolic:
    """`node` with other operands. The results of a call are kept in `known`, so that it stays one call."""
    if call is None:
        return (Symbolic.unary if len(operands) == 1 else Symbolic.binary)(node.op(), *operands)
    if identity(call) not in known:
        function = parts_of(call)[0]
        if run and isinstance(function, Iteration):
            known[identity(call)] = function.numbers(list(map(folded, operands)))
        else:
            known[identity(call)] = function(*operands)
    return symbolic(known[identity(call)][result_of(node)[1]])
