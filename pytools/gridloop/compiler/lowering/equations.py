"""A flat model to a `Dae`: every array expanded, every function inlined, every when-clause an equation."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from gridloop.compiler import flat, scalars
from gridloop.compiler.dae import PARAMETERS, Dae, Equation, Role, Slot, StateSelect
from gridloop.compiler.lowering import arrays, traversal
from gridloop.compiler.lowering.arrays import Value, pairs
from gridloop.compiler.lowering.expressions import Scope
from gridloop.compiler.lowering.namespace import Namespace
from gridloop.compiler.lowering.statements import Interpreter
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar
from gridloop.errors import InputError, UnsupportedError


def lower(model: flat.Model) -> Dae:
    """The scalar equations and events of `model`."""
    return _Lowering(model).run()


def _bodies(section: flat.Section) -> Iterator[Iterable[flat.Statement]]:
    yield section.clauses
    yield from (algorithm.body for algorithm in section.algorithms)
    for alternatives in section.alternatives:
        for _, branch in alternatives.branches:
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


def _size(section: flat.Section) -> int:
    """The equations as they are written, which is their number where the front end has split arrays."""
    return len(section.equations) + sum(_size(one.branches[0][1]) for one in section.alternatives)


class _Lowering:
    def __init__(self, model: flat.Model) -> None:
        self.model, self.dae = model, Dae()
        targets = [
            target for body in _bodies(model.running) for target in traversal.targets(body, in_when_only=True)
        ]
        names = {_variable_name(target) for target in targets}
        sampled = names | {
            name.rpartition("[")[0] for name in names - model.variables.keys() if name.endswith("]")
        }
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
            if variable.state_select is not None:
                wish = arrays.spread(self.attribute(variable, variable.state_select), variable.shape)[
                    position
                ]
                slot.state_select = StateSelect(self.namespace.constant(wish))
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

    def section(self, section: flat.Section, outer: Scope, initial: bool) -> list[Equation]:
        def scope(place: str) -> Scope:
            return replace(outer, place=place, names={})

        equations = []
        for equation in section.equations:
            with self.at(equation.place):
                for left, right in self.sides(equation, scope(equation.place).naming(dict(equation.indices))):
                    equations.append(self.dae.equation(left, right, equation.place))
        for alternatives in section.alternatives:
            with self.at(alternatives.place):
                equations += self.alternatives(alternatives, scope(alternatives.place), initial)
        for clause in section.clauses:
            with self.at(clause.place):
                during = self.dae.initial.symbol if initial else True
                equations += self.definitions([clause], scope(clause.place).under(during), {})
        for algorithm in section.algorithms:
            place = algorithm.body[0].place if algorithm.body else ""
            with self.at(place):
                slots = self.interpreter.slots_assigned(algorithm.body)
                assigned = {slot: self.interpreter.before(slot) for slot in slots}
                found = self.definitions(algorithm.body, replace(scope(place), assigned=assigned), assigned)
                for definition in found:
                    definition.sampled &= all(
                        isinstance(statement, flat.When) for statement in algorithm.body
                    )
                equations += found
        return equations

    def alternatives(self, alternatives: flat.Alternatives, scope: Scope, initial: bool) -> list[Equation]:
        """The branches' equations, joined row by row. Unlike branches need a constant condition."""
        taken: list[tuple[Scalar, list[Equation]]] = []
        sizes = {_size(branch) for _, branch in alternatives.branches}
        is_balanced = len(sizes | ({0} if alternatives.branches[-1][0] is not True else set())) == 1
        for test, branch in (*alternatives.branches, (True, flat.Section())):
            condition = self.evaluator.value(test, scope)
            if not is_balanced and all(slot.role in PARAMETERS for slot in self.dae.uses(condition)):
                condition = self.namespace.constant(condition)
            if scalars.is_symbolic(condition) or condition:
                taken.append((condition, self.section(branch, scope.under(condition), initial)))
                if not scalars.is_symbolic(condition):
                    break
                scope = scope.under(scalars.logical_not(condition))
        equations = taken.pop()[1]
        for condition, branch_equations in reversed(taken):
            if len(branch_equations) != len(equations):
                raise ModelFault("the branches of this if-equation differ in their number of equations")
            equations = self.joined(condition, branch_equations, equations)
        return equations

    def joined(self, condition: Scalar, if_true: list[Equation], if_false: list[Equation]) -> list[Equation]:
        """Equations with the same variable on their left side go together, and the rest in their order."""
        others = {self.dae.slot_of(one.left) or one: one for one in reversed(if_false)}
        partners = {one: others.pop(self.dae.slot_of(one.left) or one, None) for one in if_true}
        paired = set(partners.values())
        rest = (one for one in if_false if one not in paired)
        found = []
        for one, partner in partners.items():
            other = partner or next(rest)
            left = one.left if partner else scalars.select(condition, one.left, other.left)
            right = scalars.select(condition, one.right, other.right)
            found.append(self.dae.equation(left, right, one.place, one.defines if partner else None))
        return found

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
