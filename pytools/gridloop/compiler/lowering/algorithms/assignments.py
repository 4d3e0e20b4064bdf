"""Assignments to parts of arrays and records, which make a copy of the whole."""

from collections.abc import Sequence

from gridloop.compiler import flat, scalars
from gridloop.compiler.lowering import arrays, branches
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope, position
from gridloop.compiler.lowering.namespace import path
from gridloop.compiler.scalars import ModelFault, NotSupported, is_symbolic

Step = str | list[Value]  # into a record's field, or an array's subscripts


def subscripts(evaluator: Evaluator, target: flat.Index, scope: Scope) -> list[Value]:
    return [None if index is None else evaluator.value(index, scope) for index in target.subscripts]


def steps_to(evaluator: Evaluator, target: flat.Expression, scope: Scope) -> tuple[str, list[Step]]:
    """The variable of a function that `target` is a part of, and the way from it to that part."""
    match target:
        case flat.Index(base):
            name, steps = steps_to(evaluator, base, scope)
            return name, [*steps, subscripts(evaluator, target, scope)]
        case flat.Field(base, member):
            name, steps = steps_to(evaluator, base, scope)
            return name, [*steps, member]
        case flat.Name(name) if name in scope.names:
            return name, []
        case flat.Name(name) if path(name)[0][0] in scope.names:
            whole: list[Step] = [step for part, index in path(name) for step in (part, list(index))]
            return path(name)[0][0], whole[1:]
    raise NotSupported("the target of this assignment")


def stored(evaluator: Evaluator, old: Value, steps: Sequence[Step], new: Value, scope: Scope) -> Value:
    """A copy of `old` with `new` at the end of `steps`."""
    if not steps:
        return new
    old, step, rest = evaluator.decided(old), steps[0], steps[1:]
    if isinstance(step, str):
        return {**(old or {}), step: stored(evaluator, (old or {}).get(step), rest, new, scope)}
    if not step:
        return stored(evaluator, old, rest, new, scope)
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
            old = stored(evaluator, old, [[one, *step[1:]], *rest[1:]], part, scope)
        return old
    evaluator.check_subscript(index, len(old), scope)
    result = old.copy()
    if is_symbolic(index):
        for at in range(len(old)):
            changed = stored(evaluator, old[at], rest, new, scope)
            result[at] = evaluator.decided(branches.merged(scalars.equal(index, at + 1), changed, old[at]))
    elif 0 <= (at := position(index)) < len(old):
        result[at] = stored(evaluator, old[at], rest, new, scope)
    return result
