"""Calls of functions, which are inlined."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, external, traversal
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Closure, Evaluator, Scope
from gridloop.compiler.model import flat
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar

DEEPEST_CALL = 30
_MOST_CUT_OFF = 4  # a recursion that branches would otherwise be inlined 2^30 times

_UNASSIGNED: dict[str, Scalar] = {"String": "", "Enumeration": 1}


class _TooDeep(NotSupported):
    def __init__(self, name: str, function: flat.Function) -> None:
        super().__init__(f"calling {name} more than {DEEPEST_CALL} deep")
        self.function = function


class Functions:
    """`run` runs a function's body. A call with the arguments of an earlier one gets that one's results."""

    def __init__(
        self,
        functions: dict[str, flat.Function],
        evaluator: Evaluator,
        run: Callable[[Sequence[flat.Statement], Scope], None],
    ) -> None:
        self.functions, self.evaluator, self.run = functions, evaluator, run
        self._known: dict[Hashable, tuple[list[Value], object]] = {}  # with what keeps the key's nodes alive
        self._ordered: dict[int, list[flat.Local]] = {}
        self._records: dict[tuple[str, ...], list[flat.Function]] = {}
        for one in functions.values():
            if one.constructs:
                self._records.setdefault(tuple(local.name for local in one.inputs), []).append(one)
        self._external_calls = self._cut_off = 0
        self._active: list[tuple[flat.Function, Scalar]] = []

    def call(self, call: flat.Call, scope: Scope) -> list[Value]:
        arguments = [self.evaluator.value(argument, scope) for argument in call.arguments]
        callee = self._callee(call.function, scope)
        function = self.functions.get(callee.function)
        if callee.function.endswith((".loadResource", "uriToFilename")) and len(arguments) == 1:
            return [external.resource(self.evaluator, self.evaluator.text(arguments[0]), scope)]
        if function is None:
            if callee.function in arrays.FUNCTIONS:
                return [arrays.FUNCTIONS[callee.function](*arguments)]
            raise NotSupported(f"the function {callee.function}")
        open_inputs = (local.name for local in function.inputs if local.name not in callee.given)
        given = callee.given | dict(zip(open_inputs, arguments, strict=False))
        given |= {name: self.evaluator.value(value, scope) for name, value in call.named}
        anywhere = callee.function, arrays.fingerprint(given)
        here = anywhere, arrays.fingerprint(scope.guard), scope.momentary
        if anywhere in self._known:
            return self._known[anywhere][0]
        if here in self._known:
            self.evaluator.guards_read += 1
            return self._known[here][0]
        guards_read, external_calls = self.evaluator.guards_read, self._external_calls
        is_outermost = all(one is not function for one, _ in self._active)
        try:
            results = self._vectorised(callee.function, given, scope)
        except _TooDeep as fault:
            if not (is_outermost and fault.function is function and self._is_parametric(given)):
                raise
            self._cut_off = 0
            results = self._vectorised(callee.function, self._compiled_in(given), scope)
        if self._external_calls == external_calls:  # C may give another result each time
            self._known[anywhere if self.evaluator.guards_read == guards_read else here] = (
                results,
                (given, scope),
            )
        return results

    def _is_parametric(self, value: Value) -> bool:
        scalars_in = (one for one, _ in arrays.pairs(value, value))
        return all(
            self._is_parametric(one.given) if isinstance(one, Closure) else self.evaluator.is_parametric(one)
            for one in scalars_in
        )

    def _compiled_in(self, value: Value) -> Value:
        if isinstance(value, Closure):
            return replace(value, given=self._compiled_in(value.given))
        is_whole = isinstance(value, dict) or arrays.is_array(value)
        return arrays.mapped(self._compiled_in, value) if is_whole else self.evaluator.number(value)

    def _callee(self, name: str, scope: Scope) -> Closure:
        found = self.evaluator.decided(scope.names.get(name))
        return found if isinstance(found, Closure) else Closure(name, {})

    def _vectorised(self, name: str, given: dict[str, Value], scope: Scope) -> list[Value]:
        """A function of scalars applies to each element of arrays."""
        function = self.functions[name]
        ranks = {local.name: len(local.shape) for local in function.inputs}
        over = [one for one, value in given.items() if len(arrays.shape_of(value)) > ranks[one]]
        if not over or function.constructs:
            return self._inline(name, given, scope)
        calls = [
            self._vectorised(name, given | {one: given[one][i] for one in over}, scope)
            for i in range(len(given[over[0]]))
        ]
        return [arrays.stack([results[0] for results in calls])] if function.outputs else []

    def _inline(self, name: str, given: dict[str, Value], caller: Scope) -> list[Value]:
        function = self.functions[name]
        scope = replace(
            caller, names=dict(given), events=False, assigned=None, call_depth=caller.call_depth + 1
        )
        if not self._active:
            self._cut_off = 0
        is_too_deep = caller.call_depth >= DEEPEST_CALL and any(one is function for one, _ in self._active)
        if is_too_deep:
            self._cut_off_recursion(name, caller)
        for local in self._locals(function):
            if local.name not in scope.names:
                scope.names[local.name] = self._first_value(local, scope, _UNASSIGNED.get(local.type, 0))
        if function.constructs:
            return [{local.name: scope.names[local.name] for local in function.inputs}]
        if function.external:
            self._external_calls += function.external.name not in scalars.FUNCTIONS
            return external.call(self.evaluator, self.functions, function, scope)
        self._active.append((function, caller.guard))
        try:
            self.run(() if is_too_deep else function.body, scope)
        finally:
            self._active.pop()
        return [self.evaluator.decided(scope.names[local.name]) for local in function.outputs]

    def _cut_off_recursion(self, name: str, caller: Scope) -> None:
        """Where values at run time decide how deep it goes, it is an error only if it gets this far."""
        self._cut_off += 1
        guards = [guard for function, guard in self._active if function is self.functions[name]]
        if guards[0] is caller.guard or self._cut_off > _MOST_CUT_OFF:
            raise _TooDeep(name, self.functions[name])
        self.evaluator.check(True, f"{name} calls itself more than {DEEPEST_CALL} deep", "error", caller)

    def _locals(self, function: flat.Function) -> list[flat.Local]:
        """Each variable after those that its size and its default mention."""
        if id(function) not in self._ordered:
            by_name = {local.name: local for local in (*function.inputs, *function.outputs, *function.locals)}
            needs = {
                name: [one for one in traversal.locals_in(local) if one in by_name and one != name]
                for name, local in by_name.items()
            }
            try:
                order = list(TopologicalSorter(needs).static_order())
            except CycleError:  # inputs may stand in for each other, as long as one is given
                order = list(by_name)
            self._ordered[id(function)] = [by_name[name] for name in order]
        return self._ordered[id(function)]

    def _first_value(self, local: flat.Local, scope: Scope, unassigned: Scalar) -> Value:
        if local.default is not None:
            return self.evaluator.value(local.default, scope)
        sizes = [0 if size is None else self.evaluator.constant(size, scope) for size in local.shape]
        if any(size < 0 for size in sizes):
            raise ModelFault(f"{local.name} has the size {min(sizes)}")
        element = self._record(local.record_fields, scope) if local.record_fields else unassigned
        return arrays.FUNCTIONS["fill"](element, *sizes)

    def _record(self, fields: tuple[str, ...], caller: Scope) -> Value:
        """The defaults of the record that has these fields. A field without one has no value yet."""
        records = self._records.get(fields, [])
        if not records or any(other != records[0] for other in records):
            return None
        scope = replace(caller, names={})
        for local in self._locals(records[0]):
            with suppress(NotSupported):  # its default reads a field that has none
                scope.names[local.name] = self._first_value(local, scope, None)
        return {name: scope.names.get(name) for name in fields}
