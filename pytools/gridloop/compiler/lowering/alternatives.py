"""If-equations: the equations of their branches, joined row by row."""

from collections import Counter
from collections.abc import Callable, Hashable

from gridloop.compiler import scalars
from gridloop.compiler.lowering import traversal
from gridloop.compiler.lowering.clocked.operators import NAMES as CLOCKED
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import PARAMETERS, Dae, Equation
from gridloop.compiler.scalars import ModelFault, Scalar, is_symbolic


def lower(
    alternatives: flat.Alternatives,
    evaluator: Evaluator,
    lower_branch: Callable[[flat.Section, Scope], list[Equation]],
    scope: Scope,
) -> list[Equation]:
    """Parameters that choose among branches of different structure are compiled in."""
    taken: list[tuple[Scalar, list[Equation]]] = []
    is_structural = len(_structures(alternatives)) > 1 or _has_when(alternatives)
    for test, branch in (*alternatives.branches, (True, flat.Section())):
        condition = evaluator.value(test, scope)
        if is_structural and evaluator.is_parametric(condition):
            condition = evaluator.number(condition)
        if is_symbolic(condition) and _has_when(alternatives):
            raise ModelFault("a when-clause may stand only in an if-equation whose conditions are parameters")
        if is_symbolic(condition) or condition:
            taken.append((condition, lower_branch(branch, scope.under(condition))))
            if not is_symbolic(condition):
                break
            scope = scope.under(scalars.logical_not(condition))
    equations = taken.pop()[1]
    for condition, earlier in reversed(taken):
        if len(earlier) != len(equations):
            raise ModelFault("the branches of this if-equation differ in their number of equations")
        equations = _joined(evaluator.dae, condition, earlier, equations)
    return equations


def _has_when(alternatives: flat.Alternatives) -> bool:
    return any(
        any(isinstance(one, flat.When) for one in branch.clauses) or any(map(_has_when, branch.alternatives))
        for _, branch in alternatives.branches
    )


def _structures(alternatives: flat.Alternatives) -> list[Counter[Hashable]]:
    """For each different branch: its left sides, and the operators that make states or clocks."""
    branches = [branch for _, branch in alternatives.branches]
    found: list[Counter[Hashable]] = []
    for branch in branches if alternatives.branches[-1][0] is True else [*branches, flat.Section()]:
        structure: Counter[Hashable] = Counter(one.left for one in branch.equations)
        structure.update({node for node in traversal.nodes(branch.equations) if _shapes_the_model(node)})
        for inner in branch.alternatives:
            structure.update(sum(_structures(inner), Counter()))
        if structure not in found:
            found.append(structure)
    return found


def _shapes_the_model(node: object) -> bool:
    return isinstance(node, flat.Builtin) and (node.name == "der" or node.name in CLOCKED)


def _joined(dae: Dae, condition: Scalar, if_true: list[Equation], if_false: list[Equation]) -> list[Equation]:
    """Equations that have the same variable alone on one side go together, and the rest in their order."""
    others, partners = dict.fromkeys(if_false), {}
    for own_side, other_side in ((0, 0), (0, 1), (1, 0), (1, 1)):
        by_slot = {dae.slot_of(_sides(one, other_side)[0]): one for one in reversed(others)}
        for one in if_true:
            slot = dae.slot_of(_sides(one, own_side)[0])
            if one not in partners and slot and slot.role not in PARAMETERS and slot in by_slot:
                del others[by_slot[slot]]
                partners[one] = _sides(one, own_side), _sides(by_slot.pop(slot), other_side)
    rest, found = iter(others), []
    for one in if_true:
        own, other = partners.get(one) or (_sides(one, 0), _sides(next(rest), 0))
        left = own[0] if one in partners else scalars.select(condition, own[0], other[0])
        found.append(dae.equation(left, scalars.select(condition, own[1], other[1]), one.place))
    return found


def _sides(equation: Equation, first: int) -> tuple[Scalar, Scalar]:
    return (equation.right, equation.left) if first else (equation.left, equation.right)
