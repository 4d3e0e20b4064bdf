"""A flat model to a `Dae`: every array expanded, every function inlined, every when-clause an equation."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from gridloop.compiler import scalars
from gridloop.compiler.lowering import alternatives, arrays, strings, traversal
from gridloop.compiler.lowering.algorithms.assignments import slots_assigned
from gridloop.compiler.lowering.algorithms.statements import Interpreter
from gridloop.compiler.lowering.arrays import Value, pairs
from gridloop.compiler.lowering.clocked.sampling import sample_partitions
from gridloop.compiler.lowering.expressions import Scope
from gridloop.compiler.lowering.namespace import Namespace
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Dae, Equation, InputStart, Role, Slot, StateSelect
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar
from gridloop.errors import InputError, UnsupportedError


def lower(model: flat.Model) -> Dae:
    """The scalar equations and events of `model`."""
    first = _Lowering(model, set())
    dae = first.run()
    # An algorithm begins from the previous values of clocked variables, and only now are those known.
    clocked = {slot.variable.name for slot in first.restarted if slot.variable and slot.role is Role.DISCRETE}
    return _Lowering(model, clocked).run() if clocked else dae


def _bodies(section: flat.Section) -> Iterator[Iterable[flat.Statement]]:
    yield section.clauses
    yield from (algorithm.body for algorithm in section.algorithms)
    for one in section.alternatives:
        for _, branch in one.branches:
            yield from _bodies(branch)


def _variable_name(target: flat.Expression, last: bool = True) -> str:
    """The name without the subscripts of its last part."""
    match target:
        case flat.Field(base, name):
            return f"{_variable_name(base, last=False)}.{name}"
        case flat.Index(base, subscripts) if not last:
            return f"{_variable_name(base)}[{','.join(map(str, subscripts))}]"
        case flat.Index(base):
            return _variable_name(base)
        case flat.Name(name):
            return name
    return ""


def _as_equations(body: Iterable[flat.Statement]) -> flat.Section:
    section = flat.Section()
    for statement in body:
        match statement:
            case flat.Assign(left, right, place) if left != flat.Results(()):
                section.equations.append(flat.Equation(left, right, place))
            case flat.If(branches, place):
                inner = tuple((test, _as_equations(branch)) for test, branch in branches)
                section.alternatives.append(flat.Alternatives(inner, place))
            case _:
                section.clauses.append(statement)
    return section


class _Lowering:
    def __init__(self, model: flat.Model, clocked: set[str]) -> None:
        model, texts = strings.without_variables(model)
        self.model, self.dae = model, Dae()
        targets = [
            target for body in _bodies(model.running) for target in traversal.targets(body, in_when_only=True)
        ]
        names = clocked | {_variable_name(target) for target in targets}
        sampled = names | {
            name.rpartition("[")[0] for name in names - model.variables.keys() if name.endswith("]")
        }
        try:
            self.namespace = Namespace(model, self.dae, sampled, self.attribute)
        except ModelFault as fault:
            largest = max(model.variables.values(), key=lambda variable: sum(variable.shape))
            raise InputError(f"{largest.place}: {fault}.") from None
        self.interpreter = Interpreter(model, self.dae, self.namespace)
        self.evaluator, self.clocks = self.interpreter.evaluator, self.interpreter.operators.clocks
        self.evaluator.texts = texts
        self.restarted: list[Slot] = []  # what algorithms begin from its start value each time
        self.tied: dict[Equation, Slot] = {}  # the clock of each equation in a clocked when-clause

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Give a fault the place of the statement that was running, or else this one."""
        outer, self.interpreter.place = self.interpreter.place, place
        try:
            yield
        except NotSupported as fault:
            message = f"{self.interpreter.place}: {fault} is not supported by the embedded compiler."
            raise UnsupportedError(message) from None
        except ModelFault as fault:
            raise InputError(f"{self.interpreter.place}: {fault}.") from None
        except RecursionError:
            raise UnsupportedError(f"{place}: this is nested too deeply for the embedded compiler.") from None
        self.interpreter.place = outer

    def attribute(self, variable: flat.Variable, expression: flat.Expression) -> Value:
        if isinstance(expression, int | float | str):
            return expression
        with self.at(variable.place):
            value = self.evaluator.value(expression, Scope(variable.place, events=False, momentary=True))
            return self.evaluator.text(value) if variable.type == "String" else value

    def run(self) -> Dae:
        for variable in self.model.variables.values():
            with self.at(variable.place):
                self.declare(variable)
        for variable in self.model.variables.values():
            if variable.binding is not None and variable.variability in ("discrete", "continuous"):
                self.bind(variable, variable.binding)
        self.dae.equations += self.section(self.model.running, Scope(""), initial=False)
        at_start = Scope("", events=False, momentary=True)
        self.dae.initial_equations += self.section(self.model.initial, at_start, initial=True)
        if self.clocks.places:
            with self.at(next(iter(self.clocks.places.values()))):
                sample_partitions(self.clocks, self.tied)
        return self.dae

    def declare(self, variable: flat.Variable) -> None:
        def elements(expression: flat.Expression | None) -> list[Scalar]:
            if expression is None:
                return [None] * len(slots)
            return arrays.spread(self.attribute(variable, expression), variable.shape)

        slots = self.namespace.slots[variable.name]
        self.namespace.bind(variable)
        limits = zip(slots, elements(variable.minimum), elements(variable.maximum), strict=True)
        for slot, minimum, maximum in limits:
            slot.minimum, slot.maximum = (None if scalars.is_symbolic(x) else x for x in (minimum, maximum))
        if variable.variability in ("constant", "parameter"):
            return
        if variable.type == "String":
            raise NotSupported(
                f"{variable.name}, a String that is an input or output, or that no plain equation gives,"
            )
        fixed = variable.fixed or (False,)
        attributes = zip(slots, elements(variable.start), elements(variable.nominal), strict=True)
        for position, (slot, start, nominal) in enumerate(attributes):
            slot.value, slot.nominal, slot.fixed = start, nominal, fixed[position % len(fixed)]
            if variable.state_select is not None:
                wish = arrays.spread(self.attribute(variable, variable.state_select), variable.shape)[
                    position
                ]
                slot.state_select = StateSelect(self.namespace.constant(wish))
            if start is None and variable.enumeration:
                slot.value = 1
            if slot.role is Role.INPUT:
                slot.value = self.namespace.default(slot.value)
                if scalars.is_symbolic(start) and variable.binding is None:
                    value = self.dae.derived(f"the start of {slot.name}", start)
                    given = self.dae.new(f"whether {slot.name} is set", Role.RUNTIME)
                    self.dae.input_starts.append(InputStart(slot, value, given))

    def bind(self, variable: flat.Variable, binding: flat.Expression) -> None:
        """The binding of an input of the whole model is its default; any other is an equation."""
        with self.at(variable.place):
            values = arrays.spread(self.evaluator.value(binding, Scope(variable.place)), variable.shape)
            for slot, value in zip(self.namespace.slots[variable.name], values, strict=True):
                if slot.role is Role.INPUT and not scalars.is_symbolic(value):
                    slot.value = value
                    continue
                if slot.role is Role.INPUT:
                    slot.role = Role.ALGEBRAIC if slot.is_continuous else Role.DISCRETE
                self.dae.equations.append(self.dae.equation(slot.symbol, value, variable.place))

    def section(self, section: flat.Section, outer: Scope, initial: bool) -> list[Equation]:
        def scope(place: str, indices: Iterable[tuple[str, int]] = ()) -> Scope:
            return Scope(place, dict(indices), outer.guard, outer.events, outer.momentary)

        equations = []
        for equation in section.equations:
            with self.at(equation.place):
                for left, right in self.sides(equation, scope(equation.place, equation.indices)):
                    equations.append(self.dae.equation(left, right, equation.place))
        lower_branch = partial(self.section, initial=initial)
        for one in section.alternatives:
            with self.at(one.place):
                equations += alternatives.lower(one, self.evaluator, lower_branch, scope(one.place))
        for clause in section.clauses:
            with self.at(clause.place):
                if isinstance(clause, flat.When) and self.clocks.is_clock(clause.branches[0][0]):
                    equations += self.clocked(clause, scope(clause.place))
                    continue
                during = self.dae.initial.symbol if initial else True
                equations += self.definitions([clause], scope(clause.place).under(during), {})
        for algorithm in section.algorithms:
            place = algorithm.body[0].place if algorithm.body else ""
            with self.at(place):
                slots = slots_assigned(self.evaluator, algorithm.body)
                self.restarted += [slot for slot in slots if slot.role is Role.ALGEBRAIC]
                assigned = {slot: self.interpreter.before(slot) for slot in slots}
                found = self.definitions(algorithm.body, replace(scope(place), assigned=assigned), assigned)
                for definition in found:
                    definition.sampled &= all(
                        isinstance(statement, flat.When) for statement in algorithm.body
                    )
                equations += found
        return equations

    def clocked(self, clause: flat.When, scope: Scope) -> list[Equation]:
        """Its equations are as free in form as any; it only says which clock they have."""
        (test, body), *others = clause.branches
        if others:
            raise ModelFault("a clocked when-clause may have no elsewhen")
        signal = self.evaluator.value(test, scope)
        clock = self.dae.new("the clock of a when-clause", Role.DISCRETE)
        self.clocks.signals.add(clock)
        self.clocks.places[clock] = clause.place
        inside = replace(scope, events=False, momentary=True).under(clock.symbol)
        equations = self.section(_as_equations(body), inside, initial=False)
        self.tied |= dict.fromkeys(equations, clock)
        return [self.dae.equation(clock.symbol, signal, clause.place), *equations]

    def sides(self, equation: flat.Equation, scope: Scope) -> Iterator[tuple[Scalar, Scalar]]:
        if isinstance(equation.left, flat.Results) and isinstance(equation.right, flat.Call):
            results = self.evaluator.call(equation.right, scope)
            for target, result in zip(equation.left.targets, results, strict=False):
                if target is not None:
                    yield from pairs(self.evaluator.value(target, scope), result)
        else:
            yield from pairs(
                self.evaluator.value(equation.left, scope), self.evaluator.value(equation.right, scope)
            )

    def definitions(
        self, body: Iterable[flat.Statement], scope: Scope, written: dict[Slot, Scalar]
    ) -> list[Equation]:
        """One equation for each variable that the statements assign."""
        interpreter = self.interpreter
        interpreter.written, interpreter.only_ticks = written, True
        interpreter.run(list(body), scope)
        found = [self.dae.equation(slot.symbol, value, scope.place, slot) for slot, value in written.items()]
        for equation in found:
            equation.sampled = interpreter.only_ticks
        return found
