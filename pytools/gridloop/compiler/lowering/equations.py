"""A flat model to a `Dae`: every array expanded, every function inlined, every when-clause an equation."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from gridloop.compiler import flat, scalars
from gridloop.compiler.dae import PARAMETERS, Dae, Equation, Role, Slot
from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Scope
from gridloop.compiler.lowering.namespace import Namespace
from gridloop.compiler.lowering.statements import Interpreter, pairs
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar
from gridloop.errors import InputError, UnsupportedError


def lower(model: flat.Model) -> Dae:
    """The scalar equations and events of `model`."""
    return _Lowering(model).run()


def _assigned_in_when(body: Iterable[flat.Statement], inside: bool = False) -> Iterator[flat.Expression]:
    for statement in body:
        match statement:
            case flat.Assign(flat.Results(targets)) if inside:
                yield from (target for target in targets if target is not None)
            case flat.Assign(target) if inside:
                yield target
            case flat.For():
                yield from _assigned_in_when(statement.body, inside)
            case flat.If(branches) | flat.When(branches):
                for _, branch in branches:
                    yield from _assigned_in_when(branch, inside or isinstance(statement, flat.When))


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
            return name[: name.rindex("[")] if last and name.endswith("]") else name
    return ""


class _Lowering:
    def __init__(self, model: flat.Model) -> None:
        self.model, self.dae = model, Dae()
        bodies = [model.running.clauses, *(algorithm.body for algorithm in model.running.algorithms)]
        sampled = {_variable_name(target) for body in bodies for target in _assigned_in_when(body)}
        try:
            self.namespace = Namespace(model, self.dae, sampled, self.attribute)
        except ModelFault as fault:
            largest = max(model.variables.values(), key=lambda variable: sum(variable.shape))
            raise InputError(f"{largest.place}: {fault}.") from None
        self.interpreter = Interpreter(model, self.dae, self.namespace)
        self.evaluator = self.interpreter.evaluator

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
        with self.at(variable.place):
            return self.evaluator.value(expression, Scope(variable.place, events=False, momentary=True))

    def run(self) -> Dae:
        for variable in self.model.variables.values():
            with self.at(variable.place):
                self.declare(variable)
        for variable in self.model.variables.values():
            if variable.binding is not None and variable.variability in ("discrete", "continuous"):
                self.bind(variable, variable.binding)
        self.section(self.model.running, self.dae.equations, initial=False)
        self.section(self.model.initial, self.dae.initial_equations, initial=True)
        return self.dae

    def declare(self, variable: flat.Variable) -> None:
        def elements(expression: flat.Expression | None) -> list[Scalar]:
            return arrays.spread(
                None if expression is None else self.attribute(variable, expression), variable.shape
            )

        slots = self.namespace.slots[variable.name]
        self.namespace.bind(variable)
        limits = zip(slots, elements(variable.minimum), elements(variable.maximum), strict=True)
        for slot, minimum, maximum in limits:
            slot.minimum, slot.maximum = (None if scalars.is_symbolic(x) else x for x in (minimum, maximum))
        if variable.variability in ("constant", "parameter"):
            return
        if variable.type == "String":
            raise NotSupported(f"{variable.name}, a String that is not a parameter,")
        fixed = variable.fixed or (False,)
        attributes = zip(slots, elements(variable.start), elements(variable.nominal), strict=True)
        for position, (slot, start, nominal) in enumerate(attributes):
            slot.value, slot.nominal, slot.fixed = start, nominal, fixed[position % len(fixed)]
            if start is None and variable.enumeration:
                slot.value = 1
            if slot.role is Role.INPUT:
                slot.value = self.namespace.default(slot.value)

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

    def section(self, section: flat.Section, equations: list[Equation], initial: bool) -> None:
        def scope(place: str) -> Scope:
            return Scope(place, events=not initial, momentary=initial)

        for equation in section.equations:
            with self.at(equation.place):
                for left, right in self.sides(equation, scope(equation.place).naming(dict(equation.indices))):
                    equations.append(self.dae.equation(left, right, equation.place))
        for clause in section.clauses:
            with self.at(clause.place):
                during = self.dae.initial.symbol if initial else True
                equations += self.definitions([clause], scope(clause.place).under(during), {})
        for algorithm in section.algorithms:
            place = algorithm.body[0].place if algorithm.body else ""
            with self.at(place):
                slots = [slot for name in algorithm.targets for slot in self.slots_named(name)]
                assigned = {slot: self.interpreter.before(slot) for slot in slots}
                found = self.definitions(algorithm.body, replace(scope(place), assigned=assigned), assigned)
                for definition in found:
                    definition.sampled &= all(
                        isinstance(statement, flat.When) for statement in algorithm.body
                    )
                equations += found

    def slots_named(self, name: str) -> list[Slot]:
        value = self.evaluator.value(flat.Name(name), Scope(""))
        slots = (self.dae.slot_of(symbol) for symbol, _ in pairs(value, value))
        return [slot for slot in slots if slot and (slot.role is Role.FREE or slot.role not in PARAMETERS)]

    def sides(self, equation: flat.Equation, scope: Scope) -> Iterator[tuple[Scalar, Scalar]]:
        if isinstance(equation.left, flat.Results) and isinstance(equation.right, flat.Call):
            results = self.interpreter.call(equation.right, scope)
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
