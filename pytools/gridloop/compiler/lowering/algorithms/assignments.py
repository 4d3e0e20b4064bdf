"""Assignments to the variables of functions and models, and to parts of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, branches, traversal
from gridloop.compiler.lowering.arrays import Value, pairs
from gridloop.compiler.lowering.expressions import Evaluator, Scope, position
from gridloop.compiler.lowering.namespace import path
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import PARAMETERS, Dae, Role, Slot
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, is_symbolic

Step = str | list[Value]  # into a record's field, or an array's subscripts


def in_function(evaluator: Evaluator, target: flat.Expression, value: Value, scope: Scope) -> None:
    name, steps = _steps_to(evaluator, target, scope)
    scope.names[name] = _stored(evaluator, scope.names[name], steps, value, scope)


def in_model(
    evaluator: Evaluator, target: flat.Expression, value: Value, scope: Scope
) -> Iterator[tuple[Slot, Scalar]]:
    """The slots that are assigned, with their new values."""
    if isinstance(target, flat.Index):
        indices = _subscripts(evaluator, target, scope)
        symbols = evaluator.reference(target.base, scope)
        if scope.assigned is not None and any(map(is_symbolic, indices)):  # any element may be the one
            value = _stored(evaluator, evaluator.value(target.base, scope), [indices], value, scope)
        else:
            symbols = evaluator.subscripted(symbols, indices, scope)
    else:
        symbols = evaluator.reference(target, scope)
    for symbol, new in pairs(evaluator.read(symbols, replace(scope, assigned=None)), value):
        slot = slot_of(evaluator.dae, symbol)
        if slot.role in PARAMETERS and slot.role is not Role.FREE:
            raise ModelFault(f"{slot.name} is a parameter, so it cannot be assigned")
        yield slot, new


def slots_assigned(evaluator: Evaluator, body: Sequence[flat.Statement]) -> list[Slot]:
    """The model variables that an algorithm determines."""
    targets = dict.fromkeys(map(traversal.whole, traversal.targets(body)))
    values = (evaluator.value(target, Scope("")) for target in targets)
    slots = dict.fromkeys(evaluator.dae.slot_of(one) for value in values for one, _ in pairs(value, value))
    return [slot for slot in slots if slot and (slot.role is Role.FREE or slot.role not in PARAMETERS)]


def slot_of(dae: Dae, symbol: Scalar) -> Slot:
    slot = dae.slot_of(symbol)
    if slot is None:
        raise NotSupported("an assignment to a model variable through a subscript that varies")
    return slot


def _subscripts(evaluator: Evaluator, target: flat.Index, scope: Scope) -> list[Value]:
    return [None if index is None else evaluator.value(index, scope) for index in target.subscripts]


def _steps_to(evaluator: Evaluator, target: flat.Expression, scope: Scope) -> tuple[str, list[Step]]:
    """The variable of a function that `target` is a part of, and the way from it to that part."""
    match target:
        case flat.Index(base):
            name, steps = _steps_to(evaluator, base, scope)
            return name, [*steps, _subscripts(evaluator, target, scope)]
        case flat.Field(base, member):
            name, steps = _steps_to(evaluator, base, scope)
            return name, [*steps, member]
        case flat.Name(name) if name in scope.names:
            return name, []
        case flat.Name(name) if path(name)[0][0] in scope.names:
            whole: list[Step] = [step for part, index in path(name) for step in (part, list(index))]
            return path(name)[0][0], whole[1:]
    raise NotSupported("the target of this assignment")


def _stored(evaluator: Evaluator, old: Value, steps: Sequence[Step], new: Value, scope: Scope) -> Value:
    """A copy of `old` with `new` at the end of `steps`."""
    if not steps:
        return new
    old, step, rest = evaluator.decided(old), steps[0], steps[1:]
    if isinstance(step, str):
        return {**(old or {}), step: _stored(evaluator, (old or {}).get(step), rest, new, scope)}
    if not step:
        return _stored(evaluator, old, rest, new, scope)
    if not arrays.is_array(old):
        raise NotSupported("an assignment to an element of an array of unknown size")
    index, rest = step[0], [step[1:], *rest]
    if index is None or arrays.is_array(index):
        chosen = range(1, len(old) + 1) if index is None else index
        if arrays.shape_of(new)[:1] != (len(chosen),):
            raise ModelFault(
                f"{len(chosen)} elements are assigned a value of size {list(arrays.shape_of(new))}"
            )
        for one, part in zip(chosen, new, strict=True):
            old = _stored(evaluator, old, [[one, *step[1:]], *rest[1:]], part, scope)
        return old
    evaluator.check_subscript(index, len(old), scope)
    result = old.copy()
    if is_symbolic(index):
        for at in range(len(old)):
            changed = _stored(evaluator, old[at], rest, new, scope)
            result[at] = evaluator.decided(branches.merged(scalars.equal(index, at + 1), changed, old[at]))
    elif 0 <= (at := position(index)) < len(old):
        result[at] = _stored(evaluator, old[at], rest, new, scope)
    return result
