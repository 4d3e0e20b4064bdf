"""Loops that run at run time: one pass is run symbolically, over fresh symbols for what it changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, branches
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.branches import State, is_number
from gridloop.compiler.lowering.events import Message
from gridloop.compiler.lowering.expressions import Evaluator, Scope, Violation
from gridloop.compiler.scalars import NotSupported, Scalar, Symbolic, is_symbolic

Cell = tuple[State, Any]  # where a variable is kept, and its key there
Pass = Callable[[Scope], tuple[Scalar, Scalar]]  # gives whether another pass follows, and whether it returned


def repeat(
    evaluator: Evaluator, cells: Sequence[Cell], enters: Scalar, one_pass: Pass, scope: Scope
) -> Scalar:
    """Give the `cells` their values after the loop. The result is whether a `return` has ended it."""
    starts = [evaluator.decided(state[key]) for state, key in cells]
    while True:
        running, violations = scalars.symbol("whether a loop goes on"), list[Violation]()
        symbols = [arrays.mapped(_fresh, start) for start in starts]
        _store(cells, symbols)
        goes_on, returned = one_pass(replace(scope, guard=running, events=False, violations=violations))
        ends = [state[key] for state, key in cells]
        for (_, key), before, end in zip(cells, symbols, ends, strict=True):
            if not branches.are_alike(before, end):
                raise NotSupported(f"changing the size or text of {key} in a loop of unknown length")
        filled = list(map(_filled, starts, ends))
        if list(map(arrays.fingerprint, filled)) == list(map(arrays.fingerprint, starts)):
            break
        starts = filled
    rows: list[tuple[Symbolic, Scalar, Scalar]] = []

    def carried(symbol: Symbolic, start: Scalar, update: Scalar) -> Symbolic:
        rows.append((symbol, start, update))
        return symbol

    failed = [one.condition for one in violations if one.severity == "error"]
    goes_on = scalars.select(scalars.reduce(scalars.logical_or, failed, False), False, goes_on)
    carried(running, scalars.logical_and(scope.guard, enters), goes_on)
    if is_symbolic(returned) or returned:
        returned = carried(scalars.symbol("whether a loop has returned"), False, returned)
    for before, start, end in zip(symbols, starts, ends, strict=True):
        for (symbol, first), (_, last) in zip(
            arrays.pairs(before, start), arrays.pairs(before, end), strict=True
        ):
            if is_symbolic(symbol):
                carried(symbol, first, symbol if last is None else last)
    violations = [_remembered(one, carried) for one in violations]
    inside, firsts, updates = zip(*rows, strict=True)
    loop, results = scalars.iterate(inside, updates, firsts)
    evaluator.dae.opaques.append(loop)
    evaluator.guards_read += 1
    by_symbol = dict(zip(map(id, inside), results, strict=True))

    def after(value: Scalar) -> Scalar:
        return by_symbol.get(id(value), value)

    _store(cells, [arrays.mapped(after, value) for value in symbols])
    for one in violations:
        message = Message(tuple(map(after, one.message.parts)))
        evaluator.check(after(one.condition), message, one.severity, replace(scope, place=one.place))
    evaluator.check(
        after(running), f"the loop has not ended after {scalars.MOST_PASSES:,} passes", "error", scope
    )
    return after(returned)


def _fresh(start: Scalar) -> Scalar:
    return scalars.symbol("a value in a loop") if is_number(start) else start


def _store(cells: Sequence[Cell], values: Sequence[Value]) -> None:
    for (state, key), value in zip(cells, values, strict=True):
        state[key] = value


def _filled(start: Value, end: Value) -> Value:
    """`start`, with 0 for the fields of records that get their first value in the loop."""
    if start is None:
        return arrays.mapped(lambda value: 0 if is_number(value) else value, end)
    if isinstance(start, dict) and isinstance(end, dict):
        return {name: _filled(start.get(name), end.get(name)) for name in start | end}
    return arrays.each(_filled, start, end) if arrays.is_array(start) and end is not None else start


def _remembered(violation: Violation, carried: Callable[[Symbolic, Scalar, Scalar], Symbolic]) -> Violation:
    """An assert in terms of carried values: whether it has ever failed, and its message at the first time."""
    ever = scalars.symbol("whether an assert has failed")
    carried(ever, False, scalars.logical_or(ever, violation.condition))

    def first(part: Scalar) -> Scalar:
        if not is_symbolic(part):
            return part
        kept = scalars.symbol("a value in a message")
        return carried(kept, 0, scalars.select(ever, kept, part))

    return replace(violation, condition=ever, message=Message(tuple(map(first, violation.message.parts))))
