"""The operators and functions of the language that need more than their arguments' values."""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, events, external, strings
from gridloop.compiler.lowering.arrays import Value, each
from gridloop.compiler.lowering.clocked.operators import NAMES as CLOCKED
from gridloop.compiler.lowering.clocked.operators import Clocks
from gridloop.compiler.lowering.events import Message
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Role
from gridloop.compiler.scalars import NotSupported, Scalar, is_symbolic


class Operators:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.dae, self.namespace = evaluator, evaluator.dae, evaluator.namespace
        self.clocks = Clocks(evaluator)
        self._relations: dict[Hashable, tuple[Scalar, object]] = {}  # with what keeps the key's nodes alive

    def apply(self, name: str, arguments: Sequence[flat.Expression], scope: Scope) -> Value:
        if name in ("noEvent", "smooth"):
            is_smooth = name == "smooth" and (scope.events or scope.smooth) and scope.assigned is None
            return self.evaluator.value(arguments[-1], replace(scope, events=False, smooth=is_smooth))
        if name == "pure":
            return self.evaluator.value(arguments[0], scope)
        if name == "homotopy":
            actual = self.evaluator.value(arguments[0], scope)
            if not any(slot.is_continuous for slot in self.dae.uses(*arrays.items(actual))):
                return actual
            simplified = self.evaluator.value(arguments[1], replace(scope, events=False))
            return each(partial(events.homotopy, self.dae), actual, simplified)
        if name in ("der", "pre", "edge", "change"):
            return self._history(name, arguments[0], scope)
        if name in ("and", "or"):  # the second operand is often valid only where the first has not decided
            first = self.evaluator.value(arguments[0], scope)
            if not arrays.is_array(first) and not is_symbolic(first) and bool(first) == (name == "or"):
                return bool(first)
            if is_symbolic(first):
                scope = scope.under(
                    first if name == "and" else self.evaluator.shared(scalars.logical_not, first)
                )
            return self.evaluator.shared(
                arrays.FUNCTIONS[name], first, self.evaluator.value(arguments[1], scope)
            )
        if name in scope.names:
            return self.evaluator.call(flat.Call(name, tuple(arguments)), scope)[0]
        if name in ("sum", "min", "max", "product") and isinstance(arguments[0], flat.Comprehension):
            return self._reduction(name, arguments[0], scope)
        if scope.violations is not None and name in ("delay", "sample", *CLOCKED):
            raise NotSupported(f"{name}() in a loop of unknown length")
        if name == "sample" and (len(arguments) == 1 or self.clocks.is_clock(arguments[1])):
            continuous = replace(scope, guard=True, events=True, momentary=False)
            values = [self.evaluator.value(argument, continuous) for argument in arguments]
            return self.clocks.operator(name, values, scope.place)
        values = [self.evaluator.value(argument, scope) for argument in arguments]
        if name in ("==", "<>", "<", ">", "<=", ">=") and Message in map(type, values):
            values = list(map(self.evaluator.text, values))
        if name in CLOCKED:
            return self.clocks.operator(name, values, scope.place)
        if name.endswith("uriToFilename"):
            return external.resource(self.evaluator, self.evaluator.text(values[0]), scope)
        if name in arrays.CONSTANT_ARGUMENTS:
            known = arrays.CONSTANT_ARGUMENTS[name]
            values[known] = [self.evaluator.number(value) for value in values[known]]
        if name in arrays.FUNCTIONS:
            return self.evaluator.shared(arrays.FUNCTIONS[name], *values)
        if name == "String":
            return self._string(arguments[0], values[0], values[1:])
        return self._operator(name, values, scope)

    def _string(self, argument: flat.Expression, value: Scalar, options: list[Scalar]) -> Scalar:
        variable = (
            self.namespace.model.variables.get(argument.name) if isinstance(argument, flat.Name) else None
        )
        if variable and variable.enumeration:
            return self.evaluator.decided(strings.one_of(value, variable.enumeration.literals, 1))
        if variable and variable.type == "Boolean":
            return self.evaluator.decided(strings.one_of(value, ("false", "true"), 0))
        if isinstance(argument, flat.Name) and argument.name in self.namespace.model.literals:
            value = argument.name.rpartition(".")[2]
        options = list(map(self.evaluator.number, options))
        is_given = all(slot.role in (Role.PARAMETER, Role.DERIVED) for slot in self.dae.uses(value))
        if is_given and options not in ([], [6], [0, True], [6, 0, True]):
            value = self.evaluator.number(value)  # only a number that is compiled in can be formatted
        return strings.of(value, options)

    def _reduction(self, name: str, terms: flat.Comprehension, scope: Scope) -> Value:
        names = [index for index, _ in terms.indices]
        points = itertools.product(*(self.evaluator.value(values, scope) for _, values in terms.indices))
        values = [
            self.evaluator.value(terms.element, scope.naming(dict(zip(names, p, strict=True))))
            for p in points
        ]
        return _sum(*values) if name == "sum" else arrays.FUNCTIONS[name](arrays.stack(values))

    def _history(self, name: str, argument: flat.Expression, scope: Scope) -> Value:
        variable = self.evaluator.value(argument, replace(scope, assigned=None))
        if name == "der":
            return each(partial(events.der, self.dae), variable)
        before = arrays.mapped(partial(events.pre, self.dae), variable)
        if name == "pre":
            return before
        now = self.evaluator.read(variable, scope)
        if name == "edge":
            return each(scalars.logical_and, now, each(scalars.logical_not, before))
        return each(scalars.unequal, now, before)

    def _operator(self, name: str, values: list[Value], scope: Scope) -> Value:
        dae = self.dae
        match name, values:
            case "+", _:
                return self.evaluator.shared(_sum, *values)
            case "<" | ">" | "<=" | ">=", [a, b]:
                high, low = (a, b) if name in (">", "<=") else (b, a)
                if not scope.events and (not scope.smooth or scope.call_depth):
                    if len(name) == 1:
                        return self.evaluator.shared(scalars.less, low, high)
                    return self.evaluator.shared(scalars.at_most, high, low)
                strict = self._exceeds(high, low, scope.place, is_smooth=not scope.events)
                return strict if len(name) == 1 else self.evaluator.shared(scalars.logical_not, strict)
            case "floor" | "integer" | "ceil" | "mod" | "div" | "rem", _:
                return each(partial(self._rounding, name, scope), *values)
            case "initial", []:
                return dae.initial.symbol
            case "terminal", []:
                return events.terminal(dae)
            case "sample", [start, period]:
                return events.sample(dae, start, period, scope.place)
            case "delay", [value, lag, *longest]:
                return each(partial(self._delay, lag, longest[0] if longest else lag, scope), value)
            case "activeState" | "ticksInState" | "timeInState", _:
                raise NotSupported(f"a state machine's {name}()")
        raise NotSupported(f"{name}()")

    def _exceeds(self, high: Scalar, low: Scalar, place: str, is_smooth: bool) -> Scalar:
        """A relation that stands in several places is one event."""
        key = (arrays.fingerprint(high), arrays.fingerprint(low), is_smooth)
        if key not in self._relations:
            self._relations[key] = events.exceeds(self.dae, high, low, place, is_smooth), (high, low)
        return self._relations[key][0]

    def _rounding(self, name: str, scope: Scope, x: Scalar, y: Scalar = 1) -> Scalar:
        def down(value: Scalar) -> Scalar:
            return events.floor(self.dae, value, scope.place) if scope.events else scalars.floor(value)

        def up(value: Scalar) -> Scalar:
            return scalars.negate(down(scalars.negate(value)))

        quotient = scalars.divide(x, y)
        if name in ("div", "rem"):
            below = down(quotient)
            whole = scalars.select(scalars.less(below, 0), up(quotient), below)
        else:
            whole = up(quotient) if name == "ceil" else down(quotient)
        return scalars.subtract(x, scalars.multiply(whole, y)) if name in ("mod", "rem") else whole

    def _delay(self, lag: Scalar, longest: Scalar, scope: Scope, value: Scalar) -> Scalar:
        """A delay of 0 is direct feedthrough, which changes the structure; so it must be 0 by default."""
        delayed = events.delay(self.dae, value, lag, longest, scope.place)
        self.evaluator.check(
            scalars.less(longest, lag), "the delay time is above its stated maximum", "error", scope
        )
        if self.namespace.default(longest) == 0:
            self.evaluator.check(scalars.less(lag, 0), "the delay time is negative", "error", scope)
            return scalars.select(scalars.less(0, longest), delayed, value)
        advice = "the delay time must be positive; to allow 0, export the model with 0 as its default"
        self.evaluator.check(
            scalars.logical_or(scalars.at_most(longest, 0), scalars.less(lag, 0)), advice, "error", scope
        )
        return delayed


def _sum(*terms: Value) -> Value:
    if any(isinstance(term, str | Message) for term in terms):
        return strings.joined(terms)
    add = partial(each, scalars.add) if any(map(arrays.is_array, terms)) else scalars.add
    return scalars.reduce(add, terms, 0)
