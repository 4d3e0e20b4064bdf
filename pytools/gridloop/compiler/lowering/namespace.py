"""The model's variables by name: their slots, and the values of those parameters that are compiled in."""

import itertools
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.model import flat, resources
from gridloop.compiler.model.dae import Dae, Role, Slot
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar

_PART = re.compile(r"('(?:[^'\\]|\\.)*'|[^.\[']+)(?:\[([\d, ]+)\])?")


@dataclass(frozen=True)
class Instance:
    """A component or record of the model, by its full name."""

    name: str


def path(name: str) -> list[tuple[str, tuple[int, ...]]]:
    """`a[2].b` as [("a", (2,)), ("b", ())]."""
    return [(part, tuple(map(int, filter(None, index.split(","))))) for part, index in _PART.findall(name)]


def _element_names(name: str, shape: tuple[int, ...]) -> list[str]:
    indices = itertools.product(*(range(1, size + 1) for size in arrays.checked(shape)))
    return [f"{name}[{','.join(map(str, index))}]" if index else name for index in indices]


class Namespace:
    """`evaluate` gives the value of a variable's attribute; `sampled` names what when-clauses assign."""

    def __init__(
        self,
        model: flat.Model,
        dae: Dae,
        sampled: Collection[str],
        evaluate: Callable[[flat.Variable, flat.Expression], Value],
    ) -> None:
        self.model, self.dae, self.evaluate = model, dae, evaluate
        dae.externals.roots = model.roots
        self.slots: dict[str, list[Slot]] = {}
        self.members: dict[str, dict[str, None]] = {}
        self.instance_shapes: dict[str, tuple[int, ...]] = {}
        self._values: dict[str, Value] = {}
        self._bound: dict[str, bool] = {}
        self._objects: dict[Slot, Value] = {}
        for variable in model.variables.values():
            owners = self._register_owners(variable.name)
            role = _role(variable, any(name in sampled for name in (variable.name, *owners)))
            names = _element_names(variable.name, variable.shape)
            self.slots[variable.name] = [dae.new(name, role, variable) for name in names]
            arrays.checked([len(dae.slots)])

    def _register_owners(self, name: str) -> list[str]:
        owners, owner = [], ""
        for part, index in path(name):
            if owner:
                self.members.setdefault(owner, {})[part] = None
            owner = f"{owner}.{part}" if owner else part
            if index:
                known = self.instance_shapes.get(owner, index)
                self.instance_shapes[owner] = tuple(map(max, known, index))
                owners.append(owner)
                owner += f"[{','.join(map(str, index))}]"
            owners.append(owner)
        return owners

    def find(self, name: str) -> Value | None:
        """What a full name stands for: symbols, numbers, or instances."""
        if name not in self._values:
            if name in self.slots:
                self._values[name] = self._variable(self.model.variables[name])
            elif name in self.members:
                return Instance(name)
            elif shape := self.instance_shapes.get(name):
                elements = _element_names(name, shape)  # variables, where the front end has split the array
                found = (self.find(one) if one in self.slots else Instance(one) for one in elements)
                self._values[name] = arrays.shaped(found, shape)
            else:
                return self.dae.time.symbol if name == "time" else self.model.literals.get(name)
        return self._values[name]

    def _variable(self, variable: flat.Variable) -> Value:
        slots = self.slots[variable.name]
        if (
            variable.variability == "constant"
            or variable.structural
            or variable.final
            or variable.type in ("String", "Object")
        ):
            self.bind(variable)
        if variable.type == "Object":
            if not self._bound.get(variable.name) or variable.binding is None:
                raise NotSupported(
                    f"{variable.name}, an external object that is not bound to its constructor,"
                )
            return arrays.shaped(map(self._objects.get, slots), variable.shape)
        return arrays.shaped(
            (s.value if s.role is Role.CONSTANT else s.symbol for s in slots), variable.shape
        )

    def bind(self, variable: flat.Variable) -> None:
        """Evaluate a parameter's binding, which tells whether the importer may set it."""
        if variable.variability not in ("constant", "parameter") or self._bound.get(variable.name):
            return
        if variable.name in self._bound:
            raise ModelFault(f"the value of {variable.name} depends on itself")
        self._bound[variable.name] = False
        given = variable.start if variable.binding is None else variable.binding
        default = "" if variable.type == "String" else 1 if variable.enumeration else 0
        values = arrays.spread(default if given is None else self.evaluate(variable, given), variable.shape)
        for slot, value in zip(self.slots[variable.name], values, strict=True):
            if variable.type == "Object":
                self._objects[slot], slot.role, slot.value = value, Role.CONSTANT, 0
                continue
            value = resources.portable(self.dae.externals, value) if isinstance(value, str) else value
            slot.value = value
            if slot.role is Role.FREE:
                continue
            if variable.variability == "constant" or variable.structural or variable.type == "String":
                slot.role, slot.value = Role.CONSTANT, self.constant(value)
            elif scalars.is_symbolic(value):
                slot.role = Role.DERIVED
            elif variable.final:
                slot.role = Role.CONSTANT
        self._bound[variable.name] = True

    def constant(self, value: Scalar) -> Scalar:
        """The number that an expression of parameters has; those can then no longer be set."""
        return self.default(value, freeze=True)

    def default(self, value: Scalar, freeze: bool = False) -> Scalar:
        """The number that an expression of parameters has while they keep their defaults."""
        if not scalars.is_symbolic(value):
            return value
        slots, numbers = self.dae.uses(value), []
        for slot in slots:
            if slot.variable:
                self.bind(slot.variable)
            if slot.role not in (Role.CONSTANT, Role.PARAMETER, Role.DERIVED):
                raise NotSupported(f"a size, range or loop that depends on {slot.name}, which varies,")
            numbers.append(self.default(slot.value, freeze))
            if freeze:
                slot.role, slot.value = Role.CONSTANT, numbers[-1]
        (result,) = scalars.substituted([value], zip((slot.symbol for slot in slots), numbers, strict=True))
        if scalars.symbols_in(result):
            raise NotSupported("a size, range or loop that depends on a result of C code")
        number = float(result)
        return int(number) if number.is_integer() else number


def _role(variable: flat.Variable, sampled: bool) -> Role:
    if variable.variability in ("constant", "parameter"):
        free = variable.fixed is not None and not all(variable.fixed) and variable.binding is None
        return Role.FREE if free else Role.PARAMETER
    if variable.causality == "input":
        return Role.INPUT
    return Role.DISCRETE if sampled or variable.variability == "discrete" else Role.ALGEBRAIC
