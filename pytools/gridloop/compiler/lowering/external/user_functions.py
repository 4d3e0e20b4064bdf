"""The user's C functions and external objects, as calls of the runtime's `external.c`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from gridloop.compiler import scalars
from gridloop.compiler.emit import c_text
from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.lowering.expressions import Evaluator, Scope
from gridloop.compiler.lowering.external import c_sources
from gridloop.compiler.lowering.external.signature import ExternalObject, Signature, outputs, signature
from gridloop.compiler.model import flat
from gridloop.compiler.model.dae import Role
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar
from gridloop.compiler.scalars.opaque import DerivativeRule
from gridloop.errors import UnsupportedError

_NO_SITE = -1


def call(
    evaluator: Evaluator, functions: Mapping[str, flat.Function], function: flat.Function, scope: Scope
) -> list[Value]:
    """The results of a function, or the object that a constructor makes."""
    name = next(name for name, one in functions.items() if one is function)
    if not function.outputs:
        raise NotSupported(f"{name}, an external function that is called only for its side effects,")
    if function.destructor:
        return [_construct(evaluator, name, function, functions[function.destructor], scope)]
    dae, code = evaluator.dae, evaluator.dae.externals.code
    found = signature(evaluator, name, function, scope)
    if scope.momentary and scope.violations is not None:
        raise NotSupported(
            f"calling {name} in a loop of unknown length, in a when-clause or at initialisation,"
        )
    site = _Site(
        evaluator,
        functions.get(function.derivative or ""),
        function,
        found,
        scope,
        _declared(evaluator, function, found),
    )
    shared = f"m, {site.symbol}, x, {len(found.numbers)}, y, {found.size}"
    if scope.momentary and dae.initial in dae.uses(scope.guard) and not code.is_differentiating:
        _note_sampled(evaluator, found, name)
        memory = _reserve(evaluator, len(found.numbers) + found.size)
        body = f"gl_call_once({shared}, {memory}, {c_text.string(name.encode())});"
    else:
        body = f"gl_call({shared});"
    results = _opaque(evaluator, body, found.size, site.derivative, site.symbol)(
        scope.guard, _new_site(evaluator), *found.numbers
    )
    return outputs(function, found, results, scope)


def _declared(evaluator: Evaluator, function: flat.Function, found: Signature) -> str:
    """The C name of the wrapper, which the FMU then has."""
    externals, external = evaluator.dae.externals, function.external
    assert external
    if external.language != "C":
        raise NotSupported(f"{found.wrapper.function}, an external function in {external.language},")
    wrappers = externals.code.wrappers
    if found.wrapper not in wrappers:
        c_sources.gather(externals, found.wrapper.function, external)
    return f"gl_c_{wrappers.setdefault(found.wrapper, len(wrappers))}"


def _new_site(evaluator: Evaluator) -> int:
    code = evaluator.dae.externals.code
    if code.is_differentiating:
        return _NO_SITE
    code.sites += 1
    return code.sites - 1


def _reserve(evaluator: Evaluator, count: int) -> int:
    code = evaluator.dae.externals.code
    code.memory += count
    return code.memory - count


def _opaque(
    evaluator: Evaluator, body: str, results: int, rule: DerivativeRule, *symbols: str
) -> scalars.Opaque:
    declarations = tuple(f"gl_c_function {symbol};\n" for symbol in symbols)
    evaluator.dae.opaques.append(
        scalars.Opaque("an external function", max(results, 1), body, rule, declarations)
    )
    return evaluator.dae.opaques[-1]


def _note_sampled(evaluator: Evaluator, found: Signature, name: str) -> None:
    """Calls run in the order that their arguments need, which may not be the order that an object needs."""
    code = evaluator.dae.externals.code
    code.is_sampled = True
    code.may_use_statics |= not found.objects
    if any(one.is_sampled for one in found.objects):
        raise NotSupported(
            f"passing one external object to several calls in when-clauses, such as that of {name},"
        )
    for one in found.objects:
        one.is_sampled = True


def _construct(
    evaluator: Evaluator, name: str, constructor: flat.Function, destructor: flat.Function, scope: Scope
) -> ExternalObject:
    dae, code = evaluator.dae, evaluator.dae.externals.code
    if scope.call_depth > 1 or scope.guard is not True:
        raise NotSupported(f"making the external object {name} in a function or under a condition")
    found = signature(evaluator, name, constructor, scope, makes=code.objects)
    code.objects += 1
    ending = replace(scope, names={destructor.inputs[0].name: ExternalObject(0)})
    last = signature(evaluator, f"{name}.destructor", destructor, ending)
    if last.numbers != [0] or not destructor.external:
        raise NotSupported(f"the destructor of {name}, which takes more than the object,")
    symbols = _declared(evaluator, constructor, found), _declared(evaluator, destructor, last)
    count = len(found.numbers)
    body = f"y[0] = gl_construct(m, {', '.join(symbols)}, x, {count}, {_reserve(evaluator, count)});"

    def refuse(*_: Sequence[Scalar]) -> list[Scalar]:
        raise _unsupported(scope, f"an external object {name} that depends on its own results")

    made = _opaque(evaluator, body, 1, refuse, *symbols)(True, _new_site(evaluator), *found.numbers)[0]
    try:
        return ExternalObject(dae.derived(name, made).symbol)
    except ModelFault:
        raise NotSupported(f"making the external object {name} from variables") from None


def _unsupported(scope: Scope, construct: str) -> UnsupportedError:
    """For what shows only when the equations are differentiated."""
    return UnsupportedError(f"{scope.place}: {construct} is not supported by the embedded compiler.")


@dataclass(frozen=True)
class _Site:
    """One call. `annotated` is the function of its derivative annotation, and `symbol` its wrapper."""

    evaluator: Evaluator
    annotated: flat.Function | None
    function: flat.Function
    signature: Signature
    scope: Scope
    symbol: str

    def derivative(self, arguments: Sequence[Scalar], rates: Sequence[Scalar]) -> Sequence[Scalar]:
        """Finite differences serve the solvers' Jacobians, but are too rough for the model's equations."""
        dae, found = self.evaluator.dae, self.signature
        guard, numbers = arguments[0], arguments[2:]
        real = set(found.sources.values())
        rates = [rate if i in real else 0 for i, rate in enumerate(rates[2:])]
        if not any(scalars.is_symbolic(rate) or rate for rate in rates):
            return [0] * max(found.size, 1)
        if (exact := self._annotated(guard, numbers, rates)) is not None:
            return exact
        lacking = f"differentiating {found.wrapper.function}, which has no usable derivative annotation,"
        if not any(slot.role is Role.TANGENT for slot in dae.uses(*rates)):
            raise _unsupported(self.scope, lacking)
        dae.externals.code.is_differenced = True

        def refuse(*_: Sequence[Scalar]) -> list[Scalar]:
            raise _unsupported(self.scope, lacking)

        count = len(numbers)
        body = f"double work[{2 + count + 2 * found.size}];\n"
        body += f"gl_differences(m, {self.symbol}, x, {count}, y, {found.size}, work);"
        return _opaque(self.evaluator, body, found.size, refuse, self.symbol)(
            guard, _NO_SITE, *numbers, *rates
        )

    def _annotated(
        self, guard: Scalar, numbers: Sequence[Scalar], rates: Sequence[Scalar]
    ) -> list[Scalar] | None:
        """The derivative function takes the inputs, and then the derivative of each Real one."""
        function, dae = self.function, self.evaluator.dae
        real_inputs = [one for one in function.inputs if one.type == "Real"]
        if not self.annotated or len(self.annotated.inputs) != len(function.inputs) + len(real_inputs):
            return None
        if any((one.name, 0) not in self.signature.sources for one in real_inputs):
            return None
        values = [self._input(one, numbers) for one in function.inputs] + [
            self._input(one, rates) for one in real_inputs
        ]
        names = {f"argument{i}": value for i, value in enumerate(values)}
        derivative = flat.Call(function.derivative or "", tuple(map(flat.Name, names)))
        code = dae.externals.code
        was_differentiating, code.is_differentiating = code.is_differentiating, True
        try:  # its asserts are gathered and dropped: the function's own stand for them
            scope = Scope(self.scope.place, names, guard, events=False, violations=[])
            given = iter(self.evaluator.call(derivative, scope))
        except ModelFault:
            return None
        finally:
            code.is_differentiating = was_differentiating
        results: list[Scalar] = [0] * self.signature.size
        for output in function.outputs:
            items = arrays.items(next(given, None)) if output.type == "Real" else []
            if any(item is None for item in items):
                return None
            if (first := self.signature.starts.get(output.name)) is not None:
                results[first : first + len(items)] = items
        return results

    def _input(self, local: flat.Local, numbers: Sequence[Scalar]) -> Value:
        """With the numbers that the call has now, as substitutions may have changed them."""
        value, sources = self.scope.names[local.name], self.signature.sources
        if local.type != "Real":
            return value
        return arrays.shaped(
            (numbers[sources[local.name, i]] for i in range(len(arrays.items(value)))), arrays.shape_of(value)
        )
