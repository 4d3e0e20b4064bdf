"""Running statements symbolically: functions, algorithm sections and the insides of when-clauses.

Every branch runs, and each assignment keeps the old value where its guard is false.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from gridloop.compiler import flat, scalars
from gridloop.compiler.dae import PARAMETERS, Dae, Role, Slot
from gridloop.compiler.lowering import arrays, events, external
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope, position
from gridloop.compiler.lowering.namespace import Namespace, path
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, is_symbolic, select

DEEPEST_CALL = 30
MOST_STATEMENTS = 2_000_000

Step = str | list[Value]  # into a record's field, or an array's subscripts


def pairs(left: Value, right: Value) -> Iterator[tuple[Scalar, Scalar]]:
    """The scalars of two arrays or records, side by side."""
    if isinstance(left, dict) and isinstance(right, dict):
        for name in left:
            yield from pairs(left[name], right[name])
    elif arrays.is_array(left) or arrays.is_array(right):
        shape = arrays.shape_of(left) or arrays.shape_of(right)
        for one, other in zip(arrays.spread(left, shape), arrays.spread(right, shape), strict=True):
            yield from pairs(one, other)
    else:
        yield left, right


def _mentions_initial(condition: flat.Expression) -> bool:
    if not isinstance(condition, flat.Builtin):
        return False
    either = condition.name in ("or", "{}") and any(map(_mentions_initial, condition.arguments))
    return either or condition.name == "initial"


class Interpreter:
    """`written` collects the new values of model variables while a when-clause or algorithm runs."""

    def __init__(self, model: flat.Model, dae: Dae, namespace: Namespace) -> None:
        self.functions, self.dae, self.namespace = model.functions, dae, namespace
        self.evaluator = Evaluator(dae, namespace, self.call)
        self.written: dict[Slot, Scalar] = {}
        self.only_ticks = True
        self.place = ""
        self._statements_run = 0

    def run(self, body: Sequence[flat.Statement], scope: Scope) -> None:
        for statement in body:
            self._statements_run += 1
            if self._statements_run > MOST_STATEMENTS:
                raise ModelFault(f"loops may unroll to {MOST_STATEMENTS:,} statements at most")
            self.place = statement.place
            self._run_one(statement, replace(scope, place=statement.place))

    def _run_one(self, statement: flat.Statement, scope: Scope) -> None:
        value = partial(self.evaluator.value, scope=scope)
        match statement:
            case flat.Assign(flat.Results(targets), flat.Call() as call):
                for target, result in zip(targets, self.call(call, scope), strict=False):
                    if target is not None:
                        self._assign(target, result, scope)
            case flat.Assign(target, expression):
                self._assign(target, value(expression), scope)
            case flat.For(index, values, body):
                outer = scope.names.get(index)
                for scope.names[index] in value(values):
                    self.run(body, scope)
                scope.names.pop(index, None)
                if outer is not None:
                    scope.names[index] = outer
            case flat.If(branches):
                for test, body in branches:
                    condition = self.evaluator.value(test, scope)
                    scope = self._branch(condition, body, scope)
                    if not is_symbolic(condition) and condition:
                        break
            case flat.When(branches):
                self._when(branches, scope)
            case flat.Reinit(state, expression):
                for symbol, new in pairs(
                    self.evaluator.value(state, replace(scope, assigned=None)), value(expression)
                ):
                    events.reinit(self.dae, self._slot(symbol), scope.guard, new)
            case flat.Assert(condition, message, level):
                warns = level is not None and self.evaluator.constant(level, scope) == self._warning_level()
                holds = self.evaluator.value(condition, replace(scope, events=False))
                self.evaluator.check(
                    scalars.logical_not(holds), value(message), "warning" if warns else "error", scope
                )
            case flat.While() | flat.Break() | flat.Return():
                raise NotSupported(f"`{type(statement).__name__.lower()}`")
            case flat.Terminate(message):
                self.evaluator.check(True, value(message), "terminate", scope)

    def _warning_level(self) -> Scalar:
        return self.namespace.find("AssertionLevel.warning")

    def _branch(self, condition: Scalar, body: Sequence[flat.Statement], scope: Scope) -> Scope:
        """Run one branch, and give the scope of those after it."""
        if is_symbolic(condition) or condition:
            self.run(body, scope.under(condition))
        return scope.under(scalars.logical_not(condition))

    def _when(
        self, branches: Sequence[tuple[flat.Expression, Sequence[flat.Statement]]], scope: Scope
    ) -> None:
        inside = replace(scope, events=False, momentary=True)
        for test, body in branches:
            conditions = arrays.items(self.evaluator.value(test, scope))
            self.only_ticks &= all(
                events.is_tick(self.dae, one) or self.dae.slot_of(one) is self.dae.initial
                for one in conditions
            )
            active = events.fires(self.dae, conditions, _mentions_initial(test), scope.place)
            self.run(body, inside.under(active))
            inside = inside.under(scalars.logical_not(active))

    def _slot(self, symbol: Scalar) -> Slot:
        slot = self.dae.slot_of(symbol)
        if slot is None:
            raise NotSupported("an assignment to a model variable through a subscript that varies")
        return slot

    def before(self, slot: Slot) -> Scalar:
        """What a model variable holds where nothing assigns it."""
        if slot.role is Role.DISCRETE:
            return events.pre(self.dae, slot.symbol)
        return 0 if slot.value is None else slot.value

    def _assign(self, target: flat.Expression, value: Value, scope: Scope) -> None:
        if scope.call_depth:
            name, steps = self._steps(target, scope)
            scope.names[name] = self._stored(scope.names[name], steps, value, scope.guard, scope)
            return
        if isinstance(target, flat.Index):  # a subscript that varies makes each element a conditional target
            whole = self.evaluator.value(target.base, replace(scope, assigned=None))
            steps = [self._subscripts(target, scope)]
            old = self.evaluator.value(target.base, scope)
            if scope.assigned is not None and any(map(is_symbolic, steps[0])):
                stored = self._stored(old, steps, value, scope.guard, scope)
                self.written.update((self._slot(symbol), new) for symbol, new in pairs(whole, stored))
                return
        for symbol, new in pairs(self.evaluator.value(target, replace(scope, assigned=None)), value):
            slot = self._slot(symbol)
            if slot.role in PARAMETERS and slot.role is not Role.FREE:
                raise ModelFault(f"{slot.name} is a parameter, so it cannot be assigned")
            old = self.written[slot] if slot in self.written else self.before(slot)
            self.written[slot] = select(scope.guard, new, old)

    def _subscripts(self, target: flat.Index, scope: Scope) -> list[Value]:
        return [None if index is None else self.evaluator.value(index, scope) for index in target.subscripts]

    def _steps(self, target: flat.Expression, scope: Scope) -> tuple[str, list[Step]]:
        match target:
            case flat.Index(base):
                name, steps = self._steps(base, scope)
                return name, [*steps, self._subscripts(target, scope)]
            case flat.Field(base, member):
                name, steps = self._steps(base, scope)
                return name, [*steps, member]
            case flat.Name(name) if path(name)[0][0] in scope.names:
                whole: list[Step] = [step for part, index in path(name) for step in (part, list(index))]
                return path(name)[0][0], whole[1:]
        raise NotSupported("the target of this assignment")

    def _stored(self, old: Value, steps: Sequence[Step], new: Value, guard: Scalar, scope: Scope) -> Value:
        """A copy of `old` with `new` at the end of `steps`, where `guard` holds."""
        if not steps:
            fits = arrays.shape_of(old) == arrays.shape_of(new) and old is not None
            return arrays.each(partial(_merged, guard), new, old) if fits else new
        step, rest = steps[0], steps[1:]
        if isinstance(step, str):
            return {**(old or {}), step: self._stored((old or {}).get(step), rest, new, guard, scope)}
        if not step:
            return self._stored(old, rest, new, guard, scope)
        if not arrays.is_array(old):
            raise NotSupported("an assignment to an element of an array of unknown size")
        index, rest = step[0], [step[1:], *rest]
        if index is None or arrays.is_array(index):
            for one, part in zip(range(1, len(old) + 1) if index is None else index, new, strict=True):
                old = self._stored(old, [[one, *step[1:]], *rest[1:]], part, guard, scope)
            return old
        self.evaluator.check_subscript(index, len(old), scope)
        result = old.copy()
        if is_symbolic(index):
            for at in range(len(old)):
                hit = scalars.logical_and(guard, scalars.equal(index, at + 1))
                result[at] = self._stored(old[at], rest, new, hit, scope)
        elif 0 <= (at := position(index)) < len(old):
            result[at] = self._stored(old[at], rest, new, guard, scope)
        return result

    def call(self, call: flat.Call, scope: Scope) -> list[Value]:
        """The results of a function, inlined."""
        arguments = [self.evaluator.value(argument, scope) for argument in call.arguments]
        function = self.functions.get(call.function)
        if function is None:
            if call.function in arrays.FUNCTIONS:
                return [arrays.FUNCTIONS[call.function](*arguments)]
            raise NotSupported(f"the function {call.function}")
        if scope.call_depth >= DEEPEST_CALL:
            raise NotSupported(f"calling {call.function} more than {DEEPEST_CALL} deep")
        given = dict(zip((local.name for local in function.inputs), arguments, strict=False))
        given |= {name: self.evaluator.value(value, scope) for name, value in call.named}
        caller = self.place
        results = self._vectorised(function, given, scope)
        self.place = caller
        return results

    def _vectorised(self, function: flat.Function, given: dict[str, Value], scope: Scope) -> list[Value]:
        """A function of scalars applies to each element of arrays."""
        ranks = {local.name: len(local.shape) for local in function.inputs}
        over = [name for name, value in given.items() if len(arrays.shape_of(value)) > ranks[name]]
        if not over or function.constructs:
            return self._inline(function, given, scope)
        calls = (
            self._vectorised(function, given | {name: given[name][i] for name in over}, scope)
            for i in range(len(given[over[0]]))
        )
        return [arrays.stack([results[0] for results in calls])]

    def _inline(self, function: flat.Function, given: dict[str, Value], caller: Scope) -> list[Value]:
        scope = replace(
            caller, names=dict(given), events=False, assigned=None, call_depth=caller.call_depth + 1
        )
        for local in (*function.inputs, *function.outputs, *function.locals):
            if local.name not in scope.names and local.default is not None:
                scope.names[local.name] = self.evaluator.value(local.default, scope)
            elif local.name not in scope.names:
                sizes = [0 if size is None else self.evaluator.constant(size, scope) for size in local.shape]
                scope.names[local.name] = arrays.FUNCTIONS["fill"](None if local.record_fields else 0, *sizes)
        if function.constructs:
            return [{local.name: scope.names[local.name] for local in function.inputs}]
        if function.external:
            return external.call(self.evaluator, self.functions, function, scope)
        # Results count only where the caller's guard holds, so assignments can leave it out; asserts cannot.
        first_check = len(self.dae.checks)
        self.run(function.body, replace(scope, guard=True))
        for check in self.dae.checks[first_check:]:
            violated = check.violated
            violated.value = scalars.symbolic(scalars.logical_and(caller.guard, violated.value))
            violated.uses = self.dae.uses(violated.value)
        return [scope.names[local.name] for local in function.outputs]


def _merged(guard: Scalar, new: Scalar, old: Scalar) -> Scalar:
    if isinstance(new, dict) and isinstance(old, dict):
        return {
            name: arrays.each(partial(_merged, guard), value, old.get(name)) for name, value in new.items()
        }
    return new if old is None else select(guard, new, old)
