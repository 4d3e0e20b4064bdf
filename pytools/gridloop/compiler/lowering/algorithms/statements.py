"""The flow of control through statements, and what they assign.

Where a condition is known only at run time, every branch runs from the same state, and the states are joined.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays, branches, events, strings, traversal
from gridloop.compiler.lowering.algorithms import assignments, loops
from gridloop.compiler.lowering.algorithms.functions import Functions
from gridloop.compiler.lowering.arrays import Value, pairs
from gridloop.compiler.lowering.branches import Exit, State
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.lowering.namespace import Namespace
from gridloop.compiler.lowering.operators import Operators
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Dae, Role, Slot
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar, is_symbolic

MOST_STATEMENTS = 2_000_000
_MOST_UNROLLED = 1000  # passes of a while-loop; the rest are left to run time

Body = Sequence[flat.Statement]


def _is_initial(condition: flat.Expression, through: str) -> bool:
    if not isinstance(condition, flat.Builtin):
        return False
    if condition.name in ("{}", through):
        return any(_is_initial(one, through) for one in condition.arguments)
    return condition.name == "initial"


class Interpreter:
    """`written` collects the new values of model variables while a when-clause or algorithm runs."""

    def __init__(self, model: flat.Model, dae: Dae, namespace: Namespace) -> None:
        self.dae, self.namespace = dae, namespace
        self.evaluator = Evaluator(
            dae,
            namespace,
            lambda *given: self.functions.call(*given),
            lambda *given: self.operators.apply(*given),
        )
        self.operators: Operators = Operators(self.evaluator)
        self.functions: Functions = Functions(model.functions, self.evaluator, self.run)
        self.written: dict[Slot, Scalar] = {}
        self.only_ticks = True
        self.place = ""
        self._statements_run = 0

    def run(self, body: Body, scope: Scope) -> None:
        """A whole function, algorithm or clause."""
        caller = self.place
        self._resume(self._block(body, scope), scope)
        self.place = caller

    def _block(self, body: Body, scope: Scope) -> list[Exit]:
        exits: list[Exit] = []
        for statement in body:
            self._count(1)
            self._statements_run += 1
            self.place = statement.place
            if scope.place != statement.place:
                scope = replace(scope, place=statement.place)
            if found := self._statement(statement, scope):
                exits += found
                if branches.is_certain(found):
                    break
                scope = scope.under(scalars.logical_not(branches.any_taken(found)))
        return exits

    def _count(self, coming: int) -> None:
        if self._statements_run + coming > MOST_STATEMENTS:
            raise ModelFault(f"loops may unroll to {MOST_STATEMENTS:,} statements at most")

    def _statement(self, statement: flat.Statement, scope: Scope) -> list[Exit]:
        value = partial(self.evaluator.value, scope=scope)
        match statement:
            case flat.Assign(flat.Results(targets), flat.Call() as call):
                for target, result in zip(targets, self.functions.call(call, scope), strict=False):
                    if target is not None:
                        self._assign(target, result, scope)
            case flat.Assign(target, expression):
                self._assign(target, value(expression), scope)
            case flat.For():
                return self._for(statement, scope)
            case flat.While():
                return self._while(statement, replace(scope, events=False))
            case flat.Break() | flat.Return():
                return [Exit(True, dict(self._state(scope)), isinstance(statement, flat.Return))]
            case flat.If(arms):
                return self._branches(arms, self.evaluator.value, scope)
            case flat.When(arms):
                inside = replace(scope, events=False, momentary=True)
                return self._branches(arms, lambda test, _: self._fires(test, scope), inside, run_all=True)
            case flat.Reinit(state, expression):
                symbols = self.evaluator.value(state, replace(scope, assigned=None))
                for symbol, new in pairs(symbols, value(expression)):
                    events.reinit(self.dae, assignments.slot_of(self.dae, symbol), scope.guard, new)
            case flat.Assert(condition, message, level):
                warning = self.namespace.find("AssertionLevel.warning")
                warns = level is not None and self.evaluator.constant(level, scope) == warning
                fails = scalars.logical_not(self.evaluator.value(condition, replace(scope, events=False)))
                if is_symbolic(fails) or fails:
                    text = self.evaluator.value(message, replace(scope, events=False).under(fails))
                    if scope.violations is None:
                        text = strings.with_values(text, self.dae.uses(fails))
                    self.evaluator.check(fails, text, "warning" if warns else "error", scope)
            case flat.Terminate(message):
                self.evaluator.check(True, value(message), "terminate", scope)
        return []

    def _state(self, scope: Scope) -> State:
        return scope.names if scope.call_depth else self.written

    def _restore(self, state: State, scope: Scope) -> None:
        self._state(scope).clear()
        self._state(scope).update(state)

    def _join(self, outcomes: Sequence[tuple[Scalar, State]], scope: Scope) -> None:
        def unassigned(key: Any) -> Value:
            return self.before(key) if isinstance(key, Slot) else None

        self._restore(branches.joined(outcomes, unassigned), scope)

    def _resume(self, exits: Sequence[Exit], scope: Scope) -> None:
        """Go on from wherever the statements were left."""
        if exits:
            last = [] if branches.is_certain(exits) else [(True, self._state(scope))]
            self._join([*((one.condition, one.state) for one in exits), *last], scope)

    def _branches(
        self,
        arms: flat.Branches,
        decide: Callable[[flat.Expression, Scope], Scalar],
        scope: Scope,
        run_all: bool = False,
    ) -> list[Exit]:
        """With `run_all`, a branch that is never taken still tells which variables it determines."""
        exits: list[Exit] = []
        outcomes: list[tuple[Scalar, State]] = []
        before, remaining = None, True
        for test, body in (*arms, (None, ())):
            condition = True if test is None else decide(test, scope)
            is_last = not is_symbolic(condition) and bool(condition)
            if is_last and before is None:
                return self._block(body, scope)
            if is_symbolic(condition) or is_last or run_all:
                before = dict(self._state(scope)) if before is None else before
                found = self._block(body, scope.under(is_last or condition))
                exits += [one.under(condition).under(remaining) for one in found]
                if not branches.is_certain(found):
                    outcomes.append((condition, dict(self._state(scope))))
                if is_last:
                    break
                self._restore(before, scope)
                otherwise = self.evaluator.shared(scalars.logical_not, condition)
                scope, remaining = scope.under(otherwise), scalars.logical_and(remaining, otherwise)
        if not outcomes:
            return [*exits[:-1], replace(exits[-1], condition=True)]
        self._join(outcomes, scope)
        return exits

    def _fires(self, test: flat.Expression, scope: Scope) -> Scalar:
        conditions = arrays.items(self.evaluator.value(test, scope))
        self.only_ticks &= all(
            events.is_tick(self.dae, one) or self.dae.slot_of(one) is self.dae.initial for one in conditions
        )
        at_start = _is_initial(test, through="{}")
        if not at_start and _is_initial(test, through="or"):
            notice = "%s: `when initial() or c` is not active at initialisation; `when {initial(), c}` is."
            logging.getLogger("gridloop").warning(notice, scope.place)
        return events.fires(self.dae, conditions, at_start, scope.place)

    def _leave_loop(self, exits: list[Exit], scope: Scope) -> list[Exit]:
        """Go on after the loop from its `break`s, and give its `return`s."""
        if breaks := [(one.condition, one.state) for one in exits if not one.returns]:
            self._join(breaks if branches.is_certain(exits) else [*breaks, (True, self._state(scope))], scope)
        return branches.returns_among(exits)

    def _for(self, loop: flat.For, scope: Scope) -> list[Exit]:
        outer = {loop.index: scope.names[loop.index]} if loop.index in scope.names else {}
        if bounds := self._varying_bounds(loop.values, scope):
            exits = self._count_at_run_time(loop, bounds, scope)
        else:
            exits, inside = [], scope
            values = self.evaluator.value(loop.values, scope)
            if len(values) > 1 and any(isinstance(one, flat.For) for one in loop.body):
                self._count(len(values) * self._fewest(loop, [], scope))
            for scope.names[loop.index] in values:
                if found := self._block(loop.body, inside):
                    exits += found
                    if branches.is_certain(found):
                        break
                    inside = inside.under(scalars.logical_not(branches.any_taken(found)))
            exits = self._leave_loop(exits, scope)
        for names in (scope.names, *(one.state for one in exits)):
            names.pop(loop.index, None)
            names.update(outer)
        return exits

    def _fewest(self, loop: flat.For, changing: list[str], scope: Scope) -> int:
        """A lower bound on the statements of one pass, from the inner loops whose ranges are known."""
        if any(isinstance(node, flat.Break | flat.Return) for node in traversal.nodes(loop.body)):
            return 0
        changing = [*changing, loop.index, *traversal.locals_assigned(loop.body)]
        count = len(loop.body)
        for inner in loop.body:
            if (
                isinstance(inner, flat.For)
                and set(changing).isdisjoint(traversal.locals_in(inner.values))
                and not self._varying_bounds(inner.values, scope)
                and (passes := len(self.evaluator.value(inner.values, scope)))
            ):
                count += passes * self._fewest(inner, changing, scope)
        return count

    def _varying_bounds(self, values: flat.Expression, scope: Scope) -> list[Scalar]:
        """The start, step and end of a range, if parameters alone do not give them."""
        if not isinstance(values, flat.Builtin) or values.name != ":":
            return []
        bounds = [self.evaluator.value(one, scope) for one in values.arguments]
        return [] if all(map(self.evaluator.is_parametric, bounds)) else bounds

    def _count_at_run_time(self, loop: flat.For, bounds: list[Scalar], scope: Scope) -> list[Exit]:
        start, step, end = bounds
        last = scalars.add(scalars.divide(scalars.subtract(end, start), step), 1e-12)
        counter: State = {"passes": 0}

        def body(inside: Scope) -> list[Exit]:
            inside.names[loop.index] = scalars.add(start, scalars.multiply(counter["passes"], step))
            counter["passes"] = scalars.add(counter["passes"], 1)
            return self._block(loop.body, inside)

        def goes_on(_: Scope) -> Scalar:
            return scalars.at_most(counter["passes"], last)

        return self._repeat(loop.body, goes_on(scope), body, goes_on, scope, [(counter, "passes")])

    def _while(self, loop: flat.While, scope: Scope) -> list[Exit]:
        """It unrolls for as long as its course is known, or where it must and parameters decide."""
        exits: list[Exit] = []
        inside, must_unroll, passes = scope, False, 0
        goes_on = partial(self.evaluator.value, loop.condition)
        while not branches.is_certain(exits):
            self.place = loop.place
            enters = goes_on(inside)
            course = scalars.logical_and(scalars.logical_not(branches.any_taken(exits)), enters)
            if not must_unroll and (is_symbolic(course) or (course and passes == _MOST_UNROLLED)):
                before, names = dict(self._state(scope)), dict(scope.names)
                try:
                    exits += self._repeat(loop.body, enters, partial(self._block, loop.body), goes_on, inside)
                    break
                except NotSupported:
                    if not self.evaluator.is_parametric(course):
                        raise
                    must_unroll = True
                    scope.names.clear()
                    scope.names.update(names)
                    self._restore(before, scope)
            if not self.evaluator.number(course):
                break
            found = self._block(loop.body, inside)
            inside = inside.under(scalars.logical_not(branches.any_taken(found)))
            exits, passes = exits + found, passes + 1
        return self._leave_loop(exits, scope)

    def _repeat(
        self,
        statements: Body,
        enters: Scalar,
        body: Callable[[Scope], list[Exit]],
        goes_on: Callable[[Scope], Scalar],
        scope: Scope,
        cells: Iterable[loops.Cell] = (),
    ) -> list[Exit]:
        """Run a loop at run time."""

        def one_pass(inside: Scope) -> tuple[Scalar, Scalar]:
            exits = body(inside)
            stays = not branches.is_certain(exits) and scalars.logical_not(branches.any_taken(exits))
            again = False if stays is False else scalars.logical_and(stays, goes_on(inside.under(stays)))
            self._resume(exits, inside)
            return again, branches.any_taken(branches.returns_among(exits))

        state = self._state(scope)
        keys = (
            traversal.locals_assigned(statements)
            if scope.call_depth
            else assignments.slots_assigned(self.evaluator, statements)
        )
        cells = [*cells, *((state, key) for key in keys if key in state)]
        returned = loops.repeat(self.evaluator, cells, enters, one_pass, scope)
        if is_symbolic(returned) or returned:
            return [Exit(returned if is_symbolic(returned) else True, dict(state), returns=True)]
        return []

    def before(self, slot: Slot) -> Scalar:
        """What a model variable holds where nothing assigns it."""
        if slot.role is Role.DISCRETE:
            return events.pre(self.dae, slot.symbol)
        return 0 if slot.value is None else slot.value

    def _assign(self, target: flat.Expression, value: Value, scope: Scope) -> None:
        if scope.call_depth:
            assignments.in_function(self.evaluator, target, value, scope)
        else:
            self.written.update(assignments.in_model(self.evaluator, target, value, scope))
