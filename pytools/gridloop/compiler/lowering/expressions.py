"""Evaluating flat expressions to arrays of scalar expressions."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, branches, events, strings
from gridloop.compiler.lowering.arrays import Value, each
from gridloop.compiler.lowering.branches import Choice
from gridloop.compiler.lowering.events import Message
from gridloop.compiler.lowering.namespace import Instance, Namespace, path
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Dae, Role, Slot
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, is_symbolic


@dataclass(frozen=True)
class Violation:
    """An assert or terminate, with the condition under which it speaks."""

    condition: Scalar
    message: Scalar
    severity: str
    place: str


@dataclass(frozen=True)
class Closure:
    """A function as a value, with some of its inputs given."""

    function: str
    given: dict[str, Value]


@dataclass(frozen=True)
class Scope:
    """Where an expression stands.

    `guard` is the condition under which it counts. `assigned` holds what a model's algorithm has given its
    variables so far. `momentary` is true in when-clauses and initial sections. In a loop that runs at run
    time, `violations` gathers the asserts of a pass. `smooth` says that events are allowed, but not needed.
    """

    place: str
    names: dict[str, Value] = field(default_factory=dict)
    guard: Scalar = True
    events: bool = True
    smooth: bool = False
    momentary: bool = False
    assigned: dict[Slot, Scalar] | None = None
    call_depth: int = 0
    violations: list[Violation] | None = None

    def under(self, condition: Scalar) -> "Scope":
        return self if condition is True else replace(self, guard=scalars.logical_and(self.guard, condition))

    def naming(self, names: dict[str, Value]) -> "Scope":
        return replace(self, names={**self.names, **names})


Caller = Callable[[flat.Call, Scope], list[Value]]
Operator = Callable[[str, Sequence[flat.Expression], Scope], Value]


class Evaluator:
    """`call` gives the results of a function, and `builtin` that of an operator of the language.

    `guards_read` counts what has depended on a guard. `texts` has the String variables, by their equations.
    """

    def __init__(self, dae: Dae, namespace: Namespace, call: Caller, builtin: Operator) -> None:
        self.dae, self.namespace, self.call, self.builtin = dae, namespace, call, builtin
        self.guards_read = 0
        self.texts: dict[str, flat.Expression] = {}
        self._shared: dict[Hashable, tuple[Value, Sequence[Value]]] = {}

    def value(self, expression: flat.Expression, scope: Scope) -> Value:
        """Records come as dicts of their fields."""
        return self.read(self.reference(expression, scope), scope)

    def constant(self, expression: flat.Expression, scope: Scope) -> Value:
        return each(self.number, self.value(expression, scope))

    def number(self, value: Scalar) -> Scalar:
        if self._is_in_loop(value):
            raise NotSupported("a size or range that changes in a loop of unknown length")
        number = self.namespace.constant(value)
        return int(number) if isinstance(number, float) and number.is_integer() else number

    def _is_in_loop(self, value: Scalar) -> bool:
        return not all(self.dae.slot_of(one) or scalars.opaque_of(one) for one in scalars.symbols_in(value))

    def is_parametric(self, value: Scalar) -> bool:
        """Whether the value can be known when the model is compiled."""
        roles = (Role.CONSTANT, Role.PARAMETER, Role.DERIVED)
        return all(slot.role in roles for slot in self.dae.uses(value)) and not self._is_in_loop(value)

    def decided(self, value: Value) -> Value:
        """The value that a choice between sizes or strings comes to."""
        while isinstance(value, Choice):
            if self.is_parametric(value.condition):
                value = value.if_true if self.namespace.constant(value.condition) else value.if_false
            elif strings.is_text(value):
                return Message((value,))
            else:
                raise NotSupported("a value whose size, text or function is chosen at run time")
        return value

    def shared(self, operation: Callable[..., Value], *operands: Value) -> Value:
        """The same operation on the same operands gives the same node, by which calls are then recognised."""
        if not any(map(is_symbolic, operands)) or any(map(arrays.is_array, operands)):
            return operation(*operands)
        key = (operation, *map(arrays.fingerprint, operands))
        if key not in self._shared:
            self._shared[key] = operation(*operands), operands
        return self._shared[key][0]

    def read(self, value: Value, scope: Scope) -> Value:
        if isinstance(value, Instance):
            members = self.namespace.members[value.name]
            return {name: self.read(self.member(value, name), scope) for name in members}
        if arrays.is_array(value) and value.size and (scope.assigned or isinstance(value.flat[0], Instance)):
            return each(lambda item: self.read(item, scope), value)
        return scope.assigned.get(self.dae.slot_of(value), value) if scope.assigned else value  # type: ignore[arg-type]

    def reference(self, expression: flat.Expression, scope: Scope) -> Value:
        """Like `value`, but a name stands for the variable or instance itself."""
        match expression:
            case flat.Name(name):
                return self._named(name, scope)
            case flat.Index(base, subscripts):
                indices = [None if index is None else self.value(index, scope) for index in subscripts]
                whole = self.reference(base, scope)
                if any(is_symbolic(item) for index in indices for item in arrays.items(index)):
                    whole = self.read(whole, scope)
                return self.subscripted(whole, indices, scope)
            case flat.Field(base, name):
                return self.member(self.reference(base, scope), name)
            case flat.Builtin(name, arguments):
                return self.builtin(name, arguments, scope)
            case flat.Call():
                results = self.call(expression, scope)
                if not results:
                    raise ModelFault(f"{expression.function} has no result")
                return results[0]
            case flat.Conditional(arms, otherwise):
                return self._conditional(arms, otherwise, scope)
            case flat.Comprehension(element, indices):
                return self._comprehension(element, indices, scope)
            case flat.Results():
                raise NotSupported("a list of results in this position")
            case flat.PartialCall(function, named):
                inner = scope.names.get(function) or Closure(function, {})
                given = {name: self.value(value, scope) for name, value in named}
                return Closure(inner.function, inner.given | given)
        return expression

    def _named(self, name: str, scope: Scope) -> Value:
        if name in scope.names:
            return self.decided(scope.names[name])
        is_local = scope.names and not name.isidentifier() and path(name)[0][0] in scope.names
        found = None if is_local else self.namespace.find(name)
        if found is not None:
            return found
        if name in self.texts:
            return self.value(self.texts[name], replace(scope, names={}, events=False, assigned=None))
        if name in self.namespace.model.functions:
            return Closure(name, {})
        parts = path(name)
        if not parts or (len(parts) == 1 and not parts[0][1]):
            raise NotSupported(f"the reference to {name}, which the front end left unresolved,")
        for position, (part, index) in enumerate(parts):
            found = self.member(found, part) if position else self._named(part, scope)
            found = self.subscripted(found, index, scope) if index else found
        return found

    def member(self, value: Value, name: str) -> Value:
        if arrays.is_array(value):
            return arrays.stack([self.member(item, name) for item in value])
        if isinstance(value, dict):
            found = value.get(name)
            if found is None and name in value:
                raise NotSupported(f"reading the field {name} before it is assigned")
        else:
            found = self.namespace.find(f"{value.name}.{name}") if isinstance(value, Instance) else None
        if found is None:
            raise NotSupported(f"the reference to the member {name}, which the front end left unresolved,")
        return found

    def subscripted(self, value: Value, indices: Sequence[Value], scope: Scope) -> Value:
        if len(indices) > len(arrays.shape_of(value)):
            raise ModelFault("there are more subscripts than dimensions")
        if not indices:
            return value
        index, rest = indices[0], indices[1:]
        if index is None or arrays.is_array(index):
            chosen = range(1, len(value) + 1) if index is None else index
            if not len(chosen):
                return np.empty((0, *value.shape[len(indices) :]), dtype=object)
            return arrays.stack([self.subscripted(value, [one, *rest], scope) for one in chosen])
        self.check_subscript(index, len(value), scope)
        if not is_symbolic(index):
            return self.subscripted(value[min(max(position(index), 0), len(value) - 1)], rest, scope)
        choices = [self.subscripted(item, rest, scope) for item in value]
        return _choose(index, choices, 1)

    def check_subscript(self, index: Scalar, size: int, scope: Scope) -> None:
        """A wrong constant is an error at once, unless it stands in a branch that may never be taken."""
        if not is_symbolic(index):
            if 0 <= position(index) < size:
                return
            if not is_symbolic(scope.guard) or not size:
                raise ModelFault(f"the subscript {index:g} is outside 1 to {size}")
        outside = scalars.logical_or(scalars.less(index, 1), scalars.less(size, index))
        message = Message(("the subscript ", index, f" is outside 1 to {size}"))
        self.check(outside, message, "error", scope)

    def check(self, violated: Scalar, message: Scalar, severity: str, scope: Scope) -> None:
        if not is_symbolic(violated) and not violated:
            return
        self.guards_read += 1
        for condition, text in strings.variants(scalars.logical_and(scope.guard, violated), message):
            if scope.violations is None:
                events.check(self.dae, condition, text, severity, scope.momentary, scope.place)
            else:
                scope.violations.append(Violation(condition, text, severity, scope.place))

    def _conditional(
        self,
        arms: Sequence[tuple[flat.Expression, flat.Expression]],
        otherwise: flat.Expression,
        scope: Scope,
    ) -> Value:
        taken = []
        for test, result in (*arms, (True, otherwise)):
            condition = self.value(test, scope)
            if is_symbolic(condition) or condition:
                taken.append((condition, self.value(result, scope.under(condition))))
                if not is_symbolic(condition):
                    break
                scope = scope.under(self.shared(scalars.logical_not, condition))
        value = taken.pop()[1]
        for condition, result in reversed(taken):
            value = self.shared(branches.merged, condition, result, value)
        return self.decided(value)

    def _comprehension(
        self, element: flat.Expression, indices: Sequence[tuple[str, flat.Expression]], scope: Scope
    ) -> Value:
        if not indices:
            return self.value(element, scope)
        name, values = indices[-1]  # the last iterator makes the first dimension
        return arrays.stack(
            [
                self._comprehension(element, indices[:-1], scope.naming({name: value}))
                for value in self.value(values, scope)
            ]
        )

    def text(self, value: Value) -> Value:
        """Strings as they are with the parameters' values, which can then no longer be set."""
        if isinstance(value, Message):
            return "".join(map(self._part, value.parts))
        return each(self.text, value) if arrays.is_array(value) else value

    def _part(self, part: Scalar) -> str:
        if not self.is_parametric(part.condition if isinstance(part, Choice) else part):
            raise NotSupported("a String that varies, anywhere but in a message,")
        if isinstance(part, Choice):
            return str(self.text(part.if_true if self.number(part.condition) else part.if_false))
        return part if isinstance(part, str) else str(strings.of(self.number(part), []))


def position(index: Scalar) -> int:
    """A constant subscript, counted from 0."""
    return int(index) if isinstance(index, bool) else int(index) - 1


def _choose(index: Scalar, choices: list[Value], first: int) -> Value:
    if len(choices) == 1:
        return choices[0]
    half = len(choices) // 2
    lower, upper = _choose(index, choices[:half], first), _choose(index, choices[half:], first + half)
    return each(partial(scalars.select, scalars.less(index, first + half)), lower, upper)
