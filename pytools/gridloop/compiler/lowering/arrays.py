"""Modelica's arrays, as NumPy arrays of objects, and the built-in functions that need nothing but values."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridloop.compiler import scalars
from gridloop.compiler.model.flat import MOST_SCALARS
from gridloop.compiler.scalars import ModelFault, NotSupported, Scalar

Array = NDArray[np.object_]
Value = Any  # a Scalar or an Array


def is_array(value: Value) -> bool:
    return type(value) is np.ndarray


def shape_of(value: Value) -> tuple[int, ...]:
    return value.shape if is_array(value) else ()


def items(value: Value) -> list[Scalar]:
    return value.ravel().tolist() if is_array(value) else [value]


def checked(shape: Sequence[int]) -> tuple[int, ...]:
    if math.prod(shape) > MOST_SCALARS:
        raise ModelFault(f"a model may have {MOST_SCALARS:,} scalars at most")
    return tuple(shape)


def shaped(values: Iterable[Scalar], shape: Sequence[int]) -> Value:
    """Built element by element, because NumPy would take a CasADi expression for a matrix."""
    if not shape:
        return next(iter(values))
    return np.fromiter(values, dtype=object, count=math.prod(checked(shape))).reshape(shape)


def stack(values: Sequence[Value]) -> Array:
    """`{a, b, c}`."""
    inner = shape_of(values[0]) if values else ()
    if any(shape_of(value) != inner for value in values):
        raise ModelFault("the elements of this array differ in size")
    result: Array = shaped((item for value in values for item in items(value)), (len(values), *inner))
    return result


def spread(value: Value, shape: Sequence[int]) -> list[Scalar]:
    """The elements of `value`, repeated as by `each` over the leading dimensions that it lacks."""
    own = shape_of(value)
    if not own and not shape:
        return [value]
    if own != tuple(shape[len(shape) - len(own) :]) and (0 not in own or 0 not in shape):
        raise ModelFault(f"an array of size {list(own)} stands where one of size {list(shape)} is needed")
    return items(value) * math.prod(shape[: len(shape) - len(own)])


def each(operation: Callable[..., Scalar], *operands: Value) -> Value:
    """Apply to the elements; scalars go with every element."""
    shape = max(map(shape_of, operands), key=len)
    if not shape:
        return operation(*operands)
    return shaped(map(operation, *(spread(operand, shape) for operand in operands)), shape)


def pairs(left: Value, right: Value) -> Iterator[tuple[Scalar, Scalar]]:
    """The scalars of two arrays or records, side by side."""
    if isinstance(left, dict) and isinstance(right, dict):
        for name in left:
            yield from pairs(left[name], right.get(name))
    elif is_array(left) or is_array(right):
        shape = shape_of(left) or shape_of(right)
        for one, other in zip(spread(left, shape), spread(right, shape), strict=True):
            yield from pairs(one, other)
    else:
        yield left, right


def mapped(operation: Callable[[Scalar], Scalar], value: Value) -> Value:
    """Apply to the scalars of arrays and records, in the order of `pairs`."""
    if isinstance(value, dict):
        return {name: mapped(operation, inner) for name, inner in value.items()}
    return each(lambda item: mapped(operation, item), value) if is_array(value) else operation(value)


def fingerprint(value: Value) -> Hashable:
    """Equal for values that are made of the same numbers and nodes, for as long as those live."""
    if isinstance(value, int | float | str):
        return value or repr(value)  # -0.0 is not 0.0
    if isinstance(value, dict):
        return "record", *((name, fingerprint(inner)) for name, inner in value.items())
    return (value.shape, *map(fingerprint, items(value))) if is_array(value) else (id(value),)


def total(values: Sequence[Scalar]) -> Scalar:
    return scalars.reduce(scalars.add, values, 0)


def product(a: Value, b: Value) -> Value:
    """`*`: by a scalar, or of vectors and matrices."""
    if not (is_array(a) and is_array(b)):
        return each(scalars.multiply, a, b)
    if a.shape[-1] != b.shape[0]:
        raise ModelFault(f"arrays of sizes {list(a.shape)} and {list(b.shape)} cannot be multiplied")
    rows = a.tolist() if a.ndim == 2 else [a.tolist()]
    columns = b.T.tolist() if b.ndim == 2 else [b.tolist()]
    sums = (total(list(map(scalars.multiply, row, column))) for row in rows for column in columns)
    return shaped(sums, a.shape[:-1] + b.shape[1:])


def _raised(base: Value, exponent: Scalar) -> Value:
    if not is_array(base):
        return scalars.power(base, exponent)
    if scalars.is_symbolic(exponent):
        raise NotSupported("a matrix to a power that is not a constant")
    return scalars.reduce(product, [base] * int(exponent), _diagonal(stack([1] * len(base))))


def _diagonal(vector: Array) -> Array:
    size = len(vector)
    return stack([stack([vector[i] if i == j else 0 for j in range(size)]) for i in range(size)])


def _matrix(value: Value) -> Array:
    shape = (*shape_of(value), 1, 1)
    result: Array = shaped(items(value), shape[: max(2, len(shape) - 2)])
    return result


def _joined(axis: int, parts: Sequence[Array]) -> Array:
    try:
        return np.concatenate(parts, axis=axis)
    except ValueError:
        raise ModelFault("the arrays to be joined do not fit together") from None


def _skew(x: Array) -> Array:
    minus = scalars.negate
    return stack(
        [stack([0, minus(x[2]), x[1]]), stack([x[2], 0, minus(x[0])]), stack([minus(x[1]), x[0], 0])]
    )


def _extreme(operation: Callable[..., Scalar], empty: float) -> Callable[..., Scalar]:
    return lambda *operands: scalars.reduce(
        operation, [item for value in operands for item in items(value)], empty
    )


def _fill(value: Value, *shape: int) -> Value:
    return shaped(items(value) * math.prod(checked(shape)), (*shape, *shape_of(value)))


def _range(start: float, step: float, end: float) -> Array:
    if step == 0:
        raise ModelFault("a range has the step 0")
    (count,) = checked([max(0, math.floor((end - start) / step + 1e-12) + 1)])
    return stack([start + i * step for i in range(count)])


def _linspace(start: Scalar, end: Scalar, count: int) -> Array:
    span = scalars.subtract(end, start)
    return stack(
        [scalars.add(start, scalars.multiply(span, i / max(count - 1, 1))) for i in range(*checked([count]))]
    )


def _elementwise(operation: Callable[..., Scalar]) -> Callable[..., Value]:
    return lambda *operands: each(operation, *operands)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: _elementwise(function) for name, function in scalars.FUNCTIONS.items()},
    "-": _elementwise(scalars.negate),
    "*": product,
    "/": _elementwise(scalars.divide),
    "^": _raised,
    ".*": _elementwise(scalars.multiply),
    "./": _elementwise(scalars.divide),
    ".^": _elementwise(scalars.power),
    "==": scalars.equal,
    "<>": scalars.unequal,
    "not": _elementwise(scalars.logical_not),
    "and": _elementwise(scalars.logical_and),
    "or": _elementwise(scalars.logical_or),
    "{}": lambda *values: stack(values),
    "[,]": lambda *values: _joined(1, [_matrix(value) for value in values]),
    "[;]": lambda *values: _joined(0, [_matrix(value) for value in values]),
    ":": _range,
    "cat": lambda dimension, *parts: _joined(dimension - 1, parts),
    "min": _extreme(scalars.minimum, math.inf),
    "max": _extreme(scalars.maximum, -math.inf),
    "sum": lambda value: total(items(value)),
    "product": lambda value: scalars.reduce(scalars.multiply, items(value), 1),
    "ndims": lambda value: len(shape_of(value)),
    "size": lambda value, dimension=None: (
        stack(value.shape) if dimension is None else value.shape[dimension - 1]
    ),
    "scalar": lambda value: items(value)[0],
    "vector": lambda value: stack(items(value)),
    "matrix": lambda value: shaped(items(value), (*shape_of(value), 1, 1)[:2]),
    "fill": _fill,
    "zeros": lambda *shape: _fill(0, *shape),
    "ones": lambda *shape: _fill(1, *shape),
    "identity": lambda size: _diagonal(_fill(1, checked([size, size])[0])),
    "diagonal": _diagonal,
    "linspace": _linspace,
    "transpose": lambda value: np.swapaxes(value, 0, 1),
    "outerProduct": lambda a, b: product(_matrix(a), _matrix(b).T),
    "symmetric": lambda value: np.where(np.tri(len(value), dtype=bool), value.T, value),
    "skew": _skew,
    "cross": lambda a, b: product(_skew(a), b),
    "Integer": lambda value: value,
    "semiLinear": _elementwise(
        lambda x, rising, falling: scalars.multiply(x, scalars.select(scalars.at_most(0, x), rising, falling))
    ),
}

# Which arguments must be known when the model is compiled.
CONSTANT_ARGUMENTS = {
    ":": slice(None),
    "cat": slice(1),
    "size": slice(1, None),
    "fill": slice(1, None),
    "zeros": slice(None),
    "ones": slice(None),
    "identity": slice(None),
    "linspace": slice(2, None),
}
